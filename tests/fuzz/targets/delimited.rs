//! Delimited text, with the exports of DTS and of oscilloscopes.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::recording(&["a.csv"], data));
