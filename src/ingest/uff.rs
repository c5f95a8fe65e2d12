//! The universal file format: datasets between lines of `-1`. Each dataset 58 is one function, as
//! text or, marked `58b`, in binary. Dataset 164 may give the units.

use std::collections::HashSet;

use super::binary::{Sample, damaged};
use super::channel::{Channel, Clock, Lines};
use super::sensing::Measurand;
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::signal::grid::Grid;
use crate::text::decode::decode;
use crate::text::number::{Decimal, fortran_cells, unmeasured};
use crate::text::{is_blank, quoted};
use crate::units::{Kind, Unit};
use crate::warning::{Code, Warning};

const FORMAT: &str = "UFF 58";
/// The lines of text between a dataset's number and its values.
const HEADER_RECORDS: usize = 11;
// The format's codes for what a function, its abscissa and its ordinate are.
const UNKNOWN: u64 = 0;
const TIME_RESPONSE: u64 = 1;
const GENERAL: u64 = 1;
const ACCELERATION: u64 = 12;
const TIME: u64 = 17;

pub fn is_universal(bytes: &[u8]) -> bool {
    let mut reader = UffLines::new(bytes);
    let opening = reader.next().unwrap_or_default();
    let number = reader.next().unwrap_or_default();
    opening.trim_end() == "    -1" && dataset_number(&number).is_some()
}

fn dataset_number(line: &str) -> Option<u32> {
    field(line, 0, 6)
        .parse()
        .ok()
        .filter(|_| line.trim_end().len() >= 6)
}

/// Columns count from 0.
fn field(line: &str, from: usize, width: usize) -> String {
    let text: String = line.chars().skip(from).take(width).collect();
    text.trim().to_string()
}

/// A label, unless it is the format's word for none.
fn label(text: &str) -> Option<String> {
    let text = text.trim_matches(is_blank);
    if text.is_empty() || text.eq_ignore_ascii_case("none") {
        None
    } else {
        Some(text.into())
    }
}

/// Lines of text with blocks of binary among them.
#[derive(Clone)]
struct UffLines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> UffLines<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            number: 0,
        }
    }

    fn take_bytes(&mut self, length: u64) -> &'a [u8] {
        let (taken, rest) = self
            .rest
            .split_at(length.min(self.rest.len() as u64) as usize);
        self.rest = rest;
        taken
    }

    /// pyuff states the length of the values alone, even where each has its time. So of the lengths
    /// that the samples could have, the one after which the dataset closes is taken.
    fn length_of_binary(&self, stated: u64, count: u64) -> u64 {
        let closes_after = |length: &u64| {
            let rest = self.rest.get(*length as usize..).unwrap_or(&[]);
            rest.trim_ascii_start().starts_with(b"-1")
        };
        let possible = [8, 12, 16].map(|bytes: u64| count.saturating_mul(bytes));
        std::iter::once(stated)
            .chain(possible)
            .find(closes_after)
            .unwrap_or(stated)
    }

    /// The lines up to the one that closes the dataset, and whether that one was there.
    fn rest_of_dataset(&mut self) -> (Vec<String>, bool) {
        let mut lines = Vec::new();
        for line in self {
            if line.trim() == "-1" {
                return (lines, true);
            }
            lines.push(line);
        }
        (lines, false)
    }
}

impl Iterator for UffLines<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |at| at + 1);
        let line = self.take_bytes(end as u64);
        self.number += 1;
        Some(decode(line).trim_end_matches(['\r', '\n']).into())
    }
}

pub fn read(bytes: &[u8]) -> Result<Recording> {
    let mut recording = Recording::new(FORMAT, Vec::new());
    let mut lines = UffLines::new(bytes);
    let mut length_unit = None;
    let mut functions = 0;
    let mut samples = 0_u64;
    while let Some(line) = lines.next() {
        if line.trim() == "-1" || line.trim_matches(is_blank).is_empty() {
            continue;
        }
        match dataset_number(&line) {
            Some(58) => {
                functions += 1;
                limits::channels(functions)?;
                let function = UffFunction::read(&line, &mut lines)?;
                samples = samples.saturating_add(function.count());
                limits::samples(samples)?;
                let channel = function.channel(functions, length_unit);
                recording.add(channel, |channel| function.fill(channel));
            }
            Some(164) => length_unit = unit_of_length(&lines.rest_of_dataset().0),
            Some(_) => drop(lines.rest_of_dataset()),
            None => {
                let cause = format!("{} is not the number of a dataset", quoted(&line));
                return Err(damaged(cause).at_line(lines.number));
            }
        }
    }
    if functions == 0 {
        return Err(Error::new(
            "this universal file holds no dataset 58",
            "Export the time histories as dataset 58 or 58b",
        ));
    }
    // One direction on every function is a writer's default, and says nothing.
    let directions: HashSet<String> = recording
        .every_channel()
        .map(|channel| channel.sensing.description.clone())
        .collect();
    if functions > 1 && directions.len() == 1 {
        for channel in recording.every_channel() {
            channel.sensing.description.clear();
        }
    }
    Ok(recording)
}

/// Dataset 164 starts with the number of a system of units.
fn unit_of_length(records: &[String]) -> Option<&'static str> {
    match field(records.first()?, 0, 10).as_str() {
        "1" | "3" => Some("m"),
        "2" | "4" => Some("ft"),
        "5" | "8" | "10" => Some("mm"),
        "6" => Some("cm"),
        "7" => Some("in"),
        _ => None,
    }
}

enum UffValues<'a> {
    Text(Vec<String>),
    Binary {
        bytes: &'a [u8],
        big_endian: bool,
        is_ieee: bool,
    },
}

struct UffFunction<'a> {
    /// The line of its first record.
    line: usize,
    records: Vec<String>,
    values: UffValues<'a>,
    is_closed: bool,
}

impl<'a> UffFunction<'a> {
    fn read(opening: &str, lines: &mut UffLines<'a>) -> Result<Self> {
        let line = lines.number + 1;
        let records: Vec<String> = lines.by_ref().take(HEADER_RECORDS).collect();
        if records.len() < HEADER_RECORDS {
            return Err(damaged("the file ends in the header of a function").at_line(line));
        }
        if !field(opening, 6, 1).eq_ignore_ascii_case("b") {
            let (text, is_closed) = lines.rest_of_dataset();
            return Ok(Self {
                line,
                records,
                values: UffValues::Text(text),
                is_closed,
            });
        }
        // After the b: the byte order, the kind of float, the lines of text, and the bytes of data.
        let settings = field(opening, 7, 80);
        let settings: Vec<u64> = settings
            .split_whitespace()
            .map_while(|word| word.parse().ok())
            .collect();
        let [order @ (1 | 2), floats, _, length, ..] = settings[..] else {
            return Err(
                damaged("a binary function does not say how it is stored").at_line(line - 1)
            );
        };
        let count = field(&records[6], 10, 10).parse().unwrap_or(0);
        let values = UffValues::Binary {
            bytes: lines.take_bytes(lines.length_of_binary(length, count)),
            big_endian: order == 2,
            is_ieee: floats == 2,
        };
        let (_, is_closed) = lines.rest_of_dataset();
        Ok(Self {
            line,
            records,
            values,
            is_closed,
        })
    }

    /// Records count from 1, as in the format's description.
    fn record(&self, number: usize) -> &str {
        &self.records[number - 1]
    }

    fn code(&self, record: usize, from: usize, width: usize) -> u64 {
        field(self.record(record), from, width)
            .parse()
            .unwrap_or(UNKNOWN)
    }

    fn count(&self) -> u64 {
        self.code(7, 10, 10)
    }

    fn unit(&self, record: usize) -> Option<String> {
        label(&field(self.record(record), 47, 20))
    }

    fn channel(&self, number: usize, length_unit: Option<&str>) -> Channel {
        let by_number = format!("channel {number}");
        let point = label(&field(self.record(6), 31, 10));
        let ordinate = label(&field(self.record(9), 26, 20));
        let name = label(self.record(1)).or(point.clone()).or(ordinate.clone());
        let mut channel = Channel {
            name: name.unwrap_or(by_number.clone()),
            aliases: point
                .into_iter()
                .chain(ordinate)
                .chain([by_number, number.to_string()])
                .collect(),
            unit: self.unit(9),
            ..Channel::default()
        };
        channel.sensing.measurand = match self.code(9, 0, 10) {
            UNKNOWN | GENERAL => None,
            ACCELERATION => Some(Measurand::Acceleration),
            _ => Some(Measurand::Other),
        };
        if channel.unit.is_none() && channel.sensing.measurand == Some(Measurand::Acceleration) {
            channel.unit = length_unit.map(|length| format!("{length}/s^2"));
        }
        // The direction is in the test's own axes, and often a default, so it counts as a name does.
        let direction = match field(self.record(6), 51, 4).trim_start_matches(['-', '+']) {
            "1" => "x",
            "2" => "y",
            "3" => "z",
            "4" => "roll",
            "5" => "pitch",
            "6" => "yaw",
            _ => "",
        };
        channel.sensing.description = direction.into();
        channel
    }

    fn fill(&self, channel: &mut Channel) -> Result<()> {
        let time_unit = self.unit(8).and_then(|unit| Unit::recognize(&unit));
        let time_size = time_unit.map_or(Some(1.0), |unit| unit.size_as(Kind::Time));
        let is_in_time = [UNKNOWN, TIME_RESPONSE].contains(&self.code(6, 0, 5))
            && [UNKNOWN, GENERAL, TIME].contains(&self.code(8, 0, 10));
        // Real ordinates are of type 2, single, or 4, double.
        let (true, Some(time_size), 2 | 4) = (is_in_time, time_size, self.code(7, 0, 10)) else {
            return Err(Error::new(
                "it is a spectrum or another function, and no record in time",
                "Export the time history, if you need it",
            )
            .at_line(self.line));
        };
        let is_even = self.code(7, 20, 10) == 1;
        let per_sample = if is_even { 1 } else { 2 };
        let mut numbers = self.numbers(is_even)?;
        let found = numbers.len() / per_sample;
        if (found as u64) < self.count() {
            let message = format!(
                "{} states {} samples but holds {found}. Copy the file again.",
                quoted(&channel.name),
                self.count()
            );
            if self.is_closed {
                return Err(damaged(format!(
                    "it states {} samples but holds {found}",
                    self.count()
                ))
                .at_line(self.line));
            }
            channel.warnings.push(Warning::new(Code::CutLine, message));
        }
        // The last line may be filled out with zeros.
        numbers.truncate(per_sample * found.min(self.count() as usize));
        if is_even {
            channel.clock = self.even_clock(time_size);
            channel.values = numbers;
            return Ok(());
        }
        let times: Vec<f64> = numbers
            .iter()
            .step_by(2)
            .map(|time| time * time_size)
            .collect();
        if times.iter().any(|time| !time.is_finite()) {
            return Err(damaged("one of its times is missing").at_line(self.line));
        }
        channel.clock = Clock::from_stamps(times, &Lines::default())?;
        channel.values = numbers.into_iter().skip(1).step_by(2).collect();
        Ok(())
    }

    fn even_clock(&self, time_size: f64) -> Clock {
        let number = |from: usize| Decimal::Point.parse(&field(self.record(7), from, 13));
        match (number(30), number(43)) {
            (Some(start), Some(step)) if (1e-12..1e9).contains(&step) && start.abs() < 1e12 => {
                Clock::Even(Grid::from_step(start * time_size, step * time_size))
            }
            _ => Clock::Unknown,
        }
    }

    /// The samples, each after its time if the spacing is uneven.
    fn numbers(&self, is_even: bool) -> Result<Vec<f64>> {
        match &self.values {
            UffValues::Text(lines) => {
                // A file that was cut may have lost digits of its last line.
                let whole = lines.len().saturating_sub(usize::from(!self.is_closed));
                let mut numbers = Vec::new();
                for (index, line) in lines[..whole].iter().enumerate() {
                    for cell in fortran_cells(line) {
                        let number = Decimal::Point.parse(cell).or(unmeasured(cell));
                        numbers.push(number.ok_or_else(|| {
                            damaged(format!("{} is not a number", quoted(cell)))
                                .at_line(self.line + HEADER_RECORDS + index)
                        })?);
                    }
                }
                Ok(numbers)
            }
            UffValues::Binary { is_ieee: false, .. } => Err(Error::new(
                "its numbers are in the binary form of a VAX or an IBM 370",
                "Export it as text, dataset 58",
            )),
            UffValues::Binary {
                bytes, big_endian, ..
            } => {
                let ordinate = Sample::Float(2 * self.code(7, 0, 10) as usize);
                let mut row = vec![ordinate];
                if !is_even {
                    // The format gives times in single precision, but some writers use the ordinate's.
                    let is_doubled = bytes.len() as u64 >= self.count().saturating_mul(16);
                    row.insert(
                        0,
                        if is_doubled {
                            ordinate
                        } else {
                            Sample::Float(4)
                        },
                    );
                }
                let mut numbers = Vec::new();
                for mut cells in bytes.chunks_exact(row.iter().map(|sample| sample.length()).sum())
                {
                    for sample in &row {
                        numbers.push(sample.decode(cells, *big_endian));
                        cells = &cells[sample.length()..];
                    }
                }
                Ok(numbers)
            }
        }
    }
}
