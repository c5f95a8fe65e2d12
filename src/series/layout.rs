//! Which recordings of a tree make one test, and which tests one series, where no matrix says.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::naming::{Tokens, parts, recorder_names};
use super::tree::originals;

/// A bogie carries no more recorders than this, so a folder with more holds several tests.
pub const MOST_RECORDERS: usize = 4;

pub struct FoundTest {
    /// The folder of its series.
    pub series: PathBuf,
    pub id: String,
    /// The first is reported.
    pub recordings: Vec<PathBuf>,
}

impl FoundTest {
    /// Empty for a test with one recording.
    pub fn recorders(&self) -> Vec<String> {
        if self.recordings.len() == 1 {
            return vec![String::new()];
        }
        recorder_names(&Vec::from_iter(
            self.recordings.iter().map(PathBuf::as_path),
        ))
    }
}

/// How the tree's names are shared, which shows whether a name is a test's or a recorder's.
struct Census {
    /// How many recordings lie below each folder.
    below: HashMap<PathBuf, usize>,
    /// How many recordings have each name.
    named: HashMap<String, usize>,
}

/// `recordings` are in natural order. Exports and worksheets beside a test's own recordings are left out.
pub fn tests(recordings: &[PathBuf]) -> Vec<FoundTest> {
    let mut census = Census {
        below: HashMap::new(),
        named: HashMap::new(),
    };
    for path in recordings {
        for folder in path.ancestors().skip(1) {
            *census.below.entry(folder.into()).or_default() += 1;
        }
        *census
            .named
            .entry(parts(path).pop().unwrap_or_default())
            .or_default() += 1;
    }
    let mut tests: Vec<FoundTest> = Vec::new();
    let mut places: HashMap<(PathBuf, String), usize> = HashMap::new();
    for path in recordings {
        let names = parts(path);
        let depth = census.depth_of_test(path, &names);
        let mut above = depth;
        while above > 0 && Tokens::of(&names[above - 1]).is_impersonal() {
            above -= 1;
        }
        let series: PathBuf = path.iter().take(above).collect();
        let id = if depth + 1 == names.len() {
            without_recorder(&names[depth])
        } else {
            &names[depth]
        };
        let place = *places
            .entry((series.clone(), id.to_lowercase()))
            .or_insert(tests.len());
        if place == tests.len() {
            tests.push(FoundTest {
                series,
                id: id.into(),
                recordings: Vec::new(),
            });
        }
        tests[place].recordings.push(path.clone());
    }
    for test in &mut tests {
        let all: Vec<&Path> = test.recordings.iter().map(PathBuf::as_path).collect();
        test.recordings = originals(&all).into_iter().map(Into::into).collect();
    }
    tests
}

impl Census {
    /// Which part of a recording's path is its test's name.
    fn depth_of_test(&self, path: &Path, names: &[String]) -> usize {
        let tokens: Vec<Tokens> = names.iter().map(|name| Tokens::of(name)).collect();
        let last = tokens.len() - 1;
        let Some(mut depth) = tokens.iter().rposition(Tokens::is_like_an_id) else {
            return tokens
                .iter()
                .rposition(|name| !name.is_impersonal())
                .unwrap_or(last);
        };
        // Words such as "wood" and "steel" under "Site 3" are tests, if there are many of them.
        let size = |depth: usize| {
            self.below
                .get(&path.iter().take(depth + 1).collect::<PathBuf>())
                .copied()
                .unwrap_or(1)
        };
        if size(depth) > MOST_RECORDERS
            && let Some(deeper) = tokens
                .iter()
                .rposition(|name| !name.is_impersonal() && !name.is_derived())
            && deeper > depth
        {
            return deeper;
        }
        while let Some(outer) = tokens[..depth].iter().rposition(Tokens::is_like_an_id) {
            let is_of_test =
                |name: &Tokens| matches!(name.family().as_deref(), Some("t" | "test" | "run"));
            let repeats_id = tokens[depth].holds(&tokens[outer].core());
            // A serial number: the same in several tests, or under a folder that is plainly a test.
            let recurs = depth == last && self.named[&names[last]] > 1;
            let is_serial = !is_of_test(&tokens[depth])
                && (recurs || is_of_test(&tokens[outer]))
                && size(outer) <= MOST_RECORDERS;
            if !repeats_id && !is_serial {
                break;
            }
            depth = outer;
        }
        depth
    }
}

/// "T-1_SLICE-2" and "T-1 filtered" are of test "T-1".
fn without_recorder(stem: &str) -> &str {
    for (at, _) in stem.match_indices(['_', ' ', '-', '.']) {
        let (id, rest) = stem.split_at(at);
        let rest_words = Tokens::of(rest);
        let starts_with_word = rest
            .trim_start_matches(|c: char| !c.is_alphanumeric())
            .starts_with(char::is_alphabetic);
        if Tokens::of(id).is_like_an_id()
            && starts_with_word
            && (rest_words.is_impersonal() || rest_words.is_derived())
        {
            return id.trim_end_matches([' ', '-', '_']);
        }
    }
    stem
}
