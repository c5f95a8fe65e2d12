//! How far a post must stand back from the rail's face, so that a wheel does not snag on it.

use super::{CheckKind, key};
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::Result;
use crate::units::INCH;

pub const SNAGGING: CheckKind = CheckKind {
    name: "snagging",
    title: "Post setback against snagging",
    source: "MwRSF's TL-4 open concrete bridge rail report, Table 11",
    keys: &[
        key("opening", "ho", LENGTH).within(0.0, 14.0 * INCH + SLACK),
        key("setback", "x", LENGTH).within(0.0, 24.0 * INCH),
    ],
    run,
};

/// The opening under the rail, and the least setback, both in in.
const SETBACKS: [[f64; 2]; 7] = [
    [8.0, 0.0],
    [9.0, 2.0],
    [10.0, 4.0],
    [11.0, 4.0],
    [12.0, 4.0],
    [13.0, 5.0],
    [14.0, 6.0],
];
/// m. The table's openings in whole millimetres still meet their rows.
const SLACK: f64 = 0.0006;

fn run(calc: &mut Calc) -> Result<()> {
    let opening = calc.any("opening")?;
    let row = SETBACKS
        .iter()
        .find(|[most, _]| opening <= most * INCH + SLACK);
    let [_, least] = row.unwrap_or(&SETBACKS[SETBACKS.len() - 1]);
    let least = calc.found(
        "least_setback",
        "xmin = the table's, for this opening or the next larger",
        LENGTH,
        least * INCH,
    );
    if calc.has("setback") {
        let setback = calc.any("setback")?;
        calc.require("Setback of the post", least, setback, LENGTH);
    }
    Ok(())
}
