//! The number that a run answers with.

use std::fmt;

use super::{Value, Weight, Wide};

/// A count: exact, or within a relative error of 1e-9 at any magnitude.
///
/// An exact count prints as `N` or `A/B`, and any other in scientific notation, such as `3.2e-5000`.
/// A complex one prints as two of those, such as `1/2-3/4i`, and each part has that precision.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    rounded: Wide,
    exact: Option<Weight>,
    /// With this, the other fields are the real part.
    imaginary: Option<Box<Self>>,
}

impl Count {
    pub(crate) fn from_exact(value: Weight) -> Self {
        Self { rounded: value.to_wide(), exact: Some(value), imaginary: None }
    }

    pub(crate) fn from_rounded(rounded: Wide) -> Self {
        Self { rounded, exact: None, imaginary: None }
    }

    pub(crate) fn from_parts([real, imaginary]: [Self; 2]) -> Self {
        Self { imaginary: Some(Box::new(imaginary)), ..real }
    }

    /// The same number, as a complex one if need be.
    pub(crate) fn complex_if(self, is_complex: bool) -> Self {
        let zero = Self {
            rounded: Wide::ZERO,
            exact: self.exact.as_ref().map(|_| Weight::ZERO),
            imaginary: None,
        };
        if is_complex && self.imaginary.is_none() { Self::from_parts([self, zero]) } else { self }
    }

    /// The real part.
    pub(crate) fn to_wide(&self) -> Wide {
        self.rounded
    }

    fn is_real(&self) -> bool {
        self.imaginary.as_ref().is_none_or(|part| part.is_zero())
    }

    /// The real and the imaginary part, if the problem had complex weights.
    pub fn parts(&self) -> Option<[Self; 2]> {
        let imaginary = self.imaginary.as_deref()?.clone();
        Some([Self { imaginary: None, ..self.clone() }, imaginary])
    }

    /// The exact value, for an unweighted count or one that was asked to be exact. A count that is not
    /// real has one only for each of its [`parts`](Self::parts).
    pub fn exact(&self) -> Option<&Weight> {
        self.exact.as_ref().filter(|_| self.is_real())
    }

    /// Whether the count is zero. Rounding never makes it so.
    pub fn is_zero(&self) -> bool {
        self.rounded.is_zero() && self.is_real()
    }

    /// Whether the count is below zero, which takes negative weights.
    pub fn is_negative(&self) -> bool {
        self.rounded.is_negative() && self.is_real()
    }

    /// The decimal logarithm of the magnitude; minus infinity for zero.
    pub fn log10(&self) -> f64 {
        match &self.imaginary {
            None => self.rounded.log10(),
            Some(part) => self.rounded.power(2).plus(&part.rounded.power(2)).log10() / 2.0,
        }
    }

    /// The count as a double, which may be zero or infinite if it is out of range. It is NaN if the count
    /// is not real.
    pub fn to_f64(&self) -> f64 {
        if self.is_real() { self.rounded.to_f64() } else { f64::NAN }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exact {
            None => self.rounded.fmt(out),
            Some(value) if value.is_integer() => write!(out, "{}", value.numerator()),
            Some(value) => write!(out, "{}/{}", value.numerator(), value.denominator()),
        }?;
        self.imaginary.iter().try_for_each(|part| {
            write!(out, "{}{part}i", if part.is_negative() { "" } else { "+" })
        })
    }
}
