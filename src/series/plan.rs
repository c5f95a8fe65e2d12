//! What the matrix asks for each test.

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Value;
use super::row::{self, RowContext};
use crate::error::{Error, Result};
use crate::reduce::{Setup, Station};
use crate::text::{normalize, quoted, suggest};

#[derive(Clone, Debug, Default, Serialize)]
pub struct TestPlan {
    pub id: String,
    pub status: Status,
    pub group: Option<String>,
    pub note: Option<String>,
    pub date: Option<String>,
    pub photos: Vec<PathBuf>,
    pub checks: Vec<Check>,
    pub simulation: Option<PathBuf>,
    /// The `bogie.` columns, without that prefix.
    pub options: Vec<(&'static str, String)>,
    pub mass: Option<f64>,
    pub speed: Option<f64>,
    /// One for each of the series' parameters.
    pub values: Vec<Option<Value>>,
    /// The first is the one that is reported.
    pub recorders: Vec<RecorderPlan>,
    pub published: Option<Published>,
    /// Why the row cannot be used.
    pub error: Option<Error>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RecorderPlan {
    pub name: Option<String>,
    pub file: PathBuf,
    pub trap_file: Option<PathBuf>,
    pub setup: Setup,
}

/// Results that the matrix gives for a test with no recording.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Published {
    pub stations: Vec<Station>,
    pub peak_force: Option<f64>,
    pub max_deflection: Option<f64>,
    pub energy: Option<f64>,
}

/// What became of a test. Only one that is `Ok` counts in groups, pairs and trends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It has results, from a recording or from the matrix.
    #[default]
    Ok,
    /// The post yielded, so the force is not the soil's.
    Yielded,
    /// The lab has set it aside.
    Excluded,
    /// It was planned, and has not been run.
    #[serde(rename = "not run")]
    NotRun,
    /// It was run, and the recording was lost.
    #[serde(rename = "no data")]
    NoData,
    /// Its row or its recording cannot be used. A matrix cannot give this status.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.word())
    }
}

impl Status {
    const IN_MATRIX: [Self; 5] = [
        Self::Ok,
        Self::Yielded,
        Self::Excluded,
        Self::NotRun,
        Self::NoData,
    ];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Yielded => "yielded",
            Self::Excluded => "excluded",
            Self::NotRun => "not run",
            Self::NoData => "no data",
            Self::Failed => "failed",
        }
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let word = normalize(&text.replace('-', " "));
        let found = Self::IN_MATRIX
            .into_iter()
            .find(|status| status.word() == word);
        found.ok_or_else(|| {
            Error::new(
                format!("{} is not a status", quoted(text)),
                suggest::choose_from(text, Self::IN_MATRIX.map(Self::word)),
            )
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Check {
    Soil,
    Risk,
}

impl Check {
    pub(super) fn parse_all(text: &str) -> Result<Vec<Self>> {
        let words = text
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("and"));
        let parse = |word: &str| match word.to_lowercase().as_str() {
            "soil" => Ok(Self::Soil),
            "risk" => Ok(Self::Risk),
            _ => Err(Error::new(
                format!("{} is not a check", quoted(word)),
                suggest::choose_from(word, ["soil", "risk"]),
            )),
        };
        words.map(parse).collect()
    }
}

/// A plan for each id, in the matrix's order. Later rows with the same id are further recorders.
pub(super) fn from_rows(context: &RowContext<'_>) -> Vec<TestPlan> {
    let mut plans: Vec<TestPlan> = Vec::new();
    let mut first_rows: HashMap<String, (usize, usize)> = HashMap::new();
    for table_row in &context.table.rows {
        let row = row::RowReader {
            context,
            row: table_row,
        };
        let locate = |error: Error| error.at_line(table_row.line).in_file(context.matrix);
        let id = row.id();
        if let Some((index, first_line)) = first_rows.get(&id) {
            let plan = &mut plans[*index];
            if plan.error.is_none() {
                plan.error = row.add_recorder(plan, *first_line).map_err(locate).err();
            }
            continue;
        }
        first_rows.insert(id.clone(), (plans.len(), table_row.line));
        let mut plan = TestPlan {
            id,
            values: vec![None; context.columns.parameters.len()],
            ..TestPlan::default()
        };
        plan.error = row.fill(&mut plan).map_err(locate).err();
        plans.push(plan);
    }
    plans
}
