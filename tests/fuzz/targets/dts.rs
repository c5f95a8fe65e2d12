//! A DTS set-up and its channels.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::recording(
    &["a.dts", "a.0.chn", "a.1.chn"],
    data
));
