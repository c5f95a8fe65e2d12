use std::path::PathBuf;

use super::output::Output;
use super::{Outcome, choices};
use crate::error::Result;
use crate::results::{SeriesResult, Wanted};
use crate::series::SeriesPlan;
use crate::study::dyna::{self, SolverUnits};
use crate::study::json;
use crate::text::count;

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
        let series = SeriesPlan::load(&self.series)?
            .restricted_to(&self.name)
            .map_err(|error| error.in_file(&self.series))?;
        let result = SeriesResult::in_memory(series, Wanted::Numbers)?.unless_a_test_failed()?;
        super::pooled::tell_doubts(&result);
        let curve = dyna::named(&result, &self.name)?;
        let mut text = dyna::keywords(std::slice::from_ref(&curve), self.id, self.unit_system);
        if let Some(path) = &self.out {
            output
                .having_read(result.series.files())
                .write_file(path, text.into_bytes())?;
            let points = count(curve.points.len(), "point");
            text = format!("Wrote {}: curve {}, {points}.\n", path.display(), self.id);
        }
        output.show(|| json::load_curve(&curve), || text)
    }
}
