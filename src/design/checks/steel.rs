//! Steel members: a rail's beam, and a post with its anchor bolts.

use super::rail_demand::load_length_key;
use super::{CheckKind, Key, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::{INCH, KIP};

pub const BEAM: CheckKind = CheckKind {
    name: "steel-beam",
    title: "Steel beam of a rail",
    source: "Hirsch 1978, Appendix C",
    keys: &[
        key("shapes", "", TEXT),
        key("phi", "φ", PURE),
        key("span", "L", SPAN).within(FOOT, 30.0 * FOOT),
        load_length_key("l"),
        key("demand", "Mu", MOMENT),
    ],
    run: beam,
};

pub const POST: CheckKind = CheckKind {
    name: "steel-post",
    title: "Steel post and its anchor bolts",
    source: "Hirsch 1978, Appendix C",
    keys: &[
        key("plastic_modulus", "Z", MODULUS),
        strength("F"),
        key("height", "h", LENGTH).within(3.0 * INCH, 120.0 * INCH),
        key("bolts", "", TEXT),
        key("bolt_height", "hb", LENGTH).within(3.0 * INCH, 120.0 * INCH),
        key("phi", "φ", PURE),
        key("demand", "Fu", FORCE),
    ],
    run: post,
};

/// The yield strength, or the ultimate one where the steel cannot buckle.
const fn strength(symbol: &'static str) -> Key {
    key("strength", symbol, STRESS).within(30.0 * KSI, 100.0 * KSI)
}

const SHAPE_KEYS: &[Key] = &[
    key("count", "n#", PURE).counting_to(8.0),
    key("plastic_modulus", "Z#", MODULUS),
    strength("F#"),
];

const BOLT_KEYS: &[Key] = &[
    key("count", "n#", PURE).counting_to(12.0),
    key("tension", "T#", FORCE).within(0.0, 300.0 * KIP),
    key("arm", "x#", LENGTH).within(0.0, 36.0 * INCH),
];

/// Hirsch's ultimate strengths have no factor.
const USUAL_PHI: f64 = 1.0;

fn beam(calc: &mut Calc) -> Result<()> {
    let shapes = calc.items("shapes", SHAPE_KEYS)?;
    if shapes.is_empty() {
        return Err(calc.missing("shapes"));
    }
    let mut terms = Vec::new();
    for shape in &shapes {
        for key in SHAPE_KEYS {
            calc.of_item(shape, key.name)?;
        }
        terms.push(shape.numbered("{n#}·{Z#}·{F#}"));
    }
    calc.factor("phi", USUAL_PHI)?;
    let moment = calc.step(
        "moment",
        &format!("Mp = {{φ}}·({})", terms.join(" + ")),
        MOMENT,
    );
    if let Some(span) = calc.optional("span")? {
        if calc.any("load_length")? > span {
            return Err(calc.refuse(
                "load_length",
                "the load is longer than the span",
                "Check the rail as \"post-and-beam\"",
            ));
        }
        calc.step("one_span_force", "PR = 8·{Mp} / ({L} − {l}/2)", FORCE);
        calc.step("two_span_force", "P′R = 8·{Mp} / (2·{L} − {l}/2)", FORCE);
    }
    if let Some(demand) = calc.optional("demand")? {
        calc.require("Moment", demand, moment, MOMENT);
    }
    Ok(())
}

fn post(calc: &mut Calc) -> Result<()> {
    calc.read(&["plastic_modulus", "strength", "height"])?;
    calc.factor("phi", USUAL_PHI)?;
    let of_post = calc.step("post_force", "Ps = {φ}·{Z}·{F} / {h}", FORCE);
    let rows = calc.items("bolts", BOLT_KEYS)?;
    let mut terms = Vec::new();
    for row in &rows {
        for key in BOLT_KEYS {
            calc.of_item(row, key.name)?;
        }
        terms.push(row.numbered("{n#}·{T#}·{x#}"));
    }
    let demand = calc.optional("demand")?;
    if let Some(demand) = demand {
        calc.require("Bending of the post", demand, of_post, FORCE);
    }
    if rows.is_empty() {
        calc.step("capacity", "Pp = {Ps}", FORCE);
        calc.out_of_range("No 'bolts' are given, and the anchorage may be weaker than the post.");
        return Ok(());
    }
    calc.get("bolt_height")?;
    let equation = format!("Pb = {{φ}}·({}) / {{hb}}", terms.join(" + "));
    let of_bolts = calc.step("bolt_force", &equation, FORCE);
    calc.step("capacity", "Pp = min({Ps}, {Pb})", FORCE);
    if let Some(demand) = demand {
        calc.require("Tension in the bolts", demand, of_bolts, FORCE);
    }
    Ok(())
}
