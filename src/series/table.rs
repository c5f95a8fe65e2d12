//! The test matrix as cells of text, from a CSV file or a workbook, however it was saved.

use std::path::Path;

use super::cell::{self, NumberStyle};
use super::columns::MatrixColumn;
use super::meaning::{is_set_up, is_test_header};
use super::{heading, rows};
use crate::error::{Error, Result};
use crate::ingest::{limits, source::Files, workbook};
use crate::text::cells::filled_width;
use crate::text::number::{Decimal, DecimalEvidence};
use crate::text::{is_blank, lines, normalize, quoted};
use crate::units::{Quantity, Unit, split_number};

#[derive(Clone, Debug)]
pub struct MatrixRow {
    pub line: usize,
    pub cells: Vec<String>,
    /// The row holds this many cells, which is more than the header names.
    pub overflow: Option<usize>,
    /// Those that its cells refer to.
    pub footnotes: Vec<String>,
}

#[derive(Debug)]
pub struct Matrix {
    /// The lines above the header.
    pub title: Vec<String>,
    pub header: Vec<String>,
    pub id_column: usize,
    pub rows: Vec<MatrixRow>,
    pub notes: Vec<String>,
    /// The other visible sheets of its workbook that list tests, with their names.
    pub other_sheets: Vec<(String, Matrix)>,
    /// `None` for a workbook.
    pub delimiter: Option<u8>,
    /// `None` if no number in the file shows which mark is the decimal one.
    decimal: Option<Decimal>,
}

impl Matrix {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Files::default().open(path)?;
        if workbook::is_workbook(&source.bytes) {
            return Self::of_workbook(&source.bytes);
        }
        let decoded = source.text();
        let text: String = lines(&decoded).flat_map(|(_, line)| [line, "\n"]).collect();
        let tries = [b'|', b'\t', b';', b','].map(|delimiter| {
            let text = with_dittos_spelled(&text, delimiter);
            (delimiter, split(&text, delimiter), text)
        });
        let width = |rows: &[MatrixRow]| {
            heading::find(rows).map_or(0, |at| filled_width(&rows[at.row].cells))
        };
        let widest = tries.into_iter().max_by_key(|(_, rows, _)| {
            (width(rows), rows.first().map_or(0, |row| row.cells.len()))
        });
        let (delimiter, rows, text) = widest.ok_or_else(|| heading::not_found(&[]))?;
        check_quotes(&text, &rows)?;
        Self::from_rows(rows, Some(delimiter))
    }

    /// Of the visible sheets that list tests, the matrix is the one with their set-up. The others
    /// must not contradict it.
    fn of_workbook(bytes: &[u8]) -> Result<Self> {
        let mut sheets = workbook::sheets(bytes, workbook::SheetReading::AsShown)?;
        sheets.retain(|sheet| !sheet.is_hidden);
        let mut tables: Vec<(String, Result<Self>)> = Vec::new();
        let mut first_failure = None;
        for sheet in &sheets {
            let rows = sheet
                .rows
                .iter()
                .map(|(line, cells)| MatrixRow::new(*line, cells.iter().map(String::as_str)));
            let rows: Vec<MatrixRow> = rows.collect();
            let lists_tests = heading::find(&rows).is_some();
            let table = Self::of_sheet(rows, &sheet.notes)
                .map_err(|error| error.at(format!("sheet {}", quoted(&sheet.name))));
            if lists_tests {
                tables.push((sheet.name.clone(), table));
            } else {
                first_failure = first_failure.or(table.err());
            }
        }
        if tables.is_empty() {
            return Err(first_failure.unwrap_or_else(|| heading::not_found(&[])));
        }
        // One that cannot be read may be it.
        let may_have_set_up = |table: &Result<Self>| {
            table.as_ref().map_or(true, |table| {
                table.header.iter().any(|header| is_set_up(header))
            })
        };
        let main = tables.iter().position(|(_, table)| may_have_set_up(table));
        let (name, table) = tables.remove(main.unwrap_or(0));
        let mut table = table?;
        for (other, read) in tables {
            table.notes.push(format!(
                "Only sheet {} is read; sheet {} also has a 'test' column.",
                quoted(&name),
                quoted(&other)
            ));
            table.other_sheets.extend(read.map(|read| (other, read)));
        }
        Ok(table)
    }

    fn of_sheet(rows: Vec<MatrixRow>, notes: &[String]) -> Result<Self> {
        let mut table = Self::from_rows(rows, None)?;
        if table.decimal.replace(Decimal::Point) == Some(Decimal::Comma) {
            return Err(Error::new(
                "a number with a decimal comma is stored as text",
                "Store it as a number, with its unit in the column's header",
            ));
        }
        table.notes.extend_from_slice(notes);
        Ok(table)
    }

    fn from_rows(mut rows: Vec<MatrixRow>, delimiter: Option<u8>) -> Result<Self> {
        let place = heading::find(&rows).ok_or_else(|| heading::not_found(&rows))?;
        let title = rows[..place.row]
            .iter()
            .map(|row| row.cells.join(" ").trim().to_string())
            .collect();
        let header = heading::take(&mut rows, place);
        let is_header = |row: &&MatrixRow| {
            row.lone_text().is_none()
                && row.cells.iter().any(|cell| is_test_header(cell))
                && !row
                    .cells
                    .iter()
                    .any(|cell| Decimal::Point.parse(cell).is_some())
                && row.cells.get(place.id_column).is_none_or(|id| {
                    is_test_header(id) || !id.contains(|c: char| c.is_ascii_digit())
                })
        };
        if let Some(second) = rows.iter().find(is_header) {
            return Err(Error::new(
                "a second table starts here, with other columns or units",
                "Put its tests under the first header, or make it a series of its own",
            )
            .at_line(second.line));
        }
        let mut notes = Vec::new();
        rows::tidy(&mut rows, place.id_column, &mut notes);
        limits::check(
            rows.len() as u64,
            limits::TESTS,
            "tests in a series",
            "Split it into several series",
        )?;
        for row in &mut rows {
            if row.lone_text().is_none() {
                row.overflow = Some(filled_width(&row.cells)).filter(|width| *width > header.len());
            }
            row.cells.resize(header.len(), String::new());
        }
        rows.retain(|row| row.overflow.is_some() || filled_width(&row.cells) > 0);
        let mut table = Self {
            title,
            header,
            id_column: place.id_column,
            rows,
            notes,
            other_sheets: Vec::new(),
            delimiter,
            decimal: None,
        };
        table.decimal = table.decimal_mark()?;
        Ok(table)
    }

    fn decimal_mark(&self) -> Result<Option<Decimal>> {
        let of_text = [
            "file", "note", "comment", "remark", "date", "photo", "group", "channel", "recorder",
        ];
        let is_text = |column: usize| {
            column == self.id_column
                || of_text
                    .iter()
                    .any(|word| normalize(&self.header[column]).contains(word))
        };
        let columns: Vec<usize> = (0..self.header.len())
            .filter(|column| !is_text(*column))
            .collect();
        let mut evidence = DecimalEvidence::default();
        for row in self.rows.iter().filter(|row| row.overflow.is_none()) {
            for column in &columns {
                let (digits, unit) = split_number(cell::split_figures(&row.cells[*column]).0);
                if unit.is_empty() || Unit::recognize(unit).is_some() {
                    evidence.observe(row.line, digits);
                }
            }
        }
        evidence.proven()
    }

    pub fn id<'a>(&self, row: &'a MatrixRow) -> &'a str {
        &row.cells[self.id_column]
    }

    /// A column's own cell, if the matrix has the column; otherwise nothing.
    pub fn cell<'a>(row: &'a MatrixRow, column: &MatrixColumn) -> &'a str {
        column.index.map_or("", |index| &row.cells[index])
    }

    /// A cell, or its column's default; `None` if there is neither.
    pub fn text<'a>(row: &'a MatrixRow, column: &'a MatrixColumn) -> Option<&'a str> {
        match Self::cell(row, column) {
            "" => column.default.as_deref(),
            written => Some(written),
        }
    }

    /// A cell, or its column's default. A value that is not known yet is `None`.
    pub fn quantity(&self, row: &MatrixRow, column: &MatrixColumn) -> Result<Option<Quantity>> {
        let style = NumberStyle {
            unit: column.unit.as_deref(),
            second_unit: column.second_unit.as_deref(),
            decimal: self.decimal,
            semicolons: self.delimiter == Some(b';'),
        };
        match (Self::cell(row, column), &column.default) {
            (written, _) if cell::is_unknown(written) => Ok(None),
            (written, _) if !cell::is_empty(written) => style.quantity(written).map(Some),
            (_, Some(default)) => NumberStyle {
                decimal: None,
                ..style
            }
            .quantity(default)
            .map(Some),
            (_, None) => Ok(None),
        }
    }
}

impl MatrixRow {
    fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let tidy = |cell: &str| {
            let cell = cell.trim_matches(is_blank);
            // Quotes that follow a space are left by the CSV reader; ="007" is how Excel is made to keep zeros.
            let inside = cell
                .strip_prefix('=')
                .unwrap_or(cell)
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            inside
                .filter(|inside| !inside.contains('"'))
                .unwrap_or(cell)
                .to_string()
        };
        Self {
            line,
            cells: cells.map(tidy).collect(),
            overflow: None,
            footnotes: Vec::new(),
        }
    }
}

/// A ditto mark typed into a CSV file would open a quoted cell, and swallow the rows after it.
fn with_dittos_spelled(text: &str, delimiter: u8) -> String {
    let delimiter = char::from(delimiter);
    let mut spelled = String::with_capacity(text.len());
    let mut is_in_quotes = false;
    for line in text.split_inclusive('\n') {
        for piece in line.split_inclusive(delimiter) {
            let cell_text = piece.trim_end_matches([delimiter, '\n']);
            let odd_quotes = cell_text.matches('"').count() % 2 == 1;
            if !is_in_quotes && cell_text.trim() == "\"" {
                spelled += &piece.replace('"', "〃");
                continue;
            }
            if odd_quotes && (is_in_quotes || cell_text.starts_with('"')) {
                is_in_quotes = !is_in_quotes;
            }
            spelled += piece;
        }
    }
    spelled
}

fn split(text: &str, delimiter: u8) -> Vec<MatrixRow> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // A record's position is where the reader began, which is before any blank lines.
        let (line, byte) = record.position().map_or((0, 0), |start| {
            (start.line() as usize, start.byte() as usize)
        });
        MatrixRow::new(
            line + text
                .bytes()
                .skip(byte)
                .take_while(|byte| *byte == b'\n')
                .count(),
            record.iter(),
        )
    };
    reader
        .records()
        .map_while(|record| record.ok())
        .map(row)
        .collect()
}

/// A quote that is never closed would swallow every later test.
fn check_quotes(text: &str, rows: &[MatrixRow]) -> Result<()> {
    match rows.last() {
        Some(row)
            if row.cells.last().is_some_and(|cell| cell.contains('\n'))
                && !text.trim_end().ends_with('"') =>
        {
            Err(Error::new(
                "a cell opens with a quote that is never closed",
                "Close the quote, or delete it",
            )
            .at_line(row.line))
        }
        _ => Ok(()),
    }
}
