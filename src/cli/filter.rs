use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::json;

use super::Outcome;
use super::arguments::{Typed, class, positive, si};
use super::output::{self, Output};
use crate::error::{Error, Result};
use crate::ingest::{self, Channel, Trace, source::Files};
use crate::report::{Block, Head, Table, Tone, terminal};
use crate::signal::cfc::Cfc;
use crate::signal::gaps;
use crate::signal::integrate::at_index;
use crate::signal::stats::{largest, smallest};
use crate::store::atomic;
use crate::text::number::significant;
use crate::text::{count, csv_out, quoted};
use crate::units::{Kind, System};
use crate::warning::{Code, Warning};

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
        atomic::refuse_raw(&self.out)?;
        let files = Files::default();
        let recording = ingest::read_all(&self.file, &files)?;
        if files
            .hashes()
            .iter()
            .any(|(input, _)| input.canonicalize().ok() == self.out.canonicalize().ok())
        {
            return Err(Error::usage(
                "the output would replace the recording",
                "Give --out another name",
            )
            .in_file(&self.out));
        }
        let named = self
            .channel
            .iter()
            .map(|name| recording.channel(name))
            .collect::<Result<Vec<_>>>()
            .map_err(|error| error.in_file(&self.file))?;
        let channels: Vec<&Channel> = if named.is_empty() {
            recording.channels.iter().collect()
        } else {
            named
        };
        let filtered = channels.par_iter().map(|channel| {
            self.filter(channel)
                .map_err(|error| channel.blame(error).in_file(&self.file))
        });
        let traces = filtered
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<Trace>>>()?;
        let mut warnings: Vec<Warning> = recording
            .warnings
            .iter()
            .chain(traces.iter().flat_map(|trace| &trace.warnings))
            .cloned()
            .collect();
        warnings.dedup();
        atomic::write(
            &self.out,
            &self.csv(&channels, &traces, recording.simulated, &mut warnings)?,
        )?;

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
        for (channel, trace) in channels.iter().zip(&traces) {
            let (least, most) = (smallest(&trace.values), largest(&trace.values));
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
        warnings
            .iter()
            .filter(|_| !output.json)
            .for_each(|warning| output::tell(Tone::Warning, &warning.to_string()));
        let text = || {
            format!(
                "Wrote {} at CFC {}.\n{}",
                self.out.display(),
                self.cfc,
                terminal::blocks(&[Block::Table(table)], output.look(System::Si))
            )
        };
        output.show(
            || json!({"out": self.out.to_string_lossy(), "cfc": self.cfc, "channels": listed, "warnings": warnings}),
            text,
        )
    }

    /// Missing samples are bridged for the filter's sake, and then left empty again.
    fn filter(&self, channel: &Channel) -> Result<Trace> {
        let mut trace = channel.trace(si(self.sample_rate))?;
        let filter = Cfc::new(self.cfc, trace.grid.rate)?;
        let present = gaps::present(&trace.values);
        let values = &mut trace.values[present];
        let missing = gaps::bridge(values);
        filter.apply_in_place(values);
        missing
            .iter()
            .for_each(|gap| values[gap.clone()].fill(f64::NAN));
        trace.warnings.extend(
            channel
                .warnings
                .iter()
                .cloned()
                .chain(filter.low_rate_warning())
                .chain(channel.already_filtered()),
        );
        if !missing.is_empty() {
            let message = format!(
                "{} has {} of missing samples, which stay empty; the values beside them are less sure.",
                quoted(&channel.name),
                count(missing.len(), "gap")
            );
            trace.warnings.push(Warning::new(Code::Dropout, message));
        }
        Ok(trace)
    }

    /// Channels with clocks of their own are aligned by time, on the fastest of them.
    fn csv(
        &self,
        channels: &[&Channel],
        traces: &[Trace],
        simulated: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        let mut grid = traces
            .iter()
            .map(|trace| trace.grid)
            .reduce(|a, b| if b.rate > a.rate { b } else { a })
            .unwrap_or(traces[0].grid);
        let start = traces
            .iter()
            .map(|trace| trace.grid.start)
            .fold(f64::INFINITY, f64::min);
        let end = traces
            .iter()
            .map(|trace| trace.grid.time(trace.values.len() as f64 - 1.0))
            .fold(start, f64::max);
        grid.start = grid.time(grid.index(start).ceil());
        if grid.index(end)
            > 100.0
                * traces
                    .iter()
                    .map(|trace| trace.values.len())
                    .max()
                    .unwrap_or(0) as f64
        {
            return Err(Error::new(
                "its channels are too far apart in time or rate to share a time column",
                "Filter them one at a time, with --channel",
            )
            .in_file(&self.file));
        }
        let times: Vec<f64> = (0..=grid.index(end) as usize)
            .map(|index| (grid.time(index as f64) * 1e12).round() / 1e12)
            .collect();
        let mut columns = Vec::new();
        for (channel, trace) in channels.iter().zip(traces) {
            let inside = |index: &f64| (0.0..=trace.values.len() as f64 - 1.0).contains(index);
            let indices = (0..times.len()).map(|index| trace.grid.index(grid.time(index as f64)));
            if indices.clone().any(|index| index.fract() != 0.0) {
                warnings.push(Warning::new(
                    Code::Resampled,
                    format!(
                        "{} was interpolated onto the time column of the fastest channel.",
                        quoted(&channel.name)
                    ),
                ));
            }
            let unit = channel
                .unit
                .as_ref()
                .map_or(String::new(), |unit| format!(" [{unit}]"));
            let values: Vec<f64> = indices
                .map(|index| {
                    Some(index)
                        .filter(inside)
                        .map_or(f64::NAN, |index| at_index(&trace.values, index))
                })
                .collect();
            columns.push((
                format!(
                    "{}{} CFC {}{unit}",
                    channel.name,
                    if simulated { " (simulated)" } else { "" },
                    self.cfc
                ),
                values,
            ));
        }
        let mut all = vec![csv_out::NumberColumn::new("time [s]", &times)];
        all.extend(
            columns
                .iter()
                .map(|(header, values)| csv_out::NumberColumn::new(header, values)),
        );
        Ok(csv_out::columns(&all, 12))
    }
}
