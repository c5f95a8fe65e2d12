//! One row of the matrix, read into a plan.

use std::path::{Path, PathBuf};

use super::columns::{Columns, MatrixColumn, SETTINGS};
use super::table::{Matrix, MatrixRow};
use super::{Check, Published, RecorderPlan, Settings, Status, TestPlan, same_station, workspace};
use crate::error::{Error, Result};
use crate::reduce::{Setup, Sign, Station};
use crate::text::quoted;
use crate::units::{Kind, Quantity};

pub struct RowContext<'a> {
    pub table: &'a Matrix,
    pub columns: &'a Columns,
    pub settings: &'a Settings,
    pub stations: &'a [f64],
    pub folder: &'a Path,
    /// What the folder holds.
    pub files: &'a [PathBuf],
    pub matrix: &'a Path,
}

pub struct RowReader<'a> {
    pub context: &'a RowContext<'a>,
    pub row: &'a MatrixRow,
}

impl RowReader<'_> {
    pub fn id(&self) -> String {
        self.text("test")
            .unwrap_or_else(|| format!("line {}", self.row.line))
    }

    /// Fills in as much as can be read, so that a failed test still shows its set-up.
    pub fn fill(&self, plan: &mut TestPlan) -> Result<()> {
        self.check_shape()?;
        plan.group = self.text("group");
        plan.note = self.text("note");
        plan.date = self.text("date");
        for ((column, parameter), value) in
            self.context.columns.parameters.iter().zip(&mut plan.values)
        {
            *value = parameter
                .value(self.context.table, self.row, column)
                .map_err(|error| self.blame(column, error))?;
        }
        plan.status = self.parsed("status", Status::parse)?.unwrap_or_default();
        plan.checks = self.parsed("checks", Check::parse_all)?.unwrap_or_default();
        plan.photos = self
            .text("photo")
            .iter()
            .flat_map(|names| names.split([';', '|']))
            .map(|name| self.resolve(name.trim()))
            .collect();
        plan.simulation = self.path("simulation");
        plan.options = SETTINGS
            .into_iter()
            .filter_map(|column| Some((column.trim_start_matches("bogie."), self.text(column)?)))
            .collect();
        let setup = self.setup()?;
        plan.mass = setup.mass_kg;
        plan.speed = setup.speed_m_s;
        plan.published = self.published()?;
        if matches!(plan.status, Status::NotRun | Status::NoData) {
            return Ok(());
        }
        let file = match self.path("file") {
            Some(file) => Some(file).filter(|file| plan.status == Status::Ok || file.exists()),
            None => workspace::recording_named(
                self.context.files,
                &plan.id,
                self.text("recorder").as_deref(),
            )?,
        };
        match file {
            Some(file) => plan.recorders.push(self.recorder(file, setup)),
            None if plan.published.is_some() || plan.status != Status::Ok => {}
            None => return Err(workspace::no_recording(self.context.files, &plan.id)),
        }
        Ok(())
    }

    /// A second recorder rides on the same bogie, so it shares the first row's mass and speed.
    pub fn add_recorder(&self, plan: &mut TestPlan, first_line: usize) -> Result<()> {
        self.check_shape()?;
        let name = self.text("recorder");
        if name.is_none() || plan.recorders.iter().any(|recorder| recorder.name == name) {
            return Err(Error::new(
                format!("test {} is already on line {first_line}", quoted(&plan.id)),
                "Give each test its own id or, for two recorders on one bogie, each row its own name in a 'recorder' column",
            ));
        }
        let status = self.parsed("status", Status::parse)?.unwrap_or_default();
        if plan.recorders.is_empty() || (status != Status::Ok && status != plan.status) {
            return Ok(());
        }
        let file = match self.path("file") {
            Some(file) => Some(file),
            None => workspace::recording_named(self.context.files, &plan.id, name.as_deref())?,
        };
        let file = file.ok_or_else(|| workspace::no_recording(self.context.files, &plan.id))?;
        plan.recorders.push(self.recorder(file, self.setup()?));
        Ok(())
    }

    fn check_shape(&self) -> Result<()> {
        if let Some(width) = self.row.overflow {
            let cause =
                format!("the row has {width} cells, which is more than the header has names");
            return Err(Error::new(
                cause,
                "Put quotes around any cell that holds a comma, or name the extra column",
            ));
        }
        self.text("test").map(|_| ()).ok_or_else(|| {
            Error::new(
                "the row has no test id",
                "Give it one, or start the row with # to make it a comment",
            )
        })
    }

    fn recorder(&self, file: PathBuf, setup: Setup) -> RecorderPlan {
        RecorderPlan {
            name: self.text("recorder"),
            file,
            trap_file: self.path("trap file"),
            setup,
        }
    }

    fn setup(&self) -> Result<Setup> {
        let positive = |field, kind| self.quantity(field, |quantity| quantity.positive(kind));
        let signed = |field, kind| self.quantity(field, |quantity| quantity.to(kind));
        Ok(Setup {
            mass_kg: positive("mass", Kind::Mass)?,
            speed_m_s: positive("speed", Kind::Speed)?,
            channel: self.text("channel"),
            unit: self.text("unit"),
            sample_rate_hz: positive("sample rate", Kind::Frequency)?,
            sensitivity: self.quantity("sensitivity", Ok)?,
            sign: self.parsed("sign", Sign::parse)?,
            offset_m_s2: signed("offset", Kind::Acceleration)?,
            contact_s: signed("contact", Kind::Time)?,
            contact_channel: self.text("bogie.contact channel"),
            end_s: signed("end", Kind::Time)?,
            duration_s: positive("bogie.duration", Kind::Time)?,
            trap_channel: self.text("trap channel"),
            trap_spacing_m: positive("trap spacing", Kind::Length)?,
            method: self.context.settings.method,
            stations_m: self.context.stations.to_vec(),
            tolerances: self.context.settings.tolerances,
        })
    }

    fn published(&self) -> Result<Option<Published>> {
        let mut stations: Vec<Station> = self
            .context
            .stations
            .iter()
            .map(|at| Station {
                deflection_m: *at,
                ..Station::default()
            })
            .collect();
        for (kind, at, column) in &self.context.columns.results {
            let value = self.in_column(column, |quantity| quantity.to(*kind))?;
            let Some((station, value)) = stations
                .iter_mut()
                .find(|station| same_station(station.deflection_m, *at))
                .zip(value)
            else {
                continue;
            };
            if *kind == Kind::Force {
                station.average_force_n = Some(value);
                station.energy_j.get_or_insert(value * at);
            } else {
                station.energy_j = Some(value);
                station.average_force_n.get_or_insert(value / at);
            }
        }
        let total = |field, kind| self.quantity(field, |quantity| quantity.to(kind));
        let peak_force = total("peak force", Kind::Force)?;
        let max_deflection = total("max deflection", Kind::Length)?;
        let energy = total("energy", Kind::Energy)?;
        let any = peak_force.or(max_deflection).or(energy).is_some()
            || stations.iter().any(|station| station.energy_j.is_some());
        Ok(if any {
            Some(Published {
                stations,
                peak_force,
                max_deflection,
                energy,
            })
        } else {
            None
        })
    }

    fn text(&self, field: &str) -> Option<String> {
        self.context
            .table
            .text(self.row, self.context.columns.field(field)?.index)
            .map(String::from)
    }

    fn path(&self, field: &str) -> Option<PathBuf> {
        self.text(field).map(|name| self.resolve(&name))
    }

    fn resolve(&self, name: &str) -> PathBuf {
        workspace::resolve(self.context.folder, name)
    }

    fn parsed<T>(&self, field: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        self.text(field)
            .map(|text| parse(&text).map_err(|error| error.at(format!("column '{field}'"))))
            .transpose()
    }

    fn quantity<T>(
        &self,
        field: &str,
        convert: impl Fn(Quantity) -> Result<T>,
    ) -> Result<Option<T>> {
        self.context
            .columns
            .field(field)
            .map_or(Ok(None), |column| self.in_column(column, convert))
    }

    fn in_column<T>(
        &self,
        column: &MatrixColumn,
        convert: impl Fn(Quantity) -> Result<T>,
    ) -> Result<Option<T>> {
        let quantity = self
            .context
            .table
            .quantity(self.row, column.index, column.unit.as_deref());
        quantity
            .and_then(|quantity| quantity.map(convert).transpose())
            .map_err(|error| self.blame(column, error))
    }

    fn blame(&self, column: &MatrixColumn, error: Error) -> Error {
        error.at(format!(
            "column {}",
            quoted(&self.context.table.header[column.index])
        ))
    }
}
