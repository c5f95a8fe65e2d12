//! The tables of a series: its results and its matrix.

use super::{capitalized, station, value};
use crate::report::{Cell, Head, MATRIX_CAPTION, Phrase, Scale, Table, Tone};
use crate::results::{Group, SeriesResult, TestResult};
use crate::series::{Parameter, PostOutcome, Status};
use crate::signal::stats::mean;
use crate::standing::Standing;
use crate::units::Kind;

/// More factors than this go in the matrix alone.
const MOST_FACTORS: usize = 3;

pub fn parameter_head(parameter: &Parameter) -> Head {
    match parameter.unit {
        Some(_) => Head::measured(capitalized(&parameter.name), &parameter.scale()),
        None => Head::text(capitalized(&parameter.name)),
    }
}

fn linked(test: &TestResult) -> Cell {
    Cell {
        link: Some(format!("{}.html", test.stem)),
        ..Cell::from(&test.plan.id)
    }
}

/// Results that the matrix gives have no evidence to be judged by.
fn standing(test: &TestResult) -> Cell {
    match test.standing().filter(|_| !test.plan.recorders.is_empty()) {
        Some(Standing::Doubtful) if test.is_accepted() => {
            Cell::toned("doubtful, accepted", Some(Tone::Note))
        }
        Some(standing) => super::standing(standing),
        None => Cell::default(),
    }
}

pub fn outcome(test: &TestResult) -> Cell {
    Cell::toned(
        test.outcome_in_words().unwrap_or(""),
        test.failure().map(|_| Tone::Warning),
    )
}

/// Of several with this name, the last is bogie's own.
fn column(table: &Table, name: &str) -> Option<usize> {
    let mut heads = table.heads.iter();
    heads.rposition(|head| head.name == name.into())
}

fn unusual_status(test: &TestResult) -> Option<&'static str> {
    (!test.status().is_of_a_completed_test()).then(|| test.status().word())
}

fn remark(test: &TestResult) -> Cell {
    let mut words = Vec::from_iter(unusual_status(test).map(String::from));
    words.extend(test.warnings.iter().map(|warning| warning.code.to_string()));
    words.dedup();
    let tone = match () {
        () if test.error.is_some() => Tone::Failure,
        () if !test.warnings.is_empty() => Tone::Warning,
        () => Tone::Note,
    };
    Cell::toned(words.join(", "), Some(tone))
}

pub fn results(result: &SeriesResult) -> Table {
    let [speed, force, length, energy] =
        [Kind::Speed, Kind::Force, Kind::Length, Kind::Energy].map(Scale::of);
    let parameters = &result.series.parameters;
    let mut factors = result.independent_factors();
    factors.truncate(MOST_FACTORS);
    let mut heads = vec![Head::text("Test")];
    heads.extend(
        factors
            .iter()
            .map(|index| parameter_head(&parameters[*index])),
    );
    heads.extend([
        Head::measured("Speed", &speed),
        Head::measured("Peak force", &force),
    ]);
    heads.extend(
        result
            .series
            .stations
            .iter()
            .map(|at| Head::measured(station(*at), &force).under("Average force")),
    );
    heads.extend([
        Head::measured("Sustained force", &force),
        Head::measured("Deflection", &length),
        Head::measured("Energy", &energy),
        Head::text("Outcome"),
        Head::text("Standing"),
        Head::text("Remark"),
    ]);
    let mut table = Table::new("Results of each test", heads);

    let stations = 0..result.series.stations.len();
    let numbers = |totals: [Option<f64>; 4], forces: Vec<Option<f64>>| {
        let forces = forces.into_iter().map(|value| force.maybe(value));
        [speed.maybe(totals[0]), force.maybe(totals[1])]
            .into_iter()
            .chain(forces)
            .chain([length.maybe(totals[2]), energy.maybe(totals[3])])
            .map(Cell::from)
    };
    for test in &result.tests {
        let values = factors
            .iter()
            .map(|index| value(&parameters[*index], test.plan.values[*index].as_ref()).into());
        let forces = stations
            .clone()
            .map(|index| test.station(index).average_force_n)
            .chain([test.sustained_force(&result.series)])
            .collect();
        let numbers = numbers(
            [
                test.impact_speed_m_s(),
                test.peak_force_n(),
                test.max_deflection_m(),
                test.energy_j(),
            ],
            forces,
        );
        table.push(
            std::iter::once(linked(test))
                .chain(values)
                .chain(numbers)
                .chain([outcome(test), standing(test), remark(test)]),
        );
    }
    for group in result
        .groups
        .iter()
        .filter(|group| !group.members.is_empty())
    {
        let members = Vec::from_iter(group.members.iter().map(|row| &result.tests[*row]));
        let shared = |index: &usize| {
            let first = members[0].plan.values[*index].as_ref();
            let is_shared = members
                .iter()
                .all(|test| test.plan.values[*index].as_ref() == first);
            value(&parameters[*index], if is_shared { first } else { None }).into()
        };
        let sustained: Option<Vec<f64>> = members
            .iter()
            .map(|test| test.sustained_force(&result.series))
            .collect();
        let Group {
            impact_speed_m_s,
            peak_force_n,
            max_deflection_m,
            energy_j,
            ..
        } = group;
        let numbers = numbers(
            [
                *impact_speed_m_s,
                *peak_force_n,
                *max_deflection_m,
                *energy_j,
            ],
            group
                .stations
                .iter()
                .map(|station| station.average_force_n)
                .chain([sustained.map(|forces| mean(&forces))])
                .collect(),
        );
        let without = group
            .left_out
            .iter()
            .map(|out| format!(", without {}", out.test));
        let remark = Cell::toned(
            format!("mean of {}{}", members.len(), String::from_iter(without)),
            Some(Tone::Note),
        );
        table.push(
            std::iter::once(Cell::from(&group.group))
                .chain(factors.iter().map(shared))
                .chain(numbers)
                .chain([
                    group.outcome.map_or("", PostOutcome::words).into(),
                    Cell::default(),
                    remark,
                ]),
        );
    }
    table.without_empty_columns()
}

/// Its last column says only what is out of the ordinary.
pub fn results_for_a_chapter(result: &SeriesResult) -> Table {
    let mut table = results(result);
    let (standing, remark) = (column(&table, "Standing"), column(&table, "Remark"));
    for (row, test) in table.rows.iter_mut().zip(&result.tests) {
        if let Some(column) = standing.filter(|_| test.standing() == Some(Standing::Sound)) {
            row[column] = Cell::default();
        }
        if let Some(column) = remark {
            row[column] = unusual_status(test).unwrap_or("").into();
        }
    }
    table.without_empty_columns()
}

pub fn matrix(result: &SeriesResult) -> Table {
    let parameters = &result.series.parameters;
    let mass = Scale::of(Kind::Mass);
    let mut heads = vec![Head::text("Test"), Head::measured("Bogie mass", &mass)];
    heads.extend(parameters.iter().map(parameter_head));
    heads.extend(["Group", "Date", "Recorder", "Review", "Status", "Note"].map(Head::text));
    let mut table = Table::new(MATRIX_CAPTION, heads);
    for test in &result.tests {
        let plan = &test.plan;
        let values = parameters
            .iter()
            .zip(&plan.values)
            .map(|(parameter, setting)| value(parameter, setting.as_ref()));
        let status = match plan.status {
            Status::Ok => None,
            other => Some(other.to_string()),
        };
        let texts = [
            &plan.group,
            &plan.date,
            &test.recorder().map(String::from),
            &test.state_of_review(),
            &status,
            &plan.note,
        ]
        .map(|text| Phrase::from(text.as_deref().unwrap_or("")));
        table.push(
            std::iter::once(linked(test)).chain(
                std::iter::once(mass.maybe(test.mass_kg()))
                    .chain(values)
                    .chain(texts)
                    .map(Cell::from),
            ),
        );
    }
    table.without_empty_columns()
}

/// The notes are in the tests' paragraphs, and a sign-off is told by its day.
pub fn matrix_for_a_chapter(result: &SeriesResult) -> Table {
    let mut table = matrix(result);
    let (note, review) = (column(&table, "Note"), column(&table, "Review"));
    for (row, test) in table.rows.iter_mut().zip(&result.tests) {
        if let Some(column) = note {
            row[column] = Cell::default();
        }
        let time = test
            .plan
            .sign_off
            .as_ref()
            .and_then(|sign_off| sign_off.at.as_deref());
        if let (Some(column), Some(state), Some(time)) = (review, test.state_of_review(), time) {
            let day = time.split('T').next().unwrap_or(time);
            row[column] = state
                .replace(&format!("at {time}"), &format!("on {day}"))
                .into();
        }
    }
    table.without_empty_columns()
}

pub fn groups(result: &SeriesResult, groups: &[Group], subject: &str) -> Table {
    let force = Scale::of(Kind::Force);
    let mut heads = vec![
        Head::text("Group"),
        Head::text("Tests"),
        Head::text("Outcome"),
    ];
    for quantity in ["Mean average force", "Standard deviation"] {
        heads.extend(
            result
                .series
                .stations
                .iter()
                .map(|at| Head::measured(station(*at), &force).under(quantity)),
        );
    }
    let mut table = Table::new(format!("Means of the repeated tests{subject}"), heads);
    for group in groups {
        let means = group
            .stations
            .iter()
            .map(|at| force.maybe(at.average_force_n));
        let deviations = group
            .stations
            .iter()
            .map(|at| force.maybe(at.average_force_deviation_n));
        table.push(
            [
                Phrase::from(&group.group),
                group.tests.join(", ").into(),
                group.outcome.map_or("", PostOutcome::words).into(),
            ]
            .into_iter()
            .chain(means)
            .chain(deviations),
        );
    }
    table
}
