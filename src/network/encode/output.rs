//! The problem that an encoding grows, kept within the limits on time, memory and variables.

use crate::error::Error;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Weight};
use crate::problem::{Kind, Lit, MAX_VARIABLES, Problem, Var};

/// What a factor takes beyond its literals and values: its kind and two bounds.
const FACTOR_BYTES: usize = 1 + 2 * size_of::<usize>();
/// The limits are looked at each time the problem has grown by this much.
const STEP_BYTES: usize = 1 << 16;

pub(super) struct Output {
    pub problem: Problem,
    constants: Vec<Weight>,
    limits: Limits,
    memory: Reservation,
    bytes: usize,
}

impl Output {
    pub fn new(variables: usize, limits: Limits) -> Result<Self, Error> {
        let mut problem = Problem::new(variables as u32)?;
        problem.weighted = true;
        Ok(Self { problem, constants: Vec::new(), memory: limits.reserve(0)?, limits, bytes: 0 })
    }

    fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        let steps = self.bytes / STEP_BYTES;
        self.bytes += bytes;
        if self.bytes / STEP_BYTES > steps {
            self.limits.check()?;
            self.memory.resize(self.bytes)?;
        }
        Ok(())
    }

    pub fn scale(&mut self, weight: &Weight) -> Result<(), Stop> {
        if weight.is_one() {
            return Ok(());
        }
        self.constants.push(weight.clone());
        self.grow(size_of::<Weight>())
    }

    /// Multiplies a literal's weight.
    pub fn weigh(&mut self, literal: Lit, weight: &Weight) {
        let mut weights = self.problem.weights_of(literal.var()).clone();
        let side = &mut weights[usize::from(literal.value())];
        *side = side.times(weight);
        self.problem.weights.insert(literal.var(), weights);
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) -> Result<(), Stop> {
        let before = self.problem.shape().size();
        self.problem.factors.push(Kind::Clause, literals, []);
        self.grow(FACTOR_BYTES + (self.problem.shape().size() - before) * size_of::<Lit>())
    }

    /// The clause that `premises` imply `conclusion`, or without one, that they do not all hold.
    pub fn add_implication(
        &mut self,
        premises: &[Lit],
        conclusion: Option<Lit>,
    ) -> Result<(), Stop> {
        self.add_clause(premises.iter().map(|&premise| !premise).chain(conclusion))
    }

    /// Multiplies by `weight` where the cube holds.
    pub fn add_cube(&mut self, cube: &[Lit], weight: &Weight) -> Result<(), Stop> {
        self.problem.factors.push(Kind::Cube, cube.iter().copied(), [Weight::ONE, weight.clone()]);
        self.grow(FACTOR_BYTES + size_of_val(cube) + 2 * size_of::<Weight>())
    }

    /// Weighs a cube with clauses alone, by a new variable that is equivalent to it.
    pub fn add_parameter(
        &mut self,
        cube: &[Lit],
        outside: &Weight,
        inside: &Weight,
    ) -> Result<(), Error> {
        let parameter = self.add_variable([outside.clone(), inside.clone()])?.literal(true);
        self.add_implication(cube, Some(parameter))?;
        for &literal in cube {
            self.add_implication(&[parameter], Some(literal))?;
        }
        Ok(())
    }

    /// A new variable with these weights of false and of true.
    pub fn add_variable(&mut self, weights: [Weight; 2]) -> Result<Var, Error> {
        if self.problem.variables() == MAX_VARIABLES {
            let message = "the encoding has more variables than the limit of 50 million";
            return Err(Error::Invalid(message.into()));
        }
        let var = Var::new(self.problem.variables() as usize);
        self.problem.factors.shape.hidden.push(false);
        // A B-tree that is filled in order is half empty.
        self.grow(2 * size_of_val(&weights))?;
        self.problem.weights.insert(var, weights);
        Ok(var)
    }

    /// The problem. A weighted one takes its constants into the weights of a shown variable, as
    /// few counters read a multiplier.
    pub fn finish(mut self) -> Result<Problem, Error> {
        self.constants.push(std::mem::replace(&mut self.problem.multiplier, Weight::ONE));
        let constant = Weight::product(std::mem::take(&mut self.constants));
        if !self.problem.weighted || constant.is_one() {
            self.problem.multiplier = constant;
            return Ok(self.problem);
        }
        let shape = self.problem.shape();
        let bearer = match shape.variables().find(|&var| !shape.is_hidden(var)) {
            Some(shown) => shown,
            None => self.add_variable([Weight::ZERO, Weight::ONE])?,
        };
        self.weigh(bearer.literal(false), &constant);
        self.weigh(bearer.literal(true), &constant);
        Ok(self.problem)
    }
}
