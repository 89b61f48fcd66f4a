//! Complex numbers at any precision: a Gaussian integer times a power of two.
//!
//! Terms of random phases cancel by about half a bit for each variable, so no fixed precision is sure
//! to leave a digit of a complex count.

use std::hash::{Hash, Hasher};

use dashu_base::BitTest;

use super::{Int, Value, Wide};

/// A sum or product keeps the lesser precision of its operands.
#[derive(Clone, Debug)]
pub(crate) struct Gaussian {
    /// The real one and the imaginary one. Zero has the exponent 0.
    parts: [Int; 2],
    exponent: usize,
    /// The most bits in a part.
    precision: usize,
}

impl Gaussian {
    pub const EXACT: usize = usize::MAX;

    pub fn new(parts: [Int; 2]) -> Self {
        Self { parts, exponent: 0, precision: Self::EXACT }
    }

    pub fn real(value: Int) -> Self {
        Self::new([value, Int::ZERO])
    }

    /// The error of one operation at this precision, as a share of its operands' moduli.
    pub fn rounding(precision: usize) -> Wide {
        Wide::new(16.0, -(precision as i64))
    }

    pub fn at_precision(&self, precision: usize) -> Self {
        Self::rounded(self.parts.clone(), self.exponent, precision)
    }

    /// The integer that it is, if it is real and has not been rounded down.
    pub fn as_integer(&self) -> Option<&Int> {
        (self.parts[1].is_zero() && self.exponent == 0).then_some(&self.parts[0])
    }

    pub fn into_parts(self) -> [Int; 2] {
        self.parts.map(|part| part << self.exponent)
    }

    pub fn to_wide(&self) -> [Wide; 2] {
        self.parts.each_ref().map(|part| Wide::from_int(part).shifted(self.exponent as i64))
    }

    /// Neither part reaches 2 to this power.
    pub fn bits(&self) -> usize {
        self.exponent + length(&self.parts)
    }

    #[inline]
    fn rounded(parts: [Int; 2], exponent: usize, precision: usize) -> Self {
        if parts.iter().all(Int::is_zero) {
            return Self::zero();
        }
        match length(&parts).saturating_sub(precision) {
            0 => Self { parts, exponent, precision },
            excess => Self {
                parts: parts.map(|part| part >> excess),
                exponent: exponent + excess,
                precision,
            },
        }
    }

    /// The parts in units of 2^`exponent`.
    #[inline]
    fn aligned(&self, exponent: usize) -> [Int; 2] {
        self.parts.each_ref().map(|part| match self.exponent.checked_sub(exponent) {
            Some(up) => part << up,
            None => part >> (exponent - self.exponent),
        })
    }
}

#[inline]
fn length([real, imaginary]: &[Int; 2]) -> usize {
    real.bit_len().max(imaginary.bit_len())
}

impl PartialEq for Gaussian {
    fn eq(&self, other: &Self) -> bool {
        (&self.parts, self.exponent) == (&other.parts, other.exponent)
    }
}

impl Eq for Gaussian {}

impl Hash for Gaussian {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.parts, self.exponent).hash(state);
    }
}

impl Value for Gaussian {
    fn zero() -> Self {
        Self::real(Int::ZERO)
    }

    fn one() -> Self {
        Self::real(Int::ONE)
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.either(other);
        }
        let precision = self.precision.min(other.precision);
        let lowest_kept = self.bits().max(other.bits()).saturating_sub(precision);
        let exponent = self.exponent.min(other.exponent).max(lowest_kept);
        let ([a, b], [c, d]) = (self.aligned(exponent), other.aligned(exponent));
        Self::rounded([a + c, b + d], exponent, precision)
    }

    fn times(&self, other: &Self) -> Self {
        let parts = match (&self.parts, &other.parts) {
            ([a, b], [c, zero]) | ([c, zero], [a, b]) if zero.is_zero() => [a * c, b * c],
            ([a, b], [c, d]) => [a * c - b * d, a * d + b * c],
        };
        Self::rounded(parts, self.exponent + other.exponent, self.precision.min(other.precision))
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.parts.iter().all(Int::is_zero)
    }

    #[inline]
    fn is_one(&self) -> bool {
        self.as_integer().is_some_and(Int::is_one)
    }

    fn heap_bytes(&self) -> usize {
        self.parts.iter().map(Int::heap_bytes).sum()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn each_operation_stays_within_its_rounding() {
        let (rng, mut inexact) = (&mut rng(0), 0);
        let size = |parts: [Int; 2]| {
            Wide::from_int(&(parts[0].sqr() + parts[1].sqr()).into()).log10() / 2.0
        };
        for _ in 0..3000 {
            let precision = rng.random_range(8..100);
            let mut part = || {
                Int::from(rng.random::<i64>() >> rng.random_range(0..64)) << rng.random_range(0..90)
            };
            let rounded = [(); 2].map(|()| Gaussian::new([part(), part()]).at_precision(precision));
            let [a, b] = rounded.clone().map(|number| Gaussian::new(number.into_parts()));
            let sizes = [&a, &b].map(|number| size(number.parts.clone()));
            for (got, exact, scale) in [
                (
                    rounded[0].plus(&rounded[1]),
                    a.plus(&b),
                    (10_f64.powf(sizes[0]) + 10_f64.powf(sizes[1])).log10(),
                ),
                (rounded[0].times(&rounded[1]), a.times(&b), sizes[0] + sizes[1]),
            ] {
                let ([re, im], [exact_re, exact_im]) = (got.into_parts(), exact.into_parts());
                let error = size([re - exact_re, im - exact_im]);
                assert!(error <= scale + Gaussian::rounding(precision).log10(), "{rounded:?}");
                inexact += usize::from(error.is_finite());
            }
        }
        assert!(inexact > 3000, "{inexact}");
    }
}
