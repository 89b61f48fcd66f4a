//! Plans a small residual formula in microseconds, and picks the variable to branch on.

use arrayvec::ArrayVec;
use fearless_simd::{Level, dispatch};

use super::residual::{CAPACITY, Residual, Set, members};
use crate::problem::Kind;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
pub static K: std::sync::LazyLock<[f64; 8]> = std::sync::LazyLock::new(|| {
    [
        knob("K0", 17.0),
        knob("K1", 1.0),
        knob("K2", 1.0),
        knob("K3", 1.5),
        knob("K4", 0.1),
        knob("K5", 1.0),
        knob("K6", 0.0),
        knob("K7", 0.0),
    ]
});

/// The primal graph, with no loops.
pub struct Graph {
    vertices: Set,
    neighbours: [Set; CAPACITY],
}

/// A greedy elimination order.
pub struct Sketch {
    pub order: ArrayVec<u8, CAPACITY>,
    /// The sum of 2^bag.
    pub cost: f64,
    bags: ArrayVec<Set, CAPACITY>,
}

#[inline(always)]
fn entries(bag: Set) -> f64 {
    f64::from_bits(u64::from(bag.count_ones() + 1023) << 52)
}

impl Graph {
    pub fn new(residual: &Residual) -> Self {
        let mut neighbours = [0; CAPACITY];
        for term in &residual.terms {
            let scope = term.scope & residual.open;
            members(scope).for_each(|var| neighbours[var] |= scope);
        }
        members(residual.open).for_each(|var| neighbours[var] &= !(1 << var));
        Self { vertices: residual.open, neighbours }
    }

    /// The vertices of each connected part.
    pub fn components(&self) -> impl Iterator<Item = Set> {
        let mut left = self.vertices;
        std::iter::from_fn(move || {
            let (mut reached, mut frontier) = (0, left & left.wrapping_neg());
            while frontier != 0 {
                reached |= frontier;
                frontier =
                    members(frontier).fold(0, |next, var| next | self.neighbours[var]) & !reached;
            }
            left &= !reached;
            (reached != 0).then_some(reached)
        })
    }

    /// Eliminates the hidden variables and then the others, each time the one that adds least.
    pub fn sketch(self, hidden: Set) -> Sketch {
        // Only for the instructions that count bits, which the baseline of x86-64 lacks.
        dispatch!(Level::new(), _ => self.eliminate_all(hidden))
    }

    #[inline(always)]
    fn eliminate_all(mut self, hidden: Set) -> Sketch {
        let mut sketch = Sketch { order: ArrayVec::new(), cost: 0.0, bags: ArrayVec::new() };
        let (fill, degree) = (K[1] as u32, K[2] as u32);
        let span = CAPACITY - self.vertices.leading_zeros() as usize;
        for mut left in [self.vertices & hidden, self.vertices & !hidden] {
            let mut keys = [u32::MAX; CAPACITY];
            let mut stale = left;
            while left != 0 {
                for var in members(stale & left) {
                    let around = self.neighbours[var];
                    let mut missing = 0;
                    if fill > 0 {
                        for other in members(around) {
                            missing += (around & !self.neighbours[other]).count_ones() - 1;
                        }
                    }
                    keys[var] = (fill * missing + degree * around.count_ones()) << 7 | var as u32;
                }
                let mut least = u32::MAX;
                for &key in &keys[..span.next_multiple_of(8)] {
                    least = least.min(key);
                }
                let var = least as usize % CAPACITY;
                let (around, single): (Set, Set) = (self.neighbours[var], 1 << var);
                if around | single == left && self.vertices == left {
                    // What is left is a clique, in which no order is better than another.
                    for var in members(left) {
                        sketch.push(var, self.vertices);
                        self.vertices &= !(1 << var);
                    }
                    break;
                }
                for other in members(around) {
                    self.neighbours[other] =
                        (self.neighbours[other] | around) & !(single | 1 << other);
                }
                sketch.push(var, around | single);
                (keys[var], left, stale) = (u32::MAX, left & !single, around);
                self.vertices &= !single;
            }
        }
        sketch
    }
}

impl Sketch {
    #[inline(always)]
    fn push(&mut self, var: usize, bag: Set) {
        self.order.push(var as u8);
        self.bags.push(bag);
        self.cost += entries(bag);
    }

    /// The candidate that is both in the costly bags and in many clauses. A value for it shrinks
    /// those bags and satisfies those clauses, so the width falls by more than one.
    pub fn branch_variable(&self, residual: &Residual, candidates: Set) -> usize {
        let mut burden = [0.0; CAPACITY];
        let costly = self.bags.iter().filter(|&&bag| entries(bag) * 256.0 > self.cost);
        for &bag in costly {
            let size = entries(bag);
            members(bag).for_each(|var| burden[var] += size);
        }
        let mut reach = [0.0; CAPACITY];
        for term in &residual.terms {
            let scope = term.scope & residual.open;
            let worth = match term.kind {
                Kind::Clause if scope.count_ones() == 2 => K[3],
                Kind::Clause => 1.0,
                Kind::Cube if scope.count_ones() == 1 => 0.0,
                _ => K[5],
            };
            members(scope).for_each(|var| reach[var] += worth);
        }
        let score = |var: usize| (burden[var] / self.cost + K[4]) * (reach[var] + K[6]);
        let scored = members(candidates).map(|var| (var, score(var)));
        scored.max_by(|left, right| left.1.total_cmp(&right.1)).map_or(0, |(var, _)| var)
    }
}
