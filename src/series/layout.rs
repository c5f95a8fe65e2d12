//! Which recordings of a tree make one test, and which tests one series, where no matrix says.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::naming::{Tokens, parts, recorder_names};
use super::tree::originals;

/// A bogie carries no more recorders than this, so a folder with more holds several tests.
pub const MOST_RECORDERS: usize = 4;

pub struct FoundTest {
    /// The folder of its series.
    pub series: PathBuf,
    /// With the folder of its day too: another day may use the same id.
    pub place: PathBuf,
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
#[derive(Default)]
struct Census {
    /// How many recordings lie below each folder.
    below: HashMap<PathBuf, usize>,
    /// The folders that hold a file named for its recorder.
    with_recorder: HashSet<PathBuf>,
    /// How many recordings have each name, leaving out dates and recorders.
    named: HashMap<Tokens, usize>,
}

/// `recordings` are in natural order. Exports and worksheets beside a test's own are left out.
pub fn tests(recordings: &[PathBuf]) -> Vec<FoundTest> {
    let census = Census::of(recordings);
    let mut tests: Vec<FoundTest> = Vec::new();
    let mut places: HashMap<(PathBuf, String), usize> = HashMap::new();
    for path in recordings {
        let names = parts(path);
        let tokens: Vec<Tokens> = names.iter().map(|name| Tokens::of(name)).collect();
        let depth = census.depth_of_test(path, &tokens);
        let above = tokens[..depth]
            .iter()
            .rposition(|name| !name.is_impersonal())
            .map_or(0, |last| last + 1);
        let series: PathBuf = path.iter().take(above).collect();
        let mut place = series.clone();
        place.extend(
            (above..depth)
                .filter(|at| tokens[*at].is_date())
                .map(|at| &names[at]),
        );
        let mut id = if depth + 1 == names.len() {
            without_recorder(&names[depth])
        } else {
            &names[depth]
        }
        .to_string();
        if let Some(at) = (depth + 1..names.len()).find(|at| tokens[*at].is_repeat()) {
            let bare = without_recorder(&names[at]);
            id = if tokens[at].holds(&tokens[depth].core()) {
                bare.into()
            } else {
                format!("{id} {bare}")
            };
        }
        let index = *places
            .entry((place.clone(), id.to_lowercase()))
            .or_insert(tests.len());
        if index == tests.len() {
            tests.push(FoundTest {
                series,
                place,
                id,
                recordings: Vec::new(),
            });
        }
        tests[index].recordings.push(path.clone());
    }
    for test in &mut tests {
        let all: Vec<&Path> = test.recordings.iter().map(PathBuf::as_path).collect();
        test.recordings = originals(&all).into_iter().map(Into::into).collect();
    }
    tests
}

/// A sentence for each folder that is named like one test, but is taken to hold several.
pub fn crowded(recordings: &[PathBuf]) -> Vec<String> {
    let census = Census::of(recordings);
    let is_crowded = |(folder, size): &(&PathBuf, &usize)| {
        **size > MOST_RECORDERS
            && parts(folder)
                .last()
                .is_some_and(|name| Tokens::of(name).is_of_test())
    };
    let sentence = |(folder, _): (&PathBuf, _)| {
        format!(
            "{} holds more than {MOST_RECORDERS} recordings, so they are not taken as the recorders of one test. If they are, give them rows with one id.",
            folder.display()
        )
    };
    let mut sentences: Vec<String> = census
        .below
        .iter()
        .filter(is_crowded)
        .map(sentence)
        .collect();
    sentences.sort();
    sentences
}

impl Census {
    fn of(recordings: &[PathBuf]) -> Self {
        let mut census = Self::default();
        for path in recordings {
            let name = Tokens::of(&parts(path).pop().unwrap_or_default());
            for folder in path.ancestors().skip(1) {
                *census.below.entry(folder.into()).or_default() += 1;
                if name.names_recorder() {
                    census.with_recorder.insert(folder.into());
                }
            }
            *census.named.entry(name.core()).or_default() += 1;
        }
        census
    }

    /// Which part of a recording's path is its test's name.
    fn depth_of_test(&self, path: &Path, tokens: &[Tokens]) -> usize {
        let last = tokens.len() - 1;
        let Some(mut depth) = tokens.iter().rposition(Tokens::is_like_an_id) else {
            return tokens
                .iter()
                .rposition(|name| !name.is_impersonal())
                .unwrap_or(last);
        };
        let folder = |depth: usize| path.iter().take(depth + 1).collect::<PathBuf>();
        let size = |depth: usize| self.below.get(&folder(depth)).copied().unwrap_or(1);
        // "weak" and "strong" under "W6x9" are tests, and not two recorders of one.
        let is_one_test = tokens[depth].is_of_test() || self.with_recorder.contains(&folder(depth));
        let most = if is_one_test { MOST_RECORDERS } else { 1 };
        let is_own_name =
            |name: &Tokens| !name.is_impersonal() && !name.is_derived() && !name.is_repeat();
        if size(depth) > most
            && let Some(deeper) = tokens.iter().rposition(is_own_name)
            && deeper > depth
        {
            return deeper;
        }
        while let Some(outer) = tokens[..depth].iter().rposition(Tokens::is_like_an_id) {
            let repeats_id = tokens[depth].holds(&tokens[outer].core());
            // A serial number is the same in several tests, or lies in a folder that is plainly a test.
            let recurs = depth == last && self.named[&tokens[last].core()] > 1;
            let is_serial = tokens[depth].is_like_a_serial_number()
                && (recurs || tokens[outer].is_of_test())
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
