//! What an on-board recorder makes of a simulated impact: the contact force over the bogie's mass,
//! with frame ringing, rolling noise, an offset, a tow-release jolt, braking and a speed trap.

use std::f64::consts::TAU;
use std::fmt::Write;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

use super::{GRAVITY, Impact};

/// Frequency in Hz, damping ratio and share in the signal of each mode of the frame.
const FRAME_MODES: [(f64, f64, f64); 2] = [(310.0, 0.04, 0.3), (720.0, 0.03, 0.2)];
/// The corner of the rolling noise, Hz.
const NOISE_BANDWIDTH: f64 = 720.0;
/// 16 bits over ±500 g.
const RESOLUTION_G: f64 = 1000.0 / 65_536.0;
/// Three targets 18 in. apart, the last of which passes 0.3 m before contact.
const TARGETS: [f64; 3] = [1.2144, 0.7572, 0.3];
const TARGET_WIDTH: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Recorder {
    pub rate: f64,
    pub duration: f64,
    pub contact_time: f64,
    /// The sign of a deceleration in the file.
    pub sign: f64,
    pub offset_g: f64,
    pub noise_g: f64,
    pub seed: u64,
}

impl Recorder {
    /// The recording as CSV: time, three accelerations in g, and the speed trap in volts.
    pub fn record(&self, impact: &Impact) -> String {
        let mut text = String::from(
            "# Simulated recording, not a real test\nTime [s],Accel X [g],Accel Y [g],Accel Z [g],Speed trap [V]\n",
        );
        for [time, x, y, z, trap] in self.rows(impact) {
            let _ = writeln!(text, "{time:.6},{x:.3},{y:.3},{z:.3},{trap}");
        }
        text
    }

    pub fn rows(&self, impact: &Impact) -> Vec<[f64; 5]> {
        let mut rows = Vec::new();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let memory = (-TAU * NOISE_BANDWIDTH / self.rate).exp();
        let mut noise = [0.0; 3];
        let mut modes = [(0.0, 0.0); FRAME_MODES.len()];
        for sample in 0..=(self.duration * self.rate).round() as usize {
            let time = sample as f64 / self.rate;
            let since = time - self.contact_time;
            let rigid = impact.force_at(since) / impact.scenario.bogie_mass / GRAVITY;
            let ringing = self.ring(&mut modes, impact, since);
            for level in &mut noise {
                let kick: f64 = StandardNormal.sample(&mut random);
                *level = memory * *level + (1.0 - memory * memory).sqrt() * self.noise_g * kick;
            }
            let along = self.sign * (rigid + ringing + tow_jolt(since) + braking(since))
                + self.offset_g
                + noise[0];
            let [x, y, z] = [along, 0.04 * rigid + noise[1], -0.15 * rigid + noise[2]]
                .map(|g| (g / RESOLUTION_G).round() * RESOLUTION_G + 0.0);
            let ahead = -since * impact.scenario.speed;
            let trap = if TARGETS
                .iter()
                .any(|edge| (0.0..TARGET_WIDTH).contains(&(edge - ahead)))
            {
                5.0
            } else {
                0.0
            };
            rows.push([time, x, y, z, trap]);
        }
        rows
    }

    /// Advances the frame's modes by one sample, and gives their acceleration in g.
    fn ring(&self, modes: &mut [(f64, f64)], impact: &Impact, since: f64) -> f64 {
        const SUBSTEPS: usize = 10;
        if since < 0.0 {
            return 0.0;
        }
        let step = 1.0 / self.rate / SUBSTEPS as f64;
        let mut total = 0.0;
        for ((lag, lag_rate), (frequency, damping, share)) in modes.iter_mut().zip(FRAME_MODES) {
            let omega = TAU * frequency;
            let mut excess = 0.0;
            for substep in (0..SUBSTEPS).rev() {
                let drive = impact.force_at(since - substep as f64 * step)
                    / impact.scenario.bogie_mass
                    / GRAVITY;
                excess = drive - *lag - 2.0 * damping * *lag_rate / omega;
                *lag_rate += omega * omega * excess * step;
                *lag += *lag_rate * step;
            }
            total -= share * excess;
        }
        total
    }
}

fn tow_jolt(since_contact: f64) -> f64 {
    let since = since_contact + 0.4;
    if since < 0.0 {
        0.0
    } else {
        1.8 * (-since / 0.015).exp() * (TAU * 45.0 * since).sin()
    }
}

fn braking(since_contact: f64) -> f64 {
    0.5 * ((since_contact - 0.45) / 0.1).clamp(0.0, 1.0)
}
