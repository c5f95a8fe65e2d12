//! What each kind of report says.

pub mod chapter;
pub mod chosen;
mod curves;
pub mod design;
mod design_charts;
mod design_math;
pub mod filter_study;
pub mod index;
mod legend_groups;
mod method;
mod overview;
pub mod plates;
mod recorders;
mod review;
pub mod risk;
pub mod series;
pub mod sheet;
mod soil;
pub mod spectrum;
pub mod study;
mod tables;
pub mod test_day;
pub mod validation;

pub use tables::results as results_table;

use std::collections::HashMap;
use std::hash::Hash;

use super::{Axis, Block, Cell, Link, Phrase, Scale, Tone, phrase};
use crate::results::LeftOut;
use crate::series::{Parameter, Value};
use crate::standing::Standing;
use crate::text::{capitalized, in_sentence};
use crate::units::Kind;
use crate::verdict::Verdict;
use crate::warning::Warning;

pub fn download_links() -> Vec<Link> {
    vec![
        link("Word", "report.docx"),
        link("PDF", "report.pdf"),
        link("Excel", "report.xlsx"),
    ]
}

fn link(label: impl Into<String>, target: impl Into<String>) -> Link {
    Link {
        label: label.into(),
        target: target.into(),
    }
}

fn lead(text: impl Into<Phrase>) -> Block {
    Block::Lead(text.into())
}

fn axis(name: impl Into<Phrase>, kind: Kind) -> Axis {
    Axis::new(name, Scale::of(kind))
}

fn station(deflection: f64) -> Phrase {
    Scale::of(Kind::Length).brief(deflection)
}

/// Such as "from 10 to 20 in".
fn from_to([from, to]: [f64; 2]) -> Phrase {
    phrase!["from ", Scale::of(Kind::Length).range(from, to)]
}

pub fn warning(warning: &Warning) -> Block {
    let words = match &warning.in_print {
        Some(text) => Phrase::typed(
            warning.to_string(),
            Warning::new(warning.code, text).to_string(),
        ),
        None => warning.told(),
    };
    let tone = if warning.standing == Standing::Invalid {
        Tone::Failure
    } else {
        Tone::Warning
    };
    Block::Notice(tone, words)
}

fn left_out<'a>(all: impl IntoIterator<Item = &'a LeftOut>) -> Option<Block> {
    Some(Block::Paragraph(LeftOut::sentence(all)?.into()))
}

fn standing(standing: Standing) -> Cell {
    let tone = match standing {
        Standing::Sound => None,
        Standing::Doubtful => Some(Tone::Warning),
        Standing::Invalid => Some(Tone::Failure),
    };
    Cell::toned(standing.to_string(), tone)
}

fn verdict(verdict: Verdict) -> Cell {
    let tone = match verdict {
        Verdict::Fail => Some(Tone::Failure),
        Verdict::Uncertain | Verdict::Incomplete => Some(Tone::Warning),
        Verdict::NotAvailable | Verdict::NotAssessable => Some(Tone::Note),
        Verdict::Preferred | Verdict::Pass | Verdict::NoLimit => None,
    };
    Cell::toned(verdict.to_string(), tone)
}

/// A parameter's value, for a column whose head gives the unit.
fn value(parameter: &Parameter, value: Option<&Value>) -> Phrase {
    match value {
        Some(Value::Number(si)) => parameter.scale().brief_number(*si),
        Some(Value::Text(text)) => text.into(),
        None => "–".into(),
    }
}

fn value_with_unit(parameter: &Parameter, setting: Option<&Value>) -> Phrase {
    setting.map_or("–".into(), |value| parameter.in_words(value))
}

/// Such as "width 6 in", "weak soil" or "post type W6x9".
fn setting(parameter: &Parameter, value: Option<&Value>) -> Phrase {
    let name = in_sentence(&parameter.name);
    if parameter.unit.is_some() || name.contains(' ') {
        phrase![name, " ", value_with_unit(parameter, value)]
    } else {
        phrase![value_with_unit(parameter, value), " ", name]
    }
}

/// From settings as they were typed, such as "width=6in".
fn typed_settings<'a>(texts: impl Iterator<Item = &'a str>) -> Phrase {
    let setting = |text: &str| match text.split_once('=') {
        Some((name, value)) => phrase![name.trim(), " ", Phrase::of_typed(value.trim())],
        None => text.into(),
    };
    Phrase::join(texts.map(setting), ", ")
}

/// The items that share a key, in the order in which each key first comes.
fn gathered<T, K: Eq + Hash>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let mut places = HashMap::new();
    let mut all: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(all.len());
        all.resize_with(all.len().max(place + 1), Vec::new);
        all[place].push(item);
    }
    all
}
