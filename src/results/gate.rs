//! The one gate. Groups, pairs, trends, predictions, load curves and verdicts take only the tests
//! that are sound, and the doubtful ones that a person has accepted.

use serde::Serialize;

use super::TestResult;
use crate::series::Status;
use crate::standing::Standing;
use crate::verdict::Verdict;
use crate::warning::{self, Code, Warning};

/// A test that a result does not rest on.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its id.
    pub test: String,
    /// Such as "yielded", "no embedment" or "doubtful: zero-shift".
    pub reason: String,
    /// How to settle it, if it is doubtful or invalid.
    pub remedy: Option<&'static str>,
}

const SETTLE_DOUBT: &str = "To settle a doubtful test, correct it as its warnings say, or check and accept it in 'bogie review'.";
const SETTLE_INVALID: &str =
    "For an invalid test, add a sound recording, or set its status to 'no data'.";

impl TestResult {
    /// How far its results can be trusted; `None` for a test that was never meant to have any.
    pub fn standing(&self) -> Option<Standing> {
        if self.error.is_some() {
            return Some(Standing::Invalid);
        }
        let has_results = self.measured.is_some() || self.plan.published.is_some();
        has_results.then(|| warning::standing_of(&self.warnings))
    }

    /// Why it is not sound.
    pub(crate) fn reasons(&self) -> Vec<String> {
        let warnings = warning::reasons(&self.warnings)
            .into_iter()
            .map(ToString::to_string);
        self.error
            .iter()
            .map(ToString::to_string)
            .chain(warnings)
            .collect()
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.plan
            .sign_off
            .as_ref()
            .is_some_and(|sign_off| sign_off.accepted)
    }

    /// `None` if its evidence lets it through.
    pub(crate) fn held_back(&self) -> Option<LeftOut> {
        let standing = warning::standing_of(&self.warnings);
        let remedy = match standing {
            Standing::Sound => return None,
            Standing::Doubtful if self.is_accepted() => return None,
            Standing::Doubtful => SETTLE_DOUBT,
            Standing::Invalid => SETTLE_INVALID,
        };
        let mut codes = Vec::from_iter(
            warning::reasons(&self.warnings)
                .iter()
                .map(|reason| reason.code.to_string()),
        );
        codes.dedup();
        Some(LeftOut {
            test: self.plan.id.clone(),
            reason: format!("{standing}: {}", codes.join(", ")),
            remedy: Some(remedy),
        })
    }

    /// `None` if it counts in groups, pairs and trends, for which its status must be `ok`, and its post must have held.
    pub(crate) fn left_out(&self) -> Option<LeftOut> {
        match self.status() {
            Status::Ok if self.failure().is_some() => {
                Some(LeftOut::new(&self.plan.id, self.outcome_in_words()?))
            }
            Status::Ok => self.held_back(),
            status => Some(LeftOut::new(&self.plan.id, status.word())),
        }
    }

    pub(crate) fn is_usable(&self) -> bool {
        self.left_out().is_none()
    }

    /// Its results are to be believed, whether or not its post held.
    pub(crate) fn has_sound_results(&self) -> bool {
        self.status().is_of_a_completed_test()
            && self.standing().is_some()
            && self.held_back().is_none()
    }

    /// It shows what a post can do, or what it cannot.
    pub(crate) fn is_evidence(&self) -> bool {
        self.is_usable() || self.failure().is_some()
    }

    /// A test that is held back keeps the values of its checks, and none of their verdicts.
    pub(super) fn without_unsettled_verdicts(mut self) -> Self {
        let (Some(out), Some(measured)) = (self.held_back(), &mut self.measured) else {
            return self;
        };
        let warning = Warning::doubtful(
            Code::Unsettled,
            LeftOut::sentence([&out]).unwrap_or_default(),
        );
        if let Some(soil) = measured
            .soil
            .as_mut()
            .filter(|soil| soil.verdict != Verdict::NotAssessable)
        {
            soil.verdict = Verdict::Uncertain;
        }
        if let Some((risk, _)) = &mut measured.checked.risk {
            risk.withhold_verdicts(warning.clone());
        }
        if let Some((validation, _)) = &mut measured.checked.validation {
            validation.accepted = false;
            validation.warnings.push(warning);
        }
        self
    }
}

impl LeftOut {
    pub(crate) fn new(test: &str, reason: impl Into<String>) -> Self {
        Self {
            test: test.into(),
            reason: reason.into(),
            remedy: None,
        }
    }

    /// Names the tests by their reasons, and then says how to settle them. `None` if there is none.
    pub(crate) fn sentence<'a>(all: impl IntoIterator<Item = &'a Self>) -> Option<String> {
        let mut seen = std::collections::HashSet::new();
        let mut reasons: Vec<(&str, Vec<&str>)> = Vec::new();
        let mut remedies = Vec::new();
        for out in all
            .into_iter()
            .filter(|out| seen.insert((&out.test, &out.reason)))
        {
            match reasons.iter_mut().find(|(reason, _)| *reason == out.reason) {
                Some((_, tests)) => tests.push(&out.test),
                None => reasons.push((&out.reason, vec![&out.test])),
            }
            remedies.extend(out.remedy.filter(|remedy| !remedies.contains(remedy)));
        }
        let parts = Vec::from_iter(
            reasons
                .iter()
                .map(|(reason, tests)| format!("{} ({reason})", tests.join(", "))),
        );
        let opening = format!("Left out: {}.", parts.join("; "));
        (!parts.is_empty()).then(|| [vec![opening.as_str()], remedies].concat().join(" "))
    }
}
