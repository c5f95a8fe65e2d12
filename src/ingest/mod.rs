//! Recorder files. Each format has a reader, and all give the same [`Recording`].

mod archive;
mod binary;
mod channel;
mod columnar;
mod columns;
mod curve_file;
mod delimited;
mod dts;
mod ev5;
mod foreign;
mod iso_mme;
pub mod limits;
mod locate;
mod lvm;
mod nodout;
mod recording;
pub mod source;
mod stamp;
mod tdms;
pub mod workbook;

use std::path::Path;

#[cfg(test)]
pub use channel::Clock;
pub use channel::{Channel, Role, Trace};
pub use locate::{companions, could_be_recording, stem};
pub use recording::Recording;

use crate::error::Result;
use source::{Files, Source};

/// Reads a recording, a file or a folder, in whichever format its content shows.
pub fn read(path: &Path, files: &Files) -> Result<Recording> {
    let main =
        if path.is_dir() { locate::inside(path).map_err(|error| error.in_file(path))? } else { path.to_path_buf() };
    let recording = if main.is_dir() {
        iso_mme::read_folder(&main, files)
    } else {
        files.open(&main).and_then(|source| by_content(&source, files))
    };
    recording.and_then(Recording::checked).map_err(|error| error.in_file(&main))
}

fn by_content(source: &Source, files: &Files) -> Result<Recording> {
    let bytes = &source.bytes[..];
    match bytes {
        [b'T', b'D', b'S', b'm', ..] => tdms::read(bytes),
        [b'P', b'A', b'R', b'1', ..] => columnar::read_parquet(bytes),
        _ if columnar::is_arrow(bytes) => columnar::read_arrow(bytes),
        _ if dts::is_channel(bytes) => dts::read_one(source, files),
        _ if workbook::is_workbook(bytes) => workbook::read(bytes),
        [b'P', b'K', 3, 4, ..] => iso_mme::read_archive(bytes),
        _ => {
            let decoded = source.text();
            foreign::refuse(source, &decoded.text)?;
            let mut recording = by_text(&decoded.text, source, files)?;
            recording.notes.extend(decoded.note());
            Ok(recording)
        }
    }
}

fn by_text(text: &str, source: &Source, files: &Files) -> Result<Recording> {
    // Every format shows itself within this much of its start.
    let head = &text[..text.floor_char_boundary(1 << 16)];
    if ev5::is_header(head) {
        ev5::read_all(source, files)
    } else if dts::is_setup(head) {
        dts::read_all(source, files)
    } else if iso_mme::is_part(head) || source::extension(&source.path) == "mme" {
        iso_mme::read_part(source, files)
    } else if lvm::is_lvm(head) {
        lvm::read(text)
    } else if nodout::is_nodout(head) {
        nodout::read(text)
    } else if curve_file::is_curve_file(text) {
        curve_file::read(text)
    } else if let Some(header) = ev5::header_beside(&source.path) {
        ev5::read_one(&files.open(&header)?, source)
    } else {
        delimited::read(text, &source::plain_name(&source.path))
    }
}
