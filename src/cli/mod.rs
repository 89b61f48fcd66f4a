//! The command line: one file a command, and the only code that prints.
//!
//! A command flattens the groups of flags that it shares with others, starts the limits, reads,
//! works, and prints through [`output`] or [`file`]. `count.rs` is the model.

mod allocator;
mod system;
mod watchdog;

pub mod file;
pub mod output;
mod progress;
pub mod values;

pub mod engine;
pub mod input;
pub mod limits;
pub mod network;
pub mod planning;
pub mod samples;
mod shards;

mod answer;

mod checkpoint;
mod compile;
mod convert;
mod count;
mod experiment;
mod generate;
mod generate_program;
mod infer;
mod lift;
mod manual;
mod plan;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::jobs;

/// An exact weighted model counter
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  dpcount count formula.cnf
  dpcount infer network.bif --query mar
  dpcount lift sentence.wfomcs --size V=1000
  dpcount generate --variables 50 --density 2 | dpcount count -"
)]
enum Command {
    Count(count::Arguments),
    Plan(plan::Arguments),
    Compile(compile::Arguments),
    Generate(generate::Arguments),
    GenerateProgram(generate_program::Arguments),
    Experiment(experiment::Arguments),
    Infer(infer::Arguments),
    Convert(convert::Arguments),
    Lift(lift::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Why a command failed, which decides its exit code.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Bad input, or a file that cannot be read or written: exit 1.
    #[error("{0}")]
    Input(String),
    /// Bad flags: exit 2.
    #[error("{0}")]
    Usage(String),
    /// Out of time or memory, or interrupted: exit 3.
    #[error("{0}")]
    Stopped(String),
    /// The reader of standard output has all that it wants, as `head` does: a silent exit 0.
    #[error("standard output is closed")]
    ClosedPipe,
}

impl From<dpcount::Error> for Failure {
    fn from(error: dpcount::Error) -> Self {
        match error {
            dpcount::Error::Options(_) => Self::Usage(error.to_string()),
            dpcount::Error::Stopped(dpcount::Stop::Memory) => {
                Self::Stopped(watchdog::memory_reason().into())
            }
            dpcount::Error::Stopped(_) => Self::Stopped(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<jobs::Error> for Failure {
    fn from(error: jobs::Error) -> Self {
        match error {
            jobs::Error::Interrupted => Self::Stopped(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

pub fn run() -> ExitCode {
    system::survive_file_size_limit();
    let result = match Command::parse() {
        Command::Count(arguments) => count::run(arguments),
        Command::Plan(arguments) => plan::run(arguments),
        Command::Compile(arguments) => compile::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::GenerateProgram(arguments) => generate_program::run(arguments),
        Command::Experiment(arguments) => experiment::run(arguments),
        Command::Infer(arguments) => infer::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Lift(arguments) => lift::run(arguments),
        Command::Completions(arguments) => manual::completions(arguments, Command::command()),
        Command::Man(arguments) => manual::man(arguments, Command::command()),
    };
    let (code, message) = match result {
        Ok(()) | Err(Failure::ClosedPipe) => (0, None),
        Err(Failure::Input(message)) => (1, Some(message)),
        Err(Failure::Usage(message)) => (2, Some(message)),
        Err(Failure::Stopped(reason)) => watchdog::stop(&reason),
    };
    watchdog::take_output();
    progress::finish();
    if let Some(message) = message {
        output::note(format_args!("error: {message}"));
    }
    ExitCode::from(code)
}
