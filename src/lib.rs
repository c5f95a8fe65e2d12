//! Reduces bogie impact tests: recorder dumps in, SAE J211 force-deflection reports out.
//!
//!
//! | to | call |
//! |---|---|
//! | read a recording, or make one from numbers | [`read`], [`Channel::from_samples`] |
//! | filter a signal | [`Cfc`] |
//! | reduce one test | [`reduce()`] |
//! | reduce the tests of a matrix | [`Series::load`] |
//! | fit a trend, and use it | [`fit`], [`predict`] |
//! | bring a workspace's files up to date | [`run`] |
//!
//! Every number is in SI, and its name ends in its unit. Bad input gives an [`Error`]. Every result
//! has a [`Standing`], and its [`Warning`]s say why.

#![deny(missing_docs)]

mod api;
mod assess;
mod cli;
mod design;
mod error;
mod files;
mod ingest;
mod inspect;
mod phrase;
mod pipeline;
mod reduce;
mod report;
mod results;
mod review;
#[cfg(test)]
mod seed;
mod series;
mod signal;
mod simulate;
mod standing;
mod store;
mod study;
mod text;
mod toml_file;
mod units;
mod verdict;
mod warning;

pub use api::{
    Coefficient, FitOptions, Run, RunOptions, Series, Trend, fit, predict, read, reduce, run,
};
pub use error::{Error, ErrorKind, Result};
pub use ingest::{Channel, Recording};
pub use reduce::{Curves, EndReason, Method, Reduced, Reduction, Setup, Sign, Station};
pub use results::TestResult;
pub use series::{PostOutcome, Status};
pub use signal::cfc::Cfc;
pub use standing::Standing;
pub use study::{LeftOut, predict::Prediction};
pub use warning::{Code, Warning};

/// The README's example is run as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Runs the `bogie` command on this process' arguments, and gives its exit status.
pub fn run_cli() -> std::process::ExitCode {
    cli::main()
}
