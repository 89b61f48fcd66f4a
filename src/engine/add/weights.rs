//! The weights with which one join eliminates its variables.
//!
//! An input that tests one such variable alone is taken into its weights. The product of `n` of
//! those could otherwise have 2^n leaves, as under a long clause whose variables each have a subtree.

use rustc_hash::FxHashMap;

use super::diagram::Diagram;
use crate::number::Value;
use crate::problem::{Formula, Var};

pub(super) struct Weights<'a, N> {
    formula: &'a Formula<N>,
    changed: FxHashMap<Var, [N; 2]>,
}

impl<'a, N: Value> Weights<'a, N> {
    pub fn new(formula: &'a Formula<N>) -> Self {
        Self { formula, changed: FxHashMap::default() }
    }

    /// Takes in `diagram` if it can, and says so. One with a zero is left to prune the others.
    pub fn absorb(&mut self, diagram: &Diagram<N>, is_eliminated: impl Fn(Var) -> bool) -> bool {
        let ([level], [_, _, _]) = (&diagram.graph.levels[..], diagram.leaves()) else {
            return false;
        };
        if self.is_hidden(level.var) || !is_eliminated(level.var) {
            return false;
        }
        let (children, old) = (diagram.graph.children(level.first), self.of(level.var));
        let new = [0, 1].map(|value| old[value].times(&diagram.leaves[children[value] as usize]));
        self.changed.insert(level.var, new);
        true
    }

    /// The weights of false and of true.
    pub fn of(&self, var: Var) -> &[N; 2] {
        self.changed.get(&var).unwrap_or(&self.formula.weights[var.index()])
    }

    pub fn is_hidden(&self, var: Var) -> bool {
        self.formula.shape().is_hidden(var)
    }

    /// How to merge the weighted branches of `var`.
    pub fn merger(&self, var: Var) -> impl Fn(&N, &N) -> N + use<N> {
        let hidden = self.is_hidden(var);
        move |low, high| if hidden { low.either(high) } else { low.plus(high) }
    }

    /// What eliminating `var` multiplies a function by that does not depend on it.
    pub fn free(&self, var: Var) -> N {
        let [low, high] = self.of(var);
        self.merger(var)(low, high)
    }
}
