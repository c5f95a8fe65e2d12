//! A fitted trend: its formula, its terms, its residuals, and how it ranks.

use super::{
    left_out, maybe, response_name, response_scale, response_title, symbols, trend_figures,
};
use crate::report::pages::{lead, station};
use crate::report::{
    Block, Doubts, Equation, Factor, FactorValues, Head, Math, Phrase, Predictor, PredictorLaw,
    Scale, Table, Tone, phrase,
};
use crate::series::Value;
use crate::signal::stats::median;
use crate::study::candidates::Ranking;
use crate::study::fit::{Fit, SquareLaw, Term, TermKind, levels};
use crate::study::yielding::{REACHES, YieldScreen};
use crate::study::{Pool, Response};
use crate::text::count;
use crate::text::number::{fixed, significant};
use crate::units::System;

pub fn fit(pool: &Pool, fit: &Fit) -> Vec<Block> {
    let mut blocks = law(pool, fit);
    blocks.extend(
        fit.notes
            .iter()
            .map(|note| Block::Notice(Tone::Note, note.into())),
    );
    blocks.extend([
        Block::Predictor(predictor(pool, fit).into()),
        lead("How far it misses each test is in"),
        Block::Table(residuals(pool, fit)),
    ]);
    blocks.extend(left_out(&fit.left_out));
    blocks
}

/// Its formula, its terms and its figures.
pub fn law(pool: &Pool, fit: &Fit) -> Vec<Block> {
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
    let mut blocks = formula(pool, fit);
    blocks.extend(
        super::findings::confounded(pool)
            .into_iter()
            .map(|text| Block::Notice(Tone::Note, text)),
    );
    blocks.extend([
        Block::Paragraph(scores),
        lead("The fitted terms are in"),
        Block::Table(terms(pool, fit)),
    ]);
    blocks.extend(square_law(pool, fit).map(Block::Paragraph));
    blocks.extend([
        lead("The trend is drawn with the tests in"),
        Block::Figures(trend_figures::all(pool, fit)),
    ]);
    blocks
}

/// The constant for values in one system's units.
fn constant(pool: &Pool, fit: &Fit, system: System) -> f64 {
    let of_units = |(term, estimate): (&Term, &f64)| match &term.kind {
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

fn formula(pool: &Pool, fit: &Fit) -> Vec<Block> {
    let scale = response_scale(pool, fit.response);
    let constant = |system: System| {
        let value = significant(constant(pool, fit, system).exp(), 4);
        format!("{value}\u{a0}{}", scale.shown(system).label)
            .trim_end()
            .to_string()
    };
    let mut factors = vec![Math::Amount(Phrase::dual(constant))];
    let mut meanings = Vec::from_iter(symbols::meaning(pool, fit.response));
    for index in fit.model.parameters() {
        let symbol = symbols::of_parameter(pool, index);
        let Some(term) = fit.exponent_of(index) else {
            factors.push(symbol);
            meanings.push(symbols::factors(pool, fit, &fit.solution.estimates, index));
            continue;
        };
        let unit = Scale::of_parameter(&pool.parameters[index]).unit();
        let base = if unit.is_empty() {
            symbol
        } else {
            symbol.over(Math::Words(unit)).in_brackets()
        };
        factors.push(base.raised_to(fixed(fit.solution.estimates[term], 4)));
        meanings.extend(symbols::meaning(pool, Response::Column(index)));
    }
    let equation = Equation::new(
        symbols::of_response(pool, fit.response),
        Math::product(factors),
    );
    let opening = phrase![
        "The ",
        response_name(pool, fit.response),
        " follows this power law:"
    ];
    let mut blocks = vec![Block::Paragraph(opening), Block::Equations(vec![equation])];
    blocks.extend(symbols::legend(meanings).map(Block::Paragraph));
    blocks
}

pub(super) fn estimate_heads() -> Vec<Head> {
    let mut heads = vec![
        Head::text("Term"),
        Head::number("Estimate"),
        Head::number("Standard error"),
    ];
    heads.extend(["from", "to"].map(|end| Head::number(end).under("95 % interval")));
    heads
}

pub(super) fn term_name(pool: &Pool, term: &Term) -> String {
    match &term.kind {
        TermKind::Constant => "ln(constant), in SI base units".into(),
        TermKind::Exponent(_) => format!("exponent of {}", term.name),
        TermKind::Level {
            parameter,
            level,
            baseline,
            ..
        } => {
            format!("{}: ln({level} / {baseline})", pool.name(*parameter))
        }
    }
}

fn terms(pool: &Pool, fit: &Fit) -> Table {
    let mut table = Table::new(
        phrase![
            "Terms of the power law for the ",
            response_name(pool, fit.response)
        ],
        estimate_heads(),
    );
    for (index, term) in fit.terms.iter().enumerate() {
        let [low, high] = fit.interval(index);
        let name = term_name(pool, term);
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

pub fn square_law(pool: &Pool, fit: &Fit) -> Option<Phrase> {
    let meaning = match fit.response {
        Response::AverageForce(_) => ", which includes the post's inertia",
        Response::SustainedForce(_) => ", which is the soil's alone",
        _ => "",
    };
    let subject = phrase!["the ", response_name(pool, fit.response), meaning];
    Some(square_law_verdict(subject, &fit.square_law(pool)?))
}

pub(super) fn square_law_verdict(subject: Phrase, law: &SquareLaw) -> Phrase {
    let p_value = if law.p_value < 0.001 {
        "p < 0.001".into()
    } else {
        format!("p = {}", fixed(law.p_value, 3))
    };
    let interval = super::interval(law.interval[0], law.interval[1], 2);
    let verdict = if law.rejected {
        "reject"
    } else {
        "do not reject"
    };
    phrase![
        "For ",
        subject,
        format!(
            ", the data {verdict} the square law: the embedment exponent is {} ({interval}; {p_value}).",
            fixed(law.exponent, 2)
        )
    ]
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
    let mut table = Table::new("Each test against the power law", heads);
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

pub fn by_station(fits: &[Fit]) -> Option<[Block; 3]> {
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
            .map(|name| Head::number(name.replace('=', ": ")).under("Estimate ± standard error")),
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
    Some([
        Block::Heading("At each station".into()),
        lead("The same form, fitted at each station, gives"),
        Block::Table(table),
    ])
}

pub fn ranking(ranking: &Ranking) -> Vec<Block> {
    let heads = vec![
        Head::text("Model"),
        Head::number("Terms"),
        Head::number("R²"),
        Head::measured("Leave-one-out error", &Scale::percent()),
    ];
    let tests = ranking
        .ranked
        .iter()
        .map(|candidate| candidate.tests)
        .max()
        .unwrap_or(0);
    let mut table = Table::new(
        format!(
            "Candidate models, best first, on the same {}",
            count(tests, "test")
        ),
        heads,
    );
    for fit in &ranking.ranked {
        let fewer = if fit.tests < tests {
            format!(" (on {} of them)", fit.tests)
        } else {
            String::new()
        };
        let error = fit
            .loo_error
            .map_or("undefined".into(), |error| Scale::percent().number(error));
        table.push([
            phrase![&fit.model, fewer],
            Phrase::number(fit.terms as f64, 0),
            maybe(fit.r2, 3),
            error,
        ]);
    }
    let mut blocks = Vec::new();
    if !ranking.ranked.is_empty() {
        blocks.extend([
            lead("The forms that were tried are ranked in"),
            Block::Table(table),
        ]);
    }
    if !ranking.unjudged.is_empty() {
        blocks.push(Block::Paragraph(format!("The errors leave out {}, each of which alone decides a term, so that the others cannot predict it.", ranking.unjudged.join(", ")).into()));
    } else if ranking.ranked.iter().any(|fit| fit.loo_error.is_none()) {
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
    for alike in ranking.unranked.chunk_by(|a, b| a.1 == b.1).take(6) {
        let models: Vec<&str> = alike.iter().map(|(model, _)| model.as_str()).collect();
        let text = format!(
            "Not ranked: {}. The reason is that {}.",
            models.join("; "),
            alike[0].1
        );
        blocks.push(Block::Paragraph(text.into()));
    }
    blocks
}

fn predictor(pool: &Pool, fit: &Fit) -> Predictor {
    let law = PredictorLaw::Power {
        estimates: fit.solution.estimates.clone(),
        t_sigma: fit.solution.t95 * fit.solution.sigma,
    };
    form(
        pool,
        fit,
        &fit.model.parameters(),
        &YieldScreen::of_power_law(pool, fit),
        law,
    )
}

/// A form with a field for each of `parameters`, of which those of the fit come first.
pub(super) fn form(
    pool: &Pool,
    fit: &Fit,
    parameters: &[usize],
    screen: &YieldScreen<'_>,
    law: PredictorLaw,
) -> Predictor {
    let factor = |index: usize| {
        let parameter = &pool.parameters[index];
        let tested: Vec<&Value> = fit
            .tested(pool)
            .into_iter()
            .filter_map(|values| values[index].as_ref())
            .collect();
        let values = if !pool.is_category(index) {
            let numbers: Vec<f64> = tested.iter().filter_map(|value| value.number()).collect();
            FactorValues::Quantity {
                scale: Scale::of_parameter(parameter),
                start: median(&numbers),
            }
        } else {
            let levels = levels(pool, index, &fit.tested(pool))
                .into_iter()
                .map(|(_, name)| name)
                .collect();
            FactorValues::Category { levels, start: 0 }
        };
        Factor {
            name: parameter.name.clone(),
            is_fitted: fit
                .model
                .regressors
                .iter()
                .any(|regressor| regressor.parameters().contains(&index)),
            values,
        }
    };
    let place = |index: Option<usize>| {
        parameters
            .iter()
            .position(|parameter| Some(*parameter) == index)
    };
    let usual = screen.completed(&vec![None; pool.parameters.len()]);
    Predictor {
        response: response_title(pool, fit.response),
        scale: response_scale(pool, fit.response),
        factors: parameters.iter().copied().map(factor).collect(),
        law,
        doubts: Doubts {
            inverse: fit.solution.inverse.clone(),
            regions: fit.tested_regions(pool, parameters),
            most_leverage: fit.most_leverage(),
            yielded: screen.limits(&usual),
            reaches: REACHES,
            embedment: place(pool.embedment()),
            height: place(pool.load_height_column()),
            usual_embedment: pool
                .embedment()
                .and_then(|index| usual[index].as_ref()?.number()),
            usual_height: screen.height(&usual),
        },
    }
}
