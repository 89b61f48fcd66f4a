//! Branching to tables on at most 128 variables, where a step takes microseconds.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::residual::{CAPACITY, Residual, Set};
use super::sketch::{Graph, K, Sketch};
use crate::engine::dense::{NANOS_PER_COST, Number};
use crate::limits::{Limits, Stop};
use crate::problem::{Formula, Var};

/// Nanoseconds that planning, and setting up tables, take for each variable.
const NANOS_PER_VARIABLE: f64 = 300.0;
/// A subtree with less than this share of the whole runs on one thread.
const SHARED: f64 = 1.0 / 4096.0;
/// A component of up to this many variables is always cheap.
const CRUMB: u32 = 10;

pub struct Small<'a, N> {
    formula: &'a Formula<N>,
    hidden: Set,
    limits: &'a Limits,
}

enum Move {
    /// Multiply the counts of independent parts.
    Separate([Residual; 2]),
    Tables(Sketch),
    Branch(Var),
}

impl<'a, N: Number> Small<'a, N> {
    /// Nothing if the formula has too many variables.
    pub fn new(formula: &'a Formula<N>, limits: &'a Limits) -> Option<Self> {
        let shape = formula.shape();
        (shape.variable_count() <= CAPACITY).then(|| {
            let hidden =
                shape.hidden.iter().rfold(0, |set: Set, &hidden| set << 1 | Set::from(hidden));
            Self { formula, hidden, limits }
        })
    }

    /// Counts on tables without branching, if a quick plan costs at most `max_cost`.
    pub fn count_if_cheap(&self, max_cost: f64) -> Result<Option<N>, Stop> {
        let sketch = Graph::new(&Residual::new(self.formula)).sketch(self.hidden);
        let order: Vec<Var> = sketch.order.iter().map(|&var| Var::new(var.into())).collect();
        (sketch.cost <= max_cost).then(|| N::sweep(self.formula, &order, self.limits)).transpose()
    }

    /// The count, which makes up `share` of the run's progress.
    pub fn count(&self, share: f64) -> Result<N, Stop> {
        Ok(self.solve(&Residual::new(self.formula), share)?.times(&self.formula.multiplier))
    }

    /// Knuth's estimate of the nanoseconds that counting takes, from one random path.
    pub fn probe(&self, rng: &mut ChaCha8Rng) -> f64 {
        self.probe_from(&Residual::new(self.formula), rng)
    }

    fn choose(&self, residual: &Residual) -> Move {
        let graph = Graph::new(residual);
        let mut parts = graph.components().filter(|part| part.count_ones() > CRUMB);
        let main = parts.next();
        if let Some(second) = parts.next() {
            return Move::Separate(residual.split(second));
        }
        drop(parts);
        let sketch = graph.sketch(self.hidden);
        // Tables of this cost stay in cache, and are worth more than the plan that led to them.
        let affordable = K[0].exp2().min(self.limits.available() as f64 / 16.0);
        let Some(main) = main.filter(|_| sketch.cost > affordable) else {
            return Move::Tables(sketch);
        };
        // A hidden variable's branches combine by "either", which is right only if nothing is shown.
        let shown = residual.open & !self.hidden;
        match (main & shown, shown) {
            (0, 0) => Move::Branch(Var::new(sketch.branch_variable(residual, main))),
            (0, _) => Move::Separate(residual.split(main)),
            (candidates, _) => Move::Branch(Var::new(sketch.branch_variable(residual, candidates))),
        }
    }

    fn solve(&self, residual: &Residual, share: f64) -> Result<N, Stop> {
        self.limits.check()?;
        let var = match self.choose(residual) {
            Move::Separate([first, second]) => {
                return Ok(self
                    .solve(&first, share / 2.0)?
                    .times(&self.solve(&second, share / 2.0)?));
            }
            Move::Tables(sketch) => {
                self.limits.progress.advance(share);
                let leaf = residual.to_formula(self.formula, &sketch.order);
                let order: Vec<Var> = leaf.shape().variables().collect();
                return N::sweep(&leaf, &order, self.limits);
            }
            Move::Branch(var) => var,
        };
        let side = |value: bool| match residual.assign(self.formula, var.literal(value)) {
            Some((rest, weight)) => Ok(self.solve(&rest, share / 2.0)?.times(&weight)),
            None => {
                self.limits.progress.advance(share / 2.0);
                Ok(N::zero())
            }
        };
        if self.formula.shape().is_hidden(var) {
            return side(false).and_then(|low| if low.is_zero() { side(true) } else { Ok(low) });
        }
        let (low, high) = match share > SHARED {
            true => rayon::join(|| side(false), || side(true)),
            false => (side(false), side(true)),
        };
        Ok(low?.plus(&high?))
    }

    fn probe_from(&self, residual: &Residual, rng: &mut ChaCha8Rng) -> f64 {
        let here = NANOS_PER_VARIABLE * f64::from(residual.open.count_ones());
        here + match self.choose(residual) {
            Move::Separate(parts) => parts.iter().map(|part| self.probe_from(part, rng)).sum(),
            Move::Tables(sketch) => sketch.cost * NANOS_PER_COST,
            Move::Branch(var) => {
                let sides =
                    [false, true].map(|value| residual.assign(self.formula, var.literal(value)));
                let sides: Vec<Residual> =
                    sides.into_iter().flatten().map(|(rest, _)| rest).collect();
                let chosen = sides.get(rng.random_range(0..sides.len().max(1)));
                chosen.map_or(0.0, |rest| sides.len() as f64 * self.probe_from(rest, rng))
            }
        }
    }
}
