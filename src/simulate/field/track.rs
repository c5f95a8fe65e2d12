//! What the sensor feels besides the post, in g as a deceleration. Times are from contact, in s.

use std::f64::consts::{PI, TAU};

use rand_distr::{Distribution, StandardNormal};

use super::Random;

#[derive(Clone, Copy, Debug)]
pub enum Disturbance {
    /// A level that holds between two times, reached and left over `ramp`: towing, braking, a shift.
    Level {
        size: f64,
        from: f64,
        to: f64,
        ramp: f64,
    },
    /// A half-sine: a bump in the track, a dragging frame, an electrical spike, a catch barrier.
    Hump { size: f64, from: f64, length: f64 },
    /// A vibration that dies away, as when the tow hitch lets go.
    Jolt { size: f64, from: f64, hertz: f64 },
    /// Mains hum, or the bogie pitching on its tyres.
    Sine { size: f64, hertz: f64, phase: f64 },
}

impl Disturbance {
    pub fn at(self, time: f64) -> f64 {
        match self {
            Self::Level {
                size,
                from,
                to,
                ramp,
            } => size * ((time - from).min(to - time) / ramp).clamp(0.0, 1.0),
            Self::Hump { size, from, length } if (from..from + length).contains(&time) => {
                size * (PI * (time - from) / length).sin()
            }
            Self::Jolt { size, from, hertz } if time > from => {
                let cycles = hertz * (time - from);
                size * (-1.5 * cycles).exp() * (TAU * cycles).sin()
            }
            Self::Sine { size, hertz, phase } => size * (TAU * hertz * time + phase).sin(),
            Self::Hump { .. } | Self::Jolt { .. } => 0.0,
        }
    }
}

/// Rolling noise that is strongest around one frequency.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub hertz: f64,
    /// The root mean square.
    pub size: f64,
}

impl Band {
    /// White noise through a band-pass section that is an octave wide.
    pub fn samples(self, count: usize, rate: f64, random: &mut Random) -> Vec<f64> {
        let angle = TAU * (self.hertz / rate).min(0.4);
        let width = angle.sin() / 3.0;
        let mut inputs = [0.0; 2];
        let mut outputs = [0.0; 2];
        let mut values = Vec::with_capacity(count);
        let settling = (rate / self.hertz) as usize * 2;
        for index in 0..settling + count {
            let input: f64 = StandardNormal.sample(random);
            let output = (width * (input - inputs[1]) + 2.0 * angle.cos() * outputs[0]
                - (1.0 - width) * outputs[1])
                / (1.0 + width);
            inputs = [input, inputs[0]];
            outputs = [output, outputs[0]];
            if index >= settling {
                values.push(output * self.size * ((1.0 + width) / width).sqrt());
            }
        }
        values
    }
}
