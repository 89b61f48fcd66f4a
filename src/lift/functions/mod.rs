//! The solution of a sentence: functions from the sizes of its domains to its count.
//!
//! A product with a factor of zero is zero, even if another factor has a negative exponent or
//! argument. Anything to the power of zero is one.

mod build;
mod distribute;
mod linear;
mod polynomial;
mod print;

pub use build::Builder;
pub use distribute::{Group, Quota};
pub use linear::{Linear, Tuples, Variable};
pub use polynomial::{Constant, Polynomial, Polynomials, Symbol};
pub use print::{Notation, print};

use super::range::{Range, Set};

#[derive(Debug)]
pub enum Expr {
    Constant(Constant),
    /// One if the number is in the range, and else zero.
    Guard(Linear, Range),
    /// Zero unless the second is between zero and the first.
    Binomial(Linear, Linear),
    Factorial(Linear),
    /// The exponent is the sum of these.
    Power(Box<Self>, Vec<Tuples>),
    /// Only the last factor can hold a tail call.
    Product(Vec<Self>),
    Add(Vec<Self>),
    /// From zero to the least of the bounds.
    Sum {
        index: Variable,
        bounds: Vec<Linear>,
        body: Box<Self>,
    },
    /// The value of a function that calls only earlier ones.
    Call(usize, Vec<Linear>),
    /// A step of a recurrence, inside [`Unfold`](Self::Unfold) or that recurrence.
    TailCall(usize, Vec<Linear>),
    /// Just its content, which is linear in its tail calls.
    Unfold(Box<Self>),
    /// The sum of the coefficients of the powers that these numbered markers allow.
    Coefficients(Vec<(usize, Marker)>, Box<Self>),
}

/// A cardinality constraint, as a variable whose power is the bounded sum.
#[derive(Clone, Debug)]
pub struct Marker {
    pub set: Set,
    /// Each coefficient of the sum, with the sizes of its predicate's domains.
    pub terms: Vec<(i64, Vec<Linear>)>,
}

#[derive(Debug, Default)]
pub struct Function {
    pub parameters: Vec<Variable>,
    /// Each tail call lowers the sum of this many first parameters.
    pub measure: usize,
    /// At most one applies. Where none does, the value is zero.
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    /// This many first parameters are zero.
    pub zeros: usize,
    pub condition: Option<(Linear, Range)>,
    pub body: Expr,
}

pub struct Solution {
    pub count: Expr,
    pub functions: Vec<Function>,
    pub polynomials: Polynomials,
    /// For each variable, what it counts, or nothing if that goes without saying.
    pub legend: Vec<Option<String>>,
}

impl Solution {
    /// The most parameters of a function, or nested sums in the count: about the degree of its cost.
    pub fn width(&self) -> usize {
        let parameters = self.functions.iter().map(|function| function.parameters.len());
        parameters.fold(self.count.nested_sums(), usize::max)
    }
}

impl Expr {
    pub const ZERO: Self = Self::Constant(Constant::ZERO);
    pub const ONE: Self = Self::Constant(Constant::ONE);

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Constant(Constant::ZERO))
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Product(children) | Self::Add(children) => children,
            Self::Power(child, _)
            | Self::Sum { body: child, .. }
            | Self::Unfold(child)
            | Self::Coefficients(_, child) => std::slice::from_ref(child),
            _ => &[],
        }
    }

    fn nested_sums(&self) -> usize {
        let inner = self.children().iter().map(Self::nested_sums).max().unwrap_or(0);
        inner + usize::from(matches!(self, Self::Sum { .. }))
    }

    fn mentions(&self, variable: Variable) -> bool {
        let among = |sizes: &[Linear]| sizes.iter().any(|size| size.mentions(variable));
        let own = match self {
            Self::Guard(size, _) | Self::Factorial(size) => size.mentions(variable),
            Self::Binomial(top, bottom) => top.mentions(variable) || bottom.mentions(variable),
            Self::Power(_, exponent) => exponent.iter().any(|tuples| among(tuples.sizes())),
            Self::Sum { bounds: sizes, .. } | Self::Call(_, sizes) | Self::TailCall(_, sizes) => {
                among(sizes)
            }
            _ => false,
        };
        own || self.children().iter().any(|child| child.mentions(variable))
    }

    fn has_tail_call(&self) -> bool {
        match self {
            Self::TailCall(..) => true,
            Self::Product(factors) => factors.last().is_some_and(Self::has_tail_call),
            Self::Add(_) | Self::Sum { .. } => self.children().iter().any(Self::has_tail_call),
            _ => false,
        }
    }
}
