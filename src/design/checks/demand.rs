//! What a vehicle asks of a rail: Hirsch's impact force and rollover height, and the impact severity.

use std::f64::consts::FRAC_PI_2;

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::GRAVITY;

pub const IMPACT_FORCE: CheckKind = CheckKind {
    name: "impact-force",
    title: "Lateral force of a redirected vehicle",
    source: "Hirsch 1978, Analytical Evaluation of Texas Bridge Rails to Contain Buses and Trucks",
    keys: &[
        key("weight", "W", FORCE),
        key("speed", "V", SPEED),
        key("angle", "θ", ANGLE),
        key("cg_to_front", "AL", SPAN),
        key("half_width", "B", SPAN),
        key("barrier_deflection", "D", SPAN),
    ],
    run: impact_force,
};

pub const RAIL_HEIGHT: CheckKind = CheckKind {
    name: "rail-height",
    title: "Rail height against rollover",
    source: "Hirsch 1978, Eq. 5, in which B is the whole width",
    keys: &[
        key("deceleration", "G", ACCELERATION),
        key("cg_height", "C", LENGTH),
        key("half_width", "B", LENGTH),
        key("friction", "μ", PURE),
        key("height", "Hr", LENGTH),
    ],
    run: rail_height,
};

pub const IMPACT_SEVERITY: CheckKind = CheckKind {
    name: "impact-severity",
    title: "Impact severity",
    source: "the kinetic energy of the velocity across the rail",
    keys: &[
        key("weight", "W", FORCE),
        key("speed", "V", SPEED),
        key("angle", "θ", ANGLE),
    ],
    run: impact_severity,
};

fn angle(calc: &mut Calc) -> Result<f64> {
    Some(calc.get("angle")?)
        .filter(|angle| *angle <= FRAC_PI_2 + 1e-9)
        .ok_or_else(|| {
            calc.refuse(
                "angle",
                "it is over 90°",
                "Give the angle between the vehicle's path and the rail",
            )
        })
}

fn impact_force(calc: &mut Calc) -> Result<()> {
    let weight = calc.get("weight")?;
    let speed = calc.get("speed")?;
    let angle = angle(calc)?;
    let front = calc.get("cg_to_front")?;
    let half_width = calc.get("half_width")?;
    let deflection = calc.or("barrier_deflection", 0.0)?;
    let travel = calc.step(
        "lateral_travel",
        "s = {AL}·sin {θ} − {B}·(1 − cos {θ}) + {D}",
        SPAN,
        front * angle.sin() - half_width * (1.0 - angle.cos()) + deflection,
    );
    if travel <= 0.0 {
        return Err(calc.refuse(
            "half_width",
            "with this width and length, the centre of gravity would not move toward the rail",
            "Check half_width and cg_to_front",
        ));
    }
    let deceleration = calc.step(
        "deceleration",
        "G = ({V}·sin {θ})² / (2·{s})",
        ACCELERATION,
        (speed * angle.sin()).powi(2) / (2.0 * travel),
    );
    let average = calc.step(
        "average_force",
        "F = {W}·{G}/g",
        FORCE,
        weight * deceleration / GRAVITY,
    );
    calc.step("peak_force", "Fmax = π/2·{F}", FORCE, FRAC_PI_2 * average);
    Ok(())
}

fn rail_height(calc: &mut Calc) -> Result<()> {
    let ratio = calc.get("deceleration")? / GRAVITY;
    let centre = calc.get("cg_height")?;
    let half_width = calc.get("half_width")?;
    let friction = calc.or("friction", 0.0)?;
    let needed = calc.step(
        "required_height",
        "H = max(0, ({C}·{G}/g − {B}) / ({μ} + {G}/g))",
        LENGTH,
        ((ratio * centre - half_width) / (friction + ratio)).max(0.0),
    );
    if let Some(height) = calc.optional("height")? {
        calc.require("Height against rollover", needed, height, LENGTH);
    }
    Ok(())
}

fn impact_severity(calc: &mut Calc) -> Result<()> {
    let weight = calc.get("weight")?;
    let speed = calc.get("speed")?;
    let angle = angle(calc)?;
    calc.step(
        "impact_severity",
        "IS = {W}/g·({V}·sin {θ})² / 2",
        ENERGY,
        weight / GRAVITY * (speed * angle.sin()).powi(2) / 2.0,
    );
    Ok(())
}
