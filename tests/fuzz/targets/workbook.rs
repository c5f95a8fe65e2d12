//! A workbook's sheet, strings and styles, as a matrix and as a recording.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| bogie_fuzz::workbook(data));
