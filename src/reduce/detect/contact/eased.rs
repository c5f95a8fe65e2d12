//! An S-shaped rise, whose foot may hide under the noise while its top does not.
//!
//! Up to most of its height it passes for a line that starts a sixth of the rise too late.

use super::power::{LINE, PARABOLA, PowerFit, Weighed, best_of_power};
use super::shelf::Shelf;
use super::{GROWTH, RiseWindow};
use crate::reduce::detect::rise::RiseShape;
use crate::reduce::detect::thresholds::{CHANCE_FIT, EASED_TOP, WHOLE_RISES};

impl RiseWindow<'_> {
    /// The earliest start of a haversine that the rise up to its top does not rule out, beside the
    /// shapes with a straight foot. `fits` are those of the lower part alone, which must not rule a
    /// curve out either.
    pub(super) fn start_if_eased(
        &self,
        lifts_off: f64,
        fits: &[PowerFit],
        shelf: Option<Shelf>,
    ) -> Option<f64> {
        let line = best_of_power(fits, LINE)?;
        let parabola = best_of_power(fits, PARABOLA)?;
        if line.score - parabola.score > CHANCE_FIT {
            return None;
        }
        let length = self.near_peak - lifts_off;
        let (from, to) = (lifts_off - length, lifts_off + EASED_TOP * length);
        let Weighed { window, unit } = self.weighed(from, to, length);
        let mut eased = Vec::new();
        let mut straight = Vec::new();
        let mut ratio = WHOLE_RISES.start;
        while WHOLE_RISES.contains(&ratio) {
            let duration = ratio * length;
            eased.extend(window.fit(RiseShape::Eased(duration)));
            straight.extend(window.fit(RiseShape::Ramp(duration)));
            straight.extend(window.fit(RiseShape::Arched(duration)));
            ratio *= GROWTH;
        }
        let all = eased.iter().chain(&straight);
        let best = all.map(|rise| rise.explained).reduce(f64::max)?;
        eased.retain(|rise| {
            best - rise.explained < CHANCE_FIT * unit && self.is_whole_rise(lifts_off, rise, shelf)
        });
        eased.iter().map(|rise| rise.start).reduce(f64::min)
    }
}
