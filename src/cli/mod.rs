//! The command line: a file for each command, which parses, calls the library and prints.

mod accept;
mod archive;
mod arguments;
mod choices;
mod choose;
mod compare;
mod curve;
mod design;
mod dropped;
mod filter;
mod filter_study;
mod fit;
mod init;
mod inspect;
mod output;
mod pi;
mod pooled;
mod predict;
mod reduce;
mod remedies;
mod review;
mod risk;
mod run;
mod spectrum;
mod trend;
mod validate;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result};
use crate::ingest;
use crate::units::System;
use output::Output;

/// Bogie tests of posts in soil: from recorder dumps to force-deflection reports
#[derive(Parser)]
#[command(
    name = "bogie",
    version,
    max_term_width = 110,
    after_help = "Example:\n  bogie init demo --example\n  bogie run demo --open"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object, in SI, and nothing else
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// The units that people see [default: those of the input]
    #[arg(long, global = true, ignore_case = true, help_heading = "Output", value_parser = choices::system())]
    units: Option<System>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Review(review::Arguments),
    Accept(accept::Arguments),
    Archive(archive::Packing),
    Verify(archive::Verifying),
    Reduce(Box<reduce::Arguments>),
    Inspect(inspect::Arguments),
    Init(init::Arguments),
    Filter(filter::Arguments),
    Compare(compare::Arguments),
    Fit(fit::Arguments),
    Predict(predict::Arguments),
    Choose(choose::Arguments),
    Pi(pi::Arguments),
    Curve(curve::Arguments),
    FilterStudy(filter_study::Arguments),
    Spectrum(spectrum::Arguments),
    Risk(Box<risk::Arguments>),
    Validate(Box<validate::Arguments>),
    Design(design::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  bogie completions powershell >> $PROFILE")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Whether everything that was asked for could be processed.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Done,
    Incomplete,
}

pub fn main() -> ExitCode {
    quieten_caught_panics();
    keep_freed_memory();
    // With MinGW the main thread rounds exponentials otherwise than the others. No work is done on it,
    // so that a result does not depend on where it was computed.
    let work = std::thread::spawn(execute_all);
    work.join().unwrap_or(ExitCode::FAILURE)
}

fn execute_all() -> ExitCode {
    let launch = dropped::Launch::detect();
    let mut status = ExitCode::SUCCESS;
    for arguments in launch.commands(std::env::args_os().collect()) {
        status = execute(arguments);
        if status != ExitCode::SUCCESS {
            break;
        }
    }
    launch.finish();
    status
}

fn execute(arguments: Vec<OsString>) -> ExitCode {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let output = Output {
        json: cli.json,
        units: cli.units,
        inputs: Vec::new(),
    };
    match dispatch(cli.command, &output) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Incomplete) => ExitCode::from(1),
        Err(error) => {
            output.fail(&error);
            match error.kind() {
                ErrorKind::Usage => ExitCode::from(2),
                _ => ExitCode::from(1),
            }
        }
    }
}

/// A library that panics on a damaged file is caught and reported as an error, so its own message
/// would only alarm.
fn quieten_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |details| {
        if !ingest::is_catching_panics() {
            usual(details);
        }
    }));
}

/// Each test takes and frees a few megabytes. glibc hands them back to the system each time, and
/// then pays to get them again, unless it has seen a larger block freed. This one is never touched.
fn keep_freed_memory() {
    const BLOCK_BYTES: usize = 8 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BLOCK_BYTES)));
}

fn dispatch(command: Command, output: &Output) -> Result<Outcome> {
    match command {
        Command::Run(arguments) => arguments.execute(output),
        Command::Review(arguments) => arguments.execute(output),
        Command::Accept(arguments) => arguments.execute(output),
        Command::Archive(arguments) => arguments.execute(output),
        Command::Verify(arguments) => arguments.execute(output),
        Command::Reduce(arguments) => arguments.execute(output),
        Command::Inspect(arguments) => arguments.execute(output),
        Command::Init(arguments) => arguments.execute(output),
        Command::Filter(arguments) => arguments.execute(output),
        Command::Compare(arguments) => arguments.execute(output),
        Command::Fit(arguments) => arguments.execute(output),
        Command::Predict(arguments) => arguments.execute(output),
        Command::Choose(arguments) => arguments.execute(output),
        Command::Pi(arguments) => arguments.execute(output),
        Command::Curve(arguments) => arguments.execute(output),
        Command::FilterStudy(arguments) => arguments.execute(output),
        Command::Spectrum(arguments) => arguments.execute(output),
        Command::Risk(arguments) => arguments.execute(output),
        Command::Validate(arguments) => arguments.execute(output),
        Command::Design(arguments) => arguments.execute(output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bogie", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| Outcome::Done)
        }
    }
}
