//! When the bogie loses the post for good, and what the record reads afterwards.

use std::ops::Range;

use super::noise::Noise;
use super::pushes::{Outline, Pushes};
use super::thresholds::{
    AFTER, AT_REST, FILTER_SPREAD, HIGHEST_RISE, LARGEST_SHIFT, LARGEST_SHIFT_SHARE, LASTING,
    LONGEST_WEAK_IMPACT, SAME_LEVEL, SEEN_TO_END, SETTLING, SHARPEST_END, SHORT_GAP, STEADY,
    SUDDEN, TAIL, TAIL_PAUSE, TAIL_SHARE,
};
use crate::signal::gaps::runs;
use crate::signal::stats::{mean, median, robust_deviation};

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

/// A level after the test that is not the level before it.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// As a deceleration.
    pub size: f64,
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
    let mut shift = shift_after(outline, noise, pushes.spans[latest].end);
    if floor > 0.0 {
        shift = shift.or(Some(Shift { size: floor }));
    }
    let floor = shift.map_or(0.0, |shift| shift.size);
    let end_of = |push: usize| {
        let next = pushes.spans.get(push + 1);
        let clear = pushes.spans[push].end..next.map_or(outline.values.len(), |span| span.start);
        fade_out(outline, noise, clear, floor)
    };
    Ending {
        end: end_of(last.chosen),
        other: last.other.and_then(end_of),
        shift,
    }
}

/// A low deceleration that follows the impact with no rest between, for longer than any post.
struct LastingLevel {
    size: f64,
    /// The record comes back to its baseline later on.
    ends: bool,
}

/// A zero shift makes one, and so do brakes that come on at once.
fn lasting_level(outline: &Outline, noise: &Noise) -> Option<LastingLevel> {
    let grid = outline.grid;
    let later = &outline.values[outline.summit..];
    let low = LARGEST_SHIFT
        .max(LARGEST_SHIFT_SHARE * outline.peak())
        .min(HIGHEST_RISE * outline.peak());
    let long = grid.samples(LONGEST_WEAK_IMPACT);
    let lasts = |run: &Range<usize>| {
        let meets_record_end = run.end == later.len() && run.len() > grid.samples(2.0 * SETTLING);
        run.len() >= long || (meets_record_end && later[run.end - 1] < outline.peak() / 3.0)
    };
    let run = runs(later, |value| value < low).into_iter().find(lasts)?;
    let (stays, afterwards) = later[run.clone()].split_at(long.min(run.len()));
    let size = median(&stays[stays.len() / 2..]);
    let rests_for = |duration: f64, values: &[f64]| {
        let mut windows = values.windows(grid.samples(duration));
        windows.any(|window| mean(window) < AT_REST * size)
    };
    if size < 0.5 * outline.bar(noise) || rests_for(SHORT_GAP, stays) {
        return None;
    }
    Some(LastingLevel {
        size,
        ends: rests_for(LASTING, afterwards),
    })
}

/// `None` if the level after the last push is the level before contact, or cannot be told from it.
fn shift_after(outline: &Outline, noise: &Noise, last_push_ends: usize) -> Option<Shift> {
    let grid = outline.grid;
    let after = &outline.values[last_push_ends..];
    let settled = grid.samples(SETTLING).min(after.len() / 3);
    let steady = grid.samples(STEADY);
    // A force that is still fading hides the level, so a later window is tried.
    for window in after[settled..].chunks(grid.samples(AFTER)).take(3) {
        let levels: Vec<f64> = window.chunks_exact(steady).map(mean).collect();
        if levels.len() < 2 {
            return None;
        }
        let size = median(&levels);
        let scatter = robust_deviation(&levels);
        let error = noise.of_mean(window.len() as f64 / grid.rate).max(scatter);
        let least = 0.1 * outline.bar(noise);
        if size.abs() > (SAME_LEVEL * error).max(least) {
            // Brakes that come on after the record has been back at rest are no shift.
            let rests = |window: &[f64]| mean(window) < AT_REST * size;
            let mut first_moments = after[..settled + steady].windows(grid.samples(SHORT_GAP));
            let came_back = size > 0.0 && first_moments.any(rests);
            return if came_back {
                None
            } else {
                Some(Shift { size })
            };
        }
        let still_falls = levels[0] - levels[levels.len() - 1] > SAME_LEVEL * noise.of_mean(STEADY);
        if !still_falls {
            return None;
        }
    }
    None
}

/// Follows the force down from the end of a push, for as long as it adds impulse.
/// `clear` runs from there to the next push. `None` if the record ends first.
fn fade_out(outline: &Outline, noise: &Noise, clear: Range<usize>, floor: f64) -> Option<End> {
    let grid = outline.grid;
    if clear.start + grid.samples(SEEN_TO_END) > outline.values.len() {
        return None;
    }
    let least =
        (TAIL * noise.at_cfc_60().hypot(outline.wander)).max(TAIL_SHARE * outline.bar(noise));
    let mut impulse = 0.0;
    let mut greatest = 0.0;
    let mut end = clear.start;
    for index in clear.clone() {
        impulse += outline.values[index] - floor - least;
        if impulse > greatest {
            greatest = impulse;
            end = index + 1;
        } else if index > end + grid.samples(TAIL_PAUSE) {
            break;
        }
    }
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
