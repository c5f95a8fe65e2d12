//! Comparing tests: matched pairs, trends, predictions and dimensionless groups.

mod analysis;
pub mod candidates;
pub mod choice;
pub mod dyna;
mod extrapolation;
pub mod filter_study;
pub mod fit;
pub mod forecast;
pub mod inertia;
pub mod json;
mod least_squares;
pub mod model;
pub mod outside;
pub mod pairs;
pub mod pi;
mod pool;
mod pool_table;
mod pooling;
pub mod predict;
mod response;
pub mod series_effect;
pub mod yielding;

pub use crate::results::LeftOut;
pub use analysis::{Analysis, Study};
pub use extrapolation::TestedRegion;
pub use pool::{Pool, Specimen};
pub use response::Response;
