//! A beam on posts. N spans fail together, and the least capacity over N governs.

use super::loads::Demand;
use super::{CheckKind, Location, key};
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
        key("post_spacing", "L", SPAN),
        key("post_length", "Lp", SPAN),
        key("load_length", "Lt", SPAN),
        key("rail_height", "Y", LENGTH),
        key("load_height", "He", LENGTH),
        key("end_post_force", "Pe", FORCE),
        key("end_post_moment", "Mend", MOMENT),
        key("end_post_length", "Le", SPAN),
        key("gap", "G", SPAN),
        key("demand", "Ft", FORCE),
    ],
    run,
};

/// The search over N stops here; a real rail fails over a few spans.
const MOST_SPANS: u32 = 500;

#[derive(Clone, Copy, PartialEq)]
enum RailMethod {
    Hirsch,
    Aashto,
    Modified,
}

/// What every mechanism needs, in SI.
struct Rail {
    /// Mp
    beam_moment: f64,
    /// Pp
    post_force: f64,
    /// L
    spacing: f64,
    /// Lt
    load_length: f64,
    form: RailForm,
}

enum RailForm {
    Hirsch,
    Aashto,
    /// The modified method, with the posts' own length, and the load at its own height.
    ModifiedInterior {
        post_length: f64,
        height_ratio: f64,
    },
    ModifiedEnd {
        post_length: f64,
        height_ratio: f64,
        end: EndPost,
    },
}

#[derive(Clone, Copy)]
struct EndPost {
    /// Pe
    force: f64,
    /// Le
    length: f64,
    /// G, to the first interior post.
    gap: f64,
}

/// One way for the rail to fail. By virtual work, the load times its travel equals the work of the
/// beam's hinges and the posts. Both are scaled alike here, as in the printed formula.
struct Mechanism {
    internal_work: f64,
    load_travel: f64,
    /// Y/He, where the method scales the capacity to the load's height.
    height_ratio: f64,
    formula: &'static str,
}

impl Mechanism {
    fn capacity(&self) -> f64 {
        self.internal_work / self.load_travel * self.height_ratio
    }
}

impl Rail {
    fn mechanism(&self, spans: u32) -> Mechanism {
        match self.form {
            RailForm::Hirsch => self.by_hirsch(spans),
            RailForm::Aashto => self.by_aashto(spans),
            RailForm::ModifiedInterior {
                post_length,
                height_ratio,
            } => self.modified_interior(spans, post_length, height_ratio),
            RailForm::ModifiedEnd {
                post_length,
                height_ratio,
                end,
            } => self.modified_end(spans, post_length, height_ratio, end),
        }
    }

    /// Hirsch 1978: every post inside the mechanism gives its whole force.
    fn by_hirsch(&self, spans: u32) -> Mechanism {
        let n = f64::from(spans);
        let load_travel = n * self.spacing - self.load_length / 2.0;
        Mechanism {
            internal_work: 8.0 * self.beam_moment + (n - 1.0) * self.post_force * load_travel,
            load_travel,
            height_ratio: 1.0,
            formula: "R = 8·{Mp} / ({N}·{L} − {Lt}/2) + ({N} − 1)·{Pp}",
        }
    }

    /// AASHTO LRFD, A13.3.2: each post works in proportion to how far it moves.
    fn by_aashto(&self, spans: u32) -> Mechanism {
        let n = f64::from(spans);
        Mechanism {
            internal_work: 16.0 * self.beam_moment
                + post_share(spans) * self.post_force * self.spacing,
            load_travel: 2.0 * n * self.spacing - self.load_length,
            height_ratio: 1.0,
            formula: if spans.is_multiple_of(2) {
                "R = (16·{Mp} + {N}²·{Pp}·{L}) / (2·{N}·{L} − {Lt})"
            } else {
                "R = (16·{Mp} + ({N}² − 1)·{Pp}·{L}) / (2·{N}·{L} − {Lt})"
            },
        }
    }

    /// The MwRSF report, chapter 4: the hinges form at the posts' faces.
    fn modified_interior(&self, spans: u32, post_length: f64, height_ratio: f64) -> Mechanism {
        let n = f64::from(spans);
        let length = n * self.spacing - post_length;
        let post_factor = post_share(spans) / (2.0 * n);
        Mechanism {
            internal_work: 16.0 * self.beam_moment + 2.0 * self.post_force * post_factor * length,
            load_travel: 2.0 * length - self.load_length,
            // In one span no post fails, so the height of the load does not matter.
            height_ratio: if spans == 1 { 1.0 } else { height_ratio },
            formula: if spans == 1 {
                "R = 16·{Mp} / (2·({L} − {Lp}) − {Lt})"
            } else if spans.is_multiple_of(2) {
                "R = (16·{Mp} + {N}·{Pp}·({N}·{L} − {Lp})) / (2·({N}·{L} − {Lp}) − {Lt}) × {Y}/{He}"
            } else {
                "R = (16·{Mp} + ({N}² − 1)/{N}·{Pp}·({N}·{L} − {Lp})) / (2·({N}·{L} − {Lp}) − {Lt}) × {Y}/{He}"
            },
        }
    }

    /// The same chapter: the rail's end swings about one hinge.
    fn modified_end(
        &self,
        spans: u32,
        post_length: f64,
        height_ratio: f64,
        end: EndPost,
    ) -> Mechanism {
        let n = f64::from(spans);
        let reach = (n - 1.0) * self.spacing + end.gap;
        let of_end_post = 2.0 * end.force * (reach + end.length / 2.0);
        // Twice the sum of Pp·(iL − Lp/2) over the N − 1 interior posts, in closed form.
        let of_other_posts = self.post_force * (n - 1.0) * (n * self.spacing - post_length);
        Mechanism {
            internal_work: of_end_post + of_other_posts + 2.0 * self.beam_moment,
            load_travel: 2.0 * (reach + end.length) - self.load_length,
            height_ratio,
            formula: "R = (2·{Pe}·(({N} − 1)·{L} + {G} + {Le}/2) + {Pp}·({N} − 1)·({N}·{L} − {Lp}) + 2·{Mp}) / (2·(({N} − 1)·{L} + {G} + {Le}) − {Lt}) × {Y}/{He}",
        }
    }
}

/// N² if a post stands under the load, and N² − 1 if the load is at the middle of a span.
fn post_share(spans: u32) -> f64 {
    f64::from(spans * spans - spans % 2)
}

fn run(calc: &mut Calc) -> Result<()> {
    let methods = [
        ("hirsch", RailMethod::Hirsch),
        ("aashto", RailMethod::Aashto),
        ("modified", RailMethod::Modified),
    ];
    let method = calc.choice("method", &methods, None)?;
    let location = Location::read(calc)?;
    if location == Location::End && method != RailMethod::Modified {
        return Err(calc.refuse(
            "location",
            "only the modified method has a form for the end of a rail",
            "Set method = \"modified\"",
        ));
    }
    let demand = Demand::read(calc)?;
    let rail_height = if method == RailMethod::Modified || calc.has("post_moment") {
        Some(calc.get("rail_height")?)
    } else {
        calc.optional("rail_height")?
    };
    let rail = read_rail(calc, method, location, &demand, rail_height)?;
    let spans = weakest_spans(calc, &rail)?;

    calc.step(
        "spans",
        "N = the number of spans with the least capacity",
        PURE,
        spans.into(),
    );
    let weakest = rail.mechanism(spans);
    let capacity = calc.step("capacity", weakest.formula, FORCE, weakest.capacity());
    let point = |spans: u32| [spans.into(), rail.mechanism(spans).capacity()];
    calc.sheet.plot = Some(Plot {
        along: ("Spans that fail", PURE),
        points: (1..=(spans + 3).max(6)).map(point).collect(),
        governing: point(spans),
    });
    match rail_height {
        // The modified method has the load's height in its formula already.
        Some(height) if method != RailMethod::Modified => {
            demand.check_at_height(calc, capacity, ("Y", height))?
        }
        _ => demand.check(calc, capacity),
    }
    Ok(())
}

fn weakest_spans(calc: &Calc, rail: &Rail) -> Result<u32> {
    if rail.mechanism(1).load_travel <= 0.0 {
        return Err(calc.refuse(
            "load_length",
            "the load is longer than the mechanism: over twice the length of one failing span",
            "Check the load's length and the post spacing",
        ));
    }
    let mut weakest = 1;
    for spans in 2..=MOST_SPANS {
        if rail.mechanism(spans).capacity() < rail.mechanism(weakest).capacity() {
            weakest = spans;
        }
    }
    if weakest == MOST_SPANS {
        return Err(calc.refuse(
            "post_force",
            format!(
                "the posts are so weak beside the beam that over {MOST_SPANS} spans would fail"
            ),
            "Check their units",
        ));
    }
    Ok(weakest)
}

fn read_rail(
    calc: &mut Calc,
    method: RailMethod,
    location: Location,
    demand: &Demand,
    rail_height: Option<f64>,
) -> Result<Rail> {
    let beam_moment = calc.get("beam_moment")?;
    let post_force = post(calc, "", "Pp = {Mpost} / {Y}", rail_height)?;
    let spacing = calc.get("post_spacing")?;
    let load_length = demand.dimension(calc, "load_length")?;
    let form = match method {
        RailMethod::Hirsch => RailForm::Hirsch,
        RailMethod::Aashto => RailForm::Aashto,
        RailMethod::Modified => read_modified(calc, location, demand, rail_height, spacing)?,
    };
    Ok(Rail {
        beam_moment,
        post_force,
        spacing,
        load_length,
        form,
    })
}

fn read_modified(
    calc: &mut Calc,
    location: Location,
    demand: &Demand,
    rail_height: Option<f64>,
    spacing: f64,
) -> Result<RailForm> {
    let post_length = calc.any("post_length")?;
    let height = rail_height.ok_or_else(|| calc.missing("rail_height"))?;
    let height_ratio = height / demand.dimension(calc, "load_height")?;
    if post_length >= spacing {
        return Err(calc.refuse(
            "post_length",
            "the posts are as long as their spacing, so there is no span",
            "Check it as a \"wall\", or correct the lengths",
        ));
    }
    if location == Location::Interior {
        return Ok(RailForm::ModifiedInterior {
            post_length,
            height_ratio,
        });
    }
    let end = EndPost {
        force: post(calc, "end_", "Pe = {Mend} / {Y}", rail_height)?,
        length: calc.any("end_post_length")?,
        gap: match calc.optional("gap")? {
            Some(gap) => gap,
            None => calc.assume("gap", spacing - post_length, "as between the other posts"),
        },
    };
    Ok(RailForm::ModifiedEnd {
        post_length,
        height_ratio,
        end,
    })
}

/// A post's capacity: given, or its moment capacity over the rail's height.
fn post(calc: &mut Calc, prefix: &str, equation: &str, rail_height: Option<f64>) -> Result<f64> {
    let force_key = format!("{prefix}post_force");
    let moment_key = format!("{prefix}post_moment");
    if calc.has(&force_key) && calc.has(&moment_key) {
        return Err(calc.refuse(
            &moment_key,
            format!("both it and '{force_key}' are given"),
            "Keep one of them",
        ));
    }
    match (calc.optional(&moment_key)?, rail_height) {
        (Some(moment), Some(height)) => Ok(calc.step(force_key, equation, FORCE, moment / height)),
        _ => calc.get(&force_key),
    }
}
