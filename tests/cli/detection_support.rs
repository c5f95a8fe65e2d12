//! Pieces of a record with closed forms, in g against the time since contact.

use std::f64::consts::{PI, TAU};

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};
use serde_json::Value;

use crate::support::*;

pub fn half_sine(peak: f64, from: f64, length: f64, time: f64) -> f64 {
    if (from..=from + length).contains(&time) {
        peak * (PI * (time - from) / length).sin()
    } else {
        0.0
    }
}

pub fn level(size: f64, from: f64, to: f64, time: f64) -> f64 {
    if (from..to).contains(&time) {
        size
    } else {
        0.0
    }
}

/// Rolling noise of 0.1 g rms, which is the same in every run.
pub fn rumble(time: f64) -> f64 {
    let tones = [37.0, 83.0, 149.0, 311.0, 523.0, 709.0, 877.0, 1201.0];
    tones
        .iter()
        .map(|hertz| 0.05 * (TAU * hertz * time + hertz).sin())
        .sum()
}

/// White noise of 0.1 g rms at 10 kHz, which is the same in every run.
pub fn white_noise(time: f64) -> f64 {
    let sample = (time * 1e4).round() as i64;
    let normal: f64 = StandardNormal.sample(&mut Xoshiro256PlusPlus::seed_from_u64(sample as u64));
    0.1 * normal
}

pub fn reduce_with(setup: &str, signal: impl Fn(f64) -> f64) -> Value {
    let text = record(&times(-0.6, 0.7, 1e4), signal);
    Lab::with(&[("b.csv", &text)]).json(&format!("reduce b.csv {setup}"))
}

pub fn reduce(signal: impl Fn(f64) -> f64) -> Value {
    reduce_with(B_SETUP, signal)
}

pub fn message(test: &Value) -> &str {
    test["warnings"][0]["message"].as_str().unwrap()
}

/// A deceleration of 8 g that is reached in 1 ms, and lasts 80 ms.
pub fn hard_post(time: f64) -> f64 {
    level(8.0, 0.0, 0.08, time) * (time / 0.001).min(1.0)
}
