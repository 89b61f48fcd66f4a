//! Evaluates the functions at given sizes.

mod ball;
mod binomial;
mod factored;
mod series;
mod unfold;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use ball::{Ball, Balls};

use super::functions::{Constant, Expr, Linear, Solution, Symbol, Tuples};
use super::range::Range;
use crate::lift::budget::{Halt, Lifting};
use crate::limits::{Limits, Reservation};
use crate::number::Int;
use binomial::{Binomials, falling_factorial};
use series::Truncation;

/// The limits are polled after about this much work, in bytes of the numbers that were made.
const BYTES_PER_POLL: usize = 1 << 16;
/// The most that remembered powers take.
const POWER_CACHE_BYTES: usize = 8 << 20;

/// The numbers that functions are evaluated in.
pub trait Ring {
    /// Its default is zero.
    type Element: Clone + Default;
    const IS_SCALAR: bool;

    fn balls(&self) -> Balls;
    fn scalar(&self, ball: Ball) -> Self::Element;
    /// Multiplies by a power of a marker.
    fn marked(&self, element: Self::Element, marker: usize, degree: i64) -> Self::Element;
    fn is_zero(&self, element: &Self::Element) -> bool;
    fn bytes(&self, element: &Self::Element) -> usize;
    fn add(&self, left: Self::Element, right: Self::Element) -> Self::Element;
    fn times(&self, left: &Self::Element, right: &Self::Element) -> Lifting<Self::Element>;
    fn power(&self, base: &Self::Element, exponent: u64) -> Lifting<Self::Element>;

    fn one(&self) -> Self::Element {
        self.scalar(Int::ONE.into())
    }

    /// The exponent is positive.
    fn power_by_squaring(&self, base: &Self::Element, exponent: u64) -> Lifting<Self::Element> {
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = self.times(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.times(&square, base) } else { Ok(square) }
        })
    }
}

/// No constant may hold a power of e as a symbol.
pub fn evaluate(
    solution: &Solution,
    sizes: &[u64],
    balls: Balls,
    limits: &Limits,
) -> Lifting<Ball> {
    let mut values: Vec<i64> = sizes.iter().map(|&size| size as i64).collect();
    values.resize(solution.legend.len(), 0);
    Evaluator::new(solution, balls, values, limits)?.value(&solution.count)
}

/// Sums and products of exponents saturate, so one that is large may be wrong.
fn usable(exponent: i64) -> Lifting<u64> {
    if exponent < i64::MAX / 2 { Ok(exponent as u64) } else { Err(Halt::Overflow) }
}

type Arguments = SmallVec<[i64; 6]>;

struct Evaluator<'a, R: Ring> {
    solution: &'a Solution,
    ring: R,
    /// Of the variables. No function is entered twice at once, so one list serves all.
    values: Vec<i64>,
    constants: FxHashMap<Constant, R::Element>,
    powers: FxHashMap<(Constant, i64), R::Element>,
    power_bytes: usize,
    binomials: Binomials,
    calls: FxHashMap<(usize, Arguments), R::Element>,
    call_bytes: usize,
    memory: Reservation,
    limits: &'a Limits,
    unpolled_bytes: usize,
}

impl<'a, R: Ring> Evaluator<'a, R> {
    fn new(solution: &'a Solution, ring: R, values: Vec<i64>, limits: &'a Limits) -> Lifting<Self> {
        Ok(Self {
            solution,
            ring,
            values,
            constants: FxHashMap::default(),
            powers: FxHashMap::default(),
            power_bytes: 0,
            binomials: Binomials::default(),
            calls: FxHashMap::default(),
            call_bytes: 0,
            memory: limits.reserve(0)?,
            limits,
            unpolled_bytes: 0,
        })
    }

    fn value(&mut self, expr: &'a Expr) -> Lifting<R::Element> {
        Ok(match expr {
            Expr::Constant(constant) => self.constant(*constant),
            Expr::Guard(size, range) => {
                self.ring.scalar(Int::from(range.contains(size.at(&self.values))).into())
            }
            Expr::Binomial(top, bottom) => {
                let (top, bottom) = (top.at(&self.values), bottom.at(&self.values));
                self.ring.scalar(self.binomials.get(top, bottom, self.ring.balls(), self.limits)?)
            }
            Expr::Factorial(size) => {
                let size = size.at(&self.values);
                self.ring.scalar(falling_factorial(size, size, self.ring.balls(), self.limits)?)
            }
            Expr::Power(base, exponent) => match (&**base, self.exponent(exponent)) {
                (_, ..0) => R::Element::default(),
                (_, 0) => self.ring.one(),
                (Expr::Constant(base), exponent) => self.power(*base, exponent)?,
                (base, exponent) => {
                    let base = self.value(base)?;
                    self.ring.power(&base, usable(exponent)?)?
                }
            },
            Expr::Product(_) | Expr::Add(_) | Expr::Sum { .. } => {
                let factored = self.factored(expr)?;
                self.expand(factored)?
            }
            Expr::Call(function, arguments) => self.call(*function, self.arguments(arguments))?,
            Expr::TailCall(..) => unreachable!("a tail call is unfolded, and has no value alone"),
            Expr::Unfold(start) => self.unfold(start)?,
            Expr::Coefficients(markers, series) => {
                let ring = Truncation::new(markers, &self.values, self.ring.balls(), self.limits)?;
                let mut inner =
                    Evaluator::new(self.solution, ring, self.values.clone(), self.limits)?;
                let series = inner.value(series)?;
                self.ring.scalar(inner.ring.select(series))
            }
        })
    }

    fn constant(&mut self, constant: Constant) -> R::Element {
        let Self { ring, solution, constants, .. } = self;
        let value = constants.entry(constant).or_insert_with(|| {
            let terms = solution.polynomials[constant].terms().map(|(monomial, weight)| {
                let coefficient = ring.scalar(ring.balls().fraction(weight));
                monomial.iter().fold(coefficient, |term, &(symbol, degree)| match symbol {
                    Symbol::Marker(marker) => ring.marked(term, marker, degree),
                    _ => unreachable!("only markers are left in functions that are to be run"),
                })
            });
            terms.fold(R::Element::default(), |sum, term| ring.add(sum, term))
        });
        value.clone()
    }

    fn power(&mut self, base: Constant, exponent: i64) -> Lifting<R::Element> {
        if let Some(known) = self.powers.get(&(base, exponent)) {
            return Ok(known.clone());
        }
        let value = self.constant(base);
        let power = self.ring.power(&value, usable(exponent)?)?;
        let bytes = self.ring.bytes(&power);
        if self.power_bytes + bytes <= POWER_CACHE_BYTES.min(self.limits.available() / 4) {
            self.power_bytes += bytes;
            self.powers.insert((base, exponent), power.clone());
        }
        Ok(power)
    }

    fn call(&mut self, function: usize, arguments: Arguments) -> Lifting<R::Element> {
        let key = (function, arguments);
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        let value = self
            .enter(function, &key.1)
            .map(|body| self.value(body))
            .transpose()?
            .unwrap_or_default();
        self.call_bytes += self.ring.bytes(&value);
        self.memory.resize(self.call_bytes)?;
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    /// Binds a function's parameters, and gives the body that applies to them.
    fn enter(&mut self, function: usize, arguments: &[i64]) -> Option<&'a Expr> {
        let function = &self.solution.functions[function];
        function
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(&p, &argument)| self.values[p] = argument);
        let zeros = arguments.iter().take_while(|&&argument| argument == 0).count();
        let mut cases = function.cases.iter().filter(|case| case.zeros <= zeros);
        let holds = |(size, range): &(Linear, Range)| range.contains(size.at(&self.values));
        let case = cases.find(|case| case.condition.as_ref().is_none_or(holds))?;
        arguments.iter().all(|&argument| argument >= 0).then_some(&case.body)
    }

    fn arguments(&self, arguments: &[Linear]) -> Arguments {
        arguments.iter().map(|argument| argument.at(&self.values)).collect()
    }

    fn exponent(&self, exponent: &[Tuples]) -> i64 {
        exponent.iter().map(|tuples| tuples.at(&self.values)).fold(0, i64::saturating_add)
    }

    fn last_index(&self, bounds: &[Linear]) -> i64 {
        bounds.iter().map(|bound| bound.at(&self.values)).min().unwrap_or(0)
    }

    /// Notes that a number was made.
    fn poll(&mut self, made: &R::Element) -> Lifting<()> {
        self.unpolled_bytes += size_of::<Ball>() + self.ring.bytes(made);
        if self.unpolled_bytes < BYTES_PER_POLL {
            return Ok(());
        }
        self.unpolled_bytes = 0;
        Ok(self.limits.check()?)
    }
}
