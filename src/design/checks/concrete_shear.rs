//! The shear strength of a concrete member, with or without stirrups.

use super::punching::root_strength;
use super::{CheckKind, concrete_strength, effective_depth, key, yield_strength};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::INCH;

pub const SHEAR: CheckKind = CheckKind {
    name: "concrete-shear",
    title: "Shear in a concrete member",
    source: "Hirsch 1978, Appendix C, with the stirrups' share added; the cap on that share is unconfirmed",
    keys: &[
        concrete_strength(SHEAR_STRESS),
        key("width", "b", LENGTH),
        effective_depth(),
        key("stirrup_area", "Av", AREA),
        key("stirrup_spacing", "s", LENGTH).within(INCH, 48.0 * INCH),
        yield_strength("fy"),
        key("stirrup_limit", "ks", PURE).within(0.0, 8.0),
        key("phi", "φ", PURE),
        key("demand", "Vu", FORCE),
    ],
    run,
};

/// As the MwRSF report uses for shear.
const USUAL_PHI: f64 = 0.75;
/// Times √f′c·b·d. With more stirrups than give this, the concrete between them crushes first.
const STIRRUP_LIMIT: f64 = 8.0;

fn run(calc: &mut Calc) -> Result<()> {
    root_strength(calc)?;
    calc.get("width")?;
    let depth = calc.get("depth")?;
    calc.factor("phi", USUAL_PHI)?;
    calc.step("concrete_share", "Vc = 2·{vc}·{b}·{d}", FORCE);
    let mut equation = "φVn = {φ}·{Vc}";
    if calc.optional("stirrup_area")?.is_some() {
        if calc.get("stirrup_spacing")? > depth {
            calc.out_of_range("The stirrups are farther apart than the depth, so a crack can pass between them. Leave them out.");
        }
        calc.get("yield_strength")?;
        calc.or_unconfirmed("stirrup_limit", STIRRUP_LIMIT)?;
        calc.step(
            "stirrup_share",
            "Vs = min({Av}·{fy}·{d} / {s}, {ks}·{vc}·{b}·{d})",
            FORCE,
        );
        equation = "φVn = {φ}·({Vc} + {Vs})";
    }
    let capacity = calc.step("capacity", equation, FORCE);
    calc.step("capacity_per_length", "v = {φVn} / {b}", RUNNING_FORCE);
    if let Some(demand) = calc.optional("demand")? {
        calc.require("Shear", demand, capacity, FORCE);
    }
    Ok(())
}
