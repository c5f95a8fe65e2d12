//! The stretch of record around the impact, as a deceleration without its offset, raw and filtered.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::reduce::picks::impact::Picks;
use crate::reduce::record::signal::Signal;
use crate::reduce::{FORCE_CLASS, MOTION_CLASS};
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;

/// Record kept on each side of what is used, s. The filter forgets a cut within a fifth of this.
const MARGIN: f64 = 0.2;
/// A record that starts later than this before contact is extended back to here, at rest, s.
const LEAST_LEAD: f64 = 0.040;

pub struct Pulse {
    pub grid: Grid,
    pub raw: Vec<f64>,
    pub cfc60: Vec<f64>,
    pub cfc180: Vec<f64>,
}

impl Pulse {
    /// The test is over by the time `until`.
    pub fn cut(signal: &Signal, picks: &Picks, until: f64) -> Result<Self> {
        let contact = picks.contact.value;
        let window = signal.between(contact - MARGIN, until + MARGIN);
        let missing = (signal.grid().start - (contact - LEAST_LEAD)).max(0.0);
        let padding = signal.grid().samples(missing);
        let grid = Grid {
            start: signal.grid().time(window.start as f64 - padding as f64),
            ..signal.grid()
        };
        let mut raw = vec![0.0; padding];
        let recorded = signal.values()[window].iter();
        raw.extend(recorded.map(|value| picks.sign.factor() * (value - picks.offset.value)));

        let mut of_post = raw.clone();
        picks.before.clear(&mut of_post, grid, contact);
        Ok(Self {
            grid,
            cfc60: Cfc::new(FORCE_CLASS, grid.rate)?.apply(&of_post),
            cfc180: Cfc::new(MOTION_CLASS, grid.rate)?.apply(&of_post),
            raw,
        })
    }

    pub fn times(&self, gain: f64) -> Self {
        let scaled = |values: &[f64]| values.iter().map(|value| gain * value).collect();
        Self {
            grid: self.grid,
            raw: scaled(&self.raw),
            cfc60: scaled(&self.cfc60),
            cfc180: scaled(&self.cfc180),
        }
    }

    /// With a further deceleration at each sample. The filter is linear, so its share is added too.
    pub fn plus(&self, extra: &[f64]) -> Result<Self> {
        let sum =
            |values: &[f64], more: &[f64]| values.iter().zip(more).map(|(a, b)| a + b).collect();
        let filtered = |class: f64| Ok::<_, Error>(Cfc::new(class, self.grid.rate)?.apply(extra));
        Ok(Self {
            grid: self.grid,
            raw: sum(&self.raw, extra),
            cfc60: sum(&self.cfc60, &filtered(FORCE_CLASS)?),
            cfc180: sum(&self.cfc180, &filtered(MOTION_CLASS)?),
        })
    }

    /// The same samples, by their places in the pulse.
    pub fn places_of(&self, signal: &Signal, samples: &Range<usize>) -> Range<usize> {
        let place = |index: usize| {
            let time = signal.grid().time(index as f64);
            (self.grid.index(time).round() as usize).min(self.raw.len())
        };
        place(samples.start)..place(samples.end)
    }

    pub fn between(&self, from: f64, to: f64) -> Range<usize> {
        self.grid.between(from, to, self.raw.len())
    }
}
