//! Finds the clauses whose heads may match a goal, by whichever of its arguments are ground.
//!
//! A predicate gets an index for each pattern of ground arguments that it is called with.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::program::budget::{Budget, Fallible};
use crate::program::clauses::{Clause, Signature};
use crate::program::term::{Term, Terms};

/// Fewer clauses than this are quicker to try than to index.
const FEWEST_INDEXED: usize = 8;
/// Indexing this many clauses counts as one step.
const CLAUSES_PER_STEP: usize = 4;

/// Bit `i` is set if argument `i` is ground. Arguments past the 64th are left to unification.
type Pattern = u64;

#[derive(Default)]
struct Index {
    /// By the hash of their arguments in the pattern.
    ground: FxHashMap<u64, SmallVec<[u32; 4]>>,
    /// Those with a variable there.
    others: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Indices(FxHashMap<(Signature, Pattern), Index>);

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
        let index = self.0.entry(((name, arguments.len()), pattern)).or_insert_with(|| {
            indexed = clauses.len();
            Index::new(clauses, pattern, terms)
        });
        budget.spend((indexed / CLAUSES_PER_STEP) as u64)?;
        let ground = index.ground.get(&hash(arguments, pattern)).into_iter().flatten();
        Ok(ground.chain(&index.others).copied().collect())
    }
}

impl Index {
    fn new(clauses: &[Clause], pattern: Pattern, terms: &Terms) -> Self {
        let mut index = Self::default();
        for (position, clause) in (0..).zip(clauses) {
            let arguments = terms.parts(clause.head).map_or(&[][..], |parts| parts.1);
            match terms.is_ground(clause.head) || pattern & !pattern_of(arguments, terms) == 0 {
                true => index.ground.entry(hash(arguments, pattern)).or_default().push(position),
                false => index.others.push(position),
            }
        }
        index
    }
}

fn pattern_of(arguments: &[Term], terms: &Terms) -> Pattern {
    let bits = (0..Pattern::BITS).zip(arguments);
    bits.map(|(bit, &argument)| Pattern::from(terms.is_ground(argument)) << bit).sum()
}

fn hash(arguments: &[Term], pattern: Pattern) -> u64 {
    let mut hasher = FxHasher::default();
    for (bit, argument) in (0..Pattern::BITS).zip(arguments) {
        if pattern >> bit & 1 == 1 {
            argument.hash(&mut hasher);
        }
    }
    hasher.finish()
}
