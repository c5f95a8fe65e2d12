//! A simulation against a test: the scores, the curves, and the average forces side by side.

use super::{axis, lead, verdict, warning};
use crate::assess::validate::Grade;
use crate::assess::validate::{Compared, ComparedCurves, Scores, Validation};
use crate::report::{
    Axis, Block, Cell, Figure, Head, Ink, Line, Phrase, Scale, Table, Tone, phrase,
};
use crate::signal::thin::Points;
use crate::units::{Kind, Unit};
use crate::verdict::Verdict;

/// Figures' names start with `prefix`, and captions hold `subject`, such as " of T-1".
pub fn blocks(
    validation: &Validation,
    curves: &ComparedCurves,
    prefix: &str,
    subject: &str,
) -> Vec<Block> {
    let time = Scale::of(Kind::Time);
    let filter = validation
        .cfc
        .map_or("unfiltered".into(), |class| format!("at CFC {class}"));
    let names = |name: fn(&Compared) -> &String| {
        let all: Vec<&str> = validation
            .channels
            .iter()
            .map(|channel| name(channel).as_str())
            .collect();
        match all.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            _ => all.concat(),
        }
    };
    let [of_test, of_simulation] = [
        names(|compared| &compared.test_channel),
        names(|compared| &compared.simulation_channel),
    ];
    let compared = if of_test == of_simulation {
        format!("The simulation is compared with the test in {of_test}")
    } else {
        format!("The simulation's {of_simulation} is set against the test's {of_test}")
    };
    let opening = phrase![
        format!("{compared}, {filter}, from "),
        time.number(validation.from_s),
        " to ",
        time.quantity(validation.to_s),
        " on the test's clock."
    ];
    let mut blocks = vec![
        overall(validation),
        Block::Paragraph(opening),
        lead("The scores are in"),
        Block::Table(scores(validation, subject)),
    ];
    if !validation.stations.is_empty() {
        blocks.push(lead("The average forces that each gives are in"));
        blocks.push(Block::Table(forces(validation, subject)));
    }
    blocks.extend(
        validation.warnings.iter().map(warning).chain(
            validation
                .notes
                .iter()
                .map(|note| Block::Notice(Tone::Note, note.into())),
        ),
    );
    let mut figures = Vec::new();
    if curves.forces.iter().all(|points| !points.is_empty()) {
        figures.push(Figure::new(
            format!("{prefix}overlay"),
            format!("Force against deflection in the test and the simulation{subject}"),
            axis("Deflection", Kind::Length),
            axis("Force", Kind::Force),
            lines(&curves.forces),
        ));
    } else if validation.stations.is_empty() {
        let note =
            "Force against deflection is compared only when the bogie's mass and speed are given";
        blocks.push(Block::Notice(Tone::Note, phrase![note, "."]));
    }
    for ((compared, curves), number) in validation.channels.iter().zip(&curves.channels).zip(1..) {
        figures.push(figure(
            compared,
            curves,
            format!("{prefix}curves-{number}"),
            subject,
        ));
    }
    blocks.push(Block::Paragraph(
        "The limits are those of NCHRP Web-Only Document 179 unless changed, and were not confirmed against its text."
            .into(),
    ));
    blocks.extend([lead("The curves are overlaid in"), Block::Figures(figures)]);
    blocks
}

fn overall(validation: &Validation) -> Block {
    if validation.accepted {
        return Block::Paragraph("Verdict: pass. Every score is within its limit.".into());
    }
    let scores = validation.scores.against(&validation.limits).into_iter();
    let failed = Vec::from_iter(
        scores
            .filter(|(_, value, limit)| value.abs() > *limit)
            .map(|(name, ..)| name),
    );
    let reason = match failed[..] {
        [] => "The scores in the table are within their limits. The warning under it says why that is not enough."
            .into(),
        _ => format!("Beyond the limit: {}.", failed.join("; ")),
    };
    Block::Notice(Tone::Warning, phrase!["Verdict: fail. ", reason])
}

fn scores(validation: &Validation, subject: &str) -> Table {
    let percent = Scale::percent();
    let mut columns: Vec<(&str, &Scores)> = vec![("Value", &validation.scores)];
    if validation.channels.len() > 1 {
        columns = vec![
            ("Weighted", &validation.scores),
            ("Worst", &validation.worst),
        ];
        columns.extend(
            validation
                .channels
                .iter()
                .map(|channel| (channel.test_channel.as_str(), &channel.scores)),
        );
    }
    let heads = std::iter::once(Head::text("Score"))
        .chain(columns.iter().map(|(name, _)| Head::number(name)))
        .chain([Head::number("Limit"), Head::text("Verdict")]);
    let mut table = Table::new(
        format!("Scores of the simulation{subject}"),
        heads.collect(),
    );
    let mut row = |name: String, value: &dyn Fn(&Scores) -> Phrase, closing: [Cell; 2]| {
        table.push(
            std::iter::once(Cell::from(name))
                .chain(columns.iter().map(|(_, scores)| value(scores).into()))
                .chain(closing),
        );
    };
    for (index, (name, value, limit)) in validation
        .scores
        .against(&validation.limits)
        .into_iter()
        .enumerate()
    {
        let closing = [
            percent.brief_number(limit).into(),
            verdict(Verdict::pass_if(value.abs() <= limit)),
        ];
        row(
            format!("{name}, %"),
            &|scores| percent.number(scores.against(&validation.limits)[index].1),
            closing,
        );
        if index == 1 {
            row(
                "Sprague-Geers comprehensive, %".into(),
                &|scores| percent.number(scores.sprague_geers.comprehensive),
                Default::default(),
            );
        }
    }
    for (index, name) in ["rating", "corridor", "phase", "magnitude", "slope"]
        .into_iter()
        .enumerate()
    {
        let part = |scores: &Scores| {
            scores.iso18571.map_or("–".into(), |iso| {
                Phrase::number(
                    [
                        iso.rating,
                        iso.corridor,
                        iso.phase,
                        iso.magnitude,
                        iso.slope,
                    ][index],
                    3,
                )
            })
        };
        let grade = match validation.scores.iso18571.map(|rating| rating.grade()) {
            _ if index > 0 => Cell::from(""),
            None => verdict(Verdict::NotAvailable),
            Some(Grade::Poor) => Cell::toned(Grade::Poor.word(), Some(Tone::Failure)),
            Some(grade) => Cell::from(grade.word()),
        };
        row(
            format!("ISO/TS 18571 {name}"),
            &part,
            [Cell::default(), grade],
        );
    }
    if validation.channels.len() > 1 {
        let weights = validation
            .channels
            .iter()
            .map(|channel| percent.number(channel.weight));
        table.push(
            ["Share of the momentum change, %", "", ""]
                .map(Phrase::from)
                .into_iter()
                .chain(weights),
        );
    }
    table
}

fn forces(validation: &Validation, subject: &str) -> Table {
    let length = Scale::of(Kind::Length);
    let force = Scale::of(Kind::Force);
    let percent = Scale::percent();
    let heads = vec![
        Head::measured("Deflection", &length),
        Head::measured("Test", &force),
        Head::measured("Simulation", &force),
        Head::measured("Difference", &percent),
    ];
    let mut table = Table::new(
        format!("Average forces in the test and the simulation{subject}"),
        heads,
    );
    for at in &validation.stations {
        let test = at.test_average_force_n;
        let simulation = at.simulation_average_force_n;
        table.push([
            length.brief_number(at.deflection_m),
            force.maybe(test),
            force.maybe(simulation),
            percent.maybe(
                test.zip(simulation)
                    .map(|(test, simulation)| simulation / test - 1.0),
            ),
        ]);
    }
    table
}

fn lines([test, simulation]: &[Points; 2]) -> Vec<Line> {
    vec![
        Line::curve("Test", test.clone(), Ink::Series(0)),
        Line::curve("Simulation", simulation.clone(), Ink::Series(1)),
    ]
}

fn figure(compared: &Compared, curves: &[Points; 2], name: String, subject: &str) -> Figure {
    let y = match Unit::recognize(&compared.unit).and_then(|unit| Kind::of(unit.dimension)) {
        Some(kind) => axis(super::capitalized(kind.description().0), kind),
        None => Axis::new("Value", Scale::fixed(&compared.unit, 1.0, 3)),
    };
    Figure::new(
        name,
        format!(
            "{} in the test and the simulation{subject}",
            compared.test_channel
        ),
        axis("Time", Kind::Time).fitted(),
        y,
        lines(curves),
    )
}
