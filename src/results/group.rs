//! Repeated tests, averaged as one row and one curve.

use polars::prelude::{
    BooleanChunked, ChunkAgg, ChunkCompareEq, ChunkVar, DataFrame, NewChunkedArray, PolarsResult,
};
use serde::Serialize;

use super::table::{Builder, SeriesTable, station_column};
use super::{SeriesResult, TestResult};
use crate::reduce::{CurveColumn, Curves};
use crate::signal::stats::{deviation, largest, mean, smallest};
use crate::units::{Kind, System};

const CURVE_POINTS: usize = 500;

/// A mean is given only if every test of the group has the value.
#[derive(Clone, Debug, Serialize)]
pub struct Group {
    pub group: String,
    pub tests: Vec<String>,
    pub impact_speed_m_s: Option<f64>,
    pub peak_force_n: Option<f64>,
    pub max_deflection_m: Option<f64>,
    pub energy_j: Option<f64>,
    pub stations: Vec<GroupStation>,
}

#[derive(Clone, Debug, Serialize)]
pub struct GroupStation {
    pub deflection_m: f64,
    pub average_force_n: Option<f64>,
    pub energy_j: Option<f64>,
    /// The sample standard deviation among the tests.
    pub average_force_deviation_n: Option<f64>,
}

/// Against deflection, as far as every test goes.
pub struct MeanCurve {
    pub deflection: Vec<f64>,
    pub force: Vec<f64>,
    pub energy: Vec<f64>,
    pub least_force: Vec<f64>,
    pub most_force: Vec<f64>,
    pub force_deviation: Vec<f64>,
}

impl MeanCurve {
    pub fn columns(&self) -> [CurveColumn<'_>; 6] {
        [
            CurveColumn::new("deflection", Kind::Length, &self.deflection),
            CurveColumn::new("force", Kind::Force, &self.force),
            CurveColumn::new("energy", Kind::Energy, &self.energy),
            CurveColumn::new("least force", Kind::Force, &self.least_force),
            CurveColumn::new("most force", Kind::Force, &self.most_force),
            CurveColumn::new("force deviation", Kind::Force, &self.force_deviation),
        ]
    }
}

impl SeriesResult {
    pub fn groups(&self) -> Vec<Group> {
        let members = BooleanChunked::from_iter_values(
            "".into(),
            self.tests
                .iter()
                .map(|test| test.is_usable() && test.plan.group.is_some()),
        );
        if !members.any() {
            return Vec::new();
        }
        let split = || -> PolarsResult<Vec<Group>> {
            let frame = self.table(System::Si).frame.filter(&members)?;
            let (names, distinct) = (
                frame.column("group")?.str()?,
                frame
                    .column("group")?
                    .as_materialized_series()
                    .unique_stable()?,
            );
            distinct
                .str()?
                .iter()
                .flatten()
                .map(|name| self.group(&frame.filter(&names.equal(name))?))
                .collect()
        };
        split().unwrap_or_default()
    }

    fn group(&self, part: &DataFrame) -> PolarsResult<Group> {
        let whole = |name: &str| {
            part.column(name)
                .and_then(|column| column.f64())
                .ok()
                .filter(|values| values.null_count() == 0)
        };
        let mean = |name: &str| whole(name)?.mean();
        let station = |(index, deflection): (usize, &f64)| GroupStation {
            deflection_m: *deflection,
            average_force_n: mean(&station_column(self, "average force", index)),
            energy_j: mean(&station_column(self, "energy", index)),
            average_force_deviation_n: whole(&station_column(self, "average force", index))
                .and_then(|values| values.std(1))
                .filter(|value| value.is_finite()),
        };
        Ok(Group {
            group: part
                .column("group")?
                .str()?
                .get(0)
                .unwrap_or_default()
                .into(),
            tests: part
                .column("test")?
                .str()?
                .iter()
                .flatten()
                .map(String::from)
                .collect(),
            impact_speed_m_s: mean("speed"),
            peak_force_n: mean("peak force"),
            max_deflection_m: mean("max deflection"),
            energy_j: mean("energy"),
            stations: self
                .series
                .stations
                .iter()
                .enumerate()
                .map(station)
                .collect(),
        })
    }

    pub fn members(&self, group: &Group) -> Vec<&TestResult> {
        self.tests
            .iter()
            .filter(|test| group.tests.contains(&test.plan.id))
            .collect()
    }

    /// `None` unless every test of the group has a recording.
    pub fn mean_curve(&self, group: &Group) -> Option<MeanCurve> {
        let curves: Vec<&Curves> = self
            .members(group)
            .iter()
            .map(|test| test.curves.as_ref())
            .collect::<Option<_>>()?;
        let reach = curves
            .iter()
            .map(|curves| Curves::last(&curves.deflection))
            .fold(f64::INFINITY, f64::min);
        let deflection: Vec<f64> = (0..=CURVE_POINTS)
            .map(|index| (reach * index as f64 / CURVE_POINTS as f64).min(reach))
            .collect();
        let across = |values: fn(&Curves) -> &[f64], summary: fn(&[f64]) -> f64| {
            let at = |deflection: &f64| {
                summary(
                    &curves
                        .iter()
                        .filter_map(|curves| curves.at(values(curves), *deflection))
                        .collect::<Vec<_>>(),
                )
            };
            deflection.iter().map(at).collect::<Vec<f64>>()
        };
        Some(MeanCurve {
            force: across(|curves| &curves.force, mean),
            energy: across(|curves| &curves.energy, mean),
            least_force: across(|curves| &curves.force, smallest),
            most_force: across(|curves| &curves.force, largest),
            force_deviation: across(|curves| &curves.force, deviation),
            deflection,
        })
    }

    pub fn group_table(&self, groups: &[Group], system: System) -> SeriesTable {
        let mut table = Builder::new(system);
        table.text("group", groups.iter().map(|group| Some(&group.group)));
        table.text(
            "tests",
            groups.iter().map(|group| Some(group.tests.join("; "))),
        );
        table.measured(
            "speed",
            Kind::Speed,
            groups.iter().map(|group| group.impact_speed_m_s),
        );
        table.measured(
            "peak force",
            Kind::Force,
            groups.iter().map(|group| group.peak_force_n),
        );
        table.measured(
            "max deflection",
            Kind::Length,
            groups.iter().map(|group| group.max_deflection_m),
        );
        table.measured(
            "energy",
            Kind::Energy,
            groups.iter().map(|group| group.energy_j),
        );
        for index in 0..self.series.stations.len() {
            let stations = || groups.iter().map(|group| &group.stations[index]);
            table.measured(
                &station_column(self, "average force", index),
                Kind::Force,
                stations().map(|station| station.average_force_n),
            );
            table.measured(
                &station_column(self, "deviation of average force", index),
                Kind::Force,
                stations().map(|station| station.average_force_deviation_n),
            );
            table.measured(
                &station_column(self, "energy", index),
                Kind::Energy,
                stations().map(|station| station.energy_j),
            );
        }
        table.labelled(self.is_simulated()).finish()
    }
}
