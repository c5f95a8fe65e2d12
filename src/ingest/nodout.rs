//! LS-DYNA's ASCII `nodout`: for each state, a row of translations for each node. It records no units.

use std::collections::HashMap;

use super::channel::{Channel, Clock, Lines, TimeUnit};
use super::sensing::{Measurand, Sensing};
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::text::number::{Decimal, fortran_cells};
use crate::text::{lines, quoted};
use crate::warning::{Code, Warning};

const BANNER: &str = "n o d a l";
const QUANTITIES: [(&str, &str); 4] = [
    ("displacement", "disp"),
    ("velocity", "vel"),
    ("acceleration", "accl"),
    ("coordinate", "coor"),
];
const COLUMNS: usize = 12;

pub fn is_nodout(head: &str) -> bool {
    head.contains("n o d a l   p r i n t")
        || (head.contains("ls-dyna") && head.contains("{BEGIN LEGEND}"))
}

#[derive(Default)]
struct Node {
    id: u64,
    times: Vec<f64>,
    columns: [Vec<f64>; COLUMNS],
    lines: Lines,
}

pub fn read(text: &str) -> Result<Recording> {
    let mut recording = Recording {
        simulated: true,
        ..Recording::new("LS-DYNA nodout", Vec::new())
    };
    let (mut nodes, mut by_id): (Vec<Node>, HashMap<u64, usize>) = Default::default();
    let mut time = None;
    let mut in_translations = false;
    let mut rows = lines(text)
        .map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.is_empty())
        .peekable();
    while let Some((number, line)) = rows.next() {
        if line.starts_with(BANNER) {
            time = line
                .split_once("at time")
                .and_then(|(_, rest)| Decimal::Point.parse(rest.trim_matches([' ', ')'])));
            in_translations = false;
        } else if line.starts_with("nodal point") {
            in_translations = line.contains("x-disp");
        } else if in_translations {
            let is_last = rows.peek().is_none();
            // The solver ends every line, so a last one without its end was cut.
            let is_cut = is_last && !text.ends_with(['\n', '\r']);
            let row = if is_cut {
                None
            } else {
                parse_row(line).zip(time)
            };
            match row {
                Some(((id, values), time)) => {
                    let index = *by_id.entry(id).or_insert(nodes.len());
                    if index == nodes.len() {
                        limits::channels(COLUMNS * index)?;
                        nodes.push(Node { id, ..Node::default() });
                    }
                    nodes[index].push(time, values, number);
                }
                None if is_last => recording.warnings.push(Warning::new(
                    Code::CutLine,
                    format!("The file ends in the middle of line {number}, which was dropped. Copy it again."),
                )),
                None => {
                    return Err(Error::new(
                        format!("{} is not a node with twelve numbers under a timed banner", quoted(line)),
                        "Copy the file again",
                    )
                    .at_line(number));
                }
            }
        }
    }
    for node in nodes {
        recording.channels.extend(node.channels()?);
    }
    Ok(recording)
}

fn parse_row(line: &str) -> Option<(u64, Vec<f64>)> {
    let (id, rest) = line.split_at(line.find(|c: char| !c.is_ascii_digit())?);
    let values: Vec<f64> = fortran_cells(rest)
        .map(|cell| Decimal::Point.parse(cell))
        .collect::<Option<_>>()?;
    Some((id.parse().ok()?, values)).filter(|(_, values)| values.len() == COLUMNS)
}

impl Node {
    /// The last state, and a node listed twice, are written twice.
    fn push(&mut self, time: f64, values: Vec<f64>, line: usize) {
        if self.times.last() != Some(&time) {
            self.lines.record(self.times.len(), line);
            self.times.push(time);
            for (column, value) in self.columns.iter_mut().zip(values) {
                column.push(value);
            }
        }
    }

    fn channels(self) -> Result<Vec<Channel>> {
        let id = self.id;
        let clock = Clock::from_stamps(self.times, &self.lines)?;
        let channel = |(index, values): (usize, Vec<f64>)| {
            let axis = ["x", "y", "z"][index % 3];
            let (quantity, short) = QUANTITIES[index / 3];
            Channel {
                name: format!("node {id} {axis} {quantity}"),
                aliases: vec![
                    format!("{id} {axis}-{short}"),
                    format!("node {id} {axis}-{short}"),
                    format!("{axis}-{short}"),
                ],
                values,
                clock: clock.clone(),
                time_unit: TimeUnit::OfModel,
                // The model's axes need not be the vehicle's, so the name alone tells the direction.
                sensing: Sensing {
                    measurand: Some(if quantity == "acceleration" {
                        Measurand::Acceleration
                    } else {
                        Measurand::Other
                    }),
                    site: Some(id.to_string()),
                    ..Sensing::default()
                },
                lines: self.lines.clone(),
                ..Channel::default()
            }
        };
        Ok(self.columns.into_iter().enumerate().map(channel).collect())
    }
}
