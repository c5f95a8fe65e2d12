//! What of the record before contact enters the integration, which starts `LEAD` before it.
//!
//! Before the first rise the record is rolling noise, and no force. A cut through a swing of that
//! noise would leave an impulse, so the record is faded in.

use crate::reduce::detect::{Detection, Noise};
use crate::signal::grid::Grid;

/// s. The zero-phase filter spreads part of the impulse to before contact, so `j211` starts this early.
pub const LEAD: f64 = 0.020;
/// s. A given contact may follow the first rise by this much, which is two frames of video.
pub const LATE_CONTACT: f64 = 0.002;
/// Standard deviations. Rolling noise is seldom louder.
const LOUDEST: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct BeforeContact {
    /// Before this time the record may hold a tow.
    coasts_from: f64,
    /// The force has surely not begun by then. `None` if the record does not show when it did.
    faded_until: Option<f64>,
    /// m/s². Until then, anything larger is a jolt and no noise.
    loudest: f64,
}

impl BeforeContact {
    pub fn new(detection: &Detection, contact: f64) -> Self {
        let rise = detection
            .rise
            .filter(|rise| (rise.time - contact).abs() <= LATE_CONTACT);
        Self {
            coasts_from: detection
                .baseline
                .as_ref()
                .map_or(f64::MIN, |baseline| baseline.window[0]),
            faded_until: rise.map(|rise| rise.earliest.min(contact)),
            loudest: LOUDEST * detection.noise.of_samples(),
        }
    }

    /// Nothing before this time counts.
    pub fn left_out_until(time: f64) -> Self {
        Self {
            coasts_from: time,
            faded_until: None,
            loudest: 0.0,
        }
    }

    /// The same for another candidate for contact, none of whose force may be left out.
    pub fn for_contact_at(self, contact: f64) -> Self {
        Self {
            coasts_from: self.coasts_from.min(contact - LATE_CONTACT),
            faded_until: self
                .faded_until
                .map(|until| until.min(contact - LATE_CONTACT)),
            ..self
        }
    }

    /// Takes out of a record, with its offset removed, what is not the post.
    pub fn clear(self, values: &mut [f64], grid: Grid, contact: f64) {
        let count = values.len();
        let samples_until = |time: f64| grid.between(grid.start, time.max(grid.start - 1.0), count);
        values[samples_until(self.coasts_from.min(contact))].fill(0.0);
        if let Some(until) = self.faded_until {
            for index in samples_until(until) {
                let before = until - grid.time(index as f64);
                let noise = values[index].min(self.loudest).max(-self.loudest);
                values[index] = noise * (1.0 - before / LEAD).max(0.0);
            }
        }
    }

    /// For how long, in effect, the noise and an error in the offset are integrated before contact, s.
    pub fn noise_time(self, contact: f64) -> f64 {
        // The fade keeps half of it.
        let start = self
            .faded_until
            .map_or(f64::MIN, |until| until - 0.5 * LEAD);
        (contact - start.max(self.coasts_from)).clamp(0.0, LEAD)
    }

    /// By how much the variance of the speed is less than after a bare cut, (m/s)².
    pub fn saved_variance(self, contact: f64, noise: &Noise) -> f64 {
        let start = self.coasts_from.max(contact - LEAD);
        self.faded_until.map_or(0.0, |until| {
            noise.saved_by_fade((until - start).clamp(0.0, LEAD))
        })
    }
}
