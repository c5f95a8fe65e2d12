//! The CSV exports of oscilloscopes, whose headers are no row of names over a row of units.

use super::ReadBody;
use crate::error::{Error, Result};
use crate::ingest::Recording;
use crate::ingest::channel::{Clock, Lines};
use crate::ingest::columns::{self, Column};
use crate::signal::grid::Grid;
use crate::text::cells::Delimiter;
use crate::text::number::{Decimal, unmeasured};
use crate::text::{lines, normalize, quoted};

const FORMAT: &str = "oscilloscope CSV";
/// A Tektronix channel: a setting and its value, a spare cell, a time, a sample and a spare cell.
const TEKTRONIX_WIDTH: usize = 6;

/// `None` if the text is none of these exports.
pub fn read(text: &str, read_body: ReadBody<'_>) -> Option<Result<Recording>> {
    if let Some(delimiter) = delimiter_of_spreadsheet(text) {
        // A comma can then only be a decimal mark: no scope's number has thousands.
        return read(&text.replace(',', ".").replace(delimiter, ","), read_body);
    }
    let mut opening = lines(text).map(|(_, line)| Delimiter::COMMA.split(line));
    let first = opening.next()?;
    let second = opening.next()?;
    let recording = match normalize(&first[0]).as_str() {
        "x" if normalize(&second[0]) == "sequence" => rigol(text, &first, &second, read_body),
        name if name.starts_with("ch") && first.iter().any(|name| name == "Increment") => {
            rigol(text, &first, &second, read_body)
        }
        "x-axis" => keysight(text, &first, &second, read_body),
        "record length" if first.len() > 4 && Decimal::Point.parse(&first[3]).is_some() => {
            tektronix(text, first.len().div_ceil(TEKTRONIX_WIDTH))
        }
        _ => return None,
    };
    Some(recording.map(numbered_as_on_the_scope))
}

/// That of a Rigol or Tektronix export which a spreadsheet has saved again, with no commas between its cells.
fn delimiter_of_spreadsheet(text: &str) -> Option<char> {
    let mut opening = lines(text).map(|(_, line)| line);
    let [first, second] = [opening.next()?, opening.next()?];
    [';', '\t'].into_iter().find(|delimiter| {
        let label = |line: &str| line.split_once(*delimiter).map(|(cell, _)| normalize(cell));
        label(first).as_deref() == Some("record length")
            || label(second).as_deref() == Some("sequence")
    })
}

/// The scope's own number for a channel means more to its user than the column's.
fn numbered_as_on_the_scope(mut recording: Recording) -> Recording {
    recording.format = FORMAT;
    for channel in recording.every_channel() {
        channel
            .aliases
            .retain(|alias| alias.parse::<u32>().is_err());
        let number = channel.name.strip_prefix("CH").map(String::from);
        channel.aliases.extend(number);
    }
    recording
}

/// Reads the table with a plain header in place of its first two lines.
fn under_header(
    text: &str,
    names: &[String],
    units: &[String],
    read_body: ReadBody<'_>,
) -> Result<Recording> {
    let header = format!("{}\n{}\n", names.join(","), units.join(","));
    super::read_table(&(header + super::below_line(text, 2)), read_body)
}

/// `X,CH1,Start,Increment` over `Sequence,Volt,-5e-2,1e-4`. Older models leave out the first column,
/// which numbers the samples.
fn rigol(
    text: &str,
    names: &[String],
    units: &[String],
    read_body: ReadBody<'_>,
) -> Result<Recording> {
    let column_of = |label: &str| names.iter().position(|name| normalize(name) == label);
    let stated = |label: &str| Decimal::Point.parse(units.get(column_of(label)?)?);
    let step = stated("increment").filter(|step| (1e-15..1e6).contains(step));
    let (Some(width), Some(start), Some(step)) = (column_of("start"), stated("start"), step) else {
        return Err(Error::new(
            "the header gives no start time or no increment",
            "Save the waveform again, as CSV",
        )
        .at_line(2));
    };
    let mut names = names[..width].to_vec();
    let mut units = units[..width].to_vec();
    if normalize(&names[0]) == "x" {
        (names[0], units[0]) = ("time".into(), "s".into());
    }
    let mut recording = under_header(text, &names, &units, read_body)?;
    for channel in &mut recording.channels {
        channel.clock = match channel.clock {
            Clock::Unknown => Clock::Even(Grid::from_step(start, step)),
            _ => channel.clock.rescaled(step, start),
        };
    }
    Ok(recording)
}

/// `x-axis,1,2` over `second,Volt,Volt`.
fn keysight(
    text: &str,
    names: &[String],
    units: &[String],
    read_body: ReadBody<'_>,
) -> Result<Recording> {
    let name = |heading: &String| match heading.parse::<u32>() {
        Ok(number) => format!("CH{number}"),
        Err(_) => heading.clone(),
    };
    let mut names: Vec<String> = names.iter().map(name).collect();
    names[0] = "time".into();
    under_header(text, &names, units, read_body)
}

/// The settings stand beside the first samples, in a block of columns for each channel.
fn tektronix(text: &str, blocks: usize) -> Result<Recording> {
    crate::ingest::limits::channels(blocks)?;
    let mut channels: Vec<TektronixBlock> = Vec::new();
    channels.resize_with(blocks, TektronixBlock::default);
    for (number, line) in lines(text) {
        let cells = Delimiter::COMMA.split(line);
        for (block, block_cells) in channels.iter_mut().zip(cells.chunks(TEKTRONIX_WIDTH)) {
            block.take(block_cells, number);
        }
    }
    let mut recording = Recording::new(FORMAT, Vec::new());
    for (index, block) in channels.into_iter().enumerate() {
        if !block.times.values.is_empty() || block.samples.fault.is_some() {
            recording.absorb(block.finish(index * TEKTRONIX_WIDTH)?, None);
        }
    }
    Ok(recording)
}

#[derive(Default)]
struct TektronixBlock {
    times: Column,
    samples: Column,
    lines: Lines,
}

impl TektronixBlock {
    fn take(&mut self, cells: &[String], line: usize) {
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        match normalize(cell(0)).as_str() {
            "source" => self.samples.header = cell(1).into(),
            "vertical units" => self.samples.unit = Some(cell(1).into()),
            "horizontal units" => self.times.unit = Some(cell(1).into()),
            _ => {}
        }
        if cell(3).is_empty() && cell(4).is_empty() {
            return;
        }
        let sample = Decimal::Point.parse(cell(4)).or(unmeasured(cell(4)));
        let (Some(time), Some(sample)) = (Decimal::Point.parse(cell(3)), sample) else {
            let cause = format!(
                "{} and {} are not a time and a sample",
                quoted(cell(3)),
                quoted(cell(4))
            );
            let error = Error::new(cause, "Save the waveform again").at_line(line);
            self.samples.fault.get_or_insert(error);
            return;
        };
        self.lines.record(self.times.values.len(), line);
        self.times.values.push(time);
        self.samples.values.push(sample);
    }

    fn finish(mut self, columns_before: usize) -> Result<Recording> {
        self.times.header = "time".into();
        self.times.number = columns_before + 4;
        self.samples.number = columns_before + 5;
        columns::to_recording(FORMAT, vec![self.times, self.samples], self.lines, None)
    }
}
