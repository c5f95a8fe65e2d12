//! Change points: a record cut into stretches, each with one level.
//!
//! Every block starts as a stretch of its own. The two neighbours whose levels differ least, in
//! standard errors, are joined, again and again, until every remaining difference is a real one.

use std::ops::Range;

use super::thresholds::{
    BLOCK, HALF_SWINGS, LEAST_NOISE, MOST_SWINGS, NOISE_MEMORY, NOISE_PIECE, SHORTEST_SWINGING,
    STEADY, SWINGS,
};
use super::tournament::Tournament;
use crate::reduce::signal::Signal;
use crate::signal::grid::Grid;
use crate::signal::stats::{deviation, largest, mean, median, smallest};

/// The piece a third of the way up from the quietest reads this much under the true noise.
const QUIET_PIECE_BIAS: f64 = 1.15;
/// Standard deviations. Half of all normal deviates are smaller.
const MEDIAN_DEVIATE: f64 = 0.6745;

/// Part of a record as means over short blocks.
pub struct Blocks {
    /// Gives the time at which each block starts.
    pub grid: Grid,
    pub means: Vec<f64>,
    /// A short record may be nearly all impact. Its noise is then no more than the scatter of the
    /// samples at its quietest moment.
    most_noise: f64,
}

impl Blocks {
    pub fn of(signal: &Signal, samples: Range<usize>) -> Self {
        let fine = signal.grid();
        let size = fine.samples(BLOCK).max(1);
        let values = &signal.values()[samples.clone()];
        let mut most_noise = f64::INFINITY;
        if values.len() < fine.samples(NOISE_MEMORY) {
            let moments = values.chunks_exact(fine.samples(STEADY).max(2));
            most_noise = moments.map(deviation).fold(most_noise, f64::min);
        }
        Self {
            most_noise,
            grid: Grid {
                start: fine.time(samples.start as f64),
                rate: fine.rate / size as f64,
            },
            means: values.chunks_exact(size).map(mean).collect(),
        }
    }

    /// The standard deviation of each block, from the quieter pieces of the record before it.
    pub fn noise(&self) -> Vec<f64> {
        let piece = self.grid.samples(NOISE_PIECE).max(2);
        let spreads: Vec<f64> = self.means.chunks_exact(piece).map(deviation).collect();
        let memory = ((NOISE_MEMORY / NOISE_PIECE) as usize).min(spreads.len());
        let least = LEAST_NOISE * (largest(&self.means) - smallest(&self.means));
        let mut noise = Vec::with_capacity(self.means.len());
        for (index, blocks) in self.means.chunks(piece).enumerate() {
            let last = (index + 1).clamp(memory, spreads.len());
            let mut recent = spreads[last - memory..last].to_vec();
            recent.sort_by(f64::total_cmp);
            let quiet = recent.get(memory.saturating_sub(1) / 3).unwrap_or(&0.0);
            let own = (QUIET_PIECE_BIAS * quiet).min(self.most_noise).max(least);
            noise.extend(std::iter::repeat_n(own, blocks.len()));
        }
        noise
    }

    /// Wheels and springs swing over many blocks, so that longer means scatter more than those of
    /// white noise do. This is how many times more, or 1 if that could be chance.
    fn swinging(&self, noise: &[f64]) -> f64 {
        if self.means.len() < self.grid.samples(SHORTEST_SWINGING) {
            return 1.0;
        }
        let ratio = largest(&HALF_SWINGS.map(|duration| self.scatter_ratio(noise, duration)));
        if ratio > SWINGS {
            ratio.min(MOST_SWINGS)
        } else {
            1.0
        }
    }

    /// How far a mean usually stands from those on either side of it, as a ratio to what white noise
    /// gives. A force that rises or fades steadily adds nothing to that.
    fn scatter_ratio(&self, noise: &[f64], duration: f64) -> f64 {
        let count = self.grid.samples(duration).max(1);
        let mut ratios = Vec::new();
        for (blocks, noise) in self.means.windows(3 * count).zip(noise) {
            let [before, middle, after] = [0, 1, 2].map(|at| mean(&blocks[at * count..][..count]));
            let if_white = noise * (1.5 / count as f64).sqrt();
            ratios.push((middle - 0.5 * (before + after)).abs() / if_white.max(f64::MIN_POSITIVE));
        }
        median(&ratios) / MEDIAN_DEVIATE
    }

    /// `noise` is the standard deviation of each block, and `bar` is in standard errors.
    pub fn split(&self, noise: &[f64], bar: f64) -> Vec<Stretch> {
        let swinging = self.swinging(noise);
        let noise: Vec<f64> = noise.iter().map(|own| swinging * own).collect();
        let mut chain = Chain::new(&self.means, &noise);
        chain.join_all_under(bar);
        chain
            .runs
            .iter()
            .enumerate()
            .filter(|(_, run)| run.count > 0)
            .map(|(first, run)| Stretch {
                blocks: first..first + run.count,
                start: self.grid.time(first as f64),
                end: self.grid.time((first + run.count) as f64),
                level: run.level,
                error: run.variance_of_level.sqrt(),
            })
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Stretch {
    pub blocks: Range<usize>,
    pub start: f64,
    pub end: f64,
    pub level: f64,
    /// The standard error of the level.
    pub error: f64,
}

impl Stretch {
    pub fn duration(&self) -> f64 {
        self.end - self.start
    }

    pub fn is_steady(&self) -> bool {
        self.duration() > STEADY - 0.5 * BLOCK
    }
}

/// Neighbouring blocks that have been joined. It is stored at its first block, and is empty once
/// it has been joined to the run before it.
#[derive(Clone, Copy)]
struct BlockRun {
    count: usize,
    sum: f64,
    sum_of_variances: f64,
    /// These two follow from the sums, and are kept because they are read far more often.
    level: f64,
    variance_of_level: f64,
    previous: Option<usize>,
}

impl BlockRun {
    fn new(count: usize, sum: f64, sum_of_variances: f64, previous: Option<usize>) -> Self {
        Self {
            count,
            sum,
            sum_of_variances,
            level: sum / count as f64,
            variance_of_level: sum_of_variances / (count as f64).powi(2),
            previous,
        }
    }
}

struct Chain {
    runs: Vec<BlockRun>,
}

impl Chain {
    fn new(means: &[f64], noise: &[f64]) -> Self {
        let runs = (0..means.len()).map(|index| {
            let variance = noise[index].powi(2).max(f64::MIN_POSITIVE.sqrt());
            BlockRun::new(1, means[index], variance, index.checked_sub(1))
        });
        Self {
            runs: runs.collect(),
        }
    }

    /// The step from a run to the next, in standard errors and squared; infinite after the last.
    fn squared_step_after(&self, first: usize) -> f64 {
        let run = self.runs[first];
        let Some(next) = self.runs.get(first + run.count) else {
            return f64::INFINITY;
        };
        let variance = run.variance_of_level + next.variance_of_level;
        (run.level - next.level).powi(2) / variance
    }

    fn join_all_under(&mut self, bar: f64) {
        let mut steps =
            Tournament::new((0..self.runs.len()).map(|first| self.squared_step_after(first)));
        while let Some(first) = steps.least_up_to(bar * bar) {
            let second = first + self.runs[first].count;
            self.join_next_to(first);
            steps.set(second, f64::INFINITY);
            if let Some(previous) = self.runs[first].previous {
                steps.set(previous, self.squared_step_after(previous));
            }
            steps.set(first, self.squared_step_after(first));
        }
    }

    fn join_next_to(&mut self, first: usize) {
        let second = first + self.runs[first].count;
        let next = self.runs[second];
        self.runs[second].count = 0;
        let run = self.runs[first];
        self.runs[first] = BlockRun::new(
            run.count + next.count,
            run.sum + next.sum,
            run.sum_of_variances + next.sum_of_variances,
            run.previous,
        );
        if let Some(third) = self.runs.get_mut(second + next.count) {
            third.previous = Some(first);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_found_only_if_it_stands_out_of_the_noise() {
        let ends = |step: f64| {
            let level = |index: i32| if index < 70 { 0.0 } else { step };
            let blocks = Blocks {
                grid: Grid {
                    start: 0.0,
                    rate: 250.0,
                },
                most_noise: f64::INFINITY,
                means: (0..100).map(level).collect(),
            };
            let stretches = blocks.split(&[1.0; 100], 5.0);
            stretches.iter().map(|s| s.blocks.end).collect::<Vec<_>>()
        };
        // The standard error of the step is √(1/70 + 1/30) = 0.218, and five of them are 1.09.
        assert_eq!(ends(1.12), [70, 100]);
        assert_eq!(ends(1.06), [100]);
    }
}
