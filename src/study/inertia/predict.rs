//! What the soil-and-inertia model gives for an untested post.

use super::{FIRST_STATION, InertiaFit, PostColumns, Shares, holds_at};
use crate::error::{Error, Remedy, Result};
use crate::phrase::{Scale, phrase};
use crate::series::Value;
use crate::signal::stats::smallest;
use crate::study::Pool;
use crate::study::model::number;
use crate::study::predict::{Embedment, Post, Prediction, least_reaching};
use crate::study::yielding::YieldScreen;
use crate::text::number::significant;
use crate::units::Kind;

/// The points of a curve, and the embedments that a search tries.
const CURVE_STEPS: usize = 30;
const SEARCH_STEPS: usize = 400;
/// m. No post is lengthened to go deeper.
pub const DEEPEST: f64 = 10.0;

/// The average force up to one deflection.
#[derive(Clone, Copy, Debug)]
pub struct CurvePoint {
    pub deflection: f64,
    pub shares: Shares,
    /// The 95 % interval for one new test.
    pub low: f64,
    pub high: f64,
}

impl InertiaFit {
    pub fn last_station(&self) -> f64 {
        self.precision.scatter[self.precision.scatter.len() - 1].deflection
    }

    pub fn point(&self, post: &[Option<Value>], deflection: f64) -> CurvePoint {
        let terms = self.terms(post);
        let shares = self.law.shares(&terms, deflection);
        let factor = self
            .precision
            .half_width(&self.law, &terms, deflection)
            .exp();
        CurvePoint {
            deflection,
            shares,
            low: shares.total() / factor,
            high: shares.total() * factor,
        }
    }

    /// From the first station to the last.
    pub fn curve(&self, post: &[Option<Value>]) -> Vec<CurvePoint> {
        let first = self.precision.scatter[0].deflection;
        let span = self.last_station() - first;
        let at = |step: usize| self.point(post, first + span * step as f64 / CURVE_STEPS as f64);
        (0..=CURVE_STEPS).map(at).collect()
    }

    /// The soil's steady resistance.
    pub fn sustained(&self, post: &[Option<Value>]) -> f64 {
        self.law.sustained(&self.terms(post))
    }

    /// A speed, a load height or a width that all the tests share need not be given.
    pub fn completed(&self, pool: &Pool, mut post: Post) -> Post {
        let shared = self.basis.shared_values(pool);
        for index in [self.columns.speed, self.columns.width]
            .into_iter()
            .chain(self.columns.load_height)
        {
            post[index] = post[index].take().or_else(|| shared[index].clone());
        }
        post
    }

    fn check_described(&self, pool: &Pool, post: &Post) -> Result<()> {
        let objection = self
            .columns
            .objection(pool, post)
            .or_else(|| self.basis.model.objection(pool, post));
        let Some(objection) = objection else {
            return Ok(());
        };
        let missing: Vec<&str> = self
            .parameters()
            .into_iter()
            .filter(|index| post[*index].is_none())
            .map(|index| pool.name(index))
            .collect();
        let remedy = if missing.is_empty() {
            "Check the values and their units".into()
        } else {
            Remedy::DescribePost {
                needed: missing.join(", "),
            }
        };
        Err(Error::usage(
            format!("the post cannot be predicted: {objection}"),
            remedy,
        ))
    }

    pub fn predict(&self, pool: &Pool, post: &Post, deflection: f64) -> Result<Prediction> {
        check_holds_at(deflection)?;
        self.check_described(pool, post)?;
        self.basis.check_levels_tested(pool, post)?;
        let point = self.point(post, deflection);
        if !(point.low > 0.0 && point.high.is_finite()) {
            return Err(Error::new(
                "the post lies so far from the tests that the model gives it no force with an interval",
                "Check the values and their units",
            ));
        }
        let mut doubts = self.basis.doubts(pool, post);
        if deflection > self.last_station() * (1.0 + 1e-6) {
            let last = Scale::of(Kind::Length).brief(self.last_station());
            doubts.push(phrase![
                "the model was fitted only up to a deflection of ",
                last
            ]);
        }
        let exposed = number(post, self.columns.length) - number(post, self.columns.embedment);
        if exposed < self.columns.height(post) {
            doubts.push("the top of the post is below the height of the load".into());
        }
        Ok(Prediction::new([point.shares.total(), point.low, point.high]).doubted(pool, doubts))
    }

    pub fn yield_screen<'a>(&'a self, pool: &'a Pool) -> YieldScreen<'a> {
        YieldScreen::new(pool, &self.basis, |post| self.sustained(post))
    }

    /// Changes the post to the one that is expected to give `force`. One that is described with an
    /// embedment is cut or lengthened below the ground. One with none keeps its length, and is driven.
    pub fn embedment_for(
        &self,
        pool: &Pool,
        post: &mut Post,
        deflection: f64,
        force: f64,
    ) -> Result<Embedment> {
        let PostColumns {
            embedment,
            length,
            mass,
            ..
        } = self.columns;
        let is_cut = post[embedment].is_some();
        post[embedment].get_or_insert(Value::Number(f64::MIN_POSITIVE));
        check_holds_at(deflection)?;
        self.check_described(pool, post)?;
        let given = post.clone();
        let at_depth = |depth: f64| {
            let mut deeper = given.clone();
            deeper[embedment] = Some(Value::Number(depth));
            if is_cut {
                let share = 1.0 + (depth - number(&given, embedment)) / number(&given, length);
                deeper[length] = Some(Value::Number(share * number(&given, length)));
                deeper[mass] = Some(Value::Number(share * number(&given, mass)));
            }
            deeper
        };
        let force_at = |depth: f64| self.point(&at_depth(depth), deflection).shares.total();
        let deepest = if is_cut {
            DEEPEST
        } else {
            number(&given, length)
        };
        let depths: Vec<f64> = (1..SEARCH_STEPS)
            .map(|step| deepest * step as f64 / SEARCH_STEPS as f64)
            .collect();
        // A shallow post is mostly inertia, which falls with depth. The answer lies where the force rises.
        let short = depths.iter().rposition(|depth| force_at(*depth) < force);
        let rising = &depths[short.unwrap_or(depths.len())..];
        let Some(expected) = least_reaching(rising, |depth| force_at(depth) >= force) else {
            let forces: Vec<f64> = depths.iter().map(|depth| force_at(*depth)).collect();
            let shown = pool.system.of(Kind::Force);
            let [least, most] = [smallest(&forces), forces[forces.len() - 1]]
                .map(|force| significant(shown.value(force), 3));
            let remedy = if is_cut {
                "Check the force, or give a post of another width or mass"
            } else {
                "Give the embedment that goes with its length too, and the post is cut or lengthened to suit"
            };
            let cause = format!(
                "as it goes deeper this post gives from {least} to {most} {}, and never that force",
                shown.label
            );
            return Err(Error::new(cause, remedy));
        };
        let assured = least_reaching(rising, |depth| {
            self.point(&at_depth(depth), deflection).low >= force
        });
        *post = at_depth(expected);
        Ok(Embedment {
            expected,
            assured,
            assured_post: assured.map(at_depth),
        })
    }

    /// The force itself, not its average, against deflection. The law says only how much work is
    /// done by the first station, so up to there the force is drawn as one peak that does that work.
    pub fn force_corners(&self, post: &[Option<Value>]) -> Vec<[f64; 2]> {
        let sustained = self.sustained(post);
        let work = self.point(post, FIRST_STATION).shares.total() * FIRST_STATION;
        let peak = 2.0 * work / FIRST_STATION - sustained / 2.0;
        let middle = if peak >= 0.0 {
            [FIRST_STATION / 2.0, peak]
        } else {
            [FIRST_STATION - 2.0 * work / sustained, 0.0]
        };
        vec![
            [0.0, 0.0],
            middle,
            [FIRST_STATION, sustained],
            [self.last_station(), sustained],
        ]
    }
}

pub fn check_holds_at(deflection: f64) -> Result<()> {
    if holds_at(deflection) {
        return Ok(());
    }
    Err(Error::new(
        "the soil-and-inertia model does not hold before 5 in. (127 mm), where the blow is still going on",
        "Choose a later station, or use the power law",
    ))
}
