//! Curves of LS-PrePost and T/HIS.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::recording(&["a.crv"], data));
