//! The offset: the level at which the bogie coasts into the post.
//!
//! The record before contact has one level, or one step at any time, most likely the tow's release.
//! The level after the test is mostly the coasting level again. Each time for the step is weighed by
//! its Bayes factor, and the offset is the mean over them all (Bayesian model averaging).

use super::impacts::LONGEST_BOUNCE;
use super::levels::{BLOCK, CLEAR_STEP, STEADY, StepLevels};
use super::noise::Noise;
use super::spikes::Excerpt;
use crate::reduce::sign::Sign;
use crate::signal::stats::{largest, mean, median, smallest, sum_of_squares};
use crate::units::GRAVITY;

/// s. A shorter one is less than one swing of the rolling noise.
pub const SHORTEST_BASELINE: f64 = 0.004;
/// s. The track may slope otherwise further back.
pub const LONGEST_BASELINE: f64 = 0.320;
/// m/s², one standard deviation. Two stretches of coasting differ by this much beyond their noise.
const UNEVEN_TRACK: f64 = 0.02 * GRAVITY;
/// m/s². The usual pull of a tow, and the usual size of any other step or shift.
const USUAL_TOW: f64 = 0.25 * GRAVITY;
const USUAL_STEP: f64 = 1.0 * GRAVITY;
/// The chance that the level after the test is not the coasting level; and that of a step which is no release.
const CHANCE_OF_OTHER: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct Baseline {
    /// The most likely one.
    pub window: [f64; 2],
    pub level: f64,
    /// The standard error of the level, as that of the bogie during the impact.
    pub error: f64,
    pub noise: Noise,
    /// The window most likely starts at a step.
    pub follows_a_step: bool,
}

/// The mean of a stretch, and its standard error.
#[derive(Clone, Copy)]
pub struct MeanLevel {
    pub value: f64,
    pub error: f64,
}

impl MeanLevel {
    pub fn new(value: f64, duration: f64, noise: &Noise) -> Self {
        Self {
            value,
            error: noise
                .of_mean(duration)
                .max(1e-3 * UNEVEN_TRACK * (BLOCK / duration).sqrt()),
        }
    }

    /// The log Bayes factor of a step at one time, against no step.
    fn log_odds_of_step_from(self, before: Self, sign: Sign) -> f64 {
        let step = (1.0 - CHANCE_OF_OTHER)
            * self.density(before, sign.factor() * USUAL_TOW, 0.5 * USUAL_TOW)
            + CHANCE_OF_OTHER * self.density(before, 0.0, USUAL_STEP);
        let deviation = self.error.hypot(before.error);
        (step * deviation * BLOCK / LONGEST_BASELINE).ln()
            + 0.5 * ((self.value - before.value) / deviation).powi(2)
    }

    /// The density of this level, if it lies `step` above the other, give or take `spread`.
    fn density(self, other: Self, step: f64, spread: f64) -> f64 {
        let deviation = self.error.hypot(other.error).hypot(spread);
        (-0.5 * ((self.value - other.value - step) / deviation).powi(2)).exp() / deviation
    }
}

/// One account of the record before contact.
struct Hypothesis {
    weight: f64,
    blocks: usize,
    level: MeanLevel,
}

impl Baseline {
    /// `None` if the record has too little before `until`. `after` is the level after the test.
    pub fn of(
        record: &Excerpt,
        until: f64,
        noise: &Noise,
        sign: Sign,
        after: Option<MeanLevel>,
    ) -> Option<Self> {
        let samples = record.between(until - LONGEST_BASELINE, until);
        // Blocks of about BLOCK that leave hardly a sample over.
        let size = (samples.len() / (samples.len() / record.grid.samples(BLOCK).max(1)).max(1))
            .max(record.grid.samples(BLOCK))
            .max(1);
        let duration = |blocks: usize| (blocks * size) as f64 / record.grid.rate;
        let blocks: Vec<f64> = samples.rchunks_exact(size).map(mean).collect();
        // A bump that is higher than any tow may last longer than a jolt.
        let jolt = CLEAR_STEP * noise.of_mean(BLOCK);
        let blocks = without_jolts(&blocks, 3.0 * STEADY, jolt.max(USUAL_STEP), after);
        let blocks = without_jolts(&blocks, STEADY, jolt, after);
        let wander = wander(&blocks, noise);
        let level_of = |blocks: &[f64]| {
            let level = MeanLevel::new(mean(blocks), duration(blocks.len()), noise);
            let kept = (2.0 * STEADY / duration(blocks.len())).min(1.0);
            MeanLevel {
                error: level.error.hypot(wander * kept.sqrt()),
                ..level
            }
        };
        let mut hypotheses = Vec::new();
        for count in 1..=blocks.len() {
            // The block that holds the step belongs to neither side.
            let (late, early) = (&blocks[..count], blocks.get(count + 1..).unwrap_or(&[]));
            if early.is_empty() && count < blocks.len() {
                continue;
            }
            let level = level_of(late);
            // A step is as likely as none, and its time is any.
            let mut log_odds = 0.0;
            if !early.is_empty() {
                log_odds = level.log_odds_of_step_from(level_of(early), sign);
            }
            hypotheses.push(
                Hypothesis {
                    weight: log_odds,
                    blocks: count,
                    level,
                }
                .with(after),
            );
        }
        let likeliest = hypotheses
            .iter()
            .max_by(|a, b| a.weight.total_cmp(&b.weight))?;
        let MeanLevel {
            value: level,
            error,
        } = averaged(&hypotheses, likeliest.weight);
        let follows_a_step = likeliest.blocks < blocks.len();
        let length = if follows_a_step {
            duration(likeliest.blocks)
        } else {
            LONGEST_BASELINE
        };
        Some(Self {
            window: [(until - length).max(record.grid.start), until],
            level,
            error: error
                .hypot(wander / 2.0)
                .hypot(noise.of_mean(STEADY).min(UNEVEN_TRACK / 4.0)),
            noise: noise.clone(),
            follows_a_step,
        })
    }
}

impl Hypothesis {
    /// Updated by the level after the test. Its weight is a logarithm.
    fn with(self, after: Option<MeanLevel>) -> Self {
        let Some(after) = after else {
            return self;
        };
        let same = (1.0 - CHANCE_OF_OTHER) * after.density(self.level, 0.0, UNEVEN_TRACK);
        let either =
            same + CHANCE_OF_OTHER * after.density(self.level, 0.0, USUAL_STEP) + f64::MIN_POSITIVE;
        let variance = self.level.error.powi(2);
        let gain =
            same / either * variance / (variance + after.error.powi(2) + UNEVEN_TRACK.powi(2));
        Self {
            weight: self.weight + either.ln(),
            level: MeanLevel {
                value: self.level.value + gain * (after.value - self.level.value),
                error: (variance * (1.0 - gain)).sqrt(),
            },
            ..self
        }
    }
}

/// The posterior's mean and standard deviation. `top` is the highest weight.
fn averaged(hypotheses: &[Hypothesis], top: f64) -> MeanLevel {
    let weight = |hypothesis: &Hypothesis| (hypothesis.weight - top).exp();
    let average = |of: &dyn Fn(MeanLevel) -> f64| {
        let weighted = hypotheses
            .iter()
            .map(|hypothesis| weight(hypothesis) * of(hypothesis.level));
        weighted.sum::<f64>() / hypotheses.iter().map(weight).sum::<f64>()
    };
    let value = average(&|level| level.value);
    let variance = average(&|level| (level.value - value).powi(2) + level.error.powi(2));
    MeanLevel {
        value,
        error: variance.sqrt(),
    }
}

/// The standard deviation of slow swings, such as pitching, which one step and the noise do not explain.
fn wander(blocks: &[f64], noise: &Noise) -> f64 {
    let size = (STEADY / BLOCK) as usize;
    let means: Vec<f64> = blocks.chunks_exact(size).map(mean).collect();
    // The mean that holds the step is left out.
    let about_two_levels = |step: usize| {
        [&means[..step], &means[step + 1..]]
            .iter()
            .filter(|side| !side.is_empty())
            .map(|side| sum_of_squares(side))
            .sum::<f64>()
    };
    let least = (0..means.len())
        .map(about_two_levels)
        .reduce(f64::min)
        .unwrap_or(0.0);
    (least / means.len().saturating_sub(3).max(1) as f64 - noise.of_mean(STEADY).powi(2))
        .max(0.0)
        .sqrt()
}

/// A Hampel filter: a block that is over `limit` from the median within `reach` seconds gives way to it.
/// That takes out a jolt, and keeps a step. The blocks run back from contact, beyond which the level
/// `after` the test stands in, so that a step two blocks before contact is kept too.
fn without_jolts(blocks: &[f64], reach: f64, limit: f64, after: Option<MeanLevel>) -> Vec<f64> {
    let reach = (reach / BLOCK) as usize + 1;
    let beyond = after.map_or(Vec::new(), |after| vec![after.value; reach - 2]);
    let all = [&beyond, blocks].concat();
    let steadied = |(index, block): (usize, &f64)| {
        let near = &all[index.saturating_sub(reach)..all.len().min(index + reach + 1)];
        if largest(near) - smallest(near) > limit && (block - median(near)).abs() > limit {
            median(near)
        } else {
            *block
        }
    };
    (beyond.len()..).zip(blocks).map(steadied).collect()
}

/// Good enough to find the pushes by. `None` if the record has too little before `until`.
pub fn rough_level(record: &Excerpt, until: f64) -> Option<f64> {
    let samples = record.between(until - 4.0 * STEADY, until);
    let blocks: Vec<f64> = samples
        .chunks_exact(record.grid.samples(BLOCK).max(1))
        .map(mean)
        .collect();
    (!blocks.is_empty()).then(|| median(&blocks))
}

/// On the steady stretches before `until`, each about its own level; failing those, on what there is
/// before it, or on the last steady stretch after the test.
pub fn noise_before(record: &Excerpt, levels: &StepLevels, until: f64) -> Noise {
    let from = until - 1.5 * LONGEST_BASELINE;
    let steady = |from: f64, to: f64| {
        let samples = levels.stretches.iter().map(|stretch| {
            let [start, end] =
                [stretch.start, stretch.end].map(|block| levels.grid.time(block as f64));
            record.between(start.max(from), end.min(to) - BLOCK / 2.0)
        });
        Vec::from_iter(samples.filter(|samples| samples.len() >= record.grid.samples(1.5 * STEADY)))
    };
    let mut stretches = steady(from, until - STEADY);
    if stretches.is_empty() {
        let last = steady(until + LONGEST_BOUNCE, f64::MAX).pop();
        let before = record.between(until - 4.0 * STEADY, until - BLOCK / 2.0);
        stretches.push(
            last.filter(|_| before.len() < record.grid.samples(STEADY))
                .unwrap_or(before),
        );
    }
    Noise::measure(&stretches, record.grid.rate)
}
