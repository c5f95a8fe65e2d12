//! The stage that fills `processed/`.

use rayon::prelude::*;

use super::changes::{self, Change, Headline};
use super::{Context, inside};
use crate::error::Result;
use crate::ingest::{self, source};
use crate::results::{Measured, SeriesResult, TestResult, measure};
use crate::series::Series;
use crate::store::ledger::fingerprint;
use crate::store::{curves, summary};

/// Where a test's files go, and what they depend on.
struct Place {
    key: String,
    curves: String,
    views: String,
    /// Of everything but the recordings' content.
    settings: String,
}

impl Place {
    fn of(context: &Context<'_>, series: &Series, test: &TestResult, folder: &str) -> Self {
        let plan = &test.plan;
        let files = plan
            .recorders
            .iter()
            .flat_map(|recorder| std::iter::once(&recorder.file).chain(&recorder.trap_file))
            .chain(&plan.simulation);
        let companions: Vec<_> = files
            .map(|file| (file.exists(), ingest::companions(file)))
            .collect();
        let asked = (
            &plan.id,
            &plan.recorders,
            &plan.checks,
            &plan.simulation,
            &plan.options,
            (
                series.settings.simulated,
                series.settings.soil,
                &series.settings.risk,
                series.settings.validate,
            ),
            companions,
        );
        Self {
            key: format!("{folder}/test/{}", test.stem),
            curves: format!("{folder}/curves/{}", test.stem),
            views: format!("{folder}/.views/{}", test.stem),
            settings: fingerprint(&(series.portable(&asked), context.system(series))),
        }
    }

    fn with_content(&self, measured: &Measured) -> String {
        fingerprint(&(&self.settings, &measured.inputs))
    }
}

/// Gives how many tests were reduced, and how many were unchanged.
pub fn measure_all(context: &Context<'_>, result: &mut SeriesResult, folder: &str) -> [usize; 2] {
    let series = &result.series;
    let outcomes = result.tests.par_iter_mut().with_max_len(1).map(|test| {
        let was_reduced = test.needs_measuring().then(|| {
            let place = Place::of(context, series, test, folder);
            let stored = unchanged(context, series, &place);
            let is_stale = stored.is_none();
            match stored {
                Some(measured) => test.accept(measured),
                None => reduce(context, series, test, &place),
            }
            is_stale
        });
        test.error = test
            .error
            .take()
            .map(|error| error.relative_to(context.workspace));
        context.progress.advance(1);
        was_reduced.filter(|_| test.measured.is_some())
    });
    let outcomes: Vec<bool> = outcomes.flatten().collect();
    [true, false].map(|wanted| {
        outcomes
            .iter()
            .filter(|outcome| **outcome == wanted)
            .count()
    })
}

/// Recordings are compared by content: a time stamp can lie.
fn unchanged(context: &Context<'_>, series: &Series, place: &Place) -> Option<Measured> {
    let measured: Measured = context
        .processed
        .memo(&place.key)
        .filter(|_| !context.options.force)?;
    let same_files = || {
        measured.inputs.iter().all(|input| {
            source::hash(&series.folder.join(&input.file)).is_some_and(|hash| hash == input.blake3)
        })
    };
    let current = place.with_content(&measured);
    let views_are_there = || {
        context
            .reports
            .as_ref()
            .is_none_or(|reports| reports.keep(&place.views, &current))
    };
    (context.processed.is_current(&place.key, &current)
        && same_files()
        && views_are_there()
        && context.processed.keep(&place.key, &current))
    .then_some(measured)
}

fn reduce(context: &Context<'_>, series: &Series, test: &mut TestResult, place: &Place) {
    test.settle(measure(series, &test.plan, context.reports.is_some()));
    context.note(store(context, series, test, place));
}

fn store(context: &Context<'_>, series: &Series, test: &TestResult, place: &Place) -> Result<()> {
    let Some((measured, own)) = test.measured.as_ref().zip(test.curves.as_ref()) else {
        return Ok(());
    };
    let current = place.with_content(measured);
    if let Some((reports, views)) = context.reports.as_ref().zip(test.views.as_ref()) {
        context.note(reports.put(
            &place.views,
            &current,
            &vec![(
                place.views.clone(),
                serde_json::to_vec(views).unwrap_or_default(),
            )],
            &(),
        ));
    }
    let outputs = curves::outputs(
        &place.curves,
        &test.plan.id,
        &own.columns(),
        context.system(series),
        test.simulated,
    )?;
    context
        .processed
        .put(&place.key, &current, &outputs, measured)
}

/// Brings back the curves of unchanged tests, for outputs that show several tests together.
pub fn load_curves(context: &Context<'_>, result: &mut SeriesResult, folder: &str) {
    let series = &result.series;
    result
        .tests
        .par_iter_mut()
        .filter(|test| test.measured.is_some() && test.curves.is_none())
        .for_each(|test| {
            let place = Place::of(context, series, test, folder);
            test.curves =
                curves::read(&context.processed.path(&format!("{}.parquet", place.curves)));
            test.views = context.reports.as_ref().and_then(|reports| {
                serde_json::from_slice(&std::fs::read(reports.path(&place.views)).ok()?).ok()
            });
            if test.curves.is_none() || test.views.is_none() != context.reports.is_none() {
                reduce(context, series, test, &place);
            }
        });
}

/// What one test's results depend on.
pub fn test_fingerprint(series: &Series, test: &TestResult) -> String {
    fingerprint(&(
        series.portable(&(&test.plan, &test.error)),
        test.measured.as_ref().map(|measured| &measured.inputs),
        &test.warnings,
    ))
}

pub fn series_fingerprint(context: &Context<'_>, result: &SeriesResult) -> String {
    let series = &result.series;
    let tests: Vec<String> = result
        .tests
        .iter()
        .map(|test| test_fingerprint(series, test))
        .collect();
    fingerprint(&(&series.name, &series.inputs, context.system(series), tests))
}

/// Writes the series' tables, and tells which results have moved since they were last written.
pub fn summarize(context: &Context<'_>, result: &mut SeriesResult, folder: &str) -> Vec<Change> {
    let (key, current) = (
        format!("{folder}/summary"),
        series_fingerprint(context, result),
    );
    if context.is_current(&context.processed, &key, &current) {
        return Vec::new();
    }
    load_curves(context, result, folder);
    let headlines: Vec<Headline> = result.tests.iter().map(Headline::of).collect();
    let outputs = summary::outputs(result, context.system(&result.series));
    context.note(outputs.and_then(|outputs| {
        context
            .processed
            .put(&key, &current, &inside(folder, outputs), &headlines)
    }));
    context
        .processed
        .memo::<Vec<Headline>>(&key)
        .map_or(Vec::new(), |before| changes::between(&before, &headlines))
}
