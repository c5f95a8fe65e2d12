//! What the user says about a test. Whatever is left open is taken from the file, or detected.

use serde::{Deserialize, Serialize};

use super::instrument::Instrument;
use super::sign::Sign;
use crate::units::{INCH, Quantity};

pub const DEFAULT_STATIONS: [f64; 4] = [5.0 * INCH, 10.0 * INCH, 15.0 * INCH, 20.0 * INCH];
/// By the first of these the post is moving with the bogie, and by the second it has not leant far.
pub const DEFAULT_SUSTAINED: [f64; 2] = [10.0 * INCH, 20.0 * INCH];

/// What is known of a test. Whatever is left `None` is taken from the file, or detected.
///
/// Times are on the recording's own clock.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Setup {
    /// The bogie with its head and instruments.
    pub mass_kg: Option<f64>,
    /// At contact.
    pub speed_m_s: Option<f64>,
    /// The name of the longitudinal accelerometer.
    pub channel: Option<String>,
    /// The channel's unit, such as "g", "m/s^2" or "V".
    pub unit: Option<String>,
    /// For a file with no time column.
    pub sample_rate_hz: Option<f64>,
    pub(crate) sensitivity: Option<Quantity>,
    /// The sign of a deceleration in the file.
    pub sign: Option<Sign>,
    /// What the channel reads at rest, in the file's own sign.
    pub offset_m_s2: Option<f64>,
    /// The stretch whose mean is the offset, unless that is given.
    pub(crate) baseline_s: Option<[f64; 2]>,
    /// The time of contact.
    pub contact_s: Option<f64>,
    /// A switch that changes state at contact. A given contact time wins over it.
    pub contact_channel: Option<String>,
    /// The time at which the test ends.
    pub end_s: Option<f64>,
    /// The end as a time since contact, in place of `end_s`.
    pub duration_s: Option<f64>,
    /// The test is a vertical drop, so gravity acts along the travel. `None` leaves it to the record.
    pub drop: Option<bool>,
    /// The name of the speed trap's channel.
    pub trap_channel: Option<String>,
    /// The distance between the speed trap's targets.
    pub trap_spacing_m: Option<f64>,
    /// How many targets the speed trap has. Two pulses give a sure speed only if this is 2.
    pub trap_targets: Option<usize>,
    pub(crate) target_speed: Option<TargetSpeed>,
    /// How the signal is filtered and integrated.
    pub method: Method,
    /// The deflections at which the average force is given: by default 5, 10, 15 and 20 in.
    pub stations_m: Vec<f64>,
    /// The deflections between which the sustained force is given: by default 10 and 20 in.
    pub sustained_m: [f64; 2],
    pub(crate) tolerances: Tolerances,
    pub(crate) by_eye: ByEye,
    /// Those that the lab has calibrated. The ones that the file names are used.
    pub(crate) instruments: Vec<Instrument>,
    /// The serial numbers, for a file that states none.
    pub(crate) serials: Vec<String>,
}

/// Times that were picked from the record itself, and so are no surer than it is.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct ByEye {
    pub contact: bool,
    pub end: bool,
}

/// The speed at which a test was meant to be run.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct TargetSpeed {
    pub speed: f64,
    /// The share by which a test may miss it.
    pub tolerance: f64,
}

impl TargetSpeed {
    pub fn is_met_by(self, speed: f64) -> bool {
        (speed / self.speed - 1.0).abs() <= self.tolerance
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            mass_kg: None,
            speed_m_s: None,
            channel: None,
            unit: None,
            sample_rate_hz: None,
            sensitivity: None,
            sign: None,
            offset_m_s2: None,
            baseline_s: None,
            contact_s: None,
            contact_channel: None,
            end_s: None,
            duration_s: None,
            drop: None,
            trap_channel: None,
            trap_spacing_m: None,
            trap_targets: None,
            target_speed: None,
            method: Method::default(),
            stations_m: DEFAULT_STATIONS.to_vec(),
            sustained_m: DEFAULT_SUSTAINED,
            tolerances: Tolerances::default(),
            by_eye: ByEye::default(),
            instruments: Vec::new(),
            serials: Vec::new(),
        }
    }
}

/// How a signal is filtered and integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Force from CFC 60 and motion from CFC 180, integrated from 20 ms before contact.
    #[default]
    J211,
    /// CFC 60 for everything, integrated from contact, as in older reports.
    Worksheet,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::J211 => "j211",
            Self::Worksheet => "worksheet",
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::J211 => Self::Worksheet,
            Self::Worksheet => Self::J211,
        }
    }
}

/// What the record cannot show, as half-widths of 95 % intervals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerances {
    /// These three are fractions.
    pub speed: f64,
    pub mass: f64,
    pub calibration: f64,
    /// By default, that of the way in which contact was found.
    pub contact_s: Option<f64>,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            speed: 0.01,
            mass: 0.005,
            calibration: 0.02,
            contact_s: None,
        }
    }
}
