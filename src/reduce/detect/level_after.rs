//! What the record reads after the test, which for a coasting bogie is what it read before.

use std::ops::Range;

use super::noise::Noise;
use super::pushes::Outline;
use super::thresholds::{
    AFTER, AT_REST, HIGHEST_RISE, LARGEST_SHIFT, LARGEST_SHIFT_SHARE, LASTING, LEAST_SHIFT,
    LONGEST_WEAK_IMPACT, SAME_LEVEL, SETTLING, SHORT_GAP, STEADY,
};
use crate::signal::gaps::runs;
use crate::signal::stats::{mean, median, robust_deviation};

/// A level after the test that is not the level before it.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// As a deceleration.
    pub size: f64,
}

/// A low deceleration that follows the impact with no rest between, for longer than any post.
pub struct LastingLevel {
    pub size: f64,
    /// The record comes back to its baseline later on.
    pub ends: bool,
}

/// A zero shift makes one, and so do brakes that come on at once.
pub fn lasting_level(outline: &Outline, noise: &Noise) -> Option<LastingLevel> {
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
pub fn shift_after(outline: &Outline, noise: &Noise, last_push_ends: usize) -> Option<Shift> {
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
