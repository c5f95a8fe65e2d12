//! Starting a workspace, and adopting what is new. The lab's own files are copied, and never changed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::design;
use crate::error::{Error, Result};
use crate::ingest::{self, source};
use crate::series::adoption::{self, AdoptedSeries, Adoption, FIRST_SERIES, MatrixSource, is_same};
use crate::series::draft::{self, Draft};
use crate::series::tree::Tree;
use crate::series::workspace::{self, RAW};
use crate::series::{SeriesPlan, example, settings};
use crate::store::aside::{AsideReason, SetAside};
use crate::store::atomic;
use crate::text::listed;
use crate::units::System;
use crate::warning::{Code, Warning};

#[derive(Default)]
pub struct Started {
    pub workspace: PathBuf,
    pub created: Vec<PathBuf>,
    pub kept: Vec<PathBuf>,
    pub series: Vec<StartedSeries>,
    /// Files that are no recording, or that were made from one.
    pub passed_over: Vec<PathBuf>,
    /// Files that look like recordings but cannot be read.
    pub unreadable: Vec<Error>,
    /// Why a series was left as it was.
    pub refusals: Vec<Error>,
    pub warnings: Vec<Warning>,
}

pub struct StartedSeries {
    pub matrix: PathBuf,
    pub origin: MatrixOrigin,
    /// As `run` will read it.
    pub plan: Result<SeriesPlan>,
    /// Recordings that have no row, and could not be given one.
    pub unlisted: Vec<PathBuf>,
}

pub enum MatrixOrigin {
    Drafted { recordings: usize },
    Extended { recordings: usize },
    CopyOf(PathBuf),
    Kept,
}

pub fn with_examples(folder: &Path) -> Result<Started> {
    let mut started = Started::new(folder);
    let root = started.workspace.clone();
    for (name, bytes) in example::files() {
        started.write_new(&root.join(name), &bytes)?;
    }
    for (name, text) in design::EXAMPLES {
        started.write_new(&root.join(name), text.as_bytes())?;
    }
    Ok(started)
}

/// A drafted matrix is in the units of `system`.
pub fn from_recordings(folder: &Path, system: System) -> Result<Started> {
    let mut started = Started::new(folder);
    let root = started.workspace.clone();
    let raw = root.join(RAW);
    create_folder(&raw)?;
    let mut bases = vec![root.clone()];
    if subfolders(&raw)?.is_empty() {
        bases.push(raw.clone());
    }
    let adoptions = bases
        .iter()
        .map(|base| Adoption::of(&root, base))
        .collect::<Result<Vec<_>>>()?;
    let mut copied_matrices = Vec::new();
    for (base, adoption) in bases.iter().zip(adoptions) {
        for series in &adoption.series {
            if let Some(error) = mixed_days(base, series) {
                started.refusals.push(error);
                continue;
            }
            started.adopt(base, series)?;
            if let Some(matrix) = &series.matrix
                && started.adopt_matrix(base, matrix, &series.folder)?
            {
                copied_matrices.push((series.folder.clone(), base.join(matrix)));
            }
        }
        for path in &adoption.unmatched_matrices {
            let message = format!(
                "{} looks like a test matrix, but was not used: none of its ids is in a recording's name, or another matrix fits better. To use it, rename it to tests.csv or tests.xlsx, and name the recordings in a 'file' column.",
                base.join(path).display()
            );
            started.warnings.push(Warning::new(Code::Matrix, message));
        }
        started.passed_over.extend(adoption.passed_over);
    }
    if subfolders(&raw)?.is_empty() {
        create_folder(&raw.join(FIRST_SERIES))?;
    }
    for folder in subfolders(&raw)? {
        let copied = copied_matrices.iter().find(|(target, _)| *target == folder);
        started.list_tests(&folder, copied.map(|(_, matrix)| matrix.clone()), system)?;
    }
    started.warnings.extend(left_outside(&root));
    Ok(started)
}

/// A new matrix must not come to lie beside the old copy of a file that has changed with it.
fn mixed_days(base: &Path, series: &AdoptedSeries) -> Option<Error> {
    let matrix = base.join(series.matrix.as_ref()?);
    if workspace::matrix_in(&series.folder)
        .is_ok_and(|copy| !is_blank(&copy) && !supersedes(&matrix, &copy))
    {
        return None;
    }
    let mut changed = files_to_copy(base, series);
    changed.retain(|file| {
        let copy = series.copy_of(file);
        !file.ends_with(settings::FILE_NAME) && copy.exists() && !is_same(&base.join(file), &copy)
    });
    let copies = listed(
        changed
            .iter()
            .map(|file| workspace::relative(base, &series.copy_of(file))),
    );
    (!changed.is_empty()).then(|| {
        Error::new(
            format!("it has changed, and so have the originals of {copies}. A recording in raw is never replaced, so nothing of this series was adopted"),
            "If the new files are the right ones, move those copies out of the workspace and run 'bogie init' again; if they are other tests, give them ids of their own",
        )
        .in_file(&matrix)
    })
}

fn files_to_copy(base: &Path, series: &AdoptedSeries) -> Vec<PathBuf> {
    let of_recordings = series
        .recordings
        .iter()
        .flat_map(|recording| files_of(base, recording));
    of_recordings.chain(series.extras.iter().cloned()).collect()
}

/// Recordings and matrices outside `raw/` that are not what `run` reduces.
pub fn left_outside(workspace: &Path) -> Vec<Warning> {
    let Ok(adoption) = Adoption::of(workspace, workspace) else {
        return Vec::new();
    };
    let shown = |path: &Path| workspace::relative(workspace, path);
    let mut new = Vec::new();
    let mut warnings = adoption.unsearched.clone();
    for series in &adoption.series {
        for recording in &series.recordings {
            let copy = series.copy_of(recording);
            let differs = |file: &PathBuf| !is_same(&workspace.join(file), &series.copy_of(file));
            if !copy.exists() {
                new.push(shown(recording));
            } else if files_of(workspace, recording).iter().any(differs) {
                warnings.push(format!("{} differs from its copy {}, which is what is reduced. If it is the right one, delete the copy and run 'bogie init'; if not, move it out of the workspace.", shown(recording), shown(&copy)));
            }
        }
        if let Some(matrix) = &series.matrix
            && let Ok(copy) = workspace::matrix_in(&series.folder)
            && supersedes(&workspace.join(matrix), &copy)
        {
            warnings.push(format!("{} has changed since it was copied to {}, which is what is read. Run 'bogie init' to take it up.", shown(matrix), shown(&copy)));
        }
    }
    if !new.is_empty() {
        warnings.insert(
            0,
            format!(
                "Outside raw, and so not reduced: {}. Run 'bogie init' to adopt what is new.",
                listed(new)
            ),
        );
    }
    warnings
        .into_iter()
        .map(|message| Warning::new(Code::OutsideRaw, message))
        .collect()
}

/// A recording's own file and those that belong to it, from `base`.
fn files_of(base: &Path, recording: &Path) -> Vec<PathBuf> {
    let whole = base.join(recording);
    let mut files = ingest::companions(&whole);
    files.push(whole);
    files.retain(|file| file.is_file());
    let mut files: Vec<PathBuf> = files
        .iter()
        .filter_map(|file| Some(file.strip_prefix(base).ok()?.into()))
        .collect();
    files.sort();
    files.dedup();
    files
}

/// Keeps earlier copies of the lab's matrix. A name that starts so is never searched.
const SUPERSEDED: &str = "~superseded";

fn hash_when_copied(copy: &Path) -> Option<String> {
    MatrixSource::beside(copy).map(|source| source.hash)
}

/// The lab may work on the copy, but a change to its own matrix must not go unnoticed.
fn supersedes(original: &Path, copy: &Path) -> bool {
    if is_same(original, copy) {
        return false;
    }
    let saved = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    match hash_when_copied(copy) {
        Some(hash) => source::hash(original) != Some(hash),
        None => saved(original) > saved(copy),
    }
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
    // The path is shown to the user, so on Windows it must not take the form \\?\C:\…
    let folder = if cfg!(windows) {
        std::path::absolute(folder)
    } else {
        folder.canonicalize()
    };
    let folder = folder.ok()?;
    let raw = folder.parent()?;
    if raw.file_name()? != RAW {
        return None;
    }
    raw.parent().map(Into::into)
}

/// A matrix with no rows holds nothing of the user's, so it may be drafted again.
fn is_blank(matrix: &Path) -> bool {
    let empty = Draft::of(Path::new(""), &[]);
    fs::read(matrix)
        .is_ok_and(|bytes| bytes == empty.to_csv(System::Us) || bytes == empty.to_csv(System::Si))
}

fn matrices_in(folder: &Path) -> Vec<PathBuf> {
    let mut entries = source::entries(folder).unwrap_or_default();
    entries.retain(|path| workspace::is_matrix(path));
    entries
}

impl Started {
    fn new(folder: &Path) -> Self {
        Self {
            workspace: enclosing_workspace(folder).unwrap_or(folder.into()),
            ..Self::default()
        }
    }

    fn write_new(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path.exists() {
            self.kept.push(path.into());
            return Ok(());
        }
        self.created.push(path.into());
        atomic::write(path, bytes)
    }

    fn copy_new(&mut self, from: &Path, to: &Path) -> Result<()> {
        if to.symlink_metadata().is_ok() {
            self.kept.push(to.into());
            return Ok(());
        }
        match fs::File::open(from) {
            Ok(file) => {
                self.created.push(to.into());
                atomic::write_from(to, file)
            }
            Err(error) => {
                self.unreadable.push(Error::reading(from, &error));
                Ok(())
            }
        }
    }

    fn adopt(&mut self, base: &Path, series: &AdoptedSeries) -> Result<()> {
        for file in files_to_copy(base, series) {
            self.copy_new(&base.join(&file), &series.copy_of(&file))?;
        }
        Ok(())
    }

    /// `matrix` is from `base`. Says whether the series' matrix is now a copy of it.
    fn adopt_matrix(&mut self, base: &Path, matrix: &Path, folder: &Path) -> Result<bool> {
        let original = &base.join(matrix);
        for copy in matrices_in(folder) {
            let is_unedited =
                hash_when_copied(&copy).is_some_and(|hash| source::hash(&copy) == Some(hash));
            if copy.is_symlink() || !(is_blank(&copy) || supersedes(original, &copy)) {
                return Ok(is_same(original, &copy));
            } else if is_blank(&copy) {
                fs::remove_file(&copy).map_err(|error| Error::writing(&copy, &error))?;
            } else if is_unedited {
                create_folder(&folder.join(SUPERSEDED))?;
                SetAside::rename_into(&copy, &folder.join(SUPERSEDED), AsideReason::Superseded)?;
            } else {
                self.warnings
                    .push(SetAside::rename(&copy, AsideReason::Superseded)?.warning());
            }
        }
        self.copy_new(original, &folder.join(adoption::matrix_name(original)))?;
        atomic::write(
            &folder.join(MatrixSource::FILE_NAME),
            MatrixSource::text(base, matrix).as_bytes(),
        )?;
        Ok(true)
    }

    /// Gives a series its matrix if it has none, and rows for new recordings if it can take them.
    fn list_tests(
        &mut self,
        folder: &Path,
        mut copy_of: Option<PathBuf>,
        system: System,
    ) -> Result<()> {
        let own_matrix = || matrices_in(folder).into_iter().find(|path| !is_blank(path));
        let tree = Tree::of(folder);
        self.warnings.extend(
            tree.unsearched
                .iter()
                .map(|limit| Warning::new(Code::Matrix, limit)),
        );
        if own_matrix().is_none()
            && let Some(original) = adoption::matrix_in(folder, &tree)?
        {
            self.adopt_matrix(folder, &original, folder)?;
            copy_of = Some(folder.join(original));
        }
        let matrix = own_matrix().unwrap_or(folder.join("tests.csv"));
        let origin = if own_matrix().is_none() {
            let draft = Draft::of(folder, &tree.recordings);
            atomic::write_through_link(&matrix, &draft.to_csv(system))?;
            self.created.push(matrix.clone());
            let recordings = draft.recordings();
            self.unreadable.extend(draft.unreadable);
            MatrixOrigin::Drafted { recordings }
        } else if let Some(original) = copy_of {
            // Rows added to a copy would be lost with the lab's next change.
            MatrixOrigin::CopyOf(original)
        } else {
            self.add_rows(folder, &matrix)?
        };
        let plan = SeriesPlan::load(folder);
        let unlisted = plan.as_ref().map_or(Vec::new(), draft::unlisted);
        self.series.push(StartedSeries {
            matrix,
            origin,
            plan,
            unlisted,
        });
        Ok(())
    }

    fn add_rows(&mut self, folder: &Path, matrix: &Path) -> Result<MatrixOrigin> {
        let unlisted = SeriesPlan::load(folder).map_or(Vec::new(), |plan| draft::unlisted(&plan));
        let draft = Draft::of(folder, &unlisted);
        let recordings = draft.recordings();
        let extended = draft.appended_to(matrix);
        self.unreadable.extend(draft.unreadable);
        match extended {
            Some(bytes) if recordings > 0 => {
                atomic::write_through_link(matrix, &bytes)?;
                Ok(MatrixOrigin::Extended { recordings })
            }
            _ => {
                self.kept.push(matrix.into());
                Ok(MatrixOrigin::Kept)
            }
        }
    }
}
