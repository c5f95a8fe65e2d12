//! Drop tests: a weight at rest reads 1 g more than it does while it falls.

use super::stretches::Stretch;
use super::thresholds::{FREE_FALL, HIGHEST_FOOT, RELEASE, STEADY};
use crate::reduce::Sign;

/// How long the record was in free fall before contact, if it was. `level` is the baseline's.
pub fn duration(stretches: &[Stretch], contact: f64, level: f64, sign: Sign) -> Option<f64> {
    let above = |stretch: &Stretch| sign.factor() * (stretch.level - level);
    let mut earlier = stretches
        .iter()
        .rev()
        .filter(|stretch| stretch.is_steady() && stretch.start < contact - STEADY)
        .peekable();
    let mut released = contact;
    while let Some(falling) = earlier.next_if(|stretch| above(stretch).abs() < HIGHEST_FOOT) {
        released = falling.start;
    }
    let was_held = earlier
        .take_while(|stretch| released - stretch.end < RELEASE)
        .any(|stretch| FREE_FALL.contains(&above(stretch)));
    if was_held && released < contact {
        Some(contact - released)
    } else {
        None
    }
}
