//! Samples that were not measured: missing, or stuck at one value.

use std::ops::Range;

use super::reduced::Reduced;
use crate::error::{Error, Result};
use crate::ingest::Channel;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Cause;
use crate::signal::gaps::runs;
use crate::signal::stats::{deviation, largest, resolution, smallest};
use crate::standing::{MATERIAL, Standing};
use crate::text::count;
use crate::text::number::fixed;
use crate::units::{in_g, in_ms};
use crate::warning::{Code, Warning};

/// The longest gap in an impact that may be bridged, s.
const LONGEST_GAP: f64 = 0.002;
const SHORTEST_FLAT_LINE: f64 = 0.002;
/// s. What a dropout may hide is judged by the swings of the signal this long to each side.
const SURROUND: f64 = 0.003;

fn gaps_in(signal: &Signal, impact: &Range<usize>) -> Vec<Range<usize>> {
    let touches = |gap: &&Range<usize>| gap.start < impact.end && gap.end > impact.start;
    signal.gaps.iter().filter(touches).cloned().collect()
}

/// A gap that is too long to bridge is an error.
pub fn gaps(signal: &Signal, channel: &Channel, impact: &Range<usize>) -> Result<Option<Warning>> {
    let inside = gaps_in(signal, impact);
    let Some(longest) = inside.iter().max_by_key(|gap| gap.len()) else {
        return Ok(None);
    };
    let length = longest.len() as f64 / signal.grid().rate;
    let place = signal.place(channel, longest.start);
    if length > LONGEST_GAP * (1.0 + 1e-9) {
        return Err(Error::new(
            format!(
                "{} of samples are missing during the impact, and no more than 2 ms can be bridged",
                in_ms(length)
            ),
            "Export the record again, use another recorder, or give an end time before the gap",
        )
        .at(place));
    }
    let message = format!(
        "The impact has {} of missing samples, bridged by straight lines; the longest is {}, at {place}. Export the record again if you can.",
        count(inside.len(), "gap"),
        in_ms(length)
    );
    Ok(Some(Warning::new(Code::Dropout, message)))
}

pub fn judge_gaps(test: &mut Reduced, channel: &Channel, impact: &Range<usize>) -> Result<()> {
    match gaps(&test.signal, channel, impact) {
        Ok(None) => {}
        Ok(Some(warning)) => {
            let change = reach_what_is_hidden(test, &gaps_in(&test.signal, impact))?;
            test.warn(warning.making(Standing::of_difference(change)));
        }
        Err(error) => {
            let message = format!("At {error}");
            test.warn(Warning::new(Code::Dropout, message).making(Standing::Invalid));
        }
    }
    Ok(())
}

/// The other reading of a dropout is a straight line across it, raised by the swings beside it.
/// Gives the share by which that changes the results.
fn reach_what_is_hidden(test: &mut Reduced, dropouts: &[Range<usize>]) -> Result<f64> {
    let pulse = &test.motion.pulse;
    let raw = &pulse.raw;
    let surround = pulse.grid.samples(SURROUND);
    let mut extra = vec![0.0; raw.len()];
    for dropout in dropouts {
        let run = pulse.places_of(&test.signal, dropout);
        let [first, last] = [run.start.saturating_sub(1), run.end.min(raw.len() - 1)];
        let before = &raw[first.saturating_sub(surround)..=first];
        let after = &raw[last..(last + surround).min(raw.len())];
        let swing = deviation(before).min(deviation(after));
        for place in run {
            let along = (place - first) as f64 / (last - first).max(1) as f64;
            extra[place] = raw[first] + along * (raw[last] - raw[first]) + swing - raw[place];
        }
    }
    let other = test.with_pulse(&pulse.plus(&extra)?);
    test.reach(Cause::Samples, &other);
    Ok(test.effect_of(&other).size())
}

/// Stretches that repeat one value where a live sensor would have moved. `noise` is the baseline's.
pub fn judge_flat_lines(test: &mut Reduced, impact: &Range<usize>, noise: f64) -> Result<()> {
    let signal = &test.signal;
    let values = &signal.values()[impact.clone()];
    let steps: Vec<f64> = values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect();
    let shortest = signal.grid().samples(SHORTEST_FLAT_LINE).max(8) - 1;
    let mut flat = runs(&steps, |step| step == 0.0);
    flat.retain(|run| run.len() >= shortest);
    if flat.is_empty() {
        return Ok(());
    }
    let step = resolution(values);
    let rail = largest(values).abs().max(smallest(values).abs());
    let is_stuck = |run: &Range<usize>| {
        let jumps_out = steps
            .get(run.end..run.end + 2)
            .is_some_and(|out| out[0] > 5.0 * out[1].max(step));
        values[run.start].abs() != rail && (noise > 3.0 * step || jumps_out)
    };
    let in_record = |run: Range<usize>| impact.start + run.start..impact.start + run.end + 1;
    let stuck: Vec<Range<usize>> = flat.into_iter().filter(is_stuck).map(in_record).collect();
    let Some(first) = stuck.first() else {
        return Ok(());
    };
    let duration = stuck.iter().map(Range::len).sum::<usize>() as f64 / signal.grid().rate;
    let message = format!(
        "The signal is stuck at {} for {}, from {} s, in the middle of the impact. Check the sensor's cable, and prefer another recorder.",
        in_g(signal.values()[first.start]),
        in_ms(duration),
        fixed(signal.grid().time(first.start as f64), 4)
    );
    // Like a gap of that length, it may hide anything.
    let standing = match reach_what_is_hidden(test, &stuck)? {
        change if change > 2.0 * MATERIAL => Standing::Invalid,
        _ => Standing::Doubtful,
    };
    test.warn(Warning::new(Code::Dropout, message).making(standing));
    Ok(())
}
