//! Recorder files. Each format has a reader, and all give the same [`Recording`].

mod channel;
mod columns;
mod delimited;
mod ev5;
mod recording;
pub mod source;
mod stamp;

use std::path::Path;

#[cfg(test)]
pub use channel::Clock;
pub use channel::{Channel, Role, Trace};
pub use recording::Recording;

use crate::error::Result;
use source::Source;

/// Reads a recording in whichever format its content shows.
pub fn read(path: &Path) -> Result<Recording> {
    let recording = Source::open(path).and_then(|source| {
        let text = source.text();
        if ev5::is_header(&text.text) {
            ev5::read_all(&source)
        } else if let Some(header) = ev5::header_beside(path) {
            ev5::read_one(&header, &source)
        } else {
            delimited::read(&text.text)
        }
    });
    recording.map(Recording::with_distinct_names).map_err(|error| error.in_file(path))
}

/// The files of a folder that each stand for one recording, in order of name.
pub fn recordings_in(folder: &Path) -> Result<Vec<std::path::PathBuf>> {
    let mut files = source::entries(folder)?;
    files.retain(|file| {
        let extension = source::extension(file);
        ["csv", "tsv", "txt", "dat", "ev5"].contains(&extension.as_str())
    });
    Ok(files)
}
