//! The steel that a deck overhang needs for a tension and a moment together.

use super::stress_block::{self, TENSION_STRAIN};
use super::{CheckKind, concrete_strength, effective_depth, key, yield_strength};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

pub const DECK_STEEL: CheckKind = CheckKind {
    name: "deck-steel",
    title: "Steel required in a deck overhang",
    source: "MwRSF's TL-4 open concrete bridge rail report, section 7.4",
    keys: &[
        key("moment", "M", RUNNING_MOMENT),
        key("tension", "T", RUNNING_FORCE),
        effective_depth(),
        yield_strength("fy"),
        concrete_strength(STRESS),
        key("phi", "φ", PURE),
        key("top_steel", "Asp", RUNNING_AREA),
    ],
    run,
};

const USUAL_PHI: f64 = 0.9;

fn run(calc: &mut Calc) -> Result<()> {
    calc.get("moment")?;
    calc.any("tension")?;
    calc.read(&["depth", "yield_strength", "concrete_strength"])?;
    calc.factor("phi", USUAL_PHI)?;
    // M = φ·0.85·f′c·a·(d − a/2), solved for a.
    let block = calc.step(
        "block_depth",
        "a = {d} − √({d}² − 2·{M} / ({φ}·0.85·{f′c}))",
        LENGTH,
    );
    if block.is_nan() {
        return Err(calc.refuse(
            "moment",
            "no amount of steel lets a deck of this depth carry it",
            "Deepen the deck",
        ));
    }
    if stress_block::strain_of_one_layer(calc) < TENSION_STRAIN {
        calc.out_of_range("With this much steel the deck is not tension-controlled, as the method assumes. Deepen it, or check it as a section.");
    }
    calc.step(
        "steel_for_moment",
        "Am = 0.85·{f′c}·{a} / {fy}",
        RUNNING_AREA,
    );
    calc.step("steel_for_tension", "At = {T} / {fy}", RUNNING_AREA);
    let required = calc.step("required_steel", "As = {Am} + {At}", RUNNING_AREA);
    if let Some(provided) = calc.optional("top_steel")? {
        calc.require("Area of the top steel", required, provided, RUNNING_AREA);
    }
    Ok(())
}
