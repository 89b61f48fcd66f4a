//! Deals the edges of one element to groups of alike elements.
//!
//! Each member of a group takes one outcome of the group's table. It matters only how many take each,
//! so the ways are a sum of multinomials, and the element's demands are quotas on that sum.

use crate::lift::budget::Lifting;
use crate::lift::cells::{Demand, Gains, outcomes};
use crate::lift::functions::{Builder, Constant, Expr, Group, Linear, Quota};

pub struct Neighbours {
    pub size: Linear,
    /// With the dealing element on its left.
    pub table: Constant,
}

/// Some members of a group, and the counters that gained a witness in each.
pub struct Dealt<'s> {
    pub group: usize,
    pub gains: u64,
    pub size: &'s Linear,
}

impl Dealt<'_> {
    pub fn witnesses(&self, counter: usize) -> i64 {
        (self.gains >> counter & 1) as i64
    }
}

/// The sum, over the deals that meet the demands, of their weight times what `then` makes of them.
pub fn deal<'a>(
    demands: &[Demand],
    groups: &[Neighbours],
    builder: &mut Builder<'a>,
    mut then: impl FnMut(&mut Builder<'a>, &[Dealt<'_>]) -> Lifting<Expr>,
) -> Lifting<Expr> {
    let (mut parts, mut splits) = (Vec::<(usize, Gains, Constant)>::new(), Vec::new());
    for (group, Neighbours { size, table }) in groups.iter().enumerate() {
        builder.budget.spend(builder.polynomials[*table].steps())?;
        let outcomes = outcomes(&builder.polynomials[*table]);
        splits.push(Group { size: size.clone(), parts: vec![None; outcomes.len()] });
        parts.extend(
            outcomes.into_iter().map(|(gains, w)| (group, gains, builder.polynomials.intern(w))),
        );
    }
    let quota = |(counter, demand): (usize, &Demand)| {
        let Demand::Within(set) = *demand else { return None };
        let coefficients =
            parts.iter().map(|(_, [own, _], _)| (own >> counter & 1) as i64).collect();
        Some(Quota { coefficients, set })
    };
    let quotas: Vec<Quota> = demands.iter().enumerate().filter_map(quota).collect();
    builder.distribute(splits, &quotas, &mut |builder, sizes| {
        let (mut factors, mut dealt) = (Vec::new(), Vec::new());
        for (&(group, [_, gains], weight), size) in parts.iter().zip(sizes) {
            if size.constant() != Some(0) {
                factors.push(builder.power(Expr::Constant(weight), size.clone()));
                dealt.push(Dealt { group, gains, size });
            }
        }
        factors.push(then(builder, &dealt)?);
        builder.product(factors)
    })
}
