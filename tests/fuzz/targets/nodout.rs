//! LS-DYNA's nodout.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::marked(b" ls-dyna {BEGIN LEGEND}\n", data));
