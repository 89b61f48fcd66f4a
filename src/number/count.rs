//! The number that a run answers with.

use std::fmt;

use super::{Value, Weight, Wide};

/// A count: exact, or within a relative error of 1e-9 at any magnitude.
///
/// An exact count prints as `N` or `A/B`, and any other in scientific notation, such as `3.2e-5000`.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    rounded: Wide,
    exact: Option<Weight>,
}

impl Count {
    pub(crate) fn from_exact(value: Weight) -> Self {
        Self { rounded: value.to_wide(), exact: Some(value) }
    }

    pub(crate) fn from_rounded(rounded: Wide) -> Self {
        Self { rounded, exact: None }
    }

    pub(crate) fn to_wide(&self) -> Wide {
        self.rounded
    }

    /// The exact value, for an unweighted count or one that was asked to be exact.
    pub fn exact(&self) -> Option<&Weight> {
        self.exact.as_ref()
    }

    /// Whether the count is zero. Rounding never makes it so.
    pub fn is_zero(&self) -> bool {
        self.rounded.is_zero()
    }

    /// Whether the count is below zero, which takes negative weights.
    pub fn is_negative(&self) -> bool {
        self.rounded.is_negative()
    }

    /// The decimal logarithm of the magnitude; minus infinity for zero.
    pub fn log10(&self) -> f64 {
        self.rounded.log10()
    }

    /// The count as a double, which may be zero or infinite if it is out of range.
    pub fn to_f64(&self) -> f64 {
        self.rounded.to_f64()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exact {
            None => self.rounded.fmt(out),
            Some(value) if value.is_integer() => write!(out, "{}", value.numerator()),
            Some(value) => write!(out, "{}/{}", value.numerator(), value.denominator()),
        }
    }
}
