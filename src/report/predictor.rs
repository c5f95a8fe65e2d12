//! A trend that a page lets its reader try out. Every rule and limit comes from the fit, so that
//! the page and the command cannot disagree.

use serde::Serialize;

use super::{Figure, Phrase, Scale};
use crate::series::Value;
use crate::study::TestedRegion;
use crate::study::inertia::StationScatter;
use crate::study::yielding::YieldLimit;

#[derive(Clone, Debug)]
pub struct Predictor {
    pub response: Phrase,
    pub scale: Scale,
    pub factors: Vec<Factor>,
    pub law: PredictorLaw,
    pub doubts: Doubts,
}

#[derive(Clone, Debug, Serialize)]
pub struct PowerLaw {
    /// For each fitted factor, which come first in the form: a category's levels, or `None` for a quantity.
    pub levels: Vec<Option<Vec<String>>>,
    /// The constant's, and then one for a quantity, and one for each level of a category but its first.
    pub estimates: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum PredictorLaw {
    Power {
        law: PowerLaw,
        /// The same form for the sustained force, which bends the post.
        sustained: Option<PowerLaw>,
        /// Student's t times the deviation of the residuals.
        t_sigma: f64,
    },
    /// With the figure that the script redraws.
    Curve(CurveModel, Box<Figure>),
}

/// The soil-and-inertia model. Its last two estimates are d₀ and k.
#[derive(Clone, Debug, Serialize)]
pub struct CurveModel {
    pub law: PowerLaw,
    pub covariance: Vec<Vec<f64>>,
    pub scatter: Vec<StationScatter>,
    /// Where the force is stated, and asked for.
    pub station: f64,
    pub pivot: f64,
    /// No post is lengthened to go deeper than this.
    pub deepest: f64,
    /// The embedment's exponent is 2, and has no estimate.
    pub square: bool,
    /// Places among the factors.
    pub length: Option<usize>,
    pub mass: Option<usize>,
    pub speed: Option<usize>,
}

/// When a post is an extrapolation, and when it may yield.
#[derive(Clone, Debug, Serialize)]
pub struct Doubts {
    /// (XᵀX)⁻¹, which gives a post's leverage.
    pub inverse: Vec<Vec<f64>>,
    /// A post outside every region, or of more leverage than this, is an extrapolation.
    pub regions: Vec<TestedRegion>,
    pub most_leverage: f64,
    pub yielded: Vec<YieldLimit>,
    /// The share of a limit that counts as reaching it.
    pub reaches: f64,
    /// The most that a post's largest moment may be, over its plastic moment. `None` if no force is predicted.
    pub held_ratio: Option<f64>,
    /// Places among the factors, and the values that hold where there is none.
    pub embedment: Option<usize>,
    pub height: Option<usize>,
    pub strengths: [Option<usize>; 2],
    pub usual_embedment: Option<f64>,
    pub usual_height: f64,
    pub usual_strengths: [Option<f64>; 2],
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub name: String,
    pub values: FactorValues,
}

#[derive(Clone, Debug)]
pub enum FactorValues {
    /// One with no value to start at may be left empty.
    Quantity { scale: Scale, start: Option<f64> },
    /// Each level's name in the fit, and its label.
    Category {
        levels: Vec<(String, Phrase)>,
        start: usize,
    },
}

impl Predictor {
    /// The form opens with this post. `parameters` says which of its values each factor is.
    pub fn starting_at(mut self, parameters: &[usize], post: &[Option<Value>]) -> Self {
        for (factor, index) in self.factors.iter_mut().zip(parameters) {
            match (&mut factor.values, &post[*index]) {
                (FactorValues::Quantity { start, .. }, Some(Value::Number(number))) => {
                    *start = Some(*number)
                }
                (FactorValues::Category { levels, start }, Some(Value::Text(text))) => {
                    *start = levels
                        .iter()
                        .position(|(level, _)| level == text)
                        .unwrap_or(0);
                }
                _ => {}
            }
        }
        self
    }
}
