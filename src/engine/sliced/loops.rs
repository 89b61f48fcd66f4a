//! Slicing: loops over variables, and those that make tables fit in memory.
//!
//! A loop takes a connected region of joins, and fixes some variables in all of them. The tables
//! that come into the region are made once. Those inside it exist one slice at a time.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Gate, Legend, Name, Scope, Work};
use crate::engine::support::LANE_VARIABLES;
use crate::plan::entries;

/// What copying an entry by itself takes, in entries of a join.
const SCALAR_COPY_COST: f64 = 8.0;
/// No more loops for memory are nested. Each runs twice.
const DEEPEST: usize = 32;

/// Connected joins in rising order, and the variables to fix.
pub struct Region {
    pub joins: Vec<u32>,
    pub sliced: Scope,
}

impl Circuit {
    /// The same circuit with no join's table larger than `most`, unless that cannot be done.
    ///
    /// Joins that pass larger tables to each other make a region. It loops over one variable, and
    /// its body is divided in the same way. A join that lacks the variable is repeated.
    pub fn bounded(self, most: usize, legend: &Legend) -> Option<Self> {
        self.bounded_at(0, most, legend)
    }

    fn bounded_at(self, depth: usize, most: usize, legend: &Legend) -> Option<Self> {
        let is_large = |&at: &u32| self.gate(at).is_join() && self.gate(at).size() > most;
        let mut regions = Vec::new();
        for top in
            (0..self.gates.len() as u32).filter(|at| self.gate(*at).is_join() && !is_large(at))
        {
            let (mut joins, mut next) = (vec![top], 0);
            while let Some(&at) = joins.get(next) {
                joins.extend(self.gate(at).inputs.iter().copied().filter(is_large));
                next += 1;
            }
            if joins.len() > 1 {
                joins.sort_unstable();
                let var = self.least_repeating(&joins, legend).filter(|_| depth < DEEPEST)?;
                regions.push(Region { joins, sliced: Scope::from_elem(var, 1) });
            }
        }
        self.with_loops(regions, |body| body.bounded_at(depth + 1, most, legend))
    }

    /// The variable of a region's inner tables whose loop adds the least work.
    fn least_repeating(&self, joins: &[u32], legend: &Legend) -> Option<Name> {
        let (top, inner) = joins.split_last().map(|(&top, inner)| (self.gate(top), inner))?;
        let candidates = inner.iter().flat_map(|&at| &self.gate(at).scope);
        let mut spared: FxHashMap<Name, f64> = candidates
            .filter(|&&name| top.can_collect(name, legend))
            .map(|&name| (name, 0.0))
            .collect();
        let mut credit = |name: Name, cost: f64| {
            spared.entry(name).and_modify(|spared| *spared += cost);
        };
        for gate in joins.iter().map(|&at| self.gate(at)) {
            gate.bag().for_each(|name| credit(name, entries(gate.size())));
        }
        let inputs = joins.iter().flat_map(|&at| &self.gate(at).inputs);
        let held = inputs.filter(|input| joins.binary_search(input).is_err());
        for gate in held.map(|&at| self.gate(at)).chain([top]) {
            let lanes = gate.scope.iter().take(LANE_VARIABLES);
            lanes.for_each(|&name| credit(name, -SCALAR_COPY_COST * entries(gate.scope.len())));
        }
        let best = spared.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        best.map(|(name, _)| name)
    }

    /// Replaces each of some disjoint regions with a loop, whose body passes through `finish`.
    pub fn with_loops(
        self,
        regions: Vec<Region>,
        mut finish: impl FnMut(Self) -> Option<Self>,
    ) -> Option<Self> {
        if regions.is_empty() {
            return Some(self);
        }
        let loops = regions.iter().map(|region| self.as_loop(region, &mut finish));
        let loops: Vec<Gate> = loops.collect::<Option<_>>()?;
        let mut gates: Vec<Option<Gate>> = self.gates.into_iter().map(Some).collect();
        for (region, gate) in regions.iter().zip(loops) {
            region.joins.iter().for_each(|&at| gates[at as usize] = None);
            gates[*region.joins.last()? as usize] = Some(gate);
        }
        let (mut places, mut result) = (vec![0; gates.len()], Self::default());
        for (at, gate) in gates.into_iter().enumerate() {
            let Some(mut gate) = gate else { continue };
            gate.inputs.iter_mut().for_each(|input| *input = places[*input as usize]);
            places[at] = result.push(gate);
        }
        Some(result)
    }

    fn as_loop(
        &self,
        Region { joins, sliced }: &Region,
        finish: impl FnOnce(Self) -> Option<Self>,
    ) -> Option<Gate> {
        let is_open = |name: &Name| !sliced.contains(name);
        let restricted = |gate: &Gate, work, inputs| {
            let scope = gate.scope.iter().copied().filter(is_open).collect();
            Gate { work, inputs, scope, has_values: gate.has_values }
        };
        let (mut body, mut held, mut places) = (Self::default(), SmallVec::new(), Vec::new());
        for gate in joins.iter().map(|&at| self.gate(at)) {
            let input = |input: &u32| match joins.binary_search(input) {
                Ok(inner) => places[inner],
                Err(_) => {
                    held.push(*input);
                    let work = Work::Slice(held.len() - 1);
                    body.push(restricted(self.gate(*input), work, SmallVec::new()))
                }
            };
            let (inputs, mut work) = (gate.inputs.iter().map(input).collect(), gate.work.clone());
            if let Work::Join { top, .. } = &mut work {
                *top = top.filter(is_open);
            }
            places.push(body.push(restricted(gate, work, inputs)));
        }
        let top = self.gate(*joins.last()?);
        let work = Work::Loop { sliced: sliced.clone(), body: finish(body)? };
        Some(Gate { work, inputs: held, scope: top.scope.clone(), has_values: top.has_values })
    }
}
