//! One channel made ready for arithmetic: in m/s², on an even grid, with no missing sample.

use std::ops::Range;

use super::{padding, scale};
use crate::error::{Error, Result};
use crate::ingest::{Channel, Trace};
use crate::reduce::setup::Setup;
use crate::signal::grid::Grid;
use crate::signal::{gaps, wild};
use crate::text::count;
use crate::text::number::{fixed, significant};
use crate::warning::Code;

/// Less than this cannot hold an impact.
const SHORTEST_RECORD: f64 = 0.020;
/// No sensor reads this, in SI; recorders write such numbers for "no value".
const BEYOND_ANY_SENSOR: f64 = 1e10;

/// Samples. No blow that a recorder can resolve is this short and flat.
const LONGEST_WILD_RUN: usize = 3;

pub struct Signal {
    pub trace: Trace,
    /// The samples that were missing, and are now a straight line.
    pub gaps: Vec<Range<usize>>,
    pub unit: String,
    pub factor: f64,
    /// How the unit of time was settled, if not by the file, and what was left out as padding.
    pub notes: Vec<String>,
    /// The channel's own grid, before missing samples at its start were dropped.
    recorded: Grid,
}

impl Signal {
    pub fn prepare(channel: &Channel, setup: &Setup) -> Result<Self> {
        let scale = scale::to_acceleration(channel, setup)?;
        let mut signal = Self::in_unit(channel, scale.factor, &scale.unit, setup.sample_rate_hz)?;
        signal.trace.warnings.extend(scale.warning);
        Ok(Self {
            unit: scale.unit,
            ..signal
        })
    }

    /// A sensor's channel, whose unit may also settle that of its times.
    pub fn in_unit(
        channel: &Channel,
        factor: f64,
        unit: &str,
        sample_rate: Option<f64>,
    ) -> Result<Self> {
        let (None, Some(implied)) = (sample_rate, channel.rate_implied_by(unit)) else {
            return Self::measured(channel, factor, sample_rate);
        };
        let mut signal = Self::measured(channel, factor, Some(implied))?;
        // The file states no unit of time, so none was overridden.
        signal
            .trace
            .warnings
            .retain(|warning| warning.code != Code::UnitOverridden);
        signal.notes.push(format!(
            "The times were read in the unit that {unit} implies, which gives {} Hz.",
            significant(implied, 6)
        ));
        Ok(signal)
    }

    /// Any channel, times a factor.
    pub fn scaled(channel: &Channel, factor: f64, sample_rate: Option<f64>) -> Result<Self> {
        Self::of_trace(channel.trace(sample_rate)?, factor)
    }

    /// As [`Self::scaled`], for a sensor: a value that it cannot have measured is missing.
    fn measured(channel: &Channel, factor: f64, sample_rate: Option<f64>) -> Result<Self> {
        let mut trace = channel.trace(sample_rate)?;
        let mut notes = Vec::new();
        for (first, value) in wild::blank(&mut trace.values, LONGEST_WILD_RUN) {
            let place =
                channel.place_of(trace.grid, trace.time_scale, trace.grid.time(first as f64));
            let message = format!(
                "The value {}, first at {place}, lies far outside the rest of the record, so it was taken as missing and bridged. Check what the recorder means by it.",
                significant(value, 6)
            );
            notes.push(message);
        }
        Ok(Self {
            notes,
            ..Self::of_trace(trace, factor)?
        })
    }

    fn of_trace(mut trace: Trace, factor: f64) -> Result<Self> {
        for value in &mut trace.values {
            *value *= factor;
            if value.abs() > BEYOND_ANY_SENSOR {
                *value = f64::NAN;
            }
        }
        let recorded = trace.grid;
        let present = gaps::present(&trace.values);
        let needed = recorded.samples(SHORTEST_RECORD).max(2);
        if present.len() < needed {
            return Err(Error::new(
                format!(
                    "it holds {}; at this rate at least {needed} are needed, which is 20 ms",
                    count(present.len(), "sample")
                ),
                "Export the whole record, from 100 ms before the impact until after it",
            ));
        }
        trace.values.truncate(present.end);
        trace.values.drain(..present.start);
        trace.grid.start = recorded.time(present.start as f64);
        let gaps = gaps::bridge(&mut trace.values);
        Ok(Self {
            trace,
            gaps,
            unit: String::new(),
            factor,
            notes: Vec::new(),
            recorded,
        })
    }

    /// A known contact stays in the record, whatever the record holds there.
    pub fn leave_out_padding(&mut self, contact: Option<f64>) {
        let grid = self.grid();
        let kept = padding::measured(self.values(), grid);
        let first = grid.time(kept.start as f64);
        let last = grid.time((kept.end - 1) as f64);
        if contact.is_some_and(|contact| !(first..last).contains(&contact)) {
            return;
        }
        let mut note = |side: &str, time: f64| {
            self.notes.push(format!(
                "The record repeats one value {side} {} s, though the sensor is noisy. That is padding, and was left out.",
                fixed(time, 4)
            ));
        };
        if kept.start > 0 {
            note("before", first);
        }
        if kept.end < self.trace.values.len() {
            note("after", last);
        }
        self.trace.values.truncate(kept.end);
        self.trace.values.drain(..kept.start);
        self.trace.grid.start = first;
        self.gaps
            .retain(|gap| gap.start >= kept.start && gap.end <= kept.end);
        for gap in &mut self.gaps {
            *gap = gap.start - kept.start..gap.end - kept.start;
        }
    }

    pub fn grid(&self) -> Grid {
        self.trace.grid
    }

    pub fn values(&self) -> &[f64] {
        &self.trace.values
    }

    pub fn last_time(&self) -> f64 {
        self.grid().time((self.values().len() - 1) as f64)
    }

    /// The samples from one time to another, as far as the record goes.
    pub fn between(&self, from: f64, to: f64) -> Range<usize> {
        self.grid().between(from, to, self.values().len())
    }

    pub fn is_missing(&self, index: usize) -> bool {
        self.gaps
            .get(self.gaps.partition_point(|gap| gap.end <= index))
            .is_some_and(|gap| gap.start <= index)
    }

    /// The line of the file that holds a sample.
    pub fn place(&self, channel: &Channel, index: usize) -> String {
        channel.place_of(
            self.recorded,
            self.trace.time_scale,
            self.grid().time(index as f64),
        )
    }
}
