//! A straight rise of a few milliseconds, as of a pad that crushes.

use super::{Contact, GROWTH, RiseWindow};
use crate::reduce::detect::rise::{Rise, RiseShape};
use crate::reduce::detect::thresholds::{
    BETTER_FIT, FRAME_DELAY, HARD_RISE, LONGEST_RAMP, RAMP_FITS, ROUNDED_SHARES, SAME_LEVEL,
    SHORT_RAMP, SHORTEST_RAMP, SOFT_RISE, STEP_WINDOW,
};

impl RiseWindow<'_> {
    /// The level pins the top of the ramp, so noise at its foot moves the start very little.
    pub(super) fn as_ramp_to_a_level(&self, lifts_off: f64) -> Option<Contact> {
        let length = self.near_peak - lifts_off;
        if !(SOFT_RISE..LONGEST_RAMP).contains(&length) {
            return None;
        }
        let from = lifts_off - SOFT_RISE;
        let to = self.near_peak + STEP_WINDOW;
        let window = self.window(from, to);
        let mut fits = Vec::new();
        let mut duration = HARD_RISE;
        while duration < LONGEST_RAMP {
            fits.extend(window.fit(RiseShape::Ramp(duration)));
            duration *= GROWTH;
        }
        let ramp = fits
            .into_iter()
            .max_by(|a, b| a.explained.total_cmp(&b.explained))?;

        if ramp.climb() < SHORTEST_RAMP || self.starts_with_an_edge(&ramp) {
            return None;
        }
        // A ramp through a rounded rise starts too early.
        let fits_better = |share: &f64| {
            let rounded = window.fit(RiseShape::Rounded(share * ramp.climb()));
            rounded.is_some_and(|rounded| rounded.explained > ramp.explained)
        };
        if ROUNDED_SHARES.iter().any(fits_better) {
            return None;
        }
        if !self.rings_about(&ramp, self.between(from, to), RAMP_FITS) {
            return None;
        }
        let mut contact = self.straight(&ramp);
        contact.error = contact.error.max(FRAME_DELAY);
        Some(contact)
    }

    /// Seen from afar an edge and a second rise look like one ramp, but not at their foot.
    fn starts_with_an_edge(&self, ramp: &Rise) -> bool {
        let foot = self.window(ramp.start - SOFT_RISE, ramp.start + SHORT_RAMP);
        let fits = foot.fit(RiseShape::Step).zip(foot.fit(RiseShape::Straight));
        fits.is_none_or(|(step, line)| step.explained >= line.explained)
    }

    /// A ramp that is too short for a soft impact. Noise on it can look like a hard edge.
    pub(super) fn as_one_short_ramp(&self, lifts_off: f64) -> Option<Contact> {
        let length = self.near_peak - lifts_off;
        if length < SHORT_RAMP || self.is_soft(lifts_off) {
            return None;
        }
        let window = self.window(lifts_off - length, lifts_off + length);
        let line = window.fit(RiseShape::Straight)?;
        let fitted = self.between(lifts_off - length, lifts_off + length);
        let limit = SAME_LEVEL * self.noise.of_mean(HARD_RISE);
        let is_straight = self.stays_near(&line, fitted, HARD_RISE, limit);
        if is_straight && self.is_plainly_a_ramp(&line) {
            Some(self.straight(&line))
        } else {
            None
        }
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
