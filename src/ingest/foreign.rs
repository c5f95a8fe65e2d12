//! Formats that are not read: each is named, with how to get the data out of it.

use super::source::{self, Source};
use crate::error::{Error, Result};

/// The first bytes, the extensions, the name, and the remedy.
type Foreign = (
    &'static [&'static [u8]],
    &'static [&'static str],
    &'static str,
    &'static str,
);

const FOREIGN: [Foreign; 10] = [
    (
        &[b"MATLAB 7.3"],
        &[],
        "a MATLAB file of version 7.3",
        "In MATLAB, load it and save it again with save('test.mat', '-v7')",
    ),
    (
        &[],
        &["mat"],
        "a MATLAB file of version 4, or a damaged one",
        "In MATLAB, load it and save it again with save('test.mat', '-v7')",
    ),
    (
        &[b"DIAEXTENDED"],
        &["tdm", "tdx"],
        "a DIAdem file",
        "In DIAdem, save the data as TDMS or CSV",
    ),
    (
        &[b"\x1a\x45\xdf\xa3"],
        &["ide"],
        "an enDAQ recording",
        "In enDAQ Lab, export the accelerometer's channel as CSV, with headers",
    ),
    (
        &[],
        &["uds"],
        "an NHTSA UDS file",
        "Download the test from NHTSA's database in the EV5 ASCII or ISO-MME format instead",
    ),
    (
        &[b"\x89HDF"],
        &["h5", "hdf5"],
        "an HDF5 file",
        "Export time and acceleration as CSV or Parquet",
    ),
    (
        &[b"TDSh"],
        &[],
        "the index of a TDMS file",
        "Name the .tdms file beside it",
    ),
    (
        &[],
        &["binout", "d3plot", "d3thdt"],
        "binary LS-DYNA output",
        "Plot the node in LS-PrePost and save the curve, or have the solver write an ASCII nodout",
    ),
    (
        &[
            b"7z\xbc\xaf",
            b"Rar!",
            b"\xfd7zXZ",
            b"\x28\xb5\x2f\xfd",
            b"BZh9",
        ],
        &[],
        "an archive of a kind that is not read",
        "Unpack it first",
    ),
    (
        &[b"%PDF", b"\x89PNG", b"\xff\xd8\xff"],
        &[],
        "a document or a picture",
        "Name the recording itself",
    ),
];

pub fn refuse(source: &Source, text: &str) -> Result<()> {
    let head = &text[..text.floor_char_boundary(4096)];
    let is_binary = head
        .trim_end_matches(['\0', '\x1a'])
        .chars()
        .filter(|c| c.is_control() && !c.is_whitespace())
        .count()
        > 8;
    let name = source::plain_name(&source.path);
    let extension = source::extension(&source.path);
    // Text is read whatever its name; only a DIAdem header is text itself.
    let by_name = |known: &&str| {
        (is_binary && (extension == *known || (known.len() > 5 && name.starts_with(known))))
            || (*known == "tdm" && head.contains("usi:tdm"))
    };
    match FOREIGN.iter().find(|(marks, names, ..)| {
        marks.iter().any(|mark| source.bytes.starts_with(mark)) || names.iter().any(by_name)
    }) {
        Some((.., what, remedy)) => Err(Error::new(
            format!("this is {what}, which bogie does not read"),
            *remedy,
        )),
        None if is_binary => Err(Error::new(
            "this is a binary file of a format that bogie does not know, or a damaged one",
            "Export the recording as CSV",
        )),
        None => Ok(()),
    }
}
