//! What the fuzz targets share. An error is a right answer; a panic or a hang is a finding.

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::LazyLock;

use bogie::{Series, Setup};
use tempfile::TempDir;

/// Parts one input into the files of a set.
const NEXT_FILE: &[u8] = b"\n=====\n";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    // libFuzzer's own hook aborts at once, even on a library's panic that bogie turns into an error.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    TempDir::new().expect("a scratch folder")
});

fn parts(mut data: &[u8], count: usize) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    for _ in 0..count {
        let end = memchr::memmem::find(data, NEXT_FILE).unwrap_or(data.len());
        parts.push(&data[..end]);
        data = data.get(end + NEXT_FILE.len()..).unwrap_or(&[]);
    }
    parts
}

fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    fs::create_dir_all(path.parent().expect("a folder")).expect("a scratch folder");
    fs::write(&path, bytes).expect("a scratch file");
    path
}

fn write_set(names: &[&str], data: &[u8]) -> PathBuf {
    for (name, part) in names.iter().zip(parts(data, names.len())) {
        write(name, part);
    }
    FOLDER.path().join(names[0])
}

fn read_and_reduce(path: PathBuf) {
    if let Ok(recording) = bogie::read(path) {
        let _ = bogie::reduce(&recording, &Setup::new(1000.0, 9.0));
    }
}

/// The first name is the file to open.
pub fn recording(names: &[&str], data: &[u8]) {
    read_and_reduce(write_set(names, data));
}

/// A file that starts with its format's mark, whatever has become of the input's own.
pub fn marked(mark: &[u8], data: &[u8]) {
    let rest = data.strip_prefix(mark).unwrap_or(data);
    read_and_reduce(write("a.bin", &[mark, rest].concat()));
}

pub fn series(names: &[&str], data: &[u8]) {
    let _ = Series::load(write_set(names, data));
}

/// The parts are packed here, since a changed archive would only ever fail its checksum.
pub fn workbook(data: &[u8]) {
    const BOOK: &str = r#"<workbook xmlns:r="r"><sheets><sheet name="a" sheetId="1" r:id="rId1"/></sheets></workbook>"#;
    const LINK: &str = r#"<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#;
    const ROOT: &str = r#"<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#;
    let fuzzed = [
        "xl/worksheets/sheet1.xml",
        "xl/sharedStrings.xml",
        "xl/styles.xml",
    ];
    let fixed = [
        ("_rels/.rels", ROOT.as_bytes()),
        ("xl/workbook.xml", BOOK.as_bytes()),
        ("xl/_rels/workbook.xml.rels", LINK.as_bytes()),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in fixed
        .into_iter()
        .chain(fuzzed.into_iter().zip(parts(data, fuzzed.len())))
    {
        archive.start_file(name, stored).expect("room in memory");
        archive.write_all(bytes).expect("room in memory");
    }
    let path = write(
        "tests.xlsx",
        archive.finish().expect("room in memory").get_ref(),
    );
    let _ = Series::load(&path);
    read_and_reduce(path);
}
