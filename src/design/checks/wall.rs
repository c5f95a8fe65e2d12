//! Yield-line capacity of a concrete wall, closed or with openings.

use super::rail_demand::{
    DEMAND_KEY, Demand, LEAST_HEIGHT_KEY, LOAD_HEIGHT_KEY, RailTop, load_length_key,
};
use super::{CheckKind, Location, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

pub const CLOSED: CheckKind = CheckKind {
    name: "wall",
    title: "Closed concrete wall, by yield line",
    source: "Hirsch 1978, Analytical Evaluation of Texas Bridge Rails to Contain Buses and Trucks; for the end, AASHTO LRFD A13.3.1, by way of a public implementation",
    keys: &[
        key("location", "", TEXT),
        key("beam_moment", "Mb", MOMENT),
        key("wall_moment", "Mw", RUNNING_MOMENT),
        key("cantilever_moment", "Mc", RUNNING_MOMENT),
        height("height", "H", SPAN),
        load_length_key("l"),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        DEMAND_KEY,
    ],
    run: closed,
};

pub const OPEN: CheckKind = CheckKind {
    name: "open-wall",
    title: "Open concrete wall, by yield line",
    source: "Hirsch 1978, Analytical Evaluation of Texas Bridge Rails to Contain Buses and Trucks",
    keys: &[
        key("location", "", TEXT),
        key("beam_moment", "Mb", MOMENT),
        key("cantilever_moment", "Mc", RUNNING_MOMENT),
        height("height", "H", SPAN),
        key("gap", "G", SPAN),
        key("post_length", "Lp", SPAN),
        load_length_key("l"),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        DEMAND_KEY,
    ],
    run: open,
};

fn closed(calc: &mut Calc) -> Result<()> {
    let location = Location::read(calc)?;
    let demand = Demand::read(calc)?;
    if calc.any("beam_moment")? + calc.any("wall_moment")? == 0.0 {
        return Err(calc.refuse(
            "wall_moment",
            "both it and the beam moment are zero, so no yield line forms",
            "Give at least one of them",
        ));
    }
    calc.read(&["cantilever_moment", "height"])?;
    demand.load_length(calc)?;
    calc.note("Mw is per unit of the wall's height. AASHTO's Mw is that of the whole wall, which is Mw·H here.");
    if location == Location::End {
        at_end(calc, "", "");
        return judge(calc, &demand);
    }
    calc.step(
        "critical_length",
        "L = {l}/2 + √(({l}/2)² + 8·{H}·({Mb} + {Mw}·{H}) / {Mc})",
        SPAN,
    );
    calc.step(
        "capacity",
        "R = (8·{Mb} + 8·{Mw}·{H} + {Mc}·{L}²/{H}) / ({L} − {l}/2)",
        FORCE,
    );
    judge(calc, &demand)?;
    let at_end = at_end(calc, "end_", "end");
    if demand.force.is_some_and(|force| force > at_end) {
        calc.note("The verdict is for the interior. At a joint or an end this wall is weaker than the demand: check that with location = \"end\".");
    }
    Ok(())
}

/// At a joint or an end only one yield line forms. The results' keys and symbols may be marked.
fn at_end(calc: &mut Calc, key_prefix: &str, subscript: &str) -> f64 {
    let length = "L# = {l}/2 + √(({l}/2)² + {H}·({Mb} + {Mw}·{H}) / {Mc})";
    let capacity = "R# = ({Mb} + {Mw}·{H} + {Mc}·{L#}²/{H}) / ({L#} − {l}/2)";
    calc.step(
        format!("{key_prefix}critical_length"),
        &length.replace('#', subscript),
        SPAN,
    );
    calc.step(
        format!("{key_prefix}capacity"),
        &capacity.replace('#', subscript),
        FORCE,
    )
}

fn open(calc: &mut Calc) -> Result<()> {
    if Location::read(calc)? == Location::End {
        return Err(calc.refuse(
            "location",
            "the yield line of an open wall has no form for the end",
            "Check the end as \"post-and-beam\", with method = \"modified\"",
        ));
    }
    let demand = Demand::read(calc)?;
    calc.read(&["beam_moment", "cantilever_moment", "height"])?;
    let gap = calc.get("gap")?;
    let post_length = calc.optional("post_length")?;
    demand.load_length(calc)?;

    // The hinges cannot lie inside the gap, where the source's formula lets a weaker beam carry more.
    let source_length = "{l}/2 + √(({l}/2)² + 8·{H}·{Mb}/{Mc} − {G}·{l}/2)";
    let length = calc.step(
        "critical_length",
        "L = max({G}, {l}/2 + √(max(0, ({l}/2)² + 8·{H}·{Mb}/{Mc} − {G}·{l}/2)))",
        SPAN,
    );
    calc.step(
        "capacity",
        "R = (8·{Mb} + {Mc}·{L}·({L} − {G}) / {H}) / ({L} − {l}/2)",
        FORCE,
    );
    judge(calc, &demand)?;
    if length <= gap {
        calc.note("The critical length is held to the gap, so the posts add nothing.");
        if calc.trial(&format!("{source_length} − {{l}}/2"), &[]) > 0.0 {
            calc.step(
                "source_critical_length",
                &format!("Ls = {source_length}"),
                SPAN,
            );
            calc.step("source_capacity", "Rs = 8·{Mb} / ({Ls} − {l}/2)", FORCE);
            calc.note("The source's own values are shown for comparison only: its formula does not hold for a length inside the gap.");
        }
    } else if let Some(post_length) = post_length {
        if length > gap + 2.0 * post_length {
            calc.out_of_range("The critical length reaches past the two posts, where the formula counts wall that is not there. Check the rail as post-and-beam.");
        }
    } else {
        calc.note("The formula holds only if the critical length stays within the gap and its two posts. Give 'post_length' to have that checked.");
    }
    Ok(())
}

/// With no height given for it, the load acts at the wall's top, as the yield line assumes.
fn judge(calc: &mut Calc, demand: &Demand) -> Result<()> {
    let capacity = calc.trial("{R}", &[]);
    let height = calc.trial("{H}", &[]);
    let load_height = demand.load_height(calc)?;
    match load_height {
        Some(_) => demand.check_at_height(calc, "H"),
        None => {
            demand.check_without_height(calc, capacity, "no higher than the wall's top");
            demand.show_highest_load(calc);
        }
    }
    demand.chart_against_height(calc, capacity, height, load_height);
    demand.check_rail_height(calc, RailTop::At(height))
}
