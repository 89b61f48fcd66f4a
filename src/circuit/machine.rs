//! Runs a tape on one block of rows: forwards for the counts, and backwards for the derivatives.
//!
//! The backward pass multiplies and never divides, so it is right at zero and negative weights.

use std::ops::Range;

use fearless_simd::{Level, dispatch, mask64x8, prelude::*};

use super::lanes::{LANES, Lanes};
use super::numbers::Stretch;
use super::position;
use super::tape::{Operation, Tape};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Wide};

/// Operations between two looks at the limits and at the range of the numbers.
const PIECE: usize = 1 << 14;

/// What all the blocks of a batch have in common.
pub struct Job<'a> {
    pub tape: &'a Tape,
    /// By literal of the tape, whether an assumption makes its weight zero.
    pub is_excluded: Vec<bool>,
    /// How many a row has. There are none if only counts are wanted.
    pub derivatives: usize,
    pub limits: &'a Limits,
}

/// Up to [`LANES`] rows, and where their results go.
pub struct Block<'a> {
    pub rows: &'a [&'a [[f64; 2]]],
    pub counts: Stretch<'a>,
    pub derivatives: Stretch<'a>,
}

/// Why a block has no results. The machine is then of no more use.
pub enum Halt {
    OutOfRange,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub struct Machine<'a, L> {
    job: &'a Job<'a>,
    level: Level,
    /// By slot.
    values: Vec<L>,
    /// By slot, the derivative of the count by its value. Each is zero again once it is read.
    adjoints: Vec<L>,
    /// By table step and operand, the derivative of the step by it.
    partials: Vec<Vec<L>>,
    _memory: Reservation,
}

impl<'a, L: Lanes> Machine<'a, L> {
    pub fn bytes(job: &Job<'_>) -> usize {
        let operands: usize = job.tape.steps.iter().map(|(_, operands)| operands.len()).sum();
        let backwards = if job.derivatives > 0 { job.tape.slots() + operands } else { 0 };
        size_of::<L>() * (job.tape.slots() + backwards)
    }

    pub fn new(job: &'a Job<'a>) -> Result<Self, Stop> {
        let (tape, _memory) = (job.tape, job.limits.reserve(Self::bytes(job))?);
        let mut values = vec![L::ZERO; tape.slots()];
        for (value, &constant) in values[tape.literals.len()..].iter_mut().zip(&tape.constants) {
            *value = L::from_numbers(std::iter::repeat(constant));
        }
        let adjoints = vec![L::ZERO; if job.derivatives > 0 { tape.slots() } else { 0 }];
        let partials = vec![Vec::new(); tape.steps.len()];
        Ok(Self { job, level: Level::new(), values, adjoints, partials, _memory })
    }

    pub fn run(&mut self, block: &mut Block<'_>) -> Result<(), Halt> {
        let Job { tape, derivatives, limits, .. } = *self.job;
        let (rows, operations) = (block.rows.len(), tape.operations.len());
        let pieces = (0..operations).step_by(PIECE).map(|at| at..operations.min(at + PIECE));
        limits.check()?;
        self.load(block.rows);
        self.require_range(&self.values[..tape.leaves()])?;
        for piece in pieces.clone() {
            dispatch!(self.level, simd => self.forwards(simd, piece, rows))?;
            limits.check()?;
        }
        if derivatives > 0 {
            self.adjoints[tape.root] = L::from_numbers(std::iter::repeat(Wide::one()));
            for piece in pieces.rev() {
                dispatch!(self.level, simd => self.backwards(simd, piece))?;
                limits.check()?;
            }
            self.require_range(&self.adjoints[..tape.literals.len()])?;
            self.store_derivatives(block);
        }
        (0..rows).for_each(|lane| block.counts.set(lane, self.values[tape.root].parts(lane)));
        Ok(())
    }

    /// The lanes that have no row repeat the last.
    fn load(&mut self, rows: &[&[[f64; 2]]]) {
        let rows: [_; LANES] =
            std::array::from_fn(|lane| rows[lane.min(rows.len() - 1)].as_flattened());
        let literals = self.job.tape.literals.iter().zip(&self.job.is_excluded);
        for (value, (&literal, &is_excluded)) in self.values.iter_mut().zip(literals) {
            *value = match is_excluded {
                true => L::ZERO,
                false => L::from_doubles(std::array::from_fn(|lane| rows[lane][position(literal)])),
            };
        }
    }

    fn store_derivatives(&mut self, block: &mut Block<'_>) {
        let Job { tape, is_excluded, derivatives, .. } = self.job;
        for (slot, &literal) in tape.literals.iter().enumerate() {
            let adjoint = std::mem::replace(&mut self.adjoints[slot], L::ZERO);
            for lane in (0..block.rows.len()).filter(|_| !is_excluded[slot]) {
                block.derivatives.set(lane * derivatives + position(literal), adjoint.parts(lane));
            }
        }
    }

    fn require_range(&self, numbers: &[L]) -> Result<(), Halt> {
        dispatch!(self.level, simd => {
            let mut strays = mask64x8::splat(simd, false);
            for lanes in numbers {
                strays |= lanes.strays(simd);
            }
            unless_any(strays)
        })
    }

    #[inline(always)]
    fn forwards<S: Simd>(&mut self, simd: S, piece: Range<usize>, rows: usize) -> Result<(), Halt> {
        let (tape, mut strays) = (self.job.tape, mask64x8::splat(simd, false));
        for (slot, &operation) in (tape.leaves() + piece.start..).zip(&tape.operations[piece]) {
            let values = &self.values[..];
            let value = match operation {
                Operation::Product(factors) => product(simd, values, factors),
                Operation::Dot([left, right]) => {
                    product(simd, values, left).plus(simd, product(simd, values, right))
                }
                Operation::Tables(step) => {
                    unless_any(strays)?;
                    self.on_tables(step as usize, rows)?
                }
            };
            strays |= value.strays(simd);
            self.values[slot] = value;
        }
        unless_any(strays)
    }

    #[inline(always)]
    fn backwards<S: Simd>(&mut self, simd: S, piece: Range<usize>) -> Result<(), Halt> {
        let (tape, mut strays) = (self.job.tape, mask64x8::splat(simd, false));
        let (values, adjoints) = (&self.values[..], &mut self.adjoints[..]);
        for at in piece.rev() {
            let adjoint = std::mem::replace(&mut adjoints[tape.leaves() + at], L::ZERO);
            strays |= adjoint.strays(simd);
            match tape.operations[at] {
                Operation::Product(factors) => pass_on(simd, adjoint, factors, values, adjoints),
                Operation::Dot([left, right]) => {
                    pass_on(simd, adjoint, left, values, adjoints);
                    pass_on(simd, adjoint, right, values, adjoints);
                }
                Operation::Tables(step) => {
                    let (operands, partials) =
                        (&tape.steps[step as usize].1, &self.partials[step as usize]);
                    for (&slot, &partial) in operands.iter().zip(partials) {
                        add_product(simd, &mut adjoints[slot as usize], adjoint, partial);
                    }
                }
            }
        }
        unless_any(strays)
    }

    /// A step's derivatives come with its value, so that its tables need not be kept.
    #[inline(never)]
    fn on_tables(&mut self, step: usize, rows: usize) -> Result<L, Halt> {
        let Job { tape, derivatives, limits, .. } = *self.job;
        let (tables, operands) = &tape.steps[step];
        let row =
            |lane| Vec::from_iter(operands.iter().map(|&it| self.values[it as usize].get(lane)));
        let results =
            tables.evaluate(&Vec::from_iter((0..rows).map(row)), derivatives > 0, limits)?;
        let partial = |at| L::from_numbers(results.iter().map(|(_, partials)| partials[at]));
        self.partials[step] = (0..results[0].1.len()).map(partial).collect();
        self.require_range(&self.partials[step])?;
        Ok(L::from_numbers(results.iter().map(|&(count, _)| count)))
    }
}

#[inline(always)]
fn unless_any<S: Simd>(strays: mask64x8<S>) -> Result<(), Halt> {
    if strays.any_true() { Err(Halt::OutOfRange) } else { Ok(()) }
}

#[inline(always)]
fn product<S: Simd, L: Lanes>(simd: S, values: &[L], [left, right]: [u32; 2]) -> L {
    values[left as usize].times(simd, values[right as usize])
}

/// Passes a product's adjoint on to each factor, times the other factor.
#[inline(always)]
fn pass_on<S: Simd, L: Lanes>(
    simd: S,
    adjoint: L,
    factors: [u32; 2],
    values: &[L],
    adjoints: &mut [L],
) {
    let (left, right) = (factors[0] as usize, factors[1] as usize);
    add_product(simd, &mut adjoints[left], adjoint, values[right]);
    add_product(simd, &mut adjoints[right], adjoint, values[left]);
}

#[inline(always)]
fn add_product<S: Simd, L: Lanes>(simd: S, sum: &mut L, left: L, right: L) {
    *sum = sum.plus(simd, left.times(simd, right));
}
