//! A fitted trend: its formula, its terms, its residuals, and how it ranks.

use super::{left_out, maybe, predictor, response_name, response_scale, symbols, trend_figures};
use crate::report::pages::{lead, station};
use crate::report::{Block, Equation, Head, Math, Phrase, Scale, Table, Tone, phrase};
use crate::study::candidates::Ranking;
use crate::study::fit::{Fit, SquareLaw, Term, TermKind};
use crate::study::{Pool, Response};
use crate::text::count;
use crate::text::number::{fixed, significant};
use crate::units::System;

/// `predicting` is the fit that a prediction would use.
pub fn fit(pool: &Pool, fit: &Fit, predicting: Option<&Fit>) -> Vec<Block> {
    let mut blocks = law(pool, fit);
    blocks.extend(
        fit.notes
            .iter()
            .map(|note| Block::Notice(Tone::Note, note.into())),
    );
    blocks.extend(
        predicting
            .map(|predicting| Block::Predictor(predictor::of_power_law(pool, predicting).into())),
    );
    blocks.extend([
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
        let unit = pool.parameters[index].scale().unit();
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

pub(super) fn term_name(pool: &Pool, term: &Term) -> Phrase {
    match &term.kind {
        TermKind::Constant => "ln(constant), in SI base units".into(),
        TermKind::Exponent(_) => phrase!["exponent of ", &term.name],
        TermKind::Level {
            parameter,
            value,
            baseline,
        } => {
            let [level, baseline] =
                [value, baseline].map(|value| pool.parameters[*parameter].in_words(value));
            phrase![pool.name(*parameter), ": ln(", level, " / ", baseline, ")"]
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
            std::iter::once(name).chain(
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

pub fn by_station(pool: &Pool, fits: &[Fit]) -> Option<[Block; 3]> {
    if fits.len() < 2 {
        return None;
    }
    let terms = &fits.iter().max_by_key(|fit| fit.terms.len())?.terms[1..];
    let name = |term: &Term| match &term.kind {
        TermKind::Level {
            parameter, value, ..
        } => phrase![
            pool.name(*parameter),
            ": ",
            pool.parameters[*parameter].in_words(value)
        ],
        _ => (&term.name).into(),
    };
    let mut heads = vec![Head::text("Station"), Head::number("Tests")];
    heads.extend(
        terms
            .iter()
            .map(|term| Head::number(name(term)).under("Estimate ± standard error")),
    );
    heads.extend([
        Head::number("R²"),
        Head::measured("Leave-one-out error", &Scale::percent()),
    ]);
    let mut table = Table::new("The same law at each station", heads);
    for fit in fits {
        let estimate = |wanted: &Term| {
            let term = fit.terms.iter().position(|term| term.name == wanted.name);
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
                .chain(terms.iter().map(estimate))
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
