//! Branching to tables on at most 128 variables, where a step takes microseconds.

use fearless_simd::{Level, dispatch};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::leaf::Leaf;
use super::residual::{Residual, Set};
use super::sketch::{Move, choose};
use crate::engine::dense::{Doubles, NANOS_PER_COST, Number, Scale, Workspace, with_workspace};
use crate::limits::{Limits, Stop};
use crate::plan::entries;
use crate::problem::{Formula, Kind, Var};

/// What planning, and setting up tables, take for each variable.
const NANOS_PER_VARIABLE: f64 = 200.0;
/// What copying an entry of a table factor into a leaf takes.
const NANOS_PER_VALUE: f64 = 4.0;
/// A subtree with less than this share of the whole runs on one thread.
const SHARED: f64 = 1.0 / 4096.0;
/// A plan that costs this many leaves becomes some tens of them.
const MANY_LEAVES: f64 = 512.0;

pub struct Small<'a, N> {
    formula: &'a Formula<N>,
    doubles: Option<Doubles>,
    hidden: Set,
    leaf_cost: f64,
    limits: &'a Limits,
}

/// The dispatch is for the instructions that count bits, which the baseline of x86-64 lacks.
fn count_leaf(leaf: &Leaf<'_>, workspace: &mut Workspace) -> Result<(f64, Scale), Stop> {
    dispatch!(Level::new(), _ => leaf.count(workspace))
}

impl<'a, N: Number> Small<'a, N> {
    pub fn new(formula: &'a Formula<N>, leaf_cost: f64, limits: &'a Limits) -> Self {
        let hidden = formula
            .shape()
            .hidden
            .iter()
            .rfold(0, |set: Set, &hidden| set << 1 | Set::from(hidden));
        let room = limits.available() / rayon::current_num_threads();
        Self {
            formula,
            doubles: N::doubles(formula),
            hidden,
            leaf_cost: leaf_cost.min(room as f64 / 16.0),
            limits,
        }
    }

    /// The count, which makes up `share` of the run's progress.
    pub fn count(&self, share: f64) -> Result<N, Stop> {
        let (whole, constant) = Residual::new(self.formula);
        Ok(self.solve(&whole, share)?.times(&constant))
    }

    /// The count, if the first plan is cheap enough.
    pub fn count_without_branching(&self) -> Result<Option<N>, Stop> {
        let (whole, constant) = Residual::new(self.formula);
        match choose(&whole, self.hidden, self.leaf_cost) {
            Move::Tables { order, .. } => {
                Ok(Some(self.on_tables(&whole, &order)?.times(&constant)))
            }
            _ => Ok(None),
        }
    }

    /// Knuth's estimate of the nanoseconds that counting takes, from one random path.
    pub fn probe(&self, rng: &mut ChaCha8Rng) -> f64 {
        let slowness = if self.doubles.is_some() { N::slowness(0) } else { 8.0 };
        slowness * self.probe_from(&Residual::new(self.formula).0, rng)
    }

    fn solve(&self, residual: &Residual, share: f64) -> Result<N, Stop> {
        self.limits.check()?;
        let (var, cost) = match choose(residual, self.hidden, self.leaf_cost) {
            Move::Branch(var, cost) => (var, cost),
            Move::Tables { order, .. } => {
                self.limits.progress.advance(share);
                return self.on_tables(residual, &order);
            }
            Move::Separate(part) => {
                let [first, second] = residual.split(part);
                return Ok(self
                    .solve(&first, share / 2.0)?
                    .times(&self.solve(&second, share / 2.0)?));
            }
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
        let sum = low?.plus(&high?);
        Ok(if cost > MANY_LEAVES * self.leaf_cost { sum.compacted() } else { sum })
    }

    fn on_tables(&self, residual: &Residual, order: &[u8]) -> Result<N, Stop> {
        if let Some(doubles) = &self.doubles {
            let leaf =
                Leaf { shape: self.formula.shape(), doubles, residual, order, limits: self.limits };
            let (count, scale) = with_workspace(|workspace| count_leaf(&leaf, workspace))?;
            if let Some(count) = N::from_doubles(count, scale, doubles) {
                return Ok(count);
            }
        }
        let leaf = residual.to_formula(self.formula, order);
        let order: Vec<Var> = leaf.shape().variables().collect();
        N::sweep(&leaf, &order, self.limits)
    }

    fn probe_from(&self, residual: &Residual, rng: &mut ChaCha8Rng) -> f64 {
        let here = NANOS_PER_VARIABLE * f64::from(residual.open.count_ones());
        here + match choose(residual, self.hidden, self.leaf_cost) {
            Move::Separate(part) => {
                residual.split(part).iter().map(|part| self.probe_from(part, rng)).sum()
            }
            Move::Tables { cost, .. } => {
                let tables = residual.terms.iter().filter(|term| term.kind == Kind::Table);
                let values =
                    tables.map(|term| entries((term.scope & residual.open).count_ones() as usize));
                cost * NANOS_PER_COST + values.sum::<f64>() * NANOS_PER_VALUE
            }
            Move::Branch(var, _) => {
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
