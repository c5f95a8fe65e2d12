//! The test matrix as cells of text, from a CSV file or a workbook, however it was saved.

use std::path::Path;

use super::columns::is_test_header;
use crate::error::{Error, Result};
use crate::ingest::{limits, source::Files, workbook};
use crate::text::cells::filled_width;
use crate::text::number::{Decimal, DecimalEvidence};
use crate::text::{is_blank, lines, normalize, quoted, split_bracket, suggest};
use crate::units::{Quantity, Unit, split_number};

#[derive(Debug)]
pub struct MatrixRow {
    pub line: usize,
    pub cells: Vec<String>,
    /// The row holds this many cells, which is more than the header names.
    pub overflow: Option<usize>,
}

#[derive(Debug)]
pub struct Matrix {
    pub header: Vec<String>,
    pub rows: Vec<MatrixRow>,
    pub notes: Vec<String>,
    /// `None` if no number in the file shows which mark is the decimal one.
    decimal: Option<Decimal>,
    /// The cells are separated as in countries that write 1.876 for a thousand and more.
    semicolons: bool,
    /// What `series.toml` gives for a column's empty cells.
    defaults: Vec<Option<String>>,
}

impl Matrix {
    pub fn read(path: &Path, defaults: &[(String, String)]) -> Result<Self> {
        let source = Files::default().open(path)?;
        if workbook::is_workbook(&source.bytes) {
            let sheets = workbook::sheets(&source.bytes)?;
            let rows = |sheet: &workbook::WorkbookSheet| {
                sheet
                    .rows
                    .iter()
                    .map(|(line, cells)| MatrixRow::new(*line, cells.iter().map(String::as_str)))
                    .collect::<Vec<_>>()
            };
            let mut matrices = sheets
                .iter()
                .filter(|sheet| header_row(&rows(sheet)).is_some());
            let sheet = matrices
                .next()
                .or(sheets.first())
                .ok_or_else(|| no_header(&[]))?;
            let mut table = Self::from_rows(rows(sheet), false, defaults)
                .map_err(|error| error.at(format!("sheet {}", quoted(&sheet.name))))?;
            if table.decimal.replace(Decimal::Point) == Some(Decimal::Comma) {
                return Err(Error::new(
                    "a number with a decimal comma is stored as text",
                    "Store it as a number, with its unit in the column's header",
                ));
            }
            let others = matrices.map(|other| {
                format!(
                    "Only sheet {} is read; sheet {} also has a 'test' column.",
                    quoted(&sheet.name),
                    quoted(&other.name)
                )
            });
            table.notes.extend(others);
            return Ok(table);
        }
        let decoded = source.text();
        let text: String = lines(&decoded.text)
            .flat_map(|(_, line)| [line, "\n"])
            .collect();
        let tries = [b'|', b'\t', b';', b','].map(|delimiter| (delimiter, split(&text, delimiter)));
        let width =
            |rows: &[MatrixRow]| header_row(rows).map_or(0, |at| filled_width(&rows[at].cells));
        let widest = tries
            .into_iter()
            .max_by_key(|(_, rows)| (width(rows), rows.first().map_or(0, |row| row.cells.len())));
        let (delimiter, rows) = widest.ok_or_else(|| no_header(&[]))?;
        check_quotes(&text, &rows)?;
        let mut table = Self::from_rows(rows, delimiter == b';', defaults)?;
        table.notes.extend(decoded.note());
        Ok(table)
    }

    fn from_rows(
        mut rows: Vec<MatrixRow>,
        semicolons: bool,
        defaults: &[(String, String)],
    ) -> Result<Self> {
        let at = header_row(&rows).ok_or_else(|| no_header(&rows))?;
        let mut header = rows
            .drain(..=at)
            .next_back()
            .map(|row| row.cells)
            .unwrap_or_default();
        header.truncate(filled_width(&header));
        let mut notes = Vec::new();
        rows.retain(|row| {
            filled_width(&row.cells) > 0 && row.cells[..filled_width(&row.cells)] != header[..]
        });
        let id_column = header
            .iter()
            .position(|name| is_test_header(name))
            .unwrap_or(0);
        rows.retain(|row| !is_comment(row, &mut notes) && !is_total(row, id_column, &mut notes));
        limits::check(
            rows.len() as u64,
            limits::TESTS,
            "tests in a series",
            "Split it into several series",
        )?;
        if let Some(units) = rows.first().and_then(|row| units_row(row, &header)) {
            for (name, unit) in header
                .iter_mut()
                .zip(units)
                .filter(|(_, unit)| !unit.is_empty())
            {
                *name = format!("{} [{unit}]", split_bracket(name).0);
            }
            rows.remove(0);
        }
        for row in &mut rows {
            row.overflow = Some(filled_width(&row.cells)).filter(|width| *width > header.len());
            row.cells.resize(header.len(), String::new());
        }
        let mut table = Self {
            defaults: vec![None; header.len()],
            header,
            rows,
            notes,
            decimal: None,
            semicolons,
        };
        table.decimal = table.decimal_mark()?;
        for (column, value) in defaults.iter() {
            table.add_default(column, value);
        }
        Ok(table)
    }

    fn decimal_mark(&self) -> Result<Option<Decimal>> {
        let is_text = |name: &str| {
            is_test_header(name)
                || [
                    "file", "note", "date", "photo", "group", "channel", "recorder",
                ]
                .iter()
                .any(|word| normalize(name).contains(word))
        };
        let mut evidence = DecimalEvidence::default();
        for row in self.rows.iter().filter(|row| row.overflow.is_none()) {
            let cells = row
                .cells
                .iter()
                .zip(&self.header)
                .filter(|(_, name)| !is_text(name))
                .map(|(cell, _)| split_number(cell));
            for (digits, _) in
                cells.filter(|(_, unit)| unit.is_empty() || Unit::recognize(unit).is_some())
            {
                evidence.observe(row.line, digits);
            }
        }
        evidence.proven()
    }

    fn add_default(&mut self, column: &str, value: &str) {
        let (name, unit) = split_bracket(column);
        let key = |name: &str| normalize(split_bracket(name).0).replace("weight", "mass");
        let index = self
            .header
            .iter()
            .position(|known| key(known) == key(name))
            .unwrap_or_else(|| {
                self.header.push(name.to_string());
                self.defaults.push(None);
                for row in self.rows.iter_mut() {
                    row.cells.push(String::new());
                }
                self.header.len() - 1
            });
        self.defaults[index] = Some(match unit {
            Some(unit) if split_number(value).1.is_empty() => format!("{value} {unit}"),
            _ => value.to_string(),
        });
    }

    /// A cell, or its column's default; `None` if there is neither.
    pub fn text<'a>(&'a self, row: &'a MatrixRow, column: usize) -> Option<&'a str> {
        Some(row.cells[column].as_str())
            .filter(|cell| !cell.is_empty())
            .or(self.defaults[column].as_deref())
    }

    /// `unit` is that of a bare number. A dash or "n/a" is an empty cell.
    pub fn quantity(
        &self,
        row: &MatrixRow,
        column: usize,
        unit: Option<&str>,
    ) -> Result<Option<Quantity>> {
        let is_empty = |cell: &str| {
            [
                "", "-", "–", "—", "n/a", "na", "#n/a", "nan", "none", "auto",
            ]
            .contains(&normalize(cell).as_str())
        };
        let (text, decimal) = match (row.cells[column].as_str(), &self.defaults[column]) {
            (cell, _) if !is_empty(cell) => (cell, self.decimal),
            (_, Some(default)) => (default.as_str(), None),
            _ => return Ok(None),
        };
        let digits = split_number(text).0;
        let decimal = match (
            decimal,
            Decimal::Point.parse(digits),
            Decimal::Comma.parse(digits),
        ) {
            (Some(proven), ..) => proven,
            (None, Some(point), Some(comma))
                if point != comma && (digits.contains(',') || self.semicolons) =>
            {
                return Err(Error::new(
                    format!(
                        "{} could be {point} or {comma}, and no other number shows the decimal mark",
                        quoted(text)
                    ),
                    "Write it without a thousands mark, or with one more decimal place",
                ));
            }
            (None, None, Some(_)) => Decimal::Comma,
            _ => Decimal::Point,
        };
        Quantity::parse(text, decimal, unit).map(Some)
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
        }
    }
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

/// The widest of the first rows that have a `test` cell, since a title may be just "Test".
fn header_row(rows: &[MatrixRow]) -> Option<usize> {
    let candidates = rows
        .iter()
        .enumerate()
        .take(100)
        .filter(|(_, row)| row.cells.iter().any(|cell| is_test_header(cell)));
    candidates
        .rev()
        .max_by_key(|(_, row)| filled_width(&row.cells))
        .map(|(index, _)| index)
}

fn no_header(rows: &[MatrixRow]) -> Error {
    let cells = rows
        .iter()
        .take(20)
        .flat_map(|row| &row.cells)
        .map(String::as_str);
    let remedy = match suggest::closest("test", cells) {
        Some(likely) => format!("Did you mean 'test' for {}?", quoted(likely)),
        None => "Start the matrix with a row such as: test,mass [lb],speed [mph]".into(),
    };
    Error::new("the matrix has no 'test' column", remedy)
}

/// "#3" is an id; any other row that opens with # is a comment.
fn is_comment(row: &MatrixRow, notes: &mut Vec<String>) -> bool {
    let is_comment = row.cells[0]
        .strip_prefix('#')
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    if is_comment
        && row.cells[1..]
            .iter()
            .any(|cell| Decimal::Point.parse(cell).is_some())
    {
        notes.push(format!(
            "Line {} starts with # and was passed over.",
            row.line
        ));
    }
    is_comment
}

/// A sum or a mean under the table would pass for a test, and spoil every trend.
fn is_total(row: &MatrixRow, id_column: usize, notes: &mut Vec<String>) -> bool {
    let id = row
        .cells
        .get(id_column)
        .map_or(String::new(), |id| normalize(id.trim_end_matches(':')));
    let is_total = [
        "total", "totals", "sum", "average", "averages", "mean", "avg",
    ]
    .contains(&id.as_str());
    if is_total {
        notes.push(format!(
            "Line {} is labelled '{id}' and was passed over. If it is a test, rename it.",
            row.line
        ));
    }
    is_total
}

/// A row with units, and with neither an id nor a number.
fn units_row(row: &MatrixRow, header: &[String]) -> Option<Vec<String>> {
    let unit = |(cell, name): (&String, &String)| {
        let bare = cell.trim_matches(['[', ']', '(', ')']).trim();
        match bare {
            "" | "-" => Some(String::new()),
            _ if is_test_header(name) => {
                if normalize(bare).starts_with("unit") || cell.starts_with(['[', '(']) {
                    Some(String::new())
                } else {
                    None
                }
            }
            _ if bare.starts_with(|c: char| c.is_ascii_digit()) && !bare.starts_with("1/") => None,
            _ => Some(if Unit::recognize(bare).is_some() {
                bare.into()
            } else {
                String::new()
            }),
        }
    };
    let units: Vec<String> = row
        .cells
        .iter()
        .zip(header)
        .map(unit)
        .collect::<Option<_>>()?;
    let conflicts = units.iter().zip(header).any(|(unit, name)| {
        split_bracket(name)
            .1
            .and_then(Unit::recognize)
            .zip(Unit::recognize(unit))
            .is_some_and(|(own, other)| own != other)
    });
    if !conflicts
        && (units.iter().any(|unit| !unit.is_empty())
            || row.cells.iter().all(|cell| cell.len() < 2))
    {
        Some(units)
    } else {
        None
    }
}
