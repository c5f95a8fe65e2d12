//! Tests that drive the real program in scratch folders. They are one binary, since linking is slow.

mod assess;
mod commands;
mod damage;
mod design;
mod detection;
mod examples;
mod formats;
mod hard_inputs;
mod lab_folders;
mod library;
mod matrix;
mod nothing_lost;
mod regeneration;
mod released;
mod report_tables;
mod reports;
mod samples;
mod shared;
mod snapshots;
mod structure;
mod study;
mod support;
mod two_series;
