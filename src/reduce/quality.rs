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
/// Steps of the converter in the height of the pulse. With fewer, a peak repeats by chance more often.
const COARSE_STEPS: f64 = 500.0;
const VERY_COARSE_STEPS: f64 = 150.0;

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
    let clip = marked_as_over_range(signal, impact).or_else(|| {
        let values = &signal.values()[impact.clone()];
        let rails = [largest(values), smallest(values)];
        let reach = (rails[0] - offset).max(offset - rails[1]);
        rails
            .into_iter()
            .filter(|rail| (rail - offset).abs() > 0.5 * reach)
            .find_map(|rail| cut_off_at(signal, impact, rail, reach))
    })?;
    let message = format!(
        "The signal is cut off at {} for {}, from {} s, so forces and energy read low. Use a channel with a wider range.",
        in_g(signal.values()[clip.first]),
        in_ms(clip.samples as f64 / signal.grid().rate),
        fixed(signal.grid().time(clip.first as f64), 4)
    );
    Some(Warning::new(Code::Clipped, message))
}

struct Clipping {
    /// The index of its first sample.
    first: usize,
    samples: usize,
}

fn marked_as_over_range(signal: &Signal, impact: &Range<usize>) -> Option<Clipping> {
    let times = signal.trace.over_range.iter();
    let indices = times.map(|time| signal.grid().index(*time).round() as usize);
    let mut inside = indices.filter(|index| impact.contains(index));
    Some(Clipping {
        first: inside.next()?,
        samples: 1 + inside.count(),
    })
}

/// `rail` is the highest or the lowest value of the impact, and `reach` the height of the pulse.
fn cut_off_at(signal: &Signal, impact: &Range<usize>, rail: f64, reach: f64) -> Option<Clipping> {
    let values = &signal.values()[impact.clone()];
    let at_rail = runs(values, |value| value == rail);
    let samples: usize = at_rail.iter().map(Range::len).sum();
    if samples < 3 {
        return None;
    }
    let step = resolution(values);
    // Noise alone can repeat a peak value three or four times at a high rate, and more in coarse steps.
    let for_coarse_steps = match reach / step {
        steps if steps < VERY_COARSE_STEPS => 3,
        steps if steps < COARSE_STEPS => 1,
        _ => 0,
    };
    let shortest = signal.grid().samples(0.001).clamp(3, 5) + for_coarse_steps;
    // Rounding also flattens a smooth peak, but then the signal comes up to it gently.
    let is_cut_off = |run: &Range<usize>| {
        let before = run.start.checked_sub(run.len().div_ceil(2));
        let beside = before.into_iter().chain([run.end + run.len() / 2]);
        let mut beside = beside.filter_map(|index| values.get(index));
        run.len() >= shortest && beside.any(|value| (value - rail).abs() > 8.0 * step)
    };
    let is_just_under = |value: &&f64| **value != rail && (*value - rail).abs() < 10.0 * step;
    let just_under = values.iter().filter(is_just_under).count();
    let keeps_returning = at_rail.len() >= 3 && samples >= 5 && samples > just_under;
    if keeps_returning || at_rail.iter().any(is_cut_off) {
        Some(Clipping {
            first: impact.start + at_rail[0].start,
            samples,
        })
    } else {
        None
    }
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
