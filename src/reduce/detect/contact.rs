//! The moment of contact: where the first rise of the raw signal, extended back, meets the baseline.
//!
//! A long fit is steady in noise, but wrong once the rise bends. So straight lines are fitted to
//! ever longer windows while they agree with the shorter ones, and the surest of them is taken.

use std::ops::Range;

use super::noise::Noise;
use super::pushes::Outline;
use super::rise::{Rise, RiseShape, Window};
use super::spikes;
use super::thresholds::{
    BENDS_OVER, BETTER_FIT, BRISK, CHANGE_OF_LEVEL, CLEAR_RISE, FAR_BETTER_FIT, FILTER_REACH,
    FITS_AGREE, FOOT_CORRECTION, FRAME_DELAY, GENTLE, HARD_RISE, HIGHEST_RISE, LIFT_OFF,
    LONGEST_FOOT, LONGEST_HIDDEN, LONGEST_STRAIGHT, LOWEST_RISE, SAME_LEVEL, SENSOR_DELAY,
    SHORT_RAMP, SOFT_IMPACT, SOFT_RISE, STAYS_UP, STEP_WINDOW, UNSEEN,
};
use crate::reduce::Sign;
use crate::reduce::signal::Signal;
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, mean};

/// Each window is this much longer than the last.
const GROWTH: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub time: f64,
    /// One standard deviation.
    pub error: f64,
    /// If the rise starts under the noise: another time at which it may have started.
    pub other: Option<f64>,
}

/// What a slow rise is, if it is not plainly straight; each holds the curve that fits best.
#[derive(Clone, Copy)]
enum Bend {
    Curved(Rise),
    /// A straight line from this time fits about as well.
    Likely(Rise, f64),
    Possible(Rise),
}

/// The raw signal around the start of one push, as a deceleration above the baseline.
pub struct RiseWindow<'a> {
    grid: Grid,
    values: Vec<f64>,
    noise: &'a Noise,
    /// When the push first shows at CFC 60.
    shows: f64,
    /// When it has come most of the way to its first peak.
    near_peak: f64,
    first_peak: f64,
}

pub struct Rest<'a> {
    pub level: f64,
    pub noise: &'a Noise,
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
        let first_peak = first_peak(forces, bar);
        let near_peak = forces
            .iter()
            .position(|force| *force >= HIGHEST_RISE * first_peak);
        let shows = outline.time(push.start);
        let near_peak = outline.time(push.start + near_peak.unwrap_or(0));
        let window = signal.between(
            (shows - LONGEST_HIDDEN).max(rest.since),
            near_peak.max(shows + FILTER_REACH) + STEP_WINDOW,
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
        spikes::remove(&mut values, grid, rest.noise, impulse);
        Self {
            grid,
            values,
            noise: rest.noise,
            shows,
            near_peak,
            first_peak,
        }
    }

    pub fn contact(&self) -> Contact {
        let lifts_off = self.lifts_off();
        let found = self
            .as_one_slow_rise(lifts_off)
            .or_else(|| self.as_one_short_ramp(lifts_off))
            .or_else(|| self.by_first_rise(lifts_off));
        let contact = found.unwrap_or(Contact {
            time: lifts_off,
            error: HARD_RISE,
            other: None,
        });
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

    /// A soft impact whose whole rise is one line or one curve, with nothing left over at its start.
    fn as_one_slow_rise(&self, lifts_off: f64) -> Option<Contact> {
        if !self.is_soft(lifts_off) {
            return None;
        }
        let bend = self.bend(lifts_off);
        if let Some(bend @ (Bend::Curved(curve) | Bend::Likely(curve, _))) = bend
            && self.leaves_only_noise(&curve)
        {
            return self.curved(bend);
        }
        let length = (self.near_peak - lifts_off).min(LONGEST_STRAIGHT);
        let window = self.window(lifts_off - length, lifts_off + length);
        let line = window.fit(RiseShape::Straight)?;
        if !self.leaves_only_noise(&line) {
            return None;
        }
        let mut contact = self.straight(&line);
        // A rise that is not quite straight starts elsewhere when less of it is fitted.
        let lower_part = self.window(lifts_off - length, lifts_off + HIGHEST_RISE * length);
        if let Some(shorter) = lower_part.fit(RiseShape::Straight) {
            contact.error = contact.error.hypot(shorter.start - line.start);
        }
        if let Some(Bend::Possible(curve) | Bend::Likely(curve, _) | Bend::Curved(curve)) = bend {
            contact.other = Some(curve.start);
        }
        Some(contact)
    }

    /// A ramp that is too short for a soft impact. Noise on it can look like a hard edge.
    fn as_one_short_ramp(&self, lifts_off: f64) -> Option<Contact> {
        let length = self.near_peak - lifts_off;
        if length < SHORT_RAMP || self.is_soft(lifts_off) {
            return None;
        }
        let window = self.window(lifts_off - length, lifts_off + length);
        let line = window.fit(RiseShape::Straight)?;
        let fitted = self.between(lifts_off - length, lifts_off + length);
        let is_straight = self.is_noise_about(&line, fitted, HARD_RISE, SAME_LEVEL);
        if is_straight && self.is_plainly_a_ramp(&line) {
            Some(self.straight(&line))
        } else {
            None
        }
    }

    fn leaves_only_noise(&self, rise: &Rise) -> bool {
        let start = self.between(rise.start - STEP_WINDOW, rise.start + STEP_WINDOW);
        self.is_noise_about(rise, start, SOFT_RISE, CHANGE_OF_LEVEL)
    }

    /// No mean of `duration` strays from the rise by as many standard `errors`.
    fn is_noise_about(
        &self,
        rise: &Rise,
        samples: Range<usize>,
        duration: f64,
        errors: f64,
    ) -> bool {
        let left_over: Vec<f64> = samples
            .map(|index| self.values[index] - rise.at(self.grid.time(index as f64)))
            .collect();
        let mut windows = left_over.windows(self.grid.samples(duration).max(1));
        let limit = errors * self.noise.of_mean(duration);
        windows.all(|window| mean(window).abs() < limit)
    }

    fn by_first_rise(&self, lifts_off: f64) -> Option<Contact> {
        let line = self.surest_straight_rise(lifts_off);
        if let Some(line) = line
            && line.duration <= SOFT_RISE
        {
            return Some(self.hard_edge(&line));
        }
        if let Some(step) = self.as_step(lifts_off) {
            return match line {
                Some(line) if self.is_plainly_a_ramp(&line) => Some(self.straight(&line)),
                _ => Some(step),
            };
        }
        let bend = self.bend(lifts_off).filter(|_| self.is_soft(lifts_off));
        bend.and_then(|bend| self.curved(bend))
            .or(line.map(|line| self.straight(&line)))
    }

    /// Seen from afar a short ramp to a level looks like a step, so only the rise itself can tell.
    fn is_plainly_a_ramp(&self, line: &Rise) -> bool {
        let window = self.window(line.start - SOFT_RISE, line.start + line.duration);
        let margin = BETTER_FIT * self.unit_of_fit(line.duration);
        window
            .fit(RiseShape::Straight)
            .zip(window.fit(RiseShape::Step))
            .is_some_and(|(ramp, step)| ramp.explained > step.explained + margin)
    }

    fn is_soft(&self, lifts_off: f64) -> bool {
        self.near_peak - lifts_off > SOFT_IMPACT
    }

    /// What noise alone adds to the fit of a shape that takes this long.
    fn unit_of_fit(&self, duration: f64) -> f64 {
        let scale = 0.25 * duration;
        self.noise.of_mean(scale).powi(2) * scale
    }

    /// The frame, the mount and the anti-alias filter round the foot of an edge, which makes a
    /// straight line start late and a curve start early. Contact lies between them.
    fn hard_edge(&self, straight: &Rise) -> Contact {
        let window = self.window(
            straight.start - SOFT_RISE,
            straight.start + straight.duration,
        );
        let mut contact = self.straight(straight);
        if let (Some(line), Some(curve)) = (
            window.fit(RiseShape::Straight),
            window.fit(RiseShape::Curved),
        ) {
            let misfit = |rise: &Rise| (window.energy() - rise.explained).max(0.0);
            let curve_share = misfit(&line) / (misfit(&line) + misfit(&curve));
            let foot = curve_share * (line.start - curve.start).max(0.0);
            contact.time -= (FOOT_CORRECTION * foot).min(LONGEST_FOOT);
            contact.error = contact.error.hypot(0.5 * foot);
        }
        contact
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
        2.0 * self.noise.of_mean(0.75 * rise.duration) * rise.duration / rise.height
    }

    fn straight(&self, rise: &Rise) -> Contact {
        Contact {
            time: rise.start,
            error: self.error(rise),
            other: None,
        }
    }

    /// `None` if no rise stands clear of the noise.
    fn surest_straight_rise(&self, lifts_off: f64) -> Option<Rise> {
        let mut agreeing: Vec<Rise> = Vec::new();
        let mut length = 2.0 / self.grid.rate;
        let longest = (self.near_peak - lifts_off).clamp(SOFT_RISE, LONGEST_STRAIGHT);
        // An edge bends over as it nears its top.
        let top = largest(&self.values[self.between(lifts_off, lifts_off + longest)]);
        while length <= longest {
            let to = lifts_off + length;
            let from = lifts_off - (2.0 * length).max(SOFT_RISE);
            length = (GROWTH * length).max(length + 1.0 / self.grid.rate);
            let Some(rise) = self.window(from, to).fit(RiseShape::Straight) else {
                continue;
            };
            if !self.is_clear(&rise) {
                continue;
            }
            let agrees = |shorter: &Rise| {
                let errors = if shorter.duration > SOFT_RISE || rise.start > shorter.start {
                    SAME_LEVEL
                } else {
                    FITS_AGREE
                };
                (rise.start - shorter.start).abs() <= errors * self.error(shorter)
            };
            let is_near_top = rise.height > BENDS_OVER * top && !agreeing.is_empty();
            if is_near_top || !agreeing.iter().all(agrees) {
                break;
            }
            agreeing.push(rise);
        }
        let rises = agreeing.into_iter();
        rises.min_by(|a, b| self.error(a).total_cmp(&self.error(b)))
    }

    /// A lone spike is no rise: the signal must stay up after it.
    fn is_clear(&self, rise: &Rise) -> bool {
        let least = (CLEAR_RISE * self.noise.of_mean(0.5 * rise.duration))
            .max(LOWEST_RISE * self.first_peak);
        let end = rise.start + rise.duration;
        let following = &self.values[self.between(end, end + HARD_RISE)];
        rise.height >= least && (following.is_empty() || mean(following) > STAYS_UP * rise.height)
    }

    /// A hard edge that is too low to be fitted by itself, but is followed by a level.
    fn as_step(&self, lifts_off: f64) -> Option<Contact> {
        let window = self.window(lifts_off - STEP_WINDOW, lifts_off + STEP_WINDOW);
        let step = window.fit(RiseShape::Step)?;
        let mut to_beat = window.fit(RiseShape::Straight)?.explained;
        if self.is_soft(lifts_off) {
            to_beat += BETTER_FIT * self.unit_of_fit(STEP_WINDOW);
        }
        if step.explained < to_beat {
            return None;
        }
        let close = self.window(step.start - SOFT_RISE, step.start + SOFT_RISE);
        let step = close.fit(RiseShape::Step)?;
        let blur = self.noise.of_mean(HARD_RISE) / step.height;
        Some(Contact {
            time: step.start,
            error: HARD_RISE * (blur + 4.0 * blur * blur).min(3.0),
            other: None,
        })
    }

    /// Taking a curve for a line puts contact far too late, so a gentle line must prove itself.
    fn bend(&self, lifts_off: f64) -> Option<Bend> {
        let fits = |length: f64| {
            let window = self.window(lifts_off - 1.5 * length, lifts_off + length);
            window
                .fit(RiseShape::Straight)
                .zip(window.fit(RiseShape::Curved))
        };
        let length = self.near_peak - lifts_off;
        let (line, curve) = fits(length)?;
        if curve.explained > line.explained {
            return Some(Bend::Curved(curve));
        }
        let in_noise = line.duration * self.noise.at_cfc_60() / line.height;
        if in_noise < BRISK {
            return None;
        }
        // Near its peak even a curve has begun to bend back, so the lower part must agree.
        let (lower_line, lower_curve) = fits(HIGHEST_RISE * length)?;
        let lead = line.explained - curve.explained;
        let needed = if in_noise < GENTLE {
            BETTER_FIT
        } else {
            FAR_BETTER_FIT
        };
        if lead > needed * self.unit_of_fit(line.duration)
            && lower_line.explained > lower_curve.explained
        {
            None
        } else if in_noise < GENTLE {
            Some(Bend::Possible(lower_curve))
        } else {
            Some(Bend::Likely(lower_curve, line.start))
        }
    }

    /// `None` if the rise is more likely straight.
    fn curved(&self, bend: Bend) -> Option<Contact> {
        let (curve, straight_from) = match bend {
            Bend::Curved(curve) => (curve, curve.start),
            Bend::Likely(curve, straight_from) => (curve, straight_from),
            Bend::Possible(_) => return None,
        };
        let hidden = curve.duration * (self.noise.at_cfc_60() / curve.height).sqrt();
        // Under the noise the rise may have any shape, so all of that time is in doubt.
        let latest = straight_from.max(curve.start + hidden);
        Some(Contact {
            time: curve.start,
            error: 0.5 * hidden,
            other: if latest - curve.start > UNSEEN {
                Some(latest)
            } else {
                None
            },
        })
    }
}

/// The height that the force reaches before it first falls by more than `dip`.
fn first_peak(forces: &[f64], dip: f64) -> f64 {
    let mut highest = f64::NEG_INFINITY;
    for force in forces {
        if *force < highest - dip {
            return highest;
        }
        highest = highest.max(*force);
    }
    largest(forces)
}
