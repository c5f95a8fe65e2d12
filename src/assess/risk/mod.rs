//! Occupant risk: the flail space of MASH and NCHRP 350, and ASI, THIV and PHD of EN 1317.

mod criteria;
mod inputs;
mod measures;
mod settings;
mod values;

use serde::{Deserialize, Serialize};

pub use super::axes::NAMES as AXES;
pub use criteria::{RiskCriterion, RiskUnit};
pub use settings::{Edition, RiskLimits, RiskSettings, Standard};

use crate::error::{Result, Wording};
use crate::ingest::{Direction, Recording};
use crate::reduce::{Origin, Setup};
use crate::signal::thin::Points;
use crate::units::GRAVITY;
use crate::verdict::Verdict;
use crate::warning::Warning;
use measures::Timed;
use values::RiskValues;

#[derive(Clone, Debug, Default)]
pub struct RiskRequest {
    /// In the order of [`AXES`].
    pub channels: [Option<String>; 6],
    pub inverted: [bool; 6],
    /// The accelerometers' unit, rate and sensitivity, where the file leaves them open.
    pub sensor: Setup,
    pub rate_unit: Option<String>,
    pub contact: Option<f64>,
    pub end: Option<f64>,
    pub settings: RiskSettings,
    pub wording: Wording,
}

/// The field names are the JSON keys. Values are sizes, as the limits are; `criteria` has their signs and
/// their times from contact. `None` is "not available".
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Risk {
    pub standard: Standard,
    pub asi_edition: Edition,
    pub channels: std::collections::BTreeMap<String, String>,
    pub contact_time_s: f64,
    pub contact_from: Origin,
    pub occupant_impact_time_s: Option<f64>,
    pub oiv_x_m_s: Option<f64>,
    pub oiv_y_m_s: Option<f64>,
    pub ora_x_g: Option<f64>,
    pub ora_y_g: Option<f64>,
    pub average_50ms_x_g: Option<f64>,
    pub average_50ms_y_g: Option<f64>,
    pub average_50ms_z_g: Option<f64>,
    pub asi: Option<f64>,
    pub thiv_m_s: Option<f64>,
    pub phd_g: Option<f64>,
    pub severity_class: Option<String>,
    /// The class if ASI is first rounded to one decimal, where that is another. Unconfirmed.
    pub severity_class_rounded: Option<String>,
    pub roll_rad: Option<f64>,
    pub pitch_rad: Option<f64>,
    pub yaw_rad: Option<f64>,
    /// By the criteria that the standard limits.
    #[serde(default)]
    pub verdict: Verdict,
    pub criteria: Vec<RiskCriterion>,
    pub limits: RiskLimits,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Risk {
    pub fn withhold_verdicts(&mut self, why: Warning) {
        criteria::withhold_passes(&mut self.criteria);
        self.verdict = Verdict::Uncertain;
        self.warnings.push(why);
    }
}

/// Against time from contact, thinned for drawing. A missing axis is empty.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Histories {
    pub averages_10ms: [Points; 3],
    pub occupant_velocity: [Points; 2],
    pub asi: Points,
    pub angles: [Points; 3],
}

pub fn assess(recording: &Recording, request: &RiskRequest) -> Result<(Risk, Histories)> {
    let inputs = inputs::prepare(recording, request)?;
    let limits = request.settings.limits();
    let (mut measured, histories) = values::measure(&inputs, &limits, request.settings.asi)?;
    let has = inputs.values.each_ref().map(Option::is_some);
    // With an axis missing, ASI is only a lower bound, and gets no verdict.
    let mut partial_asi = None;
    if has[..3].contains(&false) {
        partial_asi = measured.asi.take();
    }
    let size = |timed: Option<Timed>, unit: f64| timed.map(|timed| timed.value.abs() / unit);
    let mut criteria = criteria::all(&measured, &limits, request.settings.standard);
    // Either horizontal axis can set the time of the occupant's impact, and so every value.
    if inputs.open_axes.iter().any(|axis| *axis != Direction::Z) {
        criteria::withhold_passes(&mut criteria);
    }
    let class_of = |asi: f64| Some(criteria::severity_class(asi, measured.thiv?.value, &limits));
    let asi = measured.asi.map(|asi| asi.value);
    let severity_class = asi.and_then(class_of);
    let rounded_class = asi.and_then(|asi| class_of((10.0 * asi).round() / 10.0));
    let mut has_needed = has[..request.settings.standard.axes()].to_vec();
    has_needed.push(has[5] || !criteria::needs_yaw_rate(&measured, request.settings.standard));
    let risk = Risk {
        standard: request.settings.standard,
        asi_edition: request.settings.asi,
        channels: AXES
            .iter()
            .zip(&inputs.names)
            .filter_map(|(axis, name)| Some((axis.to_string(), name.clone()?)))
            .collect(),
        contact_time_s: inputs.contact,
        contact_from: inputs.contact_origin,
        occupant_impact_time_s: measured.flail_time,
        oiv_x_m_s: measured.oiv[0].map(f64::abs),
        oiv_y_m_s: measured.oiv[1].map(f64::abs),
        ora_x_g: size(measured.ora[0], GRAVITY),
        ora_y_g: size(measured.ora[1], GRAVITY),
        average_50ms_x_g: size(measured.averages_50ms[0], GRAVITY),
        average_50ms_y_g: size(measured.averages_50ms[1], GRAVITY),
        average_50ms_z_g: size(measured.averages_50ms[2], GRAVITY),
        asi: size(measured.asi, 1.0),
        thiv_m_s: size(measured.thiv, 1.0),
        phd_g: size(measured.phd, GRAVITY),
        severity_class_rounded: rounded_class
            .filter(|class| Some(class) != severity_class.as_ref()),
        severity_class,
        roll_rad: size(measured.angles[0], 1.0),
        pitch_rad: size(measured.angles[1], 1.0),
        yaw_rad: size(measured.angles[2], 1.0),
        verdict: criteria::overall(&criteria, &has_needed, &inputs.warnings),
        criteria,
        limits,
        notes: criteria::notes(&measured, has, partial_asi),
        warnings: inputs.warnings,
    };
    Ok((risk, histories))
}
