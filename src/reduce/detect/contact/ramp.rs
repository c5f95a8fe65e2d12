//! A rise of a few milliseconds to a level, as of a pad that crushes or a soil that yields.

use super::edge::FirstRise;
use super::shelf::Shelf;
use super::{Contact, GROWTH, RiseWindow};
use crate::reduce::detect::rise::{Rise, RiseShape, Window};
use crate::reduce::detect::thresholds::{
    BETTER_FIT, CHANGE_OF_LEVEL, FAINT_RAMP, FRAME_DELAY, HARD_RISE, LONGEST_RAMP, LOW_LEAD_IN,
    RAMP_FITS, ROUNDED_SHARES, SAME_LEVEL, SHORT_RAMP, SHORTEST_RAMP, SOFT_RISE, STEP_WINDOW,
};
use crate::reduce::uncertainty::COVERAGE;

impl RiseWindow<'_> {
    /// The level pins the top of the ramp, so noise at its foot moves the start very little.
    pub(super) fn as_ramp_to_a_level(&self, lifts_off: f64, first: &FirstRise) -> Option<Contact> {
        let length = self.near_peak - lifts_off;
        if length >= LONGEST_RAMP || (length < SOFT_RISE && first.is_sure) {
            return None;
        }
        let from = lifts_off - SOFT_RISE;
        let to = self.near_peak + STEP_WINDOW;
        let window = self.window(from, to);
        let ramp = best_ramp(&window)?;
        if ramp.climb() < SHORTEST_RAMP {
            return None;
        }
        let shapes = ROUNDED_SHARES.map(|share| RiseShape::Rounded(share * ramp.climb()));
        let rounded = window.best_of(shapes)?;
        let lead = self.lead(&rounded, &ramp);
        let best = if lead > 0.0 { rounded } else { ramp };
        if !self.rings_about(&best, self.between(from, to), RAMP_FITS) {
            return None;
        }
        let has_two_steps = self.has_two_steps(&best, &window, first.shelf);
        if (has_two_steps || self.error(&ramp) > FAINT_RAMP)
            && let Some(edge) = first.as_edge()
        {
            // The ramp is less likely, but it fits too, so the edge's error reaches it.
            let error = edge.error.max((edge.time - best.start).abs() / COVERAGE);
            return Some(Contact { error, ..edge });
        }
        if has_two_steps {
            return None;
        }
        // A rounded rise starts later. Until it fits plainly better, contact lies between the two.
        let gap = rounded.start - ramp.start;
        let share = (lead / BETTER_FIT).clamp(0.0, 1.0);
        let error_of_shape = gap * (share * (1.0 - share)).sqrt();
        Some(Contact {
            time: ramp.start + share * gap,
            error: self.error(&best).max(FRAME_DELAY).hypot(error_of_shape),
            other: None,
        })
    }

    /// A ramp that is too short for a soft impact. Noise on it can look like a hard edge.
    pub(super) fn as_one_short_ramp(
        &self,
        lifts_off: f64,
        shelf: Option<Shelf>,
    ) -> Option<Contact> {
        let length = self.near_peak - lifts_off;
        if length < SHORT_RAMP || self.is_soft(lifts_off) {
            return None;
        }
        let window = self.window(lifts_off - length, lifts_off + length);
        let line = window.fit(RiseShape::Straight)?;
        let fitted = self.between(lifts_off - length, lifts_off + length);
        let limit = SAME_LEVEL * self.noise.of_mean(HARD_RISE);
        let is_straight = self.stays_near(&line, fitted, HARD_RISE, limit);
        if is_straight
            && self.is_plainly_a_ramp(&line)
            && !self.has_two_steps(&line, &window, shelf)
        {
            Some(self.straight(&line))
        } else {
            None
        }
    }

    /// A step that was fitted to a ramp lies half way up it, with force before it. The ramp is then
    /// the better guide, even if the frame rings about it.
    pub(super) fn instead_of_step(&self, step: &Contact) -> Option<Contact> {
        let is_too_steep = self.shelf_near(step.time)?.is_too_steep;
        let before = self.mean(step.time - HARD_RISE, step.time);
        let least =
            (CHANGE_OF_LEVEL * self.noise.of_mean(HARD_RISE)).max(LOW_LEAD_IN * self.first_peak);
        if !is_too_steep || before < least {
            return None;
        }
        let ramp = best_ramp(&self.window(step.time - STEP_WINDOW, step.time + STEP_WINDOW))?;
        let gap = step.time - ramp.start;
        if !(0.0..SOFT_RISE).contains(&gap) {
            return None;
        }
        Some(Contact {
            time: ramp.start,
            error: self.error(&ramp).max(gap / COVERAGE),
            other: None,
        })
    }

    /// Seen from afar a short ramp to a level looks like a step, so only the rise itself can tell.
    pub(super) fn is_plainly_a_ramp(&self, line: &Rise) -> bool {
        let window = self.window(line.start - SOFT_RISE, line.start + line.duration);
        let margin = BETTER_FIT * self.unit_of_fit(line.duration);
        window
            .fit(RiseShape::Straight)
            .zip(window.fit(RiseShape::Step))
            .is_some_and(|(ramp, step)| ramp.explained > step.explained + margin)
    }
}

fn best_ramp(window: &Window) -> Option<Rise> {
    let durations = std::iter::successors(Some(HARD_RISE), |last| Some(GROWTH * last));
    let durations = durations.take_while(|duration| *duration < LONGEST_RAMP);
    window.best_of(durations.map(RiseShape::Ramp))
}
