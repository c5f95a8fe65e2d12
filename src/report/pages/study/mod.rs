//! The parts of a report that compare tests.

pub mod choice;
pub mod comparison;
mod findings;
pub mod groups;
pub mod inertia;
pub mod prediction;
mod predictor;
mod series_effect;
mod symbols;
pub mod trend;
mod trend_figures;

pub use findings::findings;

use super::left_out;
use super::{capitalized, setting, station};
use crate::error::Error;
use crate::report::{Block, Phrase, Scale, Tone, phrase};
use crate::series::Value;
use crate::study::{Pool, Response, Study};
use crate::text::number::fixed;

/// A chapter leaves out what only a person who checks the trends needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Whole,
    Chapter,
}

/// Comparisons, trends and groups, as far as the tests support them.
pub fn blocks(pool: &Pool, study: &Study, depth: Depth) -> Vec<Block> {
    let mut blocks = Vec::new();
    if let Some(made) = &study.choice {
        blocks.push(Block::Section("Which post".into()));
        match made {
            Ok((pool, made)) => blocks.extend(choice::blocks(pool, made)),
            Err(error) => blocks.push(not_done("No post was chosen", error)),
        }
    }
    if pool.factors.is_empty() && pool.series.is_none() {
        return blocks;
    }
    blocks.push(Block::Section("Comparisons".into()));
    blocks.extend(comparison::blocks(pool, &study.comparisons));
    blocks.push(Block::Section("Trends".into()));
    match &study.ranking {
        Ok(ranking) if depth == Depth::Chapter => {
            blocks.extend(trend::law(pool, &ranking.power_law));
            blocks.extend(left_out(&ranking.power_law.left_out));
        }
        Ok(ranking) => {
            blocks.extend(trend::fit(
                pool,
                &ranking.power_law,
                ranking.of_factors.as_ref(),
            ));
            blocks.extend(
                trend::by_station(pool, &study.by_station)
                    .into_iter()
                    .flatten(),
            );
            blocks.push(Block::Heading("Other forms".into()));
            blocks.extend(trend::ranking(ranking));
            if let Some(model) = ranking.inertia_fit() {
                blocks.push(Block::Section("Soil and inertia".into()));
                blocks.extend(inertia::fit(
                    pool,
                    model,
                    ranking.inertia_square.as_ref(),
                    pool.main_station,
                ));
            }
            blocks.extend(inertia::outside_checks(&study.outside));
        }
        Err(error) => blocks.push(not_done("No trend was fitted", error)),
    }
    if let Ok(groups) = &study.groups {
        blocks.push(Block::Section("Dimensionless groups".into()));
        blocks.extend(groups::blocks(pool, groups));
    }
    blocks
}

fn not_done(what: &str, error: &Error) -> Block {
    Block::Notice(
        Tone::Note,
        format!("{what}, since {}.", error.cause()).into(),
    )
}

/// Such as "average force at 15 in".
fn response_name(pool: &Pool, response: Response) -> Phrase {
    at_station(&response.name(pool), response)
}

/// The same, to open a sentence or a label.
fn response_title(pool: &Pool, response: Response) -> Phrase {
    at_station(&capitalized(&response.name(pool)), response)
}

fn at_station(name: &str, response: Response) -> Phrase {
    match response {
        Response::AverageForce(at) | Response::EnergyAt(at) => phrase![name, " at ", station(at)],
        Response::SustainedForce(between) => phrase![name, " ", super::from_to(between)],
        _ => name.into(),
    }
}

fn response_scale(pool: &Pool, response: Response) -> Scale {
    match response {
        Response::Column(index) => pool.parameters[index].scale(),
        _ => response.kind().map_or(Scale::fixed("", 1.0, 2), Scale::of),
    }
}

/// Such as "width 6 in, weak soil".
fn settings(pool: &Pool, parameters: &[usize], values: &[Option<Value>]) -> Phrase {
    let one = |index: &usize| setting(&pool.parameters[*index], values[*index].as_ref());
    Phrase::join(parameters.iter().map(one), ", ")
}

fn maybe(value: Option<f64>, decimals: usize) -> Phrase {
    value.map_or("–".into(), |value| Phrase::number(value, decimals))
}

/// A narrow interval gets the decimals that tell its ends apart.
fn interval(low: f64, high: f64, decimals: usize) -> String {
    let ends = |decimals: usize| [low, high].map(|end| fixed(end, decimals));
    match (decimals..decimals + 3)
        .map(ends)
        .find(|[low, high]| low != high)
    {
        Some([low, high]) => format!("95 % interval {low} to {high}"),
        None => "with no scatter to speak of".into(),
    }
}
