//! What a review changed in a test, beside what detection gave.

use serde::{Deserialize, Serialize};

use super::TestResult;
use crate::reduce::{Reduction, Sign};
use crate::series::MarkName;
use crate::series::signature::SignedChange;

/// The picks and the main results with no mark. The field names are JSON keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unmarked {
    pub channel: String,
    pub sign: Sign,
    pub contact_time_s: f64,
    pub end_time_s: f64,
    pub offset_m_s2: f64,
    pub offset_window_s: Option<[f64; 2]>,
    pub average_forces_n: Vec<Option<f64>>,
    pub energy_j: Option<f64>,
}

impl From<&Reduction> for Unmarked {
    fn from(result: &Reduction) -> Self {
        Self {
            channel: result.channel.clone(),
            sign: result.sign,
            contact_time_s: result.contact_time_s,
            end_time_s: result.end_time_s,
            offset_m_s2: result.offset_m_s2,
            offset_window_s: result.offset_window_s,
            average_forces_n: result
                .stations
                .iter()
                .map(|at| at.average_force_n)
                .collect(),
            energy_j: Some(result.energy_j).filter(|energy| energy.is_finite()),
        }
    }
}

/// The `review` of a test's JSON, for its reported recorder.
#[derive(Serialize)]
pub struct Reviewed<'a> {
    pub accepted: bool,
    pub stale: bool,
    /// Null for a sign-off of format 1.
    pub by: Option<&'a str>,
    pub at: Option<&'a str>,
    /// Why an acceptance has lapsed.
    pub changes: &'a [SignedChange],
    pub note: Option<&'a str>,
    /// Of the marked times.
    pub source: Option<&'a str>,
    pub set_by_hand: Vec<MarkName>,
    /// Marks that a cell of the matrix wins over.
    pub overruled: Vec<MarkName>,
    /// `None` if nothing is set by hand, or if the test cannot be reduced without its marks.
    pub automatic: Option<&'a Unmarked>,
}

impl TestResult {
    /// In a few words; `None` for a test with no recording to review.
    pub(crate) fn state_of_review(&self) -> Option<String> {
        match &self.plan.sign_off {
            Some(sign_off) => Some(sign_off.state()),
            None => self.measured.as_ref().map(|_| "not reviewed".into()),
        }
    }

    /// The name of the reported recorder, or else that of its file.
    pub(crate) fn recorder(&self) -> Option<&str> {
        let measured = self.measured.as_ref()?;
        Some(measured.recorders[measured.reported].label())
    }

    /// `None` for a test that nobody has reviewed.
    pub(crate) fn reviewed(&self) -> Option<Reviewed<'_>> {
        let sign_off = self.plan.sign_off.as_ref()?;
        let recorder = self.plan.recorders.get(
            self.measured
                .as_ref()
                .map_or(0, |measured| measured.reported),
        )?;
        let set_by_hand = recorder.marks.used_under(&recorder.setup);
        let mut overruled = recorder.marks.names();
        overruled.retain(|name| !set_by_hand.contains(name));
        Some(Reviewed {
            accepted: sign_off.accepted,
            stale: sign_off.is_stale,
            by: sign_off.by.as_deref(),
            at: sign_off.at.as_deref(),
            changes: &sign_off.changes,
            source: recorder.marks.source.as_deref(),
            note: sign_off.note.as_deref(),
            set_by_hand,
            overruled,
            automatic: self
                .measured
                .as_ref()
                .and_then(|measured| measured.unmarked.as_ref()),
        })
    }
}
