//! The benchmarks' simulated recordings: 10 kHz, with time and six channels.

use std::io::{self, Write};

use crate::simulate::{Recorder, Scenario};

/// Longer records are made of pieces of this many seconds, of which only the first holds an impact.
const PIECE: f64 = 6.0;

pub fn embedment(index: u64) -> f64 {
    1000.0 + 20.0 * (index % 40) as f64
}

pub fn scenario(index: u64) -> Scenario {
    let soil_force = 25e3 * (embedment(index) / 1e3).powf(1.5);
    Scenario {
        bogie_mass: 850.0,
        speed: 10.5 + 0.25 * (index % 7) as f64,
        post_mass: 22.0 + (index % 11) as f64,
        soil_force,
        head_stiffness: 6e6,
    }
}

pub fn write(out: &mut impl Write, index: u64, seconds: f64) -> io::Result<()> {
    writeln!(out, "# Simulated recording, not a real test")?;
    writeln!(
        out,
        "Time [s],Accel X [g],Accel Y [g],Accel Z [g],Roll rate [deg/s],Yaw rate [deg/s],Speed trap [V]"
    )?;
    let impact = scenario(index).run();
    for piece in 0..(seconds / PIECE).ceil() as u64 {
        let contact_time = if piece == 0 {
            3.0 + 0.00137 * (index % 50) as f64
        } else {
            1e3
        };
        let recorder = Recorder {
            rate: 1e4,
            duration: PIECE - 1e-4,
            contact_time,
            sign: -1.0,
            offset_g: 0.2,
            noise_g: 0.2,
            seed: 1000 * index + piece,
        };
        for [time, x, y, z, trap] in recorder.rows(&impact) {
            let (time, roll, yaw) = (time + PIECE * piece as f64, 7.3 * (y + z), 5.1 * (y - z));
            writeln!(
                out,
                "{time:.6},{x:.5},{y:.4},{z:.4},{roll:.4},{yaw:.4},{trap:.4}"
            )?;
        }
    }
    out.flush()
}
