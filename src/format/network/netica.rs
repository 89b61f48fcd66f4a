//! Netica's DNET format, as far as nature nodes with tables go: one `bnet` of `node` blocks.
//!
//! A parent may come after its child, so tables are added at the end.

use std::collections::HashMap;

use super::Loaded;
use super::draft::Draft;
use super::tokens::{Syntax, Token, Tokens};
use crate::error::Error;
use crate::format::text::quoted;
use crate::network::{Entry, Kind};

pub const SYNTAX: Syntax =
    Syntax { marks: b"{}(),;=", quotes: b"\"", comments: &[("//", "\n"), ("/*", "*/")] };

/// What a node can inherit from a `define node`.
#[derive(Clone, Default)]
struct Domain<'a> {
    /// Constants and titles take no part in the distribution.
    constant: bool,
    continuous: bool,
    states: Vec<&'a str>,
    titles: Vec<&'a str>,
    levels: Vec<&'a str>,
    count: usize,
}

enum Table<'a> {
    Probabilities(Vec<Entry>),
    /// By row, the one state that can occur.
    Function(Vec<&'a str>),
}

#[derive(Default)]
struct Block<'a> {
    line: u64,
    name: &'a str,
    parents: Vec<&'a str>,
    /// With its line.
    table: Option<(u64, Table<'a>)>,
}

pub fn read(mut tokens: Tokens<'_>) -> Result<Loaded, Error> {
    let mut draft = Draft::new(Kind::Bayesian, &tokens);
    let (mut definitions, mut blocks) = (HashMap::new(), Vec::new());
    tokens.advance()?;
    tokens.name()?;
    tokens.expect(b'{')?;
    while !tokens.eat(b'}')? {
        match &*tokens.keyword() {
            "define" => {
                tokens.advance()?;
                let (block, domain) = read_node(&mut tokens, &mut draft, &definitions)?;
                if block.table.is_some() || !block.parents.is_empty() {
                    let cause = "a table or parents cannot be inherited: give them in each node";
                    return Err(tokens.error_at(block.line, cause));
                }
                definitions.insert(block.name, domain);
            }
            "node" => {
                let (block, domain) = read_node(&mut tokens, &mut draft, &definitions)?;
                if !domain.constant {
                    domain.declare(&block, &mut draft)?;
                    blocks.push(block);
                }
            }
            _ => skip_statement(&mut tokens)?,
        }
    }
    tokens.eat(b';')?;
    tokens.expect_end()?;
    blocks.into_iter().try_for_each(|block| block.add_table(&tokens, &mut draft))?;
    draft.finish()
}

/// Passes `FIELD = VALUE;` or `TYPE NAME { … };`.
fn skip_statement(tokens: &mut Tokens<'_>) -> Result<(), Error> {
    if tokens.names()?.is_empty() {
        return Err(tokens.expected("a field or `}`"));
    }
    if tokens.eat(b'{')? {
        tokens.skip_past(b'}')?;
        return tokens.eat(b';').map(drop);
    }
    tokens.expect(b'=')?;
    tokens.skip_past(b';')
}

/// Reads `FIELD = VALUE;`.
fn read_field<'a, T>(
    tokens: &mut Tokens<'a>,
    value: impl FnOnce(&mut Tokens<'a>) -> Result<T, Error>,
) -> Result<T, Error> {
    tokens.advance()?;
    tokens.expect(b'=')?;
    let value = value(tokens)?;
    tokens.expect(b';').map(|()| value)
}

fn read_node<'a>(
    tokens: &mut Tokens<'a>,
    draft: &mut Draft<'a>,
    definitions: &HashMap<&str, Domain<'a>>,
) -> Result<(Block<'a>, Domain<'a>), Error> {
    let (mut block, mut domain) =
        (Block { line: tokens.line, ..Block::default() }, Domain::default());
    tokens.expect_keyword("node")?;
    block.name = tokens.name()?;
    tokens.expect(b'{')?;
    let list =
        |tokens: &mut Tokens<'a>| read_field(tokens, |tokens| tokens.nested(1, Tokens::name));
    let word =
        |tokens: &mut Tokens<'a>| read_field(tokens, Tokens::name).map(str::to_ascii_uppercase);
    while !tokens.eat(b'}')? {
        let line = tokens.line;
        match &*tokens.keyword() {
            "inherits" => match list(tokens)?[..] {
                [base] if definitions.contains_key(base) => domain.inherit(&definitions[base]),
                _ => {
                    return Err(
                        tokens.error_at(line, "`inherits` must name one earlier `define node`")
                    );
                }
            },
            "kind" => match &*word(tokens)? {
                "NATURE" => domain.constant = false,
                "CONSTANT" | "ASSUME" => domain.constant = true,
                kind => {
                    let cause = format!("only nature nodes are read, not {}", quoted(kind));
                    return Err(tokens.error_at(line, cause));
                }
            },
            "discrete" => domain.continuous = word(tokens)? == "FALSE",
            "states" => domain.states = list(tokens)?,
            "statetitles" => domain.titles = list(tokens)?,
            "levels" => domain.levels = list(tokens)?,
            "numstates" => domain.count = read_field(tokens, |tokens| tokens.count("a count"))?,
            "parents" => block.parents = list(tokens)?,
            "probs" => {
                let row = domain.states.len().max(1);
                let numbers = |tokens: &mut Tokens<'a>| {
                    tokens.nested(row, |tokens| read_entry(tokens, draft))
                };
                block.table = Some((line, Table::Probabilities(read_field(tokens, numbers)?)));
            }
            "functable" => {
                let function = Table::Function(list(tokens)?);
                block.table.get_or_insert((line, function));
            }
            "delays" => return Err(tokens.error("the network is dynamic: expand it in time first")),
            "evidence" if !domain.constant => {
                let name = quoted(block.name);
                draft.warn(
                    line,
                    format!("the finding saved on {name} is ignored: give it as evidence"),
                );
                skip_statement(tokens)?;
            }
            _ => skip_statement(tokens)?,
        }
    }
    tokens.eat(b';')?;
    Ok((block, domain))
}

fn read_entry<'a>(tokens: &mut Tokens<'a>, draft: &mut Draft<'a>) -> Result<Entry, Error> {
    match tokens.current {
        Token::Word("@imposs") => tokens.advance().map(|()| Entry::ZERO),
        _ => draft.read_entry(tokens),
    }
}

impl Domain<'_> {
    fn inherit(&mut self, base: &Self) {
        self.constant |= base.constant;
        self.continuous |= base.continuous;
        if self.count == 0 {
            self.count = base.count;
        }
        let own = [&mut self.states, &mut self.titles, &mut self.levels];
        for (own, base) in own.into_iter().zip([&base.states, &base.titles, &base.levels]) {
            if own.is_empty() {
                own.clone_from(base);
            }
        }
    }

    /// Names the states as Netica shows them.
    fn declare(
        &self,
        &Block { line, name, .. }: &Block<'_>,
        draft: &mut Draft<'_>,
    ) -> Result<(), Error> {
        if !self.states.is_empty() {
            draft.add_labelled(line, name, &self.states)
        } else if !self.titles.is_empty() && !self.titles.contains(&"") {
            draft.add_labelled(line, name, &self.titles)
        } else if self.levels.is_empty() {
            draft.add_numbered(line, name, self.count.max(self.titles.len()))
        } else if self.continuous {
            let intervals: Vec<_> = self.levels.windows(2).map(|ends| ends.join(" to ")).collect();
            draft.add_labelled(line, name, &intervals)
        } else {
            draft.add_labelled(line, name, &self.levels)
        }
    }
}

impl Block<'_> {
    fn add_table(self, tokens: &Tokens<'_>, draft: &mut Draft<'_>) -> Result<(), Error> {
        let scope = draft.family(self.line, self.name, &self.parents)?;
        let (line, outcomes) = match self.table {
            None => return Ok(()),
            Some((line, Table::Probabilities(entries))) => {
                return draft.add_table(line, scope, entries);
            }
            Some((line, Table::Function(outcomes))) => (line, outcomes),
        };
        let child = draft.variable(scope[self.parents.len()]);
        let mut entries =
            vec![Entry::ZERO; tokens.locate(line, draft.builder().table_size(&scope))?];
        let (rows, found) = (entries.len() / child.states(), outcomes.len());
        if found != rows {
            return Err(
                tokens.error_at(line, format!("the table needs {rows} states, not {found}"))
            );
        }
        for (row, outcome) in entries.chunks_mut(child.states()).zip(outcomes) {
            let state = match outcome.strip_prefix('#').and_then(|number| number.parse().ok()) {
                Some(state) if state < row.len() => state,
                _ if outcome == "@imposs" => continue,
                _ => tokens.locate(line, child.state(outcome))?,
            };
            row[state] = Entry::ONE;
        }
        draft.add_table(line, scope, entries)
    }
}
