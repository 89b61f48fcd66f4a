//! Grids of runs, with their statistics and plots.
//!
//! A [`Study`] and its instances make a [`Schedule`] of numbered runs. Each run adds one row to the
//! journal of a [`Folder`], from any process or machine, and the report is made from the rows alone.

mod agreement;
mod analysis;
mod columns;
mod folder;
mod html;
mod instances;
mod magnitude;
mod plot;
mod programs;
mod report;
mod results;
mod row;
mod run;
mod schedule;
mod sheet;
mod statistics;
pub mod study;

pub use folder::Folder;
pub use instances::checksum;
pub use report::write_report;
pub use results::{Clock, Results};
pub use run::Runner;
pub use schedule::Schedule;

use crate::jobs::{At, BUILD, Error, Shard};

/// The text with its control characters spelled out, so that it stays on one visible line.
fn printable(text: &str) -> String {
    let spell = |letter: char| match letter {
        '\u{FFFE}' | '\u{FFFF}' => letter.escape_default().to_string(),
        _ if letter.is_control() => letter.escape_default().to_string(),
        _ => letter.to_string(),
    };
    text.chars().map(spell).collect()
}
