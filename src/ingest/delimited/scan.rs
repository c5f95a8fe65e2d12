//! The inner loops of the streaming reader: finding separators, and reading plain decimals eight bytes at a time.

/// Bytes that must lie before the first cell, since a cell is loaded from its end backward.
pub const MARGIN: usize = 16;
const ONES: u64 = 0x0101_0101_0101_0101;
const POWERS: [f64; 16] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

pub struct Scanned {
    /// How many places of delimiters and line feeds were written.
    pub separators: usize,
    pub lines: usize,
    /// Every cell is a plain decimal such as `-12.345`, so one that is not needed need not be looked at again.
    pub is_plain: bool,
}

/// For 64 bytes, a bit for each: delimiters, line feeds, carriage returns, minus signs, decimal marks and digits.
type Classes = [u64; 6];

/// Scans whole lines from `MARGIN` on. `places` is longer than `bytes` by 80.
pub fn scan(bytes: &[u8], delimiter: u8, mark: u8, places: &mut [u32]) -> Scanned {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(avx2::Scan {
            simd,
            bytes,
            signs: [delimiter, b'\n', b'\r', b'-', mark],
            places,
        });
    }
    scan_portably(bytes, delimiter, mark, places)
}

trait Classify {
    fn classes(&self, chunk: &[u8; 64]) -> Classes;
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use pulp::x86::V3;

    use super::{Classes, Classify, Scanned};

    pub struct Scan<'a> {
        pub simd: V3,
        pub bytes: &'a [u8],
        pub signs: [u8; 5],
        pub places: &'a mut [u32],
    }

    // Named types rather than closures, since only what is inlined gets the wider instructions.
    impl pulp::NullaryFnOnce for Scan<'_> {
        type Output = Scanned;

        #[inline(always)]
        fn call(self) -> Scanned {
            super::collect(self.bytes, self.places, &(self.simd, self.signs))
        }
    }

    impl Classify for (V3, [u8; 5]) {
        #[inline(always)]
        fn classes(&self, chunk: &[u8; 64]) -> Classes {
            let (V3 { avx, avx2, .. }, signs) = (self.0, self.1);
            let mut classes = [0; 6];
            for (half, bytes) in chunk.as_chunks::<32>().0.iter().enumerate() {
                let lanes = pulp::cast(*bytes);
                for class in 0..5 {
                    let found =
                        avx2._mm256_cmpeq_epi8(lanes, avx._mm256_set1_epi8(signs[class] as i8));
                    classes[class] |=
                        u64::from(avx2._mm256_movemask_epi8(found) as u32) << (32 * half);
                }
                // Moved so that the ten digits are the ten lowest signed bytes.
                let digits = avx2._mm256_cmpgt_epi8(
                    avx._mm256_set1_epi8(-118),
                    avx2._mm256_add_epi8(lanes, avx._mm256_set1_epi8(0x50)),
                );
                classes[5] |= u64::from(avx2._mm256_movemask_epi8(digits) as u32) << (32 * half);
            }
            classes
        }
    }
}

fn scan_portably(bytes: &[u8], delimiter: u8, mark: u8, places: &mut [u32]) -> Scanned {
    collect(bytes, places, &[delimiter, b'\n', b'\r', b'-', mark])
}

impl Classify for [u8; 5] {
    #[inline(always)]
    fn classes(&self, chunk: &[u8; 64]) -> Classes {
        let mut classes = [0; 6];
        for (index, word) in chunk.as_chunks::<8>().0.iter().enumerate() {
            let word = u64::from_le_bytes(*word);
            let values = word ^ (ONES * 0x30);
            let digits = !(((values & (ONES * 0x7f)) + ONES * 0x76) | values) & (ONES * 0x80);
            for (class, bits) in classes.iter_mut().enumerate() {
                let flags = self
                    .get(class)
                    .map_or(digits, |sign| equal_bytes(word, *sign));
                // The multiplication gathers the eight flags into the top byte.
                *bits |= ((flags >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index);
            }
        }
        classes
    }
}

#[inline(always)]
fn collect(bytes: &[u8], places: &mut [u32], classify: &impl Classify) -> Scanned {
    let (chunks, rest) = bytes[MARGIN..].as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    let (mut count, mut lines, mut faults) = (0, 0, 0);
    // Of the chunk before: its separators, carriage returns, marks and digits, and a run of decimals still open.
    let (mut before, mut carry) = ([1 << 63, 0, 0, 0], false);
    for index in 0..=chunks.len() {
        let (chunk, present) = if index < chunks.len() {
            (&chunks[index], u64::MAX)
        } else {
            (&last, (1 << rest.len()) - 1)
        };
        let [delimiters, feeds, returns, minuses, marks, digits] = classify.classes(chunk);
        let mut separators = delimiters | feeds;
        let (after_separator, after_return) = (
            separators << 1 | before[0] >> 63,
            returns << 1 | before[1] >> 63,
        );
        let (after_mark, after_digit) =
            (marks << 1 | before[2] >> 63, digits << 1 | before[3] >> 63);
        // Adding a bit to the start of a run of digits carries it to the first byte after the run.
        let past_decimals;
        (past_decimals, carry) = digits.carrying_add(after_mark, carry);
        faults |= present & !(separators | returns | minuses | marks | digits)
            | minuses & !after_separator
            | (delimiters | returns | feeds & !after_return) & !after_digit
            | after_return & !feeds
            | past_decimals & marks
            // Hundreds of digits would overflow.
            | u64::from(separators == 0 && present == u64::MAX);
        before = [separators, returns, marks, digits];

        let (found, base) = (
            separators.count_ones() as usize,
            (MARGIN + 64 * index) as u32,
        );
        // Ten at a time, wanted or not: a branch for each would be mispredicted.
        let mut written = 0;
        while written < found {
            for place in &mut places[count + written..][..10] {
                *place = base + separators.trailing_zeros();
                separators &= separators.wrapping_sub(1);
            }
            written += 10;
        }
        (count, lines) = (count + found, lines + feeds.count_ones() as usize);
    }
    Scanned {
        separators: count,
        lines,
        is_plain: faults == 0,
    }
}

/// The top bit of each byte that equals `byte`.
#[inline(always)]
fn equal_bytes(word: u64, byte: u8) -> u64 {
    let differences = word ^ (ONES * u64::from(byte));
    !(((differences & (ONES * 0x7f)) + ONES * 0x7f) | differences) & (ONES * 0x80)
}

/// Up to eight characters that end at `end`: their digits as a number, and the places after a mark if there is one.
#[inline(always)]
fn digits(bytes: &[u8], end: usize, length: usize, mark: u8) -> Option<(u64, Option<usize>)> {
    let word = u64::from_le_bytes(*bytes.get(end - 8..)?.first_chunk()?);
    let kept = u64::MAX << (64 - 8 * length);
    let marks = equal_bytes(word, mark) & kept;
    let mut values = (word ^ (ONES * 0x30)) & kept;
    let mut places = None;
    if marks != 0 {
        // The digits before the mark move up into its byte.
        let before = ((marks & marks.wrapping_neg()) >> 7) - 1;
        values = (values & before) << 8 | values & !(before << 8 | 0xff);
        places = Some(7 - marks.trailing_zeros() as usize / 8);
    }
    if (values.wrapping_add(ONES * 0x76) | values) & (ONES * 0x80) != 0 {
        return None;
    }
    let pairs = (values.wrapping_mul(2561) >> 8) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(6_553_601) >> 16) & 0x0000_ffff_0000_ffff;
    Some((quads.wrapping_mul(42_949_672_960_001) >> 32, places))
}

/// A cell such as `-12.345` of up to 15 characters. The digits and the power of ten are both exact,
/// so their quotient is the correctly rounded value.
#[inline(always)]
pub fn plain_decimal(bytes: &[u8], start: usize, end: usize, mark: u8) -> Option<f64> {
    let negative = *bytes.get(start)? == b'-';
    let length = end.wrapping_sub(start + usize::from(negative));
    let (whole, places) = match length {
        1..=8 => digits(bytes, end, length, mark)?,
        9..=15 => match (
            digits(bytes, end - 8, length - 8, mark)?,
            digits(bytes, end, 8, mark)?,
        ) {
            ((high, places), (low, None)) => {
                (high * 100_000_000 + low, places.map(|places| places + 8))
            }
            ((high, None), (low, places)) => (high * 10_000_000 + low, places),
            _ => return None,
        },
        _ => return None,
    };
    if places == Some(0) {
        return None;
    }
    let size = whole as i64 as f64 / POWERS[places.unwrap_or(0) & 15];
    Some(f64::from_bits(size.to_bits() | u64::from(negative) << 63))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seed::seeded;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn a_decimal_is_read_as_the_standard_library_reads_it(cell in "-?[0-9]{0,9}\\.?[0-9]{0,9}|[-+0-9.,e/: \u{e9}]{0,10}") {
            let line = format!("{}{cell},7", "9.".repeat(MARGIN / 2));
            let found = plain_decimal(line.as_bytes(), MARGIN, MARGIN + cell.len(), b'.').map(f64::to_bits);
            let is_plain = cell.trim_start_matches('-').len() <= 15 && !cell.contains(['e', '+']) && !cell.ends_with('.');
            prop_assert_eq!(found, cell.parse::<f64>().ok().filter(|_| is_plain).map(f64::to_bits));
        }

        #[test]
        fn both_scanners_find_every_separator_and_every_odd_cell(good in "(-?[0-9]{0,3}\\.?[0-9]{1,9}(;|\n|\r\n)){1,30}", odd in "[-.;0\r:/\u{b0}]{0,2}", at in 0..400_usize) {
            let (start, end) = good.split_at(at % good.len());
            let text = format!("{start}{odd}{end}1\n");
            let bytes = [&[b';'; MARGIN], text.as_bytes()].concat();
            let expected: Vec<u32> = (MARGIN..bytes.len()).filter(|at| b";\n".contains(&bytes[*at])).map(|at| at as u32).collect();
            let is_plain = text.lines().flat_map(|line| line.split(';')).all(|cell| cell.parse::<f64>().is_ok() && !cell.ends_with('.'));
            for scanner in [scan, scan_portably] {
                let mut places = vec![0; bytes.len() + 80];
                let found = scanner(&bytes, b';', b'.', &mut places);
                prop_assert_eq!((&places[..found.separators], found.lines, found.is_plain), (&expected[..], text.matches('\n').count(), is_plain));
            }
        }
    }
}
