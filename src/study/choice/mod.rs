//! Which of the tested posts gives a required force.
//!
//! The logarithm of a post's force is normal about its configuration's mean, with one standard
//! deviation `s` that all the repeats give together. After `n` tests, one new post lies within
//! `t·s·√(1 + 1/n)` of their mean 95 times in 100.

mod configurations;
mod json;
mod next_tests;
#[cfg(test)]
mod proving;

use serde::Serialize;

pub use next_tests::{NextTest, TestPurpose};

use super::fit::Fit;
use super::least_squares::t95;
use super::model::{Model, number};
use super::predict::Post;
use super::yielding::REACHES;
use super::{LeftOut, Pool, Response};
use crate::error::{Error, Result};
use crate::reduce::COVERAGE;
use crate::series::settings::Requirement;
use crate::signal::stats::{largest, smallest};
use crate::units::Kind;
use configurations::Configuration;

/// The standard deviation between like posts, over their mean, where no repeats show it.
pub const USUAL_SCATTER: f64 = 0.15;
/// Repeats that agree better than a sensor's calibration do so by chance.
const LEAST_SCATTER: f64 = 0.01;
/// A trend is followed this factor beyond the embedments that were tested, and no further.
const FARTHEST_EXTRAPOLATION: f64 = 1.25;

pub struct PostChoice {
    pub force: f64,
    pub station: f64,
    /// Those that tell the options apart.
    pub parameters: Vec<usize>,
    pub scatter: RepeatScatter,
    pub options: Vec<PostOption>,
    pub next_tests: Vec<NextTest>,
    pub left_out: Vec<LeftOut>,
    /// The places in the pool's evidence of the posts that yielded or broke.
    failed: Vec<usize>,
}

/// Of the logarithm of the force.
#[derive(Clone, Copy)]
pub struct RepeatScatter {
    pub deviation: f64,
    /// With none, the deviation is assumed.
    pub freedom: usize,
}

pub struct PostOption {
    pub tested: Configuration,
    /// For one new post. Where a post may give way it has no low end, which is then NaN.
    pub interval: Option<[f64; 2]>,
    /// Tests of this post, no deeper, in which it yielded or broke. They are places in the pool's evidence.
    pub failures: Vec<usize>,
    pub verdict: ChoiceVerdict,
    pub embedment: Option<AssuredDepth>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChoiceVerdict {
    Pass,
    Marginal,
    Fail,
}

#[derive(Clone, Copy)]
pub struct AssuredDepth {
    pub depth: f64,
    pub is_extrapolated: bool,
}

impl RepeatScatter {
    fn of(configurations: &[Configuration]) -> Self {
        let repeated = || configurations.iter().filter(|tested| tested.held > 0);
        let freedom: usize = repeated().map(|tested| tested.held - 1).sum();
        let squares: f64 = repeated().map(|tested| tested.squares).sum();
        let deviation = match freedom {
            0 => USUAL_SCATTER,
            _ => (squares / freedom as f64).sqrt().max(LEAST_SCATTER),
        };
        Self { deviation, freedom }
    }

    /// Of the 95 % interval for one new post, after so many tests of its kind.
    fn half_width(self, tests: usize) -> f64 {
        let t = if self.freedom == 0 {
            COVERAGE
        } else {
            t95(self.freedom)
        };
        t * self.deviation * (1.0 + 1.0 / tests as f64).sqrt()
    }
}

impl PostChoice {
    /// With the pool of the tests that meet the requirement's conditions.
    pub fn among(pool: Pool, required: &Requirement) -> Result<(Pool, Self)> {
        let pool = pool.restricted(&required.conditions)?;
        let choice = Self::of(&pool, required)?;
        Ok((pool, choice))
    }

    fn of(pool: &Pool, required: &Requirement) -> Result<Self> {
        let station = required.at.unwrap_or(pool.main_station);
        let parameters = configurations::telling_parameters(pool);
        let configurations = configurations::of(pool, &parameters, station)
            .map_err(|error| Error::internal("the options", error))?;
        if configurations
            .iter()
            .all(|tested| tested.mean.is_none() && tested.failed < tested.tests.len())
        {
            return Err(Error::new(
                "no test that can be used has a force at the station",
                format!(
                    "Choose one that the tests reached, in place of {}",
                    pool.system.of(Kind::Length).brief(station)
                ),
            ));
        }
        let mut choice = Self {
            force: required.force,
            station,
            parameters,
            scatter: RepeatScatter::of(&configurations),
            options: Vec::new(),
            next_tests: Vec::new(),
            left_out: pool.left_out.clone(),
            failed: (0..pool.evidence.len())
                .filter(|test| pool.evidence[*test].test.failure().is_some())
                .collect(),
        };
        choice.left_out.retain(|out| {
            !choice
                .failed
                .iter()
                .any(|test| pool.evidence[*test].id == out.test)
        });
        let trend = Fit::new(
            pool,
            Model::power_law(pool, &pool.varying_factors()),
            Response::AverageForce(station),
        )
        .ok();
        choice.options = configurations
            .into_iter()
            .map(|tested| choice.judged(pool, tested, trend.as_ref()))
            .collect();
        choice.next_tests = next_tests::of(pool, &choice);
        Ok(choice)
    }

    fn judged(&self, pool: &Pool, tested: Configuration, trend: Option<&Fit>) -> PostOption {
        let failures = self.failures_up_to(pool, &tested.values);
        let interval = tested.centre.map(|centre| {
            let half_width = self.scatter.half_width(tested.held.max(1));
            let low = if failures.is_empty() {
                (centre - half_width).exp()
            } else {
                f64::NAN
            };
            [low, (centre + half_width).exp()]
        });
        let none_held = tested.failed == tested.tests.len();
        let verdict = match interval {
            _ if none_held => ChoiceVerdict::Fail,
            Some([_, high]) if high < self.force => ChoiceVerdict::Fail,
            Some([low, _]) if low > self.force => ChoiceVerdict::Pass,
            _ => ChoiceVerdict::Marginal,
        };
        PostOption {
            embedment: trend.and_then(|trend| self.assured_depth(pool, trend, &tested.values)),
            tested,
            interval,
            failures,
            verdict,
        }
    }

    /// A post that held may have been lucky, if its like gave way at that depth or a lesser one.
    fn failures_up_to(&self, pool: &Pool, post: &Post) -> Vec<usize> {
        let is_reached = |test: &usize| {
            let specimen = &pool.evidence[*test];
            self.parameters.iter().all(|index| {
                pool.same(
                    *index,
                    post[*index].as_ref(),
                    specimen.values[*index].as_ref(),
                ) || (pool.embedment() == Some(*index)
                    && number(post, *index) >= REACHES * number(&specimen.values, *index))
            })
        };
        self.failed.iter().copied().filter(is_reached).collect()
    }

    /// The embedment at which the trend's interval reaches the force, for this kind of post.
    fn assured_depth(&self, pool: &Pool, trend: &Fit, post: &Post) -> Option<AssuredDepth> {
        let embedment = pool.embedment()?;
        let mut post = post.clone();
        post[embedment] = None;
        let expected = trend.embedment_for(pool, &mut post, self.force).ok()?;
        let (depth, assured) = (expected.assured?, expected.assured_post?);
        let prediction = trend.screened(pool, &assured).ok()?;
        let tested = Vec::from_iter(
            trend
                .tested(pool)
                .into_iter()
                .map(|values| number(values, embedment)),
        );
        let supported =
            smallest(&tested) / FARTHEST_EXTRAPOLATION..=largest(&tested) * FARTHEST_EXTRAPOLATION;
        let holds = !prediction.is_upper_bound() && self.failures_up_to(pool, &assured).is_empty();
        (holds && supported.contains(&depth)).then_some(AssuredDepth {
            depth,
            is_extrapolated: !prediction.doubts.is_empty(),
        })
    }
}
