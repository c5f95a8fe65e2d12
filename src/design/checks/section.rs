//! The moment capacity of a singly reinforced rectangular section.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::{INCH, KIP};

pub const SECTION: CheckKind = CheckKind {
    name: "section",
    title: "Reinforced-concrete section",
    source: "the rectangular stress block, as in Hirsch 1978",
    keys: &[
        key("steel_area", "As", AREA),
        key("bars", "n", PURE),
        key("bar_size", "", TEXT),
        key("bar_area", "Ab", AREA),
        key("yield_strength", "fy", STRESS),
        key("concrete_strength", "f′c", STRESS),
        key("width", "b", LENGTH),
        key("depth", "d", LENGTH),
        key("phi", "φ", PURE),
        key("demand", "Mu", MOMENT),
    ],
    run,
};

/// The nominal areas of US bar sizes, in square inches.
const BARS: [(&str, f64); 9] = [
    ("#3", 0.11),
    ("#4", 0.20),
    ("#5", 0.31),
    ("#6", 0.44),
    ("#7", 0.60),
    ("#8", 0.79),
    ("#9", 1.00),
    ("#10", 1.27),
    ("#11", 1.56),
];

fn steel_area(calc: &mut Calc) -> Result<f64> {
    if !calc.has("bars") {
        return calc.get("steel_area");
    }
    if calc.has("steel_area") {
        return Err(calc.refuse(
            "steel_area",
            "both it and 'bars' are given",
            "Keep one of them",
        ));
    }
    let count = calc.get("bars")?;
    let each = match calc.optional("bar_area")? {
        Some(area) => area,
        None => calc
            .choice("bar_size", &BARS, None)
            .map(|area| calc.assume("bar_area", area * INCH * INCH, "from the bar size"))?,
    };
    Ok(calc.step("steel_area", "As = {n}·{Ab}", AREA, count * each))
}

/// The formula needs the steel to yield before the concrete crushes, at a strain of 0.003.
pub fn check_yielding(
    calc: &Calc,
    block: f64,
    depth: f64,
    yield_strength: f64,
    concrete_strength: f64,
) -> Result<()> {
    let ksi = KIP / (INCH * INCH);
    let block_ratio = (0.85 - 0.05 * (concrete_strength / ksi - 4.0)).clamp(0.65, 0.85);
    if block / block_ratio > depth * 0.003 / (0.003 + yield_strength / (29_000.0 * ksi)) {
        return Err(calc.refuse("depth", "the section is over-reinforced: the concrete would crush before the steel yields, so the formula does not hold", "Deepen it, or use less steel"));
    }
    Ok(())
}

fn run(calc: &mut Calc) -> Result<()> {
    let area = steel_area(calc)?;
    let steel = calc.get("yield_strength")?;
    let concrete = calc.get("concrete_strength")?;
    let width = calc.get("width")?;
    let depth = calc.get("depth")?;
    let phi = calc.factor("phi", 0.9)?;
    let block = calc.step(
        "block_depth",
        "a = {As}·{fy} / (0.85·{f′c}·{b})",
        LENGTH,
        area * steel / (0.85 * concrete * width),
    );
    check_yielding(calc, block, depth, steel, concrete)?;
    let moment = calc.step(
        "moment",
        "φMn = {φ}·{As}·{fy}·({d} − {a}/2)",
        MOMENT,
        phi * area * steel * (depth - block / 2.0),
    );
    calc.step(
        "moment_per_length",
        "m = {φMn} / {b}",
        RUNNING_MOMENT,
        moment / width,
    );
    if let Some(demand) = calc.optional("demand")? {
        calc.require("Moment", demand, moment, MOMENT);
    }
    Ok(())
}
