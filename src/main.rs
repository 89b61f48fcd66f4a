//! The `dpcount` command.

mod cli;
mod experiment;
mod jobs;

fn main() -> std::process::ExitCode {
    cli::run()
}
