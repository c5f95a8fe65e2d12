//! What each factor does, in words, for the top of a report.

use super::{inertia, response_name, trend};
use crate::report::pages::{capitalized, overview};
use crate::report::{Block, Phrase, Scale, phrase};
use crate::series::same_station;
use crate::signal::stats::{largest, smallest};
use crate::study::fit::{Fit, TermKind};
use crate::study::pairs::Comparison;
use crate::study::series_effect::SeriesEffect;
use crate::study::{Pool, Study};
use crate::text::count;
use crate::text::number::fixed;

pub fn findings(pool: &Pool, study: &Study) -> Vec<Block> {
    let law = study
        .ranking
        .as_ref()
        .ok()
        .map(|ranking| &ranking.power_law);
    let of_factor = |index: &usize| {
        let pairs = study
            .comparisons
            .iter()
            .flatten()
            .find(|comparison| comparison.by == *index)
            .and_then(in_pairs);
        let parts: Vec<String> = law
            .map(|law| in_trend(pool, law, *index))
            .into_iter()
            .flatten()
            .chain(pairs)
            .collect();
        if parts.is_empty() {
            return None;
        }
        Some(Phrase::from(format!(
            "{}. {}",
            capitalized(pool.name(*index)),
            parts.join(" ")
        )))
    };
    let effects = study
        .comparisons
        .iter()
        .flatten()
        .flat_map(|comparison| &comparison.effects);
    let at_main_station =
        effects.filter(|effect| same_station(effect.deflection_m, pool.main_station));
    let mut items: Vec<Phrase> = at_main_station.map(of_series).collect();
    items.extend(pool.factors.iter().filter_map(of_factor));
    let mut blocks = vec![Block::Section("Findings".into())];
    let Some(spread) = overview::spread_of_results(pool) else {
        return Vec::new();
    };
    if items.is_empty() {
        blocks.push(Block::Paragraph(spread));
        return blocks;
    }
    let verdicts = [study.sustained.as_ref(), law].into_iter().flatten();
    let verdicts: Vec<Phrase> = verdicts
        .filter_map(|fit| trend::square_law(pool, fit))
        .collect();
    if !verdicts.is_empty() {
        items.push(phrase!["The square law. ", Phrase::join(verdicts, " ")]);
    }
    if let Some((law, error)) = law.and_then(|law| Some((law, law.loo_error?))) {
        let opening = phrase![
            "The power law. For a test that it has not seen, it misses the ",
            response_name(pool, law.response),
            " by "
        ];
        items.push(phrase![
            opening,
            Scale::fixed("%", 0.01, 0).quantity(error),
            " on average. It holds for the posts, soils and speeds that were tested."
        ]);
    }
    let model = study
        .ranking
        .as_ref()
        .ok()
        .and_then(|ranking| ranking.inertia_fit());
    items.extend(model.map(|model| inertia::finding(pool, model)));
    blocks.push(Block::Paragraph(phrase![
        spread,
        " The effects below are on that force, unless another is named."
    ]));
    blocks.push(Block::List(items));
    blocks
}

fn of_series(effect: &SeriesEffect) -> Phrase {
    let interval = match (effect.low, effect.high) {
        (Some(low), Some(high)) => {
            let doubt = if low < 1.0 && high > 1.0 {
                ", so the difference is not established"
            } else {
                ""
            };
            format!(" ({}){doubt}", super::interval(low, high, 2))
        }
        _ => ", by one pair, which gives no interval".into(),
    };
    format!(
        "Series. In like tests, {} gives {} times the force of {}{interval}.",
        effect.to,
        fixed(effect.ratio, 2),
        effect.from
    )
    .into()
}

fn in_trend(pool: &Pool, law: &Fit, parameter: usize) -> Vec<String> {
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
                    term.name,
                    fixed(estimate, 2),
                    if gain > 0.0 { "+" } else { "" },
                    fixed(gain, 1),
                    super::interval(least, most, 1)
                ))
            }
            TermKind::Level {
                parameter: of_term,
                level,
                baseline,
            } if *of_term == parameter => {
                let ratio = fixed(estimate.exp(), 2);
                Some(format!(
                    "{} gives {ratio} times the force of {baseline} ({}){doubt}.",
                    capitalized(level),
                    super::interval(low.exp(), high.exp(), 2)
                ))
            }
            _ => None,
        }
    };
    let sentences: Vec<String> = law.terms.iter().enumerate().filter_map(sentence).collect();
    if sentences.is_empty() && pool.varies(parameter) {
        vec![
            "These tests are too few, or its effect too small, for it to improve the trend.".into(),
        ]
    } else {
        sentences
    }
}

fn in_pairs(comparison: &Comparison) -> Option<String> {
    let ratios: Vec<f64> = comparison
        .surest_pairs()
        .filter_map(|pair| pair.main_ratio)
        .collect();
    match ratios[..] {
        [] => None,
        [only] => Some(format!(
            "The one matched pair has a force ratio of {}.",
            fixed(only, 2)
        )),
        _ if fixed(smallest(&ratios), 2) == fixed(largest(&ratios), 2) => Some(format!(
            "In {} the force ratio is {}.",
            count(ratios.len(), "matched pair"),
            fixed(ratios[0], 2)
        )),
        _ => Some(format!(
            "In {} the force ratio runs from {} to {}.",
            count(ratios.len(), "matched pair"),
            fixed(smallest(&ratios), 2),
            fixed(largest(&ratios), 2)
        )),
    }
}
