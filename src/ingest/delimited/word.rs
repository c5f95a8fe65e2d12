//! Eight bytes tested at once, as one 64-bit word. A "flag" is the top bit of a byte.

/// Times a byte, it gives that byte in all eight places.
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const FLAGS: u64 = EACH_BYTE * 0x80;
const BELOW_FLAGS: u64 = EACH_BYTE * 0x7f;
/// Times a word with only the lowest bit of each byte, it gathers those eight bits in the top byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

/// Flags the bytes that are above `most`, which is under 128. Adding 127 − `most` to seven bits
/// sets the eighth just then, and never carries into the next byte.
#[inline(always)]
fn above(word: u64, most: u8) -> u64 {
    (((word & BELOW_FLAGS) + EACH_BYTE * u64::from(0x7f - most)) | word) & FLAGS
}

#[inline(always)]
pub fn equal_to(word: u64, byte: u8) -> u64 {
    above(word ^ (EACH_BYTE * u64::from(byte)), 0) ^ FLAGS
}

/// The characters 0 to 9 become the numbers 0 to 9, and every other byte a larger number.
#[inline(always)]
pub fn digit_values(word: u64) -> u64 {
    word ^ (EACH_BYTE * b'0' as u64)
}

#[inline(always)]
pub fn digits(word: u64) -> u64 {
    above(digit_values(word), 9) ^ FLAGS
}

#[inline(always)]
pub fn any_above_nine(values: u64) -> bool {
    // A carry between bytes needs a byte that is itself flagged, so it changes nothing here.
    (values.wrapping_add(EACH_BYTE * (0x7f - 9)) | values) & FLAGS != 0
}

/// The eight flags as the lowest eight bits, the first byte's lowest.
#[inline(always)]
pub fn gathered(flags: u64) -> u64 {
    (flags >> 7).wrapping_mul(GATHER) >> 56
}

/// Eight digit values as one number, the first byte the most significant. Each multiplication joins
/// neighbours: digits into pairs, pairs into fours, and fours into the whole.
#[inline(always)]
pub fn number(values: u64) -> u64 {
    let pairs = (values.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul((10_000 << 32) + 1) >> 32
}
