use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::Pooled;
use crate::error::{Error, Result};
use crate::report::pages::study::choice;
use crate::series::settings::Requirement;
use crate::study::choice::PostChoice;
use crate::units::Kind;

/// Say which of the tested posts give a required force, and what to test next
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie choose raw/p3g --force 10kip --where soil=weak")]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The average force that a post must give, such as 7.4kip [default: that of series.toml]
    #[arg(long, value_name = "F", value_parser = positive(Kind::Force))]
    force: Option<Typed>,
    /// The station [default: 15in]
    #[arg(long, value_name = "D", value_parser = positive(Kind::Length))]
    at: Option<Typed>,
    /// Also write a report with a figure to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load(output)?;
        let output = &output.having_read(loaded.files());
        let pool = loaded.pool()?;
        let missing = || Error::usage("no force is required", "Give it, like --force 7.4kip");
        let stored = pool.requirement.as_ref();
        let required = Requirement {
            force: si(self.force)
                .or(stored.map(|stored| stored.force))
                .ok_or_else(missing)?,
            at: si(self.at).or(stored.and_then(|stored| stored.at)),
            conditions: stored
                .filter(|_| !loaded.has_conditions())
                .map_or(Vec::new(), |stored| stored.conditions.clone()),
        };
        let (pool, made) = PostChoice::among(pool, &required)?;
        let document = loaded.document("Which post", choice::blocks(&pool, &made));
        output.publish(
            made.to_json(&pool),
            &document,
            pool.system,
            self.out.as_deref(),
            Vec::new(),
        )?;
        Ok(loaded.outcome())
    }
}
