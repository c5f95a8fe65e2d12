//! A tow's release that the change points miss.
//!
//! A tow that lets go on a rough track, with a jolt, or just before contact, leaves no steady stretch
//! that stands out by itself. But the level after the test says which level to look for.

use super::baseline::{Baseline, is_same_level};
use super::stretches::Stretch;
use super::survey::{Event, Survey};
use super::thresholds::{
    BLOCK, COASTING_CHANGE, HARDEST_TOW, LEAST_POST, LONGEST_BASELINE, LOW_PULSE, NEAR_LEVEL,
    SAME_LEVEL, SHORT_BASELINE, SHORTEST_BASELINE, STEADY, WEAKEST_POST,
};
use crate::reduce::signal::Signal;
use crate::signal::stats::mean;

/// The time from which the record reads, until `latest`, what it reads `after` the test.
/// `None` if the `chosen` baseline does so too, or if there is no such time.
pub fn hidden(
    signal: &Signal,
    stretches: &[Stretch],
    chosen: &Baseline,
    after: &Stretch,
    latest: f64,
) -> Option<f64> {
    let is_long = |stretch: &&Stretch| stretch.duration() >= SHORT_BASELINE;
    let towed = stretches.iter().rfind(is_long)?;
    let pull = after.level - towed.level;
    let miss = (after.level - chosen.unpooled.unwrap_or(chosen.level)).abs();
    let noise = &chosen.noise;
    let error = noise
        .of_mean(chosen.window[1] - chosen.window[0])
        .hypot(noise.of_mean(after.duration()));
    // The ground alone changes the level by less than a tow does.
    let is_tow = (NEAR_LEVEL * COASTING_CHANGE..=HARDEST_TOW).contains(&pull.abs());
    if !is_long(&after) || !is_tow {
        return None;
    }

    // From the release on, the record lies nearer to the later level than to the tow's.
    let samples = signal.between(towed.start.max(latest - LONGEST_BASELINE), latest);
    let halfway = towed.level + 0.5 * pull;
    let mut sum = 0.0;
    let mut greatest = 0.0;
    let mut release = samples.end;
    for index in samples.clone().rev() {
        sum += (signal.values()[index] - halfway) * pull;
        if sum > greatest {
            greatest = sum;
            release = index;
        }
    }
    let released = signal.grid().time(release as f64);
    // A baseline that holds some of the tow counts that step as noise, which hides its miss.
    if miss < NEAR_LEVEL * error && released < chosen.window[0] + STEADY {
        return None;
    }
    let coasting = &signal.values()[release..samples.end];
    let duration = coasting.len() as f64 / signal.grid().rate;
    if duration < 2.0 * SHORTEST_BASELINE {
        return None;
    }
    let level = mean(coasting);
    let error = noise.of_mean(duration);
    // A pull that is lost in the noise of this stretch cannot have been seen to end.
    let has_let_go = (level - towed.level).abs().min(pull.abs()) > NEAR_LEVEL * error;
    if has_let_go && (level - after.level).abs() < (SAME_LEVEL * error).max(0.5 * miss) {
        Some(released)
    } else {
        None
    }
}

/// A tow that eases off leaves some of its pull in the `next` stretch. That is still coasting, if it
/// has come most of the way from the `towed` level to the one `after` the test.
pub fn has_eased_off(towed: &Stretch, next: &Stretch, after: &Stretch) -> bool {
    let pull = after.level - towed.level;
    pull.abs() < HARDEST_TOW && (0.5..=1.0).contains(&((next.level - towed.level) / pull))
}

/// A hitch knocks as it lets go. Measured from the `towed` level, that knock and the coasting after
/// it look like the start of the impact. This is that coasting: it reads what is read `after` the test.
pub fn after_knock<'a>(
    survey: &'a Survey,
    event: &Event,
    towed: &Stretch,
    after: &Stretch,
) -> Option<&'a Stretch> {
    let force = |stretch: &Stretch| event.sign.factor() * (stretch.level - after.level);
    if is_same_level(towed, after) || !(-HARDEST_TOW..0.0).contains(&force(towed)) {
        return None;
    }
    let within = between(survey, towed, event);
    let coasts = |stretch: &Stretch| stretch.is_steady() && is_same_level(stretch, after);
    let (knock, rest) = within.split_at(within.iter().position(coasts)?);
    let change =
        |stretches: &[Stretch]| -> f64 { stretches.iter().map(|s| force(s) * s.duration()).sum() };
    let knocks = knock.iter().any(|stretch| force(stretch) > LOW_PULSE);
    if knocks && change(knock) < LEAST_POST && change(rest) > LEAST_POST {
        rest.first()
    } else {
        None
    }
}

/// Measured from the `towed` level, a release and the coasting after it look like the first step of a
/// weak post, however short that coasting is and however the bogie rocks in it. This is when the record
/// last reads, on the whole, what it reads `after` the test, if a post's force then follows at once.
pub fn coasts_until(
    survey: &Survey,
    event: &Event,
    towed: &Stretch,
    after: &Stretch,
) -> Option<f64> {
    let force = |stretch: &Stretch| event.sign.factor() * (stretch.level - after.level);
    let is_tow = (NEAR_LEVEL * COASTING_CHANGE..HARDEST_TOW).contains(&-force(towed));
    if !is_tow || is_same_level(towed, after) || after.duration() < SHORT_BASELINE {
        return None;
    }
    let within = between(survey, towed, event);
    let mut excess = 0.0;
    let mut least = 0.0;
    let mut coasting = 0;
    for (index, stretch) in within.iter().enumerate() {
        excess += (force(stretch) - 0.5 * LOW_PULSE) * stretch.duration();
        if excess < least {
            least = excess;
            coasting = index + 1;
        }
    }
    let until = within[..coasting].last()?.end;
    let mut next = within[coasting..]
        .iter()
        .take_while(|stretch| stretch.start < until + 1.5 * BLOCK);
    if until - towed.end > 1.5 * BLOCK && next.any(|stretch| force(stretch) > WEAKEST_POST) {
        Some(until)
    } else {
        None
    }
}

/// The stretches that follow the `towed` one, until the impact is over.
fn between<'a>(survey: &'a Survey, towed: &Stretch, event: &Event) -> &'a [Stretch] {
    let from = survey.stretches.partition_point(|s| s.start < towed.end);
    let to = survey.stretches.partition_point(|s| s.start < event.end);
    survey.stretches.get(from..to).unwrap_or_default()
}
