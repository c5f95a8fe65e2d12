//! The page that lists every series of a workspace.

use serde::{Deserialize, Serialize};

use super::legend_groups::{self, Overlaid};
use super::{axis, curves, lead};
use crate::report::{Block, Cell, Document, Figure, Head, Ink, Line, Phrase, Shape, Table, Tone};
use crate::results::SeriesResult;
use crate::signal::thin::Points;
use crate::units::{Kind, System};

/// What the index needs of a series. It is stored, so that an unchanged series need not be loaded.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Card {
    pub name: String,
    pub stem: String,
    pub title: String,
    pub error: Option<String>,
    pub system: Option<System>,
    simulated: bool,
    /// All, recorded, with warnings, and failed.
    counts: [usize; 4],
    lines: Vec<CardLine>,
}

/// One test's force against deflection.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct CardLine {
    id: String,
    label: Phrase,
    colour: usize,
    is_recorded: bool,
    points: Points,
}

impl Card {
    pub fn of(result: &SeriesResult, stem: &str, system: System) -> Self {
        let count = |holds: fn(&crate::results::TestResult) -> bool| {
            result.tests.iter().filter(|test| holds(test)).count()
        };
        let bins = (2000 / result.tests.len().max(1)).clamp(20, 80);
        let mut drawn: Vec<_> = result.tests.iter().map(AsRef::as_ref).collect();
        drawn.retain(|test: &&crate::results::TestResult| {
            test.is_usable() && curves::has_curve(test)
        });
        let line = |overlaid: &Overlaid<'_>| {
            Some(CardLine {
                id: overlaid.test.plan.id.clone(),
                label: overlaid.label.clone(),
                colour: overlaid.colour,
                is_recorded: overlaid.test.curves.is_some(),
                points: curves::line(overlaid.test, Kind::Force, Phrase::default(), 0, bins)?
                    .points,
            })
        };
        Self {
            name: result.series.name.clone(),
            stem: stem.into(),
            title: result.series.title().into(),
            error: None,
            system: Some(system),
            simulated: result.is_simulated(),
            counts: [
                result.tests.len(),
                count(|test| test.measured.is_some()),
                count(|test| !test.warnings.is_empty()),
                count(|test| test.is_lost()),
            ],
            lines: legend_groups::of(result, &drawn)
                .iter()
                .filter_map(line)
                .collect(),
        }
    }

    pub fn failed(name: &str, stem: &str, error: String) -> Self {
        Self {
            name: name.into(),
            stem: stem.into(),
            error: Some(error),
            ..Self::default()
        }
    }
}

pub fn document(cards: &[Card]) -> Document {
    let mut heads = vec![Head::text("Series"), Head::text("Title")];
    heads.extend(["Tests", "Recorded", "With warnings", "Failed"].map(Head::number));
    heads.push(Head::text("Remark"));
    let mut table = Table::new("The series of this workspace", heads);
    for card in cards {
        let mut row = vec![
            Cell {
                link: Some(format!("{}/index.html", card.stem)),
                ..Cell::from(&card.name)
            },
            Cell::from(if card.title == card.name {
                ""
            } else {
                &card.title
            }),
        ];
        let tones = [None, None, Some(Tone::Warning), Some(Tone::Failure)];
        row.extend(card.counts.iter().zip(tones).map(|(count, tone)| {
            Cell::toned(
                Phrase::number(*count as f64, 0),
                if *count > 0 { tone } else { None },
            )
        }));
        row.push(if card.error.is_some() {
            Cell::toned("failed", Some(Tone::Failure))
        } else {
            Cell::from(if card.simulated { "simulated" } else { "" })
        });
        table.push(row);
    }
    let mut blocks = vec![
        lead("Each series has a report of its own, to which there is a link in"),
        Block::Table(table.without_empty_columns()),
    ];
    blocks.extend(
        cards
            .iter()
            .filter_map(|card| card.error.as_ref())
            .map(|error| Block::Notice(Tone::Failure, error.into())),
    );
    blocks.push(lead(
        "The tests of each series are drawn, all to one scale, in",
    ));
    blocks.push(Block::Figures(cards.iter().filter_map(overlay).collect()));
    Document {
        blocks,
        ..Document::new("Bogie tests")
    }
    .numbered("")
}

fn overlay(card: &Card) -> Option<Figure> {
    let line = |line: &CardLine| {
        let shape = if line.is_recorded {
            Shape::Curve
        } else {
            Shape::JoinedDots
        };
        Line {
            name: line.id.clone(),
            ..Line::curve(
                line.label.clone(),
                line.points.clone(),
                Ink::Series(line.colour),
            )
            .shaped(shape)
        }
    };
    let recorded = card
        .lines
        .iter()
        .filter(|card_line| card_line.is_recorded)
        .count();
    let shown = match recorded {
        _ if card.lines.is_empty() => return None,
        0 => "average force against deflection",
        _ if recorded == card.lines.len() => "force against deflection",
        _ => "force against deflection, or average force where there is no recording",
    };
    let label = if card.simulated { " (simulated)" } else { "" };
    let lines = card.lines.iter().map(line).collect();
    let figure = Figure::new(
        &card.stem,
        format!("{}{label}: {shown}", card.name),
        axis("Deflection", Kind::Length),
        axis("Force", Kind::Force),
        lines,
    );
    Some(Figure {
        simulated: card.simulated,
        ..figure
    })
}
