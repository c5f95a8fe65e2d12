//! What another reading of a record would change.

use std::fmt;

use crate::reduce::curves::Curves;
use crate::standing::MATERIAL;

/// What another reading does to the results, as shares of them.
pub struct Effect {
    /// That of the average force that changes most.
    average_force: Option<f64>,
    energy: Option<f64>,
    deflection: Option<f64>,
}

impl Effect {
    pub fn between(chosen: &Curves, other: &Curves, stations: &[f64]) -> Self {
        let share = |from: f64, to: f64| (from > 0.0).then(|| to / from - 1.0);
        let at_station = |station: &f64| {
            share(
                chosen.average_force(*station)?,
                other.average_force(*station)?,
            )
        };
        let at_end =
            |chosen: &[f64], other: &[f64]| share(Curves::last(chosen), Curves::last(other));
        Self {
            average_force: stations
                .iter()
                .filter_map(at_station)
                .max_by(|a, b| a.abs().total_cmp(&b.abs())),
            energy: at_end(&chosen.energy_j, &other.energy_j),
            deflection: at_end(&chosen.deflection_m, &other.deflection_m),
        }
    }

    /// The largest change of an average force or of the energy.
    pub fn size(&self) -> f64 {
        let shares = [self.average_force, self.energy].into_iter().flatten();
        shares.map(f64::abs).fold(0.0, f64::max)
    }

    pub fn is_material(&self) -> bool {
        self.size() > MATERIAL
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let results = [
            ("the average forces by up to", self.average_force),
            ("the energy by", self.energy),
            ("the deflection by", self.deflection),
        ];
        let mut parts = Vec::new();
        for (what, share) in results {
            if let Some(percent) = share.map(|share| (100.0 * share).round())
                && percent != 0.0
            {
                parts.push(format!("{what} {percent:+} %"));
            }
        }
        match parts.split_last() {
            None => write!(out, "would change no result by 1 %"),
            Some((last, [])) => write!(out, "would change {last}"),
            Some((last, others)) => write!(out, "would change {} and {last}", others.join(", ")),
        }
    }
}
