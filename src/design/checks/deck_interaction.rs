//! A deck overhang under a barrier's tension and moment together, with a straight-line interaction.

use super::stress_block::{
    self, COMPRESSION_STRAIN_KEY, PHI_COMPRESSION_KEY, PHI_KEY, TENSION_STRAIN_KEY,
};
use super::{CheckKind, concrete_strength, effective_depth, height, key, yield_strength};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::{Error, Result};
use crate::phrase::{Phrase, phrase};
use crate::toml_file::Entry;

pub const DECK_INTERACTION: CheckKind = CheckKind {
    name: "deck-interaction",
    title: "Deck overhang: tension with moment",
    source: "Kansas DOT, Overhang Design for Barrier Collision Forces",
    keys: &[
        key("rail_capacity", "Rw", FORCE),
        key("critical_length", "Lc", LENGTH),
        height("height", "H", LENGTH),
        key("top_steel", "As", RUNNING_AREA),
        key("bottom_steel", "Asb", RUNNING_AREA),
        effective_depth(),
        yield_strength("fy"),
        concrete_strength(STRESS),
        PHI_KEY,
        PHI_COMPRESSION_KEY,
        TENSION_STRAIN_KEY,
        COMPRESSION_STRAIN_KEY,
        key("impact_moment", "Mi", RUNNING_MOMENT),
        key("moment_profile", "", TEXT),
        key("dead_moment", "Md", RUNNING_MOMENT),
    ],
    run,
};

fn run(calc: &mut Calc) -> Result<()> {
    calc.read(&["rail_capacity", "critical_length", "height", "top_steel"])?;
    calc.any("bottom_steel")?;
    calc.read(&["depth", "yield_strength", "concrete_strength"])?;
    calc.step("tension", "T = {Rw} / ({Lc} + 2·{H})", RUNNING_FORCE);
    calc.step("block_depth", "a = {As}·{fy} / (0.85·{f′c})", LENGTH);
    stress_block::strain_of_one_layer(calc);
    stress_block::check_yielding(calc)?;
    // A collision is an extreme event, for which the source takes the whole strength.
    let phi = stress_block::factor_by_strain(calc, 1.0)?;
    let equation = "φMn = {φ}·{As}·{fy}·({d} − {a}/2)".replace("{φ}", &format!("{{{phi}}}"));
    calc.step("moment_capacity", &equation, RUNNING_MOMENT);
    calc.step(
        "tension_capacity",
        "φPn = {φ}·({As} + {Asb})·{fy}",
        RUNNING_FORCE,
    );
    let capacity = calc.step(
        "capacity",
        "Mr = {φMn}·max(0, 1 − {T}/{φPn})",
        RUNNING_MOMENT,
    );
    calc.refuse_both("impact_moment", "moment_profile")?;
    match calc.entry("moment_profile") {
        Some(profile) => mean_moment(calc, profile)?,
        None => calc.get("impact_moment")?,
    };
    calc.any("dead_moment")?;
    let demand = calc.step("demand", "Mu = {Mi} + {Md}", RUNNING_MOMENT);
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
        let moment = calc.value(moment, RUNNING_MOMENT)?.0;
        weighted += moment * width;
        total += width;
        pairs.push(phrase![
            RUNNING_MOMENT.brief(moment),
            " over ",
            LENGTH.brief(width)
        ]);
    }
    calc.sheet.profile = Some(("moment_profile", Phrase::join(pairs, "; ")));
    Ok(calc.found(
        "impact_moment",
        "Mi = the profile's mean, weighted by length",
        RUNNING_MOMENT,
        weighted / total,
    ))
}
