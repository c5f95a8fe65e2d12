//! A deck overhang under a rail's post: three design cases and punching shear, at two sections.
//!
//! Section 1 is at the post's front face, and section 2 at the girder. Distances run from the back of the post.

use std::f64::consts::FRAC_PI_4;

use super::{CheckKind, Location, concrete_strength, deck_punching, effective_depth, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::phrase::phrase;
use crate::units::{INCH, KIP, POUND};

pub const DECK_OVERHANG: CheckKind = CheckKind {
    name: "deck-overhang",
    title: "Deck overhang under a post",
    source: "MwRSF's TL-4 open concrete bridge rail report, section 4.9 and chapter 7",
    keys: &[
        key("location", "", TEXT),
        key("post_length", "Lp", LENGTH),
        key("post_width", "W", LENGTH),
        key("girder_distance", "X", LENGTH),
        key("spread_angle", "θ", ANGLE).within(0.0, FRAC_PI_4),
        key("post_force", "P", FORCE),
        key("post_moment", "M", MOMENT),
        key("vertical_load", "Pv", FORCE),
        key("live_load", "w", RUNNING_FORCE),
        key("lanes", "n", PURE).counting_to(12.0),
        key("component", "", TEXT),
        key("component_moment_1", "Mdc1", MOMENT),
        key("component_moment_2", "Mdc2", MOMENT),
        key("surface_moment_1", "Mdw1", MOMENT),
        key("surface_moment_2", "Mdw2", MOMENT),
        key("deck_thickness", "t", LENGTH).within(4.0 * INCH, 30.0 * INCH),
        key("surface_thickness", "ts", LENGTH).within(0.0, 12.0 * INCH),
        key("density", "ρ", DENSITY).within(1400.0, 3000.0),
        key("moment_capacity_1", "φMn1", RUNNING_MOMENT),
        key("moment_capacity_2", "φMn2", RUNNING_MOMENT),
        key("tension_capacity_1", "φPn1", RUNNING_FORCE),
        key("tension_capacity_2", "φPn2", RUNNING_FORCE),
        concrete_strength(SHEAR_STRESS),
        key("lightweight_factor", "λ", PURE),
        effective_depth(),
        key("tributary_length", "Ls", LENGTH),
        key("edge_distance", "e", LENGTH).within(0.0, 48.0 * INCH),
        key("rail_weight", "Wr", FORCE),
    ],
    run,
};

/// 150 pcf, for the deck and its wearing surface alike.
const CONCRETE_DENSITY: f64 = 150.0 * POUND / (FOOT * FOOT * FOOT);

#[derive(Clone, Copy)]
pub struct DeckSection {
    pub number: u8,
    /// The symbol of its distance from the back of the post.
    distance: &'static str,
}

impl DeckSection {
    pub const BOTH: [Self; 2] = [
        Self {
            number: 1,
            distance: "{W}",
        },
        Self {
            number: 2,
            distance: "{X}",
        },
    ];

    /// In the equation, `#` is the section's number and `{x}` its distance.
    pub fn step(self, calc: &mut Calc, key: &str, equation: &str, measure: Measure) -> f64 {
        let equation = self.numbered(equation).replace("{x}", self.distance);
        calc.step(format!("section_{}_{key}", self.number), &equation, measure)
    }

    fn numbered(self, text: &str) -> String {
        text.replace('#', &self.number.to_string())
    }
}

fn run(calc: &mut Calc) -> Result<()> {
    let location = Location::read(calc)?;
    calc.get("post_length")?;
    let width = calc.get("post_width")?;
    if calc.get("girder_distance")? < width {
        return Err(calc.refuse(
            "girder_distance",
            "the girder lies under the post",
            "Measure it from the back of the post",
        ));
    }
    if calc.or("spread_angle", 30f64.to_radians())? > 60f64.to_radians() {
        return Err(calc.refuse(
            "spread_angle",
            "a load does not spread this widely",
            "Give an angle such as 30 deg or 45 deg",
        ));
    }
    calc.read(&["post_force", "post_moment", "vertical_load"])?;
    read_traffic(calc)?;
    read_weights(calc)?;
    for section in DeckSection::BOTH {
        let demands = design_cases(calc, location, section)?;
        flexure(calc, section, demands)?;
    }
    deck_punching::check(calc, location)
}

/// The line load that stands for the wheels holds up to this overhang, from the girder to the rail.
const LINE_LOAD: f64 = KIP / FOOT;
const LONGEST_OVERHANG: f64 = 6.0 * FOOT;
/// The report's Table 17, for one, two, three and more loaded lanes.
const MULTIPLE_PRESENCE: [f64; 4] = [1.2, 1.0, 0.85, 0.65];
/// Its Table 16.
const DYNAMIC_ALLOWANCE: [(&str, f64); 3] =
    [("deck", 0.33), ("deck joint", 0.75), ("fatigue", 0.15)];

fn read_traffic(calc: &mut Calc) -> Result<()> {
    let live_load = calc.or("live_load", LINE_LOAD)?;
    if live_load <= LINE_LOAD * 1.005 && calc.trial("{X} − {W}", &[]) > LONGEST_OVERHANG * 1.005 {
        calc.out_of_range(phrase![
            "A live load of ",
            RUNNING_FORCE.brief(KIP / FOOT),
            " holds only for an overhang of up to ",
            SPAN.brief(6.0 * FOOT),
            ". Give the 'live_load' of the wheels themselves."
        ]);
    }
    let lanes = (calc.or("lanes", 1.0)? as usize).clamp(1, MULTIPLE_PRESENCE.len());
    calc.found(
        "multiple_presence",
        "m = the table's, for n lanes",
        PURE,
        MULTIPLE_PRESENCE[lanes - 1],
    );
    let allowance = calc.choice("component", &DYNAMIC_ALLOWANCE, Some(0))?;
    calc.found(
        "dynamic_allowance",
        "IM = the table's, for this component",
        PURE,
        allowance,
    );
    Ok(())
}

/// The dead loads' moments are given for each section, or follow from the deck's thickness.
fn read_weights(calc: &mut Calc) -> Result<()> {
    if calc.has("edge_distance") {
        calc.any("edge_distance")?;
    }
    if !calc.has("deck_thickness") {
        if calc.has("concrete_strength") {
            calc.or("rail_weight", 0.0)?;
        }
        return Ok(());
    }
    for typed in [
        "component_moment_1",
        "component_moment_2",
        "surface_moment_1",
        "surface_moment_2",
    ] {
        calc.refuse_both(typed, "deck_thickness")?;
    }
    if !calc.has("edge_distance") {
        return Err(calc.missing("edge_distance"));
    }
    calc.read(&["deck_thickness", "rail_weight"])?;
    calc.any("surface_thickness")?;
    calc.or("density", CONCRETE_DENSITY)?;
    Ok(())
}

/// Gives the moment of each case, for a unit of the deck's length.
fn design_cases(calc: &mut Calc, location: Location, section: DeckSection) -> Result<[f64; 3]> {
    // At an end the load spreads to one side only.
    let length = match location {
        Location::Interior => "L# = {Lp} + 2·{x}·tan {θ}",
        Location::End => "L# = {Lp} + {x}·tan {θ}",
    };
    section.step(calc, "length", length, LENGTH);
    if calc.has("deck_thickness") {
        let component = "Mdc# = {ρ}·g·{t}·{L#}·({x} + {e})²/2 + {Wr}·({x} − {W}/2)";
        section.step(calc, "component_moment", component, MOMENT);
        section.step(
            calc,
            "surface_moment",
            "Mdw# = {ρ}·g·{ts}·{L#}·({x} + {e})²/2",
            MOMENT,
        );
    } else {
        calc.any(&section.numbered("component_moment_#"))?;
        calc.any(&section.numbered("surface_moment_#"))?;
    }
    let mut moment = |key: &str, equation: &str| section.step(calc, key, equation, RUNNING_MOMENT);
    moment("dead_moment", "Md# = ({Mdc#} + {Mdw#}) / {L#}");
    moment("case_1_moment", "Mh# = {M} / {L#}");
    moment("case_2_moment", "Mv# = {Pv}·({x} − {W}/2) / {L#}");
    let collision = moment("case_1_demand", "Mu1.# = {Mh#} + {Md#}");
    let vertical = moment("case_2_demand", "Mu2.# = {Mv#} + {Md#}");
    // Strength I of AASHTO LRFD: 1.75 LL + 1.25 DC + 1.5 DW, with the wheel line 1 ft from the rail.
    let strength_1 = "1.75·{w}·max(0, {x} − {W} − 1 ft) + (1.25·{Mdc#} + 1.5·{Mdw#}) / {L#}";
    moment("case_3_demand", &format!("Mu3.# = {strength_1}"));
    let traffic = moment(
        "case_3_dynamic_demand",
        &format!("Mi3.# = {{m}}·(1 + {{IM}})·{strength_1}"),
    );
    section.step(calc, "case_1_tension", "T# = {P} / {L#}", RUNNING_FORCE);
    Ok([collision, vertical, traffic])
}

fn flexure(calc: &mut Calc, section: DeckSection, demands: [f64; 3]) -> Result<()> {
    let Some(capacity) = calc.optional(&section.numbered("moment_capacity_#"))? else {
        calc.cannot_judge(
            section.numbered("Flexure of section #"),
            section.numbered("'moment_capacity_#' and 'tension_capacity_#'"),
        );
        return Ok(());
    };
    calc.get(&section.numbered("tension_capacity_#"))?;
    let with_tension = section.step(
        calc,
        "case_1_capacity",
        "Mr# = {φMn#}·max(0, 1 − {T#}/{φPn#})",
        RUNNING_MOMENT,
    );
    let capacities = [with_tension, capacity, capacity];
    for ((case, demand), capacity) in (1..).zip(demands).zip(capacities) {
        let name = format!("Section {}, case {case}", section.number);
        calc.require(name, demand, capacity, RUNNING_MOMENT);
    }
    Ok(())
}
