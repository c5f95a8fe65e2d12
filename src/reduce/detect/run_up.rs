//! Coasting that looks like a weak post.
//!
//! When the tow lets go the record steps toward a deceleration. If a dip in the track then takes it
//! back for a moment, the time between is a long, low pulse. So is a row of swings, measured from
//! their troughs.

use super::stretches::Blocks;
use super::survey::Event;
use super::thresholds::{
    AFTER, JOLT_SHARE, LASTING, LEAST_POST, LEAST_SHIFT, LONGEST_BASELINE, ROLLING, SETTLING,
    SOON_BEFORE,
};
use crate::signal::stats::mean;

/// The pulse comes just before a far higher impact, and reads what the record reads after that.
pub fn is_run_up(pulse: &Event, impact: &Event, blocks: &Blocks) -> bool {
    let is_low = pulse.peak < ROLLING.min(JOLT_SHARE * impact.peak);
    let is_long = pulse.end - pulse.start > LASTING;
    let is_soon_before = (0.0..SOON_BEFORE).contains(&(impact.start - pulse.end));
    if !(pulse.sign == impact.sign && is_low && is_long && is_soon_before) {
        return false;
    }
    let settled = impact.end + SETTLING;
    let during = level(blocks, pulse.start, pulse.end);
    let after = level(blocks, settled, settled + AFTER);
    during
        .zip(after)
        .is_some_and(|(during, after)| (during - after).abs() < LEAST_SHIFT)
}

/// The pulse is lower than another, and takes no more speed than the record beside it does.
pub fn is_swinging(pulse: &Event, impact: &Event, blocks: &Blocks) -> bool {
    let duration = pulse.end - pulse.start;
    if pulse.peak >= impact.peak || duration <= LASTING {
        return false;
    }
    let Some(during) = level(blocks, pulse.start, pulse.end) else {
        return false;
    };
    let sides = [
        level(blocks, pulse.start - LONGEST_BASELINE, pulse.start),
        level(blocks, pulse.end, pulse.end + LONGEST_BASELINE),
    ];
    let change = |side: f64| pulse.sign.factor() * (during - side) * duration;
    sides
        .into_iter()
        .all(|side| side.is_some_and(|side| change(side) < LEAST_POST))
}

/// `None` beyond the record.
fn level(blocks: &Blocks, from: f64, to: f64) -> Option<f64> {
    let means = &blocks.means[blocks.grid.between(from, to, blocks.means.len())];
    if means.is_empty() {
        None
    } else {
        Some(mean(means))
    }
}
