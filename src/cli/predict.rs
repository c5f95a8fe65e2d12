use serde_json::{Value, json};

use super::Outcome;
use super::arguments::{Typed, positive, si};
use super::output::Output;
use super::pooled::{Pooled, power_law};
use crate::error::{Error, Result};
use crate::report::pages::study::prediction;
use crate::study::Response;
use crate::study::fit::Fit;
use crate::study::model::Model;
use crate::study::predict::{self, Prediction};
use crate::units::Kind;

/// Predict the force of an untested post, or the embedment that gives a force
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bogie predict raw/p3g --on width,embedment,soil --for width=6in,embedment=60in,soil=weak\n  bogie predict raw/p3g --for width=6in,soil=weak --force 12kip"
)]
pub struct Arguments {
    #[command(flatten)]
    pooled: Pooled,
    /// The quantities and categories to fit on [default: the factors]
    #[arg(long, value_name = "P,P", value_delimiter = ',')]
    on: Option<Vec<String>>,
    /// The post, such as width=6in,embedment=60in,soil=weak
    #[arg(
        long = "for",
        value_name = "P=V,P=V",
        value_delimiter = ',',
        required_unless_present = "force"
    )]
    post: Vec<String>,
    /// The station [default: all; 15in for --force and for the main JSON keys]
    #[arg(long, value_name = "D", value_parser = station)]
    at: Option<Station>,
    /// What to predict: force or peak-force
    #[arg(long, value_name = "RESULT", default_value = "force")]
    of: String,
    /// Find the embedment that gives this force, such as 12kip
    #[arg(long, value_name = "F", value_parser = positive(Kind::Force))]
    force: Option<Typed>,
}

/// `None` for "all".
#[derive(Clone)]
struct Station(Option<Typed>);

fn station(text: &str) -> Result<Station> {
    Ok(Station(if text.eq_ignore_ascii_case("all") {
        None
    } else {
        Some(positive(Kind::Length)(text)?)
    }))
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let loaded = self.pooled.load()?;
        let mut pool = loaded.pool()?;
        pool.system = output.look(pool.system).system;
        let at = si(self.at.and_then(|station| station.0));
        let response = Response::parse(&pool, &self.of, at)?;
        if response.kind() != Some(Kind::Force) {
            return Err(Error::usage(
                "only forces are predicted",
                "Give --of force or --of peak-force; the energy at a station is its average force times the deflection",
            ));
        }
        let varying: Vec<usize> = pool
            .factors
            .iter()
            .copied()
            .filter(|index| pool.varies(*index))
            .collect();
        let model = self.on.as_ref().map_or_else(
            || Ok(Model::power_law(&pool, &varying)),
            |names| power_law(&pool, names),
        )?;
        let (fit, mut post) = (
            Fit::new(&pool, model.clone(), response)?,
            predict::post(&pool, &self.post)?,
        );
        let embedment = self
            .force
            .map(|force| fit.embedment_for(&pool, &mut post, force.si))
            .transpose()?;
        let predict = |fit: Fit| {
            fit.predict(&pool, &post)
                .map(|prediction| (fit, prediction))
        };
        let mut main = predict(fit)?;
        if let Some((index, depth)) = pool
            .embedment()
            .zip(embedment.as_ref().and_then(|embedment| embedment.assured))
            .filter(|_| main.1.doubts.is_empty())
        {
            let mut deeper = post.clone();
            deeper[index] = Some(crate::series::Value::Number(depth));
            main.1.doubts.extend(
                main.0
                    .predict(&pool, &deeper)?
                    .doubts
                    .iter()
                    .map(|doubt| format!("for the deeper of the two embedments, {doubt}")),
            );
        }
        let at_station = |station: &f64| {
            Fit::new(&pool, model.clone(), Response::AverageForce(*station))
                .and_then(predict)
                .ok()
        };
        let all = if at.is_none() && response.station().is_some() {
            pool.stations.iter().filter_map(at_station).collect()
        } else {
            vec![main.clone()]
        };

        let mut json = to_json(&main);
        (json["model"], json["stations"], json["left_out"]) = (
            json!(model.name),
            all.iter().map(to_json).collect(),
            json!(main.0.left_out),
        );
        json["simulated"] = json!(pool.simulated);
        if let Some(embedment) = &embedment {
            (json["embedment_m"], json["assured_embedment_m"]) =
                (json!(embedment.expected), json!(embedment.assured));
        }
        let document = loaded.document(
            "Prediction",
            prediction::blocks(&pool, &post, &main, &all, embedment.as_ref()),
        );
        output
            .publish(json, &document, pool.system, None, Vec::new())
            .map(|_| loaded.outcome())
    }
}

fn to_json((fit, prediction): &(Fit, Prediction)) -> Value {
    json!({
        "deflection_m": fit.response.station(),
        "force_n": prediction.value,
        "low_n": prediction.low,
        "high_n": prediction.high,
        "extrapolated": !prediction.doubts.is_empty(),
        "reasons": prediction.doubts,
        "n": fit.points.len(),
    })
}
