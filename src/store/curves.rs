//! A test's curves: CSV in the user's units, and Parquet in SI.

use std::path::Path;

use super::parquet_out::{self, ColumnValues, ParquetColumn};
use crate::error::Result;
use crate::files::Outputs;
use crate::ingest;
use crate::reduce::{CurveColumn, Curves};
use crate::text::csv_out::{self, NumberColumn};
use crate::units::System;

const DIGITS: i32 = 8;

/// `stem` is the files' path without its extension.
pub fn outputs(
    stem: &str,
    test: &str,
    columns: &[CurveColumn<'_>],
    system: System,
    simulated: bool,
) -> Result<Outputs> {
    let shown: Vec<NumberColumn<'_>> = columns
        .iter()
        .map(|column| {
            let unit = system.of(column.kind);
            NumberColumn {
                header: format!("{} [{}]", column.name, unit.label),
                values: column.values,
                unit_size: unit.size,
            }
        })
        .collect();
    let mut csv = csv_out::columns(&shown, DIGITS);
    if simulated {
        csv = with_simulated_column(&csv);
    }
    let in_si: Vec<ParquetColumn<'_>> = columns
        .iter()
        .map(|column| ParquetColumn {
            name: column.name.into(),
            unit: column.kind.si_label().into(),
            values: ColumnValues::Samples(column.values),
        })
        .collect();
    let parquet = parquet_out::encode(
        &in_si,
        &[("test", test.into()), ("simulated", simulated.to_string())],
    )?;
    Ok(vec![
        (format!("{stem}.csv"), csv),
        (format!("{stem}.parquet"), parquet),
    ])
}

/// A column of ones labels the file, yet keeps it a plain table of numbers under one header row.
fn with_simulated_column(csv: &[u8]) -> Vec<u8> {
    let mut labelled = Vec::with_capacity(csv.len() + csv.len() / 16);
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', csv) {
        labelled.extend_from_slice(&csv[start..end]);
        labelled.extend_from_slice(if start == 0 { b",simulated\n" } else { b",1\n" });
        start = end + 1;
    }
    labelled
}

/// `None` if the file is missing or damaged, in which case the test is reduced again.
pub fn read(path: &Path) -> Option<Curves> {
    let mut columns = ingest::parquet::numbers(std::fs::read(path).ok()?)?;
    let mut column = |name: &str| columns.remove(name).filter(|values| !values.is_empty());
    Some(Curves {
        time_s: column("time")?,
        acceleration_m_s2: column("acceleration")?,
        velocity_m_s: column("velocity")?,
        deflection_m: column("deflection")?,
        force_n: column("force")?,
        energy_j: column("energy")?,
        force_uncertainty_n: column("force uncertainty")?,
        energy_uncertainty_j: column("energy uncertainty")?,
    })
}
