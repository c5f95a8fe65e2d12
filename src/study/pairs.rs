//! Matched pairs: tests that differ in one factor and agree in the others.

use super::{LeftOut, Pool, Response};
use crate::error::{Error, Remedy, Result};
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
}

pub struct Pair {
    pub from: usize,
    pub to: usize,
    /// The average force of `to` over that of `from`, at each of the pool's stations.
    pub ratios: Vec<Option<f64>>,
    pub main_ratio: Option<f64>,
    /// The other parameters in which the two differ.
    pub differences: Vec<usize>,
    /// For embedment, what Eq. 54 of the thesis expects: (E2/E1)².
    pub square_law: Option<f64>,
}

impl Pair {
    /// The square law's error, as a share of the measured force.
    pub fn square_law_error(&self) -> Option<f64> {
        Some(self.square_law? / self.main_ratio? - 1.0)
    }
}

impl Comparison {
    pub fn square_law_mean_error(&self) -> Option<f64> {
        let errors: Vec<f64> = self
            .pairs
            .iter()
            .filter_map(Pair::square_law_error)
            .map(f64::abs)
            .collect();
        (!errors.is_empty()).then(|| mean(&errors))
    }
}

/// By default the series' other factors are held.
pub fn compare(
    pool: &Pool<'_>,
    by: usize,
    hold: Option<&[usize]>,
    most: usize,
) -> Result<Comparison> {
    if hold.is_some_and(|hold| hold.contains(&by)) {
        return Err(Error::usage(
            format!("{} cannot be both compared and held", quoted(pool.name(by))),
            Remedy::StopHolding,
        ));
    }
    let held: Vec<usize> = hold
        .unwrap_or(&pool.factors)
        .iter()
        .copied()
        .filter(|index| *index != by)
        .collect();
    let mut comparison = Comparison {
        by,
        held,
        families: Vec::new(),
        pairs: Vec::new(),
        left_out: Vec::new(),
    };
    let same = |index: usize, a: usize, b: usize| {
        pool.same(
            index,
            pool.specimens[a].values[index].as_ref(),
            pool.specimens[b].values[index].as_ref(),
        )
    };
    for (index, specimen) in pool.specimens.iter().enumerate() {
        if let Some(missing) = std::iter::once(&by)
            .chain(&comparison.held)
            .find(|parameter| specimen.values[**parameter].is_none())
        {
            comparison
                .left_out
                .push(specimen.left_out(format!("no {}", pool.name(*missing))));
        } else if let Some(family) = comparison.families.iter_mut().find(|family| {
            comparison
                .held
                .iter()
                .all(|held| same(*held, family[0], index))
        }) {
            family.push(index);
        } else {
            comparison.families.push(vec![index]);
        }
    }
    comparison
        .families
        .retain(|family| family.iter().any(|member| !same(by, family[0], *member)));
    if comparison
        .families
        .iter()
        .map(|family| family.len() * family.len() / 2)
        .sum::<usize>()
        > most
    {
        return Err(Error::new(
            format!(
                "comparing by {} would give over {most} pairs",
                pool.name(by)
            ),
            "Hold more factors, or fit a trend instead",
        ));
    }
    let rank = |member: &usize| {
        pool.specimens[*member].values[by]
            .as_ref()
            .map_or(0.0, |value| pool.rank(by, value))
    };
    for family in &mut comparison.families {
        family.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        for (place, from) in family.iter().enumerate() {
            for to in family[place + 1..]
                .iter()
                .filter(|to| !same(by, *from, **to))
            {
                let ratio = |at: &f64| {
                    let force = |member: &usize| {
                        Response::AverageForce(*at)
                            .value(&pool.specimens[*member])
                            .filter(|force| *force > 0.0)
                    };
                    Some(force(to)? / force(from)?)
                };
                comparison.pairs.push(Pair {
                    from: *from,
                    to: *to,
                    ratios: pool.stations.iter().map(ratio).collect(),
                    main_ratio: ratio(&pool.main_station),
                    differences: (0..pool.parameters.len())
                        .filter(|other| *other != by && !same(*other, *from, *to))
                        .collect(),
                    square_law: (pool.embedment() == Some(by) && rank(from) > 0.0)
                        .then(|| (rank(to) / rank(from)).powi(2)),
                });
            }
        }
    }
    Ok(comparison)
}
