//! LabVIEW measurement files: a file header, then segments of a channel header and rows.

use std::collections::HashMap;

use super::channel::{Channel, Clock, Lines};
use super::sensing::Direction;
use super::stamp::time_of_day;
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::signal::grid::Grid;
use crate::text::number::{Decimal, is_missing, significant, unmeasured};
use crate::text::{lines, quoted};
use crate::units::{Kind, Unit};
use crate::warning::{Code, Warning};

pub fn is_lvm(head: &str) -> bool {
    head.trim_start().starts_with("LabVIEW Measurement")
}

#[derive(Default)]
struct LvmTable<'a> {
    /// The first value of each header row, from its label on.
    header: HashMap<&'a str, Vec<&'a str>>,
    names: Vec<&'a str>,
    columns: Vec<Vec<f64>>,
    /// For each column that has one, by its index: the first cell that is not a number.
    faults: HashMap<usize, Error>,
    lines: Lines,
    warnings: Vec<Warning>,
    /// By the clock, from the first segment to the one being read.
    elapsed: Option<f64>,
    /// Kept as rows are read, since a file may have thousands of segments.
    has_times: bool,
}

pub fn read(text: &str) -> Result<Recording> {
    let table = LvmTable::parse(text)?;
    let mut recording = Recording {
        warnings: table.warnings.clone(),
        ..Recording::new("LabVIEW LVM", Vec::new())
    };
    let mut time_column = 0;
    for (index, name) in table.names.iter().enumerate() {
        if *name == "X_Value" {
            time_column = index;
        } else if table.holds_something(index) || Direction::in_name(name).is_some() {
            let channel = Channel {
                name: name.to_string(),
                unit: table.text("Y_Unit_Label", index).map(String::from),
                lines: table.lines.clone(),
                ..Channel::default()
            };
            recording.add(channel, |channel| table.fill(channel, index, time_column));
        }
    }
    Ok(recording)
}

/// LabVIEW never groups thousands.
fn number(cell: &str) -> Option<f64> {
    Decimal::Point.parse(&cell.replace(',', "."))
}

impl<'a> LvmTable<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let is_comma = lines(text)
            .take(20)
            .any(|(_, line)| line.starts_with("Separator") && line.contains("Comma"));
        let mut table = Self::default();
        let mut in_header = true;
        let mut in_special = false;
        let mut rows = lines(text).peekable();
        while let Some((line, content)) = rows.next() {
            let cells: Vec<&str> = content
                .split(if is_comma { ',' } else { '\t' })
                .map(str::trim)
                .collect();
            match cells[0] {
                "***Start_Special***" | "***End_Special***" => {
                    in_special = cells[0].contains("Start")
                }
                _ if in_special || cells.iter().all(|cell| cell.is_empty()) => {}
                "X_Value" => {
                    table
                        .name_columns(&cells)
                        .map_err(|error| error.at_line(line))?;
                    in_header = false;
                }
                "***End_of_Header***" => {}
                label
                    if in_header
                        || (label.starts_with(char::is_alphabetic) && !is_missing(label)) =>
                {
                    table
                        .header_row(label, cells)
                        .map_err(|error| error.at_line(line))?;
                    in_header = true;
                }
                _ if rows.peek().is_none()
                    && !text.ends_with(['\n', '\r'])
                    && cells.len() < table.names.len() =>
                {
                    table.warnings.push(Warning::new(
                        Code::CutLine,
                        format!("The file ends in the middle of line {line}, which was dropped. Copy it again."),
                    ));
                }
                _ => table.data_row(&cells, line),
            }
        }
        Ok(table)
    }

    fn name_columns(&mut self, cells: &[&'a str]) -> Result<()> {
        let names: Vec<&str> = cells
            .iter()
            .copied()
            .take_while(|name| *name != "Comment")
            .collect();
        limits::channels(names.len())?;
        if !self.names.is_empty() && self.names != names {
            return Err(Error::new(
                "this segment has other channels than the first",
                "Save each recording to a file of its own",
            ));
        }
        self.columns.resize(names.len(), Vec::new());
        self.names = names;
        Ok(())
    }

    /// Later segments are joined to the first, so they must carry on where it ends.
    fn header_row(&mut self, label: &'a str, cells: Vec<&'a str>) -> Result<()> {
        let rows = self.columns.first().map_or(0, Vec::len);
        let stated = cells.get(1).and_then(|cell| number(cell));
        if rows == 0 {
            self.header.insert(label, cells);
            return Ok(());
        }
        let start = self.number("X0", 1).unwrap_or(0.0);
        let step = self.number("Delta_X", 1).unwrap_or(0.0);
        if self.has_times {
            return Ok(());
        }
        let time_size = self.time_size(1).unwrap_or(1.0);
        let is_off =
            |elapsed: f64| (elapsed - rows as f64 * step).abs() > step * (1.0 + 1e-3 * rows as f64);
        let breaks = match (label, stated) {
            ("Time", _) => {
                let both = cells
                    .get(1)
                    .and_then(|cell| time_of_day(cell))
                    .zip(self.text("Time", 1).and_then(time_of_day));
                self.elapsed = both
                    .map(|(now, first)| (now - first).rem_euclid(86_400.0) / time_size)
                    .filter(|elapsed| *elapsed > 0.0);
                false
            }
            ("Delta_X", Some(stated)) => stated != step,
            ("X0", Some(stated)) if stated != start => is_off(stated - start),
            ("X0", Some(_)) => {
                if self.elapsed.is_none() && self.warnings.is_empty() {
                    let message = "The file's segments do not say when they start, and were joined as if with no gap. Save it with one header, or with a time column.";
                    self.warnings.push(Warning::new(Code::Dropout, message));
                }
                self.elapsed.take().is_some_and(is_off)
            }
            _ => false,
        };
        if breaks {
            return Err(Error::new(
                "this segment does not carry on from the one before",
                "Save each recording to a file of its own",
            ));
        }
        Ok(())
    }

    fn data_row(&mut self, cells: &[&str], line: usize) {
        self.lines
            .record(self.columns.first().map_or(0, Vec::len), line);
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cell = cells.get(index).copied().unwrap_or("");
            let value = number(cell).or(unmeasured(cell));
            column.push(value.unwrap_or(f64::NAN));
            if value.is_none() {
                self.faults.entry(index).or_insert_with(|| {
                    let cause = format!("{} is not a number", quoted(cell));
                    Error::new(cause, "Correct it, or leave the cell empty")
                        .at(format!("column {}", index + 1))
                        .at_line(line)
                });
            }
        }
        self.has_times |= self
            .columns
            .first()
            .and_then(|times| times.last())
            .is_some_and(|time| !time.is_nan());
    }

    fn text(&self, label: &str, column: usize) -> Option<&str> {
        self.header
            .get(label)?
            .get(column)
            .copied()
            .filter(|cell| !cell.is_empty())
    }

    fn number(&self, label: &str, column: usize) -> Option<f64> {
        number(self.text(label, column)?)
    }

    fn holds_something(&self, column: usize) -> bool {
        self.faults.contains_key(&column)
            || self.columns[column].iter().any(|value| !value.is_nan())
    }

    /// The seconds in one unit of a channel's times.
    fn time_size(&self, column: usize) -> Result<f64> {
        let stated = |label: &str| self.text(label, column).or(self.text(label, 1));
        let label = stated("X_Unit_Label").unwrap_or("s");
        let dimension = stated("X_Dimension").unwrap_or("Time");
        let size = Unit::recognize(label).and_then(|unit| unit.size_as(Kind::Time));
        size.filter(|_| dimension != "Frequency").ok_or_else(|| {
            Error::new(
                format!(
                    "its x axis is {} in {}, which is no time",
                    quoted(dimension),
                    quoted(label)
                ),
                "Save the acceleration against time, in s or ms",
            )
        })
    }

    fn fill(&self, channel: &mut Channel, index: usize, time_column: usize) -> Result<()> {
        if let Some(error) = self.faults.get(&time_column).or(self.faults.get(&index)) {
            return Err(error.clone());
        }
        if !self.holds_something(index) {
            return Err(Error::new(
                "it holds no numbers",
                "Record or export it again",
            ));
        }
        let time_size = self.time_size(index)?;
        channel.values =
            self.columns[index][..crate::signal::gaps::present(&self.columns[index]).end].to_vec();
        let times = &self.columns[time_column][..channel.values.len()];
        let step = self
            .number("Delta_X", index)
            .filter(|step| (1e-12..1e9).contains(step));
        // A shared time column is the first channel's, and does not hold for one of another rate.
        let has_own_rate = step.is_some() && step != self.number("Delta_X", time_column + 1);
        if times.len() > 1 && times.iter().all(|time| time.is_finite()) && !has_own_rate {
            channel.clock = Clock::from_stamps(times.to_vec(), &self.lines)?;
        } else if let Some(step) = step {
            let grid = Grid::from_step(self.number("X0", index).unwrap_or(0.0), step);
            channel.clock = Clock::Even(grid);
            let places = self
                .text("Delta_X", index)
                .filter(|text| !text.contains(['e', 'E']))
                .and_then(|text| Some(text.split_once(['.', ','])?.1.len()));
            let doubt = places.map_or(0.0, |places| 0.5 * 10f64.powi(-(places as i32)) / step);
            if doubt > 1e-4 && grid.rate.fract() != 0.0 {
                let rate = significant(grid.rate / time_size, 6);
                let percent = significant(100.0 * doubt, 1);
                channel.notes.push(format!("The time step is rounded, so the rate of {rate} Hz may be {percent} % off; give the sample rate to correct it."));
            }
        }
        channel.clock = channel.clock.rescaled(time_size, 0.0);
        Ok(())
    }
}
