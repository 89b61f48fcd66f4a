//! Weighted CNF in all its dialects.
//!
//! One pass stores the factors and notes what every other line states. What those lines mean is
//! settled at the end, because the line that decides the dialect or the task may stand anywhere.

mod clauses;
mod complex;
mod dialect;
mod header;
mod notes;
mod resolve;
mod scan;
mod weights;
mod words;
mod write;

use std::io::Read;
use std::path::Path;

pub use dialect::Dialect;
pub use write::{to_competition, to_pbp};

use super::recognise::{self, OPENING_LENGTH, Role};
use super::text::{Text, Warning};
use crate::error::Error;
use crate::limits::{Cancel, Stop};
use crate::problem::{Problem, Task};

/// How to read a formula. Start from [`ReadOptions::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The dialect. The default is to detect it, which cannot be done for `cw` and `pbp`.
    pub dialect: Option<Dialect>,
    /// The task. The default is the `c t` line, else what the weight and show lines imply.
    pub task: Option<Task>,
    /// Whether a missing or mismatched header is only a warning.
    pub lenient: bool,
    /// Whether hidden variables keep their weights, for [`Options::maximize`](crate::Options::maximize).
    /// Otherwise those are dropped, with a warning.
    pub weighs_hidden: bool,
    /// Keep a clone to stop the reading.
    pub cancel: Cancel,
}

/// A formula as read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// What to count. Its factors are in the file's order.
    pub problem: Problem,
    /// The dialect that it was read in. Plain DIMACS is [`Dialect::Competition`].
    pub dialect: Dialect,
    /// What the user should be told, with one entry for each kind of doubt.
    pub warnings: Vec<Warning>,
}

/// Reads a formula from a file.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance, Error> {
    read_lines(Text::open(path.as_ref())?, options)
}

/// Reads a formula. `name` stands for the source in errors and warnings.
pub fn read(reader: impl Read, name: &str, options: &ReadOptions) -> Result<Instance, Error> {
    read_lines(Text::new(reader, name)?, options)
}

fn read_lines(mut text: Text<'_>, options: &ReadOptions) -> Result<Instance, Error> {
    let opening = text.opening(OPENING_LENGTH)?;
    if options.lenient {
        // With no header to miss, the numbers in another format could pass for clauses.
        recognise::check(&opening, text.name(), Role::Formula)?;
    }
    scan_lines(text, options).map_err(|error| recognise::explain(error, &opening, Role::Formula))
}

fn scan_lines(mut text: Text<'_>, options: &ReadOptions) -> Result<Instance, Error> {
    let mut scan = scan::Scan::new(text.name(), options)?;
    while let Some(line) = text.next_line()? {
        if options.cancel.is_cancelled() {
            return Err(Stop::Cancelled.into());
        }
        scan.line(line.text, line.number).map_err(|cause| line.error(cause))?;
    }
    resolve::resolve(scan)
}
