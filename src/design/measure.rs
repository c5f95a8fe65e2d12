//! The kinds of quantity in design checks, and the units in which engineers expect each.

use crate::units::{Dimension, Shown, System, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub noun: &'static str,
    /// What a result's JSON key ends in.
    pub suffix: &'static str,
    us: &'static str,
    si: &'static str,
}

const fn measure(
    noun: &'static str,
    suffix: &'static str,
    us: &'static str,
    si: &'static str,
) -> Measure {
    Measure {
        noun,
        suffix,
        us,
        si,
    }
}

pub const FORCE: Measure = measure("force or weight", "_n", "kip", "kN");
pub const SPAN: Measure = measure("length", "_m", "ft", "m");
pub const LENGTH: Measure = measure("length", "_m", "in", "mm");
pub const AREA: Measure = measure("area", "_m2", "in²", "mm²");
pub const PANEL: Measure = measure("area", "_m2", "ft²", "m²");
pub const MODULUS: Measure = measure("section modulus", "_m3", "in³", "mm³");
pub const MOMENT: Measure = measure("moment", "_n_m", "kip-ft", "kN·m");
pub const SMALL_MOMENT: Measure = measure("moment", "_n_m", "kip-in", "kN·m");
pub const RUNNING_MOMENT: Measure =
    measure("moment per length", "_n_m_per_m", "kip-ft/ft", "kN·m/m");
pub const RUNNING_FORCE: Measure = measure("force per length", "_n_per_m", "kip/ft", "kN/m");
pub const RUNNING_AREA: Measure = measure("area per length", "_m2_per_m", "in²/ft", "mm²/mm");
pub const STRESS: Measure = measure("stress", "_pa", "ksi", "MPa");
pub const SHEAR_STRESS: Measure = measure("stress", "_pa", "psi", "MPa");
pub const PRESSURE: Measure = measure("pressure", "_pa", "psf", "Pa");
pub const SPEED: Measure = measure("speed", "_m_s", "mph", "km/h");
pub const ACCELERATION: Measure = measure("acceleration", "_m_s2", "g", "g");
pub const ENERGY: Measure = measure("energy", "_j", "kip-ft", "kJ");
pub const ANGLE: Measure = measure("angle", "_rad", "°", "°");
pub const PURE: Measure = measure("plain number", "", "", "");
/// For a key that holds words.
pub const TEXT: Measure = measure("text", "", "", "");

impl Measure {
    pub fn dimension(self) -> Dimension {
        Unit::recognize(self.si).unwrap_or(Unit::ONE).dimension
    }

    pub fn shown(self, system: System) -> Shown {
        let label = if system == System::Us {
            self.us
        } else {
            self.si
        };
        Shown {
            label: label.into(),
            size: Unit::recognize(label).unwrap_or(Unit::ONE).size,
            decimals: 2,
        }
    }

    pub fn examples(self) -> String {
        if self == PURE {
            "Write it like 0.9".into()
        } else {
            format!(
                "Write it in quotes, with a unit such as {} or {}",
                self.us, self.si
            )
            .replace("° or °", "deg")
        }
    }
}
