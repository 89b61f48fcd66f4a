//! The functions whose product is summed.

use super::{Kind, Lit, Shape, Var};
use crate::number::Value;

/// One factor, borrowed from [`Factors`]. Its literals are over distinct variables.
#[derive(Debug, PartialEq)]
pub(crate) enum Factor<'a, N> {
    /// 1 where some literal holds, else 0.
    Clause(&'a [Lit]),
    /// 1 where an odd number of the literals hold, else 0.
    Parity(&'a [Lit]),
    /// `[outside, inside]`: the second where all the literals hold, else the first.
    Cube(&'a [Lit], &'a [N; 2]),
    /// The entry whose index has bit `i` set where literal `i` holds. Its literals are positive.
    Table(&'a [Lit], &'a [N]),
}

impl<N> Clone for Factor<'_, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Factor<'_, N> {}

impl<'a, N> Factor<'a, N> {
    /// The inverse of [`kind`](Self::kind), [`literals`](Self::literals) and [`values`](Self::values).
    #[inline]
    pub fn new(kind: Kind, literals: &'a [Lit], values: &'a [N]) -> Self {
        match kind {
            Kind::Clause => Self::Clause(literals),
            Kind::Parity => Self::Parity(literals),
            Kind::Cube => Self::Cube(literals, values.try_into().expect("a cube has two values")),
            Kind::Table => Self::Table(literals, values),
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Clause(_) => Kind::Clause,
            Self::Parity(_) => Kind::Parity,
            Self::Cube(..) => Kind::Cube,
            Self::Table(..) => Kind::Table,
        }
    }

    pub fn literals(self) -> &'a [Lit] {
        let (Self::Clause(literals)
        | Self::Parity(literals)
        | Self::Cube(literals, _)
        | Self::Table(literals, _)) = self;
        literals
    }

    pub fn values(self) -> &'a [N] {
        match self {
            Self::Clause(_) | Self::Parity(_) => &[],
            Self::Cube(_, values) => values,
            Self::Table(_, values) => values,
        }
    }

    /// Lays the factor over a table whose index bit `i` is `scope[i]`, a superset of its variables.
    /// It visits each entry in order, with the position in [`values`](Self::values) of what belongs
    /// there; for a clause or an XOR, that is 1 where it holds and 0 where it fails.
    #[inline]
    pub fn for_each_entry(self, scope: &[Var], mut visit: impl FnMut(usize, usize)) {
        let literals = self.literals();
        // A step from one index to the next flips a run of low bits, and with them these literals.
        let mut flips = [0_usize; usize::BITS as usize + 1];
        let (mut flipped, mut holding) = (0, 0);
        for (flips, &var) in flips.iter_mut().zip(scope) {
            if let Some(place) = literals.iter().position(|literal| literal.var() == var) {
                flipped |= 1 << place;
                holding |= usize::from(!literals[place].value()) << place;
            }
            *flips = flipped;
        }
        for index in 0..1_usize << scope.len() {
            let position = match self {
                Self::Clause(_) => usize::from(holding != 0),
                Self::Parity(_) => holding.count_ones() as usize % 2,
                Self::Cube(..) => usize::from(holding == flipped),
                Self::Table(..) => holding,
            };
            visit(index, position);
            holding ^= flips[index.trailing_ones() as usize];
        }
    }
}

impl<N: Value> Factor<'_, N> {
    /// The factor's value under an assignment of its variables.
    pub fn evaluate(self, value_of: impl Fn(Var) -> bool) -> N {
        let mut holding =
            self.literals().iter().map(|literal| value_of(literal.var()) == literal.value());
        let indicator = |holds: bool| if holds { N::one() } else { N::zero() };
        match self {
            Self::Clause(_) => indicator(holding.any(|holds| holds)),
            Self::Parity(_) => indicator(holding.fold(false, |odd, holds| odd ^ holds)),
            Self::Cube(_, values) => values[usize::from(holding.all(|holds| holds))].clone(),
            Self::Table(_, values) => {
                values[holding.rfold(0, |index, holds| 2 * index + usize::from(holds))].clone()
            }
        }
    }
}

/// A list of factors in flat storage.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factors<N> {
    pub shape: Shape,
    /// Factor `i` owns `values[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    values: Vec<N>,
}

impl<N> Factors<N> {
    pub fn new(variables: usize) -> Self {
        Self { shape: Shape::new(variables), bounds: vec![0], values: Vec::new() }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Factor<'_, N> {
        let values = &self.values[self.bounds[index]..self.bounds[index + 1]];
        Factor::new(self.shape.kind(index), self.shape.literals(index), values)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Factor<'_, N>> + Clone {
        (0..self.shape.factor_count()).map(|index| self.get(index))
    }

    /// The values of all cubes and tables together.
    pub fn values(&self) -> &[N] {
        &self.values
    }

    pub fn values_mut(&mut self, index: usize) -> &mut [N] {
        &mut self.values[self.bounds[index]..self.bounds[index + 1]]
    }

    pub fn reserve(&mut self, variables: usize, factors: usize, literals: usize) {
        self.shape.reserve(variables, factors, literals);
        self.bounds.reserve(factors);
    }

    /// Adds a factor whose parts meet the conditions on [`Factor`].
    #[inline]
    pub fn push(
        &mut self,
        kind: Kind,
        literals: impl IntoIterator<Item = Lit>,
        values: impl IntoIterator<Item = N>,
    ) {
        self.shape.push(kind, literals);
        self.values.extend(values);
        self.bounds.push(self.values.len());
    }

    pub fn map_ref<M>(&self, convert: impl FnMut(&N) -> M) -> Factors<M> {
        Factors {
            shape: self.shape.clone(),
            bounds: self.bounds.clone(),
            values: self.values.iter().map(convert).collect(),
        }
    }

    pub fn map<M>(self, convert: impl FnMut(N) -> M) -> Factors<M> {
        Factors {
            shape: self.shape,
            bounds: self.bounds,
            values: self.values.into_iter().map(convert).collect(),
        }
    }
}

impl<N: Clone> Factors<N> {
    /// Adds a copy of `factor` with its variables renamed one to one.
    pub fn push_renamed(&mut self, factor: Factor<'_, N>, rename: impl Fn(Var) -> Var) {
        let literals =
            factor.literals().iter().map(|literal| rename(literal.var()).literal(literal.value()));
        self.push(factor.kind(), literals, factor.values().iter().cloned());
    }
}
