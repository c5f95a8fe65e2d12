//! NI TDMS.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::marked(b"TDSm", data));
