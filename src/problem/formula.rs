//! A problem in the number type of one run: what simplifiers rewrite and engines count.

use super::{Factors, Lit, Shape, Var};
use crate::number::Value;

/// Its count is `multiplier` times the sum, over assignments of the shown variables that some
/// assignment of the hidden ones extends, of the literals' weights times the factors.
///
/// A hidden variable weighs one either way, and a factor that mentions one is 0 or 1 everywhere.
/// A variable need not appear in any factor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula<N> {
    pub factors: Factors<N>,
    /// By variable: the weights of false and of true.
    pub weights: Vec<[N; 2]>,
    pub multiplier: N,
}

impl<N: Value> Formula<N> {
    /// A formula with no variables, whose count is `value`.
    pub fn constant(value: N) -> Self {
        Self { factors: Factors::new(0), weights: Vec::new(), multiplier: value }
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.factors.shape
    }

    #[inline]
    pub fn weight(&self, literal: Lit) -> &N {
        &self.weights[literal.var().index()][usize::from(literal.value())]
    }

    /// Makes room for this many more variables, factors and literals.
    pub fn reserve(&mut self, variables: usize, factors: usize, literals: usize) {
        self.weights.reserve(variables);
        self.factors.reserve(variables, factors, literals);
    }

    #[inline]
    pub fn add_variable(&mut self, weights: [N; 2], hidden: bool) -> Var {
        self.weights.push(weights);
        self.factors.shape.hidden.push(hidden);
        Var::new(self.weights.len() - 1)
    }

    /// Whether some shown variable has the same weight either way, so that a definition could replace it.
    pub fn has_equal_weights(&self) -> bool {
        let mut shown =
            self.weights.iter().zip(&self.shape().hidden).filter(|&(_, &hidden)| !hidden);
        shown.any(|([low, high], _)| low.same(high))
    }

    /// What `var` multiplies the count by if nothing depends on it.
    pub fn free_weight(&self, var: Var) -> N {
        let [low, high] = &self.weights[var.index()];
        if self.shape().is_hidden(var) { N::one() } else { low.plus(high) }
    }
}

impl<N> Formula<N> {
    /// The weights, the factors' values and the multiplier.
    pub fn numbers(&self) -> impl Iterator<Item = &N> {
        self.weights.as_flattened().iter().chain(self.factors.values()).chain([&self.multiplier])
    }

    pub fn map_ref<M>(&self, convert: impl Fn(&N) -> M) -> Formula<M> {
        Formula {
            factors: self.factors.map_ref(&convert),
            weights: self.weights.iter().map(|pair| pair.each_ref().map(&convert)).collect(),
            multiplier: convert(&self.multiplier),
        }
    }

    pub fn map<M>(self, mut convert: impl FnMut(N) -> M) -> Formula<M> {
        Formula {
            factors: self.factors.map(&mut convert),
            weights: self.weights.into_iter().map(|pair| pair.map(&mut convert)).collect(),
            multiplier: convert(self.multiplier),
        }
    }
}
