//! Whether a post lies among the tests that a trend was fitted to.

use serde::Serialize;

use super::Pool;
use super::fit::Fit;
use crate::phrase::{Phrase, phrase};
use crate::series::Value;
use crate::signal::stats::{largest, median, smallest};

/// A tested post's own leverage must not count as remote by rounding.
const LEVERAGE_ROOM: f64 = 1.001;

/// A value for each of the pool's parameters, where there is one.
pub type Values<'a> = &'a [Option<Value>];

/// What was tested in one combination of categories: an extent for each of some parameters.
#[derive(Clone, Debug, Serialize)]
pub struct TestedRegion(Vec<Option<Extent>>);

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Extent {
    Range(TestedRange),
    Level { level: String },
}

#[derive(Clone, Copy, Debug, Serialize)]
struct TestedRange {
    #[serde(skip)]
    least: f64,
    #[serde(skip)]
    most: f64,
    /// Widened to the values that count as the same as those two.
    from: f64,
    to: f64,
}

impl TestedRange {
    /// `None` if none of the tests gives a number.
    fn of(pool: &Pool, index: usize, tests: &[Values<'_>]) -> Option<Self> {
        let numbers: Vec<f64> = tests
            .iter()
            .filter_map(|values| values[index].as_ref()?.number())
            .collect();
        if numbers.is_empty() {
            return None;
        }
        let least = smallest(&numbers);
        let most = largest(&numbers);
        let share = 1.0 - pool.tolerance(index);
        Some(Self {
            least,
            most,
            from: (least * share).min(least / share),
            to: (most * share).max(most / share),
        })
    }
}

impl Fit {
    pub fn tested<'a>(&self, pool: &'a Pool) -> Vec<Values<'a>> {
        self.points
            .iter()
            .map(|point| &pool.specimens[point.specimen].values[..])
            .collect()
    }

    /// For each parameter, the value that all the fitted tests have, if they agree.
    pub fn shared_values(&self, pool: &Pool) -> Vec<Option<Value>> {
        let tested = self.tested(pool);
        let shared = |index: usize| {
            let first = tested[0][index].as_ref();
            if !tested
                .iter()
                .all(|values| pool.same(index, values[index].as_ref(), first))
            {
                return None;
            }
            let numbers: Vec<f64> = tested
                .iter()
                .filter_map(|values| values[index].as_ref()?.number())
                .collect();
            if numbers.is_empty() {
                first.cloned()
            } else {
                Some(Value::Number(median(&numbers)))
            }
        };
        (0..pool.parameters.len()).map(shared).collect()
    }

    /// A post of more leverage than this is far from every test.
    pub fn most_leverage(&self) -> f64 {
        LEVERAGE_ROOM * largest(&self.solution.leverages)
    }

    pub fn tested_regions(&self, pool: &Pool, parameters: &[usize]) -> Vec<TestedRegion> {
        let levels = |values: Values<'_>| -> Vec<Option<String>> {
            parameters
                .iter()
                .map(|index| pool.level(*index, values))
                .collect()
        };
        let mut tested = self.tested(pool);
        tested.sort_by_cached_key(|values| levels(values));
        let mut regions = Vec::new();
        for alike in tested.chunk_by(|a, b| levels(a) == levels(b)) {
            let extent = |index: &usize| match pool.level(*index, alike[0]) {
                Some(level) => Some(Extent::Level { level }),
                _ => TestedRange::of(pool, *index, alike).map(Extent::Range),
            };
            regions.push(TestedRegion(parameters.iter().map(extent).collect()));
        }
        regions
    }

    /// Why a post is an extrapolation; empty if it is not.
    pub(super) fn doubts(&self, pool: &Pool, post: Values<'_>) -> Vec<Phrase> {
        let tested = self.tested(pool);
        let mut alike = tested.clone();
        alike.retain(|values| has_categories_of(pool, post, values));

        let mut doubts = Vec::new();
        for (index, value) in post.iter().enumerate() {
            let Some(Value::Number(number)) = value else {
                continue;
            };
            if let Some(doubt) = outside(pool, index, *number, &tested, "") {
                doubts.push(doubt);
            } else if !alike.is_empty() {
                doubts.extend(outside(pool, index, *number, &alike, ", in this category"));
            }
        }
        let is_remote = self.solution.leverage(&self.row(post)) > self.most_leverage();
        if doubts.is_empty() && (is_remote || alike.is_empty()) {
            doubts.push("each value was tested, but no test was near this combination".into());
        }
        doubts
    }
}

fn has_categories_of(pool: &Pool, post: Values<'_>, test: Values<'_>) -> bool {
    let mut given =
        (0..post.len()).filter(|index| post[*index].is_some() && pool.is_category(*index));
    given.all(|index| pool.same(index, post[index].as_ref(), test[index].as_ref()))
}

/// Says what was tested, if a number lies outside it.
fn outside(
    pool: &Pool,
    index: usize,
    number: f64,
    tests: &[Values<'_>],
    which: &str,
) -> Option<Phrase> {
    let name = pool.name(index);
    let Some(range) = TestedRange::of(pool, index, tests) else {
        return Some(phrase!["no fitted test states its ", name]);
    };
    if (range.from..=range.to).contains(&number) {
        return None;
    }
    let scale = pool.parameters[index].scale();
    let tested = if range.least == range.most {
        phrase!["at ", scale.brief(range.most)]
    } else {
        phrase!["from ", scale.range(range.least, range.most)]
    };
    Some(phrase![
        format!("the {name} was tested only "),
        tested,
        which
    ])
}
