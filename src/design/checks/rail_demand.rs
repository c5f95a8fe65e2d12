//! The demand on a rail: its force, where that acts, and the height that its test level asks for.

use super::loads::{LeastHeight, Level, SAME_AS_LEVEL, read_level};
use super::{CheckKind, Key, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::{Plot, RailStrength, Rule};
use crate::error::Result;
use crate::phrase::phrase;
use crate::units::INCH;

pub const LOAD_HEIGHT: CheckKind = CheckKind {
    name: "load-height",
    title: "Capacity at another load height",
    source: "equal moments about the deck, as in MwRSF's TL-4 open concrete bridge rail report, Table 18",
    keys: &[
        key("capacity", "R0", FORCE),
        height("height", "H", LENGTH),
        height("top_height", "Ht", LENGTH),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        DEMAND_KEY,
    ],
    run: load_height,
};

pub const DEMAND_KEY: Key = key("demand", "Ft", FORCE);
pub const LOAD_HEIGHT_KEY: Key = height("load_height", "He", LENGTH);
pub const LEAST_HEIGHT_KEY: Key = height("least_height", "Hmin", LENGTH);

/// The longest design load of any level is 14 ft.
pub const fn load_length_key(symbol: &'static str) -> Key {
    key("load_length", symbol, SPAN).within(0.0, 20.0 * FOOT)
}

const TRANSVERSE_FORCE: &str = "Transverse force";
const RAIL_HEIGHT: &str = "Height for the test level";

/// The `demand` of a rail: a force, another check's result, or a test level.
pub struct Demand {
    pub force: Option<f64>,
    level: Option<Level>,
}

/// What is known of the height of a rail's top.
#[derive(Clone, Copy)]
pub enum RailTop {
    At(f64),
    /// Only the height of its beam is given.
    Above(f64),
    Unknown,
}

impl Demand {
    /// A level is applied whole: its loads for a rail of this height, and its least height.
    pub fn on_rail(calc: &mut Calc, top: RailTop) -> Result<Self> {
        let text = calc.entry("demand").map(|entry| entry.text()).transpose()?;
        let demand = if text.is_some_and(|text| text.starts_with(char::is_alphabetic)) {
            let named = read_level(calc, "demand")?;
            let level = match top {
                RailTop::At(height) => named.for_rail(height),
                RailTop::Above(height) => named.for_rail(height + INCH),
                RailTop::Unknown => named,
            };
            if level.name != named.name {
                calc.note(format!(
                    "A rail of this height draws the loads of {}.",
                    level.name
                ));
            }
            Self {
                force: Some(calc.assume("demand", level.loads.transverse_force, level.name)),
                level: Some(level),
            }
        } else {
            Self {
                force: calc.optional("demand")?,
                level: None,
            }
        };
        demand.check_rail_height(calc, top)?;
        Ok(demand)
    }

    /// As given, or else that of the test level. A longer load is a kinder one.
    pub fn load_length(&self, calc: &mut Calc) -> Result<f64> {
        let Some(Level { name, loads, .. }) = self.level else {
            return calc.any("load_length");
        };
        if !calc.has("load_length") {
            return Ok(calc.assume("load_length", loads.load_length, name));
        }
        let given = calc.any("load_length")?;
        if given > loads.load_length * (1.0 + SAME_AS_LEVEL) {
            calc.out_of_range(format!("'load_length' is longer than that of {name}."));
        }
        Ok(given)
    }

    /// As given, or else that of the test level. A lower load is a kinder one.
    pub fn load_height(&self, calc: &mut Calc) -> Result<Option<f64>> {
        let given = calc.optional("load_height")?;
        let Some(Level { name, loads, .. }) = self.level else {
            return Ok(given);
        };
        if given.is_some_and(|given| given < loads.load_height * (1.0 - SAME_AS_LEVEL)) {
            calc.out_of_range(format!("'load_height' is lower than that of {name}."));
        }
        Ok(given.or_else(|| Some(calc.assume("load_height", loads.load_height, name))))
    }

    pub fn needed_load_height(&self, calc: &mut Calc) -> Result<f64> {
        self.load_height(calc)?
            .ok_or_else(|| calc.missing("load_height"))
    }

    pub fn check(&self, calc: &mut Calc, capacity: f64) {
        if let Some(force) = self.force {
            calc.require(TRANSVERSE_FORCE, force, capacity, FORCE);
        }
        if let Some(Level { name, loads, .. }) = self.level
            && calc.sheet.load_length_behind > loads.load_length * (1.0 + SAME_AS_LEVEL)
        {
            calc.out_of_range(format!(
                "It uses a force that was worked out for a longer load than that of {name}."
            ));
        }
    }

    pub fn check_without_height(&self, calc: &mut Calc, capacity: f64, place: &str) {
        self.check(calc, capacity);
        if self.force.is_some() {
            calc.note(format!(
                "No 'load_height' is given, so the demand is taken to act {place}."
            ));
        }
    }

    /// For the step `R`, found at the height `H`: how high a load the verdict still holds for.
    pub fn show_highest_load(&self, calc: &mut Calc) {
        if self
            .force
            .is_some_and(|force| force > 0.0 && force <= calc.trial("{R}", &[]))
        {
            calc.step("highest_load_height", "Hmax = {R}·{H} / {Ft}", LENGTH);
        }
    }

    /// For a capacity that a missing input could only lower.
    pub fn check_provisionally(&self, calc: &mut Calc, capacity: f64, needs: &str) {
        if let Some(force) = self.force {
            calc.require(TRANSVERSE_FORCE, force, capacity, FORCE)
                .is_provisional = true;
            calc.cannot_judge("The force at the load's height", needs);
        }
    }

    /// For the step `R`, found at the height that has this symbol. A higher load lowers the
    /// capacity; a lower one earns no credit.
    pub fn check_at_height(&self, calc: &mut Calc, symbol: &str) {
        let equation = format!("Re = {{R}}·{{{symbol}}} / {{He}}");
        calc.step("capacity_at_load_height", &equation, FORCE);
        self.check(calc, calc.trial("min({R}, {Re})", &[]));
        if self.force.is_some() {
            calc.note("The demand is set against the lesser of the two capacities.");
        }
    }

    fn check_rail_height(&self, calc: &mut Calc, top: RailTop) -> Result<()> {
        let given = calc.optional("least_height")?;
        let of_level = self.level.map(|level| match level.least_height {
            LeastHeight::AtLeast(least) => (least, Rule::AtLeast),
            LeastHeight::MoreThan(least) | LeastHeight::Between(least, _) => {
                (least, Rule::MoreThan)
            }
        });
        let (least, rule) = match (given, of_level) {
            (Some(given), None) => (given, Rule::AtLeast),
            (Some(given), Some((least, _))) if given > least * (1.0 + SAME_AS_LEVEL) => {
                (given, Rule::AtLeast)
            }
            (_, Some(of_level)) => of_level,
            (None, None) => return Ok(()),
        };
        if let (None, Some(level)) = (given, self.level) {
            calc.assume("least_height", least, level.name);
        }
        let known_to_reach = match top {
            RailTop::At(height) => {
                calc.require(RAIL_HEIGHT, least, height, LENGTH).rule = rule;
                height
            }
            // A lower beam leaves it open which loads the rail draws, too.
            RailTop::Above(beam) if beam >= least => beam,
            RailTop::Above(_) | RailTop::Unknown => {
                calc.cannot_judge(RAIL_HEIGHT, "'height', to the top of the rail");
                return Ok(());
            }
        };
        if let Some(LeastHeight::Between(_, enough)) = self.level.map(|level| level.least_height)
            && rule == Rule::MoreThan
            && known_to_reach < enough * (1.0 - SAME_AS_LEVEL)
        {
            calc.cannot_judge(
                RAIL_HEIGHT,
                phrase![
                    "a 'least_height' above ",
                    LENGTH.brief(27.0 * INCH),
                    ", since the source gives none for this level"
                ],
            );
        }
        Ok(())
    }

    /// As `chart`, with a plot of its own against the load's height.
    pub fn chart_against_height(
        &self,
        calc: &mut Calc,
        force: f64,
        height: f64,
        load_height: Option<f64>,
    ) {
        calc.sheet.plot = Some(against_height(force, height, load_height.unwrap_or(height)));
        self.chart(calc, force, height, load_height);
    }

    /// Keeps the rail for the chart of all rails.
    pub fn chart(&self, calc: &mut Calc, force: f64, height: f64, load_height: Option<f64>) {
        calc.sheet.rail = Some(RailStrength {
            force,
            height,
            demand: self.force,
            load_height,
        });
    }
}

/// `force` at `height`, and the same moment about the deck at any other.
fn against_height(force: f64, height: f64, load_height: f64) -> Plot {
    let moment = force * height;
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
    let capacity = calc.get("capacity")?;
    let height = calc.get("height")?;
    let top = calc.optional("top_height")?.unwrap_or(height);
    let demand = Demand::on_rail(calc, RailTop::At(top))?;
    let load_height = demand.needed_load_height(calc)?;
    let scaled = calc.step("capacity", "R = {R0}·{H} / {He}", FORCE);
    calc.sheet.plot = Some(against_height(capacity, height, load_height));
    demand.check(calc, scaled);
    Ok(())
}
