//! What a reduction gives. The field names are the JSON keys, and so are public interface.

use serde::{Deserialize, Serialize};

use super::uncertainty::{Cause, Tolerances};
use super::{Method, Sign};
use crate::units::Kind;
use crate::warning::Warning;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reduction {
    pub channel: String,
    pub method: Method,
    pub sample_rate_hz: f64,
    pub mass_kg: f64,
    pub impact_speed_m_s: f64,
    pub contact_time_s: f64,
    pub end_time_s: f64,
    pub end_reason: EndReason,
    pub peak_force_n: f64,
    pub peak_force_cfc180_n: f64,
    pub max_deflection_m: f64,
    pub energy_j: f64,
    /// Half the width of the 95 % interval, as are all uncertainties.
    pub energy_uncertainty_j: f64,
    pub energy_largest_uncertainty: Cause,
    pub velocity_change_m_s: f64,
    pub stations: Vec<Station>,
    pub sign: Sign,
    /// In the file's own sign.
    pub offset_m_s2: f64,
    pub offset_window_s: Option<[f64; 2]>,
    pub noise_m_s2: Option<f64>,
    pub trap_speed_m_s: Option<f64>,
    pub file_format: String,
    pub channel_unit: String,
    /// What one unit of the channel was taken to be.
    pub channel_scale_m_s2: f64,
    pub choices: Choices,
    #[serde(default)]
    pub contact_uncertainty_s: Option<f64>,
    /// `None` where the bogie stops, or the record does.
    #[serde(default)]
    pub end_uncertainty_s: Option<f64>,
    #[serde(default)]
    pub offset_uncertainty_m_s2: Option<f64>,
    /// In a drop test, how long the record is in free fall before contact.
    #[serde(default)]
    pub free_fall_s: Option<f64>,
    /// The other readings of the record that the warnings name.
    #[serde(default)]
    pub candidates: Vec<Candidate>,
    pub tolerances: Tolerances,
    pub simulated: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// The values are `None` where the test ended before the station.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Station {
    pub deflection_m: f64,
    pub average_force_n: Option<f64>,
    pub energy_j: Option<f64>,
    pub average_force_uncertainty_n: Option<f64>,
    pub energy_uncertainty_j: Option<f64>,
    pub largest_uncertainty: Option<Cause>,
    pub other_method_average_force_n: Option<f64>,
}

/// Another set of picks, and its results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// The one in doubt.
    pub pick: Picked,
    pub contact_time_s: f64,
    pub end_time_s: f64,
    pub offset_m_s2: f64,
    pub max_deflection_m: f64,
    pub energy_j: f64,
    /// One for each station.
    pub average_forces_n: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Picked {
    Contact,
    End,
    Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EndReason {
    ContactLost,
    Stopped,
    Given,
    RecordEnded,
}

impl EndReason {
    pub fn code(self) -> &'static str {
        match self {
            Self::ContactLost => "contact-lost",
            Self::Stopped => "stopped",
            Self::Given => "given",
            Self::RecordEnded => "record-ended",
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::ContactLost => "contact lost",
            Self::Stopped => "bogie stopped",
            Self::Given => "time given",
            Self::RecordEnded => "record ended",
        }
    }
}

/// Where each setting came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choices {
    pub channel: Origin,
    pub mass: Origin,
    pub speed: Origin,
    pub sign: Origin,
    pub offset: Origin,
    pub contact: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    Given,
    File,
    Detected,
    OnlyChannel,
    Name,
    VelocityChange,
    Trap,
    Switch,
    None,
}

impl Origin {
    pub fn words(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::File => "stated by the file",
            Self::Detected => "detected",
            Self::OnlyChannel => "the only acceleration",
            Self::Name => "chosen by its name",
            Self::VelocityChange => "chosen by its velocity change",
            Self::Trap => "from the speed trap",
            Self::Switch => "from the contact switch",
            Self::None => "none removed",
        }
    }
}

/// From contact to the end of the test, in SI. Time is from contact; a deceleration is positive.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves {
    pub time: Vec<f64>,
    pub acceleration: Vec<f64>,
    pub velocity: Vec<f64>,
    pub deflection: Vec<f64>,
    pub force: Vec<f64>,
    pub energy: Vec<f64>,
    pub force_uncertainty: Vec<f64>,
    pub energy_uncertainty: Vec<f64>,
}

/// One curve in SI, with the name that files give it.
pub struct CurveColumn<'a> {
    pub name: &'static str,
    pub kind: Kind,
    pub values: &'a [f64],
}

impl<'a> CurveColumn<'a> {
    pub fn new(name: &'static str, kind: Kind, values: &'a [f64]) -> Self {
        Self { name, kind, values }
    }
}

impl Curves {
    pub(crate) fn columns(&self) -> [CurveColumn<'_>; 8] {
        [
            CurveColumn::new("time", Kind::Time, &self.time),
            CurveColumn::new("acceleration", Kind::Acceleration, &self.acceleration),
            CurveColumn::new("velocity", Kind::Velocity, &self.velocity),
            CurveColumn::new("deflection", Kind::Length, &self.deflection),
            CurveColumn::new("force", Kind::Force, &self.force),
            CurveColumn::new("energy", Kind::Energy, &self.energy),
            CurveColumn::new("force uncertainty", Kind::Force, &self.force_uncertainty),
            CurveColumn::new("energy uncertainty", Kind::Energy, &self.energy_uncertainty),
        ]
    }
}
