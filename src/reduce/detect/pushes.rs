//! The impact as a row of pushes with gaps between them, and which of them are the post's.

use std::ops::Range;

use super::noise::Noise;
use super::survey::Event;
use super::thresholds::{
    AT_REST, BLOW_OVER, DOUBTFUL_BLOW, DOUBTFUL_GAP, FAINT_LEAD_IN, FIRST_BLOW, GAP_GROWTH,
    HARD_BLOW, HARD_START, HIGHEST_PUSH, HIGHEST_RISE, JOLT_SHARE, LATE_PUSH, LEAST_POST,
    LONGEST_BLOW, LONGEST_BOUNCE, LONGEST_WEAK_IMPACT, LOWEST_PUSH, MATERIAL, NEAR_LEVEL,
    ONE_SIDED, PUSH, ROLLING, SAME_LEVEL, SECOND_BLOW, SHALLOW_DIP, SHORT_GAP, STEADY,
};
use crate::error::Result;
use crate::reduce::FORCE_CLASS;
use crate::reduce::signal::Signal;
use crate::signal::cfc::Cfc;
use crate::signal::gaps::runs;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, mean};

/// Hz. Enough for CFC 60, and quick at any sample rate.
const OUTLINE_RATE: f64 = 2000.0;
/// s. Record that is looked at before and after the impact.
const BEFORE: f64 = 0.25;
const AFTER: f64 = 0.7;
/// s. CFC 60 makes a gap look this much shorter than it is.
const GAP_SMOOTHING: f64 = 0.005;
/// s. Rest that is put before the record's start, so that the filter has no edge there.
const PADDING: f64 = 0.05;

/// The record around an impact at CFC 60, as a deceleration above the level before it.
pub struct Outline {
    pub grid: Grid,
    pub values: Vec<f64>,
    /// Where the impact is highest.
    pub summit: usize,
    /// One standard deviation of the slow swings of the level, as when the bogie pitches.
    pub wander: f64,
}

impl Outline {
    pub fn new(signal: &Signal, event: &Event, level: f64, wander: f64) -> Result<Self> {
        let fine = signal.grid();
        let size = ((fine.rate / OUTLINE_RATE) as usize).max(1);
        let rate = fine.rate / size as f64;
        let window = signal.between(event.start - BEFORE, event.end + AFTER);
        let padding = (PADDING * rate) as usize;
        let first_block = fine.time(window.start as f64 + (size - 1) as f64 / 2.0);
        let grid = Grid {
            start: first_block - padding as f64 / rate,
            rate,
        };
        let mut values = vec![0.0; padding];
        let blocks = signal.values()[window].chunks_exact(size);
        values.extend(blocks.map(|block| event.sign.factor() * (mean(block) - level)));
        Cfc::new(FORCE_CLASS, rate)?.apply_in_place(&mut values);
        let impact = grid.between(event.start, event.end, values.len());
        let summit = impact.max_by(|a, b| values[*a].total_cmp(&values[*b]));
        Ok(Self {
            grid,
            summit: summit.unwrap_or(values.len() - 1),
            wander,
            values,
        })
    }

    pub fn peak(&self) -> f64 {
        self.values[self.summit]
    }

    pub fn time(&self, index: usize) -> f64 {
        self.grid.time(index as f64)
    }

    pub fn duration(&self, span: &Range<usize>) -> f64 {
        span.len() as f64 / self.grid.rate
    }

    /// Before the impact, a lower push is the track or the tow's release.
    pub fn faint(&self) -> f64 {
        ROLLING.min(FAINT_LEAD_IN * self.peak())
    }

    /// A force above this is a push.
    pub fn bar(&self, noise: &Noise) -> f64 {
        let ripple = (LOWEST_PUSH * self.peak()).min(ROLLING.max(0.005 * self.peak()));
        (PUSH * noise.at_cfc_60().hypot(self.wander))
            .min(HIGHEST_PUSH * self.peak())
            .max(ripple)
    }
}

pub struct Pushes<'a> {
    outline: &'a Outline,
    noise: &'a Noise,
    /// What the outline reads without a force.
    floor: f64,
    pub spans: Vec<Range<usize>>,
}

/// The first or the last of the post's pushes, as an index of `Pushes::spans`.
#[derive(Clone, Copy)]
pub struct Limit {
    pub chosen: usize,
    /// The one that it would be if a doubtful gap were judged the other way.
    pub other: Option<usize>,
}

impl<'a> Pushes<'a> {
    pub fn new(outline: &'a Outline, noise: &'a Noise, floor: f64) -> Self {
        let bar = floor + outline.bar(noise);
        let mut spans = runs(&outline.values, |value| value > bar);
        // A dip under the bar is no gap while the force in it is still plainly above zero.
        spans.dedup_by(|later, earlier| {
            let dip = earlier.end..later.start;
            let duration = outline.duration(&dip);
            let least = (SAME_LEVEL * noise.of_mean(duration)).max(SHALLOW_DIP * (bar - floor));
            let forces = &outline.values[dip];
            let mut moments = forces.windows(outline.grid.samples(SHORT_GAP));
            let at_rest = (AT_REST * least).max(NEAR_LEVEL * noise.of_mean(SHORT_GAP));
            let rests = moments.any(|moment| mean(moment) < floor + at_rest);
            let still_pushes = duration < LONGEST_BOUNCE && mean(forces) > floor + least && !rests;
            if still_pushes {
                earlier.end = later.end;
            }
            still_pushes
        });
        Self {
            outline,
            noise,
            floor,
            spans,
        }
    }

    /// The push that holds a point of the outline, or else the next one.
    pub fn at(&self, index: usize) -> Option<usize> {
        self.spans.iter().position(|span| span.end > index)
    }

    /// The highest push, unless that is a knock and a later one, with its bounces, takes more speed.
    pub fn main(&self, impact: &Range<usize>) -> Option<usize> {
        let highest = self.at(self.outline.summit)?;
        let impulse = |push: usize| {
            let bounces_on = |last: &usize| {
                last + 1 < self.spans.len()
                    && self.outline.duration(&self.gap_between(*last, last + 1)) < SHORT_GAP
            };
            let last = (push..).find(|last| !bounces_on(last)).unwrap_or(push);
            self.impulse(self.spans[push].start..self.spans[last].end)
        };
        if impulse(highest) > LEAST_POST {
            return Some(highest);
        }
        let within =
            (highest..self.spans.len()).take_while(|push| self.spans[*push].start < impact.end);
        within
            .max_by(|a, b| impulse(*a).total_cmp(&impulse(*b)))
            .or(Some(highest))
    }

    /// A push that barely passes the bar may be only noise on a slowly rising or fading force.
    fn is_plain(&self, span: &Range<usize>) -> bool {
        largest(&self.outline.values[span.clone()])
            > self.floor + 2.0 * self.outline.bar(self.noise)
    }

    /// Where the last plain push before this one ends.
    pub fn jolt_before(&self, push: usize) -> Option<usize> {
        let mut earlier = self.spans[..push].iter();
        earlier
            .rfind(|span| self.is_plain(span))
            .map(|span| span.end)
    }

    /// Where the first plain push after this one starts, or else where the outline ends.
    pub fn next_plain(&self, push: usize) -> usize {
        let mut later = self.spans[push + 1..].iter();
        let next = later.find(|span| self.is_plain(span));
        next.map_or(self.outline.values.len(), |span| span.start)
    }

    /// The velocity change over a span, m/s.
    fn impulse(&self, span: Range<usize>) -> f64 {
        let forces = self.outline.values[span].iter();
        forces.map(|value| value - self.floor).sum::<f64>() / self.outline.grid.rate
    }

    fn mean_force(&self, span: Range<usize>) -> f64 {
        mean(&self.outline.values[span]) - self.floor
    }

    fn peak(&self, push: usize) -> f64 {
        largest(&self.outline.values[self.spans[push].clone()]) - self.floor
    }

    fn gap_between(&self, earlier: usize, later: usize) -> Range<usize> {
        self.spans[earlier].end..self.spans[later].start
    }

    fn is_blow(&self, push: usize) -> bool {
        self.outline.duration(&self.spans[push]) < LONGEST_BLOW
    }

    /// The blow that a push opens with. The next one may follow before the force has gone.
    fn opening_blow(&self, push: usize) -> Option<Range<usize>> {
        let span = self.spans[push].clone();
        if self.is_blow(push) {
            return Some(span);
        }
        let force = |index: usize| self.outline.values[index] - self.floor;
        let by_force = |a: &usize, b: &usize| force(*a).total_cmp(&force(*b));
        let longest = self.outline.grid.samples(LONGEST_BLOW);
        let end = span.end.min(span.start + longest);
        let summit = (span.start..end).max_by(by_force)?;
        let trough = (summit..end).min_by(by_force)?;
        // A frame that drags only fades, with no blow after it.
        let rises_again = trough + 1 < end;
        (rises_again && force(trough) < BLOW_OVER * force(summit)).then_some(span.start..trough)
    }

    fn is_braking(&self, push: usize) -> bool {
        let span = &self.spans[push];
        let is_long = self.outline.duration(span) > LONGEST_WEAK_IMPACT;
        self.mean_force(span.clone()) < ROLLING && (is_long || self.holds_on(span))
    }

    /// Light brakes stand so near the bar that noise cuts them into short pushes.
    fn holds_on(&self, span: &Range<usize>) -> bool {
        let grid = self.outline.grid;
        let long = span.start..span.start + grid.samples(LONGEST_WEAK_IMPACT);
        let least = self.floor + 0.5 * self.mean_force(span.clone());
        self.outline.values.get(long).is_some_and(|forces| {
            let mut levels = forces.chunks_exact(grid.samples(STEADY)).map(mean);
            levels.all(|level| (least..self.floor + ROLLING).contains(&level))
        })
    }

    /// A post that is caught up is struck; a frame that drags takes hold slowly.
    fn starts_hard(&self, push: usize) -> bool {
        let forces = &self.outline.values[self.spans[push].clone()];
        let highest_within = |duration: f64| {
            largest(&forces[..forces.len().min(self.outline.grid.samples(duration))]) - self.floor
        };
        highest_within(HARD_START) > HIGHEST_RISE * highest_within(LONGEST_BLOW)
    }

    /// A swing of the frame is paid for by a swing the other way beside it.
    fn is_ringing(&self, push: usize, beside: Range<usize>) -> bool {
        let own = self.impulse(self.spans[push].clone());
        let error = self
            .noise
            .of_integral(self.outline.duration(&self.spans[push]));
        own + self.impulse(beside).min(0.0) < ONE_SIDED * own || own < SAME_LEVEL * error
    }

    /// Looks back from the main push for earlier blows of the same post, within a rough `impact`.
    pub fn first(&self, main: usize, impact: Range<usize>) -> Limit {
        let mut first = Limit {
            chosen: main,
            other: None,
        };
        let end = impact.end.max(self.spans[main].end);
        for push in (0..main).rev() {
            let gap = self.gap_between(push, first.chosen);
            let gap_duration = self.outline.duration(&gap);
            if gap_duration > LONGEST_BOUNCE {
                break;
            }
            let span = self.spans[push].clone();
            if largest(&self.outline.values[span.clone()]) < self.outline.faint() {
                continue;
            }
            let reach = self.outline.grid.samples(STEADY);
            let around = span.start.saturating_sub(reach)..gap.end.min(span.end + reach);
            let blow = self.impulse(around).min(self.impulse(span));
            let later_force = self.mean_force(gap.end..end);
            let share = blow / (later_force * (gap_duration + GAP_SMOOTHING));
            // A weak post can push less hard than the frame that then drags over it, but no jolt
            // changes the speed as much as either.
            let so_far = self.impulse(impact.start.min(gap.start)..gap.start);
            let is_own_impact = so_far > LEAST_POST.max(JOLT_SHARE * self.impulse(gap.end..end));
            // A long, low swell throws no post ahead.
            let could_throw = self.is_blow(push) || self.peak(push) > ROLLING;
            if (could_throw && share > FIRST_BLOW) || is_own_impact {
                first = Limit {
                    chosen: push,
                    other: None,
                };
            } else if share > DOUBTFUL_BLOW {
                first.other = Some(push);
            }
        }
        first
    }

    /// Follows the post from its first push, through its bounces, to its last.
    pub fn last(&self, first: usize) -> Limit {
        let mut last = first;
        let mut before_doubtful_gap = None;
        let mut longest_gap: f64 = 0.0;
        let mut late_push = None;
        for push in first + 1..self.spans.len() {
            let gap = self.gap_between(last, push);
            let gap_duration = self.outline.duration(&gap);
            if gap_duration > LATE_PUSH || (gap_duration >= SHORT_GAP && self.is_braking(push)) {
                break;
            }
            let so_far = self.spans[first].start..self.spans[last].end;
            let usual_force = self.mean_force(so_far.clone());
            let is_strong = self.peak(push) > usual_force;
            let just_before = gap.end - gap.len().min(self.spans[push].len() * 2)..gap.end;
            if !is_strong && self.is_ringing(push, just_before) {
                continue;
            }
            let taken_so_far = self.impulse(so_far);
            let share = self.impulse(self.spans[push].clone()) / taken_so_far;
            // A scrap of a fading force is as short as a blow, but throws nothing.
            let was_thrown = self.is_blow(last)
                && self.peak(last) > usual_force
                && gap_duration < LONGEST_BOUNCE;
            let is_caught = if last == first {
                // A post that was thrown far must be struck hard again; a splinter is not.
                let is_in_proportion = gap_duration < DOUBTFUL_GAP || share > SECOND_BLOW;
                let is_hard = |blow| self.impulse(blow) > HARD_BLOW * taken_so_far;
                (self.starts_hard(push) && is_in_proportion)
                    || self.opening_blow(push).is_some_and(is_hard)
            } else {
                self.is_blow(push) && gap_duration < GAP_GROWTH * longest_gap
            };
            let is_struck_again = is_strong && (last == first || self.starts_hard(push));
            if gap_duration < SHORT_GAP || (was_thrown && (is_caught || is_struck_again)) {
                longest_gap = longest_gap.max(gap_duration);
                last = push;
            } else if is_strong
                && gap_duration < DOUBTFUL_GAP
                && (last == first || self.starts_hard(push))
            {
                before_doubtful_gap = before_doubtful_gap.or(Some(last));
                last = push;
            } else if share > MATERIAL {
                late_push = Some(push);
                break;
            }
        }
        Limit {
            chosen: last,
            other: before_doubtful_gap.or(late_push.map(|push| self.last(push).chosen)),
        }
    }
}
