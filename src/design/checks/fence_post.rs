//! A pipe post clamped to the back of a parapet: its strength, and its five load cases.
//!
//! Loads act above the parapet's top, and the two clamps lie below it.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::Plot;
use crate::error::Result;

pub const POST: CheckKind = CheckKind {
    name: "fence-post",
    title: "Debris fence post",
    source: "Ammon 2018, Eqs. 1 to 37 and 43 to 53",
    keys: &[
        key("plastic_modulus", "Z", MODULUS),
        key("area", "Ag", AREA),
        key("yield_strength", "Fy", STRESS),
        key("phi", "φ", PURE),
        key("upper_clamp", "La", LENGTH),
        key("lower_clamp", "Lb", LENGTH),
        key("wind_load", "Fw", FORCE),
        key("wind_height", "Lw", LENGTH),
        key("impact_height", "Li", LENGTH),
        key("lateral_impact", "Fi", FORCE),
        key("longitudinal_impact", "Fl", FORCE),
        key("dead_weight", "Wd", FORCE),
        key("clamp_capacity", "Fc", FORCE),
    ],
    run,
};

fn run(calc: &mut Calc) -> Result<()> {
    let modulus = calc.get("plastic_modulus")?;
    let area = calc.get("area")?;
    let strength = calc.get("yield_strength")?;
    let phi = calc.factor("phi", 0.9)?;
    let upper = calc.get("upper_clamp")?;
    let lower = calc.get("lower_clamp")?;
    if lower <= upper {
        return Err(calc.refuse(
            "lower_clamp",
            "the lower clamp is not below the upper one",
            "Give both as depths below the parapet's top",
        ));
    }
    let wind = calc.get("wind_load")?;
    let wind_height = calc.get("wind_height")?;
    let impact_height = calc.any("impact_height")?;
    let moment = calc.step(
        "moment_capacity",
        "φMn = {φ}·{Fy}·{Z}",
        SMALL_MOMENT,
        phi * strength * modulus,
    );
    let shear = calc.step(
        "shear_capacity",
        "φVn = {φ}·{Fy}·{Ag}/2",
        FORCE,
        phi * strength * area / 2.0,
    );

    let front_upper = calc.step(
        "front_wind_upper_clamp",
        "Fa = {Fw}·({Lb} + {Lw}) / ({Lb} − {La})",
        FORCE,
        wind * (lower + wind_height) / (lower - upper),
    );
    let front_lower = calc.step(
        "front_wind_lower_reaction",
        "Fr = {Fw}·({Lw} + {La}) / ({Lb} − {La})",
        FORCE,
        wind * (wind_height + upper) / (lower - upper),
    );
    let front_moment = calc.step(
        "front_wind_moment",
        "Ma = {Fw}·({La} + {Lw})",
        SMALL_MOMENT,
        wind * (upper + wind_height),
    );
    calc.step(
        "back_wind_top_reaction",
        "Ftop = {Fw}·({Lw} + {Lb}) / {Lb}",
        FORCE,
        wind * (wind_height + lower) / lower,
    );
    let back_lower = calc.step(
        "back_wind_lower_clamp",
        "Fb = {Fw}·{Lw} / {Lb}",
        FORCE,
        wind * wind_height / lower,
    );
    let back_moment = calc.step(
        "back_wind_moment",
        "Mr = {Fw}·{Lw}",
        SMALL_MOMENT,
        wind * wind_height,
    );
    calc.require(
        "Flexure in wind",
        front_moment.max(back_moment),
        moment,
        SMALL_MOMENT,
    );
    calc.require(
        "Shear in wind",
        front_lower.max(back_lower).max(wind),
        shear,
        FORCE,
    );

    let yielding = calc.step(
        "yield_impact",
        "Fyield = {φMn} / ({La} + {Li})",
        FORCE,
        moment / (upper + impact_height),
    );
    let mut clamp_force = front_upper;
    for (case, symbol) in [("lateral", "Fi"), ("longitudinal", "Fl")] {
        let key = format!("{case}_impact");
        let force = match calc.optional(&key)? {
            Some(force) => {
                calc.require(
                    format!("Yielding under the {case} impact"),
                    force,
                    yielding,
                    FORCE,
                );
                force
            }
            None => calc.assume(&key, yielding, "the force that yields the post"),
        };
        let mut reaction = |name: &str, equation: &str, arm: f64| {
            calc.step(
                format!("{key}_{name}"),
                &equation.replace('#', symbol),
                FORCE,
                force * (impact_height + arm) / (lower - upper),
            )
        };
        clamp_force = clamp_force.max(reaction(
            "upper_clamp",
            "#,a = {#}·({Li} + {Lb}) / ({Lb} − {La})",
            lower,
        ));
        reaction(
            "lower_reaction",
            "#,b = {#}·({Li} + {La}) / ({Lb} − {La})",
            upper,
        );
    }
    if let Some(weight) = calc.optional("dead_weight")? {
        calc.step("dead_load", "D = 1.2·{Wd}", FORCE, 1.2 * weight);
    }
    if let Some(capacity) = calc.optional("clamp_capacity")? {
        calc.require("Force in a clamp", clamp_force, capacity, FORCE);
    }
    let points = (0..=40)
        .map(|step| wind_height.max(impact_height) * f64::from(step) / 40.0)
        .map(|height| [height, moment / (upper + height)])
        .collect();
    calc.sheet.plot = Some(Plot {
        along: ("Impact height above the parapet", LENGTH),
        points,
        governing: [impact_height, yielding],
    });
    Ok(())
}
