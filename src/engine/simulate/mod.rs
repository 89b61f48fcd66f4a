//! Counting by simulation, for a circuit of any size with few inputs.
//!
//! If gates define every hidden variable, an assignment of the shown ones extends to a model exactly
//! where the gates' values satisfy the other clauses. So each assignment is simply tried, 512 at a
//! time. The solver first finds the inputs that are constant or copy another.

mod circuit;
mod inputs;
#[cfg(test)]
mod tests;

use std::ops::Range;

use fearless_simd::Level;

use self::circuit::{Block, Circuit, LANE_INPUTS};
use self::inputs::{Finding, Sifter};
use super::encode::Hard;
use super::pausable::{Outlook, Pausable};
use super::tally::Tally;
use super::team::{Divisible, Division};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Wide};
use crate::problem::{Formula, Kind, Shape, Var};
use crate::sat::Solver;
use crate::simplify::gate_order;
use crate::work::rates::enumerate as rates;
use crate::work::{POLL, Work};

/// The most inputs, and the most that are neither constant nor copies.
const MOST_INPUTS: usize = 128;
const MOST_FREE: usize = 44;
/// The inputs that index the bits of a byte of a block.
const BYTE_INPUTS: usize = 3;

pub(crate) struct Simulation<N> {
    circuit: Circuit,
    sifter: Sifter,
    /// By variable.
    weights: Vec<[N; 2]>,
    /// The weight of all that is fixed.
    constant: N,
    /// The inputs to try, once the sifter is done.
    free: Vec<Var>,
    sweep: Option<Sweep<N>>,
    tally: Tally<N>,
    query_budget: Work,
    learnt: Reservation,
    memory: Reservation,
}

/// The trial of every assignment of the free inputs.
#[derive(Clone)]
struct Sweep<N> {
    /// The weight of the lanes of a byte that has these bits, and of each byte of a block.
    lane_weights: Vec<N>,
    byte_weights: Vec<N>,
    /// Those that are left of the task in hand.
    blocks: Range<u64>,
}

impl<N: Value> Simulation<N> {
    /// Nothing unless the formula is a circuit with few inputs.
    pub fn new(formula: &Formula<N>, limits: &Limits) -> Result<Option<Self>, Stop> {
        Self::at_level(formula, Level::new(), limits)
    }

    fn at_level(formula: &Formula<N>, level: Level, limits: &Limits) -> Result<Option<Self>, Stop> {
        if formula.shape().shown_count() > MOST_INPUTS {
            return Ok(None);
        }
        let Hard { clauses, weights, shown, constant, query_budget, memory } =
            Hard::new(formula, limits)?;
        let mut solver = Solver::new(weights.len());
        solver.add_clauses(clauses.iter(), limits)?;
        if shown.len() > MOST_INPUTS || solver.is_refuted() {
            return Ok(None);
        }
        let mut rest = Shape::new(weights.len());
        rest.hidden.fill(true);
        shown.iter().for_each(|var| rest.hidden[var.index()] = false);
        for clause in clauses.iter() {
            if clause.iter().all(|&literal| solver.value(literal) != Some(true)) {
                rest.push(Kind::Clause, clause.iter().copied().filter(|x| solver.is_open(x.var())));
            }
        }
        let Some(gates) = gate_order(&rest, limits)? else { return Ok(None) };
        for &fixed in solver.trail() {
            if !rest.is_hidden(fixed.var()) {
                rest.push(Kind::Clause, [fixed]);
            }
        }
        Ok(Some(Self {
            circuit: Circuit::new(&rest, &shown, &gates, level),
            sifter: Sifter::new(solver, &shown),
            weights,
            constant,
            free: Vec::new(),
            sweep: None,
            tally: Tally::new(limits)?,
            query_budget,
            learnt: limits.reserve(0)?,
            memory,
        }))
    }

    /// Takes one step of sifting, and says whether there may be a model.
    fn sift(&mut self, budget: Work, limits: &Limits) -> Result<bool, Stop> {
        match self.sifter.step(&mut self.circuit, budget, limits)? {
            Finding::Nothing => {}
            Finding::Unsatisfiable => return Ok(false),
            Finding::Constant(literal) => {
                self.circuit.set(literal.var(), Block::splat(literal.value()));
                self.constant =
                    self.constant.times(&self.weight_of(&[literal.var()], literal.value().into()));
            }
            Finding::Copy(copy, original) => {
                self.circuit.tie(copy, original);
                for value in [false, true] {
                    let own = self.weight_of(&[copy], (value == original.value()).into());
                    let weight = &mut self.weights[original.var().index()][usize::from(value)];
                    *weight = weight.times(&own);
                }
            }
        }
        Ok(true)
    }

    /// The weight of the inputs where they spell `number`, which is zero if they cannot.
    fn weight_of(&self, inputs: &[Var], number: u64) -> N {
        let weight =
            |(bit, var): (usize, &Var)| &self.weights[var.index()][(number >> bit & 1) as usize];
        let start = if number >> inputs.len() == 0 { N::one() } else { N::zero() };
        inputs.iter().enumerate().map(weight).fold(start, |product, weight| product.times(weight))
    }

    /// The free inputs that index the bits of a byte, the bytes of a block, and the blocks.
    fn tiers(&self) -> [&[Var]; 3] {
        let (lanes, blocks) = self.free.split_at(LANE_INPUTS.min(self.free.len()));
        let (bits, bytes) = lanes.split_at(BYTE_INPUTS.min(lanes.len()));
        [bits, bytes, blocks]
    }

    fn start_sweep(&mut self) -> Sweep<N> {
        self.free = self.sifter.free().collect();
        for (bit, &var) in self.free.iter().enumerate().take(LANE_INPUTS) {
            self.circuit.set(var, Block::from_fn(|lane| lane >> bit & 1 == 1));
        }
        let [bits, bytes, _] = self.tiers();
        let mut lane_weights = vec![N::zero()];
        for lane in (0..1 << BYTE_INPUTS).map(|lane| self.weight_of(bits, lane)) {
            lane_weights.extend(lane_weights.iter().map(|sum| sum.plus(&lane)).collect::<Vec<_>>());
        }
        let byte_weights = (0..1 << bytes.len()).map(|byte| self.weight_of(bytes, byte)).collect();
        Sweep { lane_weights, byte_weights, blocks: 0..self.blocks() }
    }

    fn try_block(&mut self, sweep: &Sweep<N>, block: u64) -> Result<(), Stop> {
        for (bit, &var) in self.free.iter().skip(LANE_INPUTS).enumerate() {
            self.circuit.set(var, Block::splat(block >> bit & 1 == 1));
        }
        let models = self.circuit.evaluate();
        if models != Block::splat(false) {
            let bytes = models.0.iter().flat_map(|word| word.to_le_bytes());
            let mut lanes = N::zero();
            for (byte, weight) in bytes.zip(&sweep.byte_weights).filter(|&(byte, _)| byte != 0) {
                lanes.add(&sweep.lane_weights[usize::from(byte)].times(weight));
            }
            self.tally.count_operations(2 * sweep.byte_weights.len() + self.free.len());
            self.tally.add(&lanes.times(&self.weight_of(self.tiers()[2], block)))?;
        }
        Ok(())
    }

    fn blocks(&self) -> u64 {
        1 << self.sifter.free().len().min(MOST_FREE).saturating_sub(LANE_INPUTS)
    }

    fn block_work(&self) -> Work {
        rates::SIMULATE.of(self.circuit.size())
    }
}

impl<N: Value> Pausable<N> for Simulation<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        limits.check()?;
        if self.sifter.free().len() > MOST_FREE {
            return Err(Stop::Memory);
        }
        if !self.sifter.is_done() {
            let may_have_model = self.sift(work.max(self.query_budget), limits)?;
            self.learnt.resize(self.sifter.solver.bytes())?;
            return Ok((!may_have_model).then(N::zero));
        }
        let mut sweep = self.sweep.take().unwrap_or_else(|| self.start_sweep());
        let batch = 1 + work.min(POLL).ratio(self.block_work()) as u64;
        for _ in 0..batch {
            let Some(block) = sweep.blocks.next() else { break };
            self.try_block(&sweep, block)?;
        }
        let is_done = sweep.blocks.is_empty();
        self.sweep = Some(sweep);
        Ok(is_done.then(|| self.tally.total().times(&self.constant)))
    }

    fn outlook(&self) -> Outlook {
        let blocks =
            self.sweep.as_ref().map_or(self.blocks(), |it| it.blocks.end - it.blocks.start);
        Outlook::Nanos(self.sifter.work_left() + blocks as f64 * self.block_work().as_nanos())
    }

    fn lower_bound(&self) -> Wide {
        self.tally.so_far().times(&self.constant.approximate())
    }
}

/// A task is a range of blocks. Sifting takes one thread.
impl<N: Value> Divisible<N> for Simulation<N> {
    type Task = Range<u64>;

    fn divide(&mut self) -> Option<Division<N, Range<u64>>> {
        let (block_nanos, blocks) =
            (self.block_work().as_nanos(), &mut self.sweep.as_mut()?.blocks);
        let half = Some((blocks.end - blocks.start) / 2).filter(|&half| half > 0)?;
        blocks.end -= half;
        Some(Division::term(blocks.end..blocks.end + half, half as f64 * block_nanos))
    }

    fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            memory: self.memory.duplicate()?,
            learnt: self.learnt.duplicate()?,
            circuit: self.circuit.clone(),
            sifter: self.sifter.clone(),
            weights: self.weights.clone(),
            constant: self.constant.clone(),
            free: self.free.clone(),
            sweep: self.sweep.clone(),
            tally: Tally::new(limits)?,
            query_budget: self.query_budget,
        })
    }

    fn assign(&mut self, blocks: Range<u64>) {
        self.sweep.as_mut().expect("only a sweep is divided").blocks = blocks;
    }
}
