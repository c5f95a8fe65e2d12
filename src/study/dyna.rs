//! A force-deflection curve as an LS-DYNA `*DEFINE_CURVE`, whose area is the test's energy.

use std::fmt::Write;
use std::sync::Arc;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::results::{Group, SeriesResult, TestResult};
use crate::signal::integrate::cumulative;
use crate::text::quoted;
use crate::units::{INCH, KIP, System};

/// Thinning may move the energy, at any deflection past the first tenth, by this share.
const ENERGY_TOLERANCE: f64 = 0.003;
/// The energy that the filter spread to before contact is put back over this much deflection.
const FOLD: f64 = 2.0 * INCH;

/// A model's units of length, time and mass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverUnits {
    /// m, s and kg, so forces are in N.
    Metre,
    /// mm, s and tonnes, so forces are in N.
    Tonne,
    /// mm, ms and kg, so forces are in kN.
    Kilonewton,
    /// mm, ms and g, so forces are in N.
    Gram,
    /// in, s and lbf·s²/in, so forces are in lbf.
    Inch,
}

impl SolverUnits {
    pub fn usual(system: System) -> Self {
        if system == System::Us {
            Self::Inch
        } else {
            Self::Kilonewton
        }
    }

    /// The names and sizes of the units of length and of force.
    fn sizes(self) -> [(&'static str, f64); 2] {
        match self {
            Self::Metre => [("m", 1.0), ("N", 1.0)],
            Self::Tonne | Self::Gram => [("mm", 1e-3), ("N", 1.0)],
            Self::Kilonewton => [("mm", 1e-3), ("kN", 1e3)],
            Self::Inch => [("in", INCH), ("lbf", KIP / 1e3)],
        }
    }
}

/// In SI, from the origin, with deflection strictly rising.
pub struct LoadCurve {
    pub name: String,
    pub simulated: bool,
    pub points: Vec<[f64; 2]>,
}

/// A curve for each test with a recording, and then for each group.
pub fn curves(result: &SeriesResult) -> Vec<LoadCurve> {
    let of_test = |test: &Arc<TestResult>| {
        let curves = test.curves.as_ref()?;
        Some(LoadCurve {
            name: test.plan.id.clone(),
            simulated: test.simulated,
            points: thinned(&curves.deflection_m, &curves.force_n, curves.energy_j[0]),
        })
    };
    let of_group = |group: &Group| {
        let curve = group.curve.as_ref()?;
        Some(LoadCurve {
            name: group.group.clone(),
            simulated: result.is_simulated(),
            points: thinned(&curve.deflection, &curve.force, curve.energy[0]),
        })
    };
    let mut curves: Vec<LoadCurve> = result.tests.par_iter().filter_map(of_test).collect();
    curves.extend(result.groups.iter().filter_map(of_group));
    curves
}

/// The curve of one test or group.
pub fn named(result: &SeriesResult, name: &str) -> Result<LoadCurve> {
    curves(result)
        .into_iter()
        .find(|curve| curve.name == name)
        .ok_or_else(|| {
            Error::new(
                format!("{} has no curve", quoted(name)),
                "Choose a test with a recording, or a group of such tests",
            )
        })
}

fn thinned(deflection: &[f64], force: &[f64], energy_at_contact: f64) -> Vec<[f64; 2]> {
    let reach = deflection[deflection.len() - 1];
    let fold = FOLD.min(reach / 2.0);
    let closest = reach * 1e-4;
    let folded = |(x, force): (&f64, &f64)| {
        [
            x.max(closest),
            force + 2.0 * energy_at_contact / fold * (1.0 - x / fold).max(0.0),
        ]
    };
    let mut points: Vec<[f64; 2]> = std::iter::once([0.0, 0.0])
        .chain(deflection.iter().zip(force).map(folded))
        .collect();
    // As the bogie stops, samples crowd together.
    points.dedup_by(|later, earlier| later[0] - earlier[0] < closest * 0.99);
    let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|[x, y]| (*x, *y)).unzip();
    let energy = cumulative(&x, &y);
    let peak = (0..y.len())
        .max_by(|a, b| y[*a].total_cmp(&y[*b]))
        .unwrap_or(0);

    let mut tolerance = 0.01 * y[peak].abs();
    for _ in 0..12 {
        let mut kept = vec![0];
        simplify(&points, 0, peak, tolerance, &mut kept);
        simplify(&points, peak, points.len() - 1, tolerance, &mut kept);
        kept.dedup();
        let pick = |values: &[f64]| {
            kept.iter()
                .map(|index| values[*index])
                .collect::<Vec<f64>>()
        };
        let holds = |(index, own): (&usize, f64)| {
            x[*index] < 0.1 * reach
                || (own - energy[*index]).abs() <= ENERGY_TOLERANCE * energy[*index].abs()
        };
        if kept.iter().zip(cumulative(&pick(&x), &pick(&y))).all(holds) {
            return kept.into_iter().map(|index| points[index]).collect();
        }
        tolerance /= 2.0;
    }
    points
}

/// Douglas and Peucker's method, by vertical distance. Adds the points after `first`.
fn simplify(points: &[[f64; 2]], first: usize, last: usize, tolerance: f64, kept: &mut Vec<usize>) {
    let [x0, y0] = points[first];
    let [x1, y1] = points[last];
    let slope = (y1 - y0) / (x1 - x0);
    let distances = (first + 1..last).map(|index| {
        (
            index,
            (points[index][1] - y0 - slope * (points[index][0] - x0)).abs(),
        )
    });
    match distances
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|(_, distance)| *distance > tolerance)
    {
        Some((split, _)) => {
            simplify(points, first, split, tolerance, kept);
            simplify(points, split, last, tolerance, kept);
        }
        None => kept.push(last),
    }
}

pub fn keywords(curves: &[LoadCurve], first_id: u32, units: SolverUnits) -> String {
    let [(length, length_size), (force, force_size)] = units.sizes();
    let mut text = format!(
        "*KEYWORD\n$ Made by bogie {VERSION}, format {FORMAT}. Deflection in {length}, force in {force}.\n"
    );
    for (curve, id) in curves.iter().zip(u64::from(first_id)..) {
        let name: String = curve
            .name
            .chars()
            .map(|c| if c.is_control() { ' ' } else { c })
            .take(50)
            .collect();
        let label = if curve.simulated { " (simulated)" } else { "" };
        let _ = writeln!(
            text,
            "*DEFINE_CURVE\n$ Force against deflection: {name}{label}\n$#    lcid      sidr       sfa       sfo      offa      offo    dattyp"
        );
        let _ = writeln!(
            text,
            "{id:>10}         0       1.0       1.0       0.0       0.0         0\n$#                a1                  o1"
        );
        for [x, y] in &curve.points {
            let _ = writeln!(text, "{:>20.7E}{:>20.7E}", x / length_size, y / force_size);
        }
    }
    text + "*END\n"
}
