//! The whole reduction against the simulation's exact answers, over a seeded sweep of tests.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{DEFAULT_STATIONS, Reduction, Setup, Tolerances, reduce};
use crate::ingest::{Channel, Clock, Recording};
use crate::signal::grid::Grid;
use crate::simulate::{Recorder, Scenario};
use crate::units::{INCH, KIP, MPH};

const TESTS: u64 = 200;

struct Case {
    label: String,
    scenario: Scenario,
    contact: f64,
    end_deflection: f64,
    energy: f64,
    station_energies: Vec<Option<f64>>,
    result: Reduction,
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
        mass: Some(bogie_mass),
        speed: Some(scenario.speed),
        trap_channel: Some("Speed trap".into()),
        trap_spacing: Some(18.0 * INCH),
        stations: DEFAULT_STATIONS.to_vec(),
        tolerances: Tolerances {
            speed: 0.0,
            mass: 0.0,
            calibration: 0.0,
            contact_s: None,
        },
        ..Setup::default()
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
        result: reduce(&recording, None, &setup).unwrap().result,
    }
}

static CASES: LazyLock<Vec<Case>> =
    LazyLock::new(|| (0..TESTS).into_par_iter().map(case).collect());

struct Errors {
    mean_size: f64,
    share_within_limit: f64,
}

/// `--nocapture` shows the figures in the docs.
fn errors(what: &str, limit: f64, error: impl Fn(&Case) -> Option<f64>) -> Errors {
    let errors: Vec<f64> = CASES.iter().filter_map(error).collect();
    let worst = errors
        .iter()
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .unwrap();
    let mean =
        |of: fn(f64) -> f64| errors.iter().copied().map(of).sum::<f64>() / errors.len() as f64;
    let within = errors.iter().filter(|error| error.abs() <= limit).count();
    println!(
        "{what}: bias {:+.2}, mean size {:.2}, worst {worst:+.2}; {within} of {} within {limit}",
        mean(|error| error),
        mean(f64::abs),
        errors.len()
    );
    Errors {
        mean_size: mean(f64::abs),
        share_within_limit: within as f64 / errors.len() as f64,
    }
}

fn check(what: &str, limit: f64, error: impl Fn(&Case) -> Option<f64>) {
    assert_eq!(errors(what, limit, error).share_within_limit, 1.0, "{what}");
}

fn percent(found: f64, truth: f64) -> Option<f64> {
    Some(100.0 * (found / truth - 1.0))
}

#[test]
fn contact_end_and_trap_speed_are_found() {
    check("contact, ms", 0.6, |case| {
        Some(1e3 * (case.result.contact_time_s - case.contact))
    });
    check("deflection at the end, %", 8.0, |case| {
        percent(case.result.max_deflection_m, case.end_deflection)
    });
    check("trap speed, %", 0.3, |case| {
        percent(case.result.trap_speed_m_s.unwrap(), case.scenario.speed)
    });
}

/// The method itself puts a few tests past the limits after the first station, whatever the detection does: the noise's
/// own integral on a heavy bogie, and CFC 60 smoothing where a station falls on a bounce. docs/accuracy.md counts them.
#[test]
fn forces_and_energy_are_accurate() {
    for (index, limit) in [5.0, 2.5, 1.5, 1.5].into_iter().enumerate() {
        let error = |case: &Case| {
            let (found, truth) = (
                case.result.stations[index].energy_j,
                case.station_energies[index],
            );
            let stops_at_station =
                (case.end_deflection / DEFAULT_STATIONS[index] - 1.0).abs() < 0.02;
            assert!(
                found.is_some() == truth.is_some() || stops_at_station,
                "{}",
                case.label
            );
            percent(found?, truth?)
        };
        let what = format!("average force at {} in, %", 5 * (index + 1));
        let found = errors(&what, limit, error);
        assert!(
            (index > 0 || found.mean_size < 1.5)
                && found.share_within_limit >= if index == 0 { 1.0 } else { 0.95 }
        );
    }
    assert!(
        errors("energy, %", 2.0, |case| percent(
            case.result.energy_j,
            case.energy
        ))
        .share_within_limit
            >= 0.95
    );
}

#[test]
fn energy_is_the_loss_of_kinetic_energy() {
    check(
        "energy against the loss of kinetic energy, %",
        0.5,
        |Case { result, .. }| {
            let (before, after) = (
                result.impact_speed_m_s,
                result.impact_speed_m_s - result.velocity_change_m_s,
            );
            percent(
                result.energy_j,
                0.5 * result.mass_kg * (before * before - after * after),
            )
        },
    );
}

#[test]
fn sound_recordings_get_no_warning() {
    for case in CASES.iter() {
        assert_eq!(case.result.warnings, [], "{}", case.label);
    }
}

#[test]
fn intervals_hold_the_truth_as_often_as_they_claim() {
    let station = |index: usize| {
        move |case: &Case| {
            let found = &case.result.stations[index];
            Some(
                (found.energy_j? - case.station_energies[index]?).abs()
                    <= found.energy_uncertainty_j?,
            )
        }
    };
    let total = |case: &Case| {
        Some((case.result.energy_j - case.energy).abs() <= case.result.energy_uncertainty_j)
    };
    type Holds<'a> = &'a dyn Fn(&Case) -> Option<bool>;
    let kinds: [Holds<'_>; 5] = [&station(0), &station(1), &station(2), &station(3), &total];
    let shares = kinds.map(|holds| {
        let outcomes: Vec<bool> = CASES.iter().filter_map(holds).collect();
        outcomes.iter().filter(|held| **held).count() as f64 / outcomes.len() as f64
    });
    println!("coverage at the four stations and of the energy: {shares:.3?}");
    assert!(
        shares.iter().all(|share| (0.92..=0.99).contains(share)),
        "{shares:?}"
    );
}
