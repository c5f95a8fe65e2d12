//! Which files and folders are recordings, judged by name alone, and which files belong together.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::source::{self, base, extension, numbered, plain_name};
use crate::error::{Error, Result};
use crate::text::decode::decode;
use crate::text::{lines, listed};

/// Files that stand for a set of others.
const HEADERS: [&str; 3] = ["dts", "mme", "ev5"];
const WHOLE: [&str; 27] = [
    "csv", "tsv", "txt", "dat", "asc", "prn", "tab", "crv", "cur", "xy", "lvm", "tdms", "xlsx",
    "xlsm", "xlsb", "xls", "ods", "parquet", "arrow", "arrows", "feather", "ipc", "zip", "mat",
    "uff", "unv", "uff58",
];
/// Not read, but named as such when a test points at one.
const FOREIGN: [&str; 4] = ["tdm", "ide", "uds", "h5"];
const DEEPEST: usize = 3;
/// Notes and matrices have these extensions too.
const TEXTS: [&str; 7] = ["csv", "tsv", "txt", "dat", "asc", "prn", "tab"];
const GLANCE_BYTES: u64 = 1 << 16;
/// Fewer rows of numbers hold no impact at any rate that can be filtered.
pub const FEWEST_ROWS: usize = 20;

fn has_known_extension(path: &Path) -> bool {
    HEADERS
        .iter()
        .chain(&WHOLE)
        .chain(&FOREIGN)
        .any(|known| *known == extension(path))
}

/// The name without its extension, if that is one of a recording.
pub fn stem(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let name = name
        .strip_suffix(".gz")
        .or(name.strip_suffix(".GZ"))
        .unwrap_or(name);
    match name.rsplit_once('.') {
        Some((stem, _)) if has_known_extension(path) => Some(stem),
        _ => Some(name),
    }
}

/// A folder counts if it holds one recording that is made of several files.
pub fn could_be_recording(path: &Path) -> bool {
    if path.is_dir() {
        sets_in(path).len() == 1
    } else {
        has_known_extension(path)
            || plain_name(path).starts_with("nodout")
            || extension(path) == "nodout"
    }
}

fn files_in(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = source::entries(folder).unwrap_or_default().into_iter();
    entries
        .flat_map(|entry| {
            if !entry.is_dir() {
                vec![entry]
            } else if depth < DEEPEST {
                files_in(&entry, depth + 1)
            } else {
                Vec::new()
            }
        })
        .collect()
}

/// The headers in a folder or, failing those, the first file of each ISO-MME channel folder.
fn sets_in(folder: &Path) -> Vec<PathBuf> {
    let files = files_in(folder, 0);
    let headers: Vec<PathBuf> = files
        .iter()
        .filter(|file| HEADERS.contains(&extension(file).as_str()) || plain_name(file) == "nodout")
        .cloned()
        .collect();
    let mut channel_folders: Vec<PathBuf> = files
        .iter()
        .filter(|file| numbered(file).is_some())
        .filter_map(|file| file.parent())
        .map(Into::into)
        .collect();
    channel_folders.dedup();
    if headers.is_empty() {
        channel_folders
    } else {
        headers
    }
}

/// The one recording in a folder: a file, or a folder of ISO-MME channel files.
pub fn inside(folder: &Path) -> Result<PathBuf> {
    let mut found = sets_in(folder);
    if found.is_empty() {
        found = files_in(folder, DEEPEST)
            .into_iter()
            .filter(|file| could_be_recording(file))
            .collect();
    }
    if found.len() > 1 && found.iter().any(|file| looks_like_recording(file)) {
        found.retain(|file| looks_like_recording(file));
    }
    match &found[..] {
        [only] => Ok(only.clone()),
        [] => Err(Error::new(
            format!("the folder holds no recording, as far as {DEEPEST} folders down"),
            "Name the recording's file, or its own folder",
        )),
        several => {
            let names = several.iter().map(|path| {
                path.strip_prefix(folder)
                    .unwrap_or(path)
                    .to_string_lossy()
                    .replace('\\', "/")
            });
            Err(Error::new(
                format!("the folder holds several recordings: {}", listed(names)),
                "Name one of them",
            ))
        }
    }
}

/// The other files that reading a path may draw on.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return files_in(path, 0);
    }
    let kind = extension(path);
    if !HEADERS.contains(&kind.as_str()) && kind != "chn" && numbered(path).is_none() {
        return Vec::new();
    }
    if kind == "dts" || kind == "chn" {
        let set = super::dts::of_same_test(path);
        if !set.is_empty() {
            return set;
        }
    }
    let stem = base(path);
    let prefix = format!(
        "{}.",
        if kind == "chn" {
            stem.rsplit_once('.')
                .map_or(stem.as_str(), |(test, _)| test)
        } else {
            &stem
        }
    );
    let is_part = |file: &PathBuf| {
        plain_name(file).starts_with(&prefix)
            && (numbered(file).is_some()
                || ["chn", "dts", "mme", "ev5"].contains(&extension(file).as_str()))
    };
    let siblings = source::siblings(path).into_iter();
    siblings
        .flat_map(|entry| {
            if kind == "mme" && plain_name(&entry).starts_with("channel") {
                files_in(&entry, DEEPEST)
            } else {
                vec![entry]
            }
        })
        .filter(is_part)
        .collect()
}

/// As [`could_be_recording`], with a look inside: notes and short tables are none.
pub fn looks_like_recording(path: &Path) -> bool {
    if !could_be_recording(path) {
        return false;
    }
    let kind = extension(path);
    let is_packed = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if path.is_dir() || is_packed {
        return true;
    }
    if is_spreadsheet(path) {
        let recording = super::read_all(path, &source::Files::default());
        return recording.is_ok_and(|recording| {
            recording
                .channels
                .iter()
                .any(|channel| channel.values.len() >= FEWEST_ROWS)
        });
    }
    // A script or a picture may be named after a nodout, so that name alone is not enough.
    let is_named_alike = !has_known_extension(path) && !["", "nodout"].contains(&kind.as_str());
    if !TEXTS.contains(&kind.as_str()) && !is_named_alike {
        return true;
    }
    let mut head = Vec::new();
    // A file that cannot be read is for the reader to report.
    let Ok((file, _)) = source::open(path) else {
        return true;
    };
    if file.take(GLANCE_BYTES).read_to_end(&mut head).is_err() {
        return true;
    }
    let is_of_numbers = |line: &str| {
        let digits = line.bytes().filter(u8::is_ascii_digit).count();
        digits > 0 && line.chars().filter(|c| c.is_alphabetic()).count() * 4 <= digits
    };
    let decoded = decode(&head);
    let rows = lines(&decoded)
        .filter(|(_, line)| is_of_numbers(line))
        .count();
    // Hundreds of channels leave room for few rows.
    rows >= FEWEST_ROWS || (rows > 0 && head.len() as u64 == GLANCE_BYTES)
}

pub fn is_spreadsheet(path: &Path) -> bool {
    ["xlsx", "xlsm", "xlsb", "xls", "ods"].contains(&extension(path).as_str())
}

/// Whether a file belongs to a recording that another file, or its folder, stands for.
pub fn is_part_of_set(path: &Path) -> bool {
    extension(path) == "chn" || numbered(path).is_some()
}

pub fn only_recording_in(folder: &Path) -> Option<PathBuf> {
    inside(folder).ok()
}
