//! Prolog's terms. Each is stored once, so equal terms have equal handles.
//!
//! A list is as deep as it is long, so nothing here recurses over a term.

mod bindings;
pub(crate) mod operators;
mod write;

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) use bindings::Bindings;

const VARIABLE_BIT: u32 = 1 << 31;

/// A variable's number, or a place in [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(u32);

/// The atoms that every store begins with.
macro_rules! known_atoms {
    ($($place:literal $constant:ident $name:literal)*) => {
        const KNOWN: &[&str] = &[$($name),*];
        impl Term {
            $(pub const $constant: Self = Self($place);)*
        }
    };
}

known_atoms! {
    0 TRUE "true"
    1 AND ","
    2 OR ";"
    3 NOT "\\+"
    4 IF ":-"
    5 CHANCE "::"
    6 NIL "[]"
    7 CONS "."
    8 QUERY "query"
    9 EVIDENCE "evidence"
}

impl Term {
    pub const fn variable(number: u32) -> Self {
        Self(number | VARIABLE_BIT)
    }

    #[inline]
    pub fn as_variable(self) -> Option<u32> {
        (self.0 & VARIABLE_BIT != 0).then_some(self.0 & !VARIABLE_BIT)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    /// Always finite.
    Float(f64),
}

/// What a term is, one level deep.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    Variable(u32),
    Number(Number),
    String(&'a str),
    /// A name and its arguments. An atom is its own name, and has none.
    Compound(Term, &'a [Term]),
}

#[derive(Clone, Debug)]
enum Node {
    Number(Number),
    Atom(u32),
    /// The atom with the same letters.
    String(Term),
    Compound {
        name: Term,
        start: u32,
        arity: u32,
        variables: u32,
    },
}

/// A node that has no arguments, as a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Constant {
    Integer(i64),
    Float(u64),
    String(Term),
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    names: Vec<Arc<str>>,
    atoms: FxHashMap<Arc<str>, Term>,
    constants: FxHashMap<Constant, Term>,
    /// Each with its hash, so that growing the table reads nothing else.
    compounds: HashTable<(u32, Term)>,
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self {
            nodes: Vec::new(),
            arguments: Vec::new(),
            names: Vec::new(),
            atoms: FxHashMap::default(),
            constants: FxHashMap::default(),
            compounds: HashTable::new(),
        };
        for name in KNOWN {
            terms.atom(name);
        }
        terms
    }

    /// Whether handles are about to run out.
    pub fn is_full(&self) -> bool {
        self.nodes.len().max(self.arguments.len()) > VARIABLE_BIT as usize / 2
    }

    pub fn atom(&mut self, name: &str) -> Term {
        if let Some(&atom) = self.atoms.get(name) {
            return atom;
        }
        let (name, atom) = (Arc::<str>::from(name), Term(self.nodes.len() as u32));
        self.nodes.push(Node::Atom(self.names.len() as u32));
        self.names.push(Arc::clone(&name));
        self.atoms.insert(name, atom);
        atom
    }

    pub fn number(&mut self, number: Number) -> Term {
        match number {
            Number::Integer(value) => self.constant(Constant::Integer(value), Node::Number(number)),
            Number::Float(value) => {
                // Adding zero turns −0 into 0.
                let value = value + 0.0;
                self.constant(Constant::Float(value.to_bits()), Node::Number(Number::Float(value)))
            }
        }
    }

    pub fn integer(&mut self, value: i64) -> Term {
        self.number(Number::Integer(value))
    }

    pub fn string(&mut self, text: &str) -> Term {
        let atom = self.atom(text);
        self.constant(Constant::String(atom), Node::String(atom))
    }

    fn constant(&mut self, key: Constant, node: Node) -> Term {
        *self.constants.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            Term(self.nodes.len() as u32 - 1)
        })
    }

    /// `name` is an atom.
    pub fn compound(&mut self, name: Term, arguments: &[Term]) -> Term {
        if arguments.is_empty() {
            return name;
        }
        let hash = FxBuildHasher.hash_one((name, arguments)) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(other, term): &(u32, Term)| {
            other == hash && self.parts(term) == Some((name, arguments))
        };
        if let Some(&(_, term)) = self.compounds.find(widened(hash), is_it) {
            return term;
        }
        let variables = arguments.iter().map(|&part| self.variables(part)).max().unwrap_or(0);
        let (start, arity) = (self.arguments.len() as u32, arguments.len() as u32);
        let term = Term(self.nodes.len() as u32);
        self.nodes.push(Node::Compound { name, start, arity, variables });
        self.arguments.extend_from_slice(arguments);
        self.compounds.insert_unique(widened(hash), (hash, term), |entry| widened(entry.0));
        term
    }

    pub fn list(&mut self, items: &[Term], tail: Term) -> Term {
        items.iter().rfold(tail, |rest, &item| self.compound(Term::CONS, &[item, rest]))
    }

    #[inline]
    pub fn view(&self, term: Term) -> View<'_> {
        if let Some(number) = term.as_variable() {
            return View::Variable(number);
        }
        match self.nodes[term.0 as usize] {
            Node::Number(number) => View::Number(number),
            Node::Atom(_) => View::Compound(term, &[]),
            Node::String(atom) => View::String(self.name(atom)),
            Node::Compound { name, start, arity, .. } => {
                View::Compound(name, &self.arguments[start as usize..][..arity as usize])
            }
        }
    }

    /// The name and arguments of an atom or a compound term.
    #[inline]
    pub fn parts(&self, term: Term) -> Option<(Term, &[Term])> {
        match self.view(term) {
            View::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The letters of an atom. Any other term has none.
    pub fn name(&self, atom: Term) -> &str {
        match self.nodes.get(atom.0 as usize) {
            Some(&Node::Atom(name)) => &self.names[name as usize],
            _ => "",
        }
    }

    /// One more than the highest number of a variable in the term.
    #[inline]
    pub fn variables(&self, term: Term) -> u32 {
        match term.as_variable() {
            Some(number) => number + 1,
            None => match self.nodes[term.0 as usize] {
                Node::Compound { variables, .. } => variables,
                _ => 0,
            },
        }
    }

    #[inline]
    pub fn is_ground(&self, term: Term) -> bool {
        self.variables(term) == 0
    }

    /// The operands of `a op b op c`, for an operator that groups to the right, and the last apart.
    pub fn chain(&self, operator: Term, mut term: Term) -> (Vec<Term>, Term) {
        let mut items = Vec::new();
        while let Some((_, &[item, rest])) = self.parts(term).filter(|parts| parts.0 == operator) {
            items.push(item);
            term = rest;
        }
        (items, term)
    }
}
