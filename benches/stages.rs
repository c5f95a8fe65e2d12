//! `cargo bench`: reading, filtering, reduction and a whole run, each beside a plainer way where
//! there is one.

mod recording;
mod review;

use std::fs::{self, File};
use std::hint::black_box;
use std::io::BufWriter;
use std::path::Path;

use bogie::{Cfc, RunOptions, Setup};
use criterion::{Criterion, criterion_group, criterion_main};

fn sum_by_the_csv_crate(path: &Path) -> f64 {
    let reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_path(path)
        .unwrap();
    let mut sum = 0.0;
    for row in reader.into_records() {
        for cell in &row.unwrap() {
            sum += cell.parse::<f64>().unwrap();
        }
    }
    sum
}

fn stages(criterion: &mut Criterion) {
    let workspace = tempfile::tempdir().unwrap();
    let series = workspace.path().join("raw/simulated");
    fs::create_dir_all(&series).unwrap();
    let path = series.join("SIM-0.csv");
    recording::write(&mut BufWriter::new(File::create(&path).unwrap()), 0, 6.0).unwrap();
    let speed_m_s = recording::speed_m_s(0);
    let matrix = format!(
        "test,mass [kg],speed [m/s]\nSIM-0,{},{speed_m_s}\n",
        recording::BOGIE_KG
    );
    fs::write(series.join("tests.csv"), matrix).unwrap();

    criterion.bench_function("read 6 s: every channel, with hashing", |bencher| {
        bencher.iter(|| bogie::read(&path).unwrap())
    });
    criterion.bench_function("read 6 s: the csv crate and str::parse", |bencher| {
        bencher.iter(|| sum_by_the_csv_crate(&path))
    });

    let recording = bogie::read(&path).unwrap();
    let filter = Cfc::new(60.0, 1e4).unwrap();
    let samples = recording.channels()[0].values();
    criterion.bench_function("filter 6 s", |bencher| {
        bencher.iter(|| filter.filter(black_box(samples)).unwrap())
    });
    let setup = Setup::new(recording::BOGIE_KG, speed_m_s);
    criterion.bench_function("reduce 6 s", |bencher| {
        bencher.iter(|| bogie::reduce(&recording, &setup).unwrap())
    });

    for (name, only_data) in [
        ("run one test: data", true),
        ("run one test: all reports", false),
    ] {
        let mut options = RunOptions::default();
        options.force = true;
        options.only_data = only_data;
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| bogie::run(workspace.path(), &options).unwrap())
        });
    }
}

criterion_group!(benches, stages, review::drags);
criterion_main!(benches);
