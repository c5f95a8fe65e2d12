//! The rectangular stress block of reinforced concrete, and the factor φ that falls with the steel's strain.

use super::{Key, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

pub const PHI_KEY: Key = key("phi", "φ", PURE);
pub const PHI_COMPRESSION_KEY: Key = key("phi_compression", "φc", PURE);
pub const TENSION_STRAIN_KEY: Key = key("tension_strain", "εtl", PURE).within(0.004, 0.01);
pub const COMPRESSION_STRAIN_KEY: Key =
    key("compression_strain", "εcl", PURE).within(0.001, 0.0039);

/// From this strain of the steel on, a section is tension-controlled and keeps its whole φ.
pub const TENSION_STRAIN: f64 = 0.005;
/// At this strain φ has fallen to `PHI_COMPRESSION`.
const COMPRESSION_STRAIN: f64 = 0.002;
const PHI_COMPRESSION: f64 = 0.75;

/// Records β1, the block's depth over that of the neutral axis.
pub fn block_ratio(calc: &mut Calc) -> f64 {
    calc.step(
        "block_ratio",
        "β1 = min(0.85, max(0.65, 0.85 − 0.05·({f′c} − 4 ksi) / (1 ksi)))",
        PURE,
    )
}

/// For one layer of steel, once the block's depth `a` is known. The concrete crushes at 0.003.
pub fn strain_of_one_layer(calc: &mut Calc) -> f64 {
    block_ratio(calc);
    calc.step("steel_strain", "εt = 0.003·({β1}·{d} − {a}) / {a}", PURE)
}

/// The formula for one layer needs the steel to yield before the concrete crushes.
pub fn check_yielding(calc: &Calc) -> Result<()> {
    if calc.trial("{εt} − {fy} / (29000 ksi)", &[]) < 0.0 {
        return Err(calc.refuse(
            "depth",
            "the section is over-reinforced: the concrete would crush before the steel yields, so the formula does not hold",
            "Deepen it, or use less steel",
        ));
    }
    Ok(())
}

/// Gives the symbol of the factor to use, once the strain `εt` is known: φ itself, or one that has fallen.
pub fn factor_by_strain(calc: &mut Calc, usual: f64) -> Result<&'static str> {
    calc.factor("phi", usual)?;
    let strain = calc.trial("{εt}", &[]);
    if strain >= TENSION_STRAIN && !calc.has("tension_strain") {
        return Ok("φ");
    }
    calc.or_unconfirmed("tension_strain", TENSION_STRAIN)?;
    calc.or_unconfirmed("compression_strain", COMPRESSION_STRAIN)?;
    calc.or_unconfirmed("phi_compression", PHI_COMPRESSION)?;
    calc.step(
        "reduced_phi",
        "φs = min({φ}, {φc} + max(0, {φ} − {φc})·max(0, {εt} − {εcl}) / ({εtl} − {εcl}))",
        PURE,
    );
    Ok("φs")
}
