//! Finding impacts in a long record, among the tow release, the braking and the catch barrier.
//!
//! The search runs on a coarse copy of about 1 kHz. Each moment is compared with the level just before
//! it, so neither an offset nor steady braking counts as an impact.

use super::Sign;
use super::signal::Signal;
use crate::error::{Error, Result};
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;
use crate::signal::stats::{deviation, largest, mean, median, smallest};
use crate::text::number::{fixed, significant};
use crate::units::GRAVITY;
use crate::warning::{Code, Warning};

const COARSE_RATE: f64 = 1000.0;
/// Towing and braking stay below this; an impact does not.
const LEAST_PEAK: f64 = GRAVITY;
/// Pulses closer than this are one post bouncing off the head, s.
const LONGEST_BOUNCE: f64 = 0.060;
const LEAST_VELOCITY_CHANGE: f64 = 0.25;
/// A pulse below this, in m/s, that precedes a much larger one is a jolt.
const LARGEST_JOLT: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// When the smoothed signal passes the threshold, and when it last does.
    pub start: f64,
    pub end: f64,
    /// The quiet level before it.
    pub level: f64,
    /// With the file's sign.
    pub velocity_change: f64,
    pub peak: f64,
}

impl Event {
    pub fn sign(&self) -> Sign {
        Sign::of(self.velocity_change)
    }
}

pub fn no_impact() -> Error {
    Error::new(
        "the record holds no impact: no pulse passes 1 g and changes the speed by 0.25 m/s",
        "Check the file, the channel and its unit; 'bogie inspect' lists each channel's range",
    )
}

/// The samples that are averaged into one for the search.
pub fn block(rate: f64) -> usize {
    ((rate / COARSE_RATE) as usize).max(1)
}

pub fn find(signal: &Signal) -> Result<Vec<Event>> {
    let fine = signal.grid();
    Cfc::new(super::MOTION_CLASS, fine.rate)?;
    let block = block(fine.rate);
    let grid = Grid {
        start: fine.time((block - 1) as f64 / 2.0),
        rate: fine.rate / block as f64,
    };
    let coarse: Vec<f64> = signal.values().chunks_exact(block).map(mean).collect();
    let smooth = Cfc::new(super::FORCE_CLASS, grid.rate)?.apply(&coarse);
    let mut level = starting_level(&smooth, grid);
    let threshold = threshold(&smooth, grid, level);

    let (mut events, mut index, mut quiet_from) = (Vec::new(), 0, 0);
    let (guard, memory, bounce) = (
        grid.samples(0.020),
        grid.samples(0.120),
        grid.samples(LONGEST_BOUNCE),
    );
    while index < smooth.len() {
        if index % guard == 0 && index >= quiet_from + 2 * guard {
            // The smoothed signal changes little in five samples.
            level = median(
                &smooth[index.saturating_sub(memory).max(quiet_from)..index - guard]
                    .iter()
                    .step_by(5)
                    .copied()
                    .collect::<Vec<_>>(),
            );
        }
        let stands_out = |at: &usize| (smooth[*at] - level).abs() > threshold;
        if !stands_out(&index) {
            index += 1;
            continue;
        }
        let mut last = index;
        // A level that has shifted for good must not make the event last to the end of the record.
        while let Some(next) = (last + 1..smooth.len().min(last + bounce))
            .find(stands_out)
            .filter(|next| next - index < grid.samples(1.0))
        {
            last = next;
        }
        events.extend(measure(&smooth, grid, index..last + 1, level, threshold));
        (index, quiet_from) = (last + 1, last + 1);
        if stands_out(&index.min(smooth.len() - 1)) {
            level = smooth[last];
        }
    }
    Ok(events)
}

/// A record may begin in the impact, so a level near zero elsewhere is believed before the first samples.
fn starting_level(smooth: &[f64], grid: Grid) -> f64 {
    let span = grid.samples(0.010).min(smooth.len());
    let (first, last) = (&smooth[..span], &smooth[smooth.len() - span..]);
    let steady =
        largest(first) - smallest(first) < 0.5 * GRAVITY && median(first).abs() <= 2.0 * GRAVITY;
    let nearest_zero = [median(first), median(last), smooth[0]]
        .into_iter()
        .min_by(|a, b| a.abs().total_cmp(&b.abs()));
    nearest_zero
        .filter(|level| !steady && level.abs() <= 2.0 * GRAVITY)
        .unwrap_or_else(|| median(first))
}

fn threshold(smooth: &[f64], grid: Grid, level: f64) -> f64 {
    let mut spreads: Vec<f64> = smooth.chunks(grid.samples(0.050)).map(deviation).collect();
    spreads.sort_by(f64::total_cmp);
    let peak = (largest(smooth) - level).max(level - smallest(smooth));
    (6.0 * spreads[spreads.len() / 4])
        .min(0.3 * peak)
        .max(LEAST_PEAK)
}

/// `None` for a vibration, a step to a new level, or a pulse too small to be an impact.
fn measure(
    smooth: &[f64],
    grid: Grid,
    above: std::ops::Range<usize>,
    level: f64,
    threshold: f64,
) -> Option<Event> {
    let reach = grid.samples(0.2);
    let is_flank = |value: &&f64| (**value - level).abs() > 0.25 * threshold;
    let before = smooth[..above.start]
        .iter()
        .rev()
        .take(reach)
        .take_while(is_flank)
        .count();
    let after = smooth[above.end..]
        .iter()
        .take(reach)
        .take_while(is_flank)
        .count();
    let pulse = &smooth[above.start - before..above.end + after];
    let change = |from: f64| pulse.iter().map(|value| value - from).sum::<f64>() / grid.rate;
    let following =
        &smooth[above.end + after..smooth.len().min(above.end + after + grid.samples(0.050))];
    let from_after = if following.len() < grid.samples(0.020) {
        change(level)
    } else {
        change(median(following))
    };
    let velocity_change = change(level);
    let swing = pulse.iter().map(|value| (value - level).abs()).sum::<f64>() / grid.rate;
    let peak = (largest(pulse) - level).max(level - smallest(pulse));
    let is_step = from_after * velocity_change.signum() < LEAST_VELOCITY_CHANGE
        && peak < 1.5 * (median(following) - level).abs();
    (velocity_change.abs() >= LEAST_VELOCITY_CHANGE
        && velocity_change.abs() > 0.4 * swing
        && !is_step)
        .then(|| Event {
            start: grid.time(above.start as f64),
            end: grid.time((above.end - 1) as f64),
            level,
            velocity_change,
            peak,
        })
}

/// The test's impact, and a warning if another pulse could have been meant.
pub fn choose(
    events: &[Event],
    sign: Option<Sign>,
    contact: Option<f64>,
) -> Result<(Event, Option<Warning>)> {
    let near: Vec<&Event> = events
        .iter()
        .filter(|event| contact.is_none_or(|time| event.start < time + 0.15 && event.end > time))
        .collect();
    let strongest = |events: &[&Event]| {
        events
            .iter()
            .max_by(|a, b| a.peak.total_cmp(&b.peak))
            .map(|event| **event)
    };
    let Some(main) = strongest(&near) else {
        let found = strongest(&events.iter().collect::<Vec<_>>()).ok_or_else(no_impact)?;
        return Err(Error::new(
            format!(
                "no impact follows the contact time of {} s; there is one at {} s",
                contact.unwrap_or(0.0),
                fixed(found.start, 3)
            ),
            "Give the contact time on the recording's own clock",
        ));
    };
    let sign = sign.unwrap_or(main.sign());
    let alike: Vec<&Event> = near
        .into_iter()
        .filter(|event| event.sign() == sign)
        .collect();
    let size = |event: &Event| event.velocity_change.abs();
    let is_jolt = |event: &Event| size(event) < LARGEST_JOLT && size(&main) > 3.0 * size(event);
    let Some(chosen) = alike.iter().find(|event| !is_jolt(event)) else {
        return Err(Error::new(
            format!(
                "a deceleration was said to be {}, but the impact at {} s is {}",
                sign.word(),
                fixed(main.start, 3),
                main.sign().word()
            ),
            "Leave the sign out, or correct it",
        ));
    };
    let rivals = alike.iter().filter(|event| {
        event.start != chosen.start && !is_jolt(event) && size(event) > 0.2 * size(chosen)
    });
    let describe = |event: &Event| {
        format!(
            "{} s ({} m/s)",
            fixed(event.start, 3),
            significant(size(event), 2)
        )
    };
    let others: Vec<String> = rivals.take(4).map(|event| describe(event)).collect();
    let warning = (contact.is_none() && !others.is_empty()).then(|| {
        let message = format!(
            "The first impact, at {}, was reduced; the record also has one at {}. Check the marks on the whole record, and give the contact time to confirm or change the choice.",
            describe(chosen),
            others.join(" and ")
        );
        Warning::new(Code::SeveralImpacts, message)
    });
    Ok((**chosen, warning))
}
