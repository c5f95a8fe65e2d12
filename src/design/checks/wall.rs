//! Yield-line capacity of a concrete wall, closed or with openings.

use super::loads::Demand;
use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;

pub const CLOSED: CheckKind = CheckKind {
    name: "wall",
    title: "Closed concrete wall, by yield line",
    source: "Hirsch 1978, Analytical Evaluation of Texas Bridge Rails to Contain Buses and Trucks",
    keys: &[
        key("beam_moment", "Mb", MOMENT),
        key("wall_moment", "Mw", RUNNING_MOMENT),
        key("cantilever_moment", "Mc", RUNNING_MOMENT),
        key("height", "H", SPAN),
        key("load_length", "l", SPAN),
        key("load_height", "He", LENGTH),
        key("demand", "Ft", FORCE),
    ],
    run: closed,
};

pub const OPEN: CheckKind = CheckKind {
    name: "open-wall",
    title: "Open concrete wall, by yield line",
    source: CLOSED.source,
    keys: &[
        key("beam_moment", "Mb", MOMENT),
        key("cantilever_moment", "Mc", RUNNING_MOMENT),
        key("height", "H", SPAN),
        key("gap", "G", SPAN),
        key("load_length", "l", SPAN),
        key("load_height", "He", LENGTH),
        key("demand", "Ft", FORCE),
    ],
    run: open,
};

fn closed(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let beam = calc.any("beam_moment")?;
    let wall = calc.any("wall_moment")?;
    let cantilever = calc.get("cantilever_moment")?;
    let height = calc.get("height")?;
    let half = demand.dimension(calc, "load_length")? / 2.0;
    if beam + wall == 0.0 {
        return Err(calc.refuse(
            "wall_moment",
            "both it and the beam moment are zero, so no yield line forms",
            "Give at least one of them",
        ));
    }
    let length = half + (half * half + 8.0 * height * (beam + wall * height) / cantilever).sqrt();
    calc.step(
        "critical_length",
        "L = {l}/2 + √(({l}/2)² + 8·{H}·({Mb} + {Mw}·{H}) / {Mc})",
        SPAN,
        length,
    );
    let capacity = (8.0 * beam + 8.0 * wall * height + cantilever * length * length / height)
        / (length - half);
    calc.step(
        "capacity",
        "R = (8·{Mb} + 8·{Mw}·{H} + {Mc}·{L}²/{H}) / ({L} − {l}/2)",
        FORCE,
        capacity,
    );
    demand.check_at_height(calc, capacity, ("H", height))
}

fn open(calc: &mut Calc) -> Result<()> {
    let demand = Demand::read(calc)?;
    let beam = calc.get("beam_moment")?;
    let cantilever = calc.get("cantilever_moment")?;
    let height = calc.get("height")?;
    let gap = calc.get("gap")?;
    let half = demand.dimension(calc, "load_length")? / 2.0;
    let under_root = half * half + 8.0 * height * beam / cantilever - gap * half;
    if under_root <= 0.0 {
        return Err(calc.refuse(
            "gap",
            "the gap is too long for this beam: no yield line reaches the posts",
            "Check the rail as \"post-and-beam\"",
        ));
    }
    let length = calc.step(
        "critical_length",
        "L = {l}/2 + √(({l}/2)² + 8·{H}·{Mb}/{Mc} − {G}·{l}/2)",
        SPAN,
        half + under_root.sqrt(),
    );
    let capacity =
        (8.0 * beam + (cantilever * length * (length - gap) / height).max(0.0)) / (length - half);
    calc.step(
        "capacity",
        "R = (8·{Mb} + max(0, {Mc}·{L}·({L} − {G}) / {H})) / ({L} − {l}/2)",
        FORCE,
        capacity,
    );
    if length < gap {
        calc.note("The critical length is shorter than the gap, so the posts add nothing, and a mechanism over the whole gap is weaker. Check the rail as post-and-beam too.");
    }
    demand.check_at_height(calc, capacity, ("H", height))
}
