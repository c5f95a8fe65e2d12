//! A debris fence on a parapet: its post spacing, its wind load and its setback.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::INCH;

pub const SPACING: CheckKind = CheckKind {
    name: "fence-spacing",
    title: "Fence post spacing",
    source: "Ammon 2018, Eq. 38",
    keys: &[
        key("base_spacing", "h", SPAN),
        key("mesh_coefficient", "C1", PURE),
        key("exposure_coefficient", "C2", PURE),
        key("ice_coefficient", "C3", PURE),
        key("spacing", "S", SPAN),
    ],
    run: spacing,
};

pub const WIND: CheckKind = CheckKind {
    name: "fence-wind",
    title: "Wind load on a fence post",
    source: "Ammon 2018, Eqs. 40 and 41, with the wire's area counted once",
    keys: &[
        key("wind_speed", "V", SPEED),
        key("exposure_factor", "Kz", PURE),
        key("topographic_factor", "Kzt", PURE),
        key("direction_factor", "Kd", PURE),
        key("fence_height", "hf", SPAN),
        key("spacing", "S", SPAN),
        key("wire_diameter", "dw", LENGTH),
        key("mesh_size", "s", LENGTH),
        key("drag_coefficient", "Cd", PURE),
    ],
    run: wind,
};

pub const SETBACK: CheckKind = CheckKind {
    name: "fence-setback",
    title: "Setback against the zone of intrusion",
    source: "Ammon 2018, Table 4",
    keys: &[
        key("setback", "x", LENGTH),
        key("barrier", "", TEXT),
        key("vehicle", "", TEXT),
        key("intrusion", "z", LENGTH),
    ],
    run: setback,
};

/// The largest intrusions measured for each class of barrier, in inches: by a pickup, and by a small car.
const INTRUSIONS: [(&str, [Option<f64>; 2]); 6] = [
    ("sloped concrete", [Some(18.0), Some(6.0)]),
    ("vertical concrete", [Some(24.0), Some(8.0)]),
    ("steel tube", [Some(30.0), Some(0.0)]),
    ("steel tube on curb", [Some(12.0), Some(6.0)]),
    ("concrete and steel", [Some(24.0), Some(0.0)]),
    ("timber", [Some(24.0), None]),
];

fn spacing(calc: &mut Calc) -> Result<()> {
    let product = calc.get("base_spacing")?
        * calc.get("mesh_coefficient")?
        * calc.get("exposure_coefficient")?
        * calc.get("ice_coefficient")?;
    let largest = calc.step(
        "largest_spacing",
        "S′ = min(10 ft, {h}·{C1}·{C2}·{C3})",
        SPAN,
        product.min(120.0 * INCH),
    );
    if let Some(spacing) = calc.optional("spacing")? {
        calc.require("Post spacing", spacing, largest, SPAN);
    }
    Ok(())
}

fn wind(calc: &mut Calc) -> Result<()> {
    let speed = calc.get("wind_speed")?;
    let factors = calc.get("exposure_factor")?
        * calc.or("topographic_factor", 1.0)?
        * calc.or("direction_factor", 0.85)?;
    let panel = calc.get("fence_height")? * calc.get("spacing")?;
    let wire = calc.get("wire_diameter")?;
    let mesh = calc.get("mesh_size")?;
    let drag = calc.or("drag_coefficient", 1.2)?;
    let pressure = calc.step(
        "pressure",
        "q = 0.613 kg/m³·{Kz}·{Kzt}·{Kd}·{V}²",
        PRESSURE,
        0.613 * factors * speed * speed,
    );
    let area = calc.step(
        "wire_area",
        "A = {hf}·{S}·(1 − ({s} / ({s} + {dw}))²)",
        PANEL,
        panel * (1.0 - (mesh / (mesh + wire)).powi(2)),
    );
    calc.step(
        "wind_load",
        "Fw = {q}·{A}·{Cd}",
        FORCE,
        pressure * area * drag,
    );
    Ok(())
}

fn setback(calc: &mut Calc) -> Result<()> {
    let setback = calc.any("setback")?;
    let intrusion = if calc.has("intrusion") {
        calc.any("intrusion")?
    } else {
        let measured = calc.choice("barrier", &INTRUSIONS, None)?
            [calc.choice("vehicle", &[("pickup", 0), ("small car", 1)], Some(0))?];
        let inches = measured.ok_or_else(|| {
            calc.refuse(
                "vehicle",
                "the table has no such test",
                "Give the intrusion",
            )
        })?;
        calc.assume(
            "intrusion",
            inches * INCH,
            "the largest measured for the class",
        )
    };
    calc.step("clearance", "c = {x} − {z}", LENGTH, setback - intrusion);
    calc.require(
        "Intrusion behind the barrier's top front edge",
        intrusion,
        setback,
        LENGTH,
    );
    Ok(())
}
