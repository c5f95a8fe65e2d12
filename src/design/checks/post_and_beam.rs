//! A beam on posts. N spans fail together, and the least capacity over N governs.

use super::rail_demand::{
    DEMAND_KEY, Demand, LEAST_HEIGHT_KEY, LOAD_HEIGHT_KEY, RailTop, load_length_key,
};
use super::{CheckKind, Location, height, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::design::sheet::Plot;
use crate::error::Result;

pub const POST_AND_BEAM: CheckKind = CheckKind {
    name: "post-and-beam",
    title: "Post-and-beam rail",
    source: "Hirsch 1978; AASHTO LRFD and its modified form, as in MwRSF's TL-4 open concrete bridge rail report, chapter 4",
    keys: &[
        key("method", "", TEXT),
        key("location", "", TEXT),
        key("beam_moment", "Mp", MOMENT),
        key("post_force", "Pp", FORCE),
        key("post_moment", "Mpost", MOMENT),
        key("post_spacing", "L", SPAN).within(FOOT, 30.0 * FOOT),
        key("post_length", "Lp", SPAN),
        load_length_key("Lt"),
        height("rail_height", "Y", LENGTH),
        height("height", "H", LENGTH),
        LOAD_HEIGHT_KEY,
        LEAST_HEIGHT_KEY,
        key("end_post_force", "Pe", FORCE),
        key("end_post_moment", "Mend", MOMENT),
        key("end_post_length", "Le", SPAN),
        key("gap", "G", SPAN),
        DEMAND_KEY,
    ],
    run,
};

/// The search over N stops here; a real rail fails over a few spans.
const MOST_SPANS: u32 = 500;

#[derive(Clone, Copy, PartialEq)]
enum RailMethod {
    Hirsch,
    Aashto,
    /// With the posts' own length, and the load at its own height.
    Modified,
}

/// One way for the rail to fail. By virtual work, the load times its travel equals the work of the
/// beam's hinges and the posts.
struct Mechanism {
    work: &'static str,
    /// It is not above zero where the spans are too short for the load.
    travel: &'static str,
    /// What follows the quotient of the two.
    tail: &'static str,
}

impl Mechanism {
    fn of(method: RailMethod, location: Location, spans: u32) -> Self {
        // With an even N a post stands under the load, and with an odd N the middle of a span.
        let is_even = spans.is_multiple_of(2);
        match (method, location) {
            // Hirsch 1978: every post inside the mechanism gives its whole force.
            (RailMethod::Hirsch, _) => Self {
                work: "8·{Mp}",
                travel: "({N}·{L} − {Lt}/2)",
                tail: " + ({N} − 1)·{Pp}",
            },
            // AASHTO LRFD, A13.3.2: each post works in proportion to how far it moves.
            (RailMethod::Aashto, Location::Interior) => Self {
                work: if is_even {
                    "(16·{Mp} + {N}²·{Pp}·{L})"
                } else {
                    "(16·{Mp} + ({N}² − 1)·{Pp}·{L})"
                },
                travel: "(2·{N}·{L} − {Lt})",
                tail: "",
            },
            // The MwRSF report, Eq. 5: the rail's end swings about one hinge.
            (RailMethod::Aashto, Location::End) => Self {
                work: "(2·{Mp} + {Pp}·{L}·{N}·({N} + 1))",
                travel: "(2·{N}·{L} − {Lt})",
                tail: "",
            },
            // The same report, chapter 4. In one span no post fails, so the load's height does not matter.
            (RailMethod::Modified, Location::Interior) if spans == 1 => Self {
                work: "16·{Mp}",
                travel: "(2·({L} − {Lp}) − {Lt})",
                tail: "",
            },
            // The hinges form at the posts' faces.
            (RailMethod::Modified, Location::Interior) => Self {
                work: if is_even {
                    "(16·{Mp} + {N}·{Pp}·({N}·{L} − {Lp}))"
                } else {
                    "(16·{Mp} + ({N}² − 1)/{N}·{Pp}·({N}·{L} − {Lp}))"
                },
                travel: "(2·({N}·{L} − {Lp}) − {Lt})",
                tail: " × {Y}/{He}",
            },
            // The second term is twice the sum of Pp·(iL − Lp/2) over the N − 1 interior posts.
            (RailMethod::Modified, Location::End) => Self {
                work: "(2·{Pe}·(({N} − 1)·{L} + {G} + {Le}/2) + {Pp}·({N} − 1)·({N}·{L} − {Lp}) + 2·{Mp})",
                travel: "(2·(({N} − 1)·{L} + {G} + {Le}) − {Lt})",
                tail: " × {Y}/{He}",
            },
        }
    }

    fn formula(&self) -> String {
        format!("{} / {}{}", self.work, self.travel, self.tail)
    }

    /// `None` if the spans are too short for the load.
    fn capacity(&self, calc: &Calc, spans: u32) -> Option<f64> {
        /// m. A travel of exactly zero may come out a little above it.
        const LEAST_TRAVEL: f64 = 1e-9;
        let set = [("N", f64::from(spans))];
        if calc.trial(self.travel, &set) > LEAST_TRAVEL {
            Some(calc.trial(&self.formula(), &set))
        } else {
            None
        }
    }
}

/// Above the deck, as far as they are given.
#[derive(Clone, Copy)]
struct Heights {
    beam: Option<f64>,
    top: Option<f64>,
    load: Option<f64>,
}

fn run(calc: &mut Calc) -> Result<()> {
    let methods = [
        ("hirsch", RailMethod::Hirsch),
        ("aashto", RailMethod::Aashto),
        ("modified", RailMethod::Modified),
    ];
    let method = calc.choice("method", &methods, None)?;
    let location = Location::read(calc)?;
    if location == Location::End && method == RailMethod::Hirsch {
        return Err(calc.refuse(
            "location",
            "Hirsch's method has no form for the end of a rail",
            "Set method = \"aashto\" or \"modified\"",
        ));
    }
    let demand = Demand::read(calc)?;
    let heights = read_rail(calc, method, location, &demand)?;
    let capacity = weakest_mechanism(calc, method, location)?;
    if method == RailMethod::Hirsch {
        calc.note("The least capacity governs here. Hirsch himself credits the three-span mode that he saw in tests.");
    }
    judge(calc, &demand, method, capacity, heights)
}

fn read_rail(
    calc: &mut Calc,
    method: RailMethod,
    location: Location,
    demand: &Demand,
) -> Result<Heights> {
    let is_modified = method == RailMethod::Modified;
    let heights = Heights {
        beam: calc.optional("rail_height")?,
        top: calc.optional("height")?,
        load: demand.load_height(calc)?,
    };
    if heights.beam.is_none() && (is_modified || calc.has("post_moment")) {
        return Err(calc.missing("rail_height"));
    }
    if heights.load.is_none() && is_modified {
        return Err(calc.missing("load_height"));
    }
    if heights
        .beam
        .zip(heights.top)
        .is_some_and(|(beam, top)| beam > top)
    {
        calc.out_of_range("'rail_height', to the beam's centroid, is above 'height', to its top.");
    }
    calc.get("beam_moment")?;
    post(calc, "", "Pp = {Mpost} / {Y}")?;
    let spacing = calc.get("post_spacing")?;
    demand.load_length(calc)?;
    if !is_modified {
        return Ok(heights);
    }
    let post_length = calc.any("post_length")?;
    if post_length >= spacing {
        return Err(calc.refuse(
            "post_length",
            "the posts are as long as their spacing, so there is no span",
            "Check it as a \"wall\", or correct the lengths",
        ));
    }
    if location == Location::End {
        post(calc, "end_", "Pe = {Mend} / {Y}")?;
        calc.any("end_post_length")?;
        if calc.optional("gap")?.is_none() {
            calc.assume("gap", spacing - post_length, "as between the other posts");
            if demand.force.is_some() {
                calc.cannot_judge("The end span as built", "'gap', beside the end post");
            }
        }
    }
    Ok(heights)
}

/// A post's capacity: given, or its moment capacity over the rail's height.
fn post(calc: &mut Calc, prefix: &str, equation: &str) -> Result<f64> {
    let force_key = format!("{prefix}post_force");
    let moment_key = format!("{prefix}post_moment");
    calc.refuse_both(&moment_key, &force_key)?;
    match calc.optional(&moment_key)? {
        Some(_) => Ok(calc.step(force_key, equation, FORCE)),
        None => calc.get(&force_key),
    }
}

/// Records N and R, and gives R.
fn weakest_mechanism(calc: &mut Calc, method: RailMethod, location: Location) -> Result<f64> {
    let mut points: Vec<[f64; 2]> = Vec::new();
    for spans in 1..=MOST_SPANS {
        let capacity = Mechanism::of(method, location, spans).capacity(calc, spans);
        points.extend(capacity.map(|capacity| [spans.into(), capacity]));
    }
    let Some(weakest) = points.iter().copied().min_by(|a, b| a[1].total_cmp(&b[1])) else {
        let cause = format!("the load is longer than {MOST_SPANS} spans");
        return Err(calc.refuse("load_length", cause, "Check it and the post spacing"));
    };
    let spans = weakest[0] as u32;
    if spans == MOST_SPANS {
        let cause = format!(
            "the posts are so weak beside the beam that over {MOST_SPANS} spans would fail"
        );
        return Err(calc.refuse("post_force", cause, "Check their units"));
    }
    if points[0][0] > 1.0 {
        calc.note(format!(
            "Fewer than {} spans are too short for the load, and were skipped.",
            points[0][0]
        ));
    }
    points.retain(|[count, _]| *count <= f64::from((spans + 3).max(6)));
    calc.sheet.plot = Some(Plot {
        along: ("Number of spans that fail", PURE),
        points,
        governing: weakest,
    });
    calc.found(
        "spans",
        "N = the number of spans with the least capacity",
        PURE,
        weakest[0],
    );
    let formula = Mechanism::of(method, location, spans).formula();
    Ok(calc.step("capacity", &format!("R = {formula}"), FORCE))
}

fn judge(
    calc: &mut Calc,
    demand: &Demand,
    method: RailMethod,
    capacity: f64,
    heights: Heights,
) -> Result<()> {
    let is_modified = method == RailMethod::Modified;
    match (heights.beam, heights.load) {
        // The modified method has the load's height in its formula already.
        _ if is_modified => demand.check(calc, capacity),
        (Some(_), Some(_)) => demand.check_at_height(calc, "Y"),
        (None, Some(_)) => {
            demand.check_provisionally(calc, capacity, "'rail_height', to the beam's centroid")
        }
        (Some(_), None) => demand.check_provisionally(calc, capacity, "'load_height'"),
        (None, None) => demand.check_without_height(calc, capacity, "on the beam itself"),
    }
    if let Some(height) = if is_modified {
        heights.load
    } else {
        heights.beam
    } {
        demand.chart(calc, capacity, height, heights.load);
    }
    let top = match (heights.top, heights.beam) {
        (Some(top), _) => RailTop::At(top),
        (None, Some(beam)) => RailTop::Above(beam),
        (None, None) => RailTop::Unknown,
    };
    demand.check_rail_height(calc, top)
}
