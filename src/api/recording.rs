//! Recordings from files, and from plain numbers.

use std::path::Path;

use super::{check_finite, check_positive};
use crate::error::{Error, ErrorKind, Result};
use crate::ingest::{self, Channel, Clock, Lines, Recording, source::Files};
use crate::signal::grid::Grid;
use crate::units::Unit;
use crate::warning::Warning;

/// Reads a recording, a file or a folder, in whichever format its content shows.
///
/// ```
/// let recording = bogie::read("raw/simulated/SIM-1.csv")?;
/// let channel = recording.channel("Accel X")?;
/// assert_eq!(channel.unit(), Some("g"));
/// assert_eq!(channel.sample_rate_hz(), Some(10_000.0));
/// # Ok::<(), bogie::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<Recording> {
    ingest::read_all(path.as_ref(), &Files::default())
}

impl Recording {
    /// A recording of one channel or more. Channels that share a name are numbered.
    pub fn from_channels(channels: impl IntoIterator<Item = Channel>) -> Result<Self> {
        let channels: Vec<Channel> = channels.into_iter().collect();
        if channels.is_empty() {
            return Err(Error::usage(
                "the recording has no channel",
                "Give at least one",
            ));
        }
        Self::new("samples", channels).checked()
    }

    /// In the file's order, without its time column.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Doubts about the file as a whole. A reduction repeats them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether the file says that it comes from a model.
    pub fn is_simulated(&self) -> bool {
        self.simulated
    }
}

impl Channel {
    /// Evenly spaced samples in a unit such as "g" or "m/s^2". NaN is a missing sample.
    ///
    /// ```
    /// let channel = bogie::Channel::from_samples("x", "g", 10_000.0, -0.1, &[0.0, 0.1, 0.2])?;
    /// assert_eq!(channel.start_s(), Some(-0.1));
    /// # Ok::<(), bogie::Error>(())
    /// ```
    pub fn from_samples(
        name: &str,
        unit: &str,
        sample_rate_hz: f64,
        start_s: f64,
        values: &[f64],
    ) -> Result<Self> {
        check_positive("sample_rate_hz", sample_rate_hz)?;
        check_finite("start_s", start_s)?;
        let grid = Grid {
            start: start_s,
            rate: sample_rate_hz,
        };
        Self::with_clock(name, unit, Clock::Even(grid), values)
    }

    /// Samples with a time for each. The times must rise, and may be uneven or have gaps.
    ///
    /// ```
    /// let channel = bogie::Channel::from_times("x", "g", &[0.0, 0.001, 0.002], &[0.0, 0.1, 0.2])?;
    /// assert_eq!(channel.sample_rate_hz(), Some(1000.0));
    /// # Ok::<(), bogie::Error>(())
    /// ```
    pub fn from_times(name: &str, unit: &str, times_s: &[f64], values: &[f64]) -> Result<Self> {
        if times_s.len() != values.len() {
            return Err(Error::usage(
                format!(
                    "there are {} times for {} values",
                    times_s.len(),
                    values.len()
                ),
                "Give one time for each value",
            ));
        }
        for time in times_s {
            check_finite("one of times_s", *time)?;
        }
        let clock = Clock::from_stamps(times_s.to_vec(), &Lines::default())
            .map_err(|error| error.of_kind(ErrorKind::Usage))?;
        Self::with_clock(name, unit, clock, values)
    }

    fn with_clock(name: &str, unit: &str, clock: Clock, values: &[f64]) -> Result<Self> {
        Unit::parse(unit).map_err(|error| error.of_kind(ErrorKind::Usage))?;
        if values.len() < 2 {
            return Err(Error::usage(
                "the channel has fewer than 2 samples",
                "Give the whole record",
            ));
        }
        if let Some(index) = values.iter().position(|value| value.is_infinite()) {
            return Err(Error::usage(
                format!("the sample at index {index} is infinite"),
                "Give NaN for a missing sample",
            ));
        }
        Ok(Self {
            name: name.into(),
            unit: Some(unit.into()),
            values: values.to_vec(),
            clock,
            ..Self::default()
        })
    }

    /// As the file gives it, without its unit.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// As the file spells it; `None` if it states none.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// In the channel's own unit. NaN is a missing sample.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The mean rate; `None` if the file has no times and states no rate.
    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.timing().map(|grid| grid.rate)
    }

    /// The time of the first sample.
    pub fn start_s(&self) -> Option<f64> {
        self.timing().map(|grid| grid.start)
    }
}
