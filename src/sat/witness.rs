//! A model that is kept while the decisions change, and mended where they contradict it.
//!
//! Only a clause that has lost a literal to the trail can be false under the trail laid over the
//! model. Deciding literals of such clauses alone makes a query cost what it changes, whatever the
//! size of the formula (Goldberg, "A decision-making procedure for resolution-based SAT-solvers",
//! 2008).

use std::cmp::Reverse;

use super::{Outcome, Solver};
use crate::limits::{Limits, Stop};
use crate::lists::Lists;
use crate::problem::{Lit, Var};
use crate::work::Work;
use crate::work::rates::sat as rates;

/// The conflicts after which mending gives way to a search over all variables.
const MOST_CONFLICTS: u32 = 10;

#[derive(Clone)]
pub(crate) struct Witness {
    /// By literal.
    holds: Vec<bool>,
    /// The added clauses of three or more literals. Propagation mends the binary ones.
    clauses: Lists<Lit>,
    /// By literal: its clauses, and the other literal of each added binary clause that has it.
    occurrences: Lists,
    partners: Lists,
}

impl Witness {
    /// For a solver that has learnt nothing yet. It is no model until [`Solver::find`] succeeds.
    pub fn new(solver: &Solver) -> Self {
        let mut clauses = Lists::new();
        for clause in solver.clauses.iter() {
            clauses.push(solver.clauses.literals(clause).iter().copied());
        }
        let pairs = clauses.iter().zip(0..).flat_map(|(clause, index)| {
            clause.iter().map(move |literal: &Lit| (literal.index(), index))
        });
        let mut partners = Lists::new();
        for others in &solver.binaries {
            partners.push(others.iter().map(|other| other.index() as u32));
        }
        let literals = 2 * solver.variable_count();
        let occurrences = Lists::grouping(literals, pairs);
        Self { holds: vec![false; literals], clauses, occurrences, partners }
    }

    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        self.holds[literal.index()]
    }

    #[inline]
    pub fn literal_of(&self, var: Var) -> Lit {
        var.literal(self.holds(var.literal(true)))
    }

    /// The clauses of three or more literals that have this one.
    #[inline]
    pub fn clauses_with(&self, literal: Lit) -> impl ExactSizeIterator<Item = &[Lit]> {
        self.occurrences[literal.index()].iter().map(|&clause| &self.clauses[clause as usize])
    }

    /// The other literal of each binary clause that has this one.
    #[inline]
    pub fn partners(&self, literal: Lit) -> impl ExactSizeIterator<Item = Lit> {
        self.partners[literal.index()].iter().map(|&other| Lit::from_index(other as usize))
    }

    #[inline]
    fn set(&mut self, literal: Lit) {
        self.holds[literal.index()] = true;
        self.holds[(!literal).index()] = false;
    }
}

impl Solver {
    /// Makes `witness` any model that agrees with the trail.
    pub fn find(
        &mut self,
        witness: &mut Witness,
        budget: Work,
        limits: &Limits,
    ) -> Result<Outcome, Stop> {
        let outcome = self.solve(&[], budget, limits)?;
        if outcome == Outcome::Satisfiable {
            for (index, &value) in self.model.iter().enumerate() {
                witness.set(Var::new(index).literal(value));
            }
        }
        Ok(outcome)
    }

    /// Like [`find`](Self::find), for a model that agrees with the trail before position `from`.
    pub fn mend(
        &mut self,
        witness: &mut Witness,
        from: usize,
        budget: Work,
        limits: &Limits,
    ) -> Result<Outcome, Stop> {
        if !self.propagate() {
            self.learn();
            return Ok(Outcome::Unsatisfiable);
        }
        let outcome = self.mend_locally(witness, from);
        if outcome != Outcome::Unknown {
            return Ok(outcome);
        }
        for (index, phase) in self.phases.iter_mut().enumerate() {
            *phase = witness.holds(Var::new(index).literal(true));
        }
        self.find(witness, budget, limits)
    }

    fn mend_locally(&mut self, witness: &mut Witness, from: usize) -> Outcome {
        let level = self.level();
        self.levels.push(self.trail.len());
        let (mut checked, mut conflicts) = (from, 0);
        let outcome = loop {
            if !self.propagate() {
                if self.refuted || self.conflict_level() <= level + 1 {
                    self.learn();
                    break Outcome::Unsatisfiable;
                }
                self.backjump(level + 1);
                (checked, conflicts) = (from, conflicts + 1);
                if conflicts > MOST_CONFLICTS {
                    break Outcome::Unknown;
                }
            } else if let Some(literal) = self.next_flip(witness, &mut checked) {
                self.decide(literal);
            } else {
                self.trail[from..].iter().for_each(|&literal| witness.set(literal));
                break Outcome::Satisfiable;
            }
        };
        self.backtrack(level);
        outcome
    }

    /// A literal that mends a clause which the trail has broken from position `checked` on.
    fn next_flip(&mut self, witness: &Witness, checked: &mut usize) -> Option<Lit> {
        while let Some(&literal) = self.trail.get(*checked) {
            if !witness.holds(literal) {
                let mut clauses = witness.clauses_with(!literal);
                self.work += rates::CHECK_CLAUSES.of(clauses.len());
                let holds = |&other: &Lit| self.holds_over(witness, other);
                if let Some(broken) = clauses.find(|clause| !clause.iter().any(holds)) {
                    return self.gentlest_flip(witness, broken);
                }
            }
            *checked += 1;
        }
        None
    }

    /// The open literal of the clause that breaks the fewest others.
    fn gentlest_flip(&mut self, witness: &Witness, clause: &[Lit]) -> Option<Lit> {
        let mut work = Work::ZERO;
        let harm = |&flip: &Lit| {
            let (partners, clauses) = (witness.partners(!flip), witness.clauses_with(!flip));
            work +=
                rates::CHECK_BINARIES.of(partners.len()) + rates::CHECK_CLAUSES.of(clauses.len());
            let lasts = |&other: &Lit| other != !flip && self.holds_over(witness, other);
            let broken = partners.filter(|partner| !lasts(partner)).count()
                + clauses.filter(|clause| !clause.iter().any(lasts)).count();
            (broken, Reverse(self.recency(flip.var())))
        };
        let best = clause.iter().copied().filter(|flip| self.is_open(flip.var())).min_by_key(harm);
        self.work += work;
        best
    }

    /// Whether the literal holds under the trail laid over the witness.
    #[inline]
    fn holds_over(&self, witness: &Witness, literal: Lit) -> bool {
        self.value(literal).unwrap_or(witness.holds(literal))
    }
}
