//! Occupant risk: the flail space of MASH and NCHRP 350, and ASI, THIV and PHD of EN 1317.

mod criteria;
mod inputs;
mod measures;
mod settings;

use serde::{Deserialize, Serialize};

pub use super::axes::NAMES as AXES;
pub use criteria::{RiskCriterion, RiskUnit};
pub use settings::{Edition, RiskLimits, RiskSettings, Standard};

use crate::error::Result;
use crate::ingest::Recording;
use crate::reduce::{Origin, Setup};
use crate::signal::thin::{self, Points};
use crate::units::GRAVITY;
use crate::warning::Warning;
use inputs::Inputs;
use measures::{Timed, extreme, moving_average};

/// CFC 180 spreads part of the impulse this far before contact, s, so motion is integrated from there.
const SPREAD: f64 = 0.004;
const RIDEDOWN_WINDOW: f64 = 0.010;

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
    pub roll_rad: Option<f64>,
    pub pitch_rad: Option<f64>,
    pub yaw_rad: Option<f64>,
    pub criteria: Vec<RiskCriterion>,
    pub limits: RiskLimits,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// Against time from contact, thinned for drawing. A missing axis is empty.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Histories {
    pub averages_10ms: [Points; 3],
    pub occupant_velocity: [Points; 2],
    pub asi: Points,
    pub angles: [Points; 3],
}

/// Everything that is measured, in SI and with its sign.
#[derive(Default)]
struct RiskValues {
    flail_time: Option<f64>,
    oiv: [Option<f64>; 2],
    ora: [Option<Timed>; 2],
    averages_50ms: [Option<Timed>; 3],
    /// From the axes that are there.
    asi: Option<Timed>,
    thiv: Option<Timed>,
    phd: Option<Timed>,
    angles: [Option<Timed>; 3],
}

pub fn assess(recording: &Recording, request: &RiskRequest) -> Result<(Risk, Histories)> {
    let inputs = inputs::prepare(recording, request)?;
    let limits = request.settings.limits();
    let (mut measured, histories) = measure(&inputs, &limits, request.settings.asi)?;
    let has = inputs.values.each_ref().map(Option::is_some);
    let partial_asi = measured.asi.take_if(|_| has[..3].contains(&false));
    let size = |timed: Option<Timed>, unit: f64| timed.map(|timed| timed.value.abs() / unit);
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
        severity_class: criteria::severity_class(&measured, &limits),
        roll_rad: size(measured.angles[0], 1.0),
        pitch_rad: size(measured.angles[1], 1.0),
        yaw_rad: size(measured.angles[2], 1.0),
        criteria: criteria::all(&measured, &limits),
        limits,
        notes: criteria::notes(&measured, has, partial_asi),
        warnings: inputs.warnings,
    };
    Ok((risk, histories))
}

fn measure(
    inputs: &Inputs,
    limits: &RiskLimits,
    edition: Edition,
) -> Result<(RiskValues, Histories)> {
    let times = &inputs.times[..];
    let [x, y, z, roll, pitch, yaw] = inputs.values.each_ref().map(|values| values.as_deref());
    let first = times.partition_point(|time| *time < -SPREAD);
    let moving = &times[first..];
    let drawn = |values: Option<&Vec<f64>>| {
        values.map_or(Vec::new(), |values| {
            thin::curve(&times[times.len() - values.len()..], values, 150)
                .into_iter()
                .filter(|point| !point[1].is_nan())
                .collect()
        })
    };
    let averages = |width: f64| [x, y, z].map(|values| Some(moving_average(times, values?, width)));
    let (short, flail) = (
        averages(RIDEDOWN_WINDOW),
        measures::flail(
            moving,
            [x, y].map(|values| Some(&values?[first..])),
            [limits.flail_forward_m, limits.flail_sideways_m],
        ),
    );
    let thiv = x.zip(y).and_then(|(x, y)| {
        measures::thiv(
            moving,
            [&x[first..], &y[first..]],
            &yaw.unwrap_or(&vec![0.0; times.len()])[first..],
        )
    });
    let resultant = x.zip(y).map(|(x, y)| {
        moving_average(
            times,
            &x.iter()
                .zip(y)
                .map(|(x, y)| x.hypot(*y))
                .collect::<Vec<_>>(),
            RIDEDOWN_WINDOW,
        )
    });
    let asi = measures::asi(times, [x, y, z], edition)?;
    let angles = roll
        .zip(pitch)
        .zip(yaw)
        .map(|((roll, pitch), yaw)| measures::angles(times, [roll, pitch, yaw]));
    let measured = RiskValues {
        flail_time: flail.time,
        oiv: flail.impact_velocity,
        ora: [0, 1].map(|axis| extreme(times, short[axis].as_ref()?, flail.time?)),
        averages_50ms: averages(0.050).map(|values| extreme(times, &values?, 0.0)),
        asi: extreme(times, &asi, 0.0),
        thiv,
        phd: resultant
            .zip(thiv)
            .and_then(|(resultant, thiv)| extreme(times, &resultant, thiv.time)),
        angles: [0, 1, 2].map(|axis| extreme(times, &angles.as_ref()?[axis], 0.0)),
    };
    let histories = Histories {
        averages_10ms: short.each_ref().map(|values| drawn(values.as_ref())),
        occupant_velocity: flail
            .velocity
            .each_ref()
            .map(|values| drawn(values.as_ref())),
        asi: drawn(x.and(y).and(z).map(|_| &asi)),
        angles: [0, 1, 2].map(|axis| drawn(angles.as_ref().map(|angles| &angles[axis]))),
    };
    Ok((measured, histories))
}
