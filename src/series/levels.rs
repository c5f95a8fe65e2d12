//! A category's values, however they are spelled.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;

use serde::Serialize;
use unicode_normalization::UnicodeNormalization;

use crate::text::{listed, normalize, quoted};
use crate::warning::{Code, Warning};

/// With more values than this a column labels tests, and like ones are no surprise.
const MOST_COMPARED: usize = 50;
/// In shorter words one letter is the whole difference: "soil A" and "soil B".
const SHORTEST_MISTYPED: usize = 4;

/// A category's values, the baseline first. A label may have as many as there are tests.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Levels {
    spellings: Vec<String>,
    /// By each one's key.
    #[serde(skip)]
    places: HashMap<String, usize>,
}

impl Levels {
    /// Of this value, however it is spelled.
    pub fn place(&self, text: &str) -> Option<usize> {
        self.places.get(&key(text)).copied()
    }

    pub fn push(&mut self, spelling: String) {
        self.places
            .entry(key(&spelling))
            .or_insert(self.spellings.len());
        self.spellings.push(spelling);
    }
}

impl Deref for Levels {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.spellings
    }
}

impl FromIterator<String> for Levels {
    fn from_iter<I: IntoIterator<Item = String>>(spellings: I) -> Self {
        let mut levels = Self::default();
        for spelling in spellings {
            levels.push(spelling);
        }
        levels
    }
}

/// Equal for spellings of one value: `W6x8.5`, `W6 x 8.5` and `w6×8.5`, or `weak` and `Weak.`
pub fn key(text: &str) -> String {
    let spaced = normalize(&String::from_iter(
        text.trim_end_matches(['.', ',', ';']).nfkc(),
    ))
    .replace('×', "x")
    .replace(['–', '‑', '−'], "-");
    let mut key = String::new();
    for word in spaced.split(' ') {
        // "1 1/2" is not "11/2".
        if key.ends_with(|c: char| c.is_ascii_digit())
            && word.starts_with(|c: char| c.is_ascii_digit())
        {
            key.push(' ');
        }
        key += word;
    }
    key
}

/// The first spelling of each value, in order. Any that were joined, or look mistyped, are pointed out.
pub fn distinct<'a>(
    column: &str,
    texts: impl Iterator<Item = &'a str>,
    warnings: &mut Vec<Warning>,
) -> Levels {
    let mut levels: Vec<Vec<&str>> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    let mut seen = HashSet::new();
    for text in texts.filter(|text| seen.insert(normalize(text))) {
        let place = *places.entry(key(text)).or_insert(levels.len());
        if place == levels.len() {
            levels.push(Vec::new());
        }
        levels[place].push(text);
    }
    let column = quoted(column);
    for spellings in levels.iter().filter(|spellings| spellings.len() > 1) {
        let message = format!(
            "In column {column}, {} are taken as one value. If they differ, give them clearly different names.",
            listed(spellings)
        );
        warnings.push(Warning::new(Code::Matrix, message));
    }
    let levels: Levels = levels.iter().map(|spellings| spellings[0].into()).collect();
    if levels.len() <= MOST_COMPARED {
        for (index, later) in levels.iter().enumerate() {
            if let Some(earlier) = levels[..index]
                .iter()
                .find(|earlier| are_near(earlier, later))
            {
                let message = format!(
                    "In column {column}, {} and {} are taken as different values. If they are one, spell them alike.",
                    quoted(earlier),
                    quoted(later)
                );
                warnings.push(Warning::new(Code::Matrix, message));
            }
        }
    }
    levels
}

/// They differ only in punctuation, or by one slip in one word.
fn are_near(a: &str, b: &str) -> bool {
    let words = |text: &str| -> Vec<String> {
        text.to_lowercase()
            .split([' ', '-', '_', '/', ',', '*'])
            .filter(|word| !word.is_empty())
            .map(String::from)
            .collect()
    };
    let a = words(a);
    let b = words(b);
    if !a.is_empty() && a.concat() == b.concat() {
        return true;
    }
    let differing: Vec<(&String, &String)> = a.iter().zip(&b).filter(|(a, b)| a != b).collect();
    let is_word = |word: &str| {
        word.chars().count() >= SHORTEST_MISTYPED && word.chars().all(char::is_alphabetic)
    };
    match differing[..] {
        [(word, other)] => {
            a.len() == b.len()
                && is_word(word)
                && is_word(other)
                && strsim::osa_distance(word, other) == 1
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_letter_is_the_same_however_it_is_encoded() {
        assert_eq!(super::key("Limone\u{301} Ｗ6"), super::key("Limoné W6"));
    }
}
