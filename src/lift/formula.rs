//! First-order formulas without functions. Predicates, variables and constants are numbered.

use std::ops::Not;

use super::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Variable(usize),
    Constant(usize),
}

/// Where a formula stands in its file.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub line: u64,
    /// Its opening words, quoted.
    pub excerpt: String,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(usize, Vec<Term>),
    Equal(Term, Term),
    Not(Box<Self>),
    And(Vec<Self>),
    Iff(Box<[Self; 2]>),
    Forall {
        variables: Vec<usize>,
        body: Box<Self>,
        origin: Origin,
    },
    /// The number of elements that satisfy the body is in the range.
    Count {
        variable: usize,
        range: Range,
        body: Box<Self>,
        origin: Origin,
    },
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }
}

impl Formula {
    pub fn and(parts: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Self::And(parts),
        }
    }

    pub fn or(parts: Vec<Self>) -> Self {
        !Self::and(parts.into_iter().map(Not::not).collect())
    }

    pub fn implies(self, consequent: Self) -> Self {
        Self::or(vec![!self, consequent])
    }

    pub fn iff(self, other: Self) -> Self {
        Self::Iff(Box::new([self, other]))
    }

    /// Joins a run of like quantifiers, so that they can be eliminated in any order.
    pub fn forall(mut variables: Vec<usize>, body: Self, origin: Origin) -> Self {
        match body {
            _ if variables.is_empty() => body,
            Self::Forall { variables: inner, body, .. } => {
                variables.extend(inner);
                Self::Forall { variables, body, origin }
            }
            _ => Self::Forall { variables, body: Box::new(body), origin },
        }
    }

    pub fn exists(variables: Vec<usize>, body: Self, origin: Origin) -> Self {
        !Self::forall(variables, !body, origin)
    }

    /// Visits the atoms and the equations.
    pub fn for_each_leaf(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Atom(..) | Self::Equal(..) => visit(self),
            Self::Not(body) | Self::Forall { body, .. } | Self::Count { body, .. } => {
                body.for_each_leaf(visit)
            }
            Self::And(parts) => parts.iter_mut().for_each(|part| part.for_each_leaf(visit)),
            Self::Iff(sides) => sides.iter_mut().for_each(|side| side.for_each_leaf(visit)),
        }
    }
}
