//! The problem as a user states it, with exact weights and the user's variable numbers.

use std::collections::BTreeMap;
use std::fmt;

use super::repeats::{cancel_pairs, has_repeats, keep_one_per_variable};
use super::{Factors, Kind, Lit, Shape, Var};
use crate::error::Error;
use crate::number::Weight;

pub(crate) const MAX_VARIABLES: u32 = 50_000_000;

/// The tasks of the Model Counting Competition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Count the models.
    Mc,
    /// Sum the models' weights.
    Wmc,
    /// Count the assignments of the shown variables that extend to a model.
    Pmc,
    /// Sum the weights of those assignments.
    Pwmc,
    /// Sum complex weights, with or without a projection.
    AmcComplex,
}

impl Task {
    /// Whether weights count.
    pub fn is_weighted(self) -> bool {
        matches!(self, Self::Wmc | Self::Pwmc | Self::AmcComplex)
    }

    /// Whether some variables may be hidden.
    pub fn is_projected(self) -> bool {
        matches!(self, Self::Pmc | Self::Pwmc | Self::AmcComplex)
    }
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Mc => "mc",
            Self::Wmc => "wmc",
            Self::Pmc => "pmc",
            Self::Pwmc => "pwmc",
            Self::AmcComplex => "amc-complex",
        })
    }
}

/// A product of factors over Boolean variables, to be summed.
///
/// A literal weighs 1 until it is given a weight. Methods that take variables or literals fail
/// with [`Error::Invalid`] on 0 or on one past [`variables`](Self::variables).
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// In the order given, with none dropped, because plans name them by position.
    pub(crate) factors: Factors<Weight>,
    /// The weights of false and of true. Those of hidden variables count only in a maximum.
    pub(crate) weights: BTreeMap<Var, [Weight; 2]>,
    /// The imaginary parts of some of those. Nothing unless the task is complex.
    pub(crate) imaginary: Option<BTreeMap<Var, [Weight; 2]>>,
    /// For variables that `weights` lacks.
    pub(crate) default_weights: [Weight; 2],
    pub(crate) multiplier: Weight,
    pub(crate) weighted: bool,
    pub(crate) projected: bool,
}

impl Problem {
    /// A problem over the variables 1 to `variables`, at most 50 million, with no factors yet.
    pub fn new(variables: u32) -> Result<Self, Error> {
        if variables > MAX_VARIABLES {
            return Err(Error::Invalid(format!(
                "{variables} variables are more than the limit of 50 million"
            )));
        }
        Ok(Self {
            factors: Factors::new(variables as usize),
            weights: BTreeMap::new(),
            imaginary: None,
            default_weights: [Weight::ONE, Weight::ONE],
            multiplier: Weight::ONE,
            weighted: false,
            projected: false,
        })
    }

    /// The number of variables.
    pub fn variables(&self) -> u32 {
        self.shape().variable_count() as u32
    }

    /// The number of clauses, XORs, cubes and tables.
    pub fn factors(&self) -> usize {
        self.shape().factor_count()
    }

    /// The task that the weights and shown variables so far imply.
    pub fn task(&self) -> Task {
        match (self.projected, self.weighted) {
            _ if self.is_complex() => Task::AmcComplex,
            (false, false) => Task::Mc,
            (false, true) => Task::Wmc,
            (true, false) => Task::Pmc,
            (true, true) => Task::Pwmc,
        }
    }

    /// Requires at least one of the literals to hold.
    pub fn add_clause(&mut self, literals: &[i32]) -> Result<(), Error> {
        self.push_clause(&mut self.literals(literals)?);
        Ok(())
    }

    /// Requires an odd number of the literals to hold.
    pub fn add_xor(&mut self, literals: &[i32]) -> Result<(), Error> {
        self.push_parity(&mut self.literals(literals)?);
        Ok(())
    }

    /// Multiplies by `inside` where all the literals hold, and by `outside` elsewhere.
    pub fn add_cube(
        &mut self,
        literals: &[i32],
        inside: Weight,
        outside: Weight,
    ) -> Result<(), Error> {
        let mut literals = self.literals(literals)?;
        let contradictory = keep_one_per_variable(&mut literals);
        let inside = if contradictory { outside.clone() } else { inside };
        self.factors.push(Kind::Cube, literals, [outside, inside]);
        self.weighted = true;
        Ok(())
    }

    /// Multiplies by the entry of `values` whose index has bit `i` set where `variables[i]` is true.
    pub fn add_table(&mut self, variables: &[u32], values: Vec<Weight>) -> Result<(), Error> {
        let literal = |&variable: &u32| Ok(self.var(variable)?.literal(true));
        let scope = variables.iter().map(literal).collect::<Result<Vec<Lit>, Error>>()?;
        if has_repeats(&scope) {
            return Err(Error::Invalid("a table names a variable twice".into()));
        }
        if !values.len().is_power_of_two() || values.len().ilog2() as usize != scope.len() {
            let (variables, values) = (scope.len(), values.len());
            return Err(Error::Invalid(format!(
                "a table over {variables} variables needs 2^{variables} values, not {values}"
            )));
        }
        self.factors.push(Kind::Table, scope, values);
        self.weighted = true;
        Ok(())
    }

    /// Sets the weights of a variable's two literals.
    pub fn set_weights(
        &mut self,
        variable: u32,
        positive: Weight,
        negative: Weight,
    ) -> Result<(), Error> {
        let var = self.var(variable)?;
        self.weights.insert(var, [negative, positive]);
        self.imaginary.iter_mut().for_each(|parts| _ = parts.remove(&var));
        self.weighted = true;
        Ok(())
    }

    /// Sets the weights of a variable's two literals, each as its real and its imaginary part.
    pub fn set_complex_weights(
        &mut self,
        variable: u32,
        positive: [Weight; 2],
        negative: [Weight; 2],
    ) -> Result<(), Error> {
        let (var, [high, high_imaginary], [low, low_imaginary]) =
            (self.var(variable)?, positive, negative);
        self.set_weights(variable, high, low)?;
        self.imaginary.get_or_insert_default().insert(var, [low_imaginary, high_imaginary]);
        Ok(())
    }

    /// Multiplies the count by a constant.
    pub fn multiply(&mut self, factor: &Weight) {
        self.weighted |= !factor.is_integer();
        self.multiplier = &self.multiplier * factor;
    }

    /// Projects onto these variables and those of earlier calls. All others are hidden: their
    /// weights are ignored, and a cube or table that mentions one may hold only 0 and 1. Under
    /// [`Options::maximize`](crate::Options::maximize) they are summed over, with any weights.
    pub fn show(&mut self, variables: &[u32]) -> Result<(), Error> {
        let shown = variables.iter().map(|&variable| self.var(variable));
        let shown = shown.collect::<Result<Vec<Var>, Error>>()?;
        let hidden = &mut self.factors.shape.hidden;
        if !std::mem::replace(&mut self.projected, true) {
            hidden.fill(true);
        }
        for var in shown {
            hidden[var.index()] = false;
        }
        Ok(())
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.factors.shape
    }

    pub(crate) fn is_complex(&self) -> bool {
        self.imaginary.is_some()
    }

    /// The shown variables with a weight that is not real, and the imaginary parts of false and of true.
    pub(crate) fn imaginary_parts(&self) -> impl Iterator<Item = (Var, &[Weight; 2])> {
        let parts = self.imaginary.iter().flatten().map(|(&var, parts)| (var, parts));
        parts.filter(|&(var, parts)| *parts != [Weight::ZERO; 2] && !self.shape().is_hidden(var))
    }

    pub(crate) fn has_imaginary_parts(&self) -> bool {
        self.imaginary_parts().next().is_some()
    }

    pub(crate) fn require_real(&self, subject: &str) -> Result<(), Error> {
        match self.has_imaginary_parts() {
            true => Err(Error::Invalid(format!("{subject} cannot have complex weights"))),
            false => Ok(()),
        }
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = Var> + Clone {
        self.shape().variables().filter(|&var| !self.shape().is_hidden(var))
    }

    /// The weights of false and of true.
    pub(crate) fn weights_of(&self, var: Var) -> &[Weight; 2] {
        self.weights.get(&var).unwrap_or(&self.default_weights)
    }

    /// Adds a clause over known variables. A tautology keeps its place and scope, as a cube of ones.
    #[inline]
    pub(crate) fn push_clause(&mut self, literals: &mut Vec<Lit>) {
        if keep_one_per_variable(literals) {
            self.factors.push(Kind::Cube, literals.iter().copied(), [Weight::ONE, Weight::ONE]);
        } else {
            self.factors.push(Kind::Clause, literals.iter().copied(), []);
        }
    }

    /// Adds an XOR over known variables. A variable that occurs twice cancels.
    pub(crate) fn push_parity(&mut self, literals: &mut Vec<Lit>) {
        let inverted = cancel_pairs(literals);
        match literals.first_mut() {
            None if inverted => {
                return self.factors.push(Kind::Cube, [], [Weight::ONE, Weight::ONE]);
            }
            Some(first) if inverted => *first = !*first,
            _ => {}
        }
        self.factors.push(Kind::Parity, literals.iter().copied(), []);
    }

    fn var(&self, number: u32) -> Result<Var, Error> {
        let last = self.variables();
        if (1..=last).contains(&number) {
            return Ok(Var::new(number as usize - 1));
        }
        Err(Error::Invalid(format!("there is no variable {number}: the variables are 1 to {last}")))
    }

    pub(crate) fn literals(&self, literals: &[i32]) -> Result<Vec<Lit>, Error> {
        let check = |&literal: &i32| Ok(self.var(literal.unsigned_abs())?.literal(literal > 0));
        literals.iter().map(check).collect()
    }
}
