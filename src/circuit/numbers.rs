//! Many results at once, none of which underflows or overflows.

use crate::number::Wide;

/// A list of numbers. Each is its significand times 2 to the power of its exponent, and the exponent
/// is 0 wherever a double holds the number.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// By number.
    pub significands: Vec<f64>,
    /// By number.
    pub exponents: Vec<i64>,
}

impl Numbers {
    pub(super) fn zeros(len: usize) -> Self {
        Self { significands: vec![0.0; len], exponents: vec![0; len] }
    }

    /// The nearest doubles, which may be zero or infinite.
    pub fn to_f64(&self) -> Vec<f64> {
        self.wide().map(Wide::to_f64).collect()
    }

    pub(super) fn wide(&self) -> impl Iterator<Item = Wide> {
        (self.significands.iter().zip(&self.exponents))
            .map(|(&significand, &exponent)| Wide::new(significand, exponent))
    }

    pub(super) fn of(numbers: impl Iterator<Item = Wide>) -> Self {
        let (significands, exponents) = numbers.map(parts).unzip();
        Self { significands, exponents }
    }

    /// Stretches of `len` numbers to write to, without end.
    pub(super) fn stretches(&mut self, len: usize) -> impl Iterator<Item = Stretch<'_>> {
        let (mut significands, mut exponents) =
            (&mut self.significands[..], &mut self.exponents[..]);
        std::iter::from_fn(move || {
            let taken = ..len.min(exponents.len());
            Some(Stretch {
                significands: significands.split_off_mut(taken)?,
                exponents: exponents.split_off_mut(taken)?,
            })
        })
    }
}

/// A part of a list that began as zeros.
pub(super) struct Stretch<'a> {
    significands: &'a mut [f64],
    exponents: &'a mut [i64],
}

impl Stretch<'_> {
    /// Exponents are seldom written, so most of their pages are never made.
    #[inline(always)]
    pub fn set(&mut self, at: usize, (significand, exponent): (f64, i64)) {
        self.significands[at] = significand;
        if exponent != 0 {
            self.exponents[at] = exponent;
        }
    }
}

/// A number's significand and exponent.
#[inline]
pub(super) fn parts(number: Wide) -> (f64, i64) {
    let normal = i64::from(f64::MIN_EXP) - 1..i64::from(f64::MAX_EXP);
    match normal.contains(&number.exponent()) {
        true => (number.to_f64(), 0),
        false => (number.mantissa(), number.exponent()),
    }
}
