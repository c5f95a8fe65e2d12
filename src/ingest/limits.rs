//! Limits far above real use, so that a damaged or mistaken file is refused quickly.

use crate::error::{Error, Result};

/// Of one file, and of what an archive unpacks to: 8 GiB.
pub const BYTES: u64 = 8 << 30;
pub const CHANNELS: u64 = 20_000;
/// Over all the channels of one recording.
pub const SAMPLES: u64 = 1 << 30;
pub const TESTS: u64 = 100_000;

pub fn check(found: u64, limit: u64, what: &str, remedy: &str) -> Result<()> {
    if found > limit {
        Err(Error::new(
            format!("{found} {what} are more than the limit of {limit}"),
            remedy,
        ))
    } else {
        Ok(())
    }
}

pub fn bytes(found: u64) -> Result<()> {
    check(
        found,
        BYTES,
        "bytes",
        "Export only the seconds around the impact",
    )
}

pub fn channels(found: usize) -> Result<()> {
    check(
        found as u64,
        CHANNELS,
        "channels",
        "Export only the channels that you need",
    )
}

pub fn samples(found: u64) -> Result<()> {
    check(
        found,
        SAMPLES,
        "samples",
        "Export only the seconds around the impact",
    )
}
