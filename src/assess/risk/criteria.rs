//! Each value of occupant risk beside its limit and its verdict, and why any is missing.

use serde::{Deserialize, Serialize};

use super::measures::Timed;
use super::{AXES, RiskLimits, RiskValues, Standard};
use crate::text::number::fixed;
use crate::units::GRAVITY;
use crate::verdict::Verdict;
use crate::warning::{Code, Warning};

/// An occupant that moves rearward faster than this, m/s, is not explained by noise.
const REARWARD: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RiskUnit {
    #[serde(rename = "m/s")]
    Velocity,
    #[serde(rename = "g")]
    Acceleration,
    #[serde(rename = "rad")]
    Angle,
    #[serde(rename = "")]
    Index,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RiskCriterion {
    pub name: String,
    pub unit: RiskUnit,
    pub value: Option<f64>,
    pub time_s: Option<f64>,
    pub preferred: Option<f64>,
    pub limit: Option<f64>,
    pub verdict: Verdict,
}

impl RiskCriterion {
    fn new(
        name: impl Into<String>,
        unit: RiskUnit,
        found: Option<Timed>,
        preferred: Option<f64>,
        limit: Option<f64>,
    ) -> Self {
        let value = found.map(|found| {
            found.value
                / if unit == RiskUnit::Acceleration {
                    GRAVITY
                } else {
                    1.0
                }
        });
        let verdict = match (value.map(f64::abs), limit) {
            (None, _) => Verdict::NotAvailable,
            (_, None) => Verdict::NoLimit,
            (Some(size), Some(limit)) if size > limit => Verdict::Fail,
            (Some(size), _) if preferred.is_some_and(|preferred| size <= preferred) => {
                Verdict::Preferred
            }
            _ => Verdict::Pass,
        };
        Self {
            name: name.into(),
            unit,
            value,
            time_s: found.map(|found| found.time).filter(|time| !time.is_nan()),
            preferred,
            limit,
            verdict,
        }
    }
}

/// A value that the standard does not limit is shown for information.
pub(super) fn all(
    measured: &RiskValues,
    limits: &RiskLimits,
    standard: Standard,
) -> Vec<RiskCriterion> {
    use RiskUnit::*;
    let european = |limit: f64| (standard == Standard::En1317).then_some(limit);
    let american = |limit: f64| (standard != Standard::En1317).then_some(limit);
    let oiv = |axis: usize| {
        measured.oiv[axis].map(|value| Timed {
            value,
            time: measured.flail_time.unwrap_or(f64::NAN),
        })
    };
    let named = |name: &str, axis: usize| format!("{name}, {}", AXES[axis]);
    let mut all: Vec<RiskCriterion> = Vec::new();
    all.extend((0..2).map(|axis| {
        RiskCriterion::new(
            named("Occupant impact velocity", axis),
            Velocity,
            oiv(axis),
            american(limits.oiv_preferred_m_s),
            american(limits.oiv_limit_m_s),
        )
    }));
    all.extend((0..2).map(|axis| {
        RiskCriterion::new(
            named("Ridedown acceleration", axis),
            Acceleration,
            measured.ora[axis],
            american(limits.ora_preferred_g),
            american(limits.ora_limit_g),
        )
    }));
    all.extend((0..3).map(|axis| {
        RiskCriterion::new(
            named("Largest 50-ms average", axis),
            Acceleration,
            measured.averages_50ms[axis],
            None,
            None,
        )
    }));
    all.push(RiskCriterion::new(
        "ASI",
        Index,
        measured.asi,
        european(limits.asi_classes[0]),
        european(limits.asi_classes[2]),
    ));
    all.push(RiskCriterion::new(
        "THIV",
        Velocity,
        measured.thiv,
        None,
        european(limits.thiv_limit_m_s),
    ));
    all.push(RiskCriterion::new(
        "PHD",
        Acceleration,
        measured.phd,
        european(limits.phd_limit_g),
        None,
    ));
    all.extend((0..3).map(|axis| {
        RiskCriterion::new(
            ["Roll", "Pitch", "Yaw"][axis],
            Angle,
            measured.angles[axis],
            None,
            american(limits.angle_limit_rad).filter(|_| axis < 2),
        )
    }));
    all
}

/// "A", "B" or "C", or "none" beyond them.
pub(super) fn severity_class(asi: f64, thiv: f64, limits: &RiskLimits) -> String {
    let class = ["A", "B", "C"]
        .into_iter()
        .zip(limits.asi_classes)
        .find(|(_, most)| asi <= *most && thiv <= limits.thiv_limit_m_s);
    class.map_or("none", |(class, _)| class).into()
}

pub(super) fn withhold_passes(criteria: &mut [RiskCriterion]) {
    for criterion in criteria {
        let passes = matches!(criterion.verdict, Verdict::Pass | Verdict::Preferred);
        if passes && criterion.unit != RiskUnit::Angle {
            criterion.verdict = Verdict::Uncertain;
        }
    }
}

/// A vehicle that is struck at an angle turns, which changes THIV.
pub(super) fn needs_yaw_rate(measured: &RiskValues, standard: Standard) -> bool {
    /// The lateral velocity change over the forward one, at 14°.
    const OBLIQUE: f64 = 0.25;
    let [forward, lateral] = measured.oiv.map(|velocity| velocity.unwrap_or(0.0).abs());
    standard == Standard::En1317 && lateral > OBLIQUE * forward
}

/// A pass needs the standard's channels, whole and from the start of the impact to its end. `has`
/// says which of them are there.
pub(super) fn overall(criteria: &[RiskCriterion], has: &[bool], warnings: &[Warning]) -> Verdict {
    let reads_low = |warning: &Warning| {
        matches!(
            warning.code,
            Code::RecordEnded | Code::Clipped | Code::LateContact | Code::TimeZero
        )
    };
    if criteria
        .iter()
        .any(|criterion| criterion.verdict == Verdict::Fail)
    {
        Verdict::Fail
    } else if has.contains(&false) || warnings.iter().any(reads_low) {
        Verdict::Incomplete
    } else {
        Verdict::Pass
    }
}

/// `has` says which of the six channels are there.
pub(super) fn notes(
    measured: &RiskValues,
    has: [bool; 6],
    partial_asi: Option<Timed>,
) -> Vec<String> {
    let missing = |axes: std::ops::Range<usize>| {
        axes.filter(|axis| !has[*axis])
            .map(|axis| AXES[axis])
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let has_x_and_y = has[0] && has[1];
    let mut notes = Vec::new();
    if !has_x_and_y {
        notes.push(format!("There is no {} channel, so THIV and PHD are not available, and the time of occupant impact rests on the other axis alone.", missing(0..2)));
    }
    if let Some(asi) = partial_asi {
        notes.push(format!("There is no {} channel, so ASI is not available; the other axes alone give {}, which is a lower bound.", missing(0..3), fixed(asi.value, 2)));
    }
    if measured.flail_time.is_none() {
        notes.push("The occupant does not cross the flail space within the record, so the impact velocity is the velocity change, and ridedown does not apply.".into());
    } else if measured.ora.iter().all(Option::is_none) {
        notes.push("The record ends too soon after occupant impact for a 10-ms window, so ridedown is not available.".into());
    }
    if measured.averages_50ms.iter().all(Option::is_none) {
        notes.push(
            "The record is too short for a 50-ms window, so what needs one is not available."
                .into(),
        );
    }
    if has_x_and_y && measured.thiv.is_none() {
        notes.push("The theoretical head meets nothing within the record, so THIV, PHD and the severity class are not available.".into());
    }
    if measured.thiv.is_some() && !has[5] {
        notes.push(
            "There is no yaw rate, so THIV and PHD hold only if the vehicle does not turn.".into(),
        );
    }
    if has[3..].contains(&true) && has[3..].contains(&false) {
        notes.push(format!(
            "There is no {} rate; the angles need all three.",
            missing(3..6)
        ));
    }
    if measured.oiv[0].is_some_and(|velocity| velocity < -REARWARD) {
        notes.push("The occupant moves rearward. In a frontal impact that means that x is inverted, which changes the signs, and THIV if the vehicle turns.".into());
    }
    notes
}
