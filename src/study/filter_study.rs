//! What a channel frequency class does to short pulses of height 1 (Ammon 2018, Appendix I).

use std::f64::consts::PI;

use serde::Serialize;

use crate::error::Result;
use crate::signal::cfc::Cfc;
use crate::signal::stats::{largest, smallest};
use crate::signal::thin::{Points, keep_extremes};

pub const SHAPES: [&str; 4] = ["square", "sawtooth", "triangle", "half-sine"];
const DURATIONS_MS: [f64; 8] = [50.0, 25.0, 15.0, 10.0, 7.5, 5.0, 2.5, 1.0];
const USUAL_RATE: f64 = 10_000.0;

pub struct FilterStudy {
    pub class: f64,
    pub rate: f64,
    pub pulses: Vec<FilteredPulse>,
    /// Decibels against hertz.
    pub response: Points,
    pub half_power_hz: f64,
}

#[derive(Serialize)]
pub struct FilteredPulse {
    pub shape: &'static str,
    pub duration_s: f64,
    pub peak_ratio: f64,
    /// From the undershoot before the pulse up to the peak, which is what the thesis tabulates.
    pub swing_ratio: f64,
    pub rise_slope_per_s: f64,
    /// From the peak down to the undershoot after the pulse.
    pub fall_ratio: f64,
    pub fall_slope_per_s: f64,
    #[serde(skip)]
    pub input: Points,
    #[serde(skip)]
    pub output: Points,
}

/// At 10 kHz, or a multiple of it that gives the class its ten samples a period.
pub fn run(class: f64) -> Result<FilterStudy> {
    let rate = USUAL_RATE * (10.0 * class / USUAL_RATE).ceil();
    let filter = Cfc::new(class, rate)?;
    let pulses = SHAPES
        .iter()
        .flat_map(|shape| DURATIONS_MS.map(|duration| pulse(&filter, rate, shape, duration / 1e3)))
        .collect();
    let frequencies = (0..=200)
        .map(|step| class * 10f64.powf(f64::from(step) / 100.0 - 1.0))
        .take_while(|hertz| *hertz < 0.45 * rate);
    let halve = |[low, high]: [f64; 2], _| {
        if filter.gain((low + high) / 2.0).powi(2) > 0.5 {
            [(low + high) / 2.0, high]
        } else {
            [low, (low + high) / 2.0]
        }
    };
    let half_power_hz = (0..50).fold([0.0, 0.5 * rate], halve)[0];
    Ok(FilterStudy {
        class,
        rate,
        pulses,
        response: frequencies
            .map(|hertz| [hertz, 20.0 * filter.gain(hertz).log10()])
            .collect(),
        half_power_hz,
    })
}

fn pulse(filter: &Cfc, rate: f64, shape: &'static str, duration: f64) -> FilteredPulse {
    let steps = (duration * rate).round() as usize;
    let silence = filter.settling_samples();
    let height = |step: usize| match (shape, step as f64 / steps as f64) {
        ("square", _) => 1.0,
        ("sawtooth", share) => share,
        ("triangle", share) => 1.0 - (2.0 * share - 1.0).abs(),
        (_, share) => (PI * share).sin(),
    };
    let input = [
        vec![0.0; 2 * silence],
        (0..=steps).map(height).collect(),
        vec![0.0; 2 * silence],
    ]
    .concat();
    let output = filter.apply(&input);
    // A long square pulse has two equal peaks: the rise ends at the first, and the fall starts at the last.
    let peak = largest(&output);
    let is_peak = |value: &f64| *value > peak * (1.0 - 1e-9);
    let first = output.iter().position(is_peak).unwrap_or(0);
    let last = output.iter().rposition(is_peak).unwrap_or(0);
    let dip_before = smallest(&output[..=first]);
    let dip_after = smallest(&output[last..]);
    let rise_samples = output[..=first]
        .iter()
        .rev()
        .position(|value| *value == dip_before)
        .unwrap_or(0)
        .max(1);
    let fall_samples = output[last..]
        .iter()
        .position(|value| *value == dip_after)
        .unwrap_or(0)
        .max(1);
    let margin = silence / 5;
    let points = |values: &[f64]| {
        keep_extremes(
            steps + 2 * margin,
            |index| {
                [
                    (index as f64 - margin as f64) / rate,
                    values[2 * silence - margin + index],
                ]
            },
            300,
        )
    };
    FilteredPulse {
        shape,
        duration_s: duration,
        peak_ratio: peak,
        swing_ratio: peak - dip_before,
        rise_slope_per_s: (peak - dip_before) * rate / rise_samples as f64,
        fall_ratio: peak - dip_after,
        fall_slope_per_s: (dip_after - peak) * rate / fall_samples as f64,
        input: points(&input),
        output: points(&output),
    }
}
