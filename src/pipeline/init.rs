//! Starting a workspace. No file is replaced, moved or deleted: recordings are copied into `raw/`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::design;
use crate::error::{Error, Result};
use crate::ingest::{self, source};
use crate::series::workspace::{self, PROCESSED, RAW, REPORTS};
use crate::series::{draft, example, settings};
use crate::store::atomic;
use crate::units::System;

/// The series that is made of recordings lying loose in the workspace, or of none.
const FIRST_SERIES: &str = "series-1";

pub struct Started {
    pub workspace: PathBuf,
    pub created: Vec<PathBuf>,
    pub kept: Vec<PathBuf>,
    pub drafts: Vec<Drafted>,
    /// Files that look like recordings but cannot be read, and why.
    pub passed_over: Vec<String>,
}

pub struct Drafted {
    pub matrix: PathBuf,
    pub recordings: usize,
}

pub fn with_examples(folder: &Path) -> Result<Started> {
    let mut started = Started::new(folder);
    let root = started.workspace.clone();
    for (name, bytes) in example::files() {
        started.write(&root.join(name), &bytes)?;
    }
    for (name, text) in design::EXAMPLES {
        started.write(&root.join(name), text.as_bytes())?;
    }
    Ok(started)
}

/// Drafts a matrix, in the units of `system`, for each series that has none.
pub fn from_recordings(folder: &Path, system: System) -> Result<Started> {
    let mut started = Started::new(folder);
    let raw = started.workspace.join(RAW);
    create_folder(&raw)?;
    if subfolders(&raw)?.is_empty() {
        started.adopt_all(system)?;
    }
    if subfolders(&raw)?.is_empty() {
        create_folder(&raw.join(FIRST_SERIES))?;
    }
    for series in subfolders(&raw)? {
        started.draft(&series, system)?;
    }
    Ok(started)
}

fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| Error::writing(folder, &error))
}

fn subfolders(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut entries = source::entries(folder)?;
    entries.retain(|entry| entry.is_dir());
    Ok(entries)
}

/// For a series' folder, the workspace that it is in.
fn enclosing_workspace(folder: &Path) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    let raw = folder.parent()?;
    if raw.file_name()? != RAW {
        return None;
    }
    raw.parent().map(Into::into)
}

/// A matrix with no rows holds nothing of the user's, so it may be drafted again.
fn is_blank(matrix: &Path) -> bool {
    fs::read(matrix)
        .is_ok_and(|bytes| bytes == draft::blank(System::Us) || bytes == draft::blank(System::Si))
}

impl Started {
    fn new(folder: &Path) -> Self {
        Self {
            workspace: enclosing_workspace(folder).unwrap_or(folder.into()),
            created: Vec::new(),
            kept: Vec::new(),
            drafts: Vec::new(),
            passed_over: Vec::new(),
        }
    }

    fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path.exists() {
            self.kept.push(path.into());
            return Ok(());
        }
        self.created.push(path.into());
        atomic::write(path, bytes)
    }

    /// Loose recordings become the first series, and each folder of recordings a series of its own.
    fn adopt_all(&mut self, system: System) -> Result<()> {
        let root = self.workspace.clone();
        let raw = root.join(RAW);
        self.adopt(&root, &raw.join(FIRST_SERIES), system)?;
        self.adopt(&raw, &raw.join(FIRST_SERIES), system)?;
        for folder in subfolders(&root)? {
            let name = workspace::file_name(&folder);
            let is_own = [RAW, PROCESSED, REPORTS].contains(&name.as_str());
            if !is_own && !ingest::could_be_recording(&folder) {
                self.adopt(&folder, &raw.join(name), system)?;
            }
        }
        Ok(())
    }

    /// Copies a folder's recordings, with the files that belong to them and any matrix.
    fn adopt(&mut self, from: &Path, series: &Path, system: System) -> Result<()> {
        let found = draft::draft(from, system)?;
        self.passed_over.extend(found.passed_over);
        let mut files = Vec::new();
        for path in found.recordings {
            // A folder that is being filled can look like one recording.
            if !series.starts_with(&path) {
                files.extend(ingest::companions(&path));
                files.push(path);
            }
        }
        for path in source::entries(from)? {
            if workspace::is_matrix(&path) || workspace::file_name(&path) == settings::FILE_NAME {
                files.push(path);
            }
        }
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

    fn draft(&mut self, folder: &Path, system: System) -> Result<()> {
        let is_filled = |path: &PathBuf| workspace::is_matrix(path) && !is_blank(path);
        if let Some(matrix) = source::entries(folder)?.into_iter().find(is_filled) {
            self.kept.push(matrix);
            return Ok(());
        }
        let found = draft::draft(folder, system)?;
        self.passed_over.extend(found.passed_over);
        let matrix = folder.join("tests.csv");
        atomic::write(&matrix, &found.csv)?;
        self.created.push(matrix.clone());
        self.drafts.push(Drafted {
            matrix,
            recordings: found.recordings.len(),
        });
        Ok(())
    }
}
