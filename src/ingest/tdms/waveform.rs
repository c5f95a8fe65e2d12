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
        .filter(|start| start.index < count)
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
    let lost = lost_by_stamps(&starts, first.step * size);
    let are_gaps = are_gaps(&lost);
    for (place, start) in starts.iter().enumerate() {
        let repeats = place > 0 && start.offset == starts[place - 1].offset;
        let time = match legs.last() {
            Some(leg) if repeats && are_gaps => {
                leg.time_of(start.index) + lost[place - 1].round() * leg.step
            }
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
            .extend(broken_stamps(&channel.name, &starts, &lost));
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

/// For each segment but the first, the steps by which its stamp is later than the samples before
/// it account for. Zero where the stamps say nothing.
fn lost_by_stamps(starts: &[&WaveformStart], step: f64) -> Vec<f64> {
    let lost = |pair: &[&WaveformStart]| {
        let elapsed = pair[1].stamp?.since(pair[0].stamp?);
        let lost = elapsed / step - (pair[1].index - pair[0].index) as f64;
        Some(lost).filter(|lost| elapsed != 0.0 && lost.abs() > STAMP_SLACK)
    };
    starts
        .windows(2)
        .map(|pair| lost(pair).unwrap_or(0.0))
        .collect()
}

/// A program may stamp each segment with the time of writing, which jitters both ways. Stamps
/// of the sample clock never run back, and either fall on whole samples or mostly carry on.
fn are_gaps(lost: &[f64]) -> bool {
    const ROUNDING: f64 = 0.02;
    let are_whole = lost
        .iter()
        .all(|steps| (steps - steps.round()).abs() < ROUNDING);
    let carry_on = lost.iter().filter(|steps| **steps == 0.0).count();
    lost.iter().all(|steps| *steps >= 0.0) && (are_whole || 2 * carry_on > lost.len())
}

fn broken_stamps(name: &str, starts: &[&WaveformStart], lost: &[f64]) -> Option<Warning> {
    let before = lost.iter().position(|steps| *steps != 0.0)?;
    let message = format!(
        "By its time stamps {} does not carry on at sample {}, but they may be the times of writing, so its segments were joined with no gap. Check that no samples were lost.",
        quoted(name),
        starts[before + 1].index + 1
    );
    Some(Warning::doubtful(Code::Dropout, message))
}
