//! Hugin's NET language, as far as discrete chance nodes go: `node` and `potential` blocks of
//! attributes, alone or in one `class`.

use super::Loaded;
use super::draft::Draft;
use super::tokens::{Syntax, Token, Tokens};
use crate::error::Error;
use crate::format::text::quoted;
use crate::network::Kind;

pub const SYNTAX: Syntax = Syntax { marks: b"{}();|=", quotes: b"\"", comments: &[("%", "\n")] };

pub fn read(mut tokens: Tokens<'_>) -> Result<Loaded, Error> {
    let mut draft = Draft::new(Kind::Bayesian, &tokens);
    let in_class = tokens.keyword() == "class";
    if in_class {
        tokens.advance()?;
        tokens.name()?;
        tokens.expect(b'{')?;
    }
    while tokens.current != if in_class { Token::Mark(b'}') } else { Token::End } {
        match &*tokens.keyword() {
            "net" => {
                tokens.advance()?;
                tokens.expect(b'{')?;
                tokens.skip_past(b'}')?;
            }
            "discrete" => tokens.advance()?,
            "node" => read_node(&mut tokens, &mut draft)?,
            "potential" => read_potential(&mut tokens, &mut draft)?,
            kind @ ("continuous" | "decision" | "utility" | "function" | "instance"
            | "temporal") => {
                return Err(
                    tokens.error(format!("only discrete chance nodes are read, not `{kind}`"))
                );
            }
            attribute if in_class && !attribute.is_empty() => {
                tokens.advance()?;
                tokens.expect(b'=')?;
                tokens.skip_past(b';')?;
            }
            _ => return Err(tokens.expected("`node` or `potential`")),
        }
    }
    tokens.eat(b'}')?;
    tokens.expect_end()?;
    draft.finish()
}

/// Reads a block of attributes, and returns the `wanted` one as `value` reads it.
fn read_attribute<'a, T>(
    tokens: &mut Tokens<'a>,
    wanted: &str,
    mut value: impl FnMut(&mut Tokens<'a>) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    let mut found = None;
    tokens.expect(b'{')?;
    while !tokens.eat(b'}')? {
        let is_wanted = tokens.name()?.eq_ignore_ascii_case(wanted);
        if is_wanted && found.is_some() {
            return Err(tokens.error(format!("`{wanted}` is given twice")));
        }
        tokens.expect(b'=')?;
        if is_wanted {
            found = Some(value(tokens)?);
            tokens.expect(b';')?;
        } else {
            tokens.skip_past(b';')?;
        }
    }
    Ok(found)
}

fn read_node(tokens: &mut Tokens<'_>, draft: &mut Draft<'_>) -> Result<(), Error> {
    let line = tokens.line;
    tokens.advance()?;
    let name = tokens.name()?;
    let labels = read_attribute(tokens, "states", |tokens| tokens.nested(1, Tokens::name))?;
    let labels = labels.unwrap_or_default();
    match labels.iter().all(|label| label.is_empty()) {
        true => draft.add_numbered(line, name, labels.len()),
        false => draft.add_labelled(line, name, &labels),
    }
}

fn read_potential<'a>(tokens: &mut Tokens<'a>, draft: &mut Draft<'a>) -> Result<(), Error> {
    let line = tokens.line;
    tokens.advance()?;
    let (child, scope) = draft.read_family(tokens)?;
    let states = draft.variable(child).states();
    let numbers =
        |tokens: &mut Tokens<'a>| tokens.nested(states, |tokens| draft.read_entry(tokens));
    let Some(entries) = read_attribute(tokens, "data", numbers)? else {
        let child = quoted(draft.variable(child).name());
        let cause = format!("the potential of {child} has no `data`: save it with its table");
        return Err(tokens.error_at(line, cause));
    };
    draft.add_table(line, scope, entries)
}
