use std::path::PathBuf;

use super::output::{self, Output};
use super::trend::ModelChoice;
use super::{Outcome, choices};
use crate::error::{Error, Result};
use crate::report::Tone;
use crate::results::{LeftOut, SeriesResult, Wanted};
use crate::series::SeriesPlan;
use crate::study::dyna::{self, LoadCurve, SolverUnits};
use crate::study::forecast::{Forecast, Query};
use crate::study::inertia::InertiaFit;
use crate::study::predict::{self, Prediction};
use crate::study::{Pool, json};
use crate::text::count;
use crate::warning::Warning;

/// Write the force-deflection curve of a test, a group or a predicted post as an LS-DYNA *DEFINE_CURVE
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bogie curve raw/simulated SIM-4 --unit-system mm-ms-kg --id 100 --out post.k\n  bogie curve raw/p3g --unit-system mm-ms-kg --for \"width=6in,embedment=60in,soil=weak,post length=96in,post mass=137lb\""
)]
pub struct Arguments {
    /// A series' folder or a matrix file
    series: PathBuf,
    /// A test's id, or a group's name
    #[arg(required_unless_present = "post", conflicts_with_all = ["post", "model", "on", "conditions"])]
    name: Option<String>,
    /// In place of a name: a post to predict, such as width=6in,embedment=60in,soil=weak
    #[arg(long = "for", value_name = "P=V,P=V", value_delimiter = ',')]
    post: Vec<String>,
    /// The form of the trend that predicts it
    #[arg(long, default_value = "inertia", ignore_case = true, value_parser = choices::model())]
    model: ModelChoice,
    /// What its soil's resistance depends on [default: width, embedment and the categories among the factors]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    on: Option<Vec<String>>,
    /// Predict it only from tests with this value, such as soil=weak; may be repeated
    #[arg(long = "where", value_name = "P=V", value_delimiter = ',')]
    conditions: Vec<String>,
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
        let mut series = SeriesPlan::load(&self.series)?;
        if let Some(name) = &self.name {
            series = series
                .restricted_to(name)
                .map_err(|error| error.in_file(&self.series))?;
        }
        let result = SeriesResult::in_memory(series, Wanted::Numbers)?.unless_a_test_failed()?;
        output.tell_doubts(&result);
        let (curve, prediction) = match &self.name {
            Some(name) => (dyna::named(&result, name)?, None),
            None => {
                let (curve, prediction) = self.predicted(&result, output)?;
                (curve, Some(prediction))
            }
        };
        let left_out = Vec::from_iter(
            result
                .tests
                .iter()
                .filter_map(|test| test.left_out())
                .filter(|out| out.test != curve.name),
        );
        if let Some(sentence) = LeftOut::sentence(&result.held_back()) {
            output::tell(Tone::Warning, &sentence);
        }
        let mut text = dyna::keywords(
            std::slice::from_ref(&curve),
            &left_out,
            self.id,
            self.unit_system,
        );
        if let Some(path) = &self.out {
            output
                .having_read(result.series.files())
                .write_file(path, text.into_bytes())?;
            let points = count(curve.points.len(), "point");
            text = format!("Wrote {}: curve {}, {points}.\n", path.display(), self.id);
        }
        output.show(
            || json::load_curve(&curve, &left_out, prediction.as_ref()),
            || text,
        )?;
        Ok(if result.has_lost_a_test() {
            Outcome::Incomplete
        } else {
            Outcome::Done
        })
    }

    fn predicted(&self, result: &SeriesResult, output: &Output) -> Result<(LoadCurve, Prediction)> {
        let Some(exponent) = self.model else {
            return Err(Error::usage(
                "a power law gives average forces at stations, and no curve",
                "Leave out --model",
            ));
        };
        let pool = Pool::new(&[result])?.restricted(&self.conditions)?;
        let model = InertiaFit::named(&pool, self.on.as_deref(), exponent)?;
        let query = Query {
            post: predict::post(&pool, &self.post)?,
            force: None,
            at_every_station: false,
        };
        let forecast = Forecast::of_inertia(&pool, &model, model.last_station(), query)?;
        let prediction = forecast.main.prediction;
        for doubt in prediction
            .extrapolations()
            .chain(prediction.warnings.iter().map(Warning::told))
        {
            output.tell_of(result, Tone::Warning, &doubt);
        }
        let name = format!("predicted, {}", self.post.join(", "));
        let corners = model.force_corners(&forecast.post);
        Ok((dyna::predicted(&name, &corners, &pool), prediction))
    }
}
