//! What in a lab's own folders belongs in `raw/`, and where. `init` copies it, and `run` checks it.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::naming::{IdIndex, Tokens, parts};
use super::outline::MatrixOutline;
use super::photographs;
use super::table::Matrix;
use super::tree::Tree;
use super::workspace::{self, RAW};
use super::{layout, settings};
use crate::error::{Error, Result};
use crate::ingest::{self, source};
use crate::text::listed;

/// The series that is made of recordings lying loose in the workspace, or of none.
pub const FIRST_SERIES: &str = "series-1";
const LARGEST_MATRIX_BYTES: u64 = 20 << 20;

/// Paths of the lab's own are from the folder that was searched.
pub struct Adoption {
    pub series: Vec<AdoptedSeries>,
    pub passed_over: Vec<PathBuf>,
    /// Those of them that have tests with a mass or a speed.
    pub unmatched_matrices: Vec<PathBuf>,
    /// A sentence for each limit that the search reached.
    pub unsearched: Vec<String>,
}

pub struct AdoptedSeries {
    /// Its place in `raw/`.
    pub folder: PathBuf,
    /// The lab's folder whose paths it keeps.
    pub root: PathBuf,
    pub matrix: Option<PathBuf>,
    pub recordings: Vec<PathBuf>,
    /// Settings, and the other files that the matrix names.
    pub extras: Vec<PathBuf>,
}

impl AdoptedSeries {
    pub fn copy_of(&self, file: &Path) -> PathBuf {
        self.folder
            .join(file.strip_prefix(&self.root).unwrap_or(file))
    }
}

/// The name under which a lab's matrix is found by `run`.
pub fn matrix_name(matrix: &Path) -> String {
    if ingest::is_spreadsheet(matrix) {
        format!("tests.{}", source::extension(matrix))
    } else {
        "tests.csv".into()
    }
}

fn is_table(path: &Path) -> bool {
    ingest::is_spreadsheet(path) || ["csv", "tsv"].contains(&source::extension(path).as_str())
}

fn is_too_large(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| file.len() > LARGEST_MATRIX_BYTES)
}

struct LabMatrix {
    path: PathBuf,
    /// The recordings that it names, or that are named for its tests.
    recordings: Vec<PathBuf>,
    named_files: Vec<PathBuf>,
    names_recordings: bool,
    has_set_up: bool,
}

impl LabMatrix {
    /// `None` for a file that is no matrix, or none of these recordings.
    fn read(base: &Path, path: &Path, tree: &Tree) -> Option<Self> {
        let whole = base.join(path);
        if !is_table(path) || is_too_large(&whole) {
            return None;
        }
        let mut matrix = Self {
            path: path.into(),
            recordings: Vec::new(),
            named_files: Vec::new(),
            names_recordings: false,
            has_set_up: false,
        };
        let outline = match Matrix::read(&whole) {
            Ok(table) => MatrixOutline::of(&table, whole.parent()?),
            // It is still the user's matrix, and `run` will say what is wrong with it.
            Err(_) if workspace::is_matrix(path) => return Some(matrix),
            Err(_) => return None,
        };
        matrix.has_set_up = outline.has_set_up;
        matrix.named_files = outline
            .files
            .iter()
            .filter_map(|file| Some(file.strip_prefix(base).ok()?.to_path_buf()))
            .filter(|file| base.join(file).exists())
            .collect();
        matrix.names_recordings = outline.names_recordings;
        for recording in &tree.recordings {
            let names: Vec<Tokens> = parts(recording)
                .iter()
                .map(|part| Tokens::of(part))
                .collect();
            let is_named = matrix
                .named_files
                .iter()
                .any(|file| recording.starts_with(file));
            if recording != path
                && (is_named
                    || outline
                        .ids
                        .iter()
                        .any(|id| names.iter().any(|name| name.holds(id))))
            {
                matrix.recordings.push(recording.clone());
            }
        }
        // Those beside it come first: another folder may use the same ids.
        let is_beside = |recording: &PathBuf| {
            recording.starts_with(matrix.path.parent().unwrap_or(Path::new("")))
        };
        if matrix.recordings.iter().any(is_beside) {
            matrix.recordings.retain(is_beside);
        }
        let is_of_results = outline.has_results && outline.ids.len() > 1;
        // A worksheet may well have "Test no." in a cell.
        let is_of_tests =
            !matrix.recordings.is_empty() && (outline.has_set_up || outline.has_parameters);
        if workspace::is_matrix(path)
            || is_of_tests
            || (outline.has_set_up && outline.ids.len() > 1)
            || (is_of_results && tree.recordings.is_empty())
        {
            Some(matrix)
        } else {
            None
        }
    }

    /// Of two matrices of the same tests, the greater is used.
    fn merit(&self) -> (bool, bool, usize) {
        (
            workspace::is_matrix(&self.path),
            self.has_set_up,
            self.recordings.len(),
        )
    }

    fn root(&self) -> PathBuf {
        let mut root = self.path.parent().unwrap_or(Path::new("")).to_path_buf();
        if !self.names_recordings
            && let Some(first) = self.recordings.first()
            && !first.starts_with(&root)
        {
            root = first.parent().unwrap_or(Path::new("")).into();
            let is_a_test = |root: &Path| {
                Tokens::of(&workspace::file_name(root)).is_like_an_id()
                    && self.recordings.len() <= layout::MOST_RECORDERS
            };
            while (!self
                .recordings
                .iter()
                .all(|recording| recording.starts_with(&root))
                || is_a_test(&root))
                && root.pop()
            {}
        }
        root
    }
}

struct Matrices {
    /// The best first.
    used: Vec<LabMatrix>,
    unused: Vec<PathBuf>,
}

fn matrices(base: &Path, tree: &Tree) -> Result<Matrices> {
    let mut all: Vec<LabMatrix> = tree
        .others
        .iter()
        .filter_map(|path| LabMatrix::read(base, path, tree))
        .collect();
    all.sort_by_key(|matrix| std::cmp::Reverse(matrix.merit()));
    let mut used: Vec<LabMatrix> = Vec::new();
    let mut unused = Vec::new();
    for mut matrix in all {
        if matrix.recordings.is_empty()
            && !tree.recordings.is_empty()
            && !workspace::is_matrix(&matrix.path)
        {
            unused.push(matrix.path);
            continue;
        }
        let is_rival = |other: &&LabMatrix| {
            matrix
                .recordings
                .iter()
                .any(|file| other.recordings.contains(file))
                || other.path.parent() == matrix.path.parent() && matrix.recordings.is_empty()
        };
        match used.iter().find(is_rival) {
            Some(other) if other.merit() == matrix.merit() => {
                let names = listed([&other.path, &matrix.path].map(|path| path.to_string_lossy()));
                return Err(Error::new(format!("{names} could each be the test matrix"), "Rename the right one to tests.xlsx or tests.csv, or move the other out of the folder").in_file(base));
            }
            Some(_) if matrix.has_set_up => unused.push(matrix.path),
            Some(_) => {}
            None => {
                matrix.recordings.sort();
                used.push(matrix);
            }
        }
    }
    Ok(Matrices { used, unused })
}

/// The lab's own matrix in a series' folder that has none by the usual name.
pub fn matrix_in(folder: &Path, tree: &Tree) -> Result<Option<PathBuf>> {
    Ok(matrices(folder, tree)?
        .used
        .into_iter()
        .map(|matrix| matrix.path)
        .find(|path| path.iter().count() == 1 && !workspace::is_matrix(path)))
}

impl Adoption {
    /// `base` is the workspace, or its `raw/` while that holds no series.
    pub fn of(workspace: &Path, base: &Path) -> Result<Self> {
        let tree = Tree::of(base);
        let Matrices {
            used: matrices,
            unused: unmatched_matrices,
        } = matrices(base, &tree)?;
        let mut by_root: BTreeMap<(PathBuf, Option<PathBuf>), AdoptedSeries> = BTreeMap::new();
        let mut loose = tree.recordings.clone();
        for matrix in &matrices {
            loose.retain(|file| matrix.recordings.binary_search(file).is_err());
            let mut series = AdoptedSeries::new(matrix.root(), Some(matrix.path.clone()));
            series.recordings = matrix.recordings.clone();
            series.extras = matrix.named_files.clone();
            series
                .extras
                .retain(|file| base.join(file).is_file() && !matrix.recordings.contains(file));
            by_root.insert((series.root.clone(), series.matrix.clone()), series);
        }
        for test in layout::tests(&loose) {
            // A new test beside those of a matrix is of that series, and `run` asks for its row.
            let beside = by_root
                .keys()
                .find(|(root, _)| *root == test.series)
                .cloned();
            let key = beside.unwrap_or((test.series.clone(), None));
            by_root
                .entry(key)
                .or_insert_with(|| AdoptedSeries::new(test.series, None))
                .recordings
                .extend(test.recordings);
        }

        let mut all: Vec<AdoptedSeries> = by_root.into_values().collect();
        let roots: Vec<PathBuf> = all.iter().map(|series| series.root.clone()).collect();
        let mut used: HashSet<PathBuf> = HashSet::new();
        let mut taken: Vec<PathBuf> = Vec::new();
        for series in &mut all {
            series.drop_derived(&matrices);
            let own_settings = series
                .matrix
                .as_deref()
                .and_then(Path::parent)
                .unwrap_or(&series.root)
                .join(settings::FILE_NAME);
            if own_settings.starts_with(&series.root) && tree.others.contains(&own_settings) {
                series.extras.push(own_settings);
            }
            series.extras.extend(series.photographs(&tree));
            let shares_root = roots.iter().filter(|root| **root == series.root).count() > 1;
            series.folder = series.place(&workspace.join(RAW), base, shares_root, &taken);
            taken.extend(series.matrix.as_ref().map(|_| series.folder.clone()));
            used.extend(
                series
                    .recordings
                    .iter()
                    .chain(&series.extras)
                    .chain(&series.matrix)
                    .cloned(),
            );
        }
        let mut unsearched = [tree.unsearched, layout::crowded(&tree.recordings)].concat();
        for path in tree
            .others
            .iter()
            .filter(|path| is_table(path) && is_too_large(&base.join(path)))
        {
            unsearched.push(format!("{} is larger than 20 MiB, and was not tried as a test matrix. If it is one, copy it into its series as {}.", path.display(), matrix_name(path)));
        }
        let mut passed_over = [tree.recordings, tree.others].concat();
        passed_over.retain(|file| !used.contains(file));
        Ok(Self {
            series: all,
            passed_over,
            unmatched_matrices,
            unsearched,
        })
    }
}

impl AdoptedSeries {
    fn new(root: PathBuf, matrix: Option<PathBuf>) -> Self {
        Self {
            folder: PathBuf::new(),
            root,
            matrix,
            recordings: Vec::new(),
            extras: Vec::new(),
        }
    }

    /// Those in a test's own folder, or named for one of the recordings.
    fn photographs(&self, tree: &Tree) -> Vec<PathBuf> {
        let mut pictures = Vec::from_iter(
            tree.others
                .iter()
                .filter(|file| photographs::is_picture(file) && !self.extras.contains(file)),
        );
        if pictures.is_empty() {
            return Vec::new();
        }
        let top_of = |file: &Path| {
            Some(Tokens::of(
                parts(file.strip_prefix(&self.root).ok()?).first()?,
            ))
        };
        let tests = IdIndex::of(
            self.recordings
                .iter()
                .filter_map(|recording| top_of(recording))
                .collect(),
        );
        pictures.retain(|file| {
            let names = parts(file.strip_prefix(&self.root).unwrap_or(Path::new("")))
                .into_iter()
                .chain([photographs::split_time(file).0]);
            file.starts_with(&self.root)
                && names
                    .into_iter()
                    .any(|name| tests.held_by(&Tokens::of(&name)).next().is_some())
        });
        // A folder of a video's frames is not copied whole.
        let of_folders = pictures.chunk_by(|a, b| a.parent() == b.parent());
        let copied = |files: &[&PathBuf]| match Vec::from_iter(files.iter().copied().cloned()) {
            loose if loose[0].parent() == Some(&self.root) => loose,
            of_test => photographs::chosen(of_test)
                .into_iter()
                .map(|photograph| photograph.path)
                .collect(),
        };
        of_folders.flat_map(copied).collect()
    }

    /// Worksheets and filtered exports stay outside, unless the matrix names them.
    fn drop_derived(&mut self, matrices: &[LabMatrix]) {
        let Some(matrix) = matrices
            .iter()
            .find(|candidate| Some(&candidate.path) == self.matrix.as_ref())
        else {
            return;
        };
        let mut kept = Vec::new();
        for test in layout::tests(&self.recordings) {
            kept.extend(test.recordings);
        }
        self.recordings
            .retain(|file| kept.contains(file) || matrix.named_files.contains(file));
    }

    /// Whether its matrix may take the place of the one in this folder: it is a later form of that,
    /// and not another day's.
    fn may_continue(&self, folder: &Path, base: &Path) -> bool {
        let (Some(matrix), Ok(copy)) = (&self.matrix, workspace::matrix_in(folder)) else {
            return true;
        };
        let ids = |path: &Path| {
            Matrix::read(path).map_or(Vec::new(), |table| MatrixOutline::of(&table, folder).ids)
        };
        let (new, old): (HashSet<Tokens>, _) =
            (ids(&base.join(matrix)).into_iter().collect(), ids(&copy));
        let is_from_elsewhere = MatrixSource::beside(&copy)
            .and_then(|source| source.folder)
            .is_some_and(|from| from != MatrixSource::folder_of(matrix));
        old.is_empty()
            || new.is_empty()
            || (!is_from_elsewhere && old.iter().any(|id| new.contains(id)))
    }

    /// A series that the user has renamed is known by the recordings that it holds. `taken` are the
    /// folders of the other matrices.
    fn place(&self, raw: &Path, base: &Path, shares_root: bool, taken: &[PathBuf]) -> PathBuf {
        let mut names: Vec<String> = self
            .root
            .iter()
            .map(|part| part.to_string_lossy().into_owned())
            .collect();
        names.retain(|name| {
            !Tokens::of(name).is_impersonal() || name.contains(|c: char| c.is_ascii_digit())
        });
        if shares_root && let Some(matrix) = &self.matrix {
            names.extend(parts(matrix).pop());
        }
        let usual = raw.join(if names.is_empty() {
            FIRST_SERIES.into()
        } else {
            names.join("-")
        });
        let holds_a_copy = |folder: &PathBuf| {
            self.recordings.iter().any(|file| {
                let copy = folder.join(file.strip_prefix(&self.root).unwrap_or(file));
                copy.is_file() && is_same(&base.join(file), &copy)
            })
        };
        // The copy of another of the lab's folders may have the same file names.
        let is_of_other =
            |folder: &PathBuf| base.join(folder.file_name().unwrap_or_default()).is_dir();
        let is_free = |folder: &PathBuf| self.matrix.is_none() || !taken.contains(folder);
        let fits = |folder: &PathBuf| {
            is_free(folder) && (holds_a_copy(folder) || self.may_continue(folder, base))
        };
        if usual.is_dir() && fits(&usual) {
            return usual;
        }
        let renamed = source::entries(raw)
            .unwrap_or_default()
            .into_iter()
            .find(|folder| is_free(folder) && !is_of_other(folder) && holds_a_copy(folder));
        let own_name = self
            .matrix
            .iter()
            .flat_map(|matrix| parts(matrix))
            .next()
            .unwrap_or(FIRST_SERIES.into());
        let numbered = (2..).map(|number| format!("{own_name}-{number}"));
        let others = std::iter::once(own_name.clone())
            .chain(numbered)
            .map(|name| raw.join(name));
        renamed
            .or_else(|| std::iter::once(usual.clone()).chain(others).find(fits))
            .unwrap_or(usual)
    }
}

/// Kept beside a matrix that is a copy.
pub struct MatrixSource {
    /// Of the original, when it was copied.
    pub hash: String,
    /// The lab's folder that it lay in. Format 1 gave none.
    pub folder: Option<String>,
}

impl MatrixSource {
    pub const FILE_NAME: &str = ".bogie-origin";

    pub fn beside(copy: &Path) -> Option<Self> {
        let text = std::fs::read_to_string(copy.with_file_name(Self::FILE_NAME)).ok()?;
        let mut lines = text.split('\n').map(String::from);
        Some(Self {
            hash: lines.next()?,
            folder: lines.next(),
        })
    }

    fn folder_of(matrix: &Path) -> String {
        workspace::relative(Path::new(""), matrix.parent().unwrap_or(Path::new("")))
    }

    /// `matrix` is from `base`.
    pub fn text(base: &Path, matrix: &Path) -> String {
        format!(
            "{}\n{}",
            source::hash(&base.join(matrix)).unwrap_or_default(),
            Self::folder_of(matrix)
        )
    }
}

pub fn is_same(a: &Path, b: &Path) -> bool {
    let length = |path: &Path| path.metadata().map(|file| file.len()).ok();
    length(a) == length(b) && source::hash(a) == source::hash(b)
}
