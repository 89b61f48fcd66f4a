//! Clauses of three or more literals, in one flat array.
//!
//! A clause is a header of three words and then its literals, of which the first two are watched.

use crate::problem::Lit;

const LENGTH: usize = 0;
/// Where the last search for a literal to watch ended. Going on from there keeps a long clause
/// linear (Gent, 2013).
const CURSOR: usize = 1;
/// Twice the glue, plus 1 if the clause took part in a conflict lately. An added clause has glue 0.
const MERIT: usize = 2;
const HEADER: usize = 3;

/// Where a clause starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClauseRef(u32);

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    words: Vec<Lit>,
}

impl Clauses {
    pub fn push(&mut self, literals: &[Lit], glue: usize) -> ClauseRef {
        let clause = ClauseRef(u32::try_from(self.words.len()).expect("under 2^32 literals"));
        self.words.extend([literals.len(), 2, 2 * glue + 1].map(Lit::from_index));
        self.words.extend_from_slice(literals);
        clause
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<Lit>()
    }

    #[inline]
    fn field(&self, clause: ClauseRef, field: usize) -> usize {
        self.words[clause.0 as usize + field].index()
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.0 as usize + HEADER..][..self.field(clause, LENGTH)]
    }

    /// Puts the other watched literal first and `falsified` second, and returns the first.
    #[inline]
    pub fn other_watch(&mut self, clause: ClauseRef, falsified: Lit) -> Lit {
        let watched = &mut self.words[clause.0 as usize + HEADER..][..2];
        let other = Lit::from_index(watched[0].index() ^ watched[1].index() ^ falsified.index());
        watched.copy_from_slice(&[other, falsified]);
        other
    }

    /// Swaps the second literal for an unwatched one that is `usable`, if there is one.
    #[inline]
    pub fn rewatch(&mut self, clause: ClauseRef, usable: impl Fn(Lit) -> bool) -> Option<Lit> {
        let length = self.field(clause, LENGTH);
        let words = &mut self.words[clause.0 as usize..][..HEADER + length];
        let (header, literals) = words.split_at_mut(HEADER);
        let cursor = header[CURSOR].index();
        let find = |from: usize, to: usize| (from..to).find(|&at| usable(literals[at]));
        let found = find(cursor, length).or_else(|| find(2, cursor))?;
        header[CURSOR] = Lit::from_index(found);
        literals.swap(1, found);
        Some(literals[1])
    }

    /// How many decision levels the clause spanned when it was learnt (Audemard and Simon, 2009).
    pub fn glue(&self, clause: ClauseRef) -> usize {
        self.field(clause, MERIT) / 2
    }

    pub fn is_used(&self, clause: ClauseRef) -> bool {
        self.field(clause, MERIT) % 2 == 1
    }

    pub fn set_used(&mut self, clause: ClauseRef, used: bool) {
        let merit = 2 * self.glue(clause) + usize::from(used);
        self.words[clause.0 as usize + MERIT] = Lit::from_index(merit);
    }

    pub fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |start: usize| (start < self.words.len()).then_some(ClauseRef(start as u32));
        std::iter::successors(at(0), move |&clause| {
            at(clause.0 as usize + HEADER + self.field(clause, LENGTH))
        })
    }
}
