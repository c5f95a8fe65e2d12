//! What a trend gives for an untested post, and the embedment that gives a required force.

use super::fit::Fit;
use super::yielding::YieldScreen;
use super::{Pool, Response, Specimen};
use crate::error::{Error, Remedy, Result};
use crate::phrase::{Phrase, phrase};
use crate::series::Value;
use crate::text::quoted;
use crate::warning::Warning;

/// A value for each of the pool's parameters, where one is given.
pub type Post = Vec<Option<Value>>;

/// The force that a trend gives for an untested post.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The median: half of such posts would give more. With a warning it is only an upper bound.
    pub force_n: f64,
    /// The low end of the 95 % interval for one new test. With a warning there is none, and this is NaN.
    pub low_n: f64,
    /// Its high end.
    pub high_n: f64,
    /// Why this is an extrapolation; empty if it is not.
    pub doubts: Vec<String>,
    /// The same, for either system of units.
    pub(crate) reasons: Vec<Phrase>,
    /// [`Code::MayYield`](crate::Code::MayYield) or [`Code::MayFracture`](crate::Code::MayFracture), if the post may give way before the soil does.
    pub warnings: Vec<Warning>,
}

impl Prediction {
    pub(super) fn new([force_n, low_n, high_n]: [f64; 3]) -> Self {
        Self {
            force_n,
            low_n,
            high_n,
            doubts: Vec::new(),
            reasons: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn doubted(self, pool: &Pool, reasons: Vec<Phrase>) -> Self {
        Self {
            doubts: reasons
                .iter()
                .map(|reason| reason.plain(pool.system))
                .collect(),
            reasons,
            ..self
        }
    }

    /// A sentence for each doubt.
    pub(crate) fn extrapolations(&self) -> impl Iterator<Item = Phrase> {
        self.reasons
            .iter()
            .map(|reason| phrase!["This is an extrapolation: ", reason.clone(), "."])
    }

    /// The trend gives what the soil can do. A post that gives way first may give any less.
    pub(super) fn warned(self, warnings: Vec<Warning>) -> Self {
        Self {
            low_n: if warnings.is_empty() {
                self.low_n
            } else {
                f64::NAN
            },
            warnings,
            ..self
        }
    }

    pub(crate) fn is_upper_bound(&self) -> bool {
        self.low_n.is_nan()
    }
}

pub struct Embedment {
    pub expected: f64,
    /// Where the low end of the interval reaches the force; `None` if it never does, or if the post may give way there.
    pub assured: Option<f64>,
    /// The post at that depth.
    pub assured_post: Option<Post>,
}

/// `settings` are like `width=6in`.
pub fn post(pool: &Pool, settings: &[String]) -> Result<Post> {
    let mut post = vec![None; pool.parameters.len()];
    for setting in settings {
        let (index, value) = pool.setting(setting)?;
        if post[index].replace(value).is_some() {
            return Err(Error::usage(
                format!("{} is given twice", quoted(pool.name(index))),
                "Give it once",
            ));
        }
    }
    Ok(post)
}

impl Fit {
    /// The median, and the low and high ends of the interval.
    pub fn band(&self, post: &[Option<Value>]) -> [f64; 3] {
        let row = self.row(post);
        let centre = self.model.offset(post) + self.solution.value(&row);
        let half = self.solution.prediction_half_width(&row);
        [centre, centre - half, centre + half].map(f64::exp)
    }

    pub fn predict(&self, pool: &Pool, post: &Post) -> Result<Prediction> {
        if let Some(objection) = self.model.objection(pool, post) {
            let needed: Vec<&str> = self
                .model
                .parameters()
                .into_iter()
                .map(|index| pool.name(index))
                .collect();
            return Err(Error::usage(
                format!("the post cannot be predicted: {objection}"),
                Remedy::DescribePost {
                    needed: needed.join(", "),
                },
            ));
        }
        self.check_levels_tested(pool, post)?;
        let [value, low, high] = self.band(post);
        if !high.is_finite() {
            return Err(Error::new(
                "the post lies so far from the tests that the interval has no end",
                "Check the values and their units",
            ));
        }
        Ok(Prediction::new([value, low, high]).doubted(pool, self.doubts(pool, post)))
    }

    pub fn of_sustained_force(&self, pool: &Pool) -> Result<Self> {
        Self::new(
            pool,
            self.model.clone(),
            Response::SustainedForce(pool.sustained),
        )
    }

    /// As `predict`, with its warnings.
    pub fn screened(&self, pool: &Pool, post: &Post) -> Result<Prediction> {
        let prediction = self.predict(pool, post)?;
        let sustained = || {
            let predicted = self
                .of_sustained_force(pool)
                .and_then(|fit| fit.predict(pool, post));
            predicted.map_or(prediction.force_n, |predicted| predicted.force_n)
        };
        let warnings = YieldScreen::of_power_law(pool, self).warnings(post, sustained);
        Ok(prediction.warned(warnings))
    }

    fn is_untested(&self, pool: &Pool, post: &[Option<Value>], index: usize) -> bool {
        let is_level = matches!(post[index], Some(Value::Text(_)))
            || (post[index].is_some() && self.model.has_category(index));
        is_level
            && !self
                .tested(pool)
                .iter()
                .any(|values| pool.same(index, values[index].as_ref(), post[index].as_ref()))
    }

    /// Whether each of the trend's categories was tested with this post's value.
    pub(super) fn knows_levels_of(&self, pool: &Pool, post: &[Option<Value>]) -> bool {
        let mut parameters = self.model.parameters().into_iter();
        !parameters.any(|index| self.is_untested(pool, post, index))
    }

    pub(super) fn check_levels_tested(&self, pool: &Pool, post: &Post) -> Result<()> {
        let Some(index) = (0..post.len()).find(|index| self.is_untested(pool, post, *index)) else {
            return Ok(());
        };
        let has_it = |test: &&Specimen| {
            test.test.failure().is_some()
                && pool.same(index, test.values[index].as_ref(), post[index].as_ref())
        };
        let failed = Vec::from_iter(
            pool.set_aside
                .iter()
                .filter(has_it)
                .map(|test| test.id.as_str()),
        );
        let cause = match failed[..] {
            [] => format!(
                "none of the fitted tests has that {}, so nothing is known of it",
                pool.name(index)
            ),
            _ => format!(
                "every post with that {} broke or yielded ({}), so no force can be assured for it",
                pool.name(index),
                failed.join(", ")
            ),
        };
        Err(Error::new(
            cause,
            "Choose a value with which a post has held",
        ))
    }

    /// Fills in the post's embedment with the one that is expected to give `force`.
    pub fn embedment_for(&self, pool: &Pool, post: &mut Post, force: f64) -> Result<Embedment> {
        let found = pool
            .embedment()
            .and_then(|index| Some((index, self.solution.estimates[self.exponent_of(index)?])));
        let (index, exponent) = found.ok_or_else(|| {
            Error::usage(
                "the trend does not depend on embedment",
                Remedy::FitOnEmbedment,
            )
        })?;
        if post[index].replace(Value::Number(1.0)).is_some() {
            return Err(Error::usage(
                "the embedment is both given and asked for",
                Remedy::AskEmbedmentOrForce,
            ));
        }
        if exponent < 0.01 {
            return Err(Error::new(
                "in these tests the force does not rise with embedment",
                "Add tests over a wider range of embedment",
            ));
        }
        let expected = (force / self.predict(pool, post)?.force_n).powf(1.0 / exponent);
        if !(1e-3..100.0).contains(&expected) {
            return Err(Error::new(
                "no embedment that a post could have gives that force",
                "Check the force and its unit",
            ));
        }
        let at_depth = |depth: f64| {
            let mut driven = post.clone();
            driven[index] = Some(Value::Number(depth));
            driven
        };
        // The interval widens away from the tests, so its low end may turn down again: step outward first.
        let depths: Vec<f64> = (0..=240)
            .map(|step| expected * 1.01f64.powi(step))
            .collect();
        let assured = least_reaching(&depths, |depth| self.band(&at_depth(depth))[1] >= force);
        let assured_post = assured.map(at_depth);
        post[index] = Some(Value::Number(expected));
        Ok(Embedment {
            expected,
            assured,
            assured_post,
        })
    }
}

/// The depth at which `reaches` first holds, between two of the rising `depths`. The first falls short.
pub(super) fn least_reaching(depths: &[f64], reaches: impl Fn(f64) -> bool) -> Option<f64> {
    let pair = depths.windows(2).find(|pair| reaches(pair[1]))?;
    let mut shallow = pair[0];
    let mut deep = pair[1];
    for _ in 0..40 {
        let middle = (shallow + deep) / 2.0;
        if reaches(middle) {
            deep = middle;
        } else {
            shallow = middle;
        }
    }
    Some(deep)
}
