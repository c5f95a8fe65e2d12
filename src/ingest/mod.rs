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
mod iso_code;
mod iso_mme;
pub mod limits;
mod locate;
mod lvm;
mod matlab;
mod nodout;
pub mod parquet;
mod recording;
mod sensing;
pub mod source;
mod stamp;
mod statements;
mod tdms;
mod timing_names;
mod tracking;
mod uff;
pub mod workbook;
mod xlsx_shown;

use std::path::Path;

pub use binary::is_catching_panics;
pub use channel::{Channel, Clock, Lines, TimeUnit, Trace};
pub use columns::READ_AS_SECONDS;
pub use locate::{
    companions, could_be_recording, is_part_of_set, is_spreadsheet, looks_like_recording,
    only_recording_in, stem,
};
pub use recording::Recording;
pub use sensing::{Direction, Duty, Measurand, Mounting};
pub use statements::Statements;

use crate::error::Result;
use source::{Files, Source};

const SHORTEST_STREAMED: u64 = 1 << 16;

/// Reads a recording, a file or a folder, in whichever format its content shows.
pub fn read_all(path: &Path, files: &Files) -> Result<Recording> {
    read_needed(path, files, &|head| vec![Need::All; head.channels.len()])
}

fn read_whole(path: &Path, files: &Files) -> Result<Recording> {
    let main = if path.is_dir() {
        locate::inside(path).map_err(|error| error.in_file(path))?
    } else {
        path.to_path_buf()
    };
    let recording = if main.is_dir() {
        iso_mme::read_folder(&main, files)
    } else {
        files
            .open(&main)
            .and_then(|source| by_content(&source, files))
    };
    recording
        .and_then(Recording::checked)
        .map_err(|error| error.in_file(&main))
}

/// How much of a channel a caller will look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    All,
    /// One sample in so many will do.
    Every(usize),
    Nothing,
}

/// As [`read_all`], but a long table's channels hold only what is needed, which saves time and memory.
/// `needs` is shown the start of the recording, and gives a need for each of its channels.
pub fn read_needed(
    path: &Path,
    files: &Files,
    needs: &dyn Fn(&Recording) -> Vec<Need>,
) -> Result<Recording> {
    let stream = || {
        let (mut file, length) = source::open(path).ok().filter(|(_, length)| {
            *length >= SHORTEST_STREAMED && source::numbered(path).is_none()
        })?;
        let is_table = |head: &str| {
            let source = Source {
                path: path.into(),
                bytes: head.bytes().take(16).collect(),
            };
            foreign::refuse(&source, head).is_ok()
                && !uff::is_universal(head.as_bytes())
                && text_reader(head, path).is_none()
        };
        let (recording, hash) = delimited::stream::read(
            &mut file,
            length,
            &source::plain_name(path),
            &is_table,
            needs,
        )?;
        files.record(path, hash);
        recording.checked().ok()
    };
    stream().map_or_else(|| read_whole(path, files), Ok)
}

fn by_content(source: &Source, files: &Files) -> Result<Recording> {
    let bytes = &source.bytes[..];
    match bytes {
        [b'T', b'D', b'S', b'm', ..] => tdms::read(bytes),
        [b'P', b'A', b'R', b'1', ..] => parquet::read(bytes),
        _ if matlab::is_matlab(bytes) => matlab::read(bytes),
        _ if uff::is_universal(bytes) => uff::read(bytes),
        _ if columnar::is_arrow(bytes) => columnar::read_arrow(bytes),
        _ if dts::is_channel(bytes) => dts::read_one(source, files),
        _ if workbook::is_workbook(bytes) => workbook::read(bytes),
        [b'P', b'K', 3, 4, ..] => iso_mme::read_archive(bytes),
        _ => {
            let decoded = source.text();
            foreign::refuse(source, &decoded)?;
            match (
                text_reader(&decoded, &source.path),
                ev5::header_beside(&source.path),
            ) {
                (Some(read), _) => read(source, files),
                (None, Some(header)) => ev5::read_one(&files.open(&header)?, source),
                (None, None) => delimited::read(&decoded, &source::plain_name(&source.path)),
            }
        }
    }
}

type TextReader = fn(&Source, &Files) -> Result<Recording>;

/// The reader of a text format that shows itself at its start. Any other text is a table.
fn text_reader(text: &str, path: &Path) -> Option<TextReader> {
    let head = &text[..text.floor_char_boundary(1 << 16)];
    Some(if ev5::is_header(head) {
        ev5::read_all
    } else if dts::is_setup(head) {
        dts::read_all
    } else if iso_mme::is_part(head) || source::extension(path) == "mme" {
        iso_mme::read_part
    } else if lvm::is_lvm(head) {
        |source, _| lvm::read(&source.text())
    } else if nodout::is_nodout(head) {
        |source, _| nodout::read(&source.text())
    } else if tracking::is_export(head) {
        |source, _| tracking::read(&source.text())
    } else if curve_file::is_curve_file(text) {
        |source, _| curve_file::read(&source.text())
    } else {
        return None;
    })
}
