//! A column's header taken apart: its name, its units, and any station.

use super::cell::without_marks;
use crate::text::split_bracket;
use crate::units::{Kind, Quantity, Unit, split_number};

#[derive(Clone, Debug, Default)]
pub struct ColumnLabel {
    pub name: String,
    /// That of a bare number.
    pub unit: Option<String>,
    /// That of a second figure in parentheses, as in `40 (1,016)` under `in. (mm)`.
    pub second_unit: Option<String>,
}

impl ColumnLabel {
    /// The last brackets hold the unit, unless another of the same kind stands before them.
    pub fn of(header: &str) -> Self {
        let (name, bracketed) = split_bracket(without_marks(header));
        let name = without_marks(name);
        let Some(bracketed) = bracketed else {
            return match last_word_as_unit(name) {
                // Without a comma or a full stop, "lead in" or "pass m" could be a name.
                Some((before, unit)) if name.contains(',') || unit.ends_with('.') => {
                    Self::new(before, unit, None)
                }
                _ => Self {
                    name: name.into(),
                    ..Self::default()
                },
            };
        };
        if let (first, Some(second)) = split_bracket(bracketed)
            && are_alike(first, second)
        {
            return Self::new(name, first, Some(second));
        }
        let earlier = match split_bracket(name) {
            (before, Some(unit)) => Some((before, unit)),
            (_, None) => last_word_as_unit(name),
        };
        match earlier {
            Some((before, unit)) if is_pair(unit, bracketed) && !ends_in_number(before) => {
                Self::new(before, unit, Some(bracketed))
            }
            _ => Self::new(name, bracketed, None),
        }
    }

    fn new(name: &str, unit: &str, second_unit: Option<&str>) -> Self {
        Self {
            name: name.trim_end_matches([',', ' ', '-', '–', ':']).into(),
            unit: Some(unit.into()),
            second_unit: second_unit.map(String::from),
        }
    }

    /// For a name such as "speed mph" or "Mass in kg", once its words are to be understood.
    pub fn with_bare_unit(&self) -> Self {
        match last_word_as_unit(&self.name) {
            Some((before, unit)) if self.unit.is_none() => {
                Self::new(before.strip_suffix(" in").unwrap_or(before), unit, None)
            }
            _ => self.clone(),
        }
    }

    /// A header with a deflection in it, such as `Avg. Force (kips) @ 15 in. (381 mm)`: that
    /// deflection in m, and the header without it.
    pub fn at_station(header: &str) -> Option<(f64, Self)> {
        let start = header.find(|c: char| c.is_ascii_digit())?;
        let (before, from_number) = header.split_at(start);
        // "0-15 in" is up to 15 in.
        let from_number = ["0-", "0–", "0 - ", "0 to "]
            .iter()
            .find_map(|zero| from_number.strip_prefix(zero))
            .unwrap_or(from_number);
        let (digits, after_number) = split_number(from_number);
        let unit_end = after_number
            .find([' ', '(', '[', ',', ')', ']'])
            .unwrap_or(after_number.len());
        let (unit, mut after) = after_number.split_at(unit_end);
        let station = length(&format!("{digits} {}", without_marks(unit)))?;
        let mut before = before.trim_end().trim_end_matches('@').trim_end();
        if let Some(outside) = before.strip_suffix(['(', '['])
            && let Some(rest) = after.strip_prefix([')', ']'])
        {
            before = outside;
            after = rest;
        }
        // The same station again, in the other system.
        if let Some((inside, rest)) = after
            .trim_start()
            .strip_prefix(['(', '['])
            .and_then(|text| text.split_once([')', ']']))
            && length(inside).is_some()
        {
            after = rest;
        }
        let before = before
            .trim_end()
            .trim_end_matches(" at")
            .trim_end_matches(" AT");
        let label = Self::of(before);
        if label.unit.is_some() && after.trim().is_empty() {
            return Some((station, label));
        }
        let rest = format!("{before} {}", after.trim());
        Some((station, Self::of(rest.trim()).with_bare_unit()))
    }
}

fn length(text: &str) -> Option<f64> {
    Quantity::typed(text).ok()?.positive(Kind::Length).ok()
}

fn ends_in_number(text: &str) -> bool {
    text.trim_end().ends_with(|c: char| c.is_ascii_digit())
}

fn last_word_as_unit(name: &str) -> Option<(&str, &str)> {
    let (before, word) = name.trim_end().rsplit_once([' ', '_', ','])?;
    let is_unit =
        !word.starts_with(|c: char| c.is_ascii_digit()) && Unit::recognize(word).is_some();
    if is_unit && !before.trim().is_empty() && !ends_in_number(before) {
        Some((before.trim_end(), word))
    } else {
        None
    }
}

/// Two units of one kind; a weight and a mass count as one.
fn are_alike(first: &str, second: &str) -> bool {
    match (Unit::recognize(first), Unit::recognize(second)) {
        (Some(first), Some(second)) => first != second && second.size_in(first.dimension).is_some(),
        _ => false,
    }
}

/// As reports give them: one of each system, or two speeds. "Mass t (lb)" has a symbol, not two units.
fn is_pair(first: &str, second: &str) -> bool {
    let system = |label: &str| Unit::recognize(label).and_then(|unit| unit.system);
    let is_symbol = first.len() == 1 && first != "m" && first != "\"";
    are_alike(first, second)
        && !is_symbol
        && (system(first) != system(second) || first.contains('/') || second.contains('/'))
}
