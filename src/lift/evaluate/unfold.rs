//! Runs a recurrence forwards.
//!
//! Each value is a weighted sum of smaller calls. So a call's weight in the answer is known once all
//! larger calls have passed theirs on. Equal calls merge, and a call is forgotten as soon as it has
//! passed on its own. That needs no recursion, and keeps only a frontier.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Arguments, Evaluator, Ring};
use crate::lift::budget::Lifting;
use crate::lift::functions::Expr;
use crate::limits::Reservation;

/// What a call takes besides its weight, in a table that may be half empty.
const BYTES_PER_CALL: usize = 2 * size_of::<(usize, Arguments)>();

struct Frontier<E> {
    /// The calls and their weights, by their measure.
    levels: BTreeMap<i64, FxHashMap<(usize, Arguments), E>>,
    /// What the base cases have come to so far.
    total: E,
    bytes: usize,
    memory: Reservation,
}

impl<'a, R: Ring> Evaluator<'a, R> {
    pub(super) fn unfold(&mut self, start: &'a Expr) -> Lifting<R::Element> {
        let (levels, memory) = (BTreeMap::new(), self.limits.reserve(0)?);
        let mut frontier = Frontier { levels, total: R::Element::default(), bytes: 0, memory };
        self.spread(start, None, &self.ring.one(), &mut frontier)?;
        // Weights that all of the answer shares are multiplied at the end, in pairs.
        let mut shared = Vec::new();
        while let Some((level, calls)) = frontier.levels.pop_last() {
            let is_alone = calls.len() == 1
                && frontier.levels.is_empty()
                && self.ring.is_zero(&frontier.total);
            for ((function, arguments), mut weight) in calls {
                frontier.bytes -= self.footprint(&arguments, &weight);
                if R::IS_SCALAR && is_alone {
                    self.carry(&mut shared, std::mem::replace(&mut weight, self.ring.one()))?;
                }
                if let Some(body) =
                    self.enter(function, &arguments).filter(|_| !self.ring.is_zero(&weight))
                {
                    self.spread(body, None, &weight, &mut frontier)?;
                }
            }
            debug_assert!(frontier.levels.range(level..).next().is_none(), "each call is smaller");
        }
        shared.iter().try_rfold(frontier.total, |product, factor| self.ring.times(&product, factor))
    }

    /// Keeps factors whose lengths fall, so that long ones are multiplied only by their like.
    fn carry(&self, factors: &mut Vec<R::Element>, mut factor: R::Element) -> Lifting<()> {
        while let Some(last) =
            factors.pop_if(|last| self.ring.bytes(last) <= self.ring.bytes(&factor))
        {
            factor = self.ring.times(&last, &factor)?;
        }
        factors.push(factor);
        Ok(())
    }

    fn footprint(&self, arguments: &Arguments, weight: &R::Element) -> usize {
        BYTES_PER_CALL + size_of_val(&arguments[..]) + self.ring.bytes(weight)
    }

    /// Passes a weight on through an expression. The coefficient is short, so it is applied last.
    fn spread(
        &mut self,
        expr: &'a Expr,
        coefficient: Option<&R::Element>,
        weight: &R::Element,
        frontier: &mut Frontier<R::Element>,
    ) -> Lifting<()> {
        let share =
            |ring: &R| coefficient.map_or_else(|| Ok(weight.clone()), |c| ring.times(c, weight));
        match expr {
            Expr::Add(terms) => {
                terms
                    .iter()
                    .try_for_each(|term| self.spread(term, coefficient, weight, frontier))?;
            }
            Expr::Sum { index, bounds, body } => {
                for value in 0..=self.last_index(bounds) {
                    self.poll(&R::Element::default())?;
                    self.values[*index] = value;
                    self.spread(body, coefficient, weight, frontier)?;
                }
            }
            Expr::Product(factors) => {
                let (last, others) = factors.split_last().expect("a product has factors");
                let mut product: Option<R::Element> = None;
                for factor in others {
                    if self.is_one(factor) {
                        continue;
                    }
                    let value = self.value(factor)?;
                    if self.ring.is_zero(&value) {
                        return Ok(());
                    }
                    product = self.product(product, Some(value))?;
                }
                if let (Some(own), Some(coefficient)) = (&mut product, coefficient) {
                    *own = self.ring.times(own, coefficient)?;
                }
                self.spread(last, product.as_ref().or(coefficient), weight, frontier)?;
            }
            Expr::TailCall(function, arguments) => {
                let (arguments, share) = (self.arguments(arguments), share(&self.ring)?);
                self.poll(&share)?;
                let level = arguments[..self.solution.functions[*function].measure].iter().sum();
                let (calls, key) =
                    (frontier.levels.entry(level).or_default(), (*function, arguments));
                let earlier = calls.remove(&key);
                frontier.bytes -=
                    earlier.as_ref().map_or(0, |earlier| self.footprint(&key.1, earlier));
                let sum = self.ring.add(earlier.unwrap_or_default(), share);
                frontier.bytes += self.footprint(&key.1, &sum);
                frontier.memory.resize(frontier.bytes)?;
                calls.insert(key, sum);
            }
            _ => {
                let value = self.value(expr)?;
                let value = self.ring.times(&value, &share(&self.ring)?)?;
                frontier.total = self.ring.add(std::mem::take(&mut frontier.total), value);
            }
        }
        Ok(())
    }

    /// Most factors of a nested sum are one most of the time, and this sees it without arithmetic.
    fn is_one(&self, factor: &Expr) -> bool {
        match factor {
            Expr::Guard(size, range) => range.contains(size.at(&self.values)),
            Expr::Binomial(top, bottom) => {
                bottom.at(&self.values) == 0 && top.at(&self.values) >= 0
            }
            Expr::Power(_, exponent) => self.exponent(exponent) == 0,
            _ => false,
        }
    }
}
