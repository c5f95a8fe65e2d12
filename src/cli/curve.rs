use std::path::PathBuf;

use serde_json::json;

use super::output::Output;
use super::{Outcome, choices};
use crate::error::{Error, Result};
use crate::results::SeriesResult;
use crate::series::Series;
use crate::store::atomic;
use crate::study::dyna::{self, SolverUnits};
use crate::text::{count, quoted, suggest};

/// Write a test's or a group's force-deflection curve as an LS-DYNA *DEFINE_CURVE
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bogie curve raw/simulated SIM-4 --unit-system mm-ms-kg --id 100 --out post.k"
)]
pub struct Arguments {
    /// A series' folder or a matrix file
    series: PathBuf,
    /// A test's id, or a group's name
    name: String,
    /// The model's units of length, time and mass
    #[arg(long, value_name = "SYSTEM", ignore_case = true, value_parser = choices::solver_units())]
    unit_system: SolverUnits,
    /// The curve's id in the model
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    id: u32,
    /// The keyword file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let mut series = Series::load(&self.series)?;
        let names: Vec<String> = series
            .tests
            .iter()
            .flat_map(|plan| std::iter::once(&plan.id).chain(&plan.group))
            .cloned()
            .collect();
        let is_test = series.tests.iter().any(|plan| plan.id == self.name);
        series.tests.retain(|plan| {
            if is_test {
                plan.id == self.name
            } else {
                plan.group.as_ref() == Some(&self.name)
            }
        });
        if series.tests.is_empty() {
            let remedy = suggest::choose_from(&self.name, names.iter().map(String::as_str));
            return Err(Error::new(
                format!("there is no test or group {}", quoted(&self.name)),
                remedy,
            )
            .in_file(&self.series));
        }
        let result = SeriesResult::in_memory(series);
        result
            .tests
            .iter()
            .find_map(|test| test.error.clone())
            .map_or(Ok(()), Err)?;
        super::pooled::tell_doubts(&result);
        let curve = dyna::curves(&result)
            .into_iter()
            .find(|curve| curve.name == self.name);
        let curve = curve.ok_or_else(|| {
            Error::new(
                format!("{} has no curve", quoted(&self.name)),
                "Choose a test with a recording, or a group of such tests",
            )
        })?;
        let json = json!({"name": curve.name, "simulated": curve.simulated, "points": curve.points.iter().map(|[x, y]| json!({"deflection_m": x, "force_n": y})).collect::<Vec<_>>()});
        let (points, mut text) = (
            curve.points.len(),
            dyna::keywords(&[curve], self.id, self.unit_system),
        );
        if let Some(path) = &self.out {
            atomic::refuse_raw(path).and_then(|()| atomic::write(path, text.as_bytes()))?;
            text = format!(
                "Wrote {}: curve {}, {}.\n",
                path.display(),
                self.id,
                count(points, "point")
            );
        }
        output.show(|| json, || text)
    }
}
