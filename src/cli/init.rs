use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Outcome;
use super::output::{self, Output};
use crate::design;
use crate::error::{Error, Result};
use crate::ingest::{self, source};
use crate::report::Tone;
use crate::series::draft::draft;
use crate::series::example;
use crate::series::workspace::{self, PROCESSED, RAW, REPORTS};
use crate::store::atomic;
use crate::text::count;
use crate::units::System;

/// The series that is made of recordings lying loose in the workspace, or of none.
const FIRST_SERIES: &str = "series-1";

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

#[derive(Default)]
struct Made {
    created: Vec<PathBuf>,
    kept: Vec<PathBuf>,
    /// Each drafted matrix, and how many recordings it lists.
    drafts: Vec<(PathBuf, usize)>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let mut made = Made::default();
        let system = output.look(System::Us).system;
        let workspace = enclosing_workspace(&self.dir).unwrap_or(self.dir.clone());
        let raw = workspace.join(RAW);
        if self.example {
            example::files()
                .iter()
                .try_for_each(|(name, bytes)| made.write(&workspace.join(name), bytes))?;
            design::EXAMPLES
                .iter()
                .try_for_each(|(name, text)| made.write(&workspace.join(name), text.as_bytes()))?;
        } else {
            fs::create_dir_all(&raw).map_err(|error| Error::writing(&raw, &error))?;
            made.gather(&workspace, system)?;
        }
        let files = |paths: &[PathBuf]| {
            paths
                .iter()
                .map(|path| path.to_string_lossy().into_owned())
                .collect::<Vec<_>>()
        };
        output.show(|| json!({"workspace": workspace.to_string_lossy(), "created": files(&made.created), "kept": files(&made.kept)}), || made.describe(&workspace))
    }
}

/// For a series' folder, the workspace that it is in.
fn enclosing_workspace(folder: &Path) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    folder
        .parent()
        .filter(|raw| raw.file_name().is_some_and(|name| name == RAW))?
        .parent()
        .map(Into::into)
}

impl Made {
    fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path.exists() {
            self.kept.push(path.into());
            return Ok(());
        }
        self.created.push(path.into());
        atomic::write(path, bytes)
    }

    fn gather(&mut self, workspace: &Path, system: System) -> Result<()> {
        let raw = workspace.join(RAW);
        if source::entries(&raw)?.iter().all(|entry| !entry.is_dir()) {
            self.adopt(workspace, &raw.join(FIRST_SERIES), system)?;
            self.adopt(&raw, &raw.join(FIRST_SERIES), system)?;
            let is_own = |folder: &PathBuf| {
                [RAW, PROCESSED, REPORTS].contains(&workspace::file_name(folder).as_str())
            };
            for folder in source::entries(workspace)?.iter().filter(|entry| {
                entry.is_dir() && !is_own(entry) && !ingest::could_be_recording(entry)
            }) {
                self.adopt(folder, &raw.join(workspace::file_name(folder)), system)?;
            }
        }
        let mut folders = source::entries(&raw)?;
        folders.retain(|folder| folder.is_dir());
        if folders.is_empty() {
            folders.push(raw.join(FIRST_SERIES));
            fs::create_dir_all(&folders[0]).map_err(|error| Error::writing(&folders[0], &error))?;
        }
        folders
            .iter()
            .try_for_each(|folder| self.draft(folder, system))
    }

    /// Copies a folder's recordings, with the files that belong to them and any matrix, into a series.
    fn adopt(&mut self, from: &Path, series: &Path, system: System) -> Result<()> {
        let found = draft(from, system)?;
        found
            .passed_over
            .iter()
            .for_each(|reason| output::tell(Tone::Warning, &format!("Passed over {reason}")));
        let mut files: Vec<PathBuf> = found
            .recordings
            .iter()
            // A folder that is being filled can look like one recording.
            .filter(|path| !series.starts_with(path))
            .flat_map(|path| ingest::companions(path).into_iter().chain([path.clone()]))
            .collect();
        files.extend(source::entries(from)?.into_iter().filter(|path| {
            workspace::is_matrix(path)
                || workspace::file_name(path) == crate::series::settings::FILE_NAME
        }));
        files.sort();
        files.dedup();
        for file in files.iter().filter(|file| file.is_file()) {
            let bytes = fs::read(file).map_err(|error| Error::reading(file, &error))?;
            self.write(
                &series.join(file.strip_prefix(from).unwrap_or(file)),
                &bytes,
            )?;
        }
        Ok(())
    }

    /// A matrix with no rows holds nothing of the user's, so it may be drafted again.
    fn draft(&mut self, folder: &Path, system: System) -> Result<()> {
        let path = folder.join("tests.csv");
        let is_blank = |matrix: &PathBuf| {
            [System::Us, System::Si].iter().any(|system| {
                fs::read(matrix).is_ok_and(|bytes| bytes == crate::series::draft::blank(*system))
            })
        };
        if let Some(matrix) = source::entries(folder)?
            .into_iter()
            .find(|path| workspace::is_matrix(path) && !is_blank(path))
        {
            self.kept.push(matrix);
            return Ok(());
        }
        let found = draft(folder, system)?;
        found
            .passed_over
            .iter()
            .for_each(|reason| output::tell(Tone::Warning, &format!("Passed over {reason}")));
        atomic::write(&path, &found.csv)?;
        self.created.push(path.clone());
        self.drafts.push((path, found.recordings.len()));
        Ok(())
    }

    fn describe(&self, workspace: &Path) -> String {
        let kept = if self.kept.is_empty() {
            String::new()
        } else {
            format!(
                ", and left {} already there",
                count(self.kept.len(), "file")
            )
        };
        let mut text = format!(
            "Wrote {} in {}{kept}.\n",
            count(self.created.len(), "file"),
            workspace.display()
        );
        for (matrix, recordings) in &self.drafts {
            text += &match recordings {
                0 => format!(
                    "Put the recordings beside {}, and run 'bogie init' again to list them there.\n",
                    matrix.display()
                ),
                _ => format!(
                    "{} lists {}. Fill in its empty cells: each test needs a mass and a speed.\n",
                    matrix.display(),
                    count(*recordings, "recording")
                ),
            };
        }
        let shown = workspace.display().to_string();
        text + &format!(
            "Next: bogie run {}\n",
            if shown.contains(' ') {
                format!("\"{shown}\"")
            } else {
                shown
            }
        )
    }
}
