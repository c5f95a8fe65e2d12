//! The figures of one test, and overlays of several.

use super::axis;
use super::legend_groups::{MOST_COLOURS, Overlaid};
use crate::reduce::{Curves, Reduction, Views};
use crate::report::{Axis, Figure, Ink, Line, Mark, Phrase, Print, Scale, Shape, phrase};
use crate::results::{MeanCurve, TestResult};
use crate::signal::thin::{self, Points};
use crate::units::{GRAVITY, Kind, System};

const BINS: usize = 200;
const FIRST: Ink = Ink::Series(0);

fn time_from_contact() -> Axis {
    Axis::new("Time from contact", Scale::milliseconds())
}

/// `from` is the time on the recording's clock at which the figure's own is zero.
fn marks(result: &Reduction, from: f64) -> Vec<Mark> {
    let picks = [
        ("contact", result.contact_time_s),
        ("end", result.end_time_s),
    ];
    let mark = |(label, at): (&str, f64)| Mark {
        x: at - from,
        label: label.into(),
    };
    picks.map(mark).to_vec()
}

fn raw_under_filtered(raw: &Points, filtered: &Points) -> Vec<Line> {
    vec![
        Line::curve("Raw", raw.clone(), Ink::Raw),
        Line::curve("CFC 60", filtered.clone(), FIRST),
    ]
}

/// Force and energy against deflection.
pub fn of_results(result: &Reduction, curves: &Curves) -> Vec<Figure> {
    let against_deflection = |name: &str, kind, values: &[f64], doubt: &[f64]| {
        let edge = |sign: f64| {
            thin::keep_extremes(
                values.len(),
                |index| {
                    [
                        curves.deflection_m[index],
                        values[index] + sign * doubt[index],
                    ]
                },
                BINS / 2,
            )
        };
        let lines = vec![
            Line::band("95 % interval", edge(-1.0), edge(1.0), FIRST),
            Line::curve(name, thin::curve(&curves.deflection_m, values, BINS), FIRST),
        ];
        Figure::new(
            name.to_lowercase(),
            format!("{name} against deflection"),
            axis("Deflection", Kind::Length),
            axis(name, kind),
            lines,
        )
    };
    let mut force = against_deflection(
        "Force",
        Kind::Force,
        &curves.force_n,
        &curves.force_uncertainty_n,
    );
    let averages: Points = result
        .stations
        .iter()
        .filter_map(|station| Some([station.deflection_m, station.average_force_n?]))
        .collect();
    if !averages.is_empty() {
        force
            .lines
            .push(Line::curve("Average", averages, Ink::Series(1)).shaped(Shape::Dots));
    }
    let energy = against_deflection(
        "Energy",
        Kind::Energy,
        &curves.energy_j,
        &curves.energy_uncertainty_j,
    );
    vec![force.printed(Print::Small), energy.printed(Print::Small)]
}

/// The one figure by which a report shows a test.
pub fn force_and_energy(id: &str, curves: &Curves) -> Figure {
    let line = |name: &str, values: &[f64], ink: usize| {
        Line::curve(
            name,
            thin::curve(&curves.deflection_m, values, BINS),
            Ink::Series(ink),
        )
    };
    let caption = format!("Force and energy against deflection, test {id}");
    Figure {
        right: Some((
            axis("Energy", Kind::Energy),
            vec![line("Energy", &curves.energy_j, 1)],
        )),
        ..Figure::new(
            "force-energy",
            caption,
            axis("Deflection", Kind::Length),
            axis("Force", Kind::Force),
            vec![line("Force", &curves.force_n, 0)],
        )
    }
}

/// Those of a recorder that is not reported, whose curves are kept only as views.
pub fn of_views(views: &Views) -> Vec<Figure> {
    let deflection = || axis("Deflection", Kind::Length);
    let plots = [
        ("Force", Kind::Force, &views.force, deflection()),
        ("Energy", Kind::Energy, &views.energy, deflection()),
        (
            "Velocity",
            Kind::Velocity,
            &views.velocity,
            time_from_contact(),
        ),
        (
            "Deflection",
            Kind::Length,
            &views.deflection,
            time_from_contact(),
        ),
    ];
    let figure = |(name, kind, points, x): (&str, Kind, &Points, Axis)| {
        Figure::new(
            name.to_lowercase(),
            name,
            x,
            axis(name, kind),
            vec![Line::curve("", points.clone(), FIRST)],
        )
        .printed(Print::Small)
    };
    plots
        .into_iter()
        .filter(|(_, _, points, _)| !points.is_empty())
        .map(figure)
        .collect()
}

/// An overlay whose colours stand for many tests each, as several in which every test has its name.
pub fn with_tests_named(figure: Figure) -> Vec<Figure> {
    let is_named = |line: &Line| line.label.in_system(System::Si).starts_with(&line.name);
    if figure.lines.iter().all(is_named) {
        return vec![figure];
    }
    let parts = figure.lines.len().div_ceil(MOST_COLOURS);
    let named = |(colour, line): (usize, &Line)| Line {
        label: phrase![&line.name, ", ", line.label.clone()],
        ink: Ink::Series(colour),
        ..line.clone()
    };
    let empty = Figure {
        lines: Vec::new(),
        wide: false,
        ..figure.clone()
    };
    let part = |(lines, number): (&[Line], usize)| Figure {
        name: format!("{}-part-{number}", empty.name),
        caption: phrase![empty.caption.clone(), format!(", part {number} of {parts}")],
        lines: lines.iter().enumerate().map(named).collect(),
        ..empty.clone()
    };
    figure
        .lines
        .chunks(figure.lines.len().div_ceil(parts))
        .zip(1..)
        .map(part)
        .collect()
}

pub fn deceleration(result: &Reduction, views: &Views) -> Figure {
    let figure = Figure::new(
        "acceleration",
        "Deceleration against time",
        time_from_contact(),
        axis("Deceleration", Kind::Acceleration),
        raw_under_filtered(&views.raw, &views.filtered),
    );
    Figure {
        marks: marks(result, result.contact_time_s),
        print: Print::Small,
        ..figure
    }
}

/// Velocity and deflection against time, with the video's frames over the deflection.
pub fn of_motion(curves: &Curves, track: &Points) -> [Figure; 2] {
    /// More dots than this would hide the curve.
    const MOST_FRAMES: usize = 30;
    let against_time = |name: &str, kind: Kind, values: &[f64]| {
        let line = Line::curve("", thin::curve(&curves.time_s, values, BINS), FIRST);
        Figure::new(
            name.to_lowercase(),
            format!("{name} against time"),
            time_from_contact(),
            axis(name, kind),
            vec![line],
        )
        .printed(Print::Small)
    };
    let mut deflection = against_time("Deflection", Kind::Length, &curves.deflection_m);
    if !track.is_empty() {
        let frames = track
            .iter()
            .copied()
            .step_by(track.len().div_ceil(MOST_FRAMES));
        deflection.lines[0].label = "Accelerometer".into();
        deflection
            .lines
            .push(Line::curve("Video", frames.collect(), Ink::Series(1)).shaped(Shape::Dots));
    }
    [
        against_time("Velocity", Kind::Velocity, &curves.velocity_m_s),
        deflection,
    ]
}

/// The spectrum, and the whole record.
pub fn of_record(result: &Reduction, views: &Views) -> [Figure; 2] {
    let record = Figure::new(
        "record",
        "The whole record, as recorded",
        axis("Time on the recorder's clock", Kind::Time).fitted(),
        axis("Acceleration", Kind::Acceleration),
        vec![Line::curve("", views.record.clone(), Ink::Raw)],
    );
    [
        spectrum(
            raw_under_filtered(&views.raw_spectrum, &views.filtered_spectrum),
            &views.ringing_hz,
            Scale::fixed("g²/Hz", GRAVITY * GRAVITY, 3),
        )
        .printed(Print::Seldom),
        Figure {
            marks: marks(result, 0.0),
            ..record.wide().printed(Print::Seldom)
        },
    ]
}

pub fn spectrum(mut lines: Vec<Line>, ringing_hz: &[f64], density: Scale) -> Figure {
    // What the filter leaves of high frequencies is only the window's leakage.
    let floor = lines[0]
        .points
        .iter()
        .map(|point| point[1])
        .fold(0.0, f64::max)
        * 1e-8;
    for line in &mut lines[1..] {
        let last_strong = line
            .points
            .iter()
            .rposition(|point| point[1] > 1e3 * floor)
            .unwrap_or(0);
        line.points.truncate(
            last_strong
                + line.points[last_strong..]
                    .iter()
                    .take_while(|point| point[1] > floor)
                    .count(),
        );
    }
    for point in lines.iter_mut().flat_map(|line| &mut line.points) {
        point[1] = point[1].max(floor);
    }
    let ringing: Vec<String> = ringing_hz
        .iter()
        .map(|hertz| format!("{hertz:.0}"))
        .collect();
    let caption = if ringing.is_empty() {
        "Power spectrum".into()
    } else {
        format!("Power spectrum: ringing at {} Hz", ringing.join(", "))
    };
    Figure::new(
        "spectrum",
        caption,
        axis("Frequency", Kind::Frequency).logarithmic(),
        Axis::new("Density", density).logarithmic(),
        lines,
    )
}

/// A test's force or energy against deflection: its curve, or else its values at the stations.
pub fn line(
    test: &TestResult,
    kind: Kind,
    label: Phrase,
    index: usize,
    bins: usize,
) -> Option<Line> {
    let ink = Ink::Series(index);
    if let Some(curves) = &test.curves {
        return Some(Line::curve(
            label,
            thin::curve(
                &curves.deflection_m,
                if kind == Kind::Force {
                    &curves.force_n
                } else {
                    &curves.energy_j
                },
                bins,
            ),
            ink,
        ));
    }
    let points: Points = test
        .stations()
        .iter()
        .filter_map(|at| {
            Some([
                at.deflection_m,
                if kind == Kind::Force {
                    at.average_force_n?
                } else {
                    at.energy_j?
                },
            ])
        })
        .collect();
    if points.is_empty() {
        return None;
    }
    Some(Line::curve(label, points, ink).shaped(Shape::JoinedDots))
}

pub fn has_curve(test: &TestResult) -> bool {
    test.curves.is_some() || test.stations().iter().any(|at| at.energy_j.is_some())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quantities {
    Both,
    /// Where no test has a recording, the energy says nothing that the average force does not.
    EnergyIfRecorded,
}

/// Force and energy for several tests; nothing if none has results.
pub fn overlays(
    name: &str,
    subject: &Phrase,
    tests: &[Overlaid<'_>],
    quantities: Quantities,
) -> Vec<Figure> {
    let tests: Vec<&Overlaid<'_>> = tests
        .iter()
        .filter(|overlaid_test| has_curve(overlaid_test.test))
        .collect();
    if tests.is_empty() {
        return Vec::new();
    }
    let is_any_recorded = tests.iter().any(|overlaid| overlaid.test.curves.is_some());
    let bins = (4000 / tests.len()).clamp(30, BINS);
    let figure = |quantity: &str, kind: Kind, file: &str| {
        let line = |overlaid: &&Overlaid<'_>| {
            let is_odd = kind == Kind::Force && is_any_recorded && overlaid.test.curves.is_none();
            let label = phrase![
                overlaid.label.clone(),
                if is_odd { " (average)" } else { "" }
            ];
            Some(Line {
                name: overlaid.test.plan.id.clone(),
                ..line(overlaid.test, kind, label, overlaid.colour, bins)?
            })
        };
        let lines = tests.iter().filter_map(line).collect();
        let caption = phrase![quantity, subject.clone()];
        let figure = Figure::new(
            format!("{name}-{file}"),
            caption,
            axis("Deflection", Kind::Length),
            axis(quantity, kind),
            lines,
        );
        Figure {
            wide: is_any_recorded && tests.len() > 2 * MOST_COLOURS,
            ..figure
        }
    };
    let force = if is_any_recorded {
        "Force"
    } else {
        "Average force"
    };
    let mut figures = vec![figure(force, Kind::Force, "force")];
    if is_any_recorded || quantities == Quantities::Both {
        figures.push(figure("Energy", Kind::Energy, "energy"));
    }
    figures
}

pub fn group(name: String, group: &str, curve: &MeanCurve, tests: usize) -> Figure {
    let points = |values: &[f64]| thin::curve(&curve.deflection, values, BINS);
    let lines = vec![
        Line::band(
            "Least to most",
            points(&curve.least_force),
            points(&curve.most_force),
            FIRST,
        ),
        Line::curve(format!("Mean of {tests}"), points(&curve.force), FIRST),
    ];
    Figure::new(
        name,
        format!("Mean force of the group {group}"),
        axis("Deflection", Kind::Length),
        axis("Force", Kind::Force),
        lines,
    )
}
