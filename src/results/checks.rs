//! The extra work that a matrix row asks for: occupant risk, and a simulation to validate.

use serde::{Deserialize, Serialize};

use crate::assess::risk::{self, AXES, Histories, Risk};
use crate::assess::validate::{self, Alignment, Side, Validation};
use crate::error::{Result, Wording};
use crate::ingest::{self, source::Files};
use crate::reduce::{Reduction, Setup};
use crate::series::{Check, Plan, Series, workspace};
use crate::warning::{Code, Warning};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Checked {
    pub risk: Option<(Risk, Histories)>,
    pub validation: Option<(Validation, validate::Curves)>,
}

/// A check that cannot be made does not cost the test its results.
pub fn run(
    series: &Series,
    plan: &Plan,
    result: &Reduction,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Checked {
    fn kept<T>(
        what: &str,
        outcome: Option<Result<T>>,
        series: &Series,
        warnings: &mut Vec<Warning>,
    ) -> Option<T> {
        outcome?
            .map_err(|error| {
                warnings.push(Warning::new(
                    Code::NotDone,
                    format!("{what}: {}", error.relative_to(&series.folder)),
                ))
            })
            .ok()
    }
    let risk = plan
        .checks
        .contains(&Check::Risk)
        .then(|| occupant_risk(series, plan, result, files));
    let validation = plan
        .simulation
        .as_deref()
        .map(|file| validation(series, plan, result, file, files));
    Checked {
        risk: kept("Occupant risk was not assessed", risk, series, warnings),
        validation: kept(
            "The simulation was not validated",
            validation,
            series,
            warnings,
        ),
    }
}

/// A name that starts with a minus sign is inverted. By default x is the reduced channel, pointing forward.
fn occupant_risk(
    series: &Series,
    plan: &Plan,
    result: &Reduction,
    files: &Files,
) -> Result<(Risk, Histories)> {
    let recorder = &plan.recorders[0];
    let mut request = risk::Request {
        sensor: recorder.setup.clone(),
        contact: Some(result.contact_time_s),
        settings: series.settings.risk.clone(),
        ..Default::default()
    };
    (request.channels[0], request.inverted[0]) =
        (Some(result.channel.clone()), result.sign.factor() > 0.0);
    for (axis, name) in AXES
        .iter()
        .enumerate()
        .filter_map(|(axis, key)| Some((axis, plan.option(key)?.trim_start_matches('\''))))
    {
        (request.channels[axis], request.inverted[axis]) = (
            Some(name.trim_start_matches('-').into()),
            name.starts_with('-'),
        );
    }
    request.end = Some(result.end_time_s + AFTER_TEST);
    let (mut risk, histories) = risk::assess(&ingest::read_all(&recorder.file, files)?, &request)
        .map_err(|error| error.in_file(&recorder.file))?;
    risk.contact_from = result.choices.contact;
    Ok((risk, histories))
}

/// Occupant risk is followed this long after the test, s: time for the occupant to land, but not for the catch barrier.
const AFTER_TEST: f64 = 0.3;

fn validation(
    series: &Series,
    plan: &Plan,
    result: &Reduction,
    file: &std::path::Path,
    files: &Files,
) -> Result<(Validation, validate::Curves)> {
    if !file.exists() {
        return Err(workspace::missing_file(file));
    }
    let recorder = &plan.recorders[0];
    let (test, simulation) = (
        ingest::read_all(&recorder.file, files)?,
        ingest::read_all(file, files)?,
    );
    let shared = Setup {
        mass: Some(result.mass_kg),
        speed: Some(result.impact_speed_m_s),
        method: result.method,
        stations: series.stations.clone(),
        ..Setup::default()
    };
    let of_test = Setup {
        speed: shared.speed,
        mass: shared.mass,
        contact: Some(result.contact_time_s),
        trap_channel: None,
        ..recorder.setup.clone()
    };
    let mut settings = series.settings.validate;
    settings.alignment.get_or_insert(Alignment::Contact);
    let request = validate::Request {
        channels: [
            vec![result.channel.clone()],
            plan.option("simulation channel")
                .map(String::from)
                .into_iter()
                .collect(),
        ],
        sensors: [
            of_test,
            Setup {
                unit: plan.option("simulation unit").map(String::from),
                ..shared
            },
        ],
        invert_simulation: false,
        window: [Some(result.contact_time_s), Some(result.end_time_s)],
        settings,
        wording: Wording::default(),
    };
    validate::validate(
        [
            Side {
                file: &recorder.file,
                recording: &test,
            },
            Side {
                file,
                recording: &simulation,
            },
        ],
        &request,
    )
}
