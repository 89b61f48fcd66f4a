//! Backbones and equivalences that only search can prove.
//!
//! Literals that have agreed in every model so far form a class, and those that have always held
//! form one with the constant. A query either proves a member equal to its class, or yields a
//! model that splits the classes further (Kuehlmann, "Dynamic transition relation simplification
//! for bounded property checking", 2004).

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::budget::Halt;
use super::cnf::Cnf;
use super::oracle::Oracle;
use crate::problem::Lit;
use crate::sat::Outcome;
use crate::work::rates::clausal as rates;

/// The step may find nothing for as long as it took to find the first model this many times.
const FIRST_MODELS: usize = 16;

struct Sweep<'a> {
    oracle: Oracle<'a>,
    rng: ChaCha8Rng,
    /// Literals that held in every model. The next to try is last, here and in a class.
    constant: Vec<Lit>,
    /// Each has two or more members.
    classes: Vec<Vec<Lit>>,
}

pub(super) fn sweep(cnf: &mut Cnf) -> Result<(), Halt> {
    let mut oracle = Oracle::new(cnf)?;
    let start = cnf.budget.left();
    cnf.budget.reward(cnf.budget.allowance.first_model);
    if oracle.ask(&[])? != Outcome::Satisfiable {
        return Err(Halt::Spent);
    }
    cnf.budget.allot(start + oracle.work() * FIRST_MODELS);
    let open = cnf.variables.all().rev().filter(|&var| oracle.is_open(var));
    let mut constant: Vec<Lit> =
        open.map(|var| var.literal(oracle.model(var.literal(true)))).collect();
    // A literal whose denial implies much is the easiest to settle, and that eases the rest.
    let binaries = |x: &Lit| cnf.clauses.with(*x).filter(|&id| cnf.clauses[id].len() == 2).count();
    constant.sort_by_cached_key(binaries);
    let mut sweep = Sweep { oracle, rng: ChaCha8Rng::seed_from_u64(0), constant, classes: vec![] };
    sweep.oracle.harvest(cnf)?;
    sweep.backbones(cnf)?;
    sweep.equivalences(cnf)
}

impl Sweep<'_> {
    fn backbones(&mut self, cnf: &mut Cnf) -> Result<(), Halt> {
        while let Some(&literal) = self.constant.last() {
            match self.ask(cnf, &[!literal])? {
                Outcome::Satisfiable => continue,
                Outcome::Unsatisfiable => self.oracle.add_clause(&[literal]),
                Outcome::Unknown => {}
            }
            self.constant.pop();
            self.oracle.harvest(cnf)?;
        }
        Ok(())
    }

    fn equivalences(&mut self, cnf: &mut Cnf) -> Result<(), Halt> {
        while let Some(&[.., b, a]) = self.classes.last().map(Vec::as_slice) {
            let mut outcome = self.ask(cnf, &[a, !b])?;
            if outcome == Outcome::Unsatisfiable {
                outcome = self.ask(cnf, &[!a, b])?;
            }
            match outcome {
                Outcome::Satisfiable => continue,
                Outcome::Unsatisfiable => {
                    self.oracle.equate(a, b);
                    cnf.equate_if_allowed(a, b)?;
                }
                Outcome::Unknown => {}
            }
            let mut class = self.classes.pop().expect("it was just read");
            class.pop();
            self.classes.extend((class.len() > 1).then_some(class));
        }
        Ok(())
    }

    /// Asks for a model, and splits the classes by it. Then it scrambles the solver's phases, so
    /// that the next model is unlike this one.
    fn ask(&mut self, cnf: &Cnf, assumptions: &[Lit]) -> Result<Outcome, Halt> {
        let outcome = self.oracle.ask(assumptions)?;
        if outcome == Outcome::Satisfiable {
            cnf.budget.spend(rates::READ.of(cnf.variables.len()));
            self.split();
            let mut bits = 0;
            for var in cnf.variables.all() {
                bits = if var.index() % 64 == 0 { self.rng.next_u64() } else { bits >> 1 };
                self.oracle.prefer(var.literal(bits & 1 == 1));
            }
            self.constant.iter().for_each(|&literal| self.oracle.prefer(!literal));
        }
        Ok(outcome)
    }

    fn split(&mut self) {
        let unlike = |class: &mut Vec<Lit>, value: bool| -> Vec<Lit> {
            class.extract_if(.., |&mut member| self.oracle.model(member) != value).collect()
        };
        for at in 0..self.classes.len() {
            let value = self.oracle.model(self.classes[at][0]);
            let others = unlike(&mut self.classes[at], value);
            self.classes.extend((others.len() > 1).then_some(others));
        }
        self.classes.push(unlike(&mut self.constant, true));
        self.classes.retain(|class| class.len() > 1);
    }
}
