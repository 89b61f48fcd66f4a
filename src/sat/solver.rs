//! The solver's state: its clauses, and the trail of literals that hold.
//!
//! Levels never fall along the trail, except that a learnt unit has level 0 wherever it stands.

use super::clauses::{ClauseRef, Clauses};
use super::learn::Analysis;
use super::parity_clauses;
use super::queue::Queue;
use crate::limits::{Limits, Stop};
use crate::problem::{Lit, Var};
use crate::work::Work;
use crate::work::rates::sat as rates;

/// The clauses that are added between two looks at the limits.
pub(crate) const CLAUSES_A_POLL: usize = 4096;

/// What, beside one given literal, makes up a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// There is no clause: the literal was chosen.
    Decision,
    Unit,
    Binary(Lit),
    Long(ClauseRef),
}

/// A literal, and the clause that forces it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Implication {
    pub literal: Lit,
    pub reason: Reason,
}

/// How a variable got its value. 16 bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

/// A clause to visit when a literal becomes false, unless `blocker` holds. 8 bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    pub blocker: Lit,
    pub clause: ClauseRef,
}

/// A learnt implication that holds further down the trail than the caller has backtracked. Watches
/// would miss it, so it is asserted anew after each backtrack that keeps `support` literals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Late {
    pub implication: Implication,
    pub support: usize,
}

/// A set of clauses and a partial assignment.
#[derive(Clone, Debug)]
pub(crate) struct Solver {
    /// By literal.
    pub(super) values: Vec<Option<bool>>,
    /// By literal: the other literal of each binary clause that has it.
    pub(super) binaries: Vec<Vec<Lit>>,
    /// By literal.
    pub(super) watches: Vec<Vec<Watch>>,
    pub(super) clauses: Clauses,
    /// By variable.
    pub(super) origins: Vec<Origin>,
    /// By variable: the value to try first.
    pub(super) phases: Vec<bool>,
    pub(super) model: Vec<bool>,
    pub(super) queue: Queue,
    pub(super) trail: Vec<Lit>,
    /// Where on the trail each level above 0 starts.
    pub(super) levels: Vec<usize>,
    /// How much of the trail has been propagated.
    pub(super) head: usize,
    pub(super) late: Vec<Late>,
    /// How many of `late` have been asserted since the last backtrack.
    pub(super) late_head: usize,
    /// The clause that the last failed propagation found false.
    pub(super) conflict: Implication,
    pub(super) analysis: Analysis,
    pub(super) refuted: bool,
    pub(super) work: Work,
}

impl Solver {
    pub fn new(variables: usize) -> Self {
        let mut solver = Self {
            values: Vec::with_capacity(2 * variables),
            binaries: Vec::with_capacity(2 * variables),
            watches: Vec::with_capacity(2 * variables),
            clauses: Clauses::default(),
            origins: Vec::with_capacity(variables),
            phases: Vec::new(),
            model: Vec::new(),
            queue: Queue::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            head: 0,
            late: Vec::new(),
            late_head: 0,
            conflict: Implication { literal: Lit::from_index(0), reason: Reason::Unit },
            analysis: Analysis::default(),
            refuted: false,
            work: Work::ZERO,
        };
        for _ in 0..variables {
            solver.add_variable();
        }
        solver
    }

    /// About how much memory a solver takes for so many variables and literals in clauses.
    pub fn bytes_for(variables: usize, literals: usize) -> usize {
        200 * variables + 20 * literals
    }

    /// About how much memory this one takes now.
    pub fn bytes(&self) -> usize {
        Self::bytes_for(self.variable_count(), 0) + 2 * self.clauses.bytes()
    }

    pub fn variable_count(&self) -> usize {
        self.origins.len()
    }

    pub fn add_variable(&mut self) -> Var {
        self.values.extend([None; 2]);
        self.binaries.extend([Vec::new(), Vec::new()]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.origins.push(Origin { level: 0, position: 0, reason: Reason::Decision });
        self.phases.push(false);
        self.analysis.grow();
        self.queue.grow();
        Var::new(self.origins.len() - 1)
    }

    /// Undoes all decisions, adds a clause and propagates. Literals may repeat or clash.
    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.backtrack(0);
        self.work += rates::ADD_CLAUSE.of(literals.len());
        let mut clause = std::mem::take(&mut self.analysis.clause);
        clause.clear();
        clause.extend(literals.iter().filter(|&&literal| self.value(literal) != Some(false)));
        clause.sort_unstable();
        clause.dedup();
        let holds = clause.iter().any(|&literal| self.value(literal) == Some(true))
            || clause.windows(2).any(|pair| pair[0] == !pair[1]);
        match clause[..] {
            _ if holds => {}
            [] => self.refuted = true,
            [literal] => self.assign(literal, Reason::Unit),
            _ => _ = self.attach(&clause, 0),
        }
        self.analysis.clause = clause;
        self.propagate();
    }

    /// Adds many clauses, and heeds the limits meanwhile.
    pub fn add_clauses<'a>(
        &mut self,
        clauses: impl Iterator<Item = &'a [Lit]>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        for (index, clause) in clauses.enumerate() {
            if index % CLAUSES_A_POLL == 0 {
                limits.check()?;
            }
            self.add_clause(clause);
        }
        Ok(())
    }

    /// Requires an odd number of the literals to hold. A long parity adds variables.
    pub fn add_parity(&mut self, literals: &[Lit]) {
        for clause in parity_clauses(literals, |_| self.add_variable()) {
            self.add_clause(&clause);
        }
    }

    /// Stores a clause, watching its first two literals. Returns it as the first one's reason.
    pub(super) fn attach(&mut self, literals: &[Lit], glue: usize) -> Reason {
        match *literals {
            [] | [_] => Reason::Unit,
            [first, second] => {
                self.binaries[first.index()].push(second);
                self.binaries[second.index()].push(first);
                Reason::Binary(second)
            }
            [first, second, ..] => {
                let clause = self.clauses.push(literals, glue);
                self.watches[first.index()].push(Watch { blocker: second, clause });
                self.watches[second.index()].push(Watch { blocker: first, clause });
                Reason::Long(clause)
            }
        }
    }

    /// Whether the clauses are known to have no model at all.
    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// The work done so far, in units of about a nanosecond.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Whether the literal holds under the trail, if that is settled.
    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline]
    pub fn is_open(&self, var: Var) -> bool {
        self.value(var.literal(false)).is_none()
    }

    /// The literals that hold, in the order in which they were set.
    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// Rises each time that the variable takes part in a conflict of a query.
    #[inline]
    pub fn recency(&self, var: Var) -> u64 {
        self.queue.stamp(var)
    }

    /// Makes [`solve`](Self::solve) try `literal` before its negation.
    pub fn prefer(&mut self, literal: Lit) {
        self.phases[literal.var().index()] = literal.value();
    }

    /// Opens a level and sets an unassigned literal. Propagation must not be pending.
    #[inline]
    pub fn decide(&mut self, literal: Lit) {
        self.levels.push(self.trail.len());
        self.assign(literal, Reason::Decision);
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Lit, reason: Reason) {
        debug_assert_eq!(self.value(literal), None);
        self.values[literal.index()] = Some(true);
        self.values[(!literal).index()] = Some(false);
        let level = if reason == Reason::Unit { 0 } else { self.levels.len() as u32 };
        self.origins[literal.var().index()] =
            Origin { level, position: self.trail.len() as u32, reason };
        self.trail.push(literal);
    }

    /// Makes these literals the only decisions, and says whether propagation lets them all hold.
    pub fn decide_only(&mut self, literals: impl IntoIterator<Item = Lit>) -> bool {
        self.backtrack(0);
        let mut literals = literals.into_iter();
        while self.propagate() {
            match literals.next() {
                None => return true,
                Some(literal) if self.is_open(literal.var()) => self.decide(literal),
                Some(literal) if self.value(literal) == Some(true) => {}
                Some(_) => return false,
            }
        }
        self.learn();
        false
    }

    /// Keeps only the first `level` decisions and what they implied.
    pub fn backtrack(&mut self, level: usize) {
        if let Some(&start) = self.levels.get(level) {
            self.rewind(level, start);
        }
    }

    /// Returns to an earlier point without conflict, given its level and the trail's length then.
    pub fn rewind(&mut self, level: usize, length: usize) {
        for literal in self.trail.drain(length..) {
            self.values[literal.index()] = None;
            self.values[(!literal).index()] = None;
            self.queue.release(literal.var());
        }
        self.levels.truncate(level);
        self.head = self.head.min(length);
        self.late.retain(|late| late.support <= length);
        self.late_head = 0;
    }
}
