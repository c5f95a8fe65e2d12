//! The force at CFC 60, as pushes that stand clear of the noise.

use std::ops::Range;

use super::baseline::LONGEST_BASELINE;
use super::impacts::{Event, LEAST_PULSE, LONGEST_BOUNCE};
use super::levels::{BLOCK, LEAST_SHIFT, STEADY, StepLevels};
use super::noise::Noise;
use super::spikes::Excerpt;
use super::train::Reach;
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

/// The record around one impact, at CFC 60.
pub struct Outline {
    pub record: Excerpt,
    pub event: Event,
    pub known_contact: Option<f64>,
    pub grid: Grid,
    /// These two are decelerations, with the offset still in them.
    pub filtered: Vec<f64>,
    pub floor: Vec<f64>,
    pub baseline: f64,
    pub noise: Option<Noise>,
    /// Above the baseline, or any higher level that lasts.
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
            .map(|index| self.filtered[index] - self.baseline.max(self.floor[index]))
            .collect();
        let peak = self.peak();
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

    fn peak(&self) -> f64 {
        largest(&self.force[self.between(self.event.start, self.event.end)])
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

    pub fn impulse(&self, points: Range<usize>) -> f64 {
        self.force[points].iter().sum::<f64>() / self.grid.rate
    }

    /// A swing of the frame or the wheels takes back what it gives.
    fn is_swing(&self, push: &Range<usize>) -> bool {
        let reach =
            (2 * push.len()).clamp(self.grid.samples(FILTER_SPREAD), self.grid.samples(STEADY));
        let around =
            &self.force[push.start.saturating_sub(reach)..self.force.len().min(push.end + reach)];
        let taken_back: f64 = around.iter().map(|force| (-force).max(0.0)).sum();
        taken_back / self.grid.rate > self.impulse(push.clone())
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
        [
            first.map(|first| first.likely),
            first.and_then(|first| first.other),
        ]
        .map(|push| Some((self.time(self.showing(push?).start), self.peak())))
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
