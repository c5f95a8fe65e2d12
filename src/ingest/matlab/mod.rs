//! MATLAB files of versions 5 to 7: vectors, the columns of matrices, and the fields of structs.
//!
//! The format knows no time and no units. They are taken from variables beside a signal, or in the
//! structs around it, that are named as people name them.

mod elements;

use std::collections::HashMap;

use super::channel::Channel;
use super::columns::{self, Column};
use super::timing_names::{RATE, START, STEP};
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::signal::grid::{self, Grid, Spacing};
use crate::text::number::significant;
use crate::text::{normalize, quoted};
use elements::{MatContent, MatVariable};

const FORMAT: &str = "MATLAB";
/// Shorter vectors are settings, and not signals.
const FEWEST_SAMPLES: usize = 20;
/// Share by which a rate and a rounded step may differ.
const SAME_RATE: f64 = 1e-3;
/// What a list of the names of a matrix's columns is called.
const NAME_LISTS: [&str; 10] = [
    "names",
    "labels",
    "channels",
    "channelnames",
    "columns",
    "columnnames",
    "colheaders",
    "header",
    "headers",
    "varnames",
];

/// Version 7.3 is HDF5 under a like header.
pub fn is_matlab(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 5")
}

pub fn read(bytes: &[u8]) -> Result<Recording> {
    let variables = elements::variables(bytes)?;
    let workspace = MatWorkspace::new(&variables);
    let mut recording = Recording::new(FORMAT, Vec::new());
    let signals: Vec<&MatVariable> = variables
        .iter()
        .filter(|variable| samples_of(variable) >= FEWEST_SAMPLES)
        .filter(|variable| !workspace.is_clock(variable))
        .collect();
    let mut samples = 0;
    for variable in &signals {
        // Each signal gets a copy of its times.
        samples += 2 * samples_of(variable) as u64;
        limits::samples(samples)?;
        let part = workspace.channels_of(variable, signals.len() == 1)?;
        recording.absorb(
            part.at(&format!("variable {}", quoted(&path(variable)))),
            None,
        );
        limits::channels(recording.channels.len())?;
    }
    for variable in &variables {
        if let MatContent::Unreadable(what) = variable.content {
            let name = path(variable);
            let error = Error::new(
                format!("variable {} is {what}, which is not read", quoted(&name)),
                "In MATLAB, save its columns as plain vectors, or write them to a CSV file",
            );
            recording.leave_out(
                Channel {
                    name,
                    ..Channel::default()
                },
                error,
            );
        }
    }
    if signals.is_empty() && recording.unread.is_empty() {
        return Err(Error::new(
            format!("it holds no measurement of {FEWEST_SAMPLES} samples or more"),
            "Save the acceleration and its times as vectors",
        ));
    }
    Ok(recording)
}

/// As it is typed in MATLAB, such as `test.accel`.
fn path(variable: &MatVariable) -> String {
    [&variable.holders[..], std::slice::from_ref(&variable.name)]
        .concat()
        .join(".")
}

/// The longer side of a matrix is time.
fn samples_of(variable: &MatVariable) -> usize {
    match &variable.content {
        MatContent::Numbers { rows, values } => (*rows).max(values.len() / rows).min(values.len()),
        _ => 0,
    }
}

/// The variables by the struct that holds them.
struct MatWorkspace<'a> {
    by_name: HashMap<(&'a [String], String), &'a MatContent>,
    /// The texts of each cell array.
    lists: HashMap<(&'a [String], String), Vec<&'a str>>,
    clocks: HashMap<&'a [String], Vec<Column>>,
}

impl<'a> MatWorkspace<'a> {
    fn new(variables: &'a [MatVariable]) -> Self {
        let key = |variable: &'a MatVariable| (&variable.holders[..], plain(&variable.name));
        let mut workspace = Self {
            by_name: variables
                .iter()
                .map(|variable| (key(variable), &variable.content))
                .collect(),
            lists: HashMap::new(),
            clocks: HashMap::new(),
        };
        for variable in variables {
            if let (MatContent::Text(text), Some((list, around))) =
                (&variable.content, variable.holders.split_last())
            {
                workspace
                    .lists
                    .entry((around, plain(list)))
                    .or_default()
                    .push(text);
            }
        }
        for variable in variables {
            if let MatContent::Numbers { values, .. } = &variable.content
                && values.len() == samples_of(variable)
                && values.len() >= FEWEST_SAMPLES
            {
                let column = Column {
                    header: variable.name.clone(),
                    unit: workspace.own_unit(variable),
                    values: values.clone(),
                    ..Column::default()
                };
                if column.could_be_clock() {
                    workspace
                        .clocks
                        .entry(&variable.holders)
                        .or_default()
                        .push(column);
                }
            }
        }
        workspace
    }

    fn is_clock(&self, variable: &MatVariable) -> bool {
        let mut beside = self.clocks.get(&variable.holders[..]).into_iter().flatten();
        beside.any(|clock| clock.header == variable.name)
    }

    fn text(&self, holders: &'a [String], name: &str) -> Option<String> {
        match self.by_name.get(&(holders, plain(name)))? {
            MatContent::Text(text) if !text.is_empty() => Some(text.clone()),
            _ => None,
        }
    }

    /// From a variable such as `accel_unit`.
    fn own_unit(&self, variable: &'a MatVariable) -> Option<String> {
        let named =
            |suffix: &str| self.text(&variable.holders, &format!("{}{suffix}", variable.name));
        named("unit").or(named("units"))
    }

    /// The first that is found beside a variable, or else in a struct around it.
    fn nearest<T>(
        variable: &'a MatVariable,
        find: impl Fn(&'a [String]) -> Option<T>,
    ) -> Option<T> {
        let mut depths = (0..=variable.holders.len()).rev();
        depths.find_map(|depth| find(&variable.holders[..depth]))
    }

    fn number(&self, holders: &'a [String], names: &[&str]) -> Option<f64> {
        names.iter().find_map(
            |name| match self.by_name.get(&(holders, name.to_string()))? {
                MatContent::Numbers { values, .. } if values.len() == 1 => Some(values[0]),
                _ => None,
            },
        )
    }

    /// `None` too if a rate and a step stand side by side and disagree.
    fn stated_grid(&self, variable: &'a MatVariable) -> Option<Grid> {
        let start = Self::nearest(variable, |holders| self.number(holders, &START));
        let start = start.filter(|start| start.abs() < 1e9).unwrap_or(0.0);
        let rates = Self::nearest(variable, |holders| {
            let of_step = self.number(holders, &STEP).map(|step| 1.0 / step);
            let mut rates: Vec<f64> = self
                .number(holders, &RATE)
                .into_iter()
                .chain(of_step)
                .collect();
            rates.retain(|rate| (1e-12..1e12).contains(rate));
            if rates.is_empty() { None } else { Some(rates) }
        })?;
        if rates
            .iter()
            .any(|rate| (rate / rates[0] - 1.0).abs() > SAME_RATE)
        {
            return None;
        }
        Some(Grid::from_step(start, 1.0 / rates[0]))
    }

    /// A cell array or a matrix of characters beside a variable, with a text for each of its columns.
    fn texts_for_columns(
        &self,
        variable: &'a MatVariable,
        names: &[&str],
        count: usize,
    ) -> Option<&[&'a str]> {
        let listed = |name: &&str| self.lists.get(&(&variable.holders[..], name.to_string()));
        let fitting = names
            .iter()
            .filter_map(listed)
            .find(|list| list.len() == count)?;
        Some(fitting)
    }

    /// `None` too if two different clocks could be the variable's.
    fn clock(&self, variable: &'a MatVariable) -> Option<Column> {
        let fitting = Self::nearest(variable, |holders| {
            let beside = self.clocks.get(holders)?.iter();
            let fitting: Vec<&Column> = beside
                .filter(|clock| clock.values.len() == samples_of(variable))
                .collect();
            if fitting.is_empty() {
                None
            } else {
                Some(fitting)
            }
        })?;
        let agree = fitting
            .iter()
            .all(|clock| clock.values == fitting[0].values);
        if agree {
            Some(fitting[0].clone())
        } else {
            None
        }
    }

    fn channels_of(&self, variable: &'a MatVariable, is_alone: bool) -> Result<Recording> {
        let holders = &variable.holders[..];
        let shared_unit = || self.text(holders, "unit").or(self.text(holders, "units"));
        let unit = self.own_unit(variable).or_else(shared_unit);
        let mut columns = columns_of(variable)?;
        let is_matrix = columns.len() > 1;
        let clock = self.clock(variable);
        for (index, column) in columns.iter_mut().enumerate() {
            // A matrix with no other clock may have its time in the first column.
            let may_be_time =
                is_matrix && index == 0 && clock.is_none() && even_step(&column.values).is_some();
            if !may_be_time {
                column.unit = unit.clone();
            }
        }
        let count = columns.len();
        if is_matrix && let Some(names) = self.texts_for_columns(variable, &NAME_LISTS, count) {
            for (column, name) in columns.iter_mut().zip(names) {
                column.header = name.to_string();
            }
        }
        if is_matrix
            && let Some(units) = self.texts_for_columns(variable, &["units", "unit"], count)
        {
            for (column, unit) in columns.iter_mut().zip(units) {
                column.unit = Some(unit.to_string()).filter(|unit| !unit.is_empty());
            }
        }
        let has_clock = clock.is_some();
        columns.splice(0..0, clock);
        let stated = self.stated_grid(variable);
        let mut part = columns::to_part(FORMAT, columns, stated);
        let label = self.text(holders, "name").or(self.text(holders, "label"));
        for channel in part.every_channel() {
            let channel_name = std::mem::replace(&mut channel.name, path(variable));
            if is_matrix && is_alone {
                channel.name = channel_name;
            } else if is_matrix {
                channel.name = format!("{} {channel_name}", channel.name);
            } else {
                channel.aliases.truncate(1);
                channel.aliases.extend(label.clone());
                channel.sensing.description = label.clone().unwrap_or_default();
            }
            if let Some(grid) = stated.filter(|_| channel.timing() == stated && !has_clock) {
                channel.notes.push(format!("The sample rate of {} Hz comes from a variable that is named for a rate in Hz or a step in s.", significant(grid.rate, 6)));
            }
            if channel.timing().is_none()
                && let Some(step) = even_step(&channel.values)
            {
                channel.notes.push(format!(
                    "It rises evenly by {}, and may be time. Its unit is not stated, so give the sample rate.",
                    significant(step, 6)
                ));
            }
        }
        Ok(part)
    }
}

fn plain(name: &str) -> String {
    normalize(name).replace([' ', '-'], "")
}

fn even_step(values: &[f64]) -> Option<f64> {
    if values.len() < 2 || !values.windows(2).all(|pair| pair[1] > pair[0]) {
        return None;
    }
    match grid::spacing(values) {
        Spacing::Even(grid) => Some(1.0 / grid.rate),
        _ => None,
    }
}

/// A vector is one column under its own name. Those of a matrix have none of their own.
fn columns_of(variable: &MatVariable) -> Result<Vec<Column>> {
    let MatContent::Numbers { rows, values } = &variable.content else {
        return Ok(Vec::new());
    };
    let samples = samples_of(variable);
    let count = values.len() / samples;
    limits::channels(count)?;
    let column = |index: usize| Column {
        header: if count == 1 {
            variable.name.clone()
        } else {
            String::new()
        },
        values: if *rows == samples {
            values[index * samples..(index + 1) * samples].to_vec()
        } else {
            values[index..].iter().step_by(count).copied().collect()
        },
        number: index + 1,
        ..Column::default()
    };
    Ok((0..count).map(column).collect())
}
