//! A rounded number that remembers its exact value well enough to test for equality.

use dashu_int::UBig;

use super::{Value, Weight, Wide};

const PRIME: u64 = (1 << 61) - 1;
/// Two values that differ by more than this share are never taken for the same.
const CLOSE: f64 = 1e-14;

/// A [`Wide`] beside its exact value as a fraction modulo a prime.
///
/// Rounding can make 0.1 + 0.2 differ from 0.3, and 1 + 1e-20 equal 1. The residues see through
/// both. Should two of them collide, the values must still be close, so the count stays right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tagged {
    pub rounded: Wide,
    numerator: u64,
    denominator: u64,
}

#[inline]
fn reduce(value: u128) -> u64 {
    let folded = (value as u64 & PRIME) + (value >> 61) as u64;
    let folded = (folded & PRIME) + (folded >> 61);
    if folded >= PRIME { folded - PRIME } else { folded }
}

#[inline]
fn product(left: u64, right: u64) -> u128 {
    u128::from(left) * u128::from(right)
}

impl From<&Weight> for Tagged {
    fn from(weight: &Weight) -> Self {
        let residue = |value: &UBig| value % PRIME;
        let magnitude = residue(&weight.numerator().clone().into_parts().1);
        Self {
            rounded: weight.to_wide(),
            numerator: if weight.is_negative() { (PRIME - magnitude) % PRIME } else { magnitude },
            denominator: residue(weight.denominator()),
        }
    }
}

impl Value for Tagged {
    #[inline]
    fn zero() -> Self {
        Self { rounded: Wide::ZERO, numerator: 0, denominator: 1 }
    }

    #[inline]
    fn one() -> Self {
        Self { rounded: Wide::one(), numerator: 1, denominator: 1 }
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let crossed =
            product(self.numerator, other.denominator) + product(other.numerator, self.denominator);
        Self {
            rounded: self.rounded.plus(&other.rounded),
            numerator: reduce(crossed),
            denominator: reduce(product(self.denominator, other.denominator)),
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self {
            rounded: self.rounded.times(&other.rounded),
            numerator: reduce(product(self.numerator, other.numerator)),
            denominator: reduce(product(self.denominator, other.denominator)),
        }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.rounded.is_zero()
    }

    #[inline]
    fn is_one(&self) -> bool {
        self.same(&Self::one())
    }

    #[inline]
    fn same(&self, other: &Self) -> bool {
        if self.is_zero() || other.is_zero() {
            return self.is_zero() && other.is_zero();
        }
        reduce(product(self.numerator, other.denominator))
            == reduce(product(other.numerator, self.denominator))
            && (self.rounded.over(other.rounded).to_f64() - 1.0).abs() <= CLOSE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tagged(text: &str) -> Tagged {
        Tagged::from(&text.parse::<Weight>().unwrap())
    }

    #[test]
    fn equality_is_that_of_the_exact_values() {
        let sum = tagged("0.1").plus(&tagged("0.2"));
        assert!(sum.rounded != tagged("0.3").rounded && sum.same(&tagged("0.3")));
        let sum = tagged("1").plus(&tagged("1e-20"));
        assert!(sum.rounded == Wide::one() && !sum.is_one());
        assert!(tagged("-1/3").times(&tagged("-3")).is_one());
        assert!(!tagged(&(PRIME + 1).to_string()).is_one());
    }
}
