//! Gives the highest second branch to a colleague, as a cube of shown variables.

use super::{Enumeration, Next};
use crate::engine::tally::Tally;
use crate::engine::team::{Divisible, Division};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::Lit;

impl<N: Value> Divisible<N> for Enumeration<N> {
    type Task = Vec<Lit>;

    fn divide(&mut self) -> Option<Division<N, Vec<Lit>>> {
        let depth = self.frames.iter().position(|frame| !frame.is_last)?;
        let path = self.frames[..depth].iter().map(|frame| frame.literal);
        let cube = self.cube.iter().copied().chain(path).chain([!self.frames[depth].literal]);
        let division = Division::term(cube.collect(), 0.5_f64.powi(1 + depth as i32));
        self.frames[depth].is_last = true;
        Some(division)
    }

    fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            memory: self.memory.duplicate()?,
            growth: self.growth.duplicate()?,
            solver: self.solver.clone(),
            witness: self.witness.clone(),
            weights: self.weights.clone(),
            free_weights: self.free_weights.clone(),
            is_shown: self.is_shown.clone(),
            stiffness: self.stiffness.clone(),
            shown: self.shown.clone(),
            weight: N::zero(),
            constant: self.constant.clone(),
            cube: Vec::new(),
            frames: Vec::new(),
            tally: Tally::new(limits)?,
            ..*self
        })
    }

    fn assign(&mut self, cube: Vec<Lit>) {
        let literals = [self.dummy().literal(true)].into_iter().chain(cube.iter().copied());
        let is_consistent = self.solver.decide_only(literals);
        self.next = if is_consistent { Next::FindWitness } else { Next::Backtrack };
        (self.open, self.weight, self.cube) = (self.shown.len(), self.constant.clone(), cube);
        self.frames.clear();
    }
}
