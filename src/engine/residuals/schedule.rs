//! Which messages are joined, and when.
//!
//! A join takes time for each pair of entries, so two wide messages cost far more than their bag
//! suggests. The joins of an elimination order are therefore rearranged for that cost, by the local
//! moves that [`plan`](crate::plan) anneals with.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use crate::limits::{Limits, Stop};
use crate::problem::{Shape, Var};
use crate::work::forecast::residuals as nanos;

/// The most variables in a join.
pub const MOST_WIDTH: usize = 22;
/// The temperature at the first pass, as a share of the cost of the two joins that a move changes.
const HEAT: f64 = 0.4;
/// The passes between two fresh estimates of all entries. A move changes only its own two.
const PASSES_A_MEASURE: usize = 8;

/// By the hidden variables in scope: the residuals that a message has, as seen on power grids.
const RESIDUALS: [f64; 12] = [1.0, 2.0, 4.0, 10.0, 30.0, 120.0, 500.0, 2500.0, 12e3, 6e4, 3e5, 2e6];
/// Costs are in pairs of entries. A truth table of this many bits doubles the cost of a pair.
const BITS_PER_PAIR: f64 = 4096.0;
const PAIRS_PER_ENTRY: f64 = 8.0;
/// What multiplies the cost of a join that is too wide to make.
const TOO_WIDE: f64 = 1e6;

/// In rising order.
pub type Variables = SmallVec<[Var; 12]>;

/// The factors come first, and each later step joins two earlier ones. The last is the root.
pub struct Schedule {
    pub variables: usize,
    factors: usize,
    pub steps: Vec<Step>,
    /// The pairs of entries in all joins, at a guess.
    pub cost: f64,
}

#[derive(Clone)]
pub struct Step {
    pub inputs: [usize; 2],
    /// The variables that occur both below it and elsewhere; of a factor, all its variables.
    pub border: Variables,
    /// The entries of its message, at a guess.
    entries: f64,
    pub cost: f64,
}

fn union(left: &[Var], right: &[Var]) -> Variables {
    let mut all: Variables = left.iter().chain(right).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Schedule {
    /// The joins of bucket elimination. There must be two factors.
    pub fn new(shape: &Shape, order: &[Var]) -> Self {
        let mut ranks = vec![0; shape.variable_count()];
        order.iter().enumerate().for_each(|(rank, var)| ranks[var.index()] = rank);
        let mut uses = vec![0; shape.variable_count()];
        shape.scopes().flatten().for_each(|literal| uses[literal.var().index()] += 1);
        let mut schedule = Self {
            variables: ranks.len(),
            factors: shape.factor_count(),
            steps: Vec::new(),
            cost: 0.0,
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        let bucket_of = |border: &[Var]| border.iter().map(|var| ranks[var.index()]).min();
        for literals in shape.scopes() {
            let border = union(&Vec::from_iter(literals.iter().map(|literal| literal.var())), &[]);
            let shown = border.iter().filter(|&&var| !shape.is_hidden(var)).count();
            buckets[bucket_of(&border).unwrap_or(order.len())].push(schedule.steps.len());
            schedule.steps.push(Step {
                inputs: [0; 2],
                border,
                entries: (shown as f64).exp2(),
                cost: 0.0,
            });
        }
        for rank in 0..buckets.len() {
            let mut waiting = std::mem::take(&mut buckets[rank]);
            waiting
                .sort_by(|&a, &b| schedule.steps[a].entries.total_cmp(&schedule.steps[b].entries));
            let join = |left: usize, right: usize| {
                let [a, b] = [left, right].map(|input| &schedule.steps[input].border);
                a.iter().filter(|var| b.contains(var)).for_each(|var| uses[var.index()] -= 1);
                let mut border = union(a, b);
                border.retain(|var| uses[var.index()] > 1);
                let step = schedule.step(shape, [left, right], border);
                schedule.steps.push(step);
                schedule.steps.len() - 1
            };
            if let Some(top) = waiting.into_iter().reduce(join).filter(|_| rank < order.len()) {
                let later = schedule.steps[top].border.iter().map(|var| ranks[var.index()]);
                buckets[later.filter(|&later| later > rank).min().unwrap_or(order.len())].push(top);
            }
        }
        schedule.measure(shape);
        schedule
    }

    pub fn pass_nanos(shape: &Shape) -> f64 {
        nanos::MOVE * shape.factor_count() as f64
    }

    /// Tries a move at each join, in each of `passes` at falling temperatures.
    pub fn anneal(
        &mut self,
        shape: &Shape,
        passes: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        for left in (0..passes).rev() {
            limits.check()?;
            for at in self.factors..self.steps.len() {
                self.try_move(shape, at, HEAT * left as f64 / passes as f64, rng);
            }
            if left % PASSES_A_MEASURE == 0 {
                self.measure(shape);
            }
        }
        Ok(())
    }

    /// The joins, each after its inputs.
    pub fn postorder(&self) -> Vec<usize> {
        let (mut order, mut stack) = (Vec::new(), vec![self.steps.len() - 1]);
        while let Some(at) = stack.pop() {
            if at >= self.factors {
                order.push(at);
                stack.extend(self.steps[at].inputs);
            }
        }
        order.reverse();
        order
    }

    fn measure(&mut self, shape: &Shape) {
        self.cost = 0.0;
        for at in self.postorder() {
            let Step { inputs, border, .. } = self.steps[at].clone();
            self.steps[at] = self.step(shape, inputs, border);
            self.cost += self.steps[at].cost;
        }
    }

    fn step(&self, shape: &Shape, inputs: [usize; 2], border: Variables) -> Step {
        let (entries, cost) = estimate(shape, inputs.map(|input| &self.steps[input]), &border);
        Step { inputs, border, entries, cost }
    }

    /// Turns `(a ⋈ b) ⋈ c` into `(a ⋈ c) ⋈ b`, if that is not much dearer.
    fn try_move(&mut self, shape: &Shape, upper: usize, temperature: f64, rng: &mut ChaCha8Rng) {
        let (side, other) = (usize::from(rng.random::<bool>()), usize::from(rng.random::<bool>()));
        let [lower, c] = [side, 1 - side].map(|side| self.steps[upper].inputs[side]);
        if lower < self.factors {
            return;
        }
        let [a, b] = [other, 1 - other].map(|side| self.steps[lower].inputs[side]);
        let steps = &self.steps;
        let before = estimate(shape, [&steps[a], &steps[b]], &steps[lower].border).1
            + estimate(shape, [&steps[lower], &steps[c]], &steps[upper].border).1;
        let mut border = union(&steps[a].border, &steps[c].border);
        border.retain(|var| steps[b].border.contains(var) || steps[upper].border.contains(var));
        let step = self.step(shape, [a, c], border);
        let (entries, upper_cost) = estimate(shape, [&step, &steps[b]], &steps[upper].border);
        if ((step.cost + upper_cost) / before).ln() <= -temperature * rng.random::<f64>().ln() {
            self.steps[lower] = step;
            (self.steps[upper].inputs, self.steps[upper].entries) = ([lower, b], entries);
        }
    }
}

/// The entries of a join's result, and its cost.
fn estimate(shape: &Shape, [left, right]: [&Step; 2], border: &[Var]) -> (f64, f64) {
    let common = left.border.iter().filter(|var| right.border.contains(var));
    let width = left.border.len() + right.border.len() - common.clone().count();
    let agreed = common.filter(|&&var| !shape.is_hidden(var)).count();
    let pairs = left.entries * right.entries / power_of_two(agreed);
    let hidden = border.iter().filter(|&&var| shape.is_hidden(var)).count();
    let most = power_of_two(border.len() - hidden) * RESIDUALS[hidden.min(RESIDUALS.len() - 1)];
    let entries = pairs.min(most);
    let cost = pairs * (1.0 + power_of_two(width) / BITS_PER_PAIR)
        + PAIRS_PER_ENTRY * (entries + left.entries + right.entries);
    (entries, if width > MOST_WIDTH { cost * TOO_WIDE } else { cost })
}

/// Quicker than `exp2`, and right for any join that can be made.
fn power_of_two(exponent: usize) -> f64 {
    (1_u64 << exponent.min(u64::BITS as usize - 1)) as f64
}
