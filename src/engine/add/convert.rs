//! Diagrams from factors and dense tables, and dense tables from diagrams.
//!
//! In a table over `variables`, an index has bit `i` set where `variables[i]` is true.

use super::builder::{ensure_ids, shared};
use super::diagram::{Diagram, Id};
use super::intern::Interner;
use super::meter::{Halt, Meter};
use super::order::Ranks;
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Factor, Lit, Var};

impl<N: Value> Diagram<N> {
    pub(super) fn of_factor(
        factor: Factor<'_, N>,
        ranks: &Ranks,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        // Each kind but the table is an automaton with two states, which starts in state 0 and
        // reads whether each literal holds. `ends` are the values of the states.
        let (ends, next): (_, fn(usize, bool) -> usize) = match factor {
            Factor::Clause(_) => ([N::zero(), N::one()], |state, holds| state | usize::from(holds)),
            Factor::Parity(_) => ([N::zero(), N::one()], |state, holds| state ^ usize::from(holds)),
            Factor::Cube(_, [outside, inside]) => {
                ([inside.clone(), outside.clone()], |state, holds| state | usize::from(!holds))
            }
            Factor::Table(literals, values) => {
                let variables: Vec<Var> = literals.iter().map(|literal| literal.var()).collect();
                let entry = |index: usize| values[index].clone();
                return Self::of_table(&variables, entry, ranks, interner, meter);
            }
        };
        let mut literals: Vec<Lit> = factor.literals().to_vec();
        literals.sort_unstable_by_key(|literal| ranks.of(literal.var()));

        let reachable = |above: usize| if above == 0 { 1 } else { 2 };
        let mut ids = [0; 2];
        let (states, end) = (0..reachable(literals.len()), |state: usize| ends[state].clone());
        let mut diagram = Self::start(states, end, shared(&mut ids), interner, meter)?;
        for (literal, above) in literals.iter().zip((0..literals.len()).rev()) {
            let (var, states, below) = (literal.var(), 0..reachable(above), ids);
            let children =
                |state| [false, true].map(|value| below[next(state, value == literal.value())]);
            diagram.graph.add_level(var, states, children, shared(&mut ids), interner, meter)?;
        }
        diagram.finish(meter)
    }

    pub(super) fn of_table(
        variables: &[Var],
        entry: impl Fn(usize) -> N,
        ranks: &Ranks,
        interner: &mut Interner,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let entries = 1_usize << variables.len().min(31);
        ensure_ids(entries)?;
        meter.claim::<Id>(entries)?;
        let mut ids = vec![0; entries];
        let cells = shared(&mut ids);
        let mut diagram = Self::start(0..entries, entry, cells, interner, meter)?;

        // Each level halves the array in place, by merging the entries that differ in one bit.
        let mut left = variables.to_vec();
        while let Some(bit) = (0..left.len()).min_by_key(|&bit| ranks.of(left[bit])) {
            let var = left.remove(bit);
            let children = |index: usize| {
                let low = index + (index >> bit << bit);
                [cells[low].get(), cells[low | 1 << bit].get()]
            };
            diagram.graph.add_level(var, 0..1 << left.len(), children, cells, interner, meter)?;
        }
        drop(ids);
        diagram.finish(meter)
    }

    /// Sets every entry of a table over `variables`, which must include the diagram's own.
    /// `convert` is called once a leaf.
    pub fn fill_table<T: Clone>(
        &self,
        variables: &[Var],
        table: &mut [T],
        convert: impl Fn(&N) -> T,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let meter = &mut Meter::unbudgeted(limits);
        meter.claim::<T>(self.leaves.len())?;
        let values: Vec<T> = self.leaves.iter().map(convert).collect();
        let bit_of = |var| variables.iter().position(|&other| other == var);
        let masks: Vec<usize> = (self.variables())
            .map(|var| 1 << bit_of(var).expect("the table has the diagram's variables"))
            .collect();

        // A path so far: where it ends, how many levels lie below, and its true and free bits.
        let mut paths = vec![(self.graph.root(), masks.len(), 0, table.len() - 1)];
        while let Some((mut id, mut height, index, mut free)) = paths.pop() {
            while id as usize >= values.len() {
                height -= 1;
                if id >= self.graph.levels[height].first {
                    let [low, high] = self.graph.children(id);
                    free ^= masks[height];
                    paths.push((high, height, index | masks[height], free));
                    id = low;
                }
            }
            let mut subset = 0;
            loop {
                meter.spend(1)?;
                table[index | subset] = values[id as usize].clone();
                subset = subset.wrapping_sub(free) & free;
                if subset == 0 {
                    break;
                }
            }
        }
        Ok(())
    }
}
