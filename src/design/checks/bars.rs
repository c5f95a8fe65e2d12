//! The bars of a concrete section: one layer, the same on each face, or a list of layers.

use super::{Key, key};
use crate::design::calc::{Calc, ListItem};
use crate::design::measure::*;
use crate::design::sheet::Amount;
use crate::error::Result;
use crate::units::INCH;

/// No face of a rail, a post or a strip of deck holds more.
pub const MOST_BARS: f64 = 100.0;
/// A #18 bar.
pub const LARGEST_BAR: f64 = 4.0 * INCH * INCH;

const LAYER_KEYS: &[Key] = &[
    key("bars", "n#", PURE).counting_to(MOST_BARS),
    key("bar_size", "", TEXT),
    key("bar_area", "Ab#", AREA).within(0.0, LARGEST_BAR),
    key("steel_area", "A#", AREA),
    key("depth", "d#", LENGTH).within(0.5 * INCH, 60.0 * INCH),
];

/// Nominal, in SI.
#[derive(Clone, Copy)]
struct Bar {
    area: f64,
    diameter: f64,
}

const fn bar(square_inches: f64, inches: f64) -> Bar {
    Bar {
        area: square_inches * INCH * INCH,
        diameter: inches * INCH,
    }
}

const US_BARS: [(&str, Bar); 9] = [
    ("#3", bar(0.11, 0.375)),
    ("#4", bar(0.20, 0.5)),
    ("#5", bar(0.31, 0.625)),
    ("#6", bar(0.44, 0.75)),
    ("#7", bar(0.60, 0.875)),
    ("#8", bar(0.79, 1.0)),
    ("#9", bar(1.00, 1.128)),
    ("#10", bar(1.27, 1.27)),
    ("#11", bar(1.56, 1.41)),
];

/// Records `Ab`. Gives the bar's diameter, if it has a size.
fn one_bar(calc: &mut Calc) -> Result<Option<f64>> {
    if calc.optional("bar_area")?.is_some() {
        return Ok(None);
    }
    let bar = calc.choice("bar_size", &US_BARS, None)?;
    calc.assume("bar_area", bar.area, "from the bar size");
    Ok(Some(bar.diameter))
}

/// Records `As`.
pub fn one_layer(calc: &mut Calc) -> Result<f64> {
    calc.refuse_both("steel_area", "bars")?;
    if calc.optional("bars")?.is_none() {
        return calc.get("steel_area");
    }
    one_bar(calc)?;
    Ok(calc.step("steel_area", "As = {n}·{Ab}", AREA))
}

/// Records `A1` and `d1`, `A2` and `d2` and so on, with depths from the face in compression. Gives
/// the number of layers.
pub fn layers(calc: &mut Calc) -> Result<usize> {
    for other in ["steel_area", "bars", "depth"] {
        calc.refuse_both(other, "layers")?;
        calc.refuse_both(other, "bars_each_face")?;
    }
    calc.refuse_both("bars_each_face", "layers")?;
    if calc.has("bars_each_face") {
        return each_face(calc);
    }
    let thickness = calc.optional("thickness")?;
    let items = calc.items("layers", LAYER_KEYS)?;
    for item in &items {
        area_of_layer(calc, item)?;
        let depth = calc.of_item(item, "depth")?;
        if thickness.is_some_and(|thickness| depth >= thickness) {
            return Err(item.refuse(
                "this layer lies outside the section",
                "Give its depth from the face in compression",
            ));
        }
    }
    Ok(items.len())
}

fn area_of_layer(calc: &mut Calc, item: &ListItem<'_>) -> Result<f64> {
    if item.entry("steel_area").is_some() {
        if item.entry("bars").is_some() {
            return Err(item.refuse("both 'steel_area' and 'bars' are given", "Keep one of them"));
        }
        return calc.of_item(item, "steel_area");
    }
    calc.of_item(item, "bars")?;
    match (item.entry("bar_area"), item.entry("bar_size")) {
        (None, Some(size)) => {
            let amount = Amount {
                si: size.choice(&US_BARS)?.area,
                measure: AREA,
            };
            calc.record_input(
                &item.numbered("bar_area_#"),
                &item.numbered("Ab#"),
                amount,
                Some(size.text()?),
            )
        }
        (None, None) => {
            return Err(item.refuse(
                "this layer has no 'bar_size'",
                "Add one such as \"#5\", or a 'bar_area'",
            ));
        }
        (Some(_), _) => calc.of_item(item, "bar_area")?,
    };
    Ok(calc.step(
        item.numbered("steel_area_#"),
        &item.numbered("A# = {n#}·{Ab#}"),
        AREA,
    ))
}

fn each_face(calc: &mut Calc) -> Result<usize> {
    calc.get("bars_each_face")?;
    match one_bar(calc)? {
        Some(diameter) if !calc.has("bar_diameter") => {
            calc.assume("bar_diameter", diameter, "from the bar size")
        }
        _ => calc.get("bar_diameter")?,
    };
    calc.read(&["thickness", "cover"])?;
    calc.step("steel_area_1", "A1 = {nf}·{Ab}", AREA);
    let far = calc.step("depth_1", "d1 = {h} − {cc} − {db}/2", LENGTH);
    calc.step("steel_area_2", "A2 = {A1}", AREA);
    let near = calc.step("depth_2", "d2 = {cc} + {db}/2", LENGTH);
    if near >= far {
        return Err(calc.refuse(
            "cover",
            "the bars of the two faces would meet",
            "Check it and the thickness",
        ));
    }
    Ok(2)
}
