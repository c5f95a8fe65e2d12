//! Reading binary files without trusting them.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::error::{Error, Result};

pub fn damaged(cause: impl Into<String>) -> Error {
    Error::new(
        cause,
        "The file is damaged or was cut short: copy or export it again",
    )
}

/// Every read is checked against the end of the bytes.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    bytes: &'a [u8],
    pub at: usize,
    pub big_endian: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self {
            bytes,
            at,
            big_endian: false,
        }
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self
            .at
            .checked_add(length)
            .and_then(|end| self.bytes.get(self.at..end));
        let taken = taken.ok_or_else(|| {
            damaged(format!(
                "a header asks for {length} bytes, which are not there"
            ))
            .at(format!("byte {}", self.at))
        })?;
        self.at += length;
        Ok(taken)
    }

    /// An unsigned number of one to eight bytes.
    pub fn unsigned(&mut self, length: usize) -> Result<u64> {
        Ok(unsigned(self.take(length)?, self.big_endian))
    }

    pub fn u32(&mut self) -> Result<u32> {
        Ok(self.unsigned(4)? as u32)
    }

    pub fn i32(&mut self) -> Result<i32> {
        Ok(self.unsigned(4)? as i32)
    }

    pub fn f64(&mut self) -> Result<f64> {
        Ok(f64::from_bits(self.unsigned(8)?))
    }
}

fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    if big_endian {
        bytes.iter().fold(0, append)
    } else {
        bytes.iter().rev().fold(0, append)
    }
}

/// How a sample is stored, with its length in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sample {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Sample {
    pub fn length(self) -> usize {
        let (Self::Signed(length) | Self::Unsigned(length) | Self::Float(length)) = self;
        length
    }

    /// From the first bytes of `bytes`. An infinity is a missing sample.
    pub fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
        let bits = unsigned(&bytes[..self.length()], big_endian);
        let value = match self {
            Self::Unsigned(_) => bits as f64,
            Self::Signed(length) => {
                (((bits << (64 - 8 * length)) as i64) >> (64 - 8 * length)) as f64
            }
            Self::Float(4) => f64::from(f32::from_bits(bits as u32)),
            Self::Float(_) => f64::from_bits(bits),
        };
        if value.is_finite() { value } else { f64::NAN }
    }
}

thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });

/// Whether a panic on this thread would be caught, and turned into an error.
pub fn is_catching_panics() -> bool {
    GUARDED.get()
}

/// Runs a library's reader, some of which panic on a damaged file.
pub fn guarded<T, E: std::fmt::Display>(
    what: &str,
    read: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(outer);
    match outcome {
        Ok(outcome) => outcome.map_err(|error| {
            damaged(format!(
                "it cannot be read as {what} ({})",
                error.to_string().chars().take(200).collect::<String>()
            ))
        }),
        Err(_) => Err(damaged(format!("it cannot be read as {what}"))),
    }
}
