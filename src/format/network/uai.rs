//! The UAI competitions' format: the kind, the numbers of states, the scopes and then the tables.
//!
//! Variables and states go by their numbers from 0. In a `BAYES` file a scope ends with the child.

use super::Loaded;
use super::draft::Draft;
use super::tokens::{Syntax, Tokens};
use crate::error::Error;
use crate::network::{Kind, Node};

pub const SYNTAX: Syntax = Syntax { marks: b"", quotes: b"", comments: &[("#", "\n")] };

pub fn read(mut tokens: Tokens<'_>) -> Result<Loaded, Error> {
    let kind = if tokens.keyword() == "bayes" { Kind::Bayesian } else { Kind::Markov };
    let mut draft = Draft::new(kind, &tokens);
    tokens.advance()?;
    let variables = tokens.count("the number of variables")?;
    for variable in 0..variables {
        let line = tokens.line;
        draft.add_numbered(line, &variable.to_string(), tokens.count("a number of states")?)?;
    }

    // All the scopes, one after another, and where each ends.
    let (mut nodes, mut ends) = (Vec::new(), Vec::new());
    for _ in 0..tokens.count("the number of tables")? {
        for _ in 0..tokens.count("the size of a scope")? {
            tokens.make_room(&nodes)?;
            nodes.push(read_node(&mut tokens, variables)?);
        }
        tokens.make_room(&ends)?;
        ends.push(nodes.len());
    }

    let mut start = 0;
    for (table, end) in ends.into_iter().enumerate() {
        let (line, scope) = (tokens.line, &nodes[std::mem::replace(&mut start, end)..end]);
        let size = tokens.locate(line, draft.builder().table_size(scope))?;
        let declared = tokens.count("the size of a table")?;
        if declared != size {
            let cause = format!("table {table} needs {size} numbers, not {declared}");
            return Err(tokens.error_at(line, cause));
        }
        let entries = (0..size).map(|_| draft.read_entry(&mut tokens)).collect::<Result<_, _>>()?;
        draft.add_table(line, scope.into(), entries)?;
    }
    tokens.expect_end()?;
    draft.finish()
}

fn read_node(tokens: &mut Tokens<'_>, variables: usize) -> Result<Node, Error> {
    let line = tokens.line;
    let number = tokens.count("a variable's number")?;
    tokens.locate(line, numbered(number, variables))
}

/// The variable of this number, in a network of so many.
pub fn numbered(number: usize, variables: usize) -> Result<Node, Error> {
    match number < variables {
        true => Ok(Node::new(number)),
        false => Err(Error::Invalid(format!(
            "there is no variable {number}: the {variables} variables are numbered from 0"
        ))),
    }
}
