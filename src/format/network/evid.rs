//! The UAI competitions' evidence: a count, and then so many pairs of a variable and its state.
//!
//! Both go by their numbers from 0, in any network. Files from 2010 and 2011 open with a number of
//! samples and give each on a line; only one sample can be used.

use super::tokens::{Token, Tokens};
use super::uai::numbered;
use crate::error::Error;
use crate::network::Network;

/// A number, and its line.
type Number = (usize, u64);

pub fn read(mut tokens: Tokens<'_>, network: &mut Network) -> Result<(), Error> {
    let mut numbers: Vec<Number> = Vec::new();
    while numbers.is_empty() || tokens.current != Token::End {
        tokens.make_room(&numbers)?;
        let line = tokens.line;
        numbers.push((tokens.count("a whole number of UAI evidence")?, line));
    }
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

fn is_sample(numbers: &[Number]) -> bool {
    numbers.len() % 2 == 1 && numbers[0].0 == numbers.len() / 2
}
