//! Reads a record as a sequence of states: towed, coasting, impact, after.
//!
//! `survey` cuts the whole record at its change points and lists the impacts, and `choice` takes
//! one. Around it, `pushes` tells the post from what is not the post, and `contact`, `baseline` and
//! `end` make the three picks, each with its own error. `thresholds` holds every threshold.

mod baseline;
mod carry_over;
mod choice;
mod contact;
mod end;
mod free_fall;
mod level_after;
mod noise;
mod pulses;
mod pushes;
mod release;
mod rise;
mod roughness;
mod run_up;
mod spikes;
mod stretches;
mod survey;
pub mod switch;
pub mod thresholds;
mod tournament;
mod whitening;

pub use baseline::Baseline;
pub use carry_over::{Approach, CarryOver};
pub use contact::{Contact, Unclear};
pub use end::{End, Ending};
pub use level_after::Shift;
pub use noise::Noise;
pub use spikes::lone_samples;
pub use survey::{Event, Survey};

use std::ops::Range;

use baseline::is_same_level;
use contact::{Rest, RiseWindow};
use pushes::{Outline, Pushes};
use stretches::Stretch;
use thresholds::{
    BLOCK, HARD_RISE, LASTING, LEAST_SHIFT, LONGEST_BASELINE, SHORT_BASELINE, SOFT_RISE,
    USUAL_OFFSET,
};

use super::signal::Signal;
use crate::error::Result;

/// What the user, a switch or the file has settled.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub contact: Option<f64>,
    pub offset: Option<f64>,
}

/// What the record shows of one impact.
pub struct Reading {
    /// Where the force starts to rise. `None` if it never does.
    pub rise: Option<Contact>,
    /// An earlier blow that may have been the post's.
    pub earlier_blow: Option<f64>,
    pub baseline: Option<Baseline>,
    pub noise: Noise,
    /// The noise just after the test, if the impact has left the bogie rattling.
    pub rattle: Option<Noise>,
    pub ending: Ending,
    /// How long the record was in free fall before contact.
    pub free_fall: Option<f64>,
}

/// Contact needs the baseline's level, and the baseline needs the time of contact. So both are
/// found twice: from a first guess at the baseline, and then from the baseline that this gives.
pub fn read(signal: &Signal, survey: &Survey, event: &Event, known: Known) -> Result<Reading> {
    let after = steady_after(survey, event);
    let guess = last_rest(survey, event, after);
    let mut contact = known.contact.map_or(guess, |given| given.min(guess));
    let mut start = Start::default();
    for _ in 0..2 {
        let baseline = Baseline::before(signal, contact, after);
        let ground = Footing::new(signal, survey, baseline.as_ref(), contact, after, known);
        let outline = Outline::new(signal, event, ground.level, ground.wander)?;
        start = Start::find(signal, event, &ground, &outline, known);
        let times = [known.contact, start.rise.map(Contact::rest_until)];
        contact = times
            .into_iter()
            .flatten()
            .reduce(f64::min)
            .unwrap_or(guess);
    }

    let baseline = Baseline::before(signal, contact, after);
    let ground = Footing::new(signal, survey, baseline.as_ref(), contact, after, known);
    let outline = Outline::new(signal, event, ground.level, ground.wander)?;
    let first_push = start.first_push_peaks.unwrap_or(contact);
    let first_push = known
        .contact
        .map_or(first_push, |given| given.max(first_push));
    let from = outline.grid.index(first_push).max(0.0) as usize;
    let free_fall = baseline.as_ref().and_then(|baseline| {
        free_fall::duration(&survey.stretches, contact, baseline.level, event.sign)
    });
    let ending = end::find(&outline, &ground.noise, from);
    Ok(Reading {
        rise: start.rise,
        earlier_blow: start.earlier_blow,
        rattle: ending
            .end
            .and_then(|end| roughness::after_end(signal, end.time, &ground.noise)),
        ending,
        baseline,
        noise: ground.noise,
        free_fall,
    })
}

/// The first long steady stretch after the impact, or else the longest. One that plainly holds more
/// force than the next is the post's low tail.
fn steady_after<'a>(survey: &'a Survey, event: &Event) -> Option<&'a Stretch> {
    let soon_after = || {
        survey.stretches.iter().filter(|stretch| {
            let wait = stretch.start - event.end;
            stretch.is_steady() && (-0.5 * BLOCK..LONGEST_BASELINE).contains(&wait)
        })
    };
    let mut long = soon_after().filter(|stretch| stretch.duration() >= LASTING);
    let first = long.next();
    let past_tail = long.next().filter(|next| {
        first.is_some_and(|first| event.sign.factor() * (first.level - next.level) > LEAST_SHIFT)
    });
    past_tail
        .or(first)
        .or_else(|| soon_after().max_by(|a, b| a.duration().total_cmp(&b.duration())))
}

/// A time that is surely before contact. A slow rise climbs in short stretches, which are passed
/// over on the way down to a long one, or to the level that the record has after the test.
fn last_rest(survey: &Survey, event: &Event, after: Option<&Stretch>) -> f64 {
    let before = survey.stretches.partition_point(|s| s.start < event.start);
    let Some(mut index) = before.checked_sub(1) else {
        return event.start;
    };
    while index > 0 {
        let stretch = &survey.stretches[index];
        let previous = &survey.stretches[index - 1];
        let climbs = event.sign.factor() * (stretch.level - previous.level) > 0.0;
        let coasts = |after: &Stretch| {
            is_same_level(stretch, after) || release::has_eased_off(previous, stretch, after)
        };
        let is_rest =
            stretch.duration() >= LASTING || (stretch.is_steady() && after.is_some_and(coasts));
        if is_rest || !climbs {
            break;
        }
        index -= 1;
    }
    let rest = &survey.stretches[index];
    let coasts_until = after.and_then(|after| {
        release::after_knock(survey, event, rest, after)
            .map(|coasting| coasting.end)
            .or_else(|| release::coasts_until(survey, event, rest, after))
    });
    coasts_until.unwrap_or(rest.end.min(event.start)) - HARD_RISE
}

/// The level and the noise that the impact stands on.
struct Footing {
    level: f64,
    wander: f64,
    noise: Noise,
    /// The samples that the noise was measured on.
    quiet: Range<usize>,
}

impl Footing {
    fn new(
        signal: &Signal,
        survey: &Survey,
        baseline: Option<&Baseline>,
        contact: f64,
        after: Option<&Stretch>,
        known: Known,
    ) -> Self {
        if let Some(baseline) = baseline {
            return Self {
                level: baseline.level,
                wander: baseline.wander,
                noise: roughness::before_contact(signal, contact, &baseline.noise)
                    .unwrap_or_else(|| baseline.noise.clone()),
                quiet: signal.between(baseline.window[0], baseline.window[1]),
            };
        }
        // With no noise to judge by, a short stretch may be part of the fading force.
        let after = after.filter(|after| after.duration() >= LASTING);
        let zeroed = if survey.usual_level.abs() < USUAL_OFFSET {
            0.0
        } else {
            survey.usual_level
        };
        let quiet = after.map_or(0..0, |after| {
            signal.between(
                after.start,
                after.end.min(after.start + 3.0 * SHORT_BASELINE),
            )
        });
        Self {
            level: known
                .offset
                .or(after.map(|after| after.level))
                .unwrap_or(zeroed),
            wander: 0.0,
            noise: Noise::measure(&[&signal.values()[quiet.clone()]], signal.grid().rate),
            quiet,
        }
    }
}

/// How the impact begins.
#[derive(Default)]
struct Start {
    rise: Option<Contact>,
    earlier_blow: Option<f64>,
    first_push_peaks: Option<f64>,
}

impl Start {
    fn find(
        signal: &Signal,
        event: &Event,
        ground: &Footing,
        outline: &Outline,
        known: Known,
    ) -> Self {
        let pushes = Pushes::new(outline, &ground.noise, 0.0);
        let index_of =
            |time: f64| (outline.grid.index(time).max(0.0) as usize).min(outline.values.len());
        let impact = index_of(event.start)..index_of(event.end);
        let Some(main) = pushes.main(&impact) else {
            return Self::default();
        };
        let mut first = pushes.first(main, impact);
        if let Some(contact) = known.contact {
            // What was over by the known contact is not the post, whatever it looks like.
            let current = pushes.at(index_of(contact + SOFT_RISE)).unwrap_or(main);
            let starts_there = outline.time(pushes.spans[current].start) < contact + SOFT_RISE;
            if starts_there || current > first.chosen {
                first.chosen = current;
            }
            first.other = None;
        }
        let rise_of = |push: usize| {
            let rest = Rest {
                level: ground.level,
                noise: &ground.noise,
                quiet: &signal.values()[ground.quiet.clone()],
                since: pushes
                    .jolt_before(push)
                    .map_or(f64::MIN, |end| outline.time(end) - SOFT_RISE),
            };
            RiseWindow::new(signal, event.sign, &rest, outline, &pushes.spans[push]).contact()
        };
        let span = pushes.spans[first.chosen].clone();
        let highest = span.max_by(|a, b| outline.values[*a].total_cmp(&outline.values[*b]));
        Self {
            rise: Some(rise_of(first.chosen)),
            earlier_blow: first.other.map(|push| rise_of(push).time),
            first_push_peaks: highest.map(|index| outline.time(index)),
        }
    }
}
