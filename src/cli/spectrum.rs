use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::arguments::{Typed, class, positive, si, signed};
use super::output::Output;
use crate::error::{Error, Result};
use crate::ingest::{self, Channel, Recording, source::Files};
use crate::reduce::{Setup, select};
use crate::report::{Block, Document, Head, Ink, Line, Phrase, Scale, Table, Tone, pages};
use crate::series::workspace::file_name;
use crate::signal::cfc::Cfc;
use crate::signal::gaps;
use crate::signal::spectrum::Spectrum;
use crate::text::number::{fixed, significant};
use crate::text::{count, csv_out, quoted};
use crate::units::{Kind, System};

const FEWEST_SAMPLES: usize = 32;
const MOST_PEAKS: usize = 10;
/// Record kept before the impact, and after it for the ringing to die away, s.
const AROUND_IMPACT: [f64; 2] = [0.020, 0.060];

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
        let recording = ingest::read_all(&self.file, &Files::default())?;
        let setup = Setup {
            channel: self.channel.clone(),
            sample_rate: si(self.sample_rate),
            ..Setup::default()
        };
        let channel = match &recording.channels[..] {
            [only] if self.channel.is_none() => only,
            _ => {
                select::longitudinal(&recording, &setup)
                    .map_err(|error| {
                        Error::new(
                            error.cause(),
                            "Name a channel with --channel; 'bogie inspect' lists them",
                        )
                        .in_file(&self.file)
                    })?
                    .0
            }
        };
        self.analyse(&recording, channel, &setup, output)
            .map_err(|error| channel.blame(error).in_file(&self.file))
    }

    fn analyse(
        &self,
        recording: &Recording,
        channel: &Channel,
        setup: &Setup,
        output: &Output,
    ) -> Result<Outcome> {
        let mut trace = channel.trace(setup.sample_rate)?;
        let impact =
            select::impact_span(channel, setup).filter(|_| self.from.or(self.to).is_none());
        let [from, to] = impact.map_or(
            [
                si(self.from).unwrap_or(f64::MIN),
                si(self.to).unwrap_or(f64::MAX),
            ],
            |[start, end]| [start - AROUND_IMPACT[0], end + AROUND_IMPACT[1]],
        );
        let (present, asked) = (
            gaps::present(&trace.values),
            trace.grid.between(from, to, trace.values.len()),
        );
        let window = asked.start.max(present.start)..asked.end.min(present.end);
        if window.len() < FEWEST_SAMPLES {
            return Err(Error::new(
                format!(
                    "the stretch holds {}, and a spectrum needs {FEWEST_SAMPLES}",
                    count(window.len(), "sample")
                ),
                "Take a longer one",
            ));
        }
        gaps::bridge(&mut trace.values[present.clone()]);
        let (class, rate) = (self.cfc.unwrap_or(60.0), trace.grid.rate);
        // A slow logger still has a raw spectrum.
        let filter = if self.cfc.is_some() {
            Some(Cfc::new(class, rate)?)
        } else {
            Cfc::new(class, rate).ok()
        };
        let raw = Spectrum::of(&trace.values[window.clone()], rate);
        let filtered = filter.map(|filter| {
            Spectrum::of(
                &filter.apply(&trace.values[present.clone()])
                    [window.start - present.start..window.end - present.start],
                rate,
            )
        });
        let peaks: Vec<_> = raw.peaks().into_iter().take(MOST_PEAKS).collect();

        let unit =
            format!("({})^2/Hz", channel.unit.as_deref().unwrap_or("unit")).replace("(g)", "g");
        let [from, to] = [window.start, window.end - 1].map(|index| trace.grid.time(index as f64));
        let mut table = Table::new(
            "Frequencies that stand out, strongest first",
            vec![
                Head::measured("Frequency", &Scale::of(Kind::Frequency)),
                Head::number(format!("Density, {unit}")),
            ],
        );
        peaks.iter().for_each(|peak| {
            table.push([
                Phrase::number(peak.frequency_hz, 1),
                significant(peak.density, 3).into(),
            ])
        });
        let mut lines = vec![Line::curve("Raw", raw.points(), Ink::Raw)];
        lines.extend(filtered.iter().map(|filtered| {
            Line::curve(format!("CFC {class}"), filtered.points(), Ink::Series(0))
        }));
        let what = if impact.is_some() { "the impact, " } else { "" };
        let mut blocks = vec![Block::Paragraph(
            format!(
                "{}: {what}from {} to {} s.",
                quoted(&channel.name),
                fixed(from, 4),
                fixed(to, 4)
            )
            .into(),
        )];
        blocks.push(if peaks.is_empty() {
            Block::Paragraph("No frequency stands out.".into())
        } else {
            Block::Table(table)
        });
        blocks.push(Block::Figures(vec![
            pages::spectrum_figure(lines, &[], Scale::fixed(&unit.replace("^2", "²"), 1.0, 3))
                .wide(),
        ]));
        blocks.extend(filtered.is_none().then(|| {
            Block::Notice(
                Tone::Note,
                "The rate is too low for CFC 60, so only the raw spectrum is given.".into(),
            )
        }));
        let warnings = [&recording.warnings[..], &channel.warnings, &trace.warnings].concat();
        blocks.extend(warnings.iter().map(pages::warning));

        let frequencies: Vec<f64> = (0..raw.density.len())
            .map(|index| index as f64 * raw.step)
            .collect();
        let mut columns = vec![
            csv_out::NumberColumn::new("frequency [Hz]".to_string(), &frequencies[..]),
            csv_out::NumberColumn::new(format!("raw [{unit}]"), &raw.density[..]),
        ];
        columns.extend(filtered.iter().map(|filtered| {
            csv_out::NumberColumn::new(format!("filtered [{unit}]"), &filtered.density[..])
        }));
        let json = json!({"channel": channel.name, "unit": channel.unit, "sample_rate_hz": rate, "from_s": from, "to_s": to, "cfc": filter.map(|_| class), "peaks": peaks, "warnings": warnings});
        let document = Document {
            blocks,
            ..Document::new(format!("Spectrum of {}", file_name(&self.file)))
        }
        .simulated(recording.simulated);
        output.publish(
            json,
            &document,
            System::Si,
            self.out.as_deref(),
            vec![("spectrum.csv".into(), csv_out::columns(&columns, 6))],
        )
    }
}
