//! The semiring that simplifiers and engines are written against.

use std::fmt::Debug;
use std::hash::Hash;

use dashu_base::BitTest;

use super::Wide;

/// An exact integer, held inline up to 128 bits.
pub(crate) type Int = dashu_int::IBig;

/// An element of a commutative semiring.
///
/// There is no subtraction or division, and one plus one need not be two: when looking for a
/// heaviest model, `plus` may be a maximum. Code that keeps to this trait serves every task.
///
/// `==` and `Hash` say whether one value can stand for the other in an engine.
pub(crate) trait Value: Clone + Debug + Eq + Hash + Send + Sync + 'static {
    /// Whether a sum or product keeps its operands alive, until it is [`compacted`](Self::compacted).
    const HAS_HISTORY: bool = false;

    fn zero() -> Self;
    fn one() -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;

    /// A sum in place, which spares a big integer its allocation.
    #[inline]
    fn add(&mut self, other: &Self) {
        *self = self.plus(other);
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }

    fn is_one(&self) -> bool {
        *self == Self::one()
    }

    /// Whether the two are equal as exact numbers, however they were rounded. Simplifiers ask this.
    fn same(&self, other: &Self) -> bool {
        self == other
    }

    /// Whether a sum with this term is a maximum. Where only some are, those sums must come last.
    fn is_maximised(&self) -> bool {
        false
    }

    /// The value as a lower bound needs it, or zero for a type that makes none.
    fn approximate(&self) -> Wide {
        Wide::ZERO
    }

    /// Bytes held beyond `size_of::<Self>()`.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// The same number with a shorter history, for a sum of very many counts.
    fn compacted(self) -> Self {
        self
    }

    /// Combines the two branches of a hidden variable. Each is zero or both are equal, because a
    /// factor that mentions a hidden variable is 0 or 1 and hidden variables go first.
    fn either(&self, other: &Self) -> Self {
        if self.is_zero() { other } else { self }.clone()
    }

    fn power(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::one(), |result, bit| {
            match exponent >> bit & 1 {
                0 => result.times(&result),
                _ => result.times(&result).times(self),
            }
        })
    }

    fn product(factors: Vec<Self>) -> Self {
        in_pairs(factors, Self::times).unwrap_or_else(Self::one)
    }
}

/// Combines neighbours until one is left, which keeps the work on many big integers near linear.
pub(crate) fn in_pairs<T: Clone>(mut items: Vec<T>, combine: impl Fn(&T, &T) -> T) -> Option<T> {
    while items.len() > 1 {
        let pair = |pair: &[T]| match pair {
            [left, right] => combine(left, right),
            _ => pair[0].clone(),
        };
        items = items.chunks(2).map(pair).collect();
    }
    items.pop()
}

impl Value for Int {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        Self::ONE
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self += other;
    }

    #[inline]
    fn is_zero(&self) -> bool {
        Int::is_zero(self)
    }

    #[inline]
    fn is_one(&self) -> bool {
        Int::is_one(self)
    }

    fn approximate(&self) -> Wide {
        Wide::from_int(self)
    }

    fn heap_bytes(&self) -> usize {
        match self.bit_len() {
            ..=128 => 0,
            bits => bits / 7 + 32,
        }
    }
}
