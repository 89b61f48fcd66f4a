//! Orders of elimination for variables with any numbers of states.
//!
//! Each attempt is greedy, by fill edges weighed with their ends' states (Kjærulff, 1990) or by the
//! size of the table that is made. Later attempts add noise, as in Kask, Gelfand, Otten and Dechter (2011).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::limits::{Limits, Stop};
use crate::work::Work;
use crate::work::rates::states as rates;

/// No table of more entries is ever made.
const MAX_ENTRIES: f64 = (1_u64 << 40) as f64;
/// With more neighbours than this, a new edge leaves their scores as they were.
const HUB: usize = 64;
/// Noise multiplies a score by at most one plus one of these.
const NOISES: [f64; 3] = [0.05, 0.3, 1.0];

#[derive(Clone, Default)]
pub struct Order {
    pub variables: Vec<usize>,
    /// So many last variables are not eliminated.
    pub kept: usize,
    /// The entries of all buckets' products together.
    pub products: f64,
    /// The entries of the largest message, and of all of them.
    pub largest: f64,
    pub messages: f64,
    /// The entries of the largest product.
    pub widest: f64,
}

/// The variables that an order ends in.
#[derive(Clone, Copy)]
pub enum Last<'a> {
    /// They stay, in this order, as one table.
    Kept(&'a [usize]),
    Eliminated(&'a [usize]),
}

pub struct Planner<'a> {
    states: &'a [usize],
    kept: &'a [usize],
    /// By variable.
    is_last: Vec<bool>,
    neighbours: Vec<BTreeSet<usize>>,
    rng: ChaCha8Rng,
    attempts: usize,
    spent: Work,
    pub best: Option<Order>,
}

impl<'a> Planner<'a> {
    /// It makes a first attempt, which fails if some table would be far too large.
    pub fn new(
        states: &'a [usize],
        scopes: impl Iterator<Item = Vec<usize>>,
        last: Last<'a>,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let mut neighbours = vec![BTreeSet::new(); states.len()];
        for scope in scopes {
            for &own in &scope {
                neighbours[own].extend(scope.iter().filter(|&&other| other != own));
            }
        }
        let rng = ChaCha8Rng::seed_from_u64(seed);
        let (kept, eliminated) = match last {
            Last::Kept(kept) => (kept, &[][..]),
            Last::Eliminated(eliminated) => (&[][..], eliminated),
        };
        let mut is_last = vec![false; states.len()];
        eliminated.iter().for_each(|&variable| is_last[variable] = true);
        let mut planner = Self {
            states,
            kept,
            is_last,
            neighbours,
            rng,
            attempts: 0,
            spent: Work::ZERO,
            best: None,
        };
        planner.attempt(limits)?;
        Ok(planner)
    }

    /// Tries again until it has had the work that the best order `deserves`.
    pub fn improve(
        &mut self,
        deserves: impl Fn(&Order) -> Work,
        limits: &Limits,
    ) -> Result<(), Stop> {
        while self.best.as_ref().is_some_and(|best| self.spent < deserves(best)) {
            self.attempt(limits)?;
        }
        Ok(())
    }

    fn attempt(&mut self, limits: &Limits) -> Result<(), Stop> {
        limits.check()?;
        self.spent += rates::ATTEMPT.of(self.neighbours.len());
        let mut graph = self.neighbours.clone();
        let mut scores = vec![None; graph.len()];
        for own in (0..graph.len()).filter(|own| !self.kept.contains(own)) {
            scores[own] = Some((self.is_last[own], self.score(own, &graph)));
        }
        let mut queue: BinaryHeap<_> = scores.iter().copied().zip(0..).map(Reverse).collect();
        let (mut order, bound) =
            (Order::default(), self.best.as_ref().map_or(f64::INFINITY, |best| best.products));
        while let Some(Reverse((score, own))) = queue.pop() {
            if scores[own].take_if(|current| Some(*current) == score).is_none() {
                continue;
            }
            limits.check()?;
            let (bag, mut touched) = (std::mem::take(&mut graph[own]), Vec::new());
            let entries = self.entries(&bag);
            order.variables.push(own);
            let product = entries * self.states[own] as f64;
            (order.widest, order.products) = (order.widest.max(product), order.products + product);
            (order.largest, order.messages) =
                (order.largest.max(entries), order.messages + entries);
            if entries > MAX_ENTRIES || order.products >= bound {
                break;
            }
            for &member in &bag {
                let neighbours = &mut graph[member];
                neighbours.remove(&own);
                let before = neighbours.len();
                neighbours.extend(bag.iter().filter(|&&other| other != member));
                touched.push(member);
                if (before + 1..=HUB).contains(&neighbours.len()) {
                    touched.extend(neighbours.iter());
                }
            }
            touched.sort_unstable();
            touched.dedup();
            for other in touched.into_iter().filter(|other| !self.kept.contains(other)) {
                scores[other] = Some((self.is_last[other], self.score(other, &graph)));
                queue.push(Reverse((scores[other], other)));
            }
        }
        self.attempts += 1;
        let joint = self.kept.iter().map(|&variable| self.states[variable] as f64).product();
        order.variables.extend(self.kept);
        (order.kept, order.products) = (self.kept.len(), order.products + joint);
        (order.widest, order.largest) = (order.widest.max(joint), order.largest.max(joint));
        if order.variables.len() == graph.len()
            && order.products < bound
            && order.largest <= MAX_ENTRIES
        {
            self.best = Some(order);
        }
        Ok(())
    }

    fn entries(&self, scope: &BTreeSet<usize>) -> f64 {
        let most_variables = MAX_ENTRIES.log2() as usize + 1;
        scope.iter().take(most_variables).map(|&variable| self.states[variable] as f64).product()
    }

    /// The bits of a positive double sort as it does.
    fn score(&mut self, own: usize, graph: &[BTreeSet<usize>]) -> u64 {
        let (bag, entries) = (&graph[own], self.entries(&graph[own]));
        if entries > MAX_ENTRIES {
            self.spent += rates::SCORE.of(0);
            return f64::INFINITY.to_bits();
        }
        self.spent += rates::SCORE.of(bag.len() * bag.len());
        let mut fill = 0.0;
        for &left in bag {
            let strangers = bag.range(..left).filter(|right| !graph[left].contains(right));
            fill += strangers
                .map(|&right| (self.states[left] * self.states[right]) as f64)
                .sum::<f64>();
        }
        let noise = if self.attempts < 2 { 0.0 } else { NOISES[self.attempts % NOISES.len()] };
        let noise = 1.0 + noise * self.rng.random::<f64>();
        match self.attempts % 4 {
            _ if fill == 0.0 => 0,
            1 => (entries * noise * noise).to_bits(),
            _ => (fill * noise + entries.log2()).to_bits(),
        }
    }
}
