//! The series that a study command works on.

use std::path::PathBuf;

use super::Outcome;
use super::output::Output;
use crate::error::Result;
use crate::report::{Block, Document, pages};
use crate::results::{SeriesResult, Wanted};
use crate::series::SeriesPlan;
use crate::study::Pool;

#[derive(clap::Args)]
pub struct Pooled {
    /// A series' folder or a matrix file; several are pooled
    #[arg(required = true)]
    series: Vec<PathBuf>,
    /// Use only tests with this value, such as soil=weak; may be repeated
    #[arg(long = "where", value_name = "P=V", value_delimiter = ',')]
    conditions: Vec<String>,
}

pub struct LoadedSeries {
    pub results: Vec<SeriesResult>,
    conditions: Vec<String>,
}

impl Pooled {
    pub fn load(&self, output: &Output) -> Result<LoadedSeries> {
        self.load_with(output, Wanted::Numbers)
    }

    pub fn load_with(&self, output: &Output, wanted: Wanted) -> Result<LoadedSeries> {
        let mut results: Vec<SeriesResult> = Vec::new();
        for path in &self.series {
            let series = SeriesPlan::load(path)?;
            series
                .check_not_among(results.iter().map(|earlier| &earlier.series))
                .map_err(|error| error.in_file(path))?;
            results.push(SeriesResult::in_memory(series, wanted)?);
        }
        for result in &results {
            output.tell_doubts(result);
        }
        Ok(LoadedSeries {
            results,
            conditions: self.conditions.clone(),
        })
    }
}

impl LoadedSeries {
    pub fn pool(&self) -> Result<Pool> {
        Pool::new(&Vec::from_iter(&self.results))?.restricted(&self.conditions)
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// Each series that has tests which meet the conditions, with only those.
    pub fn meeting_conditions(&self, pool: &Pool) -> Result<Vec<SeriesResult>> {
        let mut rest = &pool.meets_conditions[..];
        let mut narrowed = Vec::new();
        for result in &self.results {
            let kept = rest.split_off(..result.tests.len()).unwrap_or_default();
            if kept.contains(&true) {
                narrowed.push(result.only(kept)?);
            }
        }
        Ok(narrowed)
    }

    pub fn document(&self, title: &str, blocks: Vec<Block>) -> Document {
        let names: Vec<&str> = self
            .results
            .iter()
            .map(|result| result.series.name.as_str())
            .collect();
        let conditions = if self.conditions.is_empty() {
            String::new()
        } else {
            format!(
                ", where {}",
                self.conditions.join(", ").replace('=', " is ")
            )
        };
        let byline = self
            .results
            .iter()
            .filter_map(|result| {
                Some(format!(
                    "Source: {}",
                    result.series.settings.source.as_ref()?
                ))
            })
            .collect();
        Document {
            blocks,
            byline,
            stationery: pages::series::stationery(&self.results[0].series),
            imprint: pages::series::imprint(&self.results[0].series),
            ..Document::new(format!("{title}: {}{conditions}", names.join(", ")))
        }
        .simulated(self.results.iter().any(SeriesResult::is_simulated))
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.results.iter().flat_map(|result| result.series.files())
    }

    pub fn outcome(&self) -> Outcome {
        if self.results.iter().any(SeriesResult::has_lost_a_test) {
            Outcome::Incomplete
        } else {
            Outcome::Done
        }
    }
}
