//! The first rise by itself, which for steel on steel is a hard edge.
//!
//! A long fit is steady in noise, but wrong once the rise bends. So straight lines are fitted to
//! ever longer windows while they agree with the shorter ones, and the surest of them is taken.

use super::shelf::Shelf;
use super::{Contact, GROWTH, RiseWindow};
use crate::reduce::detect::rise::{Rise, RiseShape};
use crate::reduce::detect::thresholds::{
    BENDS_OVER, BETTER_FIT, CLEAR_RISE, FITS_AGREE, FOOT_CORRECTION, HARD_RISE, LONGEST_FOOT,
    LONGEST_STRAIGHT, LOWEST_RISE, SAME_LEVEL, SENSOR_DELAY, SOFT_IMPACT, SOFT_RISE, STAYS_UP,
    STEP_WINDOW, SURE_EDGE,
};
use crate::signal::stats::{largest, mean};

pub(super) struct FirstRise {
    pub contact: Option<Contact>,
    /// It is a hard edge, or else the foot of something slower.
    pub is_edge: bool,
    /// Its start is as well known as the sensor allows.
    pub is_sure: bool,
    pub shelf: Option<Shelf>,
}

impl FirstRise {
    /// `None` unless a hard edge fits.
    pub fn as_edge(&self) -> Option<Contact> {
        self.contact
            .filter(|_| self.shelf.is_some_and(|shelf| !shelf.is_too_steep))
    }
}

impl RiseWindow<'_> {
    pub(super) fn first_rise(&self, lifts_off: f64) -> FirstRise {
        let line = self.surest_straight_rise(lifts_off);
        let edge = self.edge_by_foot(lifts_off, line);
        let mut contact = edge.or(line.map(|line| self.straight(&line)));
        let is_sure = line.is_some_and(|line| self.error(&line) <= SENSOR_DELAY);
        let shelf = contact.and_then(|foot| self.shelf_near(foot.time.max(lifts_off)));
        let is_slow = line.is_some_and(|line| line.duration > SOFT_IMPACT);
        if let (Some(contact), Some(shelf)) = (&mut contact, shelf)
            && !(is_sure || is_slow || shelf.is_too_steep)
        {
            contact.time = shelf.edge.start;
        }
        FirstRise {
            contact,
            is_edge: edge.is_some(),
            is_sure,
            shelf,
        }
    }

    fn edge_by_foot(&self, lifts_off: f64, line: Option<Rise>) -> Option<Contact> {
        let edge = line.filter(|line| line.duration <= SOFT_RISE);
        if let Some(edge) = edge
            && self.error(&edge) < SURE_EDGE
        {
            return Some(self.hard_edge(&edge));
        }
        if let Some(step) = self.as_step(lifts_off) {
            return match line {
                Some(line) if self.is_plainly_a_ramp(&line) => Some(self.straight(&line)),
                _ => self.instead_of_step(&step).or(Some(step)),
            };
        }
        edge.map(|edge| self.hard_edge(&edge))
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
}
