//! The first look at a whole record: its levels, and the impacts among them.

use super::pulses;
use super::run_up::{is_run_up, is_swinging};
use super::stretches::{Blocks, Stretch};
use super::thresholds::{
    CHANGE_OF_LEVEL, LONGEST_BLOW, LONGEST_BOUNCE, LOW_PULSE, ROLLING, USUAL_OFFSET,
};
use crate::error::{Error, Result};
use crate::reduce::signal::Signal;
use crate::reduce::{MOTION_CLASS, Sign};
use crate::signal::cfc::Cfc;
use crate::text::number::fixed;
use crate::units::in_g;

/// m/s². The means of a constant record differ by less than this.
const ROUNDING: f64 = 1e-9;

/// One impact, roughly: its times are good to a few blocks.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub start: f64,
    pub end: f64,
    /// That of the pulse in the file.
    pub sign: Sign,
    /// These two are positive.
    pub peak: f64,
    pub velocity_change: f64,
}

pub struct Survey {
    pub stretches: Vec<Stretch>,
    /// In order of time.
    pub events: Vec<Event>,
    /// What the channel reads while the bogie rolls, to within `ROLLING`.
    pub usual_level: f64,
}

impl Survey {
    pub fn of(signal: &Signal) -> Result<Self> {
        Cfc::new(MOTION_CLASS, signal.grid().rate)?;
        let blocks = Blocks::of(signal, 0..signal.values().len());
        let noise = blocks.noise();
        let stretches = blocks.split(&noise, CHANGE_OF_LEVEL);
        let whole = Self::among(stretches, &blocks, &noise);
        if whole.events.is_empty()
            && let Some(stretches) = without_opening_jolt(&whole.stretches)
        {
            let later = Self::among(stretches, &blocks, &noise);
            if !later.events.is_empty() {
                return Ok(later);
            }
        }
        Ok(whole)
    }

    fn among(stretches: Vec<Stretch>, blocks: &Blocks, noise: &[f64]) -> Self {
        let usual_level = usual_level(&stretches);
        let mut events = pulses::find(&stretches, blocks.grid, noise, usual_level);
        let high = events.iter().filter(|event| event.peak >= ROLLING);
        let impacts = join_bounces(high.copied().collect());
        events.retain(|pulse| {
            let leads_to = |impact: &Event| is_run_up(pulse, impact, blocks);
            !impacts.iter().any(leads_to)
        });
        // Swings follow each other as closely as bounces do, and are now joined too.
        let mut events = join_bounces(events);
        events.retain(|row| {
            let is_rolling =
                |impact: &Event| is_run_up(row, impact, blocks) || is_swinging(row, impact, blocks);
            !impacts.iter().any(is_rolling)
        });
        Self {
            stretches,
            events,
            usual_level,
        }
    }

    pub fn largest_velocity_change(&self) -> f64 {
        let changes = self.events.iter().map(|event| event.velocity_change);
        changes.fold(0.0, f64::max)
    }

    /// Says what the record holds instead.
    pub fn no_impact(&self) -> Error {
        let distance = |stretch: &&Stretch| (stretch.level - self.usual_level).abs();
        let farthest = self
            .stretches
            .iter()
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|stretch| distance(stretch) > ROUNDING);
        let instead = match farthest {
            Some(stretch) => format!(
                "its largest change, {} at {} s, is not a pulse that changes the speed and then ends",
                in_g(distance(&stretch)),
                fixed(stretch.start, 3)
            ),
            None => "nothing stands out from its noise".to_string(),
        };
        Error::new(
            format!("no impact was found in the record: {instead}"),
            "Check the file and the channel ('bogie inspect' lists each one's range), or give the contact time",
        )
    }
}

/// The first level, unless the record seems to begin in the impact.
fn usual_level(stretches: &[Stretch]) -> f64 {
    let (Some(first), Some(last)) = (stretches.first(), stretches.last()) else {
        return 0.0;
    };
    if first.level.abs() > USUAL_OFFSET && last.level.abs() < USUAL_OFFSET {
        last.level
    } else {
        first.level
    }
}

/// A record may begin in a jolt, which is then no guide to the level of rolling. Here the first
/// steady stretch reaches back over it. `None` if the record begins steadily.
fn without_opening_jolt(stretches: &[Stretch]) -> Option<Vec<Stretch>> {
    let first = stretches.iter().position(Stretch::is_steady)?;
    if first == 0 || stretches[first].start - stretches[0].start > LONGEST_BLOW {
        return None;
    }
    let mut later = stretches[first..].to_vec();
    later[0].blocks.start = 0;
    Some(later)
}

/// Pulses of one sign that follow closely are one post, bouncing off the head. The surges of a tow
/// follow as closely, but are too low to add up to one.
fn join_bounces(mut pulses: Vec<Event>) -> Vec<Event> {
    pulses.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (high, mut events): (Vec<Event>, Vec<Event>) =
        pulses.into_iter().partition(|pulse| pulse.peak > LOW_PULSE);
    let mut posts: Vec<Event> = Vec::new();
    for pulse in high {
        match posts.last_mut() {
            Some(last) if last.sign == pulse.sign && pulse.start - last.end < LONGEST_BOUNCE => {
                last.end = pulse.end;
                last.velocity_change += pulse.velocity_change;
                last.peak = last.peak.max(pulse.peak);
            }
            _ => posts.push(pulse),
        }
    }
    events.extend(posts);
    events.sort_by(|a, b| a.start.total_cmp(&b.start));
    events
}
