//! National Instruments TDMS: a chain of segments, each with changes to the metadata and then samples.

mod metadata;
mod samples;
mod scaling;

use super::Recording;
use super::binary::{Cursor, damaged};
use super::channel::{Channel, Clock, Lines};
use super::columns::{self, Column, name_and_unit};
use crate::error::Result;
use crate::signal::grid::Grid;
use crate::text::quoted;
use crate::warning::{Code, Warning};
use metadata::{Object, Objects};

const FORMAT: &str = "NI TDMS";
const LEAD_IN: usize = 28;
const HAS_METADATA: u32 = 0x02;
const NEW_OBJECT_LIST: u32 = 0x04;
const HAS_SAMPLES: u32 = 0x08;
const INTERLEAVED: u32 = 0x20;
const BIG_ENDIAN: u32 = 0x40;

pub fn read(bytes: &[u8]) -> Result<Recording> {
    let mut objects = Objects::default();
    let mut at = 0;
    let mut is_cut = false;
    while at < bytes.len() && !is_cut {
        (at, is_cut) = segment(bytes, at, &mut objects)?;
    }
    let mut recording = Recording::new(FORMAT, Vec::new());
    let mut groups: Vec<(String, Vec<TdmsChannel>)> = Vec::new();
    for index in 0..objects.all.len() {
        let [group, name] = &objects.all[index].path.clone()[..] else {
            continue;
        };
        let raw = std::mem::take(&mut objects.all[index].values);
        match scaling::apply(raw, &objects, index) {
            Ok(values) if values.is_empty() => {}
            Ok(values) => {
                let signal = TdmsChannel::new(name, values, &objects.all[index]);
                match groups.iter_mut().find(|(known, _)| known == group) {
                    Some((_, signals)) => signals.push(signal),
                    None => groups.push((group.clone(), vec![signal])),
                }
            }
            Err(kind) => recording.warnings.push(Warning::new(
                Code::DoubtfulChannel,
                format!(
                    "{} was left out: it needs {kind}. Export it scaled, if you need it.",
                    quoted(name)
                ),
            )),
        }
    }
    let names: Vec<String> = groups
        .iter()
        .flat_map(|(_, signals)| signals)
        .map(|signal| signal.column.header.clone())
        .collect();
    let names_repeat = groups.len() > 1
        && names.iter().collect::<std::collections::HashSet<_>>().len() < names.len();
    for (group, signals) in groups {
        let mut part =
            read_group(signals).map_err(|error| error.at(format!("group {}", quoted(&group))))?;
        for channel in part.channels.iter_mut() {
            channel.aliases = vec![
                format!("{group}/{}", channel.name),
                channel.aliases[0].clone(),
            ];
        }
        recording.absorb(part, if names_repeat { Some(&group) } else { None });
    }
    if is_cut {
        recording.warnings.push(Warning::new(Code::CutLine, "The file's last segment is incomplete, so recording or copying was interrupted; its whole samples were read. Copy it again."));
    }
    Ok(recording)
}

/// Gives the start of the next segment, and whether this one was cut short.
fn segment(bytes: &[u8], start: usize, objects: &mut Objects) -> Result<(usize, bool)> {
    if start > 0 && bytes.len() - start < LEAD_IN {
        return Ok((bytes.len(), true));
    }
    let mut lead = Cursor::new(bytes, start);
    if lead.take(4)? != b"TDSm" {
        return Err(
            damaged("a segment does not start where the last one ends").at(format!("byte {start}"))
        );
    }
    let flags = lead.u32()?;
    lead.big_endian = flags & BIG_ENDIAN != 0;
    let _version = lead.u32()?;
    let length = lead.unsigned(8)?;
    let metadata_length = lead.unsigned(8)?;
    let room = (bytes.len() - lead.at) as u64;
    if metadata_length > length.min(room) {
        return if start > 0 && length > room {
            Ok((bytes.len(), true))
        } else {
            Err(damaged("a segment's metadata runs past its end").at(format!("byte {start}")))
        };
    }
    let data_start = lead.at + metadata_length as usize;
    let end = lead.at + length.min(room) as usize;
    if flags & HAS_METADATA != 0 {
        let mut metadata = Cursor::new(&bytes[..data_start], lead.at);
        metadata.big_endian = lead.big_endian;
        objects.update(metadata, flags & NEW_OBJECT_LIST != 0)?;
    }
    if flags & HAS_SAMPLES != 0 {
        let is_whole = samples::append(
            &bytes[data_start..end],
            objects,
            flags & INTERLEAVED != 0,
            lead.big_endian,
        )
        .map_err(|error| error.at(format!("byte {start}")))?;
        if !is_whole && end < bytes.len() {
            return Err(
                damaged("a segment's samples do not fit what its metadata says")
                    .at(format!("byte {start}")),
            );
        }
        return Ok((end, length > room || !is_whole));
    }
    Ok((end, length > room))
}

struct TdmsChannel {
    column: Column,
    waveform: Option<Grid>,
}

impl TdmsChannel {
    fn new(name: &str, values: Vec<f64>, object: &Object) -> Self {
        let stated = ["unit_string", "NI_UnitDescription", "unit", "Unit"]
            .iter()
            .filter_map(|key| object.text(key))
            .find(|unit| !unit.is_empty());
        let is_clock = object.first_stamp.is_some();
        let header = if is_clock { "time" } else { name }.into();
        let column = Column {
            header,
            unit: if is_clock { Some("s") } else { stated }.map(String::from),
            values,
            ..Column::default()
        };
        let x_size = object
            .text("wf_xunit_string")
            .and_then(crate::units::Unit::recognize)
            .and_then(|unit| unit.size_as(crate::units::Kind::Time))
            .unwrap_or(1.0);
        let step = object
            .number("wf_increment")
            .filter(|step| (1e-12..1e9).contains(step));
        let start = object
            .number("wf_start_offset")
            .filter(|start| start.abs() < 1e12)
            .unwrap_or(0.0);
        Self {
            column,
            waveform: step.map(|step| Grid::from_step(start * x_size, step * x_size)),
        }
    }
}

/// A time channel in the group times every channel of its length; the others go by their waveform timing.
fn read_group(signals: Vec<TdmsChannel>) -> Result<Recording> {
    let clock_length = signals
        .iter()
        .find(|signal| signal.column.is_clock())
        .map(|signal| signal.column.values.len());
    let (timed, alone): (Vec<TdmsChannel>, Vec<TdmsChannel>) = signals
        .into_iter()
        .partition(|signal| Some(signal.column.values.len()) == clock_length);
    let numbered = timed
        .into_iter()
        .zip(1..)
        .map(|(signal, number)| Column {
            number,
            ..signal.column
        })
        .collect::<Vec<_>>();
    let mut recording = if numbered.len() > 1 {
        columns::to_recording(FORMAT, numbered, Lines::default(), None)?
    } else {
        Recording::new(FORMAT, Vec::new())
    };
    recording
        .channels
        .extend(alone.into_iter().map(|TdmsChannel { column, waveform }| {
            let warnings = column.unit_conflict().into_iter().collect();
            let (name, unit) = if column.unit.is_some() {
                (column.header.clone(), column.unit)
            } else {
                name_and_unit(&column.header)
            };
            Channel {
                name,
                aliases: vec![column.header],
                warnings,
                unit,
                values: column.values,
                clock: waveform.map_or(Clock::Unknown, Clock::Even),
                ..Channel::default()
            }
        }));
    Ok(recording)
}
