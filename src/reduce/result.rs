//! What a reduction gives. The field names are the JSON keys, and so are public interface.

use serde::{Deserialize, Deserializer, Serialize};

use super::instrument::Instrument;
use super::setup::{Method, Tolerances};
use super::sign::Sign;
use crate::standing::Standing;
use crate::warning::Warning;

/// The results of one test. The fields are named as in the command's JSON.
/// An uncertainty is half the width of a 95 % interval, and times are on the recording's clock.
///
/// If the test is [invalid](Standing::Invalid), its forces, deflections and energies are NaN or `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reduction {
    /// How far the results can be trusted. The warnings say why.
    pub standing: Standing,
    /// The name of the channel that was reduced.
    pub channel: String,
    /// How it was filtered and integrated.
    pub method: Method,
    /// The channel's rate.
    pub sample_rate_hz: f64,
    /// The bogie's mass, as given or as the file states.
    pub mass_kg: f64,
    /// The speed at contact.
    pub impact_speed_m_s: f64,
    /// When the bogie met the post.
    pub contact_time_s: f64,
    /// When the test ended.
    pub end_time_s: f64,
    /// Why it ended.
    pub end_reason: EndReason,
    /// The force is seen to end there, and not just cut off by a given time.
    #[serde(default)]
    pub(crate) post_let_go: bool,
    /// The largest force, at CFC 60.
    #[serde(deserialize_with = "null_as_nan")]
    pub peak_force_n: f64,
    /// The largest force, at CFC 180.
    #[serde(deserialize_with = "null_as_nan")]
    pub peak_force_cfc180_n: f64,
    /// The bogie's travel from contact to the end.
    #[serde(deserialize_with = "null_as_nan")]
    pub max_deflection_m: f64,
    /// The work done on the post.
    #[serde(deserialize_with = "null_as_nan")]
    pub energy_j: f64,
    /// The uncertainty of that work.
    #[serde(deserialize_with = "null_as_nan")]
    pub energy_uncertainty_j: f64,
    pub(crate) energy_largest_uncertainty: Cause,
    /// The speed that the bogie lost.
    #[serde(deserialize_with = "null_as_nan")]
    pub velocity_change_m_s: f64,
    /// One for each station of the setup.
    pub stations: Vec<Station>,
    /// The work done between the setup's two deflections, over their distance. It leaves out the
    /// energy of setting the post in motion. `None` if the test ended before the second.
    #[serde(default)]
    pub sustained_force_n: Option<f64>,
    /// The uncertainty of that force.
    #[serde(default)]
    pub sustained_force_uncertainty_n: Option<f64>,
    /// The sign of a deceleration in the file.
    pub sign: Sign,
    /// The offset that was removed, in the file's own sign.
    pub offset_m_s2: f64,
    pub(crate) offset_window_s: Option<[f64; 2]>,
    pub(crate) noise_m_s2: Option<f64>,
    pub(crate) trap_speed_m_s: Option<f64>,
    pub(crate) track_speed_m_s: Option<f64>,
    pub(crate) file_format: String,
    pub(crate) channel_unit: String,
    /// What one unit of the channel was taken to be.
    pub(crate) channel_scale_m_s2: f64,
    pub(crate) choices: Choices,
    /// The uncertainty of the contact time.
    #[serde(default)]
    pub contact_uncertainty_s: Option<f64>,
    /// That of the end; `None` where the bogie stops, or the record does.
    #[serde(default)]
    pub end_uncertainty_s: Option<f64>,
    #[serde(default)]
    pub(crate) offset_uncertainty_m_s2: Option<f64>,
    /// In a drop test, how long the record is in free fall before contact.
    #[serde(default)]
    pub free_fall_s: Option<f64>,
    /// The other readings of the record that the warnings name.
    #[serde(default)]
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) tolerances: Tolerances,
    /// The serial numbers that are stated for the channel, and the lab's instruments among them.
    #[serde(default)]
    pub(crate) serials: Vec<String>,
    #[serde(default)]
    pub(crate) instruments: Vec<Instrument>,
    /// The recording says that it comes from a model.
    pub simulated: bool,
    /// How the file was read, where that is worth telling.
    pub notes: Vec<String>,
    /// Doubts about the results. Read these before using the numbers.
    pub warnings: Vec<Warning>,
}

fn null_as_nan<'de, D: Deserializer<'de>>(stored: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(stored)?.unwrap_or(f64::NAN))
}

impl Reduction {
    /// The warning counts towards the standing. An invalid result loses its numbers here.
    pub(crate) fn warn(&mut self, warning: Warning) {
        self.standing = self.standing.max(warning.standing);
        self.warnings.push(warning);
        if self.standing == Standing::Invalid {
            self.withhold();
        }
    }

    fn withhold(&mut self) {
        for total in [
            &mut self.peak_force_n,
            &mut self.peak_force_cfc180_n,
            &mut self.max_deflection_m,
            &mut self.energy_j,
            &mut self.energy_uncertainty_j,
            &mut self.velocity_change_m_s,
        ] {
            *total = f64::NAN;
        }
        for station in &mut self.stations {
            *station = Station::unreached(station.deflection_m);
        }
        self.sustained_force_n = None;
        self.sustained_force_uncertainty_n = None;
        self.candidates.clear();
    }
}

/// The results up to one deflection. They are `None` if the test ended before it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Station {
    /// Where the station is.
    pub deflection_m: f64,
    /// The energy over the deflection.
    pub average_force_n: Option<f64>,
    /// The work done on the post so far.
    pub energy_j: Option<f64>,
    /// Half the width of the force's 95 % interval.
    pub average_force_uncertainty_n: Option<f64>,
    /// Half the width of the energy's.
    pub energy_uncertainty_j: Option<f64>,
    pub(crate) largest_uncertainty: Option<Cause>,
    pub(crate) other_method_average_force_n: Option<f64>,
}

impl Station {
    pub(crate) fn unreached(deflection_m: f64) -> Self {
        Self {
            deflection_m,
            ..Self::default()
        }
    }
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

/// Why a test ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EndReason {
    /// The post no longer pushed on the bogie.
    ContactLost,
    /// The bogie came to rest.
    Stopped,
    /// The setup gave the end.
    Given,
    /// The record ran out, so the totals are those of part of a test.
    RecordEnded,
}

impl EndReason {
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::ContactLost => "contact-lost",
            Self::Stopped => "stopped",
            Self::Given => "given",
            Self::RecordEnded => "record-ended",
        }
    }

    pub(crate) fn words(self) -> &'static str {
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
    Track,
    Switch,
    OtherRecorder,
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
            Self::Track => "from the video track",
            Self::OtherRecorder => "from the other recorder",
            Self::Switch => "from the contact switch",
            Self::None => "none removed",
        }
    }
}

/// A source of error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    Contact,
    Offset,
    Noise,
    Filter,
    End,
    Speed,
    Mass,
    Calibration,
    Samples,
    OtherRecorder,
    OtherImpact,
}

impl Cause {
    pub fn words(self) -> &'static str {
        match self {
            Self::Contact => "contact time",
            Self::Offset => "offset",
            Self::Noise => "noise",
            Self::Filter => "filter smoothing",
            Self::End => "the end of the test",
            Self::Speed => "speed",
            Self::Mass => "mass",
            Self::Calibration => "sensor calibration",
            Self::Samples => "lost samples",
            Self::OtherRecorder => "the other recorder",
            Self::OtherImpact => "another impact",
        }
    }

    pub fn of(picked: Picked) -> Self {
        match picked {
            Picked::Contact => Self::Contact,
            Picked::End => Self::End,
            Picked::Offset => Self::Offset,
        }
    }
}
