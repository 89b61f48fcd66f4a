//! Says what a file is, once a reader has refused it: another command's input, or a format that
//! dpcount does not read. Nothing here decides how a file is read.

mod content;
mod extension;
mod formats;

use super::text::input_error;
use crate::error::Error;
pub(super) use extension::COMPRESSED;
use formats::Format;

/// How much of a text is looked at, in characters.
pub const OPENING_LENGTH: usize = 1 << 16;

/// What a reader takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Formula,
    Network,
    Evidence,
    Plan,
    Sentence,
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Self::Formula => "a formula",
            Self::Network => "a network",
            Self::Evidence => "evidence",
            Self::Plan => "a plan",
            Self::Sentence => "a first-order sentence",
        }
    }

    fn usage(self) -> &'static str {
        match self {
            Self::Formula => "count it with `dpcount count FILE`",
            Self::Network => {
                "query it with `dpcount infer FILE`, or make a formula of it with `dpcount convert`"
            }
            Self::Evidence => "pass it as in `dpcount infer NETWORK --evidence FILE`",
            Self::Plan => "pass it as in `dpcount count FORMULA --plan FILE`",
            Self::Sentence => "count it with `dpcount lift FILE`",
        }
    }
}

/// Replaces a reader's complaint about a text that is not of its kind at all.
pub fn explain(error: Error, text: &str, wanted: Role) -> Error {
    let Error::Input { file, .. } = &error else { return error };
    let opening = opening(text);
    let by_name = || content::has_any(opening).then(|| extension::recognise(file)).flatten();
    let by_bytes = || opening.contains('\0').then_some(formats::BINARY);
    let found = content::recognise(opening).or_else(|| Some((by_name().or_else(by_bytes)?, 1)));
    found.and_then(|(format, line)| refusal(format, file, line, wanted)).unwrap_or(error)
}

/// Fails if the content alone shows that a text is not of the kind wanted.
pub fn check(text: &str, file: &str, wanted: Role) -> Result<(), Error> {
    let found = content::recognise(opening(text));
    found.and_then(|(format, line)| refusal(format, file, line, wanted)).map_or(Ok(()), Err)
}

fn opening(text: &str) -> &str {
    text.char_indices().nth(OPENING_LENGTH).map_or(text, |(end, _)| &text[..end])
}

fn refusal(format: Format, file: &str, line: u64, wanted: Role) -> Option<Error> {
    let message = match format {
        Format::Read(role) if role == wanted => return None,
        Format::Read(role) => {
            format!("expected {}, but this is {}; {}", wanted.noun(), role.noun(), role.usage())
        }
        Format::Other { name, remedy } => {
            format!("this is {name}, which is not read here; {remedy}")
        }
    };
    Some(input_error(file, Some(line), message))
}
