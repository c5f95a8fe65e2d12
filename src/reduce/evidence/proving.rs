//! Two recorders, of which one has a fault, against the exact answers.
//!
//! `--nocapture` prints the table in `docs/accuracy.md`, and `BOGIE_SEEDS=0..100` runs other seeds.

use rayon::prelude::*;

use super::{Evidence, Track, Witness};
use crate::ingest::{Channel, Clock, Recording};
use crate::reduce::proving::{LIMITS, allowance, seeds};
use crate::reduce::{Reduction, Setup, Surveyed};
use crate::signal::grid::Grid;
use crate::simulate::field::rig::{RecorderFault, RigRecord, RigTest};
use crate::standing::Standing;

fn recording(record: &RigRecord) -> Recording {
    let channel = Channel {
        name: "Accel X".into(),
        unit: Some("g".into()),
        values: record.values.clone(),
        clock: Clock::Even(Grid {
            start: record.start,
            rate: record.rate,
        }),
        ..Channel::default()
    };
    Recording::new("simulated", vec![channel])
}

/// Without the video, and with it.
fn weighed(test: &RigTest) -> [Reduction; 2] {
    let setup = Setup::new(test.mass, test.speed);
    let recordings = test.records.each_ref().map(recording);
    let surveys = recordings
        .each_ref()
        .map(|recording| Surveyed::of(recording, &setup));
    let (times, positions) = test
        .frames
        .iter()
        .map(|[time, position]| (*time, *position))
        .unzip();
    let track = Track { times, positions };
    [None, Some(Ok(&track))].map(|track| {
        let witness = |place: usize| Witness {
            label: place.to_string(),
            setup: setup.clone(),
            recording: Ok(&recordings[place]),
            trap_recording: None,
            surveyed: surveys[place].as_ref().map_err(Clone::clone),
        };
        let evidence = Evidence {
            witnesses: vec![witness(0), witness(1)],
            track,
            named: None,
            is_vehicle: false,
        };
        evidence
            .weigh()
            .map_err(|(_, error)| error)
            .unwrap()
            .test
            .result
    })
}

#[derive(Clone, Copy, Default)]
struct Tally {
    tests: usize,
    held_back: usize,
    /// Sound, and beyond the limits.
    wrong: usize,
    /// Held back, with a true value outside its interval.
    unreached: usize,
}

impl Tally {
    fn of(test: &RigTest, result: &Reduction) -> Self {
        let at_stations = result.stations.iter().map(|at| {
            Some([
                at.energy_j?,
                at.energy_uncertainty_j?,
                test.run.energy_at(at.deflection_m)?,
            ])
        });
        let total = [
            result.energy_j,
            result.energy_uncertainty_j,
            test.run.energy_at(test.run.deflection()).unwrap(),
        ];
        let values = Vec::from_iter(
            at_stations
                .chain([Some(total)])
                .zip(LIMITS)
                .filter_map(|(value, limit)| value.zip(Some(limit))),
        );
        let misses = Vec::from_iter(values.iter().filter(|([found, _, exact], limit)| {
            100.0 * (found / exact - 1.0).abs() > allowance(test.target) * limit
        }));
        let is_sound = result.standing == Standing::Sound;
        Self {
            tests: 1,
            held_back: usize::from(!is_sound),
            wrong: usize::from(is_sound && !misses.is_empty()),
            unreached: usize::from(
                !is_sound
                    && misses
                        .iter()
                        .any(|([found, half_width, exact], _)| (found - exact).abs() > *half_width),
            ),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            tests: self.tests + other.tests,
            held_back: self.held_back + other.held_back,
            wrong: self.wrong + other.wrong,
            unreached: self.unreached + other.unreached,
        }
    }
}

fn tallies(fault: RecorderFault, seeds: std::ops::Range<u64>) -> [Tally; 2] {
    let of_seed = |seed: u64| {
        let test = RigTest::new(fault, seed);
        weighed(&test).map(|result| {
            let tally = Tally::of(&test, &result);
            if tally.wrong + tally.unreached > 0
                || (fault == RecorderFault::None && tally.held_back > 0)
            {
                eprintln!(
                    "{fault:?} {seed}, {:?}: {:?}, {:?}",
                    test.target,
                    result.standing,
                    Vec::from_iter(result.warnings.iter().map(|warning| &warning.message))
                );
            }
            tally
        })
    };
    let sum = |a: [Tally; 2], b: [Tally; 2]| [a[0].plus(b[0]), a[1].plus(b[1])];
    seeds
        .into_par_iter()
        .map(of_seed)
        .reduce(Default::default, sum)
}

#[test]
fn a_faulty_recorder_feeds_no_wrong_result_and_a_sound_test_is_seldom_doubted() {
    println!("| fault | wrong | held back | wrong, with video | held back, with video |");
    let mut all = Tally::default();
    for (fault, words) in RecorderFault::ALL {
        // A rate of 2 % needs some hundreds of tests.
        let end = if fault == RecorderFault::None {
            9400
        } else {
            9006
        };
        let [alone, filmed] = tallies(fault, seeds(9000..end));
        let percent = |count: usize| 100.0 * count as f64 / alone.tests as f64;
        let cells = [alone.wrong, alone.held_back, filmed.wrong, filmed.held_back]
            .map(|count| format!("{:.0}", percent(count)));
        println!("| {words} | {} |", cells.join(" | "));
        if fault == RecorderFault::None {
            assert!(percent(alone.held_back.max(filmed.held_back)) <= 2.0);
        } else {
            all = all.plus(alone).plus(filmed);
        }
    }
    println!(
        "Of {} results with a fault, {} are wrong and sound, and {} are held back with a wrong value outside its interval.",
        all.tests, all.wrong, all.unreached
    );
    assert!(100 * all.wrong <= all.tests && 50 * all.unreached <= all.tests);
}
