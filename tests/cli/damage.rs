//! Cut and corrupted files: never a panic or a hang, and always an error that names the file.

use std::process::Stdio;
use std::time::{Duration, Instant};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::samples;
use crate::support::*;

/// `BOGIE_DAMAGE_CASES` asks for a longer search.
fn cases() -> usize {
    std::env::var("BOGIE_DAMAGE_CASES").map_or(16, |count| count.parse().unwrap())
}

fn damaged(bytes: &[u8], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    // Headers lie at the start, and the footers of archives at the end.
    let near_edge = random.random_range(0..bytes.len().min(400));
    let at = [
        near_edge,
        near_edge,
        bytes.len() - 1 - near_edge,
        random.random_range(0..bytes.len()),
    ][random.random_range(0..4)];
    let run = at..bytes.len().min(at + random.random_range(1..9));
    match random.random_range(0..5) {
        0 => bytes.truncate(at),
        1 => bytes[run].fill(0xff),
        2 => drop(bytes.drain(run)),
        3 => bytes[at] = b"0,.-e\n\"9"[random.random_range(0..8)],
        _ => bytes[run]
            .iter_mut()
            .for_each(|byte| *byte = random.random()),
    }
    bytes
}

fn survives(lab: &Lab, line: &str, names: &[&str], label: &str) {
    let mut child = lab
        .command(line)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > Duration::from_secs(120) {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    let is_clear = matches!(output.status.code(), Some(1 | 2))
        && names.iter().any(|name| message.contains(name));
    assert!(
        (output.status.success() || is_clear) && !message.contains("panicked"),
        "{label}: {:?} {message}",
        output.status
    );
}

#[test]
fn recordings() {
    samples::all()
        .par_iter()
        .enumerate()
        .for_each(|(seed, sample)| {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
            let names: Vec<&str> = sample
                .files
                .iter()
                .map(|(name, _)| name.rsplit('/').next().unwrap())
                .collect();
            for case in 0..cases() {
                let lab = sample.lab();
                let (name, bytes) = &sample.files[case % sample.files.len()];
                lab.write(name, damaged(bytes, &mut random));
                survives(
                    &lab,
                    &format!("reduce {} {B_SETUP} {}", sample.files[0].0, sample.flags),
                    &names,
                    &format!("{}, case {case}", sample.name),
                );
            }
        });
}

#[test]
fn matrices_and_settings() {
    let files = [
        ("tests.csv", include_str!("../../raw/p3g/tests.csv")),
        ("series.toml", include_str!("../../raw/p3g/series.toml")),
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for case in 0..4 * cases() {
        let lab = Lab::new();
        for (name, text) in files.iter() {
            lab.write(&format!("raw/s/{name}"), text);
        }
        let (name, text) = files[usize::from(case % 4 == 0)];
        lab.write(
            &format!("raw/s/{name}"),
            damaged(text.as_bytes(), &mut random),
        );
        survives(
            &lab,
            "run --only-data",
            &["tests.csv", "series.toml"],
            &format!("case {case}"),
        );
    }
}
