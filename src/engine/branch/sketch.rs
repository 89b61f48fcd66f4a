//! Plans a small residual formula in microseconds, and says what to do with it.

use arrayvec::ArrayVec;
use fearless_simd::{Level, dispatch};

use super::residual::{CAPACITY, Residual, Set, members};
use crate::plan::entries;
use crate::problem::{Kind, Var};

/// A component of up to this many variables is always cheap.
const CRUMB: u32 = 6;

pub enum Move {
    /// Eliminate in this order, whose cost is the sum of 2^bag.
    Tables { order: ArrayVec<u8, CAPACITY>, cost: f64 },
    /// Count these variables apart from the others.
    Separate(Set),
    /// Branch on this variable, where tables would cost this much.
    Branch(Var, f64),
}

/// Tables if a minimum-degree order costs at most `leaf_cost`, and otherwise a way to divide.
pub fn choose(residual: &Residual, hidden: Set, leaf_cost: f64) -> Move {
    // The dispatch is for the instructions that count bits, which the baseline of x86-64 lacks.
    dispatch!(Level::new(), _ => choose_inline(residual, hidden, leaf_cost))
}

#[inline(always)]
fn choose_inline(residual: &Residual, hidden: Set, leaf_cost: f64) -> Move {
    let mut sketch = Sketch { bags: [0; CAPACITY], order: ArrayVec::new(), cost: 0.0 };
    for term in &residual.terms {
        let scope = term.scope & residual.open;
        for var in members(scope) {
            sketch.bags[var] |= scope;
        }
    }
    sketch.eliminate(residual.open & hidden, residual.open & !hidden);
    sketch.eliminate(residual.open & !hidden, 0);
    if sketch.cost <= leaf_cost {
        return Move::Tables { order: sketch.order, cost: sketch.cost };
    }
    // A hidden variable's branches combine by "either", which is right only if nothing is shown.
    let (main, shown) = (sketch.costliest_component(), residual.open & !hidden);
    if main.count_ones() <= CRUMB {
        Move::Tables { order: sketch.order, cost: sketch.cost }
    } else if (residual.open & !main).count_ones() > 2 * CRUMB || (main & shown == 0 && shown != 0)
    {
        Move::Separate(main)
    } else {
        Move::Branch(
            sketch.branch_variable(residual, if shown == 0 { main } else { main & shown }),
            sketch.cost,
        )
    }
}

struct Sketch {
    /// By variable, itself and its neighbours: now, or when it was eliminated.
    bags: [Set; CAPACITY],
    order: ArrayVec<u8, CAPACITY>,
    cost: f64,
}

impl Sketch {
    /// Eliminates `left`, each time a variable of least degree. Those of `later` stay.
    #[inline(always)]
    fn eliminate(&mut self, mut left: Set, later: Set) {
        let key = |var: usize, bag: Set| (bag.count_ones() << 7) as u16 | var as u16;
        let mut keys = [u16::MAX; CAPACITY];
        for var in members(left) {
            self.bags[var] |= 1 << var;
            keys[var] = key(var, self.bags[var]);
        }
        while left != 0 {
            let mut least = u16::MAX;
            for key in keys {
                least = least.min(key);
            }
            let var = usize::from(least) % CAPACITY;
            let bag = self.bags[var];
            if bag == left && later == 0 {
                // What is left is a clique, in which no order is better than another.
                self.cost += 2.0 * entries(bag.count_ones() as usize);
                for var in members(bag) {
                    self.order.push(var as u8);
                    self.bags[var] = left;
                    left &= left - 1;
                }
                return;
            }
            self.order.push(var as u8);
            self.cost += entries(usize::from(least >> 7));
            keys[var] = u16::MAX;
            left &= !(1 << var);
            let alive = left | later;
            for other in members(bag & left) {
                self.bags[other] = (self.bags[other] | bag) & alive;
                keys[other] = key(other, self.bags[other]);
            }
            for other in members(bag & later) {
                self.bags[other] = (self.bags[other] | bag) & alive;
            }
        }
    }

    /// The variables that are connected to the largest bag.
    #[inline(always)]
    fn costliest_component(&self) -> Set {
        let bags = self.order.iter().map(|&var| self.bags[usize::from(var) % CAPACITY]);
        let mut component: Set = 0;
        for bag in bags.clone() {
            component = if bag.count_ones() > component.count_ones() { bag } else { component };
        }
        // Up to the root, then down to everything that hangs from it.
        for bag in bags.clone() {
            component |= if bag & component != 0 { bag } else { 0 };
        }
        for bag in bags.rev() {
            component |= if bag & component != 0 { bag } else { 0 };
        }
        component
    }

    /// The candidate that is both in the costly bags and in many clauses. A value for it shrinks
    /// those bags and satisfies those clauses, so the width falls by more than one.
    #[inline(always)]
    fn branch_variable(&self, residual: &Residual, candidates: Set) -> Var {
        let mut burden = [0.3_f32; CAPACITY];
        for &var in &self.order {
            let bag = self.bags[usize::from(var) % CAPACITY];
            let share = (entries(bag.count_ones() as usize) / self.cost) as f32;
            for var in members(if share > 1.0 / 32.0 { bag } else { 0 }) {
                burden[var] += share;
            }
        }
        let mut reach = [0.0; CAPACITY];
        for term in &residual.terms {
            let scope = term.scope & residual.open;
            let worth = super::worth(scope.count_ones());
            let worth = if term.kind == Kind::Cube { worth.min(1.0) } else { worth };
            for var in members(scope) {
                reach[var] += worth;
            }
        }
        let mut best = (-1.0, 0);
        for var in members(candidates) {
            let score = burden[var] * reach[var];
            best = if score > best.0 { (score, var) } else { best };
        }
        Var::new(best.1)
    }
}
