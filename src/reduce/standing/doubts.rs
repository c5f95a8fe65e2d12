//! Checks on a finished reduction: is it believable, and did the record hold enough for it?

use super::reduced::Reduced;
use crate::phrase::{Phrase, Scale, phrase};
use crate::reduce::curves::Curves;
use crate::reduce::detect::{Baseline, FREE_FALL, LEAST_SHIFT};
use crate::reduce::motion::pulse::Pulse;
use crate::reduce::picks::impact::PickedImpact;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::{Cause, EndReason, Origin, Reduction, Station};
use crate::reduce::setup::Setup;
use crate::reduce::uncertainty::candidates::CREEPING;
use crate::signal::stats::{largest, mean};
use crate::standing::Standing::{self, Doubtful, Sound};
use crate::text::number::fixed;
use crate::units::Kind;
use crate::units::{GRAVITY, in_g, in_ms};
use crate::warning::{Code, Warning};

/// A perfect rebound changes the speed by twice itself; the rest allows for an error in the speed.
const MOST_VELOCITY_CHANGE: f64 = 2.1;
/// kg. From a child's headform to a loaded tractor-trailer. Less is a thousands mark read as a point.
const MASSES: std::ops::RangeInclusive<f64> = 2.0..=40_000.0;
/// m/s. From a drop of 5 mm to 100 mph.
const SPEEDS: std::ops::RangeInclusive<f64> = 0.3..=45.0;
/// m/s². A lower peak is no more than a side-on sensor picks up, or than towing gives.
const LEAST_PEAK: f64 = 0.4 * GRAVITY;
/// m/s². A weak post has a low peak too, but no rolling bogie is as quiet as this.
const WEAK_PEAK: f64 = 1.5 * GRAVITY;
const LEAST_ROLLING_NOISE: f64 = 0.04 * GRAVITY;
/// m/s². An offset that is wrong by less than this is within the slope of a track.
const OFFSET_AGREEMENT: f64 = 0.1 * GRAVITY;
/// s. CFC 60 takes over a fifth from the peak of a triangle that is shorter than this.
const SHORTEST_PULSE: f64 = 0.010;

pub fn judge(test: &mut Reduced, impact: &PickedImpact, setup: &Setup) {
    let Reduced {
        result,
        signal,
        motion,
        ..
    } = &*test;
    let baseline = impact.detection.baseline.as_ref();
    let mean_deceleration =
        result.velocity_change_m_s / (result.end_time_s - result.contact_time_s);
    let from_baseline = baseline.map_or(0.0, |baseline| result.offset_m_s2 - baseline.level);
    let mismatch = Standing::of_difference(from_baseline / mean_deceleration);
    let kinetic_energy = 0.5 * result.mass_kg * result.impact_speed_m_s.powi(2);
    let energy_left = kinetic_energy - result.energy_j;
    let cut_short = Standing::of_difference(energy_left / result.energy_j);
    let implausible = implausible(result, impact);
    let checks = [
        (Code::NoBaseline, Doubtful, no_baseline(result, signal)),
        (
            Code::UncertainContact,
            Doubtful,
            starts_in_impact(result, signal),
        ),
        (
            Code::RestlessBaseline,
            Doubtful,
            baseline.and_then(|baseline| restless(result, baseline)),
        ),
        (
            Code::OffsetMismatch,
            mismatch,
            baseline.and_then(|baseline| offset_mismatch(result, baseline)),
        ),
        (Code::MaybeDrop, Doubtful, maybe_drop(result, impact, setup)),
        (Code::RecordEnded, cut_short, record_ended(result)),
        (Code::ShortPulse, Sound, short_pulse(result, &motion.pulse)),
    ];
    let mut warnings = Vec::from_iter(
        implausible
            .as_ref()
            .map(|(message, _)| Warning::doubtful(Code::Implausible, message.clone())),
    );
    for (code, standing, message) in checks {
        warnings.extend(message.map(|message| Warning::new(code, message).making(standing)));
    }
    warnings.extend(early_station(result, &motion.curves));

    if let Some((_, Some(gain))) = implausible {
        test.reach(Cause::Calibration, &test.with_gain(gain));
    }
    if warnings
        .iter()
        .any(|warning| warning.code == Code::OffsetMismatch)
    {
        reach_other_offset(test, from_baseline);
    }
    // The post may go on to take all the energy that the bogie has left.
    if test.result.end_reason == EndReason::RecordEnded
        && energy_left > test.result.energy_uncertainty_j
    {
        test.result.energy_uncertainty_j = energy_left;
        test.result.energy_largest_uncertainty = Cause::End;
    }
    for warning in warnings {
        test.warn(warning);
    }
}

/// Widens the intervals to the result with an offset that is `lower` by so much from contact on.
fn reach_other_offset(test: &mut Reduced, lower: f64) {
    let shift = test.result.sign.factor() * lower;
    let pulse = &test.motion.pulse;
    let extra: Vec<f64> = (0..pulse.raw.len())
        .map(|place| {
            if pulse.grid.time(place as f64) < test.result.contact_time_s {
                0.0
            } else {
                shift
            }
        })
        .collect();
    if let Ok(other) = pulse.plus(&extra) {
        test.reach(Cause::Offset, &test.with_pulse(&other));
    }
}

/// With the factor by which the usual mistake of unit would have to be undone.
fn implausible(result: &Reduction, impact: &PickedImpact) -> Option<(Phrase, Option<f64>)> {
    let speed = result.impact_speed_m_s;
    let change = impact.event.velocity_change;
    let gravity_adds = impact.picks.gravity * (impact.event.end - impact.event.start);
    let peak = result.peak_force_n / result.mass_kg;
    let is_in_si = (result.channel_scale_m_s2 - 1.0).abs() < 1e-9;
    let is_too_quiet = impact.detection.noise.of_samples() < LEAST_ROLLING_NOISE;
    if change > MOST_VELOCITY_CHANGE * speed + gravity_adds {
        let speeds = Scale::of(Kind::Speed);
        let message = phrase![
            "A velocity change of ",
            speeds.significant(change, 2),
            " cannot come from a speed of ",
            speeds.quantity(speed),
            ". Check the speed, the channel's unit (m/s^2 read as g is 9.8 times too large) and the unit of time."
        ];
        Some((message, Some(1.0 / GRAVITY)))
    } else if is_in_si && peak < WEAK_PEAK && is_too_quiet {
        let message = format!(
            "The impact peaks at only {}, in a record with hardly any noise. Check the channel's unit: g read as m/s^2 is 9.8 times too small.",
            in_g(peak)
        );
        Some((message.into(), Some(GRAVITY)))
    } else if peak < LEAST_PEAK {
        let message = format!(
            "The impact peaks at only {}, no more than towing gives. Check that the channel is the longitudinal one, and its unit.",
            in_g(peak)
        );
        Some((message.into(), Some(GRAVITY)))
    } else if !MASSES.contains(&result.mass_kg) {
        let masses = Scale::of(Kind::Mass);
        let message = phrase![
            "A mass of ",
            masses.brief(result.mass_kg),
            " is outside the ",
            masses.range(*MASSES.start(), *MASSES.end()),
            " of impactors and test vehicles. Check its unit and its decimal mark."
        ];
        Some((message, None))
    } else if !SPEEDS.contains(&speed) {
        let speeds = Scale::of(Kind::Speed);
        let message = phrase![
            "A speed of ",
            speeds.brief(speed),
            " is outside the ",
            speeds.range(*SPEEDS.start(), *SPEEDS.end()),
            " of impact tests. Check its unit."
        ];
        Some((message, None))
    } else {
        None
    }
}

/// A weight that has come to rest reads 1 g more than it did while it fell.
fn maybe_drop(result: &Reduction, impact: &PickedImpact, setup: &Setup) -> Option<String> {
    let level = impact.detection.ending.last_level;
    let is_open = setup.drop.is_none() && impact.picks.gravity == 0.0;
    (is_open && result.end_reason == EndReason::Stopped && FREE_FALL.contains(&level)).then(|| format!(
        "Once the bogie has stopped the record reads {} more than before contact, as it does in a drop test. Gravity was left out. Say whether this is a drop (in a matrix, yes or no in the 'bogie.drop' column).",
        in_g(level)
    ))
}

fn no_baseline(result: &Reduction, signal: &Signal) -> Option<String> {
    if result.choices.offset != Origin::None {
        return None;
    }
    let before = (result.contact_time_s - signal.grid().start).max(0.0);
    Some(format!(
        "The record starts {} ms before contact and has no baseline there, so no offset was removed. Export more record before the impact, or give the offset.",
        fixed(1e3 * before, 1)
    ))
}

/// A recorder that was triggered by the impact itself has lost the start of it.
fn starts_in_impact(result: &Reduction, signal: &Signal) -> Option<String> {
    /// A force above this share of the peak is well into the impact.
    const UNDER_WAY: f64 = 0.25;
    let first = mean(&signal.values()[..2]) - result.offset_m_s2;
    let force = result.sign.factor() * result.mass_kg * first;
    let starts_at_contact = signal.grid().index(result.contact_time_s) < 2.0;
    if !starts_at_contact || result.peak_force_n <= 0.0 || force < UNDER_WAY * result.peak_force_n {
        return None;
    }
    Some(format!(
        "The record starts at {} % of the peak force, so the start of the impact is missing, and every deflection and the energy read low. Export the record from before the impact.",
        fixed(100.0 * force / result.peak_force_n, 0)
    ))
}

fn restless(result: &Reduction, baseline: &Baseline) -> Option<String> {
    /// Share of the mean deceleration. An offset with this standard error can move the energy by 4 %.
    const RESTLESS: f64 = 0.02;
    let duration = result.end_time_s - result.contact_time_s;
    let mean_deceleration = result.velocity_change_m_s / duration;
    // A bogie that has all but stopped still leans on the post, which looks like a wandering level.
    let creeps = result.velocity_change_m_s > (1.0 - CREEPING) * result.impact_speed_m_s;
    let least = if creeps {
        LEAST_SHIFT
    } else {
        OFFSET_AGREEMENT
    };
    let is_unsure = baseline.error > least.max(RESTLESS * mean_deceleration);
    if result.choices.offset != Origin::Detected || !is_unsure {
        return None;
    }
    Some(format!(
        "The record before contact is too restless or too short for its level to be sure: the offset is unsure by {}, beside a mean deceleration of {}. Look at the whole record, and give the offset.",
        in_g(baseline.error),
        in_g(mean_deceleration)
    ))
}

fn offset_mismatch(result: &Reduction, baseline: &Baseline) -> Option<String> {
    let difference = (result.offset_m_s2 - baseline.level).abs();
    let is_far = difference > OFFSET_AGREEMENT.max(4.0 * baseline.error);
    if result.choices.offset != Origin::Given || !is_far {
        return None;
    }
    Some(format!(
        "The given offset of {} was used, but the record before contact reads {}. Check its size and its sign, which is the file's, or leave it out.",
        in_g(result.offset_m_s2),
        in_g(baseline.level)
    ))
}

fn record_ended(result: &Reduction) -> Option<String> {
    if result.end_reason != EndReason::RecordEnded {
        return None;
    }
    Some(format!(
        "The record ends {} after contact, before the test is seen to be over. Peak force, deflection and energy hold only that far, and later stations are empty. Export a longer record.",
        in_ms(result.end_time_s - result.contact_time_s)
    ))
}

fn short_pulse(result: &Reduction, pulse: &Pulse) -> Option<String> {
    // A rebound is part of the pulse, though not of the test.
    let beyond = result
        .end_time_s
        .max(result.contact_time_s + 2.0 * SHORTEST_PULSE);
    let impact = &pulse.cfc180[pulse.between(result.contact_time_s, beyond)];
    let floor = 0.1 * largest(impact);
    let duration = impact.iter().rposition(|value| *value > floor)? as f64 / pulse.grid.rate;
    let kept = result.peak_force_n / result.peak_force_cfc180_n;
    if duration >= SHORTEST_PULSE || kept > 0.9 || result.end_reason == EndReason::RecordEnded {
        return None;
    }
    Some(format!(
        "At CFC 180 the whole pulse lasts {}, too short for CFC 60, whose peak is {} % of that at CFC 180. Quote the peak at a class that suits the pulse; 'bogie filter' gives any.",
        in_ms(duration),
        fixed(100.0 * kept, 0)
    ))
}

/// CFC 60 spreads a force over about this long to either side, s.
const FILTER_REACH: f64 = 0.004;
/// Of a station's energy, this share may be what the filter spread to before contact.
const MOST_SPREAD_SHARE: f64 = 0.25;

/// So near contact, the energy that the filter spread to before it is divided by almost nothing.
fn early_station(result: &Reduction, curves: &Curves) -> Option<Warning> {
    let is_early = |station: &&Station| {
        let is_near = curves
            .at(&curves.time_s, station.deflection_m)
            .is_some_and(|time| time < FILTER_REACH);
        is_near
            && station
                .energy_j
                .is_some_and(|energy| curves.energy_j[0] > MOST_SPREAD_SHARE * energy)
    };
    let station = result.stations.iter().rfind(is_early)?;
    let length = Scale::of(Kind::Length);
    let message = phrase![
        "The station at ",
        length.brief(station.deflection_m),
        " is reached within ",
        in_ms(FILTER_REACH),
        " of contact, where the filter decides the average force, and it reads too high. Use stations beyond ",
        length.significant(FILTER_REACH * result.impact_speed_m_s, 2),
        "."
    ];
    Some(Warning::new(Code::EarlyStation, message))
}
