//! Dimensionless groups: their formulas, each test's values, and the first against the second.

use super::{left_out, settings, symbols};
use crate::report::pages::lead;
use crate::report::{
    Axis, Block, Equation, Figure, Head, Ink, Line, Math, Phrase, Scale, Shape, Table, phrase,
};
use crate::study::pi::{Groups, PiGroup};
use crate::study::{Pool, Response};
use crate::text::number::significant;

const MOST_CURVES: usize = 12;

fn symbol(group: &PiGroup) -> String {
    let lowered = |letter: char| {
        letter
            .to_digit(10)
            .and_then(|digit| char::from_u32('₀' as u32 + digit))
            .unwrap_or(letter)
    };
    group.name.replace("pi", "π").chars().map(lowered).collect()
}

fn formula(pool: &Pool, group: &PiGroup) -> Equation {
    let side = |sign: i64| {
        let factor = |(variable, power): &(Response, num_rational::Rational64)| {
            let symbol = symbols::of_response(pool, *variable);
            match (power * sign).to_string().as_str() {
                "1" => symbol,
                exponent => symbol.raised_to(exponent),
            }
        };
        let exponents = group
            .exponents
            .iter()
            .filter(|(_, power)| power.numer().signum() == sign);
        exponents.map(factor).collect::<Vec<_>>()
    };
    let above = Math::product(side(1));
    let whole = match side(-1) {
        below if below.is_empty() => above,
        below => above.over(Math::product(below)),
    };
    Equation::new(
        Math::Symbol("π".into(), group.name.replace("pi", "")),
        whole,
    )
}

fn legend(pool: &Pool, groups: &Groups) -> Option<Phrase> {
    let mut variables = Vec::new();
    for (variable, _) in groups.groups.iter().flat_map(|group| &group.exponents) {
        if !variables.contains(variable) {
            variables.push(*variable);
        }
    }
    symbols::legend(
        variables
            .into_iter()
            .filter_map(|variable| symbols::meaning(pool, variable)),
    )
}

pub fn blocks(pool: &Pool, groups: &Groups) -> Vec<Block> {
    let pure = Scale::fixed("", 1.0, 3);
    let mut table = Table::new(
        "The dimensionless groups of each test",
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
        Block::Paragraph(
            "These ratios have no units, and so let posts of different sizes be compared:".into(),
        ),
        Block::Equations(
            groups
                .groups
                .iter()
                .map(|group| formula(pool, group))
                .collect(),
        ),
    ];
    blocks.extend(legend(pool, groups).map(Block::Paragraph));
    blocks.extend([
        lead("The first group is drawn against the second in"),
        Block::Figures(figures(pool, groups)),
        lead("The values of the groups are in"),
        Block::Table(table),
    ]);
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
        .filter(|index| pool.is_category(*index) && pool.varies(*index))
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
    // A value keeps its colour from one figure to the next.
    let mut thirds: Vec<String> = groups
        .tests
        .iter()
        .map(|(_, values)| third(values))
        .collect();
    thirds.sort();
    thirds.dedup();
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
                .map(|tests| {
                    Line::curve(
                        format!("{} = {}", symbol(by), third(tests[0])),
                        points(tests),
                        Ink::Series(thirds.partition_point(|boundary| *boundary < third(tests[0]))),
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
