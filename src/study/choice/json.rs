//! A choice as JSON, in SI.

use serde_json::{Map, Value as Json, json};

use super::{NextTest, PostChoice, PostOption, TestPurpose};
use crate::study::Pool;
use crate::study::predict::Post;

impl PostChoice {
    pub fn to_json(&self, pool: &Pool) -> Json {
        let option = |option: &PostOption| {
            let tests = || option.tested.tests.iter().map(|test| &pool.evidence[*test]);
            json!({
                "parameters": parameters(pool, &option.tested.values),
                "tests": Vec::from_iter(tests().map(|specimen| &specimen.id)),
                "outcomes": Vec::from_iter(tests().map(|specimen| specimen.test.outcome())),
                "mean_n": option.tested.mean,
                "least_n": option.tested.least,
                "low_n": option.interval.map(|[low, _]| low),
                "high_n": option.interval.map(|[_, high]| high),
                "at_or_beyond": Vec::from_iter(option.failures.iter().map(|test| &pool.evidence[*test].id)),
                "embedment_m": option.embedment.map(|assured| assured.depth),
                "embedment_extrapolated": option.embedment.map(|assured| assured.is_extrapolated),
                "verdict": option.verdict,
            })
        };
        let next = |test: &NextTest| {
            let chance = match test.purpose {
                TestPurpose::Settle {
                    to_pass, to_fail, ..
                } => Some(to_pass + to_fail),
                _ => None,
            };
            json!({"parameters": parameters(pool, &test.post), "count": test.count, "chance": chance, "reason": test.reason()})
        };
        json!({
            "force_n": self.force,
            "deflection_m": self.station,
            "scatter": {"deviation": self.scatter.deviation, "degrees_of_freedom": self.scatter.freedom, "assumed": self.scatter.freedom == 0},
            "options": Vec::from_iter(self.options.iter().map(option)),
            "next_tests": Vec::from_iter(self.next_tests.iter().map(next)),
            "left_out": self.left_out,
            "simulated": pool.simulated,
        })
    }
}

/// As in a test's JSON.
fn parameters(pool: &Pool, post: &Post) -> Map<String, Json> {
    let given = pool.parameters.iter().zip(post);
    given
        .filter_map(|(parameter, value)| {
            Some((parameter.name.clone(), parameter.to_json(value.as_ref()?)))
        })
        .collect()
}
