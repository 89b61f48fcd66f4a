//! Polynomials with rational coefficients, in which cells and pairs of cells are weighed.

use std::collections::BTreeMap;

use dashu_base::BitTest;
use rustc_hash::FxHashMap;

use crate::number::{Value, Weight};

const BITS_PER_STEP: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// The weight of this soft predicate.
    Soft(usize),
    /// Its power is the sum that this cardinality constraint bounds.
    Marker(usize),
    /// One more witness for a counter of the left (0) or right (1) element of a pair.
    Witness { side: usize, counter: usize },
}

/// Symbols in order, each with a power other than zero.
pub type Monomial = Vec<(Symbol, i64)>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Monomial, Weight>);

impl From<Weight> for Polynomial {
    fn from(constant: Weight) -> Self {
        Self::from_iter([(Vec::new(), constant)])
    }
}

impl FromIterator<(Monomial, Weight)> for Polynomial {
    fn from_iter<T: IntoIterator<Item = (Monomial, Weight)>>(terms: T) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(monomial, weight)| sum.add_term(monomial, weight));
        sum
    }
}

impl Polynomial {
    pub fn one() -> Self {
        Weight::ONE.into()
    }

    pub fn power_of(symbol: Symbol, power: i64) -> Self {
        Self::from_iter([(vec![(symbol, power)], Weight::ONE)])
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Weight)> {
        self.0.iter()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.keys().flatten().map(|&(symbol, _)| symbol)
    }

    /// Its size, in steps of the budget.
    pub fn steps(&self) -> usize {
        let bits = |weight: &Weight| weight.numerator().bit_len() + weight.denominator().bit_len();
        self.terms()
            .map(|(monomial, weight)| 2 + monomial.len() + bits(weight) / BITS_PER_STEP)
            .sum()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Its value, if that is a small positive whole number.
    pub fn natural(&self) -> Option<u16> {
        let number = self.0.get(&[][..]).filter(|number| self.0.len() == 1 && number.is_integer());
        number?.numerator().try_into().ok()
    }

    /// The symbols may come in any order, and more than once.
    pub fn add_term(&mut self, mut monomial: Monomial, weight: Weight) {
        monomial.sort_unstable();
        monomial.dedup_by(|later, earlier| {
            if later.0 == earlier.0 {
                earlier.1 += later.1;
            }
            later.0 == earlier.0
        });
        monomial.retain(|&(_, power)| power != 0);
        let sum = self.0.remove(&monomial).map_or_else(|| weight.clone(), |old| &old + &weight);
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn add(&mut self, other: &Self) {
        other
            .terms()
            .for_each(|(monomial, weight)| self.add_term(monomial.clone(), weight.clone()));
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        pairs.map(|((a, u), (b, v))| ([&a[..], b].concat(), u * v)).collect()
    }

    /// Groups the terms by a key. `take` moves a symbol's power into the key, or says no.
    pub fn grouped<K: Ord + Clone>(
        &self,
        blank: &K,
        take: impl Fn(&mut K, Symbol, i64) -> bool,
    ) -> BTreeMap<K, Self> {
        let mut groups = BTreeMap::<K, Self>::new();
        for (monomial, weight) in self.terms() {
            let (mut key, mut rest) = (blank.clone(), monomial.clone());
            rest.retain(|&(symbol, power)| !take(&mut key, symbol, power));
            groups.entry(key).or_default().add_term(rest, weight.clone());
        }
        groups
    }
}

/// A polynomial's place in [`Polynomials`]. Equal polynomials have one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constant(pub u32);

impl Constant {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn is_zero_or_one(self) -> bool {
        matches!(self, Self::ZERO | Self::ONE)
    }
}

pub struct Polynomials {
    list: Vec<Polynomial>,
    places: FxHashMap<Polynomial, Constant>,
}

impl Default for Polynomials {
    fn default() -> Self {
        let mut store = Self { list: Vec::new(), places: FxHashMap::default() };
        store.intern(Polynomial::default());
        store.intern(Polynomial::one());
        store
    }
}

impl Polynomials {
    pub fn intern(&mut self, polynomial: Polynomial) -> Constant {
        *self.places.entry(polynomial).or_insert_with_key(|polynomial| {
            self.list.push(polynomial.clone());
            Constant(self.list.len() as u32 - 1)
        })
    }

    pub fn product(&mut self, left: Constant, right: Constant) -> Constant {
        match (left, right) {
            (Constant::ONE, other) | (other, Constant::ONE) => other,
            _ => self.intern(self[left].times(&self[right])),
        }
    }
}

impl std::ops::Index<Constant> for Polynomials {
    type Output = Polynomial;

    fn index(&self, constant: Constant) -> &Polynomial {
        &self.list[constant.0 as usize]
    }
}
