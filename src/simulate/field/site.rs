//! The frame, the sensor and the recorder, which turn a force into a record in g.

use std::f64::consts::TAU;
use std::ops::Range;

use rand_distr::{Distribution, StandardNormal};

use super::post::ImpactHistory;
use super::track::{Band, Disturbance};
use super::{Random, STEP};
use crate::simulate::GRAVITY;

/// The frame has stopped ringing this long after the force, s.
const RINGING: f64 = 0.25;

/// A mass on a spring and a damper.
#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    pub hertz: f64,
    pub damping: f64,
}

impl Resonance {
    /// Its motion when its base follows `input`, whose values are `step` seconds apart.
    fn follow(self, input: &[f64], step: f64) -> Vec<f64> {
        let omega = TAU * self.hertz;
        let mut position = 0.0;
        let mut speed = 0.0;
        let mut output = Vec::with_capacity(input.len());
        for drive in input {
            speed += omega * (omega * (drive - position) - 2.0 * self.damping * speed) * step;
            position += speed * step;
            output.push(position);
        }
        output
    }

    /// Forward and then backward, so with no delay.
    fn follow_both_ways(self, input: &[f64], step: f64) -> Vec<f64> {
        let mut values = self.follow(input, step);
        values.reverse();
        values = self.follow(&values, step);
        values.reverse();
        values
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub resonance: Resonance,
    /// Of the signal.
    pub share: f64,
}

/// From this time on, the rolling noise is so many times as large.
#[derive(Clone, Copy, Debug)]
pub struct Roughening {
    pub from: f64,
    pub factor: f64,
}

#[derive(Clone, Debug)]
pub struct Site {
    pub modes: Vec<Mode>,
    /// The mount and the anti-alias filter, through which the whole impact passes.
    pub low_passes: Vec<Resonance>,
    pub bands: Vec<Band>,
    /// The root mean square of the recorder's own white noise.
    pub hiss: f64,
    /// The rolling noise grows from nothing, as the bogie gathers speed, between these times.
    pub sets_off: Option<[f64; 2]>,
    pub roughens: Option<Roughening>,
    pub disturbances: Vec<Disturbance>,
    /// The time constant of an AC-coupled sensor, s.
    pub coupling: Option<f64>,
    /// The filter that the recorder's software ran over the record before saving it.
    pub exported_through: Option<Resonance>,
    /// Outside these times the file holds zeros.
    pub padded_outside: Option<Range<f64>>,
    /// The sign of a deceleration in the file.
    pub sign: f64,
    pub offset: f64,
    pub resolution: f64,
    pub rate: f64,
    /// How long the record runs before and after contact, s.
    pub before: f64,
    pub after: f64,
}

impl Site {
    /// The record's clock starts at zero, so contact is at `self.before`.
    pub fn record(&self, run: &ImpactHistory, mass: f64, random: &mut Random) -> Vec<f64> {
        let count = ((self.before + self.after) * self.rate) as usize;
        let sensed = self.sensed(run, mass);
        let bands = self.bands.iter();
        let rolling: Vec<Vec<f64>> = bands.map(|b| b.samples(count, self.rate, random)).collect();
        let mut leaked = 0.0;
        let mut values = Vec::with_capacity(count);
        for index in 0..count {
            let time = index as f64 / self.rate - self.before;
            let mut value = 0.0;
            if time >= 0.0 {
                value += sensed.get((time / STEP).round() as usize).unwrap_or(&0.0);
            }
            value += self.disturbances.iter().map(|d| d.at(time)).sum::<f64>();
            let speed_share = self.sets_off.map_or(1.0, |[from, to]| {
                ((time - from) / (to - from)).clamp(0.0, 1.0)
            });
            let rougher = self.roughens.filter(|rougher| time >= rougher.from);
            let roughness = speed_share * rougher.map_or(1.0, |rougher| rougher.factor);
            value += roughness * rolling.iter().map(|band| band[index]).sum::<f64>();
            if let Some(time_constant) = self.coupling {
                leaked += (value - leaked) / (time_constant * self.rate);
            }
            let hiss: f64 = StandardNormal.sample(random);
            let reading = self.sign * (value - leaked) + self.offset + self.hiss * hiss;
            values.push((reading / self.resolution).round() * self.resolution);
        }
        self.exported(values)
    }

    fn exported(&self, mut values: Vec<f64>) -> Vec<f64> {
        if let Some(filter) = self.exported_through {
            let centred: Vec<f64> = values.iter().map(|value| value - self.offset).collect();
            let filtered = filter.follow_both_ways(&centred, 1.0 / self.rate);
            values = filtered.iter().map(|value| value + self.offset).collect();
        }
        if let Some(kept) = &self.padded_outside {
            for (index, value) in values.iter_mut().enumerate() {
                if !kept.contains(&(index as f64 / self.rate - self.before)) {
                    *value = 0.0;
                }
            }
        }
        values
    }

    /// The impact as it reaches the converter, at every step.
    fn sensed(&self, run: &ImpactHistory, mass: f64) -> Vec<f64> {
        let mut rigid: Vec<f64> = run.force.iter().map(|f| f / mass / GRAVITY).collect();
        rigid.resize(((run.pulse_duration() + RINGING) / STEP) as usize, 0.0);
        let mut sensed = rigid.clone();
        for mode in &self.modes {
            let lagging = mode.resonance.follow(&rigid, STEP);
            for step in 0..sensed.len() {
                sensed[step] += mode.share * (lagging[step] - rigid[step]);
            }
        }
        for filter in &self.low_passes {
            sensed = filter.follow(&sensed, STEP);
        }
        sensed
    }
}
