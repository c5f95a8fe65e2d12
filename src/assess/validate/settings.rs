//! The `[validate]` table of `series.toml`.

use serde::{Deserialize, Serialize};

use super::ValidationLimits;
use crate::error::Result;
use crate::reduce::FORCE_CLASS;
use crate::toml_file::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Alignment {
    /// Each file's own clock
    Time,
    /// Each file's contact, with offsets removed and signs matched
    Contact,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct ValidationSettings {
    /// `None` for no filter.
    pub class: Option<f64>,
    /// By default, time for the command, and contact in a series, where a recorder's clock is arbitrary.
    pub alignment: Option<Alignment>,
    pub limits: ValidationLimits,
}

impl Default for ValidationSettings {
    fn default() -> Self {
        Self {
            class: Some(FORCE_CLASS),
            alignment: None,
            limits: ValidationLimits::default(),
        }
    }
}

impl ValidationSettings {
    pub fn read(table: &Entry) -> Result<Self> {
        let mut settings = Self::default();
        for (key, entry) in table.known(&[
            "cfc",
            "align",
            "magnitude",
            "phase",
            "residual_mean",
            "residual_deviation",
        ])? {
            match key {
                "cfc" => {
                    settings.class = if entry.text()?.eq_ignore_ascii_case("none") {
                        None
                    } else {
                        Some(entry.pure()?)
                    }
                }
                "align" => {
                    settings.alignment =
                        Some(entry.choice(&[
                            ("time", Alignment::Time),
                            ("contact", Alignment::Contact),
                        ])?)
                }
                "magnitude" => settings.limits.magnitude = entry.percentage()?,
                "phase" => settings.limits.phase = entry.percentage()?,
                "residual_mean" => settings.limits.residual_mean = entry.percentage()?,
                _ => settings.limits.residual_deviation = entry.percentage()?,
            }
        }
        Ok(settings)
    }
}
