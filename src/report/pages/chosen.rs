//! The figures that the author has chosen in `series.toml`.

use super::{axis, curves, lead};
use crate::error::{Error, Result};
use crate::report::{Axis, Block, Figure, Ink, Line, Phrase, Scale, Tone, phrase};
use crate::results::SeriesResult;
use crate::results::borrowed::Borrowed;
use crate::series::chosen_figure::ChosenFigure;
use crate::series::settings;
use crate::signal::thin::{self, Points};
use crate::text::{in_words, quoted, suggest};
use crate::units::Kind;

const BINS: usize = 300;

#[derive(Clone, Default)]
pub struct ChosenFigures {
    figures: Vec<Figure>,
    /// Why the others cannot be drawn.
    pub failures: Vec<Error>,
}

impl ChosenFigures {
    /// The figures are named `prefix-1`, `prefix-2` and so on.
    pub fn of(result: &SeriesResult, others: &Borrowed, prefix: &str) -> Self {
        let mut all = Self::default();
        for (chosen, number) in result.series.settings.figures.iter().zip(1..) {
            match figure(result, others, chosen, format!("{prefix}-{number}")) {
                Ok(figure) => all.figures.push(figure),
                Err(error) => all.failures.push(
                    error
                        .at(format!("figure {number}"))
                        .in_file(&result.series.folder.join(settings::FILE_NAME)),
                ),
            }
        }
        all
    }

    pub fn is_simulated(&self) -> bool {
        self.figures.iter().any(|figure| figure.simulated)
    }

    /// Each stands alone, so that it keeps its own scales.
    pub fn blocks(&self) -> Vec<Block> {
        let shown = |figure: &Figure| {
            [
                lead("The chosen curves are compared in"),
                Block::Figures(vec![figure.clone()]),
            ]
        };
        let failures = self
            .failures
            .iter()
            .map(|error| Block::Notice(Tone::Failure, error.by_file_name().to_string().into()));
        self.figures
            .iter()
            .flat_map(shown)
            .chain(failures)
            .collect()
    }
}

fn figure(
    result: &SeriesResult,
    others: &Borrowed,
    chosen: &ChosenFigure,
    name: String,
) -> Result<Figure> {
    let kind = chosen.quantity();
    let quantity = if chosen.shows_energy {
        "Energy"
    } else {
        "Force"
    };
    let (mut lines, mut simulated) = (Vec::new(), false);
    for (place, name) in chosen.curves.iter().enumerate() {
        let (series, wanted) = match name
            .split_once('/')
            .and_then(|(other, wanted)| Some((others.get(other)?, wanted)))
        {
            Some((other, wanted)) => (other.as_ref().map_err(Clone::clone)?, wanted),
            None => (result, name.as_str()),
        };
        simulated |= series.is_simulated();
        lines.push(line(
            series,
            wanted,
            kind,
            chosen.labels.get(place).unwrap_or(name),
            place,
        )?);
    }
    let caption = chosen.caption.clone().unwrap_or_else(|| {
        format!(
            "{quantity} against deflection: {}",
            in_words(&chosen.curves)
        )
    });
    let limited = |axis: Axis, limits| Axis { limits, ..axis };
    let mut figure = Figure::new(
        name,
        caption,
        limited(axis("Deflection", Kind::Length), chosen.x),
        limited(axis(quantity, kind), chosen.y),
        lines,
    );
    let [x, y] = [(chosen.x, 0), (chosen.y, 1)]
        .map(|(limits, coordinate)| limits.unwrap_or([0.0, figure.extent(coordinate)[1]]));
    for reference in &chosen.lines {
        let (points, kind) = match reference.is_upright {
            true => (y.map(|y| [reference.at, y]), Kind::Length),
            false => (x.map(|x| [x, reference.at]), kind),
        };
        let label = reference
            .label
            .as_ref()
            .map_or(Phrase::default(), |label| phrase![label, ", "]);
        figure.lines.push(Line::curve(
            phrase![label, Scale::of(kind).brief(reference.at)],
            points.into(),
            Ink::Reference,
        ));
    }
    let limits = [chosen.x, chosen.y].map(|limits| limits.unwrap_or([f64::MIN, f64::MAX]));
    let clipped = |line: &Line| {
        Vec::from_iter(inside(&line.points, limits).into_iter().map(|points| Line {
            points,
            ..line.clone()
        }))
    };
    Ok(Figure {
        lines: figure.lines.iter().flat_map(clipped).collect(),
        simulated,
        ..figure
    })
}

/// A label never hides that a test is doubtful, or that only its averages are known.
fn line(series: &SeriesResult, name: &str, kind: Kind, label: &str, place: usize) -> Result<Line> {
    let no_curve = || {
        Error::new(
            format!("{} has no curve", quoted(name)),
            "Name a test with results, or a group of recorded tests",
        )
    };
    if let Some(test) = series.tests.iter().find(|test| test.plan.id == name) {
        let doubt = if test.held_back().is_some() {
            " (doubtful)"
        } else {
            ""
        };
        let average = if kind == Kind::Force && test.curves.is_none() {
            " (average)"
        } else {
            ""
        };
        return curves::line(test, kind, phrase![label, doubt, average], place, BINS)
            .ok_or_else(no_curve);
    }
    let Some(group) = series.groups.iter().find(|group| group.group == name) else {
        let names = series
            .tests
            .iter()
            .map(|test| test.plan.id.as_str())
            .chain(series.groups.iter().map(|group| group.group.as_str()));
        let remedy = if series.tests.is_empty() {
            "Check its name".into()
        } else {
            suggest::choose_from(name, names)
        };
        return Err(Error::new(
            format!(
                "the series {} has no test or group {}",
                quoted(&series.series.name),
                quoted(name)
            ),
            remedy,
        ));
    };
    let curve = group.curve.as_ref().ok_or_else(no_curve)?;
    let points = thin::curve(
        &curve.deflection,
        if kind == Kind::Force {
            &curve.force
        } else {
            &curve.energy
        },
        BINS,
    );
    Ok(Line::curve(
        format!("{label} (mean of {})", group.tests.len()),
        points,
        Ink::Series(place),
    ))
}

/// The pieces of a curve that lie within the limits of x and y (Liang and Barsky 1984).
fn inside(points: &Points, limits: [[f64; 2]; 2]) -> Vec<Points> {
    if points.len() == 1 {
        return vec![points.clone()];
    }
    let mut pieces: Vec<Points> = Vec::new();
    let mut goes_on = false;
    for pair in points.windows(2) {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (coordinate, ends) in limits.into_iter().enumerate() {
            let [first, second] = ends.map(|end| {
                (end - pair[0][coordinate]) / (pair[1][coordinate] - pair[0][coordinate])
            });
            if !first.is_nan() && !second.is_nan() {
                (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
            }
        }
        let at = |share: f64| {
            [0, 1].map(|coordinate| {
                pair[0][coordinate] + share * (pair[1][coordinate] - pair[0][coordinate])
            })
        };
        match pieces.last_mut() {
            _ if enters > leaves => {}
            Some(piece) if goes_on => piece.push(at(leaves)),
            _ => pieces.push(vec![at(enters), at(leaves)]),
        }
        goes_on = enters <= leaves && leaves == 1.0;
    }
    pieces
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_curve_is_cut_where_it_leaves_the_limits() {
        let pieces = super::inside(
            &vec![[0.0, 0.0], [1.0, 4.0], [2.0, 0.0], [4.0, 0.0]],
            [[0.0, 3.0], [0.0, 2.0]],
        );
        assert_eq!(
            pieces,
            [
                vec![[0.0, 0.0], [0.5, 2.0]],
                vec![[1.5, 2.0], [2.0, 0.0], [3.0, 0.0]]
            ]
        );
    }
}
