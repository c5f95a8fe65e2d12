//! The whole answer for an untested post: its force at each station, or its embedment for a force.

use super::fit::Fit;
use super::inertia::{self, Contest, CurvePoint, InertiaFit, Shares};
use super::model::number;
use super::predict::{Embedment, Post, Prediction};
use super::{LeftOut, Pool, Response};
use crate::error::Result;
use crate::phrase::phrase;
use crate::warning::Warning;

#[derive(Clone)]
pub struct Predicted {
    pub response: Response,
    pub tests: usize,
    pub prediction: Prediction,
    /// Only the soil-and-inertia model splits the force.
    pub shares: Option<Shares>,
}

pub struct Forecast {
    pub model: String,
    /// Those that the model reads.
    pub parameters: Vec<usize>,
    pub left_out: Vec<LeftOut>,
    /// With the embedment that was found, if a force was asked for.
    pub post: Post,
    /// What was asked for.
    pub main: Predicted,
    /// Its like at every station, or it alone.
    pub stations: Vec<Predicted>,
    pub embedment: Option<Embedment>,
    pub curve: Option<PredictedCurve>,
    /// For a power law, if the soil-and-inertia model predicts its tests better.
    pub better: Option<Contest>,
}

pub struct PredictedCurve {
    pub points: Vec<CurvePoint>,
    pub sustained_force: f64,
    pub moving_mass: f64,
    pub post_length: f64,
    pub post_mass: f64,
    pub speed_varied: bool,
    pub notes: Vec<String>,
}

/// What is asked about a post.
pub struct Query {
    pub post: Post,
    /// With this, the post's embedment is the one that is expected to give it.
    pub force: Option<f64>,
    pub at_every_station: bool,
}

impl Forecast {
    /// To follow "by".
    pub fn model_in_words(&self) -> String {
        match self.curve {
            Some(_) => format!("bogie's own model of {}", self.model),
            None => format!("a {}", self.model),
        }
    }

    /// A post that may give way has no lower limit at any deflection.
    fn without_unassured_limits(mut self) -> Self {
        if self.main.prediction.is_upper_bound() {
            for station in &mut self.stations {
                station.prediction.low_n = f64::NAN;
            }
            for point in self.curve.iter_mut().flat_map(|curve| &mut curve.points) {
                point.low = f64::NAN;
            }
        }
        self
    }

    pub fn of_power_law(pool: &Pool, fit: &Fit, query: Query) -> Result<Self> {
        let mut post = query.post;
        let mut embedment = None;
        if let Some(force) = query.force {
            embedment = Some(fit.embedment_for(pool, &mut post, force)?);
        }
        let predicted = |fit: &Fit, prediction: Prediction| Predicted {
            response: fit.response,
            tests: fit.points.len(),
            prediction,
            shares: None,
        };
        let prediction = with_deeper(pool, &post, embedment.as_mut(), |post| {
            fit.screened(pool, post)
        })?;
        let main = predicted(fit, prediction);
        // A station at which the tests give no trend is left out.
        let at = |station: &f64| {
            let fit = Fit::new(pool, fit.model.clone(), Response::AverageForce(*station)).ok()?;
            Some(predicted(&fit, fit.predict(pool, &post).ok()?))
        };
        Ok(Self {
            model: fit.model.name.clone(),
            parameters: fit.model.parameters(),
            left_out: fit.left_out.clone(),
            stations: if query.at_every_station && fit.response.station().is_some() {
                pool.stations.iter().filter_map(at).collect()
            } else {
                vec![main.clone()]
            },
            main,
            post,
            embedment,
            curve: None,
            better: inertia::does_better(pool, fit),
        }
        .without_unassured_limits())
    }

    pub fn of_inertia(pool: &Pool, model: &InertiaFit, station: f64, query: Query) -> Result<Self> {
        let mut post = model.completed(pool, query.post);
        let mut embedment = None;
        if let Some(force) = query.force {
            embedment = Some(model.embedment_for(pool, &mut post, station, force)?);
        }
        let screened = |post: &Post| {
            let prediction = model.predict(pool, post, station)?;
            let warnings = model
                .yield_screen(pool)
                .warnings(post, || model.sustained(post));
            Ok(prediction.warned(warnings))
        };
        let predicted = |at: f64, prediction: Prediction| Predicted {
            response: Response::AverageForce(at),
            tests: model.basis.points.len(),
            prediction,
            shares: Some(model.point(&post, at).shares),
        };
        let main = predicted(
            station,
            with_deeper(pool, &post, embedment.as_mut(), screened)?,
        );
        let mut stations = Vec::new();
        // The curve passes through every station, so each must have a force.
        for scatter in &model.precision.scatter {
            stations.push(predicted(
                scatter.deflection,
                model.predict(pool, &post, scatter.deflection)?,
            ));
        }
        if !query.at_every_station {
            stations = vec![main.clone()];
        }
        Ok(Self {
            model: model.name().into(),
            parameters: model.parameters(),
            left_out: model.basis.left_out.clone(),
            curve: Some(PredictedCurve {
                points: model.curve(&post),
                sustained_force: model.sustained(&post),
                moving_mass: model.columns.moving_mass(&post),
                post_length: number(&post, model.columns.length),
                post_mass: number(&post, model.columns.mass),

                speed_varied: model.speed_varied(pool),
                notes: model.notes(pool),
            }),
            post,
            main,
            stations,
            embedment,
            better: None,
        }
        .without_unassured_limits())
    }
}

/// The post's prediction, with whatever is doubtful only of the deeper of two embedments.
fn with_deeper(
    pool: &Pool,
    post: &Post,
    embedment: Option<&mut Embedment>,
    predict: impl Fn(&Post) -> Result<Prediction>,
) -> Result<Prediction> {
    let mut prediction = predict(post)?;
    let Some(embedment) = embedment else {
        return Ok(prediction);
    };
    let Some(deeper) = &embedment.assured_post else {
        return Ok(prediction);
    };
    let of_deeper = predict(deeper)?;
    embedment.assured = embedment.assured.filter(|_| !of_deeper.is_upper_bound());
    if prediction.doubts.is_empty() {
        let reasons = of_deeper.reasons.into_iter();
        prediction = prediction.doubted(
            pool,
            reasons
                .map(|reason| phrase!["for the deeper of the two embedments, ", reason])
                .collect(),
        );
    }
    if prediction.warnings.is_empty() {
        let of_warning = |warning: &Warning| {
            Warning::new(
                warning.code,
                phrase!["For the deeper of the two embedments: ", warning.words()],
            )
        };
        prediction.warnings = of_deeper.warnings.iter().map(of_warning).collect();
    }
    Ok(prediction)
}
