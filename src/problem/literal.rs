//! Variables and literals, numbered from 0 inside the crate and from 1 outside it.

use std::fmt;
use std::ops::Not;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

impl Var {
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The number that users know it by.
    pub const fn number(self) -> u32 {
        self.0 + 1
    }

    /// The literal that holds when the variable has this value.
    #[inline]
    pub const fn literal(self, value: bool) -> Lit {
        Lit(self.0 << 1 | value as u32)
    }
}

/// Twice the variable's index, plus 1 if positive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// From a DIMACS literal other than 0.
    #[inline]
    pub const fn from_dimacs(literal: i32) -> Self {
        Var(literal.unsigned_abs() - 1).literal(literal > 0)
    }

    pub const fn to_dimacs(self) -> i32 {
        self.var().number() as i32 * if self.value() { 1 } else { -1 }
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// The value of the variable that makes this literal hold.
    #[inline]
    pub const fn value(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "x{}", self.number())
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.to_dimacs())
    }
}
