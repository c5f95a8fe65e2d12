//! The JSON of studies, in SI.

use serde_json::{Map, Value as Json, json};

use super::candidates::Ranking;
use super::dyna::LoadCurve;
use super::fit::Fit;
use super::forecast::{Forecast, Predicted};
use super::pairs::{Comparison, Pair};
use super::pi::{Groups, as_number};
use super::{Pool, Study};
use crate::error::Result;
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
        "pairs": comparisons.iter().flat_map(|comparison| comparison.pairs.iter().map(|own| pair(comparison, own))).collect::<Vec<_>>(),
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
    let point = |point: &super::fit::FittedTest| {
        json!({
            "test": pool.specimens[point.specimen].id,
            "measured": point.measured,
            "fitted": point.fitted,
            "residual": (point.measured / point.fitted).ln(),
            "leverage": point.leverage,
            "loo_predicted": point.left_out_prediction,
        })
    };
    let square_law = fit.square_law(pool).map(
        |law| json!({"exponent": law.exponent, "p_value": law.p_value, "rejected": law.rejected}),
    );
    json!({
        "model": fit.model.name,
        "response": fit.response.name(pool),
        "unit": fit.response.dimension(pool).si_label(),
        "deflection_m": fit.response.station(),
        "n": fit.points.len(),
        "r2": fit.r2,
        "loo_mape": fit.loo_error,
        "residual_deviation": fit.solution.sigma,
        "terms": fit.terms.iter().enumerate().map(term).collect::<Vec<_>>(),
        "square_law": square_law,
        "tests": fit.points.iter().map(point).collect::<Vec<_>>(),
        "left_out": fit.left_out,
        "notes": fit.notes,
        "simulated": pool.simulated,
    })
}

/// The best power law, and every candidate from the best down.
pub fn ranking(pool: &Pool, ranking: &Ranking) -> Json {
    let mut object = fit(pool, &ranking.power_law);
    let ranked = ranking.fits.iter().map(|fit| json!({"model": fit.model.name, "n": fit.points.len(), "r2": fit.r2, "loo_mape": fit.loo_error, "notes": fit.notes}));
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
    let mut object = json!({"simulated": pool.simulated});
    object["factors"] = pool.factors.iter().map(|index| pool.name(*index)).collect();
    object["fit"] = or_reason(&study.ranking, |own| ranking(pool, own));
    object["fits_by_station"] = study.by_station.iter().map(|own| fit(pool, own)).collect();
    object["pi"] = or_reason(&study.groups, |own| groups(pool, own));
    object
}

pub fn forecast(pool: &Pool, forecast: &Forecast) -> Json {
    let mut object = predicted(&forecast.main);
    object["model"] = json!(forecast.main.fit.model.name);
    object["stations"] = forecast.stations.iter().map(predicted).collect();
    object["left_out"] = json!(forecast.main.fit.left_out);
    object["simulated"] = json!(pool.simulated);
    if let Some(embedment) = &forecast.embedment {
        object["embedment_m"] = json!(embedment.expected);
        object["assured_embedment_m"] = json!(embedment.assured);
    }
    object
}

fn predicted(Predicted { fit, prediction }: &Predicted) -> Json {
    json!({
        "deflection_m": fit.response.station(),
        "force_n": prediction.force_n,
        "low_n": prediction.low_n,
        "high_n": prediction.high_n,
        "extrapolated": !prediction.doubts.is_empty(),
        "reasons": prediction.doubts,
        "n": fit.points.len(),
    })
}

pub fn load_curve(curve: &LoadCurve) -> Json {
    let point = |[x, y]: &[f64; 2]| json!({"deflection_m": x, "force_n": y});
    let points: Vec<Json> = curve.points.iter().map(point).collect();
    json!({"name": curve.name, "simulated": curve.simulated, "points": points, "lcint": curve.solver_points})
}
