use std::path::PathBuf;

use super::Outcome;
use super::arguments::{Typed, class, positive, si, signed};
use super::output::Output;
use crate::error::Result;
use crate::ingest::{self, source::Files};
use crate::inspect::ringing::{Ringing, SpectrumRequest};
use crate::reduce::Setup;
use crate::report::pages;
use crate::series::workspace::file_name;
use crate::units::{Kind, System};

/// Show a channel's power spectrum, raw and filtered, and the frequencies at which it rings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie spectrum test-7.csv --out spectrum")]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// The channel [default: the one that would be reduced]
    #[arg(long, value_name = "C")]
    channel: Option<String>,
    /// The class of the filtered spectrum [default: 60]
    #[arg(long, value_name = "N", value_parser = class)]
    cfc: Option<f64>,
    /// The start, on the recording's clock [default: just before the impact, or else that of the record]
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    from: Option<Typed>,
    /// The end [default: just after the impact, or else that of the record]
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    to: Option<Typed>,
    /// For a file with no time column, such as 10kHz
    #[arg(long, value_name = "R", value_parser = positive(Kind::Frequency))]
    sample_rate: Option<Typed>,
    /// Also write the plot and the spectra to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let output = &output.having_read([&self.file]);
        let recording = ingest::read_all(&self.file, &Files::default())?;
        let request = SpectrumRequest {
            setup: Setup {
                channel: self.channel,
                sample_rate_hz: si(self.sample_rate),
                ..Setup::default()
            },
            class: self.cfc,
            from: si(self.from),
            to: si(self.to),
        };
        let ringing =
            Ringing::of(&recording, &request).map_err(|error| error.in_file(&self.file))?;
        let document = pages::spectrum::document(&ringing, &file_name(&self.file));
        output.publish(
            ringing.to_json(),
            &document.simulated(recording.simulated),
            System::Si,
            self.out.as_deref(),
            vec![("spectrum.csv".into(), ringing.to_csv())],
        )
    }
}
