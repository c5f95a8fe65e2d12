//! Which of the pushes are the post's.
//!
//! A blow of impulse `J` throws the post ahead of the bogie, until the soil's force `F` has brought it
//! back: after `2e/(1 + e) · J/F`, where the restitution `e` is the next blow over this one. A longer gap
//! ends the train of pushes. One near that length may be read either way, and gives the rival.

use super::impacts::{LEAST_PULSE, LONGEST_BOUNCE};
use super::levels::{LEAST_SHIFT, STEADY};
use super::pushes::{FILTER_SPREAD, Outline};
use crate::signal::gaps::runs;
use crate::signal::stats::largest;

/// The gap that a post's momentum allows is known to within this factor.
const GAP_FACTOR: f64 = 1.5;
/// A blow that is a smaller share of the one before has only grazed the post.
const LEAST_RESTITUTION: f64 = 0.2;
/// s, at half its height. A frame takes longer than this to pass over a post.
const SHORTEST_DRAG: f64 = 0.017;
/// Share of the largest train's impulse. A smaller train before it is a jolt.
const LEAST_TRAIN: f64 = 0.4;

/// Pushes by their places.
#[derive(Clone, Copy)]
pub struct Reach {
    pub likely: usize,
    pub other: Option<usize>,
}

impl Outline {
    /// The first and the last push of the first train that is not small beside the others.
    pub fn train_of_post(&self) -> Option<[Reach; 2]> {
        let all = Vec::from_iter(0..self.pushes.len());
        let soil_force = self.soil_force(&all)?;
        let ratio = |push: usize| self.gap_ratio(push, soil_force);
        let trains = Vec::from_iter(all.chunk_by(|push, _| ratio(*push) < 1.0));
        let impulses = Vec::from_iter(trains.iter().map(|train| self.impulse_of(train)));
        let least = LEAST_TRAIN * largest(&impulses);
        let place = impulses.iter().position(|impulse| *impulse >= least)?;
        let (first, last) = (trains[place][0], *trains[place].last()?);

        // The train before it is a rival if it is sizeable, or if its gap may be read either way.
        let sizeable = (0.2 * least).max(LEAST_PULSE * 3.0 * STEADY);
        let earlier = place
            .checked_sub(1)
            .filter(|place| impulses[*place] > sizeable || ratio(first - 1) < GAP_FACTOR);
        let is_known = self.known_contact.is_some();
        let start = Reach {
            likely: if is_known { 0 } else { first },
            other: earlier.filter(|_| !is_known).map(|place| trains[place][0]),
        };
        let is_open =
            |push: &usize| self.gap_after(*push) > FILTER_SPREAD && ratio(*push) > 1.0 / GAP_FACTOR;
        let end = Reach {
            likely: last,
            other: (first..last).find(is_open).or(self.last_within_reach(last)),
        };
        Some([start, end])
    }

    /// The last of the later pushes that follow one another closely, before the brakes come on.
    fn last_within_reach(&self, push: usize) -> Option<usize> {
        let is_on_brakes = |later: usize| {
            let after = self.pushes[later].end + self.grid.samples(FILTER_SPREAD);
            self.lasting_level(after.min(self.force.len() - 1))
                > self.lasting_level(self.pushes[push].end - 1) + LEAST_SHIFT
        };
        (push + 1..self.pushes.len())
            .take_while(|later| self.gap_after(later - 1) < LONGEST_BOUNCE && !is_on_brakes(*later))
            .last()
    }

    fn impulse_of(&self, pushes: &[usize]) -> f64 {
        let of_push = |push: &usize| self.impulse(self.pushes[*push].clone());
        pushes.iter().map(of_push).sum()
    }

    /// As a deceleration. The first blow gives the post its speed, and the rest works against the soil.
    fn soil_force(&self, all: &[usize]) -> Option<f64> {
        let (first, last) = (self.pushes.first()?, self.pushes.last()?);
        let blow = first.start
            ..first
                .end
                .min(first.start + self.grid.samples(FILTER_SPREAD));
        let duration = self.time(last.end) - self.time(first.start);
        Some(((self.impulse_of(all) - self.impulse(blow)) / duration).max(LEAST_PULSE))
    }

    fn gap_after(&self, push: usize) -> f64 {
        self.time(self.pushes[push + 1].start) - self.time(self.pushes[push].end)
    }

    /// The gap after this push, over the longest that the post's momentum allows.
    fn gap_ratio(&self, push: usize, soil_force: f64) -> f64 {
        let (earlier, later) = (&self.pushes[push], &self.pushes[push + 1]);
        let blow = self.grid.samples(STEADY);
        // With the gap, in which a bump of the track takes back what it gave.
        let from = earlier.start.max(earlier.end.saturating_sub(blow));
        let thrown = self.impulse(from..later.start).max(f64::MIN_POSITIVE);
        let caught = self.impulse(later.start..later.end.min(later.start + blow));
        let restitution = match self.is_drag(push + 1) {
            true => 0.0,
            false => (caught / thrown).clamp(LEAST_RESTITUTION, 1.0),
        };
        let flight =
            2.0 * restitution / (1.0 + restitution) * (thrown / soil_force).min(LONGEST_BOUNCE);
        self.gap_after(push) / (0.5 * FILTER_SPREAD + GAP_FACTOR * flight)
    }

    /// A head that catches the post up strikes it. A frame that drags over it swells slowly, and for long.
    fn is_drag(&self, push: usize) -> bool {
        let force = &self.force[self.pushes[push].clone()];
        let peak = largest(force);
        self.gap_after(push - 1) > FILTER_SPREAD
            && runs(force, |force| force > 0.5 * peak)
                .first()
                .is_some_and(|high| high.len() > self.grid.samples(SHORTEST_DRAG))
            && largest(&force[..self.grid.samples(0.5 * FILTER_SPREAD)]) < 0.75 * peak
    }
}
