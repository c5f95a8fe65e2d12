//! The series table: a polars frame in SI with a row for each test, and the unit of each column.

use polars::prelude::{Column, DataFrame};

use super::{SeriesResult, TestResult};
use crate::files::FORMAT;
use crate::reduce::{Reduction, Station};
use crate::series::Value;
use crate::text::normalize;
use crate::units::{Kind, Shown, System};

pub struct SeriesTable {
    pub frame: DataFrame,
    /// For each column, its SI unit and the unit that people see; `None` for text.
    pub units: Vec<Option<(String, Shown)>>,
}

/// Columns of equal length, under distinct names.
pub struct Builder {
    system: System,
    columns: Vec<Column>,
    units: Vec<Option<(String, Shown)>>,
}

impl Builder {
    pub fn new(system: System) -> Self {
        Self {
            system,
            columns: Vec::new(),
            units: Vec::new(),
        }
    }

    fn free_name(&self, name: &str) -> String {
        let is_taken = |name: &String| {
            self.columns
                .iter()
                .any(|column| normalize(column.name()) == normalize(name))
        };
        let names =
            std::iter::once(name.to_string()).chain((2..).map(|number| format!("{name} {number}")));
        names
            .into_iter()
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }

    pub fn text<S: AsRef<str>>(&mut self, name: &str, values: impl Iterator<Item = Option<S>>) {
        let values: Vec<Option<String>> = values
            .map(|value| value.map(|text| text.as_ref().to_string()))
            .collect();
        self.columns
            .push(Column::new(self.free_name(name).into(), values));
        self.units.push(None);
    }

    pub fn number(
        &mut self,
        name: &str,
        unit: (String, Shown),
        values: impl Iterator<Item = Option<f64>>,
    ) {
        self.columns.push(Column::new(
            self.free_name(name).into(),
            values
                .map(|value| value.filter(|value| value.is_finite()))
                .collect::<Vec<_>>(),
        ));
        self.units.push(Some(unit));
    }

    pub fn pure(&mut self, name: &str, values: impl Iterator<Item = Option<f64>>) {
        self.number(
            name,
            (
                String::new(),
                Shown {
                    label: "".into(),
                    size: 1.0,
                    decimals: 0,
                },
            ),
            values,
        );
    }

    pub fn measured(&mut self, name: &str, kind: Kind, values: impl Iterator<Item = Option<f64>>) {
        self.number(name, (kind.si_label().into(), self.system.of(kind)), values);
    }

    pub fn labelled(mut self, simulated: bool) -> Self {
        let rows = self.columns.first().map_or(0, Column::len);
        self.text(
            "simulated",
            std::iter::repeat_n(Some(if simulated { "yes" } else { "no" }), rows),
        );
        self
    }

    pub fn finish(mut self) -> SeriesTable {
        let rows = self.columns.first().map_or(0, Column::len);
        self.pure("format", std::iter::repeat_n(Some(f64::from(FORMAT)), rows));
        SeriesTable {
            frame: DataFrame::new(rows, self.columns).unwrap_or_default(),
            units: self.units,
        }
    }
}

/// A column's name and kind, and how to get its value.
type Getter<T> = (&'static str, Kind, fn(&T) -> Option<f64>);

const TOTALS: [Getter<TestResult>; 5] = [
    ("mass", Kind::Mass, TestResult::mass),
    ("speed", Kind::Speed, TestResult::speed),
    ("peak force", Kind::Force, TestResult::peak_force),
    ("max deflection", Kind::Length, TestResult::max_deflection),
    ("energy", Kind::Energy, TestResult::energy),
];
const AT_STATIONS: [Getter<Station>; 4] = [
    ("average force", Kind::Force, |station| {
        station.average_force_n
    }),
    ("energy", Kind::Energy, |station| station.energy_j),
    ("uncertainty of average force", Kind::Force, |station| {
        station.average_force_uncertainty_n
    }),
    ("uncertainty of energy", Kind::Energy, |station| {
        station.energy_uncertainty_j
    }),
];
const DETAILS: [Getter<Reduction>; 6] = [
    ("uncertainty of energy", Kind::Energy, |result| {
        Some(result.energy_uncertainty_j)
    }),
    ("peak force cfc180", Kind::Force, |result| {
        Some(result.peak_force_cfc180_n)
    }),
    ("sample rate", Kind::Frequency, |result| {
        Some(result.sample_rate_hz)
    }),
    ("offset", Kind::Acceleration, |result| {
        Some(result.offset_m_s2)
    }),
    ("contact time", Kind::Time, |result| {
        Some(result.contact_time_s)
    }),
    ("end time", Kind::Time, |result| Some(result.end_time_s)),
];

/// "average force 15 in". The station is written in the series' own units, whatever those of the values.
pub fn station_column(result: &SeriesResult, quantity: &str, index: usize) -> String {
    format!(
        "{quantity} {}",
        result
            .series
            .system
            .of(Kind::Length)
            .brief(result.series.stations[index])
    )
}

impl SeriesResult {
    pub fn table(&self, system: System) -> SeriesTable {
        let mut table = Builder::new(system);
        let tests = || self.tests.iter();
        table.text("test", tests().map(|test| Some(&test.plan.id)));
        table.text("status", tests().map(|test| Some(test.status().word())));
        for (name, kind, value) in TOTALS {
            table.measured(name, kind, tests().map(value));
        }
        for (name, kind, value) in AT_STATIONS {
            for index in 0..self.series.stations.len() {
                table.measured(
                    &station_column(self, name, index),
                    kind,
                    tests().map(|test| value(test.stations().get(index)?)),
                );
            }
        }
        for (name, kind, value) in DETAILS {
            table.measured(name, kind, tests().map(|test| value(test.reduction()?)));
        }
        table.text(
            "end reason",
            tests().map(|test| Some(test.reduction()?.end_reason.code())),
        );
        table.text(
            "channel",
            tests().map(|test| Some(&test.reduction()?.channel)),
        );
        table.text(
            "method",
            tests().map(|test| Some(test.reduction()?.method.name())),
        );
        table.text("group", tests().map(|test| test.plan.group.as_ref()));
        table.text(
            "simulated",
            tests().map(|test| Some(if test.simulated { "yes" } else { "no" })),
        );
        table.text(
            "warnings",
            tests().map(|test| {
                Some(
                    test.warnings
                        .iter()
                        .map(|warning| warning.code.to_string())
                        .collect::<Vec<_>>()
                        .join(" "),
                )
            }),
        );
        table.text(
            "error",
            tests().map(|test| test.error.as_ref().map(ToString::to_string)),
        );
        table.text("note", tests().map(|test| test.plan.note.as_ref()));
        for (index, parameter) in self.series.parameters.iter().enumerate() {
            let values = tests().map(|test| test.plan.values[index].as_ref());
            match parameter.dimension() {
                Some(dimension) => table.number(
                    &parameter.name,
                    (dimension.si_label(), parameter.shown(system)),
                    values.map(|value| value?.number()),
                ),
                None => table.text(
                    &parameter.name,
                    values.map(|value| {
                        if let Value::Text(text) = value? {
                            Some(text)
                        } else {
                            None
                        }
                    }),
                ),
            }
        }
        table.finish()
    }
}
