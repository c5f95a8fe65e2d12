//! The row of names and the row of units, among the lines above a table.

use super::comment;
use super::layout::{ColumnKind, Layout};
use crate::error::Error;
use crate::ingest::columns::{is_time_name, name_and_unit};
use crate::text::cells::{Delimiter, filled_width};
use crate::text::{count, normalize, split_bracket};
use crate::units::Unit;

/// The names are looked for in this many lines above the numbers.
const REACH: usize = 200;

#[derive(Debug, Default)]
pub struct Header {
    /// The line that holds the names.
    pub line: Option<usize>,
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// Set when names and columns differ in number, so that no name can be trusted.
    pub mismatch: Option<Error>,
}

struct HeaderLine {
    line: usize,
    is_comment: bool,
    cells: Vec<String>,
}

impl Header {
    pub fn find(above: &[(usize, &str)], layout: &Layout) -> Self {
        let nearest_first = above
            .iter()
            .rev()
            .take(REACH)
            .filter(|(_, text)| text.contains(char::is_alphabetic));
        let mut rows: Vec<HeaderLine> = nearest_first
            .map(|(line, text)| HeaderLine::new(*line, text, layout))
            .collect();
        rows.retain(|row| row.could_be_header(layout));
        let nearest_plain = rows.iter().position(|row| !row.is_comment);
        let units_at = [nearest_plain, Some(0)]
            .into_iter()
            .flatten()
            .find(|at| at + 1 < rows.len() && rows[*at].units().is_some());
        let units = units_at
            .and_then(|at| rows.remove(at).units())
            .unwrap_or_default();

        let plain = rows.iter().find(|row| !row.is_comment);
        let commented = rows.iter().find(|row| {
            row.is_comment && row.matches(layout) && (row.names_a_quantity() || !units.is_empty())
        });
        match (plain.filter(|row| row.matches(layout)).or(commented), plain) {
            (Some(row), _) => Self {
                line: Some(row.line),
                names: row.cells.clone(),
                units,
                mismatch: None,
            },
            (None, Some(row)) => Self::mismatched(row, &units, layout),
            (None, None) => Self {
                units,
                ..Self::default()
            },
        }
    }

    fn mismatched(row: &HeaderLine, units: &[String], layout: &Layout) -> Self {
        let cause = format!(
            "line {} has {} over {} of numbers, so no name or unit was matched to a channel",
            row.line,
            count(filled_width(&row.cells), "name"),
            count(layout.needed(), "column")
        );
        let mut remedy =
            String::from("Correct the header, or give the channel as 'column 2' and its unit");
        if units.iter().chain(&row.cells).any(|cell| {
            split_bracket(cell)
                .1
                .unwrap_or(cell)
                .eq_ignore_ascii_case("kg")
        }) {
            remedy += ". Its unit 'kg' is a mass: if it means 1000 g, give the unit as kilo-g";
        }
        // Time comes first in any export, whichever later name is astray.
        let time = usize::from(row.cells.first().is_some_and(|name| is_time_name(name)));
        let first = |cells: &[String]| cells.iter().take(time).cloned().collect();
        Self {
            line: Some(row.line),
            names: first(&row.cells),
            units: first(units),
            mismatch: Some(Error::new(cause, remedy)),
        }
    }
}

impl HeaderLine {
    fn new(line: usize, text: &str, layout: &Layout) -> Self {
        let split = |text: &str| match layout.delimiter {
            Delimiter::Blanks => split_at_blanks(text, layout.columns.len()),
            delimiter => delimiter.split(text),
        };
        let mut whole = split(text);
        // Notes beside the table may start on the row of names.
        for index in (0..whole.len()).rev() {
            let is_blank_below = layout.columns.get(index) == Some(&ColumnKind::Empty);
            let is_past_table = index >= layout.columns.len() && layout.is_beside(&whole, index);
            if is_past_table
                || (is_blank_below && ColumnKind::of(&whole[index]) == ColumnKind::Number)
            {
                whole[index].clear();
            }
        }
        // A first cell that is empty or just "#" heads the row numbers; it opens no comment.
        let numbered = whole.len() == layout.columns.len() && matches!(whole[0].as_str(), "" | "#");
        let remark = match comment(text) {
            Some(remark) if !numbered => remark,
            _ => {
                return Self {
                    line,
                    is_comment: false,
                    cells: whole,
                };
            }
        };
        let remark = ["Headers,", "Columns:", "columns:"]
            .iter()
            .find_map(|label| remark.strip_prefix(label))
            .unwrap_or(remark);
        Self {
            line,
            is_comment: true,
            cells: split(remark),
        }
    }

    /// Rules out titles, and settings such as "Sample rate, 10000".
    fn could_be_header(&self, layout: &Layout) -> bool {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty()).count();
        let has_number = self
            .cells
            .iter()
            .any(|cell| matches!(ColumnKind::of(cell), ColumnKind::Number | ColumnKind::Stamp));
        let is_setting = filled == 1
            && self.cells[0].contains([':', '='])
            && name_and_unit(&self.cells[0]).1.is_none();
        let is_title = filled == 1
            && !self.cells[0].is_empty()
            && layout.needed() > 1
            && self.units().is_none();
        !is_title
            && !is_setting
            && (!has_number
                || self.matches(layout)
                    && is_time_name(&self.cells[0])
                    && !self.cells[0].contains(' '))
    }

    fn matches(&self, layout: &Layout) -> bool {
        let is_remark = |name: &String| {
            name.is_empty()
                || ["comment", "note", "remark", "event"]
                    .iter()
                    .any(|word| normalize(name).starts_with(word))
        };
        self.cells.len() >= layout.needed()
            && self.cells.iter().skip(layout.columns.len()).all(is_remark)
    }

    fn names_a_quantity(&self) -> bool {
        let has_unit = |cell: &String| {
            name_and_unit(cell)
                .1
                .as_deref()
                .and_then(Unit::recognize)
                .is_some()
        };
        self.cells.iter().any(has_unit) || (self.cells.len() > 1 && is_time_name(&self.cells[0]))
    }

    /// The row's units, if most of its cells are units.
    fn units(&self) -> Option<Vec<String>> {
        let unit = |(index, cell): (usize, &String)| match split_bracket(cell) {
            _ if cell == "-" || (index == 0 && normalize(cell).starts_with("unit")) => {
                String::new()
            }
            ("", inside) => inside.unwrap_or("").to_string(),
            (name, _) if name.contains(" - ") => {
                name.rsplit(" - ").next().unwrap_or("").to_string()
            }
            _ => cell.clone(),
        };
        let units: Vec<String> = self.cells.iter().enumerate().map(unit).collect();
        let filled = units.iter().filter(|unit| !unit.is_empty()).count();
        let known = units
            .iter()
            .filter(|unit| Unit::recognize(unit).is_some())
            .count();
        if known > 0 && 2 * known >= filled && !is_time_name(&units[0]) {
            Some(units)
        } else {
            None
        }
    }
}

/// Names may hold spaces themselves, so take the first way of cutting that gives `width` of them.
fn split_at_blanks(text: &str, width: usize) -> Vec<String> {
    let tidy = |cells: &mut dyn Iterator<Item = &str>| {
        cells
            .map(|cell| cell.trim().to_string())
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
    };
    let words = Delimiter::Blanks.split(text);
    let mut units_joined: Vec<String> = Vec::new();
    for word in &words {
        match units_joined.last_mut() {
            Some(name) if word.starts_with(['[', '(']) && !name.starts_with(['[', '(']) => {
                *name = format!("{name} {word}")
            }
            _ => units_joined.push(word.clone()),
        }
    }
    let ways = [
        tidy(&mut text.replace("  ", "\t").replace('"', "").split('\t')),
        tidy(&mut text.replace('"', "").split_inclusive([']', ')'])),
        units_joined.clone(),
        tidy(&mut text.split(',')),
    ];
    ways.into_iter()
        .find(|cells| cells.len() == width)
        .unwrap_or(units_joined)
}
