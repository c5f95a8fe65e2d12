//! One signal of a recording, in the file's own unit, with its clock.

use std::path::PathBuf;
use std::sync::Arc;

use super::Statements;
use super::sensing::Sensing;
use crate::error::{Error, Remedy, Result};
use crate::signal::grid::{self, Grid, Spacing};
use crate::text::number::significant;
use crate::text::{count, quoted};
use crate::units::{Kind, Unit, in_ms};
use crate::warning::{Code, Warning};

/// One signal of a recording, in the file's own unit, with its clock.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Channel {
    pub(crate) name: String,
    /// Other names that a user may give: a curve number, a column number, an ISO code.
    pub(crate) aliases: Vec<String>,
    /// As the file spells it.
    pub(crate) unit: Option<String>,
    /// NaN where a sample is missing.
    pub(crate) values: Vec<f64>,
    /// The samples that were beyond the recorder's range. Each holds the farthest value within it.
    pub(crate) over_range: Vec<usize>,
    pub(crate) clock: Clock,
    pub(crate) time_unit: TimeUnit,
    pub(crate) sensing: Sensing,
    pub(crate) stated: Stated,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) lines: Lines,
    /// Its place in a table, from 0.
    pub(crate) column: Option<usize>,
    /// The file that holds the samples, if it is not the one that was opened.
    pub(crate) file: Option<PathBuf>,
}

/// Facts about the test that the file states, in SI.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    pub mass: Statements,
    pub speed: Statements,
    pub rate: Statements,
    /// Of the sensor, and perhaps of the recorder.
    pub serials: Vec<String>,
    /// The time of a contact switch.
    pub contact: Option<f64>,
}

/// How sure it is that the clock is in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeUnit {
    #[default]
    Stated,
    /// A table's time column has no unit.
    Assumed,
    /// A solver's output is in the units of its model.
    OfModel,
}

#[derive(Clone, Debug, Default)]
pub enum Clock {
    Even(Grid),
    /// A time stamp for each sample, because they are uneven or have gaps.
    Stamped {
        times: Arc<[f64]>,
        grid: Grid,
        gapped: bool,
    },
    /// Time stamps too coarse for the rate, so that some repeat. The error says where.
    Repeating {
        first: f64,
        last: f64,
        error: Error,
    },
    #[default]
    Unknown,
}

impl Clock {
    /// Every time multiplied by `factor`, and then moved by `shift`.
    pub fn rescaled(&self, factor: f64, shift: f64) -> Self {
        let moved = |grid: &Grid| Grid::from_step(grid.start * factor + shift, factor / grid.rate);
        match self {
            Self::Even(grid) => Self::Even(moved(grid)),
            Self::Stamped {
                times,
                grid,
                gapped,
            } => Self::Stamped {
                times: times.iter().map(|time| time * factor + shift).collect(),
                grid: moved(grid),
                gapped: *gapped,
            },
            Self::Repeating { first, last, error } => Self::Repeating {
                first: first * factor + shift,
                last: last * factor + shift,
                error: error.clone(),
            },
            Self::Unknown => Self::Unknown,
        }
    }

    pub fn from_stamps(times: Vec<f64>, lines: &Lines) -> Result<Self> {
        if times.len() < 2 {
            return Err(too_few_samples(times.len()));
        }
        match grid::spacing(&times) {
            Spacing::Even(grid) => Ok(Self::Even(grid)),
            Spacing::Gapped(grid) => Ok(Self::Stamped {
                times: times.into(),
                grid,
                gapped: true,
            }),
            Spacing::Uneven(grid) => Ok(Self::Stamped {
                times: times.into(),
                grid,
                gapped: false,
            }),
            Spacing::Broken(index) => {
                let before = significant(times[index - 1], 12);
                let time = significant(times[index], 12);
                let (first, last) = (times[0], times[times.len() - 1]);
                if times.is_sorted() && last > first {
                    let cause = format!(
                        "time goes from {before} s to {time} s, so the stamps do not tell the rate"
                    );
                    let error = Error::new(cause, Remedy::GiveSampleRate).at(lines.place(index));
                    return Ok(Self::Repeating { first, last, error });
                }
                let remedy = "Time must rise steadily: correct or delete this row, or split the file if it holds two records";
                Err(
                    Error::new(format!("time goes from {before} s to {time} s"), remedy)
                        .at(lines.place(index)),
                )
            }
        }
    }
}

pub fn too_few_samples(found: usize) -> Error {
    Error::new(
        format!(
            "it holds {}; at least 2 are needed to tell the sample rate, and 20 ms of them to reduce a test",
            count(found, "sample")
        ),
        "Export the whole record",
    )
}

/// Which line of a text file each sample came from.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    /// Sample index and line number, wherever lines stop being consecutive.
    breaks: Vec<(usize, usize)>,
}

impl Lines {
    pub fn record(&mut self, index: usize, line: usize) {
        if self
            .breaks
            .last()
            .is_none_or(|(from, first_line)| first_line + (index - from) != line)
        {
            self.breaks.push((index, line));
        }
    }

    pub fn line(&self, index: usize) -> Option<usize> {
        let (from, line) = self.breaks.get(
            self.breaks
                .partition_point(|(from, _)| *from <= index)
                .checked_sub(1)?,
        )?;
        Some(line + index - from)
    }

    pub fn place(&self, index: usize) -> String {
        self.line(index).map_or_else(
            || format!("sample {}", index + 1),
            |line| format!("line {line}"),
        )
    }
}

/// A channel's samples on an even grid.
#[derive(Clone, Debug)]
pub struct Trace {
    pub grid: Grid,
    pub values: Vec<f64>,
    pub warnings: Vec<Warning>,
    /// What the file's times were multiplied by, when a given rate showed their unit to be wrong.
    pub time_scale: f64,
    /// The times of the samples that were beyond the recorder's range.
    pub over_range: Vec<f64>,
}

impl Channel {
    pub(crate) fn known_unit(&self) -> Option<Unit> {
        self.unit.as_deref().and_then(Unit::recognize)
    }

    /// The first time and the mean rate, as recorded.
    pub(crate) fn timing(&self) -> Option<Grid> {
        match &self.clock {
            Clock::Even(grid)
            | Clock::Stamped {
                grid, gapped: true, ..
            } => Some(*grid),
            Clock::Stamped { times, .. } => Some(Grid::from_step(
                times[0],
                (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64,
            )),
            Clock::Repeating { .. } | Clock::Unknown => None,
        }
    }

    /// One sample in `step`, if they are evenly spaced.
    pub(crate) fn thinned(&self, step: usize) -> Option<Self> {
        let Clock::Even(grid) = self.clock else {
            return None;
        };
        let values = self.values.iter().step_by(step).copied().collect();
        let clock = Clock::Even(Grid {
            rate: grid.rate / step as f64,
            ..grid
        });
        Some(Self {
            name: self.name.clone(),
            unit: self.unit.clone(),
            values,
            clock,
            time_unit: self.time_unit,
            ..Self::default()
        })
    }

    /// Gives each infinite sample the farthest finite value on its side, and remembers it.
    pub(super) fn bound_over_range(&mut self) {
        /// Instruments that follow SCPI write this for infinity, and 9.91e37 for no value.
        const SCPI_INFINITY: f64 = 9.9e37;
        let is_beyond =
            |value: f64| value.is_infinite() | ((value.abs() / SCPI_INFINITY - 1.0).abs() < 1e-6);
        // Written without a branch, since nearly every channel has none and is long.
        if !self.values.iter().fold(false, |found, value| {
            found | (value.abs() > 0.5 * SCPI_INFINITY)
        }) {
            return;
        }
        let within = || {
            self.values
                .iter()
                .copied()
                .filter(|value| value.abs() < 0.5 * SCPI_INFINITY)
        };
        let least = within().fold(f64::NAN, f64::min);
        let most = within().fold(f64::NAN, f64::max);
        for (index, value) in self.values.iter_mut().enumerate() {
            if is_beyond(*value) {
                *value = if *value < 0.0 { least } else { most };
                self.over_range.push(index);
            }
        }
    }

    /// The rate that a unit such as mm/ms² implies, where the file gives no unit of time: a model
    /// has one unit of time for everything.
    pub(crate) fn rate_implied_by(&self, unit: &str) -> Option<f64> {
        /// Hz. A table that is this fast in seconds is usable as it stands.
        const USABLE_RATE: f64 = 800.0;
        let stated_rate = self.timing()?.rate;
        let is_open = match self.time_unit {
            TimeUnit::Stated => false,
            TimeUnit::Assumed => stated_rate < USABLE_RATE,
            TimeUnit::OfModel => true,
        };
        let words = unit.split(|c: char| !c.is_alphabetic()).skip(1);
        let mut sizes = words.filter_map(|word| Unit::recognize(word)?.size_as(Kind::Time));
        let size = sizes.find(|size| is_open && *size < 1.0)?;
        Some(stated_rate / size)
    }

    pub(crate) fn already_filtered(&self) -> Option<Warning> {
        let message = format!(
            "The file says that {} is already filtered ({}); filtering it again lowers its peaks further. Export it unfiltered.",
            quoted(&self.name),
            self.sensing.filtered.as_ref()?
        );
        Some(Warning::new(Code::AlreadyFiltered, message))
    }

    /// Says which channel an error is about, and which file holds it.
    pub(crate) fn blame(&self, error: Error) -> Error {
        let error = error.at(format!("channel {}", quoted(&self.name)));
        self.file
            .iter()
            .fold(error, |error, file| error.in_file(file))
    }

    /// The line or sample of the file that holds a moment of a trace with this grid and time scale.
    pub(crate) fn place_of(&self, grid: Grid, time_scale: f64, time: f64) -> String {
        self.lines.place(match &self.clock {
            Clock::Stamped { times, .. } => {
                times.partition_point(|stamp| stamp * time_scale < time - 1e-9)
            }
            _ => grid.index(time).round() as usize,
        })
    }

    pub(crate) fn trace(&self, given_rate: Option<f64>) -> Result<Trace> {
        let (grid, values, warning) = match (&self.clock, given_rate) {
            (Clock::Even(grid), _) => (*grid, self.values.clone(), None),
            (
                Clock::Stamped {
                    times,
                    grid,
                    gapped: true,
                },
                _,
            ) => (*grid, grid::spread(times, &self.values, *grid), None),
            (Clock::Stamped { times, grid, .. }, _) => {
                let message = format!(
                    "The time steps are uneven, so the samples were interpolated onto an even step of {}.",
                    in_ms(1.0 / grid.rate)
                );
                (
                    *grid,
                    grid::resample(times, &self.values, *grid),
                    Some(Warning::new(Code::Resampled, message)),
                )
            }
            (Clock::Unknown, Some(rate)) => (Grid { start: 0.0, rate }, self.values.clone(), None),
            (Clock::Repeating { error, .. }, None) => return Err(error.clone()),
            (Clock::Repeating { first, last, .. }, Some(rate)) => {
                /// Stamps are rounded, and a logger's clock drifts, but by less than this share.
                const AGREEMENT: f64 = 0.02;
                let of_stamps = self.values.len() as f64 / (last - first);
                let message = format!(
                    "The time stamps suggest about {} Hz, and the given rate was used. Check it.",
                    significant(of_stamps, 3)
                );
                let warning = ((of_stamps / rate - 1.0).abs() > AGREEMENT)
                    .then(|| Warning::doubtful(Code::UnitOverridden, message));
                (
                    Grid {
                        start: *first,
                        rate,
                    },
                    self.values.clone(),
                    warning,
                )
            }
            (Clock::Unknown, None) => {
                self.stated
                    .rate
                    .settled("sample rate", Remedy::GiveSampleRate)?;
                return Err(Error::new(
                    "the file has no time column and states no sample rate",
                    Remedy::GiveSampleRate,
                ));
            }
        };
        let time_of = |index: &usize| match &self.clock {
            Clock::Stamped { times, .. } => times[*index],
            _ => grid.time(*index as f64),
        };
        let mut trace = Trace {
            grid,
            values,
            warnings: warning.into_iter().collect(),
            time_scale: 1.0,
            over_range: self.over_range.iter().map(time_of).collect(),
        };
        if let (Some(given), Some(stated)) = (given_rate, self.timing()) {
            trace.reconcile(stated.rate, given)?;
        }
        Ok(trace)
    }
}

impl Trace {
    /// A given rate may correct the unit of the file's times. Any other conflict is for the user to settle.
    fn reconcile(&mut self, stated_rate: f64, given: f64) -> Result<()> {
        const AGREEMENT: f64 = 0.005;
        let own_text = significant(stated_rate, 6);
        let given_text = significant(given, 6);
        let scale = [1.0, 1e-3, 1e-6, 1e-9, 1e3, 1e6]
            .into_iter()
            .find(|scale| (stated_rate / scale / given - 1.0).abs() < AGREEMENT);
        let scale = scale.ok_or_else(|| {
            Error::new(
                format!("the file's times give a sample rate of {own_text} Hz, but {given_text} Hz was given"),
                "Leave the given rate out, or correct it",
            )
        })?;
        if scale != 1.0 {
            let message = format!(
                "The file's times give {own_text} Hz; they were rescaled to the given {given_text} Hz. Correct the unit of the time column."
            );
            self.warnings
                .push(Warning::new(Code::UnitOverridden, message));
        }
        let rate = if self.grid.rate == stated_rate {
            given
        } else {
            self.grid.rate / scale
        };
        self.grid = Grid {
            start: self.grid.start * scale,
            rate,
        };
        for time in &mut self.over_range {
            *time *= scale;
        }
        self.time_scale = scale;
        Ok(())
    }
}
