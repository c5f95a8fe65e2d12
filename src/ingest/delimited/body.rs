//! The rows of numbers. Nothing is skipped in silence but blank lines, comments and repeated headers.

use std::collections::BTreeMap;

use super::comment;
use super::layout::{ColumnKind, Layout, is_dressed_number};
use crate::error::{Error, Result};
use crate::ingest::channel::Lines;
use crate::ingest::stamp;
use crate::text::cells::{CellReader, filled_width};
use crate::text::number::{Decimal, unmeasured};
use crate::text::{count, is_blank, lines, quoted};
use crate::warning::{Code, Warning};

/// Rows against which the last one's digits are compared, to tell whether it was cut.
const CUT_CHECK_ROWS: usize = 20;

#[derive(Default)]
pub struct Body {
    /// A column of text is left empty.
    pub columns: Vec<Vec<f64>>,
    /// For each column that has one, by its index: the first cell that is not a number.
    pub faults: BTreeMap<usize, Error>,
    pub lines: Lines,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
    rows: usize,
}

impl Body {
    /// Rows on consecutive lines, with nothing to remark on.
    pub fn regular(columns: Vec<Vec<f64>>, first_line: usize) -> Self {
        let mut body = Self {
            columns,
            ..Self::default()
        };
        body.lines.record(0, first_line);
        body
    }

    pub fn read(text: &str, layout: &Layout, above: &[(usize, &str)]) -> Result<Self> {
        let columns = vec![Vec::new(); layout.columns.len()];
        let mut body = Self {
            columns,
            ..Self::default()
        };
        let mut reader = CellReader::new(layout.delimiter);
        let mut row = Vec::new();
        let unfinished = unfinished_line(text);
        let needed = layout.needed();
        // A line that is not data is a footer, unless data follows it.
        let mut footer: Option<(usize, Error)> = None;
        let mut shorter: Option<(usize, usize)> = None;
        let mut blank_lines = Vec::new();
        let mut remaining = lines(text).skip(layout.first_line - 1).peekable();
        while let Some((number, line)) = remaining.next() {
            let cells = reader.cells(line);
            if filled_width(&cells) == 0 {
                blank_lines.push(body.rows);
                continue;
            }
            let mut faults = Vec::new();
            let mut parsed = parse_row(&cells, layout, &mut row, &mut faults);
            let is_whole = parsed.is_ok();
            if let Some((_, error)) = faults.first() {
                parsed = parsed.and(Err(error.clone()));
            }
            let is_last = remaining.peek().is_none();
            let starts_like_data = ColumnKind::of(cells[0]) != ColumnKind::Text || parsed.is_ok();
            if is_last
                && starts_like_data
                && (cells.len() < needed && shorter.is_none()
                    || unfinished && (parsed.is_err() || lost_digits(text)))
            {
                let message = format!(
                    "The file ends in the middle of line {number}, which was dropped. If it was still being copied, copy it again."
                );
                body.warnings.push(Warning::new(Code::CutLine, message));
                break;
            }
            match parsed {
                Err(_)
                    if comment(line).is_some()
                        || above.iter().any(|(_, header)| header.trim() == line.trim()) =>
                {
                    continue;
                }
                // A row that has its time spoils only the channels whose cells are bad.
                Err(_)
                    if is_whole
                        && footer.is_none()
                        && filled_width(&cells) >= needed
                        && row[0].is_finite() =>
                {
                    for (column, error) in faults {
                        body.faults.entry(column).or_insert(error.at_line(number));
                    }
                }
                Err(error) if starts_like_data && filled_width(&cells) >= needed => {
                    return Err(footer.map_or(error.at_line(number), |(_, first)| first));
                }
                Err(error) => {
                    footer.get_or_insert((number, error.at_line(number)));
                    continue;
                }
                Ok(()) => {}
            }
            if let Some((_, error)) = footer {
                return Err(error);
            }
            // Channels may end at different times, but a lone short row has lost a cell.
            match shorter {
                Some((line, width)) if cells.len() > width => {
                    return Err(wrong_width(width, needed).at_line(line));
                }
                _ if cells.len() < shorter.map_or(needed, |(_, width)| width) => {
                    shorter = Some((number, cells.len()))
                }
                _ => {}
            }
            body.push(number, &row, layout);
        }
        if let Some((line, _)) = footer {
            body.notes.push(format!(
                "The text below the numbers, from line {line}, was passed over."
            ));
        }
        if needed == 1 {
            body.keep_blank_samples(blank_lines);
        }
        Ok(body)
    }

    fn push(&mut self, line: usize, row: &[f64], layout: &Layout) {
        for (index, column) in self.columns.iter_mut().enumerate() {
            if layout.columns[index] != ColumnKind::Text {
                column.push(row.get(index).copied().unwrap_or(f64::NAN));
            }
        }
        self.lines.record(self.rows, line);
        self.rows += 1;
    }

    /// In a single column a blank line is an empty cell, unless the whole file is double-spaced.
    fn keep_blank_samples(&mut self, mut before_rows: Vec<usize>) {
        before_rows.retain(|row| *row < self.rows);
        if before_rows.is_empty() || before_rows.len() + 1 >= self.rows {
            return;
        }
        let values = std::mem::take(&mut self.columns[0]);
        let lines = std::mem::take(&mut self.lines);
        let mut blanks = before_rows.iter().peekable();
        for (row, value) in values.into_iter().enumerate() {
            while blanks.next_if(|before| **before == row).is_some() {
                self.columns[0].push(f64::NAN);
            }
            self.lines
                .record(self.columns[0].len(), lines.line(row).unwrap_or(0));
            self.columns[0].push(value);
        }
        self.notes.push(format!(
            "{} among the numbers read as missing samples.",
            count(before_rows.len(), "blank line")
        ));
    }
}

/// A cell that is no number is NaN in `row`, and is listed in `faults` with its index.
fn parse_row(
    cells: &[&str],
    layout: &Layout,
    row: &mut Vec<f64>,
    faults: &mut Vec<(usize, Error)>,
) -> Result<()> {
    row.clear();
    for (index, cell) in cells.iter().enumerate() {
        let value = match layout.columns.get(index) {
            Some(ColumnKind::Text) => Some(f64::NAN),
            Some(ColumnKind::Stamp) => stamp::time_of_day(cell),
            Some(ColumnKind::Number) => layout.decimal.parse(cell),
            // A remark beside the numbers does no harm; one number too many does.
            Some(ColumnKind::Empty) => layout.decimal.parse(cell).or(Some(f64::NAN)),
            None if ColumnKind::of(cell) == ColumnKind::Number
                && !layout.is_beside(cells, index) =>
            {
                return Err(wrong_width(filled_width(cells), layout.needed()));
            }
            None => continue,
        };
        let value = value.or(unmeasured(cell));
        if value.is_none() {
            let error = not_a_number(cell, layout.decimal).at(format!("column {}", index + 1));
            faults.push((index, error));
        }
        row.push(value.unwrap_or(f64::NAN));
    }
    Ok(())
}

fn wrong_width(found: usize, usual: usize) -> Error {
    Error::new(
        format!(
            "the row has {} where the others have {usual}",
            count(found, "cell")
        ),
        "Correct or delete the row",
    )
}

fn not_a_number(cell: &str, decimal: Decimal) -> Error {
    if is_dressed_number(cell) {
        return Error::new(
            format!("{} is not a plain number", quoted(cell)),
            "Save numbers with a leading minus sign, and with their unit in the header",
        );
    }
    if ColumnKind::of(cell) == ColumnKind::Number {
        let mark = if decimal == Decimal::Point {
            "point"
        } else {
            "comma"
        };
        return Error::new(
            format!(
                "{} does not fit the decimal {mark} of the rows above",
                quoted(cell)
            ),
            "Use one decimal mark in the whole file",
        );
    }
    Error::new(
        format!("{} is not a number", quoted(cell)),
        "Correct it, or leave the cell empty if the sample is missing",
    )
}

fn unfinished_line(text: &str) -> bool {
    !text
        .trim_end_matches(|c| is_blank(c) && c != '\n' && c != '\r')
        .ends_with(['\n', '\r'])
}

/// Whether the last number has fewer decimals than any above it, as a number that was cut has.
pub fn lost_digits(text: &str) -> bool {
    let decimals = |line: &str| {
        let ending = line
            .rsplit(|c: char| !c.is_ascii_digit() && !"eE+-".contains(c))
            .next()
            .unwrap_or("");
        let before = &line[..line.len() - ending.len()];
        let has_mark = before.ends_with('.') || before.ends_with(',') && !line.contains('.');
        if has_mark { ending.len() } else { 0 }
    };
    let mut endings = text
        .rsplit(['\n', '\r'])
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .take(CUT_CHECK_ROWS + 1)
        .map(decimals);
    let last = endings.next().unwrap_or(0);
    let above: Vec<usize> = endings.collect();
    // Shortest-form printing gives 0.5 or 0 now and then, so only a fixed format is judged.
    above.len() == CUT_CHECK_ROWS && above.iter().all(|count| *count == above[0]) && last < above[0]
}
