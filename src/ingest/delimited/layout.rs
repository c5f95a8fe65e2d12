//! The shape of a table, found from its numbers: delimiter, decimal mark, columns and first row.

use crate::error::{Error, Result};
use crate::ingest::channel::too_few_samples;
use crate::ingest::stamp;
use crate::text::cells::{Delimiter, filled_width};
use crate::text::number::{Decimal, DecimalEvidence, is_missing};
use crate::text::{is_blank, lines};
use crate::units::{Unit, split_number};

/// The table is judged from runs of lines spread over the whole file.
const PROBES: usize = 8;
const LINES_PER_PROBE: usize = 12;
const SMALL_FILE_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    Number,
    Stamp,
    Text,
    Empty,
}

impl ColumnKind {
    pub fn of(cell: &str) -> Self {
        if Decimal::Point
            .parse(cell)
            .or_else(|| Decimal::Comma.parse(cell))
            .is_some()
            || is_dressed_number(cell)
        {
            Self::Number
        } else if is_missing(cell) {
            Self::Empty
        } else if stamp::time_of_day(cell).is_some() {
            Self::Stamp
        } else {
            Self::Text
        }
    }

    fn is_data(self) -> bool {
        matches!(self, Self::Number | Self::Stamp)
    }
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    pub decimal: Decimal,
    /// The kind of each cell of an ordinary row.
    pub columns: Vec<ColumnKind>,
    pub first_line: usize,
}

impl Layout {
    pub fn detect(text: &str) -> Result<Self> {
        let sample = sample(text);
        let mut delimiter = best_delimiter(&sample).ok_or_else(|| no_numbers(text))?;
        if delimiter == Delimiter::COMMA && commas_are_decimal_marks(text, &sample) {
            delimiter = Delimiter::Byte(b'\t');
        }
        let mut layout = Self {
            delimiter,
            decimal: Decimal::Point,
            columns: column_kinds(&sample, delimiter),
            first_line: 0,
        };
        let mut rows = lines(text).map(|(number, line)| (number, delimiter.split(line)));
        let first = rows
            .find(|(_, cells)| layout.fits(cells))
            .ok_or_else(|| no_numbers(text))?;
        layout.first_line = first.0;
        layout.decimal = layout.decimal_mark(std::iter::once(first).chain(rows))?;
        Ok(layout)
    }

    /// The cells that a row must have: up to the last column of data.
    pub fn needed(&self) -> usize {
        self.columns
            .iter()
            .rposition(|kind| kind.is_data())
            .map_or(0, |last| last + 1)
    }

    /// Whether a blank cell parts this one from the table, as it does a note beside it.
    pub fn is_beside<S: AsRef<str>>(&self, cells: &[S], index: usize) -> bool {
        let between = cells.get(self.needed()..index).unwrap_or(&[]);
        between.iter().any(|cell| cell.as_ref().is_empty())
    }

    fn fits(&self, cells: &[String]) -> bool {
        let kinds: Vec<ColumnKind> = cells.iter().map(|cell| ColumnKind::of(cell)).collect();
        let agrees = |(expected, cell): (&ColumnKind, &ColumnKind)| {
            !expected.is_data() || expected == cell || *cell == ColumnKind::Empty
        };
        let says_missing = |cell: &String| cell.eq_ignore_ascii_case("nan") || cell == "#N/A";
        cells.len() >= self.needed()
            && self.columns.iter().zip(&kinds).all(agrees)
            && (self
                .columns
                .iter()
                .zip(&kinds)
                .any(|(expected, cell)| expected.is_data() && expected == cell)
                || cells.iter().any(says_missing))
    }

    /// The first row that proves a mark decides; the body then holds every other row to it.
    fn decimal_mark(&self, rows: impl Iterator<Item = (usize, Vec<String>)>) -> Result<Decimal> {
        let mut evidence = DecimalEvidence::default();
        for (line, cells) in rows.filter(|(_, cells)| self.fits(cells)) {
            let numbers = cells
                .iter()
                .zip(&self.columns)
                .filter(|(_, kind)| **kind != ColumnKind::Text);
            for (cell, _) in numbers {
                evidence.observe(line, cell);
            }
            if let Some(mark) = evidence.proven()? {
                return Ok(mark);
            }
        }
        // Recorders do not group thousands, so in a recording 1,234 is a little over one.
        Ok(
            if evidence
                .ambiguous()
                .is_some_and(|(_, cell)| cell.contains(','))
            {
                Decimal::Comma
            } else {
                Decimal::Point
            },
        )
    }
}

/// `(1.5)`, `1.5-` or `1.5 g`. These count as numbers, so that they are refused rather than passed over as text.
pub fn is_dressed_number(cell: &str) -> bool {
    if cell.len() > 24 {
        return false;
    }
    let (digits, unit) = split_number(cell);
    let has_unit =
        !unit.is_empty() && digits.contains(['.', ',']) && Unit::recognize(unit).is_some();
    let with_unit = if has_unit { Some(digits) } else { None };
    let bare = cell
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .or(cell.strip_suffix('-'))
        .or(with_unit);
    bare.is_some_and(|bare| {
        Decimal::Point
            .parse(bare)
            .or_else(|| Decimal::Comma.parse(bare))
            .is_some()
    })
}

fn no_numbers(text: &str) -> Error {
    if lines(text)
        .filter(|(_, line)| !line.trim_matches(is_blank).is_empty())
        .nth(2)
        .is_none()
    {
        return too_few_samples(0);
    }
    Error::new(
        "it holds no rows of numbers",
        "Check that this is the recording, and export it as CSV with a row for each sample",
    )
}

fn sample(text: &str) -> Vec<&str> {
    let filled = |line: &&str| !line.trim_matches(is_blank).is_empty();
    if text.len() <= SMALL_FILE_BYTES {
        return lines(text).map(|(_, line)| line).filter(filled).collect();
    }
    let probe = |index: usize| {
        let from = text.floor_char_boundary(text.len() / PROBES * index);
        // A probe lands in mid-line, so its first line is passed over.
        lines(&text[from..])
            .skip(usize::from(index > 0))
            .map(|(_, line)| line)
            .filter(filled)
            .take(LINES_PER_PROBE)
    };
    (0..PROBES).flat_map(probe).collect()
}

fn best_delimiter(sample: &[&str]) -> Option<Delimiter> {
    // The later lines are judged, since a long header could outvote a short table.
    let judged = &sample[sample.len() / 3..];
    let score = |delimiter: Delimiter| -> i64 {
        let row = |line: &&str| {
            let worth = |cell: &str| match ColumnKind::of(cell) {
                ColumnKind::Number | ColumnKind::Stamp => 8,
                ColumnKind::Text => -1,
                ColumnKind::Empty => 0,
            };
            delimiter.with_cells(line, |cells| {
                cells.into_iter().map(worth).sum::<i64>().max(0)
            })
        };
        judged
            .iter()
            .filter(|line| !line.starts_with('#'))
            .map(row)
            .sum()
    };
    let occurs = |delimiter: &Delimiter| match delimiter {
        Delimiter::Byte(byte) => {
            *byte == b'\t' || judged.iter().any(|line| line.as_bytes().contains(byte))
        }
        Delimiter::Blanks => judged.iter().any(|line| line.contains([' ', '\t'])),
    };
    let scored = Delimiter::ALL
        .into_iter()
        .filter(occurs)
        .rev()
        .map(|delimiter| (score(delimiter), delimiter));
    scored
        .max_by_key(|(score, _)| *score)
        .filter(|(score, _)| *score > 0)
        .map(|(_, delimiter)| delimiter)
}

/// Tells one column of `0,673` from two columns of whole numbers.
fn commas_are_decimal_marks(text: &str, sample: &[&str]) -> bool {
    let is_number = |line: &&str| {
        Decimal::Comma
            .parse(line.trim().trim_matches('"'))
            .is_some()
    };
    let is_row = |line: &&str| {
        Delimiter::COMMA
            .split(line)
            .iter()
            .all(|cell| ColumnKind::of(cell) != ColumnKind::Text)
    };
    if sample
        .iter()
        .any(|line| is_row(line) && line.contains(|c: char| c.is_ascii_digit()) && !is_number(line))
    {
        return false;
    }
    let pairs: Vec<(&str, &str)> = lines(text)
        .map(|(_, line)| line)
        .filter(is_number)
        .map(|line| line.trim().split_once(',').unwrap_or((line, "")))
        .collect();
    let only_a_fraction = |(whole, part): &(&str, &str)| {
        *whole == "-0" || part.is_empty() || (part.len() > 1 && part.starts_with('0'))
    };
    let wholes: Vec<f64> = pairs
        .iter()
        .filter_map(|(whole, _)| whole.parse().ok())
        .collect();
    let counts_up = wholes.windows(2).all(|pair| pair[1] > pair[0]);
    let header = lines(text)
        .map(|(_, line)| line)
        .take_while(|line| !is_number(line))
        .filter(|line| !line.trim().is_empty())
        .last();
    let has_two_names = header.is_some_and(|line| {
        super::comment(line).is_none() && filled_width(&Delimiter::COMMA.split(line)) == 2
    });
    pairs.iter().any(only_a_fraction) || !(counts_up || has_two_names)
}

fn column_kinds(sample: &[&str], delimiter: Delimiter) -> Vec<ColumnKind> {
    let kinds = |line: &&str| {
        delimiter.with_cells(line, |cells| {
            Vec::from_iter(cells.into_iter().map(ColumnKind::of))
        })
    };
    let mut rows: Vec<Vec<ColumnKind>> = sample.iter().map(kinds).collect();
    rows.retain(|row| row.iter().any(|kind| kind.is_data()));
    rows.drain(..rows.len() / 3);
    let rows_of_width = |width: usize| rows.iter().filter(|row| row.len() == width).count();
    let width = rows
        .iter()
        .map(Vec::len)
        .max_by_key(|width| (rows_of_width(*width), *width))
        .unwrap_or(0);
    let kind_of_column = |column: usize| {
        let cells = |kind: ColumnKind| {
            rows.iter()
                .filter(|row| row.len() == width && row[column] == kind)
                .count()
        };
        let commonest = [ColumnKind::Text, ColumnKind::Stamp, ColumnKind::Number]
            .into_iter()
            .max_by_key(|kind| cells(*kind));
        // Past a blank column, a few cells are notes beside the table.
        let is_apart = column > 0
            && rows
                .iter()
                .all(|row| row.get(column - 1).is_none_or(|kind| !kind.is_data()));
        let fewest = if is_apart { rows.len() / 2 } else { 0 };
        commonest
            .filter(|kind| cells(*kind) > fewest)
            .unwrap_or(ColumnKind::Empty)
    };
    (0..width).map(kind_of_column).collect()
}
