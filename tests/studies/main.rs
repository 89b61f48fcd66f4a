//! `dpcount generate`, `dpcount experiment` and `dpcount count --checkpoint`, as users run them.

#[cfg(unix)]
mod built_in;
#[cfg(unix)]
mod checkpoints;
#[cfg(unix)]
mod custom;
mod generate;
#[cfg(unix)]
mod programs;
#[cfg(unix)]
mod resuming;
#[cfg(unix)]
mod slurm;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// A row of a CSV file, by column.
type Row = BTreeMap<String, String>;

/// A folder to work in, which goes away afterwards.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at blanks.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dpcount"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// Asserts the exit code, and gives standard output and then standard error.
    #[track_caller]
    fn expect(&self, code: i32, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}\n{printed}");
        printed
    }

    #[track_caller]
    fn refuses(&self, code: i32, line: &str, cause: &str) {
        let printed = self.expect(code, line);
        assert!(printed.contains(cause), "{line}\n{printed}");
    }

    fn table(&self, name: &str) -> Vec<Row> {
        let mut table = csv::Reader::from_path(self.path(name)).unwrap();
        table.deserialize().map(Result::unwrap).collect()
    }
}
