//! Saving one test's marks and sign-off.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::case::OpenTest;
use super::{TestName, Workbench, locked, series_named};
use crate::error::{Error, Result};
use crate::pipeline::stale;
use crate::series::review::{self, Decision};
use crate::series::signature::{self, Signature};
use crate::series::{Marks, SeriesPlan};
use crate::standing::Standing;
use crate::store::review_file::{self, Amendment};
use crate::text::number::fixed;
use crate::text::{quoted, suggest};
use crate::warning;

/// What the page sends.
#[derive(Deserialize)]
pub struct Saving {
    #[serde(flatten)]
    name: TestName,
    /// Of the test's tables and inputs, as the page last saw them.
    revision: String,
    accepted: bool,
    /// The reviewer knows that this takes back an acceptance.
    #[serde(default)]
    withdraws: bool,
    by: Option<String>,
    note: String,
    recorders: Vec<MarkedRecording>,
}

#[derive(Deserialize)]
struct MarkedRecording {
    marks: Marks,
}

/// One test's review, checked and ready to be written.
struct Judgement {
    case: OpenTest,
    marks: Vec<Marks>,
    /// The first recorder's table, without its marks.
    head: Decision,
}

impl Workbench {
    pub(super) fn save(&self, saving: &Saving) -> Result<Value> {
        *locked(&self.open) = None;
        let lock = review_file::lock(&self.workspace)?;
        let case = OpenTest::open(
            &saving.name,
            series_named(&self.workspace, &saving.name.series)?,
        )?;
        if !saving.revision.ends_with(&case.inputs) || saving.recorders.len() != case.hashes.len() {
            return Err(Error::new(
                "the test's mass, speed, a setting or a recording has changed since it was shown",
                "Open the test again, and check it as it is now",
            ));
        }
        if case.revision(&case.decisions) != saving.revision {
            return Ok(
                json!({"conflict": "Someone else has saved this test since you opened it. Open it again to see their marks."}),
            );
        }
        let marks = Vec::from_iter(
            saving
                .recorders
                .iter()
                .map(|recorder| recorder.marks.clone()),
        );
        let by = saving.by.as_deref().unwrap_or(&self.reviewer);
        let is_only_a_note = !saving.accepted && !saving.withdraws && case.is_accepted();
        let judgement = match (is_only_a_note, marks == case.saved_marks()) {
            (true, true) => Judgement::of_note(case, &saving.note),
            (true, false) => return Ok(json!({"would_withdraw": true})),
            _ => Judgement::new(case, marks, saving.accepted, by, &saving.note)?,
        };
        let revision = judgement.write()?;
        drop(lock);
        let marked = stale::mark_after_review(
            &self.workspace,
            &judgement.case.series,
            &[&saving.name.test],
        );
        self.reports.ask(marked.err());
        let Decision {
            accepted, by, at, ..
        } = &judgement.head;
        Ok(json!({"revision": revision, "accepted": accepted, "by": by, "at": at}))
    }
}

/// Accepts tests as they stand, with their saved marks: all of them, or else none.
pub fn accept(
    workspace: &Path,
    folder: &Path,
    tests: &[String],
    by: &str,
    note: Option<&str>,
) -> Result<Vec<Decision>> {
    let lock = review_file::lock(workspace)?;
    let series = SeriesPlan::load(folder)?;
    let judge = |test: &String, note: Option<&str>| {
        if !series.tests.iter().any(|plan| plan.id == *test) {
            let ids = series.tests.iter().map(|plan| plan.id.as_str());
            return Err(Error::new(
                format!("there is no test {}", quoted(test)),
                suggest::choose_from(test, ids),
            ));
        }
        let case = OpenTest::open(
            &TestName {
                series: series.name.clone(),
                test: test.clone(),
            },
            series.clone(),
        )?;
        let saved_note = case
            .plan
            .sign_off
            .as_ref()
            .filter(|sign_off| !sign_off.is_stale)
            .and_then(|sign_off| sign_off.note.clone());
        let marks = case.saved_marks();
        Judgement::new(
            case,
            marks,
            true,
            by,
            note.or(saved_note.as_deref()).unwrap_or(""),
        )
        .map_err(|error| error.at(format!("test {}", quoted(test))))
    };
    let mut judgements: Vec<Judgement> = Vec::new();
    for test in tests {
        if judgements.iter().all(|done| done.head.test != *test) {
            let mut judgement = judge(test, note)?;
            // Hundreds of recordings would not fit in memory.
            judgement.case.takes.recorders.clear();
            judgement.case.series.tests.clear();
            judgements.push(judgement);
        }
    }
    review_file::update(folder, |decisions| {
        Ok(judgements
            .iter()
            .flat_map(|judgement| amendments(judgement, decisions))
            .collect())
    })?;
    drop(lock);
    stale::mark_after_review(
        workspace,
        &series,
        &Vec::from_iter(tests.iter().map(String::as_str)),
    )?;
    Ok(judgements
        .into_iter()
        .map(|judgement| judgement.head)
        .collect())
}

fn filled(text: &str) -> Option<String> {
    Some(text.trim().to_string()).filter(|text| !text.is_empty())
}

/// In UTC, as 2026-03-31T14:02:00Z.
fn now() -> Option<String> {
    let seconds = std::time::UNIX_EPOCH.elapsed().ok()?.as_secs();
    let moment = chrono::DateTime::from_timestamp(seconds as i64, 0)?;
    Some(moment.to_rfc3339_opts(chrono::SecondsFormat::Secs, true))
}

impl Judgement {
    fn new(
        mut case: OpenTest,
        marks: Vec<Marks>,
        accepted: bool,
        by: &str,
        note: &str,
    ) -> Result<Self> {
        check_marks(&mut case, &marks)?;
        let mut head = Decision {
            test: case.plan.id.clone(),
            accepted,
            note: filled(note),
            by: filled(by),
            at: now(),
            ..Decision::default()
        };
        if accepted {
            let mut result = case.weigh(&marks, None)?.test.result;
            let standing =
                warning::standing_of(&[result.warnings.clone(), case.warnings()].concat());
            let refusal = match standing {
                Standing::Invalid => Some((
                    "the test is invalid, so it cannot be accepted",
                    "Report another recorder, or end the test before the fault",
                )),
                Standing::Doubtful if head.note.is_none() => Some((
                    "the test is doubtful, so its acceptance needs a note",
                    "Say in a note why it can be trusted",
                )),
                _ if head.by.is_none() => {
                    Some(("an acceptance needs the reviewer's name", "Give it"))
                }
                _ => None,
            };
            if let Some((cause, remedy)) = refusal {
                return Err(Error::new(cause, remedy));
            }
            // A doubt may come from outside the record, and is signed as it was shown.
            result.standing = standing;
            head.signature = Signature {
                inputs: signature::inputs(&case.plan, &marks),
                results: signature::results(&result),
            };
        }
        Ok(Self { case, marks, head })
    }

    /// An acceptance stays as it was signed.
    fn of_note(case: OpenTest, note: &str) -> Self {
        let signed = case
            .decisions
            .iter()
            .find(|table| table.is_for(&case.plan.recorders[0], 0));
        let head = Decision {
            note: filled(note),
            ..signed.cloned().unwrap_or_default()
        };
        Self {
            marks: case.saved_marks(),
            case,
            head,
        }
    }

    /// Gives the test's new revision.
    fn write(&self) -> Result<String> {
        let folder = &self.case.series.folder;
        review_file::update(folder, |decisions| Ok(amendments(self, decisions)))?;
        let mut written = review::read(folder)?;
        written.retain(|decision| decision.test == self.head.test);
        Ok(self.case.revision(&written))
    }
}

/// Marks are saved only if `run` can use them.
fn check_marks(case: &mut OpenTest, marks: &[Marks]) -> Result<()> {
    for (place, marked) in marks
        .iter()
        .enumerate()
        .filter(|(_, marked)| **marked != Marks::default())
    {
        let label = quoted(&case.plan.recorders[place].label());
        let last = case
            .signal(place, marked)
            .map_or(f64::INFINITY, |signal| signal.last_time());
        let fault = if marked.end.is_some_and(|end| end > last) {
            Some(format!(
                "the end lies after the record, which stops at {} s",
                fixed(last, 4)
            ))
        } else if marked.source.is_some()
            != marked.tolerance.is_some_and(|tolerance| tolerance > 0.0)
        {
            Some("a source and its tolerance go together".into())
        } else {
            case.reduce(place, marks)
                .err()
                .map(|error| error.cause().into())
        };
        if let Some(fault) = fault {
            return Err(Error::new(
                format!("{label} cannot be reduced with these marks: {fault}"),
                "Change them, or go back to automatic",
            ));
        }
    }
    Ok(())
}

fn amendments(judgement: &Judgement, decisions: &[Decision]) -> Vec<Amendment> {
    let Judgement { case, marks, head } = judgement;
    let recorders = &case.plan.recorders;
    let own_tables = || (0..decisions.len()).filter(|table| decisions[*table].test == head.test);
    let mut amendments = Vec::new();
    for (place, (recorder, marks)) in recorders.iter().zip(marks).enumerate() {
        let replaces = own_tables().find(|table| decisions[*table].is_for(recorder, place));
        if place > 0 && replaces.is_none() && *marks == Marks::default() {
            continue;
        }
        let mut decision = Decision {
            recorder: Some(recorder.label()).filter(|_| recorders.len() > 1),
            blake3: case.hashes[place].clone(),
            marks: marks.clone(),
            ..head.clone()
        };
        if place > 0 {
            decision.note = replaces.and_then(|table| decisions[table].note.clone());
            decision.signature = Signature::default();
        }
        amendments.push(Amendment { replaces, decision });
    }
    // A table for a recorder that is gone would keep the test stale for ever.
    let is_left = |table: &usize| {
        amendments
            .iter()
            .all(|amendment| amendment.replaces != Some(*table))
    };
    let left: Vec<usize> = own_tables().filter(is_left).collect();
    for table in left {
        let decision = Decision {
            accepted: false,
            marks: Marks::default(),
            signature: Signature::default(),
            ..decisions[table].clone()
        };
        amendments.push(Amendment {
            replaces: Some(table),
            decision,
        });
    }
    amendments
}
