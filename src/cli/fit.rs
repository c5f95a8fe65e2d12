use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::Pooled;
use super::trend::{self, TrendForm};
use crate::error::Result;
use crate::report::Block;
use crate::report::pages::study as pages;
use crate::study::fit::Fit;
use crate::study::inertia::{self, InertiaFit};
use crate::study::model::Model;
use crate::study::{candidates, json};
use crate::units::Kind;

/// Fit a trend, or rank the candidate models
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bogie fit raw/p3g --on width,embedment --where soil=weak --at 15in\n  bogie fit raw/p3g --model inertia"
)]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The quantities and categories to fit on [default: rank the candidate models]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    on: Option<Vec<String>>,
    /// The station [default: 15in]
    #[arg(long, value_name = "D", value_parser = positive(Kind::Length))]
    at: Option<Typed>,
    /// What to fit: force, sustained-force, peak-force, energy, max-deflection or a column of numbers
    #[arg(long, value_name = "RESULT", default_value = "force")]
    of: String,
    #[command(flatten)]
    form: TrendForm,
    /// Also write a report with figures to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load(output)?;
        let output = &output.having_read(loaded.files());
        let pool = loaded.pool()?;
        let response = self.form.response(&pool, &self.of, si(self.at))?;
        let mut better = None;
        let (mut json, blocks) = match (self.form.model, &self.on) {
            (Some(exponent), on) => {
                let station = response.station().unwrap_or(pool.main_station);
                inertia::check_holds_at(station)?;
                let model = InertiaFit::named(&pool, on.as_deref(), exponent)?;
                (
                    json::inertia(&pool, &model, station),
                    pages::inertia::fit(&pool, &model, None, station),
                )
            }
            (None, Some(names)) => {
                let fit = Fit::new(&pool, Model::power_law_named(&pool, names)?, response)?;
                better = inertia::does_better(&pool, &fit);
                (
                    json::fit(&pool, &fit),
                    pages::trend::fit(&pool, &fit, Some(&fit)),
                )
            }
            (None, None) => {
                let ranking = candidates::rank(&pool, response)?;
                better = ranking.contest(&pool).filter(inertia::Contest::is_won);
                let mut blocks = pages::trend::ranking(&ranking);
                blocks.push(Block::Heading("The best power law".into()));
                blocks.extend(pages::trend::fit(
                    &pool,
                    &ranking.power_law,
                    ranking.of_factors.as_ref(),
                ));
                (json::ranking(&pool, &ranking), blocks)
            }
        };
        json["better_model"] = json::better_model(better);
        output.publish(
            json,
            &loaded.document("Trend", blocks),
            pool.system,
            self.out.as_deref(),
            Vec::new(),
        )?;
        trend::tell_better(output, better)?;
        Ok(loaded.outcome())
    }
}
