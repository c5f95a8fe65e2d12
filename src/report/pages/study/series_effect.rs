//! Whether one series gives more force than another: the answer, or why there is none.

use crate::report::pages::station;
use crate::report::{Phrase, phrase};
use crate::study::Pool;
use crate::study::pairs::{Comparison, Pair};
use crate::study::series_effect::SeriesEffect;
use crate::text::number::fixed;
use crate::text::{in_sentence, in_words};

/// A sentence for every two series.
pub fn answers(pool: &Pool, comparison: &Comparison) -> Vec<Phrase> {
    let names = &pool.parameters[comparison.by].levels;
    let mut answers = Vec::new();
    for (place, from) in names.iter().enumerate() {
        answers.extend(
            names[place + 1..]
                .iter()
                .map(|to| answer(pool, comparison, [from, to])),
        );
    }
    answers
}

fn answer(pool: &Pool, comparison: &Comparison, [from, to]: [&String; 2]) -> Phrase {
    let is_of = |specimen: usize, series: &String| {
        pool.level(comparison.by, &pool.specimens[specimen].values)
            .as_ref()
            == Some(series)
    };
    let pairs: Vec<&Pair> = comparison
        .pairs
        .iter()
        .filter(|pair| is_of(pair.from, from) && is_of(pair.to, to))
        .collect();
    let names = |parameters: &mut dyn Iterator<Item = usize>| {
        in_words(parameters.map(|index| in_sentence(pool.name(index))))
    };
    let distance = |effect: &&SeriesEffect| (effect.deflection_m - pool.main_station).abs();
    let effects = comparison
        .effects
        .iter()
        .filter(|effect| effect.from == *from && effect.to == *to);
    let Some(effect) = effects.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
        let has_none =
            |series: &&String| !(0..pool.specimens.len()).any(|specimen| is_of(specimen, series));
        let reason = match [from, to].into_iter().find(has_none) {
            Some(series) => format!("{series} has no test that can be used"),
            None if pairs.is_empty() => format!(
                "no test of one agrees with a test of the other in {}",
                names(&mut comparison.held.iter().copied())
            ),
            None => "their like tests have no station in common".into(),
        };
        return format!("The series {from} and {to} cannot be compared, since {reason}.").into();
    };
    let interval = match (effect.low, effect.high) {
        (Some(low), Some(high)) if low < 1.0 && high > 1.0 => format!(
            " ({}), so the difference is not established",
            super::interval(low, high, 2)
        ),
        (Some(low), Some(high)) => format!(" ({})", super::interval(low, high, 2)),
        _ => ", by one pair, which gives no interval".into(),
    };
    let others = Comparison::differences(pairs.into_iter());
    let (tests, caveat) = match (others.is_empty(), comparison.held.is_empty()) {
        (true, _) => ("In like tests".into(), String::new()),
        (false, none_held) => (
            if none_held {
                "In these tests".into()
            } else {
                format!(
                    "In tests that agree in {}",
                    names(&mut comparison.held.iter().copied())
                )
            },
            format!(
                " They also differ in {}, which is part of that ratio.",
                names(&mut others.into_iter())
            ),
        ),
    };
    phrase![
        format!(
            "{tests}, {to} gives {} times the force of {from} at ",
            fixed(effect.ratio, 2)
        ),
        station(effect.deflection_m),
        interval,
        ".",
        caveat
    ]
}
