//! Which results moved between two runs, and by how much.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::results::TestResult;
use crate::series::same_station;

/// Smaller movements are rounding.
const NOTICEABLE: f64 = 1e-9;

#[derive(Serialize, Deserialize)]
pub struct Headline {
    test: String,
    status: String,
    /// A JSON key, a station, and the value.
    values: Vec<(String, Option<f64>, Option<f64>)>,
}

#[derive(Debug, Serialize)]
pub struct Change {
    pub test: String,
    /// `None` for a test that is new, or gone.
    pub status_before: Option<String>,
    pub status: Option<String>,
    pub moved: Vec<Moved>,
}

#[derive(Debug, Serialize)]
pub struct Moved {
    pub key: String,
    pub deflection_m: Option<f64>,
    pub before: Option<f64>,
    pub now: Option<f64>,
}

impl Headline {
    pub fn of(test: &TestResult) -> Self {
        let totals = [
            ("peak_force_n", test.peak_force()),
            ("max_deflection_m", test.max_deflection()),
            ("energy_j", test.energy()),
        ];
        let stations = test.stations().iter().map(|at| {
            (
                "average_force_n".to_string(),
                Some(at.deflection_m),
                at.average_force_n,
            )
        });
        Self {
            test: test.plan.id.clone(),
            status: test.status().into(),
            values: totals
                .into_iter()
                .map(|(key, value)| (key.into(), None, value))
                .chain(stations)
                .collect(),
        }
    }

    fn moved_since(&self, earlier: &Self) -> Vec<Moved> {
        let moved = |(key, station, now): &(String, Option<f64>, Option<f64>)| {
            let (.., before) = earlier.values.iter().find(|(other, at, _)| {
                other == key && same_station(at.unwrap_or(0.0), station.unwrap_or(0.0))
            })?;
            let same = before.zip(*now).map_or(before == now, |(before, now)| {
                (now - before).abs() <= NOTICEABLE * before.abs()
            });
            (!same).then(|| Moved {
                key: key.clone(),
                deflection_m: *station,
                before: *before,
                now: *now,
            })
        };
        self.values.iter().filter_map(moved).collect()
    }
}

pub fn between(before: &[Headline], now: &[Headline]) -> Vec<Change> {
    let mut earlier: HashMap<&str, &Headline> = before
        .iter()
        .map(|headline| (headline.test.as_str(), headline))
        .collect();
    let mut changes: Vec<Change> = Vec::new();
    for headline in now {
        let old = earlier.remove(headline.test.as_str());
        let moved = old.map_or(Vec::new(), |old| headline.moved_since(old));
        changes.push(Change {
            test: headline.test.clone(),
            status_before: old.map(|old| old.status.clone()),
            status: Some(headline.status.clone()),
            moved,
        });
    }
    changes.retain(|change| change.status_before != change.status || !change.moved.is_empty());
    let gone = before
        .iter()
        .filter(|old| earlier.contains_key(old.test.as_str()));
    changes.extend(gone.map(|old| Change {
        test: old.test.clone(),
        status_before: Some(old.status.clone()),
        status: None,
        moved: Vec::new(),
    }));
    changes
}
