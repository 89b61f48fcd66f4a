//! Binary numbers of any precision, each with a bound on its error.
//!
//! The terms of a lifted count can cancel in all but a few of their bits, so no fixed precision would
//! do. This is ball arithmetic, as in Johansson's Arb (2017). With no bound on the precision it is
//! exact, and its exponent still makes powers of two free.

use dashu_base::{BitTest, DivRem};

use super::Ring;
use crate::lift::budget::{Halt, Lifting};
use crate::limits::Stop;
use crate::number::{Int, Value, Weight, Wide};

/// Covers the roundings in the arithmetic of radii.
const RADIUS_SLACK: f64 = 1.0 + 1e-14;
/// Bits of a mantissa that lie deeper than this inside its radius are dropped.
const RADIUS_BITS: i64 = 30;
/// The largest binary exponent of a power, which leaves room to multiply many.
const MAX_EXPONENT: i128 = 1 << 62;

/// The numbers within `radius` of `mantissa`, times 2^`exponent`.
#[derive(Clone, Debug, Default)]
pub struct Ball {
    mantissa: Int,
    exponent: i128,
    radius: f64,
}

impl From<Int> for Ball {
    fn from(mantissa: Int) -> Self {
        Self { mantissa, exponent: 0, radius: 0.0 }
    }
}

impl Ball {
    /// Whether the error is at most 2^-`bits` of the value.
    pub fn has_bits(&self, bits: usize) -> bool {
        self.radius == 0.0
            || self.mantissa.bit_len() as f64 > bits as f64 + 2.0 + self.radius.log2()
    }

    pub fn to_wide(&self) -> Lifting<Wide> {
        let exponent = Some(self.exponent).filter(|exponent| exponent.abs() < MAX_EXPONENT);
        Ok(Wide::from_int(&self.mantissa).shifted(exponent.ok_or(Halt::Overflow)? as i64))
    }

    /// The bits from the exponent to the top of the ball.
    fn height(&self) -> i128 {
        self.mantissa.bit_len().max(if self.radius > 0.0 { RADIUS_BITS as usize + 2 } else { 0 })
            as i128
    }

    /// The mantissa and radius for another exponent.
    fn aligned(self, exponent: i128) -> (Int, Wide) {
        let (shift, radius) = (self.exponent - exponent, Wide::new(self.radius, 0));
        match usize::try_from(shift) {
            Ok(left) => (self.mantissa << left, radius.shifted(left as i64)),
            Err(_) => {
                let right = (-shift).min(self.height() + 1) as usize;
                (self.mantissa >> right, radius.shifted(-(right as i64)).plus(&Wide::one()))
            }
        }
    }
}

/// The magnitude, to a double's precision.
fn magnitude(value: &Int) -> Wide {
    let (_, words) = value.as_sign_words();
    let skipped = words.len().saturating_sub(3);
    let word_bits = dashu_int::Word::BITS as i32;
    let top = words[skipped..]
        .iter()
        .rev()
        .fold(0.0, |top, &word| top * 2f64.powi(word_bits) + word as f64);
    Wide::new(top, skipped as i64 * i64::from(word_bits))
}

/// Arithmetic on balls.
#[derive(Clone, Copy)]
pub struct Balls {
    /// The bits of a mantissa, or nothing for all of them.
    pub precision: Option<usize>,
    /// A longer exact number would not fit the memory.
    pub most_bits: usize,
}

impl Balls {
    fn rounded(&self, mantissa: Int, exponent: i128, radius: Wide) -> Ball {
        let excess = self.precision.map_or(0, |bits| mantissa.bit_len().saturating_sub(bits));
        let excess = (excess as i64).max(radius.exponent() - RADIUS_BITS);
        if excess == 0 {
            return Ball { mantissa, exponent, radius: radius.to_f64() * RADIUS_SLACK };
        }
        let is_lossless = mantissa.trailing_zeros().is_none_or(|zeros| zeros as i64 >= excess);
        let lost = if is_lossless && radius.is_zero() { 0.0 } else { 1.0 };
        let radius = (radius.shifted(-excess).to_f64() + lost) * RADIUS_SLACK;
        Ball {
            mantissa: mantissa >> excess as usize,
            exponent: exponent + i128::from(excess),
            radius,
        }
    }

    pub fn whole(&self, value: Int) -> Ball {
        self.rounded(value, 0, Wide::ZERO)
    }

    /// In exact arithmetic, the denominator must be a power of two.
    pub fn fraction(&self, weight: &Weight) -> Ball {
        let twos = weight.denominator().trailing_zeros().unwrap_or(0);
        let own = weight.numerator().trailing_zeros().unwrap_or(0);
        let top = self.rounded(weight.numerator() >> own, own as i128 - twos as i128, Wide::ZERO);
        self.divided(top, &(weight.denominator() >> twos).into())
    }

    /// In exact arithmetic, the divisor must divide the mantissa. It is positive.
    pub fn divided(&self, ball: Ball, divisor: &Int) -> Ball {
        let (quotient, remainder) = (&ball.mantissa).div_rem(divisor);
        if remainder.is_zero() && ball.radius == 0.0 {
            return Ball { mantissa: quotient, ..ball };
        }
        let shift = self.precision.expect("exact division leaves no remainder") + divisor.bit_len();
        let radius =
            Wide::new(ball.radius, shift as i64).over(magnitude(divisor)).plus(&Wide::one());
        self.rounded((ball.mantissa << shift) / divisor, ball.exponent - shift as i128, radius)
    }

    /// The quotient of two positive whole numbers, of which the second divides the first.
    pub fn quotient(&self, top: Ball, bottom: &Ball) -> Ball {
        let top = Ball { exponent: top.exponent - bottom.exponent, ..top };
        let Ball { mantissa, exponent, radius } = self.divided(top, &bottom.mantissa);
        // Twice the divisor's relative error is enough, as that is far below a half.
        let error = Wide::new(2.0 * bottom.radius, 0).over(magnitude(&bottom.mantissa));
        let radius = Wide::new(radius, 0);
        let radius = radius.plus(&magnitude(&mantissa).plus(&radius).times(&error));
        self.rounded(mantissa, exponent, radius)
    }

    /// The value of an exact ball that is a whole number.
    pub fn to_int(self, ball: Ball) -> Lifting<Int> {
        self.admit(ball.exponent.abs() + ball.height())?;
        Ok(ball.aligned(0).0)
    }

    /// Fails if a number would have too many bits.
    pub fn admit(&self, bits: i128) -> Lifting<()> {
        match self.precision {
            None if bits > self.most_bits as i128 => Err(Stop::Memory.into()),
            Some(_) if bits > MAX_EXPONENT => Err(Halt::Overflow),
            _ => Ok(()),
        }
    }
}

impl Ring for Balls {
    type Element = Ball;
    const IS_SCALAR: bool = true;

    fn balls(&self) -> Balls {
        *self
    }

    fn scalar(&self, ball: Ball) -> Ball {
        ball
    }

    fn marked(&self, _: Ball, _: usize, _: i64) -> Ball {
        unreachable!("markers occur only where their coefficients are taken")
    }

    fn is_zero(&self, ball: &Ball) -> bool {
        ball.mantissa.is_zero() && ball.radius == 0.0
    }

    fn bytes(&self, ball: &Ball) -> usize {
        size_of::<Ball>() + ball.mantissa.heap_bytes()
    }

    fn add(&self, left: Ball, right: Ball) -> Ball {
        if self.is_zero(&left) || self.is_zero(&right) {
            return if self.is_zero(&left) { right } else { left };
        }
        if self.precision.is_none() && left.exponent == right.exponent {
            return Ball { mantissa: left.mantissa + right.mantissa, ..left };
        }
        let mut exponent = left.exponent.min(right.exponent);
        if let Some(bits) = self.precision {
            let top = (left.exponent + left.height()).max(right.exponent + right.height());
            exponent = exponent.max(top - bits as i128);
        }
        let ((left, u), (right, v)) = (left.aligned(exponent), right.aligned(exponent));
        self.rounded(left + right, exponent, u.plus(&v))
    }

    fn times(&self, left: &Ball, right: &Ball) -> Lifting<Ball> {
        let exponent = left.exponent + right.exponent;
        self.admit(exponent.abs() + left.height() + right.height())?;
        if right.mantissa.is_one() && right.radius == 0.0 {
            return Ok(Ball { exponent, ..left.clone() });
        }
        let mut radius = Wide::ZERO;
        if left.radius > 0.0 || right.radius > 0.0 {
            let (u, v) = (Wide::new(left.radius, 0), Wide::new(right.radius, 0));
            let crossed = magnitude(&left.mantissa).plus(&u).times(&v);
            radius = crossed.plus(&magnitude(&right.mantissa).times(&u));
        }
        Ok(self.rounded(&left.mantissa * &right.mantissa, exponent, radius))
    }

    fn power(&self, base: &Ball, exponent: u64) -> Lifting<Ball> {
        if self.is_zero(base) || exponent == 0 {
            return Ok(Int::from(exponent == 0).into());
        }
        if base.radius > 0.0 {
            return self.power_by_squaring(base, exponent);
        }
        let twos = base.mantissa.trailing_zeros().unwrap_or(0);
        let (odd, shift) = (&base.mantissa >> twos, base.exponent + twos as i128);
        let is_unit = odd.is_one() || odd == Int::NEG_ONE;
        let bits = if is_unit { 0 } else { odd.bit_len() as i128 };
        self.admit((shift.abs() + bits).saturating_mul(exponent.into()))?;
        let mut power = match self.precision {
            _ if is_unit => if exponent.is_multiple_of(2) { Int::ONE } else { odd }.into(),
            None => odd.pow(exponent as usize).into(),
            Some(_) => self.power_by_squaring(&odd.into(), exponent)?,
        };
        power.exponent += shift * i128::from(exponent);
        Ok(power)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn scaled(value: Weight, exponent: i128) -> Weight {
        let unit = if exponent < 0 { "1/2".parse().unwrap() } else { Weight::from(2) };
        &value * &unit.power(exponent.unsigned_abs() as u64)
    }

    #[test]
    fn a_ball_holds_the_exact_value() {
        for seed in 0..300 {
            let mut rng = crate::testing::rng(seed);
            let balls = Balls { precision: Some(rng.random_range(8..140)), most_bits: 0 };
            let mut pool: Vec<(Weight, Ball)> =
                ["1/3", "-0.7", "1e-30", "5", "-1", "0", "3e40", "0.75"]
                    .map(|text| text.parse().unwrap())
                    .map(|weight: Weight| (weight.clone(), balls.fraction(&weight)))
                    .into();
            for _ in 0..12 {
                let [(a, x), (b, y)] =
                    [(); 2].map(|()| pool[rng.random_range(0..pool.len())].clone());
                let (exact, ball) = match rng.random_range(0..5) {
                    0 => (&a * &b, balls.times(&x, &y).unwrap()),
                    1 => (a.power(3), balls.power(&x, 3).unwrap()),
                    2 => (&a * &"1/7".parse().unwrap(), balls.divided(x, &7.into())),
                    3 => (&a - &b, balls.add(x, balls.times(&y, &Int::NEG_ONE.into()).unwrap())),
                    _ => (&a + &b, balls.add(x, y)),
                };
                let middle = Weight::from_fraction(ball.mantissa.clone(), 1_u8.into());
                let miss = (&scaled(exact.clone(), -ball.exponent) - &middle).abs();
                assert!(miss <= Weight::try_from(ball.radius).unwrap(), "seed {seed}: {ball:?}");
                pool.push((exact, ball));
            }
        }
    }
}
