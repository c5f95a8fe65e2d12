//! An EV5 header and its curves.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::recording(
    &["a.EV5", "a.001", "a.002"],
    data
));
