use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::arguments::{Typed, class, positive, si};
use super::output::{self, Output};
use crate::error::Result;
use crate::ingest::{self, source::Files};
use crate::inspect::filtered::{self, FilteredChannel};
use crate::report::{Block, Head, Table, Tone, terminal};
use crate::signal::stats::{largest, smallest};
use crate::text::number::significant;
use crate::units::{Kind, System};

/// Filter a recording to an SAE J211 channel frequency class, and write it as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie filter femur.csv --cfc 600 --out femur-600.csv")]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// The class: 60, 180, 600, 1000 or any other
    #[arg(long, value_name = "N", value_parser = class)]
    cfc: f64,
    /// A channel to filter; may be repeated [default: all]
    #[arg(long, value_name = "C")]
    channel: Vec<String>,
    /// For a file with no time column, such as 10kHz
    #[arg(long, value_name = "R", value_parser = positive(Kind::Frequency))]
    sample_rate: Option<Typed>,
    /// The CSV file to write: time, then each channel in its own unit
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let recording = ingest::read_all(&self.file, &Files::default())?;
        let mut filtered =
            filtered::filter(&recording, &self.channel, self.cfc, si(self.sample_rate))
                .map_err(|error| error.in_file(&self.file))?;
        output
            .having_read([&self.file])
            .write_file(&self.out, std::mem::take(&mut filtered.csv))?;

        let mut table = Table::new(
            "",
            vec![
                Head::text("Channel"),
                Head::text("Unit"),
                Head::number("Least"),
                Head::number("Greatest"),
            ],
        );
        let mut listed = Vec::new();
        for FilteredChannel { channel, trace } in &filtered.channels {
            let least = smallest(&trace.values);
            let most = largest(&trace.values);
            table.push([
                channel.name.clone(),
                channel.unit.clone().unwrap_or_default(),
                significant(least, 6),
                significant(most, 6),
            ]);
            listed.push(
                json!({"name": channel.name, "unit": channel.unit, "min": least, "max": most}),
            );
        }
        if !output.json {
            for warning in &filtered.warnings {
                output::tell(Tone::Warning, &warning.to_string());
            }
        }
        let json = json!({
            "out": self.out.to_string_lossy(),
            "cfc": self.cfc,
            "channels": listed,
            "warnings": filtered.warnings,
        });
        let table = terminal::blocks(&[Block::Table(table)], output.look(System::Si));
        let text = format!("Wrote {} at CFC {}.\n{table}", self.out.display(), self.cfc);
        output.show(|| json, || text)
    }
}
