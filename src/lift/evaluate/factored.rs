//! Sums whose terms keep their powers of numbers apart.
//!
//! A term over n elements has about n² bits, but neighbours differ by only about n. So terms are added
//! in pairs, and each sum keeps their common powers outside. This is binary splitting: a whole sum
//! costs a few long multiplications, where working out each term would cost n.

use smallvec::SmallVec;

use super::{Evaluator, Ring};
use crate::lift::budget::Lifting;
use crate::lift::functions::{Constant, Expr};

/// A number, times constants to positive powers.
pub struct Factored<E> {
    /// Nothing stands for one.
    rest: Option<E>,
    powers: SmallVec<[(Constant, i64); 4]>,
}

impl<E> Factored<E> {
    fn power_of(&self, base: Constant) -> i64 {
        self.powers.iter().find(|&&(own, _)| own == base).map_or(0, |&(_, power)| power)
    }
}

/// Nothing stands for zero.
type Term<R> = Option<Factored<<R as Ring>::Element>>;

impl<'a, R: Ring> Evaluator<'a, R> {
    pub(super) fn factored(&mut self, expr: &'a Expr) -> Lifting<Term<R>> {
        let mut term = Factored { rest: None, powers: SmallVec::new() };
        Ok(self.multiply(&mut term, expr)?.then_some(term))
    }

    /// Says whether the product is still other than zero.
    fn multiply(&mut self, term: &mut Factored<R::Element>, factor: &'a Expr) -> Lifting<bool> {
        let other = match factor {
            Expr::Guard(size, range) => return Ok(range.contains(size.at(&self.values))),
            Expr::Power(base, exponent) if self.is_number(base) => {
                let (&Expr::Constant(base), power @ 1..) = (&**base, self.exponent(exponent))
                else {
                    return Ok(self.exponent(exponent) == 0);
                };
                raise(term, base, power);
                return Ok(base != Constant::ZERO);
            }
            Expr::Product(factors) => {
                for factor in factors {
                    if !self.multiply(term, factor)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
            Expr::Add(terms) => {
                self.in_pairs(terms.len(), |this, place| this.factored(&terms[place]))?
            }
            Expr::Sum { index, bounds, body } => {
                let terms = (self.last_index(bounds) + 1).max(0) as usize;
                self.in_pairs(terms, |this, value| {
                    this.values[*index] = value as i64;
                    this.factored(body)
                })?
            }
            _ => Some(Factored { rest: Some(self.value(factor)?), powers: SmallVec::new() }),
        };
        let Some(Factored { rest, powers }) = other else { return Ok(false) };
        powers.into_iter().for_each(|(base, power)| raise(term, base, power));
        term.rest = self.product(term.rest.take(), rest)?;
        Ok(term.rest.as_ref().is_none_or(|rest| !self.ring.is_zero(rest)))
    }

    /// A power of a polynomial is cut off, so there is nothing to gain by keeping it apart.
    fn is_number(&self, expr: &Expr) -> bool {
        let is_plain = |constant| {
            R::IS_SCALAR || self.solution.polynomials[constant].symbols().next().is_none()
        };
        matches!(*expr, Expr::Constant(constant) if is_plain(constant))
    }

    pub(super) fn product(
        &self,
        left: Option<R::Element>,
        right: Option<R::Element>,
    ) -> Lifting<Option<R::Element>> {
        match (left, right) {
            (Some(left), Some(right)) => self.ring.times(&left, &right).map(Some),
            (left, right) => Ok(left.or(right)),
        }
    }

    /// Adds sums of equally many terms, as a binary counter carries.
    fn in_pairs(
        &mut self,
        terms: usize,
        mut term: impl FnMut(&mut Self, usize) -> Lifting<Term<R>>,
    ) -> Lifting<Term<R>> {
        let (mut partial, mut added) = (Vec::new(), 0_usize);
        for place in 0..terms {
            self.poll(&R::Element::default())?;
            let Some(mut sum) = term(self, place)? else { continue };
            for earlier in (0..added.trailing_ones()).filter_map(|_| partial.pop()) {
                sum = self.plus(earlier, sum)?;
            }
            partial.push(sum);
            added += 1;
        }
        let last = partial.pop();
        last.map(|last| partial.into_iter().try_rfold(last, |sum, earlier| self.plus(earlier, sum)))
            .transpose()
    }

    fn plus(
        &mut self,
        left: Factored<R::Element>,
        right: Factored<R::Element>,
    ) -> Lifting<Factored<R::Element>> {
        let shared =
            left.powers.iter().map(|&(base, power)| (base, power.min(right.power_of(base))));
        let mut common =
            Factored { rest: None, powers: shared.filter(|&(_, power)| power > 0).collect() };
        let mut sum = R::Element::default();
        for mut term in [left, right] {
            term.powers.iter_mut().for_each(|(base, power)| *power -= common.power_of(*base));
            let term = self.expand(Some(term))?;
            sum = self.ring.add(sum, term);
        }
        self.poll(&sum)?;
        common.rest = Some(sum);
        Ok(common)
    }

    pub(super) fn expand(&mut self, term: Term<R>) -> Lifting<R::Element> {
        let Some(Factored { mut rest, powers }) = term else { return Ok(R::Element::default()) };
        for (base, power) in powers.into_iter().filter(|&(_, power)| power > 0) {
            let power = self.power(base, power)?;
            rest = self.product(rest, Some(power))?;
        }
        Ok(rest.unwrap_or_else(|| self.ring.one()))
    }
}

fn raise<E>(term: &mut Factored<E>, base: Constant, power: i64) {
    match term.powers.iter_mut().find(|(own, _)| *own == base) {
        Some((_, own)) => *own = own.saturating_add(power),
        None => term.powers.push((base, power)),
    }
}
