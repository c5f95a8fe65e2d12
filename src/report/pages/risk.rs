//! Occupant risk: each value beside its limit, and the histories behind them.

use super::{lead, verdict, warning};
use crate::assess::risk::{AXES, Edition, Histories, Risk, RiskCriterion, RiskUnit};
use crate::report::{
    Axis, Block, Cell, Figure, Head, Ink, Line, Mark, Phrase, Scale, Table, Tone, phrase,
};
use crate::signal::thin::Points;
use crate::units::Kind;
use crate::verdict::Verdict;

fn scale(quantity: RiskUnit) -> Scale {
    match quantity {
        RiskUnit::Velocity => Scale::of(Kind::Velocity),
        RiskUnit::Acceleration => Scale::fixed("g", 1.0, 2),
        RiskUnit::Angle => Scale::of(Kind::Angle),
        RiskUnit::Index => Scale::fixed("", 1.0, 3),
    }
}

/// Figures' names start with `prefix`, and captions end with `subject`, such as " of T-1".
pub fn blocks(risk: &Risk, histories: &Histories, prefix: &str, subject: &str) -> Vec<Block> {
    let length = Scale::of(Kind::Length);
    let time = Scale::of(Kind::Time);
    let standard = risk.standard.name();
    let channels: Vec<String> = AXES
        .iter()
        .filter_map(|axis| Some(format!("{axis}: {}", risk.channels.get(*axis)?)))
        .collect();
    let classes = risk
        .limits
        .asi_classes
        .map(|most| most.to_string())
        .join(", ");
    let rounded = risk
        .severity_class_rounded
        .as_ref()
        .map_or(String::new(), |class| {
            format!("; {class} if ASI is first rounded to one decimal, which is unconfirmed")
        });
    let facts =
        vec![
        (format!("Verdict by {standard}").into(), overall(risk).into()),
        (
            "Flail space".into(),
            phrase![
                standard,
                ": ",
                length.brief(risk.limits.flail_forward_m),
                " forward, ",
                length.brief(risk.limits.flail_sideways_m),
                " sideways"
            ],
        ),
        (
            "ASI".into(),
            format!(
                "EN 1317, edition of {}",
                if risk.asi_edition == Edition::Of2010 {
                    2010
                } else {
                    1998
                }
            )
            .into(),
        ),
        (
            "Severity class".into(),
            format!(
                "{} (A, B and C end at an ASI of {classes}, each within the THIV limit){rounded}",
                risk.severity_class.as_deref().unwrap_or("not available")
            )
            .into(),
        ),
        ("Channels, at CFC 180".into(), channels.join("; ").into()),
        (
            "Contact".into(),
            phrase![
                time.quantity(risk.contact_time_s),
                ", ",
                risk.contact_from.words()
            ],
        ),
    ];
    let mut blocks = vec![
        lead("Each measure of occupant risk stands beside its limit in"),
        Block::Table(table(&risk.criteria, subject)),
        Block::Facts(vec![(String::new(), facts)]),
    ];
    blocks.extend(
        risk.warnings.iter().map(warning).chain(
            risk.notes
                .iter()
                .map(|note| Block::Notice(Tone::Note, note.into())),
        ),
    );
    blocks.push(lead("The histories behind these measures are in"));
    blocks.push(Block::Figures(figures(risk, histories, prefix, subject)));
    blocks.push(Block::Paragraph("Axes are x forward, y right and z down. Methods and limits were not confirmed against the standards' own texts, so this is no certificate of compliance.".into()));
    blocks
}

/// The verdict over all the criteria, with its reason.
pub fn overall(risk: &Risk) -> String {
    let named = |verdict: Verdict| {
        let limited = risk
            .criteria
            .iter()
            .filter(|criterion| criterion.limit.is_some());
        let with_it = limited.filter(|criterion| criterion.verdict == verdict);
        with_it
            .map(|criterion| criterion.name.as_str())
            .collect::<Vec<_>>()
            .join("; ")
    };
    let unjudged = named(Verdict::NotAvailable);
    let missing: Vec<&str> = AXES[..risk.standard.axes()]
        .iter()
        .copied()
        .filter(|axis| !risk.channels.contains_key(*axis))
        .collect();
    match risk.verdict {
        Verdict::Fail => format!("fail ({})", named(Verdict::Fail)),
        Verdict::Uncertain => "uncertain (the test is doubtful)".into(),
        Verdict::Pass if unjudged.is_empty() => "pass".into(),
        Verdict::Pass => format!("pass (not judged: {unjudged})"),
        verdict if missing.is_empty() => format!("{verdict} (the record is clipped or cut short)"),
        verdict => format!("{verdict} (there is no {} channel)", missing.join(" or ")),
    }
}

fn table(criteria: &[RiskCriterion], subject: &str) -> Table {
    let milliseconds = Scale::milliseconds();
    let heads = vec![
        Head::text("Measure"),
        Head::number("Value"),
        Head::text("Unit"),
        Head::measured("After contact", &milliseconds),
        Head::number("Preferred"),
        Head::number("Limit"),
        Head::text("Verdict"),
    ];
    let mut table = Table::new(format!("Occupant risk{subject}"), heads);
    for criterion in criteria {
        let scale = scale(criterion.unit);
        let limit =
            |limit: Option<f64>| limit.map_or(Phrase::default(), |limit| scale.brief_number(limit));
        let cells = [
            Phrase::from(&criterion.name),
            scale.maybe(criterion.value),
            scale.unit(),
            milliseconds.maybe(criterion.time_s),
            limit(criterion.preferred),
            limit(criterion.limit),
        ];
        table.push(
            cells
                .map(Cell::from)
                .into_iter()
                .chain([verdict(criterion.verdict)]),
        );
    }
    table
}

fn figures(risk: &Risk, histories: &Histories, prefix: &str, subject: &str) -> Vec<Figure> {
    let figure = |name: &str, caption: &str, y: Axis, curves: &[Points], labels: &[&str]| {
        let present = curves
            .iter()
            .zip(labels)
            .enumerate()
            .filter(|(_, (points, _))| !points.is_empty());
        let lines: Vec<Line> = present
            .map(|(index, (points, label))| Line::curve(label, points.clone(), Ink::Series(index)))
            .collect();
        let marks = risk
            .occupant_impact_time_s
            .map(|x| Mark {
                x,
                label: "occupant impact".into(),
            })
            .into_iter()
            .collect();
        if lines.is_empty() {
            return None;
        }
        Some(Figure {
            marks,
            ..Figure::new(
                format!("{prefix}{name}"),
                format!("{caption}{subject}"),
                Axis::new("Time from contact", Scale::milliseconds()),
                y,
                lines,
            )
        })
    };
    let figures = [
        figure(
            "ridedown",
            "Ten-millisecond average accelerations",
            super::axis("Acceleration", Kind::Acceleration),
            &histories.averages_10ms,
            &AXES,
        ),
        figure(
            "occupant",
            "The occupant's velocity in the vehicle",
            super::axis("Velocity", Kind::Velocity),
            &histories.occupant_velocity,
            &AXES,
        ),
        figure(
            "asi",
            "Acceleration severity index",
            Axis::new("ASI", scale(RiskUnit::Index)),
            std::slice::from_ref(&histories.asi),
            &[""],
        ),
        figure(
            "angles",
            "Roll, pitch and yaw",
            super::axis("Angle", Kind::Angle),
            &histories.angles,
            &AXES[3..],
        ),
    ];
    figures.into_iter().flatten().collect()
}
