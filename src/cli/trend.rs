//! What the commands that fit a trend share.

use super::arguments::{Typed, positive, si};
use super::choices;
use super::output::{self, Output};
use crate::error::{Error, Result};
use crate::report::{Tone, terminal};
use crate::study::inertia::{Contest, Exponent};
use crate::study::{Pool, Response};
use crate::text::count;
use crate::text::number::fixed;
use crate::units::Kind;

/// `None` is a power law. As an alias, it is not taken by clap for a flag that may be left out.
pub type ModelChoice = Option<Exponent>;

#[derive(clap::Args)]
pub struct TrendForm {
    /// The form of the trend
    #[arg(long, default_value = "power", ignore_case = true, value_parser = choices::model())]
    pub model: ModelChoice,
    /// The two stations of the sustained force [default: 10in,20in]
    #[arg(long, value_name = "D,D", value_delimiter = ',', value_parser = positive(Kind::Length))]
    between: Vec<Typed>,
}

impl TrendForm {
    pub fn response(&self, pool: &Pool, name: &str, at: Option<f64>) -> Result<Response> {
        let response = Response::parse(pool, name, at)?;
        if self.model.is_some() && !matches!(response, Response::AverageForce(_)) {
            return Err(Error::usage(
                "the soil-and-inertia model gives average forces only; its soil term is the sustained force",
                "Leave out --of or --model",
            ));
        }
        let between: Vec<f64> = self
            .between
            .iter()
            .filter_map(|deflection| si(Some(*deflection)))
            .collect();
        match (response, &between[..]) {
            (_, []) => Ok(response),
            (Response::SustainedForce(_), [from, to]) if from < to => {
                Ok(Response::SustainedForce([*from, *to]))
            }
            _ => Err(Error::usage(
                "--between takes the two stations of the sustained force, the nearer first",
                "Write it like --of sustained-force --between 10in,20in",
            )),
        }
    }
}

/// It names a flag, so it is printed after the report and is no part of it.
pub fn tell_better(output: &Output, contest: Option<Contest>) -> Result<()> {
    let Some(contest) = contest.filter(|_| !output.json) else {
        return Ok(());
    };
    let text = format!(
        "The soil-and-inertia model does better: on the same {} its leave-one-out error is {} %, against {} %. Add --model inertia to use it.",
        count(contest.tests, "test"),
        fixed(100.0 * contest.model_error, 1),
        fixed(100.0 * contest.power_law_error, 1)
    );
    output::print(&format!("\n{}", terminal::notice(Tone::Note, &text)))
}
