//! The sets of whole numbers that counting quantifiers and cardinality constraints allow.

/// Below every sum that can occur, with room to shift it.
pub const UNBOUNDED: i64 = -(1 << 62);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Set {
    Between { least: i64, most: i64 },
    Residue { remainder: i64, modulus: i64 },
}

impl Set {
    pub const ZERO: Self = Self::exactly(0);

    pub const fn exactly(value: i64) -> Self {
        Self::Between { least: value, most: value }
    }

    pub const fn at_most(most: i64) -> Self {
        Self::Between { least: UNBOUNDED, most }
    }

    pub fn contains(self, value: i64) -> bool {
        match self {
            Self::Between { least, most } => (least..=most).contains(&value),
            Self::Residue { remainder, modulus } => value.rem_euclid(modulus) == remainder,
        }
    }

    /// What is left to find once `found` are found.
    pub fn less(self, found: i64) -> Self {
        match self {
            Self::Between { least: UNBOUNDED, most } => Self::at_most(most - found),
            Self::Between { least, most } => {
                Self::Between { least: least - found, most: most - found }
            }
            Self::Residue { remainder, modulus } => {
                Self::Residue { remainder: (remainder - found).rem_euclid(modulus), modulus }
            }
        }
    }

    /// The part that a count can meet, if any.
    pub fn of_counts(self) -> Option<Self> {
        match self {
            Self::Between { least, most } => {
                (least.max(0) <= most).then_some(Self::Between { least: least.max(0), most })
            }
            Self::Residue { .. } => Some(self),
        }
    }
}

/// A set, or all numbers outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    pub set: Set,
    pub inside: bool,
}

impl Range {
    pub const POSITIVE: Self = Self::outside(Set::at_most(0));

    pub const fn inside(set: Set) -> Self {
        Self { set, inside: true }
    }

    pub const fn outside(set: Set) -> Self {
        Self { set, inside: false }
    }

    pub fn contains(self, value: i64) -> bool {
        self.set.contains(value) == self.inside
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Comparison {
    /// The numbers that compare so with `bound`.
    pub fn with(self, bound: i64) -> Range {
        match self {
            Self::Equal => Range::inside(Set::exactly(bound)),
            Self::Unequal => Range::outside(Set::exactly(bound)),
            Self::AtMost => Range::inside(Set::at_most(bound)),
            Self::Less => Range::inside(Set::at_most(bound - 1)),
            Self::Greater => Range::outside(Set::at_most(bound)),
            Self::AtLeast => Range::outside(Set::at_most(bound - 1)),
        }
    }

    /// The comparison that holds when both sides are negated.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::Equal | Self::Unequal => self,
        }
    }
}
