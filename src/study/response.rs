//! The result that a study is about.

use super::{Pool, Specimen};
use crate::error::{Error, Result};
use crate::series::same_station;
use crate::text::{normalize, quoted, suggest};
use crate::units::{Dimension, Kind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    AverageForce(f64),
    EnergyAt(f64),
    /// The mean force between two deflections.
    SustainedForce([f64; 2]),
    PeakForce,
    Energy,
    MaxDeflection,
    Column(usize),
}

impl Response {
    /// With `at`, "energy" is that at the station; without, that of the whole test.
    pub fn parse(pool: &Pool, name: &str, at: Option<f64>) -> Result<Self> {
        Ok(match normalize(&name.replace('-', " ")).as_str() {
            "force" | "average force" => Self::AverageForce(at.unwrap_or(pool.main_station)),
            "sustained force" | "sustained" if pool.find(name).is_none() => {
                Self::SustainedForce(pool.sustained)
            }
            "peak force" | "peak" => Self::PeakForce,
            "energy" => at.map_or(Self::Energy, Self::EnergyAt),
            "deflection" | "max deflection" => Self::MaxDeflection,
            _ => {
                let numeric = pool
                    .parameters
                    .iter()
                    .filter(|parameter| parameter.unit.is_some())
                    .map(|parameter| parameter.name.as_str());
                let names = [
                    "force",
                    "sustained force",
                    "peak force",
                    "energy",
                    "max deflection",
                ]
                .into_iter()
                .chain(numeric);
                let unknown = || {
                    Error::new(
                        format!(
                            "{} is neither a result nor a column of numbers",
                            quoted(name)
                        ),
                        suggest::choose_from(name, names),
                    )
                };
                Self::Column(
                    pool.find(name)
                        .filter(|index| pool.parameters[*index].unit.is_some())
                        .ok_or_else(unknown)?,
                )
            }
        })
    }

    pub fn name(self, pool: &Pool) -> String {
        match self {
            Self::AverageForce(_) => "average force",
            Self::EnergyAt(_) | Self::Energy => "energy",
            Self::SustainedForce(_) => "sustained force",
            Self::PeakForce => "peak force",
            Self::MaxDeflection => "max deflection",
            Self::Column(index) => pool.name(index),
        }
        .into()
    }

    pub fn station(self) -> Option<f64> {
        if let Self::AverageForce(at) | Self::EnergyAt(at) = self {
            Some(at)
        } else {
            None
        }
    }

    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::AverageForce(_) | Self::SustainedForce(_) | Self::PeakForce => Some(Kind::Force),
            Self::EnergyAt(_) | Self::Energy => Some(Kind::Energy),
            Self::MaxDeflection => Some(Kind::Length),
            Self::Column(_) => None,
        }
    }

    pub fn dimension(self, pool: &Pool) -> Dimension {
        match self {
            Self::Column(index) => pool.parameters[index].dimension(),
            _ => self.kind().map(Kind::dimension),
        }
        .unwrap_or(Dimension::NONE)
    }

    pub fn value(self, specimen: &Specimen) -> Option<f64> {
        let test = &specimen.test;
        let listed = |at: f64| {
            test.stations()
                .iter()
                .find(|station| same_station(station.deflection_m, at))
        };
        // The totals of a record that ended early are those of part of a test.
        let is_whole = test
            .reduction()
            .is_none_or(|result| result.end_reason != crate::reduce::EndReason::RecordEnded);
        match self {
            Self::AverageForce(at) => listed(at)
                .and_then(|station| station.average_force_n)
                .or_else(|| Some(test.energy_at(at)? / at)),
            Self::EnergyAt(at) => test.energy_at(at),
            Self::SustainedForce(between) => specimen.sustained_between(between),
            Self::PeakForce | Self::Energy | Self::MaxDeflection if !is_whole => None,
            Self::PeakForce => test.peak_force_n(),
            Self::Energy => test.energy_j(),
            Self::MaxDeflection => test.max_deflection_m(),
            Self::Column(index) => specimen.values[index].as_ref()?.number(),
        }
    }

    /// Why a test has no value.
    pub fn absence(self, pool: &Pool, specimen: &Specimen) -> String {
        match (self, specimen.test.measured.is_some()) {
            (Self::AverageForce(_) | Self::EnergyAt(_) | Self::SustainedForce(_), true) => {
                "station not reached".into()
            }
            (Self::AverageForce(_) | Self::EnergyAt(_), false) => {
                "no result at this station".into()
            }
            (Self::Column(_), _) | (_, false) => format!("no {}", self.name(pool)),
            _ => "its record ended early".into(),
        }
    }
}
