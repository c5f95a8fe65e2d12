//! The tests that have a recording to look at, those that most need it first.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::error::Result;
use crate::phrase::Phrase;
use crate::results::{MeasuringJob, TestResult, Wanted, measure};
use crate::series::{SeriesPlan, TestPlan, workspace};
use crate::standing::Standing;
use crate::store::ledger::fingerprint;
use crate::units::System;
use crate::warning::Warning;

/// In the order of the list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Attention {
    Failed,
    Invalid,
    Doubtful,
    Warned,
    Unreviewed,
    Accepted,
}

#[derive(Clone, Serialize)]
struct ListedTest {
    series: String,
    test: String,
    state: Attention,
    standing: Option<Standing>,
    /// With several recorders, the standing of each.
    recorders: Vec<String>,
    /// The first sentence of the error, or of each warning.
    reasons: Vec<String>,
    simulated: bool,
}

/// Each test is reduced again only when its plan or its files have changed.
#[derive(Default)]
pub struct Listing(HashMap<String, ListedTest>);

impl Listing {
    pub fn refreshed(&mut self, root: &Path, units: Option<System>) -> Result<Value> {
        let mut keyed = Vec::new();
        let mut unread = Vec::new();
        for folder in workspace::series_folders(root)? {
            match SeriesPlan::load(&folder) {
                Ok(series) => keyed.extend(self.of_series(&series, units)),
                Err(error) => unread.push(error.relative_to(root).to_string()),
            }
        }
        let mut tests: Vec<ListedTest> = keyed.iter().map(|(_, test)| test.clone()).collect();
        tests.sort_by_key(|test| test.state);
        self.0 = keyed.into_iter().collect();
        Ok(json!({"tests": tests, "unread": unread}))
    }

    fn of_series(&self, series: &SeriesPlan, units: Option<System>) -> Vec<(String, ListedTest)> {
        let listed = |plan: &TestPlan| {
            let stamp = |file: &Path| {
                file.metadata()
                    .ok()
                    .map(|metadata| (metadata.len(), metadata.modified().ok()))
            };
            let files = MeasuringJob::of(series, plan)
                .map(|job| Vec::from_iter(job.files().into_iter().cloned()));
            let stamps: Vec<_> = files.iter().flatten().map(|file| stamp(file)).collect();
            let key = fingerprint(&(&series.folder, plan, stamps));
            let test = self
                .0
                .get(&key)
                .cloned()
                .unwrap_or_else(|| ListedTest::of(series, plan, units));
            (key, test)
        };
        let has_something = |plan: &&TestPlan| !plan.recorders.is_empty() || plan.error.is_some();
        series
            .tests
            .par_iter()
            .filter(has_something)
            .map(listed)
            .collect()
    }
}

impl ListedTest {
    fn of(series: &SeriesPlan, plan: &TestPlan, units: Option<System>) -> Self {
        let measuring = MeasuringJob::of(series, plan).map(|job| measure(&job, Wanted::Numbers));
        let test = TestResult::new(series, plan, String::new(), measuring);
        let state = match test.standing() {
            _ if test.error.is_some() => Attention::Failed,
            Some(Standing::Invalid) => Attention::Invalid,
            _ if test.is_accepted() => Attention::Accepted,
            Some(Standing::Doubtful) => Attention::Doubtful,
            _ if test.warnings.is_empty() => Attention::Unreviewed,
            _ => Attention::Warned,
        };
        let reasons = test
            .error
            .iter()
            .map(|error| error.cause().into())
            .chain(test.warnings.iter().map(Warning::evidence));
        let several = test
            .measured
            .iter()
            .filter(|measured| measured.recorders.len() > 1);
        let recorders = several.flat_map(|measured| &measured.recorders);
        Self {
            series: workspace::file_name(&series.folder),
            test: plan.id.clone(),
            state,
            standing: test.standing(),
            recorders: recorders
                .map(|recorded| format!("{} {}", recorded.label(), recorded.standing()))
                .collect(),
            reasons: reasons
                .map(|reason: Phrase| reason.plain(units.unwrap_or(series.system)))
                .collect(),
            simulated: test.simulated,
        }
    }
}
