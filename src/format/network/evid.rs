//! The UAI competitions' evidence: a count, and then so many pairs of a variable and its state. Their
//! queries are a count, and so many variables.
//!
//! All go by their numbers from 0, in any network. Files from 2010 and 2011 open with a number of
//! samples and give each on a line; only one sample can be used.

use super::tokens::{Token, Tokens};
use super::uai::numbered;
use crate::error::Error;
use crate::network::Network;

/// A number, and its line.
type Number = (usize, u64);

pub fn read(mut tokens: Tokens<'_>, network: &mut Network) -> Result<(), Error> {
    let numbers = numbers(&mut tokens, "a whole number of UAI evidence")?;
    let ((count, line), rest) = (numbers[0], &numbers[1..]);
    let lines = rest.chunk_by(|left, right| left.1 == right.1);
    let has_samples = rest.first().is_some_and(|first| first.1 > line)
        && lines.clone().all(is_sample)
        && lines.count() == count;
    let sample = match count {
        2.. if has_samples => {
            return Err(tokens.error_at(line, format!("there are {count} samples: keep just one")));
        }
        1 if has_samples || rest.len() > 1 && is_sample(rest) => rest,
        _ if is_sample(&numbers) => &numbers,
        _ => {
            let found = rest.len();
            let cause = format!("expected {count} pairs of numbers, found {found} numbers");
            return Err(tokens.error_at(line, cause));
        }
    };
    for pair in sample[1..].chunks(2) {
        let ((variable, line), (state, _)) = (pair[0], pair[1]);
        let node = numbered(variable, network.variables().len());
        tokens.locate(line, node.and_then(|node| network.observe_state(node, state)))?;
    }
    Ok(())
}

/// The names of a query's variables.
pub fn read_query(mut tokens: Tokens<'_>, network: &Network) -> Result<Vec<String>, Error> {
    let numbers = numbers(&mut tokens, "a whole number of a UAI query")?;
    let ((count, line), found) = (numbers[0], numbers.len() - 1);
    if count == 0 {
        return Err(tokens.error_at(line, "the query has no variable"));
    } else if count != found {
        return Err(tokens.error_at(line, format!("expected {count} variables, found {found}")));
    }
    let (mut names, mut is_named) = (Vec::new(), vec![false; network.variables().len()]);
    for &(variable, line) in &numbers[1..] {
        let node = tokens.locate(line, numbered(variable, is_named.len()))?;
        if std::mem::replace(&mut is_named[variable], true) {
            return Err(tokens.error_at(line, format!("variable {variable} is in the query twice")));
        }
        names.push(network.variable(node).name().into());
    }
    Ok(names)
}

/// At least one, and all up to the end.
fn numbers(tokens: &mut Tokens<'_>, what: &str) -> Result<Vec<Number>, Error> {
    let mut numbers: Vec<Number> = Vec::new();
    while numbers.is_empty() || tokens.current != Token::End {
        tokens.make_room(&numbers)?;
        let line = tokens.line;
        numbers.push((tokens.count(what)?, line));
    }
    Ok(numbers)
}

fn is_sample(numbers: &[Number]) -> bool {
    numbers.len() % 2 == 1 && numbers[0].0 == numbers.len() / 2
}
