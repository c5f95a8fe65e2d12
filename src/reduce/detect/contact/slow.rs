//! A rise that takes many milliseconds: a soft nose, which is straight, or a cable, which is curved.

use super::edge::FirstRise;
use super::power::{LINE, PARABOLA, PowerFit, ROUNDED_NOSE, best_of_curves, best_of_power};
use super::shelf::Shelf;
use super::{Contact, OtherStart, RiseWindow, Unclear};
use crate::reduce::detect::rise::Rise;
use crate::reduce::detect::thresholds::{
    AS_GOOD_FIT, BEND_MISFIT, BETTER_FIT, BRISK, CHANCE_FIT, CHANGE_OF_LEVEL, CLEAR_RISE,
    CURVE_MISFIT, CURVE_MISFIT_SHARE, FOOT_MISFIT, LONGEST_RAMP, MAIN_EDGE, QUICK_CURVE,
    SENSOR_DELAY, SHORT_RAMP, SOFT_CURVE, SOFT_RISE, STEP_WINDOW, UNSEEN,
};
use crate::reduce::uncertainty::CANDIDATE;

#[derive(Clone, Copy)]
pub(super) struct SlowRise {
    pub rise: Rise,
    pub contact: Contact,
    /// No line fits nearly as well.
    pub is_curved: bool,
}

impl SlowRise {
    /// The other shape fits about as well, and starts at this time.
    fn or_else_from(mut self, time: f64) -> Self {
        self.contact.other = Some(gentle(time));
        self.is_curved = false;
        self
    }
}

impl RiseWindow<'_> {
    /// The shapes that the whole rise may have. There are none if it is a hard edge.
    pub(super) fn slow_shapes(&self, lifts_off: f64, first: &FirstRise) -> Vec<PowerFit> {
        let is_high = |shelf: Shelf| shelf.edge.height > MAIN_EDGE * self.first_peak;
        let starts_with_edge =
            first.is_sure && first.as_edge().is_some() && first.shelf.is_some_and(is_high);
        if self.near_peak - lifts_off < SHORT_RAMP || starts_with_edge {
            return Vec::new();
        }
        self.fit_powers(lifts_off)
    }

    /// The whole rise as one shape, whether or not that leaves only noise. `None` for a quick one.
    pub(super) fn slow_rise(
        &self,
        lifts_off: f64,
        first: &FirstRise,
        fits: &[PowerFit],
    ) -> Option<SlowRise> {
        let plain = |quarters: i32| {
            fits.iter()
                .find(|fit| fit.quarters == quarters && !fit.bends)
        };
        let line = plain(LINE)?;
        let parabola = plain(PARABOLA)?;
        let best_line = best_of_power(fits, LINE)?;
        let best_curve = best_of_curves(fits)?;
        let lead_of_curve = best_curve.score - best_line.score;
        let curve = self.curve(fits)?;
        if !self.is_soft(lifts_off) {
            return if lead_of_curve > QUICK_CURVE {
                Some(curve)
            } else {
                None
            };
        }
        if lead_of_curve > SOFT_CURVE {
            return Some(curve);
        }

        let mut straight = straight(line, best_line);
        // In a quiet record the foot by itself is more exact, as it has not begun to bend.
        if let Some(foot) = first.contact.filter(|_| first.is_sure)
            && (foot.time - straight.contact.time).abs() < SENSOR_DELAY
        {
            straight.contact.time = foot.time;
        }
        // Taking a cable for a line puts contact far too late, so a gentle line must prove itself.
        let in_noise = line.rise.duration * self.noise.at_cfc_60() / line.rise.height;
        let beats_parabola = best_line.score - parabola.score > BETTER_FIT;
        if in_noise < BRISK || (beats_parabola && in_noise < UNSEEN) {
            Some(straight)
        } else if parabola.score > best_line.score {
            Some(curve.or_else_from(straight.contact.time))
        } else {
            Some(straight.or_else_from(parabola.rise.start))
        }
    }

    /// A parabola, unless another power or a bend fits better by more than chance.
    fn curve(&self, fits: &[PowerFit]) -> Option<SlowRise> {
        let curves = || fits.iter().filter(|fit| fit.quarters != LINE);
        let merit = |fit: &PowerFit| {
            let freedoms = u8::from(fit.quarters != PARABOLA) + u8::from(fit.bends);
            fit.score - f64::from(freedoms) * CHANCE_FIT
        };
        let chosen = curves().max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        let rise = chosen.rise;
        // Under the noise the rise may have any shape, so all of that time is in doubt.
        let share_of_noise = self.noise.at_cfc_60() / rise.height;
        let hidden = rise.duration * share_of_noise.powf(4.0 / f64::from(chosen.quarters));
        let as_good = fits
            .iter()
            .filter(|fit| fit.score > chosen.score - CHANCE_FIT);
        let distance = |time: &f64| (time - rise.start).abs();
        let farthest = as_good
            .map(|fit| fit.rise.start)
            .chain([rise.start + hidden])
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        // A record with next to no noise hides nothing, though other powers may fit it nearly as well.
        let contact = if distance(&farthest) > UNSEEN && hidden > SENSOR_DELAY {
            Contact {
                time: rise.start,
                error: chosen.error.max(0.5 * hidden),
                other: Some(gentle(farthest)),
            }
        } else {
            Contact {
                time: rise.start,
                error: chosen
                    .error
                    .max(distance(&farthest) / CANDIDATE)
                    .hypot(CURVE_MISFIT.max(CURVE_MISFIT_SHARE * rise.duration)),
                other: None,
            }
        };
        Some(SlowRise {
            rise,
            contact,
            is_curved: true,
        })
    }

    /// A curved foot may hide under the noise. This is the earliest start of one, if a curve fits the
    /// whole rise as well as any line does.
    pub(super) fn start_if_curved(
        &self,
        lifts_off: f64,
        fits: &[PowerFit],
        shelf: Option<Shelf>,
    ) -> Option<f64> {
        let line = best_of_power(fits, LINE)?;
        let curve = best_of_curves(fits)?;
        if curve.score < line.score || !self.is_whole_rise(lifts_off, &curve.rise, shelf) {
            return None;
        }
        let as_good = fits
            .iter()
            .filter(|fit| (ROUNDED_NOSE..=PARABOLA).contains(&fit.quarters))
            .filter(|fit| fit.score > curve.score - AS_GOOD_FIT);
        let starts = as_good.map(|fit| fit.rise.start);
        Some(starts.fold(curve.rise.start, f64::min))
    }

    /// The record is that one shape, with nothing left over at its start.
    pub(super) fn is_whole_rise(&self, lifts_off: f64, rise: &Rise, shelf: Option<Shelf>) -> bool {
        let window = self.window(rise.start - SOFT_RISE, rise.start + rise.duration);
        let has_two_steps = if self.near_peak - lifts_off < LONGEST_RAMP {
            self.has_two_steps(rise, &window, shelf)
        } else {
            self.has_long_shelf(rise, &window, shelf)
        };
        self.leaves_only_noise(rise) && !self.steps_away_from(rise) && !has_two_steps
    }

    /// A slow rise can pass through a low shelf, but not through the step that ends it.
    fn steps_away_from(&self, rise: &Rise) -> bool {
        let fitted = self.between(rise.start, rise.start + rise.duration);
        !self.rings_about(rise, fitted, CLEAR_RISE)
    }

    fn leaves_only_noise(&self, rise: &Rise) -> bool {
        let foot = self.between(
            rise.start - STEP_WINDOW,
            rise.start + STEP_WINDOW.min(rise.duration),
        );
        let limit =
            (CHANGE_OF_LEVEL * self.noise.of_mean(SOFT_RISE)).max(FOOT_MISFIT * rise.height);
        self.stays_near(rise, foot, SOFT_RISE, limit)
    }
}

/// A line that bends over starts later. Until it fits plainly better, contact lies between the two.
fn straight(line: &PowerFit, best: &PowerFit) -> SlowRise {
    let gap = best.rise.start - line.rise.start;
    let share = ((best.score - line.score) / BETTER_FIT).clamp(0.0, 1.0);
    let error_of_shape = gap * BEND_MISFIT.max(0.5 * (1.0 - share));
    SlowRise {
        rise: if share > 0.5 { best.rise } else { line.rise },
        contact: Contact {
            time: line.rise.start + share * gap,
            // A bend that is fitted too leaves the start half as unsure again.
            error: (line.error * (1.0 + 0.5 * share)).hypot(error_of_shape),
            other: None,
        },
        is_curved: false,
    }
}

fn gentle(time: f64) -> OtherStart {
    OtherStart {
        time,
        why: Unclear::Gentle,
    }
}
