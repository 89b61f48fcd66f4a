//! Sizes of sets, as linear forms in the variables of the functions.

use std::ops::{Add, Sub};

use smallvec::SmallVec;

/// Larger factors stay apart, so that no coefficient overflows.
const MAX_FOLDED_SIZE: i64 = 64;

/// A parameter or an index of summation. The first ones are the sizes of the domains.
pub type Variable = usize;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// In order, with no coefficient zero.
    pub terms: SmallVec<[(Variable, i64); 2]>,
    pub offset: i64,
}

impl From<i64> for Linear {
    fn from(offset: i64) -> Self {
        Self { terms: SmallVec::new(), offset }
    }
}

impl Linear {
    pub fn variable(variable: Variable) -> Self {
        Self { terms: [(variable, 1)].into_iter().collect(), offset: 0 }
    }

    pub fn constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.offset)
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.terms.iter().any(|&(own, _)| own == variable)
    }

    /// Adds `factor` times `other`.
    pub fn add_scaled(&mut self, factor: i64, other: &Self) {
        self.offset += factor * other.offset;
        for &(variable, coefficient) in &other.terms {
            match self.terms.binary_search_by_key(&variable, |&(own, _)| own) {
                Ok(place) => self.terms[place].1 += factor * coefficient,
                Err(place) => self.terms.insert(place, (variable, factor * coefficient)),
            }
        }
        self.terms.retain(|(_, coefficient)| *coefficient != 0);
    }

    #[inline]
    pub fn at(&self, values: &[i64]) -> i64 {
        let term = |&(variable, coefficient): &(Variable, i64)| coefficient * values[variable];
        self.offset + self.terms.iter().map(term).sum::<i64>()
    }
}

impl Add<&Self> for Linear {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.add_scaled(1, other);
        self
    }
}

impl Sub<&Self> for Linear {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.add_scaled(-1, other);
        self
    }
}

/// A summand of an exponent: a number of tuples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tuples {
    /// One element from each of these sets.
    Product(Vec<Linear>),
    /// Unordered pairs from one set.
    Pairs(Linear),
}

impl From<Linear> for Tuples {
    fn from(size: Linear) -> Self {
        Self::Product(vec![size])
    }
}

impl Tuples {
    pub fn sizes(&self) -> &[Linear] {
        match self {
            Self::Product(sizes) => sizes,
            Self::Pairs(size) => std::slice::from_ref(size),
        }
    }

    /// The same number as a linear form, if it is one with small coefficients.
    pub fn linear(&self) -> Option<Linear> {
        let fixed = |size: &Linear| size.constant().filter(|n| n.abs() <= MAX_FOLDED_SIZE);
        let (factor, size) = match (self, self.sizes()) {
            (Self::Pairs(size), _) => return fixed(size).map(|n| (n * (n - 1) / 2).into()),
            (_, []) => return Some(1.into()),
            (_, [size]) => return Some(size.clone()),
            (_, [left, right]) => {
                fixed(left).map(|n| (n, right)).or(fixed(right).map(|n| (n, left)))?
            }
            _ => return None,
        };
        let mut linear = Linear::default();
        linear.add_scaled(factor, size);
        Some(linear)
    }

    /// Writes a·b + a·c as a·(b + c).
    pub fn add_to(self, sum: &mut Vec<Self>) {
        if let (Self::Product(own), Some(Self::Product(last))) = (&self, sum.last_mut())
            && let ([a, c], [same, b]) = (&own[..], &mut last[..])
            && a == same
        {
            return b.add_scaled(1, c);
        }
        sum.push(self);
    }

    /// It saturates.
    #[inline]
    pub fn at(&self, values: &[i64]) -> i64 {
        match self {
            Self::Product(sizes) => sizes.iter().map(|n| n.at(values)).fold(1, i64::saturating_mul),
            Self::Pairs(size) => size.at(values).saturating_mul(size.at(values) - 1) / 2,
        }
    }
}
