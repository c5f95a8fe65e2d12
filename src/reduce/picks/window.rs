//! A baseline window that a person chose, in place of the one that would be detected.

use crate::error::{Error, Result};
use crate::reduce::detect::SHORTEST_BASELINE;
use crate::reduce::record::signal::Signal;
use crate::signal::stats::mean;
use crate::text::number::fixed;
use crate::units::in_ms;

#[derive(Clone, Copy)]
pub struct ChosenBaseline {
    pub window: [f64; 2],
    pub level: f64,
    /// Of the samples that are not missing, s.
    pub duration: f64,
}

impl ChosenBaseline {
    pub fn of(signal: &Signal, window: [f64; 2]) -> Result<Self> {
        let within = signal.between(window[0], window[1].max(window[0]));
        let present = within.filter(|index| !signal.is_missing(*index));
        let samples: Vec<f64> = present.map(|index| signal.values()[index]).collect();
        let duration = samples.len() as f64 / signal.grid().rate;
        if duration < SHORTEST_BASELINE || samples.len() < 2 {
            let fault = format!("holds under {} of the record", in_ms(SHORTEST_BASELINE));
            return Err(refusal(window, &fault));
        }
        Ok(Self {
            window,
            level: mean(&samples),
            duration,
        })
    }

    /// The force of the post would otherwise be taken for the sensor's zero.
    pub fn check_outside(&self, contact: f64, end: f64) -> Result<()> {
        if self.window[1] > contact && self.window[0] < end {
            let fault = format!(
                "reaches into the test, which runs from {} to {} s",
                fixed(contact, 4),
                fixed(end, 4)
            );
            return Err(refusal(self.window, &fault));
        }
        Ok(())
    }
}

fn refusal([from, to]: [f64; 2], fault: &str) -> Error {
    Error::new(
        format!(
            "the baseline from {} to {} s {fault}",
            fixed(from, 4),
            fixed(to, 4)
        ),
        "Move it to a stretch in which the bogie coasts, with 'bogie review'",
    )
}
