//! An S-shaped rise, whose foot may hide under the noise while its top does not.
//!
//! Up to most of its height it passes for a line that starts a sixth of the rise too late.

use super::power::{LINE, PARABOLA, PowerFit, best_of_power};
use super::shelf::Shelf;
use super::{GROWTH, RiseWindow};
use crate::reduce::detect::rise::RiseShape;
use crate::reduce::detect::thresholds::{CHANCE_FIT, EASED_TOP, WHOLE_RISES};

impl RiseWindow<'_> {
    /// The start of a haversine, if that fits the rise up to its top better than any shape with a
    /// straight foot. `fits` are those of the lower part alone, which must not rule a curve out.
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
        let raw = self.window(lifts_off - length, lifts_off + EASED_TOP * length);
        let whitened = raw.whitened(self.quiet, self.least_misfit(length));
        let mut shapes = Vec::new();
        let mut ratio = WHOLE_RISES.start;
        while WHOLE_RISES.contains(&ratio) {
            let duration = ratio * length;
            shapes.push(RiseShape::Ramp(duration));
            shapes.push(RiseShape::Arched(duration));
            shapes.push(RiseShape::Eased(duration));
            ratio *= GROWTH;
        }
        let best = whitened.unwrap_or(raw).best_of(shapes)?;
        if matches!(best.shape, RiseShape::Eased(_)) && self.is_whole_rise(lifts_off, &best, shelf)
        {
            Some(best.start)
        } else {
            None
        }
    }
}
