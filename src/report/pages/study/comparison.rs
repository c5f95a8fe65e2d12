//! Matched pairs: their ratios, and the curves behind them.

use super::{left_out, maybe, not_done, series_effect, settings};
use crate::error::Result;
use crate::report::pages::curves::Quantities;
use crate::report::pages::legend_groups::{MOST_COLOURS, Overlaid, in_bands};
use crate::report::pages::{capitalized, curves, lead, station, value, value_with_unit};
use crate::report::{Block, Figure, Head, Phrase, Scale, Table, Tone, phrase};
use crate::study::Pool;
use crate::study::pairs::{Comparison, Pair};
use crate::study::series_effect::SeriesEffect;
use crate::text::count;

/// A page shows this many; the CSV and JSON hold all.
const MOST_ROWS: usize = 45;
const MOST_FAMILIES: usize = 8;

pub fn blocks(pool: &Pool, comparisons: &[Result<Comparison>]) -> Vec<Block> {
    let mut opening = "A matched pair differs in one factor and agrees in the others. Each ratio is the second test's average force over the first's.".to_string();
    if pool.factors_are_inferred {
        let names: Vec<&str> = pool.factors.iter().map(|index| pool.name(*index)).collect();
        opening += &format!(
            " The factors were inferred from the matrix ({}).",
            if names.is_empty() {
                "none".into()
            } else {
                names.join(", ")
            }
        );
    }
    let by_series = comparisons
        .iter()
        .flatten()
        .filter(|comparison| pool.is_series(comparison.by));
    let answers = by_series.flat_map(|comparison| series_effect::answers(pool, comparison));
    let mut blocks = Vec::from_iter(answers.chain([opening.into()]).map(Block::Paragraph));
    blocks.extend(left_out(
        pool.left_out.iter().chain(
            comparisons
                .iter()
                .flatten()
                .flat_map(|comparison| &comparison.left_out),
        ),
    ));
    for (number, comparison) in comparisons.iter().enumerate() {
        blocks.extend(comparison.as_ref().map_or_else(
            |error| vec![not_done("A comparison was not made", error)],
            |comparison| one(pool, comparison, number + 1),
        ));
    }
    blocks
}

fn one(pool: &Pool, comparison: &Comparison, number: usize) -> Vec<Block> {
    let name = pool.name(comparison.by);
    let mut blocks = vec![Block::Heading(capitalized(name).into())];
    if comparison.pairs.is_empty() {
        let held: Vec<&str> = comparison
            .held
            .iter()
            .map(|index| pool.name(*index))
            .collect();
        let agreeing = if held.is_empty() {
            String::new()
        } else {
            format!(" while agreeing in {}", held.join(", "))
        };
        blocks.push(Block::Notice(
            Tone::Note,
            format!("There is no matched pair: no two tests differ in {name}{agreeing}.").into(),
        ));
        return blocks;
    }
    blocks.push(lead(format!("The pairs that differ in {name} are in")));
    blocks.push(Block::Table(table(pool, comparison)));
    if comparison.pairs.iter().any(|pair| pair.across_series) {
        let note = "Pairs marked 'across series' also hold whatever else differs between the series, such as the site or the season. They count in no summary while there are pairs within a series.";
        blocks.push(Block::Notice(Tone::Note, note.into()));
    }
    if let Some(table) = effects(&comparison.effects) {
        blocks.extend([lead("Taken together, these pairs give"), table]);
    }
    if comparison.pairs.len() > MOST_ROWS || comparison.families.len() > MOST_FAMILIES {
        let note = format!(
            "Only the first pairs and figures are shown; the data files hold all {}.",
            count(comparison.pairs.len(), "pair")
        );
        blocks.push(Block::Notice(Tone::Note, note.into()));
    }
    if let Some(error) = comparison.square_law_mean_error() {
        let law = "The square law expects force to grow with the square of embedment. For the average force at ";
        blocks.push(Block::Paragraph(phrase![
            law,
            station(pool.main_station),
            ", which includes the post's inertia, it misses these pairs by ",
            Scale::percent().quantity(error),
            " on average."
        ]));
    }
    let mut figures = Vec::new();
    for (family, place) in comparison.families.iter().take(MOST_FAMILIES).zip(1..) {
        let name = format!("comparison-{number}-{place}");
        figures.extend(overlays(pool, comparison, family, &name));
    }
    // Figures of one quantity stand side by side, on their common scale.
    let first_quantity = figures.first().map(|figure| figure.y.name.clone());
    figures.sort_by_key(|figure| Some(&figure.y.name) != first_quantity.as_ref());
    blocks.extend([
        lead("The curves of these tests are in"),
        Block::Figures(figures),
    ]);
    blocks
}

fn effects(effects: &[SeriesEffect]) -> Option<Block> {
    if effects.is_empty() {
        return None;
    }
    let mut heads = vec![
        Head::text("Series"),
        Head::text("Station"),
        Head::number("Force ratio"),
    ];
    heads.extend(["from", "to"].map(|end| Head::number(end).under("95 % interval")));
    heads.push(Head::number("Sets of like tests"));
    let mut table = Table::new("The effect of the series, over all like tests", heads);
    for effect in effects {
        table.push([
            format!("{} → {}", effect.from, effect.to).into(),
            station(effect.deflection_m),
            Phrase::number(effect.ratio, 2),
            maybe(effect.low, 2),
            maybe(effect.high, 2),
            Phrase::number(effect.matches as f64, 0),
        ]);
    }
    Some(Block::Table(table))
}

fn table(pool: &Pool, comparison: &Comparison) -> Table {
    let parameter = &pool.parameters[comparison.by];
    let mut heads = vec![
        Head::text("Pair"),
        Head::text(capitalized(&parameter.name)),
        Head::text("Held"),
    ];
    heads.extend(
        pool.stations
            .iter()
            .map(|at| Head::number(station(*at)).under("Force ratio at")),
    );
    heads.extend([Head::number("Square law"), Head::text("Also differs in")]);
    let mut table = Table::new(
        format!("Matched pairs that differ in {}", parameter.name),
        heads,
    );
    for pair in comparison.pairs.iter().take(MOST_ROWS) {
        let from = &pool.specimens[pair.from];
        let to = &pool.specimens[pair.to];
        let held = comparison
            .held
            .iter()
            .map(|index| value_with_unit(&pool.parameters[*index], from.values[*index].as_ref()));
        let mut row = vec![
            format!(
                "{} → {}{}",
                from.id,
                to.id,
                if pair.across_series {
                    " (across series)"
                } else {
                    ""
                }
            )
            .into(),
            change(pool, pair, comparison.by),
            Phrase::join(held, ", "),
        ];
        row.extend(
            pair.ratios
                .iter()
                .chain([&pair.square_law])
                .map(|ratio| maybe(*ratio, 2)),
        );
        row.push(Phrase::join(
            pair.differences
                .iter()
                .map(|index| phrase![pool.name(*index), " ", change(pool, pair, *index)]),
            "; ",
        ));
        table.push(row);
    }
    table.heads[2].name = capitalized(
        &comparison
            .held
            .iter()
            .map(|index| pool.name(*index))
            .collect::<Vec<_>>()
            .join(", "),
    )
    .into();
    table.without_empty_columns()
}

fn change(pool: &Pool, pair: &Pair, index: usize) -> Phrase {
    let [from, to] =
        [pair.from, pair.to].map(|specimen| pool.specimens[specimen].values[index].as_ref());
    let parameter = &pool.parameters[index];
    let before = match (from, to) {
        (None, _) => "unknown".into(),
        (_, None) => value_with_unit(parameter, from),
        _ => value(parameter, from),
    };
    let after = match to {
        None => "unknown".into(),
        Some(_) => value_with_unit(parameter, to),
    };
    phrase![before, "\u{a0}→\u{a0}", after]
}

fn overlays(pool: &Pool, comparison: &Comparison, family: &[usize], name: &str) -> Vec<Figure> {
    let value = |member: &usize| pool.specimens[*member].values[comparison.by].as_ref();
    let mut levels: Vec<f64> = comparison
        .families
        .iter()
        .flatten()
        .filter_map(|member| Some(pool.rank(comparison.by, value(member)?)))
        .collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let is_repeated = family
        .windows(2)
        .any(|pair| value(&pair[0]) == value(&pair[1]));
    let labelled = |(index, member): (usize, &usize)| {
        let specimen = &pool.specimens[*member];
        let setting = value_with_unit(&pool.parameters[comparison.by], value(member));
        let level = value(member).map_or(0, |setting| {
            levels.partition_point(|level| *level < pool.rank(comparison.by, setting))
        });
        // A value keeps its colour from one figure to the next, unless repeats would then look alike.
        let (label, colour) = match (family.len() > MOST_COLOURS, is_repeated) {
            (true, _) => (setting, level),
            (false, true) => (phrase![&specimen.id, ", ", setting], index),
            (false, false) => (phrase![&specimen.id, ", ", setting], level),
        };
        Overlaid {
            test: &specimen.test,
            label,
            colour,
        }
    };
    let parameter = &pool.parameters[comparison.by];
    let tests =
        if family.len() > MOST_COLOURS && levels.len() > MOST_COLOURS && parameter.unit.is_some() {
            let with_value = |member: &usize| {
                (
                    pool.specimens[*member].test.as_ref(),
                    value(member).and_then(|setting| setting.number()),
                )
            };
            in_bands(parameter, family.iter().map(with_value).collect())
        } else {
            family.iter().enumerate().map(labelled).collect()
        };
    let held = settings(pool, &comparison.held, &pool.specimens[family[0]].values);
    let subject = phrase![
        " by ",
        pool.name(comparison.by),
        if held.is_empty() { "" } else { ": " },
        held
    ];
    curves::overlays(name, &subject, &tests, Quantities::EnergyIfRecorded)
}
