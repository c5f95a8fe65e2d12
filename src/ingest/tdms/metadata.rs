//! The objects of a TDMS file, their properties, and how each one's samples are laid out.

use std::collections::HashMap;

use crate::error::Result;
use crate::ingest::binary::{Cursor, Sample, damaged};
use crate::ingest::limits;

const NO_SAMPLES: u32 = u32::MAX;
const AS_BEFORE: u32 = 0;
const DAQMX_ANALOG: u32 = 0x1269;
const DAQMX_DIGITAL: u32 = 0x126a;
const DAQMX_TIME_STAMP: u32 = u32::MAX;
const STRING: u32 = 0x20;
const TIME_STAMP: u32 = 0x44;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DataType {
    Number(Sample),
    TimeStamp,
    /// Values of this length that are of no use here, such as complex numbers.
    Opaque(usize),
}

#[derive(Clone, Debug)]
pub enum DataLayout {
    Plain {
        kind: DataType,
        count: u64,
    },
    Text {
        bytes: u64,
    },
    /// Rows of `widths[buffer]` bytes, shared among channels. A digital line is one bit of its sample.
    Daqmx {
        kind: DataType,
        count: u64,
        buffer: usize,
        offset: usize,
        bit: Option<u32>,
        widths: Vec<usize>,
    },
}

enum Property {
    Number(f64),
    Text(String),
    Stamp(TdmsStamp),
}

#[derive(Clone, Copy, Debug)]
pub struct TdmsStamp {
    seconds: i64,
    fraction: f64,
}

impl TdmsStamp {
    /// Whole seconds and 2⁻⁶⁴ths of one, in 16 bytes. A little-endian file has the fraction first.
    pub fn decode(bytes: &[u8], big_endian: bool) -> Self {
        let [whole, fraction] = if big_endian { [0, 8] } else { [8, 0] };
        let mut cursor = Cursor::new(bytes, whole);
        cursor.big_endian = big_endian;
        Self {
            seconds: cursor.unsigned(8).unwrap_or(0) as i64,
            fraction: Sample::Unsigned(8).decode(&bytes[fraction..], big_endian) / 2f64.powi(64),
        }
    }

    /// In seconds, to the nanosecond.
    pub fn since(self, earlier: Self) -> f64 {
        let whole = self.seconds.saturating_sub(earlier.seconds) as f64;
        ((whole + self.fraction - earlier.fraction) * 1e9).round() / 1e9
    }
}

/// A waveform's timing, as it is stated from one of its samples on.
pub struct WaveformStart {
    pub index: usize,
    pub offset: f64,
    pub step: f64,
    pub stamp: Option<TdmsStamp>,
}

#[derive(Default)]
pub struct Object {
    /// Empty for the file, a group's name, or a group's and a channel's.
    pub path: Vec<String>,
    properties: HashMap<String, Property>,
    pub layout: Option<DataLayout>,
    pub has_samples: bool,
    pub values: Vec<f64>,
    /// For a channel of time stamps, whose values are seconds since this one.
    pub first_stamp: Option<TdmsStamp>,
    pub starts: Vec<WaveformStart>,
}

#[derive(Default)]
pub struct Objects {
    pub all: Vec<Object>,
    by_path: HashMap<Vec<String>, usize>,
    /// The objects of the current segment, in the order of their samples.
    pub listed: Vec<usize>,
}

impl Object {
    pub fn number(&self, key: &str) -> Option<f64> {
        if let Property::Number(number) = self.properties.get(key)? {
            Some(*number)
        } else {
            None
        }
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        if let Property::Text(text) = self.properties.get(key)? {
            Some(text.trim())
        } else {
            None
        }
    }
}

impl DataType {
    fn of(code: u32) -> Result<Self> {
        Ok(match code {
            1..=4 => Self::Number(Sample::Signed(1 << (code - 1))),
            5..=8 => Self::Number(Sample::Unsigned(1 << (code - 5))),
            9 | 0x19 => Self::Number(Sample::Float(4)),
            10 | 0x1a => Self::Number(Sample::Float(8)),
            0x21 => Self::Number(Sample::Unsigned(1)),
            TIME_STAMP => Self::TimeStamp,
            0 => Self::Opaque(0),
            0x08_000c => Self::Opaque(8),
            11 | 0x1b | 0x10_000d => Self::Opaque(16),
            _ => {
                return Err(damaged(format!(
                    "it holds values of the unknown type {code:#x}"
                )));
            }
        })
    }

    pub fn length(self) -> usize {
        match self {
            Self::Number(sample) => sample.length(),
            Self::TimeStamp => 16,
            Self::Opaque(length) => length,
        }
    }
}

impl Objects {
    pub fn find(&self, path: &[String]) -> Option<&Object> {
        self.by_path.get(path).map(|index| &self.all[*index])
    }

    pub fn update(&mut self, mut cursor: Cursor<'_>, new_list: bool) -> Result<()> {
        if new_list {
            self.listed.clear();
        }
        for _ in 0..cursor.u32()? {
            let path = split_path(&string(&mut cursor)?);
            let index = *self.by_path.entry(path.clone()).or_insert(self.all.len());
            if index == self.all.len() {
                limits::channels(index)?;
                self.all.push(Object {
                    path,
                    ..Object::default()
                });
            }
            if !self.listed.contains(&index) {
                self.listed.push(index);
            }
            let at = cursor.at;
            self.all[index]
                .update(&mut cursor)
                .map_err(|error| error.at(format!("metadata at byte {at}")))?;
        }
        Ok(())
    }
}

impl Object {
    fn update(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let word = cursor.u32()?;
        self.has_samples = word != NO_SAMPLES;
        match word {
            AS_BEFORE if self.layout.is_none() => {
                return Err(damaged(
                    "a channel refers to an earlier layout that is not there",
                ));
            }
            NO_SAMPLES | AS_BEFORE => {}
            _ => self.layout = Some(layout(cursor, word)?),
        }
        let mut states_timing = false;
        for _ in 0..cursor.u32()? {
            let name = string(cursor)?;
            let value = match cursor.u32()? {
                STRING => Some(Property::Text(string(cursor)?)),
                code => {
                    let kind = DataType::of(code)?;
                    let bytes = cursor.take(kind.length())?;
                    match kind {
                        DataType::Number(sample) => {
                            Some(Property::Number(sample.decode(bytes, cursor.big_endian)))
                        }
                        DataType::TimeStamp => {
                            Some(Property::Stamp(TdmsStamp::decode(bytes, cursor.big_endian)))
                        }
                        DataType::Opaque(_) => None,
                    }
                }
            };
            states_timing |=
                ["wf_start_offset", "wf_start_time", "wf_increment"].contains(&name.as_str());
            self.properties.extend(value.map(|value| (name, value)));
        }
        if states_timing {
            self.note_timing();
        }
        Ok(())
    }

    fn note_timing(&mut self) {
        let Some(step) = self
            .number("wf_increment")
            .filter(|step| (1e-12..1e9).contains(step))
        else {
            return;
        };
        let offset = self
            .number("wf_start_offset")
            .filter(|start| start.abs() < 1e12);
        let stamp = match self.properties.get("wf_start_time") {
            Some(Property::Stamp(stamp)) => Some(*stamp),
            _ => None,
        };
        let index = self.values.len();
        self.starts.pop_if(|last| last.index == index);
        self.starts.push(WaveformStart {
            index,
            offset: offset.unwrap_or(0.0),
            step,
            stamp,
        });
    }
}

fn layout(cursor: &mut Cursor<'_>, word: u32) -> Result<DataLayout> {
    let code = cursor.u32()?;
    let _dimension = cursor.u32()?;
    let count = cursor.unsigned(8)?;
    if word != DAQMX_ANALOG && word != DAQMX_DIGITAL {
        return Ok(if code == STRING {
            DataLayout::Text {
                bytes: cursor.unsigned(8)?,
            }
        } else {
            DataLayout::Plain {
                kind: DataType::of(code)?,
                count,
            }
        });
    }
    let mut scalers = Vec::new();
    for _ in 0..cursor.u32()? {
        scalers.push((
            cursor.u32()?,
            cursor.u32()? as usize,
            cursor.u32()? as usize,
        ));
        // The sample format, and the scale's id.
        cursor.take(if word == DAQMX_DIGITAL { 5 } else { 8 })?;
    }
    let widths = (0..cursor.u32()?)
        .map(|_| cursor.u32().map(|width| width as usize))
        .collect::<Result<Vec<usize>>>()?;
    let (code, buffer, position) = scalers
        .first()
        .copied()
        .ok_or_else(|| damaged("a DAQmx channel has no scaler"))?;
    let kind = match code {
        0..8 if code % 2 == 0 => DataType::Number(Sample::Unsigned(1 << (code / 2))),
        0..8 => DataType::Number(Sample::Signed(1 << (code / 2))),
        8 | 9 => DataType::Number(Sample::Float(4 << (code - 8))),
        DAQMX_TIME_STAMP => DataType::TimeStamp,
        _ => {
            return Err(damaged(format!(
                "a DAQmx channel has the unknown type {code}"
            )));
        }
    };
    let (offset, bit) = if word == DAQMX_DIGITAL {
        (position / 8, Some(position as u32 % 8))
    } else {
        (position, None)
    };
    if widths
        .get(buffer)
        .is_none_or(|width| offset + kind.length() > *width)
    {
        return Err(damaged("a DAQmx channel lies outside its buffer"));
    }
    Ok(DataLayout::Daqmx {
        kind,
        count,
        buffer,
        offset,
        bit,
        widths,
    })
}

fn string(cursor: &mut Cursor<'_>) -> Result<String> {
    let length = cursor.u32()? as usize;
    Ok(String::from_utf8_lossy(cursor.take(length)?).into_owned())
}

/// `/'group'/'channel'`, in which a quote is doubled.
fn split_path(path: &str) -> Vec<String> {
    let inner = path
        .strip_prefix("/'")
        .and_then(|rest| rest.strip_suffix('\''));
    inner.map_or(Vec::new(), |inner| {
        inner
            .split("'/'")
            .map(|name| name.replace("''", "'"))
            .collect()
    })
}
