//! Whether a post may bend or break before the soil gives way. A trend is fitted to posts that did not, and
//! says nothing of one that does.

use serde::Serialize;

use super::extrapolation::Values;
use super::fit::Fit;
use super::predict::Post;
use super::{Pool, Response, Specimen, pi};
use crate::series::{PostOutcome, describes_the_post};
use crate::text::number::fixed;
use crate::units::Kind;
use crate::warning::{Code, Warning};

/// A load or a size this close to another counts as reaching it.
pub const REACHES: f64 = 0.995;

pub struct YieldScreen<'a> {
    pool: &'a Pool,
    fit: &'a Fit,
    /// The force that the trend gives for a post.
    force: Box<dyn Fn(Values<'_>) -> f64 + 'a>,
}

/// What a post must reach to be warned of one that yielded or broke.
#[derive(Clone, Debug, Serialize)]
pub struct YieldLimit {
    pub test: String,
    pub outcome: PostOutcome,
    /// This embedment, with the same value of each of the trend's categories,
    pub embedment: Option<f64>,
    pub levels: Vec<Option<String>>,
    /// or else this largest moment, by the trend, with the same value of those that describe the post.
    pub kind: Vec<Option<String>>,
    pub moment: Option<f64>,
    /// Its values in the [`strength_columns`]. A section that is known to be stronger, or weaker, moves the limit in proportion.
    pub strengths: [Option<f64>; 2],
    /// No depth is safe for a kind of post, such as one on its weak axis, of which none has held.
    pub has_never_held: bool,
}

/// The largest moment in a post, over the force on it. With a soil pressure that grows with depth,
/// the post turns about the depth z at which (2z³ − E³)/3 + e·(2z² − E²)/2 = 0, and the shear is
/// zero at z₀ = √(2z² − E²).
pub fn lever(embedment: f64, height: f64) -> f64 {
    let unbalanced = |z: f64| {
        (2.0 * z.powi(3) - embedment.powi(3)) / 3.0
            + height * (2.0 * z * z - embedment.powi(2)) / 2.0
    };
    let mut shallow = embedment / 2f64.sqrt();
    let mut deep = embedment;
    for _ in 0..50 {
        let middle = (shallow + deep) / 2.0;
        if unbalanced(middle) < 0.0 {
            shallow = middle;
        } else {
            deep = middle;
        }
    }
    height + 2.0 * (2.0 * deep * deep - embedment.powi(2)).sqrt() / 3.0
}

fn given(values: Values<'_>, index: Option<usize>) -> Option<f64> {
    values[index?].as_ref()?.number()
}

fn plastic_moment(pool: &Pool) -> Option<usize> {
    pool.quantity(&["plastic moment"], Kind::Energy)
}

/// What says how strong a section is, the better first.
pub fn strength_columns(pool: &Pool) -> [Option<usize>; 2] {
    [plastic_moment(pool), pi::thickness(pool)]
}

impl<'a> YieldScreen<'a> {
    pub fn new(pool: &'a Pool, fit: &'a Fit, force: impl Fn(Values<'_>) -> f64 + 'a) -> Self {
        Self {
            pool,
            fit,
            force: Box::new(force),
        }
    }

    pub fn of_power_law(pool: &'a Pool, fit: &'a Fit) -> Self {
        Self::new(pool, fit, |post| fit.band(post)[0])
    }

    /// What is not given is taken from the fitted tests, where they all agree.
    pub fn completed(&self, post: Values<'_>) -> Post {
        let shared = self.fit.shared_values(self.pool);
        post.iter()
            .zip(shared)
            .map(|(given, shared)| given.clone().or(shared))
            .collect()
    }

    pub fn height(&self, values: Values<'_>) -> f64 {
        given(values, self.pool.load_height_column()).unwrap_or(self.pool.load_height)
    }

    /// With no embedment it is the moment at the ground.
    fn moment(&self, values: Values<'_>, force: f64) -> f64 {
        force
            * lever(
                given(values, self.pool.embedment()).unwrap_or(0.0),
                self.height(values),
            )
    }

    /// The limits for a completed post, from each failed test that is of its kind.
    pub fn limits(&self, post: Values<'_>) -> Vec<YieldLimit> {
        if self.fit.response.kind() != Some(Kind::Force) {
            return Vec::new();
        }
        let fitted = self.fit.model.parameters();
        let pool = self.pool;
        let differs = |test: &Specimen, index: &usize| {
            let levels = pool
                .level(*index, post)
                .zip(pool.level(*index, &test.values));
            !fitted.contains(index) && levels.is_some_and(|(level, theirs)| level != theirs)
        };
        let telling = || pool.factors.iter().chain(&pool.pinned);
        let of_its_kind = pool
            .set_aside
            .iter()
            .filter(|test| !telling().any(|index| differs(test, index)));
        of_its_kind
            .filter_map(|test| Some(self.limit(post, test, test.test.failure()?)))
            .collect()
    }

    pub fn strengths(&self, values: Values<'_>) -> [Option<f64>; 2] {
        strength_columns(self.pool).map(|index| given(values, index))
    }

    fn limit(&self, post: Values<'_>, test: &Specimen, outcome: PostOutcome) -> YieldLimit {
        let is_known = self.fit.model.objection(self.pool, &test.values).is_none()
            && self.fit.knows_levels_of(self.pool, &test.values);
        let level = |index: usize| self.pool.level(index, &test.values);
        let of_kind =
            |index: usize| level(index).filter(|_| describes_the_post(self.pool.name(index)));
        let has_never_held = self.pool.factors.iter().any(|index| {
            of_kind(*index).is_some()
                && of_kind(*index) == self.pool.level(*index, post)
                && self
                    .fit
                    .tested(self.pool)
                    .iter()
                    .all(|held| self.pool.level(*index, held) != of_kind(*index))
        });
        let moment = self.moment(&test.values, (self.force)(&test.values));
        YieldLimit {
            test: test.id.clone(),
            outcome,
            kind: self
                .fit
                .model
                .parameters()
                .into_iter()
                .map(of_kind)
                .collect(),
            embedment: given(&test.values, self.pool.embedment()),
            strengths: self.strengths(&test.values),
            has_never_held,
            levels: self.fit.model.parameters().into_iter().map(level).collect(),
            moment: Some(moment).filter(|moment| is_known && moment.is_finite()),
        }
    }

    /// `sustained` gives the soil's steady force on this post.
    pub fn warnings(&self, post: Values<'_>, sustained: impl FnOnce() -> f64) -> Vec<Warning> {
        let post = self.completed(post);
        let outcomes = [PostOutcome::Fractured, PostOutcome::Yielded];
        let mut warnings = Vec::from_iter(
            outcomes
                .into_iter()
                .filter_map(|outcome| self.beyond(&post, outcome)),
        );
        warnings.extend(self.beyond_plastic_moment(&post, sustained));
        warnings
    }

    fn beyond(&self, post: Values<'_>, outcome: PostOutcome) -> Option<Warning> {
        let moment = self.moment(post, (self.force)(post));
        let embedment = given(post, self.pool.embedment());
        let has = |levels: &[Option<String>]| {
            let mut levels = self.fit.model.parameters().into_iter().zip(levels);
            levels.all(|(index, level)| level.is_none() || self.pool.level(index, post) == *level)
        };
        let is_reached = |limit: &&YieldLimit| {
            let mut strengths = self.strengths(post).into_iter().zip(limit.strengths);
            let strength = strengths
                .find_map(|(ours, theirs)| Some(ours? / theirs?))
                .unwrap_or(1.0);
            let is_deep = |depth: f64| {
                strength * REACHES <= 1.0
                    && limit
                        .embedment
                        .is_some_and(|theirs| depth >= REACHES * theirs)
            };
            let is_as_deep = embedment.is_some_and(|depth| limit.has_never_held || is_deep(depth));
            let is_as_loaded = limit
                .moment
                .is_some_and(|theirs| moment >= REACHES * strength * theirs);
            limit.outcome == outcome
                && ((is_as_deep && has(&limit.levels)) || (is_as_loaded && has(&limit.kind)))
        };
        let limits = self.limits(post);
        let tests: Vec<&str> = limits
            .iter()
            .filter(is_reached)
            .map(|limit| limit.test.as_str())
            .collect();
        if tests.is_empty() {
            return None;
        }
        let strength = plastic_moment(self.pool).or(pi::thickness(self.pool));
        let remedy = match strength {
            Some(index) if post[index].is_none() => format!(
                "If its section is stronger, give its {}",
                self.pool.name(index)
            ),
            _ => "Check its section, or test it".into(),
        };
        let (code, did, may) = match outcome {
            PostOutcome::Fractured => (Code::MayFracture, "broke", "break"),
            _ => (Code::MayYield, "yielded", "bend"),
        };
        let message = format!(
            "This post is at or beyond {}, which {did}. It may {may} before the soil gives way, so the predicted force is only an upper bound. {remedy}.",
            tests.join(" and ")
        );
        Some(Warning::new(code, message))
    }

    /// Of the largest moment to the plastic moment. A brief load can pass 1 a little, and the tests that held show by how much.
    pub fn held_ratio(&self) -> f64 {
        let of_test = |test: &Specimen| {
            let plastic = given(&test.values, plastic_moment(self.pool))?;
            let force = Response::SustainedForce(self.pool.sustained).value(test)?;
            Some(self.moment(&test.values, force) / plastic)
        };
        self.pool
            .specimens
            .iter()
            .filter_map(of_test)
            .fold(1.0, f64::max)
    }

    fn beyond_plastic_moment(
        &self,
        post: Values<'_>,
        sustained: impl FnOnce() -> f64,
    ) -> Option<Warning> {
        let plastic = given(post, plastic_moment(self.pool))?;
        let ratio = self.moment(post, sustained()) / plastic;
        let held = self.held_ratio();
        if ratio <= held {
            return None;
        }
        let evidence = if held > 1.0 {
            format!(", and no post that held was past {}", fixed(held, 2))
        } else {
            String::new()
        };
        let message = format!(
            "The largest moment in this post is {} times its plastic moment{evidence}. It may bend before the soil gives way, so the predicted force is only an upper bound. Use a stronger section, or test it.",
            fixed(ratio, 2)
        );
        Some(Warning::new(Code::MayYield, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lever_has_its_closed_forms() {
        // Struck at the ground, z = E/∛2. Struck from far above, the moment is that at the ground.
        let at_ground = 2.0 / 3.0 * (2f64.cbrt() - 1.0).sqrt();
        assert!((lever(1.0, 0.0) - at_ground).abs() < 1e-9);
        assert!((lever(1.0, 1e4) / 1e4 - 1.0).abs() < 1e-6);
    }

    #[test]
    fn p3g_9_would_have_taken_1_9_times_its_plastic_moment() {
        // In kip and in. P3G-18, the same post with twice the wall, sustained this force.
        let force = 2.0 * 28.85 - 26.75;
        let ratio = force * lever(72.0, 25.0) / (13.0 * 56.83);
        assert!((ratio - 1.9).abs() < 0.01, "{ratio}");
    }
}
