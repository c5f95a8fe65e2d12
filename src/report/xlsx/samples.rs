//! Adds each test's samples to a workbook that is otherwise complete.
//!
//! They are nine tenths of the file. The workbook's library would hold every cell in memory, copy
//! it into each chart, and pack it all on one thread, which made it most of the wait for a correction.

use std::collections::HashMap;
use std::io::{self, Cursor, Read, Write};

use rayon::prelude::*;
use rust_xlsxwriter::utility::column_number_to_name;
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipArchive, ZipWriter};

use super::PACKING_LEVEL;
use crate::report::Data;
use crate::text::csv_out::push_number;
use crate::units::System;

/// Significant digits, far more than any sensor has.
const DIGITS: i32 = 8;

/// `samples` has an entry for each worksheet, in order. They go under the first row, from the left.
pub fn add(workbook: &[u8], samples: &[Option<&Data>], system: System) -> io::Result<Vec<u8>> {
    let mut parts = ZipArchive::new(Cursor::new(workbook))?;
    let refilled = |(index, data): (usize, &Option<&Data>)| {
        let name = format!("xl/worksheets/sheet{}.xml", index + 1);
        let data = (*data)?;
        Some(packed_with(parts.clone(), &name, data, system).map(|packed| (name, packed)))
    };
    let sheets = samples.par_iter().enumerate().filter_map(refilled);
    let mut sheets: HashMap<String, Vec<u8>> = sheets.collect::<io::Result<_>>()?;

    let mut whole = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..parts.len() {
        let part = parts.by_index_raw(index)?;
        match sheets.remove(part.name()?.as_ref()) {
            Some(packed) => whole.merge_archive(ZipArchive::new(Cursor::new(packed))?)?,
            None => whole.raw_copy_file(part)?,
        }
    }
    Ok(whole.finish()?.into_inner())
}

/// An archive of one worksheet, with its samples.
fn packed_with(
    mut parts: ZipArchive<Cursor<&[u8]>>,
    name: &str,
    data: &Data,
    system: System,
) -> io::Result<Vec<u8>> {
    let mut sheet = String::new();
    parts.by_name(name)?.read_to_string(&mut sheet)?;
    let sheet = with_samples(&sheet, data, system)
        .ok_or_else(|| io::Error::other(format!("{name} has no place for samples")))?;
    let options = SimpleFileOptions::default()
        .compression_level(Some(PACKING_LEVEL.into()))
        .last_modified_time(DateTime::default());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, options)?;
    archive.write_all(&sheet)?;
    Ok(archive.finish()?.into_inner())
}

struct SampleColumn {
    letter: String,
    /// The number of its format among the workbook's.
    style: String,
    values: Vec<f64>,
}

/// The library writes each row as `<row r="7" …>cells</row>`, and users' text in another part.
fn with_samples(sheet: &str, data: &Data, system: System) -> Option<Vec<u8>> {
    let (head, rest) = sheet.split_once("<sheetData>")?;
    let (rows, tail) = rest.split_once("</sheetData>")?;
    let mut columns = Vec::new();
    for (number, (_, scale, values)) in (0..).zip(&data.columns) {
        let shown = scale.shown(system);
        columns.push(SampleColumn {
            letter: column_number_to_name(number),
            style: style_of_column(head, number + 1)?.into(),
            values: values.iter().map(|value| shown.value(*value)).collect(),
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
    let mut text = format!("{head}<sheetData>").into_bytes();
    for row in 1..=last_row {
        let number = row.to_string();
        let plain = format!(" r=\"{number}\">");
        let (opening, results) = written
            .get(&row)
            .unwrap_or(&plain.as_str())
            .split_once('>')?;
        text.extend(format!("<row{}>", opening.trim_end_matches('/')).bytes());
        for column in &columns {
            let value = row
                .checked_sub(2)
                .and_then(|index| column.values.get(index));
            if let Some(value) = value.filter(|value| value.is_finite()) {
                for piece in [
                    "<c r=\"",
                    &column.letter,
                    &number,
                    "\" s=\"",
                    &column.style,
                    "\"><v>",
                ] {
                    text.extend_from_slice(piece.as_bytes());
                }
                push_number(&mut text, *value, DIGITS);
                text.extend_from_slice(b"</v></c>");
            }
        }
        text.extend(results.trim_end_matches("</row>").bytes());
        text.extend_from_slice(b"</row>");
    }
    text.extend(format!("</sheetData>{tail}").bytes());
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
