use std::path::PathBuf;

use super::Outcome;
use super::output::Output;
use super::pooled::{Pooled, parameters};
use crate::error::{Error, Result};
use crate::report::pages::{self, study as pages_of_study};
use crate::report::{Block, terminal};
use crate::store;
use crate::study::{Study, json, pairs};

/// Compare matched pairs: tests that differ in one factor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie compare raw/p3g --by width --hold embedment,soil")]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The parameter to compare by [default: each factor in turn]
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
        let loaded = self.pooled.load()?;
        let pool = loaded.pool()?;
        let hold = self
            .hold
            .map(|names| parameters(&pool, &names))
            .transpose()?;
        let comparisons = match &self.by {
            Some(name) => vec![Ok(pairs::compare(
                &pool,
                pool.parameter(name)?,
                hold.as_deref(),
                pairs::MOST_PAIRS,
            )?)],
            None if pool.factors.is_empty() => {
                return Err(Error::new(
                    "no parameter differs between the tests",
                    "Add a column for it to the matrix, or name one with --by",
                ));
            }
            None => {
                let others = |by: usize| {
                    hold.as_ref().map(|hold| {
                        hold.iter()
                            .copied()
                            .filter(|index| *index != by)
                            .collect::<Vec<_>>()
                    })
                };
                pool.factors
                    .iter()
                    .filter(|by| pool.varies(**by) || pool.factors.len() == 1)
                    .map(|by| pairs::compare(&pool, *by, others(*by).as_deref(), pairs::MOST_PAIRS))
                    .collect()
            }
        };
        let groups: Vec<Block> = loaded
            .results
            .iter()
            .enumerate()
            .flat_map(|(index, result)| {
                pages::series::groups(result, &format!("group-{}", index + 1))
            })
            .collect();
        let mut json = json::comparisons(&pool, &comparisons.iter().flatten().collect::<Vec<_>>());
        json["groups"] = serde_json::json!(
            loaded
                .results
                .iter()
                .flat_map(|result| result.groups())
                .collect::<Vec<_>>()
        );
        let brief = loaded.document(
            "Comparison",
            [
                pages_of_study::comparison::blocks(&pool, &comparisons),
                groups.clone(),
            ]
            .concat(),
        );
        let look = output.look(pool.system);
        let written = self.out.as_deref().map(|folder| {
            let study = Study {
                comparisons,
                ..Study::of(&pool)
            };
            let blocks = [
                pages_of_study::findings(&pool, &study),
                pages::series::pooled_results(&loaded.results),
                groups,
                pages_of_study::blocks(&pool, &study),
            ]
            .concat();
            output.write(
                &json,
                &loaded.document("Comparison", blocks),
                look,
                folder,
                store::study::tables(&pool, &study, look.system),
            )
        });
        let written = written.transpose()?.unwrap_or_default();
        output
            .show(|| json, || terminal::render(&brief, look) + &written)
            .map(|_| loaded.outcome())
    }
}
