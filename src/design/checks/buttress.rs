//! The concrete buttress on which an approach guardrail ends: overturning, shear and its tapers.

use super::rail_demand::{DEMAND_KEY, Demand, LEAST_HEIGHT_KEY, LOAD_HEIGHT_KEY, RailTop};
use super::{CheckKind, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::Rule;
use crate::error::Result;
use crate::phrase::phrase;
use crate::units::INCH;

pub const END_BUTTRESS: CheckKind = CheckKind {
    name: "end-buttress",
    title: "End buttress",
    source: "MwRSF's TL-4 open concrete bridge rail report, chapter 8",
    keys: &[
        key("moment_capacity", "φMn", MOMENT),
        key("shear_capacity", "φVn", FORCE),
        key("length", "Lb", LENGTH),
        height("height", "H", LENGTH),
        key("face_taper_length", "Lf", LENGTH),
        key("face_taper_depth", "df", LENGTH),
        key("top_taper_length", "Ls", LENGTH),
        key("top_taper_depth", "ds", LENGTH),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        DEMAND_KEY,
    ],
    run,
};

/// The source's longest. It warns that a longer one may fail as a wall does, by a yield line.
const LONGEST_AS_ONE_BLOCK: f64 = 88.0 * INCH;

/// The least length for a unit of depth, so that a vehicle does not snag: (key, name, rate).
const TAPERS: [(&str, &str, f64); 2] = [
    ("face_taper", "Taper of the face", 4.0),
    ("top_taper", "Taper of the top", 6.0),
];

fn run(calc: &mut Calc) -> Result<()> {
    let top = calc.get("height")?;
    let demand = Demand::on_rail(calc, RailTop::At(top))?;
    calc.get("moment_capacity")?;
    let shear = calc.get("shear_capacity")?;
    if calc.get("length")? > LONGEST_AS_ONE_BLOCK * 1.005 {
        calc.out_of_range(phrase![
            "A buttress longer than ",
            LENGTH.brief(88.0 * INCH),
            " may fail by a yield line. Check it as a \"wall\", at its end."
        ]);
    }
    if demand.load_height(calc)?.is_none() {
        calc.assume("load_height", top, "at the top");
    }
    let overturning = calc.step("overturning_capacity", "Rm = {φMn} / {He}", FORCE);
    calc.step("capacity", "R = min({Rm}, {φVn})", FORCE);
    let Some(force) = demand.force else {
        return Ok(());
    };
    calc.step("moment_demand", "Mu = {Ft}·{He}", MOMENT);
    demand.check(calc, overturning);
    calc.require("Shear", force, shear, FORCE);
    for (taper, name, rate) in TAPERS {
        let [length, depth] = ["length", "depth"].map(|size| format!("{taper}_{size}"));
        if !calc.has(&depth) {
            calc.cannot_judge(name, format!("'{depth}' and '{length}'"));
            continue;
        }
        let least = rate * calc.any(&depth)?;
        let length = calc.or(&length, 0.0)?;
        calc.require(name, least, length, LENGTH).rule = Rule::AtLeast;
    }
    Ok(())
}
