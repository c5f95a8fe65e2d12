//! Laying a simulation over a test: one clock, one sign, and the stretch that they share.

use super::iso18571::LONGEST;
use super::pairing::ChannelPair;
use super::{FEWEST_SAMPLES, Side, ValidationRequest};
use crate::assess::sampled::{self, Sampled};
use crate::error::{Error, Remedy, Result};
use crate::reduce;
use crate::signal::stats::median;
use crate::text::number::{fixed, significant};
use crate::units::{Dimension, in_ms};
use crate::warning::{Code, Warning};

/// An impact that fills less of the overlap than this is outweighed by the quiet around it.
const LEAST_IMPACT_SHARE: f64 = 0.25;

/// How the simulation is laid over the test.
#[derive(Default)]
pub struct Overlay {
    pub contacts: Option<[f64; 2]>,
    pub shift: f64,
    pub inverted: bool,
}

pub fn by_contact(
    pair: &ChannelPair<'_>,
    sides: [Side<'_>; 2],
    request: &ValidationRequest,
) -> Result<Overlay> {
    let onset = |side: usize| {
        let found = if pair.dimension == Some(Dimension::ACCELERATION) {
            reduce::onset(&pair.signals[side], request.sensors[side].contact_s)
        } else {
            Ok(None)
        };
        let missing = || {
            Error::new(
                "it shows no impact as an acceleration, so its contact cannot be found",
                "Align by time instead",
            )
        };
        found
            .and_then(|onset| onset.ok_or_else(missing))
            .map_err(|error| pair.channels[side].blame(error).in_file(sides[side].file))
    };
    let test = onset(0)?;
    let simulation = onset(1)?;
    // Both are found alike, since a contact switch comes before the signal by the softness of the nose.
    let contacts = [test.contact, simulation.contact];
    Ok(Overlay {
        contacts: Some(contacts),
        shift: contacts[0] - contacts[1],
        inverted: test.velocity_change * simulation.velocity_change < 0.0,
    })
}

pub fn overlap(
    pairs: &[ChannelPair<'_>],
    shift: f64,
    [from, to]: [Option<f64>; 2],
) -> Result<[f64; 2]> {
    let span = |side: usize, shift: f64| {
        let signals = || pairs.iter().map(|pair| &pair.signals[side]);
        [
            signals()
                .map(|signal| signal.grid().start)
                .fold(f64::MIN, f64::max)
                + shift,
            signals()
                .map(reduce::Signal::last_time)
                .fold(f64::MAX, f64::min)
                + shift,
        ]
    };
    let test = span(0, 0.0);
    let simulation = span(1, shift);
    let window = [
        test[0].max(simulation[0]).max(from.unwrap_or(f64::MIN)),
        test[1].min(simulation[1]).min(to.unwrap_or(f64::MAX)),
    ];
    let slowest = pairs
        .iter()
        .flat_map(|pair| &pair.signals)
        .map(|signal| signal.grid().rate)
        .fold(f64::MAX, f64::min);
    if (window[1] - window[0]) * slowest < (FEWEST_SAMPLES - 1) as f64 {
        let [test, simulation] = [test, simulation]
            .map(|[from, to]| format!("{} to {} s", fixed(from, 4), fixed(to, 4)));
        let cause = format!(
            "the curves have no overlap of {FEWEST_SAMPLES} samples: the test runs from {test}, and the simulation from {simulation}"
        );
        return Err(Error::new(
            cause,
            "Align them by contact, or check the unit of time and the stretch asked for",
        ));
    }
    Ok(window)
}

/// Two curves that are both at rest agree, which says nothing about the simulation. Gives the impact's own stretch too.
pub fn quiet_overlap(
    pair: &ChannelPair<'_>,
    [from, to]: [f64; 2],
    request: &ValidationRequest,
) -> Option<(Warning, [f64; 2])> {
    if request.window != [None; 2] || pair.dimension != Some(Dimension::ACCELERATION) {
        return None;
    }
    let impact = reduce::onset(&pair.signals[0], None).ok()??;
    let share = (impact.end.min(to) - impact.contact.max(from)).max(0.0) / (to - from);
    if share >= LEAST_IMPACT_SHARE || impact.has_rivals {
        return None;
    }
    let remedy = Remedy::CompareImpactAlone {
        from: fixed(impact.contact, 3),
        to: fixed(impact.end, 3),
    };
    let message = format!(
        "The impact fills only {} % of the overlap, and the quiet rest flatters the scores. So the verdict also needs the impact alone to pass.",
        fixed(100.0 * share, 0)
    );
    let warning = Warning::remedied(Code::QuietOverlap, &message, &remedy, request.wording);
    Some((warning, [impact.contact, impact.end]))
}

/// An overlap that is too long for ISO/TS 18571 is rated on the test's impact. Where that cannot
/// be found, it is rated on as long a stretch as may be, around the test's largest swing.
pub fn rated_stretch(
    pair: &ChannelPair<'_>,
    [from, to]: [f64; 2],
    notes: &mut Vec<String>,
) -> [f64; 2] {
    if to - from <= LONGEST * (1.0 + 1e-9) {
        return [from, to];
    }
    let signal = &pair.signals[0];
    let mut impact = None;
    if pair.dimension == Some(Dimension::ACCELERATION) {
        impact = reduce::onset(signal, None).ok().flatten();
    }
    let (what, [start, end]) = match impact.filter(|onset| onset.contact < to && onset.end > from) {
        Some(onset) => ("the impact", [onset.contact.max(from), onset.end.min(to)]),
        None => {
            let inside = signal.between(from, to);
            let usual = median(&signal.values()[inside.clone()]);
            let swing = |index: &usize| (signal.values()[*index] - usual).abs();
            let largest = inside
                .max_by(|a, b| swing(a).total_cmp(&swing(b)))
                .unwrap_or(0);
            let start =
                (signal.grid().time(largest as f64) - LONGEST / 2.0).clamp(from, to - LONGEST);
            ("the second around the test's largest swing", [start, to])
        }
    };
    let end = end.min(start + LONGEST);
    notes.push(format!(
        "The overlap is longer than {LONGEST} s, and quiet stretches would flatter the ISO/TS 18571 rating. So that rating is of {what} alone, from {} to {} s.",
        fixed(start, 4),
        fixed(end, 4)
    ));
    [start, end]
}

pub fn describe(pair: &ChannelPair<'_>, overlay: &Overlay) -> Vec<String> {
    let rates = pair
        .signals
        .each_ref()
        .map(|signal| significant(signal.grid().rate, 5));
    let mut notes = Vec::new();
    if overlay.contacts.is_some() {
        notes.push(format!("The simulation was moved by {} so that the contacts coincide, and offsets before contact were removed.", in_ms(overlay.shift)));
    }
    if overlay.inverted {
        notes.push("The simulation's sign was inverted.".into());
    }
    if rates[0] != rates[1] {
        notes.push(format!(
            "The test at {} Hz and the simulation at {} Hz were interpolated onto the same times.",
            rates[0], rates[1]
        ));
    }
    if pair.dimension.is_none() {
        notes.push(
            "Neither file states a known unit, so the numbers were compared as they stand.".into(),
        );
    }
    notes
}

/// Both curves filtered whole, on the test's clock.
pub fn prepare(
    pair: &ChannelPair<'_>,
    sides: [Side<'_>; 2],
    overlay: &Overlay,
    window: [f64; 2],
    request: &ValidationRequest,
    warnings: &mut Vec<Warning>,
) -> Result<[Sampled; 2]> {
    let mut one = |side: usize, shift: f64, sign: f64| {
        let channel = pair.channels[side];
        let signal = &pair.signals[side];
        let class = request.settings.class;
        let blame = |error| channel.blame(error).in_file(sides[side].file);
        warnings.extend(
            sampled::doubts(
                channel,
                signal,
                window.map(|time| time - shift),
                class.is_some(),
            )
            .map_err(blame)?,
        );
        let offset = overlay
            .contacts
            .and_then(|contacts| reduce::offset_before(signal, contacts[side]))
            .unwrap_or(0.0);
        let mut sampled = Sampled::new(signal, offset, sign, class, warnings).map_err(blame)?;
        sampled.grid.start += shift;
        Ok(sampled)
    };
    Ok([
        one(0, 0.0, 1.0)?,
        one(1, overlay.shift, if overlay.inverted { -1.0 } else { 1.0 })?,
    ])
}
