//! The symbols by which equations know a pool's parameters and results.

use super::response_name;
use crate::report::{Math, Phrase, phrase};
use crate::series::Value;
use crate::study::fit::{Fit, TermKind};
use crate::study::{Pool, Response, pi};
use crate::text::number::significant;

/// A parameter with no usual symbol is x, with its name as the subscript.
pub fn of_parameter(pool: &Pool, index: usize) -> Math {
    let usual = [
        (pool.width(), "W"),
        (pool.embedment(), "E"),
        (pi::thickness(pool), "t"),
        (pi::post_mass(pool), "m"),
        (pool.find("mass"), "M"),
        (pool.find("speed"), "V"),
        (pool.find("post length"), "L"),
        (pool.load_height_column(), "e"),
    ];
    match usual.into_iter().find(|(column, _)| *column == Some(index)) {
        Some((_, symbol)) => Math::symbol(symbol),
        None if pool.is_category(index) => Math::Symbol("c".into(), pool.name(index).into()),
        None => Math::Symbol("x".into(), pool.name(index).into()),
    }
}

pub fn of_response(pool: &Pool, response: Response) -> Math {
    Math::symbol(match response {
        Response::AverageForce(_) => "F",
        Response::SustainedForce(_) => "P",
        Response::PeakForce => "Fpeak",
        Response::EnergyAt(_) => "U",
        Response::Energy => "Utotal",
        Response::MaxDeflection => "dmax",
        Response::Column(index) => return of_parameter(pool, index),
    })
}

/// Such as "W is the width". A symbol whose subscript is its name needs none.
pub fn meaning(pool: &Pool, variable: Response) -> Option<Phrase> {
    match of_response(pool, variable) {
        Math::Symbol(letter, subscript) if subscript.is_empty() => {
            Some(phrase![letter, " is the ", response_name(pool, variable)])
        }
        _ => None,
    }
}

/// The sentence that follows an equation.
pub fn legend(meanings: impl IntoIterator<Item = Phrase>) -> Option<Phrase> {
    let mut meanings: Vec<Phrase> = meanings.into_iter().collect();
    let last = meanings.pop()?;
    let joint = match meanings.len() {
        0 => "",
        1 => ", and ",
        _ => "; and ",
    };
    Some(phrase![
        "Here ",
        Phrase::join(meanings, "; "),
        joint,
        last,
        "."
    ])
}

/// A category's factor c for each of its values, from their logarithms against the first.
pub fn factors(pool: &Pool, fit: &Fit, estimates: &[f64], category: usize) -> Phrase {
    let level = |value: &Value| pool.parameters[category].in_words(value);
    let mut parts = Vec::new();
    for (term, estimate) in fit.terms.iter().zip(estimates) {
        if let TermKind::Level {
            parameter,
            value,
            baseline,
        } = &term.kind
            && *parameter == category
        {
            if parts.is_empty() {
                parts.push(phrase!["1 for ", level(baseline)]);
            }
            parts.push(phrase![
                significant(estimate.exp(), 4),
                " for ",
                level(value)
            ]);
        }
    }
    phrase![
        "the factor c of the ",
        pool.name(category),
        " is ",
        Phrase::join(parts, ", ")
    ]
}
