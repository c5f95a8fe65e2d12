//! What comes just before a hard edge, and is far lower than it.
//!
//! Gravel, a joint in the track, hum or the tow's release can fall in the last milliseconds before
//! contact. It then looks like the first rise, or like the foot of a curve.

use super::{Contact, OtherStart, RiseWindow, Unclear};
use crate::reduce::detect::rise::Rise;
use crate::reduce::detect::thresholds::{
    CLEAR_RISE, EDGE_ON_CURVE, FAINT_LEAD_IN, FRAME_DELAY, HARD_RISE, HARDEST_TOW, LOW_LEAD_IN,
    MAIN_EDGE, SAME_LEVEL, SHORTEST_LEAD_IN, SOFT_IMPACT, SOFT_RISE,
};

impl RiseWindow<'_> {
    /// `first` is the start of the first rise that was found.
    pub(super) fn past_lead_in(&self, first: Contact) -> Contact {
        let Some(edge) = self.main_edge(&first) else {
            return first;
        };
        let duration = edge.start - first.time;
        let mean = self.mean(first.time, edge.start);
        if duration < SHORTEST_LEAD_IN || mean > LOW_LEAD_IN * edge.height {
            return first;
        }
        let at_edge = self.start_of(&edge);
        let is_noise = |duration: f64| {
            let mean = self.mean(edge.start - duration, edge.start);
            let is_faint = mean < HARDEST_TOW.min(FAINT_LEAD_IN * edge.height);
            is_faint || mean < SAME_LEVEL * self.noise.of_mean(duration)
        };
        if is_noise(duration) && is_noise(duration.min(SOFT_RISE)) {
            return at_edge;
        }
        // A force that holds until the edge is more likely the post than one that has let go.
        let holds = self.mean(edge.start - HARD_RISE, edge.start) > 0.5 * mean;
        let (chosen, other) = if holds {
            (first, at_edge)
        } else {
            (at_edge, first)
        };
        Contact {
            other: Some(OtherStart {
                time: other.time,
                why: Unclear::LeadIn,
            }),
            ..chosen
        }
    }

    /// The first hard edge that climbs a good part of the way to the peak.
    fn main_edge(&self, first: &Contact) -> Option<Rise> {
        // A cable has no edge, so even a low one tells against a curve.
        let share = if first.other.is_some() {
            EDGE_ON_CURVE
        } else {
            MAIN_EDGE
        };
        let least = (share * self.first_peak).max(CLEAR_RISE * self.noise.of_mean(HARD_RISE));
        let jump = |time: f64| {
            self.mean(time + 0.5 * HARD_RISE, time + 1.5 * HARD_RISE)
                - self.mean(time - HARD_RISE, time)
        };
        let step = 0.25 * HARD_RISE;
        let times = std::iter::successors(Some(first.time - HARD_RISE), |time| Some(time + step));
        let steepest = times
            .take_while(|time| *time < self.near_peak + SOFT_RISE)
            .find(|time| jump(*time) > least && jump(*time) >= jump(time + step))?;
        let shelf = self.shelf_near(steepest)?;
        // A ramp has no edge half way up. But no rise this steep has a foot this long.
        if shelf.is_too_steep && shelf.edge.start - first.time < SOFT_IMPACT {
            None
        } else {
            Some(shelf.edge)
        }
    }

    /// The edge is fitted again, standing on whatever the record reads just before it.
    fn start_of(&self, edge: &Rise) -> Contact {
        let from = edge.start - 1.5 * HARD_RISE;
        let pedestal = self.mean(from, edge.start - 0.25 * HARD_RISE);
        let mut alone = self.clone();
        for value in &mut alone.values {
            *value -= pedestal;
        }
        alone.values[self.between(self.grid.start, from)].fill(0.0);
        let refitted = alone.first_rise(edge.start).contact;
        let time = refitted
            .map(|contact| contact.time)
            .filter(|time| (time - edge.start).abs() < 0.5 * HARD_RISE);
        Contact {
            time: time.unwrap_or(edge.start),
            error: self.error(edge).max(FRAME_DELAY),
            other: None,
        }
    }
}
