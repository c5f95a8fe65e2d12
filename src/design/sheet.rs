//! The record of one check: what went in, each step, and the verdicts.

use super::Measure;
use super::checks::CheckKind;
use crate::verdict::Verdict;

#[derive(Clone)]
pub struct Sheet {
    pub kind: &'static CheckKind,
    pub name: String,
    pub inputs: Vec<SheetInput>,
    pub choices: Vec<(&'static str, String)>,
    pub steps: Vec<Step>,
    pub criteria: Vec<Criterion>,
    pub notes: Vec<String>,
    pub plot: Option<Plot>,
    /// It rests on simulated tests.
    pub simulated: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Amount {
    pub si: f64,
    pub measure: Measure,
}

#[derive(Clone)]
pub struct SheetInput {
    pub key: &'static str,
    pub symbol: &'static str,
    pub amount: Amount,
    /// Where it came from, if it was not typed.
    pub origin: Option<String>,
}

#[derive(Clone)]
pub struct Step {
    /// With its measure's suffix it is the JSON key, and other checks refer to it by this.
    pub key: String,
    pub symbol: String,
    pub formula: Vec<Token>,
    pub amount: Amount,
    /// Its least and greatest, over the 95 % interval of a measured force that it depends on.
    pub interval: Option<[f64; 2]>,
}

#[derive(Clone)]
pub enum Token {
    Text(String),
    Symbol(String, Amount),
}

#[derive(Clone)]
pub struct Criterion {
    pub name: String,
    pub demand: f64,
    pub capacity: f64,
    pub measure: Measure,
    /// The highest ratio over the interval of a measured force.
    pub worst_ratio: Option<f64>,
}

/// Capacity against the number of spans, or against the load's height.
#[derive(Clone)]
pub struct Plot {
    pub along: (&'static str, Measure),
    pub points: Vec<[f64; 2]>,
    pub governing: [f64; 2],
}

impl Criterion {
    /// `None` if there is no capacity at all.
    pub fn ratio(&self) -> Option<f64> {
        if self.demand == 0.0 {
            Some(0.0)
        } else {
            if self.capacity > 0.0 {
                Some(self.demand / self.capacity)
            } else {
                None
            }
        }
    }

    pub fn verdict(&self) -> Verdict {
        // Equal values must not fail on the rounding of their units.
        let holds = |ratio: f64| ratio <= 1.0 + 1e-9;
        match (
            self.ratio().is_some_and(holds),
            self.worst_ratio.is_none_or(holds),
        ) {
            (true, true) => Verdict::Pass,
            (true, false) => Verdict::Uncertain,
            (false, _) => Verdict::Fail,
        }
    }
}

impl Sheet {
    pub fn governing(&self) -> Option<&Criterion> {
        let severity = |criterion: &Criterion| {
            (
                criterion.verdict() == Verdict::Fail,
                criterion.verdict() == Verdict::Uncertain,
                criterion.ratio().unwrap_or(f64::INFINITY),
            )
        };
        self.criteria.iter().max_by(|a, b| {
            severity(a)
                .partial_cmp(&severity(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        })
    }

    /// Notes how far each result moves between the two ends of the measured forces' intervals.
    pub fn add_interval(&mut self, ends: [&Self; 2]) {
        for step in &mut self.steps {
            let values = ends.map(|end| {
                end.steps
                    .iter()
                    .find(|other| other.key == step.key)
                    .map_or(step.amount.si, |other| other.amount.si)
            });
            let own = step.amount.si;
            step.interval = Some([
                values[0].min(values[1]).min(own),
                values[0].max(values[1]).max(own),
            ])
            .filter(|[low, high]| low != high);
        }
        for (index, criterion) in self.criteria.iter_mut().enumerate() {
            let ratios = ends.map(|end| {
                end.criteria
                    .get(index)
                    .and_then(Criterion::ratio)
                    .unwrap_or(f64::MAX)
            });
            if ratios[0] != ratios[1] {
                criterion.worst_ratio = Some(ratios[0].max(ratios[1]));
            }
        }
    }
}
