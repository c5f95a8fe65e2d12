//! What a person needs to check a reduction by eye, thinned for drawing.

use serde::{Deserialize, Serialize};

use crate::reduce::curves::Curves;
use crate::reduce::motion::pulse::Pulse;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Reduction;
use crate::signal::grid::Grid;
use crate::signal::spectrum::Spectrum;
use crate::signal::thin::{self, Points, keep_extremes};

/// Record shown before contact and after the end, s.
const SURROUND: f64 = 0.015;
/// Enough for an integral.
const SMOOTH_BINS: usize = 40;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Views {
    /// As recorded, on the recording's clock.
    pub record: Points,
    /// Deceleration against time from contact.
    pub raw: Points,
    pub filtered: Points,
    pub raw_spectrum: Points,
    pub filtered_spectrum: Points,
    pub ringing_hz: Vec<f64>,
    /// Against deflection; empty for an invalid recorder.
    pub force: Points,
    pub energy: Points,
    /// Against time from contact.
    pub velocity: Points,
    pub deflection: Points,
}

impl Views {
    pub(in crate::reduce) fn new(
        signal: &Signal,
        pulse: &Pulse,
        result: &Reduction,
        curves: &Curves,
    ) -> Self {
        let thinned = |values: &[f64], grid: Grid, bins| {
            keep_extremes(
                values.len(),
                |index| [grid.time(index as f64), values[index]],
                bins,
            )
        };
        let shown = pulse.between(
            (result.contact_time_s - SURROUND).max(signal.grid().start),
            result.end_time_s + SURROUND,
        );
        let from_contact = Grid {
            start: pulse.grid.time(shown.start as f64) - result.contact_time_s,
            ..pulse.grid
        };
        let [raw, filtered] = [&pulse.raw, &pulse.cfc60]
            .map(|values| Spectrum::of(&values[shown.clone()], pulse.grid.rate));
        Self {
            force: thin::curve(&curves.deflection_m, &curves.force_n, 200),
            energy: thin::curve(&curves.deflection_m, &curves.energy_j, SMOOTH_BINS),
            velocity: thin::curve(&curves.time_s, &curves.velocity_m_s, SMOOTH_BINS),
            deflection: thin::curve(&curves.time_s, &curves.deflection_m, SMOOTH_BINS),
            record: thinned(signal.values(), signal.grid(), 400),
            raw: thinned(&pulse.raw[shown.clone()], from_contact, 700),
            filtered: thinned(&pulse.cfc60[shown], from_contact, 300),
            raw_spectrum: raw.points(),
            filtered_spectrum: filtered.points(),
            ringing_hz: raw
                .peaks()
                .iter()
                .map(|peak| peak.frequency_hz)
                .filter(|hertz| *hertz > 100.0)
                .take(3)
                .collect(),
        }
    }
}
