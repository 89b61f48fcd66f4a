//! The flags that name a formula and say how to read it, and the text of any input.

use std::path::{Path, PathBuf};

use dpcount::Task;
use dpcount::format::{self, Dialect, Instance, ReadOptions};

use super::Failure;
use super::output::warn;
use super::values::one_of;

/// What errors call standard input.
pub const STDIN: &str = "<stdin>";

const TASKS: &[(&str, Task)] = &[
    ("mc", Task::Mc),
    ("wmc", Task::Wmc),
    ("pmc", Task::Pmc),
    ("pwmc", Task::Pwmc),
    ("amc-complex", Task::AmcComplex),
];

const DIALECTS: &[(&str, Dialect)] = &[
    ("competition", Dialect::Competition),
    ("mc2020", Dialect::Mc2020),
    ("cachet", Dialect::Cachet),
    ("minic2d", Dialect::Minic2d),
    ("cw", Dialect::Cw),
    ("pbp", Dialect::Pbp),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The file to read, compressed or not; `-` is standard input
    pub file: PathBuf,
    /// What to count [default: the `c t` line, else what weight and show lines imply]
    #[arg(long, value_parser = one_of(TASKS), ignore_case = true)]
    pub task: Option<Task>,
    /// The dialect of weighted CNF [default: detected]
    #[arg(long, value_parser = one_of(DIALECTS), ignore_case = true)]
    pub format: Option<Dialect>,
    /// Turn a missing or mismatched header into a warning
    #[arg(long)]
    pub lenient: bool,
}

impl InputFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.task, options.dialect, options.lenient) = (self.task, self.format, self.lenient);
        options
    }

    /// Reads the formula and prints its warnings.
    pub fn read(&self, options: &ReadOptions) -> Result<Instance, Failure> {
        let instance = match is_stdin(&self.file) {
            true => format::read(std::io::stdin().lock(), STDIN, options)?,
            false => format::read_file(&self.file, options)?,
        };
        instance.warnings.iter().for_each(warn);
        Ok(instance)
    }
}

/// The whole text of a file or of standard input.
pub struct Source {
    pub text: String,
    pub name: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let (text, name) = match is_stdin(path) {
            true => (format::read_text(std::io::stdin().lock(), STDIN)?, STDIN.into()),
            false => (format::read_text_file(path)?, path.display().to_string()),
        };
        Ok(Self { text, name })
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}
