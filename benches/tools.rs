//! Helpers for `compare.py`: writes simulated recordings, and times the filter.

mod recording;

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [job, folder, tests, seconds] if job == "record" => {
            record(Path::new(folder), tests.parse()?, seconds.parse()?)
        }
        [job, channels, samples] if job == "filter" => filter(channels.parse()?, samples.parse()?),
        _ => Err("usage: bench-tools record FOLDER TESTS SECONDS | filter CHANNELS SAMPLES".into()),
    }
}

fn record(folder: &Path, tests: u64, seconds: f64) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all(folder)?;
    let write = |index: u64| {
        recording::write(
            &mut std::io::BufWriter::new(std::fs::File::create(
                folder.join(format!("SIM-{index}.csv")),
            )?),
            index,
            seconds,
        )?;
        Ok(format!(
            "SIM-{index},{},{},{}\n",
            recording::BOGIE_KG,
            recording::speed_m_s(index),
            recording::embedment_mm(index)
        ))
    };
    let rows = (0..tests)
        .into_par_iter()
        .map(write)
        .collect::<std::io::Result<String>>()?;
    Ok(std::fs::write(
        folder.join("tests.csv"),
        format!("test,mass [kg],speed [m/s],embedment [mm]\n{rows}"),
    )?)
}

/// Prints the seconds taken, in place and a channel to a thread as `bogie filter` works, and one filtered value.
fn filter(channels: usize, samples: usize) -> Result<(), Box<dyn Error>> {
    let inputs = vec![
        (0..samples)
            .map(|index| (index as f64 * 0.01).sin() + (index as f64 * 0.7).sin())
            .collect::<Vec<f64>>();
        channels
    ];
    let filter = bogie::Cfc::new(60.0, 1e4)?;
    let once = || {
        let mut outputs = inputs.clone();
        let start = Instant::now();
        outputs
            .par_iter_mut()
            .try_for_each(|channel| filter.filter_in_place(channel))?;
        bogie::Result::Ok((start.elapsed().as_secs_f64(), outputs[0][samples / 2]))
    };
    // The peer, too, is timed after a first call.
    once()?;
    let (seconds, value) = once()?;
    println!("{seconds} {value}");
    Ok(())
}
