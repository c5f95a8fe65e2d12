//! A series of tests as the user describes it: the matrix, `series.toml`, and where the files lie.

pub mod adoption;
pub mod calibration;
mod cell;
pub mod chosen_figure;
mod columns;
pub mod draft;
pub mod example;
mod finder;
mod heading;
mod label;
mod layout;
mod levels;
mod marks;
mod meaning;
mod naming;
mod outcome;
mod outline;
mod parameter;
pub mod photographs;
mod plan;
pub mod review;
mod rivals;
mod row;
mod rows;
pub mod settings;
pub mod signature;
mod status;
mod table;
pub mod tree;
mod twins;
mod words;
pub mod workspace;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use columns::ColumnUse;
pub use marks::{MarkName, Marks};
pub use outcome::PostOutcome;
pub use parameter::{NameIndex, Parameter, Value};
pub use plan::{Check, Published, RecorderPlan, TestPlan, TrackPlan};
pub use settings::Settings;
pub use status::Status;
pub use words::{describes_the_post, parameter_key};

use serde::Serialize;

use crate::error::{Error, Result};
use crate::files::safe_names;
use crate::ingest::source;
use crate::reduce::DEFAULT_STATIONS;
use crate::text::{quoted, suggest};
use crate::units::System;
use crate::warning::{Code, Warning};
use columns::Columns;
use naming::Tokens;
use table::Matrix;

#[derive(Clone, Debug, Serialize)]
pub struct SeriesPlan {
    pub name: String,
    pub folder: PathBuf,
    pub settings: Settings,
    pub stations: Vec<f64>,
    pub parameters: Vec<Parameter>,
    pub columns: Vec<ColumnUse>,
    pub tests: Vec<TestPlan>,
    /// The units of `series.toml`, or else of the matrix.
    pub system: System,
    pub warnings: Vec<Warning>,
    /// The matrix, the settings and the review.
    pub inputs: Vec<Input>,
    /// Of its load curves for LS-DYNA.
    pub first_curve_id: u32,
    /// Those of the whole matrix, whichever tests are kept.
    #[serde(skip)]
    ids: HashSet<Tokens>,
}

/// A file that was read, relative to the series' folder.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Input {
    pub file: String,
    pub blake3: String,
}

impl SeriesPlan {
    /// `path` is a series' folder or a matrix file.
    pub fn load(path: &Path) -> Result<Self> {
        let (folder, matrix) = if path.is_dir() {
            (path.to_path_buf(), workspace::matrix_in(path)?)
        } else {
            (
                path.parent().unwrap_or(Path::new("")).to_path_buf(),
                path.to_path_buf(),
            )
        };
        // Hashed before they are read, so that an edit in between is noticed by the next run.
        let input = |path: &Path| {
            Some(Input {
                file: workspace::file_name(path),
                blake3: source::hash(path)?,
            })
        };
        let inputs = [
            input(&matrix),
            input(&workspace::resolve(&folder, settings::FILE_NAME)),
            input(&review::path_in(&folder)),
        ]
        .into_iter()
        .flatten()
        .collect();
        let settings = Settings::read(&folder)?;
        let table = Matrix::read(&matrix).map_err(|error| error.in_file(&matrix))?;
        let mut warnings: Vec<Warning> = table
            .notes
            .iter()
            .map(|note| Warning::new(Code::Matrix, note))
            .collect();
        let columns = Columns::classify(&table, &settings, &mut warnings)
            .map_err(|error| error.in_file(&matrix))?;
        let stations = stations(&settings, &columns);
        let finder = finder::Finder::new(&folder, table.rows.iter().map(|row| table.id(row)))?;
        let context = row::RowContext {
            table: &table,
            columns: &columns,
            settings: &settings,
            stations: &stations,
            folder: &folder,
            finder: &finder,
            matrix: &matrix,
        };
        let mut tests = plan::from_rows(&context, &mut warnings);
        warnings.extend(
            finder
                .unsearched()
                .iter()
                .map(|limit| Warning::new(Code::Matrix, limit)),
        );
        // Another table in the same folder is not the series that was reviewed.
        if workspace::is_matrix(&matrix) {
            review::apply(&review::read(&folder)?, &mut tests, &mut warnings);
        }
        warnings.extend(twins::doubt(&mut tests, &folder));
        if tests.is_empty() {
            warnings.push(Warning::new(Code::Matrix, "The matrix lists no test. Add a row for each, or put the recordings beside it and let 'bogie init' list them."));
        }
        let system = settings
            .units
            .and_then(settings::Units::system)
            .unwrap_or_else(|| columns.system(&table));
        let parameters = columns
            .parameters
            .into_iter()
            .map(|(_, parameter)| parameter)
            .collect();
        let series = Self {
            name: name(&folder, &matrix),
            first_curve_id: workspace::first_curve_id(&folder),
            folder,
            settings,
            stations,
            parameters,
            columns: columns.uses,
            ids: tests.iter().map(|plan| Tokens::of(&plan.id)).collect(),
            tests,
            system,
            warnings,
            inputs,
        };
        series.check_named_parameters()?;
        Ok(series)
    }

    /// The deflections between which the sustained force is taken.
    pub fn sustained(&self) -> [f64; 2] {
        sustained(&self.settings, &self.stations)
    }

    /// The one system of units that the command or else the settings ask for, if they do.
    pub fn system_chosen(&self, by_command: Option<System>) -> Option<System> {
        by_command.or(self.settings.units.and_then(settings::Units::system))
    }

    pub fn of_one(test: TestPlan, folder: PathBuf, stations: Vec<f64>, system: System) -> Self {
        let name = test.id.clone();
        let settings = Settings::default();
        Self {
            name,
            folder,
            settings,
            stations,
            parameters: Vec::new(),
            columns: Vec::new(),
            tests: vec![test],
            system,
            warnings: Vec::new(),
            inputs: Vec::new(),
            first_curve_id: 1,
            ids: HashSet::new(),
        }
    }

    /// The matrix, the settings, and every file that a row names.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> = self
            .inputs
            .iter()
            .map(|input| self.folder.join(&input.file))
            .collect();
        for plan in &self.tests {
            for recorder in &plan.recorders {
                files.push(recorder.file.clone());
                files.extend(recorder.trap_file.clone());
            }
            files.extend(plan.track.iter().map(|track| track.file.clone()));
            files.extend(plan.simulation.clone());
        }
        files.extend(
            photographs::of(self)
                .into_iter()
                .flatten()
                .map(|photograph| photograph.path),
        );
        files.extend(self.settings.template.clone());
        files
    }

    /// A warning if the id that a test's file states is another test's: one of the matrix, or the
    /// test's own with another number.
    pub fn other_test(&self, id: &str, file: &str, stated: Option<&str>) -> Option<Warning> {
        let stated = stated?;
        let message = format!(
            "The file {} says that it is of test {}. Check that the files were not swapped.",
            quoted(file),
            quoted(stated)
        );
        let is_numbered_alike =
            plan::id_form(id) == plan::id_form(stated) && id.contains(char::is_alphabetic);
        let is_known = is_numbered_alike || self.ids.contains(&Tokens::of(stated));
        (is_known && Tokens::of(id) != Tokens::of(stated))
            .then(|| Warning::doubtful(Code::OtherTest, message))
    }

    /// The name of each test's files.
    pub fn stems(&self) -> Vec<String> {
        let ids: Vec<&String> = self.tests.iter().map(|plan| &plan.id).collect();
        safe_names(&ids)
    }

    /// With only the test of this id, or else the tests of the group of this name.
    pub fn restricted_to(mut self, name: &str) -> Result<Self> {
        let is_in_group = |plan: &TestPlan| plan.group.as_deref() == Some(name);
        if self.tests.iter().any(|plan| plan.id == name) {
            self.tests.retain(|plan| plan.id == name);
        } else if self.tests.iter().any(is_in_group) {
            self.tests.retain(is_in_group);
        } else {
            let names = self
                .tests
                .iter()
                .flat_map(|plan| std::iter::once(&plan.id).chain(&plan.group));
            return Err(Error::new(
                format!("there is no test or group {}", quoted(name)),
                suggest::choose_from(name, names.map(String::as_str)),
            ));
        }
        Ok(self)
    }

    pub fn check_not_among<'a>(&self, mut others: impl Iterator<Item = &'a Self>) -> Result<()> {
        let place = |series: &Self| series.folder.join(".").canonicalize().ok();
        if others.any(|other| self.inputs == other.inputs && place(self) == place(other)) {
            return Err(Error::usage(
                "this series is named twice, so its tests would count double",
                "Name it once",
            ));
        }
        Ok(())
    }

    pub fn title(&self) -> &str {
        self.settings.title.as_deref().unwrap_or(&self.name)
    }

    fn check_named_parameters(&self) -> Result<()> {
        let known = || {
            self.parameters
                .iter()
                .map(|parameter| parameter.name.as_str())
                .chain(["mass", "speed"])
        };
        for name in self
            .settings
            .factors
            .iter()
            .flatten()
            .chain(self.settings.order.keys())
        {
            if !known().any(|known| parameter_key(known) == parameter_key(name)) {
                let error = Error::new(
                    format!("the matrix has no parameter {}", quoted(name)),
                    suggest::choose_from(name, known()),
                );
                return Err(error.in_file(&self.folder.join(settings::FILE_NAME)));
            }
        }
        Ok(())
    }
}

/// The stations of the settings, and any others at which the matrix gives results.
fn stations(settings: &Settings, columns: &Columns) -> Vec<f64> {
    let mut stations = settings
        .stations
        .clone()
        .unwrap_or_else(|| DEFAULT_STATIONS.to_vec());
    for station in columns.result_stations() {
        if !stations.iter().any(|known| same_station(*known, station)) {
            stations.push(station);
        }
    }
    stations.sort_by(f64::total_cmp);
    stations.dedup_by(|a, b| same_station(*a, *b));
    stations
}

/// 15 in. and 381 mm are one station.
/// Where the settings are silent, 250 and 500 mm serve as well as 10 and 20 in.
fn sustained(settings: &Settings, stations: &[f64]) -> [f64; 2] {
    const NEAR: f64 = 0.02;
    let listed = |usual: f64| {
        let distance = |at: &f64| (at / usual - 1.0).abs();
        let near = stations.iter().copied().filter(|at| distance(at) < NEAR);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(usual)
    };
    settings
        .trends
        .sustained
        .unwrap_or(crate::reduce::DEFAULT_SUSTAINED.map(listed))
}

pub fn same_station(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-6
}

/// The folder's name, or the matrix file's if it has one of its own.
fn name(folder: &Path, matrix: &Path) -> String {
    let stem = matrix.file_stem().unwrap_or_default().to_string_lossy();
    let folder_name = folder.file_name().map(Into::into).or_else(|| {
        folder
            .join(".")
            .canonicalize()
            .ok()?
            .file_name()
            .map(std::ffi::OsString::from)
    });
    match folder_name {
        Some(name) if stem.eq_ignore_ascii_case("tests") => name.to_string_lossy().into_owned(),
        _ => stem.into_owned(),
    }
}
