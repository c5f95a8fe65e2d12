//! The table of a series, with a row for each test. It is written as the summary, and groups,
//! pools and pairs are made from it.

use std::sync::Arc;

use polars::prelude::Column;

use super::TestResult;
use super::table::{Builder, ColumnUnit, UnitFrame};
use crate::error::Result;
use crate::reduce::{Reduction, Station};
use crate::series::SeriesPlan;
use crate::units::Kind;

pub const MASS_COLUMN: &str = "mass";
pub const SPEED_COLUMN: &str = "speed";

#[derive(Debug)]
pub struct TestTable {
    pub whole: UnitFrame,
    first_parameter: usize,
}

/// "average force 15 in". The station is written in the series' own units, whatever those of the
/// values.
pub fn station_column(series: &SeriesPlan, quantity: &str, index: usize) -> String {
    let station = series.system.of(Kind::Length).brief(series.stations[index]);
    format!("{quantity} {station}")
}

impl TestTable {
    pub fn of(series: &SeriesPlan, tests: &[Arc<TestResult>]) -> Result<Self> {
        let mut table = Builder::default();
        table.text("test", tests.iter().map(|test| Some(&test.plan.id)));
        table.text(
            "status",
            tests.iter().map(|test| Some(test.status().word())),
        );
        add_totals(&mut table, tests);
        add_stations(&mut table, series, tests);
        add_details(&mut table, tests);
        add_remarks(&mut table, tests);
        let first_parameter = table.width();
        add_parameters(&mut table, series, tests);
        // These come last, so that a column of the user's keeps such a name.
        add_sustained(&mut table, series, tests);
        add_standing(&mut table, tests);
        Ok(Self {
            whole: table.finish()?,
            first_parameter,
        })
    }

    /// The column of one of the series' parameters.
    pub fn parameter(&self, index: usize) -> &Column {
        &self.whole.frame.columns()[self.first_parameter + index]
    }
}

fn add_totals(table: &mut Builder, tests: &[Arc<TestResult>]) {
    let mut add = |name: &str, kind: Kind, value: fn(&TestResult) -> Option<f64>| {
        table.measured(name, kind, tests.iter().map(|test| value(test)));
    };
    add(MASS_COLUMN, Kind::Mass, TestResult::mass_kg);
    add(SPEED_COLUMN, Kind::Speed, TestResult::impact_speed_m_s);
    add("peak force", Kind::Force, TestResult::peak_force_n);
    add("max deflection", Kind::Length, TestResult::max_deflection_m);
    add("energy", Kind::Energy, TestResult::energy_j);
}

fn add_stations(table: &mut Builder, series: &SeriesPlan, tests: &[Arc<TestResult>]) {
    let mut add = |name: &str, kind: Kind, value: fn(&Station) -> Option<f64>| {
        for index in 0..series.stations.len() {
            let values = tests.iter().map(|test| value(test.stations().get(index)?));
            table.measured(&station_column(series, name, index), kind, values);
        }
    };
    add("average force", Kind::Force, |at| at.average_force_n);
    add("energy", Kind::Energy, |at| at.energy_j);
    add("uncertainty of average force", Kind::Force, |at| {
        at.average_force_uncertainty_n
    });
    add("uncertainty of energy", Kind::Energy, |at| {
        at.energy_uncertainty_j
    });
}

fn add_sustained(table: &mut Builder, series: &SeriesPlan, tests: &[Arc<TestResult>]) {
    let forces = tests.iter().map(|test| test.sustained_force(series));
    table.measured("sustained force", Kind::Force, forces);
    let half_widths = tests
        .iter()
        .map(|test| test.reduction()?.sustained_force_uncertainty_n);
    table.measured("uncertainty of sustained force", Kind::Force, half_widths);
}

fn add_standing(table: &mut Builder, tests: &[Arc<TestResult>]) {
    let mut add = |name: &str, value: fn(&TestResult) -> Option<String>| {
        table.text(name, tests.iter().map(|test| value(test)));
    };
    add("standing", |test| Some(test.standing()?.to_string()));
    add("reasons", |test| Some(test.reasons().join(" ")));
    add("outcome", |test| Some(test.outcome()?.code().into()));
    add("date", |test| test.plan.date.clone());
    add("recorder", |test| test.recorder().map(String::from));
    add("review", TestResult::state_of_review);
    add("standing of recorders", |test| {
        let recorders = test.measured.as_ref()?.recorders.iter();
        let each =
            recorders.map(|recorded| format!("{}: {}", recorded.label(), recorded.standing()));
        Some(Vec::from_iter(each).join("; "))
    });
}

/// What only a recording gives.
fn add_details(table: &mut Builder, tests: &[Arc<TestResult>]) {
    let reductions = || tests.iter().map(|test| test.reduction());
    let mut add = |name: &str, kind: Kind, value: fn(&Reduction) -> f64| {
        table.measured(
            name,
            kind,
            reductions().map(|reduction| reduction.map(value)),
        );
    };
    add("uncertainty of energy", Kind::Energy, |result| {
        result.energy_uncertainty_j
    });
    add("peak force cfc180", Kind::Force, |result| {
        result.peak_force_cfc180_n
    });
    add("sample rate", Kind::Frequency, |result| {
        result.sample_rate_hz
    });
    add("offset", Kind::Acceleration, |result| result.offset_m_s2);
    add("contact time", Kind::Time, |result| result.contact_time_s);
    add("end time", Kind::Time, |result| result.end_time_s);
    table.text(
        "end reason",
        reductions().map(|reduction| Some(reduction?.end_reason.code())),
    );
    table.text(
        "channel",
        reductions().map(|reduction| Some(&reduction?.channel)),
    );
    table.text(
        "method",
        reductions().map(|reduction| Some(reduction?.method.name())),
    );
}

fn add_remarks(table: &mut Builder, tests: &[Arc<TestResult>]) {
    let mut add = |name: &str, value: fn(&TestResult) -> Option<String>| {
        table.text(name, tests.iter().map(|test| value(test)));
    };
    add("group", |test| test.plan.group.clone());
    add("simulated", |test| {
        Some(if test.simulated { "yes" } else { "no" }.into())
    });
    add("warnings", |test| {
        let codes: Vec<String> = test
            .warnings
            .iter()
            .map(|warning| warning.code.to_string())
            .collect();
        Some(codes.join(" "))
    });
    add("error", |test| test.error.as_ref().map(ToString::to_string));
    add("note", |test| test.plan.note.clone());
}

fn add_parameters(table: &mut Builder, series: &SeriesPlan, tests: &[Arc<TestResult>]) {
    for (index, parameter) in series.parameters.iter().enumerate() {
        let values = tests.iter().map(|test| test.plan.values[index].as_ref());
        if parameter.unit.is_some() {
            let unit = ColumnUnit::Parameter(parameter.clone());
            table.number(&parameter.name, unit, values.map(|value| value?.number()));
        } else {
            table.text(&parameter.name, values.map(|value| value?.text()));
        }
    }
}
