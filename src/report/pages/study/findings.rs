//! What each factor does, in words, for the top of a report.

use super::{choice, inertia, response_name, series_effect, settings, trend};
use crate::report::pages::{capitalized, overview};
use crate::report::{Block, Phrase, Scale, phrase};
use crate::series::{PostOutcome, Value};
use crate::signal::stats::{largest, smallest};
use crate::study::fit::{Fit, TermKind};
use crate::study::pairs::Comparison;
use crate::study::{Pool, Specimen, Study, candidates};
use crate::text::number::fixed;
use crate::text::{count, in_sentence, in_words};

/// More failed posts than this are named without their settings.
const MOST_DESCRIBED: usize = 6;

pub fn findings(pool: &Pool, study: &Study) -> Vec<Block> {
    let ranking = study.ranking.as_ref().ok();
    let law = ranking.map(|ranking| &ranking.power_law);
    let comparisons = || study.comparisons.iter().flatten();
    let by_series = comparisons().filter(|comparison| pool.is_series(comparison.by));
    let mut items = Vec::from_iter(
        by_series
            .flat_map(|comparison| series_effect::answers(pool, comparison))
            .map(|answer| phrase!["Series. ", answer]),
    );
    items.extend(
        study
            .choice
            .iter()
            .flatten()
            .map(|(pool, made)| phrase!["Which post. ", choice::conclusion(pool, made)]),
    );
    items.extend(failures(pool));
    let inseparable = candidates::confounded(pool).concat();
    for factor in pool
        .varying_factors()
        .into_iter()
        .filter(|factor| !inseparable.contains(factor))
    {
        let mut parts = law.map_or(Vec::new(), |law| in_trend(pool, law, factor));
        parts.extend(
            comparisons()
                .find(|comparison| comparison.by == factor)
                .and_then(|comparison| in_pairs(pool, comparison))
                .map(Phrase::from),
        );
        if !parts.is_empty() {
            items.push(phrase![
                capitalized(&in_sentence(pool.name(factor))),
                ". ",
                Phrase::join(parts, " ")
            ]);
        }
    }
    items.extend(confounded(pool));
    if inseparable.is_empty() {
        items.extend(law.map_or(Vec::new(), |law| {
            of_the_law(pool, law, study.sustained.as_ref())
        }));
    }
    items.extend(
        ranking
            .and_then(|ranking| ranking.inertia_fit())
            .map(|model| inertia::finding(pool, model)),
    );

    let mut blocks = vec![Block::Section("Findings".into())];
    match overview::spread_of_results(pool) {
        None if items.is_empty() => return Vec::new(),
        None => {}
        Some(spread) if items.is_empty() => blocks.push(Block::Paragraph(spread)),
        Some(spread) => blocks.push(Block::Paragraph(phrase![
            spread,
            " The effects below are on that force, unless another is named."
        ])),
    }
    blocks.extend((!items.is_empty()).then_some(Block::List(items)));
    blocks
}

fn of_the_law(pool: &Pool, law: &Fit, sustained: Option<&Fit>) -> Vec<Phrase> {
    let verdicts = Vec::from_iter(
        sustained
            .into_iter()
            .chain([law])
            .filter_map(|fit| trend::square_law(pool, fit)),
    );
    let mut items = Vec::new();
    if !verdicts.is_empty() {
        items.push(phrase!["The square law. ", Phrase::join(verdicts, " ")]);
    }
    items.extend(law.loo_error.map(|error| {
        phrase![
            "The power law. For a test that it has not seen, it misses the ",
            response_name(pool, law.response),
            " by ",
            Scale::fixed("%", 0.01, 0).quantity(error),
            " on average. It holds for the posts, soils and speeds that were tested."
        ]
    }));
    items
}

/// The posts that gave way before the soil did.
fn failures(pool: &Pool) -> Option<Phrase> {
    let failed = Vec::from_iter(
        pool.evidence
            .iter()
            .filter(|specimen| specimen.test.failure().is_some()),
    );
    let kinds = [
        ("The post fractured in ", PostOutcome::Fractured, false),
        (
            "The force ended within a few inches, so the post seems to have broken, in ",
            PostOutcome::Fractured,
            true,
        ),
        ("The post yielded in ", PostOutcome::Yielded, false),
    ];
    let described = |specimen: &&&Specimen| {
        if failed.len() > MOST_DESCRIBED || pool.factors.is_empty() {
            Phrase::from(&specimen.id)
        } else {
            phrase![
                &specimen.id,
                " (",
                settings(pool, &pool.factors, &specimen.values),
                ")"
            ]
        }
    };
    let mut sentences = Vec::new();
    for (opening, outcome, is_inferred) in kinds {
        let is_one = |specimen: &&&Specimen| {
            specimen.test.failure() == Some(outcome) && specimen.test.seems_broken() == is_inferred
        };
        let tests = Vec::from_iter(
            failed
                .iter()
                .filter(is_one)
                .map(|specimen| described(&specimen)),
        );
        if !tests.is_empty() {
            sentences.push(phrase![opening, Phrase::in_words(tests), ". "]);
        }
    }
    let closing = if failed.len() == pool.evidence.len() {
        "No post held, so these forces are the posts' strengths and not the soil's."
    } else {
        "The trends are those of the posts that held, and assure no force for a like post that is set as deep as these."
    };
    (!failed.is_empty()).then(|| phrase!["Outcomes. ", Phrase::join(sentences, ""), closing])
}

/// The factors that these tests cannot tell apart.
pub(super) fn confounded(pool: &Pool) -> Vec<Phrase> {
    let name = |index: usize| in_sentence(pool.name(index));
    let implied = pool.implied.iter().map(|implied| {
        let (category, by) = (name(implied.category), name(implied.by));
        format!("{}. It follows from the {by} in these tests, so their effects cannot be told apart; that of the {by} holds both.", capitalized(&category))
    });
    let together = candidates::confounded(pool).into_iter().map(|set| {
        format!(
            "{}. In these tests they only change together, so their effects cannot be told apart. A test that changes one alone would part them.",
            capitalized(&in_words(set.into_iter().map(name)))
        )
    });
    implied.chain(together).map(Phrase::from).collect()
}

fn in_trend(pool: &Pool, law: &Fit, parameter: usize) -> Vec<Phrase> {
    let sentence = |(index, term): (usize, &crate::study::fit::Term)| {
        let estimate = law.solution.estimates[index];
        let [low, high] = law.interval(index);
        let doubt = if low < 0.0 && high > 0.0 {
            ", so the effect is not established"
        } else {
            ""
        };
        match &term.kind {
            TermKind::Exponent(product) if product[0].0 == parameter => {
                let [gain, least, most] =
                    [estimate, low, high].map(|power| 100.0 * (1.1f64.powf(power) - 1.0));
                Some(format!(
                    "Force goes as {} to the power {}: 10 % more changes it by {}{} % ({}){doubt}.",
                    in_sentence(&term.name),
                    fixed(estimate, 2),
                    if gain > 0.0 { "+" } else { "" },
                    fixed(gain, 1),
                    super::interval(least, most, 1)
                ).into())
            }
            TermKind::Level {
                parameter: of_term,
                value,
                baseline,
            } if *of_term == parameter => {
                let of_level = |value: &Value| pool.parameters[parameter].in_words(value);
                let level = match value {
                    Value::Text(text) if !text.contains(char::is_uppercase) => {
                        capitalized(text).into()
                    }
                    _ => of_level(value),
                };
                Some(phrase![
                    level,
                    format!(" gives {} times the force of ", fixed(estimate.exp(), 2)),
                    of_level(baseline),
                    format!(" ({}){doubt}.", super::interval(low.exp(), high.exp(), 2))
                ])
            }
            _ => None,
        }
    };
    let sentences: Vec<Phrase> = law.terms.iter().enumerate().filter_map(sentence).collect();
    if sentences.is_empty() && pool.varies(parameter) {
        vec![
            "These tests are too few, or its effect too small, for it to improve the trend.".into(),
        ]
    } else {
        sentences
    }
}

fn in_pairs(pool: &Pool, comparison: &Comparison) -> Option<String> {
    let pairs = || {
        comparison
            .surest_pairs()
            .filter(|pair| pair.main_ratio.is_some())
    };
    let ratios = Vec::from_iter(pairs().filter_map(|pair| pair.main_ratio));
    let [least, most] = [smallest(&ratios), largest(&ratios)].map(|ratio| fixed(ratio, 2));
    let matched = count(ratios.len(), "matched pair");
    let level = |specimen: usize| pool.level(comparison.by, &pool.specimens[specimen].values);
    let first = pairs().next()?;
    // Ratios between different levels of a category have no common direction.
    let result = if pairs()
        .any(|pair| [level(pair.from), level(pair.to)] != [level(first.from), level(first.to)])
    {
        format!("It has {matched}")
    } else if ratios.len() == 1 {
        format!("The one matched pair has a force ratio of {most}")
    } else if least == most {
        format!("In {matched} the force ratio is {most}")
    } else {
        format!("In {matched} the force ratio runs from {least} to {most}")
    };
    let mut others = Comparison::differences(pairs());
    others.retain(|index| {
        !pool
            .implied
            .iter()
            .any(|implied| implied.category == *index)
    });
    if others.is_empty() {
        return Some(format!("{result}."));
    }
    let names = in_words(
        others
            .into_iter()
            .map(|index| in_sentence(pool.name(index))),
    );
    Some(format!(
        "{result}; {} in {names}.",
        if ratios.len() == 1 {
            "it also differs"
        } else {
            "some also differ"
        }
    ))
}
