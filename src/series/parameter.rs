//! What a series varies: quantities such as embedment, and categories such as soil.

use serde::Serialize;

use super::Settings;
use super::columns::MatrixColumn;
use super::table::{Matrix, MatrixRow};
use crate::error::{Error, Result};
use crate::text::{normalize, quoted, split_bracket};
use crate::units::{Dimension, Kind, Quantity, Shown, System, Unit};
use crate::warning::{Code, Warning};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Parameter {
    pub name: String,
    /// The unit in which the user wrote a quantity; `None` for a category.
    pub unit: Option<Unit>,
    pub label: String,
    /// A category's values, the baseline first.
    pub levels: Vec<String>,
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
    pub(super) fn of_column(
        table: &Matrix,
        column: &MatrixColumn,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let header = &table.header[column.index];
        let name = split_bracket(header).0.to_string();
        let order = settings
            .order
            .iter()
            .find(|(key, _)| normalize(key) == normalize(&name))
            .map(|(_, levels)| levels);
        if let Some((unit, label)) = column
            .unit
            .as_deref()
            .and_then(|label| Some((Unit::recognize(label)?, label)))
        {
            return Self {
                name,
                unit: Some(unit),
                label: label.into(),
                levels: Vec::new(),
            };
        }
        let quantities: Result<Vec<Quantity>> = table
            .rows
            .iter()
            .filter_map(|row| table.quantity(row, column.index, None).transpose())
            .collect();
        if let Some(quantities) = quantities
            .ok()
            .filter(|quantities| !quantities.is_empty() && order.is_none())
        {
            let first = quantities
                .iter()
                .find(|quantity| !quantity.label.is_empty())
                .unwrap_or(&quantities[0]);
            if let Some(error) = column
                .unit
                .as_deref()
                .filter(|label| *label != "-")
                .and_then(|label| Unit::parse(label).err())
            {
                let mut message = format!(
                    "In column {}, {}, so its numbers are not converted.",
                    quoted(header),
                    error.cause()
                );
                if let Some(likely) = error.likely_name() {
                    message += &format!(" Did you mean {likely}?");
                }
                warnings.push(Warning::new(Code::Matrix, message));
            }
            let label = if first.label.is_empty() {
                column.unit.clone().unwrap_or_default()
            } else {
                first.label.clone()
            };
            return Self {
                name,
                unit: Some(first.unit),
                label,
                levels: Vec::new(),
            };
        }
        let mut levels: Vec<String> = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for level in order.into_iter().flatten().map(String::as_str).chain(
            table
                .rows
                .iter()
                .filter_map(|row| table.text(row, column.index)),
        ) {
            if seen.insert(level_key(level)) {
                levels.push(level.to_string());
            }
        }
        Self {
            name,
            unit: None,
            label: String::new(),
            levels,
        }
    }

    pub(super) fn value(
        &self,
        table: &Matrix,
        row: &MatrixRow,
        column: &MatrixColumn,
    ) -> Result<Option<Value>> {
        if self.unit.is_none() {
            return Ok(table
                .text(row, column.index)
                .map(|text| Value::Text(self.level(text).unwrap_or(text).to_string())));
        }
        let header_unit = column
            .unit
            .as_deref()
            .filter(|label| Unit::recognize(label).is_some());
        table
            .quantity(row, column.index, header_unit)?
            .map(|quantity| self.convert(&quantity).map(Value::Number))
            .transpose()
    }

    /// The category's own spelling of a value.
    pub fn level(&self, text: &str) -> Option<&str> {
        let wanted = level_key(text);
        self.levels
            .iter()
            .map(String::as_str)
            .find(|level| *level == text || level_key(level) == wanted)
    }

    /// The user's own unit, or the usual one if theirs is of the other system.
    pub fn shown(&self, system: System) -> Shown {
        let unit = self.unit.unwrap_or(Unit::ONE);
        match Kind::of(unit.dimension) {
            Some(kind) if unit.system == Some(system.other()) => system.of(kind),
            _ => Shown {
                label: self.label.clone().into(),
                size: unit.size,
                decimals: 2,
            },
        }
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.unit.map(|unit| unit.dimension)
    }

    /// A quantity's value in SI, if it is of this parameter's kind.
    pub fn convert(&self, quantity: &Quantity) -> Result<f64> {
        let own = self.unit.unwrap_or(Unit::ONE);
        if quantity.label.is_empty() && own != Unit::ONE {
            return Err(Error::new(
                format!("the {} {} has no unit", self.name, quantity.number),
                format!("Add one, such as {}", self.label),
            ));
        }
        let size = quantity.unit.size_in(own.dimension).ok_or_else(|| {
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

/// "Weak" and "weak." are one soil.
fn level_key(text: &str) -> String {
    normalize(text.trim_end_matches('.'))
}
