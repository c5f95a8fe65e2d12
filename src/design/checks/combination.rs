//! A metal rail on a concrete wall, struck at midspan and at a post.

use super::rail_demand::{DEMAND_KEY, Demand, LEAST_HEIGHT_KEY, LOAD_HEIGHT_KEY, RailTop};
use super::{CheckKind, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::INCH;

pub const RAIL_ON_WALL: CheckKind = CheckKind {
    name: "rail-on-wall",
    title: "Metal rail on a concrete wall",
    source: "Hirsch 1978, Figures 15 and 16",
    keys: &[
        key("rail_force", "PR", FORCE),
        key("rail_force_two_spans", "P′R", FORCE),
        key("post_force", "Pp", FORCE),
        key("wall_force", "Pw", FORCE),
        height("rail_height", "hR", LENGTH),
        key("wall_height", "hw", LENGTH).within(4.0 * INCH, 120.0 * INCH),
        height("height", "Ht", LENGTH),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        DEMAND_KEY,
    ],
    run,
};

fn run(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let one_span = calc.get("rail_force")?;
    let two_spans = calc.get("rail_force_two_spans")?;
    let post = calc.get("post_force")?;
    let wall = calc.get("wall_force")?;
    let rail_height = calc.get("rail_height")?;
    let wall_height = calc.get("wall_height")?;
    let top = calc.optional("height")?;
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
    if two_spans > one_span {
        calc.out_of_range("The rail is given as stronger over two spans than over one.");
    }
    let midspan = calc.step("midspan_capacity", "R1 = {PR} + {Pw}", FORCE);
    calc.step(
        "midspan_height",
        "H1 = ({PR}·{hR} + {Pw}·{hw}) / {R1}",
        LENGTH,
    );
    calc.step(
        "remaining_wall_force",
        "P′w = ({Pw}·{hw} − {Pp}·{hR}) / {hw}",
        FORCE,
    );
    let at_post = calc.step("post_capacity", "R2 = {Pp} + {P′R} + {P′w}", FORCE);
    calc.step(
        "post_height",
        "H2 = (({Pp} + {P′R})·{hR} + {P′w}·{hw}) / {R2}",
        LENGTH,
    );
    let capacity = calc.step("capacity", "R = min({R1}, {R2})", FORCE);
    let governing = if at_post <= midspan {
        "H = {H2}"
    } else {
        "H = {H1}"
    };
    let height = calc.step("effective_height", governing, LENGTH);

    let load_height = demand.load_height(calc)?;
    let highest = top.map_or(rail_height, |top| top.max(rail_height));
    let holds_at_rail = |force: f64| force <= capacity * height / highest;
    match load_height {
        Some(_) => demand.check_at_height(calc, "H"),
        // A force that it carries even on the metal rail needs no height.
        None if demand.force.is_none_or(holds_at_rail) => {
            demand.check_without_height(calc, capacity, "no higher than the metal rail");
            demand.show_highest_load(calc);
        }
        None => demand.check_provisionally(calc, capacity, "'load_height'"),
    }
    demand.chart_against_height(calc, capacity, height, load_height);
    demand.check_rail_height(calc, top.map_or(RailTop::Above(rail_height), RailTop::At))
}
