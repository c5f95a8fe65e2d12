//! A channel in SI with its own clock, so that channels are brought together by time and never by index.

use crate::error::Result;
use crate::ingest::Channel;
use crate::reduce::Signal;
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;
use crate::signal::integrate::at_index;
use crate::warning::Warning;

pub struct Sampled {
    pub grid: Grid,
    pub values: Vec<f64>,
}

impl Sampled {
    /// The signal less an offset, times a factor, and filtered if a class is given.
    pub fn new(
        signal: &Signal,
        offset: f64,
        factor: f64,
        class: Option<f64>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut values: Vec<f64> = signal
            .values()
            .iter()
            .map(|value| factor * (value - offset))
            .collect();
        if let Some(filter) = class
            .map(|class| Cfc::new(class, signal.grid().rate))
            .transpose()?
        {
            filter.apply_in_place(&mut values);
            warnings.extend(filter.low_rate_warning());
        }
        Ok(Self {
            grid: signal.grid(),
            values,
        })
    }

    pub fn at(&self, times: &[f64]) -> Vec<f64> {
        times
            .iter()
            .map(|time| at_index(&self.values, self.grid.index(*time)))
            .collect()
    }
}

/// Even steps from one time for as long as they stay within another.
pub fn times(from: f64, to: f64, rate: f64) -> Vec<f64> {
    let grid = Grid { start: from, rate };
    (0..=grid.index(to) as usize)
        .map(|index| grid.time(index as f64))
        .collect()
}

/// What is doubtful about a channel over the stretch that is used. A long gap there is refused.
pub fn doubts(
    channel: &Channel,
    signal: &Signal,
    [from, to]: [f64; 2],
    is_filtered: bool,
) -> Result<Vec<Warning>> {
    let gaps = crate::reduce::gaps(signal, channel, &signal.between(from, to))?;
    let mut doubts = [&channel.warnings[..], &signal.trace.warnings].concat();
    doubts.extend(gaps);
    if is_filtered {
        doubts.extend(channel.already_filtered());
    }
    Ok(doubts)
}

/// Each warning once.
pub fn distinct(warnings: Vec<Warning>) -> Vec<Warning> {
    let mut kept = Vec::new();
    for warning in warnings {
        if !kept.contains(&warning) {
            kept.push(warning);
        }
    }
    kept
}
