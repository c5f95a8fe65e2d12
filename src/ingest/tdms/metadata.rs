//! The objects of a TDMS file, their properties, and how each one's samples are laid out.

use std::collections::HashMap;

use crate::error::Result;
use crate::ingest::binary::{Cursor, Sample, damaged};
use crate::ingest::limits;

const NO_SAMPLES: u32 = u32::MAX;
const AS_BEFORE: u32 = 0;
const DAQMX_ANALOG: u32 = 0x1269;
const DAQMX_DIGITAL: u32 = 0x126a;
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
        sample: Sample,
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
    pub first_stamp: Option<(i64, f64)>,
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
        for _ in 0..cursor.u32()? {
            let name = string(cursor)?;
            let value = match cursor.u32()? {
                STRING => Some(Property::Text(string(cursor)?)),
                code => {
                    let kind = DataType::of(code)?;
                    let bytes = cursor.take(kind.length())?;
                    if let DataType::Number(sample) = kind {
                        Some(Property::Number(sample.decode(bytes, cursor.big_endian)))
                    } else {
                        None
                    }
                }
            };
            // Each segment may state its own start, but the record starts with the first.
            if name != "wf_start_offset" || self.number(&name).is_none() {
                self.properties.extend(value.map(|value| (name, value)));
            }
        }
        Ok(())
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
    let sample = match code {
        0..8 if code % 2 == 0 => Sample::Unsigned(1 << (code / 2)),
        0..8 => Sample::Signed(1 << (code / 2)),
        8 | 9 => Sample::Float(4 << (code - 8)),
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
        .is_none_or(|width| offset + sample.length() > *width)
    {
        return Err(damaged("a DAQmx channel lies outside its buffer"));
    }
    Ok(DataLayout::Daqmx {
        sample,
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
