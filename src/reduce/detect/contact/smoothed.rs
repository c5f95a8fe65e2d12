//! A record that was filtered before it was exported, though its file does not say so.
//!
//! A filter without phase shift spreads an edge to both sides of contact. CFC 60 makes the rise start
//! 2 ms early, which takes a fifth from the first average force. CFC 180 does a quarter as much.

use super::{Contact, OtherStart, RiseWindow, Unclear};
use crate::reduce::detect::thresholds::{
    CLEAR_RISE, DIP, FILTER_REACH, FILTERED_EDGE, FILTERED_NOISE, HALF_RISEN, HARD_RISE, HISS,
    LIGHT_DIP, LIGHT_SPREAD, LIGHT_SPREAD_OF_EDGE, LIGHTLY_FILTERED_NOISE, MOMENT, ROUND_FOOT,
    ROUNDED_BY_FILTER, SAME_LEVEL, SPREAD_OF_EDGE,
};
use crate::signal::stats::{deviation, mean};

/// Fewer means than this do not show whether there is hiss.
const FEWEST_MOMENTS: usize = 40;

/// What the record shows of a filter.
enum Smoothing {
    None,
    /// The noise is slow, which it may be by nature.
    Possible,
    Cfc180,
    Cfc60,
}

impl RiseWindow<'_> {
    /// `foot` is the start of the first rise by itself, whatever shape was `found` to fit the whole.
    pub(super) fn despite_smoothing(&self, found: Contact, foot: Contact) -> Contact {
        match self.smoothing(foot.time) {
            Smoothing::None => found,
            Smoothing::Possible => Contact {
                error: found.error.max(LIGHT_SPREAD),
                ..found
            },
            Smoothing::Cfc180 => self.despite_cfc_180(found),
            Smoothing::Cfc60 => self.despite_cfc_60(found, foot),
        }
    }

    fn smoothing(&self, start: f64) -> Smoothing {
        let Some(hertz) = self.noise.frequency() else {
            return self.smoothing_by_dip(start);
        };
        if hertz <= FILTERED_NOISE && self.has_round_foot(start) {
            Smoothing::Cfc60
        } else if self.has_no_hiss() {
            Smoothing::Cfc180
        } else if hertz < LIGHTLY_FILTERED_NOISE {
            Smoothing::Possible
        } else {
            Smoothing::None
        }
    }

    /// Sensors hiss and converters round, so an unfiltered record is rough from one moment to the
    /// next, however slow most of its noise is. Each differencing then makes it much larger.
    fn has_no_hiss(&self) -> bool {
        let moments = self.quiet.chunks_exact(self.grid.samples(MOMENT).max(1));
        let means: Vec<f64> = moments.map(mean).collect();
        let second = differences(&differences(&means));
        let third = differences(&second);
        third.len() > FEWEST_MOMENTS && deviation(&third) < HISS * deviation(&second)
    }

    /// A computed record has no noise to judge by. But the filter makes it dip before an edge, which
    /// no post can do, and the heavier filter dips earlier.
    fn smoothing_by_dip(&self, start: f64) -> Smoothing {
        let before = self.between(start - FILTER_REACH, start);
        let Some(lowest) = before.min_by(|a, b| self.values[*a].total_cmp(&self.values[*b])) else {
            return Smoothing::None;
        };
        let lead = start - self.grid.time(lowest as f64);
        let height = self.mean(start + 3.0 * lead, start + 5.0 * lead);
        let depth = -self.values[lowest];
        if depth < CLEAR_RISE * self.noise.of_samples() || !DIP.contains(&(depth / height)) {
            Smoothing::None
        } else if LIGHT_DIP.contains(&lead) {
            Smoothing::Cfc180
        } else if lead >= LIGHT_DIP.end && self.has_round_foot(start) {
            Smoothing::Cfc60
        } else {
            Smoothing::None
        }
    }

    /// The filter does not move the start of a ramp. An edge climbs more in its first 2 ms than later.
    fn despite_cfc_180(&self, found: Contact) -> Contact {
        let level = |time: f64| self.mean(time - 0.5 * HARD_RISE, time + 0.5 * HARD_RISE);
        let at_first = level(found.time + 2.0 * HARD_RISE);
        let later = level(found.time + 4.0 * HARD_RISE) - at_first;
        let is_edge = at_first - later > SAME_LEVEL * self.noise.of_samples()
            && later < HALF_RISEN * at_first;
        Contact {
            time: found.time + if is_edge { LIGHT_SPREAD_OF_EDGE } else { 0.0 },
            error: found.error.max(LIGHT_SPREAD),
            ..found
        }
    }

    fn despite_cfc_60(&self, found: Contact, foot: Contact) -> Contact {
        // Even a straight rise may have begun with an edge that the filter has wiped out.
        let least_error = 0.6 * SPREAD_OF_EDGE;
        if !self.hides_edge(foot.time) {
            // The filter rounds the foot of a straight rise, which a curve then fits from earlier.
            let is_rounded = (0.0..ROUNDED_BY_FILTER).contains(&(foot.time - found.time));
            let straight = Contact {
                time: if is_rounded { foot.time } else { found.time },
                error: found.error.max(least_error),
                ..found
            };
            return straight.or_by_other_shape(foot.time + SPREAD_OF_EDGE);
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

fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
