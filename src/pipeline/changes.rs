//! Which results moved between two runs, and by how much.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::results::TestResult;
use crate::series::{Status, same_station};
use crate::store::ledger::fingerprint;

/// Smaller movements are rounding.
const NOTICEABLE: f64 = 1e-9;

/// The main results of a test, as the ledger remembers them.
#[derive(Serialize, Deserialize)]
pub struct Headline {
    test: String,
    status: Status,
    values: Vec<HeadlineValue>,
    /// A fingerprint of its recordings, or of why they cannot be reduced.
    #[serde(default)]
    recordings: Option<String>,
}

/// What a run has found since the one before.
#[derive(Default)]
pub struct News {
    /// The places of the tests whose recordings are new.
    pub arrivals: Vec<usize>,
    pub changes: Vec<Change>,
    /// The matrix's headers, or how they were read, are not those of the last run.
    pub has_new_columns: bool,
}

/// Format 1 stored these fields as a list, which is read as well, so their order must stay.
#[derive(Clone, Serialize, Deserialize)]
struct HeadlineValue {
    key: HeadlineKey,
    deflection_m: Option<f64>,
    value: Option<f64>,
}

/// Named as in a test's JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum HeadlineKey {
    #[serde(rename = "peak_force_n")]
    PeakForce,
    #[serde(rename = "max_deflection_m")]
    MaxDeflection,
    #[serde(rename = "energy_j")]
    Energy,
    #[serde(rename = "average_force_n")]
    AverageForce,
}

#[derive(Debug, Serialize)]
pub struct Change {
    pub test: String,
    /// `None` for a test that is new.
    pub status_before: Option<Status>,
    /// `None` for a test that is gone.
    pub status: Option<Status>,
    pub moved: Vec<Moved>,
}

#[derive(Debug, Serialize)]
pub struct Moved {
    pub key: HeadlineKey,
    pub deflection_m: Option<f64>,
    pub before: Option<f64>,
    pub now: Option<f64>,
}

impl Headline {
    fn of(test: &TestResult) -> Self {
        let total = |key, value| HeadlineValue {
            key,
            deflection_m: None,
            value,
        };
        let mut values = vec![
            total(HeadlineKey::PeakForce, test.peak_force_n()),
            total(HeadlineKey::MaxDeflection, test.max_deflection_m()),
            total(HeadlineKey::Energy, test.energy_j()),
        ];
        for station in test.stations() {
            values.push(HeadlineValue {
                key: HeadlineKey::AverageForce,
                deflection_m: Some(station.deflection_m),
                value: station.average_force_n,
            });
        }
        Self {
            test: test.plan.id.clone(),
            status: test.status(),
            values,
            recordings: match (&test.measured, &test.error) {
                (Some(measured), _) => Some(fingerprint(&measured.inputs)),
                (None, Some(error)) if !test.plan.recorders.is_empty() => {
                    Some(fingerprint(&error.cause()))
                }
                _ => None,
            },
        }
    }

    fn moved_since(&self, earlier: &Self) -> Vec<Moved> {
        let mut moved = Vec::new();
        for now in &self.values {
            let Some(before) = earlier.values.iter().find(|before| before.is_like(now)) else {
                continue;
            };
            if !is_same(before.value, now.value) {
                moved.push(Moved {
                    key: now.key,
                    deflection_m: now.deflection_m,
                    before: before.value,
                    now: now.value,
                });
            }
        }
        moved
    }
}

impl HeadlineValue {
    fn is_like(&self, other: &Self) -> bool {
        let station = |headline: &Self| headline.deflection_m.unwrap_or(0.0);
        self.key == other.key && same_station(station(self), station(other))
    }
}

fn is_same(before: Option<f64>, now: Option<f64>) -> bool {
    match (before, now) {
        (Some(before), Some(now)) => (now - before).abs() <= NOTICEABLE * before.abs(),
        _ => before == now,
    }
}

/// A failed test keeps its last values, so that what moved can be told once it is mended.
pub fn headlines(tests: &[Arc<TestResult>], before: &[Headline]) -> Vec<Headline> {
    let earlier: HashMap<&str, &Headline> = before
        .iter()
        .map(|headline| (headline.test.as_str(), headline))
        .collect();
    let mut headlines = Vec::new();
    for test in tests {
        let mut headline = Headline::of(test);
        if headline.status == Status::Failed
            && let Some(old) = earlier.get(headline.test.as_str())
        {
            headline.values.clone_from(&old.values);
        }
        headlines.push(headline);
    }
    headlines
}

pub fn arrivals(before: &[Headline], now: &[Headline]) -> Vec<usize> {
    let known: HashMap<&String, &Option<String>> = before
        .iter()
        .map(|old| (&old.test, &old.recordings))
        .collect();
    let is_new = |place: &usize| {
        let Headline {
            test, recordings, ..
        } = &now[*place];
        recordings.is_some() && known.get(test) != Some(&recordings)
    };
    (0..now.len()).filter(is_new).collect()
}

pub fn between(before: &[Headline], now: &[Headline]) -> Vec<Change> {
    let mut earlier: HashMap<&str, &Headline> = before
        .iter()
        .map(|headline| (headline.test.as_str(), headline))
        .collect();
    let mut changes = Vec::new();
    for headline in now {
        let old = earlier.remove(headline.test.as_str());
        let change = Change {
            test: headline.test.clone(),
            status_before: old.map(|old| old.status),
            status: Some(headline.status),
            moved: old.map_or(Vec::new(), |old| headline.moved_since(old)),
        };
        if change.status_before != change.status || !change.moved.is_empty() {
            changes.push(change);
        }
    }
    for old in before {
        if earlier.contains_key(old.test.as_str()) {
            changes.push(Change {
                test: old.test.clone(),
                status_before: Some(old.status),
                status: None,
                moved: Vec::new(),
            });
        }
    }
    changes
}
