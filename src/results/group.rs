//! Repeated tests, averaged as one row and one curve.

use std::collections::HashSet;
use std::sync::Arc;

use polars::prelude::{
    BooleanChunked, ChunkAgg, ChunkVar, DataFrame, Float64Chunked, NewChunkedArray, PolarsResult,
};
use serde::Serialize;

use super::table::{Builder, UnitFrame};
use super::test_table::station_column;
use super::{LeftOut, SPEED_COLUMN, SeriesResult, TestResult, TestTable};
use crate::error::Result;
use crate::reduce::{CurveColumn, Curves};
use crate::series::{SeriesPlan, Status};
use crate::signal::stats::{deviation, largest, mean, smallest};
use crate::units::Kind;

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
    /// The tests that the matrix puts in it, and that it does not rest on.
    pub left_out: Vec<LeftOut>,
    /// The places of its tests in the series.
    #[serde(skip)]
    pub members: Vec<usize>,
    /// `None` unless every test of the group has its curves.
    #[serde(skip)]
    pub curve: Option<MeanCurve>,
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
#[derive(Clone, Debug)]
pub struct MeanCurve {
    pub deflection: Vec<f64>,
    pub force: Vec<f64>,
    pub energy: Vec<f64>,
    pub least_force: Vec<f64>,
    pub most_force: Vec<f64>,
    pub force_deviation: Vec<f64>,
}

impl MeanCurve {
    fn of(curves: &[&Curves]) -> Self {
        let reach = curves
            .iter()
            .map(|curve| Curves::last(&curve.deflection_m))
            .fold(f64::INFINITY, f64::min);
        let deflection: Vec<f64> = (0..=CURVE_POINTS)
            .map(|index| (reach * index as f64 / CURVE_POINTS as f64).min(reach))
            .collect();
        let across = |values: fn(&Curves) -> &[f64], summary: fn(&[f64]) -> f64| {
            let mut summaries = Vec::new();
            for at in &deflection {
                let of_tests: Vec<f64> = curves
                    .iter()
                    .filter_map(|curve| curve.at(values(curve), *at))
                    .collect();
                summaries.push(summary(&of_tests));
            }
            summaries
        };
        Self {
            force: across(|curve| &curve.force_n, mean),
            energy: across(|curve| &curve.energy_j, mean),
            least_force: across(|curve| &curve.force_n, smallest),
            most_force: across(|curve| &curve.force_n, largest),
            force_deviation: across(|curve| &curve.force_n, deviation),
            deflection,
        }
    }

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

const ROW_COLUMN: &str = "bogie.row";

/// In the matrix's order. A group whose tests are all held back has a row with no values.
pub fn all(
    series: &SeriesPlan,
    tests: &[Arc<TestResult>],
    table: &TestTable,
) -> PolarsResult<Vec<Group>> {
    let counted: HashSet<&String> = tests
        .iter()
        .filter(|test| test.status() == Status::Ok)
        .filter_map(|test| test.plan.group.as_ref())
        .collect();
    let is_member = tests.iter().map(|test| {
        test.plan
            .group
            .as_ref()
            .is_some_and(|group| counted.contains(group))
    });
    let is_member = BooleanChunked::from_iter_values("".into(), is_member);
    if !is_member.any() {
        return Ok(Vec::new());
    }
    let members = table
        .whole
        .frame
        .with_row_index(ROW_COLUMN.into(), None)?
        .filter(&is_member)?;
    let mut groups = Vec::new();
    members.group_by_stable(["group"])?.apply(|part| {
        groups.push(Group::of(series, tests, &part)?);
        Ok(part)
    })?;
    Ok(groups)
}

impl Group {
    fn of(
        series: &SeriesPlan,
        tests: &[Arc<TestResult>],
        listed: &DataFrame,
    ) -> PolarsResult<Self> {
        let rows = listed.column(ROW_COLUMN)?.idx()?.into_no_null_iter();
        let mut members: Vec<usize> = rows.map(|row| row as usize).collect();
        let left_out = members
            .iter()
            .filter_map(|row| tests[*row].left_out())
            .collect();
        let is_usable = members.iter().map(|row| tests[*row].is_usable());
        let part = &listed.filter(&BooleanChunked::from_iter_values("".into(), is_usable))?;
        members.retain(|row| tests[*row].is_usable());
        let mut stations = Vec::new();
        for (index, deflection) in series.stations.iter().enumerate() {
            let forces = whole(part, &station_column(series, "average force", index))?;
            stations.push(GroupStation {
                deflection_m: *deflection,
                average_force_n: forces.and_then(ChunkAgg::mean),
                energy_j: mean_of(part, &station_column(series, "energy", index))?,
                average_force_deviation_n: forces
                    .and_then(|forces| forces.std(1))
                    .filter(|value| value.is_finite()),
            });
        }
        let curves: Option<Vec<&Curves>> = members
            .iter()
            .map(|row| tests[*row].curves.as_ref())
            .collect();
        Ok(Self {
            group: listed
                .column("group")?
                .str()?
                .get(0)
                .unwrap_or_default()
                .into(),
            tests: members
                .iter()
                .map(|row| tests[*row].plan.id.clone())
                .collect(),
            impact_speed_m_s: mean_of(part, SPEED_COLUMN)?,
            peak_force_n: mean_of(part, "peak force")?,
            max_deflection_m: mean_of(part, "max deflection")?,
            energy_j: mean_of(part, "energy")?,
            stations,
            left_out,
            curve: curves
                .filter(|curves| !curves.is_empty())
                .map(|curves| MeanCurve::of(&curves)),
            members,
        })
    }
}

/// A column's values, if every test has one.
fn whole<'a>(part: &'a DataFrame, name: &str) -> PolarsResult<Option<&'a Float64Chunked>> {
    let values = part.column(name)?.f64()?;
    Ok(if values.has_nulls() {
        None
    } else {
        Some(values)
    })
}

fn mean_of(part: &DataFrame, name: &str) -> PolarsResult<Option<f64>> {
    Ok(whole(part, name)?.and_then(ChunkAgg::mean))
}

impl SeriesResult {
    pub fn group_table(&self) -> Result<UnitFrame> {
        let groups = &self.groups;
        let mut table = Builder::default();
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
                &station_column(&self.series, "average force", index),
                Kind::Force,
                stations().map(|station| station.average_force_n),
            );
            table.measured(
                &station_column(&self.series, "deviation of average force", index),
                Kind::Force,
                stations().map(|station| station.average_force_deviation_n),
            );
            table.measured(
                &station_column(&self.series, "energy", index),
                Kind::Energy,
                stations().map(|station| station.energy_j),
            );
        }
        table.text(
            "left out",
            groups
                .iter()
                .map(|group| LeftOut::sentence(&group.left_out)),
        );
        table.labelled(self.is_simulated()).finish()
    }
}
