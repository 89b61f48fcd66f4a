//! Sums over the ways to split sets of elements into parts, with the multinomials that count them.
//!
//! Quotas on the parts' sizes shorten the sums. An equation fixes its last part, and a short sum
//! with fixed ends is written out.

use super::{Builder, Expr, Linear};
use crate::lift::budget::{Halt, Lifting};
use crate::lift::range::{Range, Set};

/// It bounds the depth of nested sums.
const MAX_PARTS: usize = 1024;
/// Sums are written out if that takes at most this many terms.
const MAX_WRITTEN_TERMS: f64 = 100.0;

/// A set to be split.
pub struct Group {
    pub size: Linear,
    /// What each part is, for the legend. The first takes the elements that the others leave.
    pub parts: Vec<Option<String>>,
}

/// A weighted sum of the sizes of all groups' parts, in order, must be in the set.
pub struct Quota {
    pub coefficients: Vec<i64>,
    pub set: Set,
}

type Body<'b, 'a> = &'b mut dyn FnMut(&mut Builder<'a>, &[Linear]) -> Lifting<Expr>;

/// A part other than its group's first.
struct Choice {
    part: usize,
    first: usize,
    meaning: Option<String>,
    /// For each quota, what an element adds by being here and not in the first part.
    gains: Vec<i64>,
}

struct Distribution<'b, 'a> {
    choices: Vec<Choice>,
    sets: Vec<Set>,
    writes_out: bool,
    body: Body<'b, 'a>,
}

/// The sizes of the parts, and the quotas' sums, if the choices to come take no elements.
#[derive(Clone)]
struct Split {
    parts: Vec<Linear>,
    sums: Vec<Linear>,
}

impl<'a> Builder<'a> {
    /// The sum of `body`, which is given the sizes of all parts. The parts of a group of one element
    /// are always given as numbers.
    pub fn distribute(
        &mut self,
        groups: Vec<Group>,
        quotas: &[Quota],
        body: Body<'_, 'a>,
    ) -> Lifting<Expr> {
        let (mut parts, mut choices, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for Group { size, parts: meanings } in groups {
            let first = parts.len();
            if meanings.is_empty() {
                factors.push(Expr::guard(size, Range::inside(Set::ZERO)));
                continue;
            }
            parts.push(size);
            for meaning in meanings.into_iter().skip(1) {
                let part = parts.len();
                let gain = |quota: &Quota| quota.coefficients[part] - quota.coefficients[first];
                choices.push(Choice {
                    part,
                    first,
                    meaning,
                    gains: quotas.iter().map(gain).collect(),
                });
                parts.push(Linear::default());
            }
        }
        if factors.iter().any(Expr::is_zero) {
            return Ok(Expr::ZERO);
        }
        if parts.len() > MAX_PARTS {
            return Err(Halt::overall("its sums would be nested over 1,024 deep"));
        }
        let sum = |quota: &Quota| {
            let mut sum = Linear::default();
            parts.iter().zip(&quota.coefficients).for_each(|(part, &c)| sum.add_scaled(c, part));
            sum
        };
        let split = Split { sums: quotas.iter().map(sum).collect(), parts };
        let sets = quotas.iter().map(|quota| quota.set).collect();
        let mut distribution = Distribution { choices, sets, writes_out: false, body };
        distribution.writes_out = distribution.written_terms(&split) <= MAX_WRITTEN_TERMS;
        factors.push(distribution.from(0, split, self)?);
        self.product(factors)
    }
}

impl<'a> Distribution<'_, 'a> {
    /// The sum over the choices from this one on.
    fn from(&mut self, index: usize, split: Split, builder: &mut Builder<'a>) -> Lifting<Expr> {
        builder.budget.spend(1 + split.parts.len() / 8)?;
        let Some(choice) = self.choices.get(index) else { return self.finish(split, builder) };
        let is_lone = split.parts[choice.first].constant().is_some_and(|left| left <= 1);
        if let Some(size) = self.forced(index, &split).filter(|_| !is_lone) {
            return self.take(index, size, split, builder);
        }
        let mut bounds = self.bounds(index, &split);
        let fixed = bounds.iter().filter_map(Linear::constant).min();
        if let Some(most) = fixed.filter(|&most| self.writes_out || is_lone || most <= 0) {
            let terms =
                (0..=most).map(|size| self.take(index, size.into(), split.clone(), builder));
            let terms = terms.collect::<Lifting<_>>()?;
            return Ok(builder.add(terms));
        }
        bounds.retain(|bound| bound.constant().is_none());
        bounds.extend(fixed.map(Linear::from));
        let size = builder.variable(choice.meaning.clone());
        match self.take(index, Linear::variable(size), split, builder)? {
            body if body.is_zero() => Ok(body),
            body => builder.sum(size, bounds, body),
        }
    }

    fn take(
        &mut self,
        index: usize,
        size: Linear,
        mut split: Split,
        builder: &mut Builder<'a>,
    ) -> Lifting<Expr> {
        let Choice { part, first, gains, .. } = &self.choices[index];
        let ways = Expr::binomial(split.parts[*first].clone(), size.clone());
        if ways.is_zero() {
            return Ok(ways);
        }
        split.parts[*first].add_scaled(-1, &size);
        split.sums.iter_mut().zip(gains).for_each(|(sum, &gain)| sum.add_scaled(gain, &size));
        split.parts[*part] = size;
        match self.from(index + 1, split, builder)? {
            rest if matches!(ways, Expr::Constant(_)) => Ok(rest),
            rest => builder.product(vec![ways, rest]),
        }
    }

    fn finish(&mut self, split: Split, builder: &mut Builder<'a>) -> Lifting<Expr> {
        let guard = |(sum, &set)| Expr::guard(sum, Range::inside(set));
        let mut factors: Vec<Expr> = split.sums.into_iter().zip(&self.sets).map(guard).collect();
        if factors.iter().any(Expr::is_zero) {
            return Ok(Expr::ZERO);
        }
        factors.push((self.body)(builder, &split.parts)?);
        builder.product(factors)
    }

    fn later_gains(&self, index: usize, quota: usize) -> impl Iterator<Item = i64> {
        self.choices[index + 1..].iter().map(move |choice| choice.gains[quota])
    }

    /// The size that an equation demands, if this is its last choice.
    fn forced(&self, index: usize, split: &Split) -> Option<Linear> {
        let gains = &self.choices[index].gains;
        gains.iter().all(|gain| gain.abs() <= 1).then_some(())?;
        self.sets.iter().zip(gains).enumerate().find_map(|(quota, (&set, &gain))| {
            let Set::Between { least, most } = set else { return None };
            let is_last = self.later_gains(index, quota).all(|later| later == 0);
            let mut size = Linear::default();
            size.add_scaled(gain, &(Linear::from(most) - &split.sums[quota]));
            (least == most && gain != 0 && is_last).then_some(size)
        })
    }

    fn bounds(&self, index: usize, split: &Split) -> Vec<Linear> {
        let Choice { first, gains, .. } = &self.choices[index];
        let mut bounds = vec![split.parts[*first].clone()];
        for (quota, (&set, &gain)) in self.sets.iter().zip(gains).enumerate() {
            let Set::Between { most, .. } = set else { continue };
            if gain > 0 && self.later_gains(index, quota).all(|later| later >= 0) {
                let room = Linear::from(most) - &split.sums[quota];
                bounds.push(room.constant().map_or(room, |room| room.div_euclid(gain).into()));
            }
        }
        bounds
    }

    /// A bound on the terms that writing out would take: the ways to share all room among the choices.
    fn written_terms(&self, split: &Split) -> f64 {
        let room = |index| self.bounds(index, split).iter().filter_map(Linear::constant).min();
        let rooms: Vec<i64> = (0..self.choices.len()).filter_map(room).collect();
        let most = rooms.iter().copied().max().unwrap_or(0).max(0) as f64;
        let shared = most * self.sets.len().max(1) as f64;
        let together: f64 = (1..=rooms.len()).map(|i| 1.0 + shared / i as f64).product();
        let apart: f64 = rooms.iter().map(|&room| room.max(0) as f64 + 1.0).product();
        if self.sets.is_empty() { apart } else { together.min(apart) }
    }
}
