//! The lab's calibrated instruments, and which of them made a recording.

use serde::{Deserialize, Serialize};

use crate::ingest::Channel;

/// The field names are JSON keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Instrument {
    pub serial: String,
    pub name: Option<String>,
    /// These two are written as 2026-03-31.
    pub calibrated: Option<String>,
    pub due: Option<String>,
    /// Half of the 95 % interval of its calibration, as a fraction.
    pub tolerance: Option<f64>,
}

impl Instrument {
    /// Serial numbers are written with and without spaces and hyphens.
    pub fn has_serial(&self, serial: &str) -> bool {
        let bare = |text: &str| {
            text.replace(|letter: char| !letter.is_alphanumeric(), "")
                .to_lowercase()
        };
        bare(&self.serial) == bare(serial)
    }

    /// Those of `listed` that the channel, or `given_serials`, names. A sensor and its recorder may both be.
    pub(super) fn of_channel(
        channel: &Channel,
        listed: &[Self],
        given_serials: &[String],
    ) -> Vec<Self> {
        let in_name = channel
            .name
            .split([' ', ':', '(', ')', '_'])
            .filter(|word| word.len() >= SHORTEST_IN_A_NAME);
        let serials = channel
            .stated
            .serials
            .iter()
            .chain(given_serials)
            .map(String::as_str)
            .chain(in_name);
        let is_named =
            |instrument: &&Self| serials.clone().any(|serial| instrument.has_serial(serial));
        listed.iter().filter(is_named).cloned().collect()
    }

    /// Their errors are independent.
    pub(super) fn tolerance_of(instruments: &[Self]) -> Option<f64> {
        instruments
            .iter()
            .filter_map(|instrument| instrument.tolerance)
            .reduce(f64::hypot)
    }
}

/// A shorter word of a channel's name is its axis or its number.
const SHORTEST_IN_A_NAME: usize = 4;
