//! The command line of a shard on Slurm.

use std::ffi::{OsStr, OsString};

use clap::CommandFactory;
use clap::parser::ValueSource;

use crate::cli::Command;
use crate::jobs::{At, Error};

/// The flags that are for the submitting process alone.
const WITHHELD: [&str; 4] = ["slurm", "sbatch", "detach", "threads"];
/// A job may start in another folder.
const PATHS: [&str; 3] = ["file", "checkpoint", "plan"];

/// This process's own `count` command, for so many threads.
pub fn arguments(threads: u16) -> Result<Vec<OsString>, Error> {
    let mut program = Command::command();
    let matches = program.get_matches_mut();
    let (name, given) = matches.subcommand().expect("a command is running");
    let mut arguments = vec![name.into(), format!("--threads={threads}").into()];
    for argument in program.find_subcommand(name).expect("it was parsed").get_arguments() {
        let id = argument.get_id().as_str();
        if WITHHELD.contains(&id) || given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let flag = argument.get_long().map(|long| format!("--{long}"));
        if !argument.get_action().takes_values() {
            arguments.extend(flag.map(OsString::from));
            continue;
        }
        for value in given.get_raw(id).into_iter().flatten() {
            let mut word =
                OsString::from(flag.as_ref().map_or(String::new(), |flag| format!("{flag}=")));
            word.push(if PATHS.contains(&id) { absolute(value)? } else { value.into() });
            arguments.push(word);
        }
    }
    Ok(arguments)
}

fn absolute(path: &OsStr) -> Result<OsString, Error> {
    Ok(std::path::absolute(path).at(path)?.into())
}
