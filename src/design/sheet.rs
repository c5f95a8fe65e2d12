//! The record of one check: what went in, each step, and the verdicts.

use std::collections::HashMap;

use super::Measure;
use super::checks::CheckKind;
use super::formula::Formula;
use crate::phrase::Phrase;
use crate::verdict::Verdict;
use crate::warning::Warning;

#[derive(Clone)]
pub struct Sheet {
    pub kind: &'static CheckKind,
    pub name: String,
    pub inputs: Vec<SheetInput>,
    pub choices: Vec<(&'static str, String)>,
    /// An input that is a list of quantities.
    pub profile: Option<(&'static str, Phrase)>,
    pub steps: Vec<Step>,
    pub criteria: Vec<Criterion>,
    pub unjudged: Vec<Unjudged>,
    /// A sentence for each input that is not believable, and each formula that does not hold.
    pub out_of_range: Vec<Phrase>,
    /// Why the force of its tests may not be reached. With one, as outside a range, nothing passes.
    pub warnings: Vec<Warning>,
    /// Results that may be on the unsafe side, each with why. No check that uses one can pass.
    pub unsafe_results: Vec<(&'static str, &'static str)>,
    /// The longest load for which a force that it takes from another check was worked out.
    pub load_length_behind: f64,
    /// For the chart of all rails.
    pub rail: Option<RailStrength>,
    pub notes: Vec<Phrase>,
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
    pub key: String,
    pub symbol: String,
    pub amount: Amount,
    /// Where it came from, if it was not typed.
    pub origin: Option<String>,
}

#[derive(Clone)]
pub struct Step {
    /// With its measure's suffix it is the JSON key, and other checks refer to it by this.
    pub key: String,
    pub symbol: String,
    pub working: Working,
    pub amount: Amount,
    /// Its least and greatest, over the 95 % interval of a measured force that it depends on.
    pub interval: Option<[f64; 2]>,
}

/// The right-hand side of a step.
#[derive(Clone)]
pub enum Working {
    /// With the values that its symbols had.
    Formula(Formula, HashMap<String, Amount>),
    /// How a value was taken from a table or a search. It may be empty.
    Found(String),
}

#[derive(Clone)]
pub struct Criterion {
    pub name: String,
    pub demand: f64,
    pub capacity: f64,
    pub measure: Measure,
    /// The highest ratio over the interval of a measured force.
    pub worst_ratio: Option<f64>,
    /// It may fail as it stands, but not pass: something that could lower it is missing or in doubt.
    pub is_provisional: bool,
    pub rule: Rule,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Strength,
    /// A dimension that is often met exactly. It governs only if it fails.
    AtLeast,
    /// As `AtLeast`, but equal is not enough.
    MoreThan,
}

/// A criterion that could not be judged.
#[derive(Clone)]
pub struct Unjudged {
    pub name: String,
    pub needs: Phrase,
}

/// A rail resists `force` at `height`, and the same moment about the deck at any other.
#[derive(Clone, Copy)]
pub struct RailStrength {
    pub force: f64,
    pub height: f64,
    pub demand: Option<f64>,
    pub load_height: Option<f64>,
}

/// Capacity against the number of spans, or against the load's height.
#[derive(Clone)]
pub struct Plot {
    pub along: (&'static str, Measure),
    pub points: Vec<[f64; 2]>,
    pub governing: [f64; 2],
}

/// Equal values must not differ by the rounding of their units.
const ROUNDING: f64 = 1e-9;

impl Criterion {
    pub fn new(name: String, demand: f64, capacity: f64, measure: Measure) -> Self {
        Self {
            name,
            demand,
            capacity,
            measure,
            worst_ratio: None,
            is_provisional: false,
            rule: Rule::Strength,
        }
    }

    /// `None` if there is no capacity at all.
    pub fn ratio(&self) -> Option<f64> {
        if self.demand == 0.0 {
            Some(0.0)
        } else if self.capacity > 0.0 {
            Some(self.demand / self.capacity)
        } else {
            None
        }
    }

    pub fn verdict(&self) -> Verdict {
        let holds = |ratio: f64| match self.rule {
            Rule::MoreThan => ratio < 1.0 - ROUNDING,
            Rule::Strength | Rule::AtLeast => ratio <= 1.0 + ROUNDING,
        };
        if !self.ratio().is_some_and(holds) {
            Verdict::Fail
        } else if self.is_provisional {
            Verdict::Incomplete
        } else if self.worst_ratio.is_none_or(holds) {
            Verdict::Pass
        } else {
            Verdict::Uncertain
        }
    }
}

impl Sheet {
    pub fn new(kind: &'static CheckKind, name: &str) -> Self {
        Self {
            kind,
            name: name.into(),
            inputs: Vec::new(),
            choices: Vec::new(),
            profile: None,
            steps: Vec::new(),
            criteria: Vec::new(),
            unjudged: Vec::new(),
            out_of_range: Vec::new(),
            warnings: Vec::new(),
            unsafe_results: Vec::new(),
            load_length_behind: 0.0,
            rail: None,
            notes: Vec::new(),
            plot: None,
            simulated: false,
        }
    }

    pub fn is_unreliable(&self) -> bool {
        !self.out_of_range.is_empty() || !self.warnings.is_empty()
    }

    /// `None` for a calculation that was given nothing to judge.
    pub fn verdict(&self) -> Option<Verdict> {
        let any_is = |verdict: Verdict| {
            self.criteria
                .iter()
                .any(|criterion| criterion.verdict() == verdict)
        };
        let is_in_doubt = !self.unjudged.is_empty() || self.is_unreliable();
        if any_is(Verdict::Fail) {
            Some(Verdict::Fail)
        } else if is_in_doubt || any_is(Verdict::Incomplete) {
            Some(Verdict::Incomplete)
        } else if any_is(Verdict::Uncertain) {
            Some(Verdict::Uncertain)
        } else if self.criteria.is_empty() {
            None
        } else {
            Some(Verdict::Pass)
        }
    }

    /// The criterion that fails by most, or else the strength that is nearest to failing.
    pub fn governing(&self) -> Option<&Criterion> {
        let class = |criterion: &Criterion| match (criterion.verdict(), criterion.rule) {
            (Verdict::Fail, _) => 3,
            (Verdict::Uncertain, _) => 2,
            (_, Rule::Strength) => 1,
            _ => 0,
        };
        let ratio = |criterion: &Criterion| criterion.ratio().unwrap_or(f64::INFINITY);
        let by_severity = |a: &&Criterion, b: &&Criterion| {
            class(a).cmp(&class(b)).then(ratio(a).total_cmp(&ratio(b)))
        };
        self.criteria.iter().max_by(by_severity)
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
            let nominal = step.amount.si;
            step.interval = Some([
                values[0].min(values[1]).min(nominal),
                values[0].max(values[1]).max(nominal),
            ])
            .filter(|[low, high]| low != high);
        }
        for criterion in &mut self.criteria {
            let ratios = ends.map(|end| {
                end.criteria
                    .iter()
                    .find(|other| other.name == criterion.name)
                    .and_then(Criterion::ratio)
                    .unwrap_or(f64::MAX)
            });
            if ratios[0] != ratios[1] {
                criterion.worst_ratio = Some(ratios[0].max(ratios[1]));
            }
        }
    }
}
