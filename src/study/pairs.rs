//! Matched pairs: tests that differ in one factor and agree in the others.

use std::collections::{BTreeSet, HashMap};

use super::series_effect::{self, SeriesEffect};
use super::{LeftOut, Pool, Response};
use crate::error::{Error, Remedy, Result};
use crate::series::Value;
use crate::signal::stats::mean;
use crate::text::quoted;

/// Pairs grow with the square of the tests. Beyond these, on request and unasked, a trend is the tool.
pub const MOST_PAIRS: usize = 200_000;
pub const MOST_UNASKED: usize = 2_000;

pub struct Comparison {
    pub by: usize,
    pub held: Vec<usize>,
    /// Tests that agree in what is held, in rising order of what is compared. All are indices of specimens.
    pub families: Vec<Vec<usize>>,
    pub pairs: Vec<Pair>,
    pub left_out: Vec<LeftOut>,
    /// In a comparison by series, what each later series does to the force.
    pub effects: Vec<SeriesEffect>,
}

pub struct Pair {
    pub from: usize,
    pub to: usize,
    /// The average force of `to` over that of `from`, at each of the pool's stations.
    pub ratios: Vec<Option<f64>>,
    pub main_ratio: Option<f64>,
    /// The other parameters in which the two differ.
    pub differences: Vec<usize>,
    /// They are of different series, which is not what is compared.
    pub across_series: bool,
    /// For embedment, what Eq. 54 of the thesis expects: (E2/E1)².
    pub square_law: Option<f64>,
}

impl Pair {
    fn of(pool: &Pool, by: usize, from: usize, to: usize) -> Self {
        let force = |specimen: usize, at: f64| {
            Response::AverageForce(at)
                .value(&pool.specimens[specimen])
                .filter(|force| *force > 0.0)
        };
        let ratio = |at: &f64| Some(force(to, *at)? / force(from, *at)?);
        let mut square_law = None;
        if pool.embedment() == Some(by) && rank(pool, by, from) > 0.0 {
            square_law = Some((rank(pool, by, to) / rank(pool, by, from)).powi(2));
        }
        Self {
            from,
            to,
            across_series: pool
                .series
                .is_some_and(|series| series != by && !agree(pool, series, from, to)),
            ratios: pool.stations.iter().map(ratio).collect(),
            main_ratio: ratio(&pool.main_station),
            differences: (0..pool.parameters.len())
                .filter(|other| {
                    *other != by
                        && !agree(pool, *other, from, to)
                        && !pool.parameters[*other].is_outcome()
                })
                .collect(),
            square_law,
        }
    }

    /// The square law's error, as a share of the measured force.
    pub fn square_law_error(&self) -> Option<f64> {
        Some(self.square_law? / self.main_ratio? - 1.0)
    }
}

impl Comparison {
    /// The pairs to draw conclusions from: those within a series, if there are any.
    pub fn surest_pairs(&self) -> impl Iterator<Item = &Pair> {
        let are_all_across = self.pairs.iter().all(|pair| pair.across_series);
        self.pairs
            .iter()
            .filter(move |pair| are_all_across || !pair.across_series)
    }

    /// The other parameters in which some of these pairs differ.
    pub fn differences<'a>(pairs: impl Iterator<Item = &'a Pair>) -> BTreeSet<usize> {
        pairs
            .flat_map(|pair| pair.differences.iter().copied())
            .collect()
    }

    pub fn square_law_mean_error(&self) -> Option<f64> {
        let errors: Vec<f64> = self
            .surest_pairs()
            .filter_map(Pair::square_law_error)
            .map(f64::abs)
            .collect();
        if errors.is_empty() {
            None
        } else {
            Some(mean(&errors))
        }
    }
}

/// Whether like tests differ plainly with this factor: by more than posts scatter in one pair, or the same way in all.
pub fn shows_an_effect(pool: &Pool, factor: usize) -> bool {
    /// Of the logarithm of a force ratio.
    const BEYOND_SCATTER: f64 = 0.25;
    const MATERIAL: f64 = 0.05;
    let Ok(comparison) = compare(pool, factor, None, MOST_UNASKED) else {
        return false;
    };
    let effects = Vec::from_iter(
        comparison
            .surest_pairs()
            .filter_map(|pair| pair.main_ratio)
            .map(f64::ln),
    );
    let all_go =
        |way: f64| effects.len() > 1 && effects.iter().all(|effect| way * effect > MATERIAL);
    effects.iter().any(|effect| effect.abs() > BEYOND_SCATTER) || all_go(1.0) || all_go(-1.0)
}

/// A comparison by series, and by each factor that varies. By default the series' other factors are held.
pub fn by_each_factor(pool: &Pool, hold: Option<&[usize]>) -> Vec<Result<Comparison>> {
    let mut comparisons = Vec::new();
    if let Some(series) = pool.series
        && pool.varies(series)
        && !pool.factors.contains(&series)
        && hold.is_none_or(|hold| !hold.contains(&series))
    {
        comparisons.push(compare(pool, series, hold, MOST_PAIRS));
    }
    for by in &pool.factors {
        if pool.varies(*by) || pool.factors.len() == 1 {
            let mut others = hold.unwrap_or(&pool.factors).to_vec();
            others.retain(|index| index != by);
            comparisons.push(compare(pool, *by, Some(&others), MOST_PAIRS));
        }
    }
    comparisons
}

/// A value that equals only itself, to the last bit.
#[derive(PartialEq, Eq, Hash)]
enum ExactValue<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> ExactValue<'a> {
    fn of(value: &'a Value) -> Self {
        match value {
            Value::Number(number) => Self::Number(number.to_bits()),
            Value::Text(text) => Self::Text(text),
        }
    }
}

/// By default the series' other factors are held.
pub fn compare(pool: &Pool, by: usize, hold: Option<&[usize]>, most: usize) -> Result<Comparison> {
    if hold.is_some_and(|hold| hold.contains(&by)) {
        return Err(Error::usage(
            format!("{} cannot be both compared and held", quoted(pool.name(by))),
            Remedy::StopHolding,
        ));
    }
    let mut held = hold.unwrap_or(&pool.factors).to_vec();
    held.retain(|index| *index != by);
    if hold.is_none() {
        held.retain(|index| {
            !pool
                .implied
                .iter()
                .any(|implied| implied.category == by && implied.by == *index)
        });
    }
    if pool.is_series(by) && hold.is_none() {
        // What differs only between the series is part of their difference, and is listed with each pair.
        held.retain(|index| varies_within_a_series(pool, by, *index));
    }

    let mut left_out = Vec::new();
    let mut families: Vec<Vec<usize>> = Vec::new();
    let mut family_of: HashMap<Vec<ExactValue<'_>>, usize> = HashMap::new();
    for (index, specimen) in pool.specimens.iter().enumerate() {
        let mut needed = std::iter::once(&by).chain(&held);
        if let Some(missing) = needed.find(|parameter| specimen.values[**parameter].is_none()) {
            left_out.push(specimen.left_out(format!("no {}", pool.name(*missing))));
            continue;
        }
        let is_its_family =
            |family: &Vec<usize>| held.iter().all(|held| agree(pool, *held, family[0], index));
        // Most tests repeat an earlier one's values exactly, and need no search.
        let exactly = held
            .iter()
            .filter_map(|held| specimen.values[*held].as_ref())
            .map(ExactValue::of)
            .collect();
        let place = *family_of.entry(exactly).or_insert_with(|| {
            families
                .iter()
                .position(is_its_family)
                .unwrap_or(families.len())
        });
        if place == families.len() {
            families.push(Vec::new());
        }
        families[place].push(index);
    }
    families.retain(|family| {
        family
            .iter()
            .any(|member| !agree(pool, by, family[0], *member))
    });
    let pair_count: usize = families
        .iter()
        .map(|family| family.len() * family.len() / 2)
        .sum();
    if pair_count > most {
        return Err(Error::new(
            format!(
                "comparing by {} would give over {most} pairs",
                pool.name(by)
            ),
            "Hold more factors, or fit a trend instead",
        ));
    }
    for family in &mut families {
        family.sort_by(|a, b| rank(pool, by, *a).total_cmp(&rank(pool, by, *b)));
    }

    let mut pairs = Vec::new();
    for [from, to] in every_two(&families) {
        if !agree(pool, by, from, to) {
            pairs.push(Pair::of(pool, by, from, to));
        }
    }
    let effects = if pool.is_series(by) {
        series_effect::all(pool, by, &families)
    } else {
        Vec::new()
    };
    Ok(Comparison {
        by,
        held,
        families,
        pairs,
        left_out,
        effects,
    })
}

fn varies_within_a_series(pool: &Pool, series: usize, parameter: usize) -> bool {
    let places: Vec<usize> = (0..pool.specimens.len()).collect();
    let mut of_each = places.chunk_by(|a, b| agree(pool, series, *a, *b));
    of_each.any(|of_series| {
        of_series
            .iter()
            .any(|other| !agree(pool, parameter, of_series[0], *other))
    })
}

/// Every two members of one family, the earlier first.
fn every_two(families: &[Vec<usize>]) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for family in families {
        for (place, earlier) in family.iter().enumerate() {
            pairs.extend(family[place + 1..].iter().map(|later| [*earlier, *later]));
        }
    }
    pairs
}

/// Whether two specimens have the same value of a parameter.
fn agree(pool: &Pool, parameter: usize, a: usize, b: usize) -> bool {
    let value = |specimen: usize| pool.specimens[specimen].values[parameter].as_ref();
    pool.same(parameter, value(a), value(b))
}

fn rank(pool: &Pool, parameter: usize, specimen: usize) -> f64 {
    let value = pool.specimens[specimen].values[parameter].as_ref();
    value.map_or(0.0, |value| pool.rank(parameter, value))
}
