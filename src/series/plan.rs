//! What the matrix asks for each test.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use serde::Serialize;

use super::naming::Tokens;
use super::review::SignOff;
use super::rivals::Rivals;
use super::row::{self, RowContext};
use super::table::{Matrix, MatrixRow};
use super::{Marks, PostOutcome, Status, Value, cell, workspace};
use crate::error::{Error, Result};
use crate::reduce::evidence::TrackRequest;
use crate::reduce::{Setup, Station};
use crate::text::{quoted, suggest};
use crate::warning::{Code, Warning};

#[derive(Clone, Debug, Default, Serialize)]
pub struct TestPlan {
    pub id: String,
    pub status: Status,
    /// As the matrix gives it.
    pub outcome: Option<PostOutcome>,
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
    pub recorders: Vec<RecorderPlan>,
    /// The recorder that the matrix wants reported.
    pub report: Option<String>,
    pub track: Option<TrackPlan>,
    pub published: Option<Published>,
    pub sign_off: Option<SignOff>,
    /// Doubts about its cells.
    pub warnings: Vec<Warning>,
    /// Why the row cannot be used.
    pub error: Option<Error>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RecorderPlan {
    pub name: Option<String>,
    pub file: PathBuf,
    pub trap_file: Option<PathBuf>,
    /// As the matrix has it.
    pub setup: Setup,
    /// From a review of this very recording.
    pub marks: Marks,
}

/// The bogie's position from video.
#[derive(Clone, Debug, Serialize)]
pub struct TrackPlan {
    pub file: PathBuf,
    pub request: TrackRequest,
}

impl TestPlan {
    /// The place of the recorder that the matrix wants reported.
    pub fn named_recorder(&self) -> Option<usize> {
        let wanted = Tokens::of(self.report.as_ref()?);
        let mut recorders = self.recorders.iter();
        recorders.position(|recorder| Tokens::of(&recorder.label()) == wanted)
    }

    fn check_named_recorder(&self) -> Result<()> {
        match &self.report {
            // One default may serve a series in which some tests have a single recorder.
            Some(name) if self.recorders.len() > 1 && self.named_recorder().is_none() => {
                let labels = Vec::from_iter(self.recorders.iter().map(RecorderPlan::label));
                let remedy = suggest::choose_from(name, labels.iter().map(String::as_str));
                Err(
                    Error::new(format!("the test has no recorder {}", quoted(name)), remedy)
                        .at("column 'bogie.report'"),
                )
            }
            _ => Ok(()),
        }
    }
}

impl RecorderPlan {
    /// Its name, or else its file's.
    pub fn label(&self) -> String {
        self.name
            .clone()
            .unwrap_or_else(|| workspace::file_name(&self.file))
    }
}

/// Results that the matrix gives for a test with no recording.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Published {
    pub stations: Vec<Station>,
    pub peak_force: Option<f64>,
    pub max_deflection: Option<f64>,
    pub energy: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Check {
    Soil,
    Risk,
}

impl Check {
    pub(super) fn parse_all(text: &str) -> Result<Vec<Self>> {
        if cell::is_empty(text) {
            return Ok(Vec::new());
        }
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
pub(super) fn from_rows(context: &RowContext<'_>, warnings: &mut Vec<Warning>) -> Vec<TestPlan> {
    let mut plans: Vec<TestPlan> = Vec::new();
    let mut first_rows: HashMap<String, (usize, &MatrixRow)> = HashMap::new();
    let id_forms = id_forms(context.table);
    let rivals = Rivals::of(context.table, context.columns);
    for table_row in &context.table.rows {
        if let Some(text) = subheading(context, &id_forms, table_row) {
            let message = format!(
                "Line {}, {}, is taken as a subheading and passed over. If it says how the tests under it differ, give that a column.",
                table_row.line,
                quoted(text)
            );
            warnings.push(Warning::new(Code::Matrix, message));
            continue;
        }
        let row = row::RowReader {
            context,
            row: table_row,
        };
        let locate = |error: Error| error.at_line(table_row.line).in_file(context.matrix);
        let id = row.id();
        if let Some((index, first_row)) = first_rows.get(&id) {
            let plan = &mut plans[*index];
            if plan.error.is_none() {
                let added = rivals
                    .check(table_row, false)
                    .and_then(|()| row.add_recorder(plan, first_row));
                plan.error = added.map_err(locate).err();
            }
            continue;
        }
        first_rows.insert(id.clone(), (plans.len(), table_row));
        let mut plan = TestPlan {
            id,
            values: vec![None; context.columns.parameters.len()],
            ..TestPlan::default()
        };
        let filled = row.fill(&mut plan);
        plan.error = rivals
            .check(table_row, true)
            .and(filled)
            .map_err(locate)
            .err();
        plans.push(plan);
    }
    for (index, row) in first_rows.into_values() {
        let plan = &mut plans[index];
        if let (None, Err(error)) = (&plan.error, plan.check_named_recorder()) {
            plan.error = Some(error.at_line(row.line).in_file(context.matrix));
        }
    }
    plans
}

/// "Test 7" and "test 12" have one form.
pub(super) fn id_form(id: &str) -> String {
    id.to_lowercase().replace(|c: char| c.is_ascii_digit(), "")
}

/// Those of the rows that have more than an id.
fn id_forms(table: &Matrix) -> HashSet<String> {
    let full = table.rows.iter().filter(|row| row.lone_text().is_none());
    full.map(|row| id_form(table.id(row))).collect()
}

/// A row with one text may be a test that takes every default. It is a subheading if that text is
/// not like the other ids, and names no recording.
fn subheading<'a>(
    context: &RowContext<'_>,
    id_forms: &HashSet<String>,
    row: &'a MatrixRow,
) -> Option<&'a str> {
    let text = row.lone_text()?;
    if context.table.id(row).is_empty() {
        // A number alone is what is left of a test.
        return if text.contains(char::is_alphabetic) {
            Some(text)
        } else {
            None
        };
    }
    if row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1
        && text.contains(char::is_alphabetic)
    {
        return Some(text);
    }
    let is_one_code = !text.contains(' ') && text.contains(|c: char| c.is_ascii_digit());
    let is_like_an_id = id_forms.is_empty() || is_one_code || id_forms.contains(&id_form(text));
    if is_like_an_id || !matches!(context.finder.find(text, None).as_deref(), Ok([])) {
        None
    } else {
        Some(text)
    }
}
