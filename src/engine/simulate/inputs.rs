//! Finds the inputs that are constant, or that copy another, as a bound on a number makes them.
//!
//! An input is compared with one that has agreed with it in every model so far. The solver either
//! proves that they always do, or yields a model that tells them apart.

use super::circuit::{Block, Circuit};
use crate::limits::{Limits, Stop};
use crate::problem::{Lit, Var};
use crate::sat::{Outcome, Solver};
use crate::work::Work;

/// What has been found out.
pub enum Finding {
    Nothing,
    Unsatisfiable,
    Constant(Lit),
    Copy(Var, Lit),
}

#[derive(Clone)]
struct Input {
    /// Its value in the first model.
    first: Lit,
    /// Whether it had the other value, in each model so far.
    history: Vec<bool>,
}

#[derive(Clone)]
pub struct Sifter {
    pub solver: Solver,
    has_model: bool,
    doubtful: Vec<Input>,
    free: Vec<Input>,
    /// How many inputs are no longer doubtful.
    settled: usize,
}

impl Sifter {
    pub fn new(solver: Solver, inputs: &[Var]) -> Self {
        let input = |var: &Var| Input { first: var.literal(true), history: Vec::new() };
        let doubtful = inputs.iter().map(input).collect();
        Self { solver, has_model: false, doubtful, free: Vec::new(), settled: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.has_model && self.doubtful.is_empty()
    }

    /// The inputs that are neither constant nor copies, as far as that is known.
    pub fn free(&self) -> impl ExactSizeIterator<Item = Var> {
        self.free.iter().map(|input| input.first.var())
    }

    /// The work that is left, if the other inputs are like those so far.
    pub fn work_left(&self) -> f64 {
        match self.has_model {
            true => {
                (self.solver.work() * self.doubtful.len()).as_nanos() / (1 + self.settled) as f64
            }
            false => (self.solver.work() * (1 + self.doubtful.len())).as_nanos(),
        }
    }

    /// Asks for a first model, or about one doubtful input.
    pub fn step(
        &mut self,
        circuit: &mut Circuit,
        budget: Work,
        limits: &Limits,
    ) -> Result<Finding, Stop> {
        let Some(input) = self.doubtful.last().filter(|_| self.has_model) else {
            let outcome = self.ask(&[], circuit, budget, limits)?;
            return Ok(if outcome == Outcome::Unsatisfiable {
                Finding::Unsatisfiable
            } else {
                Finding::Nothing
            });
        };
        let own = input.first;
        let twin =
            self.free.iter().find(|free| free.history == input.history).map(|free| free.first);
        let (counterexamples, finding) = match twin {
            _ if !input.history.contains(&true) => (vec![vec![!own]], Finding::Constant(own)),
            Some(twin) => {
                let copied = if own.value() { twin } else { !twin };
                (vec![vec![own, !twin], vec![!own, twin]], Finding::Copy(own.var(), copied))
            }
            None => {
                self.free.extend(self.doubtful.pop());
                self.settled += 1;
                return Ok(Finding::Nothing);
            }
        };
        for assumptions in counterexamples {
            if self.ask(&assumptions, circuit, budget, limits)? != Outcome::Unsatisfiable {
                return Ok(Finding::Nothing);
            }
            self.solver.add_clause(&Vec::from_iter(assumptions.iter().map(|&literal| !literal)));
        }
        self.doubtful.pop();
        self.settled += 1;
        Ok(finding)
    }

    fn ask(
        &mut self,
        assumptions: &[Lit],
        circuit: &mut Circuit,
        budget: Work,
        limits: &Limits,
    ) -> Result<Outcome, Stop> {
        let outcome = self.solver.solve(assumptions, budget, limits)?;
        if outcome == Outcome::Satisfiable {
            self.record_model(circuit);
        }
        Ok(outcome)
    }

    /// Records the solver's model, and each one that differs from it on one doubtful input.
    fn record_model(&mut self, circuit: &mut Circuit) {
        let doubtful = self.doubtful.len();
        for (own, input) in self.doubtful.iter_mut().chain(&mut self.free).enumerate() {
            let (var, value) =
                (input.first.var(), self.solver.model(input.first.var().literal(true)));
            circuit.set(var, Block::from_fn(|lane| value != (lane == own && own < doubtful)));
            input.first = if self.has_model { input.first } else { var.literal(value) };
        }
        // The lane after the flips is the solver's model itself.
        let models = circuit.evaluate();
        for (own, input) in self.doubtful.iter_mut().chain(&mut self.free).enumerate() {
            let differs = !self.solver.model(input.first);
            let lanes = (0..=doubtful).filter(|&lane| models.has(lane));
            input.history.extend(lanes.map(|lane| differs != (lane == own && own < doubtful)));
        }
        self.has_model = true;
    }
}
