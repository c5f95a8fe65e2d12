//! The JSON of studies, in SI.

use serde_json::{Map, Value as Json, json};

use super::candidates::{self, Ranking};
use super::dyna::LoadCurve;
use super::fit::{Fit, FittedTest, loo_error, r_squared};
use super::forecast::{Forecast, Predicted};
use super::inertia::{Contest, CurvePoint, Estimate, InertiaFit, StationScatter};
use super::outside::OutsideResult;
use super::pairs::{Comparison, Pair};
use super::pi::{Groups, as_number};
use super::predict::Prediction;
use super::{Pool, Response, Study};
use crate::error::Result;
use crate::results::LeftOut;
use crate::series::Value;

fn value(value: &Option<Value>) -> Json {
    match value {
        Some(Value::Number(number)) => json!(number),
        Some(Value::Text(text)) => json!(text),
        None => Json::Null,
    }
}

pub fn comparisons(pool: &Pool, comparisons: &[&Comparison]) -> Json {
    let pair = |comparison: &Comparison, pair: &Pair| {
        let from = &pool.specimens[pair.from];
        let to = &pool.specimens[pair.to];
        let difference = |index: &usize| json!({"name": pool.name(*index), "from": value(&from.values[*index]), "to": value(&to.values[*index])});
        json!({
            "by": pool.name(comparison.by),
            "from": from.id,
            "to": to.id,
            "from_value": value(&from.values[comparison.by]),
            "to_value": value(&to.values[comparison.by]),
            "held": comparison.held.iter().map(|index| (pool.name(*index).to_string(), value(&from.values[*index]))).collect::<Map<_, _>>(),
            "across_series": pair.across_series,
            "ratios": pair.ratios,
            "square_law_ratio": pair.square_law,
            "differences": pair.differences.iter().map(difference).collect::<Vec<_>>(),
        })
    };
    json!({
        "stations_m": pool.stations,
        "pairs": comparisons.iter().flat_map(|comparison| comparison.pairs.iter().map(|matched| pair(comparison, matched))).collect::<Vec<_>>(),
        "series_effects": comparisons.iter().flat_map(|comparison| &comparison.effects).collect::<Vec<_>>(),
        "square_law_mean_error": comparisons.iter().find_map(|comparison| comparison.square_law_mean_error()),
        "left_out": pool.left_out.iter().chain(comparisons.iter().flat_map(|comparison| &comparison.left_out)).collect::<Vec<_>>(),
        "simulated": pool.simulated,
    })
}

pub fn fit(pool: &Pool, fit: &Fit) -> Json {
    let term = |(index, term): (usize, &super::fit::Term)| {
        let [low, high] = fit.interval(index);
        json!({"name": term.name, "estimate": fit.solution.estimates[index], "std_error": fit.solution.std_error(index), "low": low, "high": high})
    };
    let square_law = fit.square_law(pool).map(
        |law| json!({"exponent": law.exponent, "p_value": law.p_value, "rejected": law.rejected}),
    );
    json!({
        "model": fit.model.name,
        "response": fit.response.name(pool),
        "unit": fit.response.dimension(pool).si_label(),
        "deflection_m": fit.response.station(),
        "between_m": match fit.response { Response::SustainedForce(between) => Some(between), _ => None },
        "n": fit.points.len(),
        "r2": fit.r2,
        "loo_mape": fit.loo_error,
        "residual_deviation": fit.solution.sigma,
        "terms": fit.terms.iter().enumerate().map(term).collect::<Vec<_>>(),
        "square_law": square_law,
        "tests": points(pool, &fit.points),
        "left_out": fit.left_out,
        "notes": fit.notes,
        "confounded": confounded(pool),
        "simulated": pool.simulated,
    })
}

/// The sets of parameters whose effects cannot be told apart.
fn confounded(pool: &Pool) -> Vec<Vec<&str>> {
    let implied = pool
        .implied
        .iter()
        .map(|implied| vec![implied.by, implied.category]);
    let sets = implied.chain(candidates::confounded(pool));
    sets.map(|set| set.into_iter().map(|index| pool.name(index)).collect())
        .collect()
}

fn points(pool: &Pool, points: &[FittedTest]) -> Json {
    let point = |point: &FittedTest| {
        json!({
            "test": pool.specimens[point.specimen].id,
            "measured": point.measured,
            "fitted": point.fitted,
            "residual": (point.measured / point.fitted).ln(),
            "leverage": point.leverage,
            "loo_predicted": point.left_out_prediction,
        })
    };
    points.iter().map(point).collect()
}

pub fn better_model(contest: Option<Contest>) -> Json {
    contest.map_or(Json::Null, |contest| {
        json!({"model": "inertia", "n": contest.tests, "loo_mape": contest.model_error, "power_law_loo_mape": contest.power_law_error})
    })
}

/// With the keys of a power law's fit, which are for one station.
pub fn inertia(pool: &Pool, model: &InertiaFit, station: f64) -> Json {
    let term = |estimate: Estimate| json!({"name": estimate.name, "estimate": estimate.value, "std_error": estimate.std_error, "low": estimate.interval[0], "high": estimate.interval[1]});
    let power_law = model.like_power_law(pool);
    let at_station = |scatter: &StationScatter| {
        let points = model.points_at(pool, scatter.deflection);
        json!({
            "deflection_m": scatter.deflection,
            "n": points.len(),
            "r2": r_squared(&points),
            "loo_mape": loo_error(&points),
            "power_law_loo_mape": model.against(pool, &power_law, scatter.deflection).map(|contest| contest.power_law_error),
            "residual_deviation": scatter.deviation,
        })
    };
    let square_law = model.square_law().map(
        |law| json!({"exponent": law.exponent, "p_value": law.p_value, "rejected": law.rejected}),
    );
    let at_chosen = model.points_at(pool, station);
    let mut tests = points(pool, &at_chosen);
    for (index, point) in at_chosen.iter().enumerate() {
        tests[index]["moving_mass_kg"] = json!(
            model
                .columns
                .moving_mass(&pool.specimens[point.specimen].values)
        );
    }
    json!({
        "model": model.name(),
        "response": "average force",
        "unit": "N",
        "deflection_m": station,
        "n": model.basis.points.len(),
        "r2": r_squared(&at_chosen),
        "loo_mape": loo_error(&at_chosen),
        "residual_deviation": model.precision.scatter_at(station).deviation,
        "reference_force_n": model.reference_force(pool),
        "terms": model.estimates().into_iter().map(term).collect::<Vec<_>>(),
        "square_law": square_law,
        "stations": model.precision.scatter.iter().map(at_station).collect::<Vec<_>>(),
        "tests": tests,
        "left_out": model.basis.left_out,
        "notes": model.notes(pool),
        "simulated": pool.simulated,
    })
}

fn outside(result: &OutsideResult) -> Json {
    let band = |predicted: &Option<Prediction>| {
        predicted.as_ref()
            .map(|prediction| json!({"force_n": prediction.force_n, "low_n": prediction.low_n, "high_n": prediction.high_n}))
    };
    let check = &result.check;
    json!({"test": check.test, "with": check.with, "deflection_m": check.at, "force_n": check.force, "inertia": band(&result.by_inertia), "power_law": band(&result.by_power_law)})
}

/// The best power law, and every candidate from the best down.
pub fn ranking(pool: &Pool, ranking: &Ranking) -> Json {
    let mut object = fit(pool, &ranking.power_law);
    let ranked = ranking.ranked.iter().map(|candidate| json!({"model": candidate.model, "n": candidate.tests, "r2": candidate.r2, "loo_mape": candidate.loo_error, "notes": candidate.notes}));

    object["candidates"] = ranked.collect();
    object["unranked"] = ranking
        .unranked
        .iter()
        .map(|(model, reason)| json!({"model": model, "reason": reason}))
        .collect();
    object
}

pub fn groups(pool: &Pool, groups: &Groups) -> Json {
    let group = |group: &super::pi::PiGroup| {
        let by_name = |form: fn(num_rational::Rational64) -> Json| {
            group
                .exponents
                .iter()
                .map(|(variable, power)| (variable.name(pool), form(*power)))
                .collect::<Map<_, _>>()
        };
        json!({"name": group.name, "exponents": by_name(|power| json!(as_number(power))), "fractions": by_name(|power| json!(power.to_string()))})
    };
    json!({
        "groups": groups.groups.iter().map(group).collect::<Vec<_>>(),
        "deflection_m": groups.groups.iter().flat_map(|group| &group.exponents).find_map(|(variable, _)| variable.station()),
        "tests": groups.tests.iter().map(|(index, values)| json!({"test": pool.specimens[*index].id, "values": values})).collect::<Vec<_>>(),
        "left_out": groups.left_out,
        "simulated": pool.simulated,
    })
}

pub fn study(study: &Study) -> Json {
    let pool = &study.pool;
    fn or_reason<T>(part: &Result<T>, json: impl Fn(&T) -> Json) -> Json {
        part.as_ref()
            .map_or_else(|error| json!({"not_done": error.cause()}), json)
    }
    let mut object = json!({"simulated": pool.simulated, "left_out": pool.left_out});
    object["factors"] = pool.factors.iter().map(|index| pool.name(*index)).collect();
    object["fit"] = or_reason(&study.ranking, |ranked| ranking(pool, ranked));
    object["fits_by_station"] = study
        .by_station
        .iter()
        .map(|at_station| fit(pool, at_station))
        .collect();
    object["sustained_fit"] = json!(
        study
            .sustained
            .as_ref()
            .map(|sustained| fit(pool, sustained))
    );
    let model = study
        .ranking
        .as_ref()
        .ok()
        .and_then(|ranking| ranking.inertia.as_ref());
    object["inertia"] = json!(model.map(|attempt| or_reason(attempt, |fitted| inertia(
        pool,
        fitted,
        pool.main_station
    ))));
    object["outside_checks"] = study
        .outside
        .iter()
        .map(|result| or_reason(result, outside))
        .collect();
    object["choice"] = json!(
        study
            .choice
            .as_ref()
            .map(|attempt| or_reason(attempt, |(pool, made)| made.to_json(pool)))
    );
    object["pi"] = or_reason(&study.groups, |found| groups(pool, found));
    object
}

pub fn forecast(pool: &Pool, forecast: &Forecast) -> Json {
    let mut object = predicted(&forecast.main);
    object["model"] = json!(forecast.model);
    object["stations"] = forecast.stations.iter().map(predicted).collect();
    object["left_out"] = json!(forecast.left_out);
    object["warnings"] = json!(forecast.main.prediction.warnings);
    object["better_model"] = better_model(forecast.better);
    if let Some(curve) = &forecast.curve {
        let point = |point: &CurvePoint| json!({"deflection_m": point.deflection, "force_n": point.shares.total(), "low_n": point.low, "high_n": point.high, "soil_n": point.shares.soil, "inertia_n": point.shares.inertia});
        object["sustained_force_n"] = json!(curve.sustained_force);
        object["moving_mass_kg"] = json!(curve.moving_mass);
        object["post_length_m"] = json!(curve.post_length);
        object["post_mass_kg"] = json!(curve.post_mass);
        object["curve"] = curve.points.iter().map(point).collect();
        object["notes"] = json!(curve.notes);
    }
    object["simulated"] = json!(pool.simulated);
    if let Some(embedment) = &forecast.embedment {
        object["embedment_m"] = json!(embedment.expected);
        object["assured_embedment_m"] = json!(embedment.assured);
    }
    object
}

fn predicted(predicted: &Predicted) -> Json {
    let prediction = &predicted.prediction;
    let mut object = json!({
        "deflection_m": predicted.response.station(),
        "force_n": prediction.force_n,
        "low_n": prediction.low_n,
        "high_n": prediction.high_n,
        "upper_bound": prediction.is_upper_bound(),
        "extrapolated": !prediction.doubts.is_empty(),
        "reasons": prediction.doubts,
        "n": predicted.tests,
    });
    if let Some(shares) = predicted.shares {
        object["soil_n"] = json!(shares.soil);
        object["inertia_n"] = json!(shares.inertia);
    }
    object
}

pub fn load_curve(
    curve: &LoadCurve,
    left_out: &[LeftOut],
    prediction: Option<&Prediction>,
) -> Json {
    let point = |[x, y]: &[f64; 2]| json!({"deflection_m": x, "force_n": y});
    let points: Vec<Json> = curve.points.iter().map(point).collect();
    let mut object = json!({"name": curve.name, "simulated": curve.simulated, "points": points, "lcint": curve.solver_points, "left_out": left_out});
    if let Some(prediction) = prediction {
        object["extrapolated"] = json!(!prediction.doubts.is_empty());
        object["reasons"] = json!(prediction.doubts);
        object["warnings"] = json!(prediction.warnings);
    }
    object
}
