//! Checks on the raw samples of the impact: gaps, clipping and flat-lined stretches.

use std::ops::Range;

use super::signal::Signal;
use crate::error::{Error, Result};
use crate::ingest::Channel;
use crate::signal::gaps::runs;
use crate::signal::stats::{largest, smallest};
use crate::text::count;
use crate::text::number::fixed;
use crate::units::{in_g, in_ms};
use crate::warning::{Code, Warning};

/// The longest gap in an impact that may be bridged, s.
const LONGEST_GAP: f64 = 0.002;
const SHORTEST_FLAT_LINE: f64 = 0.002;

pub fn gaps(signal: &Signal, channel: &Channel, impact: &Range<usize>) -> Result<Option<Warning>> {
    let inside: Vec<&Range<usize>> = signal
        .gaps
        .iter()
        .filter(|gap| gap.start < impact.end && gap.end > impact.start)
        .collect();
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

/// The step of the converter, or of the rounding in the file.
fn resolution(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|step| *step > 0.0)
        .fold(f64::INFINITY, f64::min)
}

pub fn clipping(signal: &Signal, impact: &Range<usize>, offset: f64) -> Option<Warning> {
    let values = &signal.values()[impact.clone()];
    // Noise alone can repeat a peak value three or four times at a high rate.
    let shortest = signal.grid().samples(0.001).clamp(3, 5);
    let reach = (largest(values) - offset).max(offset - smallest(values));
    [largest(values), smallest(values)].into_iter().filter(|rail| (rail - offset).abs() > 0.5 * reach).find_map(|rail| {
        let at_rail = runs(values, |value| value == rail);
        let total: usize = at_rail.iter().map(Range::len).sum();
        if total < 3 {
            return None;
        }
        let step = resolution(values);
        // Rounding also flattens a smooth peak, but then the signal comes up to it gently.
        let is_cut_off = |run: &Range<usize>| {
            let beside = [run.start.checked_sub(run.len().div_ceil(2)), Some(run.end + run.len() / 2)];
            // Coarse steps repeat a value by chance more often.
            let shortest = shortest + usize::from(step > reach / 500.0);
            run.len() >= shortest && beside.iter().flatten().filter_map(|index| values.get(*index)).any(|value| (value - rail).abs() > 8.0 * step)
        };
        let just_under = values.iter().filter(|value| **value != rail && (*value - rail).abs() < 10.0 * step).count();
        if at_rail.iter().any(is_cut_off) || (at_rail.len() >= 3 && total >= 5 && total > just_under) { let message = format!(
                "The signal is cut off at {} for {}, from {} s, so forces and energy read low. Use a channel with a wider range.",
                in_g(rail),
                in_ms(total as f64 / signal.grid().rate),
                fixed(signal.grid().time((impact.start + at_rail[0].start) as f64), 4)
            ); Some(
            Warning::new(Code::Clipped, message)) } else { None }
    })
}

/// A stretch that repeats one value where a live sensor would have moved. `noise` is the baseline's.
pub fn flat_line(signal: &Signal, impact: &Range<usize>, noise: f64) -> Option<Warning> {
    let values = &signal.values()[impact.clone()];
    let steps: Vec<f64> = values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect();
    let shortest = signal.grid().samples(SHORTEST_FLAT_LINE).max(8) - 1;
    let low = smallest(values);
    let high = largest(values);
    let flat = runs(&steps, |step| step == 0.0)
        .into_iter()
        .filter(|run| run.len() >= shortest)
        .find(|run| {
            let step = resolution(values);
            let jumps_out = steps
                .get(run.end..run.end + 2)
                .is_some_and(|out| out[0] > 5.0 * out[1].max(step));
            let is_rail = values[run.start].abs() == high.abs().max(low.abs());
            !is_rail && (noise > 3.0 * step || jumps_out)
        })?;
    let message = format!(
        "The signal is stuck at {} for {}, from {} s, in the middle of the impact. Check the sensor's cable, and prefer another recorder.",
        in_g(values[flat.start]),
        in_ms((flat.len() + 1) as f64 / signal.grid().rate),
        fixed(signal.grid().time((impact.start + flat.start) as f64), 4)
    );
    Some(Warning::new(Code::Dropout, message))
}
