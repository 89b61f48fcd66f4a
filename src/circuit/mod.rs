//! Circuits: compile a problem once, and count it under many weights.
//!
//! ```
//! use dpcount::{Options, Problem, circuit};
//!
//! let mut problem = Problem::new(2)?;
//! problem.add_clause(&[1, 2])?;
//! let options = Options::default();
//! let circuit = circuit::compile(&problem, &options)?;
//!
//! // A row has, for each variable, the weights of true and of false.
//! let rows = [[[0.5, 0.5], [0.25, 0.75]], [[1.0, 1.0], [1.0, 1.0]]];
//! let (counts, gradients) = circuit.differentiate(&rows, &options)?;
//! assert_eq!(counts.to_f64(), [0.625, 3.0]);
//! assert_eq!(gradients.to_f64()[..4], [1.0, 0.25, 1.0, 0.5]);
//! # Ok::<(), dpcount::Error>(())
//! ```

mod batch;
mod dnnf;
mod lanes;
mod machine;
mod numbers;
mod sample;
mod tape;
#[cfg(test)]
mod tests;

pub(crate) use dnnf::Conjunction;
pub use dnnf::{Dnnf, decision_dnnf};
pub use numbers::Numbers;
use tape::Tape;

use crate::count::{self, Options, Samples};
use crate::error::Error;
use crate::number::Wide;
use crate::problem::{Lit, Problem, Var};

/// A problem's count as a function of its literals' weights.
///
/// Its methods take *rows* of weights. A row has a pair for each of the problem's variables, the weight
/// of true and then of false, and those of a hidden variable have no effect. Of their [`Options`] they
/// use the limits, the seed and the assumptions, which must be about shown variables.
#[derive(Debug)]
pub struct Circuit {
    tape: Tape,
    is_hidden: Vec<bool>,
    /// The problem's own row.
    weights: Vec<[Wide; 2]>,
}

/// Compiles a problem under the assumptions of `options`, whatever its literals weigh.
///
/// It fails as [`count`](crate::count()) does, and also if a weight is complex, or the options ask for
/// more than a rounded count.
pub fn compile(problem: &Problem, options: &Options) -> Result<Circuit, Error> {
    problem.require_real("a circuit")?;
    let limits = options.limits();
    let _memory = limits.reserve(size_of::<[Wide; 2]>() * problem.variables() as usize)?;
    let (mut gates, root) = count::compile::gates(problem, options, &limits)?;
    let multiplier = gates.constant(problem.multiplier.to_wide());
    let root = gates.product(root, multiplier);
    let weights_of = |var| [1, 0].map(|value| problem.weights_of(var)[value].to_wide());
    Ok(Circuit {
        tape: Tape::new(&gates, root, &limits)?,
        is_hidden: problem.shape().hidden.clone(),
        weights: problem.shape().variables().map(weights_of).collect(),
    })
}

impl Circuit {
    /// The number of pairs in a row.
    pub fn variables(&self) -> u32 {
        self.weights.len() as u32
    }

    /// The number of its operations: products, sums of two products, and counts on tables.
    pub fn size(&self) -> usize {
        self.tape.operations.len()
    }

    /// How many of those are counts on tables, each of which stands for very many gates.
    pub fn table_steps(&self) -> usize {
        self.tape.steps.len()
    }

    /// The problem's own weights as a row.
    pub fn weights(&self) -> Numbers {
        Numbers::of(self.weights.as_flattened().iter().copied())
    }

    /// The count under each row.
    pub fn evaluate(
        &self,
        rows: &[impl AsRef<[[f64; 2]]>],
        options: &Options,
    ) -> Result<Numbers, Error> {
        Ok(self.run(&Vec::from_iter(rows.iter().map(AsRef::as_ref)), false, options)?.0)
    }

    /// The count under each row, and its derivative by each weight, in the order of the weights.
    pub fn differentiate(
        &self,
        rows: &[impl AsRef<[[f64; 2]]>],
        options: &Options,
    ) -> Result<(Numbers, Numbers), Error> {
        self.run(&Vec::from_iter(rows.iter().map(AsRef::as_ref)), true, options)
    }

    /// Draws `len` models in proportion to their weights: those of `row`, or else the problem's own.
    ///
    /// It fails if a weight is negative, or the count is zero.
    pub fn sample(
        &self,
        row: Option<&[[f64; 2]]>,
        len: usize,
        options: &Options,
    ) -> Result<Samples, Error> {
        let excluded = self.check(row.as_slice(), options)?;
        let given = |pair: &[f64; 2]| pair.map(|weight| Wide::new(weight, 0));
        let mut weights =
            row.map_or_else(|| self.weights.clone(), |row| row.iter().map(given).collect());
        for literal in excluded {
            weights.as_flattened_mut()[position(literal)] = Wide::ZERO;
        }
        let variables = (0..self.is_hidden.len()).map(Var::new);
        let shown = Vec::from_iter(variables.filter(|var| !self.is_hidden[var.index()]));
        sample::draw(&self.tape, weights.as_flattened(), &shown, len, options)
    }

    fn run(
        &self,
        rows: &[&[[f64; 2]]],
        differentiates: bool,
        options: &Options,
    ) -> Result<(Numbers, Numbers), Error> {
        let excluded = self.check(rows, options)?;
        let derivatives = if differentiates { 2 * self.weights.len() } else { 0 };
        Ok(batch::evaluate(&self.tape, rows, &excluded, derivatives, options)?)
    }

    /// Refuses rows and options that make no sense, and gives the literals that the assumptions exclude.
    fn check(&self, rows: &[&[[f64; 2]]], options: &Options) -> Result<Vec<Lit>, Error> {
        options.validate()?;
        options.refuse_other_questions("a circuit")?;
        let variables = self.weights.len();
        for (number, row) in (1..).zip(rows) {
            if row.len() != variables {
                let pairs = row.len();
                return Err(Error::Invalid(format!(
                    "row {number} has {pairs} pairs of weights, but the circuit has {variables} variables"
                )));
            }
            if let Some(at) = row.as_flattened().iter().position(|weight| !weight.is_finite()) {
                let (variable, weight) = (at / 2 + 1, row.as_flattened()[at]);
                return Err(Error::Invalid(format!(
                    "row {number} gives variable {variable} the weight {weight}"
                )));
            }
        }
        let opposite = |&literal: &i32| {
            let index = (literal.unsigned_abs() as usize).wrapping_sub(1);
            let fault = match self.is_hidden.get(index) {
                Some(false) => return Ok(!Lit::from_dimacs(literal)),
                Some(true) => "its variable is hidden, so assume it when compiling".into(),
                None => format!("the variables are 1 to {variables}"),
            };
            Err(Error::Invalid(format!("cannot assume {literal}: {fault}")))
        };
        options.assumptions.iter().map(opposite).collect()
    }
}

/// Where a row has a literal's weight.
fn position(literal: Lit) -> usize {
    2 * literal.var().index() + usize::from(!literal.value())
}
