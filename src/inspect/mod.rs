//! Looking into one recording, without reducing it: its channels filtered, and their spectra.

pub mod filtered;
pub mod ringing;
