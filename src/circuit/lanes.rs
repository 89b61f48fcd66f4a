//! One number for each of several rows, in vectors.
//!
//! No operation is fused, and both kinds round alike, so a result has the same bits on either kind and
//! on every instruction set.

use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};

use super::numbers::parts;
use crate::number::Wide;

/// The rows that are evaluated together. Their doubles fill a cache line.
pub const LANES: usize = 8;

/// Doubles stay within this many binary orders of one, so no product or sum of products leaves their range.
const DOUBLES_RANGE: i64 = 480;
const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_MASK: u64 = 0x7ff << MANTISSA_BITS;
const EXPONENT_BIAS: f64 = 1023.0;
/// Added to this, a small whole number stands in the low bits of a double.
const WHOLE: f64 = (1_u64 << MANTISSA_BITS) as f64;
/// A term that is this many binary orders below another has no part in their sum.
const NEGLIGIBLE: f64 = -200.0;
/// That of zero, below any other.
const LEAST_EXPONENT: f64 = -WHOLE;

pub trait Lanes: Copy + Send {
    const ZERO: Self;

    fn from_doubles(doubles: [f64; LANES]) -> Self;
    fn set(&mut self, lane: usize, number: Wide);
    fn get(&self, lane: usize) -> Wide;
    /// The number's significand and exponent.
    fn parts(&self, lane: usize) -> (f64, i64);

    fn times<S: Simd>(self, simd: S, other: Self) -> Self;
    fn plus<S: Simd>(self, simd: S, other: Self) -> Self;
    /// The lanes that are too large or too small to go on with.
    fn strays<S: Simd>(self, simd: S) -> mask64x8<S>;

    fn from_numbers(numbers: impl Iterator<Item = Wide>) -> Self {
        let mut lanes = Self::ZERO;
        numbers.take(LANES).enumerate().for_each(|(lane, number)| lanes.set(lane, number));
        lanes
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Doubles([f64; LANES]);

impl Doubles {
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S) -> f64x8<S> {
        self.0.simd_into(simd)
    }
}

impl Lanes for Doubles {
    const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    fn from_doubles(doubles: [f64; LANES]) -> Self {
        Self(doubles)
    }

    /// A number that no double holds becomes one that strays.
    fn set(&mut self, lane: usize, number: Wide) {
        let exponent = number.exponent().clamp(-2 * DOUBLES_RANGE, 2 * DOUBLES_RANGE);
        self.0[lane] = Wide::new(number.mantissa(), exponent).to_f64();
    }

    fn get(&self, lane: usize) -> Wide {
        Wide::new(self.0[lane], 0)
    }

    /// Adding zero takes the sign off a zero.
    #[inline(always)]
    fn parts(&self, lane: usize) -> (f64, i64) {
        (self.0[lane] + 0.0, 0)
    }

    #[inline(always)]
    fn times<S: Simd>(self, simd: S, other: Self) -> Self {
        Self((self.vector(simd) * other.vector(simd)).into())
    }

    #[inline(always)]
    fn plus<S: Simd>(self, simd: S, other: Self) -> Self {
        Self((self.vector(simd) + other.vector(simd)).into())
    }

    #[inline(always)]
    fn strays<S: Simd>(self, simd: S) -> mask64x8<S> {
        let (size, most) = (self.vector(simd).abs(), Wide::new(1.0, DOUBLES_RANGE).to_f64());
        size.simd_gt(most) | (size.simd_lt(1.0 / most) & size.simd_gt(0.0))
    }
}

/// Numbers as [`Wide`] has them. The exponents are whole numbers in doubles, which have more vector
/// instructions than integers do.
#[derive(Clone, Copy)]
pub struct Wides {
    mantissas: Doubles,
    exponents: Doubles,
}

impl Wides {
    /// No mantissa may be subnormal.
    #[inline(always)]
    fn normalised<S: Simd>(simd: S, mantissas: f64x8<S>, exponents: f64x8<S>) -> Self {
        let (bits, is_zero) = (mantissas.bitcast::<u64x8<S>>(), mantissas.simd_eq(0.0));
        let biased: f64x8<S> =
            ((bits & EXPONENT_MASK) >> MANTISSA_BITS | WHOLE.to_bits()).bitcast();
        let near_one: f64x8<S> = (bits & !EXPONENT_MASK | 1.0_f64.to_bits()).bitcast();
        let exponents = exponents + (biased - (WHOLE + EXPONENT_BIAS));
        Self {
            mantissas: Doubles(is_zero.select(mantissas, near_one).into()),
            exponents: Doubles(
                is_zero.select(f64x8::splat(simd, LEAST_EXPONENT), exponents).into(),
            ),
        }
    }

    /// The mantissas that these numbers have with greater exponents.
    #[inline(always)]
    fn aligned<S: Simd>(self, simd: S, exponents: f64x8<S>) -> f64x8<S> {
        let shift = (self.exponents.vector(simd) - exponents).max(NEGLIGIBLE);
        let power = (shift + (WHOLE + EXPONENT_BIAS)).bitcast::<u64x8<S>>() << MANTISSA_BITS;
        self.mantissas.vector(simd) * power.bitcast::<f64x8<S>>()
    }
}

impl Lanes for Wides {
    const ZERO: Self =
        Self { mantissas: Doubles::ZERO, exponents: Doubles([LEAST_EXPONENT; LANES]) };

    #[inline(always)]
    fn from_doubles(doubles: [f64; LANES]) -> Self {
        Self::from_numbers(doubles.into_iter().map(|double| Wide::new(double, 0)))
    }

    #[inline]
    fn set(&mut self, lane: usize, number: Wide) {
        self.mantissas.0[lane] = number.mantissa();
        self.exponents.0[lane] =
            if number == Wide::ZERO { LEAST_EXPONENT } else { number.exponent() as f64 };
    }

    #[inline]
    fn get(&self, lane: usize) -> Wide {
        Wide::new(self.mantissas.0[lane], self.exponents.0[lane] as i64)
    }

    #[inline]
    fn parts(&self, lane: usize) -> (f64, i64) {
        parts(self.get(lane))
    }

    #[inline(always)]
    fn times<S: Simd>(self, simd: S, other: Self) -> Self {
        let mantissas = self.mantissas.vector(simd) * other.mantissas.vector(simd);
        Self::normalised(
            simd,
            mantissas,
            self.exponents.vector(simd) + other.exponents.vector(simd),
        )
    }

    #[inline(always)]
    fn plus<S: Simd>(self, simd: S, other: Self) -> Self {
        let greater = self.exponents.vector(simd).max(other.exponents.vector(simd));
        Self::normalised(simd, self.aligned(simd, greater) + other.aligned(simd, greater), greater)
    }

    #[inline(always)]
    fn strays<S: Simd>(self, simd: S) -> mask64x8<S> {
        mask64x8::splat(simd, false)
    }
}
