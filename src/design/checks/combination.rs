//! A metal rail on a concrete wall, struck at midspan and at a post.

use super::loads::Demand;
use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

pub const RAIL_ON_WALL: CheckKind = CheckKind {
    name: "rail-on-wall",
    title: "Metal rail on a concrete wall",
    source: "Hirsch 1978, Figures 15 and 16",
    keys: &[
        key("rail_force", "PR", FORCE),
        key("rail_force_two_spans", "P′R", FORCE),
        key("post_force", "Pp", FORCE),
        key("wall_force", "Pw", FORCE),
        key("rail_height", "hR", LENGTH),
        key("wall_height", "hw", LENGTH),
        key("load_height", "He", LENGTH),
        key("demand", "Ft", FORCE),
    ],
    run,
};

fn run(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let rail = calc.get("rail_force")?;
    let two_spans = calc.get("rail_force_two_spans")?;
    let post = calc.get("post_force")?;
    let wall = calc.get("wall_force")?;
    let rail_height = calc.get("rail_height")?;
    let wall_height = calc.get("wall_height")?;
    if rail_height <= wall_height {
        return Err(calc.refuse(
            "rail_height",
            "the rail is not above the wall",
            "Give both heights from the deck",
        ));
    }
    if post * rail_height > wall * wall_height {
        return Err(calc.refuse(
            "post_force",
            "the post is stronger than the wall that holds it, so it cannot reach this force",
            "Give at most wall_force × wall_height / rail_height",
        ));
    }
    let midspan = calc.step("midspan_capacity", "R1 = {PR} + {Pw}", FORCE, rail + wall);
    let midspan_height = calc.step(
        "midspan_height",
        "H1 = ({PR}·{hR} + {Pw}·{hw}) / {R1}",
        LENGTH,
        (rail * rail_height + wall * wall_height) / midspan,
    );
    let left = calc.step(
        "remaining_wall_force",
        "P′w = ({Pw}·{hw} − {Pp}·{hR}) / {hw}",
        FORCE,
        wall - post * rail_height / wall_height,
    );
    let at_post = calc.step(
        "post_capacity",
        "R2 = {Pp} + {P′R} + {P′w}",
        FORCE,
        post + two_spans + left,
    );
    let post_height = calc.step(
        "post_height",
        "H2 = (({Pp} + {P′R})·{hR} + {P′w}·{hw}) / {R2}",
        LENGTH,
        ((post + two_spans) * rail_height + left * wall_height) / at_post,
    );
    let capacity = calc.step(
        "capacity",
        "R = min({R1}, {R2})",
        FORCE,
        midspan.min(at_post),
    );
    let (equation, height) = if at_post <= midspan {
        ("H = {H2}", post_height)
    } else {
        ("H = {H1}", midspan_height)
    };
    calc.step("effective_height", equation, LENGTH, height);
    demand.check_at_height(calc, capacity, ("H", height))
}
