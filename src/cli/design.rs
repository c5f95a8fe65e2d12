use std::path::PathBuf;

use super::Outcome;
use super::output::Output;
use crate::design;
use crate::error::Result;
use crate::report::pages;
use crate::series::workspace::file_name;

/// Check bridge rails, deck overhangs and debris fences, and give a calculation sheet
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bogie init demo --example\n  bogie design demo/designs/texas-rails.toml --out sheet"
)]
pub struct Arguments {
    /// A TOML file of [[check]] tables
    file: PathBuf,
    /// Also write the sheet as HTML, PDF and a workbook to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let design = design::run(&self.file)?;
        let output = &output.having_read(design.files.iter().chain([&self.file]));
        output.publish(
            design.to_json(),
            &pages::design::document(&design, &file_name(&self.file)),
            design.system,
            self.out.as_deref(),
            Vec::new(),
        )
    }
}
