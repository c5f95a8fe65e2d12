//! One line of delimited text, cut into cells.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{Cursor, SeekFrom};

use super::is_blank;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    pub const COMMA: Self = Self::Byte(b',');
    /// In order of preference, for when two fit equally.
    pub const ALL: [Self; 5] = [
        Self::Byte(b'\t'),
        Self::Byte(b';'),
        Self::COMMA,
        Self::Byte(b'|'),
        Self::Blanks,
    ];

    pub fn split(self, line: &str) -> Vec<String> {
        self.with_cells(line, |cells| cells.into_iter().map(String::from).collect())
    }

    pub fn with_cells<T>(self, line: &str, read: impl FnOnce(Vec<&str>) -> T) -> T {
        // A reader takes as long to build as to read a hundred lines.
        thread_local!(static READERS: RefCell<HashMap<Delimiter, CellReader>> = RefCell::default());
        READERS.with_borrow_mut(|readers| {
            read(
                readers
                    .entry(self)
                    .or_insert_with(|| CellReader::new(self))
                    .cells(line),
            )
        })
    }
}

/// It is given a line at a time, so that a quote that is never closed spoils only its own line.
pub struct CellReader {
    delimiter: Delimiter,
    csv: csv::Reader<Cursor<String>>,
    record: csv::StringRecord,
}

impl CellReader {
    pub fn new(delimiter: Delimiter) -> Self {
        let csv = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(match delimiter {
                Delimiter::Byte(byte) => byte,
                Delimiter::Blanks => b' ',
            })
            .from_reader(Cursor::default());
        Self {
            delimiter,
            csv,
            record: csv::StringRecord::new(),
        }
    }

    /// Trimmed and unquoted. There is always at least one.
    pub fn cells(&mut self, line: &str) -> Vec<&str> {
        *self.csv.get_mut().get_mut() = match self.delimiter {
            Delimiter::Blanks => line.replace('\t', " "),
            // People put a space between the delimiter and an opening quote.
            Delimiter::Byte(byte) if line.contains(" \"") => {
                let mark = char::from(byte).to_string();
                let pieces = line.split(&mark).map(|piece| {
                    let bare = piece.trim_start_matches(' ');
                    if bare.starts_with('"') { bare } else { piece }
                });
                Vec::from_iter(pieces).join(&mark)
            }
            Delimiter::Byte(_) => line.into(),
        };
        // Text in memory cannot fail to be read.
        let _ = self.csv.seek_raw(SeekFrom::Start(0), csv::Position::new());
        let _ = self.csv.read_record(&mut self.record);
        let mut cells = Vec::from_iter(self.record.iter().map(|cell| cell.trim_matches(is_blank)));
        if self.delimiter == Delimiter::Blanks {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.resize(cells.len().max(1), "");
        cells
    }
}

/// The number of cells up to the last that holds something.
pub fn filled_width<S: AsRef<str>>(cells: &[S]) -> usize {
    cells
        .iter()
        .rposition(|cell| !cell.as_ref().is_empty())
        .map_or(0, |last| last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_delimiters() {
        assert_eq!(
            Delimiter::COMMA.split(r#" a , "0,5" ,"say ""x""",,"#),
            ["a", "0,5", r#"say "x""#, "", ""]
        );
        assert_eq!(
            Delimiter::Blanks.split("  1 \t \"a b\"   2 "),
            ["1", "a b", "2"]
        );
        let mut reader = CellReader::new(Delimiter::COMMA);
        assert_eq!(reader.cells("\"open,1"), ["open,1"]);
        assert_eq!(reader.cells("6\" post,1"), ["6\" post", "1"]);
        assert_eq!(reader.cells(""), [""]);
    }
}
