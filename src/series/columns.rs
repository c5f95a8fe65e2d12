//! Which column of the matrix serves for what.

use std::collections::HashMap;

use serde::Serialize;

use super::cell;
use super::label::ColumnLabel;
use super::meaning::{self, FIELDS, Meaning, Understood};
use super::table::Matrix;
use super::words::{Words, parameter_key};
use super::{Parameter, Settings, same_station};
use crate::error::{Error, Result};
use crate::text::{normalize, quoted, suggest};
use crate::units::{Kind, Quantity, System, split_number};
use crate::warning::{Code, Warning};

#[derive(Clone, Debug, Default)]
pub struct MatrixColumn {
    /// `None` for a column that only `series.toml` gives.
    pub index: Option<usize>,
    pub header: String,
    pub name: String,
    pub unit: Option<String>,
    pub second_unit: Option<String>,
    /// What `series.toml` gives for its empty cells.
    pub default: Option<String>,
    /// Other columns that mean the same, and do not agree with it in every row.
    pub rivals: Vec<MatrixColumn>,
}

#[derive(Debug)]
pub struct ResultColumn {
    pub kind: Kind,
    pub station: f64,
    pub column: MatrixColumn,
}

#[derive(Debug, Default)]
pub struct Columns {
    fields: HashMap<&'static str, MatrixColumn>,
    pub results: Vec<ResultColumn>,
    pub parameters: Vec<(MatrixColumn, Parameter)>,
    pub uses: Vec<ColumnUse>,
}

/// How a column was taken, for the user to check. The field names are the JSON keys.
#[derive(Clone, Debug, Serialize)]
pub struct ColumnUse {
    pub header: String,
    /// A column of the manual, "parameter", "category", or what it only checks.
    pub taken_as: String,
    pub unit: Option<String>,
    /// The header is not written as the manual has it.
    pub interpreted: bool,
}

struct Claim {
    column: MatrixColumn,
    understood: Understood,
    /// The header of a column whose values this one repeats.
    repeats: Option<String>,
}

impl MatrixColumn {
    fn labelled(self, label: &ColumnLabel) -> Self {
        Self {
            name: label.name.clone(),
            unit: label.unit.clone(),
            second_unit: label.second_unit.clone(),
            ..self
        }
    }

    pub fn blame(&self, error: Error) -> Error {
        error.at(format!("column {}", quoted(&self.header)))
    }
}

impl Claim {
    fn new(column: MatrixColumn, understood: Understood) -> Self {
        Self {
            column: column.labelled(&understood.label),
            understood,
            repeats: None,
        }
    }

    /// Equal for columns that mean the same.
    fn key(&self) -> String {
        match self.understood.meaning {
            Meaning::Field(field) => field.into(),
            Meaning::Result { kind, station } => format!("{kind:?} at {station:.6}"),
            Meaning::Parameter => format!("parameter {}", normalize(&self.column.name)),
        }
    }

    fn make_parameter(&mut self) {
        self.understood.meaning = Meaning::Parameter;
        self.column = self
            .column
            .clone()
            .labelled(&ColumnLabel::of(&self.column.header));
    }
}

impl Columns {
    pub fn classify(
        table: &Matrix,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut claims = claims(table, warnings)?;
        settle_rivals(table, &mut claims, warnings)?;
        for (header, value) in &settings.defaults {
            add_default(&mut claims, header, value)?;
        }

        let mut columns = Self::default();
        for Claim {
            column,
            understood,
            repeats,
        } in claims
        {
            let mut usage = ColumnUse {
                header: column.header.clone(),
                taken_as: String::new(),
                unit: column.unit.clone(),
                interpreted: column.second_unit.is_some()
                    || repeats.is_some()
                    || (!understood.is_exact && understood.meaning != Meaning::Parameter),
            };
            let is_in_matrix = column.index.is_some();
            match (repeats, understood.meaning) {
                (Some(first), _) => usage.taken_as = format!("a check on {}", quoted(&first)),
                (None, Meaning::Field(field)) => {
                    usage.taken_as = field.into();
                    columns.fields.insert(field, column);
                }
                (None, Meaning::Result { kind, station }) => {
                    usage.taken_as = result_name(kind, station);
                    columns.results.push(ResultColumn {
                        kind,
                        station,
                        column,
                    });
                }
                (None, Meaning::Parameter) => {
                    let (column, parameter) =
                        Parameter::of_column(table, column, settings, warnings);
                    usage.taken_as = if parameter.unit.is_some() {
                        "parameter"
                    } else {
                        "category"
                    }
                    .into();
                    columns.parameters.push((column, parameter));
                }
            }
            if is_in_matrix {
                columns.uses.push(usage);
            }
        }
        for field in ["mass", "speed"] {
            warnings.extend(columns.stated_in_title(table, field));
        }
        for (_, parameter) in &columns.parameters {
            warnings.extend(columns.near_miss(&parameter.name));
        }
        Ok(columns)
    }

    pub fn field(&self, name: &str) -> Option<&MatrixColumn> {
        self.fields.get(name)
    }

    /// Every column that a result depends on, under a name that is equal for those that mean the same.
    pub fn deciding(&self) -> Vec<(String, &MatrixColumn)> {
        let fields = self
            .fields
            .iter()
            .filter(|(field, _)| !meaning::DESCRIPTIVE.contains(field));
        let mut all: Vec<(String, &MatrixColumn)> = fields
            .map(|(field, column)| (field.to_string(), column))
            .collect();
        all.extend(
            self.results
                .iter()
                .map(|result| (result_name(result.kind, result.station), &result.column)),
        );
        all.extend(
            self.parameters
                .iter()
                .map(|(column, _)| (format!("parameter {}", parameter_key(&column.name)), column)),
        );
        all.sort_by_key(|(_, column)| column.index);
        all
    }

    pub fn result_stations(&self) -> impl Iterator<Item = f64> {
        self.results.iter().map(|result| result.station)
    }

    /// "Bogie weight: 1800 lb" above the header is not read, and a default would win over it.
    fn stated_in_title(&self, table: &Matrix, field: &str) -> Option<Warning> {
        if self
            .field(field)
            .is_some_and(|column| column.index.is_some())
        {
            return None;
        }
        let states_it = |line: &&String| {
            Words::of(line).has_any(&[field]) && line.contains(|c: char| c.is_ascii_digit())
        };
        let line = table.title.iter().find(states_it)?;
        let message = format!(
            "The line {} above the header is not read. If it gives the bogie's {field}, put that in a '{field}' column or under [defaults] in series.toml.",
            quoted(line)
        );
        Some(Warning::new(Code::Matrix, message))
    }

    /// A parameter whose name may be a slip for a column that is missing.
    fn near_miss(&self, parameter: &str) -> Option<Warning> {
        // Short names lie near too many honest words: "rate" is no slip for "date".
        let is_missing = |field: &&str| {
            (field.len() > 4 || matches!(*field, "mass" | "sign"))
                && self
                    .field(field)
                    .is_none_or(|column| column.index.is_none())
        };
        let field = FIELDS
            .into_iter()
            .filter(is_missing)
            .find(|field| suggest::closest(field, [parameter]).is_some())?;
        let message = format!(
            "Column {} is taken as a parameter. Did you mean '{field}'?",
            quoted(parameter)
        );
        Some(Warning::new(Code::Matrix, message))
    }

    /// The system that most of the first row's quantities are in. Mass and speed outweigh the rest.
    pub fn system(&self, table: &Matrix) -> System {
        let vote = |column: &MatrixColumn| {
            let first = table
                .rows
                .iter()
                .find_map(|row| table.quantity(row, column).ok().flatten());
            match first.and_then(|first| first.system()) {
                Some(System::Us) => 1,
                Some(System::Si) => -1,
                None => 0,
            }
        };
        let main: i32 = ["mass", "speed"]
            .iter()
            .filter_map(|field| self.field(field))
            .map(vote)
            .sum();
        let results: i32 = self.results.iter().map(|result| vote(&result.column)).sum();
        let parameters: i32 = self.parameters.iter().map(|(column, _)| vote(column)).sum();
        if 100 * main + results + parameters > 0 {
            System::Us
        } else {
            System::Si
        }
    }
}

fn result_name(kind: Kind, station: f64) -> String {
    let inches = station / crate::units::INCH;
    let system = if same_station((4.0 * inches).round() / 4.0 * crate::units::INCH, station) {
        System::Us
    } else {
        System::Si
    };
    let quantity = if kind == Kind::Force {
        "average force"
    } else {
        "energy"
    };
    format!("{quantity} {}", system.of(Kind::Length).brief(station))
}

/// What each column would mean, were it alone.
fn claims(table: &Matrix, warnings: &mut Vec<Warning>) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for (index, header) in table.header.iter().enumerate() {
        let column = MatrixColumn {
            index: Some(index),
            header: header.clone(),
            ..MatrixColumn::default()
        };
        if normalize(&ColumnLabel::of(header).name).is_empty() {
            if table
                .rows
                .iter()
                .any(|row| !row.cells[index].is_empty() && row.lone_text().is_none())
            {
                warnings.push(Warning::new(
                    Code::Matrix,
                    format!("Column {} has no name and was passed over.", index + 1),
                ));
            }
            continue;
        }
        let with_unit = |row: &super::table::MatrixRow| {
            Quantity::typed(cell::split_figures(&row.cells[index]).0)
                .ok()
                .filter(|quantity| !quantity.label.is_empty())
        };
        let unit_of_cells = table
            .rows
            .iter()
            .find_map(with_unit)
            .map(|quantity| quantity.unit);
        let mut understood =
            meaning::understand(header, unit_of_cells).map_err(|error| column.blame(error))?;
        if index == table.id_column {
            understood.meaning = Meaning::Field("test");
        }
        if understood.label.second_unit.is_some()
            && understood.label.unit.as_deref() == Some("in")
            && header.contains(" in (")
            && !table.rows.iter().any(|row| row.cells[index].contains('('))
        {
            let message = format!(
                "Column {} is read in inches. If 'in' is a word there, take it out.",
                quoted(header)
            );
            warnings.push(Warning::new(Code::Matrix, message));
        }
        claims.push(Claim::new(column, understood));
    }
    Ok(claims)
}

/// Of columns that mean the same, one that is plainly the bogie's or the impact's is taken. Otherwise
/// they check one another, and each row in which they differ is refused.
fn settle_rivals(table: &Matrix, claims: &mut [Claim], warnings: &mut Vec<Warning>) -> Result<()> {
    let keys: Vec<String> = claims.iter().map(Claim::key).collect();
    let is_plain: Vec<bool> = claims
        .iter()
        .map(|claim| meaning::is_plainly(&claim.key(), &claim.column.name))
        .collect();
    let mut order: Vec<usize> = (0..claims.len()).collect();
    order.sort_by_key(|index| {
        (
            &keys[*index],
            !is_plain[*index],
            !claims[*index].understood.is_exact,
        )
    });
    for rivals in order.chunk_by(|a, b| keys[*a] == keys[*b]) {
        let first = rivals[0];
        let header = claims[first].column.header.clone();
        let key = keys[first].as_str();
        for &other in &rivals[1..] {
            let column = claims[other].column.clone();
            if repeats(table, &claims[first].column, &column) {
                claims[other].repeats = Some(header.clone());
            } else if meaning::DESCRIPTIVE.contains(&key) {
                claims[other].make_parameter();
            } else if is_plain[first] && !is_plain[other] {
                let message = format!(
                    "Column {} is taken as the {key}, and {}, which differs, as a parameter.",
                    quoted(&header),
                    quoted(&column.header)
                );
                warnings.push(Warning::new(Code::Matrix, message));
                claims[other].make_parameter();
            } else if key == "test" || claims[other].understood.meaning == Meaning::Parameter {
                let cause = format!(
                    "it means the same as {}, and their values differ",
                    quoted(&header)
                );
                return Err(
                    column.blame(Error::new(cause, "Correct, delete or rename one of them"))
                );
            } else {
                claims[other].repeats = Some(header.clone());
                claims[first].column.rivals.push(column);
            }
        }
    }
    Ok(())
}

/// Whether the second column says nothing that the first does not, as when it is in other units.
fn repeats(table: &Matrix, first: &MatrixColumn, second: &MatrixColumn) -> bool {
    table.rows.iter().all(|row| {
        let typed = [first, second].map(|column| Matrix::cell(row, column));
        match [first, second].map(|column| table.quantity(row, column)) {
            [Ok(Some(quantity)), Ok(Some(other))] => cell::agree([&quantity, &other], typed),
            _ => cell::is_empty(typed[1]) || typed[0] == typed[1],
        }
    })
}

/// A default fills the column that means the same, or else is a column of its own.
fn add_default(claims: &mut Vec<Claim>, header: &str, value: &str) -> Result<()> {
    let column = MatrixColumn {
        header: header.into(),
        ..MatrixColumn::default()
    };
    let unit = Quantity::typed(value)
        .ok()
        .filter(|quantity| !quantity.label.is_empty())
        .map(|quantity| quantity.unit);
    let understood = meaning::understand(header, unit).map_err(|error| column.blame(error))?;
    let mut newcomer = Claim::new(column, understood);
    let value = match newcomer.column.unit.take() {
        Some(unit) if split_number(value).1.is_empty() => format!("{value} {unit}"),
        _ => value.to_string(),
    };
    let is_parameter = |claim: &Claim| claim.understood.meaning == Meaning::Parameter;
    let is_alike = |other: &Claim| {
        is_parameter(&newcomer)
            && is_parameter(other)
            && parameter_key(&other.column.name) == parameter_key(&newcomer.column.name)
    };
    let same = claims
        .iter()
        .position(|other| other.key() == newcomer.key() && other.repeats.is_none());
    let index = match same.or_else(|| claims.iter().position(is_alike)) {
        Some(index) => index,
        None => {
            claims.push(newcomer);
            claims.len() - 1
        }
    };
    let column = &mut claims[index].column;
    if column
        .default
        .as_ref()
        .is_some_and(|earlier| *earlier != value)
    {
        let cause = format!(
            "[defaults] gives {} twice, with different values",
            quoted(&column.header)
        );
        return Err(Error::new(cause, "Keep one of them in series.toml"));
    }
    column.default = Some(value);
    Ok(())
}
