//! The whole answer for an untested post: its force at each station, or its embedment for a force.

use super::fit::Fit;
use super::model::Model;
use super::predict::{Embedment, Post, Prediction};
use super::{Pool, Response};
use crate::error::Result;
use crate::series::Value;

#[derive(Clone)]
pub struct Predicted {
    pub fit: Fit,
    pub prediction: Prediction,
}

pub struct Forecast {
    /// With the embedment that was found, if a force was asked for.
    pub post: Post,
    /// What was asked for.
    pub main: Predicted,
    /// Its like at every station, or it alone.
    pub stations: Vec<Predicted>,
    pub embedment: Option<Embedment>,
}

impl Forecast {
    /// With a `force`, the post's embedment is the one that is expected to give it.
    pub fn new(pool: &Pool, fit: Fit, mut post: Post, force: Option<f64>) -> Result<Self> {
        let mut embedment = None;
        if let Some(force) = force {
            embedment = Some(fit.embedment_for(pool, &mut post, force)?);
        }
        let mut prediction = fit.predict(pool, &post)?;
        if prediction.doubts.is_empty()
            && let Some(index) = pool.embedment()
            && let Some(Embedment {
                assured: Some(depth),
                ..
            }) = embedment
        {
            let mut deeper = post.clone();
            deeper[index] = Some(Value::Number(depth));
            for doubt in fit.predict(pool, &deeper)?.doubts {
                prediction
                    .doubts
                    .push(format!("for the deeper of the two embedments, {doubt}"));
            }
        }
        let main = Predicted { fit, prediction };
        Ok(Self {
            post,
            stations: vec![main.clone()],
            main,
            embedment,
        })
    }

    /// A station at which the tests give no trend is left out.
    pub fn at_every_station(self, pool: &Pool) -> Self {
        let model: &Model = &self.main.fit.model;
        let at = |station: &f64| {
            let fit = Fit::new(pool, model.clone(), Response::AverageForce(*station)).ok()?;
            let prediction = fit.predict(pool, &self.post).ok()?;
            Some(Predicted { fit, prediction })
        };
        Self {
            stations: pool.stations.iter().filter_map(at).collect(),
            ..self
        }
    }
}
