//! A recording's channels after a J211 filter, as one table.

use rayon::prelude::*;

use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Recording, Trace};
use crate::signal::cfc::Cfc;
use crate::signal::gaps;
use crate::signal::grid::Grid;
use crate::signal::integrate::at_index;
use crate::text::csv_out::{self, NumberColumn};
use crate::text::{count, quoted};
use crate::warning::{Code, Warning};

/// A shared time column this many times as long as the longest channel would be mostly empty.
const MOST_STRETCH: f64 = 100.0;
const DIGITS: i32 = 12;

pub struct Filtered<'a> {
    pub channels: Vec<FilteredChannel<'a>>,
    pub csv: Vec<u8>,
    pub warnings: Vec<Warning>,
}

pub struct FilteredChannel<'a> {
    pub channel: &'a Channel,
    pub trace: Trace,
}

/// With no names, every channel is filtered.
pub fn filter<'a>(
    recording: &'a Recording,
    names: &[String],
    class: f64,
    given_rate: Option<f64>,
) -> Result<Filtered<'a>> {
    let chosen: Vec<&Channel> = if names.is_empty() {
        recording.channels.iter().collect()
    } else {
        names
            .iter()
            .map(|name| recording.channel(name))
            .collect::<Result<_>>()?
    };
    let outcomes: Vec<Result<FilteredChannel<'_>>> = chosen
        .par_iter()
        .map(|channel| {
            FilteredChannel::of(channel, class, given_rate).map_err(|error| channel.blame(error))
        })
        .collect();
    let channels = outcomes.into_iter().collect::<Result<Vec<_>>>()?;

    let mut warnings = recording.warnings.clone();
    for channel in &channels {
        warnings.extend(channel.trace.warnings.iter().cloned());
    }
    warnings.dedup();

    let (grid, rows) = shared_clock(&channels)?;
    // Rounded to picoseconds, so that 0.3 is not written as 0.30000000000000004.
    let times: Vec<f64> = (0..rows)
        .map(|row| (grid.time(row as f64) * 1e12).round() / 1e12)
        .collect();
    let values: Vec<Vec<f64>> = channels
        .iter()
        .map(|channel| channel.on(grid, rows, &mut warnings))
        .collect();
    let label = if recording.simulated {
        " (simulated)"
    } else {
        ""
    };
    let mut columns = vec![NumberColumn::new("time [s]", &times)];
    for (FilteredChannel { channel, .. }, values) in channels.iter().zip(&values) {
        let mut header = format!("{}{label} CFC {class}", channel.name);
        if let Some(unit) = &channel.unit {
            header += &format!(" [{unit}]");
        }
        columns.push(NumberColumn::new(header, values));
    }
    Ok(Filtered {
        csv: csv_out::columns(&columns, DIGITS),
        channels,
        warnings,
    })
}

impl<'a> FilteredChannel<'a> {
    /// Missing samples are bridged for the filter's sake, and then left empty again.
    fn of(channel: &'a Channel, class: f64, given_rate: Option<f64>) -> Result<Self> {
        let mut trace = channel.trace(given_rate)?;
        let filter = Cfc::new(class, trace.grid.rate)?;
        let present = gaps::present(&trace.values);
        let values = &mut trace.values[present];
        let missing = gaps::bridge(values);
        filter.apply_in_place(values);
        for gap in &missing {
            values[gap.clone()].fill(f64::NAN);
        }

        trace.warnings.extend(channel.warnings.iter().cloned());
        trace.warnings.extend(filter.low_rate_warning());
        trace.warnings.extend(channel.already_filtered());
        if !missing.is_empty() {
            let message = format!(
                "{} has {} of missing samples, which stay empty; the values beside them are less sure.",
                quoted(&channel.name),
                count(missing.len(), "gap")
            );
            trace.warnings.push(Warning::new(Code::Dropout, message));
        }
        Ok(Self { channel, trace })
    }

    fn last_index(&self) -> f64 {
        self.trace.values.len() as f64 - 1.0
    }

    /// Its values at the times of another clock; NaN outside its own record.
    fn on(&self, grid: Grid, rows: usize, warnings: &mut Vec<Warning>) -> Vec<f64> {
        let mut is_interpolated = false;
        let mut values = Vec::with_capacity(rows);
        for row in 0..rows {
            let index = self.trace.grid.index(grid.time(row as f64));
            is_interpolated |= index.fract() != 0.0;
            if (0.0..=self.last_index()).contains(&index) {
                values.push(at_index(&self.trace.values, index));
            } else {
                values.push(f64::NAN);
            }
        }
        if is_interpolated {
            let message = format!(
                "{} was interpolated onto the time column of the fastest channel.",
                quoted(&self.channel.name)
            );
            warnings.push(Warning::new(Code::Resampled, message));
        }
        values
    }
}

/// The fastest channel's clock, extended over them all, and the number of its rows.
fn shared_clock(channels: &[FilteredChannel<'_>]) -> Result<(Grid, usize)> {
    let mut grid = channels[0].trace.grid;
    let mut start = f64::INFINITY;
    let mut end = f64::NEG_INFINITY;
    let mut longest = 0;
    for channel in channels {
        if channel.trace.grid.rate > grid.rate {
            grid = channel.trace.grid;
        }
        start = start.min(channel.trace.grid.start);
        end = end.max(channel.trace.grid.time(channel.last_index()));
        longest = longest.max(channel.trace.values.len());
    }
    grid.start = grid.time(grid.index(start).ceil());
    let last_row = grid.index(end.max(start));
    if last_row > MOST_STRETCH * longest as f64 {
        return Err(Error::new(
            "its channels are too far apart in time or rate to share a time column",
            Remedy::FilterOneAtATime,
        ));
    }
    Ok((grid, last_row as usize + 1))
}
