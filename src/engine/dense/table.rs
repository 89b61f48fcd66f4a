//! A function as a table: doubles with one shared exponent while they suffice, else whole numbers.

use arrayvec::ArrayVec;

use super::buffer::{Buffer, Pool};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Gaussian, Int, Traced, Value, Wide};
use crate::problem::Var;

/// No table has more variables. One of this size would take two terabytes.
pub const MAX_VARIABLES: usize = 38;

/// Index bit `i` is variable `i`, and variables that are eliminated sooner have higher bits.
pub type Scope = ArrayVec<Var, MAX_VARIABLES>;

/// A number that tables can hold.
pub trait Entry: Value {
    /// Whether doubles may stand for it only as whole numbers that they hold exactly.
    const EXACT: bool;
    fn rounded(&self) -> Wide;
    fn from_double(value: f64, exponent: i64) -> Self;
    /// The greater of two numbers that are not negative. A type with no order meets only 0 and 1 here.
    fn larger(self, other: Self) -> Self;

    /// Whether it is no more than a real number, so that a double may stand for it.
    #[inline]
    fn is_plain(&self) -> bool {
        true
    }
}

impl Entry for Wide {
    const EXACT: bool = false;

    #[inline]
    fn rounded(&self) -> Wide {
        *self
    }

    #[inline]
    fn from_double(value: f64, exponent: i64) -> Self {
        Self::new(value, exponent)
    }

    fn larger(self, other: Self) -> Self {
        if other.exceeds(self) { other } else { self }
    }
}

impl Entry for Int {
    const EXACT: bool = true;

    #[inline]
    fn rounded(&self) -> Wide {
        Wide::from_int(self)
    }

    #[inline]
    fn from_double(value: f64, _exponent: i64) -> Self {
        Self::from(value as i64)
    }

    fn larger(self, other: Self) -> Self {
        self.max(other)
    }
}

impl Entry for Gaussian {
    const EXACT: bool = true;

    fn rounded(&self) -> Wide {
        self.to_wide()[0]
    }

    fn from_double(value: f64, exponent: i64) -> Self {
        Self::real(Int::from_double(value, exponent))
    }

    fn larger(self, other: Self) -> Self {
        self.either(&other)
    }

    fn is_plain(&self) -> bool {
        self.as_integer().is_some()
    }
}

/// For mixed runs, whose tables are small or have no history yet.
impl Entry for Traced {
    const EXACT: bool = false;

    fn rounded(&self) -> Wide {
        self.value()
    }

    fn from_double(value: f64, exponent: i64) -> Self {
        Self::constant(Wide::new(value, exponent))
    }

    fn larger(self, other: Self) -> Self {
        self.either(&other)
    }

    fn is_plain(&self) -> bool {
        !self.is_traced()
    }
}

/// How doubles stand for numbers: each is times 2^`exponent`, and the magnitudes of those other
/// than zero lie between `smallest` ≤ 1 and `largest` ≥ 1. Cancellation can leave a smaller one,
/// which the error bound for negative weights covers.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub exponent: i64,
    pub smallest: f64,
    pub largest: f64,
}

impl Scale {
    pub const ONE: Self = Self { exponent: 0, smallest: 1.0, largest: 1.0 };

    /// The scale of products, which bounds every partial product too.
    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self {
            exponent: self.exponent + other.exponent,
            smallest: self.smallest * other.smallest,
            largest: self.largest * other.largest,
        }
    }

    /// The scale of sums of this many terms.
    pub fn summed(self, terms: f64) -> Self {
        Self { largest: self.largest * terms, ..self }
    }

    /// Whether doubles in this range are as good as `N`. A tiny entry may be the only one that
    /// survives, so none may underflow.
    #[inline]
    pub fn suits<N: Entry>(self) -> bool {
        match N::EXACT {
            true => self.largest < (1_u64 << 52) as f64,
            false => self.smallest > 1e-290 && self.largest < 1e290,
        }
    }

    /// A variable's weights as doubles, with a scale that bounds their sum too.
    #[inline]
    pub fn of_weights<N: Entry>(weights: &[N; 2]) -> ([f64; 2], Self) {
        let mut doubles = [0.0; 2];
        let scale = Self::convert(weights, &mut doubles);
        (doubles, Self { largest: scale.largest.max(doubles[0].abs() + doubles[1].abs()), ..scale })
    }

    /// Writes `values` as doubles, and says how. They are of use only if that scale suits `N`.
    #[inline]
    pub fn convert<N: Entry>(values: &[N], doubles: &mut [f64]) -> Self {
        if !values.iter().all(N::is_plain) {
            return Self { largest: f64::INFINITY, ..Self::ONE };
        }
        let nonzero = values.iter().filter(|value| !N::EXACT && !value.is_zero());
        let exponent = nonzero.map(|value| value.rounded().exponent()).max().unwrap_or(0);
        let mut scale = Self { exponent, ..Self::ONE };
        for (value, double) in values.iter().zip(doubles) {
            *double = value.rounded().shifted(-exponent).to_f64();
            if !value.is_zero() {
                scale.smallest = scale.smallest.min(double.abs());
                scale.largest = scale.largest.max(double.abs());
            }
        }
        scale
    }
}

#[derive(Debug)]
pub enum Entries<N> {
    Doubles(Buffer, Scale),
    Numbers(Vec<N>, #[expect(dead_code, reason = "held until the table goes")] Reservation),
}

#[derive(Debug)]
pub struct DenseTable<N> {
    pub scope: Scope,
    pub entries: Entries<N>,
}

impl<N: Entry> DenseTable<N> {
    /// A table of these values, as doubles if they suit.
    pub fn new(
        scope: Scope,
        values: Vec<N>,
        pool: &mut Pool,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let mut buffer = pool.take(scope.len(), limits)?;
        let scale = Scale::convert(&values, buffer.entries_mut());
        if scale.suits::<N>() {
            return Ok(Self { scope, entries: Entries::Doubles(buffer, scale) });
        }
        pool.give_back(buffer);
        let bytes = size_of_val(&values[..]) + values.iter().map(N::heap_bytes).sum::<usize>();
        Ok(Self { scope, entries: Entries::Numbers(values, limits.reserve(bytes)?) })
    }

    /// Nothing unless it holds doubles.
    #[inline]
    pub fn scale(&self) -> Option<Scale> {
        match self.entries {
            Entries::Doubles(_, scale) => Some(scale),
            Entries::Numbers(..) => None,
        }
    }

    pub fn holds_numbers(&self) -> bool {
        matches!(self.entries, Entries::Numbers(..))
    }

    #[inline]
    pub fn entry(&self, index: usize) -> N {
        match &self.entries {
            Entries::Doubles(buffer, scale) => {
                N::from_double(buffer.entries()[index], scale.exponent)
            }
            Entries::Numbers(values, _) => values[index].clone(),
        }
    }

    /// Replaces the bounds, which drift as steps multiply them, with the entries' true range.
    pub fn tighten(&mut self) {
        let Entries::Doubles(buffer, scale) = &mut self.entries else { return };
        // The bits of a magnitude order as it does, and less one they put zero last.
        let magnitudes = buffer.entries().iter().map(|entry| entry.abs().to_bits());
        let (least, most) = magnitudes.fold((u64::MAX, 0), |(least, most), bits| {
            (least.min(bits.wrapping_sub(1)), most.max(bits))
        });
        let (smallest, largest) = (f64::from_bits(least.wrapping_add(1)), f64::from_bits(most));
        if most == 0 || N::EXACT {
            *scale = Scale { largest: largest.max(1.0), ..Scale::ONE };
            return;
        }
        // Centring the range keeps both ends inside a double's.
        let shift = ((smallest.log2() + largest.log2()) / 2.0).clamp(-1000.0, 1000.0).floor();
        let factor = (-shift).exp2();
        buffer.entries_mut().iter_mut().for_each(|entry| *entry *= factor);
        *scale = Scale {
            exponent: scale.exponent + shift as i64,
            smallest: (smallest * factor).min(1.0),
            largest: (largest * factor).max(1.0),
        };
    }

    #[inline]
    pub fn recycle(self, pool: &mut Pool) {
        if let Entries::Doubles(buffer, _) = self.entries {
            pool.give_back(buffer);
        }
    }
}
