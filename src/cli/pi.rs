use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::Pooled;
use crate::error::Result;
use crate::report::pages::study::groups;
use crate::study::{Response, json, pi};
use crate::units::Kind;

/// Form dimensionless groups, and give each test's values
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bogie pi raw/p3g --where soil=weak\n  bogie pi raw/p3g --vars force,embedment --repeat speed,width,mass"
)]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// Columns with units, and force, peak-force, energy or max-deflection [default: the three groups of Ammon 2018]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    vars: Option<Vec<String>>,
    /// The repeating variables [default: the last independent ones]
    #[arg(long, value_name = "P,P", value_delimiter = ',', requires = "vars")]
    repeat: Option<Vec<String>>,
    /// The station of the force [default: 15in]
    #[arg(long, value_name = "D", value_parser = positive(Kind::Length))]
    at: Option<Typed>,
    /// Also write a report with figures to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load(output)?;
        let output = &output.having_read(loaded.files());
        let pool = loaded.pool()?;
        let variables = |names: &Vec<String>| {
            names
                .iter()
                .map(|name| Response::parse(&pool, name, si(self.at)))
                .collect::<Result<Vec<_>>>()
        };
        let found = match &self.vars {
            Some(names) => pi::buckingham(
                &pool,
                &variables(names)?,
                self.repeat.as_ref().map(variables).transpose()?.as_deref(),
            )?,
            None => pi::of_thesis(&pool, si(self.at).unwrap_or(pool.main_station))?,
        };
        let document = loaded.document("Dimensionless groups", groups::blocks(&pool, &found));
        output
            .publish(
                json::groups(&pool, &found),
                &document,
                pool.system,
                self.out.as_deref(),
                Vec::new(),
            )
            .map(|_| loaded.outcome())
    }
}
