//! Tests that drive the real program in scratch folders. They are one binary, since linking is slow.

mod assess;
mod commands;
mod damage;
mod design;
mod detection;
mod examples;
mod formats;
mod hard_inputs;
mod matrix;
mod regeneration;
mod released;
mod reports;
mod samples;
mod shared;
#[path = "../../src/simulate/mod.rs"]
#[expect(
    dead_code,
    reason = "the exact answers are for the sweep in the library"
)]
mod simulate;
mod snapshots;
mod study;
mod support;
