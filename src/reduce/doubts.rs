//! Checks on a finished reduction: is it believable, and did the record hold enough for it?

use super::baseline::Baseline;
use super::event::Event;
use super::pulse::Pulse;
use super::{EndReason, FORCE_CLASS, Origin, Reduction};
use crate::signal::stats::largest;
use crate::text::number::{fixed, significant};
use crate::units::{GRAVITY, in_g, in_ms};
use crate::warning::{Code, Warning};

/// A rebound adds to the velocity change, but no post gives back more than this.
const MOST_VELOCITY_CHANGE: f64 = 1.7;
/// From a small pendulum to a loaded tractor-trailer.
const MASSES: std::ops::RangeInclusive<f64> = 100.0..=40_000.0;
const SPEEDS: std::ops::RangeInclusive<f64> = 1.0..=45.0;
const SPEED_AGREEMENT: f64 = 0.03;
const RECORDER_AGREEMENT: f64 = 0.03;
/// A triangle that lasts this many periods of the class (15 ms at CFC 60) loses over a tenth of its peak.
const SHORTEST_PULSE: f64 = 0.9;
/// A time zero at most this long before the detected contact may be a contact switch, s.
const SOFT_NOSE: f64 = 0.020;

pub fn all(
    result: &Reduction,
    event: &Event,
    pulse: &Pulse,
    baseline: Option<&Baseline>,
) -> Vec<Warning> {
    let checks = [
        (Code::Implausible, implausible(result, event)),
        (Code::NoBaseline, no_baseline(result)),
        (
            Code::RestlessBaseline,
            baseline.and_then(|baseline| restless(result, baseline)),
        ),
        (
            Code::OffsetMismatch,
            baseline.and_then(|baseline| offset_mismatch(result, baseline)),
        ),
        (Code::RecordEnded, record_ended(result)),
        (Code::ShortPulse, short_pulse(result, pulse)),
        (Code::SpeedMismatch, speed_mismatch(result)),
        (Code::TimeZero, time_zero(result, pulse)),
    ];
    checks
        .into_iter()
        .filter_map(|(code, message)| Some(Warning::new(code, message?)))
        .collect()
}

fn implausible(result: &Reduction, event: &Event) -> Option<String> {
    let (change, speed) = (event.velocity_change.abs(), result.impact_speed_m_s);
    let (change_text, speed_text) = (significant(change, 2), significant(speed, 3));
    if change > MOST_VELOCITY_CHANGE * speed {
        Some(format!(
            "A velocity change of {change_text} m/s cannot come from a speed of {speed_text} m/s. Check the speed, the channel's unit (m/s^2 read as g is 9.8 times too large) and the unit of time."
        ))
    } else if event.peak < 1.5 * GRAVITY {
        Some(format!(
            "The impact peaks at only {}. Check the channel's unit: g read as m/s^2 is 9.8 times too small.",
            in_g(event.peak)
        ))
    } else if !MASSES.contains(&result.mass_kg) {
        Some(format!(
            "A mass of {} kg is outside the 100 to 40,000 kg of test vehicles. Check its unit.",
            significant(result.mass_kg, 4)
        ))
    } else {
        (!SPEEDS.contains(&speed))
            .then(|| format!("A speed of {speed_text} m/s is outside the 1 to 45 m/s of crash tests. Check its unit."))
    }
}

fn no_baseline(result: &Reduction) -> Option<String> {
    (result.choices.offset == Origin::None).then(|| {
        "The record has under 15 ms of baseline ending 20 ms before contact, so no offset was removed. Export more record before the impact, or give the offset.".into()
    })
}

fn restless(result: &Reduction, baseline: &Baseline) -> Option<String> {
    let mean_deceleration =
        result.velocity_change_m_s / (result.end_time_s - result.contact_time_s);
    let doubt = baseline.doubt();
    (result.choices.offset == Origin::Detected && doubt > (0.03 * mean_deceleration).max(0.1 * GRAVITY)).then(|| {
        format!(
            "The record before contact is not quiet: the offset is unsure by {}, or {} % of the mean deceleration. Look at the whole record, and give the offset.",
            in_g(doubt),
            significant(100.0 * doubt / mean_deceleration, 2)
        )
    })
}

fn offset_mismatch(result: &Reduction, baseline: &Baseline) -> Option<String> {
    let is_far =
        (result.offset_m_s2 - baseline.offset).abs() > (4.0 * baseline.doubt()).max(0.1 * GRAVITY);
    (result.choices.offset == Origin::Given && is_far).then(|| {
        format!(
            "The given offset of {} was used, but the record before contact reads {}. Check its size and its sign, which is the file's, or leave it out.",
            in_g(result.offset_m_s2),
            in_g(baseline.offset)
        )
    })
}

fn record_ended(result: &Reduction) -> Option<String> {
    (result.end_reason == EndReason::RecordEnded).then(|| {
        format!(
            "The record ends {} after contact, before the test is seen to be over. Peak force, deflection and energy hold only that far, and later stations are empty. Export a longer record.",
            in_ms(result.end_time_s - result.contact_time_s)
        )
    })
}

fn short_pulse(result: &Reduction, pulse: &Pulse) -> Option<String> {
    let impact = &pulse.cfc180[pulse.between(result.contact_time_s, result.end_time_s)];
    let floor = 0.05 * largest(impact);
    let duration = impact.iter().rposition(|value| *value > floor)? as f64 / pulse.grid.rate;
    (duration < SHORTEST_PULSE / FORCE_CLASS && result.end_reason != EndReason::RecordEnded).then(|| {
        format!(
            "The whole event lasts {}, too short for CFC 60, whose peak is {} % of that at CFC 180. Quote the CFC 180 peak; the energy is not affected.",
            in_ms(duration),
            fixed(100.0 * result.peak_force_n / result.peak_force_cfc180_n, 0)
        )
    })
}

fn speed_mismatch(result: &Reduction) -> Option<String> {
    let (trap, used) = (result.trap_speed_m_s?, result.impact_speed_m_s);
    ((trap / used - 1.0).abs() > SPEED_AGREEMENT).then(|| {
        format!(
            "The speed trap gives {} m/s, {:+.1} % from the given {} m/s, which was used. Check the trap spacing, or leave the speed out to use the trap's.",
            fixed(trap, 2),
            100.0 * (trap / used - 1.0),
            fixed(used, 2)
        )
    })
}

fn time_zero(result: &Reduction, pulse: &Pulse) -> Option<String> {
    let delay = result.contact_time_s;
    (result.choices.contact == Origin::Detected && pulse.grid.start < 0.0 && (0.001..SOFT_NOSE).contains(&delay)).then(|| {
        format!(
            "Time zero lies {} before the detected contact. If it is a contact switch, a soft nose has delayed the signal and deflections read {} mm short: give a contact time of 0 s.",
            in_ms(delay),
            fixed(1e3 * delay * result.impact_speed_m_s, 0)
        )
    })
}

/// Compares a second recorder with the first, by the velocity change and by the average forces.
pub fn recorders_disagree(first: &Reduction, second: &Reduction, name: &str) -> Option<Warning> {
    let common = first
        .stations
        .iter()
        .zip(&second.stations)
        .filter_map(|(a, b)| Some(b.average_force_n? / a.average_force_n?))
        .next_back();
    let ratios = [
        (
            "velocity change",
            Some(second.velocity_change_m_s / first.velocity_change_m_s),
        ),
        ("average force", common),
    ];
    let (what, ratio) = ratios.into_iter().find_map(|(what, ratio)| {
        Some((
            what,
            ratio.filter(|ratio| (ratio - 1.0).abs() > RECORDER_AGREEMENT)?,
        ))
    })?;
    let message = format!(
        "The {what} from recorder {name} is {} times that from the first, which is reported. Check both calibrations and mountings.",
        fixed(ratio, 3)
    );
    Some(Warning::new(Code::RecordersDisagree, message))
}
