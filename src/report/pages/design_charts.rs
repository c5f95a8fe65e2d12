//! The charts of a calculation sheet.

use super::axis;
use crate::design::measure::{LENGTH, PURE};
use crate::design::sheet::{Plot, RailStrength, Sheet};
use crate::report::{Axis, Figure, Ink, Line, Shape};
use crate::units::Kind;

pub fn of_check(sheet: &Sheet, plot: &Plot, number: usize) -> Figure {
    let (name, measure) = plot.along;
    let mut lines = vec![
        Line::curve("Capacity", plot.points.clone(), Ink::Series(0)).shaped(if measure == PURE {
            Shape::JoinedDots
        } else {
            Shape::Curve
        }),
    ];
    let demand = sheet
        .inputs
        .iter()
        .find(|input| input.key == "demand")
        .map(|input| input.amount.si);
    lines.extend(demand.map(|demand| {
        Line::curve(
            "Demand",
            [plot.points[0][0], plot.points[plot.points.len() - 1][0]]
                .map(|x| [x, demand])
                .to_vec(),
            Ink::Reference,
        )
    }));
    lines.push(
        Line::curve(
            if measure == PURE {
                "Governs"
            } else {
                "This check"
            },
            vec![plot.governing],
            Ink::Series(1),
        )
        .shaped(Shape::Dots),
    );
    Figure::new(
        format!("check-{number}"),
        format!("{}: capacity against {}", sheet.name, name.to_lowercase()),
        Axis::new(name, measure.scale()).fitted(),
        axis("Force", Kind::Force),
        lines,
    )
}

/// Hirsch's Figure 23: each rail's R·H/h against the height h of the load, with the demands.
/// `None` for fewer than two rails.
pub fn all_rails(sheets: &[Sheet]) -> Option<Figure> {
    // A wall with no demand beside rails that have one is a part of one of them.
    let any_is_judged = sheets
        .iter()
        .any(|sheet| sheet.rail.is_some_and(|rail| rail.demand.is_some()));
    let rails: Vec<(&str, RailStrength)> = sheets
        .iter()
        .filter_map(|sheet| Some((sheet.name.as_str(), sheet.rail?)))
        .filter(|(_, rail)| rail.demand.is_some() || !any_is_judged)
        .collect();
    if rails.len() < 2 {
        return None;
    }
    let heights = || {
        rails
            .iter()
            .flat_map(|(_, rail)| [Some(rail.height), rail.load_height])
            .flatten()
    };
    let low = 0.8 * heights().fold(f64::INFINITY, f64::min);
    let high = 1.2 * heights().fold(0.0, f64::max);
    let mut lines = Vec::new();
    for (index, (name, rail)) in rails.iter().enumerate() {
        let across = (0..=40).map(|step| low + (high - low) * f64::from(step) / 40.0);
        let points = across
            .map(|at| [at, rail.force * rail.height / at])
            .collect();
        lines.push(Line::curve(*name, points, Ink::Series(index)));
    }
    let mut at_heights = Vec::new();
    let mut levels = Vec::new();
    for (_, rail) in &rails {
        match (rail.demand, rail.load_height) {
            (Some(force), Some(height)) => at_heights.push([height, force]),
            (Some(force), None) if !levels.contains(&force) => levels.push(force),
            _ => {}
        }
    }
    for (index, force) in levels.into_iter().enumerate() {
        let label = if index == 0 {
            "Demand, at any height"
        } else {
            ""
        };
        lines.push(Line::curve(
            label,
            vec![[low, force], [high, force]],
            Ink::Reference,
        ));
    }
    if !at_heights.is_empty() {
        lines.push(Line::curve("Demand", at_heights, Ink::Series(rails.len())).shaped(Shape::Dots));
    }
    let figure = Figure::new(
        "all-rails",
        "Capacity of each rail against the height of the load, by equal moments about the deck",
        Axis::new("Load height", LENGTH.scale()).fitted(),
        axis("Force", Kind::Force),
        lines,
    );
    Some(figure.wide())
}
