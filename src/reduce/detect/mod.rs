//! Finds contact, the offset and the end, from one model of the record:
//!
//! `record = level + sign × force + noise`
//!
//! The level is constant but for steps, as when the tow lets go or the brakes come on. The force is
//! a train of pushes, of which the first starts as a power of the time. The noise is stationary and
//! coloured. Each file answers one question of that model with a posterior, whose middle is the pick,
//! whose spread is its error, and whose far end is its rival. `docs/methods.md` states it in full.

mod baseline;
mod contact;
mod ending;
mod impacts;
mod levels;
mod noise;
mod pushes;
mod rise_window;
mod spikes;
mod train;
mod whitening;

pub use baseline::{Baseline, SHORTEST_BASELINE};
pub use contact::{Contact, SENSOR_DELAY};
pub use ending::{End, Ending, Shift};
pub use impacts::{Event, LONGEST_SLACK, Survey};
pub use levels::{FREE_FALL, LEAST_SHIFT};
pub use noise::Noise;
pub use pushes::FILTER_SPREAD;
pub use spikes::impulse_of_spikes;

use pushes::Outline;
use spikes::Excerpt;

use crate::error::Result;
use crate::reduce::record::signal::Signal;
use crate::reduce::sign::Sign;
use crate::signal::grid::Grid;

/// What the user, a switch or the file has settled.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub contact: Option<f64>,
    pub offset: Option<f64>,
}

/// What the record shows of one impact.
pub struct Detection {
    /// Where the force starts to rise. `None` if it never does.
    pub rise: Option<Contact>,
    /// The start of another push that may be the post's first.
    pub other_first_push: Option<f64>,
    pub baseline: Option<Baseline>,
    /// Before contact, and during the test, when the bogie may rattle.
    pub noise: Noise,
    pub noise_in_test: Noise,
    pub ending: Ending,
    /// How long the record was in free fall before contact.
    pub free_fall: Option<f64>,
}

/// The pushes stand on the baseline, and the baseline ends at the first push. So both are found
/// from a rough level, and then again from the baseline that this gives.
pub fn detect(signal: &Signal, survey: &Survey, event: &Event, known: Known) -> Result<Detection> {
    let mut outline = Outline::new(signal, &survey.levels, event, known.contact)?;
    let start = known
        .contact
        .map_or(event.start, |contact| contact.min(event.start));
    let noise = baseline::noise_before(&outline.record, &survey.levels, start)
        .as_loud_as(outline.record.just_before(start));
    let noise_in_test = noise.as_loud_as(outline.record.just_after(event.end));
    let rough_level = baseline::rough_level(&outline.record, start).or(known.offset);
    outline.stand_on(
        rough_level.unwrap_or(survey.levels.at_rest()),
        &noise_in_test,
    );

    let baseline_before = |outline: &Outline, time: f64| {
        let time = known.contact.map_or(time, |contact| contact.min(time));
        Baseline::of(
            &outline.record,
            time,
            &noise,
            event.sign,
            outline.coasting_after(),
        )
    };
    let first_baseline = baseline_before(&outline, outline.surely_at_rest().unwrap_or(start));
    let level = first_baseline
        .map(|baseline| baseline.level)
        .or(known.offset);
    outline.stand_on(level.unwrap_or(survey.levels.at_rest()), &noise_in_test);
    let [rise, other_rise] = outline.first_pushes().map(|push| {
        let (from, peak) = push?;
        contact::find(&outline.force(), from, peak, &noise)
    });
    let contact = rise.map_or(start, |rise| rise.earliest);
    let guarded_from = known
        .contact
        .or(rise.map(|rise| rise.time))
        .unwrap_or(start);
    let baseline = baseline_before(&outline, contact).and_then(|baseline| {
        match guarded(&baseline, guarded_from) {
            Some(until) => baseline_before(&outline, until.min(contact)),
            None => Some(baseline),
        }
    });
    let level = baseline.as_ref().map(|baseline| baseline.level);
    if let Some(level) = level {
        outline.stand_on(level, &noise_in_test);
    }
    Ok(Detection {
        rise,
        other_first_push: other_rise.map(|rise| rise.time),
        free_fall: level.and_then(|level| survey.levels.free_fall(contact, level, event.sign)),
        ending: outline.ending(),
        baseline,
        noise,
        noise_in_test,
    })
}

/// A head may graze the post before contact, so a baseline with record to spare ends earlier.
fn guarded(baseline: &Baseline, contact: f64) -> Option<f64> {
    let has_spare =
        !baseline.follows_a_step && contact - baseline.window[0] >= 2.0 * levels::STEADY;
    has_spare.then_some(contact - levels::STEADY)
}

/// The level before a known contact, from that stretch alone. `None` if the record has too little there.
pub fn level_before(signal: &Signal, contact: f64) -> Option<f64> {
    let before = signal.between(contact - baseline::LONGEST_BASELINE, contact);
    let grid = Grid {
        start: signal.grid().time(before.start as f64),
        ..signal.grid()
    };
    let record = Excerpt::without_spikes(grid, &signal.values()[before]);
    let noise = Noise::measure(&[&record.values], grid.rate);
    let until = |time: f64| Baseline::of(&record, time, &noise, Sign::Positive, None);
    let baseline = until(contact - levels::BLOCK / 4.0)?;
    Some(
        guarded(&baseline, contact)
            .and_then(until)
            .unwrap_or(baseline)
            .level,
    )
}
