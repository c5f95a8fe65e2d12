//! A debris fence on a parapet: its post spacing, its wind load and its setback.

use super::{CheckKind, height, key, pipes};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::phrase::phrase;
use crate::units::{INCH, MPH};

pub const SPACING: CheckKind = CheckKind {
    name: "fence-spacing",
    title: "Fence post spacing",
    source: "Ammon 2018, Eq. 38 and Table 10",
    keys: &[
        key("pipe", "", TEXT),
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
    source: "Ammon 2018, Table 4 and sections 3.6.2 and 3.6.3",
    keys: &[
        key("setback", "x", LENGTH),
        key("barrier", "", TEXT),
        height("barrier_height", "Hb", LENGTH),
        key("vehicle", "", TEXT),
        key("intrusion", "z", LENGTH),
    ],
    run: setback,
};

/// How far a vehicle reaches behind the top front edge of a class of barrier, in inches.
#[derive(Clone, Copy)]
struct Intrusions {
    /// The largest that were measured: with a pickup, and with a small car.
    measured: [Option<f64>; 2],
    /// The barrier's height, and the pickup's intrusion from that height up, as simulated.
    by_height: &'static [[f64; 2]],
}

const fn measured(pickup: f64, small_car: Option<f64>) -> Intrusions {
    Intrusions {
        measured: [Some(pickup), small_car],
        by_height: &[],
    }
}

const SLOPED: Intrusions = measured(18.0, Some(6.0));
const INTRUSIONS: [(&str, Intrusions); 8] = [
    ("sloped concrete", SLOPED),
    (
        "F-shape",
        Intrusions {
            by_height: &[[40.0, 5.0]],
            ..SLOPED
        },
    ),
    (
        "single slope",
        Intrusions {
            by_height: &[[36.0, 12.2], [42.0, 6.4], [56.0, 0.0]],
            ..SLOPED
        },
    ),
    ("vertical concrete", measured(24.0, Some(8.0))),
    ("steel tube", measured(30.0, Some(0.0))),
    ("steel tube on curb", measured(12.0, Some(6.0))),
    ("concrete and steel", measured(24.0, Some(0.0))),
    ("timber", measured(24.0, None)),
];
/// The lowest barrier among those measured, in inches. A vehicle reaches further over a lower one.
const LOWEST_MEASURED: f64 = 27.75;

fn spacing(calc: &mut Calc) -> Result<()> {
    calc.read(&[
        "mesh_coefficient",
        "exposure_coefficient",
        "ice_coefficient",
    ])?;
    calc.refuse_both("base_spacing", "pipe")?;
    let spacing = calc.optional("spacing")?;
    if calc.has("pipe") {
        let needed = spacing.unwrap_or(0.0) / calc.trial("{C1}·{C2}·{C3}", &[]) / FOOT;
        let (pipe, base) = pipes::read(calc, |pipe| pipe.base_spacing_ft, needed)?;
        calc.assume("base_spacing", base * FOOT, pipe.name);
    } else {
        calc.get("base_spacing")?;
    }
    let largest = calc.step(
        "largest_spacing",
        "S′ = min(10 ft, {h}·{C1}·{C2}·{C3})",
        SPAN,
    );
    if let Some(spacing) = spacing {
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
        intrusion_of_class(calc)?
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

fn intrusion_of_class(calc: &mut Calc) -> Result<f64> {
    /// Inches. A height in whole millimetres still meets its row.
    const SLACK: f64 = 0.05;
    let class = calc.choice("barrier", &INTRUSIONS, None)?;
    let vehicle = calc.choice("vehicle", &[("pickup", 0), ("small car", 1)], Some(0))?;
    let height = calc
        .optional("barrier_height")?
        .map(|height| height / INCH + SLACK);
    if height.is_some_and(|height| height < LOWEST_MEASURED) {
        calc.out_of_range(phrase![
            "The intrusions were measured on barriers of ",
            LENGTH.brief(27.75 * INCH),
            " and up."
        ]);
    }
    let reached = class
        .by_height
        .iter()
        .rfind(|[least, _]| height >= Some(*least));
    let (inches, origin) = match (reached, class.measured[vehicle]) {
        (Some([_, inches]), _) if vehicle == 0 => {
            (*inches, "simulated for this height or a lower one")
        }
        (_, Some(inches)) => (inches, "the largest measured for the class"),
        (_, None) => {
            return Err(calc.refuse(
                "vehicle",
                "the table has no such test",
                "Give the intrusion",
            ));
        }
    };
    Ok(calc.assume("intrusion", inches * INCH, origin))
}
