//! The report of one series, and the frame that its sheets share.

use std::sync::Arc;

use super::chosen::ChosenFigures;
use super::curves::Quantities;
use super::plates::Shot;
use super::study::Depth;
use super::{
    curves, download_links, lead, left_out, legend_groups, link, method, overview, risk, sheet,
    soil, study, tables, validation, warning,
};
use crate::error::Error;
use crate::report::SUMMARY_SECTION;
use crate::report::{
    Block, Document, Imprint, LoadedPicture, Phrase, Stationery, Table, Tone, phrase,
};
use crate::results::{SeriesResult, TestResult};
use crate::series::SeriesPlan;
use crate::standing::Standing;
use crate::study::Analysis;
use crate::verdict::Verdict;
use crate::warning::{Code, Warning};

fn byline(series: &SeriesPlan) -> Vec<String> {
    [&series.settings.lab, &series.settings.project]
        .into_iter()
        .flatten()
        .cloned()
        .collect()
}

pub fn imprint(series: &SeriesPlan) -> Imprint {
    Imprint {
        authors: series.settings.authors.clone(),
        report_number: series.settings.report_number.clone(),
        date: series.settings.date.clone(),
    }
}

pub fn stationery(series: &SeriesPlan) -> Stationery {
    Stationery {
        paper: series.settings.paper,
        template: series.settings.template.clone(),
    }
}

pub fn document(
    analysis: &Analysis<'_>,
    chosen: &ChosenFigures,
    logo: Option<&LoadedPicture>,
) -> Document {
    let result = analysis.result;
    let series = &result.series;
    let mut blocks = overview::what_was_tested(result);
    blocks.extend(result.warnings.iter().map(warning));
    blocks.extend(
        logo.and_then(|logo| logo.as_ref().err())
            .map(|reason| Block::Notice(Tone::Warning, reason.into())),
    );
    if let Ok(fitted) = &analysis.study {
        blocks.extend(study::findings(&fitted.pool, fitted));
    }
    blocks.extend(verdicts(result));
    blocks.extend(overview::second_look(result));
    blocks.extend([
        Block::Section(SUMMARY_SECTION.into()),
        lead("The results of each test are in"),
        Block::Table(tables::results(result)),
    ]);
    blocks.extend(notices(result));
    let mut drawn: Vec<&TestResult> = result.tests.iter().map(Arc::as_ref).collect();
    drawn.retain(|test| curves::has_curve(test));
    blocks.extend([
        lead("All the tests are drawn together in"),
        Block::Figures(curves::overlays(
            "all",
            &" against deflection".into(),
            &legend_groups::of(result, &drawn),
            Quantities::Both,
        )),
    ]);
    blocks.extend(chosen.blocks());
    blocks.extend([
        lead("How each test was set up is in"),
        Block::Table(tables::matrix(result)),
    ]);
    blocks.extend(interpreted_columns(series));
    blocks.extend(soil_qualification(result));
    blocks.extend(groups(result, "group", ""));
    if let Ok(fitted) = &analysis.study {
        blocks.extend(study::blocks(&fitted.pool, fitted, Depth::Whole));
    }
    blocks.extend(checks(result));
    blocks.push(Block::Section("Method and settings".into()));
    blocks.extend(method::blocks(result));
    let links = [vec![link("All series", "../index.html")], download_links()].concat();
    Document {
        links,
        blocks,
        ..frame(series, logo)
    }
    .simulated(result.is_simulated())
    .numbered("")
}

pub(super) fn soil_qualification(result: &SeriesResult) -> Vec<Block> {
    let series = &result.series;
    let mut blocks = Vec::new();
    let soils: Vec<_> = result
        .tests
        .iter()
        .filter_map(|test| Some((test.plan.id.as_str(), test.soil(series)?)))
        .collect();
    if !soils.is_empty() {
        blocks.push(Block::Heading("Soil qualification".into()));
        blocks.extend(soil::blocks(&soils));
        let judged = result
            .tests
            .iter()
            .filter(|test| test.soil(series).is_some());
        blocks.extend(left_out(&Vec::from_iter(
            judged.filter_map(|test| test.held_back()),
        )));
    }
    blocks
}

/// How the headers that are not written as the manual has them were taken.
pub fn interpreted_columns(series: &SeriesPlan) -> Option<Block> {
    let mut parts = Vec::new();
    for column in series.columns.iter().filter(|column| column.interpreted) {
        let unit = column
            .unit
            .as_ref()
            .map_or(String::new(), |unit| format!(" [{unit}]"));
        parts.push(format!(
            "{} as {}{unit}",
            crate::text::quoted(&column.header),
            column.taken_as
        ));
    }
    if parts.is_empty() {
        return None;
    }
    Some(Block::Notice(
        Tone::Note,
        format!("The columns were read as follows: {}.", parts.join("; ")).into(),
    ))
}

/// Occupant risk and simulations, for the tests that ask for them.
pub(super) fn checks(result: &SeriesResult) -> Vec<Block> {
    let mut risks = vec![Block::Section("Occupant risk".into())];
    let mut simulations = vec![Block::Section("Simulations".into())];
    for (test, checked) in result
        .tests
        .iter()
        .filter_map(|test| Some((test, &test.measured.as_ref()?.checked)))
    {
        let heading = vec![Block::Heading((&test.plan.id).into())];
        let prefix = format!("{}.", test.stem);
        let subject = format!(" of {}", test.plan.id);
        risks.extend(checked.risk.iter().flat_map(|(assessment, histories)| {
            [
                heading.clone(),
                risk::blocks(assessment, histories, &prefix, &subject),
            ]
            .concat()
        }));
        simulations.extend(checked.validation.iter().flat_map(|(scores, curves)| {
            [
                heading.clone(),
                validation::blocks(scores, curves, &prefix, &subject),
            ]
            .concat()
        }));
    }
    [risks, simulations]
        .into_iter()
        .filter(|section| section.len() > 1)
        .flatten()
        .collect()
}

/// One line for each check that the matrix asks for.
pub fn verdicts(result: &SeriesResult) -> Vec<Block> {
    let mut lines = Vec::new();
    for test in &result.tests {
        if let Some(out) = test
            .held_back()
            .filter(|_| !test.plan.checks.is_empty() || test.plan.simulation.is_some())
        {
            lines.push(
                format!(
                    "{}, uncertain, since the test is {}",
                    test.plan.id, out.reason
                )
                .into(),
            );
            continue;
        }
        let checked = test.measured.as_ref().map(|measured| &measured.checked);
        let soil = test
            .soil(&result.series)
            .map(|soil| format!("soil qualification: {}", soil.verdict));
        let risk = checked
            .and_then(|checked| checked.risk.as_ref())
            .map(|(assessment, _)| format!("occupant risk: {}", risk::overall(assessment)));
        let simulation = checked
            .and_then(|checked| checked.validation.as_ref())
            .map(|(scores, _)| format!("simulation: {}", Verdict::pass_if(scores.accepted)));
        lines.extend(
            [soil, risk, simulation]
                .into_iter()
                .flatten()
                .map(|text| format!("{}, {text}", test.plan.id).into()),
        );
    }
    if lines.is_empty() {
        Vec::new()
    } else {
        let blocks = [Block::Heading("Checks".into()), Block::List(lines)];
        blocks.to_vec()
    }
}

/// The results of several series, one after another.
pub fn pooled_results(results: &[SeriesResult]) -> Vec<Block> {
    let of_series = |result: &SeriesResult| {
        let mut table = Table {
            caption: format!(
                "Results: {}{}",
                result.series.title(),
                if result.is_simulated() {
                    " (simulated)"
                } else {
                    ""
                }
            )
            .into(),
            ..tables::results(result)
        };
        for cell in table.rows.iter_mut().flatten() {
            cell.link = None;
        }
        [
            lead(format!(
                "The results of the series {} are in",
                result.series.name
            )),
            Block::Table(table),
        ]
        .into_iter()
        .chain(notices(result))
    };
    std::iter::once(Block::Section(SUMMARY_SECTION.into()))
        .chain(results.iter().flat_map(of_series))
        .collect()
}

/// Every test's failure and warnings.
pub fn notices(result: &SeriesResult) -> Vec<Block> {
    let failures = failures(result).into_iter();
    let failures = failures.map(|text| Block::Notice(Tone::Failure, text));
    failures.chain(warnings(result)).collect()
}

/// The warnings that do not make a test invalid. One that several tests share is told once.
pub fn warnings(result: &SeriesResult) -> Vec<Block> {
    let all = result.tests.iter().flat_map(|test| {
        let warnings = test
            .warnings
            .iter()
            // The series' own warnings tell of these.
            .filter(|warning| warning.code != Code::SameRecording)
            .filter(|warning| warning.standing != Standing::Invalid || !test.is_lost());
        warnings.map(|warning| (test.plan.id.as_str(), warning))
    });
    let told = |alike: Vec<(&str, &Warning)>| {
        let ids = Vec::from_iter(alike.iter().map(|(id, _)| *id));
        Block::Notice(
            Tone::Warning,
            phrase![ids.join(", "), ": ", alike[0].1.told()],
        )
    };
    super::gathered(all, |(_, warning)| warning.to_string())
        .into_iter()
        .map(told)
        .collect()
}

/// Why tests have no results. A cause that several share is told once.
pub fn failures(result: &SeriesResult) -> Vec<Phrase> {
    let lost = || result.tests.iter().filter(|test| test.is_lost());
    let errors = lost().filter_map(|test| Some((test.plan.id.as_str(), test.error.as_ref()?)));
    let mut told = Vec::new();
    for alike in super::gathered(errors, |(_, error)| (error.cause(), error.remedy())) {
        let (first, error) = alike[0];
        let others = Vec::from_iter(alike[1..].iter().map(|(id, _)| *id));
        told.push(match others[..] {
            [] => format!("{first}: {error}").into(),
            _ => format!(
                "{first}: {error} The same holds for {}.",
                overview::named(&others)
            )
            .into(),
        });
    }
    for (test, measured) in lost().filter_map(|test| Some((test, test.measured.as_ref()?))) {
        let file = &measured.recorders[measured.reported].file;
        let opening = format!(
            "{}: {file} is invalid, so its results are withheld. ",
            test.plan.id
        );
        let causes = test
            .warnings
            .iter()
            .filter(|warning| warning.standing == Standing::Invalid);
        told.extend(causes.map(|cause| phrase![&opening, cause.told()]));
    }
    told
}

/// Figures are named `prefix-1`, `prefix-2` and so on. Titles end with `subject`, such as " of spring".
pub fn groups(result: &SeriesResult, prefix: &str, subject: &str) -> Vec<Block> {
    let groups = &result.groups;
    let figure = |(index, group): (usize, &crate::results::Group)| {
        Some(curves::group(
            format!("{prefix}-{}", index + 1),
            &format!("{}{subject}", group.group),
            group.curve.as_ref()?,
            group.tests.len(),
        ))
    };
    if groups.is_empty() {
        return Vec::new();
    }
    let unlike = groups.iter().filter_map(|group| {
        let members = &group.members;
        let value = |member: usize, index: usize| result.tests[member].plan.values.get(index);
        let differs = |index: &usize| {
            members
                .windows(2)
                .any(|pair| value(pair[0], *index) != value(pair[1], *index))
        };
        let parameters = &result.series.parameters;
        let names: Vec<&str> = (0..parameters.len())
            .filter(|index| differs(index) && !parameters[*index].is_outcome())
            .map(|index| parameters[index].name.as_str())
            .collect();
        if names.is_empty() {
            return None;
        }
        Some(Block::Notice(
            Tone::Note,
            format!(
                "The tests averaged as {} differ in: {}.",
                group.group,
                names.join(", ")
            )
            .into(),
        ))
    });
    let mut blocks = vec![
        Block::Section(format!("Repeated tests{subject}")),
        lead("The means of the tests that repeat one another, and their scatter, are in"),
        Block::Table(tables::groups(result, groups, subject)),
    ];
    blocks.extend(left_out(groups.iter().flat_map(|group| &group.left_out)));
    blocks.extend(unlike);
    blocks.push(lead("The mean curves are in"));
    blocks.push(Block::Figures(
        groups.iter().enumerate().filter_map(figure).collect(),
    ));
    blocks
}

/// A chapter's title and imprint.
pub fn frame(series: &SeriesPlan, logo: Option<&LoadedPicture>) -> Document {
    Document {
        byline: byline(series),
        imprint: imprint(series),
        stationery: stationery(series),
        logo: logo.and_then(|logo| logo.clone().ok()),
        ..Document::new(series.title())
    }
}

/// The sheet of the test at `index`, with the series' name and links to its neighbours.
pub fn sheet(
    result: &SeriesResult,
    index: usize,
    logo: Option<&LoadedPicture>,
    shots: &[Shot],
) -> Document {
    let series = &result.series;
    let neighbour = |index: Option<usize>, before: &str, after: &str| {
        let test = result.tests.get(index?)?;
        Some(link(
            format!("{before}{}{after}", test.plan.id),
            format!("{}.html", test.stem),
        ))
    };
    let links = [
        Some(link("All series", "../index.html")),
        Some(link(&series.name, "index.html")),
        neighbour(index.checked_sub(1), "← ", ""),
        neighbour(Some(index + 1), "", " →"),
    ];
    Document {
        byline: [vec![series.title().to_string()], byline(series)].concat(),
        logo: logo.and_then(|logo| logo.clone().ok()),
        links: links.into_iter().flatten().collect(),
        file_prefix: format!("{}.", result.tests[index].stem),
        ..sheet::document(series, &result.tests[index], shots)
    }
    .numbered(&format!("A{}.", index + 1))
}

/// What stands in place of a series whose matrix or settings cannot be read.
pub fn failure(name: &str, error: &Error) -> Document {
    Document {
        links: vec![link("All series", "../index.html")],
        blocks: vec![Block::Notice(Tone::Failure, error.to_string().into())],
        ..Document::new(name)
    }
}
