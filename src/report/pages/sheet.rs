//! The sheet of one test.

use super::plates::{self, Shot};
use super::{capitalized, curves, recorders, value_with_unit, warning};
use crate::reduce::CurveColumn;
use crate::reduce::{Curves, Origin, Reduction, Station};
use crate::report::{Block, Data, DataChart, Document, Head, Phrase, Scale, Table, Tone, phrase};
use crate::results::TestResult;
use crate::series::{SeriesPlan, Status};
use crate::signal::stats::largest;
use crate::standing::Standing;
use crate::text::number::{fixed, significant};
use crate::units::Kind;

/// The rows of samples in a whole workbook, beyond which it gets slow to open, and the fewest for one test.
const WORKBOOK_ROWS: usize = 60_000;
const FEWEST_ROWS: usize = 150;

type Facts = Vec<(Phrase, Phrase)>;

pub fn document(series: &SeriesPlan, test: &TestResult, shots: &[Shot]) -> Document {
    let mut blocks: Vec<Block> = test
        .error
        .iter()
        .map(|error| Block::Notice(Tone::Failure, error.to_string().into()))
        .collect();
    blocks.extend(recorders::standing(test));
    blocks.extend(test.warnings.iter().map(warning));
    blocks.extend(
        shots
            .iter()
            .filter_map(|shot| shot.picture.as_ref().err())
            .map(|reason| Block::Notice(Tone::Warning, reason.into())),
    );
    let lists = [
        ("Set-up".to_string(), set_up(series, test)),
        ("Results".to_string(), results(series, test)),
    ];
    blocks.push(Block::Facts(
        lists
            .into_iter()
            .filter(|(_, facts)| !facts.is_empty())
            .collect(),
    ));
    if !test.stations().is_empty() && test.standing() != Some(Standing::Invalid) {
        blocks.push(Block::Table(stations(test.stations(), test.reduction())));
    }
    blocks.extend(super::soil::blocks(
        test.soil(series)
            .map(|soil| (test.plan.id.as_str(), soil))
            .as_slice(),
    ));
    if let Some(measured) = &test.measured {
        blocks.extend(recorders::blocks(measured));
        blocks.extend(
            measured
                .result
                .notes
                .iter()
                .map(|note| Block::Notice(Tone::Note, note.into())),
        );
    } else if !test.stations().is_empty() {
        let credit = series
            .settings
            .source
            .as_ref()
            .map_or(String::new(), |source| format!(" Source: {source}."));
        blocks.push(Block::Paragraph(
            format!("These results are given in the test matrix; there is no recording.{credit}")
                .into(),
        ));
    }
    if let Some((measured, views)) = test.measured.as_ref().zip(test.views.as_ref())
        && let Some(reported) = &views.recorders[measured.reported]
    {
        let mut figures = Vec::new();
        if let Some(curves) = &test.curves {
            figures = curves::of_results(&measured.result, curves);
        }
        figures.push(curves::deceleration(&measured.result, reported));
        figures.extend(
            test.curves
                .iter()
                .flat_map(|curves| curves::of_motion(curves, &views.track)),
        );
        figures.extend(recorders::figures(measured, views));
        figures.extend(curves::of_record(&measured.result, reported));
        blocks.push(Block::Figures(figures));
        blocks.extend(
            test.curves
                .iter()
                .map(|curves| Block::Data(data(curves, series.tests.len()))),
        );
    }
    blocks.extend(
        plates::of(&test.plan.id, shots)
            .into_iter()
            .map(|[_, plate]| plate),
    );
    Document {
        blocks,
        ..Document::new(&test.plan.id)
    }
    .simulated(test.simulated)
}

fn from(origin: Origin) -> String {
    if origin == Origin::Given {
        String::new()
    } else {
        format!(", {}", origin.words())
    }
}

fn set_up(series: &SeriesPlan, test: &TestResult) -> Facts {
    let plan = &test.plan;
    let result = test.reduction();
    let mut facts = Facts::new();
    let mut add =
        |label: &str, value: Option<Phrase>| facts.extend(value.map(|value| (label.into(), value)));
    let with_origin = |kind, value: Option<f64>, origin: Option<Origin>| {
        Some(phrase![
            Scale::of(kind).quantity(value?),
            origin.map(from).unwrap_or_default()
        ])
    };
    add(
        "Status",
        (test.status() != Status::Ok).then(|| test.status().word().into()),
    );
    add(
        "Standing",
        test.standing().map(|standing| standing.to_string().into()),
    );
    add("Outcome", test.outcome_in_words().map(Phrase::from));
    add("Date", plan.date.as_ref().map(Phrase::from));
    add(
        "Bogie mass",
        with_origin(
            Kind::Mass,
            test.mass_kg(),
            result.map(|result| result.choices.mass),
        ),
    );
    add(
        "Impact speed",
        with_origin(
            Kind::Speed,
            test.impact_speed_m_s(),
            result.map(|result| result.choices.speed),
        ),
    );
    add(
        "Trap speed",
        with_origin(
            Kind::Speed,
            result
                .filter(|result| result.choices.speed != Origin::Trap)
                .and_then(|result| result.trap_speed_m_s),
            None,
        ),
    );
    let filmed = result.filter(|result| result.choices.speed != Origin::Track);
    add(
        "Speed by video",
        with_origin(
            Kind::Speed,
            filmed.and_then(|result| result.track_speed_m_s),
            None,
        ),
    );
    for (parameter, setting) in series.parameters.iter().zip(&plan.values) {
        add(
            &capitalized(&parameter.name),
            setting
                .as_ref()
                .map(|given| value_with_unit(parameter, Some(given))),
        );
    }
    add("Group", plan.group.as_ref().map(Phrase::from));
    if let Some(measured) = &test.measured {
        let result = &measured.result;
        add(
            "Recording",
            Some(
                format!(
                    "{}, {} Hz",
                    measured.recorders[measured.reported].file,
                    significant(result.sample_rate_hz, 6)
                )
                .into(),
            ),
        );
        add(
            "Channel",
            Some(
                format!(
                    "{} [{}]{}",
                    result.channel,
                    result.channel_unit,
                    from(result.choices.channel)
                )
                .into(),
            ),
        );
    }
    add("Note", plan.note.as_ref().map(Phrase::from));
    facts.extend(super::review::facts(test));
    facts
}

fn plus_or_minus(scale: &Scale, half_width: Option<f64>) -> Phrase {
    match half_width {
        Some(size) if size > 0.0 => phrase![" ± ", scale.quantity(size)],
        _ => Phrase::default(),
    }
}

fn results(series: &SeriesPlan, test: &TestResult) -> Facts {
    let [force, length, energy, velocity, time, acceleration] = [
        Kind::Force,
        Kind::Length,
        Kind::Energy,
        Kind::Velocity,
        Kind::Time,
        Kind::Acceleration,
    ]
    .map(Scale::of);
    let sustained = test.sustained_force(series).map(|sustained| {
        let half_width = test
            .reduction()
            .and_then(|result| result.sustained_force_uncertainty_n);
        let value = match half_width {
            Some(size) => force.give_or_take(sustained, size),
            None => force.quantity(sustained),
        };
        (
            "Sustained force".into(),
            phrase![value, ", ", super::from_to(series.sustained())],
        )
    });
    let Some(result) = test.reduction() else {
        let given = [
            ("Peak force", &force, test.peak_force_n()),
            ("Largest deflection", &length, test.max_deflection_m()),
            ("Energy", &energy, test.energy_j()),
        ];
        return given
            .into_iter()
            .filter_map(|(label, scale, value)| Some((label.into(), scale.quantity(value?))))
            .chain(sustained)
            .collect();
    };
    let offset = match result.offset_window_s {
        Some([start, end]) => format!(", mean of {} to {} s", fixed(start, 3), fixed(end, 3)),
        None => format!(", {}", result.choices.offset.words()),
    };
    let totals = [
        ("Peak force, CFC 60", force.quantity(result.peak_force_n)),
        (
            "Peak force, CFC 180",
            force.quantity(result.peak_force_cfc180_n),
        ),
        (
            "Largest deflection",
            length.quantity(result.max_deflection_m),
        ),
        (
            "Energy",
            phrase![
                energy.give_or_take(result.energy_j, result.energy_uncertainty_j),
                "; the ± is mostly from ",
                result.energy_largest_uncertainty.words()
            ],
        ),
        (
            "Velocity change",
            velocity.quantity(result.velocity_change_m_s),
        ),
    ];
    let picks = [
        (
            "Contact",
            phrase![
                time.quantity(result.contact_time_s),
                plus_or_minus(&Scale::milliseconds(), result.contact_uncertainty_s),
                ", ",
                result.choices.contact.words()
            ],
        ),
        (
            "End",
            phrase![
                time.quantity(result.end_time_s),
                plus_or_minus(&Scale::milliseconds(), result.end_uncertainty_s),
                ", ",
                result.end_reason.words()
            ],
        ),
        (
            "Offset",
            phrase![
                acceleration.quantity(result.offset_m_s2),
                plus_or_minus(&acceleration, result.offset_uncertainty_m_s2),
                offset
            ],
        ),
        (
            "Deceleration reads",
            format!("{}, {}", result.sign.word(), result.choices.sign.words()).into(),
        ),
        ("Method", super::method::name(result.method)),
    ];
    let labelled = |(label, value): (&str, Phrase)| (Phrase::from(label), value);
    let mut facts = Facts::new();
    if result.standing != Standing::Invalid {
        facts.extend(totals.map(labelled));
        facts.splice(2..2, sustained);
    }
    facts.extend(picks.map(labelled));
    facts
}

/// With the `result`, it also says where the errors come from.
pub(super) fn stations(stations: &[Station], result: Option<&Reduction>) -> Table {
    let [force, length, energy] = [Kind::Force, Kind::Length, Kind::Energy].map(Scale::of);
    let other = format!(
        "Change by {} method",
        result.map_or("", |result| result.method.other().name())
    );
    let heads = vec![
        Head::measured("Deflection", &length),
        Head::measured("Average force", &force),
        Head::measured("± 95 %", &force),
        Head::measured("Energy", &energy),
        Head::measured("± 95 %", &energy),
        Head::text("Largest error source"),
        Head::measured(other, &Scale::percent()),
    ];
    let mut table = Table::new("Average force and energy at each station", heads);
    for at in stations {
        let difference = at
            .other_method_average_force_n
            .zip(at.average_force_n)
            .map(|(other, reported)| other / reported - 1.0);
        let unreached = if result.is_some() && at.energy_j.is_none() {
            "not reached"
        } else {
            ""
        };
        table.push([
            length.brief_number(at.deflection_m),
            force.maybe(at.average_force_n),
            force.to_two_figures().maybe(at.average_force_uncertainty_n),
            energy.maybe(at.energy_j),
            energy.to_two_figures().maybe(at.energy_uncertainty_j),
            at.largest_uncertainty
                .filter(|_| result.is_some())
                .map_or(unreached, |cause| cause.words())
                .into(),
            Scale::percent().maybe(difference.filter(|_| result.is_some())),
        ]);
    }
    table.without_empty_columns()
}

/// In a large series the samples are thinned evenly, keeping the peak force and the end.
fn data(curves: &Curves, tests: usize) -> Data {
    let count = curves.time_s.len();
    let stride = count.div_ceil((WORKBOOK_ROWS / tests).max(FEWEST_ROWS));
    let peak = largest(&curves.force_n);
    let kept = || {
        (0..count).filter(|index| {
            index % stride == 0 || index + 1 == count || curves.force_n[*index] == peak
        })
    };
    let column = |CurveColumn { name, kind, values }: CurveColumn<'_>| {
        (
            capitalized(name),
            Scale::of(kind),
            kept().map(|index| values[index]).collect(),
        )
    };
    Data {
        columns: curves.columns().into_iter().take(6).map(column).collect(),
        charts: vec![
            DataChart {
                x: 3,
                y: 4,
                figure: "force",
            },
            DataChart {
                x: 3,
                y: 5,
                figure: "energy",
            },
            DataChart {
                x: 0,
                y: 1,
                figure: "acceleration",
            },
        ],
    }
}
