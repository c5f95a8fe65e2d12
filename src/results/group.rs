//! Repeated tests, averaged as one row and one curve.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use polars::prelude::{
    BooleanChunked, ChunkAgg, ChunkVar, DataFrame, Float64Chunked, NewChunkedArray, PolarsResult,
};
use serde::Serialize;

use super::table::{Builder, UnitFrame};
use super::test_table::station_column;
use super::{LeftOut, SPEED_COLUMN, SeriesResult, TestResult, TestTable};
use crate::error::Result;
use crate::reduce::{CurveColumn, Curves, EndReason};
use crate::series::{PostOutcome, SeriesPlan, Status};
use crate::signal::stats::{deviation, largest, mean, smallest};
use crate::units::Kind;

const CURVE_POINTS: usize = 500;

/// A mean is given only if every test of the group has the value.
#[derive(Clone, Debug, Serialize)]
pub struct Group {
    pub group: String,
    pub tests: Vec<String>,
    /// That of all its tests. Those that ended otherwise are left out.
    pub outcome: Option<PostOutcome>,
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

/// Against deflection, as far as every test is known. A post that has let go has no force.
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
    fn of(curves: &[&Curves], all_let_go: bool) -> Self {
        let ends = Vec::from_iter(curves.iter().map(|curve| Curves::last(&curve.deflection_m)));
        let reach = if all_let_go {
            largest(&ends)
        } else {
            smallest(&ends)
        };
        let deflection: Vec<f64> = (0..=CURVE_POINTS)
            .map(|index| (reach * index as f64 / CURVE_POINTS as f64).min(reach))
            .collect();
        let force = |curve: &Curves, at: f64| curve.at(&curve.force_n, at).unwrap_or(0.0);
        let across = |value: fn(&Curves, f64) -> f64, summary: fn(&[f64]) -> f64| {
            let at_one = |at: &f64| {
                summary(&Vec::from_iter(
                    curves.iter().map(|curve| value(curve, *at)),
                ))
            };
            deflection.iter().map(at_one).collect()
        };
        Self {
            force: across(force, mean),
            energy: across(Curves::energy_by, mean),
            least_force: across(force, smallest),
            most_force: across(force, largest),
            force_deviation: across(force, deviation),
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
        .filter(|test| test.status() == Status::Ok || test.has_sound_results())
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
        let outcome = usual_outcome(members.iter().map(|row| tests[*row].as_ref()));
        let is_member = |row: &usize| {
            let test = &tests[*row];
            test.has_sound_results()
                && (test.outcome() == outcome
                    || (test.outcome().is_none() && !outcome.is_some_and(PostOutcome::is_failure)))
        };
        let why_not = |row: &usize| {
            let test = &tests[*row];
            test.left_out().unwrap_or_else(|| {
                LeftOut::new(
                    &test.plan.id,
                    test.outcome_in_words().unwrap_or("no outcome"),
                )
            })
        };
        let left_out = members
            .iter()
            .filter(|row| !is_member(row))
            .map(why_not)
            .collect();
        let part = &listed.filter(&BooleanChunked::from_iter_values(
            "".into(),
            members.iter().map(is_member),
        ))?;
        members.retain(is_member);
        let all_let_go = members.iter().all(|row| {
            tests[*row]
                .reduction()
                .is_some_and(|result| result.post_let_go && result.end_reason != EndReason::Stopped)
        });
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
            outcome,
            stations,
            left_out,
            curve: curves
                .filter(|curves| !curves.is_empty())
                .map(|curves| MeanCurve::of(&curves, all_let_go)),
            members,
        })
    }
}

/// The commonest outcome of the posts that held; if none did, that of the others.
pub fn usual_outcome<'a>(tests: impl Iterator<Item = &'a TestResult>) -> Option<PostOutcome> {
    let mut counts: BTreeMap<Option<PostOutcome>, usize> = BTreeMap::new();
    for test in tests.filter(|test| test.has_sound_results()) {
        *counts.entry(test.outcome()).or_default() += 1;
    }
    let rank = |(outcome, count): &(Option<PostOutcome>, usize)| {
        (
            outcome.is_some_and(PostOutcome::is_failure),
            outcome.is_none(),
            Reverse(*count),
        )
    };
    counts.into_iter().min_by_key(rank)?.0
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
            "outcome",
            groups
                .iter()
                .map(|group| group.outcome.map(PostOutcome::code)),
        );
        table.text(
            "left out",
            groups
                .iter()
                .map(|group| LeftOut::sentence(&group.left_out)),
        );
        table.labelled(self.is_simulated()).finish()
    }
}
