//! Networks in BIF, XMLBIF, XDSL, Hugin, Netica and UAI files, their evidence, and their encodings.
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
mod noisy_max;
mod order;
mod phrase;
mod states;
#[cfg(test)]
mod tests;
mod tokens;
mod uai;
mod write;
mod xdsl;
mod xml;
mod xmlbif;

pub use order::TableOrder;
pub use write::to_text;

use super::recognise::{Role, explain};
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

/// Enough to find the first word of any format.
const OPENING: Syntax = Syntax {
    marks: b"{(",
    quotes: b"",
    comments: &[("//", "\n"), ("/*", "*/"), ("%", "\n"), ("#", "\n")],
    escapes: false,
};

#[derive(Clone, Copy)]
enum Format {
    Bif,
    Hugin,
    Netica,
    Uai,
    Xdsl,
    XmlBif,
}

impl Format {
    fn detect(text: &str) -> Option<Self> {
        let first = Tokens::new(text, "", OPENING, &Cancel::default()).ok()?.keyword();
        Some(match (&*first, xml_root(text).as_deref()) {
            (_, Some("bif" | "xbif")) => Self::XmlBif,
            (_, Some("smile")) => Self::Xdsl,
            ("network" | "variable", _) => Self::Bif,
            ("net" | "class" | "node" | "discrete", _) => Self::Hugin,
            ("bnet", _) => Self::Netica,
            ("bayes" | "markov", _) => Self::Uai,
            _ => return None,
        })
    }
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// The name of the root element in lower case, if the text opens as XML.
pub(super) fn xml_root(text: &str) -> Option<String> {
    xml::root_name(text).map(str::to_ascii_lowercase)
}

/// Whether the text opens as a network does, rather than as a formula or anything else.
pub fn is_network(text: &str) -> bool {
    Format::detect(text).is_some()
}

/// Reads a network in any of the formats, which it tells apart by the first word or element.
///
/// [`read_text_file`](super::read_text_file) gives the `text` of a file, whatever its compression
/// and encoding. `name` stands for it in errors and warnings. Tables are in the standard order,
/// with a warning if pyAgrum or pgmpy seems to have written them in its own.
pub fn read(text: &str, name: &str, cancel: &Cancel) -> Result<Loaded, Error> {
    load(text, name, None, cancel).map_err(|error| explain(error, text, Role::Network))
}

/// Like [`read`], for a file whose order of tables is known.
pub fn read_in_order(
    text: &str,
    name: &str,
    order: TableOrder,
    cancel: &Cancel,
) -> Result<Loaded, Error> {
    load(text, name, Some(order), cancel).map_err(|error| explain(error, text, Role::Network))
}

fn load(
    text: &str,
    name: &str,
    order: Option<TableOrder>,
    cancel: &Cancel,
) -> Result<Loaded, Error> {
    let first = Tokens::new(text, name, OPENING, cancel)?;
    match Format::detect(text) {
        Some(Format::Bif) => bif::read(first.reread(bif::SYNTAX)?),
        Some(Format::Hugin) => hugin::read(first.reread(hugin::SYNTAX)?),
        Some(Format::Netica) => netica::read(first.reread(netica::SYNTAX)?),
        Some(Format::Uai) => uai::read(first.reread(uai::SYNTAX)?, order),
        Some(Format::Xdsl) => {
            xml::read(text, name, xdsl::ATTRIBUTES, cancel, |root| xdsl::read(root, text, order))
        }
        Some(Format::XmlBif) => xml::read(text, name, xmlbif::ATTRIBUTES, cancel, xmlbif::read),
        None if is_xml(text) => xml::read(text, name, &[], cancel, |root| {
            Err(root.unexpected("a network, whose root is `BIF` (XMLBIF) or `smile` (XDSL)"))
        }),
        None => Err(first.expected(
            "a network, which opens with `network` (BIF), `<BIF>` (XMLBIF), `<smile>` (XDSL), \
             `net` (Hugin), `bnet` (Netica), or `BAYES` or `MARKOV` (UAI)",
        )),
    }
}

/// The names of the variables in a UAI query, which is their count and then each one's number from 0.
pub fn read_query(text: &str, name: &str, network: &Network) -> Result<Vec<String>, Error> {
    evid::read_query(Tokens::new(text, name, uai::SYNTAX, &Cancel::default())?, network)
}

/// Adds the evidence in a UAI `.evid` or Ace `.inst` text. After an error, the network may hold
/// part of it.
pub fn read_evidence(text: &str, name: &str, network: &mut Network) -> Result<(), Error> {
    let cancel = Cancel::default();
    let result = match is_xml(text) {
        true => xml::read(text, name, inst::ATTRIBUTES, &cancel, |root| inst::read(root, network)),
        false => evid::read(Tokens::new(text, name, uai::SYNTAX, &cancel)?, network),
    };
    result.map_err(|error| explain(error, text, Role::Evidence))
}
