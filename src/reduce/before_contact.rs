//! What of the record before contact enters the integration, which starts `LEAD` before it.

use super::detect::thresholds::{EARLIEST_RISE, HARD_RISE, LATE_CONTACT};
use super::detect::{Approach, CarryOver, Contact, Noise, Reading, Survey};
use super::motion::LEAD;
use super::signal::Signal;
use crate::signal::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub struct BeforeContact {
    /// Before this time the record holds a tow or a jolt.
    disturbed_until: Option<f64>,
    noise: RollingNoise,
}

/// A cut through a swing of the noise leaves an impulse. These are the ways to deal with that.
#[derive(Clone, Copy, Debug)]
enum RollingNoise {
    /// The record is cut, and the impulse is forecast and given back.
    Forecast(CarryOver),
    /// The record is faded in, up to a time by which the force has surely not begun.
    FadedIn { until: f64 },
    /// The record does not show when the force began, so all of it may be force.
    Kept,
}

impl BeforeContact {
    pub fn new(signal: &Signal, survey: &Survey, reading: &Reading, contact: f64) -> Self {
        let baseline = reading.baseline.as_ref();
        let forecast = |until: f64| {
            let approach = Approach {
                signal,
                stretches: &survey.stretches,
                baseline: baseline?,
                noise: &reading.noise,
            };
            approach.carry_over(until.max(contact - LEAD), contact)
        };
        let noise = match reading.rise.and_then(|rise| no_force_until(contact, rise)) {
            Some(until) => {
                forecast(until).map_or(RollingNoise::FadedIn { until }, RollingNoise::Forecast)
            }
            None => RollingNoise::Kept,
        };
        Self {
            disturbed_until: baseline.and_then(|baseline| baseline.disturbed_until),
            noise,
        }
    }

    /// Nothing before this time counts.
    pub fn left_out_until(time: f64) -> Self {
        Self {
            disturbed_until: Some(time),
            noise: RollingNoise::Kept,
        }
    }

    /// The same for another candidate for contact, none of whose force may be left out.
    pub fn for_contact_at(self, contact: f64) -> Self {
        let latest = contact - HARD_RISE;
        let noise = match self.noise {
            RollingNoise::Forecast(carry_over) if carry_over.cut > latest => {
                RollingNoise::FadedIn { until: latest }
            }
            RollingNoise::FadedIn { until } => RollingNoise::FadedIn {
                until: until.min(latest),
            },
            unchanged => unchanged,
        };
        Self {
            disturbed_until: self.disturbed_until.filter(|time| *time < contact),
            noise,
        }
    }

    /// Takes out of a record, with its offset removed, what is not the post.
    pub fn clear(self, values: &mut [f64], grid: Grid, contact: f64) {
        let count = values.len();
        let samples_until = |time: f64| grid.between(grid.start, time, count);
        if let Some(time) = self.disturbed_until {
            values[samples_until(time.min(contact))].fill(0.0);
        }
        match self.noise {
            RollingNoise::Forecast(carry_over) => values[samples_until(carry_over.cut)].fill(0.0),
            RollingNoise::FadedIn { until } => {
                for index in samples_until(until) {
                    let before = until - grid.time(index as f64);
                    values[index] *= (1.0 - before / LEAD).max(0.0);
                }
            }
            RollingNoise::Kept => {}
        }
    }

    /// The impulse of the cut, as a speed in the file's sign.
    pub fn carried_over(self) -> f64 {
        match self.noise {
            RollingNoise::Forecast(carry_over) => carry_over.speed,
            _ => 0.0,
        }
    }

    /// For how long, in effect, the noise before contact is integrated, s.
    pub fn noise_time(self, contact: f64) -> f64 {
        let until_contact = |time: f64| (contact - time).clamp(0.0, LEAD);
        let undisturbed = self.disturbed_until.map_or(LEAD, until_contact);
        undisturbed.min(match self.noise {
            RollingNoise::Forecast(carry_over) => until_contact(carry_over.cut),
            // The fade keeps half of it.
            RollingNoise::FadedIn { until } => until_contact(until - 0.5 * LEAD),
            RollingNoise::Kept => LEAD,
        })
    }

    /// The same for an error in the offset, which enters a forecast too.
    pub fn offset_time(self, contact: f64) -> f64 {
        match self.noise {
            RollingNoise::Forecast(carry_over) => self.noise_time(contact) + carry_over.offset_time,
            _ => self.noise_time(contact),
        }
    }

    /// By how much the variance of the speed is less than after a bare cut, (m/s)².
    pub fn saved_variance(self, contact: f64, noise: &Noise) -> f64 {
        match self.noise {
            RollingNoise::Forecast(carry_over) => carry_over.saved_variance,
            RollingNoise::FadedIn { until } => {
                let start = self.disturbed_until.unwrap_or(f64::MIN).max(contact - LEAD);
                noise.saved_by_fade((until - start).clamp(0.0, LEAD))
            }
            RollingNoise::Kept => 0.0,
        }
    }
}

/// `None` if a known contact and the rise disagree.
fn no_force_until(contact: f64, rise: Contact) -> Option<f64> {
    if (rise.time - contact).abs() > LATE_CONTACT {
        return None;
    }
    let earliest = rise.time - EARLIEST_RISE * rise.error;
    let other = rise.other.map_or(contact, |other| other.time);
    Some(earliest.min(other).min(contact) - HARD_RISE)
}
