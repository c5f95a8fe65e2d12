//! Numbers as people and programs write them. The decimal mark is decided once for a whole file.

use super::quoted;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The decimal mark, and the mark that then groups thousands.
    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// A finite number. Also reads grouped thousands, a typographic minus and Fortran's exponents.
    pub fn parse(self, text: &str) -> Option<f64> {
        let plain = |text: &str| {
            fast_float2::parse::<f64, _>(text)
                .ok()
                .filter(|value| value.is_finite())
        };
        if (self == Self::Point || !text.contains('.'))
            && let Some(value) = plain(text)
        {
            return Some(value);
        }
        // No number is this long, but a whole line tried with the wrong delimiter is.
        plain(&self.respell(Some(text).filter(|text| text.len() <= 40)?)?)
    }

    fn respell(self, text: &str) -> Option<String> {
        let (decimal, group) = self.marks();
        let text = text
            .trim_start_matches('\'')
            .replace(['\u{2212}', '\u{2013}'], "-");
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
        let is_group = |c: char| c == group || matches!(c, '\u{a0}' | '\u{202f}' | '\'' | '’');
        let whole_end = unsigned
            .find(|c: char| !c.is_ascii_digit() && !is_group(c))
            .unwrap_or(unsigned.len());
        let (whole, rest) = unsigned.split_at(whole_end);
        let mut groups = whole.split(is_group);
        let leading = groups.next()?;
        let well_grouped = (1..=3).contains(&leading.len())
            && !leading.starts_with('0')
            && groups.all(|g| g.len() == 3);
        if (leading != whole && !well_grouped)
            || rest.contains(group)
            || rest.len() == 1 && rest.starts_with(',')
        {
            return None;
        }
        let mut rest = rest.replace(decimal, ".").replace(['d', 'D'], "e");
        // Fortran drops the E of a three-digit exponent: -7.66720-110.
        if let Some(sign) = rest.find(['-', '+'])
            && rest.starts_with('.')
            && rest.len() - sign == 4
            && !rest.contains(['e', 'E'])
        {
            rest.insert(sign, 'e');
        }
        Some(format!(
            "{}{}{rest}",
            &text[..text.len() - unsigned.len()],
            whole.replace(is_group, "")
        ))
    }
}

/// The numbers of a line with fixed columns, where a minus sign may touch the number before it.
pub fn fortran_cells(line: &str) -> impl Iterator<Item = &str> {
    let bytes = line.as_bytes();
    let opens_number = |at: &usize| bytes[*at] == b'-' && bytes.get(at + 2) == Some(&b'.');
    let cuts = (1..bytes.len()).filter(opens_number).chain([bytes.len()]);
    let mut from = 0;
    cuts.flat_map(move |to| line[std::mem::replace(&mut from, to)..to].split_whitespace())
}

/// What a cell says when there is no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 23] = [
        "", "nan", "na", "n/a", "null", "none", "novalue", "inf", "infinity", "∞", "–", "—",
        "#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#null!", "1.#ind", "1.#qnan",
        "1.#inf", "nan(ind)",
    ];
    let word = cell.trim_start_matches(['-', '+']);
    WORDS.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// NaN for a cell that marks a missing sample, and an infinity for one that an oscilloscope marks
/// as beyond its range. Nothing for any other cell.
pub fn unmeasured(cell: &str) -> Option<f64> {
    let word = cell.trim_start_matches(['-', '+']);
    if word == "∞" || word.eq_ignore_ascii_case("infinity") {
        let sign = if cell.starts_with('-') { -1.0 } else { 1.0 };
        Some(sign * f64::INFINITY)
    } else if is_missing(cell) {
        Some(f64::NAN)
    } else {
        None
    }
}

/// Collects what a file's numbers show about its decimal mark.
#[derive(Default)]
pub struct DecimalEvidence {
    point: Option<(usize, String)>,
    comma: Option<(usize, String)>,
    /// The first number, such as 1,876, that reads either way.
    either: Option<(usize, String)>,
}

impl DecimalEvidence {
    pub fn observe(&mut self, line: usize, cell: &str) {
        let slot = match (Decimal::Point.parse(cell), Decimal::Comma.parse(cell)) {
            (Some(_), None) => &mut self.point,
            (None, Some(_)) => &mut self.comma,
            (Some(point), Some(comma)) if point != comma => &mut self.either,
            _ => return,
        };
        slot.get_or_insert_with(|| (line, cell.to_string()));
    }

    /// The mark that the numbers prove, if they prove one.
    pub fn proven(&self) -> Result<Option<Decimal>> {
        match (&self.point, &self.comma) {
            (Some((point_line, point)), Some((line, comma))) => Err(Error::new(
                format!(
                    "{} has a decimal comma, but {} on line {point_line} has a decimal point",
                    quoted(comma),
                    quoted(point)
                ),
                "Use one decimal mark in the whole file",
            )
            .at_line(*line)),
            (Some(_), None) => Ok(Some(Decimal::Point)),
            (None, Some(_)) => Ok(Some(Decimal::Comma)),
            (None, None) => Ok(None),
        }
    }

    pub fn ambiguous(&self) -> Option<(usize, &str)> {
        self.either
            .as_ref()
            .map(|(line, cell)| (*line, cell.as_str()))
    }
}

/// A number with about `digits` significant digits and no trailing zeros, for messages and labels.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return format!("{}", value + 0.0);
    }
    let exponent = value.abs().log10().floor() as i32;
    if !(-7..15).contains(&exponent) {
        return format!("{value:.*e}", digits.min(4) - 1);
    }
    let text = fixed(value, (digits as i32 - 1 - exponent).max(0) as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_string()
    } else {
        text
    }
}

/// A number with `decimals` places, and never "-0.0".
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(size) if size.bytes().all(|byte| matches!(byte, b'0' | b'.')) => size.to_string(),
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::*;

    #[test]
    fn reads_what_programs_write() {
        for (text, value) in [
            ("-7.66720-110", -7.6672e-110),
            ("1.5D+02", 150.0),
            ("-.206786E-02", -0.00206786),
            ("1,876.5", 1876.5),
            ("\u{2212}3", -3.0),
        ] {
            assert_eq!(Point.parse(text), Some(value), "{text}");
        }
        assert_eq!(Comma.parse("0,673"), Some(0.673));
        assert_eq!(Comma.parse("1.876,5"), Some(1876.5));
        assert_eq!(Comma.parse("3,9E-5"), Some(3.9e-5));
    }

    #[test]
    fn refuses_what_only_looks_like_a_number() {
        for text in [
            "0,673", "12,34", "2024-101", "1.2.3", "inf", "1e999", "", "-", "1,", "3d",
        ] {
            assert_eq!(Point.parse(text), None, "{text}");
        }
        for text in ["0.673", "1,", "1,2,3"] {
            assert_eq!(Comma.parse(text), None, "{text}");
        }
    }

    #[test]
    fn mixed_marks_name_both_lines() {
        let mut evidence = DecimalEvidence::default();
        evidence.observe(2, "0.5");
        evidence.observe(7, "0,5");
        let message = evidence.proven().unwrap_err().to_string();
        assert!(
            message.contains("line 7") && message.contains("line 2"),
            "{message}"
        );
    }

    #[test]
    fn prints_without_noise() {
        assert_eq!(significant(0.1 + 0.2, 6), "0.3");
        assert_eq!(significant(1876.4, 3), "1876");
        assert_eq!(fixed(-0.004, 2), "0.00");
    }
}
