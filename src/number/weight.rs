//! Exact rational weights, and how people write them.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use dashu_base::Sign;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Int, Value, Wide};
use crate::error::Error;

const MAX_CHARACTERS: usize = 10_000;
const MAX_EXPONENT: u64 = 100_000;

/// An exact rational number.
///
/// It parses from a decimal (`0.1` is exactly 1/10), scientific notation or `a/b`, with a decimal
/// comma or a typographic minus if need be. It prints as a decimal where one is exact, else `a/b`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(RBig);

impl Weight {
    /// Zero.
    pub const ZERO: Self = Self(RBig::ZERO);
    /// One.
    pub const ONE: Self = Self(RBig::ONE);

    pub(crate) fn from_fraction(numerator: Int, denominator: UBig) -> Self {
        Self(RBig::from_parts(numerator, denominator))
    }

    pub(crate) fn numerator(&self) -> &Int {
        self.0.numerator()
    }

    pub(crate) fn denominator(&self) -> &UBig {
        self.0.denominator()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.0.sign() == Sign::Negative
    }

    pub(crate) fn abs(&self) -> Self {
        Self(dashu_base::Abs::abs(self.0.clone()))
    }

    /// The quotient by a divisor other than zero.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        Self(&self.0 / &divisor.0)
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.denominator().is_one()
    }

    pub(crate) fn to_wide(&self) -> Wide {
        Wide::from_int(self.numerator()).over(Wide::from_natural(self.denominator()))
    }

    /// The value as a double, which may be zero or infinite if it is out of range.
    pub fn to_f64(&self) -> f64 {
        self.to_wide().to_f64()
    }

    /// The numerator in two's complement, and the denominator, for the Python package.
    #[doc(hidden)]
    pub fn to_le_bytes(&self) -> [Box<[u8]>; 2] {
        [self.numerator().to_le_bytes(), self.denominator().to_le_bytes()]
    }
}

impl From<i64> for Weight {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

/// Takes the shortest decimal that rounds to the double, so `0.1` is 1/10.
impl TryFrom<f64> for Weight {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self, Error> {
        format!("{value:e}").parse()
    }
}

impl Add for &Weight {
    type Output = Weight;

    fn add(self, other: Self) -> Weight {
        Weight(&self.0 + &other.0)
    }
}

impl Sub for &Weight {
    type Output = Weight;

    fn sub(self, other: Self) -> Weight {
        Weight(&self.0 - &other.0)
    }
}

impl Mul for &Weight {
    type Output = Weight;

    fn mul(self, other: Self) -> Weight {
        Weight(&self.0 * &other.0)
    }
}

impl Value for Weight {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        Self::ONE
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }
}

impl FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: &str| {
            let shown: String = text.chars().take(40).collect();
            let cut = if shown.len() < text.len() { "…" } else { "" };
            Error::Invalid(format!("`{}{cut}` {cause}", shown.escape_debug()))
        };
        if text.len() > MAX_CHARACTERS {
            return Err(refuse("is longer than the limit of 10,000 characters"));
        }
        let Some((top, bottom)) = text.split_once('/') else {
            return decimal(text).map(Self).map_err(refuse);
        };
        let (top, bottom) = (decimal(top).map_err(refuse)?, decimal(bottom).map_err(refuse)?);
        if bottom.is_zero() {
            return Err(refuse("is not a finite number"));
        }
        Ok(Self(top / bottom))
    }
}

/// Splits off a sign, and says whether it was a minus.
fn signed(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn decimal(text: &str) -> Result<RBig, &'static str> {
    let (negative, text) = signed(text);
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let (shrinks, exponent) = signed(exponent);
    let digits = || whole.bytes().chain(fraction.bytes());
    let length = whole.len() + fraction.len();
    if length == 0
        || exponent.is_empty()
        || !digits().chain(exponent.bytes()).all(|b| b.is_ascii_digit())
    {
        return Err("is not a finite number");
    }
    let exponent = match exponent.parse::<u64>() {
        Ok(size @ ..=MAX_EXPONENT) if shrinks => -(size as i64),
        Ok(size @ ..=MAX_EXPONENT) => size as i64,
        _ => return Err("has an exponent beyond the limit of ±100,000"),
    } - fraction.len() as i64;

    let magnitude: UBig = match length {
        ..=38 => digits().fold(0_u128, |sum, digit| sum * 10 + u128::from(digit - b'0')).into(),
        _ => [whole, fraction].concat().parse().map_err(|_| "is not a finite number")?,
    };
    let value = if negative { -magnitude } else { Int::from(magnitude) };
    let scale = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
    Ok(match exponent {
        ..0 => RBig::from_parts(value, scale),
        _ => RBig::from(value * scale),
    })
}

impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_integer() {
            return write!(out, "{}", self.numerator());
        }
        let twos = self.denominator().trailing_zeros().unwrap_or(0);
        let mut rest = self.denominator() >> twos;
        let fives = rest.remove(&UBig::from(5_u8)).unwrap_or(0);
        if !rest.is_one() {
            return write!(out, "{}/{}", self.numerator(), self.denominator());
        }
        let places = twos.max(fives);
        let scaled = self.numerator() * UBig::from(10_u8).pow(places) / self.denominator();
        let digits = scaled.into_parts().1.to_string();
        let sign = if self.is_negative() { "-" } else { "" };
        match places.checked_sub(digits.len()) {
            Some(31..) => write!(out, "{sign}{digits}e-{places}"),
            Some(zeros) => write!(out, "{sign}0.{}{digits}", "0".repeat(zeros)),
            None => {
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(out, "{sign}{whole}.{fraction}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_prints_exactly() {
        for (written, printed) in [
            ("0.10", "0.1"),
            ("+.5", "0.5"),
            ("3.", "3"),
            ("0,25", "0.25"),
            ("−1.5E+1", "-15"),
            ("0.07e+1", "0.7"),
            ("2/6", "1/3"),
            ("-1/8", "-0.125"),
            ("12.5", "12.5"),
            ("3e-400", "3e-400"),
            (
                "1.0000000000000000000000000000000000000001",
                "1.0000000000000000000000000000000000000001",
            ),
        ] {
            assert_eq!(written.parse::<Weight>().unwrap().to_string(), printed);
        }
    }

    #[test]
    fn refuses_what_is_not_a_finite_number() {
        let long = "1".repeat(10_001);
        for text in [
            "", ".", "-", "1e", "0.2.7", "nan", "inf", "1/0", "1/2/3", "1_0", "--1", "1e100001",
            &long,
        ] {
            assert!(text.parse::<Weight>().is_err(), "{text}");
        }
        assert!(Weight::try_from(f64::NAN).is_err());
    }
}
