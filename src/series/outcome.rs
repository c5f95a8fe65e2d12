//! How a test ended, from the words that labs use for it.

use serde::{Deserialize, Serialize};

use super::words::Words;

/// How a test ended. Of two that both happened, the later in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PostOutcome {
    /// The soil gave way, and the post turned in it.
    Soil,
    /// The bogie stopped against the post.
    Stopped,
    /// The post bent.
    Yielded,
    /// The post broke.
    Fractured,
}

/// How the words for each outcome begin.
#[rustfmt::skip]
const STEMS: [(PostOutcome, &[&str]); 4] = [
    (PostOutcome::Soil, &["soil", "rotat", "pull", "uproot", "held", "intact", "none"]),
    (PostOutcome::Stopped, &["stop", "arrest", "rebound"]),
    (PostOutcome::Yielded, &["yield", "bend", "bent", "buckl", "twist", "hinge", "plastic"]),
    (PostOutcome::Fractured, &["fractur", "broke", "break", "snap", "ruptur", "split", "shear", "crack", "tore", "tear", "fail"]),
];
const NEGATIONS: [&str; 5] = ["no", "not", "without", "never", "nor"];
const JOINTS: [&str; 5] = ["and", "but", "then", "with", "after"];

impl PostOutcome {
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Soil => "soil",
            Self::Stopped => "stopped",
            Self::Yielded => "yielded",
            Self::Fractured => "fractured",
        }
    }

    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Soil => "soil gave way",
            Self::Stopped => "bogie stopped",
            other => other.code(),
        }
    }

    /// The post gave way before the soil did, so its force is not the soil's.
    pub(crate) fn is_failure(self) -> bool {
        self >= Self::Yielded
    }

    /// `None` if the text names none.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let lower = text.to_lowercase().replace("n't", " not");
        let mut outcomes = Vec::new();
        for part in lower.split([',', ';', '/', '&', '+', '(', ')', '.']) {
            let words = Vec::from_iter(
                part.split(|letter: char| !letter.is_alphanumeric())
                    .filter(|word| !word.is_empty()),
            );
            outcomes.extend(
                words
                    .split(|word| JOINTS.contains(word))
                    .filter_map(Self::of_clause),
            );
        }
        outcomes.into_iter().max()
    }

    /// "Soil failure" and "yielding of the soil" are about the soil, and "no fracture" is none.
    fn of_clause(words: &[&str]) -> Option<Self> {
        let stated = words.split(|word| NEGATIONS.contains(word)).next()?;
        let of_word = |word: &&str| {
            let (outcome, _) = STEMS
                .iter()
                .find(|(_, stems)| stems.iter().any(|stem| word.starts_with(stem)))?;
            Some(*outcome)
        };
        // "Bending failure" is bending, so a bare "failure" counts last.
        let named = stated
            .iter()
            .filter(|word| !word.starts_with("fail"))
            .filter_map(of_word)
            .max();
        let is_of_soil = stated.first() == Some(&"soil")
            || (stated.last() == Some(&"soil") && stated.contains(&"of"));
        match named {
            _ if is_of_soil && !stated.contains(&"post") => Some(Self::Soil),
            None | Some(Self::Soil) if stated.contains(&"post") => {
                stated.iter().filter_map(of_word).max()
            }
            None if stated.len() < words.len()
                && words.iter().filter_map(of_word).any(Self::is_failure) =>
            {
                Some(Self::Soil)
            }
            _ => named,
        }
    }
}

/// Such as "Failure Type", "Mode of failure" or "Outcome".
pub fn is_outcome_column(name: &str) -> bool {
    let words = Words::of(name);
    let allowed = [
        "type",
        "mode",
        "mechanism",
        "post",
        "test",
        "observed",
        "primary",
        "description",
    ];
    words.are(&["failure"], &allowed) || words.are(&["outcome"], &allowed)
}

#[cfg(test)]
mod tests {
    use super::PostOutcome::{self, *};

    #[test]
    fn outcomes_are_read_by_their_words() {
        for (text, outcome) in [
            ("Rotation in soil", Some(Soil)),
            ("Soil failure", Some(Soil)),
            ("Soil yielding", Some(Soil)),
            ("Shear failure of the soil", Some(Soil)),
            ("Post rotation, no fracture", Some(Soil)),
            ("Didn't break", Some(Soil)),
            ("No failure", Some(Soil)),
            ("Bogie stopped", Some(Stopped)),
            ("Post yielding and twisting", Some(Yielded)),
            ("Bending failure", Some(Yielded)),
            ("Soil rotation with minor post yielding", Some(Yielded)),
            ("Post yielded in soil", Some(Yielded)),
            ("Rotation in soil / post fracture", Some(Fractured)),
            ("SNAPPED at ground line", Some(Fractured)),
            ("Post failure", Some(Fractured)),
            ("See photos", None),
        ] {
            assert_eq!(PostOutcome::parse(text), outcome, "{text}");
        }
    }
}
