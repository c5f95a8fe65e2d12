//! LabVIEW measurement files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::marked(b"LabVIEW Measurement", data));
