//! A drawn instance, as a problem or as text.
//!
//! The text is written here rather than by `format`, because its bytes may never change.

use std::fmt;

use super::Parameters;
use crate::number::Weight;
use crate::problem::{Lit, Problem, Var};

/// A random weighted formula.
///
/// It displays as a file in the competition format, with both literals' weights and a comment that
/// gives the command to draw it again.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) parameters: Parameters,
    /// κ for each clause.
    pub(super) literals: Vec<Lit>,
    /// By variable, the weight of its positive literal in hundredths.
    pub(super) percents: Vec<u8>,
    /// How many formulas were drawn, this one included.
    pub(super) draws: u32,
}

impl Instance {
    /// The instance, ready to count.
    pub fn to_problem(&self) -> Problem {
        let mut problem = Problem::new(self.parameters.variables).expect("ν has been checked");
        for clause in self.clauses() {
            problem.push_clause(&mut clause.to_vec());
        }
        let weights = hundredths();
        for (var, percents) in self.weights() {
            problem.weights.insert(var, percents.map(|percent| weights[percent].clone()));
        }
        problem.weighted = true;
        problem
    }

    fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        self.literals.chunks(self.parameters.clause_width as usize)
    }

    /// Each variable with the weights of false and of true, in hundredths.
    fn weights(&self) -> impl Iterator<Item = (Var, [usize; 2])> {
        let percents = self.percents.iter().map(|&percent| usize::from(percent));
        percents.enumerate().map(|(index, percent)| (Var::new(index), [100 - percent, percent]))
    }
}

fn hundredths() -> [Weight; 101] {
    std::array::from_fn(|percent| Weight::from_fraction(percent.into(), 100_u8.into()))
}

impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parameters { variables, density, clause_width, rho, delta, epsilon, seed, .. } =
            &self.parameters;
        writeln!(out, "c t wmc")?;
        write!(
            out,
            "c dpcount generate --variables {variables} --density {density} \
             --clause-width {clause_width} --rho {rho} --delta {delta} --epsilon {epsilon} \
             --seed {seed}"
        )?;
        if self.parameters.satisfiable {
            write!(out, " --satisfiable")?;
        }
        if self.draws > Parameters::MAX_DRAWS {
            write!(out, " --max-draws {}", self.draws)?;
        }
        writeln!(out, "\np cnf {variables} {}", self.clauses().len())?;

        let weights = hundredths().map(|weight| weight.to_string());
        for (var, [negative, positive]) in self.weights() {
            writeln!(out, "c p weight {} {} 0", var.number(), weights[positive])?;
            writeln!(out, "c p weight -{} {} 0", var.number(), weights[negative])?;
        }
        for clause in self.clauses() {
            for literal in clause {
                write!(out, "{} ", literal.to_dimacs())?;
            }
            writeln!(out, "0")?;
        }
        Ok(())
    }
}
