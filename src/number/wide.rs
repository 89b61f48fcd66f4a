//! A double with a separate exponent, so that it neither overflows nor underflows.

use std::fmt;
use std::hash::{Hash, Hasher};

use dashu_base::{BitTest, Sign};
use dashu_int::UBig;

use super::{Int, Value};

const EXPONENT_BITS: u64 = 0x7ff << 52;

/// `mantissa · 2^exponent`. The mantissa's magnitude is in [1, 2), or both fields are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    exponent: i64,
}

/// 2^`exponent`, which must be a normal double.
#[inline]
fn exp2(exponent: i64) -> f64 {
    debug_assert!((-1022..=1023).contains(&exponent));
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: 0 };

    /// `value · 2^exponent`, for a finite `value`.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        let bits = value.to_bits();
        match (bits & EXPONENT_BITS) >> 52 {
            0 if value == 0.0 => Self::ZERO,
            0 => Self::from_subnormal(value, exponent),
            biased => Self {
                mantissa: f64::from_bits(bits & !EXPONENT_BITS | 1023 << 52),
                exponent: exponent + biased as i64 - 1023,
            },
        }
    }

    #[cold]
    fn from_subnormal(value: f64, exponent: i64) -> Self {
        Self::new(value * exp2(64), exponent - 64)
    }

    pub fn from_natural(value: &UBig) -> Self {
        if let Ok(small) = u64::try_from(value) {
            return Self::new(small as f64, 0);
        }
        let dropped = value.bit_len().saturating_sub(100);
        Self::new((value >> dropped).to_f64().value(), dropped as i64)
    }

    #[inline]
    pub fn from_int(value: &Int) -> Self {
        if let Ok(small) = i64::try_from(value) {
            return Self::new(small as f64, 0);
        }
        let (sign, magnitude) = value.clone().into_parts();
        let magnitude = Self::from_natural(&magnitude);
        match sign {
            Sign::Positive => magnitude,
            Sign::Negative => Self::new(-magnitude.mantissa, magnitude.exponent),
        }
    }

    /// The floor of the magnitude's binary logarithm, and 0 for zero.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// What 2^[`exponent`](Self::exponent) is multiplied by.
    pub fn mantissa(self) -> f64 {
        self.mantissa
    }

    /// Multiplies by 2^`bits`.
    #[inline]
    pub fn shifted(self, bits: i64) -> Self {
        Self::new(self.mantissa, self.exponent + bits)
    }

    /// The nearest double, which may be zero or infinite.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let exponent = self.exponent.clamp(-2000, 2000);
        self.mantissa * exp2(exponent / 2) * exp2(exponent - exponent / 2)
    }

    /// The value, which must be a whole number.
    pub fn to_int(self) -> Int {
        let shift = (self.exponent - 60).max(0);
        Int::from(self.shifted(-shift).to_f64() as i64) << shift as usize
    }

    pub fn abs(self) -> Self {
        Self::new(self.mantissa.abs(), self.exponent)
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        self.plus(&Self::new(-other.mantissa, other.exponent))
    }

    /// The exact product less the rounded one.
    #[inline]
    pub fn lost_in_product(self, other: Self) -> Self {
        let lost = self.mantissa.mul_add(other.mantissa, -(self.mantissa * other.mantissa));
        Self::new(lost, self.exponent + other.exponent)
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    /// Whether the magnitude is greater than `other`'s.
    #[inline]
    pub fn exceeds(self, other: Self) -> bool {
        let key = |x: Self| (x.mantissa != 0.0, x.exponent, x.mantissa.abs());
        key(self) > key(other)
    }

    /// The quotient by a divisor other than zero.
    pub fn over(self, divisor: Self) -> Self {
        let mantissa = self.mantissa / divisor.mantissa;
        Self::new(mantissa, self.exponent - divisor.exponent)
    }

    /// The decimal logarithm of the magnitude.
    pub fn log10(self) -> f64 {
        if self.exponent.abs() < 1000 {
            return self.to_f64().abs().log10();
        }
        (self.mantissa.abs().log2() + self.exponent as f64) * std::f64::consts::LOG10_2
    }

    /// 10^`power`. Squaring doubles the error each time, so this carries 192 bits.
    fn power_of_ten(power: u64) -> Self {
        let (mut top, mut dropped) = (UBig::ONE, 0_i64);
        for bit in (0..u64::BITS).rev() {
            top = top.sqr() * if power >> bit & 1 == 1 { 10_u8 } else { 1 };
            let excess = top.bit_len().saturating_sub(192);
            top >>= excess;
            dropped = 2 * dropped + excess as i64;
        }
        Self::from_natural(&top).shifted(dropped)
    }
}

impl Eq for Wide {}

impl Hash for Wide {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.mantissa.to_bits() ^ (self.exponent as u64).rotate_left(20));
    }
}

impl Value for Wide {
    fn approximate(&self) -> Wide {
        *self
    }

    #[inline]
    fn zero() -> Self {
        Self::ZERO
    }

    #[inline]
    fn one() -> Self {
        Self::new(1.0, 0)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mantissa == 0.0
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() {
            return *other;
        }
        if other.is_zero() {
            return *self;
        }
        let top = self.exponent.max(other.exponent);
        let aligned = |x: &Self| x.mantissa * exp2((x.exponent - top).max(-200));
        Self::new(aligned(self) + aligned(other), top)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let mantissa = self.mantissa * other.mantissa;
        Self::new(mantissa, self.exponent + other.exponent)
    }
}

/// Scientific notation with up to 15 digits, such as `3.2e-5000`.
impl fmt::Display for Wide {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shift = match self.exponent.abs() {
            ..1000 => 0,
            _ => self.log10() as i64,
        };
        let ten = Self::power_of_ten(shift.unsigned_abs());
        let near_one = if shift < 0 { self.times(&ten) } else { self.over(ten) };
        let text = format!("{:.14e}", near_one.to_f64());
        let (digits, exponent) = text.split_once('e').ok_or(fmt::Error)?;
        let exponent = exponent.parse::<i64>().map_err(|_| fmt::Error)? + shift;
        let digits = digits.trim_end_matches('0').trim_end_matches('.');
        write!(out, "{digits}e{exponent}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Weight;

    fn wide(text: &str) -> Wide {
        text.parse::<Weight>().unwrap().to_wide()
    }

    #[test]
    fn prints_what_was_parsed_at_any_size() {
        for text in ["0e0", "1e0", "-4.4e-1", "3.2e-5000", "1e308", "9.99e99999", "5e-324"] {
            assert_eq!(wide(text).to_string(), text);
        }
    }

    #[test]
    fn arithmetic_passes_the_range_of_a_double() {
        let tiny = wide("3e-400");
        assert_eq!(tiny.times(&tiny).to_string(), "9e-800");
        assert_eq!(tiny.plus(&wide("1e-401")).to_string(), "3.1e-400");
        assert_eq!(tiny.plus(&wide("-3e-400")), Wide::ZERO);
        assert_eq!(tiny.plus(&Wide::ZERO), tiny);
        assert_eq!(tiny.plus(&Wide::one()), Wide::one());
        assert_eq!(Wide::new(f64::MIN_POSITIVE / 4.0, 0).exponent(), -1024);
        assert!(tiny.exceeds(Wide::ZERO) && wide("-1").exceeds(tiny));
    }
}
