//! What a page needs to predict a post as the command does.

use super::{inertia, response_scale, response_title};
use crate::report::{CurveModel, Doubts, Factor, FactorValues, PowerLaw, Predictor, PredictorLaw};
use crate::signal::stats::median;
use crate::study::fit::{Fit, levels};
use crate::study::inertia::{DEEPEST, InertiaFit, PIVOT};
use crate::study::yielding::{REACHES, YieldScreen, strength_columns};
use crate::study::{Pool, Response, Specimen};
use crate::units::Kind;

pub fn of_power_law(pool: &Pool, fit: &Fit) -> Predictor {
    let law = PredictorLaw::Power {
        law: power_law(pool, fit, &fit.solution.estimates),
        sustained: fit
            .of_sustained_force(pool)
            .ok()
            .map(|sustained| power_law(pool, &sustained, &sustained.solution.estimates)),
        t_sigma: fit.solution.t95 * fit.solution.sigma,
    };
    form(
        pool,
        fit,
        fit.model.parameters(),
        &YieldScreen::of_power_law(pool, fit),
        law,
    )
}

/// The form opens with the `typical` test's post.
pub fn of_inertia(pool: &Pool, model: &InertiaFit, typical: &Specimen, at: f64) -> Predictor {
    let of_soil = model.basis.model.parameters();
    let mut parameters = of_soil.clone();
    parameters.extend(
        model
            .parameters()
            .into_iter()
            .filter(|index| !of_soil.contains(index)),
    );
    let place = |index: usize| parameters.iter().position(|parameter| *parameter == index);
    let mut figure = inertia::curve_figure(
        "",
        "Predicted average force against deflection".into(),
        &model.curve(&typical.values),
    );
    figure.simulated = pool.simulated;
    let covariance = model.precision.covariance.row_iter();
    let curve = CurveModel {
        law: power_law(pool, &model.basis, &model.law.0),
        covariance: covariance
            .map(|row| row.iter().copied().collect())
            .collect(),
        scatter: model.precision.scatter.clone(),
        station: at,
        pivot: PIVOT,
        deepest: DEEPEST,
        square: model.square_law().is_none(),
        length: place(model.columns.length),
        mass: place(model.columns.mass),
        speed: place(model.columns.speed),
    };
    let law = PredictorLaw::Curve(curve, Box::new(figure));
    let form = form(
        pool,
        &model.basis,
        parameters.clone(),
        &model.yield_screen(pool),
        law,
    );
    Predictor {
        response: response_title(pool, Response::AverageForce(at)),
        ..form.starting_at(&parameters, &typical.values)
    }
}

fn power_law(pool: &Pool, fit: &Fit, estimates: &[f64]) -> PowerLaw {
    let names = |index: usize| {
        let levels = levels(pool, index, &fit.tested(pool));
        pool.is_category(index)
            .then(|| levels.into_iter().map(|(_, name)| name).collect())
    };
    let fitted = fit
        .model
        .regressors
        .iter()
        .flat_map(|regressor| regressor.parameters());
    PowerLaw {
        levels: fitted.map(names).collect(),
        estimates: estimates.to_vec(),
    }
}

/// A field for each of `parameters`, of which those of the fit come first, and for the section's strength where that can matter.
fn form(
    pool: &Pool,
    fit: &Fit,
    mut parameters: Vec<usize>,
    screen: &YieldScreen<'_>,
    law: PredictorLaw,
) -> Predictor {
    let usual = screen.completed(&vec![None; pool.parameters.len()]);
    let yielded = screen.limits(&usual);
    let [plastic_moment, thickness] = strength_columns(pool);
    let is_force = fit.response.kind() == Some(Kind::Force);
    let needed = parameters.len();
    for index in [
        plastic_moment.filter(|_| is_force),
        thickness.filter(|_| !yielded.is_empty()),
    ]
    .into_iter()
    .flatten()
    {
        if !parameters.contains(&index) && !pool.is_category(index) {
            parameters.push(index);
        }
    }
    let tested = fit.tested(pool);
    let factor = |(place, index): (usize, &usize)| {
        let parameter = &pool.parameters[*index];
        let values = if pool.is_category(*index) {
            let levels = levels(pool, *index, &tested).into_iter();
            FactorValues::Category {
                levels: levels
                    .map(|(value, name)| (name, parameter.in_words(&value)))
                    .collect(),
                start: 0,
            }
        } else {
            let numbers = Vec::from_iter(
                tested
                    .iter()
                    .filter_map(|values| values[*index].as_ref()?.number()),
            );
            FactorValues::Quantity {
                scale: parameter.scale(),
                start: (place < needed).then(|| median(&numbers)),
            }
        };
        Factor {
            name: parameter.name.clone(),
            values,
        }
    };
    let place = |index: Option<usize>| {
        parameters
            .iter()
            .position(|parameter| Some(*parameter) == index)
    };
    Predictor {
        response: response_title(pool, fit.response),
        scale: response_scale(pool, fit.response),
        factors: parameters.iter().enumerate().map(factor).collect(),
        law,
        doubts: Doubts {
            inverse: fit.solution.inverse.clone(),
            regions: fit.tested_regions(pool, &parameters),
            most_leverage: fit.most_leverage(),
            yielded,
            reaches: REACHES,
            held_ratio: is_force.then(|| screen.held_ratio()),
            embedment: place(pool.embedment()),
            height: place(pool.load_height_column()),
            strengths: strength_columns(pool).map(place),
            usual_embedment: pool
                .embedment()
                .and_then(|index| usual[index].as_ref()?.number()),
            usual_height: screen.height(&usual),
            usual_strengths: screen.strengths(&usual),
        },
    }
}
