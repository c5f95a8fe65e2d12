//! A measured force-deflection curve, shaped so that it keeps its energy inside the solver.
//!
//! By its manual, LS-DYNA resamples a material's curve to LCINT evenly spaced points, and extends
//! its last slope. An inelastic spring also needs a curve that starts at the origin and never pulls.

use super::LoadCurve;
use crate::signal::integrate::{cumulative, interpolate};
use crate::signal::stats::largest;
use crate::units::INCH;

/// Shares of the energy at a station or at the end, by which thinning and resampling may each move it.
const THINNING_TOLERANCE: f64 = 0.002;
const RESAMPLING_TOLERANCE: f64 = 0.001;
/// m. The energy that the filter spread to before contact is put back over this much deflection.
const FOLD: f64 = 2.0 * INCH;
/// Share of the test's deflection over which the force first rises, and finally falls. A steeper
/// edge would shorten the solver's time step.
const EDGE: f64 = 0.002;
/// Share of the test's deflection for which a last force is held: little enough to add no energy
/// to speak of, but over one of the solver's steps, so that its last slope is zero.
const FLAT_END: f64 = 0.001;
/// The values of LCINT that are tried, from the least.
const SOLVER_POINTS: [usize; 4] = [2_001, 5_001, 10_001, 20_001];

/// What the post does past the deflection at which the test ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Beyond {
    /// It has let go.
    NoForce,
    /// It was still resisting.
    LastForce,
}

pub struct MeasuredCurve<'a> {
    pub deflection: &'a [f64],
    pub force: &'a [f64],
    pub energy: &'a [f64],
    pub beyond: Beyond,
}

/// Straight lines between points, with deflection strictly rising.
#[derive(Clone, Default)]
struct Polyline {
    deflection: Vec<f64>,
    force: Vec<f64>,
}

impl MeasuredCurve<'_> {
    pub fn for_solver(&self, name: &str, simulated: bool, stations: &[f64]) -> LoadCurve {
        let reach = self.deflection[self.deflection.len() - 1];
        // The energy is held at each station that lies past the fold, and at the end.
        let mut anchors: Vec<f64> = stations.to_vec();
        anchors.retain(|station| *station >= FOLD && *station < reach * (1.0 - EDGE));
        anchors.sort_unstable_by(f64::total_cmp);
        anchors.push(reach);

        let mut curve = self.pushing_only(reach, &anchors).thinned(&anchors);
        let last_force = curve.force[curve.force.len() - 1];
        let flat = match self.beyond {
            Beyond::NoForce => {
                curve.push(reach * (1.0 + EDGE), 0.0);
                [reach * (1.0 + 2.0 * EDGE), 0.0]
            }
            Beyond::LastForce => [reach * (1.0 + FLAT_END), last_force],
        };
        curve.push(flat[0], flat[1]);
        let keeps_energy = |count: &usize| {
            curve
                .resampled(*count)
                .has_energy_of(&curve, &anchors, RESAMPLING_TOLERANCE)
        };
        let solver_points = SOLVER_POINTS.into_iter().find(keeps_energy);
        LoadCurve {
            name: name.into(),
            place: 0,
            simulated,
            points: curve.points(),
            solver_points: solver_points.unwrap_or(SOLVER_POINTS[SOLVER_POINTS.len() - 1]),
        }
    }

    /// The filter's swings below zero are cut off, and the force between two anchors is scaled to
    /// do the work that was measured there.
    fn pushing_only(&self, reach: f64, anchors: &[f64]) -> Polyline {
        let fold = FOLD.min(reach / 2.0);
        let mut places: Vec<f64> = self.deflection.to_vec();
        places.retain(|at| *at > EDGE * reach && *at < reach);
        // As the bogie stops, samples crowd together.
        let closest = 0.05 * EDGE * reach;
        places.retain(|at| anchors.iter().all(|anchor| (at - anchor).abs() > closest));
        places.push(EDGE * reach);
        places.sort_unstable_by(f64::total_cmp);
        places.dedup_by(|later, earlier| *later - *earlier < closest);
        places.extend(anchors);
        places.sort_unstable_by(f64::total_cmp);
        places.dedup();

        let mut curve = Polyline::default();
        curve.push(0.0, 0.0);
        for at in places {
            let force = interpolate(self.deflection, self.force, at).unwrap_or(0.0);
            let folded = 2.0 * self.energy[0] / fold * (1.0 - at / fold).max(0.0);
            curve.push(at, (force + folded).max(0.0));
        }
        let mut first = 0;
        let mut work_so_far = 0.0;
        for anchor in anchors {
            let last = curve.deflection.partition_point(|at| at < anchor);
            let measured = interpolate(self.deflection, self.energy, *anchor).unwrap_or(0.0);
            work_so_far += curve.scale_work(first, last, measured - work_so_far);
            first = last;
        }
        curve
    }
}

impl Polyline {
    fn push(&mut self, deflection: f64, force: f64) {
        self.deflection.push(deflection);
        self.force.push(force);
    }

    fn points(&self) -> Vec<[f64; 2]> {
        let pairs = self.deflection.iter().zip(&self.force);
        pairs.map(|(at, force)| [*at, *force]).collect()
    }

    fn work_between(&self, first: usize, last: usize) -> f64 {
        let work = cumulative(&self.deflection[first..=last], &self.force[first..=last]);
        work[work.len() - 1]
    }

    /// Scales the points after `first`, up to `last`, towards a work. Gives the work that they then do.
    fn scale_work(&mut self, first: usize, last: usize, wanted: f64) -> f64 {
        if last <= first {
            return 0.0;
        }
        let of_first =
            0.5 * self.force[first] * (self.deflection[first + 1] - self.deflection[first]);
        let of_others = self.work_between(first, last) - of_first;
        if of_others > 0.0 {
            // Where the post hardly pushes, no more than a doubling is believed.
            let factor = ((wanted - of_first) / of_others).clamp(0.0, 2.0);
            for force in &mut self.force[first + 1..=last] {
                *force *= factor;
            }
        }
        self.work_between(first, last)
    }

    fn has_energy_of(&self, other: &Self, anchors: &[f64], tolerance: f64) -> bool {
        let work = cumulative(&self.deflection, &self.force);
        let theirs = cumulative(&other.deflection, &other.force);
        anchors.iter().all(|anchor| {
            let work_here = interpolate(&self.deflection, &work, *anchor).unwrap_or(0.0);
            let theirs = interpolate(&other.deflection, &theirs, *anchor).unwrap_or(0.0);
            (work_here - theirs).abs() <= tolerance * theirs
        })
    }

    /// Keeps the peak and the anchors, and as few other points as hold the energy.
    fn thinned(self, anchors: &[f64]) -> Self {
        let points = self.points();
        let peak_force = largest(&self.force);
        let index_of = |anchor: &f64| self.deflection.partition_point(|at| at < anchor);
        let mut corners: Vec<usize> = anchors.iter().map(index_of).collect();
        corners.extend(self.force.iter().position(|force| *force == peak_force));
        corners.push(0);
        corners.sort_unstable();
        corners.dedup();
        let mut tolerance = 0.01 * peak_force;
        for _ in 0..12 {
            let mut kept = vec![0];
            for pair in corners.windows(2) {
                simplify(&points, pair[0], pair[1], tolerance, &mut kept);
            }
            let mut thin = Self::default();
            for index in kept {
                thin.push(self.deflection[index], self.force[index]);
            }
            if thin.has_energy_of(&self, anchors, THINNING_TOLERANCE) {
                return thin;
            }
            tolerance /= 2.0;
        }
        self
    }

    fn resampled(&self, count: usize) -> Self {
        let end = self.deflection[self.deflection.len() - 1];
        let mut even = Self::default();
        let mut above = 1;
        for index in 0..count {
            let at = end * index as f64 / (count - 1) as f64;
            while above + 1 < self.deflection.len() && self.deflection[above] < at {
                above += 1;
            }
            let from = self.deflection[above - 1];
            let share = (at - from) / (self.deflection[above] - from);
            let rise = self.force[above] - self.force[above - 1];
            even.push(at, self.force[above - 1] + share * rise);
        }
        even
    }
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
