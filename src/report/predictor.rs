//! A power law that a page lets its reader try out. Every rule and limit comes from the fit, so
//! that the page and the command cannot disagree.

use super::{Phrase, Scale};
use crate::study::TestedRegion;

#[derive(Clone, Debug)]
pub struct Predictor {
    pub response: Phrase,
    pub scale: Scale,
    pub factors: Vec<Factor>,
    /// The constant's, and then each factor's: one for a quantity, and one for each level of a
    /// category but its first.
    pub estimates: Vec<f64>,
    /// (XᵀX)⁻¹, which gives a post's leverage.
    pub inverse: Vec<Vec<f64>>,
    /// Student's t times the deviation of the residuals.
    pub t_sigma: f64,
    /// A post outside every region, or of more leverage than this, is an extrapolation.
    pub regions: Vec<TestedRegion>,
    pub most_leverage: f64,
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub name: String,
    pub values: FactorValues,
}

#[derive(Clone, Debug)]
pub enum FactorValues {
    Quantity { scale: Scale, start: f64 },
    Category { levels: Vec<String> },
}
