//! The soil qualification of MASH Appendix B: a standard post must resist a force over a range of deflection.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::reduce::{Curves, Station};
use crate::toml_file::Entry;
use crate::units::{INCH, KIP, Kind};
use crate::verdict::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SoilLimits {
    pub required_force_n: f64,
    pub from_m: f64,
    pub to_m: f64,
    pub decided_by: DecidingForce,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DecidingForce {
    /// It is not known which the standard means, so both must agree.
    Both,
    Least,
    Mean,
}

impl Default for SoilLimits {
    fn default() -> Self {
        Self {
            required_force_n: 7.5 * KIP,
            from_m: 5.0 * INCH,
            to_m: 20.0 * INCH,
            decided_by: DecidingForce::Both,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Qualification {
    pub least_force_n: Option<f64>,
    pub mean_force_n: Option<f64>,
    pub verdict: Verdict,
    pub limits: SoilLimits,
}

impl SoilLimits {
    pub fn read(table: &Entry) -> Result<Self> {
        let mut limits = Self::default();
        for (key, entry) in table.known(&["force", "from", "to", "decided_by"])? {
            match key {
                "force" => limits.required_force_n = entry.positive(Kind::Force)?,
                "from" => limits.from_m = entry.positive(Kind::Length)?,
                "to" => limits.to_m = entry.positive(Kind::Length)?,
                _ => {
                    limits.decided_by = entry.choice(&[
                        ("both", DecidingForce::Both),
                        ("least", DecidingForce::Least),
                        ("mean", DecidingForce::Mean),
                    ])?
                }
            }
        }
        if limits.from_m >= limits.to_m {
            return Err(table.blame(Error::new(
                "the range of deflection is empty",
                "Make 'to' larger than 'from'",
            )));
        }
        Ok(limits)
    }

    pub fn on_curves(self, curves: &Curves) -> Qualification {
        let ends = |values: &[f64]| {
            curves
                .at(values, self.from_m)
                .zip(curves.at(values, self.to_m))
        };
        let inside = curves
            .deflection_m
            .iter()
            .zip(&curves.force_n)
            .filter(|(at, _)| (self.from_m..=self.to_m).contains(at))
            .map(|(_, force)| *force);
        self.judge(
            ends(&curves.force_n).map(|(first, last)| inside.fold(first.min(last), f64::min)),
            ends(&curves.energy_j),
        )
    }

    /// Results without a curve give the mean force, but not the least.
    pub fn on_stations(self, stations: &[Station]) -> Qualification {
        let energy = |at: f64| {
            stations
                .iter()
                .find(|station| (station.deflection_m - at).abs() < 1e-6)?
                .energy_j
        };
        self.judge(None, energy(self.from_m).zip(energy(self.to_m)))
    }

    fn judge(self, least_force_n: Option<f64>, energies: Option<(f64, f64)>) -> Qualification {
        let mean_force_n = energies.map(|(first, last)| (last - first) / (self.to_m - self.from_m));
        let verdict_on = |force: Option<f64>| match force {
            Some(force) => Verdict::pass_if(force >= self.required_force_n),
            None => Verdict::NotAssessable,
        };
        let by_least = verdict_on(least_force_n);
        let by_mean = verdict_on(mean_force_n);
        let verdict = match self.decided_by {
            DecidingForce::Least => by_least,
            DecidingForce::Mean => by_mean,
            // The least force is never above the mean, so a mean that fails settles it.
            DecidingForce::Both if by_mean == Verdict::Fail => Verdict::Fail,
            DecidingForce::Both if by_least == Verdict::Fail => Verdict::Uncertain,
            DecidingForce::Both => by_least,
        };
        Qualification {
            least_force_n,
            mean_force_n,
            verdict,
            limits: self,
        }
    }
}
