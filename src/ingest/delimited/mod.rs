//! Delimited text: columns of numbers under whatever header a person or a program put there.

mod body;
mod decimal;
mod dts_export;
mod header;
mod layout;
mod preamble;
mod scan;
pub mod stream;
mod word;

use super::columns::{self, Column};
use super::Recording;
use crate::error::{Error, Result};
use crate::text::capitalized;
use crate::text::{lines, quoted};
use crate::units::{Dimension, Unit};
use crate::warning::{Code, Warning};
use body::Body;
use header::Header;
use layout::{ColumnKind, Layout};
use preamble::Preamble;

/// `file_name` is in lower case; an export's name may say that it is filtered.
pub fn read(text: &str, file_name: &str) -> Result<Recording> {
    read_with(text, file_name, &mut Body::read)
}

/// Gives the rows of a text, once its layout and the lines above it are known.
type ReadBody<'a> = &'a mut dyn FnMut(&str, &Layout, &[(usize, &str)]) -> Result<Body>;

fn read_with(text: &str, file_name: &str, read_body: ReadBody<'_>) -> Result<Recording> {
    match dts_export::marker_line(text) {
        Some(marker) => dts_export::read(text, marker, file_name, read_body),
        None => read_table(text, read_body),
    }
}

fn read_table(text: &str, read_body: ReadBody<'_>) -> Result<Recording> {
    let layout = Layout::detect(text)?;
    super::limits::channels(layout.columns.len())?;
    let above: Vec<(usize, &str)> = lines(text)
        .take_while(|(number, _)| *number < layout.first_line)
        .collect();
    let header = Header::find(&above, &layout);
    let preamble = Preamble::read(&above, header.line, layout.decimal);
    let body = read_body(text, &layout, &above)?;

    if let Some(name) = header
        .names
        .iter()
        .zip(&layout.columns)
        .find(|(name, kind)| **kind == ColumnKind::Text && is_acceleration(name))
        .map(|(name, _)| name)
    {
        return Err(Error::new(
            "it holds text where accelerations should be",
            "Save them as plain numbers",
        )
        .at(format!("column {}", quoted(name))));
    }

    let columns = body
        .columns
        .into_iter()
        .enumerate()
        .map(|(index, values)| Column {
            header: header.names.get(index).cloned().unwrap_or_default(),
            unit: header
                .units
                .get(index)
                .filter(|unit| !unit.is_empty())
                .cloned(),
            values,
            stamps: layout.columns[index] == ColumnKind::Stamp,
            number: index + 1,
            filtered: header
                .names
                .get(index)
                .and_then(|name| preamble::filter_class(name))
                .or(preamble.filtered.clone()),
        });
    let mut recording = columns::to_recording(
        "delimited text",
        columns.collect(),
        body.lines,
        preamble.grid(),
    )?;
    recording.simulated =
        preamble.simulated || header.names.iter().any(|name| name.contains("(simulated)"));
    recording.notes.extend(body.notes);
    recording.warnings.extend(body.warnings);
    for channel in &mut recording.channels {
        channel.stated = preamble.stated;
    }
    if let Some(error) = &header.mismatch {
        let message = capitalized(&error.to_string());
        recording
            .warnings
            .push(Warning::new(Code::UnmatchedNames, message));
    }
    recording.unmatched_names = header.mismatch;
    Ok(recording)
}

fn is_acceleration(header: &str) -> bool {
    columns::name_and_unit(header)
        .1
        .as_deref()
        .and_then(Unit::recognize)
        .is_some_and(|unit| unit.dimension == Dimension::ACCELERATION)
}

/// The text of a comment line, if this is one.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    let is_mark = |c: char| matches!(c, '#' | ';' | '%' | '!' | '$' | '*');
    if line.starts_with(is_mark) || line.starts_with("//") {
        Some(
            line.trim_start_matches(|c| is_mark(c) || c == '/')
                .trim_start_matches(' '),
        )
    } else {
        None
    }
}
