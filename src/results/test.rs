//! What became of one test.

use super::{Measured, Measurement, SheetViews};
use crate::assess::soil::Qualification;
use crate::error::{Error, Result};
use crate::reduce::{Curves, Reduction, Station};
use crate::series::{
    Check, PostOutcome, Published, SeriesPlan, Status, TestPlan, calibration, same_station,
};
use crate::standing::Standing;
use crate::text::number::significant;
use crate::warning::{Code, Warning};

/// What became of one test of a series. Its results come from its recording, or else from the
/// matrix, and are `None` if neither gives them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestResult {
    pub(crate) plan: TestPlan,
    /// The name of its files.
    pub(crate) stem: String,
    pub(crate) measured: Option<Measured>,
    /// These two are there only when something is to be made from them.
    pub(crate) curves: Option<Curves>,
    pub(crate) views: Option<SheetViews>,
    pub(crate) error: Option<Error>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) simulated: bool,
    pub(super) outcome: Option<PostOutcome>,
}

impl TestResult {
    /// `measuring` is `None` for a test that had nothing to measure.
    pub(crate) fn new(
        series: &SeriesPlan,
        plan: &TestPlan,
        stem: String,
        measuring: Option<Result<Measurement>>,
    ) -> Self {
        let planned = Self {
            plan: plan.clone(),
            stem,
            measured: None,
            curves: None,
            views: None,
            error: plan.error.clone(),
            warnings: plan.warnings.clone(),
            simulated: series.settings.simulated,
            outcome: None,
        };
        let test = match measuring {
            None => planned.warned(lacks_recording(plan)),
            Some(Ok(measurement)) => planned
                .with(series, measurement)
                .without_unsettled_verdicts(),
            Some(Err(error)) if plan.status == Status::Ok => Self {
                error: Some(error),
                ..planned
            },
            // A test that is kept out of trends needs no recording, so a bad one does not fail it.
            Some(Err(error)) => {
                let message = format!("Its recording was not reduced: {}.", error.cause());
                planned.warned(Some(Warning::new(Code::NotDone, message)))
            }
        };
        test.with_outcome(series)
    }

    fn warned(mut self, warning: Option<Warning>) -> Self {
        self.warnings.extend(warning);
        self
    }

    fn with(mut self, series: &SeriesPlan, measurement: Measurement) -> Self {
        let mut measured = measurement.measured;
        check_stated_ids(series, &self.plan.id, &mut measured);
        let result = &measured.result;
        let mut warnings = [&self.warnings[..], &result.warnings].concat();
        if let Some(published) = &self.plan.published {
            warnings.push(overruled(published, result));
        }
        if let Some(sign_off) = &mut self.plan.sign_off {
            warnings.extend(sign_off.check(Some(result)));
        }
        if !series.settings.instruments.is_empty() {
            warnings.extend(calibration::warnings(result, self.plan.date.as_deref()));
        }
        Self {
            warnings,
            simulated: self.simulated || result.simulated,
            measured: Some(measured),
            curves: measurement.curves,
            views: measurement.views,
            ..self
        }
    }

    /// All the results of its recording, if it has one that could be reduced.
    pub fn reduction(&self) -> Option<&Reduction> {
        self.measured.as_ref().map(|measured| &measured.result)
    }

    /// The matrix's results, where no recording gives any.
    fn published(&self) -> Option<&Published> {
        if self.error.is_some() || self.measured.is_some() {
            return None;
        }
        self.plan.published.as_ref()
    }

    /// Its results at each station; empty for a test with no results.
    pub fn stations(&self) -> &[Station] {
        self.reduction()
            .map(|result| &result.stations[..])
            .or(self.published().map(|given| &given.stations[..]))
            .unwrap_or(&[])
    }

    pub(crate) fn station(&self, index: usize) -> Station {
        self.stations().get(index).cloned().unwrap_or_default()
    }

    /// The bogie's mass.
    pub fn mass_kg(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.mass_kg)
            .or(self.plan.mass)
    }

    /// The speed at contact.
    pub fn impact_speed_m_s(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.impact_speed_m_s)
            .or(self.plan.speed)
    }

    /// The largest force.
    pub fn peak_force_n(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.peak_force_n)
            .filter(|value| value.is_finite())
            .or_else(|| self.published()?.peak_force)
    }

    /// The deflection at the end.
    pub fn max_deflection_m(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.max_deflection_m)
            .filter(|value| value.is_finite())
            .or_else(|| self.published()?.max_deflection)
    }

    /// The work done on the post.
    pub fn energy_j(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.energy_j)
            .filter(|value| value.is_finite())
            .or_else(|| self.published()?.energy)
    }

    /// The mean force between two deflections, from its stations or else from its curve.
    pub(crate) fn force_between(&self, [from, to]: [f64; 2]) -> Option<f64> {
        Some((self.energy_at(to)? - self.energy_at(from)?) / (to - from))
    }

    pub(crate) fn energy_at(&self, deflection: f64) -> Option<f64> {
        let mut stations = self.stations().iter();
        let listed = stations.find(|station| same_station(station.deflection_m, deflection));
        listed.and_then(|station| station.energy_j).or_else(|| {
            let curves = self.curves.as_ref()?;
            curves.at(&curves.energy_j, deflection)
        })
    }

    pub(crate) fn sustained_force(&self, series: &SeriesPlan) -> Option<f64> {
        match self.reduction() {
            Some(result) => result.sustained_force_n,
            None => self.force_between(series.sustained()),
        }
    }

    pub(crate) fn soil(&self, series: &SeriesPlan) -> Option<Qualification> {
        if let Some(measured) = &self.measured {
            return measured.soil.clone();
        }
        if !self.plan.checks.contains(&Check::Soil) || self.error.is_some() {
            return None;
        }
        Some(series.settings.soil.on_stations(self.stations()))
    }

    /// What became of it.
    pub fn status(&self) -> Status {
        if self.error.is_some() {
            Status::Failed
        } else {
            self.plan.status
        }
    }

    /// It was meant to give results, and has none that can be used.
    pub(crate) fn is_lost(&self) -> bool {
        let is_invalid = self.standing() == Some(Standing::Invalid);
        self.error.is_some() || (is_invalid && self.plan.status == Status::Ok)
    }

    /// Whether all that its row asks for was done.
    pub(crate) fn is_complete(&self) -> bool {
        let is_done = self
            .warnings
            .iter()
            .all(|warning| warning.code != Code::NotDone);
        !self.is_lost() && (is_done || self.plan.status != Status::Ok)
    }
}

fn check_stated_ids(series: &SeriesPlan, id: &str, measured: &mut Measured) {
    for (place, recorded) in measured.recorders.iter_mut().enumerate() {
        let Some(warning) = series.other_test(id, &recorded.file, recorded.stated_test.as_deref())
        else {
            continue;
        };
        if let Ok(result) = &mut recorded.result {
            result.warn(warning.clone());
        }
        let standing = if place == measured.reported {
            Standing::Doubtful
        } else {
            Standing::Sound
        };
        measured.result.warn(warning.making(standing));
    }
}

fn lacks_recording(plan: &TestPlan) -> Option<Warning> {
    let needs_one = plan.simulation.is_some() || plan.checks.contains(&Check::Risk);
    if !needs_one || plan.status != Status::Ok || plan.error.is_some() {
        return None;
    }
    Some(Warning::new(
        Code::NotDone,
        "Occupant risk and validation need a recording, which this test lacks. Add it, or clear the request.",
    ))
}

/// A report's table holds the lab's own results, which are worth setting beside the new ones.
fn overruled(published: &Published, reduced: &Reduction) -> Warning {
    let mut pairs = vec![
        (published.peak_force, Some(reduced.peak_force_n)),
        (published.energy, Some(reduced.energy_j)),
        (published.max_deflection, Some(reduced.max_deflection_m)),
    ];
    for (given, measured) in published.stations.iter().zip(&reduced.stations) {
        pairs.push((given.average_force_n, measured.average_force_n));
    }
    let differences = pairs
        .into_iter()
        .filter_map(|(given, measured)| Some((given? / measured? - 1.0).abs()));
    let most = match differences
        .filter(|share| share.is_finite())
        .reduce(f64::max)
    {
        Some(share) => format!(" They differ by up to {} %.", significant(100.0 * share, 2)),
        None => String::new(),
    };
    Warning::new(
        Code::Matrix,
        format!(
            "The matrix gives results for this test, but those of its recording are reported.{most} Delete one or the other to be rid of this warning."
        ),
    )
}
