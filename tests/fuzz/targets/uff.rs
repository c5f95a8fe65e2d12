//! Universal files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::marked(b"    -1\n", data));
