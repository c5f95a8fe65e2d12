//! The library's entry points. Each checks its inputs, and then calls what the commands call.

mod recording;
mod reduction;
mod series;
mod trend;
mod workspace;

pub use recording::read;
pub use reduction::reduce;
pub use series::Series;
pub use trend::{Coefficient, FitOptions, Trend, fit, predict};
pub use workspace::{Run, RunOptions, run};

use crate::error::{Error, Result};

/// Beyond any bogie test in SI, and small enough that products of such values stay finite.
const LARGEST: f64 = 1e15;
const SMALLEST: f64 = 1e-12;

fn check_finite(name: &str, value: f64) -> Result<()> {
    if value.abs() < LARGEST {
        return Ok(());
    }
    Err(Error::usage(
        format!("{name} is {value:?}"),
        "Give a finite value, in the unit that the name ends in",
    ))
}

fn check_positive(name: &str, value: f64) -> Result<()> {
    check_finite(name, value)?;
    if value > SMALLEST {
        return Ok(());
    }
    Err(Error::usage(
        format!("{name} is {value:?}"),
        "Give a value above zero",
    ))
}
