//! The tests of other series that a series' own figures show.

use std::collections::BTreeMap;

use super::{SeriesResult, Wanted};
use crate::error::{Error, Result};
use crate::ingest::source;
use crate::series::{SeriesPlan, workspace};
use crate::text::{quoted, suggest};

/// By the names of their series. Each holds only the tests that are named, reduced afresh.
pub type Borrowed = BTreeMap<String, Result<SeriesResult>>;

pub fn of(series: &SeriesPlan) -> Borrowed {
    let mut wanted: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for name in series
        .settings
        .figures
        .iter()
        .flat_map(|figure| &figure.curves)
    {
        let is_here = series
            .tests
            .iter()
            .any(|plan| plan.id == *name || plan.group.as_ref() == Some(name));
        if let Some((other, name)) = name.split_once('/').filter(|_| !is_here) {
            wanted.entry(other).or_default().push(name);
        }
    }
    wanted
        .into_iter()
        .map(|(other, names)| (other.into(), reduced(series, other, &names)))
        .collect()
}

fn reduced(beside: &SeriesPlan, name: &str, wanted: &[&str]) -> Result<SeriesResult> {
    let here = std::path::absolute(&beside.folder).unwrap_or_default();
    let mut folders = source::entries(here.parent().unwrap_or(&here))?;
    folders.retain(|folder| folder.is_dir());
    let names = Vec::from_iter(folders.iter().map(|folder| workspace::file_name(folder)));
    let Some(place) = names.iter().position(|other| other == name) else {
        return Err(Error::new(
            format!("there is no series {}", quoted(name)),
            suggest::choose_from(name, names.iter().map(String::as_str)),
        ));
    };
    let mut series = SeriesPlan::load(&folders[place]).map_err(|error| error.by_file_name())?;
    series.tests.retain(|plan| {
        wanted
            .iter()
            .any(|name| plan.id == *name || plan.group.as_deref() == Some(name))
    });
    SeriesResult::in_memory(series, Wanted::Numbers)
}
