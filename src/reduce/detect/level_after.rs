//! What the record reads after the test, which for a coasting bogie is what it read before.

use std::ops::Range;

use super::noise::Noise;
use super::pushes::Outline;
use super::thresholds::{
    AFTER, AT_REST, FADED, FADING_SHIFT, FLAT, HELD, HIGHEST_RISE, LARGEST_SHIFT,
    LARGEST_SHIFT_SHARE, LASTING, LEAST_SHIFT, LONGEST_WEAK_IMPACT, ROLLING, SAME_LEVEL, SETTLING,
    SHIFT_SHARE, SHORT_GAP, SHORTEST_FLAT, STEADY, UNSTEADY,
};
use crate::signal::gaps::runs;
use crate::signal::stats::{deviation, mean, median, robust_deviation};

/// A level after the test that is not the level before it.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// As a deceleration.
    pub size: f64,
    /// It is a deceleration, and most of it has gone by the end of the outline.
    pub fades: bool,
}

impl Shift {
    pub fn new(outline: &Outline, size: f64) -> Self {
        let count = outline.grid.samples(LASTING).min(outline.values.len());
        let last = &outline.values[outline.values.len() - count..];
        Self {
            size,
            fades: size > 0.0 && mean(last) < FADED * size,
        }
    }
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
    let held =
        level_held_to_the_end(outline, noise, HELD).map_or(0.0, |level| level + outline.bar(noise));
    let low = LARGEST_SHIFT
        .max(LARGEST_SHIFT_SHARE * outline.peak())
        .max(held)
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
    // Brakes can be as strong as a weak post, so the rest between them may precede the low run.
    let from = if size < ROLLING { 0 } else { run.start };
    if size < 0.5 * outline.bar(noise)
        || rests_for(SHORT_GAP, &later[from..run.start + stays.len()])
    {
        return None;
    }
    Some(LastingLevel {
        size,
        ends: rests_for(LASTING, afterwards),
    })
}

/// A post's force changes as the post moves, and ends. A shifted zero does neither, however large.
fn level_held_to_the_end(outline: &Outline, noise: &Noise, duration: f64) -> Option<f64> {
    let grid = outline.grid;
    let later = &outline.values[outline.summit..];
    let last = &later[later.len().checked_sub(grid.samples(duration))?..];
    let level = median(last);
    let leeway = outline.bar(noise).max(FADING_SHIFT * level);
    let mut means = last.chunks_exact(grid.samples(STEADY)).map(mean);
    if means.all(|own| (own - level).abs() < leeway) {
        Some(level)
    } else {
        None
    }
}

/// `None` if the level after the last push is the level before contact, or cannot be told from it.
pub fn shift_after(outline: &Outline, noise: &Noise, last_push_ends: usize) -> Option<Shift> {
    let grid = outline.grid;
    let after = &outline.values[last_push_ends..];
    let settled = grid.samples(SETTLING).min(after.len() / 3);
    let steady = grid.samples(STEADY);
    // A force that is still fading hides the level, so a later window is tried.
    let windows: Vec<&[f64]> = after[settled..].chunks(grid.samples(AFTER)).collect();
    for (index, window) in windows.iter().enumerate().take(3) {
        let levels: Vec<f64> = window.chunks_exact(steady).map(mean).collect();
        if levels.len() < 2 {
            return None;
        }
        let size = median(&levels);
        let scatter = robust_deviation(&levels);
        let next = windows
            .get(index + 1)
            .filter(|next| next.len() >= 2 * steady);
        // Levels that scatter more than noise may be a fading force, or an undershoot that passes.
        let is_below_zero = |window: &[f64]| {
            let mut levels = window.chunks_exact(steady).map(mean);
            levels.all(|level| level < -LEAST_SHIFT)
        };
        let stays_below_zero =
            is_below_zero(window) && next.is_some_and(|next| is_below_zero(next));
        let may_fade = scatter > UNSTEADY * noise.of_mean(STEADY) && !stays_below_zero;
        let unsteadiness = if may_fade {
            scatter
        } else {
            let of_median = scatter / (levels.len() as f64).sqrt();
            of_median.hypot(outline.wander).min(scatter)
        };
        let error = noise
            .of_mean(window.len() as f64 / grid.rate)
            .max(unsteadiness);
        let least = 0.1 * outline.bar(noise);
        if size > LEAST_SHIFT && next.is_some_and(|next| mean(next) < AT_REST * size) {
            // It was the last of the force.
            continue;
        }
        if size.abs() > (SAME_LEVEL * error).max(least) {
            // Brakes that come on after the record has been back at rest are no shift.
            let rests = |window: &[f64]| mean(window) < AT_REST * size;
            let mut first_moments = after[..settled + steady].windows(grid.samples(SHORT_GAP));
            let came_back = size > 0.0 && first_moments.any(rests);
            return if came_back {
                None
            } else {
                Some(Shift::new(outline, size))
            };
        }
        let still_falls = levels[0] - levels[levels.len() - 1] > SAME_LEVEL * noise.of_mean(STEADY);
        if !still_falls {
            return None;
        }
    }
    None
}

/// A record that is cut soon after the test, or whose force never seems to end, shows its level
/// only in its last moments. `None` unless they are flat, and either low or long.
pub fn shift_at_record_end(outline: &Outline, noise: &Noise) -> Option<Shift> {
    let later = &outline.values[outline.summit..];
    let starts = later
        .len()
        .checked_sub(outline.grid.samples(SHORTEST_FLAT))?;
    let last = &later[starts..];
    let size = mean(last);
    let (first_half, second_half) = last.split_at(last.len() / 2);
    let of_half = noise.of_mean(0.5 * SHORTEST_FLAT).hypot(outline.wander);
    let change = mean(first_half) - mean(second_half);
    // No force fades from below zero, so a level there need only be free of ringing.
    let is_flat = deviation(last) < (UNSTEADY * noise.at_cfc_60()).max(FLAT * size.abs())
        && (size < 0.0 || change.abs() < SAME_LEVEL * of_half);
    let bar = size + outline.bar(noise);
    let last_push = later.iter().rposition(|value| *value > bar)?;
    let force_before = median(&later[..=last_push]);
    let is_clear = size.abs() > (SAME_LEVEL * of_half).max(LEAST_SHIFT);
    let is_low = size < SHIFT_SHARE * force_before;
    // A long, fading force brings its own median down, so a level that holds need not be low beside it.
    let holds = level_held_to_the_end(outline, noise, AFTER).is_some();
    if is_flat && is_clear && (is_low || holds) {
        Some(Shift::new(outline, size))
    } else {
        None
    }
}
