//! A record that was filtered before it was exported, though its file does not say so.
//!
//! A filter without phase shift spreads an edge to both sides of contact. CFC 60 makes the rise start
//! 2 ms early, which takes a fifth from the first average force.

use super::{Contact, OtherStart, RiseWindow, Unclear};
use crate::reduce::detect::thresholds::{
    FILTER_REACH, FILTERED_EDGE, FILTERED_NOISE, HALF_RISEN, HARD_RISE, LIGHT_SPREAD,
    LIGHTLY_FILTERED_NOISE, ROUND_FOOT, SAME_LEVEL, SPREAD_OF_EDGE,
};

impl RiseWindow<'_> {
    /// `foot` is the start of the first rise by itself, whatever shape was `found` to fit the whole.
    pub(super) fn despite_smoothing(&self, found: Contact, foot: Contact) -> Contact {
        let Some(hertz) = self
            .noise
            .frequency()
            .filter(|hertz| *hertz < LIGHTLY_FILTERED_NOISE)
        else {
            return found;
        };
        if hertz > FILTERED_NOISE || !self.has_round_foot(foot.time) {
            let error = found.error.max(LIGHT_SPREAD);
            return Contact { error, ..found };
        }
        // Even a straight rise may have begun with an edge that the filter has wiped out.
        let least_error = 0.6 * SPREAD_OF_EDGE;
        if !self.hides_edge(foot.time) {
            let error = found.error.max(least_error);
            return Contact { error, ..found }.or_by_other_shape(foot.time + SPREAD_OF_EDGE);
        }
        Contact {
            time: foot.time + SPREAD_OF_EDGE,
            error: foot.error.max(least_error),
            other: Some(OtherStart {
                time: foot.time,
                why: Unclear::Smoothed,
            }),
        }
    }

    /// An unfiltered rise gains all its slope at once, and a filtered one little by little, and
    /// still climbs in its fourth millisecond.
    fn has_round_foot(&self, start: f64) -> bool {
        let step = 0.5 * HARD_RISE;
        let level = |steps: i32| {
            let from = start + f64::from(steps) * step;
            self.mean(from, from + step)
        };
        let slope = |steps: i32| level(steps + 1) - level(steps);
        let steepest = (-4..6).map(slope).fold(0.0, f64::max);
        let is_unhurried = level(3) < HALF_RISEN * level(7);
        is_unhurried && (-4..4).all(|steps| slope(steps + 1) - slope(steps) < ROUND_FOOT * steepest)
    }

    /// The filter does not move a straight rise. This one starts more steeply than it goes on.
    fn hides_edge(&self, start: f64) -> bool {
        let level = |time: f64| self.mean(time - 0.5 * HARD_RISE, time + 0.5 * HARD_RISE);
        let at_first = level(start + 0.5 * FILTER_REACH);
        let later = level(start + FILTER_REACH) - at_first;
        let excess = at_first - later;
        excess > (FILTERED_EDGE * at_first).max(SAME_LEVEL * self.noise.of_samples())
    }
}
