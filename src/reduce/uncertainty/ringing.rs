//! How far a frame that rings too slowly for CFC 60 to remove it may have moved the speed.
//!
//! During the impact such ringing cannot be told from the post's own bouncing, so it is never
//! corrected. It shows only where the post cannot be the cause, and then widens the intervals.

use std::f64::consts::TAU;

use crate::reduce::detect::Noise;
use crate::reduce::motion::pulse::Pulse;
use crate::reduce::motion::test_motion::Motion;
use crate::reduce::picks::impact::{EndPick, Picks};
use crate::signal::gaps::runs;
use crate::signal::stats::{largest, mean};

/// Share of a sudden fall by which CFC 60 itself swings below zero.
const UNDERSHOOT: f64 = 0.04;
/// s. The frame's ringing is listened for over this long: three swings at the lowest frequency.
const LISTENING: f64 = 0.060;
/// Hz. CFC 60 removes a faster ringing, and no cart's frame is slower.
const SLOW_MODES: std::ops::RangeInclusive<u32> = 50..=130;
/// Hz. Well within what `LISTENING` resolves.
const MODE_STEP: usize = 5;
/// Hz. Enough to follow the fastest of the slow modes.
const LISTENING_RATE: f64 = 1000.0;
/// Ratio to the strongest vibration at that frequency before contact. Rolling seldom doubles.
const RINGS: f64 = 2.0;
/// Share of the peak force. A fainter ringing moves no result.
const FAINTEST: f64 = 0.002;
/// Share of the signal that a mode of the frame carries, as one standard deviation.
const MODE_SHARE: f64 = 0.15;
/// Share of critical damping of a welded steel frame.
const FRAME_DAMPING: f64 = 0.05;

/// At each point of the curves, the standard error of the speed, m/s.
pub fn speed_errors(motion: &Motion, picks: &Picks, noise: &Noise) -> Vec<f64> {
    let from_swings = swing_below_zero(motion, noise);
    let Some(hertz) = mode_heard_afterwards(motion, picks) else {
        return vec![from_swings; motion.curves.time_s.len()];
    };
    let errors = swings_of_mode(motion, hertz).into_iter();
    errors.map(|error| error.max(from_swings)).collect()
}

/// A post cannot pull, so a swing of the filtered force below zero is the frame. Gives its impulse.
fn swing_below_zero(motion: &Motion, noise: &Noise) -> f64 {
    let pulse = &motion.pulse;
    let seen = pulse.between(
        motion.conditions.contact,
        motion.end_time() + 0.5 * LISTENING,
    );
    let forces = &pulse.cfc60[seen];
    let explained = UNDERSHOOT * largest(forces) + 2.0 * noise.at_cfc_60();
    let mut greatest = 0.0_f64;
    for swing in runs(forces, |force| force < 0.0) {
        let comes_back = swing.end < forces.len();
        let swing = &forces[swing];
        if comes_back && swing.iter().any(|force| *force < -explained) {
            greatest = greatest.max(-swing.iter().sum::<f64>() / pulse.grid.rate);
        }
    }
    greatest
}

/// The frequency at which the frame rings on once the force has gone, Hz.
fn mode_heard_afterwards(motion: &Motion, picks: &Picks) -> Option<f64> {
    let (EndPick::Lost(end)
    | EndPick::Given {
        lost: Some(end), ..
    }) = picks.end
    else {
        return None;
    };
    let pulse = &motion.pulse;
    let contact = motion.conditions.contact;
    let after = listen(pulse, end.time)?;
    let before: Vec<Vec<f64>> = [1.0, 2.0, 3.0]
        .iter()
        .filter_map(|count| listen(pulse, contact - count * LISTENING))
        .collect();
    let frequencies = SLOW_MODES.step_by(MODE_STEP).map(f64::from);
    let heard = frequencies.map(|hertz| (hertz, amplitude(&after, hertz)));
    let (hertz, size) = heard.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let rolling = before.iter().map(|window| amplitude(window, hertz));
    let rolling = rolling.reduce(f64::max)?;
    if size > RINGS * rolling && size > FAINTEST * largest(&pulse.cfc60) {
        Some(hertz)
    } else {
        None
    }
}

/// Means of the raw signal at `LISTENING_RATE`. `None` if the record does not hold them all.
fn listen(pulse: &Pulse, from: f64) -> Option<Vec<f64>> {
    let count = (LISTENING * LISTENING_RATE) as usize;
    let mean_at = |index: usize| {
        let start = from + index as f64 / LISTENING_RATE;
        let samples = &pulse.raw[pulse.between(start, start + 1.0 / LISTENING_RATE)];
        if samples.is_empty() {
            None
        } else {
            Some(mean(samples))
        }
    };
    (0..count).map(mean_at).collect()
}

/// Of the sine at this frequency, through a Hann window, which keeps a fading force out of it.
fn amplitude(values: &[f64], hertz: f64) -> f64 {
    let level = mean(values);
    let count = values.len() as f64;
    let mut along_sine = 0.0;
    let mut along_cosine = 0.0;
    for (index, value) in values.iter().enumerate() {
        let weight = 1.0 - (TAU * index as f64 / count).cos();
        let angle = TAU * hertz * index as f64 / LISTENING_RATE;
        along_sine += weight * (value - level) * angle.sin();
        along_cosine += weight * (value - level) * angle.cos();
    }
    2.0 * along_sine.hypot(along_cosine) / count
}

/// The mode is a damped spring whose base follows the measured deceleration `a`:
/// `z″ + 2ζω z′ + ω² z = a`. The sensor's speed is off by its share of `z′`, whose phase is unknown.
fn swings_of_mode(motion: &Motion, hertz: f64) -> Vec<f64> {
    let pulse = &motion.pulse;
    let omega = TAU * hertz;
    let mut stretch = 0.0;
    let mut speed = 0.0;
    let mut previous = 0.0;
    let mut errors = Vec::with_capacity(motion.curves.time_s.len());
    for time in &motion.curves.time_s {
        let index = pulse.grid.index(motion.conditions.contact + time) as usize;
        let drive = pulse.raw[index.min(pulse.raw.len() - 1)];
        let resisting = omega * omega * stretch + 2.0 * FRAME_DAMPING * omega * speed;
        speed += (drive - resisting) * (time - previous);
        stretch += speed * (time - previous);
        previous = *time;
        let slow_drive = pulse.cfc60[index.min(pulse.raw.len() - 1)];
        let swing = speed.hypot(omega * stretch - slow_drive / omega);
        errors.push(MODE_SHARE * swing);
    }
    errors
}
