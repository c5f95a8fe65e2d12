//! The whole reduction against the simulation's exact answers, over a seeded sweep of tests.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::proving::LIMITS;
use super::{DEFAULT_STATIONS, Reduction, Setup, Tolerances, reduce};
use crate::ingest::{Channel, Clock, Recording};
use crate::signal::grid::Grid;
use crate::signal::stats::{largest, mean};
use crate::simulate::{Recorder, Scenario};
use crate::units::{GRAVITY, INCH, KIP, MPH};

const TESTS: u64 = 200;

struct Case {
    label: String,
    scenario: Scenario,
    contact: f64,
    end_deflection: f64,
    energy: f64,
    station_energies: Vec<Option<f64>>,
    result: Reduction,
    with_exact_picks: Reduction,
}

fn case(seed: u64) -> Case {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (bogie_mass, kips, post_masses) = if seed.is_multiple_of(3) {
        (2400.0, 18.0..32.0, 40.0..80.0)
    } else {
        (850.0, 5.0..19.0, 20.0..50.0)
    };
    let scenario = Scenario {
        bogie_mass,
        speed: random.random_range(19.0..30.0) * MPH,
        post_mass: random.random_range(post_masses),
        soil_force: random.random_range(kips) * KIP,
        head_stiffness: random.random_range(4e6..10e6),
    };
    let recorder = Recorder {
        rate: [10_000.0, 12_500.0, 20_000.0][random.random_range(0..3)],
        duration: 0.8,
        contact_time: random.random_range(0.42..0.45),
        sign: if random.random() { 1.0 } else { -1.0 },
        offset_g: random.random_range(-0.8..0.8),
        noise_g: random.random_range(0.05..0.35),
        seed,
    };
    let impact = scenario.run();
    let setup = Setup {
        mass_kg: Some(bogie_mass),
        speed_m_s: Some(scenario.speed),
        trap_channel: Some("Speed trap".into()),
        trap_spacing_m: Some(18.0 * INCH),
        stations_m: DEFAULT_STATIONS.to_vec(),
        tolerances: Tolerances {
            speed: 0.0,
            mass: 0.0,
            calibration: 0.0,
            contact_s: None,
        },
        ..Setup::default()
    };
    let exact_picks = Setup {
        contact_s: Some(recorder.contact_time),
        offset_m_s2: Some(recorder.offset_g * GRAVITY),
        ..setup.clone()
    };
    let rows = recorder.rows(&impact);
    let channel = |name: &str, unit: &str, column: usize| Channel {
        name: name.into(),
        unit: Some(unit.into()),
        values: rows.iter().map(|row| row[column]).collect(),
        clock: Clock::Even(Grid {
            start: 0.0,
            rate: recorder.rate,
        }),
        ..Channel::default()
    };
    let recording = Recording::new(
        "simulated",
        vec![
            channel("first", "g", 3),
            channel("second", "g", 1),
            channel("Speed trap", "V", 4),
        ],
    );
    Case {
        label: format!("{scenario:?} {recorder:?}"),
        scenario,
        contact: recorder.contact_time,
        end_deflection: impact.end_deflection(),
        energy: impact.energy_at(impact.end_deflection()).unwrap(),
        station_energies: DEFAULT_STATIONS
            .iter()
            .map(|station| impact.energy_at(*station))
            .collect(),
        result: reduce(&recording, &setup).unwrap().result,
        with_exact_picks: reduce(&recording, &exact_picks).unwrap().result,
    }
}

static CASES: LazyLock<Vec<Case>> =
    LazyLock::new(|| (0..TESTS).into_par_iter().map(case).collect());

/// The mean size of an error and its worst, which `--nocapture` shows.
#[derive(Debug)]
struct Errors {
    mean: f64,
    worst: f64,
}

fn errors(what: &str, error: impl Fn(&Case) -> Option<f64>) -> Errors {
    let sizes: Vec<f64> = CASES.iter().filter_map(error).map(f64::abs).collect();
    let errors = Errors {
        mean: mean(&sizes),
        worst: largest(&sizes),
    };
    println!("{what}: {errors:.2?}");
    errors
}

/// A row of the manual's table, which must hold it.
fn row(
    what: &str,
    unit: &str,
    inside: Option<f64>,
    error: impl Fn(&Case) -> Option<f64>,
) -> String {
    let Errors { mean, worst } = errors(what, error);
    let inside = inside.map_or(String::new(), |share| format!("{:.1} % ", 100.0 * share));
    format!("| {what} | {mean:.2} {unit} | {worst:.2} {unit} | {inside}|")
}

fn share(holds: impl Fn(&Case) -> Option<bool>) -> f64 {
    let outcomes: Vec<bool> = CASES.iter().filter_map(holds).collect();
    outcomes.iter().filter(|held| **held).count() as f64 / outcomes.len() as f64
}

impl Case {
    /// The energy at each station and then in all: as found, its half-width, and exactly.
    fn energy(&self, index: usize) -> Option<[f64; 3]> {
        match self.result.stations.get(index) {
            Some(station) => Some([
                station.energy_j?,
                station.energy_uncertainty_j?,
                self.station_energies[index]?,
            ]),
            None => Some([
                self.result.energy_j,
                self.result.energy_uncertainty_j,
                self.energy,
            ]),
        }
    }

    fn error(&self, index: usize) -> Option<f64> {
        self.energy(index)
            .and_then(|[found, _, exact]| percent(found, exact))
    }
}

fn coverage(index: usize) -> f64 {
    share(|case| {
        case.energy(index)
            .map(|[found, half_width, exact]| (found - exact).abs() <= half_width)
    })
}

fn percent(found: f64, truth: f64) -> Option<f64> {
    Some(100.0 * (found / truth - 1.0))
}

#[test]
fn the_manual_has_the_errors_of_the_sweep() {
    let names = [
        "average force at 5 in.",
        "at 10 in.",
        "at 15 in.",
        "at 20 in.",
        "energy",
    ];
    let mut rows = vec![row("contact time", "ms", None, |case| {
        Some(1e3 * (case.result.contact_time_s - case.contact))
    })];
    for (index, name) in names.into_iter().enumerate() {
        rows.push(row(name, "%", Some(coverage(index)), |case| {
            case.error(index)
        }));
    }
    rows.push(row("deflection at the end", "%", None, |case| {
        percent(case.result.max_deflection_m, case.end_deflection)
    }));
    rows.push(row("trap speed", "%", None, |case| {
        percent(case.result.trap_speed_m_s?, case.scenario.speed)
    }));
    println!("{}", rows.join("\n"));
    let manual = include_str!("../../docs/accuracy.md");
    assert!(rows.iter().all(|row| manual.contains(row)));
}

#[test]
fn forces_and_energy_are_within_the_usual_limits() {
    for (index, limit) in LIMITS.into_iter().enumerate() {
        assert!(share(|case| Some(case.error(index)?.abs() > limit)) <= 0.005);
    }
    assert!(
        share(|case| Some(
            percent(case.result.max_deflection_m, case.end_deflection)?.abs() > 25.0
        )) <= 0.005
    );
    for case in CASES.iter() {
        for (index, station) in DEFAULT_STATIONS.into_iter().enumerate() {
            let is_found = case.result.stations[index].energy_j.is_some();
            let stops_there = (case.end_deflection / station - 1.0).abs() < 0.02;
            assert!(
                is_found == case.station_energies[index].is_some() || stops_there,
                "{}",
                case.label
            );
        }
    }
}

/// What is left is the noise's own integral and the filter's smoothing, which no detection removes.
#[test]
fn the_exact_contact_and_offset_do_hardly_better() {
    for index in 0..DEFAULT_STATIONS.len() {
        let error = |result: &Reduction, case: &Case| {
            percent(
                result.stations[index].energy_j?,
                case.station_energies[index]?,
            )
        };
        let what = format!("at {} in with the exact picks, %", 5 * (index + 1));
        let exact = errors(&what, |case| error(&case.with_exact_picks, case));
        let detected = errors("  and detected", |case| error(&case.result, case));
        assert!(detected.mean < exact.mean + 0.1, "{what}");
    }
}

#[test]
fn energy_is_the_loss_of_kinetic_energy() {
    let found = errors(
        "energy against the loss of kinetic energy, %",
        |Case { result, .. }| {
            let before = result.impact_speed_m_s;
            let after = result.impact_speed_m_s - result.velocity_change_m_s;
            percent(
                result.energy_j,
                0.5 * result.mass_kg * (before * before - after * after),
            )
        },
    );
    assert!(found.mean < 0.05 && found.worst < 0.5);
}

#[test]
fn sound_recordings_seldom_get_a_warning() {
    assert!(share(|case| Some(!case.result.warnings.is_empty())) <= 0.02);
}

#[test]
fn intervals_hold_the_truth() {
    assert!((0..LIMITS.len()).all(|index| coverage(index) >= 0.93));
}
