use std::path::PathBuf;

use serde_json::{Value, json};

use super::Outcome;
use super::output::{self, Output};
use crate::error::Result;
use crate::pipeline::init::{self, Started};
use crate::report::Tone;
use crate::text::count;
use crate::units::System;

/// Start a workspace, and draft a test matrix for recordings that are already there
///
/// No file is ever replaced, moved or deleted: recordings outside raw/ are copied into it.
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
        for reason in &started.passed_over {
            output::tell(Tone::Warning, &format!("Passed over {reason}"));
        }
        output.show(|| to_json(&started), || to_text(&started))
    }
}

fn to_json(started: &Started) -> Value {
    let names =
        |paths: &[PathBuf]| Value::from_iter(paths.iter().map(|path| path.to_string_lossy()));
    json!({
        "workspace": started.workspace.to_string_lossy(),
        "created": names(&started.created),
        "kept": names(&started.kept),
    })
}

fn to_text(started: &Started) -> String {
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
    for draft in &started.drafts {
        let matrix = draft.matrix.display();
        text += &match draft.recordings {
            0 => format!(
                "Put the recordings beside {matrix}, and run 'bogie init' again to list them there.\n"
            ),
            found => format!(
                "{matrix} lists {}. Fill in its empty cells: each test needs a mass and a speed.\n",
                count(found, "recording")
            ),
        };
    }
    let quote = if workspace.contains(' ') { "\"" } else { "" };
    text + &format!("Next: bogie run {quote}{workspace}{quote}\n")
}
