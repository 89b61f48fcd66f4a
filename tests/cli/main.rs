//! The `dpcount` program as users and scripts see it.

mod cases;
mod compile;
mod count;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod pages;
mod queries;
#[path = "../format/saved.rs"]
mod saved;

use std::io::Write;
use std::process::{Child, Command, Stdio};

const PROGRAM: &str = env!("CARGO_BIN_EXE_dpcount");

/// How a run ended.
#[derive(Debug)]
struct Ended {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Ended {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

fn spawn(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> Ended {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

/// Runs the program with `input` on standard input.
fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Ended {
    let mut child = spawn(Command::new(PROGRAM).args(arguments));
    let _may_have_ended = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}

/// Runs `dpcount count -`. Flags are split at blanks, and in `input`, ` / ` is a line break.
fn count(flags: &str, input: &str) -> Ended {
    let arguments: Vec<&str> = ["count", "-"].into_iter().chain(flags.split_whitespace()).collect();
    run(&arguments, input.replace(" / ", "\n"))
}
