//! A `[[figure]]` of `series.toml`: curves that the author wants together.

use serde::Serialize;

use crate::error::{Error, Result};
use crate::toml_file::Entry;
use crate::units::Kind;

/// A legend cannot tell more apart.
const MOST_CURVES: usize = 30;

#[derive(Clone, Debug, Default, Serialize)]
pub struct ChosenFigure {
    pub caption: Option<String>,
    /// Tests or groups. One of another series is written like "fall/T-7".
    pub curves: Vec<String>,
    /// Empty, or one for each curve.
    pub labels: Vec<String>,
    pub shows_energy: bool,
    pub x: Option<[f64; 2]>,
    pub y: Option<[f64; 2]>,
    pub lines: Vec<ReferenceLine>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReferenceLine {
    pub at: f64,
    /// It is at a deflection, and not at a force or an energy.
    pub is_upright: bool,
    pub label: Option<String>,
}

impl ChosenFigure {
    pub fn quantity(&self) -> Kind {
        if self.shows_energy {
            Kind::Energy
        } else {
            Kind::Force
        }
    }

    pub(super) fn read(table: &Entry) -> Result<Self> {
        let mut entries = table.known(&[
            "show", "caption", "tests", "groups", "labels", "x", "y", "lines",
        ])?;
        // What is shown decides the unit of the others.
        entries.sort_by_key(|(key, _)| *key != "show");
        let mut figure = Self::default();
        for (key, entry) in entries {
            match key {
                "show" => {
                    figure.shows_energy = entry.choice(&[("force", false), ("energy", true)])?
                }
                "caption" => figure.caption = Some(entry.text()?),
                "tests" | "groups" => figure.curves.extend(entry.texts()?),
                "labels" => figure.labels = entry.texts()?,
                "x" => figure.x = Some(limits(entry, Kind::Length)?),
                "y" => figure.y = Some(limits(entry, figure.quantity())?),
                _ => {
                    figure.lines = entry
                        .items()
                        .iter()
                        .map(|line| ReferenceLine::read(line, figure.quantity()))
                        .collect::<Result<_>>()?
                }
            }
        }
        if !(1..=MOST_CURVES).contains(&figure.curves.len()) {
            return Err(table.blame(Error::new(
                format!("a figure needs from 1 to {MOST_CURVES} curves"),
                "Name them like tests = [\"T-1\", \"fall/T-7\"]",
            )));
        }
        if ![0, figure.curves.len()].contains(&figure.labels.len()) {
            return Err(table.blame(Error::new(
                "there are not as many labels as curves",
                "Give one for each, in the same order",
            )));
        }
        Ok(figure)
    }
}

impl ReferenceLine {
    /// A quantity alone, or a table with `at` and `label`.
    fn read(entry: &Entry, quantity: Kind) -> Result<Self> {
        let entries = if entry.text().is_ok() {
            vec![("at", entry)]
        } else {
            entry.known(&["at", "label"])?
        };
        let given = |key: &str| {
            entries
                .iter()
                .find(|(name, _)| *name == key)
                .map(|(_, entry)| *entry)
        };
        let at = given("at").ok_or_else(|| {
            entry.blame(Error::new(
                "'at' is missing",
                "Write it like { at = \"7.4 kip\", label = \"Required\" }",
            ))
        })?;
        let deflection = at.positive(Kind::Length).ok();
        Ok(Self {
            at: deflection.map_or_else(|| at.positive(quantity), Ok)?,
            is_upright: deflection.is_some(),
            label: given("label").map(Entry::text).transpose()?,
        })
    }
}

fn limits(entry: &Entry, kind: Kind) -> Result<[f64; 2]> {
    let end = |end: &Entry| {
        end.quantity(|quantity| {
            if quantity.number == 0.0 {
                Ok(0.0)
            } else {
                quantity.to(kind)
            }
        })
    };
    match entry
        .items()
        .iter()
        .map(end)
        .collect::<Result<Vec<f64>>>()?[..]
    {
        [from, to] if from < to => Ok([from, to]),
        _ => Err(entry.blame(Error::new(
            "two limits are needed, the lower first",
            "Write them like [\"0 in\", \"30 in\"]",
        ))),
    }
}
