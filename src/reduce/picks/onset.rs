//! The first steps of a reduction, for analyses that start from an impact but are not about a post.

use crate::error::Result;
use crate::reduce::detect::{self, Known, Survey};
use crate::reduce::record::signal::Signal;

pub struct Onset {
    pub contact: f64,
    /// When the signal last stands out.
    pub end: f64,
    /// With the file's sign.
    pub velocity_change: f64,
    /// The record holds another impact.
    pub has_rivals: bool,
}

/// The first impact, or the one at the time `near`. `None` if the signal shows none.
pub fn onset(signal: &Signal, near: Option<f64>) -> Result<Option<Onset>> {
    let survey = Survey::of(signal)?;
    let (event, has_rivals) = match near {
        Some(time) => (survey.impact_at(time, None)?, false),
        None => match survey.post(None) {
            Ok(choice) => (Some(choice.event), !choice.rivals.is_empty()),
            Err(_) => (None, false),
        },
    };
    let Some(event) = event else {
        return Ok(None);
    };
    let detection = detect::detect(signal, &survey, &event, Known::default())?;
    Ok(Some(Onset {
        contact: detection.rise.map_or(event.start, |rise| rise.time),
        end: event.end,
        velocity_change: event.sign.factor() * event.velocity_change,
        has_rivals,
    }))
}

/// `None` if there is too little record before contact.
pub fn offset_before(signal: &Signal, contact: f64) -> Option<f64> {
    detect::level_before(signal, contact)
}
