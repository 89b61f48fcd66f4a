//! Networks in BIF, Hugin, Netica and UAI files, their evidence, and their encodings.
//!
//! ```
//! use dpcount::Cancel;
//! use dpcount::format::network::{read, read_evidence};
//!
//! let text = "MARKOV 1 3  1 1 0  3 0.5 2 4";
//! let mut network = read(text, "example.uai", &Cancel::default())?.network;
//! read_evidence("1  0 2", "example.evid", &mut network)?;
//! assert_eq!(network.variables()[0].observed(), Some(2));
//! # Ok::<(), dpcount::Error>(())
//! ```

mod bif;
mod draft;
mod evid;
mod hugin;
mod inst;
mod netica;
#[cfg(test)]
mod tests;
mod tokens;
mod uai;
mod write;

pub use write::to_text;

use super::text::Warning;
use crate::error::Error;
use crate::limits::Cancel;
use crate::network::Network;
use tokens::{Syntax, Tokens};

/// A network as read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The network, with no evidence.
    pub network: Network,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

type Reader = fn(Tokens<'_>) -> Result<Loaded, Error>;

/// Enough to find the first word of any format.
const OPENING: Syntax = Syntax {
    marks: b"{(",
    quotes: b"",
    comments: &[("//", "\n"), ("/*", "*/"), ("%", "\n"), ("#", "\n")],
};

fn detect(first: &Tokens<'_>) -> Option<(Syntax, Reader)> {
    Some(match &*first.keyword() {
        "network" | "variable" => (bif::SYNTAX, bif::read),
        "net" | "class" | "node" | "discrete" => (hugin::SYNTAX, hugin::read),
        "bnet" => (netica::SYNTAX, netica::read),
        "bayes" | "markov" => (uai::SYNTAX, uai::read),
        _ => return None,
    })
}

/// Whether the text opens as a network does, rather than as a formula or anything else.
pub fn is_network(text: &str) -> bool {
    Tokens::new(text, "", OPENING, &Cancel::default()).is_ok_and(|first| detect(&first).is_some())
}

/// Reads a network in any of the formats, which it tells apart by the first word.
///
/// [`read_text_file`](super::read_text_file) gives the `text` of a file, whatever its compression
/// and encoding. `name` stands for it in errors and warnings.
pub fn read(text: &str, name: &str, cancel: &Cancel) -> Result<Loaded, Error> {
    let first = Tokens::new(text, name, OPENING, cancel)?;
    let Some((syntax, reader)) = detect(&first) else {
        return Err(first.expected(
            "a network, which opens with `network` (BIF), `net` (Hugin), `bnet` (Netica), or \
             `BAYES` or `MARKOV` (UAI)",
        ));
    };
    reader(first.reread(syntax)?)
}

/// Adds the evidence in a UAI `.evid` or Ace `.inst` text. After an error, the network may hold
/// part of it.
pub fn read_evidence(text: &str, name: &str, network: &mut Network) -> Result<(), Error> {
    let cancel = Cancel::default();
    match text.trim_start().starts_with('<') {
        true => inst::read(Tokens::new(text, name, inst::SYNTAX, &cancel)?, network),
        false => evid::read(Tokens::new(text, name, uai::SYNTAX, &cancel)?, network),
    }
}
