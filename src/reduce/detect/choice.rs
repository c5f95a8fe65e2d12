//! Which of a record's impacts is the test.

use super::survey::{Event, Survey};
use super::thresholds::{
    JOLT_SHARE, LARGEST_JOLT, LEAST_POST, LONGEST_BLOW, LONGEST_SLACK, RIVAL_SHARE, ROLLING,
    SOON_BEFORE, WEAKEST_POST,
};
use crate::error::{Error, Result};
use crate::reduce::Sign;
use crate::text::number::fixed;

pub struct Choice {
    pub event: Event,
    /// Other impacts that could have been meant.
    pub rivals: Vec<Event>,
}

impl Survey {
    /// The first impact that is not a mere jolt. The strongest shows which sign is a deceleration.
    pub fn first_impact(&self, sign: Option<Sign>) -> Result<Choice> {
        let strongest = strongest(self.events.iter()).ok_or_else(|| self.no_impact())?;
        let sign = sign.unwrap_or(strongest.sign);
        let alike = || self.events.iter().filter(|event| event.sign == sign);
        let Some(event) = alike().find(|event| !is_jolt(event, &strongest)) else {
            return Err(wrong_sign(sign, &strongest));
        };
        let could_be_meant = |other: &&Event| {
            if other.start < event.start {
                other.velocity_change > LEAST_POST
                    && other.peak > WEAKEST_POST
                    && !is_coasting(other)
            } else {
                let is_larger =
                    other.velocity_change > event.velocity_change && other.peak > WEAKEST_POST;
                other.start > event.start
                    && (other.peak > ROLLING.min(event.peak) || is_larger)
                    && other.velocity_change > RIVAL_SHARE * event.velocity_change
                    && !is_jolt(other, &strongest)
            }
        };
        Ok(Choice {
            event: *event,
            rivals: alike().filter(could_be_meant).copied().collect(),
        })
    }

    /// The impact that a known contact belongs to, if there is one.
    pub fn impact_at(&self, contact: f64, sign: Option<Sign>) -> Result<Option<Event>> {
        let near = || {
            self.events
                .iter()
                .filter(|event| event.start < contact + LONGEST_SLACK && event.end > contact)
        };
        let Some(strongest) = strongest(near()) else {
            return Ok(None);
        };
        let sign = sign.unwrap_or(strongest.sign);
        let mut alike = near().filter(|event| event.sign == sign);
        match alike.find(|event| !is_jolt(event, &strongest)) {
            Some(event) => Ok(Some(*event)),
            None => Err(wrong_sign(sign, &strongest)),
        }
    }
}

/// A jolt may be higher than a weak post, but hardly changes the speed.
fn strongest<'a>(events: impl Iterator<Item = &'a Event>) -> Option<Event> {
    let could_be_post = |event: &Event| event.velocity_change > LEAST_POST && !is_coasting(event);
    let by_strength = |a: &&Event, b: &&Event| {
        let by_kind = could_be_post(a).cmp(&could_be_post(b));
        by_kind.then(a.peak.total_cmp(&b.peak))
    };
    events.max_by(by_strength).copied()
}

/// A weak post changes the speed as little as a hard knock does, but pushes for longer.
fn is_jolt(event: &Event, strongest: &Event) -> bool {
    let is_soon_before = (0.0..SOON_BEFORE).contains(&(strongest.start - event.start));
    let is_low = event.peak < JOLT_SHARE * strongest.peak;
    let is_short = event.end - event.start < LONGEST_BLOW;
    let largest = if is_soon_before || (is_short && is_low) {
        LARGEST_JOLT
    } else {
        LEAST_POST
    };
    event.velocity_change < largest.min(JOLT_SHARE * strongest.velocity_change)
        || event.peak < WEAKEST_POST.min(JOLT_SHARE * strongest.peak)
        || (event.velocity_change < LEAST_POST && strongest.velocity_change > LEAST_POST)
        || (is_coasting(event) && is_low)
}

/// Measured from the tow's level, coasting is a long, low pulse, and noise may give it a peak.
fn is_coasting(event: &Event) -> bool {
    event.velocity_change / (event.end - event.start) < 0.5 * WEAKEST_POST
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
