//! Bytes to text: byte-order marks, UTF-16, UTF-32 and legacy code pages.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const SAMPLE_BYTES: usize = 1 << 16;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The code page, when the file does not mark it and it had to be inferred.
    inferred: Option<&'static str>,
}

impl Decoded<'_> {
    /// Tells the user of an inferred code page, which can change letters but never numbers.
    pub fn note(&self) -> Option<String> {
        self.inferred.map(|name| {
            format!("The text is not UTF-8 and was read as {name}; if letters look wrong, save it as UTF-8.")
        })
    }
}

pub fn decode(bytes: &[u8]) -> Decoded<'_> {
    let known = |text| Decoded {
        text,
        inferred: None,
    };
    if let Some(body) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        return known(utf32(body, u32::from_le_bytes));
    }
    if let Some(body) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        return known(utf32(body, u32::from_be_bytes));
    }
    if let Some((encoding, mark)) =
        Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes).map(|found| (found, 0)))
    {
        return known(encoding.decode_without_bom_handling(&bytes[mark..]).0);
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => known(Cow::Borrowed(text)),
        // Cut in the middle of its last character.
        Err(error) if error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii() => {
            known(String::from_utf8_lossy(bytes))
        }
        // UTF-8 with a stray byte: a code page hardly ever forms valid sequences by chance.
        Err(_) if is_mostly_utf8(bytes) => known(String::from_utf8_lossy(bytes)),
        Err(_) => {
            let encoding = code_page(bytes);
            Decoded {
                text: encoding.decode_without_bom_handling(bytes).0,
                inferred: Some(encoding.name()),
            }
        }
    }
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize
            - 2 * chunk.invalid().len() as isize
    };
    bytes.utf8_chunks().map(balance).sum::<isize>() >= 0
}

fn utf32(body: &[u8], word: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let words = body.as_chunks::<4>().0.iter();
    words
        .map(|bytes| char::from_u32(word(*bytes)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        pairs
            .iter()
            .filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0)
            .count()
            * 10
            > pairs.len() * 7
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(zero, _)| mostly(*zero))
        .map(|(_, encoding)| encoding)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    // A lone ° ² ³ µ ± · or no-break space is too little for a statistical detector.
    let is_unit_sign = |byte: &u8| matches!(byte, 0xa0 | 0xb0..=0xb3 | 0xb5 | 0xb7);
    if bytes
        .iter()
        .all(|byte| byte.is_ascii() || is_unit_sign(byte))
    {
        return WINDOWS_1252;
    }
    let first = bytes
        .iter()
        .position(|byte| !byte.is_ascii())
        .unwrap_or(0)
        .saturating_sub(64);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[first..bytes.len().min(first + SAMPLE_BYTES)], false);
    detector.guess(None, Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_and_unmarked_encodings_give_the_same_text() {
        let text = "t [µs],a [m/s²]\n0,1\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let wide: Vec<u8> = text
            .chars()
            .flat_map(|c| (c as u32).to_le_bytes())
            .collect();
        for bytes in [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe".as_slice(), &little].concat(),
            [b"\xff\xfe\0\0".as_slice(), &wide].concat(),
            little,
            big,
            b"t [\xb5s],a [m/s\xb2]\n0,1\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes).text, text);
        }
    }
}
