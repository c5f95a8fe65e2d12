//! The baseline: the last steady stretch before contact, which gives the offset and the noise.

use super::noise::Noise;
use super::release;
use super::stretches::{Blocks, Stretch};
use super::thresholds::{
    BLOCK, CHANGE_IN_BASELINE, CLEAR_OF_SWINGS, COASTING_CHANGE, FINE_OFFSET, GUARD, HARD_RISE,
    LASTING, LEAST_SHIFT, LONGEST_BASELINE, LONGEST_IMPACT, NEAR_LEVEL, SAME_LEVEL, SHORT_BASELINE,
    SHORT_GUARD, SHORTEST_BASELINE, STEADY, UNSURE_OFFSET, WANDER, WANDER_BLOCK, WANDER_TURNS,
};
use crate::reduce::signal::Signal;
use crate::reduce::uncertainty::COVERAGE;
use crate::signal::stats::{largest, mean, smallest};

#[derive(Clone, Debug)]
pub struct Baseline {
    pub window: [f64; 2],
    pub level: f64,
    /// The standard error of the level, as that of the bogie during the impact.
    pub error: f64,
    /// One standard deviation of the level's slow swings, beyond those of the noise.
    pub wander: f64,
    pub noise: Noise,
    /// The mean of the window, if that was so unsure that the level after the test has a share in `level`.
    pub unpooled: Option<f64>,
    /// Something that is not the post goes on until this time, shortly before contact.
    pub disturbed_until: Option<f64>,
}

impl Baseline {
    /// `None` if the record has too little before contact. `after` is a steady stretch after the test.
    pub fn before(signal: &Signal, contact: f64, after: Option<&Stretch>) -> Option<Self> {
        let latest = contact - HARD_RISE;
        let available = latest - signal.grid().start;
        if available < SHORTEST_BASELINE {
            return None;
        }
        let stretches = stretches_before(signal, latest);
        let turns = turns(&stretches);
        let wanders = turns.len() >= WANDER_TURNS
            && !coasts_level(&stretches, after)
            && !has_left_the_swings(&stretches, &turns);
        let steady = if wanders {
            None
        } else {
            choose(&stretches, after)
        };
        let [from, to] = match steady {
            Some(stretch) if stretch.blocks.start == 0 => [signal.grid().start, stretch.end],
            // A change of level takes time, so the stretch may start with the last of it.
            Some(stretch) => [
                stretch.start + STEADY.min(0.2 * stretch.duration()),
                stretch.end,
            ],
            None => [signal.grid().start, latest],
        };
        let chosen = Self::guarded(signal, [from, to], contact, after, wanders)?;
        let Some(release) =
            after.and_then(|after| release::hidden(signal, &stretches, &chosen, after, latest))
        else {
            return Some(Self {
                disturbed_until: steady.and_then(|steady| disturbed_until(&stretches, steady)),
                ..chosen
            });
        };
        Some(Self {
            disturbed_until: Some(release),
            ..Self::guarded(signal, [release, latest], contact, after, false)?
        })
    }

    /// The stretch without its last moments before contact, as far as it can spare them.
    fn guarded(
        signal: &Signal,
        [from, to]: [f64; 2],
        contact: f64,
        after: Option<&Stretch>,
        wanders: bool,
    ) -> Option<Self> {
        let keeping_clear = |guard: f64| {
            let guarded = to.min(contact - guard);
            let to = if guarded - from >= STEADY {
                guarded
            } else {
                to
            };
            Self::over(signal, [from, to], after, wanders)
        };
        let usual = keeping_clear(GUARD)?;
        let duration = usual.window[1] - usual.window[0];
        let is_guarded = usual.window[1] < contact - SHORT_GUARD;
        // More record lessens the noise, but not the wander.
        let is_noisy = usual.noise.of_mean(duration) > FINE_OFFSET.max(usual.wander);
        let is_cut_short = from > signal.grid().start && duration < SHORT_BASELINE;
        if is_guarded && is_noisy && is_cut_short {
            keeping_clear(SHORT_GUARD)
        } else {
            Some(usual)
        }
    }

    fn over(
        signal: &Signal,
        [from, to]: [f64; 2],
        after: Option<&Stretch>,
        wanders: bool,
    ) -> Option<Self> {
        let window = signal.between(from.max(to - LONGEST_BASELINE), to);
        let samples: Vec<f64> = window
            .clone()
            .filter(|index| !signal.is_missing(*index))
            .map(|index| signal.values()[index])
            .collect();
        let rate = signal.grid().rate;
        let duration = samples.len() as f64 / rate;
        if samples.len() < 2 {
            return None;
        }

        let mut quiet = vec![&signal.values()[signal.between(from.max(to - LONGEST_IMPACT), to)]];
        if let Some(after) = after
            && duration < SHORT_BASELINE
        {
            let end = after.end.min(after.start + LONGEST_IMPACT);
            quiet.push(&signal.values()[signal.between(after.start + STEADY, end)]);
        }
        let noise = Noise::measure(&quiet, rate);
        let own = OffsetEstimate {
            value: mean(&samples),
            error: error_of_mean(&samples, noise.of_mean(duration)),
        };
        let pooled = after.and_then(|after| own.pooled_with(after, &noise));
        let OffsetEstimate {
            value: level,
            error: own_error,
        } = pooled.unwrap_or(own);
        let later = after.map_or(0..0, |after| {
            signal.between(after.start + STEADY, after.start + LONGEST_BASELINE)
        });
        let scatter = level_scatter(&samples, &signal.values()[later], level, rate);
        // White noise halves when a mean is four times as long.
        let scatter_from_noise = 0.5 * noise.of_mean(WANDER_BLOCK / 4.0);
        let mut wander = 0.0;
        if wanders || scatter > WANDER * scatter_from_noise {
            // Later levels also differ from a short baseline by its own error.
            let from_noise = scatter_from_noise.max(own_error);
            // The level during the impact may be as far from the mean as the level wanders.
            wander = (scatter.powi(2) - from_noise.powi(2)).max(0.0).sqrt();
        }
        Some(Self {
            window: [
                signal.grid().time(window.start as f64),
                signal.grid().time((window.end - 1) as f64),
            ],
            level,
            error: own_error.hypot(wander),
            wander,
            noise,
            unpooled: pooled.map(|_| own.value),
            disturbed_until: None,
        })
    }
}

#[derive(Clone, Copy)]
struct OffsetEstimate {
    value: f64,
    error: f64,
}

impl OffsetEstimate {
    /// A coasting bogie reads the same after the test. Each level is weighted by how sure it is.
    /// `None` if this one is sure by itself, or if the two differ.
    fn pooled_with(self, after: &Stretch, noise: &Noise) -> Option<Self> {
        let difference = after.level - self.value;
        let agrees = difference.abs() < LEAST_SHIFT.max(SAME_LEVEL * self.error);
        if self.error < UNSURE_OFFSET || after.duration() < SHORT_BASELINE || !agrees {
            return None;
        }
        let later_error = noise.of_mean(after.duration()).hypot(COASTING_CHANGE);
        let share = self.error.powi(2) / (self.error.powi(2) + later_error.powi(2));
        // The zero may have shifted after all: by what noise does not explain, or unseen under it.
        let unexplained = difference.abs() - NEAR_LEVEL * self.error;
        let shift_error = (unexplained / COVERAGE).max(0.5 * self.error);
        Some(Self {
            value: self.value + share * difference,
            error: (later_error * share.sqrt()).max(shift_error),
        })
    }
}

/// The halves of a stretch differ by more than noise if the bogie still rocks from the tow's release.
/// Its mean is then as unsure as they are far from it.
fn error_of_mean(samples: &[f64], from_noise: f64) -> f64 {
    let first_half = &samples[..samples.len() / 2];
    let tilt = (mean(first_half) - mean(samples)).abs();
    if tilt > SAME_LEVEL * from_noise {
        tilt
    } else {
        from_noise
    }
}

/// How far the record moves about the baseline's level, before the test and after it, as when the
/// bogie pitches. A larger change after the test is braking or a shifted zero. Zero if too little
/// is seen.
fn level_scatter(before: &[f64], after: &[f64], level: f64, rate: f64) -> f64 {
    let size = ((WANDER_BLOCK * rate) as usize).max(1);
    let mut squares = Vec::new();
    for block in before.chunks_exact(size) {
        squares.push((mean(block) - level).powi(2));
    }
    for block in after.chunks_exact(size) {
        let difference = mean(block) - level;
        if difference.abs() < LEAST_SHIFT {
            squares.push(difference.powi(2));
        }
    }
    if squares.len() >= 4 {
        mean(&squares).sqrt()
    } else {
        0.0
    }
}

/// The blocks are laid back from `latest`, so that the last one ends there.
fn stretches_before(signal: &Signal, latest: f64) -> Vec<Stretch> {
    let window = signal.between(latest - LONGEST_IMPACT, latest);
    let spare = window.len() % signal.grid().samples(BLOCK).max(1);
    let blocks = Blocks::of(signal, window.start + spare..window.end);
    if blocks.means.len() < blocks.grid.samples(SHORT_BASELINE) / 2 {
        // Too little to measure a noise on, and so to find a change in.
        return Vec::new();
    }
    blocks.split(&blocks.noise(), CHANGE_IN_BASELINE)
}

/// The levels at which the steady stretches turn from rising to falling, or back.
fn turns(stretches: &[Stretch]) -> Vec<f64> {
    let steady: Vec<&Stretch> = stretches.iter().filter(|s| s.is_steady()).collect();
    let steps: Vec<&[&Stretch]> = steady
        .windows(2)
        .filter(|pair| !is_same_level(pair[0], pair[1]))
        .collect();
    let rises = |step: &[&Stretch]| step[1].level > step[0].level;
    steps
        .windows(2)
        .filter(|pair| rises(pair[0]) != rises(pair[1]))
        .map(|pair| pair[1][0].level)
        .collect()
}

/// A tow that surges makes turns too. But once it has let go, the level stands clear of them all.
fn has_left_the_swings(stretches: &[Stretch], turns: &[f64]) -> bool {
    let (lowest, highest) = (smallest(turns), largest(turns));
    let last = stretches.iter().rfind(|stretch| stretch.is_steady());
    last.is_some_and(|last| {
        let clearance = (last.level - highest).max(lowest - last.level);
        clearance > CLEAR_OF_SWINGS * (highest - lowest)
    })
}

/// The bogie holds one level from well before the test until long after it, so it does not pitch.
fn coasts_level(stretches: &[Stretch], after: Option<&Stretch>) -> bool {
    let last = stretches.iter().rfind(|stretch| stretch.is_steady());
    last.zip(after).is_some_and(|(last, after)| {
        last.duration() >= LASTING
            && after.duration() >= LONGEST_BASELINE
            && is_same_level(last, after)
    })
}

pub fn is_same_level(a: &Stretch, b: &Stretch) -> bool {
    (a.level - b.level).abs() <= SAME_LEVEL * a.error.hypot(b.error)
}

/// The last steady stretch. If that is short because a passing jolt cut it off from a longer one
/// at the same level, the longer one serves better.
fn choose<'a>(stretches: &'a [Stretch], after: Option<&Stretch>) -> Option<&'a Stretch> {
    let mut steady = stretches.iter().rev().filter(|stretch| stretch.is_steady());
    let last = steady.next()?;
    if last.duration() >= SHORT_BASELINE {
        return Some(last);
    }
    let longer = steady
        .take_while(|stretch| last.start - stretch.end < LONGEST_BASELINE)
        .find(|stretch| stretch.duration() >= SHORT_BASELINE.min(2.0 * last.duration()));
    match (longer, after) {
        (Some(longer), Some(after)) if is_same_level(longer, after) => Some(longer),
        (Some(longer), None) if is_same_level(longer, last) => Some(longer),
        _ => Some(last),
    }
}

/// The end of the last stretch that differs from the baseline.
fn disturbed_until(stretches: &[Stretch], baseline: &Stretch) -> Option<f64> {
    let last_other = stretches
        .iter()
        .rfind(|stretch| !is_same_level(stretch, baseline))?;
    Some(last_other.end)
}
