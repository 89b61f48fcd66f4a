//! The Bayesian Interchange Format: `variable` blocks, and `probability` blocks that follow them.

use std::borrow::Cow;

use super::Loaded;
use super::draft::Draft;
use super::tokens::{Syntax, Token, Tokens};
use crate::error::Error;
use crate::format::text::quoted;
use crate::network::{Entry, Kind, Node};

pub const SYNTAX: Syntax =
    Syntax { marks: b"{}()[],;|", quotes: b"\"", comments: &[("//", "\n"), ("/*", "*/")] };

pub fn read(mut tokens: Tokens<'_>) -> Result<Loaded, Error> {
    let mut draft = Draft::new(Kind::Bayesian, &tokens);
    while tokens.current != Token::End {
        match &*tokens.keyword() {
            "network" => {
                tokens.advance()?;
                tokens.names()?;
                tokens.expect(b'{')?;
                skip_properties(&mut tokens)?;
                tokens.expect(b'}')?;
            }
            "variable" => read_variable(&mut tokens, &mut draft)?,
            "probability" => read_probability(&mut tokens, &mut draft)?,
            _ => return Err(tokens.expected("`variable` or `probability`")),
        }
        tokens.eat(b';')?;
    }
    draft.finish()
}

fn skip_properties(tokens: &mut Tokens<'_>) -> Result<(), Error> {
    while tokens.keyword() == "property" {
        tokens.skip_free_text()?;
    }
    Ok(())
}

fn read_variable(tokens: &mut Tokens<'_>, draft: &mut Draft<'_>) -> Result<(), Error> {
    let line = tokens.line;
    tokens.advance()?;
    let name = tokens.name()?;
    tokens.expect(b'{')?;
    skip_properties(tokens)?;
    tokens.expect_keyword("type")?;
    tokens.expect_keyword("discrete")?;
    tokens.expect(b'[')?;
    let count = tokens.count("the number of states")?;
    tokens.expect(b']')?;
    tokens.expect(b'{')?;
    draft.add_labelled(line, name, &read_states(tokens, count, b'}')?)?;
    tokens.eat(b';')?;
    skip_properties(tokens)?;
    tokens.expect(b'}')
}

/// Reads `count` states and the closing mark. Blanks part the states only where commas do not.
fn read_states<'a>(
    tokens: &mut Tokens<'a>,
    count: usize,
    close: u8,
) -> Result<Vec<Cow<'a, str>>, Error> {
    let mut words = Vec::new();
    while !tokens.is_at(close) {
        tokens.make_room(&words)?;
        words.push((tokens.name()?, tokens.eat(b',')?));
    }
    let has_commas = words.iter().any(|&(_, comma)| comma);
    let join = |phrase: &[(&'a str, bool)]| match phrase {
        [(word, _)] => Cow::from(*word),
        _ => phrase.iter().map(|&(word, _)| word).collect::<Vec<_>>().join(" ").into(),
    };
    let phrases = words.split_inclusive(|&(_, comma)| comma || !has_commas && count != 1);
    let found = phrases.clone().count();
    if found != count {
        return Err(tokens.error(format!("expected {count} states, found {found}")));
    }
    let states = phrases.map(join).collect();
    tokens.advance().map(|()| states)
}

/// Reads numbers up to a `;`.
fn read_numbers<'a>(
    tokens: &mut Tokens<'a>,
    draft: &mut Draft<'a>,
    count: usize,
) -> Result<Vec<Entry>, Error> {
    let (line, mut entries) = (tokens.line, Vec::new());
    while let Token::Word(_) = tokens.current {
        tokens.make_room(&entries)?;
        entries.push(draft.read_entry(tokens)?);
        tokens.eat(b',')?;
    }
    tokens.expect(b';')?;
    match entries.len() {
        found if found == count => Ok(entries),
        found => {
            Err(tokens.error_at(line, format!("the table needs {count} numbers here, not {found}")))
        }
    }
}

/// Reads `(STATES)`, and returns the row that they name.
fn read_row(tokens: &mut Tokens<'_>, draft: &Draft<'_>, parents: &[Node]) -> Result<usize, Error> {
    let line = tokens.line;
    tokens.advance()?;
    let labels = read_states(tokens, parents.len(), b')')?;
    parents.iter().zip(labels).try_fold(0, |row, (&parent, label)| {
        let parent = draft.variable(parent);
        Ok(row * parent.states() + tokens.locate(line, parent.state(&label))?)
    })
}

fn read_probability<'a>(tokens: &mut Tokens<'a>, draft: &mut Draft<'a>) -> Result<(), Error> {
    let line = tokens.line;
    tokens.advance()?;
    let (child, scope) = draft.read_family(tokens)?;
    let parents = &scope[..scope.len() - 1];
    let size = tokens.locate(line, draft.builder().table_size(&scope))?;
    let states = draft.variable(child).states();
    let rows = size / states;
    let (mut entries, mut given, mut default) = (vec![Entry::ZERO; size], vec![false; rows], None);
    let fault = |draft: &Draft<'_>, row, cause: &str| {
        let row = draft.builder().partial().describe_row(child, parents, row);
        format!("the probabilities of {row} {cause}")
    };

    tokens.expect(b'{')?;
    while !tokens.eat(b'}')? {
        let line = tokens.line;
        let (first, numbers) = match &*tokens.keyword() {
            _ if tokens.is_at(b'(') => {
                (read_row(tokens, draft, parents)?, read_numbers(tokens, draft, states)?)
            }
            "table" => {
                tokens.advance()?;
                (0, read_numbers(tokens, draft, size)?)
            }
            "default" if default.is_none() => {
                tokens.advance()?;
                default = Some(read_numbers(tokens, draft, states)?);
                continue;
            }
            "property" => {
                tokens.skip_free_text()?;
                continue;
            }
            _ => {
                let child = quoted(draft.variable(child).name());
                return Err(tokens.expected(&format!("a row of the table of {child}, or `}}`")));
            }
        };
        // In a `table` of many rows, the child changes slowest.
        let span = numbers.len() / states;
        for (position, number) in numbers.into_iter().enumerate() {
            let (row, state) = (first + position % span, position / span);
            if state == 0 && std::mem::replace(&mut given[row], true) {
                return Err(tokens.error_at(line, fault(draft, row, "are given twice")));
            }
            entries[row * states + state] = number;
        }
    }
    for (row, entries) in entries.chunks_mut(states).enumerate().filter(|&(row, _)| !given[row]) {
        let missing = || tokens.error_at(line, fault(draft, row, "are missing"));
        entries.copy_from_slice(default.as_deref().ok_or_else(missing)?);
    }
    draft.add_table(line, scope, entries)
}
