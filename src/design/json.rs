//! The JSON of a design: each check's results, in SI, with the unit as the key's suffix.

use serde_json::{Value, json};

use super::Design;
use super::sheet::{Criterion, Sheet, Unjudged};
use crate::phrase::Phrase;
use crate::units::System;

impl Design {
    pub fn to_json(&self) -> Value {
        json!({"title": self.title, "checks": self.sheets.iter().map(|sheet| check(sheet, self.system)).collect::<Vec<_>>()})
    }
}

fn check(sheet: &Sheet, system: System) -> Value {
    let texts =
        |phrases: &[Phrase]| Value::from_iter(phrases.iter().map(|words| words.plain(system)));
    let mut object = json!({"kind": sheet.kind.name, "name": sheet.name});
    for step in &sheet.steps {
        let key = &step.key;
        let suffix = step.amount.measure.suffix;
        let number = |value: f64| {
            if key == "spans" {
                json!(value as u64)
            } else {
                json!(value)
            }
        };
        object[format!("{key}{suffix}")] = number(step.amount.si);
        if let Some([low, high]) = step.interval {
            object[format!("{key}_low{suffix}")] = number(low);
            object[format!("{key}_high{suffix}")] = number(high);
        }
    }
    if let Some(plot) = sheet
        .plot
        .as_ref()
        .filter(|plot| plot.along.1 == super::measure::PURE)
    {
        object["capacity_by_spans_n"] = plot.points.iter().map(|[_, capacity]| *capacity).collect();
    }
    if let Some((key, size)) = sheet.choices.iter().find(|(key, _)| *key == "pipe") {
        object[key] = json!(size);
    }
    let criterion = |criterion: &Criterion| {
        let suffix = criterion.measure.suffix;
        json!({"name": criterion.name, format!("demand{suffix}"): criterion.demand, format!("capacity{suffix}"): criterion.capacity, "ratio": criterion.ratio(), "worst_ratio": criterion.worst_ratio, "verdict": criterion.verdict()})
    };
    object["ratio"] = json!(sheet.governing().and_then(Criterion::ratio));
    object["verdict"] = json!(sheet.verdict());
    let unjudged =
        |unjudged: &Unjudged| json!({"name": unjudged.name, "needs": unjudged.needs.plain(system)});
    object["not_judged"] = sheet.unjudged.iter().map(unjudged).collect();
    object["out_of_range"] = texts(&sheet.out_of_range);
    object["warnings"] = json!(sheet.warnings);
    object["criteria"] = sheet.criteria.iter().map(criterion).collect();
    object["notes"] = texts(&sheet.notes);
    object["source"] = json!(sheet.kind.source);
    object["simulated"] = json!(sheet.simulated);
    object
}
