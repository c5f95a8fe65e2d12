//! A debris fence on a parapet: its post spacing, its wind load and its setback.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::{INCH, MPH};

pub const SPACING: CheckKind = CheckKind {
    name: "fence-spacing",
    title: "Fence post spacing",
    source: "Ammon 2018, Eq. 38",
    keys: &[
        key("base_spacing", "h", SPAN),
        // An open mesh catches less wind than the solid fence that the base spacing is for.
        key("mesh_coefficient", "C1", PURE).within(0.0, 12.0),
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
        key("wind_speed", "V", SPEED).within(40.0 * MPH, 250.0 * MPH),
        key("exposure_factor", "Kz", PURE).within(0.5, 2.1),
        key("topographic_factor", "Kzt", PURE).within(1.0, 3.0),
        key("direction_factor", "Kd", PURE).within(0.8, 1.0),
        key("fence_height", "hf", SPAN),
        key("spacing", "S", SPAN),
        key("wire_diameter", "dw", LENGTH).within(0.05 * INCH, INCH),
        key("mesh_size", "s", LENGTH).within(0.25 * INCH, 6.0 * INCH),
        key("drag_coefficient", "Cd", PURE).within(0.5, 2.5),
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
    calc.read(&[
        "base_spacing",
        "mesh_coefficient",
        "exposure_coefficient",
        "ice_coefficient",
    ])?;
    let largest = calc.step(
        "largest_spacing",
        "S′ = min(10 ft, {h}·{C1}·{C2}·{C3})",
        SPAN,
    );
    if let Some(spacing) = calc.optional("spacing")? {
        calc.require("Post spacing", spacing, largest, SPAN);
    }
    Ok(())
}

fn wind(calc: &mut Calc) -> Result<()> {
    calc.read(&["wind_speed", "exposure_factor"])?;
    calc.or("topographic_factor", 1.0)?;
    calc.or("direction_factor", 0.85)?;
    calc.read(&["fence_height", "spacing", "wire_diameter", "mesh_size"])?;
    calc.or("drag_coefficient", 1.2)?;
    calc.step("pressure", "q = 0.613 kg/m³·{Kz}·{Kzt}·{Kd}·{V}²", PRESSURE);
    calc.step(
        "wire_area",
        "A = {hf}·{S}·(1 − ({s} / ({s} + {dw}))²)",
        PANEL,
    );
    calc.step("wind_load", "Fw = {q}·{A}·{Cd}", FORCE);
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
    calc.step("clearance", "c = {x} − {z}", LENGTH);
    calc.require(
        "Intrusion behind the barrier's top front edge",
        intrusion,
        setback,
        LENGTH,
    );
    Ok(())
}
