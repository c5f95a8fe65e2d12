//! What a folder holds at any usual depth: recordings, and everything else.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::naming::{Tokens, natural_order, parts};
use super::settings;
use super::workspace::{self, PROCESSED, RAW, REPORTS};
use crate::ingest::{self, source};
use crate::text::{listed, quoted};

/// Project, series, day, test, recorder and export is as deep as labs go.
pub const DEEPEST: usize = 6;
/// A folder with more possible recordings than this is no lab's folder of tests, and is searched no further.
const MOST_FILES: usize = 50_000;

/// Paths are from the folder, in natural order.
#[derive(Default)]
pub struct Tree {
    /// Each is a file, or a folder of files that make one recording.
    pub recordings: Vec<PathBuf>,
    pub others: Vec<PathBuf>,
    /// A sentence for each limit that the search reached.
    pub unsearched: Vec<String>,
}

#[derive(Default)]
struct Walk {
    files: Vec<PathBuf>,
    /// How many of them have the name of a recording or a table.
    candidates: usize,
    /// Folders that are each one recording.
    sets: Vec<PathBuf>,
    too_deep: Vec<PathBuf>,
}

impl Tree {
    /// Workspaces' own folders, reports of other commands, and caches are not entered.
    pub fn of(root: &Path) -> Self {
        Self::without(root, |_| false)
    }

    /// Files that are known already are not looked into.
    pub fn without(root: &Path, is_known: impl Fn(&Path) -> bool) -> Self {
        let mut found = Walk::default();
        walk(root, Path::new(""), &mut found);
        let unsearched = found.limits_reached(root);
        let (mut files, mut recordings) = (found.files, found.sets);
        files.retain(|file| !is_known(file));
        recordings.retain(|folder| !is_known(folder));
        let is_recording = |file: &PathBuf| {
            !workspace::is_matrix(file) && ingest::looks_like_recording(&root.join(file))
        };
        let (found, mut others): (Vec<PathBuf>, Vec<PathBuf>) =
            files.into_par_iter().partition(is_recording);
        recordings.extend(found);
        others.retain(|file| !ingest::is_part_of_set(file));
        for paths in [&mut recordings, &mut others] {
            paths.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
        }
        Self {
            recordings,
            others,
            unsearched,
        }
    }
}

impl Walk {
    fn limits_reached(&self, root: &Path) -> Vec<String> {
        let mut sentences = Vec::new();
        if !self.too_deep.is_empty() {
            let folders = listed(
                self.too_deep
                    .iter()
                    .map(|folder| workspace::relative(Path::new(""), folder)),
            );
            sentences.push(format!("Not searched, as more than {DEEPEST} folders deep: {folders}. Move any recordings there higher up."));
        }
        if self.candidates > MOST_FILES {
            sentences.push(format!("The search of {} stopped at {MOST_FILES} files that could be recordings. Split the folder, or name the files in the matrix.", quoted(&workspace::file_name(root))));
        }
        sentences
    }
}

fn holds_series(raw: &Path) -> bool {
    source::entries(raw)
        .unwrap_or_default()
        .iter()
        .any(|folder| folder.is_dir() && workspace::matrix_in(folder).is_ok())
}

fn walk(root: &Path, folder: &Path, found: &mut Walk) {
    let entries = source::entries(&root.join(folder)).unwrap_or_default();
    let has = |name: &str| entries.iter().any(|entry| entry.ends_with(name));
    let is_root = folder.as_os_str().is_empty();
    // Labs have folders named raw and processed too.
    let is_series = root.parent().is_some_and(|parent| parent.ends_with(RAW));
    let is_workspace = has(RAW)
        && if is_root {
            !is_series
        } else {
            holds_series(&root.join(folder).join(RAW))
        };
    if !is_root && (is_workspace || has("CACHEDIR.TAG") || has("result.json") && has("index.html"))
    {
        return;
    }
    // Numbered channel files with no header of their own, here or above, are one recording.
    let has_header = |folder: &Path| {
        source::entries(folder)
            .unwrap_or_default()
            .iter()
            .any(|file| ["dts", "mme", "ev5"].contains(&source::extension(file).as_str()))
    };
    let here = root.join(folder);
    if !is_root
        && entries
            .iter()
            .any(|entry| source::numbered(entry).is_some() && entry.is_file())
        && !has_header(&here)
        && !here.parent().is_some_and(has_header)
    {
        found.sets.push(folder.into());
        return;
    }
    for entry in &entries {
        let Some(name) = entry.file_name() else {
            continue;
        };
        let is_own = is_workspace
            && [RAW, PROCESSED, REPORTS]
                .iter()
                .any(|reserved| name == *reserved);
        if found.candidates > MOST_FILES || is_own {
            continue;
        }
        if !entry.is_dir() {
            let is_candidate = ingest::could_be_recording(entry);
            found.candidates += usize::from(is_candidate);
            // A video's frames are only listed, and need not all be.
            if is_candidate || name == settings::FILE_NAME || found.files.len() < MOST_FILES {
                found.files.push(folder.join(name));
            }
        } else if folder.iter().count() < DEEPEST {
            walk(root, &folder.join(name), found);
        } else {
            found.too_deep.push(folder.join(name));
        }
    }
}

/// Of one test's recordings, those that came off a recorder. A worksheet or a filtered export
/// counts only where there is nothing else, and an export only where its recorder's own file is not.
pub fn originals<'a>(paths: &[&'a Path]) -> Vec<&'a Path> {
    let is_derived = |path: &Path| {
        ingest::is_spreadsheet(path)
            || parts(path)
                .iter()
                .rev()
                .take(2)
                .any(|part| Tokens::of(part).is_derived())
    };
    let mut kept: Vec<&Path> = paths
        .iter()
        .copied()
        .filter(|path| !is_derived(path))
        .collect();
    if kept.is_empty() {
        kept = paths.to_vec();
    }
    let natives: Vec<PathBuf> = kept
        .iter()
        .filter(|path| source::extension(path) == "dts")
        .map(|path| path.with_extension(""))
        .collect();
    kept.retain(|path| {
        source::extension(path) == "dts" || !natives.contains(&path.with_extension(""))
    });
    // A recorder is reported before a file of any other name.
    kept.sort_by_key(|path| {
        !parts(path)
            .iter()
            .any(|part| Tokens::of(part).names_recorder())
    });
    kept
}
