//! The formula that the steps rewrite, without its numbers.
//!
//! Every change keeps the count, given the fates of the variables. A clause may mention a variable
//! that was fixed or merged until [`units::propagate`](super::units::propagate) has run.

use super::budget::{Budget, Halt};
use super::clauses::{ClauseId, Clauses};
use super::variables::Variables;
use crate::limits::Reservation;
use crate::problem::{Kind, Lit, Shape, Var};
use crate::simplify::definitions::{Connective, Definitions};
use crate::simplify::fate::Fate;
use crate::work::Work;
use crate::work::rates::clausal as rates;

/// What a step earns at least with each variable that it decides.
const LEAST_REWARD: Work = Work::micros(300);
/// Upper estimates, with room for the steps and for the result.
const LITERAL_BYTES: usize = 40;
const VARIABLE_BYTES: usize = 240;
/// Keeps offsets within 32 bits.
const MAX_LITERALS: usize = 1 << 30;

pub(super) struct Cnf<'a> {
    pub variables: Variables,
    pub clauses: Clauses,
    /// In each, an odd number of the literals hold. They may mention fixed and merged variables.
    pub parities: Vec<Vec<Lit>>,
    /// Clauses that hold wherever no cube or table is zero. They inform, and are not written back.
    pub implied: Vec<Vec<Lit>>,
    /// Fixed and merged variables that clauses still mention.
    pub pending: Vec<Var>,
    /// The first clause that was not in the input.
    pub first_derived: ClauseId,
    /// The first clause that subsumption has not seen.
    pub first_unchecked: ClauseId,
    /// How many variables have been fixed, merged, eliminated or revealed.
    pub decided: usize,
    /// Of the shown ones among those, if the allowance asks for them.
    pub definitions: Option<Definitions>,
    pub budget: &'a Budget<'a>,
    /// The further work that a step earns with each variable that it decides.
    reward: Work,
    memory: Reservation,
    scratch: Vec<Lit>,
}

impl<'a> Cnf<'a> {
    /// The clauses and parities of `shape`. Fails with [`Halt::Spent`] if reading them would take
    /// most of the work, or more memory than there is.
    pub fn new(shape: &Shape, budget: &'a Budget<'a>) -> Result<Self, Halt> {
        let (variables, size) = (shape.variable_count(), shape.size());
        let work = rates::STORE_VARIABLES.of(variables) + rates::STORE_LITERALS.of(size);
        if size > MAX_LITERALS || work * 2 > budget.remaining() {
            return Err(Halt::Spent);
        }
        let memory = budget.limits.reserve(bytes(variables, size)).map_err(|_| Halt::Spent)?;
        let mut cnf = Self {
            variables: Variables::new(&shape.hidden),
            clauses: Clauses::new(variables, shape.scopes()),
            parities: Vec::new(),
            implied: Vec::new(),
            pending: Vec::new(),
            first_derived: ClauseId::default(),
            first_unchecked: ClauseId::default(),
            decided: 0,
            definitions: budget.allowance.keeps_definitions.then(Definitions::default),
            budget,
            reward: LEAST_REWARD.max(budget.remaining() / (1 + variables)),
            memory,
            scratch: Vec::new(),
        };
        cnf.budget.spend(rates::STORE_VARIABLES.of(variables));
        for (factor, literals) in shape.scopes().enumerate() {
            cnf.budget.poll()?;
            match shape.kind(factor) {
                Kind::Clause => cnf.add_clause(literals)?,
                Kind::Parity => cnf.add_parity(literals.to_vec())?,
                Kind::Cube | Kind::Table => {}
            }
        }
        cnf.first_derived = cnf.clauses.end();
        Ok(cnf)
    }

    /// Ends a step that has used its work, or filled the memory with clauses.
    pub fn check(&mut self) -> Result<(), Halt> {
        let stored = self.clauses.stored();
        if stored > MAX_LITERALS || self.memory.resize(bytes(self.variables.len(), stored)).is_err()
        {
            return Err(Halt::Spent);
        }
        self.budget.check()
    }

    pub fn add_clause(&mut self, literals: &[Lit]) -> Result<(), Halt> {
        self.scratch.clear();
        self.scratch.extend_from_slice(literals);
        self.add_scratch()
    }

    /// Adds a clause again, over live variables and with only the literals that pass `keep`.
    pub fn add_part(&mut self, id: ClauseId, keep: impl Fn(Lit) -> bool) -> Result<(), Halt> {
        self.scratch.clear();
        self.scratch.extend(self.clauses[id].iter().filter(|&&literal| keep(literal)));
        self.add_scratch()
    }

    fn add_scratch(&mut self) -> Result<(), Halt> {
        self.budget.spend(rates::STORE_LITERALS.of(self.scratch.len()));
        if self.variables.resolve_clause(&mut self.scratch) {
            match self.scratch[..] {
                [] => return Err(Halt::Unsatisfiable),
                [unit] => self.assign(unit)?,
                _ => self.clauses.push(&self.scratch),
            }
        }
        Ok(())
    }

    pub fn remove_clause(&mut self, id: ClauseId) {
        self.budget.spend(rates::READ.of(self.clauses[id].len()));
        self.clauses.remove(id);
    }

    pub fn add_parity(&mut self, mut literals: Vec<Lit>) -> Result<(), Halt> {
        self.budget.spend(rates::STORE_LITERALS.of(literals.len()));
        if self.variables.resolve_parity(&mut literals) {
            match literals[..] {
                [] => return Err(Halt::Unsatisfiable),
                [unit] => self.assign(unit)?,
                [a, b] => self.equate(a, !b)?,
                _ => {
                    for literal in &literals {
                        self.variables[literal.var()].in_parity = true;
                    }
                    self.parities.push(literals);
                }
            }
        }
        Ok(())
    }

    /// Records that `literal` holds in every model.
    pub fn assign(&mut self, literal: Lit) -> Result<(), Halt> {
        match self.variables.resolve(literal) {
            Fate::Is(live) => {
                self.variables.fix(live);
                self.define_by_parity(live.var(), || vec![live]);
                self.pending.push(live.var());
                self.count_decided();
            }
            Fate::Fixed(true) => {}
            Fate::Fixed(false) => return Err(Halt::Unsatisfiable),
            Fate::Eliminated => unreachable!("nothing is learned of an eliminated variable"),
        }
        Ok(())
    }

    /// Records that `a` and `b` agree in every model.
    pub fn equate(&mut self, a: Lit, b: Lit) -> Result<(), Halt> {
        match (self.variables.resolve(a), self.variables.resolve(b)) {
            (Fate::Is(a), Fate::Is(b)) if a == b => Ok(()),
            (Fate::Is(a), Fate::Is(b)) if a == !b => Err(Halt::Unsatisfiable),
            (Fate::Is(a), Fate::Is(b)) => {
                let merged = self.variables.unite(a, b);
                self.define_by_parity(merged, || vec![a, !b]);
                self.pending.push(merged);
                self.count_decided();
                Ok(())
            }
            (Fate::Fixed(value), _) => self.assign(if value { b } else { !b }),
            (_, Fate::Fixed(value)) => self.assign(if value { a } else { !a }),
            _ => unreachable!("nothing is learned of an eliminated variable"),
        }
    }

    /// Like [`equate`](Self::equate), for two that need not share a clause. Says whether it merged them.
    pub fn equate_if_allowed(&mut self, a: Lit, b: Lit) -> Result<bool, Halt> {
        let (Fate::Is(first), Fate::Is(second)) = [a, b].map(|x| self.variables.resolve(x)).into()
        else {
            return self.equate(a, b).map(|()| false);
        };
        let (first, second) = (first.var(), second.var());
        self.budget.spend(rates::OCCURRENCES.of(self.clauses.count_on(first)));
        let has_second = |id: ClauseId| self.clauses[id].iter().any(|x| x.var() == second);
        let is_near = first == second || self.clauses.on(first).any(has_second);
        if !is_near && !self.budget.take_distant_merge() {
            return Ok(false);
        }
        self.equate(a, b).map(|()| first != second)
    }

    /// Removes a variable with all its clauses. It must be hidden, or defined with equal weights.
    pub fn eliminate(&mut self, var: Var) {
        self.define_by_clauses(var);
        for id in self.clauses.on(var).collect::<Vec<_>>() {
            self.remove_clause(id);
        }
        self.variables.eliminate(var);
        self.count_decided();
    }

    /// The same for a variable that has no clauses, and leaves with a parity.
    pub fn eliminate_with(&mut self, var: Var, parity: impl FnOnce() -> Vec<Lit>) {
        self.define_by_parity(var, parity);
        self.variables.eliminate(var);
        self.count_decided();
    }

    /// A defined literal holds just where one of its clauses over shown variables needs it.
    fn define_by_clauses(&mut self, var: Var) {
        let Self { definitions: Some(definitions), variables, clauses, .. } = self else { return };
        if variables[var].hidden {
            return;
        }
        let [low, high] = [false, true].map(|value| clauses.count_with(var.literal(value)));
        let output = var.literal(high <= low);
        let is_shown = |clause: &&[Lit]| clause.iter().all(|x| !variables[x.var()].hidden);
        let needing = clauses.with(output).map(|id| &clauses[id]).filter(is_shown);
        let cubes = needing.map(|clause| clause.iter().filter(|&&x| x != output).map(|&x| !x));
        definitions.push(output, Connective::Or, cubes);
    }

    /// An odd number of the literals hold, so that of `var` fails where an odd number of the others hold.
    fn define_by_parity(&mut self, var: Var, parity: impl FnOnce() -> Vec<Lit>) {
        if let Some(definitions) = self.definitions.as_mut().filter(|_| !self.variables[var].hidden)
        {
            let (own, others): (Vec<Lit>, Vec<Lit>) = parity().iter().partition(|x| x.var() == var);
            definitions.push(!own[0], Connective::Xor, others.into_iter().map(|other| [other]));
        }
    }

    /// Notes that a variable was fixed, merged, eliminated or revealed.
    pub fn count_decided(&mut self) {
        self.decided += 1;
        self.budget.reward(self.reward);
    }

    /// The literals in all constraints together.
    pub fn size(&self) -> usize {
        self.clauses.size() + self.parities.iter().chain(&self.implied).map(Vec::len).sum::<usize>()
    }

    /// The parities over live variables.
    pub fn live_parities(&self) -> impl Iterator<Item = Vec<Lit>> {
        let parities = self.parities.iter().cloned();
        parities
            .filter_map(|mut parity| self.variables.resolve_parity(&mut parity).then_some(parity))
    }

    /// Whether a clause or parity may mention the variable.
    pub fn is_constrained(&self, var: Var) -> bool {
        let variable = &self.variables[var];
        self.variables.is_live(var)
            && (self.clauses.count_on(var) > 0
                || variable.in_parity
                || variable.frozen && !self.implied.is_empty())
    }
}

fn bytes(variables: usize, literals: usize) -> usize {
    VARIABLE_BYTES * variables + LITERAL_BYTES * literals
}
