//! A series' tables: CSV in the user's units, and Parquet and JSON in SI.

use std::sync::Arc;

use arrow_array::{Float64Array, StringArray};
use polars::prelude::Column;

use super::curves;
use super::parquet_out::{self, ParquetColumn};
use crate::error::Result;
use crate::files::{Outputs, json_file, safe_names};
use crate::results::SeriesResult;
use crate::results::table::SeriesTable;
use crate::study::{Pool, Study, dyna, json};
use crate::text::csv_out;
use crate::units::System;

const DIGITS: i32 = 10;

pub fn outputs(result: &SeriesResult, system: System) -> Result<Outputs> {
    let (tables, (study, others)) = rayon::join(
        || tables(result, system),
        || {
            rayon::join(
                || study(result, system),
                || curves_of_series(result, system),
            )
        },
    );
    Ok([tables?, study?, others?].into_iter().flatten().collect())
}

fn tables(result: &SeriesResult, system: System) -> Result<Outputs> {
    let table = result.table(system);
    Ok(vec![
        ("summary.csv".to_string(), csv(&table)),
        ("summary.json".into(), json_file(result.to_json())),
        (
            "summary.parquet".into(),
            parquet(&table, &result.series.name)?,
        ),
    ])
}

fn study(result: &SeriesResult, system: System) -> Result<Outputs> {
    let mut outputs = Outputs::new();
    let pool = Pool::new(std::slice::from_ref(result))?;
    if !pool.factors.is_empty() {
        let study = Study::of(&pool);
        outputs.extend(super::study::tables(&pool, &study, system));
        outputs.push(("study.json".into(), json_file(json::study(&pool, &study))));
    }
    Ok(outputs)
}

/// The load curves, and the groups.
fn curves_of_series(result: &SeriesResult, system: System) -> Result<Outputs> {
    let mut outputs = Outputs::new();
    let load_curves = dyna::curves(result);
    if !load_curves.is_empty() {
        outputs.push((
            "ls-dyna.k".into(),
            dyna::keywords(&load_curves, 1, dyna::SolverUnits::usual(system)).into_bytes(),
        ));
    }
    let groups = result.groups();
    if !groups.is_empty() {
        outputs.push((
            "groups.csv".into(),
            csv(&result.group_table(&groups, system)),
        ));
    }
    for (group, stem) in groups.iter().zip(safe_names(
        &groups.iter().map(|group| &group.group).collect::<Vec<_>>(),
    )) {
        if let Some(curve) = result.mean_curve(group) {
            outputs.extend(curves::outputs(
                &format!("groups/{stem}"),
                &group.group,
                &curve.columns(),
                system,
                result.is_simulated(),
            )?);
        }
    }
    Ok(outputs)
}

fn numbers(column: &Column) -> Vec<Option<f64>> {
    column
        .f64()
        .map(|values| values.iter().collect())
        .unwrap_or_default()
}

fn texts(column: &Column) -> Vec<Option<&str>> {
    column
        .str()
        .map(|values| values.iter().collect())
        .unwrap_or_default()
}

pub fn csv(table: &SeriesTable) -> Vec<u8> {
    let mut rows = vec![Vec::new(); table.frame.height() + 1];
    for (column, unit) in table.frame.columns().iter().zip(&table.units) {
        let label = unit
            .as_ref()
            .map(|(_, shown)| &shown.label)
            .filter(|label| !label.is_empty());
        let header = label.map_or(column.name().to_string(), |label| {
            format!("{} [{label}]", column.name())
        });
        let cells: Vec<Option<String>> = match unit {
            Some((_, shown)) => numbers(column)
                .iter()
                .map(|value| value.map(|si| csv_out::rounded(shown.value(si), DIGITS).to_string()))
                .collect(),
            None => texts(column)
                .iter()
                .map(|text| text.map(String::from))
                .collect(),
        };
        rows.iter_mut()
            .zip(std::iter::once(Some(header)).chain(cells))
            .for_each(|(row, cell)| row.push(cell.unwrap_or_default()));
    }
    csv_out::table(&rows)
}

fn parquet(table: &SeriesTable, series: &str) -> Result<Vec<u8>> {
    let column = |(column, unit): (&Column, &Option<(String, _)>)| match unit {
        Some((si, _)) => ParquetColumn {
            name: column.name().to_string(),
            unit: String::clone(si),
            values: Arc::new(Float64Array::from(numbers(column))),
        },
        None => ParquetColumn {
            name: column.name().to_string(),
            unit: String::new(),
            values: Arc::new(StringArray::from(texts(column))),
        },
    };
    parquet_out::encode(
        table
            .frame
            .columns()
            .iter()
            .zip(&table.units)
            .map(column)
            .collect(),
        &[("series", series.into())],
    )
}
