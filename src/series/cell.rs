//! A cell as people type it: with a footnote mark, a second figure in other units, or no value yet.

use crate::error::{Error, Result};
use crate::text::number::Decimal;
use crate::text::{normalize, quoted, split_bracket};
use crate::units::{Kind, Quantity, Unit, split_number};

const MARKS: [char; 11] = ['*', '†', '‡', '§', '¶', '∗', 'ᵃ', 'ᵇ', 'ᶜ', 'ᵈ', 'ᵉ'];
/// After a number these could be powers, so they are marks only if a footnote starts with them.
pub const RAISED_DIGITS: [char; 9] = ['¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// Beside the rounding of both figures: conversion factors are rounded too.
const CONVERSION_ERROR: f64 = 0.002;

/// 3/16 in. is rounded to 5 mm. Figures further apart than this share differ, however few their digits.
const MOST_ROUNDING: f64 = 0.06;

/// Without a closing `*`, `†`, `ᵃ` or the like.
pub fn without_marks(text: &str) -> &str {
    let bare = text.trim_end().trim_end_matches(MARKS).trim_end();
    if bare.is_empty() { text } else { bare }
}

/// The text, and the footnote mark that closes it. After a number, `(a)` and `[a]` are marks too.
pub fn split_mark(text: &str) -> (&str, &str) {
    let mut bare = without_marks(text);
    if let (before, Some(letter)) = split_bracket(bare)
        && before.starts_with(|c: char| c.is_ascii_digit())
        && matches!(letter, "a" | "b" | "c" | "d" | "e" | "f")
    {
        bare = before;
    }
    (bare, text[bare.len()..].trim())
}

/// The mark that a footnote starts with, or nothing for one that starts with "Note".
pub fn footnote_mark(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c| MARKS.contains(&c) || RAISED_DIGITS.contains(&c));
    if rest.len() < text.len() {
        return Some(&text[..text.len() - rest.len()]);
    }
    if let [
        b'(' | b'[',
        b'a'..=b'f' | b'1'..=b'9',
        b')' | b']',
        b' ',
        ..,
    ] = text.as_bytes()
    {
        return Some(&text[..3]);
    }
    let lower = text.to_lowercase();
    let openings = [
        "note:", "notes:", "note ", "notes ", "source:", "n/a ", "na ", "tbd ",
    ];
    if openings.iter().any(|opening| lower.starts_with(opening)) {
        Some("")
    } else {
        None
    }
}

pub fn is_ditto(cell: &str) -> bool {
    [
        "\"",
        "\"\"",
        "〃",
        "”",
        "“",
        "″",
        "''",
        "-\"-",
        "ditto",
        "do.",
        "same",
        "same as above",
        "as above",
    ]
    .contains(&normalize(cell).as_str())
}

/// There is no such value, so a default may stand in.
pub fn is_empty(cell: &str) -> bool {
    [
        "", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "#n/a", "nan", "none", "auto",
    ]
    .contains(&normalize(cell).as_str())
}

/// There is a value, and it is not known. No default may stand in.
pub fn is_unknown(cell: &str) -> bool {
    [
        "tbd",
        "t.b.d.",
        "tba",
        "tbc",
        "?",
        "??",
        "???",
        "unknown",
        "not measured",
        "not recorded",
        "pending",
    ]
    .contains(&normalize(cell).as_str())
}

pub fn yes_or_no(cell: &str) -> Result<bool> {
    match normalize(cell).as_str() {
        "yes" | "y" | "true" | "1" | "x" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(Error::new(
            format!("{} is neither yes nor no", quoted(cell)),
            "Write yes or no",
        )),
    }
}

/// In a column of words, such as `review`, "pending" is one of them.
pub fn is_a_value_in_words(cell: &str) -> bool {
    !is_unknown(cell) || normalize(cell) == "pending"
}

/// `40 (1,016)` as its two figures.
pub fn split_figures(cell: &str) -> (&str, Option<&str>) {
    match split_bracket(cell) {
        (first, Some(second)) if !first.is_empty() && !split_number(second).0.is_empty() => {
            (first, Some(second))
        }
        _ => (cell, None),
    }
}

/// How one column's numbers are read.
#[derive(Clone, Copy)]
pub struct NumberStyle<'a> {
    pub unit: Option<&'a str>,
    pub second_unit: Option<&'a str>,
    /// `None` if no number in the file shows which mark is the decimal one.
    pub decimal: Option<Decimal>,
    /// The cells are separated as in countries that write 1.876 for a thousand and more.
    pub semicolons: bool,
}

impl NumberStyle<'_> {
    pub fn quantity(self, cell: &str) -> Result<Quantity> {
        let (first, second) = split_figures(cell);
        let first = without_marks(first);
        let readings = self
            .readings(first)
            .map_err(|error| self.with_plain_advice(cell, error))?;
        let Some(second) = second else {
            return match &readings[..] {
                [point, comma] => Err(Error::new(
                    format!(
                        "{} could be {} or {}, and no other number shows the decimal mark",
                        quoted(cell),
                        point.number,
                        comma.number
                    ),
                    "Write it without a thousands mark, or with one more decimal place",
                )),
                _ => Ok(readings[0].clone()),
            };
        };
        // The second figure also settles whether 1,876 is thousands.
        let confirmed = readings
            .into_iter()
            .find(|reading| self.confirms(reading, first, second));
        confirmed.ok_or_else(|| {
            let remedy = match self.second_unit {
                Some(_) => "Correct one of them",
                None => "Correct one of them, or give both units in the header, as in 'in. (mm)'",
            };
            Error::new(
                format!("the two figures of {} disagree", quoted(cell)),
                remedy,
            )
        })
    }

    /// In a column that has its unit, what follows a number is more often a mark than another unit.
    fn with_plain_advice(self, cell: &str, error: Error) -> Error {
        if cell.starts_with('=') {
            return Error::new(
                format!("the formula {} has no stored value", quoted(cell)),
                "Open the workbook in a spreadsheet program, and save it",
            );
        }
        let (digits, rest) = split_number(cell);
        match self.unit {
            Some(unit) if !digits.is_empty() && (1..=2).contains(&rest.chars().count()) => {
                Error::new(
                    format!("{} is not a number", quoted(cell)),
                    format!("Write just the number, in {unit}; a footnote can be marked with *"),
                )
            }
            _ => error,
        }
    }

    /// One, or two where the decimal mark is open and matters.
    fn readings(self, text: &str) -> Result<Vec<Quantity>> {
        let digits = split_number(text).0;
        let marks = match (
            self.decimal,
            Decimal::Point.parse(digits),
            Decimal::Comma.parse(digits),
        ) {
            (Some(proven), ..) => vec![proven],
            (None, Some(point), Some(comma))
                if point != comma && (digits.contains(',') || self.semicolons) =>
            {
                vec![Decimal::Point, Decimal::Comma]
            }
            (None, None, Some(_)) => vec![Decimal::Comma],
            _ => vec![Decimal::Point],
        };
        marks
            .into_iter()
            .map(|mark| Quantity::parse(text, mark, self.unit))
            .collect()
    }

    fn confirms(self, quantity: &Quantity, first: &str, second: &str) -> bool {
        // Where the header gives one unit, the other is taken to be the usual one of the other system.
        let usual = quantity
            .system()
            .zip(Kind::of(quantity.unit.dimension))
            .map(|(system, kind)| system.other().of(kind).label);
        let unit = self.second_unit.or(usual.as_deref());
        [Decimal::Point, Decimal::Comma].into_iter().any(|mark| {
            Quantity::parse(second, mark, unit)
                .is_ok_and(|other| agree([quantity, &other], [first, second]))
        })
    }
}

/// Whether two quantities are one, within the rounding of each as it was typed.
pub fn agree([first, second]: [&Quantity; 2], typed: [&str; 2]) -> bool {
    let Some(second_size) = second.unit.size_in(first.unit.dimension) else {
        return false;
    };
    if first.unit == Unit::ONE {
        return second.unit == Unit::ONE && first.number == second.number;
    }
    let rounding = half_digit(typed[0], first.number) * first.unit.size
        + half_digit(typed[1], second.number) * second_size;
    let rounding = rounding.min(MOST_ROUNDING * first.si().abs());
    (first.si() - second.number * second_size).abs()
        <= rounding + CONVERSION_ERROR * first.si().abs()
}

/// Half of the last digit. A fraction, and a length in feet and inches, are exact.
fn half_digit(typed: &str, number: f64) -> f64 {
    let digits = split_number(typed).0;
    let whole: String = digits.chars().filter(char::is_ascii_digit).collect();
    match whole.parse::<f64>() {
        Ok(whole) if whole > 0.0 && !digits.contains('/') && !typed.contains('\'') => {
            0.5 * (number.abs() / whole).min(1.0)
        }
        _ => 0.0,
    }
}
