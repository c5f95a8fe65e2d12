//! Figures and trends as JSON, from which the page's scripts redraw and evaluate them.

use serde_json::{Value, json};

use crate::report::figure::Pen;
use crate::report::{
    Axis, Factor, FactorValues, Figure, Line, Phrase, Predictor, PredictorLaw, Scale, Shape,
};
use crate::text::csv_out::rounded;
use crate::units::System;

fn words(phrase: &Phrase) -> Value {
    json!({"us": phrase.in_system(System::Us), "si": phrase.in_system(System::Si)})
}

fn scale(scale: &Scale) -> Value {
    let unit = |system| json!({"label": scale.shown(system).label, "size": scale.shown(system).size, "decimals": scale.shown(system).decimals});
    json!({"us": unit(System::Us), "si": unit(System::Si)})
}

fn axis(axis: &Axis) -> Value {
    json!({"name": words(&axis.name), "unit": scale(&axis.scale), "log": axis.logarithmic, "zero": axis.from_zero && axis.limits.is_none(), "limits": axis.limits, "counts": axis.counts, "reaches": axis.reaches})
}

pub fn of(figure: &Figure) -> Value {
    let line = |line: &Line| {
        let pen = Pen::of(line, figure);
        let shape = match line.shape {
            Shape::Curve | Shape::Guide => "curve",
            Shape::Dots => "dots",
            Shape::JoinedDots => "joined",
            Shape::Band => "band",
        };
        let points = || {
            line.points
                .iter()
                .filter(|[x, y]| x.is_finite() && y.is_finite())
        };
        let short = |value: f32| rounded(value.into(), 3);
        json!({
            "label": words(&line.label),
            "name": line.name,
            "shape": shape,
            "colour": pen.stroke.colour.hex(),
            "width": short(pen.stroke.width),
            "dashes": pen.stroke.dashes,
            "marker": pen.marker_outline().iter().map(|corner| corner.map(short)).collect::<Vec<_>>(),
            "x": points().map(|[x, _]| rounded(*x, 7)).collect::<Vec<_>>(),
            "y": points().map(|[_, y]| rounded(*y, 6)).collect::<Vec<_>>(),
        })
    };
    let [width, height] = figure.usual_size();
    json!({
        "x": axis(&figure.x),
        "y": axis(&figure.y),
        "aspect": rounded((height / width).into(), 3),
        "simulated": figure.simulated,
        "marks": figure.marks.iter().map(|mark| json!({"x": mark.x, "label": mark.label})).collect::<Vec<_>>(),
        "lines": figure.lines.iter().map(line).collect::<Vec<_>>(),
    })
}

pub fn of_predictor(predictor: &Predictor) -> Value {
    let factor = |factor: &Factor| match &factor.values {
        FactorValues::Quantity { scale: unit, start } => {
            json!({"name": factor.name, "unit": scale(unit), "start": start})
        }
        FactorValues::Category { levels, start } => {
            let all = levels
                .iter()
                .map(|(name, label)| json!({"name": name, "label": words(label)}));
            json!({"name": factor.name, "levels": Value::from_iter(all), "start": levels[*start].0})
        }
    };
    let mut object = json!({
        "response": words(&predictor.response),
        "unit": scale(&predictor.scale),
        "factors": predictor.factors.iter().map(factor).collect::<Vec<_>>(),
        "doubts": predictor.doubts,
    });
    match &predictor.law {
        PredictorLaw::Power {
            law,
            sustained,
            t_sigma,
        } => {
            object["power"] = json!({"law": law, "sustained": sustained, "t_sigma": t_sigma});
        }
        PredictorLaw::Curve(model, _) => object["curve"] = json!(model),
    }
    object
}
