//! Stands in for `unix.rs` elsewhere: no process is started, and the user is told why.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

fn unsupported<T>() -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "studies run on Unix-like systems only"))
}

pub fn confine(_command: &mut Command, _address_space: Option<u64>) -> io::Result<()> {
    unsupported()
}

pub struct Keeper;

impl Keeper {
    pub fn over(_command: &mut Command) -> io::Result<Self> {
        unsupported()
    }
}

pub fn await_exit(_child: &Child) {}

pub fn kill_group(_child: &Child) {}

pub fn reap(_child: Child) -> io::Result<(ExitStatus, Duration)> {
    unsupported()
}
