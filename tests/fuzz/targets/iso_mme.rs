//! An ISO-MME header and its channels.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::recording(
    &["a.mme", "Channel/a.001", "Channel/a.002"],
    data
));
