//! The moment capacity of a rectangular section of reinforced concrete.

use super::bars::{self, LARGEST_BAR, MOST_BARS};
use super::stress_block::{
    self, COMPRESSION_STRAIN_KEY, PHI_COMPRESSION_KEY, PHI_KEY, TENSION_STRAIN_KEY,
};
use super::{CheckKind, concrete_strength, effective_depth, key, yield_strength};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::INCH;

pub const SECTION: CheckKind = CheckKind {
    name: "section",
    title: "Reinforced-concrete section",
    source: "the rectangular stress block, as in Hirsch 1978; for bars in layers, with compatible strains",
    keys: &[
        key("steel_area", "As", AREA),
        key("bars", "n", PURE).counting_to(MOST_BARS),
        key("bars_each_face", "nf", PURE).counting_to(MOST_BARS),
        key("layers", "", TEXT),
        key("bar_size", "", TEXT),
        key("bar_area", "Ab", AREA).within(0.0, LARGEST_BAR),
        key("bar_diameter", "db", LENGTH).within(0.0, 2.3 * INCH),
        key("thickness", "h", LENGTH).within(3.0 * INCH, 66.0 * INCH),
        key("cover", "cc", LENGTH).within(0.5 * INCH, 6.0 * INCH),
        yield_strength("fy"),
        concrete_strength(STRESS),
        key("width", "b", LENGTH),
        effective_depth(),
        PHI_KEY,
        PHI_COMPRESSION_KEY,
        TENSION_STRAIN_KEY,
        COMPRESSION_STRAIN_KEY,
        key("demand", "Mu", MOMENT),
    ],
    run,
};

const USUAL_PHI: f64 = 0.9;
/// The stress of layer #, tension positive. 87 ksi is the steel's 29,000 ksi × a strain of 0.003.
const STRESS_OF_LAYER: &str = "max(−{fy}, min({fy}, 87 ksi·({d#} − {c}) / {c}))";
/// Each halves the doubt about the neutral axis; this many reach the last digit.
const BISECTIONS: usize = 60;

fn run(calc: &mut Calc) -> Result<()> {
    let moment = if calc.has("layers") || calc.has("bars_each_face") {
        in_layers(calc)?
    } else {
        with_one_layer(calc)?
    };
    calc.step("moment_per_length", "m = {φMn} / {b}", RUNNING_MOMENT);
    if let Some(demand) = calc.optional("demand")? {
        calc.require("Moment", demand, moment, MOMENT);
    }
    Ok(())
}

fn with_one_layer(calc: &mut Calc) -> Result<f64> {
    bars::one_layer(calc)?;
    calc.read(&["yield_strength", "concrete_strength", "width", "depth"])?;
    calc.step("block_depth", "a = {As}·{fy} / (0.85·{f′c}·{b})", LENGTH);
    stress_block::strain_of_one_layer(calc);
    stress_block::check_yielding(calc)?;
    let phi = stress_block::factor_by_strain(calc, USUAL_PHI)?;
    let equation = "φMn = {φ}·{As}·{fy}·({d} − {a}/2)".replace("{φ}", &format!("{{{phi}}}"));
    Ok(calc.step("moment", &equation, MOMENT))
}

fn in_layers(calc: &mut Calc) -> Result<f64> {
    let count = bars::layers(calc)?;
    calc.read(&["yield_strength", "concrete_strength", "width"])?;
    let each = |term: &str, separator: &str| {
        let terms = (1..=count).map(|number| term.replace('#', &number.to_string()));
        terms.collect::<Vec<_>>().join(separator)
    };
    stress_block::block_ratio(calc);
    let deepest = if count == 1 {
        "{d1}".into()
    } else {
        format!("max({})", each("{d#}", ", "))
    };

    let tension = each(&format!("{{A#}}·{STRESS_OF_LAYER}"), " + ");
    let excess = format!("0.85·{{f′c}}·{{b}}·{{β1}}·{{c}} − ({tension})");
    let axis = root_of(
        |depth| calc.trial(&excess, &[("c", depth)]),
        calc.trial(&deepest, &[]),
    );
    calc.found(
        "neutral_axis",
        "c = the depth at which the concrete's force equals the bars'",
        LENGTH,
        axis,
    );
    calc.step("block_depth", "a = {β1}·{c}", LENGTH);
    for number in 1..=count {
        let equation = format!("f# = {STRESS_OF_LAYER}").replace('#', &number.to_string());
        calc.step(format!("stress_{number}"), &equation, STRESS);
    }
    calc.step("concrete_force", "C = 0.85·{f′c}·{b}·{a}", FORCE);
    calc.step(
        "steel_force",
        &format!("T = {}", each("{A#}·{f#}", " + ")),
        FORCE,
    );

    calc.step(
        "steel_strain",
        &format!("εt = 0.003·({deepest} − {{c}}) / {{c}}"),
        PURE,
    );
    if calc.trial("{εt} − {fy} / (29000 ksi)", &[]) < 0.0 {
        calc.out_of_range("The section is over-reinforced: the concrete crushes before any bar yields, so it forms no hinge.");
    }
    let phi = stress_block::factor_by_strain(calc, USUAL_PHI)?;
    let moments = each("{A#}·{f#}·({d#} − {a}/2)", " + ");
    let tension = format!("t = {{φ}}·({})·{{fy}} / {{b}}", each("{A#}", " + "));
    calc.step("tension_per_length", &tension, RUNNING_FORCE);
    Ok(calc.step("moment", &format!("φMn = {{{phi}}}·({moments})"), MOMENT))
}

/// Of a function that rises from below zero, between zero and `most`.
fn root_of(function: impl Fn(f64) -> f64, most: f64) -> f64 {
    let mut low = 0.0;
    let mut high = most;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if function(middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}
