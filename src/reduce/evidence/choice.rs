//! Which recorder is reported, and what the other recorders and the video say of it.

use super::agreement::disagreement;
use super::{Evidence, RecorderOutcome, TrackFit, Weighed};
use crate::error::{Error, Result};
use crate::phrase::phrase;
use crate::reduce::curves::Curves;
use crate::reduce::result::{Cause, Reduction};
use crate::reduce::standing::reduced::Reduced;
use crate::standing::{MATERIAL, Standing};
use crate::text::number::fixed;
use crate::text::quoted;
use crate::warning::{self, Code, Warning};

/// Standard errors by which the video's gain may be off. It ousts a recorder, so it must be sure.
const VIDEO_ALLOWANCE: f64 = 3.0;

/// A fault of the instrument, which leaves another recorder as good as ever. A doubt about a pick
/// is none: it comes from the impact, which every recorder shares.
fn fault(result: &Reduction) -> Option<&Warning> {
    let is_of_pick = |code: Code| {
        matches!(
            code,
            Code::UncertainContact
                | Code::TimeZero
                | Code::UncertainEnd
                | Code::SeveralImpacts
                | Code::LateContact
                | Code::NoImpact
        )
    };
    warning::reasons(&result.warnings)
        .into_iter()
        .find(|reason| !is_of_pick(reason.code))
}

/// A recorder that the video contradicts is doubtful, unless a second recorder agrees with it.
pub fn check_by_track(recorders: &mut [Result<Reduced>], fits: &[Option<&TrackFit>]) {
    let mut findings = Vec::new();
    for (place, (test, fit)) in recorders.iter().zip(fits).enumerate() {
        let (Ok(test), Some(fit)) = (test, fit) else {
            continue;
        };
        let (gain, fit_error) = fit.gain(test.result.impact_speed_m_s);
        let record_error = Curves::last(&test.record_errors) / test.motion.energy();
        let error = (VIDEO_ALLOWANCE * fit_error)
            .hypot(record_error)
            .hypot(test.result.tolerances.speed);
        if (gain - 1.0).abs() <= MATERIAL + error {
            continue;
        }
        let mut others = recorders
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != place)
            .flat_map(|(_, other)| other);
        let is_backed = others
            .any(|other| fault(&other.result).is_none() && disagreement(test, other).is_none());
        findings.push((place, gain, is_backed));
    }
    for (place, gain, is_backed) in findings {
        let Ok(test) = &mut recorders[place] else {
            continue;
        };
        let message = format!(
            "By the video track, the bogie slowed {} times as hard as this recorder shows. Check the sensor's sensitivity, and that the track is of this test's bogie.",
            fixed(gain, 2)
        );
        if is_backed {
            test.warn(Warning::new(Code::TrackDisagrees, message));
        } else {
            test.reach(Cause::Calibration, &test.with_gain(gain));
            test.warn(Warning::doubtful(Code::TrackDisagrees, message));
        }
    }
}

/// The named recorder, or else the first of the best standing.
pub fn report(
    evidence: &Evidence<'_>,
    mut recorders: Vec<Result<Reduced>>,
) -> std::result::Result<Weighed, (usize, Error)> {
    let rank = |place: &usize| {
        let result = &recorders[*place].as_ref().ok()?.result;
        Some((result.standing, fault(result).is_some(), *place))
    };
    let best = (0..recorders.len()).filter_map(|place| rank(&place)).min();
    let reported = evidence
        .named
        .or(best.map(|(.., place)| place))
        .unwrap_or(0);
    let mut test = recorders
        .remove(reported)
        .map_err(|error| (reported, error))?;
    let alone = test.result.clone();
    let name = quoted(&evidence.witnesses[reported].label);
    let mut others = evidence.witnesses.iter().collect::<Vec<_>>();
    others.remove(reported);
    for (witness, other) in others.into_iter().zip(&recorders) {
        let other_name = quoted(&witness.label);
        match other {
            Ok(other) => check_by_recorder(&mut test, &alone, &name, other, &other_name),
            Err(error) => {
                // A file that cannot be read is the user's to mend; a dead sensor is not.
                let code = if witness.recording.is_err() {
                    Code::NotDone
                } else {
                    Code::RecorderFault
                };
                let message = format!(
                    "Recorder {other_name} could not be reduced, so it cannot check {name}: {}",
                    error.by_file_name()
                );
                test.warn(Warning::new(code, message));
            }
        }
    }
    let why = match (evidence.named, alone.standing) {
        (Some(_), _) => "it was named",
        (None, Standing::Sound) => "it is the first sound recorder",
        (None, Standing::Doubtful) => "no recorder is sound, and it is the least in doubt",
        (None, Standing::Invalid) => "no recorder is valid",
    };
    let as_other =
        |other: Result<Reduced>| other.map(|other| RecorderOutcome::Other(Box::new(other)));
    let mut recorders: Vec<_> = recorders.into_iter().map(as_other).collect();
    recorders.insert(reported, Ok(RecorderOutcome::Reported(Box::new(alone))));
    Ok(Weighed {
        test,
        reported,
        why: (recorders.len() > 1).then(|| format!("Recorder {name} is reported, since {why}.")),
        recorders,
        track: None,
    })
}

/// `alone` is the reported recorder's result before any other had a say.
fn check_by_recorder(
    test: &mut Reduced,
    alone: &Reduction,
    name: &str,
    other: &Reduced,
    other_name: &str,
) {
    let standing = other.result.standing;
    if let Some(fault) = fault(&other.result) {
        let message = phrase![
            format!(
                "Recorder {other_name} is {standing} ({}), so it cannot check {name}. ",
                fault.code
            ),
            fault.evidence(),
            ". Have it seen to before the next test."
        ];
        test.warn(Warning::new(Code::RecorderFault, message));
        if standing == Standing::Invalid || self::fault(alone).is_none() {
            return;
        }
    }
    if alone.standing == Standing::Invalid {
        return;
    }
    let Some(difference) = disagreement(test, other) else {
        return;
    };
    let ratio = fixed(
        other.result.velocity_change_m_s / alone.velocity_change_m_s,
        3,
    );
    let message = phrase![
        format!(
            "Recorder {other_name} differs from {name}, which is reported: its velocity change is {ratio} times as large, and "
        ),
        difference.in_words(),
        ". Check their calibrations and mountings, or add a video track; then name the right one, and accept the test."
    ];
    test.reach(Cause::OtherRecorder, &other.curves);
    test.warn(Warning::doubtful(Code::RecordersDisagree, message));
}
