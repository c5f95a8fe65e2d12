//! Whether two recorders on one bogie tell the same story.

use crate::phrase::{Phrase, Scale, phrase};
use crate::reduce::curves::Curves;
use crate::reduce::result::EndReason;
use crate::reduce::setup::DEFAULT_STATIONS;
use crate::reduce::standing::reduced::Reduced;
use crate::signal::stats::mean;
use crate::standing::MATERIAL;
use crate::units::{Kind, in_g};

/// Two curves are compared at this many deflections.
const COMPARED_POINTS: usize = 40;
/// m. The frame rings differently at two mountings, which moves a curve by about this much travel.
const MOUNTING: f64 = 0.004;
/// s after the force has gone, between which the recorders' levels are compared.
const AFTERWARDS: [f64; 2] = [0.02, 0.18];
/// Standard errors by which those levels may differ.
const LEVEL_ALLOWANCE: f64 = 3.0;

/// How the second recorder differs from the first.
pub enum Disagreement {
    Curve { share: f64, deflection: f64 },
    LevelAfter(f64),
}

impl Disagreement {
    pub fn in_words(&self) -> Phrase {
        match self {
            Self::Curve { share, deflection } => phrase![
                format!("its average force is {:+.1} % off at ", 100.0 * share),
                Scale::of(Kind::Length).significant(*deflection, 3)
            ],
            Self::LevelAfter(level) => phrase![
                "after the test it reads ",
                in_g(level.abs()),
                " apart, so the zero of one has moved"
            ],
        }
    }
}

/// The difference that two records' own errors excuse. The first is the one to be reported, and
/// being far less sure than the second does not excuse it for differing.
fn excused(error: f64, other_error: f64) -> f64 {
    const FAR_LESS_SURE: f64 = 1.5;
    error.min(FAR_LESS_SURE * other_error).hypot(other_error)
}

pub fn disagreement(first: &Reduced, second: &Reduced) -> Option<Disagreement> {
    along_the_curve(first, second).or_else(|| afterwards(first, second))
}

/// Where two curves of energy against deflection differ most, if that is by over 3 % and by more
/// than their noise, calibration and mounting explain. Before the first station, contact time
/// decides the energy.
fn along_the_curve(first: &Reduced, second: &Reduced) -> Option<Disagreement> {
    let both = [first, second];
    let reach = |test: &Reduced| Curves::last(&test.motion.curves.deflection_m);
    let cut_short = both
        .into_iter()
        .filter(|test| test.result.end_reason == EndReason::RecordEnded);
    let to = cut_short
        .map(reach)
        .fold(reach(first).max(reach(second)), f64::min);
    let from = DEFAULT_STATIONS[0].min(0.5 * to);
    let at_point = |point: usize| {
        let deflection = from + (to - from) * point as f64 / COMPARED_POINTS as f64;
        let [energy, other] = both.map(|test| test.motion.curves.energy_by(deflection));
        let [error, other_error] = both.map(|test| {
            test.motion
                .curves
                .at(&test.record_errors, deflection)
                .unwrap_or(Curves::last(&test.record_errors))
        });
        let of_instruments = energy
            * first
                .result
                .tolerances
                .calibration
                .hypot(MOUNTING / deflection);
        let allowed = (MATERIAL * energy).max(excused(error, other_error).hypot(of_instruments));
        ((other - energy).abs() > allowed).then_some((other / energy - 1.0, deflection))
    };
    let (share, deflection) = (0..=COMPARED_POINTS)
        .filter_map(at_point)
        .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
    Some(Disagreement::Curve { share, deflection })
}

/// Whatever the bogie does after the test, both recorders feel it. So a shift of zero shows here
/// that is too small for one record alone to tell from braking, and that noise hides in the curve.
fn afterwards(first: &Reduced, second: &Reduced) -> Option<Disagreement> {
    let both = [first, second];
    let [duration, other_duration] =
        both.map(|test| test.motion.conditions.latest_end - test.motion.conditions.contact);
    let level = |test: &Reduced| {
        let pulse = &test.motion.pulse;
        let [from, to] = AFTERWARDS
            .map(|wait| test.motion.conditions.contact + duration.max(other_duration) + wait);
        let samples = pulse.between(from, to);
        (samples.len() + 2 >= pulse.grid.samples(to - from)).then(|| mean(&pulse.raw[samples]))
    };
    let [level, other] = [level(first)?, level(second)?];
    let [error, other_error] = both.map(|test| {
        test.offset_error
            .hypot(test.noise.of_mean(AFTERWARDS[1] - AFTERWARDS[0]))
    });
    let mean_deceleration =
        first.result.velocity_change_m_s / Curves::last(&first.motion.curves.time_s);
    let allowed = (MATERIAL * (mean_deceleration + level.abs()))
        .max(LEVEL_ALLOWANCE * excused(error, other_error));
    ((other - level).abs() > allowed).then_some(Disagreement::LevelAfter(other - level))
}
