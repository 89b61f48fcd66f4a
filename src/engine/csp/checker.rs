//! Decides whether a state has a solution, by forward checking with no learning.
//!
//! The next choice is the one with the fewest values for the failures that it has had a part in
//! (Boussemart, Hemery, Lecoutre and Saïs, "Boosting systematic search by weighting constraints",
//! 2004). The values of the last solution, the *witness*, never clash with each other. So a query is
//! over as soon as every open choice still has its value in the witness.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch};

use super::network::Network;
use super::page::{Lane, Page, ones, picked, restrict, restrict_into};
use crate::problem::Lit;
use crate::sat::Outcome;

/// The failures between two updates of the handicaps.
const RANKING_INTERVAL: u64 = 256;
/// What each update leaves of the failures so far.
const DECAY: f32 = 0.9;
/// The steps that a query may spend near the witness.
const LOCAL_STEPS: u64 = 60;
/// The heaviest choice's handicap at most. It leaves a wide lane room for the lighter ones.
const FINEST_HANDICAP: usize = 1 << 10;

/// Runs a generic method for the network's width, on the best instructions that the machine has.
macro_rules! vectorised {
    ($checker:ident . $method:ident ( $($argument:expr),* )) => {
        match $checker.network.width.bytes() {
            1 => dispatch!($checker.level, simd => $checker.$method::<_, u8>(simd, $($argument),*)),
            2 => dispatch!($checker.level, simd => $checker.$method::<_, u16>(simd, $($argument),*)),
            _ => dispatch!($checker.level, simd => $checker.$method::<_, u32>(simd, $($argument),*)),
        }
    };
}

#[derive(Clone)]
pub struct Checker {
    pub network: Arc<Network>,
    witness: Vec<Page>,
    /// By choice: its failures, and a start that rises with its clashes.
    weights: Vec<f32>,
    /// By lane: a number in inverse proportion to its weight, which times its values fits a lane.
    handicaps: Vec<Page>,
    failures: u64,
    ranked_at: u64,
    /// The choice that was made last.
    culprit: usize,
    /// A state for each decision of a query, and the decisions.
    states: Vec<Page>,
    decisions: Vec<(usize, Lit)>,
    /// The literals set so far.
    pub steps: u64,
    level: Level,
}

/// Which choices a query may make next.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// Those that have lost their value in the witness, which finds a solution near it.
    Broken,
    Open,
}

impl Checker {
    pub fn new(network: Network, weights: Vec<f32>, level: Level) -> Self {
        let pages = network.choice_pages;
        let mut checker = Self {
            witness: vec![Page::EMPTY; pages],
            weights,
            handicaps: vec![Page::EMPTY; pages],
            failures: 0,
            ranked_at: 0,
            culprit: 0,
            states: vec![Page::EMPTY; pages * (network.choices + 2)],
            decisions: Vec::new(),
            steps: 0,
            level,
            network: Arc::new(network),
        };
        checker.rank();
        checker
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.states[..])
    }

    /// Makes `child` the state in which `literal` holds too, and tells whether it has a solution if
    /// propagation or the witness shows that.
    pub fn assume(&mut self, child: &mut [Page], state: &[Page], literal: Lit) -> Outcome {
        vectorised!(self.assume_in(child, state, literal))
    }

    /// Makes each choice that has one value left. Says whether none is left empty.
    pub fn propagate(&mut self, state: &mut [Page]) -> bool {
        vectorised!(self.propagate_in(state))
    }

    /// Whether the witness solves the state, with `literal` set too.
    pub fn witness_allows(&mut self, state: &[Page], literal: Lit) -> bool {
        vectorised!(self.witness_allows_in(state, literal))
    }

    /// Whether a propagated state has a solution, if that takes at most `budget` steps to tell.
    pub fn solve(&mut self, state: &[Page], budget: u64) -> Outcome {
        let end = self.steps.saturating_add(budget);
        match vectorised!(self.search(state, Scope::Broken, self.steps + LOCAL_STEPS)) {
            Outcome::Unknown => vectorised!(self.search(state, Scope::Open, end)),
            outcome => outcome,
        }
    }

    /// The literal to split a propagated state on, and how many values its choice has. The state
    /// must have an open choice.
    pub fn split(&mut self, state: &[Page]) -> (Lit, u32) {
        vectorised!(self.split_in(state))
    }

    fn rank(&mut self) {
        let width = self.network.width;
        let most = (width.open() as usize * 2 - 1) / width.bits();
        let least = (most.isqrt() * 3 / 2).min(FINEST_HANDICAP);
        let heaviest = self.weights.iter().copied().fold(0.0, f32::max);
        for (lane, weight) in self.weights.iter_mut().enumerate() {
            let handicap = (least as f32 * heaviest / *weight) as usize;
            width.set(&mut self.handicaps, lane, handicap.min(most) as u32);
            *weight = 1.0 + (*weight - 1.0) * DECAY;
        }
        self.ranked_at = self.failures;
    }

    #[inline(always)]
    fn assume_in<S: Simd, L: Lane>(
        &mut self,
        simd: S,
        child: &mut [Page],
        state: &[Page],
        literal: Lit,
    ) -> Outcome {
        restrict_into(child, state, self.network.row(literal));
        match self.propagate_in::<S, L>(simd, child) {
            false => Outcome::Unsatisfiable,
            true if self.is_solved::<S, L>(simd, child) => Outcome::Satisfiable,
            true => Outcome::Unknown,
        }
    }

    #[inline(always)]
    fn propagate_in<S: Simd, L: Lane>(&mut self, simd: S, state: &mut [Page]) -> bool {
        let (network, width) = (&self.network, L::WIDTH);
        let (mut page, mut quiet) = (0, 0);
        self.steps += 1;
        while quiet < network.choice_pages {
            let [low, high] = state[page].vectors::<S, L>(simd);
            let mut forced = picked::<S, L>([at_most_one::<S, L>(low), at_most_one::<S, L>(high)]);
            quiet = if forced == 0 { quiet + 1 } else { 0 };
            while forced != 0 {
                let choice = page * width.lanes_a_page() + forced.trailing_zeros() as usize;
                forced &= forced - 1;
                // An earlier row may have closed the choice, or taken its value away.
                let domain = width.get(state, choice);
                if domain == width.open() {
                    self.weights[choice] += 1.0;
                    self.weights[self.culprit] += 1.0;
                    self.failures += 1;
                    return false;
                } else if domain > width.open() {
                    let value =
                        network.value(choice * width.bits() + domain.trailing_zeros() as usize);
                    restrict(state, network.row(value));
                    self.culprit = choice;
                    self.steps += 1;
                }
            }
            page = if page + 1 == network.choice_pages { 0 } else { page + 1 };
        }
        true
    }

    #[inline(always)]
    fn witness_allows_in<S: Simd, L: Lane>(&self, simd: S, state: &[Page], literal: Lit) -> bool {
        let mut allows = true;
        for ((witness, page), row) in self.witness.iter().zip(state).zip(self.network.row(literal))
        {
            allows &= !has_broken::<S, L>(simd, &page.and(row), witness);
        }
        allows
    }

    #[inline(always)]
    fn is_solved<S: Simd, L: Lane>(&self, simd: S, state: &[Page]) -> bool {
        let mut solved = true;
        for (witness, page) in self.witness.iter().zip(state) {
            solved &= !has_broken::<S, L>(simd, page, witness);
        }
        solved
    }

    #[inline(always)]
    fn search<S: Simd, L: Lane>(
        &mut self,
        simd: S,
        state: &[Page],
        scope: Scope,
        end: u64,
    ) -> Outcome {
        let pages = self.network.choice_pages;
        let mut states = std::mem::take(&mut self.states);
        states[..pages].copy_from_slice(&state[..pages]);
        self.decisions.clear();
        let outcome = 'search: loop {
            let depth = self.decisions.len();
            let (state, child) = states[depth * pages..][..2 * pages].split_at_mut(pages);
            if self.is_solved::<S, L>(simd, state) {
                self.adopt::<S, L>(simd, state);
                break Outcome::Satisfiable;
            }
            if self.steps >= end {
                break Outcome::Unknown;
            }
            if self.failures - self.ranked_at >= RANKING_INTERVAL {
                self.rank();
            }
            let choice = self.next_choice::<S, L>(simd, state, scope);
            let literal = self.gentlest_value::<S, L>(simd, state, choice);
            self.decisions.push((choice, literal));
            self.culprit = choice;
            restrict_into(child, state, self.network.row(literal));
            while !self
                .propagate_in::<S, L>(simd, &mut states[self.decisions.len() * pages..][..pages])
            {
                let Some((choice, literal)) = self.decisions.pop() else {
                    break 'search Outcome::Unsatisfiable;
                };
                restrict(
                    &mut states[self.decisions.len() * pages..][..pages],
                    self.network.row(!literal),
                );
                self.culprit = choice;
            }
        };
        self.states = states;
        outcome
    }

    #[inline(always)]
    fn split_in<S: Simd, L: Lane>(&self, simd: S, state: &[Page]) -> (Lit, u32) {
        let choice = self.next_choice::<S, L>(simd, state, Scope::Open);
        let values = L::WIDTH.get(state, choice).count_ones() - 1;
        (self.gentlest_value::<S, L>(simd, state, choice), values)
    }

    /// Takes the values of the closed choices, and keeps those of the open ones.
    #[inline(always)]
    fn adopt<S: Simd, L: Lane>(&mut self, simd: S, state: &[Page]) {
        for (witness, page) in self.witness.iter_mut().zip(state) {
            let (mut values, domains) = (witness.vectors::<S, L>(simd), page.vectors::<S, L>(simd));
            for half in 0..2 {
                let is_open = domains[half].simd_ge(L::OPEN);
                values[half] = is_open.select(domains[half] & values[half], domains[half]);
            }
            *witness = Page::from_vectors::<S, L>(values);
        }
    }

    #[inline(always)]
    fn next_choice<S: Simd, L: Lane>(&self, simd: S, state: &[Page], scope: Scope) -> usize {
        let mut best = u64::MAX;
        for (page, (witness, handicaps)) in self.witness.iter().zip(&self.handicaps).enumerate() {
            let witness = if scope == Scope::Broken { witness } else { &Page::EMPTY };
            let (domains, values) =
                (state[page].vectors::<S, L>(simd), witness.vectors::<S, L>(simd));
            let mut scores = handicaps.vectors::<S, L>(simd);
            for half in 0..2 {
                let score = scores[half] * (domains[half].count_ones() - L::ONE);
                let worst = L::Vector::<S>::splat(simd, L::MAX);
                scores[half] = broken::<S, L>(domains[half], values[half]).select(score, worst);
            }
            let least = scores[0].min(scores[1]).reduce_min();
            let lanes = picked::<S, L>([scores[0].simd_eq(least), scores[1].simd_eq(least)]);
            let choice = page * L::WIDTH.lanes_a_page() + lanes.trailing_zeros() as usize;
            best = best.min(u64::from(least.into()) << u32::BITS | choice as u64);
        }
        best as u32 as usize
    }

    /// The choice's value in the witness, or else the one that takes the fewest others from it.
    #[inline(always)]
    fn gentlest_value<S: Simd, L: Lane>(&self, simd: S, state: &[Page], choice: usize) -> Lit {
        let (network, width) = (&self.network, L::WIDTH);
        let left = width.get(state, choice) & !width.open();
        let kept = left & width.get(&self.witness, choice);
        let mut best = kept.trailing_zeros();
        if kept == 0 {
            best = u32::MAX;
            for place in ones(left) {
                let row = network.row(network.value(choice * width.bits() + place));
                let mut losses = 0;
                for ((witness, page), allowed) in self.witness.iter().zip(state).zip(row) {
                    let [low, high] = page.and(allowed).vectors::<S, L>(simd);
                    let values = witness.vectors::<S, L>(simd);
                    losses += picked::<S, L>([
                        broken::<S, L>(low, values[0]),
                        broken::<S, L>(high, values[1]),
                    ])
                    .count_ones();
                }
                best = best.min(losses * u32::BITS + place as u32);
            }
        }
        network.value(choice * width.bits() + (best % u32::BITS) as usize)
    }
}

type Mask<S, L> = <<L as Lane>::Vector<S> as SimdBase<S>>::Mask;

/// The open choices with one value or none.
#[inline(always)]
fn at_most_one<S: Simd, L: Lane>(domains: L::Vector<S>) -> Mask<S, L> {
    domains.simd_ge(L::OPEN) & (domains & (domains - L::ONE)).simd_le(L::OPEN)
}

/// The open choices that lack their value in the witness.
#[inline(always)]
fn broken<S: Simd, L: Lane>(domains: L::Vector<S>, witness: L::Vector<S>) -> Mask<S, L> {
    (domains & (witness | L::OPEN)).simd_eq(L::OPEN)
}

#[inline(always)]
fn has_broken<S: Simd, L: Lane>(simd: S, page: &Page, witness: &Page) -> bool {
    let (domains, values) = (page.vectors::<S, L>(simd), witness.vectors::<S, L>(simd));
    (broken::<S, L>(domains[0], values[0]) | broken::<S, L>(domains[1], values[1])).any_true()
}
