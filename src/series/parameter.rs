//! What a series varies: quantities such as embedment, and categories such as soil.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::json;

use super::columns::MatrixColumn;
use super::levels::Levels;
use super::table::{Matrix, MatrixRow};
use super::{Settings, cell, levels, parameter_key};
use crate::error::{Error, Result};
use crate::phrase::{Phrase, Scale};
use crate::text::{normalize, quoted};
use crate::units::{Dimension, Quantity, Shown, System, Unit};
use crate::warning::{Code, Warning};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Parameter {
    pub name: String,
    /// The unit in which the user wrote a quantity; `None` for a category.
    pub unit: Option<Unit>,
    pub label: String,
    pub levels: Levels,
}

/// The places of parameters, for many searches among many names.
#[derive(Default)]
pub struct NameIndex {
    count: usize,
    by_name: HashMap<String, usize>,
    by_meaning: HashMap<String, Vec<usize>>,
}

impl NameIndex {
    pub fn of(parameters: &[Parameter]) -> Self {
        let mut index = Self::default();
        for parameter in parameters {
            index.add(&parameter.name);
        }
        index
    }

    pub fn add(&mut self, name: &str) {
        self.by_name.entry(normalize(name)).or_insert(self.count);
        self.by_meaning
            .entry(parameter_key(name))
            .or_default()
            .push(self.count);
        self.count += 1;
    }

    /// By its name, or else by what the name means, if only one means that.
    pub fn find(&self, name: &str) -> Option<usize> {
        let key = parameter_key(name);
        let alike = match self.by_meaning.get(&key).map(Vec::as_slice) {
            Some([only]) if !key.is_empty() => Some(*only),
            _ => None,
        };
        self.by_name.get(&normalize(name)).copied().or(alike)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Value {
    /// In SI.
    Number(f64),
    Text(String),
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Number(_) => None,
            Self::Text(text) => Some(text),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(_) => None,
        }
    }
}

impl Parameter {
    /// Also gives the column back, without a unit that is none.
    pub(super) fn of_column(
        table: &Matrix,
        mut column: MatrixColumn,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> (MatrixColumn, Self) {
        let name = column.name.clone();
        if let Some(label) = column.unit.clone()
            && let Some(unit) = Unit::recognize(&label)
        {
            return (
                column,
                Self {
                    name,
                    unit: Some(unit),
                    label,
                    levels: Levels::default(),
                },
            );
        }
        let bracketed = column.unit.take();
        let order = settings
            .order
            .iter()
            .find(|(key, _)| parameter_key(key) == parameter_key(&name))
            .map(|(_, levels)| levels);
        let rows = table
            .rows
            .iter()
            .filter(|row| row.lone_text().is_none() || column.default.is_some());
        let read: Vec<Result<Quantity>> = rows
            .filter_map(|row| table.quantity(row, &column).transpose())
            .collect();
        let quantities: Vec<&Quantity> = read.iter().flatten().collect();
        // One odd cell among lengths is a doubtful cell, and does not make them words.
        let with_units = quantities
            .iter()
            .filter(|quantity| !quantity.label.is_empty())
            .count();
        let is_quantity = quantities.len() == read.len() || 3 * with_units >= 2 * read.len();
        if is_quantity && !quantities.is_empty() && order.is_none() {
            let first = quantities
                .iter()
                .find(|quantity| !quantity.label.is_empty())
                .unwrap_or(&quantities[0]);
            warnings.extend(unknown_unit(&column.header, bracketed.as_deref()));
            let label = if first.label.is_empty() {
                bracketed.unwrap_or_default()
            } else {
                first.label.clone()
            };
            return (
                column,
                Self {
                    name,
                    unit: Some(first.unit),
                    label,
                    levels: Levels::default(),
                },
            );
        }
        let in_cells = table
            .rows
            .iter()
            .filter_map(|row| Matrix::text(row, &column));
        let spellings = order
            .into_iter()
            .flatten()
            .map(String::as_str)
            .chain(in_cells.filter(|text| cell::is_a_value_in_words(text)));
        let levels = levels::distinct(&name, spellings, warnings);
        (
            column,
            Self {
                name,
                unit: None,
                label: String::new(),
                levels,
            },
        )
    }

    pub(super) fn value(
        &self,
        table: &Matrix,
        row: &MatrixRow,
        column: &MatrixColumn,
    ) -> Result<Option<Value>> {
        if self.unit.is_none() {
            let known = Matrix::text(row, column).filter(|text| cell::is_a_value_in_words(text));
            return Ok(known.map(|text| Value::Text(self.level(text).unwrap_or(text).to_string())));
        }
        match table.quantity(row, column)? {
            Some(quantity) => Ok(Some(Value::Number(self.convert(&quantity)?))),
            None => Ok(None),
        }
    }

    pub fn find(parameters: &[Self], name: &str) -> Option<usize> {
        NameIndex::of(parameters).find(name)
    }

    /// The category's own spelling of a value.
    pub fn level(&self, text: &str) -> Option<&str> {
        Some(&self.levels[self.levels.place(text)?])
    }

    pub fn scale(&self) -> Scale {
        Scale::new(|system| self.shown(system))
    }

    /// A value with its unit.
    pub fn in_words(&self, value: &Value) -> Phrase {
        match value {
            Value::Number(si) => self.scale().brief(*si),
            Value::Text(text) => text.into(),
        }
    }

    /// The user's own unit, or the usual one if theirs is of the other system.
    pub fn shown(&self, system: System) -> Shown {
        let unit = self.unit.unwrap_or(Unit::ONE);
        match system.of_dimension(unit.dimension) {
            Some(usual) if unit.system == Some(system.other()) => usual,
            _ => Shown {
                label: self.label.clone().into(),
                size: unit.size,
                decimals: 2,
            },
        }
    }

    pub fn to_json(&self, value: &Value) -> serde_json::Value {
        match value {
            Value::Number(si) => {
                json!({"value": si, "unit": self.dimension().map(|dimension| dimension.si_label())})
            }
            Value::Text(text) => json!({"value": text, "unit": null}),
        }
    }

    /// It says how a test ended, which is a result and never a factor.
    pub fn is_outcome(&self) -> bool {
        self.unit.is_none() && super::outcome::is_outcome_column(&self.name)
    }

    /// A power law needs a size. An angle is none, nor is a quantity with a zero or a sign, nor a
    /// pure number with few values, which is a code.
    pub fn is_category<'a>(&self, values: impl Iterator<Item = &'a Option<Value>>) -> bool {
        const MOST_CODES: usize = 3;
        let Some(dimension) = self.dimension() else {
            return true;
        };
        let mut numbers = Vec::from_iter(values.flatten().filter_map(Value::number));
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        dimension == Dimension::ANGLE
            || numbers.first().is_some_and(|least| *least <= 0.0)
            || (self.label.is_empty() && numbers.len() <= MOST_CODES)
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.unit.map(|unit| unit.dimension)
    }

    /// A quantity's value in SI, if it is of this parameter's kind.
    pub fn convert(&self, quantity: &Quantity) -> Result<f64> {
        let column_unit = self.unit.unwrap_or(Unit::ONE);
        if quantity.label.is_empty() && column_unit != Unit::ONE {
            return Err(Error::new(
                format!("the {} {} has no unit", self.name, quantity.number),
                format!("Add one, such as {}", self.label),
            ));
        }
        let size = quantity
            .unit
            .size_in(column_unit.dimension)
            .ok_or_else(|| {
                let remedy = if self.label.is_empty() {
                    "Leave the unit out".into()
                } else {
                    format!("Use one such as {}", self.label)
                };
                Error::new(
                    format!("{} is not a unit of {}", quoted(&quantity.label), self.name),
                    remedy,
                )
            })?;
        Ok(quantity.number * size)
    }
}

fn unknown_unit(header: &str, bracketed: Option<&str>) -> Option<Warning> {
    let error = Unit::parse(bracketed.filter(|label| *label != "-")?).err()?;
    let mut message = format!(
        "In column {}, {}, so its numbers are not converted.",
        quoted(header),
        error.cause()
    );
    if let Some(likely) = error.likely_name() {
        message += &format!(" Did you mean {likely}?");
    }
    Some(Warning::new(Code::Matrix, message))
}
