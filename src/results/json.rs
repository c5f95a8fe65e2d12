//! The JSON of tests and series. Every test object has the same keys, null where they do not apply.

use serde_json::{Map, Value, json};

use super::measure::Recorded;
use super::{SeriesResult, TestResult};
use crate::files::{FORMAT, VERSION};
use crate::reduce::Station;
use crate::series::{self, SeriesPlan};

impl TestResult {
    pub(crate) fn to_json(&self, series: &SeriesPlan) -> Value {
        if let Some(error) = &self.error {
            return json!({"test": self.plan.id, "error": error.to_string(), "standing": self.standing(), "reasons": self.reasons()});
        }
        let unreached = || Vec::from_iter(series.stations.iter().copied().map(Station::unreached));
        let mut object = json!({
            "test": self.plan.id,
            "status": self.status(),
            "outcome": self.outcome(),
            "outcome_inferred": self.outcome().is_some() && self.plan.outcome.is_none(),
            "standing": null,
            "reasons": self.reasons(),
            "left_out": self.left_out(),
            "channel": null,
            "method": null,
            "sample_rate_hz": null,
            "mass_kg": self.mass_kg(),
            "impact_speed_m_s": self.impact_speed_m_s(),
            "contact_time_s": null,
            "end_time_s": null,
            "end_reason": null,
            "peak_force_n": self.peak_force_n(),
            "max_deflection_m": self.max_deflection_m(),
            "energy_j": self.energy_j(),
            "stations": if self.stations().is_empty() { unreached() } else { self.stations().to_vec() },
            "sustained_force_n": self.sustained_force(series),
            "sustained_force_uncertainty_n": null,
        });
        merge(&mut object, json!(self.reduction()));
        let parameter = |(parameter, value): (&series::Parameter, &Option<series::Value>)| {
            Some((parameter.name.clone(), parameter.to_json(value.as_ref()?)))
        };
        let measured = self.measured.as_ref();
        let reported = measured.map(|measured| &measured.recorders[measured.reported]);
        let mut others = Vec::new();
        if let Some(measured) = measured {
            others.extend(
                measured
                    .recorders
                    .iter()
                    .map(|other| other.to_json(unreached())),
            );
            others.remove(measured.reported);
        }
        let rest = json!({
            "standing": self.standing(),
            "sustained_between_m": series.sustained(),
            "simulated": self.simulated,
            "warnings": self.warnings,
            "file": reported.map(|reported| &reported.file),
            "recorder": reported.and_then(|reported| reported.recorder.as_ref()),
            "recorder_standing": reported.map(Recorded::standing),
            "recorder_choice": measured.and_then(|measured| measured.why_reported.as_ref()),
            "other_recorders": others,
            "track": measured.and_then(|measured| measured.track.as_ref()),
            "soil_qualification": self.soil(series),
            "risk": self.measured.as_ref().and_then(|measured| Some(&measured.checked.risk.as_ref()?.0)),
            "validation": self.measured.as_ref().and_then(|measured| Some(&measured.checked.validation.as_ref()?.0)),
            "review": self.reviewed(),
            "group": self.plan.group,
            "date": self.plan.date,
            "note": self.plan.note,
            "parameters": series.parameters.iter().zip(&self.plan.values).filter_map(parameter).collect::<Map<_, _>>(),
            "provenance": {"version": VERSION, "format": FORMAT, "inputs": self.measured.as_ref().map_or(&[][..], |measured| &measured.inputs)},
        });
        merge(&mut object, rest);
        object
    }
}

impl Recorded {
    fn to_json(&self, unreached: Vec<Station>) -> Value {
        let mut object = json!({"recorder": self.recorder, "file": self.file, "standing": self.standing(), "reasons": self.reasons()});
        let results = match &self.result {
            Ok(result) => json!(result),
            Err(error) => {
                json!({"error": error, "peak_force_n": null, "max_deflection_m": null, "energy_j": null, "stations": unreached, "warnings": []})
            }
        };
        merge(&mut object, results);
        object
    }
}

impl SeriesResult {
    pub fn to_json(&self) -> Value {
        let series = &self.series;
        json!({
            "name": series.name,
            "title": series.title(),
            "source": series.settings.source,
            "simulated": self.is_simulated(),
            "version": VERSION,
            "inputs": series.inputs,
            "columns": series.columns,
            "warnings": self.warnings,
            "tests": self.tests.iter().map(|test| test.to_json(series)).collect::<Vec<_>>(),
            "groups": self.groups,
            "left_out": self.held_back(),
        })
    }
}

fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}
