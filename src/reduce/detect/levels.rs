//! The record as levels with steps between them.
//!
//! The steps are found by optimal partitioning of 4-ms means (Jackson et al. 2005; Killick et al.
//! 2012), with one penalty. What stands on those levels for less time than any tow or braking lasts
//! is a pulse: this is the top-hat transform of mathematical morphology (Serra 1982).

use std::ops::Range;

use crate::reduce::record::signal::Signal;
use crate::reduce::sign::Sign;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, mean, smallest};
use crate::units::GRAVITY;

/// s. A mean over this long has lost the frame's ringing, and still shows a post's first push.
pub const BLOCK: f64 = 0.004;
/// Standard errors by which a step must improve the fit.
pub const CLEAR_STEP: f64 = 4.5;
/// s. Towing and braking last longer than this, and a post that is as weak as they are does not.
const LASTING: f64 = 0.26;
/// s. A level that holds this long is no passing swing.
pub const STEADY: f64 = 0.020;
/// m/s². Tyres and a tow cable cannot exceed about 1 g, and free fall is 1 g.
const MOST_ROLLING: f64 = 1.2 * GRAVITY;
/// m/s². Rolling resistance and the slope of the ground change the level by less than this.
pub const LEAST_SHIFT: f64 = 0.15 * GRAVITY;
/// m/s². A weight at rest reads this much more than in free fall; guides add friction.
pub const FREE_FALL: std::ops::RangeInclusive<f64> = 0.85 * GRAVITY..=1.1 * GRAVITY;
/// Share of the peak. A record that ends flat below this has shown the end of its impact.
const FALLEN: f64 = 0.4;

pub struct StepLevels {
    /// Of the blocks' starts.
    pub grid: Grid,
    /// The blocks of each level, in order.
    pub stretches: Vec<Range<usize>>,
    /// The level at each block.
    pub fitted: Vec<f64>,
    /// Of one block's mean.
    pub deviation: f64,
}

impl StepLevels {
    pub fn of(signal: &Signal) -> Self {
        let size = signal.grid().samples(BLOCK).max(1);
        let means: Vec<f64> = signal.values().chunks(size).map(mean).collect();
        let deviation = deviation_of(&means);
        let grid = Grid {
            start: signal.grid().start,
            rate: signal.grid().rate / size as f64,
        };
        let stretches = partition(
            &means,
            (CLEAR_STEP * deviation).powi(2),
            grid.samples(1.5 * LASTING),
        );
        let level = |stretch: &Range<usize>| {
            std::iter::repeat_n(mean(&means[stretch.clone()]), stretch.len())
        };
        Self {
            grid,
            fitted: stretches.iter().flat_map(level).collect(),
            stretches,
            deviation,
        }
    }

    /// What the channel reads while the bogie rolls: its first level, unless the record begins in a jolt or in the impact.
    pub fn at_rest(&self) -> f64 {
        let last = self.fitted[self.fitted.len() - 1];
        let opening = self.fitted.iter().take(self.grid.samples(STEADY)).copied();
        let first = opening
            .min_by(|a, b| (a - last).abs().total_cmp(&(b - last).abs()))
            .unwrap_or(last);
        if first.abs() > last.abs() + 2.0 * MOST_ROLLING {
            last
        } else {
            first
        }
    }

    /// Each level as a deceleration, from the level at rest.
    pub fn heights(&self, sign: Sign) -> Vec<f64> {
        let at_rest = self.at_rest();
        self.fitted
            .iter()
            .map(|level| sign.factor() * (level - at_rest))
            .collect()
    }

    /// What the pulses stand on, as `heights`. Only a shifted zero, which holds to the record's end,
    /// can be higher than towing or braking.
    pub fn floor(&self, sign: Sign) -> Vec<f64> {
        let heights = self.heights(sign);
        let width = self.grid.samples(LASTING);
        let last = heights[heights.len() - 1];
        let leeway = LEAST_SHIFT
            .max(CLEAR_STEP * self.deviation)
            .max(0.05 * last);
        let held = heights
            .iter()
            .rev()
            .take_while(|height| (*height - last).abs() < leeway)
            .count();
        let fallen = if held >= width { 2.0 * FALLEN } else { FALLEN };
        let has_ended = last < fallen * largest(&heights) && held >= self.grid.samples(STEADY)
            || (held >= width && last < MOST_ROLLING);
        let beyond = if has_ended { last } else { last.min(0.0) };
        let padded = [vec![0.0; width], heights, vec![beyond; width]].concat();
        let eroded = running(padded, width + 1, f64::lt);
        let ceiling = MOST_ROLLING.max(beyond + leeway);
        running(eroded, width + 1, f64::gt)
            .into_iter()
            .map(|level| level.min(ceiling))
            .collect()
    }

    /// Each level above the floor, whose short valleys are filled: two dips of a bump would otherwise
    /// make a pulse of the rolling between them.
    pub fn above_floor(&self, sign: Sign) -> Vec<f64> {
        let (floor, width) = (self.floor(sign), 2 * self.grid.samples(LASTING));
        let beyond = vec![f64::MIN; width];
        let dilated = running([&beyond[..], &floor, &beyond].concat(), width + 1, f64::gt);
        let filled = running(dilated, width + 1, f64::lt);
        let heights = self.heights(sign).into_iter().zip(filled);
        heights.map(|(height, floor)| height - floor).collect()
    }

    /// How long the record was in free fall before contact, if it shows the release. `level` is the baseline's.
    pub fn free_fall(&self, contact: f64, level: f64, sign: Sign) -> Option<f64> {
        let height = |stretch: &&Range<usize>| sign.factor() * (self.fitted[stretch.start] - level);
        let is_steady_before = |stretch: &&Range<usize>| {
            stretch.len() >= self.grid.samples(STEADY)
                && self.grid.time(stretch.end as f64) < contact - STEADY
        };
        let mut earlier = self.stretches.iter().rev().filter(is_steady_before);
        let held = earlier.find(|stretch| height(stretch).abs() > 0.5 * GRAVITY)?;
        FREE_FALL
            .contains(&height(&held))
            .then(|| contact - self.grid.time(held.end as f64))
    }
}

/// The most extreme of every `width` values in a row. Each pass doubles the width.
fn running(mut values: Vec<f64>, width: usize, is_beyond: impl Fn(&f64, &f64) -> bool) -> Vec<f64> {
    let mut reached = 1;
    while reached < width {
        let step = reached.min(width - reached);
        values = values
            .iter()
            .zip(&values[step..])
            .map(|(a, b)| if is_beyond(a, b) { *a } else { *b })
            .collect();
        reached += step;
    }
    values
}

/// From the lower quartile of the second differences, since most of a short record may be impact. Wheels and
/// springs swing, so that longer means may scatter more than white noise would; the worst counts.
fn deviation_of(means: &[f64]) -> f64 {
    /// Of the second difference of values of unit deviation.
    const LOWER_QUARTILE: f64 = 0.7805;
    const FEWEST_DIFFERENCES: usize = 40;
    let of_length = |blocks: usize| {
        let longer: Vec<f64> = means.chunks_exact(blocks).map(mean).collect();
        let mut differences: Vec<f64> = longer
            .windows(3)
            .map(|near| (near[0] - 2.0 * near[1] + near[2]).abs())
            .collect();
        if differences.len() < if blocks == 1 { 1 } else { FEWEST_DIFFERENCES } {
            return 0.0;
        }
        let place = differences.len() / 4;
        let (_, quartile, _) = differences.select_nth_unstable_by(place, f64::total_cmp);
        *quartile / LOWER_QUARTILE * (blocks as f64).sqrt()
    };
    // A computed record has no noise but its rounding.
    let least = 1e-3 * (largest(means) - smallest(means)) + 1e-9;
    [1, 2, 4].map(of_length).into_iter().fold(least, f64::max)
}

/// The stretches, of at most `longest` values, with the least sum of squares plus `penalty` for each.
fn partition(values: &[f64], penalty: f64, longest: usize) -> Vec<Range<usize>> {
    // For each count of values: their sum, and their least cost without the sum of their squares.
    let (mut sums, mut least) = (vec![0.0], vec![0.0]);
    let over_length = Vec::from_iter((1..=longest).rev().map(|length| 1.0 / length as f64));
    let mut costs = Vec::new();
    // The cost up to `end`, for each start of its last stretch.
    let weigh = |end: usize, sums: &[f64], least: &[f64], costs: &mut Vec<f64>| {
        let (first, total) = (end.saturating_sub(longest), sums[end]);
        let starts = least[first..end]
            .iter()
            .zip(&sums[first..end])
            .zip(&over_length[longest - (end - first)..]);
        costs.clear();
        costs.extend(
            starts.map(|((before, sum), share)| before - (total - sum) * (total - sum) * share),
        );
    };
    for (end, value) in (1..).zip(values) {
        sums.push(sums[end - 1] + value - values[0]);
        weigh(end, &sums, &least, &mut costs);
        least.push(smallest(&costs) + penalty);
    }
    let mut stretches = Vec::new();
    let mut end = values.len();
    while end > 0 {
        weigh(end, &sums, &least, &mut costs);
        let best = smallest(&costs);
        let start = end
            - 1
            - costs
                .iter()
                .rev()
                .position(|cost| *cost == best)
                .unwrap_or(0);
        stretches.push(start..end);
        end = start;
    }
    stretches.reverse();
    stretches
}
