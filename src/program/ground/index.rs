//! Finds the clauses whose heads may match a goal, by whichever of its arguments are ground.
//!
//! A predicate gets an index for each pattern of ground arguments that it is called with.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::lists::Lists;
use crate::program::budget::{Budget, Fallible};
use crate::program::clauses::{Clause, Signature};
use crate::program::term::{Term, Terms};

/// Fewer clauses than this are quicker to try than to index.
const FEWEST_INDEXED: usize = 8;
/// Indexing this many clauses counts as one step.
const CLAUSES_PER_STEP: usize = 4;

/// Bit `i` is set if argument `i` is ground. Arguments past the 64th are left to unification.
type Pattern = u64;

/// An index has a bucket for each clause, chosen by the hash of the arguments in the pattern, and a
/// last one for the clauses that have a variable there.
#[derive(Default)]
pub(super) struct Indices(FxHashMap<(Signature, Pattern), Lists>);

impl Indices {
    /// Positions among `clauses`, which are those of the goal's predicate.
    pub fn candidates(
        &mut self,
        (name, arguments): (Term, &[Term]),
        clauses: &[Clause],
        terms: &Terms,
        budget: &mut Budget,
    ) -> Fallible<SmallVec<[u32; FEWEST_INDEXED]>> {
        let pattern = pattern_of(arguments, terms);
        if pattern == 0 || clauses.len() < FEWEST_INDEXED {
            return Ok((0..clauses.len() as u32).collect());
        }
        let mut indexed = 0;
        let buckets = self.0.entry(((name, arguments.len()), pattern)).or_insert_with(|| {
            indexed = clauses.len();
            index(clauses, pattern, terms)
        });
        budget.spend((indexed / CLAUSES_PER_STEP) as u64)?;
        let own = &buckets[bucket(arguments, pattern, clauses.len())];

        let mut found = SmallVec::from_iter(own.iter().chain(&buckets[clauses.len()]).copied());
        found.sort_unstable();
        Ok(found)
    }
}

fn index(clauses: &[Clause], pattern: Pattern, terms: &Terms) -> Lists {
    let key = |clause: &Clause| {
        let arguments = terms.parts(clause.head).map_or(&[][..], |parts| parts.1);
        match clause.variables == 0 || pattern & !pattern_of(arguments, terms) == 0 {
            true => bucket(arguments, pattern, clauses.len()) as u32,
            false => clauses.len() as u32,
        }
    };
    Lists::inverting(clauses.len() + 1, &Vec::from_iter(clauses.iter().map(key)))
}

fn pattern_of(arguments: &[Term], terms: &Terms) -> Pattern {
    let bits = (0..Pattern::BITS).zip(arguments);
    bits.map(|(bit, &argument)| Pattern::from(terms.is_ground(argument)) << bit).sum()
}

fn bucket(arguments: &[Term], pattern: Pattern, count: usize) -> usize {
    let mut hasher = FxHasher::default();
    for (bit, argument) in (0..Pattern::BITS).zip(arguments) {
        if pattern >> bit & 1 == 1 {
            argument.hash(&mut hasher);
        }
    }
    hasher.finish() as u32 as usize % count
}
