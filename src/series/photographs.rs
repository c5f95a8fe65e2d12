//! A test's photographs: those that its row names, or else those in its folder or named for it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::SeriesPlan;
use super::naming::{IdIndex, Tokens, natural_order};
use super::tree::DEEPEST;
use crate::ingest::source;

/// A plate holds this many. Of more, such as a video's frames, an even choice is shown.
const MOST_ON_A_PLATE: usize = 12;

#[derive(Clone)]
pub struct Photograph {
    pub path: PathBuf,
    /// s, if its name gives one.
    pub time: Option<f64>,
}

pub fn is_picture(path: &Path) -> bool {
    ["jpg", "jpeg", "png"].contains(&source::extension(path).as_str())
}

/// For each test, its time sequence and then its other photographs.
pub fn of(series: &SeriesPlan) -> Vec<Vec<Photograph>> {
    let mut found = Vec::new();
    gather(&series.folder, DEEPEST, &mut found);
    found.retain(|path| Some(path) != series.settings.logo.as_ref());
    let mut of_tests: Vec<Vec<PathBuf>> = vec![Vec::new(); series.tests.len()];
    if !found.is_empty() {
        let owners = Owners::of(series);
        for path in found {
            if let Some(test) = owners.test_of(&path, &series.folder) {
                of_tests[test].push(path);
            }
        }
    }
    let photographs = |(plan, found): (&super::TestPlan, Vec<PathBuf>)| match &plan.photos[..] {
        [] => chosen(found),
        named => in_order(named.to_vec()),
    };
    series.tests.iter().zip(of_tests).map(photographs).collect()
}

fn gather(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    for entry in source::entries(folder).unwrap_or_default() {
        if is_picture(&entry) {
            found.push(entry);
        } else if depth > 0 && entry.is_dir() && !entry.join("result.json").exists() {
            gather(&entry, depth - 1, found);
        }
    }
}

/// Which test a file belongs to.
struct Owners<'a> {
    ids: IdIndex,
    by_id: HashMap<Tokens, usize>,
    /// Each folder above a recording, and its test, unless it holds those of several.
    by_folder: HashMap<&'a Path, Option<usize>>,
}

impl<'a> Owners<'a> {
    fn of(series: &'a SeriesPlan) -> Self {
        let by_id: HashMap<Tokens, usize> = series
            .tests
            .iter()
            .map(|plan| Tokens::of(&plan.id))
            .zip(0..)
            .collect();
        let mut by_folder = HashMap::new();
        for (test, plan) in series.tests.iter().enumerate() {
            for folder in plan
                .recorders
                .iter()
                .flat_map(|recorder| recorder.file.ancestors())
            {
                let owner = by_folder.entry(folder).or_insert(Some(test));
                *owner = owner.filter(|owner| {
                    *owner == test && folder.starts_with(&series.folder) && folder != series.folder
                });
            }
        }
        Self {
            ids: IdIndex::of(by_id.keys().cloned().collect()),
            by_id,
            by_folder,
        }
    }

    fn test_of(&self, picture: &Path, series: &Path) -> Option<usize> {
        let named = |part: &Path| {
            let name = if part == picture {
                split_time(part).0
            } else {
                part.file_name()?.to_string_lossy().into_owned()
            };
            let name = Tokens::of(&name);
            self.by_id
                .get(self.ids.held_by(&name).max_by_key(|id| id.len())?)
                .copied()
        };
        let parts = || picture.ancestors().take_while(|part| *part != series);
        parts()
            .find_map(named)
            .or_else(|| parts().find_map(|folder| *self.by_folder.get(folder)?))
    }
}

/// A file's name without its time, and that time: `T-1_090ms.jpg`, `0.25 s.png` or `-10ms.jpg`.
pub fn split_time(path: &Path) -> (String, Option<f64>) {
    let stem = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let is_figure = |letter: char| letter.is_ascii_digit() || letter == '.';
    for (unit, size) in [("msec", 1e-3), ("ms", 1e-3), ("sec", 1.0), ("s", 1.0)] {
        for (at, _) in stem.rmatch_indices(unit) {
            let (before, after) = (
                stem[..at].trim_end_matches([' ', '_']),
                &stem[at + unit.len()..],
            );
            let name = before.trim_end_matches(is_figure);
            let number = &before[name.len()..];
            // "T-1 S" and "3s" are likelier a view than a time.
            let is_time =
                !after.starts_with(char::is_alphanumeric) && (unit != "s" || number.contains('.'));
            if let Some(time) = number.parse::<f64>().ok().filter(|_| is_time) {
                let is_negative = name.strip_suffix('-').is_some_and(|rest| {
                    !rest.ends_with(char::is_alphanumeric) && !rest.ends_with('-')
                });
                return (
                    format!("{name} {after}"),
                    Some(if is_negative { -time } else { time } * size),
                );
            }
        }
    }
    (stem, None)
}

fn in_order(paths: Vec<PathBuf>) -> Vec<Photograph> {
    let mut photographs = Vec::from_iter(paths.into_iter().map(|path| Photograph {
        time: split_time(&path).1,
        path,
    }));
    photographs.sort_by(|a, b| {
        a.time
            .unwrap_or(f64::MAX)
            .total_cmp(&b.time.unwrap_or(f64::MAX))
    });
    photographs
}

/// As many as two plates hold.
pub fn chosen(mut paths: Vec<PathBuf>) -> Vec<Photograph> {
    paths.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
    let evenly = |all: &[Photograph]| {
        let shown = all.len().min(MOST_ON_A_PLATE);
        Vec::from_iter(
            (0..shown).map(|place| all[place * (all.len() - 1) / (shown - 1).max(1)].clone()),
        )
    };
    in_order(paths)
        .chunk_by(|a, b| a.time.is_some() == b.time.is_some())
        .flat_map(evenly)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_from_a_name() {
        for (name, time) in [
            ("090ms", Some(0.09)),
            ("T-1-030 MS", Some(0.03)),
            ("T-1_-10ms side", Some(-0.01)),
            ("t=0.250 s", Some(0.25)),
            ("2 posts", None),
            ("T-1 S", None),
            ("12 msu", None),
        ] {
            assert_eq!(
                split_time(Path::new(&format!("{name}.jpg"))).1,
                time,
                "{name}"
            );
        }
    }
}
