//! A test's curves: CSV in the user's units, and Parquet in SI.

use std::path::Path;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{ArrayRef, Float64Array};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::{Outputs, parquet_out};
use crate::error::Result;
use crate::reduce::Curves;
use crate::text::csv_out;
use crate::units::{Kind, System};

const DIGITS: i32 = 8;

pub fn columns(curves: &Curves) -> [(&'static str, Kind, &[f64]); 8] {
    [
        ("time", Kind::Time, &curves.time),
        ("acceleration", Kind::Acceleration, &curves.acceleration),
        ("velocity", Kind::Velocity, &curves.velocity),
        ("deflection", Kind::Length, &curves.deflection),
        ("force", Kind::Force, &curves.force),
        ("energy", Kind::Energy, &curves.energy),
        ("force uncertainty", Kind::Force, &curves.force_uncertainty),
        (
            "energy uncertainty",
            Kind::Energy,
            &curves.energy_uncertainty,
        ),
    ]
}

/// `stem` is the files' path without its extension.
pub fn outputs(
    stem: &str,
    test: &str,
    columns: &[(&str, Kind, &[f64])],
    system: System,
    simulated: bool,
) -> Result<Outputs> {
    let shown = columns.iter().map(|(name, kind, values)| {
        (
            format!("{name} [{}]", system.of(*kind).label),
            *values,
            system.of(*kind).size,
        )
    });
    let mut csv = csv_out::columns(&shown.collect::<Vec<_>>(), DIGITS);
    if simulated {
        csv = with_simulated_column(&csv);
    }
    let array = |values: &[f64]| Arc::new(Float64Array::from(values.to_vec())) as ArrayRef;
    let in_si = columns
        .iter()
        .map(|(name, kind, values)| (name.to_string(), kind.si_label().to_string(), array(values)))
        .collect();
    let parquet = parquet_out::encode(
        in_si,
        &[("test", test.into()), ("simulated", simulated.to_string())],
    )?;
    Ok(vec![
        (format!("{stem}.csv"), csv),
        (format!("{stem}.parquet"), parquet),
    ])
}

/// A column of ones labels the file, yet keeps it a plain table of numbers under one header row.
fn with_simulated_column(csv: &[u8]) -> Vec<u8> {
    let (mut labelled, mut start) = (Vec::with_capacity(csv.len() + csv.len() / 16), 0);
    for end in memchr::memchr_iter(b'\n', csv) {
        labelled.extend_from_slice(&csv[start..end]);
        labelled.extend_from_slice(if start == 0 { b",simulated\n" } else { b",1\n" });
        start = end + 1;
    }
    labelled
}

/// `None` if the file is missing or damaged, in which case the test is reduced again.
pub fn read(path: &Path) -> Option<Curves> {
    let reader = ParquetRecordBatchReaderBuilder::try_new(std::fs::File::open(path).ok()?).ok()?;
    let batch = reader
        .with_batch_size(usize::MAX)
        .build()
        .ok()?
        .next()?
        .ok()?;
    let column = |name: &str| {
        Some(
            batch
                .column_by_name(name)?
                .as_primitive_opt::<Float64Type>()?
                .values()
                .to_vec(),
        )
    };
    Some(Curves {
        time: column("time")?,
        acceleration: column("acceleration")?,
        velocity: column("velocity")?,
        deflection: column("deflection")?,
        force: column("force")?,
        energy: column("energy")?,
        force_uncertainty: column("force uncertainty")?,
        energy_uncertainty: column("energy uncertainty")?,
    })
}
