//! The network that a reader is putting together, with the line that each part came from.

use rustc_hash::FxHashMap;

use super::Loaded;
use super::tokens::{Token, Tokens, locate};
use crate::error::Error;
use crate::format::text::{Warning, input_error};
use crate::network::{Builder, Entry, Kind, Node, Variable};

const MAX_WARNINGS: usize = 10;
/// Most tables repeat a few numbers, and this many are not parsed again.
const NUMBERS_REMEMBERED: usize = 1 << 16;

pub struct Draft<'a> {
    file: &'a str,
    builder: Builder,
    numbers: FxHashMap<&'a str, Entry>,
    /// By variable, the line of its table, or of its declaration until it has one.
    lines: Vec<u64>,
    warnings: Vec<Warning>,
    unreported: usize,
}

impl<'a> Draft<'a> {
    pub fn new(kind: Kind, tokens: &Tokens<'a>) -> Self {
        Self {
            file: tokens.file,
            builder: Builder::new(kind),
            numbers: FxHashMap::default(),
            lines: Vec::new(),
            warnings: Vec::new(),
            unreported: 0,
        }
    }

    pub fn builder(&self) -> &Builder {
        &self.builder
    }

    pub fn add_numbered(&mut self, line: u64, name: &str, states: usize) -> Result<(), Error> {
        self.add_variable(line, Ok(Variable::numbered(name.into(), states)))
    }

    pub fn add_labelled(
        &mut self,
        line: u64,
        name: &str,
        labels: &[impl AsRef<str>],
    ) -> Result<(), Error> {
        self.add_variable(line, Variable::labelled(name.into(), labels))
    }

    fn add_variable(&mut self, line: u64, variable: Result<Variable, Error>) -> Result<(), Error> {
        let pushed = variable.and_then(|variable| self.builder.push_variable(variable));
        self.lines.push(line);
        locate(self.file, line, pushed)
    }

    pub fn variable(&self, node: Node) -> &Variable {
        self.builder.partial().variable(node)
    }

    /// The scope of a conditional table, with the child last.
    pub fn family(&self, line: u64, child: &str, parents: &[&str]) -> Result<Vec<Node>, Error> {
        let nodes = parents.iter().chain([&child]).map(|name| self.builder.partial().node(name));
        locate(self.file, line, nodes.collect())
    }

    /// Reads `( CHILD | PARENTS )`, where the bar may be missing. It returns the child and the scope.
    pub fn read_family(&self, tokens: &mut Tokens<'a>) -> Result<(Node, Vec<Node>), Error> {
        let line = tokens.line;
        tokens.expect(b'(')?;
        let child = tokens.name()?;
        tokens.eat(b'|')?;
        let parents = tokens.names()?;
        tokens.expect(b')')?;
        let scope = self.family(line, child, &parents)?;
        Ok((scope[parents.len()], scope))
    }

    /// Reads one number of a table.
    pub fn read_entry(&mut self, tokens: &mut Tokens<'a>) -> Result<Entry, Error> {
        let Token::Word(word) = tokens.current else { return Err(tokens.expected("a number")) };
        let entry = match self.numbers.get(word) {
            Some(&entry) => entry,
            None => {
                let entry = word.parse().and_then(|weight| self.builder.entry(weight));
                let entry = locate(self.file, tokens.line, entry)?;
                if self.numbers.len() < NUMBERS_REMEMBERED {
                    self.numbers.insert(word, entry);
                }
                entry
            }
        };
        tokens.advance().map(|()| entry)
    }

    pub fn add_table(
        &mut self,
        line: u64,
        scope: Vec<Node>,
        entries: Vec<Entry>,
    ) -> Result<(), Error> {
        if let Some(child) = scope.last() {
            self.lines[child.index()] = line;
        }
        let pushed = self.builder.push_table(scope, entries);
        if let Some(doubt) = locate(self.file, line, pushed)? {
            self.warn(line, doubt);
        }
        Ok(())
    }

    pub fn warn(&mut self, line: u64, message: String) {
        match self.warnings.len() < MAX_WARNINGS {
            true => {
                self.warnings.push(Warning { file: self.file.into(), line: Some(line), message })
            }
            false => self.unreported += 1,
        }
    }

    pub fn finish(self) -> Result<Loaded, Error> {
        let Self { file, lines, mut warnings, .. } = self;
        let network = self.builder.finish().map_err(|(node, message)| {
            input_error(file, node.map(|node| lines[node.index()]), message)
        })?;
        if self.unreported > 0 {
            let message = format!("{} more warnings are not shown", self.unreported);
            warnings.push(Warning { file: file.into(), line: None, message });
        }
        Ok(Loaded { network, warnings })
    }
}
