//! The whole reduction against the proving ground's exact answers, judged by rates.
//!
//! `--nocapture` prints the table in `docs/accuracy.md`. `BOGIE_SEEDS=0..200` runs other seeds than the usual
//! ones, and `BOGIE_CASES=1` lists each test that misses or is doubted without cause.

use std::ops::Range;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::{DEFAULT_STATIONS, DEFAULT_SUSTAINED, Reduction, Setup, Tolerances, reduce};
use crate::ingest::{Channel, Clock, Recording};
use crate::signal::grid::Grid;
use crate::simulate::field::build::SimulatedTest;
use crate::simulate::field::kinds::FieldCondition;
use crate::units::GRAVITY;
use crate::warning::Code;

/// Fewer cannot show a rate of 0.5 %.
const SEEDS: Range<u64> = 1000..1200;
/// The errors allowed in the four average forces and in the energy, %.
pub(super) const LIMITS: [f64; 5] = [8.0, 5.0, 4.0, 4.0, 4.0];

/// One result beside its exact value.
#[derive(Clone, Copy)]
struct WithExact {
    found: f64,
    half_width: f64,
    exact: f64,
}

impl WithExact {
    fn error_percent(self) -> f64 {
        100.0 * (self.found / self.exact - 1.0)
    }

    fn is_inside(self) -> bool {
        (self.found - self.exact).abs() <= self.half_width
    }
}

struct FieldCase {
    kind: FieldCondition,
    seed: u64,
    contact_error: f64,
    end_error: f64,
    deflection_error_percent: f64,
    /// The energy at each station, and in all.
    values: [Option<WithExact>; 5],
    sustained: Option<WithExact>,
    result: Reduction,
}

impl FieldCase {
    fn new(kind: FieldCondition, seed: u64) -> Option<Self> {
        Self::with(kind, seed, |_| Setup::default())
    }

    fn with_true_picks(kind: FieldCondition, seed: u64) -> Option<Self> {
        Self::with(kind, seed, |trial| Setup {
            contact_s: Some(trial.contact),
            duration_s: Some(trial.run.duration()),
            offset_m_s2: Some(trial.offset * GRAVITY),
            ..Setup::default()
        })
    }

    fn with(
        kind: FieldCondition,
        seed: u64,
        setup: impl Fn(&SimulatedTest) -> Setup,
    ) -> Option<Self> {
        let trial = kind.trial(seed);
        let result = match reduced(&trial, setup(&trial)) {
            Ok(result) => result,
            Err(error) => {
                println!("{kind:?} {seed} is refused: {error}");
                return None;
            }
        };
        let at_station = |index: usize| {
            let station = &result.stations[index];
            Some(WithExact {
                found: station.energy_j?,
                half_width: station.energy_uncertainty_j?,
                exact: trial.run.energy_at(station.deflection_m)?,
            })
        };
        let [from, to] = DEFAULT_SUSTAINED;
        let sustained = || {
            Some(WithExact {
                found: result.sustained_force_n?,
                half_width: result.sustained_force_uncertainty_n?,
                exact: (trial.run.energy_at(to)? - trial.run.energy_at(from)?) / (to - from),
            })
        };
        let total = Some(WithExact {
            found: result.energy_j,
            half_width: result.energy_uncertainty_j,
            exact: trial.run.energy_at(trial.run.deflection()).unwrap(),
        });
        Some(Self {
            kind,
            seed,
            contact_error: result.contact_time_s - trial.contact,
            end_error: result.end_time_s - trial.contact - trial.run.duration(),
            deflection_error_percent: 100.0
                * (result.max_deflection_m / trial.run.deflection() - 1.0),
            values: [
                at_station(0),
                at_station(1),
                at_station(2),
                at_station(3),
                total,
            ],
            sustained: sustained(),
            result,
        })
    }

    fn codes(&self) -> Vec<Code> {
        self.result.warnings.iter().map(|w| w.code).collect()
    }

    /// The values that are beyond their limits.
    fn misses(&self) -> Vec<WithExact> {
        let allowance = allowance(self.kind);
        let values = self.values.iter().zip(LIMITS);
        values
            .filter_map(|(value, limit)| {
                value.filter(|v| v.error_percent().abs() > allowance * limit)
            })
            .collect()
    }

    fn describe(&self) -> String {
        let value = |value: &Option<WithExact>| match value {
            Some(v) => format!(
                "{:+.1}±{:.1}",
                v.error_percent(),
                100.0 * v.half_width / v.exact
            ),
            None => "-".to_string(),
        };
        format!(
            "{:?} {}: contact {:+.2} ms, end {:+.1} ms, {} %, {:?}",
            self.kind,
            self.seed,
            1e3 * self.contact_error,
            1e3 * self.end_error,
            self.values.each_ref().map(value).join(" "),
            self.codes()
        )
    }
}

/// Mass, speed and calibration are exact here, so their tolerances are zero.
fn reduced(trial: &SimulatedTest, setup: Setup) -> crate::error::Result<Reduction> {
    let channel = Channel {
        name: "Accel X".into(),
        unit: Some("g".into()),
        values: trial.record.clone(),
        clock: Clock::Even(Grid {
            start: 0.0,
            rate: trial.rate,
        }),
        ..Channel::default()
    };
    let setup = Setup {
        mass_kg: Some(trial.mass),
        speed_m_s: Some(trial.speed),
        stations_m: DEFAULT_STATIONS.to_vec(),
        tolerances: Tolerances {
            speed: 0.0,
            mass: 0.0,
            calibration: 0.0,
            contact_s: None,
        },
        ..setup
    };
    Ok(reduce(&Recording::new("simulated", vec![channel]), &setup)?.result)
}

/// The factor on the limits.
pub(super) fn allowance(kind: FieldCondition) -> f64 {
    match kind {
        FieldCondition::SoftNose => 2.0,
        kind if kind.has_weak_post() => 1.5,
        _ => 1.0,
    }
}

pub(super) fn seeds(asserted: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("BOGIE_SEEDS") else {
        return asserted;
    };
    let (from, to) = text.split_once("..").expect("seeds as 0..200");
    from.parse().unwrap()..to.parse().unwrap()
}

static CASES: LazyLock<Vec<FieldCase>> = LazyLock::new(|| {
    let of_kind = |kind: FieldCondition| seeds(SEEDS).map(move |seed| (kind, seed));
    let all: Vec<(FieldCondition, u64)> =
        FieldCondition::ALL.into_iter().flat_map(of_kind).collect();
    all.into_par_iter()
        .filter_map(|(kind, seed)| FieldCase::new(kind, seed))
        .collect()
});

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Posts,
    WeakPosts,
    Noses,
    Track,
    Recorder,
    UnseenStart,
    ShiftedZero,
    DraggingFrame,
}

const FAMILIES: [(Family, &str); 8] = [
    (
        Family::Posts,
        "posts: flexible, bouncing, breaking or elastic; drops",
    ),
    (Family::WeakPosts, "posts of under 1 g"),
    (Family::Noses, "noses that crush: ramps, steps and springs"),
    (
        Family::Track,
        "late tows, jolts, gravel, pitching, brakes and a catch barrier",
    ),
    (
        Family::Recorder,
        "ringing, hum, spikes, short, padded or filtered records",
    ),
    (
        Family::UnseenStart,
        "*slack cables, S-shaped rises, exports at CFC 60*",
    ),
    (Family::ShiftedZero, "*zero shifts and AC coupling*"),
    (Family::DraggingFrame, "*a frame that drags over the post*"),
];

impl FieldCase {
    fn family(&self) -> Family {
        use FieldCondition::*;
        match self.kind {
            FlexiblePost | BouncingPost | WoodFracture | Rebound | DropTest => Family::Posts,
            WeakPost | WeakPostLateTow | WeakPostBraking => Family::WeakPosts,
            TwoStepRise | SoftNose | ShortRamp | RoundedRise => Family::Noses,
            SlackCable | RoundedNose | EasedNose | Prefiltered => Family::UnseenStart,
            ZeroShift | LargeShift | AcCoupled => Family::ShiftedZero,
            Undercarriage | WeakPostDrag => Family::DraggingFrame,
            SlowFrame | MountDelay | MainsHum | Spikes | ShortPretrigger | TrimmedRecord
            | SlowRecorder | FastRecorder | TriggerSpike | Padded | LightlyFiltered => {
                Family::Recorder
            }
            _ => Family::Track,
        }
    }

    /// The record alone can give the right answer.
    fn is_decidable(&self) -> bool {
        !matches!(
            self.family(),
            Family::UnseenStart | Family::ShiftedZero | Family::DraggingFrame
        )
    }

    fn is_miss(&self) -> bool {
        !self.misses().is_empty()
    }

    fn is_doubted(&self) -> bool {
        !self.result.standing.is_sound()
    }

    /// It misses, is sound, and lies outside its interval.
    fn is_wrong(&self) -> bool {
        !self.is_doubted() && self.misses().iter().any(|value| !value.is_inside())
    }

    fn has_wrong_end(&self) -> bool {
        self.deflection_error_percent.abs() > 25.0
    }
}

fn cases(is_meant: impl Fn(&FieldCase) -> bool) -> Vec<&'static FieldCase> {
    CASES.iter().filter(|case| is_meant(case)).collect()
}

/// In %.
fn rate(cases: &[&FieldCase], holds: impl Fn(&FieldCase) -> bool) -> f64 {
    100.0 * cases.iter().filter(|case| holds(case)).count() as f64 / cases.len() as f64
}

#[track_caller]
fn at_most(percent: f64, cases: &[&FieldCase], holds: impl Fn(&FieldCase) -> bool) {
    let found = rate(cases, holds);
    assert!(found <= percent, "{found:.2} %");
}

/// In %.
fn coverage(values: impl Iterator<Item = WithExact>) -> f64 {
    let values: Vec<WithExact> = values.collect();
    100.0 * values.iter().filter(|value| value.is_inside()).count() as f64 / values.len() as f64
}

fn row(name: &str, cases: &[&FieldCase]) -> String {
    let inside = coverage(cases.iter().flat_map(|case| case.values).flatten());
    let [missed, wrong, doubted, ends] = [
        FieldCase::is_miss,
        FieldCase::is_wrong,
        FieldCase::is_doubted,
        FieldCase::has_wrong_end,
    ]
    .map(|holds| rate(cases, holds));
    format!(
        "| {name} | {} | {missed:.2} | {wrong:.2} | {doubted:.1} | {inside:.1} | {ends:.1} |",
        cases.len()
    )
}

#[test]
fn what_a_record_can_decide_is_right_and_sound() {
    println!("| kinds | tests | miss | wrong | doubtful | inside | end |");
    let decidable = cases(FieldCase::is_decidable);
    let mut rows =
        Vec::from(FAMILIES.map(|(family, name)| row(name, &cases(|case| case.family() == family))));
    rows.push(row("**all that a record can decide**", &decidable));
    println!("{}", rows.join("\n"));
    if seeds(SEEDS) == SEEDS {
        let manual = include_str!("../../docs/accuracy.md");
        assert!(rows.iter().all(|row| manual.contains(row)));
    }
    if std::env::var_os("BOGIE_CASES").is_some() {
        let is_odd = |case: &FieldCase| {
            if case.is_decidable() {
                case.is_miss() || case.is_doubted() || case.has_wrong_end()
            } else {
                case.is_miss() && !case.is_doubted()
            }
        };
        cases(is_odd)
            .iter()
            .for_each(|case| println!("{}", case.describe()));
    }
    assert_eq!(
        CASES.len(),
        FieldCondition::ALL.len() * seeds(SEEDS).count()
    );
    at_most(0.5, &decidable, FieldCase::is_miss);
    at_most(0.2, &decidable, FieldCase::is_wrong);
    at_most(2.0, &decidable, FieldCase::is_doubted);
    // The last graze of a bouncing post is worth no energy, but a good part of the deflection.
    at_most(0.5, &decidable, FieldCase::has_wrong_end);
    at_most(3.0, &decidable, |case| {
        case.deflection_error_percent.abs() > 8.0
    });
}

#[test]
fn what_a_record_cannot_decide_is_doubted_or_right() {
    for family in [
        Family::UnseenStart,
        Family::ShiftedZero,
        Family::DraggingFrame,
    ] {
        let of_family = cases(|case| case.family() == family);
        at_most(5.0, &of_family, |case| case.is_miss() && !case.is_doubted());
    }
}

#[test]
fn intervals_hold_the_truth() {
    assert!(coverage(CASES.iter().flat_map(|case| case.values).flatten()) >= 93.0);
    for kind in FieldCondition::ALL {
        let of_kind = cases(|case| case.kind == kind);
        assert!(
            coverage(of_kind.iter().flat_map(|case| case.values).flatten()) >= 85.0,
            "{kind:?}"
        );
    }
    let sustained = || CASES.iter().filter_map(|case| case.sustained);
    assert!(coverage(sustained()) >= 92.0 && sustained().count() > CASES.len() / 2);
}

#[test]
fn with_the_true_contact_and_duration_every_kind_is_reduced() {
    for kind in FieldCondition::ALL {
        let FieldCase { result, values, .. } = FieldCase::with_true_picks(kind, 9000).unwrap();
        let energy = values[4].unwrap();
        assert!(
            energy.is_inside() || energy.error_percent().abs() <= 4.0,
            "{kind:?}"
        );
        for warning in &result.warnings {
            assert_eq!(warning.code, Code::ZeroShift, "{kind:?}");
        }
    }
}
