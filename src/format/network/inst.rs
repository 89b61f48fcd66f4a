//! The XML evidence of Ace and SamIam: `<inst id="NAME" value="STATE"/>` in an `<instantiation>`.
//!
//! Any other element is an error, and no entity is expanded but the five standard ones.

use super::tokens::{Syntax, Token, Tokens};
use crate::error::Error;
use crate::format::text::quoted;
use crate::network::Network;

pub const SYNTAX: Syntax =
    Syntax { marks: b"<>/=", quotes: b"\"'", comments: &[("<!--", "-->"), ("<?", "?>")] };

pub fn read(mut tokens: Tokens<'_>, network: &mut Network) -> Result<(), Error> {
    tokens.expect(b'<')?;
    tokens.expect_keyword("instantiation")?;
    read_attributes(&mut tokens)?;
    if !tokens.eat(b'/')? {
        tokens.expect(b'>')?;
        tokens.expect(b'<')?;
        while !tokens.eat(b'/')? {
            read_observation(&mut tokens, network)?;
            tokens.expect(b'<')?;
        }
        tokens.expect_keyword("instantiation")?;
    }
    tokens.expect(b'>')?;
    tokens.expect_end()
}

fn read_observation(tokens: &mut Tokens<'_>, network: &mut Network) -> Result<(), Error> {
    let line = tokens.line;
    tokens.expect_keyword("inst")?;
    let [Some(name), Some(state)] = read_attributes(tokens)? else {
        return Err(tokens.error_at(line, "an `inst` needs an `id` and a `value`"));
    };
    tokens.locate(line, network.observe(&name, &state))?;
    if !tokens.eat(b'/')? {
        b"></".iter().try_for_each(|&mark| tokens.expect(mark))?;
        tokens.expect_keyword("inst")?;
    }
    tokens.expect(b'>')
}

/// Reads a tag's attributes, and returns its `id` and `value`.
fn read_attributes(tokens: &mut Tokens<'_>) -> Result<[Option<String>; 2], Error> {
    let (mut id, mut value) = (None, None);
    while let Token::Word(_) = tokens.current {
        let (line, attribute) = (tokens.line, tokens.keyword());
        tokens.advance()?;
        tokens.expect(b'=')?;
        let slot = match &*attribute {
            "id" => &mut id,
            "value" => &mut value,
            "negative" if tokens.current != Token::Quoted("false") => {
                return Err(tokens.error("evidence that only rules out a state is not read"));
            }
            _ => {
                tokens.advance()?;
                continue;
            }
        };
        let text = tokens.name()?;
        let unknown = || tokens.error_at(line, format!("{} has an unknown entity", quoted(text)));
        if slot.replace(unescaped(text).ok_or_else(unknown)?).is_some() {
            return Err(tokens.error_at(line, format!("`{attribute}` is given twice")));
        }
    }
    Ok([id, value])
}

fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split('&');
    let mut plain = parts.next()?.to_owned();
    for part in parts {
        let (entity, rest) = part.split_once(';')?;
        plain.push(match entity {
            "amp" => '&',
            "lt" => '<',
            "gt" => '>',
            "quot" => '"',
            "apos" => '\'',
            _ => char::from_u32(match entity.strip_prefix("#x") {
                Some(digits) => u32::from_str_radix(digits, 16).ok()?,
                None => entity.strip_prefix('#')?.parse().ok()?,
            })?,
        });
        plain.push_str(rest);
    }
    Some(plain)
}
