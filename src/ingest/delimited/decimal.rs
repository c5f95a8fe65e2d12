//! A plain decimal such as `-12.345`, read eight bytes at a time.

use super::word;

/// Each is exact as a float, as is any whole number of up to 15 digits.
const POWERS_OF_TEN: [f64; 16] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

struct Digits {
    /// As if there were no decimal mark.
    whole: u64,
    /// How many follow the mark, if there is one.
    places: Option<usize>,
}

/// The cell from `start` to `end`, if it has up to 15 characters beside its sign and no exponent.
/// The digits and the power of ten are both exact, so their quotient is the correctly rounded value.
#[inline(always)]
pub fn plain_decimal(bytes: &[u8], start: usize, end: usize, mark: u8) -> Option<f64> {
    let is_negative = *bytes.get(start)? == b'-';
    let length = end.wrapping_sub(start + usize::from(is_negative));
    let Digits { whole, places } = match length {
        1..=8 => short(bytes, end, length, mark)?,
        9..=15 => joined(
            short(bytes, end - 8, length - 8, mark)?,
            short(bytes, end, 8, mark)?,
        )?,
        _ => return None,
    };
    if places == Some(0) {
        return None;
    }
    // The mask spares a check of the index, and setting the sign's bit spares a branch.
    let size = whole as i64 as f64 / POWERS_OF_TEN[places.unwrap_or(0) & 15];
    Some(f64::from_bits(
        size.to_bits() | u64::from(is_negative) << 63,
    ))
}

/// `low` is the last eight characters.
#[inline(always)]
fn joined(high: Digits, low: Digits) -> Option<Digits> {
    match (high.places, low.places) {
        (_, None) => Some(Digits {
            whole: high.whole * 100_000_000 + low.whole,
            places: high.places.map(|places| places + 8),
        }),
        // One of the eight is the mark.
        (None, Some(_)) => Some(Digits {
            whole: high.whole * 10_000_000 + low.whole,
            places: low.places,
        }),
        (Some(_), Some(_)) => None,
    }
}

/// Up to eight characters that end at `end`.
#[inline(always)]
fn short(bytes: &[u8], end: usize, length: usize, mark: u8) -> Option<Digits> {
    let characters = u64::from_le_bytes(*bytes.get(end - 8..)?.first_chunk()?);
    // The bytes before the cell become leading zeros.
    let of_cell = u64::MAX << (64 - 8 * length);
    let marks = word::equal_to(characters, mark) & of_cell;
    let mut values = word::digit_values(characters) & of_cell;
    let mut places = None;
    if marks != 0 {
        // The digits before the first mark move up into its byte. A second mark stays, and fails.
        let first_mark = marks & marks.wrapping_neg();
        let before = (first_mark >> 7) - 1;
        let after = !(before << 8 | 0xff);
        values = (values & before) << 8 | values & after;
        places = Some(7 - marks.trailing_zeros() as usize / 8);
    }
    if word::any_above_nine(values) {
        return None;
    }
    Some(Digits {
        whole: word::number(values),
        places,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ingest::delimited::scan::MARGIN;
    use crate::seed::seeded;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn a_decimal_is_read_as_the_standard_library_reads_it(
            cell in "-?[0-9]{0,9}\\.?[0-9]{0,9}|[-+0-9.,e/: \u{e9}]{0,10}",
        ) {
            let line = format!("{}{cell},7", "9.".repeat(MARGIN / 2));
            let found =
                plain_decimal(line.as_bytes(), MARGIN, MARGIN + cell.len(), b'.').map(f64::to_bits);
            let is_plain = cell.trim_start_matches('-').len() <= 15
                && !cell.contains(['e', '+'])
                && !cell.ends_with('.');
            prop_assert_eq!(
                found,
                cell.parse::<f64>()
                    .ok()
                    .filter(|_| is_plain)
                    .map(f64::to_bits)
            );
        }
    }
}
