//! Design loads by test level, the demand on a rail, and its capacity at another height.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::Plot;
use crate::error::Result;
use crate::units::{INCH, KIP};

pub const DESIGN_LOAD: CheckKind = CheckKind {
    name: "design-load",
    title: "Design loads of a test level",
    source: "AASHTO LRFD and NCHRP 22-20(2), as tabulated in MwRSF's TL-4 open concrete bridge rail report, sections 2.4 and 8.2",
    keys: &[key("level", "", TEXT)],
    run: design_load,
};

pub const LOAD_HEIGHT: CheckKind = CheckKind {
    name: "load-height",
    title: "Capacity at another load height",
    source: "equal moments about the deck, as in MwRSF's TL-4 open concrete bridge rail report, Table 18",
    keys: &[
        key("capacity", "R0", FORCE),
        key("height", "H", LENGTH),
        key("load_height", "He", LENGTH),
        key("demand", "Ft", FORCE),
    ],
    run: load_height,
};

/// A level's loads in the order of `COLUMNS`. NaN is a value that the source does not give.
type Level = (&'static str, [f64; 7]);

const COLUMNS: [(&str, &str, Measure, f64); 7] = [
    ("transverse_force", "Ft", FORCE, KIP),
    ("longitudinal_force", "FL", FORCE, KIP),
    ("vertical_force", "Fv", FORCE, KIP),
    ("load_length", "Lt", SPAN, 12.0 * INCH),
    ("vertical_length", "Lv", SPAN, 12.0 * INCH),
    ("load_height", "He", LENGTH, INCH),
    ("least_rail_height", "H", LENGTH, INCH),
];
const NONE: f64 = f64::NAN;
const LEVELS: [Level; 9] = [
    ("AASHTO TL-1", [13.5, 4.5, 4.5, 4.0, 18.0, 18.0, 27.0]),
    ("AASHTO TL-2", [27.0, 9.0, 4.5, 4.0, 18.0, 20.0, 27.0]),
    ("AASHTO TL-3", [54.0, 18.0, 4.5, 4.0, 18.0, 24.0, 27.0]),
    ("AASHTO TL-4", [54.0, 18.0, 18.0, 3.5, 18.0, 32.0, 32.0]),
    ("AASHTO TL-5", [124.0, 41.0, 80.0, 8.0, 40.0, 42.0, 42.0]),
    ("AASHTO TL-6", [175.0, 58.0, 80.0, 8.0, 40.0, 56.0, 90.0]),
    ("MASH TL-3", [70.0, NONE, NONE, NONE, NONE, 24.0, NONE]),
    ("MASH TL-4-1", [70.0, 22.0, 38.0, 4.0, 18.0, 25.0, 36.0]),
    ("MASH TL-4-2", [80.0, 27.0, 33.0, 5.0, 18.0, 30.0, 36.0]),
];

fn level(calc: &mut Calc, key: &'static str) -> Result<Level> {
    calc.choice(key, &LEVELS.map(|level| (level.0, level)), None)
}

fn design_load(calc: &mut Calc) -> Result<()> {
    let (_, values) = level(calc, "level")?;
    for ((key, symbol, measure, unit), value) in COLUMNS
        .into_iter()
        .zip(values)
        .filter(|(_, value)| !value.is_nan())
    {
        calc.step(key, symbol, measure, value * unit);
    }
    Ok(())
}

/// The `demand` of a rail: a force, another check's result, or a test level.
pub struct Demand {
    force: Option<f64>,
    level: Option<Level>,
}

impl Demand {
    pub fn read(calc: &mut Calc) -> Result<Self> {
        let text = calc.entry("demand").map(|entry| entry.text()).transpose()?;
        if !text.is_some_and(|text| text.starts_with(char::is_alphabetic)) {
            return Ok(Self {
                force: calc.optional("demand")?,
                level: None,
            });
        }
        let level = level(calc, "demand")?;
        Ok(Self {
            force: Some(calc.assume("demand", level.1[0] * KIP, level.0)),
            level: Some(level),
        })
    }

    /// `load_length` or `load_height`: as given, or else that of the test level.
    pub fn dimension(&self, calc: &mut Calc, key: &str) -> Result<f64> {
        let of_level = self.level.and_then(|(name, values)| {
            COLUMNS
                .iter()
                .zip(values)
                .find(|(column, value)| column.0 == key && !value.is_nan())
                .map(|(column, value)| (name, value * column.3))
        });
        match of_level {
            Some((name, value)) if !calc.has(key) => Ok(calc.assume(key, value, name)),
            _ if key == "load_length" => calc.any(key),
            _ => calc.get(key),
        }
    }

    pub fn check(&self, calc: &mut Calc, capacity: f64) {
        for force in self.force.iter() {
            calc.require("Transverse force", *force, capacity, FORCE);
        }
    }

    /// For a capacity found at one height, whose symbol is given. A higher load lowers it; a lower one earns no credit.
    pub fn check_at_height(
        &self,
        calc: &mut Calc,
        capacity: f64,
        (symbol, height): (&str, f64),
    ) -> Result<()> {
        let is_known = calc.has("load_height") || self.level.is_some();
        let load_height = if is_known {
            self.dimension(calc, "load_height")?
        } else {
            height
        };
        if is_known {
            calc.step(
                "capacity_at_load_height",
                &format!("Re = {{R}}·{{{symbol}}} / {{He}}"),
                FORCE,
                capacity * height / load_height,
            );
            calc.sheet.notes.extend(
                self.force
                    .map(|_| "The demand is set against the lesser of the two capacities.".into()),
            );
        }
        self.check(calc, capacity.min(capacity * height / load_height));
        calc.sheet
            .plot
            .get_or_insert_with(|| against_height(capacity * height, height, load_height));
        Ok(())
    }
}

pub fn against_height(moment: f64, height: f64, load_height: f64) -> Plot {
    let low = 0.7 * height.min(load_height);
    let high = 1.3 * height.max(load_height);
    let points = (0..=40)
        .map(|step| low + (high - low) * f64::from(step) / 40.0)
        .map(|at| [at, moment / at])
        .collect();
    Plot {
        along: ("Load height", LENGTH),
        points,
        governing: [load_height, moment / load_height],
    }
}

fn load_height(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let capacity = calc.get("capacity")?;
    let height = calc.get("height")?;
    let load_height = demand.dimension(calc, "load_height")?;
    let scaled = calc.step(
        "capacity",
        "R = {R0}·{H} / {He}",
        FORCE,
        capacity * height / load_height,
    );
    calc.sheet.plot = Some(against_height(capacity * height, height, load_height));
    demand.check(calc, scaled);
    Ok(())
}
