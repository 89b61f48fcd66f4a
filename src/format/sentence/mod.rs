//! First-order sentences: WFOMC's `.wfomcs`, and the `.mln` of both WFOMC and ForcLift.

mod cursor;
mod draft;
mod forclift;
mod formulas;
mod sorts;
mod wfomc;

use super::recognise::{self, Role};
use super::text::Warning;
use crate::error::Error;
use crate::lift::Sentence;
use cursor::Cursor;
use draft::Draft;

/// A sentence as read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The sentence, with no queries.
    pub sentence: Sentence,
    /// What the file was read as: `wfomcs`, `wfomc-mln` or `forclift-mln`.
    pub dialect: &'static str,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Wfomc,
    Forclift,
}

/// Reads a sentence in any of the dialects, which it tells apart by content.
///
/// Get the text from [`read_text_file`](super::read_text_file). `name` stands for it in errors.
pub fn read(text: &str, name: &str) -> Result<Loaded, Error> {
    let syntax = detect(text, name);
    let mut reader =
        Reader { cursor: Cursor::new(text, name), draft: Draft::default(), syntax, depth: 0 };
    let dialect = match syntax {
        Syntax::Wfomc => reader.wfomc(),
        Syntax::Forclift => reader.forclift(),
    };
    let dialect = dialect.map_err(|error| recognise::explain(error, text, Role::Sentence))?;
    let warnings = std::mem::take(&mut reader.draft.warnings);
    let sentence = reader.draft.finish(name).map_err(|fault| reader.cursor.located(fault))?;
    Ok(Loaded { sentence, dialect, warnings })
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    syntax: Syntax,
    /// How deep the formula at hand is nested.
    depth: usize,
}

/// Goes by the first connective. If there is none, only ForcLift's files open with a declaration.
fn detect(text: &str, name: &str) -> Syntax {
    let start = Cursor::new(text, name);
    let mut cursor = start;
    while !cursor.is_at_end() {
        if ["\\", "~", "&", "|", "->"].iter().any(|mark| cursor.sees(mark)) {
            return Syntax::Wfomc;
        }
        if !cursor.eat("!=") && ["^", "=>", "!", "\""].iter().any(|mark| cursor.sees(mark)) {
            return Syntax::Forclift;
        }
        if cursor.word(Syntax::Wfomc).is_none() {
            cursor.skip_character();
        }
    }
    if start.sees_domain(Syntax::Forclift) || start.sees_declaration() {
        Syntax::Forclift
    } else {
        Syntax::Wfomc
    }
}
