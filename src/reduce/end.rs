//! When the bogie loses the post for good.

use super::event::Event;
use super::pulse::Pulse;
use crate::signal::stats::{largest, median};
use crate::units::GRAVITY;

/// Contact is lost for good once the force has stayed within the noise this long.
const QUIET: f64 = 0.030;
/// A post that bounces off the head in its first moments may take longer to be caught up.
const BOUNCE_PERIOD: f64 = 0.040;
const QUIET_AFTER_BOUNCE: f64 = 0.060;
/// Under 1 g for this long is braking or a shifted zero: no post resists so little for so far.
const COASTING: f64 = 0.250;

/// `noise` is that of the CFC 60 signal. `None` if the record ends first.
pub fn contact_lost(pulse: &Pulse, event: &Event, contact: f64, noise: f64) -> Option<f64> {
    let grid = pulse.grid;
    let impact = pulse.between(event.start.max(contact), event.end.max(contact));
    let peak = largest(&pulse.cfc60[impact.clone()]);
    let band = (4.0 * noise)
        .min(0.25 * peak)
        .max((0.02 * peak).min(0.5 * GRAVITY));
    let tail = &pulse.cfc60[impact.end..];
    let quiet_at = |floor: f64| {
        let first_rise =
            (impact.start..impact.end).find(|index| pulse.cfc60[*index] > floor + band)?;
        let needed = |time: f64| {
            if time - contact < BOUNCE_PERIOD {
                QUIET_AFTER_BOUNCE
            } else {
                QUIET
            }
        };
        let fall = first_quiet(&pulse.cfc60, first_rise, floor + band, |index| {
            grid.samples(needed(grid.time(index as f64)))
        })?;
        // The last of the impulse lies under the band, on the way down.
        let falling = pulse.cfc60[fall..]
            .windows(2)
            .take_while(|pair| pair[1] < pair[0] && pair[0] > floor + 0.1 * band)
            .count();
        Some(grid.time((fall + falling) as f64))
    };
    let coasting = tail
        .get(grid.samples(COASTING) / 2..grid.samples(COASTING))
        .map(median)
        .filter(|level| *level > 0.0);
    match quiet_at(0.0) {
        Some(time) if time < event.end + COASTING => Some(time),
        late => coasting
            .filter(|level| *level < GRAVITY.max(0.1 * peak))
            .and_then(quiet_at)
            .or(late),
    }
}

/// The start of the first run under `limit` that is as long as `needed` asks of a run starting there.
fn first_quiet(
    values: &[f64],
    from: usize,
    limit: f64,
    needed: impl Fn(usize) -> usize,
) -> Option<usize> {
    let mut start = from;
    for (index, value) in values.iter().enumerate().skip(from) {
        if *value > limit {
            start = index + 1;
        } else if index + 1 - start >= needed(start) {
            return Some(start);
        }
    }
    None
}
