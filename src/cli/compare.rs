use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::Outcome;
use super::output::Output;
use super::pooled::Pooled;
use crate::error::{Error, Result};
use crate::report::pages::chapter::{self, ChapterSeries, TestPart};
use crate::report::pages::chosen::ChosenFigures;
use crate::report::pages::study::{self as pages_of_study, Depth};
use crate::report::pages::{self, plates};
use crate::report::{Block, terminal};
use crate::results::{SeriesResult, TestResult, Wanted, borrowed};
use crate::series::photographs::{self, Photograph};
use crate::store;
use crate::study::pairs::{self, Comparison};
use crate::study::{Pool, Study, json};

/// Compare matched pairs: tests that differ in one factor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie compare raw/p3g --by width --hold embedment,soil")]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The parameter to compare by, or series [default: each in turn]
    #[arg(long, value_name = "P")]
    by: Option<String>,
    /// What a pair must agree in [default: the other factors]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    hold: Option<Vec<String>>,
    /// Also write a full report, with trends and groups, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load_with(
            output,
            if self.out.is_some() {
                Wanted::NumbersAndViews
            } else {
                Wanted::Numbers
            },
        )?;
        let output = &output.having_read(loaded.files());
        let pool = loaded.pool()?;
        let comparisons = self.comparisons(&pool)?;

        let results = loaded.meeting_conditions(&pool)?;
        let mut groups: Vec<Block> = Vec::new();
        for (index, result) in results.iter().enumerate() {
            groups.extend(pages::series::groups(
                result,
                &format!("group-{}", index + 1),
                &if results.len() > 1 {
                    format!(" in the series {}", result.series.name)
                } else {
                    String::new()
                },
            ));
        }
        let mut json = json::comparisons(&pool, &Vec::from_iter(comparisons.iter().flatten()));
        let means = results.iter().flat_map(|result| &result.groups);
        json["groups"] = serde_json::json!(Vec::from_iter(means));
        let pair_blocks = pages_of_study::comparison::blocks(&pool, &comparisons);
        let brief = loaded.document("Comparison", [pair_blocks, groups.clone()].concat());
        let look = output.look(pool.system);

        let mut written = String::new();
        if let Some(folder) = &self.out {
            let study = Study::with(pool, comparisons);
            let of_series = |(result, number): (&SeriesResult, usize)| {
                // The author's figures may show any test.
                if loaded.has_conditions() {
                    return ChosenFigures::default();
                }
                ChosenFigures::of(
                    result,
                    &borrowed::of(&result.series),
                    &format!("chosen-{number}"),
                )
            };
            let chosen = Vec::from_iter(results.iter().zip(1..).map(of_series));
            let failure = chosen
                .iter()
                .flat_map(|figures| &figures.failures)
                .next()
                .cloned();
            let blocks = [
                pages_of_study::findings(&study.pool, &study),
                pages::series::pooled_results(&results),
                chosen.iter().flat_map(ChosenFigures::blocks).collect(),
                groups,
                pages_of_study::blocks(&study.pool, &study, Depth::Whole),
            ];
            let report = loaded.document("Comparison", blocks.concat());
            let tables = store::study::tables(&study, look.system)?;
            let parts = results
                .iter()
                .zip(chosen)
                .zip(1..)
                .map(|((result, chosen), number)| chapter_series(result, chosen, number));
            let chapter = chapter::document(
                loaded.document("Comparison", Vec::new()),
                parts.collect(),
                Some(&study),
                loaded.results[0]
                    .series
                    .system_chosen(output.units)
                    .is_none(),
            );
            written = output.write(&json, &report, Some(&chapter), look, folder, tables)?;
            failure.map_or(Ok(()), Err)?;
        }
        output.show(|| json, || terminal::render(&brief, look) + &written)?;
        Ok(loaded.outcome())
    }

    fn comparisons(&self, pool: &Pool) -> Result<Vec<Result<Comparison>>> {
        let hold = match &self.hold {
            Some(names) => Some(pool.parameters_named(names)?),
            None => None,
        };
        if let Some(name) = &self.by {
            let by = pool.factor(name)?;
            let comparison = pairs::compare(pool, by, hold.as_deref(), pairs::MOST_PAIRS)?;
            return Ok(vec![Ok(comparison)]);
        }
        if pool.factors.is_empty() && pool.series.is_none() {
            return Err(Error::new(
                "no parameter differs between the tests",
                "Add a column for it to the matrix, or name one with --by",
            ));
        }
        Ok(pairs::by_each_factor(pool, hold.as_deref()))
    }
}

fn chapter_series(
    result: &SeriesResult,
    chosen: ChosenFigures,
    number: usize,
) -> ChapterSeries<'_> {
    let part = |(test, photographs): (&Arc<TestResult>, Vec<Photograph>)| {
        TestPart::of(
            &result.series,
            test,
            &plates::load(&photographs, &|_| None),
            &format!("{number}.{}.", test.stem),
        )
    };
    let tests = result.tests.par_iter().zip(photographs::of(&result.series));
    ChapterSeries {
        result,
        tests: tests.map(part).collect(),
        chosen,
    }
}
