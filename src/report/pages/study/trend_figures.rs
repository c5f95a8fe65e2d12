//! A trend as pictures: the response against embedment with the fitted band, and predicted against measured.

use super::{response_scale, response_title, settings};
use crate::report::pages::capitalized;
use crate::report::{Axis, Figure, Ink, Line, Shape, phrase};
use crate::series::Value;
use crate::signal::stats::{largest, smallest};
use crate::study::Pool;
use crate::study::fit::{Fit, FittedTest};

const MOST_FIGURES: usize = 4;
const MOST_CURVES: usize = 6;
const STEPS: usize = 30;

/// Points that agree in some parameters, in the order of those parameters' values.
fn families<'a>(
    pool: &Pool,
    points: &[&'a FittedTest],
    parameters: &[usize],
) -> Vec<Vec<&'a FittedTest>> {
    let values = |point: &FittedTest| &pool.specimens[point.specimen].values;
    let ranks = |point: &FittedTest| {
        parameters
            .iter()
            .map(|index| {
                values(point)[*index]
                    .as_ref()
                    .map_or(0.0, |value| pool.rank(*index, value))
            })
            .collect::<Vec<_>>()
    };
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| {
        ranks(a)
            .partial_cmp(&ranks(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    let agree = |a: &&FittedTest, b: &&FittedTest| {
        parameters.iter().all(|index| {
            pool.same(
                *index,
                values(a)[*index].as_ref(),
                values(b)[*index].as_ref(),
            )
        })
    };
    sorted.chunk_by(agree).map(<[_]>::to_vec).collect()
}

pub fn all(pool: &Pool, fit: &Fit) -> Vec<Figure> {
    let (numeric, categories): (Vec<usize>, Vec<usize>) = fit
        .model
        .parameters()
        .into_iter()
        .partition(|index| !pool.is_category(*index));
    let by_category = families(pool, &fit.points.iter().collect::<Vec<_>>(), &categories);
    let along = pool
        .embedment()
        .filter(|index| numeric.contains(index))
        .or(numeric.first().copied());
    let others: Vec<usize> = numeric
        .iter()
        .copied()
        .filter(|index| Some(*index) != along)
        .collect();
    let trend = |(points, number): (&Vec<&FittedTest>, usize)| {
        let held = settings(
            pool,
            &categories,
            &pool.specimens[points[0].specimen].values,
        );
        let caption = phrase![
            response_title(pool, fit.response),
            " against ",
            pool.name(along?),
            if held.is_empty() { "" } else { ": " },
            held
        ];
        let x = Axis::new(
            capitalized(pool.name(along?)),
            pool.parameters[along?].scale(),
        )
        .fitted();
        let y = Axis::new(
            capitalized(&fit.response.name(pool)),
            response_scale(pool, fit.response),
        );
        Some(Figure::new(
            format!("trend-{number}"),
            caption,
            x,
            y,
            trend_lines(pool, fit, points, along?, &others),
        ))
    };
    let mut figures: Vec<Figure> = by_category
        .iter()
        .filter(|points| points.len() > 1)
        .take(MOST_FIGURES)
        .zip(1..)
        .filter_map(trend)
        .collect();
    figures.push(predicted_against_measured(
        pool,
        fit,
        &by_category,
        &categories,
    ));
    figures
}

fn trend_lines(
    pool: &Pool,
    fit: &Fit,
    points: &[&FittedTest],
    along: usize,
    others: &[usize],
) -> Vec<Line> {
    let values = |point: &FittedTest| &pool.specimens[point.specimen].values;
    let x = |point: &FittedTest| {
        values(point)[along]
            .as_ref()
            .and_then(Value::number)
            .unwrap_or(f64::NAN)
    };
    let places: Vec<f64> = points.iter().map(|point| x(point)).collect();
    let curve = |point: &FittedTest, which: usize| {
        let mut post = values(point).clone();
        let at = |step: usize| {
            let place = smallest(&places)
                + (largest(&places) - smallest(&places)) * step as f64 / STEPS as f64;
            post[along] = Some(Value::Number(place));
            [place, fit.band(&post)[which]]
        };
        (0..=STEPS).map(at).collect::<Vec<_>>()
    };
    let dots = |points: &[&FittedTest]| {
        points
            .iter()
            .map(|point| [x(point), point.measured])
            .collect::<Vec<_>>()
    };
    // A width keeps its colour from one figure to the next.
    let everywhere = families(pool, &fit.points.iter().collect::<Vec<_>>(), others);
    let ink = |point: &FittedTest| {
        Ink::Series(
            everywhere
                .iter()
                .position(|family| family.iter().any(|other| other.specimen == point.specimen))
                .unwrap_or(0),
        )
    };
    let families = families(pool, points, others);
    let label = |point: &FittedTest| {
        if others.is_empty() {
            "Tests".into()
        } else {
            settings(pool, others, values(point))
        }
    };
    // The band is drawn for the middle family alone, since several would hide one another.
    let middle = (families.len() - 1) / 2;
    let is_crowded = families.len() > MOST_CURVES;
    let typical = families[middle][0];
    let band_label = if others.is_empty() {
        "95 % prediction interval".into()
    } else {
        phrase!["95 % interval for ", label(typical)]
    };
    let mut lines = vec![Line::band(
        band_label,
        curve(typical, 1),
        curve(typical, 2),
        if is_crowded {
            Ink::Series(0)
        } else {
            ink(typical)
        },
    )];
    if is_crowded {
        lines.extend([
            Line::curve("", curve(typical, 0), Ink::Series(0)),
            Line::curve("Tests", dots(points), Ink::Series(0)).shaped(Shape::Dots),
        ]);
        return lines;
    }
    for family in &families {
        lines.push(Line::curve("", curve(family[0], 0), ink(family[0])).shaped(Shape::Guide));
        lines.push(Line::curve(label(family[0]), dots(family), ink(family[0])).shaped(Shape::Dots));
    }
    lines
}

fn predicted_against_measured(
    pool: &Pool,
    fit: &Fit,
    by_category: &[Vec<&FittedTest>],
    categories: &[usize],
) -> Figure {
    let predicted = |point: &FittedTest| match point.left_out_prediction {
        Some(predicted) if fit.loo_error.is_some() => predicted,
        _ => point.fitted,
    };
    let top = largest(
        &fit.points
            .iter()
            .map(|point| point.measured.max(predicted(point)))
            .collect::<Vec<_>>(),
    );
    let mut lines = vec![Line::curve(
        "Equal",
        vec![[0.0, 0.0], [top, top]],
        Ink::Reference,
    )];
    for (index, points) in by_category.iter().enumerate() {
        let label = if categories.is_empty() {
            "Tests".into()
        } else {
            settings(pool, categories, &pool.specimens[points[0].specimen].values)
        };
        lines.push(
            Line::curve(
                label,
                points
                    .iter()
                    .map(|point| [point.measured, predicted(point)])
                    .collect(),
                Ink::Series(index),
            )
            .shaped(Shape::Dots),
        );
    }
    let (caption, name) = if fit.loo_error.is_some() {
        (
            "Predicted by the power law from the other tests, against measured",
            "Predicted",
        )
    } else {
        ("Fitted by the power law, against measured", "Fitted")
    };
    let axis = |name| Axis::new(name, response_scale(pool, fit.response));
    Figure::new("predicted", caption, axis("Measured"), axis(name), lines)
}
