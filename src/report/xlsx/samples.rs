//! Adds each test's samples to a workbook that is otherwise complete.
//!
//! They are nine tenths of the file. Through the workbook's library, which holds every cell in memory and packs
//! them on one thread, a run after one correction takes twice as long (`docs/performance.md`).

use std::collections::HashMap;
use std::io::{self, Cursor, Write};

use rayon::prelude::*;
use rust_xlsxwriter::utility::column_number_to_name;
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipArchive, ZipWriter};

use super::PACKING_LEVEL;
use super::chart_parts::{self, Plotted};
use crate::report::{Data, Scale};
use crate::text::csv_out::rounded;
use crate::units::System;

/// Significant digits, far more than any sensor has.
const DIGITS: i32 = 8;
/// Parts that are held in memory at once.
const BATCH: usize = 64;

/// The samples of one worksheet.
pub struct SheetSamples<'a> {
    /// It counts from 1.
    pub number: usize,
    pub name: &'a str,
    pub data: &'a Data,
}

/// They go under the first row, from the left, and into the charts that plot them.
pub fn add(workbook: &[u8], samples: &[SheetSamples<'_>], system: System) -> io::Result<Vec<u8>> {
    let mut parts = ZipArchive::new(Cursor::new(workbook))?;
    let written: Vec<Vec<Vec<String>>> = samples
        .par_iter()
        .map(|sheet| as_text(sheet.data, system))
        .collect();
    let mut plotted = Plotted::new();
    let mut of_part = HashMap::new();
    for (sheet, columns) in samples.iter().zip(&written) {
        plotted.extend((0..).zip(columns).map(|(column, values)| {
            (
                format!("{}!{}", sheet.name, column_number_to_name(column)),
                &values[..],
            )
        }));
        of_part.insert(format!("xl/worksheets/sheet{}.xml", sheet.number), columns);
    }
    let names = (0..parts.len())
        .map(|index| Ok(parts.by_index_raw(index)?.name()?.into_owned()))
        .collect::<io::Result<Vec<String>>>()?;
    let repacked = |name: &String| match of_part.get(name) {
        Some(columns) => {
            packed(parts.clone(), name, |sheet| with_samples(sheet, columns)).map(Some)
        }
        None if name.starts_with("xl/charts/chart") => packed(parts.clone(), name, |chart| {
            chart_parts::mended(chart, &plotted)
        })
        .map(Some),
        None => Ok(None),
    };
    let mut whole = ZipWriter::new(Cursor::new(Vec::new()));
    let mut unchanged = parts.clone();
    for (names, first) in names.chunks(BATCH).zip((0..).step_by(BATCH)) {
        let batch: Vec<Option<Vec<u8>>> = names
            .par_iter()
            .with_max_len(1)
            .map(repacked)
            .collect::<io::Result<_>>()?;
        for (packed, index) in batch.into_iter().zip(first..) {
            match packed {
                Some(packed) => whole.merge_archive(ZipArchive::new(Cursor::new(packed))?)?,
                None => whole.raw_copy_file(unchanged.by_index_raw(index)?)?,
            }
        }
    }
    Ok(whole.finish()?.into_inner())
}

/// A value that is missing is empty.
fn as_text(data: &Data, system: System) -> Vec<Vec<String>> {
    let column = |(_, scale, values): &(String, Scale, Vec<f64>)| {
        let text = |value: &f64| {
            if value.is_finite() {
                zmij::Buffer::new()
                    .format_finite(rounded(scale.shown(system).value(*value), DIGITS))
                    .into()
            } else {
                String::new()
            }
        };
        values.iter().map(text).collect()
    };
    data.columns.iter().map(column).collect()
}

/// An archive of one part, as `changed` rewrites it.
fn packed(
    mut parts: ZipArchive<Cursor<&[u8]>>,
    name: &str,
    changed: impl Fn(&str) -> Option<String>,
) -> io::Result<Vec<u8>> {
    let part = io::read_to_string(parts.by_name(name)?)?;
    let part = changed(&part)
        .ok_or_else(|| io::Error::other(format!("{name} has no place for samples")))?;
    let options = SimpleFileOptions::default()
        .compression_level(Some(PACKING_LEVEL.into()))
        .last_modified_time(DateTime::default());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, options)?;
    archive.write_all(part.as_bytes())?;
    Ok(archive.finish()?.into_inner())
}

struct SampleColumn<'a> {
    letter: String,
    /// The number of its format among the workbook's.
    style: &'a str,
    values: &'a [String],
}

/// The library writes each row as `<row r="7" …>cells</row>`, and users' text in another part.
fn with_samples(sheet: &str, samples: &[Vec<String>]) -> Option<String> {
    let (head, rest) = sheet.split_once("<sheetData>")?;
    let (rows, tail) = rest.split_once("</sheetData>")?;
    let mut columns = Vec::new();
    for (number, values) in (0..).zip(samples) {
        columns.push(SampleColumn {
            letter: column_number_to_name(number),
            style: style_of_column(head, number + 1)?,
            values,
        });
    }
    let mut written: HashMap<usize, &str> = HashMap::new();
    for row in rows.split("<row").skip(1) {
        written.insert(attribute(row, "r")?.parse().ok()?, row);
    }
    let last_row = (1 + columns.first()?.values.len()).max(*written.keys().max()?);

    let extent = attribute(head.split_once("<dimension")?.1, "ref")?;
    let to_last_column = extent.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let head = head.replacen(extent, &format!("{to_last_column}{last_row}"), 1);
    let mut text = format!("{head}<sheetData>");
    for row in 1..=last_row {
        let number = row.to_string();
        let (opening, results) = written
            .get(&row)
            .map_or(Some(("", "")), |row| row.split_once('>'))?;
        text.extend(if opening.is_empty() {
            ["<row r=\"", &number, "\">"]
        } else {
            ["<row", opening.trim_end_matches('/'), ">"]
        });
        for column in &columns {
            let value = row
                .checked_sub(2)
                .and_then(|index| column.values.get(index));
            if let Some(value) = value.filter(|value| !value.is_empty()) {
                text.extend([
                    "<c r=\"",
                    &column.letter,
                    &number,
                    "\" s=\"",
                    column.style,
                    "\"><v>",
                    value,
                    "</v></c>",
                ]);
            }
        }
        text.extend([results.trim_end_matches("</row>"), "</row>"]);
    }
    text.extend(["</sheetData>", tail]);
    Some(text)
}

/// `column` counts from 1.
fn style_of_column(head: &str, column: u16) -> Option<&str> {
    let reaches =
        |span: &&str| attribute(span, "max").and_then(|last| last.parse().ok()) >= Some(column);
    let span = head.split("<col ").skip(1).find(reaches)?;
    attribute(span, "style")
}

/// Its first value in this text.
fn attribute<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (_, value) = text.split_once(&format!(" {name}=\""))?;
    value.split('"').next()
}
