//! What a sheet says of a test's standing, and of its recorders side by side.

use super::{axis, station};
use crate::reduce::Views;
use crate::report::{
    Axis, Block, Cell, Figure, Head, Ink, Line, Phrase, Print, Scale, Table, Tone, phrase,
};
use crate::results::{Measured, SheetViews, TestResult};
use crate::signal::thin::Points;
use crate::standing::Standing;
use crate::units::Kind;

/// The notice that opens the sheet of a test that is not sound.
pub fn standing(test: &TestResult) -> Option<Block> {
    let (tone, text) = match test.standing().filter(|_| test.error.is_none())? {
        Standing::Sound => return None,
        Standing::Doubtful if test.is_accepted() => (
            Tone::Note,
            "This test is doubtful, for the reasons below. A reviewer has accepted it.",
        ),
        Standing::Doubtful => (
            Tone::Warning,
            "This test is doubtful: its evidence allows readings that differ by over 3 %, and its intervals reach each of them. It enters no group, trend, load curve or verdict until it is corrected, or accepted in 'bogie review'.",
        ),
        Standing::Invalid => (
            Tone::Failure,
            "This test is invalid: its forces and energies are known to be wrong by over 3 %, and are withheld. The cause and the traces are below.",
        ),
    };
    Some(Block::Notice(tone, text.into()))
}

pub fn blocks(measured: &Measured) -> Vec<Block> {
    let Some(why) = &measured.why_reported else {
        return Vec::new();
    };
    let [force, length, energy] = [Kind::Force, Kind::Length, Kind::Energy].map(Scale::of);
    let mut heads = vec![
        Head::text("Recorder"),
        Head::text("Standing"),
        Head::measured("Peak force", &force),
    ];
    let stations = measured.result.stations.iter();
    heads.extend(
        stations.map(|at| Head::measured(station(at.deflection_m), &force).under("Average force")),
    );
    heads.extend([
        Head::measured("Deflection", &length),
        Head::measured("Energy", &energy),
        Head::text("Remark"),
    ]);
    let mut table = Table::new("Results by each recorder", heads);
    for (place, recorded) in measured.recorders.iter().enumerate() {
        let result = recorded.result.as_ref().ok();
        let mut numbers = vec![force.maybe(result.map(|result| result.peak_force_n))];
        for index in 0..measured.result.stations.len() {
            numbers.push(
                force.maybe(result.and_then(|result| result.stations[index].average_force_n)),
            );
        }
        numbers.extend([
            length.maybe(result.map(|result| result.max_deflection_m)),
            energy.maybe(result.map(|result| result.energy_j)),
        ]);
        let mut remarks =
            Vec::from_iter((place == measured.reported).then(|| "reported".to_string()));
        match result {
            Some(result) => remarks.extend(
                result
                    .warnings
                    .iter()
                    .map(|warning| warning.code.to_string()),
            ),
            None => remarks.push("not reduced".into()),
        }
        let opening = [
            Cell::from(recorded.label()),
            super::standing(recorded.standing()),
        ];
        table.push(
            opening
                .into_iter()
                .chain(numbers.into_iter().map(Cell::from))
                .chain([remarks.join(", ").into()]),
        );
    }
    vec![
        Block::Paragraph(why.into()),
        Block::Table(table.without_empty_columns()),
    ]
}

/// Nothing unless two recorders could be reduced.
pub fn figures(measured: &Measured, views: &SheetViews) -> Vec<Figure> {
    let lines = |points: fn(&Views) -> &Points| {
        let mut lines = Vec::new();
        for (place, (recorded, views)) in
            measured.recorders.iter().zip(&views.recorders).enumerate()
        {
            let label: Phrase = match recorded.standing() {
                Standing::Sound => recorded.label().into(),
                standing => phrase![recorded.label(), format!(" ({standing})")],
            };
            let drawn = views
                .as_ref()
                .map(points)
                .filter(|points| !points.is_empty());
            lines
                .extend(drawn.map(|points| Line::curve(label, points.clone(), Ink::Series(place))));
        }
        lines
    };
    let mut figures = vec![
        Figure::new(
            "recorders-deceleration",
            "Deceleration by each recorder, CFC 60",
            Axis::new("Time from contact", Scale::milliseconds()),
            axis("Deceleration", Kind::Acceleration),
            lines(|views| &views.filtered),
        ),
        Figure::new(
            "recorders-force",
            "Force by each recorder",
            axis("Deflection", Kind::Length),
            axis("Force", Kind::Force),
            lines(|views| &views.force),
        ),
    ];
    figures.retain(|figure| figure.lines.len() > 1);
    figures
        .into_iter()
        .map(|figure| figure.printed(Print::Seldom))
        .collect()
}
