//! The recordings of a test whose row names no file.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::naming::{IdIndex, Tokens, parts, recorder_names};
use super::tree::{Tree, originals};
use super::workspace::{file_name, is_matrix};
use crate::error::{Error, ErrorKind, Result};
use crate::ingest::{self, source};
use crate::text::{listed, normalize, quoted};

pub struct Finder<'a> {
    folder: &'a Path,
    /// What the folder holds, by its name without an extension, and by that name's words.
    by_stem: HashMap<String, Vec<PathBuf>>,
    by_words: HashMap<Tokens, Vec<PathBuf>>,
    /// How many rows have each id.
    rows_of_id: HashMap<Tokens, usize>,
    /// Every test's, so that one does not take the files of another with a longer id.
    ids: IdIndex,
    /// Searched only if a name alone does not find the file.
    recordings: OnceLock<Recordings>,
}

/// Every recording below the folder, indexed so that no test has to look through them all.
#[derive(Default)]
struct Recordings {
    all: Vec<NamedRecording>,
    by_token: HashMap<String, Vec<usize>>,
    by_top_folder: HashMap<OsString, Vec<usize>>,
    unsearched: Vec<String>,
}

impl Recordings {
    fn below(folder: &Path) -> Self {
        let tree = Tree::of(folder);
        let mut found = Self {
            unsearched: tree.unsearched,
            ..Self::default()
        };
        for (index, path) in tree.recordings.into_iter().enumerate() {
            let parts: Vec<Tokens> = parts(&path).iter().map(|part| Tokens::of(part)).collect();
            for token in parts.iter().flat_map(Tokens::each) {
                let holders = found.by_token.entry(token.clone()).or_default();
                if holders.last() != Some(&index) {
                    holders.push(index);
                }
            }
            let top = path.iter().next().unwrap_or_default().into();
            found.by_top_folder.entry(top).or_default().push(index);
            found.all.push(NamedRecording { path, parts });
        }
        found
    }

    /// A path that holds an id has all of its tokens, and so its rarest.
    fn that_may_hold(&self, id: &Tokens) -> impl Iterator<Item = &NamedRecording> {
        let holders = id
            .each()
            .map(|token| self.by_token.get(token).map_or(&[][..], Vec::as_slice));
        let fewest = holders
            .min_by_key(|holder| holder.len())
            .unwrap_or_default();
        fewest.iter().map(|index| &self.all[*index])
    }
}

struct NamedRecording {
    path: PathBuf,
    parts: Vec<Tokens>,
}

pub struct FoundFile {
    /// Given if the test has several.
    pub recorder: Option<String>,
    pub path: PathBuf,
}

impl<'a> Finder<'a> {
    pub fn new<'b>(folder: &'a Path, ids: impl Iterator<Item = &'b str>) -> Result<Self> {
        let mut by_stem: HashMap<String, Vec<PathBuf>> = HashMap::new();
        let mut by_words: HashMap<Tokens, Vec<PathBuf>> = HashMap::new();
        for path in source::entries(folder)? {
            if let Some(stem) = ingest::stem(&path) {
                by_stem
                    .entry(normalize(stem))
                    .or_default()
                    .push(path.clone());
                by_words
                    .entry(Tokens::of(stem))
                    .or_default()
                    .push(path.clone());
            }
        }
        let mut rows_of_id = HashMap::new();
        for id in ids {
            *rows_of_id.entry(Tokens::of(id)).or_default() += 1;
        }
        Ok(Self {
            folder,
            by_stem,
            by_words,
            ids: IdIndex::of(rows_of_id.keys().cloned().collect()),
            rows_of_id,
            recordings: OnceLock::new(),
        })
    }

    /// Only the file or folder that is named exactly like the test.
    pub fn beside_matrix(&self, id: &str, recorder: Option<&str>) -> Result<Vec<FoundFile>> {
        match recording_named(&self.by_stem, id, recorder)? {
            Some(_) => self.find(id, recorder),
            None => Ok(Vec::new()),
        }
    }

    /// With no recorder named, all of the test's, of which the first is reported.
    pub fn find(&self, id: &str, recorder: Option<&str>) -> Result<Vec<FoundFile>> {
        let alone = |path: PathBuf| {
            vec![FoundFile {
                recorder: None,
                path,
            }]
        };
        let named = recording_named(&self.by_stem, id, recorder)?;
        if let Some(file) = &named
            && file.is_file()
        {
            return Ok(alone(file.clone()));
        }
        let mut paths = self.in_tree(id, named.as_deref())?;
        if let Some(recorder) = recorder {
            let wanted = Tokens::of(recorder);
            let mut of_recorder = paths.clone();
            of_recorder.retain(|path| {
                parts(path)
                    .iter()
                    .any(|part| Tokens::of(part).holds(&wanted))
            });
            // A test's only recording is that of its only recorder, whatever its name.
            let is_only = paths.len() == 1 && self.rows_of_id.get(&Tokens::of(id)) == Some(&1);
            if !of_recorder.is_empty() {
                paths = of_recorder;
            } else if !paths.is_empty() && !is_only {
                return Err(Self::not_one(
                    &paths,
                    format!(
                        "no recording of the test is named for recorder {}",
                        quoted(recorder)
                    ),
                ));
            }
        }
        let is_repeat = |path: &&Path| {
            !Tokens::of(id).is_repeat()
                && parts(path).iter().any(|part| Tokens::of(part).is_repeat())
        };
        if !paths.iter().all(is_repeat) {
            paths.retain(|path| !is_repeat(path));
        }
        let paths = originals(&paths);
        match (&paths[..], named) {
            ([], named) => Ok(named.map_or(Vec::new(), alone)),
            // As a folder, it is the same recording under the name that it has always had.
            ([only], Some(folder))
                if ingest::only_recording_in(&folder)
                    .is_some_and(|recording| recording == self.folder.join(only)) =>
            {
                Ok(alone(folder))
            }
            ([only], _) => Ok(alone(self.folder.join(only))),
            _ if recorder.is_some() => Err(Self::not_one(
                &paths,
                "several recordings are named for this recorder".into(),
            )),
            _ => {
                let found = |(path, name): (&&Path, String)| FoundFile {
                    recorder: Some(name),
                    path: self.folder.join(path),
                };
                Ok(paths
                    .iter()
                    .zip(recorder_names(&paths))
                    .map(found)
                    .collect())
            }
        }
    }

    /// The recordings in the test's own folder, or else those with its id in their path.
    fn in_tree(&self, id: &str, own_folder: Option<&Path>) -> Result<Vec<&Path>> {
        let recordings = self
            .recordings
            .get_or_init(|| Recordings::below(self.folder));
        if let Some(name) = own_folder.and_then(Path::file_name) {
            let inside = recordings.by_top_folder.get(name).into_iter().flatten();
            return Ok(inside
                .map(|index| recordings.all[*index].path.as_path())
                .collect());
        }
        let id = Tokens::of(id);
        let names_it = |part: &Tokens| {
            part.holds(&id) && !self.ids.held_by(part).any(|other| other.len() > id.len())
        };
        let mut paths = Vec::new();
        let mut folders: Vec<PathBuf> = Vec::new();
        for candidate in recordings.that_may_hold(&id) {
            if let Some(depth) = candidate.parts.iter().position(names_it) {
                paths.push(candidate.path.as_path());
                if depth + 1 < candidate.parts.len() {
                    folders.push(candidate.path.iter().take(depth + 1).collect());
                }
            }
        }
        // "T-1" and "T-1 rerun" are not two recorders of one test.
        folders.sort();
        folders.dedup_by(|a, b| a.file_name() == b.file_name());
        if folders.len() > 1 {
            let folders: Vec<&Path> = folders.iter().map(PathBuf::as_path).collect();
            return Err(Self::not_one(
                &folders,
                "several folders are named like the test".into(),
            ));
        }
        Ok(paths)
    }

    /// The limits that the search for recordings reached, if there was one.
    pub fn unsearched(&self) -> &[String] {
        self.recordings
            .get()
            .map_or(&[], |recordings| &recordings.unsearched)
    }

    fn not_one(paths: &[&Path], cause: String) -> Error {
        let names = listed(
            paths
                .iter()
                .map(|path| path.to_string_lossy().replace('\\', "/")),
        );
        Error::new(
            format!("{cause}: {names}"),
            "Name the recording in a 'file' column",
        )
    }

    pub fn nothing_for(&self, id: &str) -> Error {
        // "T-3" is one letter from "T-4", so only a difference in punctuation suggests a slip.
        let mut alike = self.by_words.get(&Tokens::of(id)).into_iter().flatten();
        let remedy = match alike.find(|path| ingest::could_be_recording(path)) {
            Some(path) => format!("If it is {}, name that in a 'file' column", quoted(&file_name(path))),
            None => "Add the recording, or name it in a 'file' column, or set the status to 'not run' or 'no data'".into(),
        };
        Error::new(
            format!(
                "test {} has neither a recording of that name nor results",
                quoted(id)
            ),
            remedy,
        )
        .of_kind(ErrorKind::Reading)
    }
}

/// The file or folder named like a test, or like the test and its recorder.
fn recording_named(
    by_stem: &HashMap<String, Vec<PathBuf>>,
    id: &str,
    recorder: Option<&str>,
) -> Result<Option<PathBuf>> {
    let with_recorder = recorder
        .into_iter()
        .flat_map(|recorder| ["-", "_", " ", "."].map(|joint| format!("{id}{joint}{recorder}")));
    for wanted in with_recorder.chain([id.to_string()]) {
        let mut found: Vec<&PathBuf> = by_stem
            .get(&normalize(&wanted))
            .into_iter()
            .flatten()
            .filter(|path| ingest::stem(path).is_some_and(|stem| same_name(stem, &wanted)))
            .collect();
        found.retain(|path| !is_matrix(path));
        // A folder of photographs may share its test's name.
        // Notes may share a test's name too.
        if found.len() > 1
            && found
                .iter()
                .any(|path| path.is_dir() || ingest::looks_like_recording(path))
        {
            found.retain(|path| path.is_dir() || ingest::looks_like_recording(path));
        }
        if found.iter().any(|path| ingest::could_be_recording(path)) {
            found.retain(|path| ingest::could_be_recording(path));
        }
        found.retain(|path| {
            !path.is_dir()
                || ingest::companions(path).iter().any(|file| {
                    ingest::could_be_recording(file) || source::numbered(file).is_some()
                })
        });
        if found.iter().any(|path| ingest::stem(path) == Some(&wanted)) {
            found.retain(|path| ingest::stem(path) == Some(&wanted));
        }
        match found[..] {
            [] => {}
            [only] => return Ok(Some(only.clone())),
            _ => {
                let cause = format!(
                    "several files are named like the test: {}",
                    listed(found.iter().map(|path| file_name(path)))
                );
                return Err(Error::new(cause, "Name one in the 'file' column"));
            }
        }
    }
    Ok(None)
}

fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        a.eq_ignore_ascii_case(b)
    } else {
        normalize(a) == normalize(b)
    }
}
