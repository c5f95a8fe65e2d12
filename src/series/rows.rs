//! The rows under the header: which are tests, and what ditto marks and footnotes stand for.

use std::collections::{HashMap, HashSet};

use super::cell::{self, RAISED_DIGITS};
use super::table::MatrixRow;
use super::words::Words;
use crate::text::number::Decimal;
use crate::text::{normalize, split_bracket};

/// Leaves the rows that may be tests, each with its own cells written out.
pub fn tidy(rows: &mut Vec<MatrixRow>, id_column: usize, notes: &mut Vec<String>) {
    rows.retain(|row| !is_comment(row, notes) && !is_total(row, id_column, notes));
    let footnotes = take_footnotes(rows);
    join_second_figures(rows, id_column);
    fill_dittos(rows);
    take_marks(rows, id_column, &footnotes);
}

impl MatrixRow {
    /// The row's text, if it has just one, perhaps merged across its columns.
    pub fn lone_text(&self) -> Option<&str> {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let first = filled.next()?;
        if filled.all(|cell| cell == first) {
            Some(first)
        } else {
            None
        }
    }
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
    let words = Words::of(&id);
    let is_alone = [
        "total", "totals", "sum", "min", "minimum", "max", "maximum", "range", "sd", "cv",
    ]
    .contains(&id.trim_end_matches('.'));
    // "AVG-1" is an id.
    let is_numbered =
        id.ends_with(|c: char| c.is_ascii_digit()) && id.split([' ', '-']).count() <= 2;
    let is_total = is_alone
        || (!is_numbered
            && words.has_any(&[
                "average",
                "averages",
                "median",
                "std",
                "stdev",
                "deviation",
                "cov",
            ]));
    if is_total {
        notes.push(format!(
            "Line {} is labelled '{id}' and was passed over. If it is a test, rename it.",
            row.line
        ));
    }
    is_total
}

/// Each footnote's text, by its mark.
fn take_footnotes(rows: &mut Vec<MatrixRow>) -> HashMap<String, String> {
    let mut footnotes = HashMap::new();
    rows.retain(|row| {
        let mut texts: Vec<&str> = row
            .cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
            .collect();
        texts.dedup();
        // Commas may have cut a footnote into cells; a test's row has a number.
        let has_number = texts.iter().skip(1).any(|text| {
            Decimal::Point
                .parse(text)
                .or(Decimal::Comma.parse(text))
                .is_some()
        });
        let whole = texts.join(", ");
        match cell::footnote_mark(&whole) {
            Some(mark) if !has_number => {
                let text = whole[mark.len()..].trim_start_matches([',', ' ', '-', '–', ':', '=']);
                footnotes.insert(mark.to_string(), text.to_string());
                false
            }
            _ => true,
        }
    });
    footnotes
}

/// Reports put `(851)` on a line of its own under `1,876`.
fn join_second_figures(rows: &mut Vec<MatrixRow>, id_column: usize) {
    let is_second_figure = |cell: &str| {
        cell.starts_with('(')
            && cell.ends_with(')')
            && cell[1..].starts_with(|c: char| c.is_ascii_digit())
    };
    rows.dedup_by(|row, above| {
        let is_own = |(column, cell): &(usize, &String)| {
            !cell.is_empty() && above.cells.get(*column) != Some(*cell)
        };
        let filled: Vec<(usize, &String)> = row.cells.iter().enumerate().filter(is_own).collect();
        let are_figures = !filled.is_empty()
            && filled.iter().all(|(column, cell)| {
                *column != id_column && *column < above.cells.len() && is_second_figure(cell)
            });
        if are_figures {
            for (column, figure) in filled {
                above.cells[column] += &format!(" {figure}");
            }
        }
        are_figures
    });
}

fn fill_dittos(rows: &mut [MatrixRow]) {
    let mut above: Vec<String> = Vec::new();
    for row in rows {
        if row.lone_text().is_some_and(|text| !cell::is_ditto(text)) {
            continue;
        }
        for (cell_text, earlier) in row.cells.iter_mut().zip(&above) {
            if cell::is_ditto(cell_text) {
                cell_text.clone_from(earlier);
            }
        }
        above.clone_from(&row.cells);
    }
}

/// A mark leaves its cell, and its footnote goes with the row.
fn take_marks(rows: &mut [MatrixRow], id_column: usize, footnotes: &HashMap<String, String>) {
    let ids: HashSet<String> = rows
        .iter()
        .filter_map(|row| row.cells.get(id_column).cloned())
        .collect();
    for row in rows {
        for (column, cell_text) in row.cells.iter_mut().enumerate() {
            // `20.3* (32.7)` is as `20.3 (32.7)*`.
            if let (first, Some(second)) = cell::split_figures(cell_text)
                && let (bare, mark) = cell::split_mark(first)
                && !mark.is_empty()
            {
                *cell_text = format!("{bare} ({second}){mark}");
            }
            let (mut bare, mut mark) = cell::split_mark(cell_text);
            let unraised = cell_text.trim_end_matches(RAISED_DIGITS);
            if unraised.ends_with(|c: char| c.is_ascii_digit() || c == ')')
                && unraised != cell_text
                && footnotes.contains_key(&cell_text[unraised.len()..])
            {
                bare = unraised;
                mark = &cell_text[unraised.len()..];
            }
            if let (before, Some(_)) = split_bracket(cell_text)
                && footnotes.contains_key(cell_text[before.len()..].trim())
            {
                bare = before;
                mark = cell_text[before.len()..].trim();
            }
            // T-1* beside T-1 is another test.
            if mark.is_empty() || (column == id_column && ids.contains(bare)) {
                continue;
            }
            let footnote = footnotes.get(mark);
            if let Some(text) = footnote
                && !row.footnotes.contains(text)
            {
                row.footnotes.push(text.clone());
            }
            // In a text, a mark with no footnote may be part of it.
            if footnote.is_some()
                || bare.starts_with(|c: char| c.is_ascii_digit()) && column != id_column
            {
                *cell_text = bare.to_string();
            }
        }
    }
}
