//! A test matrix and its settings, with their quantities and units.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::series(&["tests.csv", "series.toml"], data));
