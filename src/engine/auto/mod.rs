//! Chooses among the engines.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::branch::Small;
use super::dense::{NANOS_PER_COST, Number};
use super::{Method, Report};
use crate::limits::{Limits, Stop};
use crate::plan::{JoinTree, Planner};
use crate::problem::Formula;
use crate::simplify::components;

pub(crate) fn count<N: Number>(
    formula: Formula<N>,
    seed: u64,
    limits: &Limits,
) -> Result<(N, Report), Stop> {
    let mut report = Report::default();
    let mut counts = Vec::new();
    for (part, _) in components(formula) {
        let mut planner = Planner::new(part.shape(), seed, limits)?;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let small = Small::new(&part, limits).filter(|_| planner.best().cost > 1e6);
        let branching = small.as_ref().map_or(f64::INFINITY, |small| {
            (0..4).map(|_| small.probe(&mut rng)).sum::<f64>() / 4.0
        });
        if branching > planner.best().cost * NANOS_PER_COST / 4.0 {
            planner.improve(|cost| (cost * NANOS_PER_COST * 1e-9).min(1.0), limits)?;
        }
        let best = planner.best();
        let width = best.width() as usize;
        let (count, method) = match small {
            Some(small) if branching < best.cost * NANOS_PER_COST => {
                (small.count(1.0)?, Method::Branching)
            }
            _ => (
                N::run(&part, &JoinTree::from_order(part.shape(), &best.order), limits)?,
                Method::Tables,
            ),
        };
        counts.push(count);
        report = report.merge(Report::new(method, width));
    }
    Ok((N::product(counts), report))
}
