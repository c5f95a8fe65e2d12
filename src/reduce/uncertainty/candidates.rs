//! Picks that cannot be trusted: the other candidate for each, and what it would change.

use super::effect::Effect;
use crate::phrase::{Scale, phrase};
use crate::reduce::curves::Curves;
use crate::reduce::detect::{FREE_FALL, LEAST_SHIFT, Shift};
use crate::reduce::motion::test_motion::{Bogie, Motion};
use crate::reduce::picks::before_contact::BeforeContact;
use crate::reduce::picks::impact::{EndPick, Pick, PickedImpact, Picks};
use crate::reduce::record::signal::Signal;
use crate::reduce::result::{Candidate, EndReason, Origin, Picked};
use crate::reduce::setup::{ByEye, Setup};
use crate::standing::{MATERIAL, Standing};
use crate::text::number::fixed;
use crate::units::{Kind, in_g, in_ms};
use crate::warning::{Code, Warning};

/// A later impact with this many times the velocity change may be the post, and the first a bump.
const FAR_HARDER: f64 = 2.0;

/// Share of the impact speed. A bogie this slow can lean on the post for half a second more.
pub const CREEPING: f64 = 0.2;
/// Standard errors. Two levels this close are the same level.
const SAME_LEVEL: f64 = 3.5;
/// s. A soft nose can delay the signal by this much after a contact switch has closed.
const SOFT_NOSE: std::ops::Range<f64> = 0.001..0.020;

/// Why a pick has another candidate.
#[derive(Clone, Copy, Debug)]
pub enum Doubt {
    UnseenContact,
    OtherFirstPush,
    /// The record's time zero, just before the force starts, may be a contact switch.
    TimeZero,
    /// The force comes back after a gap.
    LatePush,
    /// The level after the test is this much above the level before it, as a deceleration.
    Shift(f64),
    /// The same, but the level fades and the bogie has all but stopped. It is likelier the post's.
    Creep(f64),
    OtherImpact,
}

impl Doubt {
    pub fn picked(self) -> Picked {
        match self {
            Self::UnseenContact | Self::OtherFirstPush | Self::TimeZero | Self::OtherImpact => {
                Picked::Contact
            }
            Self::LatePush => Picked::End,
            Self::Shift(_) | Self::Creep(_) => Picked::Offset,
        }
    }
}

pub struct Alternative {
    pub doubt: Doubt,
    pub picks: Picks,
    pub motion: Motion,
}

/// A candidate that cannot be reduced is no candidate.
pub fn alternatives(
    signal: &Signal,
    impact: &PickedImpact,
    chosen: &Motion,
    bogie: &Bogie,
    setup: &Setup,
) -> Vec<Alternative> {
    let tried = other_picks(signal, impact, chosen, setup.by_eye)
        .into_iter()
        .map(|(doubt, picks)| {
            let motion = Motion::of(signal, &picks, bogie, setup.method).ok()?;
            Some(Alternative {
                doubt,
                picks,
                motion,
            })
        });
    tried.flatten().collect()
}

fn other_picks(
    signal: &Signal,
    impact: &PickedImpact,
    chosen: &Motion,
    by_eye: ByEye,
) -> Vec<(Doubt, Picks)> {
    let picks = impact.picks;
    let detection = &impact.detection;
    let with_contact = |value: f64| Picks {
        contact: Pick {
            value,
            ..picks.contact
        },
        before: picks.before.for_contact_at(value),
        ..picks
    };
    let mut others = Vec::new();
    // Of the record's two candidates, the rival is the one that is farther from the pick.
    let is_farther = |one: f64, other: f64, pick: f64| (one - pick).abs() > (other - pick).abs();
    if picks.contact.origin == Origin::Detected || by_eye.contact {
        let detected = detection.rise.map_or(picks.contact.value, |rise| rise.time);
        let rival = |time: f64| {
            with_contact(if is_farther(detected, time, picks.contact.value) {
                detected
            } else {
                time
            })
        };
        if let Some(other) = detection.rise.and_then(|rise| rise.other) {
            others.push((Doubt::UnseenContact, rival(other)));
        }
        if let Some(time) = detection.other_first_push {
            others.push((Doubt::OtherFirstPush, rival(time)));
        }
    }
    let has_trigger = signal.grid().start < 0.0;
    if picks.contact.origin == Origin::Detected
        && has_trigger
        && SOFT_NOSE.contains(&picks.contact.value)
    {
        others.push((Doubt::TimeZero, with_contact(0.0)));
    }
    if let (Some(first), Some(second)) = (detection.ending.end, detection.ending.other)
        && (matches!(picks.end, EndPick::Lost(_)) || by_eye.end)
    {
        let end = if by_eye.end && is_farther(first.time, second.time, chosen.end_time()) {
            first
        } else {
            second
        };
        let end = EndPick::Lost(end);
        others.push((Doubt::LatePush, Picks { end, ..picks }));
    }
    // The shift is from the record's own level before contact, which a given offset need not be.
    let already_taken = detection.baseline.as_ref().map_or(0.0, |baseline| {
        picks.sign.factor() * (picks.offset.value - baseline.level)
    });
    // If nothing has ended the test, a force that lasts until the record ends may be the post's.
    let is_over = detection.ending.end.is_some() || chosen.end_reason != EndReason::RecordEnded;
    let shift = detection.ending.shift.filter(|_| is_over);
    if let Some(size) = unexplained(shift, &picks).map(|size| size - already_taken) {
        let offset = Pick {
            value: picks.offset.value + picks.sign.factor() * size,
            ..picks.offset
        };
        let shifted = Picks {
            offset,
            end: picks.end.lowered_by(size),
            before: BeforeContact::left_out_until(picks.contact.value),
            ..picks
        };
        let creeps = velocity_change(chosen) > (1.0 - CREEPING) * chosen.conditions.speed;
        if creeps && shift.is_some_and(|shift| shift.fades) {
            others.push((Doubt::Creep(size), shifted));
        } else {
            others.push((Doubt::Shift(size), shifted));
        }
    }
    let rivals = impact.rivals.iter();
    others.extend(rivals.map(|rival| (Doubt::OtherImpact, *rival)));
    others
}

/// A dropped weight that comes to rest reads 1 g more than in free fall, and that is no shift.
fn unexplained(shift: Option<Shift>, picks: &Picks) -> Option<f64> {
    let size = shift?.size;
    let from_rest = size - picks.gravity;
    if picks.offset.origin == Origin::None {
        None
    } else if from_rest.abs() < size.abs() {
        Some(from_rest)
    } else {
        Some(size)
    }
}

impl Alternative {
    pub fn candidate(&self, stations: &[f64]) -> Candidate {
        let curves = &self.motion.curves;
        Candidate {
            pick: self.doubt.picked(),
            contact_time_s: self.picks.contact.value,
            end_time_s: self.motion.end_time(),
            offset_m_s2: self.picks.offset.value,
            max_deflection_m: Curves::last(&curves.deflection_m),
            energy_j: self.motion.energy(),
            average_forces_n: stations
                .iter()
                .map(|station| curves.average_force(*station))
                .collect(),
        }
    }

    /// `None` if the result would hardly change.
    pub fn warning(&self, chosen: &Motion, stations: &[f64]) -> Option<Warning> {
        let change = Effect::between(&chosen.curves, &self.motion.curves, stations);
        let contact = fixed(chosen.conditions.contact, 4);
        let other_contact = fixed(self.picks.contact.value, 4);
        let (code, message) = match self.doubt {
            Doubt::UnseenContact if change.is_material() => (
                Code::UncertainContact,
                format!(
                    "The force starts so gently that the record does not show just when. Contact was put at {contact} s, but may as well be at {other_contact} s, which {change}. Give the contact time from video or a contact switch; if the record was exported filtered, export it unfiltered."
                ),
            ),
            Doubt::OtherFirstPush if change.is_material() => (
                Code::UncertainContact,
                format!(
                    "A smaller push comes shortly before the main one, from the post or from the track. Contact was put at {contact} s; starting at {other_contact} s {change}. Check the video, and give the contact time."
                ),
            ),
            Doubt::TimeZero if change.is_material() => (
                Code::TimeZero,
                format!(
                    "Contact was put at {contact} s, but time zero may be a contact switch. If so, a soft nose has delayed the signal, and starting at 0 s {change}. Give a contact time of 0 s if it is, and of {contact} s if it is not."
                ),
            ),
            Doubt::LatePush if change.is_material() => (
                Code::UncertainEnd,
                format!(
                    "The force stops and then comes back, from the post or from the frame dragging over it. The test was ended at {} s; ending it at {} s {change}. Check the video, and give the end or the duration.",
                    fixed(chosen.end_time(), 4),
                    fixed(self.motion.end_time(), 4)
                ),
            ),
            Doubt::Shift(size) if is_large(size, chosen) && self.is_beyond_offset_error(size) => {
                (Code::ZeroShift, self.shift_message(size, &change))
            }
            Doubt::OtherImpact => {
                let size = |motion: &Motion| {
                    Scale::of(Kind::Velocity).significant(velocity_change(motion), 2)
                };
                let message = phrase![
                    format!("The impact at {contact} s ("),
                    size(chosen),
                    format!(") was reduced, but the record also has one at {other_contact} s ("),
                    size(&self.motion),
                    format!(
                        "). Taking that one {change}. Check the marks on the whole record, and give the contact time to confirm or change the choice."
                    )
                ];
                let standing = if self.could_be_the_test(chosen) {
                    Standing::Doubtful
                } else {
                    Standing::Sound
                };
                return Some(Warning::new(Code::SeveralImpacts, message).making(standing));
            }
            _ => return None,
        };
        Some(if change.is_material() {
            Warning::doubtful(code, message)
        } else {
            Warning::new(code, message)
        })
    }

    /// A catch barrier comes later than the post, and is seldom so much harder.
    pub fn could_be_the_test(&self, chosen: &Motion) -> bool {
        self.picks.contact.value < chosen.conditions.contact
            || velocity_change(&self.motion) > FAR_HARDER * velocity_change(chosen)
    }

    /// Why the intervals are wide, where another candidate is possible but not likely.
    pub fn note(&self, chosen: &Motion, stations: &[f64]) -> Option<String> {
        let change = Effect::between(&chosen.curves, &self.motion.curves, stations);
        let Doubt::Creep(size) = self.doubt else {
            return None;
        };
        let remedy = match chosen.end_reason {
            EndReason::Given => "",
            _ => ", and the largest deflection may be short: give the duration from the video",
        };
        change.is_material().then(|| format!(
            "After the test the record shows {} more deceleration than before contact, and that fades. The bogie has all but stopped, so it most likely still leans on the post{remedy}. If the sensor's zero shifted instead, measuring the force from the later level {change}. The intervals allow for that.",
            in_g(size.abs())
        ))
    }

    /// A short baseline differs from the later level by its own error, which is no shift.
    fn is_beyond_offset_error(&self, shift: f64) -> bool {
        shift.abs() > SAME_LEVEL * self.picks.offset.error
    }

    fn shift_message(&self, size: f64, change: &Effect) -> String {
        let level = in_g(size.abs());
        let evidence = if size < 0.0 {
            format!(
                "After the test the record has the bogie speeding up at {level}, which a coasting bogie cannot do: the sensor's zero has shifted, or it is AC-coupled."
            )
        } else if FREE_FALL.contains(&size) {
            format!(
                "After the test the record keeps showing {level} more deceleration than before contact: the sensor's zero has shifted, or this is a drop test whose release is not in the record."
            )
        } else {
            format!(
                "After the test the record keeps showing {level} more deceleration than before contact: the sensor's zero has shifted, the tow pulled until contact, or the brakes came on at once."
            )
        };
        format!(
            "{evidence} Measuring the force from the later level, {}, {change}, and the intervals allow for that. Check the sensor, and prefer another recorder.",
            in_g(self.picks.offset.value)
        )
    }
}

fn velocity_change(motion: &Motion) -> f64 {
    motion.conditions.speed - Curves::last(&motion.curves.velocity_m_s)
}

fn is_large(shift: f64, chosen: &Motion) -> bool {
    let mean_deceleration = velocity_change(chosen) / Curves::last(&chosen.curves.time_s);
    shift.abs() > LEAST_SHIFT.max(MATERIAL * mean_deceleration)
}

/// Says that the test is a drop. `fall` is how long the record shows it falling, if it has the release.
pub fn drop_note(fall: Option<f64>) -> String {
    let evidence = fall.map_or("This is".into(), |fall| {
        format!(
            "The record is in free fall for {} before contact, so this is",
            in_ms(fall)
        )
    });
    format!(
        "{evidence} a drop test: force is measured from the free-fall level, and gravity is counted in the motion."
    )
}
