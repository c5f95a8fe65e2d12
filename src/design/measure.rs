//! The kinds of quantity in design checks, and the units in which engineers expect each.

use std::f64::consts::FRAC_PI_2;

use crate::phrase::{Phrase, Scale};
use crate::units::{Dimension, GRAVITY, INCH, KIP, MPH, Shown, System, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub noun: &'static str,
    /// What a result's JSON key ends in.
    pub suffix: &'static str,
    us: &'static str,
    si: &'static str,
    /// In SI. Several times what any rail, deck or fence has, so that more is a slip of a unit.
    pub most: f64,
}

pub const FOOT: f64 = 12.0 * INCH;
pub const KSI: f64 = KIP / (INCH * INCH);

/// `units` are the US one and then the SI one.
const fn measure(
    noun: &'static str,
    suffix: &'static str,
    units: [&'static str; 2],
    most: f64,
) -> Measure {
    Measure {
        noun,
        suffix,
        us: units[0],
        si: units[1],
        most,
    }
}

pub const FORCE: Measure = measure("force or weight", "_n", ["kip", "kN"], 2000.0 * KIP);
pub const SPAN: Measure = measure("length", "_m", ["ft", "m"], 100.0 * FOOT);
pub const LENGTH: Measure = measure("length", "_m", ["in", "mm"], 600.0 * INCH);
pub const AREA: Measure = measure("area", "_m2", ["in²", "mm²"], 100.0 * INCH * INCH);
pub const PANEL: Measure = measure("area", "_m2", ["ft²", "m²"], 1000.0 * FOOT * FOOT);
pub const MODULUS: Measure = measure(
    "section modulus",
    "_m3",
    ["in³", "mm³"],
    500.0 * INCH * INCH * INCH,
);
pub const MOMENT: Measure = measure("moment", "_n_m", ["kip-ft", "kN·m"], 3000.0 * KIP * FOOT);
pub const SMALL_MOMENT: Measure = measure("moment", "_n_m", ["kip-in", "kN·m"], MOMENT.most);
pub const RUNNING_MOMENT: Measure = measure(
    "moment per length",
    "_n_m_per_m",
    ["kip-ft/ft", "kN·m/m"],
    400.0 * KIP,
);
pub const RUNNING_FORCE: Measure = measure(
    "force per length",
    "_n_per_m",
    ["kip/ft", "kN/m"],
    600.0 * KIP / FOOT,
);
pub const RUNNING_AREA: Measure = measure(
    "area per length",
    "_m2_per_m",
    ["in²/ft", "mm²/mm"],
    10.0 * INCH * INCH / FOOT,
);
pub const STRESS: Measure = measure("stress", "_pa", ["ksi", "MPa"], 150.0 * KSI);
pub const SHEAR_STRESS: Measure = measure("stress", "_pa", ["psi", "MPa"], STRESS.most);
pub const PRESSURE: Measure = measure("pressure", "_pa", ["psf", "Pa"], 0.002 * KSI);
pub const DENSITY: Measure = measure("density", "_kg_m3", ["pcf", "kg/m³"], 3000.0);
pub const SPEED: Measure = measure("speed", "_m_s", ["mph", "km/h"], 250.0 * MPH);
pub const ACCELERATION: Measure = measure("acceleration", "_m_s2", ["g", "g"], 50.0 * GRAVITY);
pub const ENERGY: Measure = measure("energy", "_j", ["kip-ft", "kJ"], MOMENT.most);
pub const ANGLE: Measure = measure("angle", "_rad", ["°", "°"], FRAC_PI_2);
pub const PURE: Measure = measure("plain number", "", ["", ""], 1.0);
/// For a key that holds words, or a list.
pub const TEXT: Measure = measure("text", "", ["", ""], 0.0);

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

    /// That whose unit, in either system, is written so.
    pub fn with_unit(label: &str) -> Option<Self> {
        [SPAN, LENGTH, STRESS, SHEAR_STRESS, DENSITY, FORCE]
            .into_iter()
            .find(|measure| [measure.us, measure.si].contains(&label))
    }

    pub fn scale(self) -> Scale {
        Scale::new(|system| self.shown(system))
    }

    pub fn brief(self, si: f64) -> Phrase {
        self.scale().brief(si)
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
