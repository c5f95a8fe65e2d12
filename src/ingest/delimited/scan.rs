//! The inner loops of the streaming reader: finding separators, and reading plain decimals eight bytes at a time.

/// Bytes that must lie before the first cell, since a cell is loaded from its end backward.
pub const MARGIN: usize = 16;
const ONES: u64 = 0x0101_0101_0101_0101;
const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Writes the places of delimiters and line feeds from `MARGIN` on, and gives how many there are.
/// `places` is longer than `bytes` by 64.
pub fn separators(bytes: &[u8], delimiter: u8, places: &mut [u32]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || {
                let [delimiter_lanes, feed_lanes] =
                    [delimiter, b'\n'].map(|byte| simd.avx._mm256_set1_epi8(byte as i8));
                collect(
                    bytes,
                    delimiter,
                    places,
                    #[inline(always)]
                    |chunk| {
                        let mut mask = 0;
                        for (index, half) in chunk.as_chunks::<32>().0.iter().enumerate() {
                            let lanes = pulp::cast(*half);
                            let found = simd.avx2._mm256_or_si256(
                                simd.avx2._mm256_cmpeq_epi8(lanes, delimiter_lanes),
                                simd.avx2._mm256_cmpeq_epi8(lanes, feed_lanes),
                            );
                            mask |= u64::from(simd.avx2._mm256_movemask_epi8(found) as u32) << (32 * index);
                        }
                        mask
                    },
                )
            },
        );
    }
    portable_separators(bytes, delimiter, places)
}

fn portable_separators(bytes: &[u8], delimiter: u8, places: &mut [u32]) -> usize {
    collect(bytes, delimiter, places, |chunk| {
        let bits = |word: &[u8; 8]| {
            let word = u64::from_le_bytes(*word);
            // The multiplication gathers the eight flags into the top byte.
            ((equal_bytes(word, delimiter) | equal_bytes(word, b'\n')) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
        };
        chunk.as_chunks::<8>().0.iter().enumerate().fold(0, |mask, (index, word)| mask | bits(word) << (8 * index))
    })
}

#[inline(always)]
fn collect(bytes: &[u8], delimiter: u8, places: &mut [u32], mask_of: impl Fn(&[u8; 64]) -> u64) -> usize {
    let (chunks, rest) = bytes[MARGIN..].as_chunks::<64>();
    let (mut count, mut base) = (0, MARGIN as u32);
    for chunk in chunks {
        let mut mask = mask_of(chunk);
        let found = mask.count_ones() as usize;
        // Twelve at a time, wanted or not: a branch for each would be mispredicted.
        for batch in (0..found).step_by(12) {
            for place in &mut places[count + batch..count + batch + 12] {
                *place = base + mask.trailing_zeros();
                mask &= mask.wrapping_sub(1);
            }
        }
        (count, base) = (count + found, base + 64);
    }
    for (offset, _) in rest.iter().enumerate().filter(|(_, byte)| **byte == delimiter || **byte == b'\n') {
        places[count] = base + offset as u32;
        count += 1;
    }
    count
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
        9..=15 => match (digits(bytes, end - 8, length - 8, mark)?, digits(bytes, end, 8, mark)?) {
            ((high, places), (low, None)) => (high * 100_000_000 + low, places.map(|places| places + 8)),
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
    use crate::seeded;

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
        fn both_scanners_find_every_separator(text in "[0-9;\n\u{e9}:<]{0,300}") {
            let bytes = [&[b';'; MARGIN], text.as_bytes()].concat();
            let expected: Vec<u32> = (MARGIN..bytes.len()).filter(|at| b";\n".contains(&bytes[*at])).map(|at| at as u32).collect();
            for scanner in [separators, portable_separators] {
                let mut places = vec![0; bytes.len() + 64];
                let count = scanner(&bytes, b';', &mut places);
                prop_assert_eq!(&places[..count], &expected[..]);
            }
        }
    }
}
