//! One node of a project-join tree, as a series of sweeps.
//!
//! The two smallest diagrams are multiplied until two are left, and the last product eliminates
//! what it can. The series depends on the node and its inputs alone, never on the thread.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;

use super::DiagramSizes;
use super::diagram::Diagram;
use super::meter::{Halt, Meter};
use super::order::Ranks;
use super::product::{Cut, Sweep};
use super::weights::Weights;
use crate::number::Value;
use crate::plan::Node;
use crate::problem::{Formula, Var};

/// A diagram that the join frees once it is used, or one that the caller keeps.
pub(super) enum Operand<'a, N> {
    Owned(Diagram<N>),
    Borrowed(&'a Diagram<N>),
}

impl<N> Deref for Operand<'_, N> {
    type Target = Diagram<N>;

    fn deref(&self) -> &Diagram<N> {
        match self {
            Self::Owned(diagram) => diagram,
            Self::Borrowed(diagram) => diagram,
        }
    }
}

pub(super) struct Join<'a, N> {
    pub formula: &'a Formula<N>,
    pub weights: Weights<'a, N>,
    pub ranks: &'a Ranks,
    pub sweep: &'a mut Sweep,
    pub meter: Meter<'a>,
    /// Of the diagrams made so far.
    pub sizes: DiagramSizes,
}

impl<N: Value> Join<'_, N> {
    pub fn run<'i>(
        &mut self,
        node: &Node,
        inputs: impl ExactSizeIterator<Item = Operand<'i, N>>,
    ) -> Result<Diagram<N>, Halt> {
        let mut operands = Vec::with_capacity(inputs.len() + node.factors.len());
        let mut constants = Vec::new();
        let mut add = |operand: Operand<'i, N>| match operand.as_constant() {
            Some(value) => constants.push(value.clone()),
            None => operands.push(operand),
        };
        inputs.for_each(&mut add);
        for &factor in &node.factors {
            let (factor, interner) =
                (self.formula.factors.get(factor as usize), &mut self.sweep.interner);
            let diagram = Diagram::of_factor(factor, self.ranks, interner, &mut self.meter)?;
            self.sizes.include(diagram.graph.sizes());
            add(Operand::Owned(diagram));
        }
        let mut scale = N::product(constants);
        if scale.is_zero() {
            return Ok(Diagram::constant(scale));
        }

        let mut pending = node.eliminated.clone();
        let rank = |var: &Var| self.ranks.of(*var);
        pending.sort_unstable_by_key(rank);
        let is_eliminated = |var| pending.binary_search_by_key(&rank(&var), rank).is_ok();
        operands.retain(|operand| !self.weights.absorb(operand, is_eliminated));

        let times = |left: &Operand<N>, right: &Operand<N>| {
            self.multiply([left, right], N::one(), &mut Vec::new()).map(Operand::Owned)
        };
        let mut operands = multiply_smallest(operands, |operand| operand.size(), times)?;
        loop {
            if let [Operand::Owned(_)] = operands[..]
                && pending.is_empty()
                && scale.is_one()
                && let Some(Operand::Owned(result)) = operands.pop()
            {
                return Ok(result);
            }
            let mut next = || operands.pop().unwrap_or(Operand::Owned(Diagram::constant(N::one())));
            let result = self.multiply([&next(), &next()], scale, &mut pending)?;
            operands.push(Operand::Owned(result));
            scale = N::one();
        }
    }

    /// One sweep. It eliminates some of `pending`, which runs from the bottom up, and removes them.
    fn multiply(
        &mut self,
        mut operands: [&Diagram<N>; 2],
        mut scale: N,
        pending: &mut Vec<Var>,
    ) -> Result<Diagram<N>, Halt> {
        if operands.iter().any(|operand| operand.leaves().len() == 1) {
            pending.clear();
            return Ok(Diagram::constant(N::zero()));
        }
        operands.sort_by_cached_key(|operand| Reverse(operand.leaves().len()));
        let (weights, ranks) = (&self.weights, self.ranks);
        let variables = self.sweep.prepare(operands.map(|operand| &operand.graph), ranks);

        let mut tested = variables.clone().peekable();
        let untested = pending.extract_if(.., |&mut var| {
            while tested.next_if(|&other| ranks.of(other) < ranks.of(var)).is_some() {}
            tested.peek() != Some(&var)
        });
        let free: Vec<N> = untested.map(|var| weights.free(var)).collect();
        if !free.is_empty() {
            scale = scale.times(&N::product(free));
        }
        drop(tested);

        // No shown variable may go while a hidden one is left.
        let hidden_left = pending.iter().any(|&var| weights.is_hidden(var));
        let may_go = |var: Var| weights.is_hidden(var) == hidden_left;
        let at_bottom = (variables.clone().zip(&*pending))
            .take_while(|&(var, &next)| var == next && may_go(var))
            .count();
        let cut = if at_bottom > 0 {
            pending.drain(..at_bottom);
            Cut::Bottom(at_bottom)
        } else if let Some(at) = pending.iter().position(|&var| may_go(var)) {
            let var = pending.remove(at);
            Cut::Inner(1 + variables.clone().take_while(|&other| other != var).count())
        } else {
            Cut::None
        };
        drop(variables);

        let result = self.sweep.run(operands, &scale, cut, weights, &mut self.meter)?;
        self.sizes.include(result.graph.sizes());
        Ok(result)
    }
}

/// Replaces the two smallest operands by their product until at most two are left.
pub(crate) fn multiply_smallest<T, E>(
    operands: Vec<T>,
    size: impl Fn(&T) -> usize,
    mut times: impl FnMut(&T, &T) -> Result<T, E>,
) -> Result<Vec<T>, E> {
    if operands.len() <= 2 {
        return Ok(operands);
    }
    let mut smallest: BinaryHeap<_> = operands.iter().map(&size).zip(0..).map(Reverse).collect();
    let mut operands: Vec<_> = operands.into_iter().map(Some).collect();
    while smallest.len() > 2 {
        let mut take = || {
            let next = smallest.pop().and_then(|Reverse((_, at))| Option::take(&mut operands[at]));
            next.expect("the heap lists the operands that are left")
        };
        let product = times(&take(), &take())?;
        smallest.push(Reverse((size(&product), operands.len())));
        operands.push(Some(product));
    }
    Ok(operands.into_iter().flatten().collect())
}
