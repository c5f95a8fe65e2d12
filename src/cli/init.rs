use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Outcome;
use super::output::{self, Output};
use crate::error::Result;
use crate::pipeline::init::{self, MatrixOrigin, Started, StartedSeries};
use crate::report::{Block, Head, Table, Tone, pages, terminal};
use crate::series::{SeriesPlan, workspace};
use crate::text::{count, listed};
use crate::units::System;

/// Start a workspace, and draft a test matrix for recordings that are already there
///
/// Recordings at any depth, and your own matrix if there is one, are copied into raw/; yours are never
/// changed. Run it again to adopt what is new.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie init demo --example")]
pub struct Arguments {
    /// The workspace: a new folder, or one that holds recordings
    dir: PathBuf,
    /// Add the examples: published results, simulated recordings and design files
    #[arg(long)]
    example: bool,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let started = if self.example {
            init::with_examples(&self.dir)?
        } else {
            init::from_recordings(&self.dir, output.look(System::Us).system)?
        };
        for error in &started.unreadable {
            output::tell(Tone::Warning, &format!("Passed over {error}"));
        }
        for warning in &started.warnings {
            output::tell(Tone::Warning, &warning.to_string());
        }
        let outcome = output.show(|| to_json(&started), || to_text(&started, output))?;
        for error in &started.refusals {
            output::tell(Tone::Failure, &error.to_string());
        }
        Ok(if started.refusals.is_empty() {
            outcome
        } else {
            Outcome::Incomplete
        })
    }
}

fn slashed(path: &Path) -> String {
    workspace::relative(Path::new(""), path)
}

fn to_json(started: &Started) -> Value {
    let names =
        |paths: &[PathBuf]| Value::from_iter(paths.iter().map(|path| path.to_string_lossy()));
    json!({
        "workspace": started.workspace.to_string_lossy(),
        "created": names(&started.created),
        "kept": names(&started.kept),
        "series": Value::from_iter(started.series.iter().map(series_json)),
        "passed_over": Value::from_iter(started.passed_over.iter().map(|path| slashed(path))),
        "warnings": started.warnings,
        "errors": started.refusals,
    })
}

fn series_json(series: &StartedSeries) -> Value {
    let mut tests = Vec::new();
    if let Ok(plan) = &series.plan {
        for test in &plan.tests {
            let files = test
                .recorders
                .iter()
                .map(|recorder| workspace::relative(&plan.folder, &recorder.file));
            tests.push(json!({"test": test.id, "files": Value::from_iter(files)}));
        }
    }
    json!({
        "matrix": series.matrix.to_string_lossy(),
        "tests": tests,
        "unlisted": Value::from_iter(series.unlisted.iter().map(|path| slashed(path))),
        "error": series.plan.as_ref().err(),
    })
}

fn to_text(started: &Started, output: &Output) -> String {
    let workspace = started.workspace.display().to_string();
    let mut text = format!(
        "Wrote {} in {workspace}",
        count(started.created.len(), "file")
    );
    if !started.kept.is_empty() {
        text += &format!(
            ", and left {} already there",
            count(started.kept.len(), "file")
        );
    }
    text += ".\n";
    for series in &started.series {
        text += &format!("\n{}\n", origin(series));
        text += &terminal::blocks(&contents(series), output.look(System::Us));
    }
    if !started.passed_over.is_empty() {
        let names = listed(started.passed_over.iter().map(|path| slashed(path)));
        let note = format!(
            "Passed over, as no recording or as made from one: {names}. To show a photograph, put it in its test's folder."
        );
        text += &terminal::notice(Tone::Note, &note);
    }
    let quote = if workspace.contains(' ') { "\"" } else { "" };
    text + &format!("Next: bogie run {quote}{workspace}{quote}\n")
}

fn origin(series: &StartedSeries) -> String {
    let matrix = series.matrix.display();
    let fill_in = "Fill in its empty cells: each test needs a mass and a speed.";
    match &series.origin {
        MatrixOrigin::Drafted { recordings: 0 } => format!(
            "Put the recordings beside {matrix}, and run 'bogie init' again to list them there."
        ),
        MatrixOrigin::Drafted { recordings } => format!(
            "{matrix} lists {}. {fill_in}",
            count(*recordings, "recording")
        ),
        MatrixOrigin::Extended { recordings } => format!(
            "{matrix} now lists {}. {fill_in}",
            count(*recordings, "new recording")
        ),
        MatrixOrigin::CopyOf(original) => {
            format!("{matrix} is a copy of your {}.", original.display())
        }
        MatrixOrigin::Kept => format!("{matrix} is as it was."),
    }
}

/// What `run` will make of the series.
fn contents(series: &StartedSeries) -> Vec<Block> {
    let plan = match &series.plan {
        Ok(plan) if plan.tests.is_empty() => return Vec::new(),
        Ok(plan) => plan,
        Err(error) => {
            return vec![Block::Notice(
                Tone::Warning,
                format!("It cannot be read yet: {error}").into(),
            )];
        }
    };
    let mut blocks = vec![Block::Table(tests_table(plan))];
    blocks.extend(pages::series::interpreted_columns(plan));
    blocks.extend(plan.warnings.iter().map(pages::warning));
    if !series.unlisted.is_empty() {
        let names = listed(series.unlisted.iter().map(|path| slashed(path)));
        blocks.push(Block::Notice(
            Tone::Warning,
            format!("The matrix has no row for {names}. Add one for each test to be reduced.")
                .into(),
        ));
    }
    blocks
}

fn tests_table(plan: &SeriesPlan) -> Table {
    let mut table = Table::new(
        "",
        ["Test", "Reported", "Checked against"]
            .map(Head::text)
            .into(),
    );
    for test in &plan.tests {
        let mut files = test
            .recorders
            .iter()
            .map(|recorder| workspace::relative(&plan.folder, &recorder.file));
        let reported = match (&test.error, files.next()) {
            (Some(error), _) => format!("failed: {}", error.cause()),
            (None, Some(file)) => file,
            (None, None) if test.published.is_some() => "the matrix's results".into(),
            (None, None) => test.status.to_string(),
        };
        table.push([test.id.clone(), reported, Vec::from_iter(files).join(", ")]);
    }
    table.without_empty_columns()
}
