//! A rise that takes many milliseconds: a soft nose, which is straight, or a cable, which is curved.

use super::shelf::Shelf;
use super::{Contact, OtherStart, RiseWindow, Unclear};
use crate::reduce::detect::rise::{Rise, RiseShape};
use crate::reduce::detect::thresholds::{
    BETTER_FIT, BRISK, CHANGE_OF_LEVEL, CLEAR_RISE, FAR_BETTER_FIT, HIGHEST_RISE, LONGER_RISE,
    LONGEST_RAMP, LONGEST_STRAIGHT, SOFT_RISE, STEP_WINDOW, UNSEEN,
};

/// What a slow rise is, if it is not plainly straight; each holds the curve that fits best.
#[derive(Clone, Copy)]
pub(super) enum Bend {
    Curved(Rise),
    /// A straight line from this time fits about as well.
    Likely(Rise, f64),
}

impl RiseWindow<'_> {
    /// A soft impact whose whole rise is one line or one curve, with nothing left over at its start.
    pub(super) fn as_one_slow_rise(&self, lifts_off: f64, shelf: Option<Shelf>) -> Option<Contact> {
        if !self.is_soft(lifts_off) {
            return None;
        }
        // Over a longer time the rolling noise makes steps of its own.
        let shelf = shelf.filter(|_| self.near_peak - lifts_off < LONGEST_RAMP);
        let bend = self.bend(lifts_off);
        if let Some(bend @ (Bend::Curved(curve) | Bend::Likely(curve, _))) = bend
            && self.leaves_only_noise(&curve)
        {
            let window = self.window(curve.start - SOFT_RISE, curve.start + curve.duration);
            return if self.has_two_steps(&curve, &window, shelf) {
                None
            } else {
                Some(self.curved(bend))
            };
        }
        let length = (self.near_peak - lifts_off).min(LONGEST_STRAIGHT);
        let window = self.window(lifts_off - length, lifts_off + length);
        let line = window.fit(RiseShape::Straight)?;
        if !self.leaves_only_noise(&line)
            || self.steps_away_from(&line)
            || self.has_two_steps(&line, &window, shelf)
        {
            return None;
        }
        let mut contact = self.straight(&line);
        // A rise that is not quite straight starts elsewhere when less of it is fitted.
        let lower_part = self.window(lifts_off - length, lifts_off + HIGHEST_RISE * length);
        if let Some(shorter) = lower_part.fit(RiseShape::Straight) {
            contact.error = contact.error.hypot(shorter.start - line.start);
        }
        if let Some(Bend::Likely(curve, _) | Bend::Curved(curve)) = bend {
            contact.other = Some(gentle(curve.start));
        }
        Some(contact)
    }

    /// A line can pass through a low shelf, but not through the step that ends it.
    fn steps_away_from(&self, line: &Rise) -> bool {
        let fitted = self.between(line.start, line.start + line.duration);
        !self.rings_about(line, fitted, CLEAR_RISE)
    }

    fn leaves_only_noise(&self, rise: &Rise) -> bool {
        let start = self.between(rise.start - STEP_WINDOW, rise.start + STEP_WINDOW);
        let limit = CHANGE_OF_LEVEL * self.noise.of_mean(SOFT_RISE);
        self.stays_near(rise, start, SOFT_RISE, limit)
    }

    /// The line and the curve that fit this much of the rise.
    fn line_and_curve(&self, lifts_off: f64, length: f64) -> Option<(Rise, Rise)> {
        let window = self.window(lifts_off - 1.5 * length, lifts_off + length);
        window
            .fit(RiseShape::Straight)
            .zip(window.fit(RiseShape::Curved))
    }

    /// The frame's lag curves the foot of any quicker rise, so only a soft one counts.
    pub(super) fn is_plainly_curved(&self, lifts_off: f64) -> bool {
        self.is_soft(lifts_off)
            && self
                .line_and_curve(lifts_off, self.near_peak - lifts_off)
                .is_some_and(|(line, curve)| self.lead(&curve, &line) > BETTER_FIT)
    }

    /// Taking a curve for a line puts contact far too late, so a gentle line must prove itself.
    pub(super) fn bend(&self, lifts_off: f64) -> Option<Bend> {
        let fits = |length: f64| self.line_and_curve(lifts_off, length);
        let length = self.near_peak - lifts_off;
        let (line, curve) = fits(length)?;
        if curve.explained > line.explained {
            return Some(Bend::Curved(curve));
        }
        // Near its peak even a curve has begun to bend back, so the lower part must agree.
        let (lower_line, lower_curve) = fits(HIGHEST_RISE * length)?;
        let starts_curved = self.lead(&lower_curve, &lower_line) > BETTER_FIT;
        if self.lead(&line, &curve) > FAR_BETTER_FIT && !starts_curved {
            return None;
        }
        // One swing of the rolling noise can straighten a curve, but seldom a longer piece of it.
        let (longer_line, longer_curve) = fits(LONGER_RISE * length)?;
        if longer_curve.explained > longer_line.explained {
            return Some(Bend::Curved(longer_curve));
        }
        let stays_straight = self.lead(&longer_line, &longer_curve) > BETTER_FIT && !starts_curved;
        let in_noise = line.duration * self.noise.at_cfc_60() / line.height;
        if stays_straight || in_noise < BRISK {
            None
        } else {
            Some(Bend::Likely(lower_curve, line.start))
        }
    }

    pub(super) fn curved(&self, bend: Bend) -> Contact {
        let (curve, straight_from) = match bend {
            Bend::Curved(curve) => (curve, curve.start),
            Bend::Likely(curve, straight_from) => (curve, straight_from),
        };
        let hidden = curve.duration * (self.noise.at_cfc_60() / curve.height).sqrt();
        // Under the noise the rise may have any shape, so all of that time is in doubt.
        let latest = straight_from.max(curve.start + hidden);
        Contact {
            time: curve.start,
            error: 0.5 * hidden,
            other: if latest - curve.start > UNSEEN {
                Some(gentle(latest))
            } else {
                None
            },
        }
    }
}

fn gentle(time: f64) -> OtherStart {
    OtherStart {
        time,
        why: Unclear::Gentle,
    }
}
