//! What a chapter says of one test.

use super::recorder_sheet;
use crate::reduce::EndReason;
use crate::report::pages::plates::{self, Shot};
use crate::report::pages::{curves, lead, setting, station};
use crate::report::{Block, Figure, Phrase, Scale, phrase};
use crate::results::TestResult;
use crate::series::{Parameter, PostOutcome, SeriesPlan, Status, Value};
use crate::standing::Standing;
use crate::units::{INCH, Kind};
use crate::warning::Warning;

/// m. A paragraph gives the average force at the station nearest this, unless the series has a main one.
const USUAL_STATION: f64 = 15.0 * INCH;

pub struct TestPart {
    /// Its paragraph, its figure and its photographs.
    pub(super) account: Vec<Block>,
    /// A sheet of the appendix for each recorder.
    pub(super) sheets: Vec<Block>,
}

impl TestPart {
    /// The names of its figures start with `prefix`.
    pub fn of(series: &SeriesPlan, test: &TestResult, shots: &[Shot], prefix: &str) -> Self {
        if test.status() == Status::NotRun {
            return Self {
                account: Vec::new(),
                sheets: Vec::new(),
            };
        }
        let id = &test.plan.id;
        let sentences = [
            set_up(series, test),
            forces(series, test),
            ending(test),
            outcome(test),
            doubt(test),
            note(test),
        ];
        let mut account = vec![
            Block::Heading(format!("Test {id}").into()),
            Block::Paragraph(Phrase::join(sentences.into_iter().flatten(), " ")),
        ];
        if let Some(curves) = &test.curves {
            account.extend([
                lead("The force and the energy are shown in"),
                Block::Figures(vec![curves::force_and_energy(id, curves)]),
            ]);
        }
        account.extend(plates::of(id, shots).concat());
        let mut sheets = recorder_sheet::all(test);
        for figure in account
            .iter_mut()
            .chain(&mut sheets)
            .flat_map(Block::figures_mut)
        {
            figure.name.insert_str(0, prefix);
            figure.simulated = test.simulated;
        }
        Self { account, sheets }
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.account
            .iter()
            .chain(&self.sheets)
            .flat_map(Block::figures)
    }
}

fn set_up(series: &SeriesPlan, test: &TestResult) -> Option<Phrase> {
    let given = |(parameter, value): (&Parameter, &Option<Value>)| {
        value
            .as_ref()
            .filter(|_| !parameter.is_outcome())
            .map(|value| setting(parameter, Some(value)))
    };
    let settings = Vec::from_iter(
        series
            .parameters
            .iter()
            .zip(&test.plan.values)
            .filter_map(given),
    );
    let maybe = |opening: &str, kind: Kind, value: Option<f64>| {
        value.map_or(Phrase::default(), |value| {
            phrase![opening, Scale::of(kind).quantity(value)]
        })
    };
    let with = if settings.is_empty() {
        Phrase::default()
    } else {
        phrase![" The test had ", Phrase::in_words(settings), "."]
    };
    Some(phrase![
        format!("In test {}", test.plan.id),
        test.plan
            .date
            .as_ref()
            .map_or(String::new(), |date| format!(", on {date}")),
        ", a bogie",
        maybe(" of ", Kind::Mass, test.mass_kg()),
        " struck the post",
        maybe(" at ", Kind::Speed, test.impact_speed_m_s()),
        ".",
        with
    ])
}

fn forces(series: &SeriesPlan, test: &TestResult) -> Option<Phrase> {
    let force = Scale::of(Kind::Force);
    let peak = test.peak_force_n().map(|peak| {
        let deflection = test.curves.as_ref().and_then(|curves| {
            Some(curves.deflection_m[curves.force_n.iter().position(|force| *force == peak)?])
        });
        phrase![
            "peaked at ",
            force.quantity(peak),
            deflection.map_or(Phrase::default(), |at| phrase![
                " at a deflection of ",
                Scale::of(Kind::Length).to_two_figures().quantity(at)
            ])
        ]
    });
    let distance = |at: f64| (at - series.settings.trends.at.unwrap_or(USUAL_STATION)).abs();
    let reached = test
        .stations()
        .iter()
        .filter_map(|at| Some((at.deflection_m, at.average_force_n?)));
    let average = reached
        .min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))
        .map(|(at, average)| {
            phrase![
                "averaged ",
                force.quantity(average),
                " over the first ",
                station(at)
            ]
        });
    let parts = Vec::from_iter(peak.into_iter().chain(average));
    (!parts.is_empty()).then(|| phrase!["The force ", Phrase::join(parts, ", and "), "."])
}

fn ending(test: &TestResult) -> Option<Phrase> {
    let deflection = Scale::of(Kind::Length).quantity(test.max_deflection_m()?);
    let energy = test.energy_j().map_or(Phrase::default(), |energy| {
        phrase![
            ", when ",
            Scale::of(Kind::Energy).quantity(energy),
            " had been absorbed"
        ]
    });
    let Some(result) = test.reduction() else {
        return Some(phrase![
            "The test ended at a deflection of ",
            deflection,
            energy,
            "."
        ]);
    };
    let opening = match result.end_reason {
        EndReason::ContactLost => "The bogie lost contact with the post",
        EndReason::Stopped => "The bogie came to rest",
        EndReason::Given => "The test was taken to end",
        EndReason::RecordEnded => "The record ran out",
    };
    let duration = Scale::fixed("ms", 1e-3, 0).quantity(result.end_time_s - result.contact_time_s);
    Some(phrase![
        opening,
        " after ",
        duration,
        ", at a deflection of ",
        deflection,
        energy,
        "."
    ])
}

fn outcome(test: &TestResult) -> Option<Phrase> {
    let sentence = match test.outcome()? {
        PostOutcome::Fractured if test.seems_broken() => {
            "Since the force ended so soon, the post seems to have broken."
        }
        PostOutcome::Fractured => "The post fractured.",
        PostOutcome::Yielded => "The post yielded.",
        PostOutcome::Stopped => "The post stopped the bogie.",
        PostOutcome::Soil if test.plan.outcome.is_none() => "The soil seems to have given way.",
        PostOutcome::Soil => "The soil gave way.",
    };
    Some(sentence.into())
}

fn doubt(test: &TestResult) -> Option<Phrase> {
    let reasons = test
        .warnings
        .iter()
        .filter(|warning| !warning.standing.is_sound());
    let evidence = Phrase::join(reasons.map(Warning::evidence), ". ");
    let opening = match (test.standing(), test.status()) {
        (_, Status::Failed) => return Some("It could not be reduced, and has no results.".into()),
        (_, Status::NoData) => return Some("It has no data.".into()),
        (_, Status::Excluded) => return Some("It is excluded from all means and trends.".into()),
        (Some(Standing::Invalid), _) => "Its recording is invalid, so its results are withheld.",
        (Some(Standing::Doubtful), _) if test.is_accepted() => {
            "A reviewer has accepted these results in spite of a doubt."
        }
        (Some(Standing::Doubtful), _) => {
            "These results are doubtful, and count in no mean or trend."
        }
        _ => return None,
    };
    Some(phrase![opening, " ", evidence, "."])
}

fn note(test: &TestResult) -> Option<Phrase> {
    Some(format!("Note: {}.", test.plan.note.as_ref()?.trim_end_matches('.')).into())
}
