//! The command line: one file a command, and the only code that prints.

mod convert;
mod count;
mod experiment;
mod generate;
mod infer;
mod plan;

use std::process::ExitCode;

use clap::Parser;

/// An exact weighted model counter
#[derive(Parser)]
#[command(version)]
enum Command {
    Count(count::Arguments),
    Plan(plan::Arguments),
    Generate(generate::Arguments),
    Experiment(experiment::Arguments),
    Infer(infer::Arguments),
    Convert(convert::Arguments),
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
}

impl From<dpcount::Error> for Failure {
    fn from(error: dpcount::Error) -> Self {
        match error {
            dpcount::Error::Options(_) => Self::Usage(error.to_string()),
            dpcount::Error::Stopped(_) => Self::Stopped(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Count(arguments) => count::run(arguments),
        Command::Plan(arguments) => plan::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Experiment(arguments) => experiment::run(arguments),
        Command::Infer(arguments) => infer::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
    };
    let Err(failure) = result else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {failure}");
    ExitCode::from(match failure {
        Failure::Input(_) => 1,
        Failure::Usage(_) => 2,
        Failure::Stopped(_) => 3,
    })
}
