//! One line on a terminal that shows how a long run is going.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use dpcount::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::system::{self, Stream};

/// A run that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;
/// A thousand years. A longer forecast says only that none can be made.
const LONGEST_FORECAST: Duration = Duration::from_secs(1000 * 365 * 24 * 3600);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Draws from a thread of its own, so that a paused terminal holds up nothing else.
pub fn show(progress: Progress) {
    if !stderr().is_terminal() {
        return;
    }
    let style = |template| ProgressStyle::with_template(template).expect("a valid template");
    let spinner = style("{spinner} {elapsed_precise} {msg}");
    let measured = style("{spinner} {elapsed_precise} {msg} {bar:30} {percent}%{prefix}");
    let bar = BAR.get_or_init(|| ProgressBar::new(STEPS));
    let _optional = thread::Builder::new().spawn(move || {
        thread::sleep(DELAY);
        while !bar.is_finished() {
            // Before the first stage, the user may be typing the input.
            if !progress.stage().is_empty() {
                let fraction = progress.fraction();
                bar.set_style(if fraction > 0.0 { &measured } else { &spinner }.clone());
                bar.set_message(progress.stage());
                let left = progress.time_left().filter(|&left| left < LONGEST_FORECAST);
                let left = left.map(|left| format!(", about {} left", HumanDuration(left)));
                bar.set_prefix(left.unwrap_or_default());
                bar.set_position((fraction * STEPS as f64) as u64);
            }
            thread::sleep(REFRESH);
        }
    });
}

fn is_drawn() -> bool {
    BAR.get().is_some_and(|bar| !bar.message().is_empty())
}

/// Takes the line away for good.
pub fn finish() {
    BAR.get().inspect(|bar| bar.finish_and_clear());
}

/// Prints with the line out of the way.
pub fn suspend(print: impl FnOnce()) {
    match BAR.get() {
        Some(bar) if is_drawn() => bar.suspend(print),
        _ => print(),
    }
}

/// Wipes the line without taking its lock, as the process ends.
pub fn erase() {
    if BAR.get().is_some() {
        system::write_now(Stream::Error, &["\r\x1b[K"]);
    }
}
