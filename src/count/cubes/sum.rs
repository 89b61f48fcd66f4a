//! Puts the answers under the cubes together.

use super::question::Question;
use super::record::{Number, Part};
use crate::count::{Answer, Mpe, Undefined};
use crate::number::{Count, Sum, Value, Weight, Wide};
use crate::problem::Var;

/// A rounded sum is under 1e-9 too high, so this much of it is a lower bound.
const SURE_SHARE: f64 = 1.0 - 2e-9;

impl Question<'_> {
    /// The parts are those of cubes that neither overlap nor leave a gap.
    pub fn answer(&self, parts: &[&Part]) -> Answer {
        let (problem, options) = (self.lowered.problem, self.options);
        let total = self.sum(parts.iter().map(|part| &part.count));
        let marginals = options.marginals.then(|| match self.is_signed {
            _ if total.is_zero() => Err(Undefined::ZeroTotal),
            true => Ok(self.signed_marginals(parts, &total)),
            false => Ok(self.marginals(parts, &total)),
        });
        let mpe = options.mpe.then(|| match self.is_signed {
            true => Err(Undefined::NegativeWeight),
            false => heaviest(parts).ok_or(Undefined::ZeroTotal),
        });
        let rounds = problem.weighted && !options.exact;
        let count = if rounds { Count::from_rounded(total.to_wide()) } else { total };
        let count = count.complex_if(problem.is_complex());
        Answer {
            satisfiable: parts.iter().any(|part| part.satisfiable),
            width: parts.iter().map(|part| part.width).max().unwrap_or(0),
            marginals,
            mpe,
            ..Answer::new(count, problem.task(), options.engine, methods(parts))
        }
    }

    /// What the count is at least, given some cubes that do not overlap. Nothing if that says nothing.
    pub fn lower_bound(&self, parts: &[&Part]) -> Option<Count> {
        let parts = parts.iter().filter(|_| !self.is_signed);
        let sum = Some(self.sum(parts.map(|part| &part.count))).filter(|sum| !sum.is_zero())?;
        let lowered = || Count::from_rounded(sum.to_wide().times(&Wide::new(SURE_SHARE, 0)));
        Some(if self.is_exact() { sum } else { lowered() })
    }

    fn sum<'n>(&self, numbers: impl Iterator<Item = &'n Number>) -> Count {
        if self.is_exact() {
            let exact = numbers.map(|number| number.0.exact().expect("records are checked"));
            return Count::from_exact(exact.fold(Weight::ZERO, |sum, term| &sum + term));
        }
        let mut sum = Sum::new();
        numbers.for_each(|number| sum.add(&number.0.to_wide()));
        Count::from_rounded(sum.take())
    }

    fn marginals(&self, parts: &[&Part], total: &Count) -> Vec<(u32, f64)> {
        let shown = || self.lowered.problem.shown().map(Var::number);
        let (mut sums, mut whole) = (vec![0.0; shown().count()], 0.0);
        for part in parts {
            let weight = part.count.0.to_wide().over(total.to_wide()).to_f64();
            sums.iter_mut().zip(&part.marginals).for_each(|(sum, share)| *sum += weight * share);
            whole += weight;
        }
        shown().zip(sums.into_iter().map(|sum| sum / whole)).collect()
    }

    fn signed_marginals(&self, parts: &[&Part], total: &Count) -> Vec<(u32, f64)> {
        let mentioned: Vec<Var> = self.mentioned().collect();
        let marginal = |var: Var| match mentioned.binary_search(&var) {
            Ok(place) => {
                let if_true = self.sum(parts.iter().map(|part| &part.true_counts[place]));
                if_true.to_wide().over(total.to_wide()).to_f64()
            }
            Err(_) => self.lowered.idle_marginal(),
        };
        self.lowered.problem.shown().map(|var| (var.number(), marginal(var))).collect()
    }
}

fn heaviest(parts: &[&Part]) -> Option<Mpe> {
    let exceeds = |a: &Count, b: &Count| match a.exact().zip(b.exact()) {
        Some((a, b)) => a > b,
        None => a.to_wide().exceeds(b.to_wide()),
    };
    let models = parts.iter().filter_map(|part| part.heaviest.as_ref());
    let best = models
        .reduce(|best, next| if exceeds(&next.weight.0, &best.weight.0) { next } else { best })?;
    Some(Mpe { literals: best.literals.clone(), weight: best.weight.0.clone() })
}

fn methods(parts: &[&Part]) -> String {
    let mut methods = Vec::new();
    for method in parts.iter().flat_map(|part| part.method.split_terminator(", ")) {
        methods.extend((!methods.contains(&method)).then_some(method));
    }
    match parts.len() {
        1 => methods.join(", "),
        cubes => format!("{}; {cubes} cubes", methods.join(", ")),
    }
}
