//! What the names of a lab's folders and files say: which test, and which recorder.

use std::collections::HashMap;
use std::path::Path;

use crate::ingest;

/// Makes and roles of recorders.
const RECORDERS: [&str; 19] = [
    "left",
    "right",
    "main",
    "slice",
    "slicewear",
    "sliceware",
    "dts",
    "edr",
    "das",
    "tdas",
    "daq",
    "recorder",
    "logger",
    "unit",
    "primary",
    "secondary",
    "backup",
    "front",
    "rear",
];
/// Folders and files that are named for what they hold, and not for a test.
const CONTENTS: [&str; 15] = [
    "data",
    "raw",
    "csv",
    "export",
    "exports",
    "dump",
    "dumps",
    "accel",
    "accelerometer",
    "acceleration",
    "recordings",
    "recording",
    "unfiltered",
    "files",
    "tests",
];
/// Folders that hold several tests.
const SERIES: [&str; 10] = [
    "series", "phase", "round", "batch", "day", "week", "set", "project", "year", "campaign",
];
/// What a lab has made from a recording, or recorded beside it.
const DERIVED: [&str; 14] = [
    "cal",
    "shunt",
    "filtered",
    "cfc",
    "reduced",
    "reduction",
    "processed",
    "results",
    "summary",
    "analysis",
    "trap",
    "simulation",
    "nodout",
    "calibration",
];

/// The same test again is another test.
const REPEATS: [&str; 4] = ["rerun", "retest", "repeat", "redo"];

/// A name as its runs of letters and of digits: "T-01" and "t1" are both `t`, `1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tokens(Vec<String>);

impl Tokens {
    pub fn of(name: &str) -> Self {
        let letters: Vec<char> = name.to_lowercase().chars().collect();
        let class = |c: &char| (c.is_ascii_digit(), c.is_alphanumeric());
        let runs = letters
            .chunk_by(|a, b| class(a) == class(b))
            .filter(|run| run[0].is_alphanumeric());
        let plain = |run: &[char]| {
            let run = String::from_iter(run);
            run.parse::<u64>().map_or(run, |number| number.to_string())
        };
        Self(runs.map(plain).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn each(&self) -> impl Iterator<Item = &String> {
        self.0.iter()
    }

    fn has_any(&self, words: &[&str]) -> bool {
        self.0.iter().any(|token| words.contains(&token.as_str()))
    }

    /// Whether this name holds another, as "2024-05-01 T-1 wood" holds "T-1". "T-1a" and "T-1-2" do
    /// not, and a bare number is held only by a name such as "Test 7".
    pub fn holds(&self, other: &Self) -> bool {
        if other.0.iter().all(|token| is_number(token)) {
            let core = self.core();
            let after_word = match &core.0[..] {
                [word, rest @ ..] if core.is_of_test() && !is_number(word) => rest,
                all => all,
            };
            return !other.0.is_empty() && (self == other || after_word == other.0);
        }
        let goes_on =
            |next: &String| next.chars().count() == 1 || (is_number(next) && next.len() < 4);
        self.0
            .windows(other.len())
            .enumerate()
            .any(|(start, window)| {
                window == other.0 && !self.0.get(start + other.len()).is_some_and(goes_on)
            })
    }

    pub fn names_recorder(&self) -> bool {
        self.has_any(&RECORDERS)
    }

    pub fn is_repeat(&self) -> bool {
        self.has_any(&REPEATS)
    }

    pub fn is_date(&self) -> bool {
        self.is_impersonal() && self.0.iter().all(|token| is_number(token))
    }

    /// Such as "T-1", "Test 7" or "Run 3".
    pub fn is_of_test(&self) -> bool {
        self.core()
            .0
            .iter()
            .find(|token| !is_number(token))
            .is_some_and(|word| ["t", "test", "run"].contains(&word.as_str()))
    }

    /// Such as "SL00412": a test's own number is seldom so large.
    pub fn is_like_a_serial_number(&self) -> bool {
        !self.is_of_test()
            && self
                .core()
                .0
                .iter()
                .any(|token| is_number(token) && token.len() >= 3)
    }

    pub fn is_derived(&self) -> bool {
        self.has_any(&DERIVED)
    }

    /// Without a recorder's name and number, words for content, and a date or time at either end.
    pub fn core(&self) -> Self {
        let mut core: Vec<String> = Vec::new();
        let mut is_skipping = false;
        for token in &self.0 {
            let is_year = token.len() == 4
                && ["19", "20"]
                    .iter()
                    .any(|century| token.starts_with(century));
            let is_date = is_number(token)
                && (is_year || token.len() >= 6)
                && core.last().is_none_or(|last| is_number(last));
            let is_tail =
                is_skipping && (is_number(token) || token.chars().count() == 1 && !core.is_empty());
            is_skipping = is_date
                || is_tail
                || RECORDERS.contains(&token.as_str())
                || CONTENTS.contains(&token.as_str());
            if !is_skipping {
                core.push(token.clone());
            }
        }
        Self(core)
    }

    /// Whether it says only what recorded the data, what they are, or when.
    pub fn is_impersonal(&self) -> bool {
        self.core().0.is_empty()
    }

    /// Such as "T-1", "P3G-12" or "Test 7".
    pub fn is_like_an_id(&self) -> bool {
        self.core().0.iter().any(|token| is_number(token)) && !self.has_any(&SERIES)
    }
}

/// Ids, each filed under its rarest token, which any name that holds it must have.
pub struct IdIndex(HashMap<String, Vec<Tokens>>);

impl IdIndex {
    pub fn of(ids: Vec<Tokens>) -> Self {
        let mut uses: HashMap<String, usize> = HashMap::new();
        for token in ids.iter().flat_map(Tokens::each) {
            *uses.entry(token.clone()).or_default() += 1;
        }
        let mut index: HashMap<String, Vec<Tokens>> = HashMap::new();
        for id in ids {
            if let Some(rarest) = id.each().min_by_key(|token| uses[*token]).cloned() {
                index.entry(rarest).or_default().push(id);
            }
        }
        Self(index)
    }

    pub fn held_by<'a>(&'a self, name: &'a Tokens) -> impl Iterator<Item = &'a Tokens> {
        let candidates = name.each().filter_map(|token| self.0.get(token)).flatten();
        candidates.filter(|id| name.holds(id))
    }
}

fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit())
}

/// The folders on the way to a recording, and then its own name without its extension.
pub fn parts(relative: &Path) -> Vec<String> {
    let mut parts: Vec<String> = relative
        .iter()
        .map(|part| part.to_string_lossy().into_owned())
        .collect();
    if let (Some(last), Some(stem)) = (parts.last_mut(), ingest::stem(relative)) {
        *last = stem.into();
    }
    parts
}

/// Puts T-2 before T-10, and a primary recorder before a backup.
pub fn natural_order(name: &str) -> Vec<String> {
    let place = |token: &String| match token.as_str() {
        "primary" | "main" => String::new(),
        "backup" | "secondary" => char::MAX.into(),
        number if is_number(number) => format!("{number:0>20}"),
        word => word.into(),
    };
    Tokens::of(name)
        .0
        .iter()
        .map(place)
        .chain([name.to_string()])
        .collect()
}

/// What tells each of one test's recordings from the others: its path without what they all share.
pub fn recorder_names(paths: &[&Path]) -> Vec<String> {
    let all: Vec<Vec<String>> = paths.iter().map(|path| parts(path)).collect();
    let own_parts = |path_parts: &Vec<String>| {
        let distinct = path_parts
            .iter()
            .filter(|part| !all.iter().all(|other| other.contains(part)));
        let distinct: Vec<&str> = distinct.map(String::as_str).collect();
        // A folder's name is enough, if it is the recorder's.
        distinct.first().copied().unwrap_or("").to_string()
    };
    let mut names: Vec<String> = all.iter().map(own_parts).collect();
    // "T-1_SLICE-1" and "T-1_SLICE-2" share an opening word.
    while let Some((opening, _)) = names[0].split_once(['_', ' '])
        && let opening = names[0][..=opening.len()].to_string()
        && Tokens::of(&opening).is_like_an_id()
        && names
            .iter()
            .all(|name| name.len() > opening.len() && name.starts_with(&opening))
    {
        for name in &mut names {
            name.drain(..opening.len());
        }
    }
    let is_distinct =
        |index: usize| !names[index].is_empty() && !names[..index].contains(&names[index]);
    if (0..names.len()).all(is_distinct) {
        return names;
    }
    paths
        .iter()
        .map(|path| path.to_string_lossy().replace('\\', "/"))
        .collect()
}
