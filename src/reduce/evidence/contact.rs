//! A contact that is known on one recorder's clock, from its switch or from the user, is carried
//! to the clocks of the others by lining up their signals.

use super::Witness;
use crate::error::Result;
use crate::reduce::FORCE_CLASS;
use crate::reduce::picks::impact::Pick;
use crate::reduce::picks::picked_record::PickedRecord;
use crate::reduce::result::Origin;
use crate::reduce::setup::Setup;
use crate::signal::cfc::Cfc;
use crate::signal::integrate::at_index;
use crate::signal::stats::correlation;
use crate::warning::Code;

/// s from contact. The stretch that is lined up holds the rise, and in most tests the fall.
const STRETCH: [f64; 2] = [-0.03, 0.2];
/// s. Detection is not further than this from the true contact.
const LONGEST_SHIFT: f64 = 0.04;
/// s between the points of the stretch, and between the shifts that are tried.
const POINT_STEP: f64 = 0.001;
const SHIFT_STEP: f64 = 0.000_1;
/// Signals that are less alike than this are not of one motion.
const LEAST_CORRELATION: f64 = 0.95;
/// s, one standard deviation. Two mountings delay the signal differently.
const LINE_UP_ERROR: f64 = 0.000_3;

pub fn pick_all<'a>(witnesses: &[Witness<'a>]) -> Vec<Result<PickedRecord<'a>>> {
    let has_switch = |witness: &Witness<'_>| {
        let name = witness.setup.contact_channel.as_ref();
        name.zip(witness.recording.as_ref().ok())
            .is_some_and(|(name, recording)| recording.channel(name).is_ok())
    };
    let is_switch_anywhere = witnesses.iter().any(has_switch);
    let pick = |witness: &Witness<'a>, carried: Option<Pick>| {
        let mut setup: Setup = witness.setup.clone();
        setup
            .contact_channel
            .take_if(|_| is_switch_anywhere && !has_switch(witness));
        if setup.end_s.is_none() {
            setup.duration_s = setup.duration_s.or(witnesses[0].setup.duration_s);
        }
        witness
            .surveyed
            .clone()?
            .pick(witness.recording.clone()?, &setup, carried)
    };
    let mut picked: Vec<_> = witnesses
        .iter()
        .map(|witness| pick(witness, None))
        .collect();
    let Some(source) = picked
        .iter()
        .position(|record| record.as_ref().is_ok_and(knows_contact))
    else {
        return picked;
    };
    for (place, witness) in witnesses.iter().enumerate() {
        if let (Ok(from), Ok(to)) = (&picked[source], &picked[place])
            && to.impact.picks.contact.origin == Origin::Detected
            && let Some(contact) = carried(from, to)
            && let Ok(record) = pick(witness, Some(contact))
        {
            picked[place] = Ok(record);
        }
    }
    picked
}

fn knows_contact(record: &PickedRecord<'_>) -> bool {
    let is_contradicted = record
        .warnings
        .iter()
        .any(|warning| matches!(warning.code, Code::LateContact | Code::NoImpact));
    record.impact.picks.contact.origin != Origin::Detected && !is_contradicted
}

fn carried(from: &PickedRecord<'_>, to: &PickedRecord<'_>) -> Option<Pick> {
    let known = from.impact.picks.contact;
    let pattern = filtered_near_contact(from)?(0.0);
    let shifted = filtered_near_contact(to)?;
    let most = (LONGEST_SHIFT / SHIFT_STEP) as i32;
    let (_, shift) = (-most..=most)
        .map(|steps| f64::from(steps) * SHIFT_STEP)
        .map(|shift| (correlation(&pattern, &shifted(shift)), shift))
        .filter(|(likeness, _)| *likeness >= LEAST_CORRELATION)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Pick {
        value: to.impact.picks.contact.value + shift,
        origin: if known.origin == Origin::Switch {
            Origin::Switch
        } else {
            Origin::OtherRecorder
        },
        error: known.error.hypot(LINE_UP_ERROR),
    })
}

/// Gives the deceleration over the stretch, for any shift from the record's own contact.
fn filtered_near_contact(record: &PickedRecord<'_>) -> Option<impl Fn(f64) -> Vec<f64>> {
    let signal = &record.surveyed.signal;
    let picks = record.impact.picks;
    let grid = signal.grid();
    let [from, to] = STRETCH.map(|time| picks.contact.value + time);
    let window = signal.between(from - 2.0 * LONGEST_SHIFT, to + 2.0 * LONGEST_SHIFT);
    let filter = Cfc::new(FORCE_CLASS, grid.rate).ok()?;
    let filtered = filter.filter(&signal.values()[window.clone()]).ok()?;
    Some(move |shift: f64| {
        let at = |point: usize| {
            let index = grid.index(from + shift + point as f64 * POINT_STEP) - window.start as f64;
            picks.sign.factor() * at_index(&filtered, index)
        };
        (0..((STRETCH[1] - STRETCH[0]) / POINT_STEP) as usize)
            .map(at)
            .collect()
    })
}
