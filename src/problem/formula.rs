//! A problem in the number type of one run: what simplifiers rewrite and engines count.

use super::{Factors, Lit, Shape, Var};
use crate::number::Value;

/// A factor's kind, and where its literals and values end.
const FACTOR_BYTES: usize = 17;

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
    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.factors.shape
    }

    /// The weights, the factors' values and the multiplier.
    pub fn numbers(&self) -> impl Iterator<Item = &N> {
        self.weights.as_flattened().iter().chain(self.factors.values()).chain([&self.multiplier])
    }

    /// The same formula with other [`numbers`](Self::numbers).
    pub fn with_numbers<M: Copy>(&self, numbers: &[M]) -> Formula<M> {
        let (weights, rest) = numbers.split_at(2 * self.weights.len());
        let mut rest = rest.iter();
        let mut next = || *rest.next().expect("there is a number for each");
        let factors = self.factors.map_ref(|_| next());
        Formula { factors, weights: weights.as_chunks().0.into(), multiplier: next() }
    }

    /// Its memory, less what its numbers hold on the heap.
    pub fn bytes(&self) -> usize {
        let shape = self.shape();
        size_of_val(&self.weights[..])
            + size_of_val(self.factors.values())
            + size_of::<Lit>() * shape.size()
            + FACTOR_BYTES * shape.factor_count()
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
