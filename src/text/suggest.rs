//! "Did you mean" for mistyped names.

use super::{listed, normalize, quoted};
use crate::error::Remedy;

/// The candidate that `typed` is most likely a slip for, if any is close.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = normalize(typed);
    let allowed = (typed.chars().count() / 4).clamp(1, 3);
    candidates
        .into_iter()
        .map(|candidate| {
            (
                strsim::osa_distance(&typed, &normalize(candidate)),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// A remedy for an unknown name: the likely one, or else all of them.
pub fn choose_from<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str> + Clone,
) -> Remedy {
    match closest(typed, candidates.clone()) {
        Some(likely) => Remedy::DidYouMean(quoted(likely)),
        None => format!("The choices are {}", listed(candidates)).into(),
    }
}
