//! Clauses with occurrence lists.
//!
//! A stored clause is sorted, has two or more variables and never changes: to shorten one, remove
//! it and add another. So identifiers grow with time, and "new since" is a comparison.

use std::ops::Index;

use crate::problem::{Lit, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ClauseId(u32);

impl ClauseId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// 16 bytes.
struct Header {
    start: u32,
    len: u32,
    /// A bit for each literal, modulo 64. It is 0 once the clause is removed.
    signature: u64,
}

pub(super) struct Clauses {
    headers: Vec<Header>,
    literals: Vec<Lit>,
    /// By literal. At most half of a list is removed clauses.
    occurrences: Vec<Vec<ClauseId>>,
    /// By literal: the live clauses that have it.
    counts: Vec<u32>,
    size: usize,
    /// The variables whose clauses have changed, each once.
    touched: Vec<Var>,
    is_touched: Vec<bool>,
}

impl Clauses {
    /// An empty store with room for the literals of `scopes`.
    pub fn new<'a>(variables: usize, scopes: impl Iterator<Item = &'a [Lit]>) -> Self {
        let mut counts = vec![0; 2 * variables];
        scopes.flatten().for_each(|literal| counts[literal.index()] += 1);
        let room = |count: &mut u32| Vec::with_capacity(std::mem::take(count) as usize);
        Self {
            headers: Vec::new(),
            literals: Vec::new(),
            occurrences: counts.iter_mut().map(room).collect(),
            counts,
            size: 0,
            touched: Vec::new(),
            is_touched: vec![false; variables],
        }
    }

    pub fn push(&mut self, literals: &[Lit]) {
        let (id, mut signature) = (self.end(), 0);
        for &literal in literals {
            signature |= 1 << (literal.index() % 64);
            self.occurrences[literal.index()].push(id);
            self.counts[literal.index()] += 1;
            self.touch(literal.var());
        }
        let (start, len) = (self.literals.len() as u32, literals.len() as u32);
        self.headers.push(Header { start, len, signature });
        self.literals.extend_from_slice(literals);
        self.size += literals.len();
    }

    /// Removes a live clause. Its literals can still be read.
    pub fn remove(&mut self, id: ClauseId) {
        debug_assert!(self.is_live(id));
        self.headers[id.index()].signature = 0;
        self.size -= self[id].len();
        for at in 0..self[id].len() {
            let literal = self[id][at];
            let (list, count) =
                (&mut self.occurrences[literal.index()], &mut self.counts[literal.index()]);
            *count -= 1;
            if list.len() > 2 * *count as usize {
                list.retain(|id| self.headers[id.index()].signature != 0);
            }
            self.touch(literal.var());
        }
    }

    #[inline]
    pub fn is_live(&self, id: ClauseId) -> bool {
        self.headers[id.index()].signature != 0
    }

    /// True whenever `large` has all the literals of `small`, but for one that it may have negated.
    #[inline]
    pub fn may_cover(&self, large: ClauseId, small: ClauseId) -> bool {
        let (large, small) = (&self.headers[large.index()], &self.headers[small.index()]);
        let missing = small.signature & !large.signature;
        let negated = || large.signature >> (missing.trailing_zeros() ^ 1) & 1 == 1;
        (missing == 0 || missing.is_power_of_two() && negated()) && small.len <= large.len
    }

    /// The identifier that the next clause will get.
    pub fn end(&self) -> ClauseId {
        ClauseId(self.headers.len() as u32)
    }

    /// The literals in all live clauses together.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The literals ever stored.
    pub fn stored(&self) -> usize {
        self.literals.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> + Clone {
        (0..self.end().0).map(ClauseId).filter(|&id| self.is_live(id))
    }

    /// The live clauses that have `literal`.
    #[inline]
    pub fn with(&self, literal: Lit) -> impl Iterator<Item = ClauseId> + Clone {
        self.occurrences[literal.index()].iter().copied().filter(|&id| self.is_live(id))
    }

    /// The live clauses that have either literal of `var`.
    #[inline]
    pub fn on(&self, var: Var) -> impl Iterator<Item = ClauseId> + Clone {
        self.with(var.literal(false)).chain(self.with(var.literal(true)))
    }

    #[inline]
    pub fn count_with(&self, literal: Lit) -> usize {
        self.counts[literal.index()] as usize
    }

    #[inline]
    pub fn count_on(&self, var: Var) -> usize {
        self.count_with(var.literal(false)) + self.count_with(var.literal(true))
    }

    #[inline]
    pub fn touch(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_touched[var.index()], true) {
            self.touched.push(var);
        }
    }

    /// A variable whose clauses have changed since it was last returned.
    pub fn pop_touched(&mut self) -> Option<Var> {
        self.touched.pop().inspect(|var| self.is_touched[var.index()] = false)
    }
}

impl Index<ClauseId> for Clauses {
    type Output = [Lit];

    #[inline]
    fn index(&self, id: ClauseId) -> &[Lit] {
        let header = &self.headers[id.index()];
        &self.literals[header.start as usize..][..header.len as usize]
    }
}
