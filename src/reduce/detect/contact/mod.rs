//! The moment of contact: where the first rise of the raw signal, extended back, meets the baseline.

mod eased;
mod edge;
mod lead_in;
mod power;
mod ramp;
mod shelf;
mod slow;
mod smoothed;

use std::ops::Range;

use edge::FirstRise;
use slow::SlowRise;

use super::noise::Noise;
use super::pushes::Outline;
use super::rise::{Rise, Window};
use super::spikes;
use super::thresholds::{
    FILTER_REACH, FRAME_DELAY, HARD_RISE, HIGHEST_RISE, LIFT_OFF, LONGEST_HIDDEN, LOWEST_RISE,
    RAMP_RINGING, SENSOR_DELAY, SOFT_IMPACT, SOFT_RISE, STEP_WINDOW, UNPLACED,
};
use crate::reduce::Sign;
use crate::reduce::signal::Signal;
use crate::reduce::uncertainty::COVERAGE;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, mean};

/// Each window is this much longer than the last.
const GROWTH: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub time: f64,
    /// One standard deviation.
    pub error: f64,
    pub other: Option<OtherStart>,
}

impl Contact {
    /// When the record leaves its baseline, which is before contact if a filter has spread the rise.
    pub fn rest_until(self) -> f64 {
        match self.other {
            Some(other) if other.why == Unclear::Smoothed => other.time.min(self.time),
            _ => self.time,
        }
    }

    /// Names `time` as the start of another shape, unless it is within the error or another is named.
    fn or_by_other_shape(mut self, time: f64) -> Self {
        if self.other.is_none() && (time - self.time).abs() > self.error {
            self.other = Some(OtherStart {
                time,
                why: Unclear::OtherShape,
            });
        }
        self
    }

    fn doubted_if_faint(mut self) -> Self {
        let half_width = COVERAGE * self.error;
        if self.other.is_none() && half_width > UNPLACED {
            self.other = Some(OtherStart {
                time: self.time - half_width,
                why: Unclear::Faint,
            });
        }
        self
    }
}

/// Another time at which the rise may have started.
#[derive(Clone, Copy, Debug)]
pub struct OtherStart {
    pub time: f64,
    pub why: Unclear,
}

/// Why the record leaves the start of a rise open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unclear {
    /// The force starts under the noise.
    Gentle,
    /// The first rise is too low beside the noise to be placed.
    Faint,
    /// A low force comes just before a hard edge.
    LeadIn,
    /// A filter has spread the edge.
    Smoothed,
    /// A less common shape of rise fits as well.
    OtherShape,
}

/// The raw signal around the start of one push, as a deceleration above the baseline.
#[derive(Clone)]
pub struct RiseWindow<'a> {
    grid: Grid,
    values: Vec<f64>,
    noise: &'a Noise,
    quiet: &'a [f64],
    /// When the push first shows at CFC 60.
    shows: f64,
    /// When it has come most of the way to its first peak.
    near_peak: f64,
    first_peak: f64,
}

pub struct Rest<'a> {
    pub level: f64,
    pub noise: &'a Noise,
    /// Samples of that noise.
    pub quiet: &'a [f64],
    /// Nothing before this time belongs to the push.
    pub since: f64,
}

impl<'a> RiseWindow<'a> {
    pub fn new(
        signal: &Signal,
        sign: Sign,
        rest: &Rest<'a>,
        outline: &Outline,
        push: &Range<usize>,
    ) -> Self {
        let forces = &outline.values[push.clone()];
        let bar = outline.bar(rest.noise);
        let first_peak = first_peak(forces, bar, outline.faint());
        let near_peak = forces
            .iter()
            .position(|force| *force >= HIGHEST_RISE * first_peak);
        let shows = outline.time(push.start);
        let near_peak = outline.time(push.start + near_peak.unwrap_or(0));
        let window = signal.between(
            (shows - LONGEST_HIDDEN).max(rest.since),
            near_peak.max(shows + FILTER_REACH) + STEP_WINDOW.max(near_peak - shows),
        );
        let grid = Grid {
            start: signal.grid().time(window.start as f64),
            rate: signal.grid().rate,
        };
        let mut values: Vec<f64> = signal.values()[window]
            .iter()
            .map(|value| sign.factor() * (value - rest.level))
            .collect();
        let impulse = forces.iter().sum::<f64>() / outline.grid.rate;
        let last_spike = spikes::remove(&mut values, grid, rest.noise, impulse);
        // CFC 60 can join a spike to the push, as its first peak. The post's part starts after it.
        if last_spike
            .is_some_and(|time| (near_peak - HARD_RISE..near_peak + SOFT_RISE).contains(&time))
            && let Some(trough) = first_trough(forces)
        {
            let of_post = push.start + trough..push.end;
            return Self::new(signal, sign, rest, outline, &of_post);
        }
        Self {
            grid,
            values,
            noise: rest.noise,
            quiet: rest.quiet,
            shows,
            near_peak,
            first_peak,
        }
    }

    pub fn contact(&self) -> Contact {
        let lifts_off = self.lifts_off();
        let first = self.first_rise(lifts_off);
        let foot = first.contact.unwrap_or(Contact {
            time: lifts_off,
            error: HARD_RISE,
            other: None,
        });
        let contact = self.despite_smoothing(self.by_shape(lifts_off, &first, foot), foot);
        let unseen_delay = if self.is_soft(lifts_off) {
            FRAME_DELAY
        } else {
            SENSOR_DELAY
        };
        Contact {
            time: contact.time.max(self.grid.start),
            error: contact.error.max(unseen_delay),
            ..contact
        }
    }

    /// The likeliest start, and beside it the start of any other curve that fits as well.
    fn by_shape(&self, lifts_off: f64, first: &FirstRise, foot: Contact) -> Contact {
        let fits = self.slow_shapes(lifts_off, first);
        let slow = self.slow_rise(lifts_off, first, &fits);
        let contact = self.by_likeliest_shape(lifts_off, first, slow, foot);
        if contact.other.is_some() {
            return contact;
        }
        let by_foot = match slow {
            Some(slow) if slow.is_curved => None,
            _ => self.start_if_curved(lifts_off, &fits, first.shelf),
        };
        let by_top = self.start_if_eased(lifts_off, &fits, first.shelf);
        let earliest = by_foot.into_iter().chain(by_top).reduce(f64::min);
        earliest.map_or(contact, |time| contact.or_by_other_shape(time))
    }

    /// The shapes of a whole rise are tried in turn. `foot` serves if none leaves only noise.
    fn by_likeliest_shape(
        &self,
        lifts_off: f64,
        first: &FirstRise,
        slow: Option<SlowRise>,
        foot: Contact,
    ) -> Contact {
        let whole = slow.filter(|slow| self.is_whole_rise(lifts_off, &slow.rise, first.shelf));
        // A soft rise outlasts the ramps that are tried, so they would be drawn to its top.
        let is_no_ramp =
            slow.is_some_and(|slow| slow.is_curved) || (whole.is_some() && self.is_soft(lifts_off));
        if !is_no_ramp && let Some(ramp) = self.as_ramp_to_a_level(lifts_off, first) {
            return ramp.doubted_if_faint();
        }
        if let Some(slow) = whole {
            return self.past_lead_in(slow.contact);
        }
        // The foot of a curve is no guide to its start, even if the curve fits badly.
        let curve = slow
            .filter(|slow| !first.is_edge && (slow.is_curved || slow.contact.other.is_some()))
            .map(|slow| slow.contact);
        let found = self.as_one_short_ramp(lifts_off, first.shelf).or(curve);
        self.past_lead_in(found.unwrap_or(foot)).doubted_if_faint()
    }

    /// No mean of `duration` strays from the rise by as much as `limit`.
    fn stays_near(&self, rise: &Rise, samples: Range<usize>, duration: f64, limit: f64) -> bool {
        let left_over: Vec<f64> = samples
            .map(|index| self.values[index] - rise.at(self.grid.time(index as f64)))
            .collect();
        let mut windows = left_over.windows(self.grid.samples(duration).max(1));
        windows.all(|window| mean(window).abs() < limit)
    }

    /// Only the frame's ringing, and noise of so many standard errors, stand between record and rise.
    fn rings_about(&self, rise: &Rise, samples: Range<usize>, standard_errors: f64) -> bool {
        let noise = standard_errors * self.noise.of_mean(HARD_RISE);
        let limit = noise.hypot(RAMP_RINGING * rise.height);
        self.stays_near(rise, samples, HARD_RISE, limit)
    }

    fn is_soft(&self, lifts_off: f64) -> bool {
        self.near_peak - lifts_off > SOFT_IMPACT
    }

    /// What noise alone adds to the fit of a shape that takes this long.
    fn unit_of_fit(&self, duration: f64) -> f64 {
        let scale = 0.25 * duration;
        self.noise.of_mean(scale).powi(2) * scale
    }

    /// By how many squared standard errors one rise fits its window better than another.
    fn lead(&self, rise: &Rise, other: &Rise) -> f64 {
        let duration = rise.duration.min(other.duration);
        (rise.explained - other.explained) / self.unit_of_fit(duration)
    }

    /// Zero beyond the window.
    fn mean(&self, from: f64, to: f64) -> f64 {
        let values = &self.values[self.between(from, to)];
        if values.is_empty() { 0.0 } else { mean(values) }
    }

    fn between(&self, from: f64, to: f64) -> Range<usize> {
        self.grid.between(from, to, self.values.len())
    }

    /// A first guess: from this time on the signal averages more than a low bar.
    fn lifts_off(&self) -> f64 {
        let bar = (LIFT_OFF * self.noise.of_mean(HARD_RISE))
            .clamp(0.0, 0.5 * self.first_peak.abs())
            .max(0.5 * LOWEST_RISE * self.first_peak);
        let searched = self.between(self.shows - FILTER_REACH, self.near_peak + SOFT_RISE);
        let mut sum = 0.0;
        let mut lowest = 0.0;
        let mut last_at_rest = searched.start;
        for index in searched {
            sum += self.values[index] - bar;
            if sum <= lowest {
                lowest = sum;
                last_at_rest = index;
            }
        }
        self.grid.time(last_at_rest as f64)
    }

    fn window(&self, from: f64, to: f64) -> Window {
        let samples = self.between(from, to);
        let grid = Grid {
            start: self.grid.time(samples.start as f64),
            rate: self.grid.rate,
        };
        Window::new(grid, &self.values[samples])
    }

    /// The standard error of the start of a straight rise.
    fn error(&self, rise: &Rise) -> f64 {
        2.0 * self.noise.of_mean(0.75 * rise.climb()) * rise.climb() / rise.height
    }

    fn straight(&self, rise: &Rise) -> Contact {
        Contact {
            time: rise.start,
            error: self.error(rise),
            other: None,
        }
    }
}

/// The height that the force reaches before it first falls by more than `dip`, from above `least`.
fn first_peak(forces: &[f64], dip: f64, least: f64) -> f64 {
    let mut highest = f64::NEG_INFINITY;
    for force in forces {
        if *force < highest - dip && highest > least {
            return highest;
        }
        highest = highest.max(*force);
    }
    largest(forces)
}

/// Where the force, having fallen, first rises again.
fn first_trough(forces: &[f64]) -> Option<usize> {
    let is_trough = |three: &[f64]| three[1] < three[0] && three[1] <= three[2];
    forces.windows(3).position(is_trough).map(|index| index + 1)
}
