//! What a series' first page says beside its findings: what was tested, and what needs a second look.

use std::collections::BTreeMap;

use super::{station, value_with_unit};
use crate::phrase::Span;
use crate::report::{Block, Phrase, Scale, phrase};
use crate::results::{SeriesResult, TestResult};
use crate::series::{Status, Value};
use crate::signal::stats::{largest, smallest};
use crate::study::{Pool, Response};
use crate::text::{capitalized, count, in_sentence};
use crate::units::{Kind, System};

/// More tests or values than this are counted, and not named.
const MOST_NAMED: usize = 12;

pub fn what_was_tested(result: &SeriesResult) -> Vec<Block> {
    let settings = &result.series.settings;
    let recorded = result
        .tests
        .iter()
        .filter(|test| test.measured.is_some())
        .count();
    let has_results = |test: &&std::sync::Arc<TestResult>| {
        test.stations().iter().any(|at| at.energy_j.is_some()) || test.peak_force_n().is_some()
    };
    let given = result
        .tests
        .iter()
        .filter(|test| test.measured.is_none())
        .filter(has_results)
        .count();
    let sources = [
        (recorded, "with a recording"),
        (given, "with results from the test matrix"),
        (result.tests.len() - recorded - given, "without results"),
    ];
    let sources: Vec<String> = sources
        .iter()
        .filter(|(tests, _)| *tests > 0)
        .map(|(tests, words)| format!("{tests} {words}"))
        .collect();
    let mut sentences = vec![match &sources[..] {
        [only] if result.tests.len() > 1 => format!(
            "The series has {}, all {}.",
            count(result.tests.len(), "test"),
            only.split_once(' ').unwrap_or_default().1
        )
        .into(),
        _ => Phrase::from(format!(
            "The series has {}: {}.",
            count(result.tests.len(), "test"),
            sources.join(", ")
        )),
    }];

    let of_tests = |kind: Kind, value: fn(&TestResult) -> Option<f64>| {
        let values: Vec<f64> = result.tests.iter().filter_map(|test| value(test)).collect();
        range(&Scale::of(kind), &values)
    };
    sentences.extend(
        of_tests(Kind::Mass, TestResult::mass_kg)
            .map(|mass| phrase!["The bogie's mass was ", mass, "."]),
    );
    sentences.extend(
        of_tests(Kind::Speed, TestResult::impact_speed_m_s)
            .map(|speed| phrase!["The speed was ", speed, "."]),
    );
    let factors: Vec<Phrase> = result
        .independent_factors()
        .iter()
        .filter_map(|index| factor(result, *index))
        .collect();
    if !factors.is_empty() {
        let opening = if factors.len() == 1 {
            "The one factor is "
        } else {
            "The factors are "
        };
        sentences.push(phrase![opening, Phrase::join(factors, "; "), "."]);
    }

    let mut blocks = vec![Block::Heading("What was tested".into())];
    blocks.extend(
        settings
            .description
            .iter()
            .map(|text| Block::Paragraph(text.into())),
    );
    blocks.push(Block::Paragraph(Phrase::join(sentences, " ")));
    blocks.extend(settings.source.iter().map(|source| {
        Block::Paragraph(format!("Source: {}.", source.trim_end_matches('.')).into())
    }));
    blocks
}

/// "4 to 8 in", or one value if both ends read the same.
fn range(scale: &Scale, values: &[f64]) -> Option<Phrase> {
    values.first()?;
    let [least, most] = [smallest(values), largest(values)];
    if scale.brief(least).in_system(System::Us) == scale.brief(most).in_system(System::Us) {
        return Some(scale.brief(most));
    }
    Some(scale.range(least, most))
}

fn factor(result: &SeriesResult, index: usize) -> Option<Phrase> {
    let parameter = &result.series.parameters[index];
    let values = result
        .tests
        .iter()
        .filter_map(|test| test.plan.values[index].as_ref());
    let words = if parameter.unit.is_some() {
        range(
            &parameter.scale(),
            &Vec::from_iter(values.filter_map(Value::number)),
        )?
    } else if parameter.levels.len() > MOST_NAMED {
        count(parameter.levels.len(), "value").into()
    } else {
        let levels = parameter
            .levels
            .iter()
            .map(|level| Value::Text(level.clone()));
        let used = levels.filter(|level| values.clone().any(|value| value == level));
        Phrase::join(
            used.map(|level| value_with_unit(parameter, Some(&level))),
            " or ",
        )
    };
    Some(phrase![in_sentence(&parameter.name), ", ", words])
}

/// The first of the findings, which any series with results has.
pub fn spread_of_results(pool: &Pool) -> Option<Phrase> {
    let response = Response::AverageForce(pool.main_station);
    let mut forces: Vec<(f64, &String)> = pool
        .specimens
        .iter()
        .filter_map(|specimen| Some((response.value(specimen)?, &specimen.id)))
        .collect();
    forces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let scale = Scale::of(Kind::Force);
    let with_id = |(force, id): &(f64, &String)| phrase![scale.quantity(*force), " in ", id];
    let has_failures = pool.evidence.len() > pool.specimens.len();
    let of = if has_failures {
        " of the posts that held"
    } else {
        ""
    };
    let opening = phrase!["The average force at ", station(pool.main_station), of];
    let reads = |force: f64| scale.number(force).in_system(pool.system);
    Some(match &forces[..] {
        [] => return None,
        [only] => phrase![opening, " is ", with_id(only), "."],
        [least, .., most] if reads(least.0) == reads(most.0) => {
            phrase![opening, " is ", scale.quantity(most.0), " in every test."]
        }
        [least, .., most] => phrase![
            opening,
            " runs from ",
            with_id(least),
            " to ",
            with_id(most),
            "."
        ],
    })
}

pub fn second_look(result: &SeriesResult) -> Vec<Block> {
    let mut by_reason: BTreeMap<String, Vec<&TestResult>> = BTreeMap::new();
    for test in &result.tests {
        let failed = test
            .error
            .iter()
            .map(|_| "could not be reduced".to_string());
        let warned = test
            .warnings
            .iter()
            .map(|warning| format!("warning, {}", warning.code.to_string().replace('-', " ")));
        for reason in failed.chain(warned) {
            let tests = by_reason.entry(reason).or_default();
            if tests.last().is_none_or(|last| last.plan.id != test.plan.id) {
                tests.push(test);
            }
        }
    }
    let mut blocks = vec![Block::Section("Tests that need a second look".into())];
    if by_reason.is_empty() {
        blocks.push(Block::Paragraph(
            "None: no test failed to be reduced, and none has a warning.".into(),
        ));
    } else {
        let link = |test: &&TestResult| {
            Phrase(vec![Span::Link {
                text: test.plan.id.clone(),
                target: format!("{}.html", test.stem),
            }])
        };
        let line = |(reason, tests): (&String, &Vec<&TestResult>)| {
            phrase![
                capitalized(reason),
                ": ",
                Phrase::join(tests.iter().map(link), ", "),
                "."
            ]
        };
        blocks.push(Block::List(by_reason.iter().map(line).collect()));
        blocks.push(Block::Paragraph(
            "The evidence and the remedy for each stand under the results.".into(),
        ));
    }
    blocks.extend(super::left_out(&result.held_back()));
    let set_aside = result
        .tests
        .iter()
        .filter(|test| ![Status::Ok, Status::Failed].contains(&test.status()));
    let set_aside: Vec<String> = set_aside
        .map(|test| format!("{} ({})", test.plan.id, test.status()))
        .collect();
    if !set_aside.is_empty() {
        let tests = named(&Vec::from_iter(set_aside.iter().map(String::as_str)));
        blocks.push(Block::Paragraph(
            format!("The test matrix keeps these out of the trends: {tests}.").into(),
        ));
    }
    blocks
}

pub fn named(tests: &[&str]) -> String {
    match tests.split_at_checked(MOST_NAMED) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => tests.join(", "),
    }
}
