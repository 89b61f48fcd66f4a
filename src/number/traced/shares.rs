//! Differentiation in reverse, kept in shares: what part of a result is owed to each input.

use std::sync::Arc;

use super::Traced;
use super::history::{Origin, Step};
use super::walk::Walk;
use crate::number::{Value, Wide};

impl Traced {
    /// A value that owes the given share to each part.
    pub fn from_shares(value: Wide, parts: impl IntoIterator<Item = (Self, f64)>) -> Self {
        let owed = parts.into_iter().filter(|&(_, share)| share != 0.0 && !value.is_zero());
        let parts = owed.filter_map(|(part, share)| Some((part.origin?, share)));
        Self { value, origin: Origin::of(Step::Shares(parts.collect())) }
    }

    /// By input, the share of this value that is owed to it. That of a heaviest term is 0 or 1.
    pub fn shares(&self, inputs: usize) -> Vec<f64> {
        let mut shares = vec![0.0; inputs];
        self.for_each_input(|input, _, share| shares[input as usize] += share);
        shares
    }

    /// The same value and shares, with no history between it and the inputs.
    pub(super) fn flattened(&self) -> Self {
        let mut parts = Vec::new();
        self.for_each_input(|_, origin, share| parts.push((Arc::clone(origin), share)));
        Self { value: self.value, origin: Origin::of(Step::Shares(parts)) }
    }

    fn for_each_input(&self, mut visit: impl FnMut(u32, &Arc<Origin>, f64)) {
        let mut walk = Walk::new(self.origin.as_ref(), 1.0, |sum, share| *sum += share);
        while let Some((origin, flow)) = walk.next() {
            match &origin.step {
                &Step::Input(input) => visit(input, origin, flow),
                Step::Product(factors) => factors.iter().for_each(|part| walk.send(part, flow)),
                Step::Sum(terms, shares) => {
                    for (term, share) in terms.iter().zip(shares) {
                        term.iter().for_each(|term| walk.send(term, flow * share));
                    }
                }
                Step::Shares(parts) => {
                    parts.iter().for_each(|(part, share)| walk.send(part, flow * share))
                }
                Step::Drawn(_) | Step::Deferred(_) | Step::Scaled(..) | Step::Shifted(..) => {
                    unreachable!("only samples and circuits make these")
                }
            }
        }
    }
}
