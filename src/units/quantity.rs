//! A number with its unit, as typed on the command line or in a cell.

use serde::Serialize;

use super::{Kind, System, Unit};
use crate::error::{Error, Result};
use crate::text::number::Decimal;
use crate::text::{is_blank, quoted};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Quantity {
    pub number: f64,
    pub unit: Unit,
    /// The unit as it was typed.
    pub label: String,
}

impl Quantity {
    /// `fallback` is the unit of a bare number, from its column's header.
    pub fn parse(text: &str, decimal: Decimal, fallback: Option<&str>) -> Result<Self> {
        if let Some(inches) = feet_and_inches(text, decimal) {
            return Ok(Self {
                number: inches,
                unit: Unit::parse("in")?,
                label: "in".into(),
            });
        }
        let (digits, own_unit) = split_number(text);
        let number = parse_fraction(digits, decimal).ok_or_else(|| {
            Error::new(
                format!("{} is not a number", quoted(text)),
                "Write it like 1876 lb, 40.2 km/h or 3/16 in",
            )
        })?;
        let label = if own_unit.is_empty() {
            fallback.unwrap_or("")
        } else {
            own_unit
        };
        let unit = if label.is_empty() {
            Unit::ONE
        } else {
            Unit::parse(label)?
        };
        Ok(Self {
            number,
            unit,
            label: label.to_string(),
        })
    }

    /// A quantity typed outside any file, where nothing shows which mark is the decimal one.
    pub fn typed(text: &str) -> Result<Self> {
        let digits = split_number(text).0;
        match (Decimal::Point.parse(digits), Decimal::Comma.parse(digits)) {
            (Some(_), Some(_)) if digits.contains(',') => Err(Error::new(
                format!(
                    "the comma in {} could mark thousands or decimals",
                    quoted(text)
                ),
                "Leave out a thousands mark, and write decimals with a point",
            )),
            (None, Some(_)) => Self::parse(text, Decimal::Comma, None),
            _ => Self::parse(text, Decimal::Point, None),
        }
    }

    pub fn si(&self) -> f64 {
        self.number * self.unit.size
    }

    pub fn system(&self) -> Option<System> {
        self.unit.system
    }

    /// The value in SI, if this is a `kind`.
    pub fn to(&self, kind: Kind) -> Result<f64> {
        let (noun, examples) = kind.description();
        if self.label.is_empty() {
            return Err(Error::new(
                format!("the {noun} {} has no unit", self.number),
                format!(
                    "Add one, such as {examples}, to the number or in brackets to its column's header"
                ),
            ));
        }
        let size = self.unit.size_as(kind).ok_or_else(|| {
            Error::new(
                format!("{} is not a unit of {noun}", quoted(&self.label)),
                format!("Use one such as {examples}"),
            )
        })?;
        Some(self.number * size)
            .filter(|value| value.abs() < 1e15)
            .ok_or_else(|| {
                Error::new(
                    format!(
                        "the {noun} {:e} {} is far too large",
                        self.number, self.label
                    ),
                    "Correct it",
                )
            })
    }

    /// As [`Self::to`], for a quantity that must be above zero.
    pub fn positive(&self, kind: Kind) -> Result<f64> {
        let value = self.to(kind)?;
        if value > 1e-12 {
            return Ok(value);
        }
        Err(Error::new(
            format!(
                "the {} is {} {}",
                kind.description().0,
                self.number,
                self.label
            ),
            "Give a value above zero",
        ))
    }
}

/// Splits `1 3/16 in` into `1 3/16` and `in`.
pub fn split_number(text: &str) -> (&str, &str) {
    let text = text.trim_matches(is_blank);
    let digit_follows = |rest: &str| {
        rest.trim_start_matches(['+', '-'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let end = text.char_indices().find(|&(index, c)| match c {
        'e' | 'E' | '\'' | '’' => {
            !digit_follows(&text[index + c.len_utf8()..]) || (index == 0 && c != '\'')
        }
        _ => {
            !(c.is_ascii_digit()
                || is_blank(c)
                || "+-−–.,/".contains(c)
                || glyph_fraction(c).is_some())
        }
    });
    let (number, unit) = text.split_at(end.map_or(text.len(), |(index, _)| index));
    // The hyphen of "6-in." joins; it does not subtract.
    (number.trim_end_matches(|c| is_blank(c) || c == '-'), unit)
}

/// `6'-0"`, `6' 3 1/2"` or `6 ft 3 in`, in inches.
fn feet_and_inches(text: &str, decimal: Decimal) -> Option<f64> {
    let text = text.trim_matches(is_blank);
    let (feet, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let rest = ["'", "’", "′", "ft.", "ft"]
        .iter()
        .find_map(|mark| rest.trim_start().strip_prefix(mark))?;
    let rest = rest.trim_start_matches([' ', '-', '–']);
    let inches = ["\"", "”", "″", "''", "in.", "in"]
        .iter()
        .find_map(|mark| rest.strip_suffix(mark))
        .unwrap_or(rest);
    let inches =
        parse_fraction(inches.trim(), decimal).filter(|inches| (0.0..12.0).contains(inches))?;
    Some(12.0 * feet.parse::<f64>().ok()? + inches)
}

fn glyph_fraction(glyph: char) -> Option<f64> {
    "⅛¼⅜½⅝¾⅞"
        .chars()
        .position(|known| known == glyph)
        .map(|eighths| (eighths + 1) as f64 / 8.0)
}

/// A plain number, `3/16`, `1 1/2`, `1-1/2` or `1½`.
fn parse_fraction(text: &str, decimal: Decimal) -> Option<f64> {
    let whole_number = |text: &str| text.trim().parse::<u32>().ok().map(f64::from);
    let (sign, size) = text
        .strip_prefix('-')
        .map_or((1.0, text), |size| (-1.0, size));
    let last = size.chars().last()?;
    let (whole, fraction) = if let Some(fraction) = glyph_fraction(last) {
        (size[..size.len() - last.len_utf8()].trim(), fraction)
    } else if let Some((above, below)) = size.split_once('/') {
        let (whole, above) = above.trim().rsplit_once([' ', '-']).unwrap_or(("", above));
        (
            whole,
            whole_number(above)? / whole_number(below).filter(|below| *below > 0.0)?,
        )
    } else {
        return decimal.parse(&text.replace(' ', "\u{a0}"));
    };
    Some(
        sign * (fraction
            + if whole.is_empty() {
                0.0
            } else {
                whole_number(whole)?
            }),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_fractions_and_units() {
        for (text, metres) in [
            ("3/16 in", 0.0047625),
            ("1 1/2in", 0.0381),
            ("1-1/2\"", 0.0381),
            ("1½ in.", 0.0381),
            ("6-in.", 0.1524),
            ("1e3mm", 1.0),
            ("1 250 mm", 1.25),
            ("0,5 m", 0.5),
            ("2'", 0.6096),
        ] {
            assert!(
                (Quantity::typed(text).unwrap().to(Kind::Length).unwrap() - metres).abs() < 1e-12,
                "{text}"
            );
        }
    }

    #[test]
    fn doubtful_quantities_are_refused() {
        let message = |text| {
            Quantity::typed(text)
                .and_then(|q| q.positive(Kind::Mass))
                .unwrap_err()
                .to_string()
        };
        assert!(message("1876").contains("no unit"));
        assert!(message("25 mph").contains("not a unit of mass"));
        assert!(message("1,876 lb").contains("thousands or decimals"));
        assert!(message("-5 kg").contains("above zero"));
        assert!(message("1/0 kg").contains("not a number"));
    }
}
