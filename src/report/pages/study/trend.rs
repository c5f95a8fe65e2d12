//! A fitted trend: its formula, its terms, its residuals, and how it ranks.

use super::{left_out, maybe, response_scale, response_title, trend_figures};
use crate::report::pages::station;
use crate::report::{
    Block, Factor, FactorValues, Head, Phrase, Predictor, Scale, Table, Tone, phrase,
};
use crate::series::Value;
use crate::signal::stats::median;
use crate::study::Pool;
use crate::study::candidates::Ranking;
use crate::study::fit::{Fit, TermKind};
use crate::text::count;
use crate::text::number::{fixed, significant};
use crate::units::System;

pub fn fit(pool: &Pool, fit: &Fit) -> Vec<Block> {
    let error = fit
        .loo_error
        .map_or("undefined".into(), |error| Scale::percent().quantity(error));
    let scores = phrase![
        format!(
            "Fitted to {} by least squares on logarithms. R² is ",
            count(fit.points.len(), "test")
        ),
        fit.r2.map_or("undefined".into(), |r2| fixed(r2, 4))
    ];
    let scores = phrase![
        scores,
        ". The leave-one-out error, which is how far the other tests miss each one on average, is ",
        error,
        "."
    ];
    let mut blocks = vec![
        Block::Paragraph(formula(pool, fit)),
        Block::Paragraph(scores),
        Block::Table(terms(pool, fit)),
    ];
    blocks.extend(square_law(pool, fit).map(|verdict| Block::Paragraph(verdict.into())));
    blocks.extend(
        fit.notes
            .iter()
            .map(|note| Block::Notice(Tone::Note, note.into())),
    );
    blocks.extend([
        Block::Figures(trend_figures::all(pool, fit)),
        Block::Predictor(predictor(pool, fit)),
        Block::Table(residuals(pool, fit)),
    ]);
    blocks.extend(left_out(&fit.left_out));
    blocks
}

/// The constant for values in one system's units.
fn constant(pool: &Pool, fit: &Fit, system: System) -> f64 {
    let of_units = |(term, estimate): (&crate::study::fit::Term, &f64)| match &term.kind {
        TermKind::Exponent(product) => {
            estimate
                * product
                    .iter()
                    .map(|(index, power)| power * pool.parameters[*index].shown(system).size.ln())
                    .sum::<f64>()
        }
        TermKind::Constant => *estimate,
        TermKind::Level { .. } => 0.0,
    };
    fit.terms
        .iter()
        .zip(&fit.solution.estimates)
        .map(of_units)
        .sum::<f64>()
        - response_scale(pool, fit.response).shown(system).size.ln()
}

fn formula(pool: &Pool, fit: &Fit) -> Phrase {
    let body = |system: System| {
        let bracket = |label: &str| {
            if label.is_empty() {
                String::new()
            } else {
                format!(" [{label}]")
            }
        };
        let mut text = format!(
            "{} = {}",
            bracket(&response_scale(pool, fit.response).shown(system).label),
            significant(constant(pool, fit, system).exp(), 4)
        );
        for (term, estimate) in fit.terms.iter().zip(&fit.solution.estimates) {
            text += &match &term.kind {
                TermKind::Constant => continue,
                TermKind::Exponent(product) => format!(
                    " × ({}{})^{}",
                    term.name,
                    bracket(&pool.parameters[product[0].0].shown(system).label),
                    fixed(*estimate, 4)
                ),
                TermKind::Level {
                    parameter, level, ..
                } => {
                    format!(
                        " × ({} if {} is {level})",
                        significant(estimate.exp(), 4),
                        pool.name(*parameter)
                    )
                }
            };
        }
        text
    };
    phrase![response_title(pool, fit.response), Phrase::dual(body)]
}

fn terms(pool: &Pool, fit: &Fit) -> Table {
    let mut heads = vec![
        Head::text("Term"),
        Head::number("Estimate"),
        Head::number("Standard error"),
    ];
    heads.extend(["from", "to"].map(|end| Head::number(end).under("95 % interval")));
    let mut table = Table::new("", heads);
    for (index, term) in fit.terms.iter().enumerate() {
        let [low, high] = fit.interval(index);
        let name = match &term.kind {
            TermKind::Constant => "constant, for SI base units".into(),
            TermKind::Exponent(_) => format!("exponent of {}", term.name),
            TermKind::Level {
                parameter,
                level,
                baseline,
            } => {
                format!("{}: ln({level} / {baseline})", pool.name(*parameter))
            }
        };
        table.push(
            std::iter::once(name.into()).chain(
                [
                    fit.solution.estimates[index],
                    fit.solution.std_error(index),
                    low,
                    high,
                ]
                .map(|value| Phrase::number(value, 4)),
            ),
        );
    }
    table
}

pub fn square_law(pool: &Pool, fit: &Fit) -> Option<String> {
    let law = fit.square_law(pool)?;
    let p_value = if law.p_value < 0.001 {
        "p < 0.001".into()
    } else {
        format!("p = {}", fixed(law.p_value, 3))
    };
    let verdict = if law.rejected {
        "reject"
    } else {
        "do not reject"
    };
    let [low, high] = law.interval.map(|end| fixed(end, 2));
    Some(format!(
        "The data {verdict} the square law's exponent of 2: the embedment exponent is {} (95 % interval {low} to {high}; {p_value}).",
        fixed(law.exponent, 2)
    ))
}

fn residuals(pool: &Pool, fit: &Fit) -> Table {
    let scale = response_scale(pool, fit.response);
    let percent = Scale::percent();
    let heads = vec![
        Head::text("Test"),
        Head::measured("Measured", &scale),
        Head::measured("Fitted", &scale),
        Head::measured("Residual", &percent),
        Head::number("Leverage"),
        Head::measured("Predicted", &scale).under("From the other tests"),
        Head::measured("Error", &percent).under("From the other tests"),
    ];
    let mut table = Table::new("Each test against the trend", heads);
    for point in &fit.points {
        let predicted = point.left_out_prediction;
        let fitted = [
            scale.number(point.measured),
            scale.number(point.fitted),
            percent.number(point.measured / point.fitted - 1.0),
            Phrase::number(point.leverage, 2),
        ];
        let left_out = [
            scale.maybe(predicted),
            percent.maybe(predicted.map(|predicted| predicted / point.measured - 1.0)),
        ];
        table.push(
            std::iter::once(Phrase::from(&pool.specimens[point.specimen].id))
                .chain(fitted)
                .chain(left_out),
        );
    }
    table
}

pub fn by_station(fits: &[Fit]) -> Option<Block> {
    if fits.len() < 2 {
        return None;
    }
    let names: Vec<&String> = fits.iter().max_by_key(|fit| fit.terms.len())?.terms[1..]
        .iter()
        .map(|term| &term.name)
        .collect();
    let mut heads = vec![Head::text("Station"), Head::number("Tests")];
    heads.extend(
        names
            .iter()
            .map(|name| Head::number(name).under("Estimate ± standard error")),
    );
    heads.extend([
        Head::number("R²"),
        Head::measured("Leave-one-out error", &Scale::percent()),
    ]);
    let mut table = Table::new("The same law at each station", heads);
    for fit in fits {
        let estimate = |name: &&String| {
            let term = fit.terms.iter().position(|term| term.name == **name);
            term.map_or("–".into(), |term| {
                format!(
                    "{}\u{a0}±\u{a0}{}",
                    fixed(fit.solution.estimates[term], 2),
                    fixed(fit.solution.std_error(term), 2)
                )
                .into()
            })
        };
        let opening = [
            fit.response.station().map_or(Phrase::default(), station),
            Phrase::number(fit.points.len() as f64, 0),
        ];
        table.push(
            opening
                .into_iter()
                .chain(names.iter().map(estimate))
                .chain([maybe(fit.r2, 3), Scale::percent().maybe(fit.loo_error)]),
        );
    }
    Some(Block::Table(table))
}

pub fn ranking(ranking: &Ranking) -> Vec<Block> {
    let heads = vec![
        Head::text("Model"),
        Head::number("Terms"),
        Head::number("R²"),
        Head::measured("Leave-one-out error", &Scale::percent()),
    ];
    let tests = ranking.fits.first().map_or(0, |fit| fit.points.len());
    let mut table = Table::new(
        format!(
            "Candidate models, best first, on the same {}",
            count(tests, "test")
        ),
        heads,
    );
    for fit in &ranking.fits {
        let error = fit
            .loo_error
            .map_or("undefined".into(), |error| Scale::percent().number(error));
        table.push([
            Phrase::from(&fit.model.name),
            Phrase::number(fit.terms.len() as f64, 0),
            maybe(fit.r2, 3),
            error,
        ]);
    }
    let mut blocks = vec![Block::Table(table)];
    if ranking.fits.iter().any(|fit| fit.loo_error.is_none()) {
        blocks.push(Block::Paragraph(
            "An error is undefined where one test alone decides a term, so that the others cannot predict it.".into(),
        ));
    }
    blocks.extend(left_out(
        ranking
            .left_out
            .iter()
            .filter(|out| !ranking.power_law.left_out.contains(out)),
    ));
    blocks.extend(ranking.unranked.iter().take(6).map(|(model, reason)| {
        Block::Paragraph(format!("Not ranked: {model}, since {reason}.").into())
    }));
    blocks
}

fn predictor(pool: &Pool, fit: &Fit) -> Predictor {
    let factor = |index: usize| {
        let parameter = &pool.parameters[index];
        let tested: Vec<&Value> = fit
            .tested(pool)
            .into_iter()
            .filter_map(|values| values[index].as_ref())
            .collect();
        let values = if parameter.unit.is_some() {
            let numbers: Vec<f64> = tested.iter().filter_map(|value| value.number()).collect();
            FactorValues::Quantity {
                scale: Scale::of_parameter(parameter),
                start: median(&numbers),
            }
        } else {
            let mut levels = parameter.levels.clone();
            levels.retain(|level| tested.iter().any(|value| value.text() == Some(level)));
            FactorValues::Category { levels }
        };
        Factor {
            name: parameter.name.clone(),
            values,
        }
    };
    Predictor {
        response: response_title(pool, fit.response),
        scale: response_scale(pool, fit.response),
        factors: fit.model.parameters().into_iter().map(factor).collect(),
        estimates: fit.solution.estimates.clone(),
        inverse: fit.solution.inverse.clone(),
        t_sigma: fit.solution.t95 * fit.solution.sigma,
        regions: fit.tested_regions(pool),
        most_leverage: fit.most_leverage(),
    }
}
