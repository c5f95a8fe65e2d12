//! The results of a picked record: its motion, the intervals of that, and the checks on it.

use std::sync::Arc;

use super::clipping::Clipping;
use super::reduced::Reduced;
use super::{doubts, dropouts};
use crate::error::{Error, Result};
use crate::ingest::{Channel, READ_AS_SECONDS, Recording};
use crate::reduce::curves::Curves;
use crate::reduce::instrument::Instrument;
use crate::reduce::motion::integration;
use crate::reduce::motion::test_motion::{Bogie, Motion};
use crate::reduce::picks::impact::{EndPick, PickedImpact};
use crate::reduce::picks::picked_record::PickedRecord;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::{Cause, Choices, Origin, Reduction, Station};
use crate::reduce::setup::{Setup, Tolerances};
use crate::reduce::uncertainty::budget::{Budget, COVERAGE};
use crate::reduce::uncertainty::candidates::{self, Alternative, Doubt};
use crate::signal::stats::largest;
use crate::standing::{MATERIAL, Standing};
use crate::text::number::significant;

/// A stated value within this share of the one used is the same value, rounded.
const ROUNDING: f64 = 1e-3;
/// The filter carries a bridged gap this far, s.
const GAP_REACH: f64 = 0.005;

impl PickedRecord<'_> {
    pub fn reduce(&self, bogie: &Bogie) -> Result<Reduced> {
        self.integrated(bogie)
            .map_err(|error| self.channel.blame(error))
    }

    fn integrated(&self, bogie: &Bogie) -> Result<Reduced> {
        let Self { setup, impact, .. } = self;
        let signal = &self.surveyed.signal;
        let motion = Motion::of(signal, &impact.picks, bogie, setup.method)?;
        if let Some(chosen) = self.chosen_baseline {
            chosen.check_outside(impact.picks.contact.value, motion.end_time())?;
        }
        check_slows_down(&motion, setup)?;
        let alternatives = candidates::alternatives(signal, impact, &motion, bogie, setup);
        let tolerances = Tolerances {
            speed: setup.tolerances.speed.max(bogie.speed_error),
            calibration: Instrument::tolerance_of(&self.instruments())
                .unwrap_or(setup.tolerances.calibration),
            ..setup.tolerances
        };
        let budget = Budget::new(&motion, impact, &alternatives, tolerances);
        let mut test = Reduced {
            result: self.results(bogie, &motion, &budget, tolerances),
            curves: budget.curves_with_intervals(),
            record_errors: budget.of_record_alone(),
            offset_error: impact.picks.offset.error,
            noise: impact.detection.noise_in_test.clone(),
            sustained_between: setup.sustained_m,
            signal: Arc::clone(signal),
            motion,
        };
        for warning in &self.warnings {
            test.warn(warning.clone());
        }
        doubts::judge(&mut test, impact, setup);
        name_candidates(&mut test, &alternatives, &setup.stations_m);
        self.judge_samples(&mut test)?;
        Ok(test)
    }

    fn results(
        &self,
        bogie: &Bogie,
        motion: &Motion,
        budget: &Budget<'_>,
        tolerances: Tolerances,
    ) -> Reduction {
        let Self {
            setup,
            channel,
            recording,
            ..
        } = self;
        let signal = &self.surveyed.signal;
        let PickedImpact {
            picks, detection, ..
        } = &self.impact;
        let baseline = detection.baseline.as_ref();
        let total = budget.of_total_energy();
        let sustained = sustained(motion, budget, setup.sustained_m);
        let mut notes = inherited_notes(recording, channel, signal);
        notes.extend(overruled(
            "mass",
            "kg",
            channel.stated.mass.value(),
            bogie.mass,
        ));
        notes.extend(overruled(
            "speed",
            "m/s",
            channel.stated.speed.value(),
            bogie.speed,
        ));
        if picks.gravity > 0.0 {
            notes.push(candidates::drop_note(detection.free_fall));
        }
        Reduction {
            standing: Standing::Sound,
            channel: channel.name.clone(),
            method: setup.method,
            sample_rate_hz: signal.grid().rate,
            mass_kg: bogie.mass,
            impact_speed_m_s: bogie.speed,
            contact_time_s: picks.contact.value,
            end_time_s: motion.end_time(),
            end_reason: motion.end_reason,
            post_let_go: motion.conditions.spread.is_some() && picks.gravity == 0.0,
            peak_force_n: largest(&motion.curves.force_n),
            peak_force_cfc180_n: peak_force_at_cfc_180(motion),
            max_deflection_m: Curves::last(&motion.curves.deflection_m),
            energy_j: motion.energy(),
            energy_uncertainty_j: total.half_width,
            energy_largest_uncertainty: total.largest,
            velocity_change_m_s: bogie.speed - Curves::last(&motion.curves.velocity_m_s),
            stations: stations(motion, budget, setup),
            sustained_force_n: sustained.map(|sustained| sustained.force),
            sustained_force_uncertainty_n: sustained.map(|sustained| sustained.half_width),
            sign: picks.sign,
            offset_m_s2: picks.offset.value,
            offset_window_s: match picks.offset.origin {
                Origin::Detected => baseline.map(|baseline| baseline.window),
                _ => self.chosen_baseline.map(|chosen| chosen.window),
            },
            noise_m_s2: baseline.map(|baseline| baseline.noise.of_samples()),
            trap_speed_m_s: bogie.trap_speed,
            track_speed_m_s: bogie.track_speed,
            file_format: recording.format.into(),
            channel_unit: signal.unit.clone(),
            channel_scale_m_s2: signal.factor,
            choices: Choices {
                channel: self.surveyed.origin,
                mass: bogie.mass_origin,
                speed: bogie.speed_origin,
                sign: setup.sign.map_or(Origin::Detected, |_| Origin::Given),
                offset: picks.offset.origin,
                contact: picks.contact.origin,
            },
            contact_uncertainty_s: Some(COVERAGE * budget.contact_error()),
            end_uncertainty_s: budget.end_error().map(|error| COVERAGE * error),
            offset_uncertainty_m_s2: Some(COVERAGE * budget.offset_error()),
            free_fall_s: detection.free_fall,
            candidates: Vec::new(),
            tolerances,
            instruments: self.instruments(),
            serials: [&self.channel.stated.serials[..], &self.setup.serials].concat(),
            simulated: recording.simulated,
            notes,
            warnings: Vec::new(),
        }
    }

    /// Gaps, clipping and stuck samples during the test.
    fn judge_samples(&self, test: &mut Reduced) -> Result<()> {
        let signal = &self.surveyed.signal;
        let PickedImpact {
            picks, detection, ..
        } = &self.impact;
        let [contact, end] = [picks.contact.value, test.motion.end_time()];
        // A given end is the remedy for a gap, so the gap may follow it at once.
        let reach_after = match picks.end {
            EndPick::Given { .. } => 0.0,
            _ => GAP_REACH,
        };
        let reached = signal.between(contact - GAP_REACH, end + reach_after);
        dropouts::judge_gaps(test, self.channel, &reached)?;

        let during = signal.between(contact, end);
        let baseline = detection.baseline.as_ref();
        let before = baseline.map_or(0..0, |baseline| {
            signal.between(baseline.window[0], baseline.window[1])
        });
        if let Some(clipping) = Clipping::find(
            signal,
            &during,
            picks.offset.value,
            &signal.values()[before],
        ) {
            clipping.judge(test)?;
        }
        let noise = baseline.map_or(0.0, |baseline| baseline.noise.of_samples());
        dropouts::judge_flat_lines(test, &during, noise)
    }
}

/// A note for a value that the file states otherwise.
fn overruled(what: &str, unit: &str, stated: Option<f64>, used: f64) -> Option<String> {
    let stated = stated.filter(|stated| (stated / used - 1.0).abs() > ROUNDING)?;
    Some(format!(
        "The file states a {what} of {} {unit}; {} {unit} was used instead.",
        significant(stated, 4),
        significant(used, 4)
    ))
}

fn inherited_notes(recording: &Recording, channel: &Channel, signal: &Signal) -> Vec<String> {
    let mut notes = [&recording.notes[..], &channel.notes].concat();
    if signal.trace.time_scale != 1.0 {
        notes.retain(|note| !note.ends_with(READ_AS_SECONDS));
    }
    notes.extend(signal.notes.iter().cloned());
    notes
}

/// A post cannot give the bogie energy. Only a given sign or offset can make it seem to.
fn check_slows_down(motion: &Motion, setup: &Setup) -> Result<()> {
    let conditions = &motion.conditions;
    let from_gravity = conditions.gravity * Curves::last(&motion.curves.time_s);
    let gain = Curves::last(&motion.curves.velocity_m_s) - conditions.speed - from_gravity;
    let is_given = setup.sign.is_some() || setup.offset_m_s2.is_some();
    if !is_given || gain < MATERIAL * conditions.speed {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "with the given sign or offset, the bogie gains {} % in speed during the test",
            significant(100.0 * gain / conditions.speed, 2)
        ),
        "Leave them out, or correct them; the offset has the file's own sign",
    ))
}

fn peak_force_at_cfc_180(motion: &Motion) -> f64 {
    let pulse = &motion.pulse;
    let from = motion.conditions.contact - 1.0 / pulse.grid.rate;
    motion.conditions.mass * largest(&pulse.cfc180[pulse.between(from, motion.end_time())])
}

fn stations(motion: &Motion, budget: &Budget<'_>, setup: &Setup) -> Vec<Station> {
    let curves = &motion.curves;
    let by_other_method =
        integration::integrate(&motion.pulse, motion.conditions, setup.method.other());
    let station = |deflection: f64| {
        let Some(energy) = curves.at(&curves.energy_j, deflection) else {
            return Station::unreached(deflection);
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

fn sustained(motion: &Motion, budget: &Budget<'_>, [from, to]: [f64; 2]) -> Option<Sustained> {
    let curves = &motion.curves;
    let work = curves.at(&curves.energy_j, to)? - curves.at(&curves.energy_j, from)?;
    let point = |deflection: f64| curves.deflection_m.partition_point(|at| *at < deflection);
    Some(Sustained {
        force: work / (to - from),
        half_width: budget.of_work_between(point(from), point(to)).half_width / (to - from),
    })
}

/// A candidate is named, with a warning, only if it would change the result.
fn name_candidates(test: &mut Reduced, alternatives: &[Alternative], stations: &[f64]) {
    for alternative in alternatives {
        let warning = alternative.warning(&test.motion, stations);
        let note = alternative.note(&test.motion, stations);
        test.result.notes.extend(note.clone());
        if warning.is_some() || note.is_some() {
            test.result.candidates.push(alternative.candidate(stations));
        }
        if matches!(alternative.doubt, Doubt::OtherImpact)
            && alternative.could_be_the_test(&test.motion)
        {
            test.reach(Cause::OtherImpact, &alternative.motion.curves);
        }
        if let Some(warning) = warning {
            test.warn(warning);
        }
    }
}
