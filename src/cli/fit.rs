use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::Pooled;
use crate::error::Result;
use crate::report::Block;
use crate::report::pages::study::trend;
use crate::study::fit::Fit;
use crate::study::model::Model;
use crate::study::{Response, candidates, json};
use crate::units::Kind;

/// Fit a power-law trend, or rank the candidate models
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bogie fit raw/p3g --on width,embedment --where soil=weak --at 15in"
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
    /// What to fit: force, peak-force, energy, max-deflection or a column of numbers
    #[arg(long, value_name = "RESULT", default_value = "force")]
    of: String,
    /// Also write a report with figures to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load()?;
        let output = &output.having_read(loaded.files());
        let pool = loaded.pool()?;
        let response = Response::parse(&pool, &self.of, si(self.at))?;
        let (json, blocks) = match &self.on {
            Some(names) => {
                let fit = Fit::new(&pool, Model::power_law_named(&pool, names)?, response)?;
                (json::fit(&pool, &fit), trend::fit(&pool, &fit))
            }
            None => {
                let ranking = candidates::rank(&pool, response)?;
                let heading = vec![Block::Heading("The best power law".into())];
                (
                    json::ranking(&pool, &ranking),
                    [
                        trend::ranking(&ranking),
                        heading,
                        trend::fit(&pool, &ranking.power_law),
                    ]
                    .concat(),
                )
            }
        };
        output
            .publish(
                json,
                &loaded.document("Trend", blocks),
                pool.system,
                self.out.as_deref(),
                Vec::new(),
            )
            .map(|_| loaded.outcome())
    }
}
