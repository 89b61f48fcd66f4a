//! Numbers that record where they came from, for marginals, heaviest models, samples and circuits.
//!
//! The record is an arithmetic circuit over some inputs, and a walk down it answers the question.
//! Every simplifier and engine thereby has a way back to the user's variables without knowing of it.
//! Weights must not be negative, or a sum could be zero and its terms not.

mod draws;
mod history;
mod replay;
mod sample;
mod shares;
#[cfg(test)]
mod tests;
mod walk;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) use draws::Draws;
pub(crate) use history::{Deferred, Goal, Trace};
use history::{Origin, Step};
pub(crate) use sample::Column;

use super::{Value, Wide};

/// A [`Wide`] with its history.
#[derive(Clone, Debug)]
pub(crate) struct Traced {
    value: Wide,
    /// Nothing if no input had a part in it.
    origin: Option<Arc<Origin>>,
}

impl Traced {
    pub fn constant(value: Wide) -> Self {
        Self { value, origin: None }
    }

    /// A value that the walks report at position `input`.
    pub fn input(value: Wide, input: usize, trace: &Arc<Trace>) -> Self {
        Self { value, origin: (!value.is_zero()).then(|| Origin::input(input as u32, trace)) }
    }

    /// The result of `count`, which is not zero.
    pub fn deferred(value: Wide, count: impl Deferred + 'static) -> Self {
        Self { value, origin: Origin::of(Step::Deferred(Box::new(count))) }
    }

    pub fn value(&self) -> Wide {
        self.value
    }

    /// Nothing for a constant.
    #[inline]
    pub fn goal(&self) -> Option<Goal> {
        self.origin.as_ref().map(|origin| origin.goal)
    }

    pub fn is_traced(&self) -> bool {
        self.origin.is_some()
    }

    fn identity(&self) -> (Wide, Option<*const Origin>) {
        (self.value, self.origin.as_ref().map(Arc::as_ptr))
    }
}

impl PartialEq for Traced {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Traced {}

impl Hash for Traced {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Value for Traced {
    const HAS_HISTORY: bool = true;

    fn zero() -> Self {
        Self::constant(Wide::ZERO)
    }

    fn one() -> Self {
        Self::constant(Wide::one())
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() || self.is_maximised() || other.is_maximised() {
            return if other.value.exceeds(self.value) { other } else { self }.clone();
        }
        let value = self.value.plus(&other.value);
        let origin = match [(&self.origin, other), (&other.origin, self)] {
            [(Some(part), constant), (None, _)] | [(None, _), (Some(part), constant)]
                if part.goal == Goal::Circuit =>
            {
                Origin::of(Step::Shifted(Arc::clone(part), constant.value))
            }
            _ if self.identity().1 == other.identity().1 && self.goal() != Some(Goal::Circuit) => {
                self.origin.clone()
            }
            _ => {
                let shares = [self, other].map(|term| term.value.over(value).to_f64());
                Origin::of(Step::Sum([self.origin.clone(), other.origin.clone()], shares))
            }
        };
        Self { value, origin }
    }

    fn times(&self, other: &Self) -> Self {
        let value = self.value.times(&other.value);
        let scaled = |part: &Arc<Origin>, constant: Wide| match part.goal {
            Goal::Circuit if !constant.is_one() => {
                Origin::of(Step::Scaled(Arc::clone(part), constant))
            }
            _ => Some(Arc::clone(part)),
        };
        let origin = match (&self.origin, &other.origin) {
            _ if value.is_zero() => None,
            (None, None) => None,
            (Some(part), None) => scaled(part, other.value),
            (None, Some(part)) => scaled(part, self.value),
            (Some(left), Some(right)) => Origin::of(Step::Product([left, right].map(Arc::clone))),
        };
        Self { value, origin }
    }

    fn approximate(&self) -> Wide {
        self.value
    }

    #[inline]
    fn is_maximised(&self) -> bool {
        self.goal() == Some(Goal::Heaviest)
    }

    fn compacted(self) -> Self {
        match self.goal() {
            Some(Goal::Shares) => self.flattened(),
            Some(Goal::Samples) => self.drawn(),
            // A maximum has let go of its lighter terms, and a circuit needs every step.
            Some(Goal::Heaviest | Goal::Circuit) | None => self,
        }
    }
}
