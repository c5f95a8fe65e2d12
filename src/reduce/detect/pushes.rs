//! The force as a train of pushes, and which of them are the post's.
//!
//! A post that is struck flies ahead of the bogie until the soil has taken back its momentum. So the
//! longest gap after a push is about that push's last impulse over the mean force. A gap near that
//! length may be read either way, and gives the rival.

use std::ops::Range;

use super::baseline::LONGEST_BASELINE;
use super::impacts::{Event, LEAST_PULSE, LONGEST_BOUNCE};
use super::levels::{BLOCK, LEAST_SHIFT, STEADY, StepLevels};
use super::noise::Noise;
use super::spikes::Excerpt;
use crate::error::Result;
use crate::reduce::FORCE_CLASS;
use crate::reduce::record::signal::Signal;
use crate::signal::cfc::Cfc;
use crate::signal::gaps::runs;
use crate::signal::grid::Grid;
use crate::signal::stats::largest;

/// Standard deviations of the noise at CFC 60 above which the post pushes.
pub const PUSH: f64 = 4.0;
/// Share of the peak. A lower push is the filter's own ringing, or a parting graze.
pub const GRAZE: f64 = 0.015;
/// s. CFC 60 spreads a sudden fall over this long, and no further.
pub const FILTER_SPREAD: f64 = 0.012;
/// s. Even a cable barrier has let go by now.
const LONGEST_IMPACT: f64 = 1.5;
/// The gap that a post's momentum allows is known to within this factor.
const GAP_FACTOR: f64 = 1.5;
/// s. A frame takes longer than this to pass over a post.
const SHORTEST_DRAG: f64 = 0.028;
/// Share of the largest train's impulse. A smaller train before it is a jolt.
const LEAST_TRAIN: f64 = 0.4;

/// Pushes by their places in the train.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub likely: usize,
    pub other: Option<usize>,
}

/// The record around one impact, at CFC 60.
pub struct Outline {
    pub record: Excerpt,
    pub event: Event,
    known_contact: Option<f64>,
    pub grid: Grid,
    /// These two are decelerations, with the offset still in them.
    pub filtered: Vec<f64>,
    floor: Vec<f64>,
    pub baseline: f64,
    pub noise: Option<Noise>,
    /// Above the baseline and any lasting level.
    pub force: Vec<f64>,
    /// Above which there is a push, and the first push.
    pub bar: f64,
    first_bar: f64,
    pub pushes: Vec<Range<usize>>,
    /// The first and the last that are the post's.
    pub train: Option<[Reach; 2]>,
}

impl Outline {
    pub fn new(
        signal: &Signal,
        levels: &StepLevels,
        event: &Event,
        known_contact: Option<f64>,
    ) -> Result<Self> {
        let start = known_contact.map_or(event.start, |contact| contact.min(event.start));
        let around = signal.between(
            start - 1.5 * LONGEST_BASELINE,
            event.end.min(start + LONGEST_IMPACT) + 2.0 * LONGEST_BASELINE,
        );
        let rate = signal.grid().rate;
        let record = Excerpt::without_spikes(
            Grid {
                start: signal.grid().time(around.start as f64),
                rate,
            },
            &signal.values()[around],
        );
        // CFC 60 holds nothing that four points in a block would miss.
        let step = record.grid.samples(BLOCK / 8.0).max(1);
        let grid = Grid {
            rate: rate / step as f64,
            ..record.grid
        };
        let sign = event.sign.factor();
        let filtered = Cfc::new(FORCE_CLASS, rate)?.apply(&record.values);
        let filtered: Vec<f64> = filtered
            .iter()
            .step_by(step)
            .map(|value| sign * value)
            .collect();
        let floors = levels.floor(event.sign);
        let floor_at = |index: usize| {
            let block = levels.grid.index(grid.time(index as f64)) as usize;
            floors[block.min(floors.len() - 1)] + sign * levels.at_rest()
        };
        Ok(Self {
            floor: (0..filtered.len()).map(floor_at).collect(),
            record,
            event: *event,
            known_contact,
            grid,
            filtered,
            baseline: 0.0,
            noise: None,
            force: Vec::new(),
            bar: 0.0,
            first_bar: 0.0,
            pushes: Vec::new(),
            train: None,
        })
    }

    /// Finds the pushes above this baseline, which has the file's sign.
    pub fn stand_on(&mut self, baseline: f64, noise: &Noise) {
        self.baseline = self.event.sign.factor() * baseline;
        self.force = (0..self.filtered.len())
            .map(|index| self.filtered[index] - self.baseline - self.lasting_level(index))
            .collect();
        let core = self.between(self.event.start, self.event.end);
        let peak = largest(&self.force[core.clone()]);
        self.bar = (PUSH * noise.at_cfc_60()).max(GRAZE * peak).min(0.5 * peak);
        self.noise = Some(noise.clone());
        let earliest = self
            .known_contact
            .map_or(0, |contact| self.between(contact, f64::MAX).start);
        let near = self.between(
            self.event.start - LONGEST_BOUNCE,
            self.event.end + LONGEST_BOUNCE,
        );
        let mut pushes = runs(&self.force, |force| force > self.bar);
        pushes
            .retain(|push| push.end > near.start && push.start < near.end && !self.is_swing(push));
        // What ends before a known contact is a bump, unless it is most of the impact.
        let (before, after) = pushes.split_at(pushes.partition_point(|push| push.end <= earliest));
        let [before, after] = [before, after].map(|pushes| {
            pushes
                .iter()
                .map(|push| self.impulse(push.clone()))
                .sum::<f64>()
        });
        pushes.retain(|push| push.end > earliest || before > after);
        // Nothing starts an impact that is as low as a tow.
        self.first_bar = self.bar.max(LEAST_PULSE.min(0.5 * peak));
        let low = pushes
            .iter()
            .take_while(|push| largest(&self.force[(*push).clone()]) <= self.first_bar)
            .count();
        self.pushes = pushes.split_off(low);
        self.train = self.train_of_post();
    }

    /// Of the brakes or a shifted zero, above the baseline.
    pub fn lasting_level(&self, index: usize) -> f64 {
        let level = self.floor[index] - self.baseline;
        if level > LEAST_SHIFT { level } else { 0.0 }
    }

    pub fn between(&self, from: f64, to: f64) -> Range<usize> {
        self.grid.between(
            from,
            to.min(self.grid.time(self.filtered.len() as f64)),
            self.filtered.len(),
        )
    }

    pub fn time(&self, index: usize) -> f64 {
        self.grid.time(index as f64)
    }

    fn impulse(&self, points: Range<usize>) -> f64 {
        self.force[points].iter().sum::<f64>() / self.grid.rate
    }

    /// A swing of the frame or the wheels takes back what it gives.
    fn is_swing(&self, push: &Range<usize>) -> bool {
        let reach = (2 * push.len()).min(self.grid.samples(STEADY));
        let around =
            &self.force[push.start.saturating_sub(reach)..self.force.len().min(push.end + reach)];
        let taken_back: f64 = around.iter().map(|force| (-force).max(0.0)).sum();
        taken_back / self.grid.rate > self.impulse(push.clone())
    }

    /// The gap after this push, over the longest that the post's momentum allows.
    fn gap_ratio(&self, push: usize, mean_force: f64) -> f64 {
        let (earlier, later) = (&self.pushes[push], &self.pushes[push + 1]);
        let thrown = self.impulse(
            earlier
                .start
                .max(earlier.end.saturating_sub(self.grid.samples(STEADY)))
                ..earlier.end,
        );
        let allowed = (0.5 * FILTER_SPREAD + GAP_FACTOR * thrown / mean_force).min(LONGEST_BOUNCE);
        (self.time(later.start) - self.time(earlier.end)) / allowed
    }

    /// A head that catches the post up strikes it. A frame that drags over it swells slowly, and for long.
    fn may_be_drag(&self, push: usize) -> bool {
        let force = &self.force[self.pushes[push].clone()];
        force.len() > self.grid.samples(SHORTEST_DRAG)
            && largest(&force[..self.grid.samples(0.5 * FILTER_SPREAD)]) < 0.75 * largest(force)
    }

    /// The first train of pushes that is not small beside the others.
    fn train_of_post(&self) -> Option<[Reach; 2]> {
        let count = self.pushes.len();
        let impulse = |pushes: &[usize]| {
            pushes
                .iter()
                .map(|push| self.impulse(self.pushes[*push].clone()))
                .sum::<f64>()
        };
        let all = Vec::from_iter(0..count);
        let duration = self.time(self.pushes.last()?.end) - self.time(self.pushes[0].start);
        let pushing = self.pushes.iter().map(Range::len).sum::<usize>() as f64 / self.grid.rate;
        let mean_force = impulse(&all) / (duration * pushing).sqrt();
        let ratio = |push: usize| self.gap_ratio(push, mean_force);
        let trains: Vec<&[usize]> = all.chunk_by(|push, _| ratio(*push) < 1.0).collect();
        let most = trains
            .iter()
            .map(|train| impulse(train))
            .fold(0.0, f64::max);
        let place = trains
            .iter()
            .position(|train| impulse(train) >= LEAST_TRAIN * most)?;
        let (first, last) = (trains[place][0], *trains[place].last()?);
        let gap_after =
            |push: usize| self.time(self.pushes[push + 1].start) - self.time(self.pushes[push].end);
        let is_open = |push: &usize| {
            gap_after(*push) > FILTER_SPREAD
                && (ratio(*push) > 1.0 / GAP_FACTOR || self.may_be_drag(push + 1))
        };

        // The first push is in doubt if it is small and its gap is open, or if a sizeable train comes just before it.
        let is_sizeable = |train: &[usize]| {
            impulse(train) > 0.2 * LEAST_TRAIN * most && impulse(train) > LEAST_PULSE * 3.0 * STEADY
        };
        let before = place
            .checked_sub(1)
            .map(|place| trains[place])
            .filter(|train| is_sizeable(train) || ratio(first - 1) < GAP_FACTOR);
        let start = match self.known_contact {
            Some(_) => Reach {
                likely: 0,
                other: None,
            },
            None => Reach {
                likely: first,
                other: before.map(|train| train[0]),
            },
        };
        let is_on_brakes = |push: usize| {
            let after = (self.pushes[push].end + self.grid.samples(FILTER_SPREAD))
                .min(self.force.len() - 1);
            self.lasting_level(after) > self.lasting_level(self.pushes[last].end - 1) + LEAST_SHIFT
        };
        let later = (last + 1..count)
            .take_while(|push| gap_after(push - 1) < LONGEST_BOUNCE && !is_on_brakes(*push))
            .last();
        let end = Reach {
            likely: last,
            other: (first..last).find(is_open).or(later),
        };
        Some([start, end])
    }

    /// Where a push stands above the bar for a first one.
    fn showing(&self, push: usize) -> Range<usize> {
        let push = self.pushes[push].clone();
        push.clone()
            .find(|index| self.force[*index] > self.first_bar)
            .unwrap_or(push.start)..push.end
    }

    /// The likely first push and its rival: when each starts to show, and the impact's peak.
    pub fn first_pushes(&self) -> [Option<(f64, f64)>; 2] {
        let first = self.train.map(|[first, _]| first);
        let peak = largest(&self.force[self.between(self.event.start, self.event.end)]);
        [
            first.map(|first| first.likely),
            first.and_then(|first| first.other),
        ]
        .map(|push| Some((self.time(self.showing(push?).start), peak)))
    }

    /// The slower the force grows past the bar, the earlier it began.
    pub fn surely_at_rest(&self) -> Option<f64> {
        let push = self.showing(self.train?[0].likely);
        let doubled = (2.0 * self.first_bar).min(0.75 * largest(&self.force[push.clone()]));
        let rise = self.force[push.clone()]
            .iter()
            .position(|force| *force >= doubled)?;
        // The filter itself takes most of a block over a step.
        let unfiltered_rise = (rise as f64 / self.grid.rate - 0.6 * BLOCK).max(0.0);
        Some(self.time(push.start) - BLOCK / 2.0 - 4.0 * unfiltered_rise)
    }

    /// The unfiltered record, as a deceleration above the baseline.
    pub fn force(&self) -> Excerpt {
        let values = self
            .record
            .values
            .iter()
            .map(|value| self.event.sign.factor() * value - self.baseline);
        Excerpt {
            grid: self.record.grid,
            values: values.collect(),
        }
    }
}
