//! The fast way through a long, regular table: in blocks, hashing as it goes, and keeping only what is needed.
//!
//! With `scan`, `decimal` and `word`, it saves seven tenths of the time for a series' data (`docs/performance.md`).
//! Every cell is still checked. The plain reader works out the table's shape from its first lines, and
//! takes over the whole file at anything irregular, so that it alone decides what is an error.

use std::io::Read;

use super::body::{Body, lost_digits};
use super::decimal::plain_decimal;
use super::layout::{ColumnKind, Layout};
use super::scan::{self, MARGIN, Scanned};
use crate::ingest::channel::Clock;
use crate::ingest::{Need, Recording, limits};
use crate::signal::grid::Grid;
use crate::text::cells::Delimiter;
use crate::text::decode::decode;
use crate::text::number::{Decimal, unmeasured};

/// Small enough to stay in the processor's cache.
const BLOCK: usize = 1 << 17;
/// The lengths of head to try: for a few channels, for dozens, and for hundreds.
const HEADS: [usize; 3] = [1 << 12, 1 << 14, BLOCK];
const FEWEST_HEAD_ROWS: usize = 40;
/// Kept back from each block, so that the end of the file is seen with the lines before it.
const HELD_BACK: usize = 1 << 13;

struct Sink {
    need: Need,
    /// The column must stay empty, as after a trailing delimiter.
    is_blank: bool,
    values: Vec<f64>,
}

/// `is_table` is shown the head's text. `None` leaves the file to the plain reader.
pub fn read(
    file: &mut impl Read,
    length: u64,
    name: &str,
    is_table: &dyn Fn(&str) -> bool,
    needs: &dyn Fn(&Recording) -> Vec<Need>,
) -> Option<(Recording, blake3::Hash)> {
    let mut blocks = LineBlocks {
        file,
        buffer: vec![0; MARGIN],
        hasher: blake3::Hasher::new(),
        at_end: false,
    };
    blocks.refill()?;
    let head = HEADS
        .iter()
        .find_map(|length| StreamStart::parse(&blocks.buffer[MARGIN..], *length, name, is_table))?;
    let mut sinks = head.sinks(&needs(&head.recording), length);
    blocks.buffer.drain(MARGIN..MARGIN + head.body_start);
    let rows = blocks.parse(&head, &mut sinks)?;

    // A column that was not kept shows the head's values for a moment, so that it is classed as the head's was.
    let whole = |(sink, of_head): (&mut Sink, &Vec<f64>)| {
        if sink.need == Need::All {
            std::mem::take(&mut sink.values)
        } else {
            of_head.clone()
        }
    };
    let mut body = Some(Body::regular(
        sinks.iter_mut().zip(&head.columns).map(whole).collect(),
        head.first_line,
    ));
    let mut recording = super::read_with(&head.text, name, &mut |_, _, _| {
        Ok(body.take().unwrap_or_default())
    })
    .ok()?;
    for channel in &mut recording.channels {
        let sink = &mut sinks[channel.column?];
        match (sink.need, &channel.clock) {
            (Need::All, _) => {}
            (Need::Every(step), Clock::Even(grid)) if rows >= 2 * step => {
                channel.clock = Clock::Even(Grid {
                    rate: grid.rate / step as f64,
                    ..*grid
                });
                channel.values = std::mem::take(&mut sink.values);
            }
            (Need::Every(_), _) => return None,
            (Need::Nothing, _) => channel.values = Vec::new(),
        }
    }
    Some((recording, blocks.hasher.finalize()))
}

struct StreamStart {
    text: String,
    recording: Recording,
    columns: Vec<Vec<f64>>,
    kinds: Vec<ColumnKind>,
    delimiter: u8,
    decimal: Decimal,
    first_line: usize,
    /// In bytes: where the rows start, and the length of a usual one.
    body_start: usize,
    row_length: usize,
}

impl StreamStart {
    fn parse(
        bytes: &[u8],
        length: usize,
        name: &str,
        is_table: &dyn Fn(&str) -> bool,
    ) -> Option<Self> {
        let bytes = &bytes[..=memchr::memrchr(b'\n', &bytes[..length.min(bytes.len())])?];
        let decoded = decode(bytes);
        if bytes.contains(&0)
            || memchr::memchr_iter(b'\r', bytes).any(|at| bytes[at + 1] != b'\n')
            || !is_table(&decoded)
        {
            return None;
        }
        let mut seen: Option<(Layout, Vec<Vec<f64>>)> = None;
        let recording = super::read_with(&decoded, name, &mut |text, layout, above| {
            Body::read(text, layout, above)
                .inspect(|body| seen = Some((layout.clone(), body.columns.clone())))
        });
        let recording = recording.ok()?.checked().ok()?;
        if !recording.unread.is_empty() {
            return None;
        }
        let (
            Layout {
                delimiter,
                decimal,
                columns: kinds,
                first_line,
            },
            columns,
        ) = seen?;
        let Delimiter::Byte(delimiter) = delimiter else {
            return None;
        };
        let body_start = first_line.checked_sub(2).map_or(Some(0), |line| {
            Some(memchr::memchr_iter(b'\n', bytes).nth(line)? + 1)
        })?;
        // Only the whole file can tell two columns of whole numbers from one with a decimal comma.
        let is_settled = kinds.len() > 2
            || (kinds.len() == 2 && (delimiter != b',' || bytes[body_start..].contains(&b'.')));
        let is_numeric = kinds[0] == ColumnKind::Number
            && kinds
                .iter()
                .all(|kind| matches!(kind, ColumnKind::Number | ColumnKind::Empty));
        let rows = Some(columns[0].len())
            .filter(|rows| is_settled && is_numeric && *rows >= FEWEST_HEAD_ROWS)?;
        let row_length = (bytes.len() - body_start) / rows;
        Some(Self {
            text: decoded.into_owned(),
            recording,
            columns,
            kinds,
            delimiter,
            decimal,
            first_line,
            body_start,
            row_length,
        })
    }

    fn mark(&self) -> u8 {
        if self.decimal == Decimal::Point {
            b'.'
        } else {
            b','
        }
    }

    /// Time, and any other column that is not a channel, is always kept.
    fn sinks(&self, needs: &[Need], file_length: u64) -> Vec<Sink> {
        let sink = |(column, kind): (usize, &ColumnKind)| {
            let is_blank = *kind == ColumnKind::Empty;
            let of_channel = self
                .recording
                .channels
                .iter()
                .position(|channel| channel.column == Some(column));
            let need = if is_blank {
                Need::Nothing
            } else {
                of_channel.map_or(Need::All, |index| needs[index])
            };
            let mut values = Vec::new();
            // A wrong guess costs only a later move.
            let _ = values.try_reserve(if need == Need::All {
                file_length as usize / self.row_length * 21 / 20
            } else {
                0
            });
            Sink {
                need,
                is_blank,
                values,
            }
        };
        self.kinds.iter().enumerate().map(sink).collect()
    }
}

struct LineBlocks<'a, R> {
    file: &'a mut R,
    /// A margin, and then the bytes that are not yet parsed.
    buffer: Vec<u8>,
    hasher: blake3::Hasher,
    at_end: bool,
}

impl<R: Read> LineBlocks<'_, R> {
    fn refill(&mut self) -> Option<()> {
        let start = self.buffer.len();
        self.buffer.reserve(BLOCK);
        self.at_end = self
            .file
            .take(BLOCK as u64)
            .read_to_end(&mut self.buffer)
            .ok()?
            < BLOCK;
        self.hasher.update(&self.buffer[start..]);
        Some(())
    }

    /// Gives the number of rows.
    fn parse(&mut self, head: &StreamStart, sinks: &mut [Sink]) -> Option<usize> {
        let mut rows = 0;
        let mut places = Vec::new();
        loop {
            let end = if self.at_end {
                self.finish_last_line()?
            } else {
                self.whole_lines()?
            };
            places.resize(places.len().max(end + scan::SPARE_PLACES), 0);
            let scanned = scan::scan(
                &self.buffer[..end],
                head.delimiter,
                head.mark(),
                &mut places,
            );
            let block = LineBlock {
                bytes: &self.buffer[..end],
                places: &places[..scanned.separators],
                width: sinks.len(),
                mark: head.mark(),
            };
            block.parse(&scanned, rows, sinks)?;
            rows += scanned.lines;
            limits::samples((rows * sinks.len()) as u64).ok()?;
            if self.at_end {
                return Some(rows);
            }
            self.buffer.drain(MARGIN..end);
            self.refill()?;
        }
    }

    fn whole_lines(&self) -> Option<usize> {
        Some(
            MARGIN
                + 1
                + memchr::memrchr(
                    b'\n',
                    self.buffer
                        .get(MARGIN..self.buffer.len().checked_sub(HELD_BACK)?)?,
                )?,
        )
    }

    /// Drops blank lines at the end, and closes a last line that has no line end but is whole.
    fn finish_last_line(&mut self) -> Option<usize> {
        let tail = std::str::from_utf8(&self.buffer[MARGIN..]).ok()?;
        let is_sound = tail.ends_with('\n')
            || (tail.ends_with(|c: char| c.is_ascii_digit())
                && tail.lines().count() > 22
                && !lost_digits(tail));
        if !is_sound {
            return None;
        }
        let end = MARGIN + tail.trim_end_matches(['\r', '\n']).len();
        self.buffer.truncate(end);
        self.buffer.push(b'\n');
        Some(end + 1)
    }
}

/// Whole lines, and the places of their separators.
#[derive(Clone, Copy)]
struct LineBlock<'a> {
    bytes: &'a [u8],
    places: &'a [u32],
    width: usize,
    mark: u8,
}

impl LineBlock<'_> {
    /// Column by column, since a column's cells are alike and so easy to predict.
    fn parse(self, scanned: &Scanned, rows_before: usize, sinks: &mut [Sink]) -> Option<()> {
        let ends_line = |row: &[u32]| self.bytes[row[self.width - 1] as usize] == b'\n';
        if self.places.len() != scanned.lines * self.width
            || !self.places.chunks_exact(self.width).all(ends_line)
        {
            return None;
        }
        let mut unkept = Vec::new();
        for (column, sink) in sinks.iter_mut().enumerate() {
            let read = |first_row: usize, step: usize, out: &mut Vec<f64>| {
                pulp::Arch::new().dispatch(Cells {
                    block: self,
                    column,
                    first_row,
                    step,
                    out,
                })
            };
            if sink.need != Need::All && (sink.is_blank || !scanned.is_plain) {
                unkept.clear();
                read(0, 1, &mut unkept)
                    .filter(|()| !sink.is_blank || unkept.iter().all(|value| value.is_nan()))?;
            }
            match sink.need {
                Need::All => read(0, 1, &mut sink.values)?,
                Need::Every(step) => read(
                    rows_before.next_multiple_of(step) - rows_before,
                    step,
                    &mut sink.values,
                )?,
                Need::Nothing => {}
            }
        }
        Some(())
    }
}

/// Some of one column's cells, to be added to `out`.
struct Cells<'a> {
    block: LineBlock<'a>,
    column: usize,
    first_row: usize,
    step: usize,
    out: &'a mut Vec<f64>,
}

impl pulp::WithSimd for Cells<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Option<()> {
        let LineBlock {
            bytes,
            places,
            width,
            mark,
        } = self.block;
        let column = self.column;
        let mut at = self.first_row * width + column;
        while at < places.len() {
            let start = if at == 0 {
                MARGIN
            } else {
                places[at - 1] as usize + 1
            };
            let end = places[at] as usize;
            let end = end - usize::from(column + 1 == width && bytes[end - 1] == b'\r');
            self.out.push(match plain_decimal(bytes, start, end, mark) {
                Some(number) => number,
                // A row with nothing in its first cell may be blank, or a footer.
                None => other_cell(&bytes[start..end], mark)
                    .filter(|number| column > 0 || number.is_finite())?,
            });
            at += self.step * width;
        }
        Some(())
    }
}

/// Exponents, long numbers, padding and missing samples.
#[inline(never)]
fn other_cell(cell: &[u8], mark: u8) -> Option<f64> {
    let text = std::str::from_utf8(cell)
        .ok()
        .filter(|text| text.is_ascii())?
        .trim_matches(' ');
    let number = match mark {
        b'.' => fast_float2::parse::<f64, _>(text).ok(),
        _ if text.contains('.') => None,
        _ => Decimal::Comma.parse(text),
    };
    number
        .filter(|value| value.is_finite())
        .or_else(|| unmeasured(text).filter(|value| value.is_nan()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seed::seeded;

    const ODD_CELLS: [&str; 12] = [
        "",
        "NaN",
        " 1.5 ",
        "1e-3",
        "+2",
        "12345678.123456789",
        "x",
        "1,234",
        "1.2.3",
        "\"7\"",
        "1\n",
        "# no",
    ];

    fn table(form: usize, rows: usize, odd: Option<(usize, usize, usize)>) -> String {
        let delimiter = [",", ";", "\t"][form % 3];
        let ending = ["\n", "\r\n", ";\n"][form / 3 % 3].replace(';', [",", ";", "\t"][form % 3]);
        let row = |index: usize| {
            let mut cells = [
                format!("{:.4}", index as f64 / 1e4),
                format!("{:.5}", (index as f64).sin() * 30.0),
                format!("{:.2}", index as f64 * 0.37),
                "5.0".into(),
            ];
            for (_, column, cell) in odd.iter().filter(|(row, ..)| row % rows == index) {
                cells[*column] = ODD_CELLS[*cell].into();
            }
            cells
                .join(delimiter)
                .replace('.', if form % 3 == 1 { "," } else { "." })
                + &ending
        };
        format!(
            "# Mass: 900 kg\n{}{ending}{}",
            ["t [s]", "x [g]", "y [g]", "gate [V]"].join(delimiter),
            (0..rows).map(row).collect::<String>()
        )
    }

    fn streamed(text: &str, needs: [Need; 3]) -> Option<Recording> {
        let (recording, hash) = read(
            &mut text.as_bytes(),
            text.len() as u64,
            "",
            &|_| true,
            &|_| needs.to_vec(),
        )?;
        assert_eq!(hash, blake3::hash(text.as_bytes()));
        Some(recording)
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn it_gives_what_the_plain_reader_gives_or_gives_way(
            form in 0..9_usize,
            rows in 400..7000_usize,
            odd in prop::option::of((0..7000_usize, 0..4_usize, 0..12_usize)),
            cut in 0..4_usize,
        ) {
            let text = table(form, rows, odd);
            let text = &text[..text.len() - cut];
            let fast = streamed(text, [Need::All; 3]);
            let plain = super::super::read(text, "");
            prop_assert!(fast.is_some() || odd.is_some() || cut > 0);
            if let Some(fast) = fast {
                let is_same = format!("{fast:?}") == format!("{:?}", plain.unwrap());
                prop_assert!(is_same);
            } else {
                // What makes it give way must do so in a column that is not kept, too.
                prop_assert!(streamed(text, [Need::Nothing; 3]).is_none());
            }
        }
    }

    #[test]
    fn columns_are_kept_whole_or_thinned_or_not_at_all() {
        let channels = streamed(
            &table(0, 9000, None),
            [Need::All, Need::Every(10), Need::Nothing],
        )
        .unwrap()
        .channels;
        assert_eq!(
            channels
                .iter()
                .map(|channel| channel.values.len())
                .collect::<Vec<_>>(),
            [9000, 900, 0]
        );
        assert!(
            channels[1]
                .values
                .iter()
                .enumerate()
                .all(|(index, value)| (value - 0.37 * 10.0 * index as f64).abs() < 1e-9)
        );
        assert_eq!(
            channels[1].timing(),
            Some(Grid {
                start: 0.0,
                rate: 1e3
            })
        );
    }
}
