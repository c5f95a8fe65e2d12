//! A table as CSV in the user's units, and as Parquet in SI.

use polars::prelude::{Column, PolarsError};

use super::parquet_out::{self, ColumnValues, ParquetColumn};
use crate::error::{Error, Result};
use crate::results::table::{ColumnUnit, UnitFrame};
use crate::text::csv_out;
use crate::units::System;

const DIGITS: i32 = 10;

pub fn csv(table: &UnitFrame, system: System) -> Result<Vec<u8>> {
    let mut rows = vec![Vec::new(); table.frame.height() + 1];
    for (column, unit) in table.frame.columns().iter().zip(&table.units) {
        let mut header = column.name().to_string();
        let cells: Vec<Option<String>> = match unit.shown(system) {
            Some(shown) => {
                if !shown.label.is_empty() {
                    header += &format!(" [{}]", shown.label);
                }
                let cell = |si: f64| csv_out::rounded(shown.value(si), DIGITS).to_string();
                numbers(column)?
                    .iter()
                    .map(|value| value.map(cell))
                    .collect()
            }
            None => texts(column)?
                .iter()
                .map(|text| text.map(String::from))
                .collect(),
        };
        rows[0].push(header);
        for (row, cell) in rows[1..].iter_mut().zip(cells) {
            row.push(cell.unwrap_or_default());
        }
    }
    Ok(csv_out::table(&rows))
}

pub fn parquet(table: &UnitFrame, series: &str) -> Result<Vec<u8>> {
    let mut columns = Vec::new();
    for (column, unit) in table.frame.columns().iter().zip(&table.units) {
        let values = match unit {
            ColumnUnit::Text => ColumnValues::Texts(texts(column)?),
            _ => ColumnValues::Numbers(numbers(column)?),
        };
        columns.push(ParquetColumn {
            name: column.name().to_string(),
            unit: unit.si_label(),
            values,
        });
    }
    parquet_out::encode(&columns, &[("series", series.into())])
}

fn numbers(column: &Column) -> Result<Vec<Option<f64>>> {
    Ok(column.f64().map_err(fault)?.iter().collect())
}

fn texts(column: &Column) -> Result<Vec<Option<&str>>> {
    Ok(column.str().map_err(fault)?.iter().collect())
}

fn fault(error: PolarsError) -> Error {
    Error::internal("a table", error)
}
