//! One row of the matrix, read into a plan.

use std::path::{Path, PathBuf};

use super::columns::{Columns, MatrixColumn};
use super::finder::Finder;
use super::meaning::{self, SETTINGS};
use super::table::{Matrix, MatrixRow};
use super::words::Words;
use super::{
    Check, Marks, PostOutcome, Published, RecorderPlan, Settings, Status, TestPlan, TrackPlan,
    Value, calibration, cell, same_station, workspace,
};
use crate::error::{Error, Result};
use crate::reduce::evidence::TrackRequest;
use crate::reduce::{Setup, Sign, Station, TargetSpeed};
use crate::text::quoted;
use crate::units::{Kind, Quantity};
use crate::warning::{Code, Warning};

/// Values within this share of each other are one value, rounded or in other units.
const SAME: f64 = 0.002;

/// A lab's lightest bogie is about a third of its heaviest; a post is far lighter.
const LEAST_SHARE_OF_DEFAULT: f64 = 0.2;

/// The share by which a test may miss its target speed, unless the settings say otherwise.
const SPEED_TOLERANCE: f64 = 0.10;

pub struct RowContext<'a> {
    pub table: &'a Matrix,
    pub columns: &'a Columns,
    pub settings: &'a Settings,
    pub stations: &'a [f64],
    pub folder: &'a Path,
    pub finder: &'a Finder<'a>,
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
        plan.group = self
            .text("group")
            .filter(|name| !["-", "–", "—"].contains(&name.as_str()));
        let notes: Vec<String> = self
            .text("note")
            .into_iter()
            .chain(self.row.footnotes.clone())
            .collect();
        plan.note = Some(notes.join("; ")).filter(|note| !note.is_empty());
        plan.date = self.text("date");
        self.fill_parameters(plan);
        plan.status = self.status(plan)?;
        plan.outcome = self.outcome(plan)?;
        plan.checks = self.parsed("checks", Check::parse_all)?.unwrap_or_default();
        plan.photos = self
            .text("photo")
            .iter()
            .flat_map(|names| names.split([';', '|']))
            .map(|name| self.resolve(name.trim()))
            .collect();
        plan.simulation = self.path("simulation");
        self.fill_evidence(plan);
        plan.options = SETTINGS
            .into_iter()
            .filter_map(|column| Some((column.trim_start_matches("bogie."), self.text(column)?)))
            .collect();
        plan.published = self.published(&mut plan.warnings);

        if matches!(plan.status, Status::NotRun | Status::NoData) {
            // Such a row is a plan, and may well be unfinished.
            let setup = self.setup().unwrap_or_default();
            plan.mass = setup.mass_kg;
            plan.speed = setup.speed_m_s;
            plan.warnings.clear();
            return Ok(());
        }
        let setup = self.setup()?;
        plan.mass = setup.mass_kg;
        plan.speed = setup.speed_m_s;
        for (field, kind) in [("mass", Kind::Mass), ("speed", Kind::Speed)] {
            plan.warnings
                .extend(self.field(field).and_then(|column| self.unknown(column)));
            self.default_beside_rival(field, kind).map_or(Ok(()), Err)?;
        }
        self.check_mass_against_default().map_or(Ok(()), Err)?;
        plan.recorders = self.recorders(plan, &setup)?;
        let needs_results =
            plan.status == Status::Ok && !plan.outcome.is_some_and(PostOutcome::is_failure);
        if plan.recorders.is_empty() && plan.published.is_none() && needs_results {
            return Err(self.context.finder.nothing_for(&plan.id));
        }
        Ok(())
    }

    /// The reduction needs no parameter, so a doubtful one is left empty and does not fail the test.
    fn fill_parameters(&self, plan: &mut TestPlan) {
        for ((column, parameter), value) in
            self.context.columns.parameters.iter().zip(&mut plan.values)
        {
            match parameter.value(self.context.table, self.row, column) {
                Ok(None) => plan.warnings.extend(self.unknown(column)),
                Ok(read) => *value = read,
                Err(error) => plan.warnings.push(self.left_empty(column, &error)),
            }
        }
    }

    fn status(&self, plan: &mut TestPlan) -> Result<Status> {
        match self.parsed("status", Status::parse)? {
            None => Ok(Status::Ok),
            Some(Some(status)) => Ok(status),
            Some(None) => {
                let written = quoted(&self.text("status").unwrap_or_default());
                plan.warnings.push(self.warning(format!("the status {written} is not known, so the test is kept out of trends. Write ok, yielded, fractured, excluded, not run or no data.")));
                Ok(Status::Excluded)
            }
        }
    }

    /// `bogie.outcome` settles it. Otherwise the worst that the status or a column says counts.
    fn outcome(&self, plan: &mut TestPlan) -> Result<Option<PostOutcome>> {
        const REMEDY: &str = "Write soil, yielded, fractured or stopped";
        let of_status = match plan.status {
            Status::Yielded => Some(PostOutcome::Yielded),
            Status::Fractured => Some(PostOutcome::Fractured),
            _ => None,
        };
        let parse = |text: &str| {
            PostOutcome::parse(text)
                .ok_or_else(|| Error::new(format!("{} is not an outcome", quoted(text)), REMEDY))
        };
        if let Some(given) = self.parsed("bogie.outcome", parse)? {
            return Ok(of_status.max(Some(given)));
        }
        let mut worst = of_status;
        for ((column, parameter), value) in self.context.columns.parameters.iter().zip(&plan.values)
        {
            if let Some(Value::Text(text)) = value
                && parameter.is_outcome()
            {
                let outcome = PostOutcome::parse(text);
                worst = worst.max(outcome);
                if outcome.is_none() {
                    plan.warnings.push(self.warning(format!(
                        "{} under {} does not say how the test ended. {REMEDY}.",
                        quoted(text),
                        quoted(&column.header)
                    )));
                }
            }
        }
        Ok(worst)
    }

    fn recorders(&self, test: &TestPlan, setup: &Setup) -> Result<Vec<RecorderPlan>> {
        let name = self.text("recorder");
        let plan = |name: Option<String>, file: PathBuf| RecorderPlan {
            name,
            file,
            trap_file: self.path("trap file"),
            setup: setup.clone(),
            marks: Marks::default(),
        };
        if let Some(file) = self.path("file") {
            let is_wanted = test.status == Status::Ok || file.exists();
            return Ok(if is_wanted {
                vec![plan(name, file)]
            } else {
                Vec::new()
            });
        }
        // A table of results may lie anywhere, above other people's files of the same names.
        let is_table_of_results =
            test.published.is_some() && !workspace::is_matrix(self.context.matrix);
        let mut found = if is_table_of_results {
            self.context
                .finder
                .beside_matrix(&test.id, name.as_deref())?
        } else {
            self.context.finder.find(&test.id, name.as_deref())?
        };
        let others = [
            self.path("trap file"),
            self.path("simulation"),
            self.path("bogie.track"),
        ];
        if found.len() > 1 {
            found.retain(|recording| {
                !others
                    .iter()
                    .flatten()
                    .any(|other| *other == recording.path)
            });
        }
        Ok(found
            .into_iter()
            .map(|recording| plan(name.clone().or(recording.recorder), recording.path))
            .collect())
    }

    /// A further recorder rides on the same bogie, so it shares the first row's mass.
    pub fn add_recorder(&self, plan: &mut TestPlan, first_row: &MatrixRow) -> Result<()> {
        self.check_shape()?;
        let name = self.text("recorder");
        if name.is_none() || plan.recorders.iter().any(|recorder| recorder.name == name) {
            return Err(Error::new(
                format!(
                    "test {} is already on line {}",
                    quoted(&plan.id),
                    first_row.line
                ),
                "Give each test its own id or, for two recorders on one bogie, each row its own name in a 'recorder' column",
            ));
        }
        let status = self
            .parsed("status", Status::parse)?
            .flatten()
            .unwrap_or_default();
        if plan.recorders.is_empty() || (status != Status::Ok && status != plan.status) {
            return Ok(());
        }
        self.fill_evidence(plan);
        let mut setup = self.setup()?;
        setup.mass_kg = plan.mass.or(setup.mass_kg);
        if !self.has_own("speed") && plan.speed.is_some() {
            setup.speed_m_s = plan.speed;
        }

        let first = RowReader {
            row: first_row,
            ..*self
        };
        let fields = ["mass", "speed"]
            .into_iter()
            .filter_map(|field| self.field(field));
        for column in fields.chain(
            self.context
                .columns
                .parameters
                .iter()
                .map(|(column, _)| column),
        ) {
            plan.warnings.extend(self.differs_from(&first, column));
        }
        let found = self.recorders(plan, &setup)?;
        if found.is_empty() {
            return Err(self.context.finder.nothing_for(&plan.id));
        }
        plan.recorders.extend(found);
        Ok(())
    }

    fn differs_from(&self, first: &Self, column: &MatrixColumn) -> Option<Warning> {
        let written = Matrix::cell(self.row, column);
        if cell::is_empty(written) {
            return None;
        }
        let table = self.context.table;
        let here = table.quantity(self.row, column).ok()??;
        let there = table.quantity(first.row, column).ok()??;
        if !differ(&here, &there) {
            return None;
        }
        Some(self.warning(format!(
        "the two recorders' rows differ in {}: {} here, and {} on line {}. That of the first is reported. Make them agree, or leave this one empty.",
        quoted(&column.header), typed(&here), typed(&there), first.row.line
    )))
    }

    /// A default must not win in silence over a column that could mean the same.
    fn default_beside_rival(&self, field: &str, kind: Kind) -> Option<Error> {
        let of_field = self.field(field)?;
        if self.has_own(field) {
            return None;
        }
        let default = self.context.table.quantity(self.row, of_field).ok()??;
        for (column, parameter) in &self.context.columns.parameters {
            if meaning::is_of_something_else(&parameter.name)
                || meaning::is_target_speed(&parameter.name)
                || cell::is_empty(Matrix::cell(self.row, column))
            {
                continue;
            }
            let Ok(Some(rival)) = self.context.table.quantity(self.row, column) else {
                continue;
            };
            let could_be = if rival.label.is_empty() {
                Words::of(&parameter.name).has_any(&[field])
            } else {
                rival.unit.size_as(kind).is_some()
            };
            if could_be && differ(&default, &rival) {
                return Some(Error::new(
                    format!(
                        "the default {field} is {}, but column {} gives {}",
                        typed(&default),
                        quoted(&column.header),
                        typed(&rival)
                    ),
                    format!(
                        "If that is the bogie's {field}, rename the column to '{field}'; if not, give the test a {field} of its own"
                    ),
                ));
            }
        }
        None
    }

    /// A column named just "weight" may be the post's.
    fn check_mass_against_default(&self) -> Option<Error> {
        let column = self.field("mass")?;
        let default = Quantity::typed(column.default.as_deref()?).ok()?;
        let quantity = self.context.table.quantity(self.row, column).ok()??;
        let ratio = quantity.to(Kind::Mass).ok()? / default.to(Kind::Mass).ok()?;
        if ratio > LEAST_SHARE_OF_DEFAULT || meaning::is_plainly("mass", &column.name) {
            return None;
        }
        Some(Error::new(
            format!(
                "column {} gives {}, and series.toml gives the bogie {}",
                quoted(&column.header),
                typed(&quantity),
                typed(&default)
            ),
            "Rename the column to 'post weight' or to 'bogie weight', whichever it is",
        ))
    }

    fn unknown(&self, column: &MatrixColumn) -> Option<Warning> {
        let written = Matrix::cell(self.row, column);
        if !cell::is_unknown(written) {
            return None;
        }
        Some(self.warning(format!("column {} says {}, so it is left empty, and takes no default. Fill it in when it is known.", quoted(&column.header), quoted(written))))
    }

    fn left_empty(&self, column: &MatrixColumn, error: &Error) -> Warning {
        self.warning(format!(
            "column {} is left empty, since {error}",
            quoted(&column.header)
        ))
    }

    fn warning(&self, clause: String) -> Warning {
        Warning::new(
            Code::Matrix,
            format!("On line {} of the matrix, {clause}", self.row.line),
        )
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
            baseline_s: None,
            contact_s: signed("contact", Kind::Time)?,
            contact_channel: self.text("bogie.contact channel"),
            end_s: signed("end", Kind::Time)?,
            duration_s: positive("bogie.duration", Kind::Time)?,
            drop: self.parsed("bogie.drop", cell::yes_or_no)?,
            trap_channel: self.text("trap channel"),
            trap_spacing_m: positive("trap spacing", Kind::Length)?,
            trap_targets: self.context.settings.trap_targets,
            target_speed: self.target_speed(),
            method: self.context.settings.method,
            stations_m: self.context.stations.to_vec(),
            sustained_m: super::sustained(self.context.settings, self.context.stations),
            tolerances: self.context.settings.tolerances,
            instruments: calibration::at(
                &self.context.settings.instruments,
                self.text("date").as_deref(),
            ),
            serials: Vec::from_iter(
                self.text("bogie.instrument")
                    .iter()
                    .flat_map(|serials| serials.split(';'))
                    .map(String::from),
            ),
            ..Setup::default()
        })
    }

    /// The column stays a parameter too.
    fn target_speed(&self) -> Option<TargetSpeed> {
        let mut parameters = self.context.columns.parameters.iter();
        let (column, _) =
            parameters.find(|(_, parameter)| meaning::is_target_speed(&parameter.name))?;
        let target = self.context.table.quantity(self.row, column).ok()??;
        Some(TargetSpeed {
            speed: target.positive(Kind::Speed).ok()?,
            tolerance: self
                .context
                .settings
                .speed_tolerance
                .unwrap_or(SPEED_TOLERANCE),
        })
    }

    /// Any of a test's rows may name its track, or the recorder to report.
    fn fill_evidence(&self, plan: &mut TestPlan) {
        if let (None, Some(file)) = (&plan.track, self.path("bogie.track")) {
            let request = TrackRequest {
                channel: self.text("bogie.track channel"),
                unit: self.text("bogie.track unit"),
            };
            plan.track = Some(TrackPlan { file, request });
        }
        plan.report = plan.report.take().or(self
            .text("bogie.report")
            .filter(|name| !cell::is_empty(name)));
    }

    fn published(&self, warnings: &mut Vec<Warning>) -> Option<Published> {
        let mut value = |column: &MatrixColumn, kind: Kind| {
            let read = self
                .context
                .table
                .quantity(self.row, column)
                .and_then(|read_quantity| {
                    read_quantity.map(|quantity| quantity.to(kind)).transpose()
                });
            read.unwrap_or_else(|error| {
                warnings.push(self.left_empty(column, &error));
                None
            })
        };
        let mut stations: Vec<Station> = self
            .context
            .stations
            .iter()
            .map(|at| Station {
                deflection_m: *at,
                ..Station::default()
            })
            .collect();
        for result in &self.context.columns.results {
            let station = stations
                .iter_mut()
                .find(|station| same_station(station.deflection_m, result.station));
            let (Some(station), Some(value)) = (station, value(&result.column, result.kind)) else {
                continue;
            };
            if result.kind == Kind::Force {
                station.average_force_n = Some(value);
                station.energy_j.get_or_insert(value * result.station);
            } else {
                station.energy_j = Some(value);
                station
                    .average_force_n
                    .get_or_insert(value / result.station);
            }
        }
        let mut total = |field, kind| value(self.field(field)?, kind);
        let peak_force = total("peak force", Kind::Force);
        let max_deflection = total("max deflection", Kind::Length);
        let energy = total("energy", Kind::Energy);
        if peak_force.or(max_deflection).or(energy).is_none()
            && stations.iter().all(|station| station.energy_j.is_none())
        {
            return None;
        }
        Some(Published {
            stations,
            peak_force,
            max_deflection,
            energy,
        })
    }

    /// Of columns that mean the same, the one that this row fills in.
    fn field(&self, field: &str) -> Option<&MatrixColumn> {
        let column = self.context.columns.field(field)?;
        let mut all = std::iter::once(column).chain(&column.rivals);
        all.find(|column| !cell::is_empty(Matrix::cell(self.row, column)))
            .or(Some(column))
    }

    /// Whether the row's own cell says anything.
    fn has_own(&self, field: &str) -> bool {
        self.field(field)
            .is_some_and(|column| !cell::is_empty(Matrix::cell(self.row, column)))
    }

    fn text(&self, field: &str) -> Option<String> {
        Matrix::text(self.row, self.field(field)?).map(String::from)
    }

    fn path(&self, field: &str) -> Option<PathBuf> {
        let name = self
            .text(field)
            .filter(|name| !cell::is_empty(name) && !cell::is_unknown(name))?;
        Some(self.resolve(&name))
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
        let Some(column) = self.field(field) else {
            return Ok(None);
        };
        let quantity = self.context.table.quantity(self.row, column);
        quantity
            .and_then(|quantity| quantity.map(convert).transpose())
            .map_err(|error| column.blame(error))
    }
}

fn differ(a: &Quantity, b: &Quantity) -> bool {
    match b.unit.size_in(a.unit.dimension) {
        Some(size) => (a.si() - b.number * size).abs() > SAME * a.si().abs(),
        None => a.number != b.number,
    }
}

fn typed(quantity: &Quantity) -> String {
    format!("{} {}", quantity.number, quantity.label)
        .trim_end()
        .into()
}
