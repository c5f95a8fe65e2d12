//! Punching shear of a barrier.

use super::loads::Demand;
use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::{INCH, KIP};

pub const BARRIER_PUNCHING: CheckKind = CheckKind {
    name: "barrier-punching",
    title: "Punching shear of a barrier",
    source: "MwRSF's TL-4 open concrete bridge rail report, section 4.8, Eq. 13",
    keys: &[
        key("concrete_strength", "f′c", SHEAR_STRESS),
        key("perimeter", "bo", LENGTH),
        key("depth", "d", LENGTH),
        key("lightweight_factor", "λ", PURE),
        key("phi", "φ", PURE),
        key("demand", "Ft", FORCE),
    ],
    run,
};

/// The codes' √f′c, which is a stress only when f′c is taken in psi.
pub fn root_strength(calc: &mut Calc) -> Result<f64> {
    let psi = KIP / 1e3 / (INCH * INCH);
    let strength = calc.get("concrete_strength")?;
    Ok(calc.step(
        "root_strength",
        "vc = √({f′c} × 1 psi)",
        SHEAR_STRESS,
        (strength * psi).sqrt(),
    ))
}

fn run(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let root = root_strength(calc)?;
    let perimeter = calc.get("perimeter")?;
    let depth = calc.get("depth")?;
    let factors = calc.factor("phi", 1.0)? * calc.factor("lightweight_factor", 1.0)?;
    let capacity = calc.step(
        "capacity",
        "V = {φ}·2·{λ}·{vc}·{bo}·{d}",
        FORCE,
        factors * 2.0 * root * perimeter * depth,
    );
    demand.check(calc, capacity);
    Ok(())
}
