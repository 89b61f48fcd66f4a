//! The nodes of a history, and the memory that they take.
//!
//! A history outlives the caches and diagrams that it was made in, so it keeps its own account. To
//! spare most nodes the cost, one in some hundreds holds the claim of those made before it.

use std::cell::Cell;
use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rand_chacha::ChaCha8Rng;

use super::{Column, Draws, Traced};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Gate, Gates, Wide};

/// A node with its reference counts, and the allocator's header and padding.
pub(super) const ORIGIN_BYTES: usize = (size_of::<Origin>() + 24).next_multiple_of(16);
/// The bytes that a thread makes before a node claims them.
const CLAIMED_TOGETHER: usize = 20_000;

/// What a history is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Each input's share of the count.
    Shares,
    /// The inputs of the largest term. A sum that an input has a part in is its larger term, and a
    /// sum of constants is still a sum.
    Heaviest,
    /// The inputs of random terms.
    Samples,
    /// The whole history, constants and all, to be run again on other inputs.
    Circuit,
}

/// A count that kept no history, and can be made again.
pub(crate) trait Deferred: Debug + Send + Sync {
    fn operands(&self) -> Box<dyn Iterator<Item = &Traced> + '_>;

    fn bytes(&self) -> usize;

    /// Draws a term for each sample. Gives operands, each with samples whose term has it.
    fn draw(
        &self,
        draws: &Draws,
        rng: &mut ChaCha8Rng,
        limits: &Limits,
    ) -> Result<Vec<(&Traced, Draws)>, Stop>;

    /// The count as a gate, given that of each of its operands.
    fn compile(&self, operands: &[Gate], gates: &mut Gates, limits: &Limits) -> Result<Gate, Stop>;
}

/// What the histories of one count have in common.
#[derive(Debug)]
pub(crate) struct Trace {
    pub goal: Goal,
    pub(super) samples: usize,
    pub(super) seed: u64,
    /// The random streams that have been used.
    pub(super) streams: AtomicU64,
    pub(super) limits: Limits,
}

impl Trace {
    pub fn new(goal: Goal, limits: &Limits) -> Arc<Self> {
        Self::of(goal, 0, 0, limits)
    }

    pub fn sampling(samples: usize, seed: u64, limits: &Limits) -> Arc<Self> {
        Self::of(Goal::Samples, samples, seed, limits)
    }

    fn of(goal: Goal, samples: usize, seed: u64, limits: &Limits) -> Arc<Self> {
        Arc::new(Self { goal, samples, seed, streams: 0.into(), limits: limits.aside() })
    }
}

#[derive(Debug)]
pub(super) struct Origin {
    /// More than that of any part.
    pub depth: u32,
    /// The bytes of the history, with a shared part counted at each use. It saturates.
    pub bytes: u32,
    pub goal: Goal,
    /// Every node without parts has one.
    anchor: Option<Box<Anchor>>,
    pub step: Step,
}

#[derive(Debug)]
struct Anchor {
    trace: Arc<Trace>,
    _memory: Reservation,
}

#[derive(Debug)]
pub(super) enum Step {
    Input(u32),
    Product([Arc<Origin>; 2]),
    /// Two terms, of which one may be a constant, and the share of each.
    Sum([Option<Arc<Origin>>; 2], [f64; 2]),
    /// All that marginals or a heaviest model need of a longer history.
    Shares(Vec<(Arc<Origin>, f64)>),
    /// All that samples need of one: inputs, each with the samples that have it.
    Drawn(Vec<(u32, Column)>),
    /// A product with a constant, which only a circuit needs to know.
    Scaled(Arc<Origin>, Wide),
    /// Likewise a sum.
    Shifted(Arc<Origin>, Wide),
    /// A count on tables, which is made again if a sample or a circuit comes to it.
    Deferred(Box<dyn Deferred>),
}

impl Step {
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Arc<Origin>)) {
        match self {
            Self::Input(_) | Self::Drawn(_) => {}
            Self::Product(factors) => factors.iter().for_each(visit),
            Self::Sum(terms, _) => terms.iter().flatten().for_each(visit),
            Self::Shares(parts) => parts.iter().for_each(|(part, _)| visit(part)),
            Self::Scaled(part, _) | Self::Shifted(part, _) => visit(part),
            Self::Deferred(count) => {
                count.operands().flat_map(|operand| &operand.origin).for_each(visit)
            }
        }
    }

    fn first_part(&self) -> Option<&Arc<Origin>> {
        let mut first = None;
        self.for_each_part(|part| first = first.or(Some(part)));
        first
    }

    fn bytes(&self) -> usize {
        ORIGIN_BYTES
            + match self {
                Self::Input(_) | Self::Product(_) | Self::Sum(..) => 0,
                Self::Scaled(..) | Self::Shifted(..) => 0,
                Self::Shares(parts) => size_of_val(&parts[..]),
                Self::Drawn(inputs) => {
                    inputs.iter().map(|input| size_of_val(input) + size_of_val(&*input.1)).sum()
                }
                Self::Deferred(count) => count.bytes(),
            }
    }

    /// Leaves a step with no parts, and hands over those that it had.
    #[inline]
    fn release(&mut self, mut take: impl FnMut(Arc<Origin>)) {
        match std::mem::replace(self, Self::Input(0)) {
            Self::Input(_) | Self::Drawn(_) | Self::Deferred(_) => {}
            Self::Product(factors) => factors.into_iter().for_each(take),
            Self::Sum(terms, _) => terms.into_iter().flatten().for_each(take),
            Self::Shares(parts) => parts.into_iter().for_each(|(part, _)| take(part)),
            Self::Scaled(part, _) | Self::Shifted(part, _) => take(part),
        }
    }
}

impl Origin {
    pub fn input(input: u32, trace: &Arc<Trace>) -> Arc<Self> {
        Self::without_parts(Step::Input(input), trace)
    }

    pub fn without_parts(step: Step, trace: &Arc<Trace>) -> Arc<Self> {
        let anchor = Anchor::new(trace, step.bytes() + size_of::<Anchor>());
        Arc::new(Self { depth: 0, bytes: 0, goal: trace.goal, anchor: Some(anchor), step })
    }

    /// Nothing if no part has a history.
    #[inline]
    pub fn of(step: Step) -> Option<Arc<Self>> {
        thread_local!(static UNCLAIMED: Cell<usize> = const { Cell::new(0) });
        let (mut depth, mut bytes, mut last) = (0, step.bytes(), None);
        step.for_each_part(|part| {
            (depth, bytes, last) = (part.depth.max(depth), bytes + part.bytes as usize, Some(part))
        });
        let part = last?;
        let unclaimed = UNCLAIMED.get() + step.bytes();
        let anchor = (unclaimed >= CLAIMED_TOGETHER).then(|| Anchor::new(part.trace(), unclaimed));
        UNCLAIMED.set(if anchor.is_some() { 0 } else { unclaimed });
        let bytes = bytes.try_into().unwrap_or(u32::MAX);
        Some(Arc::new(Self { depth: depth + 1, bytes, goal: part.goal, anchor, step }))
    }

    pub fn trace(&self) -> &Arc<Trace> {
        let mut below = std::iter::successors(Some(self), |at| at.step.first_part().map(|x| &**x));
        &below.find_map(|at| at.anchor.as_ref()).expect("a history ends in anchors").trace
    }
}

impl Anchor {
    /// Arithmetic cannot fail, so the claim may overdraw the budget. An engine's next claim then fails.
    fn new(trace: &Arc<Trace>, bytes: usize) -> Box<Self> {
        Box::new(Self { trace: Arc::clone(trace), _memory: trace.limits.overdraw(bytes) })
    }
}

/// A history can be millions deep, so it goes without recursion.
impl Drop for Origin {
    fn drop(&mut self) {
        let mut orphans = smallvec::SmallVec::<[Self; 4]>::new();
        self.step.release(|part| orphans.extend(Arc::into_inner(part)));
        while let Some(mut orphan) = orphans.pop() {
            orphan.step.release(|part| orphans.extend(Arc::into_inner(part)));
        }
    }
}
