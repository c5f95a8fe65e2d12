//! Even time grids: recognising one in a column of time stamps, and resampling onto one.

use std::ops::Range;

use super::integrate::interpolate;
use super::stats::{LANES, largest, median, smallest};

/// Stamps this close to a line, as a share of a step, are an even grid.
const JITTER: f64 = 0.02;
/// An uneven step this many times the usual one is a gap in the record.
const GAP_STEPS: f64 = 4.0;
/// A grid may hold this many times the recorded samples; more means that a stamp is wrong.
const MOST_GROWTH: f64 = 64.0;

/// Sample `i` was taken at `start + i / rate` seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub start: f64,
    pub rate: f64,
}

impl Grid {
    pub fn from_step(start: f64, step: f64) -> Self {
        Self {
            start,
            rate: round_within(1.0 / step, 1e-9),
        }
    }

    pub fn time(self, index: f64) -> f64 {
        self.start + index / self.rate
    }

    /// The fractional index of a time, without the rounding error that would miss a sample.
    pub fn index(self, time: f64) -> f64 {
        let index = (time - self.start) * self.rate;
        if (index - index.round()).abs() < 1e-6 {
            index.round()
        } else {
            index
        }
    }

    /// The samples from one time to another, of a record that has `count` of them.
    pub fn between(self, from: f64, to: f64, count: usize) -> Range<usize> {
        let end = ((self.index(to) + 1.0).max(0.0) as usize).min(count);
        (self.index(from).ceil().max(0.0) as usize).min(end)..end
    }

    /// The number of samples in a duration.
    pub fn samples(self, seconds: f64) -> usize {
        (seconds * self.rate).round() as usize
    }
}

/// What a column of time stamps turned out to be.
#[derive(Debug, PartialEq)]
pub enum Spacing {
    /// Even, perhaps after rounding.
    Even(Grid),
    /// Even, with some rows left out.
    Gapped(Grid),
    /// Uneven; the grid is one that loses nothing.
    Uneven(Grid),
    /// The stamp at this index runs backward, repeats or leaps far ahead.
    Broken(usize),
}

/// `times` holds at least two finite values.
pub fn spacing(times: &[f64]) -> Spacing {
    let span = times[times.len() - 1] - times[0];
    let (line, stray) = fit_line(times);
    // The fitted rate is known to about stray/span; a round rate within that is the true one.
    let even = Grid {
        start: if (line.start - times[0]).abs() <= 2.0 * stray {
            times[0]
        } else {
            line.start
        },
        rate: round_within(line.rate, (stray / span).max(1e-9)),
    };
    if line.rate.is_normal() && stray <= JITTER / line.rate {
        return Spacing::Even(even);
    }
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let first_step = |holds: &dyn Fn(f64) -> bool| {
        steps
            .iter()
            .position(|step| holds(*step))
            .map(|index| index + 1)
    };
    if let Some(index) = first_step(&|step| step < 0.0) {
        return Spacing::Broken(index);
    }
    let shortest = smallest(&steps);
    let usual = median(&steps);
    let longest = largest(&steps);
    if longest == 0.0 || !line.rate.is_normal() {
        return Spacing::Broken(1);
    }
    // One odd step among thousands is a lost or repeated row, not rounding.
    let is_usual = |step: f64| (step / usual - 1.0).abs() < JITTER;
    let mostly_usual = steps.iter().filter(|step| !is_usual(**step)).count() * 200 <= steps.len();
    let lost_or_repeated = mostly_usual && (shortest == 0.0 || longest > 1.9 * usual);
    let resolution = resolution(times);
    if !lost_or_repeated && longest - shortest <= 1.5 * resolution && stray <= 0.75 * resolution {
        return Spacing::Even(even);
    }
    if let Some(index) = first_step(&|step| step == 0.0) {
        return Spacing::Broken(index);
    }
    if span > MOST_GROWTH * usual * times.len() as f64 {
        return Spacing::Broken(first_step(&|step| step == longest).unwrap_or(1));
    }
    let whole_steps: f64 = steps.iter().map(|step| (step / usual).round()).sum();
    let gapped = Grid {
        start: times[0],
        rate: round_within(whole_steps / span, 1e-7),
    };
    let off_grid = |time: &f64| (gapped.index(*time) - gapped.index(*time).round()).abs() > JITTER;
    if shortest > 0.9 * usual && !times.iter().any(off_grid) {
        return Spacing::Gapped(gapped);
    }
    Spacing::Uneven(Grid::from_step(times[0], shortest.max(usual / 8.0)))
}

/// Linear interpolation onto `grid`, with NaN wherever the record has a gap.
pub fn resample(times: &[f64], values: &[f64], grid: Grid) -> Vec<f64> {
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let longest_step = GAP_STEPS * median(&steps);
    let last = times[times.len() - 1];
    let sample = |index: usize| {
        let time = grid.time(index as f64).min(last);
        let above = times.partition_point(|stamp| *stamp < time);
        let in_gap = above > 0 && steps[above - 1] > longest_step && times[above] != time;
        if in_gap {
            return f64::NAN;
        }
        interpolate(times, values, time).unwrap_or(f64::NAN)
    };
    (0..=grid.index(last) as usize).map(sample).collect()
}

/// Puts each value in its slot of `grid`, and NaN in the slots of rows that were left out.
pub fn spread(times: &[f64], values: &[f64], grid: Grid) -> Vec<f64> {
    let slot = |time: f64| grid.index(time).round() as usize;
    let mut spread = vec![f64::NAN; slot(times[times.len() - 1]) + 1];
    for (time, value) in times.iter().zip(values) {
        spread[slot(*time)] = *value;
    }
    spread
}

/// The least-squares line through the stamps, and how far the worst of them lies from it.
fn fit_line(times: &[f64]) -> (Grid, f64) {
    let count = times.len() as f64;
    let middle = (count - 1.0) / 2.0;
    let mut sums = [0.0; LANES];
    let mut moments = [0.0; LANES];
    deal(times, |lane, place, time| {
        sums[lane] += time;
        moments[lane] += place * time;
    });
    let centre = sums.iter().sum::<f64>() / count;
    let step = moments.iter().sum::<f64>() / (count * (count * count - 1.0) / 12.0);
    let mut strays = [0.0; LANES];
    deal(times, |lane, place, time| {
        let deviation = (time - centre - place * step).abs();
        strays[lane] = if deviation > strays[lane] {
            deviation
        } else {
            strays[lane]
        };
    });
    let stray = largest(&strays);
    (
        Grid {
            start: times[0] + centre - middle * step,
            rate: 1.0 / step,
        },
        stray,
    )
}

/// Deals the stamps out to the lanes, each as its place from the middle and its time from the first.
#[inline(always)]
fn deal(times: &[f64], mut take: impl FnMut(usize, f64, f64)) {
    let (groups, rest) = times.as_chunks::<LANES>();
    let mut place = -(times.len() as f64 - 1.0) / 2.0;
    for group in groups {
        for (lane, time) in group.iter().enumerate() {
            take(lane, place + lane as f64, time - times[0]);
        }
        place += LANES as f64;
    }
    for (lane, time) in rest.iter().enumerate() {
        take(lane, place + lane as f64, time - times[0]);
    }
}

/// The coarsest step to which the stamps were rounded: in decimals, significant digits or an `f32`.
fn resolution(times: &[f64]) -> f64 {
    let size = times[0].abs().max(times[times.len() - 1].abs());
    let all_multiples = |times: &[f64], unit: f64| {
        times
            .iter()
            .all(|time| (time - (time / unit).round() * unit).abs() <= unit * 1e-4 + size * 4e-16)
    };
    // Stamps with a fixed count of significant digits are coarsest in their highest decade.
    let decade = 10f64.powf(size.log10().floor());
    let highest: Vec<f64> = times
        .iter()
        .copied()
        .filter(|time| time.abs() >= decade)
        .collect();
    let judged = if highest.len() >= 50 { &highest } else { times };
    let decimal = (0..=9)
        .map(|places| 10f64.powi(-places))
        .find(|unit| all_multiples(judged, *unit));
    let single = times
        .iter()
        .all(|time| (f64::from(*time as f32) - time).abs() <= size * 1e-9);
    decimal.unwrap_or(0.0).max(if single {
        size * f64::from(f32::EPSILON)
    } else {
        0.0
    })
}

/// The number with the fewest significant digits within a relative `tolerance` of `value`.
fn round_within(value: f64, tolerance: f64) -> f64 {
    let rounded = (0..12).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
    rounded
        .into_iter()
        .find(|round| (round / value - 1.0).abs() <= tolerance)
        .unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stamps(rate: f64, count: usize, places: usize) -> Vec<f64> {
        (0..count)
            .map(|i| format!("{:.places$}", i as f64 / rate).parse().unwrap())
            .collect()
    }

    #[test]
    fn rounded_stamps_are_an_even_grid() {
        for (rate, places) in [
            (10_000.0, 4),
            (3200.0, 4),
            (12_800.0, 5),
            (12_500.0, 4),
            (10_000.0, 3),
        ] {
            assert_eq!(
                spacing(&stamps(rate, 5000, places)),
                Spacing::Even(Grid { start: 0.0, rate }),
                "{rate}"
            );
        }
        let single: Vec<f64> = (0..5000)
            .map(|i| f64::from((100.0 + i as f64 / 1e4) as f32))
            .collect();
        assert_eq!(
            spacing(&single),
            Spacing::Even(Grid {
                start: 100.0,
                rate: 1e4
            })
        );
    }

    #[test]
    fn alternating_steps_are_uneven_and_resample_exactly_on_a_line() {
        let times: Vec<f64> = (0..1000).map(|i| (i * 10 - i % 2) as f64 * 1e-5).collect();
        let Spacing::Uneven(grid) = spacing(&times) else {
            panic!()
        };
        assert!((1.0 / grid.rate - 9e-5).abs() < 1e-12);
        let resampled = resample(&times, &times, grid);
        assert!(
            resampled
                .iter()
                .enumerate()
                .all(|(i, value)| (value - i as f64 * 9e-5).abs() < 1e-9)
        );
    }

    #[test]
    fn lost_rows_become_missing_samples() {
        for lost in [1, 30] {
            let mut times = stamps(10_000.0, 2000, 4);
            times.drain(1000..1000 + lost);
            let Spacing::Gapped(grid) = spacing(&times) else {
                panic!()
            };
            let values = spread(&times, &times, grid);
            assert_eq!(
                (
                    values.len(),
                    values.iter().filter(|value| value.is_nan()).count()
                ),
                (2000, lost)
            );
        }
    }

    #[test]
    fn backward_repeated_and_leaping_stamps_are_broken() {
        assert_eq!(spacing(&[0.0, 0.0001, 0.0, 0.0003]), Spacing::Broken(2));
        assert_eq!(
            spacing(&[0.0, 0.0001, 0.0002, 0.0003, 9e9]),
            Spacing::Broken(4)
        );
        let mut times = stamps(10_000.0, 2000, 4);
        times.insert(1000, times[1000]);
        assert_eq!(spacing(&times), Spacing::Broken(1001));
    }
}
