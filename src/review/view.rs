//! A test and its results, as the page is told them. Every number is in SI.

use serde_json::{Value, json};

use super::case::OpenTest;
use crate::error::{Remedy, Result, Wording};
use crate::reduce::evidence::RecorderOutcome;
use crate::reduce::{Picked, Reduced, Reduction};
use crate::series::review::SignOff;
use crate::series::{MarkName, Marks};
use crate::signal::thin;
use crate::standing::Standing;
use crate::units::{Kind, System};

/// About as many as the figure is wide, in pixels.
const CURVE_BINS: usize = 400;
/// s after the end. The fall of the force has died away, and the brakes are seldom on yet.
const LEVEL_AFTER_TEST: [f64; 2] = [0.02, 0.12];

pub fn of_case(case: &mut OpenTest, units: Option<System>) -> Value {
    let system = units.unwrap_or(case.series.system);
    let unit = |kind: Kind| {
        let shown = system.of(kind);
        json!({"label": shown.label, "size": shown.size})
    };
    let units = json!({
        "system": system,
        "mass": unit(Kind::Mass),
        "speed": unit(Kind::Speed),
        "force": unit(Kind::Force),
        "length": unit(Kind::Length),
        "energy": unit(Kind::Energy),
        "acceleration": unit(Kind::Acceleration),
    });
    let recorders: Vec<Value> = (0..case.hashes.len())
        .map(|place| of_recorder(case, place))
        .collect();
    let sign_off = case.plan.sign_off.clone().unwrap_or_default();
    json!({
        "simulated": case.simulated,
        "units": units,
        "stations": case.series.stations,
        "reported": case.reported,
        "report_is_locked": case.plan.named_recorder().is_some(),
        "recorders": recorders,
        "accepted": sign_off.accepted,
        "note": sign_off.note,
        "matrix_note": case.plan.note,
        "warnings": case.warnings(),
        "review": case.plan.sign_off.as_ref().map(SignOff::state),
        "mass": case.plan.mass,
        "speed": case.plan.speed,
        "revision": case.revision(&case.decisions),
    })
}

fn of_recorder(case: &mut OpenTest, place: usize) -> Value {
    let automatic = case.reduce(place, &vec![Marks::default(); case.hashes.len()]);
    let candidates = automatic
        .as_ref()
        .map(|reduced| candidates(&reduced.result))
        .unwrap_or_default();
    let recorder = &case.plan.recorders[place];
    let recording = case.takes.recorders[place].recording.iter();
    let channels = recording.flat_map(|recording| &recording.channels);
    json!({
        "label": recorder.label(),
        "blake3": case.hashes[place],
        "channels": channels.map(|channel| &channel.name).collect::<Vec<_>>(),
        "marks": recorder.marks,
        "locked": MarkName::locked_by(&recorder.setup),
        "automatic": of_outcome(&automatic),
        "candidates": candidates,
    })
}

/// One recorder's results with these marks, and what they make of the whole test.
pub fn of_attempt(case: &mut OpenTest, place: usize, marks: &[Marks]) -> Value {
    let Ok(mut weighed) = case.weigh(marks, None) else {
        return of_outcome(&case.reduce(place, marks));
    };
    let standings = weighed.recorders.iter().map(|outcome| {
        outcome
            .as_ref()
            .map_or(Standing::Invalid, |outcome| outcome.result().standing)
    });
    let of_test = json!({
        "standing": weighed.test.result.standing,
        "reported": weighed.reported,
        "why": weighed.why,
        "recorders": Vec::from_iter(standings),
    });
    let mut answer = of_outcome(&weighed.recorders.swap_remove(place).map(
        |outcome| match outcome {
            RecorderOutcome::Reported(_) => weighed.test,
            RecorderOutcome::Other(other) => *other,
        },
    ));
    answer["test"] = of_test;
    answer
}

fn of_outcome(outcome: &Result<Reduced>) -> Value {
    match outcome {
        Ok(Reduced { result, curves, .. }) => json!({
            "result": result,
            "curve": thin::curve(&curves.deflection_m, &curves.force_n, CURVE_BINS),
        }),
        Err(error) => json!({"refusal": error.by_file_name().message(Wording(on_the_page))}),
    }
}

/// What can be set on the page is not asked of the matrix.
fn on_the_page(remedy: &Remedy) -> String {
    match remedy {
        Remedy::NameLongitudinal | Remedy::NameAccelerometer => {
            "Choose the longitudinal one in the Channel list".into()
        }
        Remedy::GiveUnit { .. } | Remedy::GiveVoltageUnit => {
            "Choose its unit in the Unit list".into()
        }
        Remedy::GiveContact => "Mark the contact on the whole record".into(),
        other => other.to_string(),
    }
}

/// The other readings that detection named, each as the mark that takes it.
fn candidates(result: &Reduction) -> Vec<Value> {
    let of_candidate = result.candidates.iter().map(|other| match other.pick {
        Picked::Contact => json!({"mark": MarkName::Contact, "value": other.contact_time_s}),
        Picked::End => json!({"mark": MarkName::End, "value": other.end_time_s}),
        Picked::Offset => {
            let after = other.end_time_s.max(result.end_time_s);
            json!({"mark": MarkName::Baseline, "value": LEVEL_AFTER_TEST.map(|wait| after + wait)})
        }
    });
    of_candidate.collect()
}
