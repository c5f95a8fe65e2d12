//! The pulses of a record, and which of them is the post.
//!
//! A run is some bumps in the track, then the post, and then anything. Each pulse is weighed as the
//! post by its change of speed and by how abruptly it starts.

use std::ops::Range;

use super::levels::{CLEAR_STEP, StepLevels};
use crate::error::{Error, Result};
use crate::reduce::MOTION_CLASS;
use crate::reduce::record::signal::Signal;
use crate::reduce::sign::Sign;
use crate::signal::cfc::Cfc;
use crate::signal::gaps::runs;
use crate::signal::stats::largest;
use crate::text::number::fixed;
use crate::units::{GRAVITY, in_g};

/// m/s². A tow and its surges are lower than this, and the weakest post is higher.
pub const LEAST_PULSE: f64 = 0.45 * GRAVITY;
/// Share of a pulse's peak at which it has surely begun.
const UNDER_WAY: f64 = 0.2;
/// s. A post that bounces off the head is caught again within this long.
pub const LONGEST_BOUNCE: f64 = 0.080;
/// s. The force shows within this long of a given contact, however slack the cable.
pub const LONGEST_SLACK: f64 = 0.150;
/// m/s. The usual change of speed from a post, and from a bump. Each varies by a factor of e.
const USUAL_POST: f64 = 3.0;
const USUAL_BUMP: f64 = 0.15;
/// The odds that a post, and not a bump, is at half its peak within two blocks.
const ODDS_OF_ABRUPT: f64 = 5.0;
/// The chance that the bogie strikes something else after the post.
const CHANCE_OF_SECOND: f64 = 0.3;

/// One impact, roughly: its times are good to a few blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub start: f64,
    pub end: f64,
    /// That of the pulse in the file.
    pub sign: Sign,
    /// These two are positive.
    pub peak: f64,
    pub velocity_change: f64,
    pub is_abrupt: bool,
    /// It is over before the record is.
    pub has_ended: bool,
}

impl Event {
    /// The log odds of a post against a bump, by size alone. No change of speed is too large for a post, or too small for a bump.
    fn odds_by_size(&self) -> f64 {
        let distance = |usual: f64| (self.velocity_change / usual).ln();
        0.5 * (distance(USUAL_BUMP).max(0.0).powi(2) - distance(USUAL_POST).min(0.0).powi(2))
    }

    fn odds_of_post(&self) -> f64 {
        self.odds_by_size() + if self.is_abrupt { 1.0 } else { -1.0 } * ODDS_OF_ABRUPT.ln()
    }
}

pub struct Survey {
    pub levels: StepLevels,
    /// Of both signs.
    pub events: Vec<Event>,
}

pub struct ChosenImpact {
    pub event: Event,
    /// Other impacts that could have been meant.
    pub rivals: Vec<Event>,
}

impl Survey {
    pub fn of(signal: &Signal) -> Result<Self> {
        Cfc::new(MOTION_CLASS, signal.grid().rate)?;
        let levels = StepLevels::of(signal);
        let events = [Sign::Positive, Sign::Negative]
            .map(|sign| pulses(&levels, sign))
            .concat();
        Ok(Self { levels, events })
    }

    pub fn largest_velocity_change(&self) -> f64 {
        self.events
            .iter()
            .map(|event| event.velocity_change)
            .fold(0.0, f64::max)
    }

    /// The impact that is most likely the post's.
    pub fn post(&self, sign: Option<Sign>) -> Result<ChosenImpact> {
        most_likely(self.events.clone(), sign)?.ok_or_else(|| self.no_impact())
    }

    /// The impact that a known contact belongs to, if there is one.
    pub fn impact_at(&self, contact: f64, sign: Option<Sign>) -> Result<Option<Event>> {
        let mut near = self.events.clone();
        near.retain(|event| {
            event.odds_by_size() > 0.0
                || event.velocity_change > UNDER_WAY * self.largest_velocity_change()
        });
        near.retain(|event| event.start < contact + LONGEST_SLACK && event.end > contact);
        Ok(most_likely(near, sign)?.map(|chosen| chosen.event))
    }

    /// Says what the record holds instead.
    pub fn no_impact(&self) -> Error {
        let distances: Vec<f64> = self
            .levels
            .heights(Sign::Positive)
            .iter()
            .map(|height| height.abs())
            .collect();
        let farthest = largest(&distances);
        let instead = match distances
            .iter()
            .position(|distance| *distance > farthest - self.levels.deviation)
        {
            Some(block) if farthest > self.levels.deviation => format!(
                "its largest change, {} at {} s, is not a pulse that changes the speed and then ends",
                in_g(farthest),
                fixed(self.levels.grid.time(block as f64), 3)
            ),
            _ => "nothing stands out from its noise".to_string(),
        };
        Error::new(
            format!("no impact was found in the record: {instead}"),
            "Check the file and the channel ('bogie inspect' lists each one's range), or give the contact time",
        )
    }
}

fn pulses(levels: &StepLevels, sign: Sign) -> Vec<Event> {
    let heights = levels.heights(sign);
    let above = levels.above_floor(sign);
    // A record in a wrong unit has lower pulses, and must still be read to be told so.
    let least = LEAST_PULSE.min(0.5 * largest(&above));
    let is_bounce = |one: &Range<usize>, next: &Range<usize>| {
        next.start - one.end < levels.grid.samples(LONGEST_BOUNCE)
    };
    let event = |parts: &[Range<usize>]| {
        let whole = parts[0].start..parts[parts.len() - 1].end;
        let peak = largest(&above[whole.clone()]);
        let start = whole
            .clone()
            .find(|block| above[*block] >= UNDER_WAY * peak)?;
        let rise = parts.iter().rfind(|part| part.start <= start)?.start;
        let sum: f64 = above[start..whole.end].iter().sum();
        let is_clear = sum > 1.5 * CLEAR_STEP * levels.deviation * (whole.len() as f64).sqrt();
        // The coasting between a post and the brakes is a pulse of the other sign, but never leaves the level of rolling.
        (is_clear && largest(&heights[whole.clone()]) > 0.5 * peak).then(|| Event {
            start: levels.grid.time(start as f64),
            end: levels.grid.time(whole.end as f64),
            sign,
            peak,
            velocity_change: sum / levels.grid.rate,
            has_ended: whole.end < above.len(),
            is_abrupt: above[rise..]
                .iter()
                .take(2)
                .any(|height| *height >= 0.5 * peak),
        })
    };
    runs(&above, |height| height > least)
        .chunk_by(is_bounce)
        .filter_map(event)
        .collect()
}

/// The strongest pulse shows which sign is a deceleration. One that never ends may be a shifted zero.
fn most_likely(mut events: Vec<Event>, given: Option<Sign>) -> Result<Option<ChosenImpact>> {
    let strength = |event: &Event| event.peak * event.velocity_change;
    let is_whole = |event: &Event| event.has_ended && event.odds_by_size() > 0.0;
    let Some(strongest) = events.iter().copied().max_by(|a, b| {
        is_whole(a)
            .cmp(&is_whole(b))
            .then(strength(a).total_cmp(&strength(b)))
    }) else {
        return Ok(None);
    };
    let sign = given.unwrap_or(strongest.sign);
    events.retain(|event| {
        event.sign == sign
            && (sign == strongest.sign || strength(event) > UNDER_WAY * strength(&strongest))
    });
    // Each is set against the case that all are bumps, so that only the later ones add a term.
    let mut later = 0.0;
    let mut best: Option<(f64, Event)> = None;
    for event in events.iter().rev() {
        let odds = event.odds_of_post();
        if best.is_none_or(|(most, _)| odds + later >= most) {
            best = Some((odds + later, *event));
        }
        later += (event.odds_by_size() + CHANCE_OF_SECOND.ln()).max(0.0);
    }
    let (_, event) = best.ok_or_else(|| wrong_sign(sign, &strongest))?;
    // However it starts, a pulse that changes the speed more as a post than as a bump does is a rival.
    events.retain(|other| {
        *other != event
            && other.velocity_change
                > (USUAL_POST * USUAL_BUMP)
                    .sqrt()
                    .min(0.5 * event.velocity_change)
    });
    Ok(Some(ChosenImpact {
        event,
        rivals: events,
    }))
}

fn wrong_sign(given: Sign, impact: &Event) -> Error {
    Error::new(
        format!(
            "a deceleration was said to be {}, but the impact at {} s is {}",
            given.word(),
            fixed(impact.start, 3),
            impact.sign.word()
        ),
        "Leave the sign out, or correct it",
    )
}
