//! The benchmarks' simulated recordings: 10 kHz, with time and six channels.
//!
//! The force is a spike from the post's inertia on a plateau from the soil. The frame rings, the
//! track adds noise, and the sensor has an offset.

use std::f64::consts::{PI, TAU};
use std::io::{self, Write};

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

pub const BOGIE_KG: f64 = 850.0;
const RATE_HZ: f64 = 1e4;
const GRAVITY: f64 = 9.80665;
const OFFSET_G: f64 = 0.2;
const NOISE_G: f64 = 0.2;
/// How much of one sample's noise is left in the next.
const NOISE_MEMORY: f64 = 0.64;
const SPIKE_S: f64 = 0.006;
const FADES_FROM_S: f64 = 0.08;
const FADES_FOR_S: f64 = 0.02;

pub fn embedment_mm(index: u64) -> f64 {
    1000.0 + 20.0 * (index % 40) as f64
}

pub fn speed_m_s(index: u64) -> f64 {
    10.5 + 0.25 * (index % 7) as f64
}

fn deceleration_g(index: u64, since_contact: f64) -> f64 {
    if since_contact < 0.0 {
        return 0.0;
    }
    let soil_n = 25e3 * (embedment_mm(index) / 1e3).powf(1.5);
    let rise = (since_contact / SPIKE_S).min(1.0);
    let grip = (1.0 - (since_contact - FADES_FROM_S) / FADES_FOR_S).clamp(0.0, 1.0);
    let inertia_n = (90e3 + 3e3 * (index % 11) as f64) * (PI * rise).sin();
    let ringing_g = 2.0 * (-since_contact / 0.012).exp() * (TAU * 310.0 * since_contact).sin();
    (soil_n * rise * grip + inertia_n) / BOGIE_KG / GRAVITY + ringing_g
}

pub fn write(out: &mut impl Write, index: u64, seconds: f64) -> io::Result<()> {
    writeln!(out, "# Simulated recording, not a real test")?;
    writeln!(
        out,
        "Time [s],Accel X [g],Accel Y [g],Accel Z [g],Roll rate [deg/s],Yaw rate [deg/s],Speed trap [V]"
    )?;
    let contact_s = 3.0 + 0.00137 * (index % 50) as f64;
    let kick_g = NOISE_G * (1.0 - NOISE_MEMORY.powi(2)).sqrt();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(index);
    let mut noise = [0.0; 3];
    for sample in 0..(seconds * RATE_HZ).round() as u64 {
        for level in &mut noise {
            let kick: f64 = StandardNormal.sample(&mut random);
            *level = NOISE_MEMORY * *level + kick_g * kick;
        }
        let time = sample as f64 / RATE_HZ;
        let pulse = deceleration_g(index, time - contact_s);
        let x = OFFSET_G - pulse + noise[0];
        let y = 0.04 * pulse + noise[1];
        let z = -0.15 * pulse + noise[2];
        let roll = 7.3 * (y + z);
        let yaw = 5.1 * (y - z);
        writeln!(
            out,
            "{time:.6},{x:.5},{y:.4},{z:.4},{roll:.4},{yaw:.4},0.0000"
        )?;
    }
    out.flush()
}
