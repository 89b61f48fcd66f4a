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
    let start = Cursor::new(text, name);
    let loaded = match by_connectives(start) {
        Some(syntax) => read_as(syntax, start, name),
        None if start.sees_domain(Syntax::Forclift) => read_as(Syntax::Forclift, start, name),
        // `P(a)` alone is a sentence if a is a constant, and else a declaration.
        None => read_as(Syntax::Wfomc, start, name).or_else(|error| {
            let may_declare = start.sees_declaration() && !name.contains(".wfomcs");
            if may_declare { read_as(Syntax::Forclift, start, name) } else { Err(error) }
        }),
    };
    loaded.map_err(|error| recognise::explain(error, text, Role::Sentence))
}

fn read_as(syntax: Syntax, cursor: Cursor<'_>, name: &str) -> Result<Loaded, Error> {
    let mut reader = Reader { cursor, draft: Draft::default(), syntax, depth: 0, height: 0 };
    let dialect = match syntax {
        Syntax::Wfomc => reader.wfomc()?,
        Syntax::Forclift => reader.forclift()?,
    };
    let warnings = std::mem::take(&mut reader.draft.warnings);
    let sentence = reader.draft.finish(name).map_err(|fault| cursor.located(fault))?;
    Ok(Loaded { sentence, dialect, warnings })
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    syntax: Syntax,
    /// How deep the formula at hand is nested.
    depth: usize,
    /// The most levels within what has been read of it.
    height: usize,
}

/// The dialect of the first connective, if there is one.
fn by_connectives(mut cursor: Cursor<'_>) -> Option<Syntax> {
    // A comment that is never closed hides the rest.
    while !cursor.is_at_end() && !cursor.sees("/*") {
        if ["\\", "~", "&", "|", "->"].iter().any(|mark| cursor.sees(mark)) {
            return Some(Syntax::Wfomc);
        }
        if !cursor.eat("!=") && ["^", "=>", "!", "\""].iter().any(|mark| cursor.sees(mark)) {
            return Some(Syntax::Forclift);
        }
        if cursor.word(Syntax::Wfomc).is_none() {
            cursor.skip_character();
        }
    }
    None
}
