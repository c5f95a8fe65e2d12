//! A beam on posts. N spans fail together, and the least capacity over N governs.

use super::CheckKind;
use super::loads::Demand;
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::Plot;
use crate::error::Result;

pub const POST_AND_BEAM: CheckKind = CheckKind {
    name: "post-and-beam",
    title: "Post-and-beam rail",
    source: "Hirsch 1978; AASHTO LRFD and its modified form, as in MwRSF's TL-4 open concrete bridge rail report, chapter 4",
    keys: &[
        ("method", "", TEXT),
        ("location", "", TEXT),
        ("beam_moment", "Mp", MOMENT),
        ("post_force", "Pp", FORCE),
        ("post_moment", "Mpost", MOMENT),
        ("post_spacing", "L", SPAN),
        ("post_length", "Lp", SPAN),
        ("load_length", "Lt", SPAN),
        ("rail_height", "Y", LENGTH),
        ("load_height", "He", LENGTH),
        ("end_post_force", "Pe", FORCE),
        ("end_post_moment", "Mend", MOMENT),
        ("end_post_length", "Le", SPAN),
        ("gap", "G", SPAN),
        ("demand", "Ft", FORCE),
    ],
    run,
};

const MOST_SPANS: u32 = 500;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Hirsch,
    Aashto,
    Modified,
}

/// For a number of spans: the work of the beam and posts, the length that divides it, a factor, and the formula.
type Mechanism = Box<dyn Fn(f64) -> (f64, f64, f64, &'static str)>;

fn run(calc: &mut Calc) -> Result<()> {
    let method = calc.choice(
        "method",
        &[
            ("hirsch", Method::Hirsch),
            ("aashto", Method::Aashto),
            ("modified", Method::Modified),
        ],
        None,
    )?;
    let at_end = calc.choice("location", &[("interior", false), ("end", true)], Some(0))?;
    if at_end && method != Method::Modified {
        return Err(calc.refuse(
            "location",
            "only the modified method has a form for the end of a rail",
            "Set method = \"modified\"",
        ));
    }
    let demand = Demand::read(calc)?;
    let rail_height = if method == Method::Modified || calc.has("post_moment") {
        Some(calc.get("rail_height")?)
    } else {
        calc.optional("rail_height")?
    };
    let mechanism = mechanism(calc, method, at_end, &demand, rail_height)?;
    if mechanism(1.0).1 <= 0.0 {
        return Err(calc.refuse(
            "load_length",
            "the load is longer than the mechanism: over twice the length of one failing span",
            "Check the load's length and the post spacing",
        ));
    }
    let capacity_of = |spans: u32| {
        Some(mechanism(spans.into()))
            .map_or(0.0, |(work, length, factor, _)| work / length * factor)
    };
    let spans = (1..=MOST_SPANS)
        .min_by(|a, b| capacity_of(*a).total_cmp(&capacity_of(*b)))
        .unwrap_or(1);
    if spans == MOST_SPANS {
        return Err(calc.refuse(
            "post_force",
            format!(
                "the posts are so weak beside the beam that over {MOST_SPANS} spans would fail"
            ),
            "Check their units",
        ));
    }
    calc.step(
        "spans",
        "N = the number of spans with the least capacity",
        PURE,
        spans.into(),
    );
    let capacity = calc.step(
        "capacity",
        mechanism(spans.into()).3,
        FORCE,
        capacity_of(spans),
    );
    let points = (1..=(spans + 3).max(6))
        .map(|spans| [spans.into(), capacity_of(spans)])
        .collect();
    calc.sheet.plot = Some(Plot {
        along: ("Spans that fail", PURE),
        points,
        governing: [spans.into(), capacity],
    });
    match rail_height.filter(|_| method != Method::Modified) {
        Some(height) => demand.check_at_height(calc, capacity, ("Y", height))?,
        None => demand.check(calc, capacity),
    }
    Ok(())
}

/// A post's capacity: given, or its moment capacity over the rail's height.
fn post(calc: &mut Calc, prefix: &str, equation: &str, rail_height: Option<f64>) -> Result<f64> {
    let (force, moment) = (
        format!("{prefix}post_force"),
        format!("{prefix}post_moment"),
    );
    if calc.has(&force) && calc.has(&moment) {
        return Err(calc.refuse(
            &moment,
            format!("both it and '{force}' are given"),
            "Keep one of them",
        ));
    }
    match calc.optional(&moment)?.zip(rail_height) {
        Some((moment, height)) => Ok(calc.step(force, equation, FORCE, moment / height)),
        None => calc.get(&force),
    }
}

fn mechanism(
    calc: &mut Calc,
    method: Method,
    at_end: bool,
    demand: &Demand,
    rail_height: Option<f64>,
) -> Result<Mechanism> {
    let (beam, post_force) = (
        calc.get("beam_moment")?,
        post(calc, "", "Pp = {Mpost} / {Y}", rail_height)?,
    );
    let (spacing, load) = (
        calc.get("post_spacing")?,
        demand.dimension(calc, "load_length")?,
    );
    let odd = |n: f64| n % 2.0;
    if method == Method::Hirsch {
        let formula = "R = 8·{Mp} / ({N}·{L} − {Lt}/2) + ({N} − 1)·{Pp}";
        return Ok(Box::new(move |n| {
            (
                8.0 * beam + (n - 1.0) * post_force * (n * spacing - load / 2.0),
                n * spacing - load / 2.0,
                1.0,
                formula,
            )
        }));
    }
    if method == Method::Aashto {
        let formulas = [
            "R = (16·{Mp} + {N}²·{Pp}·{L}) / (2·{N}·{L} − {Lt})",
            "R = (16·{Mp} + ({N}² − 1)·{Pp}·{L}) / (2·{N}·{L} − {Lt})",
        ];
        return Ok(Box::new(move |n| {
            (
                16.0 * beam + (n * n - odd(n)) * post_force * spacing,
                2.0 * n * spacing - load,
                1.0,
                formulas[odd(n) as usize],
            )
        }));
    }
    let (post_length, lever) = (
        calc.any("post_length")?,
        rail_height.unwrap_or(0.0) / demand.dimension(calc, "load_height")?,
    );
    if post_length >= spacing {
        return Err(calc.refuse(
            "post_length",
            "the posts are as long as their spacing, so there is no span",
            "Check it as a \"wall\", or correct the lengths",
        ));
    }
    if !at_end {
        return Ok(Box::new(move |n| {
            let (length, post_factor) = (n * spacing - post_length, (n * n - odd(n)) / (2.0 * n));
            let (factor, formula) = match (n, odd(n)) {
                (1.0, _) => (1.0, "R = 16·{Mp} / (2·({L} − {Lp}) − {Lt})"),
                (_, 0.0) => (
                    lever,
                    "R = (16·{Mp} + {N}·{Pp}·({N}·{L} − {Lp})) / (2·({N}·{L} − {Lp}) − {Lt}) × {Y}/{He}",
                ),
                _ => (
                    lever,
                    "R = (16·{Mp} + ({N}² − 1)/{N}·{Pp}·({N}·{L} − {Lp})) / (2·({N}·{L} − {Lp}) − {Lt}) × {Y}/{He}",
                ),
            };
            (
                16.0 * beam + 2.0 * post_force * post_factor * length,
                2.0 * length - load,
                factor,
                formula,
            )
        }));
    }
    let (end_force, end_length) = (
        post(calc, "end_", "Pe = {Mend} / {Y}", rail_height)?,
        calc.any("end_post_length")?,
    );
    let gap = calc
        .optional("gap")?
        .unwrap_or_else(|| calc.assume("gap", spacing - post_length, "as between the other posts"));
    // The sum of (iL − Lp/2) over the N − 1 interior posts, in closed form.
    let formula = "R = (2·{Pe}·(({N} − 1)·{L} + {G} + {Le}/2) + {Pp}·({N} − 1)·({N}·{L} − {Lp}) + 2·{Mp}) / (2·(({N} − 1)·{L} + {G} + {Le}) − {Lt}) × {Y}/{He}";
    Ok(Box::new(move |n| {
        let reach = (n - 1.0) * spacing + gap;
        let work = 2.0 * end_force * (reach + end_length / 2.0)
            + post_force * (n - 1.0) * (n * spacing - post_length)
            + 2.0 * beam;
        (work, 2.0 * (reach + end_length) - load, lever, formula)
    }))
}
