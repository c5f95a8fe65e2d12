//! What each column of the matrix means.

use std::collections::HashMap;

use super::table::Matrix;
use super::{Parameter, Settings};
use crate::error::{Error, Result};
use crate::text::{normalize, quoted, split_bracket, suggest};
use crate::units::{Kind, Quantity, System};
use crate::warning::{Code, Warning};

/// The columns with a fixed meaning. Any other is a parameter, or a result.
const FIELDS: [&str; 23] = [
    "test",
    "file",
    "mass",
    "speed",
    "channel",
    "unit",
    "sample rate",
    "sensitivity",
    "sign",
    "offset",
    "trap channel",
    "trap spacing",
    "trap file",
    "contact",
    "end",
    "recorder",
    "group",
    "status",
    "checks",
    "simulation",
    "note",
    "date",
    "photo",
];
const TOTALS: [&str; 3] = ["peak force", "max deflection", "energy"];
/// Later settings take this prefix, so that no user's parameter changes its meaning.
const RESERVED: &str = "bogie.";
pub const SETTINGS: [&str; 10] = [
    "bogie.contact channel",
    "bogie.duration",
    "bogie.x",
    "bogie.y",
    "bogie.z",
    "bogie.roll",
    "bogie.pitch",
    "bogie.yaw",
    "bogie.simulation channel",
    "bogie.simulation unit",
];
const SYNONYMS: [(&str, &str); 8] = [
    ("weight", "mass"),
    ("bogie mass", "mass"),
    ("bogie weight", "mass"),
    ("impact speed", "speed"),
    ("notes", "note"),
    ("photos", "photo"),
    ("filename", "file"),
    ("file name", "file"),
];

#[derive(Clone, Debug)]
pub struct MatrixColumn {
    pub index: usize,
    pub unit: Option<String>,
}

#[derive(Debug, Default)]
pub struct Columns {
    fields: HashMap<&'static str, MatrixColumn>,
    /// Average forces and energies, with their stations.
    pub results: Vec<(Kind, f64, MatrixColumn)>,
    pub parameters: Vec<(MatrixColumn, Parameter)>,
}

pub fn is_test_header(header: &str) -> bool {
    let name = normalize(header.trim_start_matches('#').trim_end_matches(['.', ':']));
    [
        "test",
        "test id",
        "test no",
        "test number",
        "test name",
        "test #",
    ]
    .contains(&name.as_str())
}

impl Columns {
    pub fn classify(
        table: &Matrix,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut columns = Self::default();
        let mut seen: HashMap<String, usize> = HashMap::new();
        for (index, header) in table.header.iter().enumerate() {
            let (name, unit) = split_bracket(header);
            let key = key(name);
            let column = MatrixColumn {
                index,
                unit: unit.map(String::from),
            };
            let place = || format!("column {}", quoted(header));
            if key.is_empty() {
                if table.rows.iter().any(|row| !row.cells[index].is_empty()) {
                    warnings.push(Warning::new(
                        Code::Matrix,
                        format!("Column {} has no name and was passed over.", index + 1),
                    ));
                }
                continue;
            }
            if let Some(first) = seen.insert(key.clone(), index) {
                return Err(Error::new(
                    format!("it means the same as {}", quoted(&table.header[first])),
                    "Delete or rename one of them",
                )
                .at(place()));
            }
            if let Some(field) = FIELDS
                .iter()
                .chain(&TOTALS)
                .chain(&SETTINGS)
                .find(|field| **field == key)
            {
                columns.fields.insert(field, column);
            } else if let Some((kind, station)) =
                result_column(&key).map_err(|error| error.at(place()))?
            {
                columns.results.push((kind, station, column));
            } else if key.starts_with(RESERVED) {
                return Err(Error::new(
                    "there is no such setting",
                    suggest::choose_from(&key, SETTINGS),
                )
                .at(place()));
            } else {
                let parameter = Parameter::of_column(table, &column, settings, warnings);
                columns.parameters.push((column, parameter));
            }
        }
        warnings.extend(
            columns
                .parameters
                .iter()
                .filter_map(|(_, parameter)| columns.near_miss(&parameter.name)),
        );
        Ok(columns)
    }

    pub fn field(&self, name: &str) -> Option<&MatrixColumn> {
        self.fields.get(name)
    }

    pub fn result_stations(&self) -> impl Iterator<Item = f64> {
        self.results.iter().map(|(_, station, _)| *station)
    }

    /// The parameter whose name may be a slip for a column that is missing.
    pub fn misspelling_of(&self, field: &str) -> Option<&str> {
        let names = self
            .parameters
            .iter()
            .map(|(_, parameter)| parameter.name.as_str());
        let without_brackets = names.clone().find(|name| {
            normalize(name)
                .strip_prefix(field)
                .is_some_and(|rest| crate::units::Unit::recognize(rest).is_some())
        });
        if self.field(field).is_some() {
            return None;
        }
        suggest::closest(field, names).or(without_brackets)
    }

    fn near_miss(&self, parameter: &str) -> Option<Warning> {
        // Short names lie near too many honest words: "rate" is no slip for "date".
        let long_enough = |field: &&&str| field.len() > 4 || matches!(**field, "mass" | "sign");
        let field = FIELDS
            .iter()
            .chain(&TOTALS)
            .filter(long_enough)
            .find(|field| self.misspelling_of(field) == Some(parameter))?;
        let message = format!(
            "Column {} is taken as a parameter. Did you mean '{field}'?",
            quoted(parameter)
        );
        Some(Warning::new(Code::Matrix, message))
    }

    /// The system that most of the first row's quantities are in.
    pub fn system(&self, table: &Matrix) -> System {
        let main = ["mass", "speed"]
            .iter()
            .filter_map(|field| self.field(field))
            .map(|column| (column, 100));
        let others = self
            .results
            .iter()
            .map(|(.., column)| column)
            .chain(self.parameters.iter().map(|(column, _)| column))
            .map(|column| (column, 1));
        let vote = |(column, weight): (&MatrixColumn, i32)| {
            let first = table.rows.iter().find_map(|row| {
                table
                    .quantity(row, column.index, column.unit.as_deref())
                    .ok()
                    .flatten()
            })?;
            Some(if first.system()? == System::Us {
                weight
            } else {
                -weight
            })
        };
        if main.chain(others).filter_map(vote).sum::<i32>() > 0 {
            System::Us
        } else {
            System::Si
        }
    }
}

fn key(name: &str) -> String {
    let name = normalize(name);
    let synonym = SYNONYMS
        .iter()
        .find(|(word, _)| *word == name)
        .map(|(_, field)| *field);
    if is_test_header(&name) {
        "test".into()
    } else {
        synonym.map_or(name, String::from)
    }
}

/// `average force 15 in` or `energy 381 mm`.
fn result_column(key: &str) -> Result<Option<(Kind, f64)>> {
    let kinds = [
        ("average force", Kind::Force),
        ("avg force", Kind::Force),
        ("energy", Kind::Energy),
    ];
    let Some((rest, kind)) = kinds
        .iter()
        .find_map(|(prefix, kind)| Some((key.strip_prefix(prefix)?, *kind)))
    else {
        return Ok(None);
    };
    let station = rest
        .trim()
        .trim_start_matches("at ")
        .trim_start_matches('@')
        .trim();
    if !station.starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(None);
    }
    Ok(Some((
        kind,
        Quantity::typed(station)?.positive(Kind::Length)?,
    )))
}
