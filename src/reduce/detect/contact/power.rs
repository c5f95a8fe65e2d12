//! The shapes that a slow rise may have, each fitted to the record.
//!
//! A spring's force grows with the time, a rounded nose's with about its power 1.5, and a cable's
//! with its square. Any of them may bend over long before its peak, as a half-sine or a haversine does.

use super::RiseWindow;
use crate::reduce::detect::rise::{Rise, RiseShape, Window};
use crate::reduce::detect::thresholds::{HARD_RISE, LEAST_MISFIT, QUICK_RISE, YIELDING_SHARES};

/// Powers, in quarters.
pub(super) const LINE: i32 = 4;
pub(super) const ROUNDED_NOSE: i32 = 6;
pub(super) const PARABOLA: i32 = 8;
const POWERS: [i32; 7] = [LINE, 5, ROUNDED_NOSE, 7, PARABOLA, 10, 12];
/// Share by which a rise may have bent over as it nears its peak. A haversine has by about 0.2.
const LARGEST_BEND: f64 = 0.28;
/// Each halves the doubt about the bend.
const REFINEMENTS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct PowerFit {
    pub quarters: i32,
    pub bends: bool,
    pub rise: Rise,
    /// In squared standard errors. Only a difference between two fits has a meaning.
    pub score: f64,
    /// The standard error of the start, if the shape is the true one.
    pub error: f64,
}

/// A window in which the swings of the noise count for little, if enough of them were seen.
pub(super) struct Weighed {
    pub window: Window,
    /// What noise alone adds to a fit in it.
    pub unit: f64,
}

impl RiseWindow<'_> {
    /// `length` is the time that the rise takes to near its peak.
    pub(super) fn weighed(&self, from: f64, to: f64, length: f64) -> Weighed {
        let raw = self.window(from, to);
        // The frame swings about a quick rise, so even a quiet record fits no shape exactly.
        let least = LEAST_MISFIT * self.first_peak * (QUICK_RISE / length).max(1.0);
        match raw.whitened(self.quiet, least) {
            Some(window) => Weighed {
                unit: window.unit_of_fit(),
                window,
            },
            None => Weighed {
                unit: self.unit_of_fit(length).max(least * least * HARD_RISE),
                window: raw,
            },
        }
    }

    /// Each power twice: as it is, and with the bend that suits it best.
    pub(super) fn fit_powers(&self, lifts_off: f64) -> Vec<PowerFit> {
        let length = self.near_peak - lifts_off;
        let Weighed { window, unit } =
            self.weighed(lifts_off - 1.5 * length, self.near_peak, length);
        let mut fits = Vec::new();
        let mut add = |quarters: i32, bends: bool, rise: Option<Rise>| {
            let rise = rise.filter(|rise| rise.height > 0.0);
            fits.extend(rise.map(|rise| PowerFit {
                quarters,
                bends,
                rise,
                score: rise.explained / unit,
                error: error_of_start(&window, &rise, unit),
            }));
        };
        for quarters in POWERS {
            let shape = |bend: f64| RiseShape::Power {
                quarters,
                reach: length / bend.sqrt(),
            };
            add(quarters, false, window.fit(shape(0.0)));
            add(quarters, true, best_bend(|bend| window.fit(shape(bend))));
        }
        // A soil that yields starts as a line too, but bends over from the first.
        let yielding = YIELDING_SHARES.map(|share| RiseShape::Rounded(share * length));
        add(LINE, true, window.best_of(yielding));
        fits
    }
}

/// The best fit of one power, bent or not.
pub(super) fn best_of_power(fits: &[PowerFit], quarters: i32) -> Option<&PowerFit> {
    best(fits.iter().filter(|fit| fit.quarters == quarters))
}

/// The best fit among the powers that are plainly no line.
pub(super) fn best_of_curves(fits: &[PowerFit]) -> Option<&PowerFit> {
    best(fits.iter().filter(|fit| fit.quarters >= ROUNDED_NOSE))
}

fn best<'a>(fits: impl Iterator<Item = &'a PowerFit>) -> Option<&'a PowerFit> {
    fits.max_by(|a, b| a.score.total_cmp(&b.score))
}

fn best_bend(fit: impl Fn(f64) -> Option<Rise>) -> Option<Rise> {
    let mut bend = 0.5 * LARGEST_BEND;
    let mut best = fit(bend)?;
    let mut step = 0.25 * LARGEST_BEND;
    for _ in 0..REFINEMENTS {
        for nearby in [bend - step, bend + step] {
            if let Some(rise) = fit(nearby).filter(|rise| rise.explained > best.explained) {
                best = rise;
                bend = nearby;
            }
        }
        step *= 0.5;
    }
    Some(best)
}

/// A start that is one standard error off fits worse by one `unit`.
fn error_of_start(window: &Window, rise: &Rise, unit: f64) -> f64 {
    let step = 0.05 * rise.duration;
    let loss = |start: f64| {
        let moved = window.starting_at(start, rise.shape);
        rise.explained - moved.map_or(0.0, |moved| moved.explained)
    };
    let mean_loss = 0.5 * (loss(rise.start - step) + loss(rise.start + step));
    (step * (unit / mean_loss).sqrt()).min(rise.duration)
}
