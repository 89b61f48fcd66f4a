//! Exact maxima of products, for the choices that doubles are too coarse to make.

use std::sync::Arc;

use super::{Int, Trace, Traced, Value, Wide};

/// An integer that is not negative, and the inputs whose product it is. As in [`Traced`], a sum
/// that an input has a part in is its larger term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Heaviest {
    weight: Int,
    trace: Traced,
}

impl Heaviest {
    pub fn constant(weight: Int) -> Self {
        Self { weight, trace: Traced::one() }
    }

    /// A factor that [`shares`](Self::shares) reports at position `input`.
    pub fn as_input(&self, input: usize, trace: &Arc<Trace>) -> Self {
        if self.is_zero() {
            return Self::zero();
        }
        Self { weight: self.weight.clone(), trace: Traced::input(Wide::one(), input, trace) }
    }

    /// By input: 1 if it is a factor of this value, and otherwise 0.
    pub fn shares(&self, inputs: usize) -> Vec<f64> {
        self.trace.shares(inputs)
    }
}

impl Value for Heaviest {
    fn zero() -> Self {
        Self::constant(Int::ZERO)
    }

    fn one() -> Self {
        Self::constant(Int::ONE)
    }

    fn plus(&self, other: &Self) -> Self {
        if !self.is_maximised() && !other.is_maximised() {
            return Self::constant(&self.weight + &other.weight);
        }
        if other.weight > self.weight { other } else { self }.clone()
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        Self { weight: &self.weight * &other.weight, trace: self.trace.times(&other.trace) }
    }

    fn is_zero(&self) -> bool {
        self.weight.is_zero()
    }

    fn is_maximised(&self) -> bool {
        self.trace.is_traced()
    }

    fn heap_bytes(&self) -> usize {
        self.weight.heap_bytes()
    }
}
