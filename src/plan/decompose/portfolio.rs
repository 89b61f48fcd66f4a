//! Orders from the `goatd` crate's portfolio, which brings nested dissection.
//!
//! The budget is too short for its FlowCutter to start. That is no loss: given seconds, FlowCutter's
//! orders cost more than the rounds' own, even after annealing.
//!
//! Its only way to be stopped is a flag for the whole process, which would stop other runs too. So
//! it is never set: a call is kept short instead, by a small budget and a bound on the graph.

use std::time::{Duration, Instant};

use goatd::portfolio::{self, PortfolioConfig};

use crate::limits::Stop;
use crate::lists::Marks;
use crate::plan::graph::Graph;
use crate::work::{Meter, Work};

/// A call's budget on goatd's own clock, which counts work.
const BUDGET: Duration = Duration::from_millis(60);

/// About what a call takes.
pub(super) const WORK: Work = Work::millis(180);

const MOST_VERTICES: usize = 10_000;
const MOST_EDGES: usize = 100_000;

/// An order, unless the graph is too large for a short call.
pub(super) fn order(graph: &Graph, seed: u64, meter: &Meter) -> Result<Option<Vec<u32>>, Stop> {
    if graph.len() > MOST_VERTICES || graph.neighbours.size() > 2 * MOST_EDGES {
        return Ok(None);
    }
    meter.limits.check()?;
    let _memory = meter.limits.reserve(graph.len().pow(2) / 2 + 200 * graph.neighbours.size())?;
    let edges = graph.vertices().flat_map(|a| graph.around(a).iter().map(move |&b| (a, b)));
    let theirs = goatd::Graph::new(graph.len() as u32, edges.filter(|(a, b)| a < b));
    let config = PortfolioConfig::standard_with_budget(BUDGET / 2).with_hard_budget(BUDGET);
    let decomposition = {
        let _counting = goatd::meter::arm(Instant::now());
        portfolio::decompose(&theirs, &vec![1; graph.len()], seed, config)
    };
    meter.spend(WORK)?;

    Ok(decomposition.ok().and_then(|decomposition| {
        let forest = decomposition.rooted_forest([]).ok()?;
        let downwards = forest.order().iter().flat_map(|&bag| decomposition.bags()[bag].vertices());
        let mut seen = Marks::new(graph.len());
        let mut order: Vec<u32> =
            downwards.copied().filter(|&vertex| seen.insert(vertex)).collect();
        order.reverse();
        graph.sort_by_grade(&mut order);
        (order.len() == graph.len()).then_some(order)
    }))
}
