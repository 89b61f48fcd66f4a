//! The flags that shape an answer, and printing that neither panics nor races the watchdog.

use std::fmt::Display;
use std::io::{self, Write};

use dpcount::Count;

use super::watchdog::{self, Verdict};
use super::{Failure, progress};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print no progress and no commentary
    #[arg(long, short)]
    pub quiet: bool,
}

impl OutputFlags {
    pub fn verdict(&self) -> Verdict {
        match (self.json, self.quiet) {
            (true, _) => Verdict::Json,
            (false, true) => Verdict::Quiet,
            (false, false) => Verdict::Competition,
        }
    }
}

/// Writes to standard output, adding no line end. From here on there is no `s UNKNOWN`, so finish
/// any slow formatting first.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    watchdog::take_output();
    progress::finish();
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref()).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Input(format!("cannot write to standard output: {error}")),
    })
}

/// Writes a value to standard output as one line of JSON.
pub fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(json_line(value)?)
}

pub fn json_line(value: &impl serde::Serialize) -> Result<String, Failure> {
    let json = serde_json::to_string(value);
    Ok(json.map_err(|error| Failure::Input(format!("cannot write JSON: {error}")))? + "\n")
}

/// Writes a line to standard error.
pub fn note(message: impl Display) {
    let line = format!("{message}\n");
    progress::suspend(|| {
        let _nowhere_to_report = io::stderr().write_all(line.as_bytes());
    });
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// A double to 15 significant digits, which hides the last bits' noise.
pub fn decimal(value: f64) -> String {
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// Nothing for an exact count, or for one that a double cannot hold.
pub fn as_double(count: &Count) -> Option<f64> {
    let fits = count.is_zero() || count.to_f64().is_normal();
    (fits && count.exact().is_none()).then(|| count.to_f64())
}

/// A plain decimal where a double serves, and else the count's own digits.
pub fn count_text(count: &Count) -> String {
    as_double(count).map_or_else(|| count.to_string(), decimal)
}
