//! The end: where the last push has faded, by Page's cumulative sum, and the level that follows it.

use std::ops::Range;

use super::baseline::MeanLevel;
use super::impacts::LONGEST_BOUNCE;
use super::levels::{BLOCK, CLEAR_STEP, LEAST_SHIFT, STEADY};
use super::pushes::{FILTER_SPREAD, GRAZE, Outline, PUSH};
use crate::signal::stats::{largest, mean, median, smallest};

/// Standard deviations of the noise under which the force has gone.
const GONE: f64 = 1.5;

/// The loss of contact, as CFC 60 shows it.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub time: f64,
    /// One standard deviation.
    pub error: f64,
    /// The velocity change that may lie unseen around the end, as one standard deviation.
    pub unseen_impulse: f64,
    /// What the record reads without a force from here on, above the baseline.
    pub floor: f64,
    /// Nothing else acts on the bogie until this time.
    pub clear_until: f64,
    /// A force that falls from above this within the filter's reach has not faded, but let go.
    pub sudden_from: f64,
}

/// A level after the test that is not the level before it.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// As a deceleration.
    pub size: f64,
    /// It is a deceleration, and most of it has gone later on.
    pub fades: bool,
}

#[derive(Default)]
pub struct Ending {
    /// `None` if the record ends first.
    pub end: Option<End>,
    /// The end, if a doubtful gap were judged the other way.
    pub other: Option<End>,
    pub shift: Option<Shift>,
    /// What the record reads at last, as a deceleration above the baseline.
    pub last_level: f64,
}

impl Outline {
    /// Where the force of this push has gone: the peak of the sum of what it has above a least force.
    /// `below` is by how much the record then rests under its baseline.
    fn fade_out(&self, push: usize, below: f64) -> usize {
        let of_noise = self
            .noise
            .as_ref()
            .map_or(0.0, |noise| noise.of_mean(FILTER_SPREAD));
        let least = (GONE * of_noise).max(0.25 * self.bar) - below;
        let mut end = self.pushes[push].end;
        let next = self
            .pushes
            .get(push + 1)
            .map_or(usize::MAX, |next| next.start);
        let mut sum = 0.0;
        for index in self.pushes[push].end..self.force.len() {
            sum += self.force[index].min(self.bar) - least;
            if sum > 0.0 {
                (end, sum) = (index + 1, 0.0);
            } else if self.time(index) > self.time(end) + STEADY || index >= next {
                break;
            }
        }
        end
    }

    /// The record just after the test. `None` if it shows too little of that.
    fn after(&self) -> Option<Range<usize>> {
        let last = self.train?[1];
        let from = self.time(self.fade_out(last.likely.max(last.other.unwrap_or(0)), 0.0))
            + FILTER_SPREAD / 2.0;
        let after = self.between(from, from + LONGEST_BOUNCE);
        (after.len() >= self.grid.samples(FILTER_SPREAD)).then_some(after)
    }

    /// With the file's sign.
    fn level_after(&self) -> Option<MeanLevel> {
        let after = &self.filtered[self.after()?];
        Some(MeanLevel::new(
            self.event.sign.factor() * median(after),
            after.len() as f64 / self.grid.rate,
            self.noise.as_ref()?,
        ))
    }

    /// The same, unless it fades, as when the bogie leans on the post.
    pub fn coasting_after(&self) -> Option<MeanLevel> {
        let lasts = |after: &MeanLevel| {
            self.event.sign.factor() * after.value - self.baseline < self.last_level() + LEAST_SHIFT
        };
        let level = self.level_after().filter(lasts)?;
        // Where brakes follow, any climb is taken for their start.
        let after = self.after()?;
        let (early, late) = self.filtered[after.clone()].split_at(after.len() / 2);
        let has_brakes = largest(&self.floor[after.start..]) > median(early) + LEAST_SHIFT;
        let climb = if has_brakes {
            median(late) - median(early)
        } else {
            0.0
        };
        Some(MeanLevel {
            error: level.error.max(climb),
            ..level
        })
    }

    fn last_level(&self) -> f64 {
        let from = self
            .filtered
            .len()
            .saturating_sub(self.grid.samples(2.0 * STEADY));
        mean(&self.filtered[from..]) - self.baseline
    }

    /// Whether the record falls clearly under this later level as the push ends, before it climbs to it.
    fn dips_before(&self, level: f64, push: usize) -> bool {
        let end = self.time(self.pushes[push].end);
        let around = &self.filtered[self.between(end - BLOCK, end + STEADY)];
        let means: Vec<f64> = around
            .windows(self.grid.samples(2.0 * BLOCK).max(1))
            .map(mean)
            .collect();
        let noise = self
            .noise
            .as_ref()
            .map_or(0.0, |noise| noise.of_mean(2.0 * BLOCK));
        // The filter itself undershoots a sudden fall.
        let undershoot = 2.0 * GRAZE * largest(&self.force[self.between(end - FILTER_SPREAD, end)]);
        let dip = level + self.baseline - smallest(&means);
        dip > (2.0 * GONE * noise).max(undershoot).max(0.3 * level)
    }

    pub fn ending(&self) -> Ending {
        let Some([_, last]) = self.train else {
            return Ending::default();
        };
        let shift = self.shift_after(last.likely);
        Ending {
            end: self.end_of(last.likely, shift),
            other: last.other.and_then(|push| self.end_of(push, shift)),
            shift,
            last_level: self.last_level(),
        }
    }

    /// Brakes leave a gap after the post, and so do not raise the floor under it. A shifted zero does.
    fn shift_after(&self, push: usize) -> Option<Shift> {
        let after = self.level_after()?;
        let size = self.event.sign.factor() * after.value - self.baseline;
        let is_clear = size.abs() > LEAST_SHIFT.max(CLEAR_STEP * after.error);
        let under_the_post = self.lasting_level(self.pushes[push].end - 1);
        let is_brakes = under_the_post <= 0.0 || self.dips_before(size, push);
        (is_clear && (size < 0.0 || !is_brakes)).then(|| Shift {
            size,
            fades: size > 0.0 && self.last_level() < 0.5 * size,
        })
    }

    fn end_of(&self, push: usize, shift: Option<Shift>) -> Option<End> {
        // A level that fades may be the bogie leaning on the post.
        let leaning = |end: usize| {
            let fades = shift.is_some_and(|shift| shift.fades);
            let levels = (end..self.force.len())
                .filter(|_| fades)
                .map(|index| self.filtered[index] - self.baseline);
            levels.sum::<f64>() / self.grid.rate
        };
        let undershoot = |end: usize| {
            median(&self.force[self.between(self.time(end), self.time(end) + FILTER_SPREAD)])
                .min(0.0)
        };
        let unshifted = self.fade_out(push, 0.0).min(self.force.len() - 1);
        let below = shift.map_or(0.0, |shift| -undershoot(unshifted).max(shift.size).min(0.0));
        let end = self.fade_out(push, below);
        let next = self
            .pushes
            .get(push + 1)
            .map_or(self.force.len(), |next| next.start);
        // The slower the fall, the longer its last part hides in the noise.
        let fall = &self.force[end.saturating_sub(self.grid.samples(STEADY))..end];
        let hidden =
            (STEADY * self.bar / PUSH / (2.0 * mean(fall)).max(self.bar / PUSH)).hypot(BLOCK / 4.0);
        (self.time(end) + BLOCK < self.time(self.force.len())).then(|| End {
            time: self.time(end),
            error: hidden,
            unseen_impulse: (0.5 * self.bar * hidden.max(BLOCK / 2.0)).hypot(0.5 * leaning(end)),
            floor: shift.map_or(0.0, |shift| shift.size.max(-below)),
            sudden_from: 3.0 * self.bar,
            clear_until: (self.time(next) - 0.5 * FILTER_SPREAD).max(self.time(end)),
        })
    }
}
