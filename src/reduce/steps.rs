//! The steps of a reduction, in order.

use std::sync::Arc;

use super::bogie::{Bogie, TrapSource};
use super::candidates::{self, Alternative};
use super::detect::Survey;
use super::detect::thresholds::MATERIAL;
use super::picks::{self, EndPick, Located};
use super::pulse::Pulse;
use super::signal::Signal;
use super::trial::Trial;
use super::uncertainty::{Budget, COVERAGE};
use super::window::ChosenBaseline;
use super::{Choices, Curves, MOTION_CLASS, Origin, Reduction, Setup, Station, Views};
use super::{doubts, motion, quality, select};
use crate::error::{Error, Result};
use crate::ingest::{Channel, READ_AS_SECONDS, Recording};
use crate::signal::cfc::Cfc;
use crate::signal::stats::largest;
use crate::text::number::significant;
use crate::warning::Warning;

/// The filter carries a bridged gap this far, s.
const GAP_REACH: f64 = 0.005;

const POOLED_OFFSET: &str = "The stretch before contact is too short or too noisy to give the offset alone. The level after the test agrees with it, so the offset is a weighted mean of the two.";

/// A test as [`reduce`](crate::reduce()) gives it.
#[non_exhaustive]
pub struct Reduced {
    /// Its numbers, and any doubts about them.
    pub result: Reduction,
    /// Its force, deflection and energy against time.
    pub curves: Curves,
    signal: Arc<Signal>,
    pulse: Pulse,
}

impl Reduced {
    pub(crate) fn views(&self) -> Views {
        Views::new(&self.signal, &self.pulse, &self.result)
    }
}

/// A recording's channel in m/s², with the impacts in it. No pick has a part in this, so it serves
/// for any number of them.
pub struct Surveyed {
    /// Its place among the recording's channels.
    channel: usize,
    origin: Origin,
    pub signal: Arc<Signal>,
    survey: Survey,
}

impl Surveyed {
    pub fn of(recording: &Recording, setup: &Setup) -> Result<Self> {
        let chosen = select::choose(recording, setup)?;
        let blame = |error| chosen.channel.blame(error);
        let mut signal = Signal::prepare(chosen.channel, setup).map_err(blame)?;
        signal.leave_out_padding(setup.contact_s.or(chosen.channel.stated.contact));
        let survey = Survey::of(&signal).map_err(blame)?;
        chosen.confirm(survey.largest_velocity_change(), setup)?;
        let is_before = |channel: &&Channel| !std::ptr::eq(*channel, chosen.channel);
        Ok(Self {
            channel: recording.channels.iter().take_while(is_before).count(),
            origin: chosen.origin,
            signal: Arc::new(signal),
            survey,
        })
    }

    /// `recording` is the one that was surveyed.
    pub fn reduce(
        &self,
        recording: &Recording,
        trap: Option<&Recording>,
        setup: &Setup,
    ) -> Result<Reduced> {
        let channel = &recording.channels[self.channel];
        let (None, Some(window)) = (setup.offset_m_s2, setup.baseline_s) else {
            return reduce_surveyed(self, recording, trap, setup, None);
        };
        let blame = |error| channel.blame(error);
        let chosen = ChosenBaseline::of(&self.signal, window).map_err(blame)?;
        let setup = Setup {
            offset_m_s2: Some(chosen.level),
            ..setup.clone()
        };
        reduce_surveyed(self, recording, trap, &setup, Some(chosen))
    }
}

/// `trap_recording` is given when the speed trap is in a file of its own.
pub fn reduce(
    recording: &Recording,
    trap_recording: Option<&Recording>,
    setup: &Setup,
) -> Result<Reduced> {
    Surveyed::of(recording, setup)?.reduce(recording, trap_recording, setup)
}

fn reduce_surveyed(
    surveyed: &Surveyed,
    recording: &Recording,
    trap_recording: Option<&Recording>,
    setup: &Setup,
    chosen_baseline: Option<ChosenBaseline>,
) -> Result<Reduced> {
    // 1. The channel, in m/s².
    let Surveyed { signal, survey, .. } = surveyed;
    let channel = &recording.channels[surveyed.channel];
    let blame = |error| channel.blame(error);
    let mut warnings = inherited_warnings(recording, channel, signal)?;

    // 2. Contact, end and offset.
    let switch = match &setup.contact_channel {
        Some(name) if setup.contact_s.is_none() => Some(recording.channel(name)?),
        _ => None,
    };
    let mut located =
        picks::locate(channel, switch, signal, survey, setup, &mut warnings).map_err(blame)?;
    if let Some(chosen) = chosen_baseline {
        let error = &mut located.picks.offset.error;
        *error = error.max(located.reading.noise.of_mean(chosen.duration));
    }
    let picks = &located.picks;

    // 3. Mass and speed.
    let trap = match trap_recording {
        Some(recording) => TrapSource::OwnFile(recording),
        None => TrapSource::Shared {
            recording,
            contact: picks.contact.value,
        },
    };
    let bogie = Bogie::new(channel, trap, setup, &mut warnings)?;

    // 4. Integration, with these picks and with any other candidates.
    let trial = Trial::run(signal, picks, &bogie, setup.method).map_err(blame)?;
    if let Some(chosen) = chosen_baseline {
        chosen
            .check_outside(picks.contact.value, trial.end_time())
            .map_err(blame)?;
    }
    check_slows_down(&trial, setup).map_err(blame)?;
    warnings.extend(sample_faults(signal, channel, &located, &trial).map_err(blame)?);
    let alternatives = candidates::alternatives(signal, &located, &trial, &bogie, setup);

    // 5. The results, each with its uncertainty.
    let budget = Budget::new(&trial, &located, &alternatives, setup.tolerances);
    let total = budget.of_total_energy();
    let sustained = sustained(&trial, &budget, setup.sustained_m);
    let reading = &located.reading;
    let baseline = reading.baseline.as_ref();
    let mut result = Reduction {
        channel: channel.name.clone(),
        method: setup.method,
        sample_rate_hz: signal.grid().rate,
        mass_kg: bogie.mass,
        impact_speed_m_s: bogie.speed,
        contact_time_s: picks.contact.value,
        end_time_s: trial.end_time(),
        end_reason: trial.end_reason,
        peak_force_n: largest(&trial.curves.force_n),
        peak_force_cfc180_n: peak_force_at_cfc_180(&trial),
        max_deflection_m: Curves::last(&trial.curves.deflection_m),
        energy_j: trial.energy(),
        energy_uncertainty_j: total.half_width,
        energy_largest_uncertainty: total.largest,
        velocity_change_m_s: bogie.speed - Curves::last(&trial.curves.velocity_m_s),
        stations: stations(&trial, &budget, setup),
        sustained_force_n: sustained.map(|own| own.force),
        sustained_force_uncertainty_n: sustained.map(|own| own.half_width),
        sign: picks.sign,
        offset_m_s2: picks.offset.value,
        offset_window_s: match picks.offset.origin {
            Origin::Detected => baseline.map(|baseline| baseline.window),
            _ => chosen_baseline.map(|chosen| chosen.window),
        },
        noise_m_s2: baseline.map(|baseline| baseline.noise.of_samples()),
        trap_speed_m_s: bogie.trap_speed,
        file_format: recording.format.into(),
        channel_unit: signal.unit.clone(),
        channel_scale_m_s2: signal.factor,
        choices: Choices {
            channel: surveyed.origin,
            mass: bogie.mass_origin,
            speed: bogie.speed_origin,
            sign: setup.sign.map_or(Origin::Detected, |_| Origin::Given),
            offset: picks.offset.origin,
            contact: picks.contact.origin,
        },
        contact_uncertainty_s: Some(COVERAGE * budget.contact_error()),
        end_uncertainty_s: budget.end_error().map(|error| COVERAGE * error),
        offset_uncertainty_m_s2: Some(COVERAGE * budget.offset_error()),
        free_fall_s: reading.free_fall,
        candidates: Vec::new(),
        tolerances: setup.tolerances,
        simulated: recording.simulated,
        notes: inherited_notes(recording, channel, signal),
        warnings,
    };
    result.notes.extend(bogie.overruled(channel));
    result
        .notes
        .extend(reading.free_fall.map(candidates::free_fall_note));
    if picks.offset.origin == Origin::Detected && baseline.is_some_and(|own| own.unpooled.is_some())
    {
        result.notes.push(POOLED_OFFSET.into());
    }

    // 6. Doubts.
    let doubts = doubts::all(&result, signal, &located, &trial.pulse);
    result.warnings.extend(doubts);
    result
        .warnings
        .extend(doubts::early_station(&result, &trial.curves));
    name_candidates(&mut result, &trial, &alternatives, &setup.stations_m);
    let curves = budget.curves_with_intervals();
    Ok(Reduced {
        result,
        curves,
        signal: Arc::clone(signal),
        pulse: trial.pulse,
    })
}

fn inherited_notes(recording: &Recording, channel: &Channel, signal: &Signal) -> Vec<String> {
    let mut notes = [&recording.notes[..], &channel.notes].concat();
    if signal.trace.time_scale != 1.0 {
        notes.retain(|note| !note.ends_with(READ_AS_SECONDS));
    }
    notes.extend(signal.notes.iter().cloned());
    notes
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
    let filter = Cfc::new(MOTION_CLASS, signal.grid().rate).map_err(|e| channel.blame(e))?;
    warnings.extend(filter.low_rate_warning());
    warnings.extend(channel.already_filtered());
    Ok(warnings)
}

/// A post cannot give the bogie energy. Only a given sign or offset can make it seem to.
fn check_slows_down(trial: &Trial, setup: &Setup) -> Result<()> {
    let conditions = &trial.conditions;
    let from_gravity = conditions.gravity * Curves::last(&trial.curves.time_s);
    let gain = Curves::last(&trial.curves.velocity_m_s) - conditions.speed - from_gravity;
    let is_given = setup.sign.is_some() || setup.offset_m_s2.is_some();
    if !is_given || gain < MATERIAL * conditions.speed {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "with the given sign or offset, the bogie gains {} m/s during the test",
            significant(gain, 2)
        ),
        "Leave them out, or correct them; the offset has the file's own sign",
    ))
}

/// Gaps, clipping and stuck samples during the test.
fn sample_faults(
    signal: &Signal,
    channel: &Channel,
    located: &Located,
    trial: &Trial,
) -> Result<Vec<Warning>> {
    let contact = trial.conditions.contact;
    // A given end is the remedy for a gap, so the gap may follow it at once.
    let reach_after = match located.picks.end {
        EndPick::Given { .. } => 0.0,
        _ => GAP_REACH,
    };
    let reached = signal.between(contact - GAP_REACH, trial.end_time() + reach_after);
    let during = signal.between(contact, trial.end_time());
    let baseline = located.reading.baseline.as_ref();
    let noise = baseline.map_or(0.0, |baseline| baseline.noise.of_samples());
    let faults = [
        quality::gaps(signal, channel, &reached)?,
        quality::clipping(signal, &during, located.picks.offset.value),
        quality::flat_line(signal, &during, noise),
    ];
    Ok(faults.into_iter().flatten().collect())
}

fn peak_force_at_cfc_180(trial: &Trial) -> f64 {
    let pulse = &trial.pulse;
    let from = trial.conditions.contact - 1.0 / pulse.grid.rate;
    trial.conditions.mass * largest(&pulse.cfc180[pulse.between(from, trial.end_time())])
}

fn stations(trial: &Trial, budget: &Budget<'_>, setup: &Setup) -> Vec<Station> {
    let curves = &trial.curves;
    let by_other_method = motion::integrate(&trial.pulse, trial.conditions, setup.method.other());
    let station = |deflection: f64| {
        let Some(energy) = curves.at(&curves.energy_j, deflection) else {
            return Station {
                deflection_m: deflection,
                ..Station::default()
            };
        };
        let point = curves.deflection_m.partition_point(|at| *at < deflection);
        let interval = budget.of_energy_at(point);
        Station {
            deflection_m: deflection,
            average_force_n: Some(energy / deflection),
            energy_j: Some(energy),
            average_force_uncertainty_n: Some(interval.half_width / deflection),
            energy_uncertainty_j: Some(interval.half_width),
            largest_uncertainty: Some(interval.largest),
            other_method_average_force_n: by_other_method.curves.average_force(deflection),
        }
    };
    setup.stations_m.iter().copied().map(station).collect()
}

#[derive(Clone, Copy)]
struct Sustained {
    force: f64,
    half_width: f64,
}

fn sustained(trial: &Trial, budget: &Budget<'_>, [from, to]: [f64; 2]) -> Option<Sustained> {
    let curves = &trial.curves;
    let work = curves.at(&curves.energy_j, to)? - curves.at(&curves.energy_j, from)?;
    let point = |deflection: f64| curves.deflection_m.partition_point(|at| *at < deflection);
    Some(Sustained {
        force: work / (to - from),
        half_width: budget.of_work_between(point(from), point(to)).half_width / (to - from),
    })
}

/// A candidate is named, with a warning, only if it would change the result.
fn name_candidates(
    result: &mut Reduction,
    chosen: &Trial,
    alternatives: &[Alternative],
    stations: &[f64],
) {
    for alternative in alternatives {
        let warning = alternative.warning(chosen, stations);
        let note = alternative.note(chosen, stations);
        if warning.is_some() || note.is_some() {
            result.candidates.push(alternative.candidate(stations));
        }
        result.warnings.extend(warning);
        result.notes.extend(note);
    }
}
