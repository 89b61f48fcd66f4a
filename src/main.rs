//! The `dpcount` command.

mod cli;
mod experiment;

fn main() -> std::process::ExitCode {
    cli::run()
}
