//! A signal that reached the end of its range: where, and how much of the result was lost.

use std::ops::Range;

use super::reduced::Reduced;
use crate::error::Result;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Cause;
use crate::signal::gaps::runs;
use crate::signal::stats::{deviation, largest, median, resolution, smallest};
use crate::standing::{MATERIAL, Standing};
use crate::text::number::fixed;
use crate::units::{in_g, in_ms};
use crate::warning::{Code, Warning};

/// Steps of the converter in the height of the pulse. With fewer, a peak repeats by chance more often.
const COARSE_STEPS: f64 = 500.0;
const VERY_COARSE_STEPS: f64 = 150.0;
/// Half its own length from a flat top, a smooth peak has fallen 4 times the top's thickness. A
/// fall of this many times is a corner.
const CORNER: f64 = 8.0;
/// The thicknesses that are tried for a noisy flat top, in standard deviations of the baseline.
const THICKNESSES: [f64; 4] = [0.5, 1.0, 2.0, 4.0];
/// A clipped top has under this share of the noise of the baseline's quietest part.
const QUIETER: f64 = 0.75;
/// The lost peaks are estimated to within this factor, either way.
const ESTIMATE_FACTOR: f64 = 2.0;
/// s. The slopes beside a flat top are taken over this long, at most.
const SLOPE_TIME: f64 = 0.001;

/// The samples at the end of the range.
pub struct Clipping {
    runs: Vec<Range<usize>>,
}

/// For a caller that does not integrate. `offset` is the signal's level at rest.
pub fn clipping(signal: &Signal, impact: &Range<usize>, offset: f64) -> Option<Warning> {
    let message = Clipping::find(signal, impact, offset, &[])?.evidence(signal);
    Some(Warning::new(
        Code::Clipped,
        format!("{message}. Use a channel with a wider range."),
    ))
}

impl Clipping {
    /// `baseline` holds the samples before contact, by whose noise a noisy flat top is told.
    pub fn find(
        signal: &Signal,
        impact: &Range<usize>,
        offset: f64,
        baseline: &[f64],
    ) -> Option<Self> {
        let mut runs = marked_as_over_range(signal, impact);
        if runs.is_empty() {
            let values = &signal.values()[impact.clone()];
            let rails = [largest(values), smallest(values)];
            let height = (rails[0] - offset).max(offset - rails[1]);
            let millisecond = signal.grid().samples(0.001);
            let at_rail = |rail: f64| {
                cut_off_at(values, rail, height, deviation(baseline), millisecond)
                    .or_else(|| noisy_top(signal.values(), impact, rail, baseline, millisecond))
            };
            let rails = rails
                .into_iter()
                .filter(|rail| (rail - offset).abs() > 0.5 * height);
            runs = rails.filter_map(at_rail).flatten().collect();
        }
        for run in &mut runs {
            *run = impact.start + run.start..impact.start + run.end;
        }
        (!runs.is_empty()).then_some(Self { runs })
    }

    fn evidence(&self, signal: &Signal) -> String {
        let first = self.runs[0].start;
        let samples: usize = self.runs.iter().map(Range::len).sum();
        format!(
            "The signal is cut off at {} for {}, from {} s, so forces and energy read low",
            in_g(signal.values()[first]),
            in_ms(samples as f64 / signal.grid().rate),
            fixed(signal.grid().time(first as f64), 4)
        )
    }

    /// Puts a parabola on each flat top, from the slopes beside it, and judges by what that changes.
    pub fn judge(&self, test: &mut Reduced) -> Result<()> {
        let pulse = &test.motion.pulse;
        let mut lost = vec![0.0; pulse.raw.len()];
        for run in &self.runs {
            let run = pulse.places_of(&test.signal, run);
            let peak = lost_peak(&pulse.raw, &run, pulse.grid.samples(SLOPE_TIME));
            for (step, place) in run.clone().enumerate() {
                let along = (step as f64 + 0.5) / run.len() as f64;
                lost[place] = 4.0 * peak * along * (1.0 - along);
            }
        }
        let likely = test.effect_of(&test.with_pulse(&pulse.plus(&lost)?));
        let most: Vec<f64> = lost.iter().map(|value| ESTIMATE_FACTOR * value).collect();
        let highest = test.with_pulse(&pulse.plus(&most)?);
        let peak_change = largest(&highest.force_n) / largest(&test.motion.curves.force_n) - 1.0;
        let standing = if likely.size() > ESTIMATE_FACTOR * MATERIAL {
            Standing::Invalid
        } else {
            Standing::of_difference(test.effect_of(&highest).size().max(peak_change))
        };
        let message = format!(
            "{}. Restoring the peaks from their slopes {likely}. Use a channel with a wider range, or another recorder.",
            self.evidence(&test.signal)
        );
        test.reach(Cause::Samples, &highest);
        test.warn(Warning::new(Code::Clipped, message).making(standing));
        Ok(())
    }
}

/// The height of a parabola that carries on the slopes at both ends of a run. It is taken to be no
/// more than the range itself, since a long run hides a plateau.
fn lost_peak(values: &[f64], run: &Range<usize>, most_steps: usize) -> f64 {
    let Some(rail) = values.get(run.start) else {
        return 0.0;
    };
    let steps = run.len().div_ceil(4).clamp(1, most_steps.max(1));
    let beside = [
        run.start.saturating_sub(steps),
        (run.end + steps).min(values.len()) - 1,
    ];
    let fall = beside.map(|place| (rail - values[place]).abs());
    let slope = 0.5 * (fall[0] + fall[1]) / (steps as f64 - 0.5);
    (slope * run.len() as f64 / 4.0)
        .min(rail.abs())
        .copysign(*rail)
}

/// The runs are counted from the start of the impact, here and below.
fn marked_as_over_range(signal: &Signal, impact: &Range<usize>) -> Vec<Range<usize>> {
    let times = signal.trace.over_range.iter();
    let indices = times.map(|time| signal.grid().index(*time).round() as usize);
    let inside: Vec<usize> = indices.filter(|index| impact.contains(index)).collect();
    inside
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| run[0] - impact.start..run[0] - impact.start + run.len())
        .collect()
}

/// How far the signal is from the rail, half a run's length to each side of it.
fn falls_beside(values: &[f64], run: &Range<usize>, rail: f64) -> [f64; 2] {
    let places = [
        run.start.checked_sub(run.len().div_ceil(2)),
        Some(run.end + run.len() / 2),
    ];
    places.map(|place| {
        place
            .and_then(|place| values.get(place))
            .map_or(0.0, |value| (value - rail).abs())
    })
}

/// The converter's own limit repeats one value. `height` is that of the pulse, and `noise` the baseline's.
fn cut_off_at(
    values: &[f64],
    rail: f64,
    height: f64,
    noise: f64,
    millisecond: usize,
) -> Option<Vec<Range<usize>>> {
    let at_rail = runs(values, |value| value == rail);
    let samples: usize = at_rail.iter().map(Range::len).sum();
    if samples < 3 {
        return None;
    }
    let step = resolution(values);
    // Noise alone can repeat a peak value three or four times at a high rate, and more in coarse steps.
    let for_coarse_steps = match height / step {
        steps if steps < VERY_COARSE_STEPS => 3,
        steps if steps < COARSE_STEPS => 1,
        _ => 0,
    };
    let shortest = millisecond.clamp(3, 5) + for_coarse_steps;
    let has_corner = |run: &Range<usize>| {
        run.len() >= shortest && largest(&falls_beside(values, run, rail)) > CORNER * step
    };
    let is_just_under = |value: &&f64| **value != rail && (*value - rail).abs() < 10.0 * step;
    let just_under = values.iter().filter(is_just_under).count();
    let keeps_returning = at_rail.len() >= 3 && samples >= 5 && samples > just_under;
    // A long top has the whole pulse for its flanks. A live sensor would have kept its noise there.
    let is_cut_plateau = |run: &Range<usize>| {
        run.len() >= shortest.max(2 * millisecond)
            && (noise > 3.0 * step || is_cut_arch(values, run))
    };
    (keeps_returning
        || at_rail
            .iter()
            .any(|run| has_corner(run) || is_cut_plateau(run)))
    .then_some(at_rail)
}

/// A computed record has no noise. A pulse that was drawn with a plateau has straight flanks, or
/// ones that round into it. Those of a cut arch bend towards the top, and still end in a corner.
fn is_cut_arch(values: &[f64], top: &Range<usize>) -> bool {
    /// The slope of a flank's upper third, as a share of that of its middle third.
    const BENDS_AND_ENDS_STEEP: Range<f64> = 0.5..0.99;
    let bends = |flank: Vec<f64>| {
        let third = flank.len() / 3;
        third >= 3
            && BENDS_AND_ENDS_STEEP
                .contains(&((flank[0] - flank[third]) / (flank[third] - flank[2 * third])))
    };
    bends(values[..top.start].iter().rev().copied().collect()) && bends(values[top.end..].to_vec())
}

/// A sensor at its limit passes no vibration, though the recorder adds its hiss. So the top lies
/// between two corners, and is quieter than the baseline ever is, or keeps coming back.
fn noisy_top(
    record: &[f64],
    impact: &Range<usize>,
    rail: f64,
    baseline: &[f64],
    millisecond: usize,
) -> Option<Vec<Range<usize>>> {
    let noise = deviation(baseline);
    let shortest = millisecond.max(8);
    let is_quiet = |top: &[f64]| {
        let inner = &top[top.len() / 8..top.len() - top.len() / 8];
        let length = inner.len().min(5 * shortest);
        let noises = |values: &[f64]| Vec::from_iter(values.chunks_exact(length).map(deviation));
        baseline.len() >= 4 * length
            && median(&noises(inner)) < QUIETER * smallest(&noises(baseline))
    };
    let mut thicknesses = THICKNESSES
        .map(|share| share * noise)
        .into_iter()
        .filter(|_| noise > 0.0);
    thicknesses.find_map(|thickness| {
        let at_rail = runs(&record[impact.clone()], |value| {
            (value - rail).abs() <= thickness
        });
        let in_record = at_rail
            .iter()
            .map(|run| impact.start + run.start..impact.start + run.end);
        let flat_tops: Vec<Range<usize>> = in_record
            .filter(|run| {
                run.len() >= shortest
                    && smallest(&falls_beside(record, run, rail)) > CORNER * thickness
            })
            .collect();
        let is_clipped =
            flat_tops.len() >= 3 || flat_tops.iter().any(|run| is_quiet(&record[run.clone()]));
        is_clipped.then_some(at_rail)
    })
}
