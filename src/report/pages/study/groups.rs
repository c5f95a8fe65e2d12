//! Dimensionless groups: their formulas, each test's values, and the first against the second.

use super::{left_out, response_name, settings};
use crate::report::{Axis, Block, Figure, Head, Ink, Line, Phrase, Scale, Shape, Table, phrase};
use crate::study::Pool;
use crate::study::pi::{Groups, PiGroup};
use crate::text::number::significant;

const MOST_CURVES: usize = 12;

fn symbol(group: &PiGroup) -> String {
    group.name.replace("pi", "π")
}

fn formula(pool: &Pool, group: &PiGroup) -> Phrase {
    let side = |sign: i64| {
        let factor = |(variable, power): &(crate::study::Response, num_rational::Rational64)| {
            let exponent = match (power * sign).to_string().as_str() {
                "1" => String::new(),
                "2" => "²".into(),
                "3" => "³".into(),
                other => format!("^({other})"),
            };
            phrase![response_name(pool, *variable), exponent]
        };
        group
            .exponents
            .iter()
            .filter(|(_, power)| power.numer().signum() == sign)
            .map(factor)
            .collect::<Vec<_>>()
    };
    let below = match side(-1) {
        below if below.is_empty() => Phrase::default(),
        below if below.len() == 1 => phrase![" / ", below[0].clone()],
        below => phrase![" / (", Phrase::join(below, " × "), ")"],
    };
    phrase![symbol(group), " = ", Phrase::join(side(1), " × "), below]
}

pub fn blocks(pool: &Pool, groups: &Groups) -> Vec<Block> {
    let pure = Scale::fixed("", 1.0, 3);
    let mut table = Table::new(
        "",
        std::iter::once(Head::text("Test"))
            .chain(
                groups
                    .groups
                    .iter()
                    .map(|group| Head::number(symbol(group))),
            )
            .collect(),
    );
    let is_usual = |column: usize| {
        groups
            .tests
            .iter()
            .all(|(_, values)| (0.01..1e5).contains(&values[column].abs()))
    };
    let usual: Vec<bool> = (0..groups.groups.len()).map(is_usual).collect();
    for (index, values) in &groups.tests {
        let cells = values.iter().zip(&usual).map(|(value, usual)| {
            if *usual {
                pure.number(*value)
            } else {
                pure.brief_number(*value)
            }
        });
        table.push(std::iter::once(Phrase::from(&pool.specimens[*index].id)).chain(cells));
    }
    let mut blocks = vec![
        Block::List(
            groups
                .groups
                .iter()
                .map(|group| formula(pool, group))
                .collect(),
        ),
        Block::Figures(figures(pool, groups)),
        Block::Table(table),
    ];
    blocks.extend(left_out(&groups.left_out));
    blocks
}

/// A figure for each category, such as soil, since the groups do not account for it.
fn figures(pool: &Pool, groups: &Groups) -> Vec<Figure> {
    let [first, second, rest @ ..] = &groups.groups[..] else {
        return Vec::new();
    };
    let categories: Vec<usize> = pool
        .factors
        .iter()
        .copied()
        .filter(|index| pool.parameters[*index].unit.is_none() && pool.varies(*index))
        .collect();
    let mut families: Vec<(Phrase, Vec<&[f64]>)> = Vec::new();
    for (index, values) in &groups.tests {
        let held = settings(pool, &categories, &pool.specimens[*index].values);
        match families.iter_mut().find(|(known, _)| *known == held) {
            Some((_, tests)) => tests.push(values),
            None => families.push((held, vec![values])),
        }
    }
    let third = |values: &[f64]| {
        values
            .get(2)
            .map_or(String::new(), |value| significant(*value, 3))
    };
    let figure = |((held, mut tests), number): ((Phrase, Vec<&[f64]>), usize)| {
        tests.sort_by(|a, b| {
            a.get(2)
                .map(|_| third(a).parse().unwrap_or(0.0))
                .partial_cmp(&b.get(2).map(|_| third(b).parse().unwrap_or(0.0)))
                .unwrap_or(std::cmp::Ordering::Equal)
                .then(a[1].total_cmp(&b[1]))
        });
        let points = |tests: &[&[f64]]| tests.iter().map(|values| [values[1], values[0]]).collect();
        let curves: Vec<&[&[f64]]> = tests.chunk_by(|a, b| third(a) == third(b)).collect();
        let lines = match rest.first() {
            Some(by) if curves.len() <= MOST_CURVES => curves
                .iter()
                .enumerate()
                .map(|(index, tests)| {
                    Line::curve(
                        format!("{} = {}", symbol(by), third(tests[0])),
                        points(tests),
                        Ink::Series(index),
                    )
                    .shaped(Shape::JoinedDots)
                })
                .collect(),
            _ => vec![Line::curve("", points(&tests), Ink::Series(0)).shaped(Shape::Dots)],
        };
        let axis = |group: &PiGroup| Axis::new(symbol(group), Scale::fixed("", 1.0, 3));
        let caption = phrase![
            format!("{} against {}", symbol(first), symbol(second)),
            if held.is_empty() { "" } else { ": " },
            held
        ];
        Figure::new(
            format!("pi-{number}"),
            caption,
            axis(second).fitted(),
            axis(first),
            lines,
        )
    };
    families.into_iter().take(4).zip(1..).map(figure).collect()
}
