//! How each test ended: as the matrix says, or else as its results show.

use super::TestResult;
use crate::reduce::EndReason;
use crate::series::{PostOutcome, SeriesPlan, Status};
use crate::units::INCH;

/// m. A post that turns in soil stays on the head for two feet and more. One that lets go sooner than this has broken.
const FEW_INCHES: f64 = 10.0 * INCH;
/// kg. A lighter impactor tests a model or a material, for which a few inches are a long way.
const LIGHTEST_BOGIE: f64 = 100.0;
/// Share of its kinetic energy. A bogie that has lost this much has stopped, as far as a table can show.
const STOPPED: f64 = 0.95;

impl TestResult {
    /// How it ended; `None` if neither the matrix nor its results show that.
    pub fn outcome(&self) -> Option<PostOutcome> {
        self.outcome
    }

    /// Only its results say so.
    pub(crate) fn seems_broken(&self) -> bool {
        self.outcome == Some(PostOutcome::Fractured) && self.plan.outcome.is_none()
    }

    pub(crate) fn outcome_in_words(&self) -> Option<&'static str> {
        self.outcome.map(|outcome| {
            if self.seems_broken() {
                "seems to have broken"
            } else {
                outcome.words()
            }
        })
    }

    /// That the post yielded or broke, which is evidence even without results.
    pub(crate) fn failure(&self) -> Option<PostOutcome> {
        let counts = !matches!(self.plan.status, Status::Excluded | Status::NotRun);
        self.outcome
            .filter(|outcome| counts && outcome.is_failure())
    }

    pub(super) fn with_outcome(self, series: &SeriesPlan) -> Self {
        Self {
            outcome: self
                .plan
                .outcome
                .or_else(|| self.outcome_by_results(series)),
            ..self
        }
    }

    fn outcome_by_results(&self, series: &SeriesPlan) -> Option<PostOutcome> {
        if self.held_back().is_some() {
            return None;
        }
        let kinetic_energy = self
            .mass_kg()
            .zip(self.impact_speed_m_s())
            .map(|(mass, speed)| 0.5 * mass * speed.powi(2));
        match self.reduction().map(|result| result.end_reason) {
            Some(EndReason::Stopped) => return Some(PostOutcome::Stopped),
            Some(EndReason::RecordEnded) => return None,
            None if self
                .energy_j()
                .zip(kinetic_energy)
                .is_some_and(|(lost, had)| lost >= STOPPED * had) =>
            {
                return Some(PostOutcome::Stopped);
            }
            _ => {}
        }
        let mut stations = self.stations().iter().rev();
        let reached = stations
            .find(|station| station.average_force_n.is_some())
            .map(|station| station.deflection_m);
        let farthest = self.max_deflection_m().or(reached)?;
        if farthest >= FEW_INCHES.min(*series.stations.last()?) {
            return Some(PostOutcome::Soil);
        }
        let is_abrupt = self
            .reduction()
            .map_or(self.max_deflection_m().is_some(), |result| {
                result.post_let_go
            });
        (is_abrupt && self.mass_kg().is_none_or(|mass| mass >= LIGHTEST_BOGIE))
            .then_some(PostOutcome::Fractured)
    }
}
