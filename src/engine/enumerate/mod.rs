//! Counting by enumeration, for formulas whose models fall into few cubes.
//!
//! It branches on shown variables, and holds a model of the open branch throughout: the *witness*.
//! The first branch of a variable follows the witness, and the second is entered only once the
//! solver has mended the witness to fit it. So every leaf has a model, and no blocking clause is
//! needed. A branch ends early when the witness needs none of the open shown variables, and then
//! counts the whole cube (Spallitta, Sebastiani and Biere, "Disjoint projected enumeration for SAT
//! and SMT without blocking clauses", 2025).
//!
//! CaDiCaL with blocking clauses is no substitute: it meets conflicts about as fast as our solver,
//! and finishes few of the same files.

mod divide;
#[cfg(test)]
mod tests;

use super::encode::Hard;
use super::pausable::{Outlook, Pausable};
use super::tally::Tally;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Wide};
use crate::problem::{Formula, Lit, Var};
use crate::sat::{Outcome, Solver, Witness};
use crate::work::rates::enumerate as rates;
use crate::work::{POLL, Work};

/// The part that the latest flip has in a variable's stiffness.
const STIFFNESS_RATE: f64 = 0.05;
/// Once refutations have this share of the solver's work, branching follows the conflicts.
const TIGHT: f64 = 0.2;

/// Where the enumeration stands, which is all that a backtrack restores.
struct Position<N> {
    level: usize,
    trail: usize,
    /// How many shown variables are open.
    open: usize,
    /// The weight of the others' values.
    weight: N,
}

struct Frame<N> {
    before: Position<N>,
    /// The open branch, and whether the other has been counted or given away.
    literal: Lit,
    is_last: bool,
}

#[derive(Clone, Copy)]
enum Next {
    FindWitness,
    Descend,
    MendWitness,
    Backtrack,
}

pub(crate) struct Enumeration<N> {
    solver: Solver,
    witness: Witness,
    /// By variable.
    weights: Vec<[N; 2]>,
    free_weights: Vec<N>,
    is_shown: Vec<bool>,
    /// By variable: the logarithm of the work that its flips have taken lately.
    stiffness: Vec<f64>,
    /// The shown variables, with the open ones first.
    shown: Vec<Var>,
    open: usize,
    weight: N,
    constant: N,
    /// What the task in hand assumes.
    cube: Vec<Lit>,
    frames: Vec<Frame<N>>,
    next: Next,
    tally: Tally<N>,
    work: Work,
    /// The part of the solver's work that went into branches with no model.
    refuting: Work,
    query_budget: Work,
    /// The learnt clauses and the frames' weights.
    growth: Reservation,
    memory: Reservation,
}

impl<N: Value> Enumeration<N> {
    pub fn new(formula: &Formula<N>, limits: &Limits) -> Result<Self, Stop> {
        let Hard { clauses, weights, shown, constant, query_budget, memory } =
            Hard::new(formula, limits)?;
        // The last variable is free, and is the first decision: level 0 cannot be undone in part.
        let mut solver = Solver::new(weights.len() + 1);
        solver.add_clauses(clauses.iter(), limits)?;
        let mut is_shown = vec![false; weights.len()];
        shown.iter().for_each(|var| is_shown[var.index()] = true);
        Ok(Self {
            witness: Witness::new(&solver),
            solver,
            stiffness: vec![0.0; weights.len()],
            free_weights: weights.iter().map(|[low, high]| low.plus(high)).collect(),
            weights,
            is_shown,
            open: shown.len(),
            shown,
            weight: constant.clone(),
            constant,
            cube: Vec::new(),
            frames: Vec::new(),
            next: Next::FindWitness,
            tally: Tally::new(limits)?,
            work: Work::ZERO,
            refuting: Work::ZERO,
            query_budget,
            growth: limits.reserve(0)?,
            memory,
        })
    }

    fn work(&self) -> Work {
        self.work + self.solver.work()
    }

    fn dummy(&self) -> Var {
        Var::new(self.weights.len())
    }

    fn find_witness(&mut self, budget: Work, limits: &Limits) -> Result<Next, Stop> {
        Ok(match self.solver.find(&mut self.witness, budget, limits)? {
            Outcome::Unknown => Next::FindWitness,
            Outcome::Unsatisfiable => Next::Backtrack,
            Outcome::Satisfiable => {
                self.follow(self.witness.literal_of(self.dummy()));
                Next::Descend
            }
        })
    }

    /// Sets a literal that the witness has, which therefore meets no conflict.
    fn follow(&mut self, literal: Lit) {
        self.solver.propagate();
        if self.solver.is_open(literal.var()) {
            self.solver.decide(literal);
        }
        let is_consistent = self.solver.propagate();
        debug_assert!(is_consistent);
    }

    /// Branches, or counts the cube that the open branch has become.
    fn descend(&mut self) -> Result<Next, Stop> {
        self.close_assigned();
        let Some(literal) = self.needed_literal() else {
            let free =
                self.shown[..self.open].iter().map(|var| self.free_weights[var.index()].clone());
            self.tally.count_operations(self.open);
            self.tally.add(&N::product(free.collect()).times(&self.weight))?;
            return Ok(Next::Backtrack);
        };
        let (level, trail) = (self.solver.level(), self.solver.trail().len());
        let before = Position { level, trail, open: self.open, weight: self.weight.clone() };
        self.frames.push(Frame { before, literal, is_last: false });
        self.follow(literal);
        Ok(Next::Descend)
    }

    /// Moves the shown variables that have a value out of the open ones, and weighs them.
    fn close_assigned(&mut self) {
        self.work += rates::CHOOSE.of(self.open);
        for at in (0..self.open).rev() {
            let var = self.shown[at];
            if let Some(value) = self.solver.value(var.literal(true)) {
                let weight = &self.weights[var.index()][usize::from(value)];
                if !weight.is_one() {
                    self.weight = self.weight.times(weight);
                    self.tally.count_operations(1);
                }
                self.open -= 1;
                self.shown.swap(at, self.open);
            }
        }
    }

    /// The witness's literal of the best open shown variable that it needs. A variable near the root
    /// is flipped least often, so that is the place for one that fails or is costly to flip.
    fn needed_literal(&mut self) -> Option<Lit> {
        let is_tight = self.refuting >= self.solver.work().scaled(TIGHT);
        let (mut best, mut best_score) = (None, -1.0);
        for &var in &self.shown[..self.open] {
            let score = match is_tight {
                true => self.solver.recency(var) as f64,
                false => self.stiffness[var.index()],
            };
            if score > best_score {
                self.work += rates::NEED;
                let literal = self.witness.literal_of(var);
                if self.is_needed(literal) {
                    (best, best_score) = (Some(literal), score);
                }
            }
        }
        best
    }

    /// Whether the literal has a clause that only open shown variables satisfy in the witness.
    fn is_needed(&self, literal: Lit) -> bool {
        let may_flip = |var: Var| self.is_shown[var.index()] && self.solver.is_open(var);
        let lasts = |other: Lit| self.witness.holds(other) && !may_flip(other.var());
        !self.witness.partners(literal).all(lasts)
            || self.witness.clauses_with(literal).any(|clause| !clause.iter().copied().any(lasts))
    }

    /// Opens the deepest second branch, unless none is left.
    fn backtrack(&mut self) -> Option<Next> {
        let depth = self.frames.iter().rposition(|frame| !frame.is_last)?;
        self.frames.truncate(depth + 1);
        let frame = &mut self.frames[depth];
        (frame.literal, frame.is_last) = (!frame.literal, true);
        self.solver.rewind(frame.before.level, frame.before.trail);
        (self.open, self.weight) = (frame.before.open, frame.before.weight.clone());
        // Clauses learnt in the first branch may show that it was the only one.
        self.solver.propagate();
        if !self.solver.is_open(frame.literal.var()) {
            return Some(Next::Backtrack);
        }
        self.solver.decide(frame.literal);
        Some(Next::MendWitness)
    }

    fn mend_witness(&mut self, budget: Work, limits: &Limits) -> Result<Next, Stop> {
        let frame = self.frames.last().expect("a second branch is open");
        let start = self.solver.work();
        let outcome = self.solver.mend(&mut self.witness, frame.before.trail, budget, limits)?;
        if outcome == Outcome::Unsatisfiable {
            self.refuting += self.solver.work() - start;
        }
        let latest = (self.solver.work() - start).as_nanos().ln_1p();
        let stiffness = &mut self.stiffness[frame.literal.var().index()];
        *stiffness += (latest - *stiffness) * if *stiffness == 0.0 { 1.0 } else { STIFFNESS_RATE };
        Ok(match outcome {
            Outcome::Unknown => Next::MendWitness,
            Outcome::Unsatisfiable => Next::Backtrack,
            Outcome::Satisfiable => {
                self.solver.propagate();
                Next::Descend
            }
        })
    }
}

impl<N: Value> Pausable<N> for Enumeration<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let (end, mut poll) = (self.work() + work, Work::ZERO);
        loop {
            if self.work() >= poll {
                limits.check()?;
                self.growth
                    .resize(self.solver.bytes() + self.frames.len() * self.weight.heap_bytes())?;
                poll = self.work() + POLL;
            }
            let budget = (end - self.work()).max(self.query_budget);
            self.next = match self.next {
                Next::FindWitness => self.find_witness(budget, limits)?,
                Next::Descend => self.descend()?,
                Next::MendWitness => self.mend_witness(budget, limits)?,
                Next::Backtrack => match self.backtrack() {
                    Some(next) => next,
                    None => return Ok(Some(self.tally.total())),
                },
            };
            if self.work() >= end {
                return Ok(None);
            }
        }
    }

    /// It takes both branches of a variable to be equally hard.
    fn outlook(&self) -> Outlook {
        let halve = |done: f64, frame: &Frame<N>| (done + f64::from(frame.is_last)) / 2.0;
        Outlook::Done(self.frames.iter().rfold(0.0, halve))
    }

    fn lower_bound(&self) -> Wide {
        self.tally.so_far()
    }
}
