//! The first steps of a reduction, for analyses that start from an impact but are not about a post.

use super::baseline::Baseline;
use super::signal::Signal;
use super::{contact, event};
use crate::error::Result;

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
    let chosen = event::choose(&event::find(signal)?, None, near).ok();
    Ok(chosen.map(|(event, rivals)| Onset {
        contact: contact::detect(signal, &event),
        end: event.end,
        velocity_change: event.velocity_change,
        has_rivals: rivals.is_some(),
    }))
}

/// `None` if there is too little record before contact.
pub fn offset_before(signal: &Signal, contact: f64) -> Option<f64> {
    Baseline::before(signal, contact).map(|baseline| baseline.offset)
}
