//! When the bogie loses the post for good.

use std::ops::Range;

use super::level_after::{Shift, lasting_level, shift_after, shift_at_record_end};
use super::noise::Noise;
use super::pushes::{Outline, Pushes};
use super::thresholds::{
    FILTER_SPREAD, LASTING, LEAST_SHIFT, LONGEST_BOUNCE, PUSH, SEEN_TO_END, SHARPEST_END, STEADY,
    SUDDEN, TAIL, TAIL_PAUSE, TAIL_SHARE,
};
use crate::signal::stats::mean;

/// The loss of contact, as CFC 60 shows it.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub time: f64,
    /// One standard deviation.
    pub error: f64,
    /// The velocity change that may lie unseen around the end, as one standard deviation.
    pub unseen_impulse: f64,
    /// What the record reads without a force from here on, above the baseline.
    pub floor: f64,
    /// Nothing else acts on the bogie until this time.
    pub clear_until: f64,
    /// A force that falls from above this within `FILTER_REACH` has not faded, but let go.
    pub sudden_from: f64,
}

pub struct Ending {
    /// `None` if the record ends first.
    pub end: Option<End>,
    /// The end, if a doubtful gap were judged the other way.
    pub other: Option<End>,
    pub shift: Option<Shift>,
}

/// `from` is a point of the outline in or before the post's first push.
pub fn find(outline: &Outline, noise: &Noise, from: usize) -> Ending {
    match lasting_level(outline, noise) {
        None => above(0.0, outline, noise, from),
        Some(level) if !level.ends => above(level.size, outline, noise, from),
        // The zero has not shifted, so this is braking, or else a post that resists very little.
        Some(level) => Ending {
            end: above(level.size, outline, noise, from).end,
            other: above(0.0, outline, noise, from).end,
            shift: None,
        },
    }
}

/// The ending, if only what stands above `floor` is a force.
fn above(floor: f64, outline: &Outline, noise: &Noise, from: usize) -> Ending {
    let pushes = Pushes::new(outline, noise, floor);
    let Some(first) = pushes.at(from) else {
        return Ending {
            end: None,
            other: None,
            shift: None,
        };
    };
    let last = pushes.last(first);
    let latest = last.chosen.max(last.other.unwrap_or(0));
    let remaining = outline.duration(&(pushes.spans[last.chosen].end..outline.values.len()));
    let mut shift = if remaining < LASTING {
        shift_at_record_end(outline, noise)
    } else {
        shift_after(outline, noise, pushes.spans[latest].end)
    };
    if floor > 0.0 {
        shift = shift.or(Some(Shift::new(outline, floor)));
    }
    let floor = shift.map_or(0.0, |shift| shift.size);
    let end_of = |push: usize| {
        let next = pushes.spans.get(push + 1);
        let clear = pushes.spans[push].end..next.map_or(outline.values.len(), |span| span.start);
        fade_out(outline, noise, clear, pushes.next_plain(push), floor)
    };
    Ending {
        end: end_of(last.chosen),
        other: last.other.and_then(end_of),
        shift,
    }
}

/// Follows the force down from the end of a push, for as long as it adds impulse.
/// `clear` runs from there to the next push, and `next_plain` is the start of the next that is more
/// than noise on a low tail. `None` if the record ends first.
fn fade_out(
    outline: &Outline,
    noise: &Noise,
    clear: Range<usize>,
    next_plain: usize,
    floor: f64,
) -> Option<End> {
    let grid = outline.grid;
    if clear.start + grid.samples(SEEN_TO_END) > outline.values.len() {
        return None;
    }
    let least =
        (TAIL * noise.at_cfc_60().hypot(outline.wander)).max(TAIL_SHARE * outline.bar(noise));
    let faded = Tail::follow(outline, clear.clone(), floor, least).end;
    let end = end_of_low_tail(outline, noise, faded..next_plain, floor);
    // The slower the fall, the longer its last part hides in the noise.
    let fall = end.saturating_sub(grid.samples(STEADY))..end;
    let slope = (2.0 * (mean(&outline.values[fall]) - floor) / STEADY).max(least / STEADY);
    let hidden = (noise.at_cfc_60() / slope).min(STEADY);
    Some(End {
        time: outline.time(end),
        error: hidden.hypot(SHARPEST_END),
        unseen_impulse: 0.5 * outline.bar(noise) * hidden.max(2.0 * SHARPEST_END),
        floor,
        sudden_from: SUDDEN * outline.bar(noise),
        clear_until: (outline.time(clear.end) - 0.5 * FILTER_SPREAD).max(outline.time(end)),
    })
}

/// A post that has folded may resist less than the noise at CFC 60, and yet plainly in a longer mean.
/// Gives the start of `clear` if it does not.
fn end_of_low_tail(outline: &Outline, noise: &Noise, clear: Range<usize>, floor: f64) -> usize {
    let least = noise.of_mean(STEADY).hypot(outline.wander).max(LEAST_SHIFT);
    let latest = clear
        .end
        .min(clear.start + outline.grid.samples(LONGEST_BOUNCE));
    let tail = Tail::follow(outline, clear.start..latest, floor, least);
    let span = clear.start..tail.end;
    if !tail.is_over || span.is_empty() {
        return clear.start;
    }
    let error = noise.of_mean(outline.duration(&span)).hypot(outline.wander);
    if mean(&outline.values[span]) - floor > PUSH * error {
        tail.end
    } else {
        clear.start
    }
}

/// A force after a push, for as long as it averages more than some least value above the floor.
struct Tail {
    end: usize,
    /// It was seen to add nothing for `TAIL_PAUSE`.
    is_over: bool,
}

impl Tail {
    fn follow(outline: &Outline, within: Range<usize>, floor: f64, least: f64) -> Self {
        let mut impulse = 0.0;
        let mut greatest = 0.0;
        let mut end = within.start;
        for index in within {
            impulse += outline.values[index] - floor - least;
            if impulse > greatest {
                greatest = impulse;
                end = index + 1;
            } else if index > end + outline.grid.samples(TAIL_PAUSE) {
                return Self { end, is_over: true };
            }
        }
        Self {
            end,
            is_over: false,
        }
    }
}
