//! `series.toml`. Every setting is optional, and an unknown one is refused.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::chosen_figure::ChosenFigure;
use super::workspace;
use crate::assess::{risk, soil, validate};
use crate::error::{Error, Result};
use crate::reduce::{Instrument, Method, Tolerances};
use crate::toml_file::{self, Entry};
use crate::units::{Kind, System};

pub const FILE_NAME: &str = "series.toml";

#[derive(Clone, Debug, Default, Serialize)]
pub struct Settings {
    pub title: Option<String>,
    pub description: Option<String>,
    /// Whom the data are credited to.
    pub source: Option<String>,
    pub simulated: bool,
    pub lab: Option<String>,
    pub project: Option<String>,
    pub authors: Vec<String>,
    pub report_number: Option<String>,
    /// Of the report, as it is to be printed.
    pub date: Option<String>,
    pub logo: Option<PathBuf>,
    pub template: Option<PathBuf>,
    pub figures: Vec<ChosenFigure>,
    pub paper: Option<Paper>,
    pub units: Option<Units>,
    pub stations: Option<Vec<f64>>,
    pub factors: Option<Vec<String>>,
    pub method: Method,
    pub tolerances: Tolerances,
    pub instruments: Vec<Instrument>,
    pub trap_targets: Option<usize>,
    /// The share by which a test may miss its target speed.
    pub speed_tolerance: Option<f64>,
    pub defaults: Vec<(String, String)>,
    pub order: BTreeMap<String, Vec<String>>,
    pub trends: Trends,
    pub choose: Option<Requirement>,
    pub outside_checks: Vec<OutsideCheck>,
    pub soil: soil::SoilLimits,
    pub risk: risk::RiskSettings,
    pub validate: validate::ValidationSettings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Units {
    Only(System),
    /// The matrix's units, with the others in parentheses.
    Both,
}

impl Units {
    pub fn system(self) -> Option<System> {
        match self {
            Self::Only(system) => Some(system),
            Self::Both => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Paper {
    Letter,
    A4,
}

impl Paper {
    /// Its width and height.
    pub fn points(self) -> [f32; 2] {
        match self {
            Self::Letter => [612.0, 792.0],
            Self::A4 => [595.28, 841.89],
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Trends {
    /// The station of the main trend; by default the one nearest 15 in.
    pub at: Option<f64>,
    /// The height of impact above the ground, where no column gives it.
    pub load_height: f64,
    /// The two stations of the sustained force; by default those nearest 10 and 20 in.
    pub sustained: Option<[f64; 2]>,
}

impl Default for Trends {
    fn default() -> Self {
        Self {
            at: None,
            sustained: None,
            load_height: 25.0 * crate::units::INCH,
        }
    }
}

impl Trends {
    fn read(table: &Entry) -> Result<Self> {
        let mut trends = Self::default();
        for (key, entry) in table.known(&["at", "load_height", "sustained"])? {
            match key {
                "at" => trends.at = Some(entry.positive(Kind::Length)?),
                "sustained" => trends.sustained = Some(two_stations(entry)?),
                _ => trends.load_height = entry.positive(Kind::Length)?,
            }
        }
        Ok(trends)
    }
}

fn two_stations(entry: &Entry) -> Result<[f64; 2]> {
    match stations(entry)?[..] {
        [from, to] if from < to => Ok([from, to]),
        _ => Err(entry.blame(Error::new(
            "two stations are needed, the nearer first",
            "Write them like [\"10 in\", \"20 in\"]",
        ))),
    }
}

/// The average force that a post must give.
#[derive(Clone, Debug, Serialize)]
pub struct Requirement {
    pub force: f64,
    /// By default, the station of the main trend.
    pub at: Option<f64>,
    /// Which tests are options, such as `soil=weak`.
    pub conditions: Vec<String>,
}

impl Requirement {
    fn read(table: &Entry) -> Result<Self> {
        let (mut force, mut at, mut conditions) = (None, None, Vec::new());
        for (key, entry) in table.known(&["force", "at", "where"])? {
            match key {
                "force" => force = Some(entry.positive(Kind::Force)?),
                "where" => conditions = entry.texts()?,
                _ => at = Some(entry.positive(Kind::Length)?),
            }
        }
        let missing = || {
            table.blame(Error::new(
                "'force' is missing",
                "Add it, like force = \"7.4 kip\"",
            ))
        };
        Ok(Self {
            force: force.ok_or_else(missing)?,
            at,
            conditions,
        })
    }
}

/// A force that is known of a test, but not surely enough to be fitted. Trends are checked by it.
#[derive(Clone, Debug, Serialize)]
pub struct OutsideCheck {
    pub test: String,
    pub force: f64,
    pub at: f64,
    /// Values that replace those of the test's row, like "speed=25 mph".
    pub with: Vec<String>,
    pub note: Option<String>,
}

impl OutsideCheck {
    fn read(table: &Entry) -> Result<Self> {
        let entries = table.known(&["test", "force", "at", "with", "note"])?;
        let given = |key: &str| {
            let found = entries.iter().find(|(name, _)| *name == key);
            found.map(|(_, entry)| *entry)
        };
        let needed = |key: &str| {
            given(key)
                .ok_or_else(|| table.blame(Error::new(format!("'{key}' is missing"), "Add it")))
        };
        Ok(Self {
            test: needed("test")?.text()?,
            force: needed("force")?.positive(Kind::Force)?,
            at: needed("at")?.positive(Kind::Length)?,
            with: given("with")
                .map(Entry::texts)
                .transpose()?
                .unwrap_or_default(),
            note: given("note").map(Entry::text).transpose()?,
        })
    }
}

const KEYS: [&str; 30] = [
    "instrument",
    "format",
    "trap_targets",
    "speed_tolerance",
    "title",
    "description",
    "source",
    "simulated",
    "lab",
    "project",
    "logo",
    "template",
    "paper",
    "units",
    "stations",
    "factors",
    "method",
    "uncertainty",
    "defaults",
    "order",
    "trends",
    "soil",
    "risk",
    "validate",
    "choose",
    "figure",
    "outside_check",
    "authors",
    "report_number",
    "date",
];

impl Settings {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = workspace::resolve(folder, FILE_NAME);
        if path.exists() {
            Self::from_file(&path)
        } else {
            Ok(Self::default())
        }
    }

    pub fn from_file(path: &Path) -> Result<Self> {
        Self::parse(
            &toml_file::read(path)?,
            path.parent().unwrap_or(Path::new("")),
        )
        .map_err(|error| error.in_file(path))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self> {
        let mut settings = Self::default();
        for (key, entry) in toml_file::parse(text)?.known(&KEYS)? {
            match key {
                "format" => entry.check_format()?,
                "instrument" => {
                    settings.instruments = entry
                        .items()
                        .iter()
                        .map(super::calibration::read)
                        .collect::<Result<_>>()?
                }
                "title" => settings.title = Some(entry.text()?),
                "description" => settings.description = Some(entry.text()?),
                "source" => settings.source = Some(entry.text()?),
                "simulated" => settings.simulated = entry.truth()?,
                "lab" => settings.lab = Some(entry.text()?),
                "project" => settings.project = Some(entry.text()?),
                "authors" => settings.authors = entry.texts()?,
                "report_number" => settings.report_number = Some(entry.text()?),
                "date" => settings.date = Some(entry.text()?),
                "logo" => settings.logo = Some(workspace::resolve(folder, &entry.text()?)),
                "template" => settings.template = Some(workspace::resolve(folder, &entry.text()?)),
                "figure" => {
                    settings.figures = entry
                        .items()
                        .iter()
                        .map(ChosenFigure::read)
                        .collect::<Result<_>>()?
                }
                "paper" => {
                    settings.paper =
                        Some(entry.choice(&[("letter", Paper::Letter), ("a4", Paper::A4)])?)
                }
                "units" => {
                    settings.units = Some(entry.choice(&[
                        ("us", Units::Only(System::Us)),
                        ("si", Units::Only(System::Si)),
                        ("both", Units::Both),
                    ])?)
                }
                "stations" => settings.stations = Some(stations(entry)?),
                "factors" => settings.factors = Some(entry.texts()?),
                "method" => {
                    settings.method =
                        entry.choice(&[("j211", Method::J211), ("worksheet", Method::Worksheet)])?
                }
                "trap_targets" => settings.trap_targets = Some(entry.pure()?.round() as usize),
                "speed_tolerance" => settings.speed_tolerance = Some(entry.percentage()?),
                "uncertainty" => settings.tolerances = tolerances(entry)?,
                "defaults" => {
                    settings.defaults = entry
                        .entries()?
                        .iter()
                        .map(default)
                        .collect::<Result<_>>()?
                }
                "order" => {
                    settings.order = entry
                        .entries()?
                        .iter()
                        .map(|order| Ok((order.key.clone(), order.texts()?)))
                        .collect::<Result<_>>()?
                }
                "trends" => settings.trends = Trends::read(entry)?,
                "choose" => settings.choose = Some(Requirement::read(entry)?),
                "outside_check" => {
                    let tables = entry.items().iter();
                    settings.outside_checks =
                        tables.map(OutsideCheck::read).collect::<Result<_>>()?
                }
                "risk" => settings.risk = risk::RiskSettings::read(entry)?,
                "validate" => settings.validate = validate::ValidationSettings::read(entry)?,
                _ => settings.soil = soil::SoilLimits::read(entry)?,
            }
        }
        Ok(settings)
    }
}

fn stations(entry: &Entry) -> Result<Vec<f64>> {
    if !(1..=50).contains(&entry.items().len()) {
        return Err(entry.blame(Error::new(
            "from 1 to 50 stations are needed",
            "Write them like [\"5 in\", \"10 in\"]",
        )));
    }
    entry
        .items()
        .iter()
        .map(|station| station.positive(Kind::Length))
        .collect()
}

fn default(entry: &Entry) -> Result<(String, String)> {
    // A setting typed below [defaults] lands in that table, where it would quietly become a parameter.
    if KEYS[..17].contains(&entry.key.as_str())
        && !matches!(
            entry.key.as_str(),
            "source" | "project" | "lab" | "description"
        )
    {
        return Err(entry.blame(Error::new(
            "this is a setting, not a column",
            "Move the line above [defaults]",
        )));
    }
    Ok((entry.key.clone(), entry.text()?))
}

fn tolerances(table: &Entry) -> Result<Tolerances> {
    let mut tolerances = Tolerances::default();
    for (key, entry) in table.known(&["speed", "mass", "calibration", "contact"])? {
        match key {
            "speed" => tolerances.speed = entry.percentage()?,
            "mass" => tolerances.mass = entry.percentage()?,
            "calibration" => tolerances.calibration = entry.percentage()?,
            _ => {
                tolerances.contact_s =
                    Some(entry.quantity(|quantity| quantity.to(Kind::Time))?.abs())
            }
        }
    }
    Ok(tolerances)
}
