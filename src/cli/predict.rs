use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::Pooled;
use super::trend::{self, TrendForm};
use crate::error::{Error, Result};
use crate::report::pages::study::prediction;
use crate::study::fit::Fit;
use crate::study::forecast::{Forecast, Query};
use crate::study::inertia::InertiaFit;
use crate::study::model::Model;
use crate::study::{json, predict};
use crate::units::Kind;

/// Predict the force of an untested post, or the embedment that gives a force
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bogie predict raw/p3g --on width,embedment,soil --for width=6in,embedment=60in,soil=weak\n  bogie predict raw/p3g --for width=6in,soil=weak --force 12kip\n  bogie predict raw/p3g --model inertia --for \"width=6in,embedment=60in,soil=weak,post length=96in,post mass=137lb\""
)]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The quantities and categories to fit on [default: the factors]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    on: Option<Vec<String>>,
    /// The post, such as width=6in,embedment=60in,soil=weak
    #[arg(
        long = "for",
        value_name = "P=V,P=V",
        value_delimiter = ',',
        required_unless_present = "force"
    )]
    post: Vec<String>,
    /// The station [default: all; 15in for --force and for the main JSON keys]
    #[arg(long, value_name = "D", value_parser = station)]
    at: Option<StationOrAll>,
    /// What to predict: force, sustained-force or peak-force
    #[arg(long, value_name = "RESULT", default_value = "force")]
    of: String,
    /// Find the embedment that gives this force, such as 12kip
    #[arg(long, value_name = "F", value_parser = positive(Kind::Force))]
    force: Option<Typed>,
    #[command(flatten)]
    form: TrendForm,
    /// Also write a report with figures to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// `None` for "all".
#[derive(Clone)]
struct StationOrAll(Option<Typed>);

fn station(text: &str) -> Result<StationOrAll> {
    Ok(StationOrAll(if text.eq_ignore_ascii_case("all") {
        None
    } else {
        Some(positive(Kind::Length)(text)?)
    }))
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load(output)?;
        let output = &output.having_read(loaded.files());
        let mut pool = loaded.pool()?;
        pool.system = output.look(pool.system).system;
        let at = si(self.at.and_then(|station| station.0));
        let response = self.form.response(&pool, &self.of, at)?;
        if response.kind() != Some(Kind::Force) {
            return Err(Error::usage(
                "only forces are predicted",
                "Give --of force, sustained-force or peak-force; the energy at a station is its average force times the deflection",
            ));
        }
        let query = Query {
            post: predict::post(&pool, &self.post)?,
            force: si(self.force),
            at_every_station: at.is_none(),
        };
        let forecast = match self.form.model {
            Some(exponent) => {
                let model = InertiaFit::named(&pool, self.on.as_deref(), exponent)?;
                Forecast::of_inertia(&pool, &model, at.unwrap_or(pool.main_station), query)?
            }
            None => {
                let model = match &self.on {
                    Some(names) => Model::power_law_named(&pool, names)?,
                    None => Model::of_factors(&pool),
                };
                Forecast::of_power_law(&pool, &Fit::new(&pool, model, response)?, query)?
            }
        };
        let json = json::forecast(&pool, &forecast);
        let document = loaded.document("Prediction", prediction::blocks(&pool, &forecast));
        output.publish(
            json,
            &document,
            pool.system,
            self.out.as_deref(),
            Vec::new(),
        )?;
        trend::tell_better(output, forecast.better)?;
        Ok(loaded.outcome())
    }
}
