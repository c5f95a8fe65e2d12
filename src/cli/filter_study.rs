use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::arguments::class;
use super::output::Output;
use crate::error::Result;
use crate::report::pages;
use crate::study::filter_study;
use crate::units::System;

/// Show what a channel frequency class does to short pulses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie filter-study --cfc 60 --out study")]
pub struct Arguments {
    /// The class
    #[arg(long, value_name = "N", default_value = "60", value_parser = class)]
    cfc: f64,
    /// Also write a report with plots to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let study = filter_study::run(self.cfc)?;
        let response: Vec<_> = study
            .response
            .iter()
            .step_by(5)
            .map(|[hertz, gain]| json!({"frequency_hz": hertz, "gain_db": gain}))
            .collect();
        let json = json!({"cfc": study.class, "sample_rate_hz": study.rate, "half_power_hz": study.half_power_hz, "pulses": study.pulses, "response": response});
        output.publish(
            json,
            &pages::filter_study::document(&study),
            System::Si,
            self.out.as_deref(),
            Vec::new(),
        )
    }
}
