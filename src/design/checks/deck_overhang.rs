//! A deck overhang under a rail's post: three design cases and punching shear, at two sections.
//!
//! Section 1 is at the post's front face, and section 2 at the girder. Distances run from the back of the post.

use super::punching::root_strength;
use super::{CheckKind, Location, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::{INCH, KIP};

pub const DECK_OVERHANG: CheckKind = CheckKind {
    name: "deck-overhang",
    title: "Deck overhang under a post",
    source: "MwRSF's TL-4 open concrete bridge rail report, section 4.9 and chapter 7",
    keys: &[
        key("location", "", TEXT),
        key("post_length", "Lp", LENGTH),
        key("post_width", "W", LENGTH),
        key("girder_distance", "X", LENGTH),
        key("spread_angle", "θ", ANGLE),
        key("post_force", "P", FORCE),
        key("post_moment", "M", MOMENT),
        key("vertical_load", "Pv", FORCE),
        key("live_load", "w", RUNNING_FORCE),
        key("component_moment_1", "Mdc1", MOMENT),
        key("component_moment_2", "Mdc2", MOMENT),
        key("surface_moment_1", "Mdw1", MOMENT),
        key("surface_moment_2", "Mdw2", MOMENT),
        key("moment_capacity_1", "φMn1", RUNNING_MOMENT),
        key("moment_capacity_2", "φMn2", RUNNING_MOMENT),
        key("tension_capacity_1", "φPn1", RUNNING_FORCE),
        key("tension_capacity_2", "φPn2", RUNNING_FORCE),
        key("concrete_strength", "f′c", SHEAR_STRESS),
        key("lightweight_factor", "λ", PURE),
        key("depth", "d", LENGTH),
        key("tributary_length", "Ls", LENGTH),
        key("edge_distance", "e", LENGTH),
        key("rail_weight", "Wr", FORCE),
    ],
    run,
};

const FOOT: f64 = 12.0 * INCH;

struct OverhangPost {
    length: f64,
    width: f64,
    /// How much wider the loaded strip gets for each unit of distance.
    spread: f64,
    location: Location,
    force: f64,
    moment: f64,
    vertical: f64,
    live: f64,
}

#[derive(Clone, Copy)]
struct DeckSection {
    number: u8,
    /// The symbol of its distance from the back of the post.
    symbol: &'static str,
    distance: f64,
}

fn run(calc: &mut Calc) -> Result<()> {
    let location = Location::read(calc)?;
    let length = calc.get("post_length")?;
    let width = calc.get("post_width")?;
    let girder = calc.get("girder_distance")?;
    let angle = calc.or("spread_angle", 30f64.to_radians())?;
    if girder < width {
        return Err(calc.refuse(
            "girder_distance",
            "the girder lies under the post",
            "Measure it from the back of the post",
        ));
    }
    if angle > 60f64.to_radians() {
        return Err(calc.refuse(
            "spread_angle",
            "a load does not spread this widely",
            "Give an angle such as 30 deg or 45 deg",
        ));
    }
    let force = calc.get("post_force")?;
    let moment = calc.get("post_moment")?;
    let vertical = calc.get("vertical_load")?;
    let live = calc.or("live_load", KIP / FOOT)?;
    let post = OverhangPost {
        length,
        width,
        spread: angle.tan()
            * match location {
                Location::End => 1.0,
                Location::Interior => 2.0,
            },
        location,
        force,
        moment,
        vertical,
        live,
    };
    let sections = [
        DeckSection {
            number: 1,
            symbol: "W",
            distance: width,
        },
        DeckSection {
            number: 2,
            symbol: "X",
            distance: girder,
        },
    ];
    for section in sections {
        design_cases(calc, &post, section)?;
    }
    punching(calc, &post, sections)
}

fn design_cases(calc: &mut Calc, post: &OverhangPost, section: DeckSection) -> Result<()> {
    let DeckSection {
        number: n,
        symbol: x,
        distance,
    } = section;
    let component = calc.any(&format!("component_moment_{n}"))?;
    let surface = calc.any(&format!("surface_moment_{n}"))?;
    let mut step = |key: &str, equation: &str, measure, value| {
        calc.step(
            format!("section_{n}_{key}"),
            &equation
                .replace('#', &n.to_string())
                .replace("{x}", &format!("{{{x}}}")),
            measure,
            value,
        )
    };
    let length = step(
        "length",
        if post.location == Location::End {
            "L# = {Lp} + {x}·tan {θ}"
        } else {
            "L# = {Lp} + 2·{x}·tan {θ}"
        },
        LENGTH,
        post.length + distance * post.spread,
    );
    let dead = step(
        "dead_moment",
        "Md# = ({Mdc#} + {Mdw#}) / {L#}",
        RUNNING_MOMENT,
        (component + surface) / length,
    );
    let tension = step(
        "case_1_tension",
        "T# = {P} / {L#}",
        RUNNING_FORCE,
        post.force / length,
    );
    let lateral = step(
        "case_1_moment",
        "Mh# = {M} / {L#}",
        RUNNING_MOMENT,
        post.moment / length,
    );
    let vertical = step(
        "case_2_moment",
        "Mv# = {Pv}·({x} − {W}/2) / {L#}",
        RUNNING_MOMENT,
        post.vertical * (distance - post.width / 2.0) / length,
    );
    // Strength I of AASHTO LRFD: 1.75 LL + 1.25 DC + 1.5 DW, with the wheel line 1 ft from the rail.
    let live = 1.75 * post.live * (distance - post.width - FOOT).max(0.0)
        + (1.25 * component + 1.5 * surface) / length;
    let demands = [
        step(
            "case_1_demand",
            "Mu1.# = {Mh#} + {Md#}",
            RUNNING_MOMENT,
            lateral + dead,
        ),
        step(
            "case_2_demand",
            "Mu2.# = {Mv#} + {Md#}",
            RUNNING_MOMENT,
            vertical + dead,
        ),
        step(
            "case_3_demand",
            "Mu3.# = 1.75·{w}·max(0, {x} − {W} − 1 ft) + (1.25·{Mdc#} + 1.5·{Mdw#}) / {L#}",
            RUNNING_MOMENT,
            live,
        ),
    ];
    let Some(capacity) = calc.optional(&format!("moment_capacity_{n}"))? else {
        calc.note(format!("Section {n} has no moment_capacity_{n}, so its three cases give demands but no verdict."));
        return Ok(());
    };
    let axial = calc.get(&format!("tension_capacity_{n}"))?;
    let equation = "Mr# = {φMn#}·max(0, 1 − {T#}/{φPn#})".replace('#', &n.to_string());
    let with_tension = calc.step(
        format!("section_{n}_case_1_capacity"),
        &equation,
        RUNNING_MOMENT,
        capacity * (1.0 - tension / axial).max(0.0),
    );
    for ((case, demand), capacity) in (1..).zip(demands).zip([with_tension, capacity, capacity]) {
        calc.require(
            format!("Section {n}, case {case}"),
            demand,
            capacity,
            RUNNING_MOMENT,
        );
    }
    Ok(())
}

fn punching(calc: &mut Calc, post: &OverhangPost, sections: [DeckSection; 2]) -> Result<()> {
    if !calc.has("concrete_strength") {
        calc.note("There is no concrete_strength, so punching shear was not checked.");
        return Ok(());
    }
    let root = root_strength(calc)?;
    let lightweight = calc.factor("lightweight_factor", 1.0)?;
    let depth = calc.get("depth")?;
    let tributary = calc.get("tributary_length")?;
    let edge = calc.any("edge_distance")?;
    let weight = calc.or("rail_weight", 0.0)?;
    let aspect = calc.step(
        "aspect_ratio",
        "β = max({Lp}/{W}, {W}/{Lp})",
        PURE,
        (post.length / post.width).max(post.width / post.length),
    );
    let strength = calc.step(
        "punching_strength",
        "φvn = 0.75·min(4, 2 + 4/{β})·{λ}·{vc}",
        SHEAR_STRESS,
        0.75 * (2.0 + 4.0 / aspect).min(4.0) * lightweight * root,
    );
    for DeckSection {
        number: n,
        symbol: x,
        distance,
    } in sections
    {
        let equation = format!("bo{n} = 2·({{Ls}} + {{{x}}} + 2·{{e}} + {{W}} + {{d}}/2)");
        let perimeter = calc.step(
            format!("section_{n}_perimeter"),
            &equation,
            LENGTH,
            2.0 * (tributary + distance + 2.0 * edge + post.width + depth / 2.0),
        );
        let equation = format!("vu{n} = ({{Pv}} + {{Wr}}) / ({{bo{n}}}·{{d}})");
        let stress = calc.step(
            format!("section_{n}_punching_stress"),
            &equation,
            SHEAR_STRESS,
            (post.vertical + weight) / (perimeter * depth),
        );
        calc.require(
            format!("Section {n}, punching shear"),
            stress,
            strength,
            SHEAR_STRESS,
        );
    }
    Ok(())
}
