//! The appendix' sheet of each recorder: its results and its curves on one page.

use crate::reduce::{Reduction, Views};
use crate::report::pages::{curves, sheet};
use crate::report::{Block, Figure, Panel, Phrase, Plate, Scale, Table};
use crate::results::{Recorded, TestResult};
use crate::standing::Standing;
use crate::text::number::significant;
use crate::units::Kind;

pub fn all(test: &TestResult) -> Vec<Block> {
    let (Some(measured), Some(views)) = (&test.measured, &test.views) else {
        return Vec::new();
    };
    let mut blocks = Vec::new();
    for (place, (recorded, of_recorder)) in
        measured.recorders.iter().zip(&views.recorders).enumerate()
    {
        let (Ok(alone), Some(of_recorder)) = (&recorded.result, of_recorder) else {
            continue;
        };
        let is_reported = place == measured.reported;
        let result = if is_reported { &measured.result } else { alone };
        let subject = match &recorded.recorder {
            None if measured.recorders.len() == 1 => test.plan.id.clone(),
            _ => format!("{} ({})", test.plan.id, recorded.label()),
        };
        let standing = if is_reported {
            test.standing().unwrap_or(result.standing)
        } else {
            result.standing
        };
        let mut set_up = set_up(recorded, result, standing);
        if measured.recorders.len() > 1 {
            set_up.push((
                "Use".into(),
                if is_reported { "reported" } else { "a check" }.into(),
            ));
        }
        blocks.push(Block::Sheet(format!("Test {subject}")));
        blocks.push(Block::Facts(vec![
            ("Set-up".into(), set_up),
            ("Results".into(), results(result, test.outcome_in_words())),
        ]));
        if result.standing != Standing::Invalid {
            let caption = format!("Average force and energy of test {subject}").into();
            blocks.push(Block::Table(Table {
                caption,
                ..sheet::stations(&result.stations, None)
            }));
        }
        let figures = match test.curves.as_ref().filter(|_| is_reported) {
            Some(reported) => [
                curves::of_results(result, reported),
                curves::of_motion(reported, &views.track).into(),
                vec![curves::deceleration(result, of_recorder)],
            ]
            .concat(),
            None => of_another(
                result,
                of_recorder,
                if is_reported {
                    String::new()
                } else {
                    format!("recorder-{}.", place + 1)
                },
            ),
        };
        let panels = figures.into_iter().map(|figure| Panel::Plot(figure.into()));
        blocks.push(Block::Plate(Plate::new(
            format!("Curves of test {subject}"),
            panels.collect(),
        )));
    }
    blocks
}

fn of_another(result: &Reduction, views: &Views, prefix: String) -> Vec<Figure> {
    let figures = curves::of_views(views)
        .into_iter()
        .chain([curves::deceleration(result, views)]);
    figures
        .map(|figure| Figure {
            name: format!("{prefix}{}", figure.name),
            ..figure
        })
        .collect()
}

fn set_up(recorded: &Recorded, result: &Reduction, standing: Standing) -> Vec<(Phrase, Phrase)> {
    let facts = [
        ("Bogie mass", Scale::of(Kind::Mass).quantity(result.mass_kg)),
        (
            "Impact speed",
            Scale::of(Kind::Speed).quantity(result.impact_speed_m_s),
        ),
        (
            "Recording",
            format!(
                "{}, {} Hz",
                recorded.file,
                significant(result.sample_rate_hz, 6)
            )
            .into(),
        ),
        ("Standing", standing.to_string().into()),
    ];
    facts.map(|(label, value)| (label.into(), value)).into()
}

fn results(result: &Reduction, outcome: Option<&str>) -> Vec<(Phrase, Phrase)> {
    let energy = Scale::of(Kind::Energy);
    let mut facts = vec![(
        "Duration",
        Scale::milliseconds().quantity(result.end_time_s - result.contact_time_s),
    )];
    if result.standing != Standing::Invalid {
        facts.extend([
            (
                "Peak force",
                Scale::of(Kind::Force).quantity(result.peak_force_n),
            ),
            (
                "Deflection",
                Scale::of(Kind::Length).quantity(result.max_deflection_m),
            ),
            (
                "Energy",
                energy.give_or_take(result.energy_j, result.energy_uncertainty_j),
            ),
        ]);
    }
    facts.extend(outcome.map(|outcome| ("Outcome", outcome.into())));
    facts
        .into_iter()
        .map(|(label, value)| (label.into(), value))
        .collect()
}
