//! Makes expressions, and simplifies them on the way: they are both read and run.

use super::{
    Constant, Expr, Function, Linear, Polynomial, Polynomials, Solution, Tuples, Variable,
};
use crate::lift::budget::{Budget, Lifting};
use crate::lift::range::Range;
use crate::number::Weight;

/// A number to a fixed power up to this is worked out.
const MAX_FOLDED_POWER: i64 = 4;

pub struct Builder<'a> {
    pub budget: &'a Budget<'a>,
    pub polynomials: Polynomials,
    pub functions: Vec<Function>,
    legend: Vec<Option<String>>,
}

impl Expr {
    pub fn guard(size: Linear, range: Range) -> Self {
        match size.constant() {
            Some(value) if range.contains(value) => Self::ONE,
            Some(_) => Self::ZERO,
            None => Self::Guard(size, range),
        }
    }

    pub fn binomial(top: Linear, bottom: Linear) -> Self {
        match (top.constant(), bottom.constant()) {
            (_, Some(..0)) => Self::ZERO,
            (Some(top), Some(bottom)) if bottom > top => Self::ZERO,
            (Some(top), Some(bottom)) if bottom == top => Self::ONE,
            // The top is negative only where another factor is zero.
            (_, Some(0)) => Self::ONE,
            _ => Self::Binomial(top, bottom),
        }
    }

    /// Cheap factors that may be zero go first, and a tail call goes last.
    fn rank(&self) -> u8 {
        match self {
            _ if self.has_tail_call() => 6,
            Self::Guard(..) => 0,
            Self::Power(base, _) if base.is_zero() => 1,
            Self::Constant(_) => 2,
            Self::Binomial(..) | Self::Factorial(_) => 3,
            Self::Power(..) => 4,
            _ => 5,
        }
    }
}

impl<'a> Builder<'a> {
    pub fn new(domains: usize, budget: &'a Budget<'a>) -> Self {
        let (polynomials, legend) = (Polynomials::default(), vec![None; domains]);
        Self { budget, polynomials, functions: Vec::new(), legend }
    }

    pub fn finish(self, count: Expr) -> Solution {
        let Self { functions, polynomials, legend, .. } = self;
        Solution { count, functions, polynomials, legend }
    }

    pub fn variable(&mut self, meaning: Option<String>) -> Variable {
        self.legend.push(meaning);
        self.legend.len() - 1
    }

    /// Numbers a function whose cases are still to come.
    pub fn declare(&mut self, parameters: Vec<Variable>, measure: usize) -> usize {
        self.functions.push(Function { parameters, measure, cases: Vec::new() });
        self.functions.len() - 1
    }

    pub fn constant(&mut self, polynomial: Polynomial) -> Expr {
        Expr::Constant(self.polynomials.intern(polynomial))
    }

    pub fn times(&mut self, left: Constant, right: Constant) -> Lifting<Constant> {
        if !left.is_zero_or_one() && !right.is_zero_or_one() {
            self.budget
                .spend(self.polynomials[left].steps() * self.polynomials[right].terms().len())?;
        }
        Ok(self.polynomials.product(left, right))
    }

    pub fn subtract(&mut self, left: Expr, right: Expr) -> Lifting<Expr> {
        let factors = vec![self.constant(Weight::from(-1).into()), right];
        let terms = vec![left, self.product(factors)?];
        Ok(self.add(terms))
    }

    pub fn power(&mut self, base: Expr, exponent: impl Into<Tuples>) -> Expr {
        self.power_of_sum(base, vec![exponent.into()])
    }

    fn power_of_sum(&mut self, base: Expr, summands: Vec<Tuples>) -> Expr {
        let (mut exponent, mut linear) = (Vec::new(), Linear::default());
        for summand in summands {
            match summand.linear() {
                Some(part) => linear.add_scaled(1, &part),
                None => summand.add_to(&mut exponent),
            }
        }
        match (base, linear.constant().filter(|_| exponent.is_empty())) {
            (Expr::Constant(Constant::ONE), _) | (_, Some(0)) => Expr::ONE,
            (base, Some(1)) => base,
            (Expr::Constant(Constant::ZERO), Some(_)) => Expr::ZERO,
            (Expr::Constant(base), Some(times @ 0..=MAX_FOLDED_POWER))
                if self.polynomials[base].terms().len() == 1 =>
            {
                let multiply = |power, _| self.polynomials.product(power, base);
                Expr::Constant((0..times).fold(Constant::ONE, multiply))
            }
            (base, _) => {
                exponent.extend((linear != Linear::default()).then(|| linear.into()));
                Expr::Power(Box::new(base), exponent)
            }
        }
    }

    pub fn product(&mut self, factors: Vec<Expr>) -> Lifting<Expr> {
        let (mut kept, mut constant) = (Vec::new(), Constant::ONE);
        let mut powers: Vec<(Constant, Vec<Tuples>)> = Vec::new();
        for factor in factors.into_iter().flat_map(factors_of) {
            self.budget.spend(1)?;
            match factor {
                Expr::Constant(Constant::ZERO) => return Ok(Expr::ZERO),
                Expr::Constant(own) if self.polynomials[own].terms().len() == 1 => {
                    constant = self.polynomials.product(constant, own);
                }
                Expr::Power(base, exponent) => match *base {
                    Expr::Constant(base) => match powers.iter_mut().find(|(b, _)| *b == base) {
                        Some((_, summands)) => summands.extend(exponent),
                        None => powers.push((base, exponent)),
                    },
                    _ => kept.push(Expr::Power(base, exponent)),
                },
                _ => kept.push(factor),
            }
        }
        kept.push(Expr::Constant(constant));
        for (base, summands) in powers {
            kept.push(self.power_of_sum(Expr::Constant(base), summands));
        }
        kept.retain(|factor| !matches!(factor, Expr::Constant(Constant::ONE)));
        kept.sort_by_cached_key(Expr::rank);
        Ok(joined(kept, Expr::ONE, Expr::Product))
    }

    pub fn add(&mut self, terms: Vec<Expr>) -> Expr {
        let (mut kept, mut constant) = (Vec::new(), Polynomial::default());
        let flat = |term| if let Expr::Add(terms) = term { terms } else { vec![term] };
        for term in terms.into_iter().flat_map(flat) {
            match term {
                Expr::Constant(own) => constant.add(&self.polynomials[own]),
                _ => kept.push(term),
            }
        }
        // (n - 1) + 1 is n. A negative number stays apart, as no size is below zero.
        match (&mut kept[..], constant.natural()) {
            ([Expr::Binomial(size, one)], Some(more)) if one.constant() == Some(1) => {
                size.offset += i64::from(more);
            }
            _ => kept.extend((!constant.is_zero()).then(|| self.constant(constant))),
        }
        joined(kept, Expr::ZERO, Expr::Add)
    }

    /// The factors that do not depend on the index stay outside.
    pub fn sum(&mut self, index: Variable, bounds: Vec<Linear>, body: Expr) -> Lifting<Expr> {
        let (inside, mut outside): (Vec<Expr>, Vec<Expr>) =
            factors_of(body).into_iter().partition(|f| f.mentions(index) || f.has_tail_call());
        let body = Box::new(joined(inside, Expr::ONE, Expr::Product));
        outside.push(Expr::Sum { index, bounds, body });
        self.product(outside)
    }
}

fn factors_of(expr: Expr) -> Vec<Expr> {
    if let Expr::Product(factors) = expr { factors } else { vec![expr] }
}

fn joined(mut parts: Vec<Expr>, neutral: Expr, join: fn(Vec<Expr>) -> Expr) -> Expr {
    if parts.len() > 1 { join(parts) } else { parts.pop().unwrap_or(neutral) }
}
