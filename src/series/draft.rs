//! A first matrix for a folder of recordings, with whatever the files themselves state.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::SeriesPlan;
use super::workspace::{self, file_name};
use crate::error::Result;
use crate::ingest::{self, source, source::Files};
use crate::reduce::{Setup, select};
use crate::text::number::significant;
use crate::units::{Dimension, Kind, System};

pub struct Draft {
    pub csv: Vec<u8>,
    /// The files and folders that it lists.
    pub recordings: Vec<PathBuf>,
    /// Files that look like recordings but cannot be read, and why.
    pub passed_over: Vec<String>,
}

/// What a row still needs from the user, beside mass and speed.
const OPEN_COLUMNS: [&str; 4] = ["channel", "unit", "sample rate", "sensitivity"];

struct FoundRecording {
    path: PathBuf,
    mass: Option<f64>,
    speed: Option<f64>,
    open: [bool; 4],
}

pub fn draft(folder: &Path, system: System) -> Result<Draft> {
    let mut candidates = source::entries(folder)?;
    candidates.retain(|path| ingest::could_be_recording(path) && !workspace::is_matrix(path));
    let examined: Vec<Result<FoundRecording>> =
        candidates.par_iter().map(|path| examine(path)).collect();
    let failures = examined
        .iter()
        .zip(&candidates)
        .filter(|(_, path)| !path.is_dir());
    let passed_over = failures
        .filter_map(|(entry, _)| entry.as_ref().err())
        .map(ToString::to_string)
        .collect();
    let mut entries: Vec<FoundRecording> = examined.into_iter().flatten().collect();
    entries.sort_by_cached_key(|entry| natural_order(&file_name(&entry.path)));

    let open: Vec<&str> = (0..4)
        .filter(|column| entries.iter().any(|entry| entry.open[*column]))
        .map(|column| OPEN_COLUMNS[column])
        .collect();
    let mass = system.of(Kind::Mass);
    let speed = system.of(Kind::Speed);
    let mut rows = vec![header(system, &open)];
    for entry in &entries {
        let stem = |entry: &FoundRecording| ingest::stem(&entry.path).map(str::to_lowercase);
        let name = file_name(&entry.path);
        let is_twin = entries
            .iter()
            .filter(|other| stem(other) == stem(entry))
            .count()
            > 1;
        let id = match ingest::stem(&entry.path) {
            Some(stem) if !is_twin => stem.to_string(),
            _ => name.clone(),
        };
        let stated = [
            entry.mass.map(|value| mass.value(value)),
            entry.speed.map(|value| speed.value(value)),
        ];
        let mut row = vec![id, name];
        row.extend(stated.map(|value| value.map_or(String::new(), |value| significant(value, 7))));
        row.resize(rows[0].len(), String::new());
        rows.push(row);
    }
    Ok(Draft {
        csv: crate::text::csv_out::table(&rows),
        recordings: entries.into_iter().map(|entry| entry.path).collect(),
        passed_over,
    })
}

/// The names of recordings in a series' folder that no row refers to.
pub fn unlisted(series: &SeriesPlan) -> Vec<String> {
    let files = series.tests.iter().flat_map(|test| {
        test.recorders
            .iter()
            .flat_map(|own| own.trap_file.iter().chain([&own.file]))
            .chain(&test.simulation)
    });
    // Up to the first dot, so that a listed file covers the other files of its set.
    let family = |name: &str| name.split(['.', '/']).next().unwrap_or("").to_lowercase();
    let names = files
        .map(|file| workspace::relative(&series.folder, file))
        .chain(series.tests.iter().map(|test| test.id.clone()));
    let known: HashSet<String> = names.map(|name| family(&name)).collect();
    let is_new = |path: &&PathBuf| {
        !known.contains(&family(&file_name(path)))
            && !workspace::is_matrix(path)
            && ingest::could_be_recording(path)
    };
    source::entries(&series.folder)
        .unwrap_or_default()
        .iter()
        .filter(is_new)
        .map(|path| file_name(path))
        .collect()
}

fn header(system: System, open: &[&str]) -> Vec<String> {
    let fixed = [
        "test".into(),
        "file".into(),
        format!("mass [{}]", system.of(Kind::Mass).label),
        format!("speed [{}]", system.of(Kind::Speed).label),
    ];
    fixed
        .into_iter()
        .chain(open.iter().map(ToString::to_string))
        .chain(["note".into()])
        .collect()
}

/// The draft for a folder with no recordings.
pub fn blank(system: System) -> Vec<u8> {
    crate::text::csv_out::table(&[header(system, &[])])
}

fn examine(path: &Path) -> Result<FoundRecording> {
    let recording = ingest::read_all(path, &Files::default())?;
    let chosen = select::longitudinal(&recording, &Setup::default())
        .ok()
        .map(|(channel, _)| channel);
    let channel = chosen.or(recording.channels.first());
    let dimension = channel
        .and_then(|channel| channel.known_unit())
        .map(|unit| unit.dimension);
    let is_raw = matches!(dimension, Some(Dimension::VOLTAGE | Dimension::COUNT));
    Ok(FoundRecording {
        path: path.to_path_buf(),
        mass: chosen.and_then(|channel| channel.stated.mass),
        speed: chosen.and_then(|channel| channel.stated.speed),
        open: [
            chosen.is_none(),
            dimension.is_none(),
            channel.is_some_and(|channel| channel.timing().is_none()),
            is_raw,
        ],
    })
}

/// Puts T-2 before T-10.
fn natural_order(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(String::from_iter);
    runs.map(|run| {
        if run.starts_with(|c: char| c.is_ascii_digit()) {
            format!("{run:0>20}")
        } else {
            run
        }
    })
    .collect()
}
