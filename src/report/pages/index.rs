//! The page that lists every series of a workspace.

use serde::{Deserialize, Serialize};

use super::{axis, curves};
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
    /// Each test's id, whether it has a recording, and its force against deflection.
    curves: Vec<(String, bool, Points)>,
}

impl Card {
    pub fn of(result: &SeriesResult, stem: &str, system: System) -> Self {
        let count = |holds: fn(&crate::results::TestResult) -> bool| {
            result.tests.iter().filter(|test| holds(test)).count()
        };
        let bins = (2000 / result.tests.len().max(1)).clamp(20, 80);
        let curve = |test: &crate::results::TestResult| {
            let label = format!(
                "{}{}",
                test.plan.id,
                if test.simulated { " (simulated)" } else { "" }
            );
            Some((
                label,
                test.curves.is_some(),
                curves::line(test, Kind::Force, Phrase::default(), 0, bins)?.points,
            ))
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
                count(|test| test.error.is_some()),
            ],
            curves: result
                .tests
                .iter()
                .filter(|test| test.is_usable())
                .filter_map(|test| curve(test))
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
    let mut table = Table::new("", heads);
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
    let mut blocks = vec![Block::Table(table.without_empty_columns())];
    blocks.extend(
        cards
            .iter()
            .filter_map(|card| card.error.as_ref())
            .map(|error| Block::Notice(Tone::Failure, error.into())),
    );
    blocks.extend(overlay(cards).map(|figure| Block::Figures(vec![figure])));
    Document {
        blocks,
        ..Document::new("Bogie tests")
    }
}

fn overlay(cards: &[Card]) -> Option<Figure> {
    let tests = || {
        cards
            .iter()
            .flat_map(|card| card.curves.iter().map(move |curve| (card, curve)))
    };
    let mut uses = std::collections::HashMap::new();
    for (_, (id, ..)) in tests() {
        *uses.entry(id).or_insert(0) += 1;
    }
    let line =
        |(index, (card, (id, recorded, points))): (usize, (&Card, &(String, bool, Points)))| {
            let label = if uses[id] > 1 {
                format!("{}/{id}", card.name)
            } else {
                id.clone()
            };
            Line::curve(label, points.clone(), Ink::Series(index)).shaped(if *recorded {
                Shape::Curve
            } else {
                Shape::JoinedDots
            })
        };
    let lines: Vec<Line> = tests().enumerate().map(line).collect();
    let averages = if lines.iter().any(|line| line.shape == Shape::JoinedDots) {
        "; a test with no recording shows its average forces"
    } else {
        ""
    };
    let caption = format!("Force against deflection in every series{averages}");
    if lines.is_empty() {
        return None;
    }
    Some(
        Figure::new(
            "all-series",
            caption,
            axis("Deflection", Kind::Length),
            axis("Force", Kind::Force),
            lines,
        )
        .wide(),
    )
}
