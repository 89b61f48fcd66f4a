//! A clause whose body is a tree, and its text. Different trees never look the same.

use std::fmt;

use smallvec::SmallVec;

use super::dependencies::Uses;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Constant(u32),
    Variable(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub predicate: usize,
    pub arguments: SmallVec<[Argument; 3]>,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    Atom(Atom),
    Not(Box<Body>),
    And(Vec<Body>),
    Or(Vec<Body>),
}

#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub head: Atom,
    pub body: Option<Body>,
}

impl Body {
    /// Hands over each atom, with the number of negations above it.
    pub fn for_each_atom(&self, negations: u32, take: &mut impl FnMut(&Atom, u32)) {
        match self {
            Self::Atom(atom) => take(atom, negations),
            Self::Not(body) => body.for_each_atom(negations + 1, take),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_atom(negations, take));
            }
        }
    }

    pub fn holds(&self, is_true: &impl Fn(&Atom) -> bool) -> bool {
        match self {
            Self::Atom(atom) => is_true(atom),
            Self::Not(body) => !body.holds(is_true),
            Self::And(parts) => parts.iter().all(|part| part.holds(is_true)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(is_true)),
        }
    }
}

impl Uses {
    pub fn of(clauses: &[Clause]) -> Self {
        let mut uses = Self::default();
        for body in clauses.iter().filter_map(|clause| clause.body.as_ref()) {
            body.for_each_atom(0, &mut |atom, negations| {
                uses.anywhere |= 1 << atom.predicate;
                uses.negated |= u64::from(negations > 0) << atom.predicate;
            });
        }
        uses
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "p{}", self.predicate)?;
        for (place, argument) in self.arguments.iter().enumerate() {
            out.write_str(if place == 0 { "(" } else { "," })?;
            match argument {
                Argument::Constant(number) => write!(out, "c{number}")?,
                Argument::Variable(number) => write!(out, "X{number}")?,
            }
        }
        out.write_str(if self.arguments.is_empty() { "" } else { ")" })
    }
}

impl fmt::Display for Body {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, separator) = match self {
            Self::Atom(atom) => return atom.fmt(out),
            Self::Not(body) if matches!(**body, Self::Atom(_)) => return write!(out, "\\+{body}"),
            Self::Not(body) => return write!(out, "\\+ ({body})"),
            Self::And(parts) => (parts, ", "),
            Self::Or(parts) => (parts, "; "),
        };
        for (place, part) in parts.iter().enumerate() {
            out.write_str(if place == 0 { "" } else { separator })?;
            match part {
                Self::And(_) | Self::Or(_) => write!(out, "({part})")?,
                _ => part.fmt(out)?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Some(body) => write!(out, "{} :- {body}.", self.head),
            None => write!(out, "{}.", self.head),
        }
    }
}
