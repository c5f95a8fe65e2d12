//! The few tests that are most likely to settle what the choice leaves open.
//!
//! More tests of an option move its mean, and narrow every interval by giving the scatter more
//! degrees of freedom. The chance that its interval then clears the force, one way or the other,
//! is counted over seeded draws from the predictive distribution of those tests (a preposterior analysis).

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{ChiSquared, Distribution, StandardNormal};

use super::{ChoiceVerdict, PostChoice, PostOption, RepeatScatter};
use crate::series::Value;
use crate::study::Pool;
use crate::study::predict::Post;
use crate::units::{INCH, System};

/// A lab would not run more of one post to settle it, or plan more posts at once.
const MOST_REPEATS: usize = 4;
const MOST_OF_A_PURPOSE: usize = 3;
/// Repeats that are less likely to settle an option are not worth their cost.
const LEAST_CHANCE: f64 = 0.02;

/// Enough to know a chance to about one in a hundred.
const DRAWS: usize = 2000;

/// What some more tests might give.
struct Draw {
    /// How far their mean lies from that of the earlier tests, over √(1/n + 1/count).
    shift: f64,
    /// The scatter that all the repeats then show.
    deviation: f64,
}

pub struct NextTest {
    pub post: Post,
    pub count: usize,
    pub purpose: TestPurpose,
}

#[derive(Clone, Copy)]
pub enum TestPurpose {
    /// The chance that the option at this place then passes, and that it fails.
    Settle {
        option: usize,
        to_pass: f64,
        to_fail: f64,
    },
    /// The trend assures the force at this depth, where no such post has been tested.
    Confirm,
    /// No test of this option reached the station.
    Reach { option: usize },
}

pub fn of(pool: &Pool, choice: &PostChoice) -> Vec<NextTest> {
    let marginal = || {
        choice
            .options
            .iter()
            .enumerate()
            .filter(|(_, option)| option.verdict == ChoiceVerdict::Marginal)
    };
    let draws = Vec::from_iter((1..=MOST_REPEATS).map(|count| draws(choice.scatter, count)));
    let mut repeats = Vec::from_iter(
        marginal().filter_map(|(place, option)| best_repeats(choice, &draws, place, option)),
    );
    repeats.sort_by(|a, b| b.0.total_cmp(&a.0));
    let unreached =
        marginal().filter(|(_, option)| option.interval.is_none() && option.failures.is_empty());
    let unreached = unreached.map(|(option, of)| NextTest {
        post: of.tested.values.clone(),
        count: 1,
        purpose: TestPurpose::Reach { option },
    });
    let repeats = repeats.into_iter().map(|(_, test)| test).chain(unreached);
    repeats
        .take(MOST_OF_A_PURPOSE)
        .chain(
            confirmations(pool, choice)
                .into_iter()
                .take(MOST_OF_A_PURPOSE),
        )
        .collect()
}

/// The number of repeats with the best chance for each test, and that chance.
fn best_repeats(
    choice: &PostChoice,
    draws: &[Vec<Draw>],
    place: usize,
    option: &PostOption,
) -> Option<(f64, NextTest)> {
    let margin = option.tested.centre? - choice.force.ln();
    let plan = |count: usize| {
        let [to_pass, to_fail] = chances(
            margin,
            option.tested.held,
            choice.scatter,
            count,
            &draws[count - 1],
        );
        let to_pass = if option.failures.is_empty() {
            to_pass
        } else {
            0.0
        };
        let purpose = TestPurpose::Settle {
            option: place,
            to_pass,
            to_fail,
        };
        (to_pass + to_fail >= LEAST_CHANCE).then(|| {
            (
                (to_pass + to_fail) / count as f64,
                NextTest {
                    post: option.tested.values.clone(),
                    count,
                    purpose,
                },
            )
        })
    };
    (1..=MOST_REPEATS)
        .filter_map(plan)
        .max_by(|a, b| a.0.total_cmp(&b.0))
}

/// That the interval lies above the force after `more` tests, and that it lies below. `margin` is ln(mean / force).
fn chances(
    margin: f64,
    tests: usize,
    scatter: RepeatScatter,
    more: usize,
    draws: &[Draw],
) -> [f64; 2] {
    let reach = RepeatScatter {
        deviation: 1.0,
        freedom: scatter.freedom + more,
    }
    .half_width(tests + more);
    let weight = (1.0 / tests as f64 - 1.0 / (tests + more) as f64).sqrt();
    [1.0, -1.0].map(|side| {
        let clears = |draw: &&Draw| side * (margin + weight * draw.shift) > reach * draw.deviation;
        draws.iter().filter(clears).count() as f64 / draws.len() as f64
    })
}

fn draws(scatter: RepeatScatter, more: usize) -> Vec<Draw> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let squares = scatter.freedom as f64 * scatter.deviation.powi(2);
    let draw = |_| {
        let shift: f64 = StandardNormal.sample(&mut random);
        let mut chi_squared = |freedom: usize| {
            ChiSquared::new(freedom as f64)
                .ok()
                .map(|law| law.sample(&mut random))
        };
        let variance =
            chi_squared(scatter.freedom).map_or(scatter.deviation.powi(2), |drawn| squares / drawn);
        let new_squares = variance * (shift.powi(2) + chi_squared(more - 1).unwrap_or(0.0));
        Draw {
            shift: variance.sqrt() * shift,
            deviation: ((squares + new_squares) / (scatter.freedom + more) as f64).sqrt(),
        }
    };
    (0..DRAWS).map(draw).collect()
}

/// One for each kind of post of which no option passes, at the next round depth.
fn confirmations(pool: &Pool, choice: &PostChoice) -> Vec<NextTest> {
    let Some(embedment) = pool.embedment() else {
        return Vec::new();
    };
    let step = if pool.system == System::Us {
        INCH
    } else {
        0.025
    };
    let are_alike = |a: &PostOption, b: &PostOption| {
        let mut others = choice
            .parameters
            .iter()
            .filter(|index| **index != embedment);
        others.all(|index| {
            pool.same(
                *index,
                a.tested.values[*index].as_ref(),
                b.tested.values[*index].as_ref(),
            )
        })
    };
    let confirmation = |kind: &[PostOption]| {
        let depth = Value::Number((kind[0].embedment?.depth / step).ceil() * step);
        let is_known = |option: &PostOption| {
            option.verdict == ChoiceVerdict::Pass
                || pool.same(
                    embedment,
                    option.tested.values[embedment].as_ref(),
                    Some(&depth),
                )
        };
        if kind.iter().any(is_known) {
            return None;
        }
        let mut post = kind[0].tested.values.clone();
        post[embedment] = Some(depth);
        Some(NextTest {
            post,
            count: 1,
            purpose: TestPurpose::Confirm,
        })
    };
    choice
        .options
        .chunk_by(are_alike)
        .filter_map(confirmation)
        .collect()
}

impl NextTest {
    pub fn reason(&self) -> String {
        let percent = |chance: f64| format!("{:.0} %", 100.0 * chance);
        match self.purpose {
            TestPurpose::Settle { option, to_pass, to_fail } => format!(
                "Option {} is marginal. The chance that this settles it is about {}, most likely as a {}.",
                option + 1,
                percent(to_pass + to_fail),
                if to_pass > to_fail { "pass" } else { "fail" }
            ),
            TestPurpose::Confirm => "No option with this post passes. The trend says that this depth would, but it has not been tested.".into(),
            TestPurpose::Reach { option } => format!("No test of option {} reached the station. Use a heavier or a faster bogie.", option + 1),
        }
    }
}
