//! `review.toml`: the marks and sign-offs of a series, and which of them still hold.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::signature::{self, Signature, SignedChange, SignedValues};
use super::{Marks, RecorderPlan, TestPlan, workspace};
use crate::error::{Error, Result};
use crate::ingest::{self, source};
use crate::phrase::{Phrase, phrase};
use crate::reduce::{Reduction, Sign};
use crate::text::quoted;
use crate::toml_file::{self, Entry};
use crate::units::{Kind, Quantity};
use crate::warning::{Code, Warning};

pub const FILE_NAME: &str = "review.toml";
const KEYS: [&str; 18] = [
    "test",
    "recorder",
    "blake3",
    "accepted",
    "contact",
    "end",
    "baseline",
    "channel",
    "sign",
    "report",
    "note",
    "unit",
    "source",
    "tolerance",
    "by",
    "at",
    "inputs",
    "results",
];

/// One `[[test]]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Decision {
    pub test: String,
    /// Whose marks these are. `None` is the first recorder.
    pub recorder: Option<String>,
    pub blake3: String,
    pub accepted: bool,
    pub marks: Marks,
    pub note: Option<String>,
    /// Who saved it, and when. Format 1 gave neither, and no signature.
    pub by: Option<String>,
    pub at: Option<String>,
    pub signature: Signature,
}

/// What the reviewer said of a test.
#[derive(Clone, Debug, Default, Serialize)]
pub struct SignOff {
    /// Never once something that was signed has changed.
    pub accepted: bool,
    pub note: Option<String>,
    pub by: Option<String>,
    pub at: Option<String>,
    pub is_stale: bool,
    /// Why an acceptance has lapsed.
    pub changes: Vec<SignedChange>,
    signed_results: SignedValues,
}

impl SignOff {
    fn lapse_for(&mut self, changes: Vec<SignedChange>) {
        self.changes.extend(changes);
        self.is_stale |= !self.changes.is_empty();
        self.accepted &= !self.is_stale;
    }

    /// Sets what was signed against the results of today, and tells of a lapse.
    pub fn check(&mut self, result: Option<&Reduction>) -> Option<Warning> {
        if let Some(result) = result {
            self.lapse_for(signature::moved_results(&self.signed_results, result));
        }
        let message = phrase![
            format!(
                "The sign-off {} has lapsed, since these have changed: ",
                self.signer()
            ),
            Phrase::join(self.changes.iter().map(SignedChange::in_words), "; "),
            ". Check the test, and accept it again."
        ];
        (!self.changes.is_empty()).then(|| Warning::new(Code::ReviewStale, message))
    }

    fn signer(&self) -> String {
        match (&self.by, &self.at) {
            (Some(by), Some(at)) => format!("by {by} at {at}"),
            (Some(by), None) => format!("by {by}"),
            (None, _) => "(unnamed)".into(),
        }
    }

    /// The state of the review, in a few words.
    pub fn state(&self) -> String {
        match (self.accepted, self.is_stale) {
            (true, _) => format!("accepted {}", self.signer()),
            (false, true) if !self.changes.is_empty() => {
                format!("lapsed; was accepted {}", self.signer())
            }
            (false, true) => "out of date, and not used".into(),
            (false, false) => "not accepted".into(),
        }
    }
}

pub fn path_in(folder: &Path) -> PathBuf {
    workspace::resolve(folder, FILE_NAME)
}

/// That of the file. For a recording of several files, that of their hashes in order of name.
pub fn recording_hash(file: &Path) -> Option<String> {
    let mut parts = ingest::companions(file);
    if parts.is_empty() {
        return source::hash(file);
    }
    parts.sort();
    let hashes: Option<String> = parts.iter().map(|part| source::hash(part)).collect();
    Some(blake3::hash(hashes?.as_bytes()).to_hex().to_string())
}

/// Empty if the series has no such file.
pub fn read(folder: &Path) -> Result<Vec<Decision>> {
    let path = path_in(folder);
    if !path.exists() {
        return Ok(Vec::new());
    }
    parse(&toml_file::read(&path)?).map_err(|error| error.in_file(&path))
}

/// In the file's order.
pub fn parse(text: &str) -> Result<Vec<Decision>> {
    let mut decisions = Vec::new();
    let mut seen = HashSet::new();
    for (key, entry) in toml_file::parse(text)?.known(&["format", "test", "history"])? {
        if key == "format" {
            entry.check_format()?;
        }
        if key != "test" {
            continue;
        }
        for table in entry.items() {
            let decision = Decision::from_table(table)?;
            if !seen.insert((decision.test.clone(), decision.recorder.clone())) {
                let cause = format!("test {} has a table already", quoted(&decision.test));
                return Err(Error::new(cause, "Keep one of the two").at_line(table.line));
            }
            decisions.push(decision);
        }
    }
    Ok(decisions)
}

impl Decision {
    fn from_table(table: &Entry) -> Result<Self> {
        let time = |entry: &Entry| entry.quantity(|quantity| quantity.to(Kind::Time));
        let mut decision = Self::default();
        for (key, entry) in table.known(&KEYS)? {
            let marks = &mut decision.marks;
            match key {
                "test" => decision.test = entry.text()?,
                "recorder" => decision.recorder = Some(entry.text()?),
                "blake3" => decision.blake3 = entry.text()?.to_lowercase(),
                "accepted" => decision.accepted = entry.truth()?,
                "contact" => marks.contact = Some(time(entry)?),
                "end" => marks.end = Some(time(entry)?),
                "baseline" => marks.baseline = Some(window(entry)?),
                "unit" => marks.unit = Some(entry.text()?),
                "source" => marks.source = Some(entry.text()?),
                "tolerance" => marks.tolerance = Some(entry.positive(Kind::Time)?),
                "by" => decision.by = Some(entry.text()?),
                "at" => decision.at = Some(entry.text()?),
                "inputs" => decision.signature.inputs = values(entry)?,
                "results" => decision.signature.results = values(entry)?,
                "report" => marks.report = entry.truth()?,
                "channel" => marks.channel = Some(entry.text()?),
                "sign" => {
                    marks.sign =
                        Some(Sign::parse(&entry.text()?).map_err(|error| entry.blame(error))?)
                }
                _ => decision.note = Some(entry.text()?).filter(|note| !note.is_empty()),
            }
        }
        if decision.test.is_empty() {
            return Err(
                Error::new("the table names no test", "Add test = \"its id\"").at_line(table.line),
            );
        }
        Ok(decision)
    }

    /// Whether it is about this recorder, which has this place among its test's.
    pub fn is_for(&self, recorder: &RecorderPlan, place: usize) -> bool {
        match &self.recorder {
            Some(name) => *name == recorder.label(),
            None => place == 0,
        }
    }

    fn says_nothing(&self) -> bool {
        !self.accepted && self.marks == Marks::default() && self.note.is_none()
    }
}

fn values(table: &Entry) -> Result<SignedValues> {
    table
        .entries()?
        .iter()
        .map(|entry| Ok((entry.key.clone(), entry.text()?)))
        .collect()
}

/// `["0.1 s", "0.3 s"]`, or `"0.1 s to 0.3 s"`.
fn window(entry: &Entry) -> Result<[f64; 2]> {
    let texts = entry.texts()?;
    let times = texts.iter().flat_map(|text| text.split(" to "));
    let times: Result<Vec<f64>> = times
        .map(|text| Quantity::typed(text.trim())?.to(Kind::Time))
        .collect();
    match times.map_err(|error| entry.blame(error))?[..] {
        [from, to] if from < to => Ok([from, to]),
        _ => Err(entry.blame(Error::new(
            "two times are needed here, the earlier first",
            "Write it like [\"0.1 s\", \"0.3 s\"]",
        ))),
    }
}

/// Gives each test its marks and its sign-off, and warns of decisions that belong to no test.
pub fn apply(decisions: &[Decision], tests: &mut [TestPlan], warnings: &mut Vec<Warning>) {
    let mut by_test: HashMap<&str, Vec<&Decision>> = HashMap::new();
    for decision in decisions.iter().filter(|decision| !decision.says_nothing()) {
        by_test.entry(&decision.test).or_default().push(decision);
    }
    tests.par_iter_mut().for_each(|plan| {
        if let Some(of_test) = by_test.get(plan.id.as_str()) {
            apply_to(plan, of_test);
        }
    });
    for plan in tests.iter() {
        by_test.remove(plan.id.as_str());
    }
    for decision in decisions {
        if by_test.remove(decision.test.as_str()).is_some() {
            let message = format!(
                "{FILE_NAME} has a table for {}, which the matrix does not list. If the test was renamed, rename it there too; if not, delete the table.",
                quoted(&decision.test)
            );
            warnings.push(Warning::new(Code::ReviewStale, message));
        }
    }
}

fn apply_to(plan: &mut TestPlan, decisions: &[&Decision]) {
    if plan.recorders.is_empty() {
        return;
    }
    let mut sign_off = SignOff::default();
    let mut marked = HashSet::new();
    let mut signed = None;
    for decision in decisions {
        let mut places = 0..plan.recorders.len();
        let place = places.find(|place| decision.is_for(&plan.recorders[*place], *place));
        if place == Some(0) {
            sign_off.accepted = decision.accepted;
            sign_off.note.clone_from(&decision.note);
            sign_off.by.clone_from(&decision.by);
            sign_off.at.clone_from(&decision.at);
        }
        // The recorders' order may have changed since.
        if decision.accepted && !decision.signature.inputs.is_empty() {
            signed = Some(*decision);
        }
        let fault = match place {
            // Its marks were cleared when the test was last saved.
            None if !decision.accepted && decision.marks == Marks::default() => continue,
            None => "is for a recorder that the test no longer has, so it".to_string(),
            Some(place) if !marked.insert(place) => {
                "has two tables for one recorder; the second".into()
            }
            Some(place) => {
                let recorder = &mut plan.recorders[place];
                if recording_hash(&recorder.file).as_ref() == Some(&decision.blake3) {
                    recorder.marks = decision.marks.clone();
                    continue;
                }
                let file = quoted(&workspace::file_name(&recorder.file));
                if decision.blake3.is_empty() {
                    format!("has no 'blake3' to show that it was made on {file}, so it")
                } else {
                    format!("was made before {file} changed, so it")
                }
            }
        };

        sign_off.is_stale = true;
        let message = format!(
            "The review of this test {fault} is not used. Look at the test again with 'bogie review'."
        );
        plan.warnings.push(Warning::new(Code::ReviewStale, message));
    }
    let mut changes = Vec::new();
    if let Some(decision) = signed {
        let marks = Vec::from_iter(plan.recorders.iter().map(|recorder| recorder.marks.clone()));
        changes =
            signature::changed_inputs(&decision.signature.inputs, &signature::inputs(plan, &marks));
        sign_off
            .signed_results
            .clone_from(&decision.signature.results);
        sign_off.by.clone_from(&decision.by);
        sign_off.at.clone_from(&decision.at);
    }
    sign_off.lapse_for(changes);
    plan.sign_off = Some(sign_off);
}
