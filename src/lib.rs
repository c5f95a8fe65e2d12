//! Reduces bogie impact tests: recorder dumps in, SAE J211 force-deflection reports out.
//!
//! The stable interface is the `bogie` command with its JSON and its files; see the README.

mod assess;
mod cli;
mod design;
mod error;
mod files;
mod ingest;
mod inspect;
mod pipeline;
mod reduce;
mod report;
mod results;
#[cfg(test)]
mod seed;
mod series;
mod signal;
mod simulate;
mod store;
mod study;
mod text;
mod toml_file;
mod units;
mod verdict;
mod warning;

/// Runs the `bogie` command on this process' arguments, and gives its exit status.
pub fn run_cli() -> std::process::ExitCode {
    cli::main()
}
