//! The predicate dependency graph of a program that is built one predicate at a time.
//!
//! A cycle or a path passes a predicate once, so whether it may use another does not depend on what
//! else it uses. Its clauses are thus exactly those over two sets of predicates, and no choice among
//! them leads to a dead end.

use smallvec::SmallVec;

use super::{Cycles, Parameters};

/// A bit for each predicate.
pub(super) type Set = u64;

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The predicates in some bodies, and those of them that are under a negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Uses {
    pub anywhere: Set,
    pub negated: Set,
}

impl Uses {
    pub fn is_within(self, other: Self) -> bool {
        self.anywhere & !other.anywhere == 0 && self.negated & !other.negated == 0
    }
}

/// By predicate, all that it depends on, itself included, and what it does through a negation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dependencies(SmallVec<[Uses; 6]>);

impl Dependencies {
    pub fn none(parameters: &Parameters) -> Self {
        let alone = |predicate: usize| Uses { anywhere: 1_u64 << predicate, negated: 0 };
        Self((0..parameters.arities.len()).map(alone).collect())
    }

    /// What a predicate that has no clauses yet may use.
    pub fn allowed(&self, head: usize, parameters: &Parameters) -> Uses {
        let has_head = |set: Set| set >> head & 1 == 1;
        let pairs = parameters.independent.iter().flat_map(|&[p, q]| [[p, q], [q, p]]);
        let out_of_bounds = pairs
            .filter(|&[p, _]| has_head(self.0[p].anywhere))
            .fold(0, |all, [_, q]| all | self.0[q].anywhere);
        let mut allowed = Uses::default();
        for (other, row) in self.0.iter().enumerate() {
            let (plain, negated) = match parameters.forbidden_cycles {
                _ if row.anywhere & out_of_bounds != 0 => (false, false),
                Cycles::None => (true, true),
                Cycles::Negative => (!has_head(row.negated), !has_head(row.anywhere)),
                Cycles::All => (!has_head(row.anywhere), !has_head(row.anywhere)),
            };
            allowed.anywhere |= Set::from(plain) << other;
            allowed.negated |= Set::from(negated) << other;
        }
        allowed
    }

    /// The graph once a predicate has its clauses.
    pub fn with(&self, head: usize, uses: Uses) -> Self {
        let mut new = Uses::default();
        for used in members(uses.anywhere) {
            let row = self.0[used];
            new.anywhere |= row.anywhere;
            new.negated |= if uses.negated >> used & 1 == 1 { row.anywhere } else { row.negated };
        }
        let mut next = self.clone();
        for row in next.0.iter_mut().filter(|row| row.anywhere >> head & 1 == 1) {
            row.negated |= if row.negated >> head & 1 == 1 { new.anywhere } else { new.negated };
            row.anywhere |= new.anywhere;
        }
        next
    }

    /// Forgets what cannot bear on the predicates after `head`, so that more graphs are equal.
    pub fn after(mut self, head: usize, parameters: &Parameters) -> Self {
        let later = Set::MAX << head << 1;
        for row in &mut self.0 {
            row.negated &= if parameters.forbidden_cycles == Cycles::Negative { later } else { 0 };
            row.anywhere &= if parameters.independent.is_empty() { later } else { Set::MAX };
        }
        self
    }
}
