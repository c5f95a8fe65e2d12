//! `cargo bench`: parsing, filtering, reduction and drawing, each beside a plainer way where there is one.

#![allow(
    dead_code,
    unused_imports,
    reason = "the library's modules are private, so they are included whole"
)]

#[path = "../src/assess/mod.rs"]
mod assess;
#[path = "../src/design/mod.rs"]
mod design;
#[path = "../src/error/mod.rs"]
mod error;
#[path = "../src/ingest/mod.rs"]
mod ingest;
#[path = "../src/reduce/mod.rs"]
mod reduce;
#[path = "../src/report/mod.rs"]
mod report;
#[path = "../src/results/mod.rs"]
mod results;
#[path = "../src/seed.rs"]
mod seed;
#[path = "../src/series/mod.rs"]
mod series;
#[path = "../src/signal/mod.rs"]
mod signal;
#[path = "../src/simulate/mod.rs"]
mod simulate;
#[path = "../src/store/mod.rs"]
mod store;
#[path = "../src/study/mod.rs"]
mod study;
#[path = "../src/text/mod.rs"]
mod text;
#[path = "../src/units/mod.rs"]
mod units;
#[path = "../src/warning.rs"]
mod warning;

mod recording;

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};

use ingest::source::Files;
use report::{Look, bundle, html, pages};
use results::SeriesResult;

fn stages(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("SIM-0.csv");
    recording::write(
        &mut std::io::BufWriter::new(std::fs::File::create(&path).unwrap()),
        0,
        6.0,
    )
    .unwrap();
    std::fs::write(
        folder.path().join("tests.csv"),
        "test,mass [kg],speed [m/s]\nSIM-0,850,10.5\n",
    )
    .unwrap();
    let mut result = SeriesResult::unmeasured(series::Series::load(folder.path()).unwrap());
    let setup = result.tests[0].plan.recorders[0].setup.clone();

    let read = || {
        ingest::read_needed(&path, &Files::default(), &|head| {
            reduce::select::needs(head, &setup)
        })
        .unwrap()
    };
    criterion.bench_function("parse 6 s: streaming and hashing", |bencher| {
        bencher.iter(read)
    });
    criterion.bench_function("parse 6 s: the csv crate and str::parse", |bencher| {
        bencher.iter(|| {
            let rows = csv::ReaderBuilder::new()
                .comment(Some(b'#'))
                .from_path(&path)
                .unwrap()
                .into_records();
            rows.map(|row| {
                row.unwrap()
                    .iter()
                    .map(|cell| cell.parse::<f64>().unwrap())
                    .sum::<f64>()
            })
            .sum::<f64>()
        })
    });
    let (recording, filter) = (read(), signal::cfc::Cfc::new(60.0, 1e4).unwrap());
    criterion.bench_function("filter 6 s", |bencher| {
        bencher.iter(|| filter.apply(black_box(&recording.channels[0].values)))
    });
    criterion.bench_function("reduce 6 s", |bencher| {
        bencher.iter(|| reduce::reduce(&recording, None, &setup).unwrap().result)
    });

    let measurement = results::measure(&result.series, &result.tests[0].plan, true);
    result.tests[0].settle(measurement);
    let (sheet, look) = (
        pages::series::sheet(&result, 0, None, &[]),
        Look::only(units::System::Si),
    );
    criterion.bench_function("draw a sheet: HTML", |bencher| {
        bencher.iter(|| html::render(&sheet, look))
    });
    criterion.bench_function("draw a sheet: HTML, SVG and PNG", |bencher| {
        bencher.iter(|| bundle::page(&sheet, look, "sheet", ""))
    });
}

criterion_group!(benches, stages);
criterion_main!(benches);
