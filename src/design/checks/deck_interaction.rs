//! A deck overhang under a barrier's tension and moment together, with a straight-line interaction.

use super::section::check_yielding;
use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::{Error, Result};
use crate::toml_file::Entry;

pub const DECK_INTERACTION: CheckKind = CheckKind {
    name: "deck-interaction",
    title: "Deck overhang: tension with moment",
    source: "Kansas DOT, Overhang Design for Barrier Collision Forces",
    keys: &[
        key("rail_capacity", "Rw", FORCE),
        key("critical_length", "Lc", LENGTH),
        key("height", "H", LENGTH),
        key("top_steel", "As", RUNNING_AREA),
        key("bottom_steel", "Asb", RUNNING_AREA),
        key("depth", "d", LENGTH),
        key("yield_strength", "fy", STRESS),
        key("concrete_strength", "f′c", STRESS),
        key("phi", "φ", PURE),
        key("impact_moment", "Mi", RUNNING_MOMENT),
        key("moment_profile", "", TEXT),
        key("dead_moment", "Md", RUNNING_MOMENT),
    ],
    run,
};

fn run(calc: &mut Calc) -> Result<()> {
    let rail = calc.get("rail_capacity")?;
    let length = calc.get("critical_length")?;
    let height = calc.get("height")?;
    let top = calc.get("top_steel")?;
    let bottom = calc.any("bottom_steel")?;
    let depth = calc.get("depth")?;
    let steel = calc.get("yield_strength")?;
    let concrete = calc.get("concrete_strength")?;
    let phi = calc.factor("phi", 1.0)?;
    let tension = calc.step(
        "tension",
        "T = {Rw} / ({Lc} + 2·{H})",
        RUNNING_FORCE,
        rail / (length + 2.0 * height),
    );
    let block = calc.step(
        "block_depth",
        "a = {As}·{fy} / (0.85·{f′c})",
        LENGTH,
        top * steel / (0.85 * concrete),
    );
    check_yielding(calc, block, depth, steel, concrete)?;
    let moment = calc.step(
        "moment_capacity",
        "φMn = {φ}·{As}·{fy}·({d} − {a}/2)",
        RUNNING_MOMENT,
        phi * top * steel * (depth - block / 2.0),
    );
    let axial = calc.step(
        "tension_capacity",
        "φPn = {φ}·({As} + {Asb})·{fy}",
        RUNNING_FORCE,
        phi * (top + bottom) * steel,
    );
    let capacity = calc.step(
        "capacity",
        "Mr = {φMn}·max(0, 1 − {T}/{φPn})",
        RUNNING_MOMENT,
        moment * (1.0 - tension / axial).max(0.0),
    );
    let impact = match calc.entry("moment_profile") {
        Some(_) if calc.has("impact_moment") => {
            return Err(calc.refuse(
                "impact_moment",
                "both it and 'moment_profile' are given",
                "Keep one of them",
            ));
        }
        Some(profile) => mean_moment(calc, profile)?,
        None => calc.get("impact_moment")?,
    };
    let dead = calc.any("dead_moment")?;
    let demand = calc.step("demand", "Mu = {Mi} + {Md}", RUNNING_MOMENT, impact + dead);
    calc.require("Moment, with the tension", demand, capacity, RUNNING_MOMENT);
    Ok(())
}

/// The length-weighted mean of pairs of a moment and a length.
fn mean_moment(calc: &mut Calc, profile: &Entry) -> Result<f64> {
    let mut weighted = 0.0;
    let mut total = 0.0;
    let mut pairs = Vec::new();
    for pair in profile.items() {
        let [moment, length] = pair.items() else {
            return Err(pair.blame(Error::new(
                "each item must be a moment and a length",
                "Write them like [[\"54.65 kN-mm/mm\", \"153 mm\"], …]",
            )));
        };
        let width = calc.value(length, LENGTH)?.0;
        weighted += calc.value(moment, RUNNING_MOMENT)?.0 * width;
        total += width;
        pairs.push(format!("{} over {}", moment.text()?, length.text()?));
    }
    calc.sheet
        .choices
        .push(("moment_profile", pairs.join("; ")));
    Ok(calc.step(
        "impact_moment",
        "Mi = the profile's mean, weighted by length",
        RUNNING_MOMENT,
        weighted / total,
    ))
}
