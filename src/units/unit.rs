//! Units and their dimensions, parsed from spellings such as `m/s²`, `m/(s*s)` or `kip-in`.

use std::ops::{Div, Mul};

use serde::Serialize;

use super::table::UNITS;
use super::{GRAVITY, Kind, System};
use crate::error::{Error, Remedy, Result};
use crate::text::{quoted, suggest};

/// Exponents of mass, length, time, voltage, converter counts and angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Dimension(pub [i32; 6]);

impl Dimension {
    pub const NONE: Self = Self::mechanical(0, 0, 0);
    pub const MASS: Self = Self::mechanical(1, 0, 0);
    pub const LENGTH: Self = Self::mechanical(0, 1, 0);
    pub const TIME: Self = Self::mechanical(0, 0, 1);
    pub const FREQUENCY: Self = Self::mechanical(0, 0, -1);
    pub const SPEED: Self = Self::mechanical(0, 1, -1);
    pub const ACCELERATION: Self = Self::mechanical(0, 1, -2);
    pub const FORCE: Self = Self::mechanical(1, 1, -2);
    pub const ENERGY: Self = Self::mechanical(1, 2, -2);
    pub const PRESSURE: Self = Self::mechanical(1, -1, -2);
    pub const DENSITY: Self = Self::mechanical(1, -3, 0);
    pub const VOLTAGE: Self = Self([0, 0, 0, 1, 0, 0]);
    pub const COUNT: Self = Self([0, 0, 0, 0, 1, 0]);
    pub const ANGLE: Self = Self([0, 0, 0, 0, 0, 1]);
    pub const ANGULAR_RATE: Self = Self([0, 0, -1, 0, 0, 1]);

    const fn mechanical(mass: i32, length: i32, time: i32) -> Self {
        Self([mass, length, time, 0, 0, 0])
    }

    pub fn si_label(self) -> String {
        let power = |(base, exponent): (&str, i32)| {
            if exponent == 1 {
                base.to_string()
            } else {
                format!("{base}^{exponent}")
            }
        };
        let bases = ["kg", "m", "s", "V", "counts", "rad"]
            .into_iter()
            .zip(self.0)
            .filter(|(_, exponent)| *exponent != 0);
        Kind::of(self).map_or_else(
            || bases.map(power).collect::<Vec<_>>().join(" "),
            |kind| kind.si_label().into(),
        )
    }

    fn power(self, exponent: i32) -> Self {
        Self(self.0.map(|power| power * exponent))
    }
}

impl Mul for Dimension {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl Div for Dimension {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.power(-1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Unit {
    /// One of this unit, in SI.
    pub size: f64,
    pub dimension: Dimension,
    pub system: Option<System>,
}

impl Unit {
    pub const ONE: Self = Self {
        size: 1.0,
        dimension: Dimension::NONE,
        system: None,
    };

    pub fn parse(text: &str) -> Result<Self> {
        Self::recognize(text).ok_or_else(|| {
            let compound = [
                "mph", "m/s", "km/h", "ft/s", "m/s^2", "ft/s^2", "in/s^2", "mm/s^2", "mm/ms^2",
                "mV/g",
            ];
            let known = compound
                .into_iter()
                .chain(UNITS.iter().flat_map(|entry| entry.0.iter().copied()));
            let remedy = match suggest::closest(text, known.filter(|spelling| spelling.len() > 1)) {
                Some(likely) => Remedy::DidYouMean(quoted(likely)),
                None => "Use a unit such as lb, kg, mph, km/h, in, mm, ms, g or m/s^2".into(),
            };
            Error::new(format!("{} is not a known unit", quoted(text)), remedy)
        })
    }

    pub fn recognize(text: &str) -> Option<Self> {
        const LONGEST: usize = 40;
        if text.is_empty() || text.len() > LONGEST {
            return None;
        }
        if let Some(unit) = simple(text) {
            return Some(unit);
        }
        let text = text
            .trim()
            .to_lowercase()
            .replace("**", "^")
            .replace(" per ", "/")
            .replace('\\', "/");
        let text = text
            .replace('⁻', "-")
            .replace('¹', "1")
            .replace('²', "2")
            .replace('³', "3")
            .replace('⁴', "4");
        simple(&text).or_else(|| match product(&text)? {
            (unit, "") if unit.size.is_normal() => Some(unit),
            _ => None,
        })
    }

    /// The size of this unit as a `kind`. Weight and mass stand for each other, by standard gravity.
    pub fn size_as(self, kind: Kind) -> Option<f64> {
        self.size_in(kind.dimension())
    }

    pub fn size_in(self, wanted: Dimension) -> Option<f64> {
        let is_weight_for_mass = wanted == Dimension::MASS && self.dimension == Dimension::FORCE;
        let is_mass_for_weight =
            self.dimension.0[0] == 1 && self.dimension * Dimension::ACCELERATION == wanted;
        if self.dimension == wanted {
            Some(self.size)
        } else if is_weight_for_mass {
            Some(self.size / GRAVITY)
        } else {
            if is_mass_for_weight {
                Some(self.size * GRAVITY)
            } else {
                None
            }
        }
    }

    fn times(self, other: Self, exponent: i32) -> Option<Self> {
        let dimension = self.dimension * other.dimension.power(exponent);
        let sane = dimension.0.iter().all(|exponent| exponent.abs() < 10);
        if !sane {
            return None;
        }
        Some(Self {
            size: self.size * other.size.powi(exponent),
            dimension,
            system: self.system.or(other.system),
        })
    }
}

fn simple(word: &str) -> Option<Unit> {
    let word = word.trim_end_matches('.');
    let entry = UNITS.iter().find(|entry| entry.0.contains(&word))?;
    Some(Unit {
        size: entry.1,
        dimension: entry.2,
        system: entry.3,
    })
}

/// Factors up to a closing parenthesis or the end, and the text that is left.
fn product(text: &str) -> Option<(Unit, &str)> {
    let (mut unit, mut rest) = factor(text)?;
    loop {
        rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with(')') {
            return Some((unit, rest));
        }
        let exponent = if rest.starts_with('/') { -1 } else { 1 };
        let (next, after) = factor(
            rest.strip_prefix(['/', '*', '·', '⋅', '-', '.'])
                .unwrap_or(rest),
        )?;
        unit = unit.times(next, exponent)?;
        rest = after;
    }
}

fn factor(text: &str) -> Option<(Unit, &str)> {
    let text = text.trim_start();
    let (base, rest) = if let Some(inside) = text.strip_prefix('(') {
        let (unit, rest) = product(inside)?;
        (unit, rest.strip_prefix(')')?)
    } else if text.starts_with("1/") {
        (Unit::ONE, &text[1..])
    } else {
        let end = text
            .find(|c: char| !c.is_alphabetic() && !"°%".contains(c))
            .unwrap_or(text.len());
        (simple(&text[..end])?, &text[end..])
    };
    // The full stop of an abbreviation, as in "in./s".
    let rest = rest
        .strip_prefix('.')
        .filter(|after| !after.starts_with(char::is_alphabetic))
        .unwrap_or(rest);
    let power = rest.strip_prefix('^').unwrap_or(rest);
    let digit = usize::from(power.starts_with('-'));
    match power
        .get(..=digit)
        .and_then(|written| written.parse::<i32>().ok())
    {
        Some(exponent) => Some((Unit::ONE.times(base, exponent)?, &power[digit + 1..])),
        None => Some((base, rest)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accelerations_in_their_usual_spellings() {
        let cases: [(&[&str], f64); 6] = [
            (&["g", "G", "G'S", "g's", "Gs"], 9.80665),
            (
                &[
                    "m/s^2",
                    "m/s²",
                    "m/s2",
                    "m/(s*s)",
                    "m/s/s",
                    "m s^-2",
                    "m·s⁻²",
                    "M/SEC2",
                    "m/s**2",
                    "m.s-2",
                ],
                1.0,
            ),
            (&["ft/s^2", "ft/sec²", "ft/s/s"], 0.3048),
            (&["in/s2", "in./s^2"], 0.0254),
            (&["mm/s^2"], 0.001),
            (&["mm/ms^2", "mm/ms²"], 1000.0),
        ];
        for (spellings, size) in cases {
            for spelling in spellings {
                let found = Unit::parse(spelling)
                    .unwrap()
                    .size_as(Kind::Acceleration)
                    .unwrap();
                assert!((found / size - 1.0).abs() < 1e-12, "{spelling}");
            }
        }
    }

    #[test]
    fn weight_and_mass_stand_for_each_other() {
        // NIST SP 811: 1 lbf = 4.448222 N, 1 ft·lbf = 1.355818 J.
        let size = |unit, kind| Unit::parse(unit).unwrap().size_as(kind);
        assert!((size("lb", Kind::Force).unwrap() - 4.448222).abs() < 1e-6);
        assert!((size("kip", Kind::Mass).unwrap() - 453.59237).abs() < 1e-9);
        assert!((size("ft-lb", Kind::Energy).unwrap() - 1.355818).abs() < 1e-6);
        assert_eq!(size("kg", Kind::Acceleration), None);
        assert_eq!(size("m", Kind::Speed), None);
    }

    #[test]
    fn a_slip_gets_a_suggestion() {
        assert!(
            Unit::parse("mhp")
                .unwrap_err()
                .to_string()
                .contains("Did you mean 'mph'?")
        );
    }
}
