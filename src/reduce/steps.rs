//! The steps of a reduction, in order.

use super::baseline::Baseline;
use super::event::{self, Event};
use super::motion::{self, Conditions, Motion};
use super::pulse::Pulse;
use super::signal::Signal;
use super::uncertainty::Budget;
use super::{Choices, Curves, EndReason, MOTION_CLASS, Origin, Reduction, Setup, Station, Views};
use super::{contact, doubts, end, quality, select, trap};
use crate::error::{Error, Result};
use crate::ingest::{Channel, Recording};
use crate::signal::cfc::Cfc;
use crate::signal::stats::largest;
use crate::text::number::{fixed, significant};
use crate::warning::{Code, Warning};

/// The filter carries a bridged gap this far, s.
const GAP_REACH: f64 = 0.005;

/// No nose is so soft that the signal follows the contact switch later than this, s.
const LONGEST_DELAY: f64 = 0.050;

pub struct Reduced {
    pub result: Reduction,
    pub curves: Curves,
    signal: Signal,
    pulse: Pulse,
}

impl Reduced {
    pub fn views(&self) -> Views {
        Views::new(&self.signal, &self.pulse, &self.result)
    }
}

/// `trap_recording` is given when the speed trap is in a file of its own.
pub fn reduce(
    recording: &Recording,
    trap_recording: Option<&Recording>,
    setup: &Setup,
) -> Result<Reduced> {
    let (channel, channel_origin) = select::longitudinal(recording, setup)?;
    let blame = |error| channel.blame(error);
    let signal = Signal::prepare(channel, setup).map_err(blame)?;
    let mut warnings = inherited_warnings(recording, channel, &signal)?;
    let impact = Impact::locate(&signal, channel, setup, &mut warnings).map_err(blame)?;
    let (mass, mass_origin) =
        given_or_stated(setup.mass, channel.stated.mass).ok_or_else(|| {
            Error::usage(
                "the bogie's mass is not known",
                "Give it, as --mass 1876lb or in the matrix's 'mass' column",
            )
        })?;
    let trap_speed = trap_speed(
        recording,
        trap_recording,
        setup,
        impact.contact,
        &mut warnings,
    )?;
    let (speed, speed_origin) = given_or_stated(setup.speed, None)
        .or(trap_speed.map(|speed| (speed, Origin::Trap)))
        .or(given_or_stated(None, channel.stated.speed))
        .ok_or_else(|| {
            Error::usage("the impact speed is not known", "Give it, as --speed 25mph or in the matrix's 'speed' column, or give the trap channel and trap spacing")
        })?;

    let Impact {
        event,
        contact,
        offset,
        baseline,
        ..
    } = impact;
    let pulse = Pulse::cut(
        &signal,
        contact,
        event.end.max(setup.end.unwrap_or(contact)),
        event.sign(),
        offset,
    )
    .map_err(blame)?;
    let (latest_end, reason) = latest_end(&pulse, &impact, setup).map_err(blame)?;
    let conditions = Conditions {
        mass,
        speed,
        contact,
        latest_end,
    };
    let Motion {
        mut curves,
        stopped,
    } = motion::integrate(&pulse, conditions, setup.method);
    let end_time = contact + Curves::last(&curves.time);

    let reach = if setup.end.is_some() { 0.0 } else { GAP_REACH };
    warnings.extend(
        quality::gaps(
            &signal,
            channel,
            &signal.between(contact - GAP_REACH, end_time + reach),
        )
        .map_err(blame)?,
    );
    let during = signal.between(contact, end_time);
    warnings.extend(quality::clipping(&signal, &during, offset));
    warnings.extend(quality::flat_line(
        &signal,
        &during,
        baseline.map_or(0.0, |baseline| baseline.noise),
    ));

    let budget = Budget::new(
        &pulse,
        &curves,
        conditions,
        baseline.as_ref(),
        [impact.contact_origin, impact.offset_origin],
        setup.tolerances,
    );
    let points = 0..curves.time.len();
    curves.energy_uncertainty = points
        .clone()
        .map(|index| budget.of_energy(&curves, index, true).0)
        .collect();
    curves.force_uncertainty = points
        .clone()
        .map(|index| budget.of_force(&curves, index))
        .collect();
    let (energy_uncertainty_j, energy_largest_uncertainty) = budget.of_energy(
        &curves,
        points.end - 1,
        reason == EndReason::Given && !stopped,
    );
    let other = motion::integrate(&pulse, conditions, setup.method.other()).curves;

    let mut result = Reduction {
        channel: channel.name.clone(),
        method: setup.method,
        sample_rate_hz: signal.grid().rate,
        mass_kg: mass,
        impact_speed_m_s: speed,
        contact_time_s: contact,
        end_time_s: end_time,
        end_reason: if stopped { EndReason::Stopped } else { reason },
        peak_force_n: largest(&curves.force),
        peak_force_cfc180_n: mass
            * largest(&pulse.cfc180[pulse.between(contact - 1.0 / pulse.grid.rate, end_time)]),
        max_deflection_m: Curves::last(&curves.deflection),
        energy_j: Curves::last(&curves.energy),
        energy_uncertainty_j,
        energy_largest_uncertainty,
        velocity_change_m_s: speed - Curves::last(&curves.velocity),
        stations: setup
            .stations
            .iter()
            .map(|deflection| station(*deflection, &curves, &other, &budget))
            .collect(),
        sign: event.sign(),
        offset_m_s2: offset,
        offset_window_s: baseline
            .filter(|_| impact.offset_origin == Origin::Detected)
            .map(|baseline| baseline.window),
        noise_m_s2: baseline.map(|baseline| baseline.noise),
        trap_speed_m_s: trap_speed,
        file_format: recording.format.into(),
        channel_unit: signal.unit.clone(),
        channel_scale_m_s2: signal.factor,
        choices: Choices {
            channel: channel_origin,
            mass: mass_origin,
            speed: speed_origin,
            sign: if setup.sign.is_some() {
                Origin::Given
            } else {
                Origin::Detected
            },
            offset: impact.offset_origin,
            contact: impact.contact_origin,
        },
        tolerances: setup.tolerances,
        simulated: recording.simulated,
        notes: recording
            .notes
            .iter()
            .chain(&channel.notes)
            .cloned()
            .chain(overruled(channel, mass, speed))
            .collect(),
        warnings,
    };
    result
        .warnings
        .extend(doubts::all(&result, &event, &pulse, baseline.as_ref()));
    Ok(Reduced {
        result,
        curves,
        signal,
        pulse,
    })
}

/// Where the impact is, and what the signal reads without it.
#[derive(Clone, Copy)]
struct Impact {
    event: Event,
    contact: f64,
    contact_origin: Origin,
    baseline: Option<Baseline>,
    offset: f64,
    offset_origin: Origin,
}

impl Impact {
    fn locate(
        signal: &Signal,
        channel: &Channel,
        setup: &Setup,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let events = event::find(signal)?;
        let is_switch = |time: &f64| {
            signal.grid().index(*time) >= 0.0
                && events
                    .iter()
                    .any(|event| event.start < time + LONGEST_DELAY && event.end > *time)
        };
        let known = given_or_stated(setup.contact, channel.stated.contact.filter(is_switch));
        if known.is_none() && channel.stated.contact.is_some() {
            let message = "In this format time zero should be contact, but no impact follows it within 50 ms, so contact was detected. Check the marks on the whole record, or give the contact time.";
            warnings.push(Warning::new(Code::TimeZero, message));
        }
        let (first, last) = (signal.grid().start, signal.last_time());
        if let Some((time, _)) =
            known.filter(|(time, _)| signal.grid().index(*time) < 0.0 || *time >= last)
        {
            return Err(Error::new(
                format!(
                    "the contact time of {time} s is outside the record, which runs from {} to {} s",
                    fixed(first, 4),
                    fixed(last, 4)
                ),
                "Give the contact time on the recording's own clock",
            ));
        }
        let (event, warning) = event::choose(&events, setup.sign, known.map(|(time, _)| time))?;
        warnings.extend(warning);
        let detected = contact::detect(signal, &event);
        let (contact, contact_origin) = known.unwrap_or((detected, Origin::Detected));
        if contact > detected + 0.002 {
            let message = format!(
                "The force starts to rise at {} s, before the contact time of {} s, so the first part of the impact is misplaced. Check the contact time.",
                fixed(detected, 4),
                fixed(contact, 4)
            );
            warnings.push(Warning::new(Code::LateContact, message));
        }
        let baseline = Baseline::before(signal, contact.min(detected));
        let (offset, offset_origin) = given_or_stated(setup.offset, None)
            .or(baseline.map(|baseline| (baseline.offset, Origin::Detected)))
            .unwrap_or((0.0, Origin::None));
        Ok(Self {
            event,
            contact,
            contact_origin,
            baseline,
            offset,
            offset_origin,
        })
    }
}

fn given_or_stated(given: Option<f64>, stated: Option<f64>) -> Option<(f64, Origin)> {
    given
        .map(|value| (value, Origin::Given))
        .or(stated.map(|value| (value, Origin::File)))
}

fn overruled(channel: &Channel, mass: f64, speed: f64) -> impl Iterator<Item = String> {
    [
        ("mass", "kg", channel.stated.mass, mass),
        ("speed", "m/s", channel.stated.speed, speed),
    ]
    .into_iter()
    .filter_map(|(what, unit, stated, used)| {
        let stated = stated.filter(|stated| (stated / used - 1.0).abs() > 1e-3)?;
        Some(format!(
            "The file states a {what} of {} {unit}; {} {unit} was used instead.",
            significant(stated, 4),
            significant(used, 4)
        ))
    })
}

fn inherited_warnings(
    recording: &Recording,
    channel: &Channel,
    signal: &Signal,
) -> Result<Vec<Warning>> {
    let mut warnings = [
        &recording.warnings[..],
        &channel.warnings,
        &signal.trace.warnings,
    ]
    .concat();
    warnings.extend(
        Cfc::new(MOTION_CLASS, signal.grid().rate)
            .map_err(|error| channel.blame(error))?
            .low_rate_warning(),
    );
    warnings.extend(channel.already_filtered());
    Ok(warnings)
}

fn trap_speed(
    recording: &Recording,
    own_file: Option<&Recording>,
    setup: &Setup,
    contact: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Option<f64>> {
    let only_channel = own_file
        .filter(|file| file.channels.len() == 1)
        .map(|file| file.channels[0].name.as_str());
    let (name, spacing) = match (
        setup.trap_channel.as_deref().or(only_channel),
        setup.trap_spacing,
    ) {
        (Some(name), Some(spacing)) => (name, spacing),
        (None, _) if own_file.is_none() => return Ok(None),
        _ => {
            return Err(Error::usage(
                "the speed trap needs both its channel and its spacing",
                "Give the trap channel and the trap spacing",
            ));
        }
    };
    let channel = own_file.unwrap_or(recording).channel(name)?;
    let rate = setup
        .sample_rate
        .filter(|_| own_file.is_none() || channel.timing().is_none());
    let speed = channel
        .trace(rate)
        .and_then(|trace| trap::speed(&trace, spacing, own_file.is_none().then_some(contact)));
    match speed {
        Err(error) if setup.speed.is_some() => {
            warnings.push(Warning::new(
                Code::SpeedMismatch,
                format!(
                    "The given speed could not be checked: {}. Check the trap channel.",
                    error.cause()
                ),
            ));
            Ok(None)
        }
        speed => speed.map(Some).map_err(|error| channel.blame(error)),
    }
}

fn latest_end(pulse: &Pulse, impact: &Impact, setup: &Setup) -> Result<(f64, EndReason)> {
    let noise = impact
        .baseline
        .map_or(0.0, |baseline| baseline.filtered_noise());
    let (end, reason) = match setup.end {
        Some(end) if pulse.grid.index(end) <= (pulse.raw.len() - 1) as f64 => {
            (end, EndReason::Given)
        }
        Some(_) => (pulse.last_time(), EndReason::RecordEnded),
        None => end::contact_lost(pulse, &impact.event, impact.contact, noise)
            .map_or((pulse.last_time(), EndReason::RecordEnded), |time| {
                (time, EndReason::ContactLost)
            }),
    };
    if (end - impact.contact) * pulse.grid.rate < 2.0 {
        return Err(Error::new(
            format!(
                "the test ends at {} s, which is not after its contact at {} s",
                fixed(end, 4),
                fixed(impact.contact, 4)
            ),
            "Give both times on the recording's own clock, not as a time since contact",
        ));
    }
    Ok((end, reason))
}

fn station(deflection: f64, curves: &Curves, other_method: &Curves, budget: &Budget) -> Station {
    let Some(energy) = curves.at(&curves.energy, deflection) else {
        return Station {
            deflection_m: deflection,
            ..Station::default()
        };
    };
    let (uncertainty, cause) = budget.of_energy(
        curves,
        curves
            .deflection
            .partition_point(|reached| *reached < deflection),
        true,
    );
    Station {
        deflection_m: deflection,
        average_force_n: Some(energy / deflection),
        energy_j: Some(energy),
        average_force_uncertainty_n: Some(uncertainty / deflection),
        energy_uncertainty_j: Some(uncertainty),
        largest_uncertainty: Some(cause),
        other_method_average_force_n: other_method
            .at(&other_method.energy, deflection)
            .map(|energy| energy / deflection),
    }
}
