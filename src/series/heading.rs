//! The matrix's header, which may take several rows: names, stations under a shared name, and units.

use super::label::ColumnLabel;
use super::meaning::{is_like_test_header, is_test_header};
use super::table::MatrixRow;
use super::words::Words;
use crate::error::Error;
use crate::text::cells::filled_width;
use crate::text::{normalize, quoted, split_bracket, suggest};
use crate::units::Unit;

/// The header is looked for in this many rows, under any title.
const REACH: usize = 100;
/// Under the names: the rest of a name, a station, and a unit or two.
const MOST_FURTHER_ROWS: usize = 4;

#[derive(Clone, Copy)]
pub struct HeaderPlace {
    pub row: usize,
    pub id_column: usize,
}

/// The widest of the first rows that have a `test` cell, since a title may be just "Test".
pub fn find(rows: &[MatrixRow]) -> Option<HeaderPlace> {
    [is_test_header, is_like_test_header]
        .into_iter()
        .find_map(|names_ids| {
            let place = |(row, matrix_row): (usize, &MatrixRow)| {
                Some(HeaderPlace {
                    row,
                    id_column: matrix_row.cells.iter().position(|cell| names_ids(cell))?,
                })
            };
            let places = rows.iter().enumerate().take(REACH).filter_map(place);
            places
                .rev()
                .max_by_key(|place| filled_width(&rows[place.row].cells))
        })
}

pub fn not_found(rows: &[MatrixRow]) -> Error {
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

/// Takes the title and the header off the rows, and gives one name for each column.
pub fn take(rows: &mut Vec<MatrixRow>, place: HeaderPlace) -> Vec<String> {
    let taken: Vec<MatrixRow> = rows.drain(..=place.row).collect();
    let mut typed = vec![taken[place.row].cells.clone()];
    let mut header = typed[0].clone();
    if let [.., above, lowest] = &taken[..]
        && above.line + 1 == lowest.line
    {
        add_row_above(&mut header, &above.cells, place.id_column);
    }
    rows.retain(|row| filled_width(&row.cells) > 0);
    while typed.len() <= MOST_FURTHER_ROWS
        && let Some(row) = rows.first()
        && continues(&header, &row.cells, place.id_column)
    {
        let cells = rows.remove(0).cells;
        add_row_below(&mut header, &cells, &typed, place.id_column);
        typed.push(cells);
    }
    // A long table repeats its header on each page.
    let filled = |cells: &[String]| cells[..filled_width(cells)].to_vec();
    let typed: Vec<Vec<String>> = typed.iter().map(|cells| filled(cells)).collect();
    rows.retain(|row| !typed.contains(&filled(&row.cells)));
    let on_one_line = |name: &String| {
        name.split(['\n', '\r'])
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(" ")
    };
    filled(&header).iter().map(on_one_line).collect()
}

#[derive(PartialEq)]
enum HeaderPart {
    Blank,
    /// `lb`, `(kips)` or `in. (mm)`.
    Units,
    /// `@ 5 in.`
    Station,
    Number,
    Words,
}

fn part(cell: &str) -> HeaderPart {
    let bare = cell.trim_matches(['[', ']', '(', ')']).trim();
    let is_unit = |text: &str| {
        Unit::recognize(text).is_some()
            && (!text.starts_with(|c: char| c.is_ascii_digit()) || text.starts_with("1/"))
    };
    let (first, second) = split_bracket(cell);
    if ["", "-", "–", "—"].contains(&bare) {
        HeaderPart::Blank
    } else if is_unit(bare)
        || second.is_some_and(is_unit) && is_unit(first.trim_matches(['[', ']', '(', ')']))
    {
        HeaderPart::Units
    } else if ColumnLabel::at_station(&format!("x {cell}"))
        .is_some_and(|(_, rest)| rest.name == "x")
    {
        HeaderPart::Station
    } else if bare.starts_with(|c: char| c.is_ascii_digit()) {
        HeaderPart::Number
    } else {
        HeaderPart::Words
    }
}

fn cell(cells: &[String], column: usize) -> &str {
    cells.get(column).map_or("", String::as_str)
}

/// A name that spans columns stands in the first of them, unless the cells are merged.
fn spanning(names: &[String], column: usize) -> &str {
    (0..=column)
        .rev()
        .map(|at| cell(names, at))
        .find(|name| !name.is_empty())
        .unwrap_or("")
}

/// The row above may be a title or a remark, so it counts only where a name needs it.
fn add_row_above(header: &mut [String], above: &[String], id_column: usize) {
    let names = header.to_vec();
    let title = cell(above, id_column);
    for (column, name) in header.iter_mut().enumerate() {
        let over = spanning(above, column);
        if column == id_column || over.is_empty() || over == title || cell(above, column) == name {
            continue;
        }
        let is_repeated = names.iter().filter(|other| *other == name).count() > 1;
        let is_of_post = Words::of(over).are(&["post"], &["properties"])
            && Words::of(&ColumnLabel::of(name).name).are(&["mass"], &[]);
        let is_qualifier = Words::of(cell(above, column)).are(&["maximum"], &[]);
        match part(name) {
            HeaderPart::Blank => *name = cell(above, column).to_string(),
            HeaderPart::Units => *name = with_unit(over, name),
            HeaderPart::Station => *name = format!("{over} {name}"),
            _ if is_of_post => *name = format!("Post {name}"),
            _ if is_repeated || is_qualifier => *name = format!("{over} {name}"),
            _ => {}
        }
    }
}

/// A row with no id of its own and no value, which adds to the names above it.
fn continues(header: &[String], cells: &[String], id_column: usize) -> bool {
    let id = cell(cells, id_column);
    let id_header = cell(header, id_column);
    let has_no_id = part(id) == HeaderPart::Blank
        || id == id_header
        || id.starts_with(['[', '('])
        || normalize(id).starts_with("unit")
        || is_test_header(&format!("{id_header} {id}"));
    if !has_no_id {
        return false;
    }
    let mut words = Vec::new();
    let mut has_unit_or_station = false;
    for (column, cell_text) in cells
        .iter()
        .enumerate()
        .filter(|(column, _)| *column != id_column)
    {
        match part(cell_text) {
            HeaderPart::Blank => {}
            _ if cell_text == cell(header, column) => {}
            HeaderPart::Number => return false,
            // "40 in" under "embedment" is a value.
            HeaderPart::Station
                if !Words::of(spanning(header, column)).has_any(&["force", "energy"]) =>
            {
                return false;
            }
            HeaderPart::Units if contradicts(cell(header, column), cell_text) => return false,
            HeaderPart::Units | HeaderPart::Station => has_unit_or_station = true,
            HeaderPart::Words => words.push(cell_text),
        }
    }
    // One text alone is a subheading.
    words.dedup();
    has_unit_or_station || words.len() != 1
}

/// A second unit stands in parentheses. A bare one must be the header's own.
fn contradicts(name: &str, unit: &str) -> bool {
    let in_name = split_bracket(name).1.and_then(Unit::recognize);
    match (in_name, Unit::recognize(unit)) {
        (Some(in_name), Some(other)) => in_name != other && !unit.starts_with(['(', '[']),
        _ => false,
    }
}

fn add_row_below(
    header: &mut Vec<String>,
    cells: &[String],
    rows_above: &[Vec<String>],
    id_column: usize,
) {
    header.resize(header.len().max(cells.len()), String::new());
    let names = header.clone();
    let is_units_row = cells.iter().any(|cell| part(cell) == HeaderPart::Units);
    for (column, cell_text) in cells.iter().enumerate() {
        let is_merged_upward = rows_above
            .iter()
            .any(|above| cell(above, column) == cell_text);
        if column == id_column || part(cell_text) == HeaderPart::Blank || is_merged_upward {
            continue;
        }
        // A name spans only columns that each have something under it.
        let first = (0..=column)
            .rev()
            .find(|at| !names[*at].is_empty() || cells[*at].is_empty())
            .unwrap_or(0);
        let over = if first == id_column || cells[first].is_empty() {
            ""
        } else {
            names[first].as_str()
        };
        let spans_columns = names[column].is_empty()
            || cell(&names, column + 1).is_empty() && !cell(cells, column + 1).is_empty()
            || names.iter().filter(|name| *name == over).count() > 1;
        header[column] = match part(cell_text) {
            HeaderPart::Units => with_unit(over, cell_text),
            // Among units, "text" or "yes/no" describes a column, and is no part of its name.
            HeaderPart::Words
                if is_units_row && !spans_columns && ColumnLabel::of(cell_text).unit.is_none() =>
            {
                over.to_string()
            }
            _ if ColumnLabel::of(over).unit.is_some() && part(cell_text) == HeaderPart::Words => {
                let name = ColumnLabel::of(over).name;
                format!("{name} {cell_text}{}", &over[name.len()..])
            }
            _ => format!("{over} {cell_text}").trim().to_string(),
        };
    }
}

fn with_unit(name: &str, units: &str) -> String {
    let bare = units.trim_matches(['[', ']', '(', ')']).trim();
    match (split_bracket(name), Unit::recognize(bare)) {
        ((before, Some(in_name)), Some(unit)) if Unit::recognize(in_name) == Some(unit) => {
            format!("{before} [{bare}]")
        }
        (_, Some(_)) => format!("{name} [{bare}]"),
        (_, None) => format!("{name} {units}"),
    }
}
