//! The clock of a waveform channel, each of whose segments may state its own start and step.

use super::metadata::{Object, WaveformStart};
use crate::error::{Error, Result};
use crate::ingest::channel::{Channel, Clock, Lines};
use crate::signal::grid::Grid;
use crate::text::quoted;
use crate::units::{Kind, Unit};
use crate::warning::{Code, Warning};

/// Steps. Clock stamps are rounded, so only a jump longer than this shows a break.
const STAMP_SLACK: f64 = 1.5;

pub fn set_clock(channel: &mut Channel, object: &Object) -> Result<()> {
    let count = channel.values.len();
    let mut starts: Vec<&WaveformStart> = object
        .starts
        .iter()
        .filter(|own| own.index < count)
        .collect();
    // Some writers state the timing only after the last sample.
    if starts.is_empty() {
        starts.extend(object.starts.last());
    }
    let Some(first) = starts.first() else {
        return Ok(());
    };
    let size = time_unit(object)?;
    // Many writers repeat the first segment's offset in every later one, which then says nothing.
    let mut legs: Vec<Leg> = Vec::new();
    for (place, start) in starts.iter().enumerate() {
        let repeats = place > 0 && start.offset == starts[place - 1].offset;
        let time = match legs.last() {
            Some(leg) if repeats => leg.time_of(start.index),
            _ => start.offset,
        };
        let carries_on = legs.last().is_some_and(|leg| {
            leg.step == start.step && (time - leg.time_of(start.index)).abs() < 0.5 * leg.step
        });
        if !carries_on {
            let index = if place == 0 { 0 } else { start.index };
            legs.push(Leg {
                index,
                time,
                step: start.step,
            });
        }
    }
    if let [only] = &legs[..] {
        channel.clock = Clock::Even(Grid::from_step(only.time * size, only.step * size));
        channel
            .warnings
            .extend(broken_stamps(&channel.name, &starts, first.step * size));
        return Ok(());
    }
    let time_of = |index: usize| {
        let leg = &legs[legs.partition_point(|leg| leg.index <= index) - 1];
        size * leg.time_of(index)
    };
    channel.clock = Clock::from_stamps((0..count).map(time_of).collect(), &Lines::default())
        .map_err(|error| {
            Error::new(
                format!(
                    "its segments do not follow one another ({})",
                    error.place_and_cause()
                ),
                "Save each recording to a file of its own",
            )
        })?;
    Ok(())
}

/// Samples at one step, with no break.
struct Leg {
    index: usize,
    time: f64,
    step: f64,
}

impl Leg {
    fn time_of(&self, index: usize) -> f64 {
        self.time + (index - self.index) as f64 * self.step
    }
}

fn time_unit(object: &Object) -> Result<f64> {
    let label = object.text("wf_xunit_string").unwrap_or("");
    match Unit::recognize(label) {
        None => Ok(1.0),
        Some(unit) => unit.size_as(Kind::Time).ok_or_else(|| {
            Error::new(
                format!(
                    "its steps are in {}, so it is no record in time",
                    quoted(label)
                ),
                "Export the acceleration against time",
            )
        }),
    }
}

/// A program may stamp each segment with the time of writing, so stamps alone make no gap.
fn broken_stamps(name: &str, starts: &[&WaveformStart], step: f64) -> Option<Warning> {
    let is_broken = |pair: &[&WaveformStart]| {
        let elapsed = pair[1].stamp?.since(pair[0].stamp?);
        let recorded = (pair[1].index - pair[0].index) as f64 * step;
        Some(elapsed != 0.0 && (elapsed - recorded).abs() > STAMP_SLACK * step)
    };
    let pair = starts
        .windows(2)
        .find(|pair| is_broken(pair) == Some(true))?;
    let message = format!(
        "By its time stamps {} does not carry on at sample {}, but its segments were joined with no gap. Check that no samples were lost.",
        quoted(name),
        pair[1].index + 1
    );
    Some(Warning::new(Code::Dropout, message))
}
