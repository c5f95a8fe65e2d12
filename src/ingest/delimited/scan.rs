//! Finding a table's separators, and checking its cells, 64 bytes at a time.
//!
//! Each kind of character becomes a mask with a bit for each byte, the first byte's lowest. A shift
//! to the left then means "the byte after", and a rule about neighbours is checked for all 64 at once.

use super::word;

/// Bytes that must lie before the first cell, since a cell is loaded from its end backward.
pub const MARGIN: usize = 16;
/// Places are written this many at a time, wanted or not: a branch for each would be mispredicted.
const BATCH: usize = 10;
/// How much longer than the bytes the list of places must be: a chunk, and its last batch.
pub const SPARE_PLACES: usize = 80;

pub struct Scanned {
    /// How many places of delimiters and line feeds were written.
    pub separators: usize,
    pub lines: usize,
    /// Every cell is a plain decimal such as `-12.345`, so one that is not needed need not be
    /// looked at again.
    pub is_plain: bool,
}

/// The two characters that differ from file to file.
#[derive(Clone, Copy)]
pub(super) struct Punctuation {
    delimiter: u8,
    mark: u8,
}

#[derive(Clone, Copy, Default)]
struct Masks {
    delimiters: u64,
    feeds: u64,
    returns: u64,
    minuses: u64,
    marks: u64,
    digits: u64,
}

impl Masks {
    #[inline(always)]
    fn separators(&self) -> u64 {
        self.delimiters | self.feeds
    }
}

/// Scans whole lines from `MARGIN` on.
pub fn scan(bytes: &[u8], delimiter: u8, mark: u8, places: &mut [u32]) -> Scanned {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        let punctuation = Punctuation { delimiter, mark };
        return simd.vectorize(avx2::Scan {
            classifier: avx2::Avx2 { simd, punctuation },
            bytes,
            places,
        });
    }
    scan_portably(bytes, delimiter, mark, places)
}

fn scan_portably(bytes: &[u8], delimiter: u8, mark: u8, places: &mut [u32]) -> Scanned {
    collect(bytes, places, &Punctuation { delimiter, mark })
}

trait Classify {
    fn masks(&self, chunk: &[u8; 64]) -> Masks;
}

impl Classify for Punctuation {
    #[inline(always)]
    fn masks(&self, chunk: &[u8; 64]) -> Masks {
        let mut masks = Masks::default();
        for (index, bytes) in chunk.as_chunks::<8>().0.iter().enumerate() {
            let bytes = u64::from_le_bytes(*bytes);
            let bits = |flags: u64| word::gathered(flags) << (8 * index);
            masks.delimiters |= bits(word::equal_to(bytes, self.delimiter));
            masks.feeds |= bits(word::equal_to(bytes, b'\n'));
            masks.returns |= bits(word::equal_to(bytes, b'\r'));
            masks.minuses |= bits(word::equal_to(bytes, b'-'));
            masks.marks |= bits(word::equal_to(bytes, self.mark));
            masks.digits |= bits(word::digits(bytes));
        }
        masks
    }
}

/// Named types rather than closures, since only what is inlined gets the wider instructions.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use pulp::x86::V3;

    use super::{Classify, Masks, Punctuation, Scanned};

    /// AVX2 compares only signed bytes. Adding this makes '0' the lowest of them, −128.
    const ZERO_TO_LOWEST: i8 = (0x80 - b'0') as i8;
    const PAST_NINE: i8 = i8::MIN + 10;

    pub struct Scan<'a> {
        pub classifier: Avx2,
        pub bytes: &'a [u8],
        pub places: &'a mut [u32],
    }

    pub struct Avx2 {
        pub simd: V3,
        pub punctuation: Punctuation,
    }

    impl pulp::NullaryFnOnce for Scan<'_> {
        type Output = Scanned;

        #[inline(always)]
        fn call(self) -> Scanned {
            super::collect(self.bytes, self.places, &self.classifier)
        }
    }

    impl Avx2 {
        #[inline(always)]
        fn equal_to(&self, bytes: &[u8; 32], wanted: u8) -> u64 {
            let V3 { avx, avx2, .. } = self.simd;
            let wanted = avx._mm256_set1_epi8(wanted as i8);
            let found = avx2._mm256_cmpeq_epi8(pulp::cast(*bytes), wanted);
            u64::from(avx2._mm256_movemask_epi8(found) as u32)
        }

        #[inline(always)]
        fn digits(&self, bytes: &[u8; 32]) -> u64 {
            let V3 { avx, avx2, .. } = self.simd;
            let moved =
                avx2._mm256_add_epi8(pulp::cast(*bytes), avx._mm256_set1_epi8(ZERO_TO_LOWEST));
            let found = avx2._mm256_cmpgt_epi8(avx._mm256_set1_epi8(PAST_NINE), moved);
            u64::from(avx2._mm256_movemask_epi8(found) as u32)
        }
    }

    impl Classify for Avx2 {
        #[inline(always)]
        fn masks(&self, chunk: &[u8; 64]) -> Masks {
            let mut masks = Masks::default();
            for (half, bytes) in chunk.as_chunks::<32>().0.iter().enumerate() {
                let shift = 32 * half;
                masks.delimiters |= self.equal_to(bytes, self.punctuation.delimiter) << shift;
                masks.feeds |= self.equal_to(bytes, b'\n') << shift;
                masks.returns |= self.equal_to(bytes, b'\r') << shift;
                masks.minuses |= self.equal_to(bytes, b'-') << shift;
                masks.marks |= self.equal_to(bytes, self.punctuation.mark) << shift;
                masks.digits |= self.digits(bytes) << shift;
            }
            masks
        }
    }
}

/// The rules of a plain table, with what they must remember from one chunk to the next.
struct Rules {
    before: Masks,
    /// A run of digits after a decimal mark goes on into this chunk.
    is_in_decimals: bool,
}

impl Rules {
    /// The bytes that break a rule. `present` leaves out the padding of the last chunk.
    #[inline(always)]
    fn faults(&mut self, masks: &Masks, present: u64) -> u64 {
        let after_separator = after(masks.separators(), self.before.separators());
        let after_return = after(masks.returns, self.before.returns);
        let after_mark = after(masks.marks, self.before.marks);
        let after_digit = after(masks.digits, self.before.digits);
        // Adding a bit to the start of a run of digits carries it to the first byte after the run.
        let (past_decimals, carry) = masks.digits.carrying_add(after_mark, self.is_in_decimals);
        self.is_in_decimals = carry;
        self.before = *masks;

        let known = masks.separators() | masks.returns | masks.minuses | masks.marks | masks.digits;
        let other_character = present & !known;
        let minus_inside_cell = masks.minuses & !after_separator;
        let cell_ends = masks.delimiters | masks.returns | (masks.feeds & !after_return);
        let cell_without_last_digit = cell_ends & !after_digit;
        let return_without_feed = after_return & !masks.feeds;
        let second_mark = past_decimals & masks.marks;
        // Hundreds of digits would overflow.
        let overlong_cell = u64::from(masks.separators() == 0 && present == u64::MAX);
        other_character
            | minus_inside_cell
            | cell_without_last_digit
            | return_without_feed
            | second_mark
            | overlong_cell
    }
}

/// The bytes that follow those of a mask, the last of the chunk before too.
#[inline(always)]
fn after(mask: u64, of_chunk_before: u64) -> u64 {
    mask << 1 | of_chunk_before >> 63
}

#[inline(always)]
fn collect(bytes: &[u8], places: &mut [u32], classify: &impl Classify) -> Scanned {
    let (chunks, rest) = bytes[MARGIN..].as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    // As if a line had just ended.
    let mut rules = Rules {
        before: Masks {
            feeds: 1 << 63,
            ..Masks::default()
        },
        is_in_decimals: false,
    };
    let mut count = 0;
    let mut lines = 0;
    let mut faults = 0;
    for index in 0..=chunks.len() {
        let (chunk, present) = match chunks.get(index) {
            Some(chunk) => (chunk, u64::MAX),
            None => (&last, (1 << rest.len()) - 1),
        };
        let masks = classify.masks(chunk);
        faults |= rules.faults(&masks, present);
        count += write_places(
            masks.separators(),
            MARGIN + 64 * index,
            &mut places[count..],
        );
        lines += masks.feeds.count_ones() as usize;
    }
    Scanned {
        separators: count,
        lines,
        is_plain: faults == 0,
    }
}

/// Writes the place of each bit of a mask, and gives their number.
#[inline(always)]
fn write_places(mut mask: u64, first_place: usize, places: &mut [u32]) -> usize {
    let found = mask.count_ones() as usize;
    let mut written = 0;
    while written < found {
        for place in &mut places[written..][..BATCH] {
            *place = first_place as u32 + mask.trailing_zeros();
            // Clears the lowest bit.
            mask &= mask.wrapping_sub(1);
        }
        written += BATCH;
    }
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seed::seeded;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn both_scanners_find_every_separator_and_every_odd_cell(
            good in "(-?[0-9]{0,3}\\.?[0-9]{1,9}(;|\n|\r\n)){1,30}",
            odd in "[-.;0\r:/\u{b0}]{0,2}",
            at in 0..400_usize,
        ) {
            let (start, end) = good.split_at(at % good.len());
            let text = format!("{start}{odd}{end}1\n");
            let bytes = [&[b';'; MARGIN], text.as_bytes()].concat();
            let expected: Vec<u32> = (MARGIN..bytes.len())
                .filter(|at| b";\n".contains(&bytes[*at]))
                .map(|at| at as u32)
                .collect();
            let is_plain = text
                .lines()
                .flat_map(|line| line.split(';'))
                .all(|cell| cell.parse::<f64>().is_ok() && !cell.ends_with('.'));
            for scanner in [scan, scan_portably] {
                let mut places = vec![0; bytes.len() + SPARE_PLACES];
                let found = scanner(&bytes, b';', b'.', &mut places);
                prop_assert_eq!(
                    (&places[..found.separators], found.lines, found.is_plain),
                    (&expected[..], text.matches('\n').count(), is_plain)
                );
            }
        }
    }
}
