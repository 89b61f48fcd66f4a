//! What an element asks of one of its counters.
//!
//! A condition on a count is a weighted sum of simple demands. "At least one" is "any" less "none",
//! which is the Skolemisation of Van den Broeck, Meert and Darwiche (2014). "Even" is half of "any"
//! plus half of (−1)^count.

use std::collections::BTreeSet;

use dashu_base::Gcd;

use crate::lift::budget::{Budget, Lifting};
use crate::lift::range::{Range, Set};
use crate::number::{Int, Weight};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Demand {
    Any,
    /// Each witness weighs −1.
    Sign,
    /// The number of witnesses still to come is in the set.
    Within(Set),
}

impl Demand {
    pub const NONE: Self = Self::Within(Set::ZERO);

    /// What each witness weighs, if the demand is the same after one as before.
    pub fn witness_weight(self) -> Option<i64> {
        match self {
            Self::Any => Some(1),
            Self::Sign => Some(-1),
            Self::NONE => Some(0),
            Self::Within(_) => None,
        }
    }

    /// The set, if witnesses have to be counted.
    pub fn counted(self) -> Option<Set> {
        match self {
            Self::Within(set) if set != Set::ZERO => Some(set),
            _ => None,
        }
    }

    /// There must be room for the witnesses.
    pub fn after(self, witnesses: i64) -> Self {
        let left = self.counted().map(|set| set.less(witnesses).of_counts());
        left.map_or(self, |left| Self::Within(left.expect("a demand has room for its witnesses")))
    }

    pub fn is_met(self) -> bool {
        self.counted().is_none_or(|set| set.contains(0))
    }

    pub fn describe(self) -> Option<String> {
        Some(match self {
            Self::Any => return None,
            Self::Sign => "a sign for each".into(),
            Self::NONE => "no".into(),
            Self::Within(Set::Between { least: 0, most }) => format!("at most {most}"),
            Self::Within(Set::Between { least, most }) if least == most => {
                format!("exactly {most}")
            }
            Self::Within(Set::Between { least, most }) => format!("{least} to {most}"),
            Self::Within(Set::Residue { remainder, modulus }) => {
                format!("{remainder} mod {modulus}")
            }
        })
    }
}

/// Weighted demands whose sum is one where the count is in all the ranges, and zero elsewhere.
pub fn decompose(ranges: &[Range], budget: &Budget<'_>) -> Lifting<Vec<(Weight, Demand)>> {
    let (mut period, mut edges) = (1_i64, BTreeSet::from([0]));
    for range in ranges {
        match range.set {
            Set::Between { least, most } => edges.extend([least.max(0), (most + 1).max(0)]),
            Set::Residue { modulus, .. } => {
                period *= modulus / (period as u64).gcd(modulus as u64) as i64;
                budget.spend(period as usize)?;
            }
        }
    }
    let last = edges.last().copied().unwrap_or(0);
    let holds = |count: i64| ranges.iter().all(|range| range.contains(count));
    let in_the_end = |count: i64| holds(count + last * period);
    let mut demands = periodic(period, in_the_end);

    // The correction is constant between edges, unless there is a period.
    if period > 1 {
        budget.spend(last as usize)?;
        edges.extend(0..last);
    }
    let correction = |count| i64::from(holds(count)) - i64::from(in_the_end(count));
    let mut start = 0;
    for end in edges {
        if correction(end) != correction(start) {
            let within = Demand::Within(Set::Between { least: start, most: end - 1 });
            demands.extend((correction(start) != 0).then(|| (correction(start).into(), within)));
            start = end;
        }
    }
    Ok(demands)
}

fn periodic(period: i64, holds: impl Fn(i64) -> bool) -> Vec<(Weight, Demand)> {
    let remainders: Vec<i64> = (0..period).filter(|&count| holds(count)).collect();
    let half = |sign: i64| Weight::from_fraction(Int::from(sign), 2_u8.into());
    let residue = |remainder| Demand::Within(Set::Residue { remainder, modulus: period });
    match remainders[..] {
        _ if remainders.len() as i64 == period => vec![(Weight::ONE, Demand::Any)],
        [remainder] if period == 2 => {
            vec![(half(1), Demand::Any), (half(1 - 2 * remainder), Demand::Sign)]
        }
        _ => remainders.into_iter().map(|remainder| (Weight::ONE, residue(remainder))).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Limits;
    use crate::number::Value;

    #[test]
    fn demands_add_up_to_any_pair_of_ranges() {
        let residue = |remainder, modulus| Set::Residue { remainder, modulus };
        let sets = [
            Set::ZERO,
            Set::exactly(2),
            Set::at_most(3),
            Set::at_most(-2),
            Set::Between { least: 1, most: 4 },
            residue(1, 2),
            residue(0, 3),
            residue(0, 1),
        ];
        let ranges = sets.map(|set| [Range::inside(set), Range::outside(set)]).concat();
        let limits = Limits::default();
        let budget = Budget::new(&limits).unwrap();
        for pair in ranges.iter().flat_map(|&a| ranges.iter().map(move |&b| [a, b])) {
            let demands = decompose(&pair, &budget).unwrap();
            for count in 0..20 {
                let value = |(weight, demand): &(Weight, Demand)| match demand {
                    Demand::Within(set) => weight * &Weight::from(i64::from(set.contains(count))),
                    _ => {
                        weight * &Weight::from(demand.witness_weight().unwrap()).power(count as u64)
                    }
                };
                let sum = demands.iter().map(value).fold(Weight::ZERO, |sum, term| &sum + &term);
                let expected = i64::from(pair.iter().all(|range| range.contains(count)));
                assert_eq!(sum, expected.into(), "{pair:?} at {count}");
            }
        }
    }
}
