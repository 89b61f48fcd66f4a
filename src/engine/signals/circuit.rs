//! A netlist's graph, and the groups of its constraints.
//!
//! Two groups read no input in common, so they are independent.

use petgraph::unionfind::UnionFind;

use crate::lists::Lists;
use crate::problem::Var;
use crate::simplify::{Definition, Netlist};

pub struct Circuit {
    pub netlist: Netlist,
    /// The variables, each after its fanins.
    pub topological: Vec<Var>,
    /// By variable: its gate's number in the netlist, that gate's inputs, and the longest path to it.
    gates: Vec<Option<u32>>,
    pub fanins: Lists,
    pub depths: Vec<u32>,
    /// By variable, the value of an input that a unit clause fixes. It is in no group.
    pub fixed: Vec<Option<bool>>,
    /// By variable, the group that reads it. A group is named by one of its variables.
    pub groups: Vec<Option<usize>>,
    /// By group, its constraints.
    pub constraints: Lists,
    /// By variable: whether all inputs that it depends on, through gates and groups, have weights.
    pub is_within_reach: Vec<bool>,
}

impl Circuit {
    pub fn new(netlist: Netlist) -> Self {
        let variables = netlist.weights.len();
        let (mut gates, mut edges) = (vec![None; variables], Vec::new());
        for (gate, number) in netlist.gates.iter().zip(0..) {
            let output = gate.output().var().index();
            gates[output] = Some(number);
            edges.extend(gate.inputs().map(|input| (output, input.index() as u32)));
        }
        let inputs = (0..variables).filter(|&var| gates[var].is_none()).map(Var::new);
        let outputs = netlist.gates.iter().rev().map(|gate| gate.output().var());
        let mut fixed = vec![None; variables];
        for unit in netlist.constraints.iter().filter(|clause| clause.len() == 1).flatten() {
            fixed[unit.var().index()] = gates[unit.var().index()].is_none().then_some(unit.value());
        }
        let mut circuit = Self {
            topological: inputs.chain(outputs).collect(),
            fanins: Lists::grouping(variables, edges.iter().copied()),
            depths: vec![0; variables],
            groups: Vec::new(),
            constraints: Lists::new(),
            is_within_reach: vec![false; variables],
            netlist,
            gates,
            fixed,
        };
        for var in &circuit.topological {
            let deepest = circuit.inputs_of(*var).map(|input| circuit.depths[input] + 1).max();
            circuit.depths[var.index()] = deepest.unwrap_or(0);
        }
        circuit.group();
        circuit
    }

    pub fn gate(&self, var: Var) -> Option<Definition<'_>> {
        self.gates[var.index()].map(|number| self.netlist.gates.get(number as usize))
    }

    /// The indices of a gate's fanins that are not fixed.
    pub fn inputs_of(&self, var: Var) -> impl Iterator<Item = usize> + Clone {
        let fanins = self.fanins[var.index()].iter().map(|&input| input as usize);
        fanins.filter(|&input| self.fixed[input].is_none())
    }

    fn group(&mut self) {
        let variables = self.gates.len();
        let is_open = |var: &usize| self.fixed[*var].is_none();
        let scopes = self
            .netlist
            .constraints
            .iter()
            .map(|clause| clause.iter().map(|literal| literal.var().index()).filter(is_open));
        let (mut sets, mut is_read) = (UnionFind::<usize>::new(variables), vec![false; variables]);
        for scope in scopes.clone() {
            scope.clone().for_each(|var| is_read[var] = true);
            scope.clone().zip(scope.skip(1)).for_each(|(a, b)| _ = sets.union(a, b));
        }
        for &var in self.topological.iter().rev() {
            if is_read[var.index()] {
                for input in self.inputs_of(var) {
                    is_read[input] = true;
                    sets.union(var.index(), input);
                }
            }
        }
        let leaders = sets.into_labeling();
        let homes =
            scopes.zip(0..).filter_map(|(mut scope, at)| Some((leaders[scope.next()?], at)));
        let constraints = Lists::grouping(variables, homes);

        let mut is_spoilt = vec![false; variables];
        for var in (0..variables).filter(is_open) {
            is_spoilt[leaders[var]] |=
                self.gates[var].is_none() && self.netlist.weights[var].is_none();
        }
        for &var in &self.topological {
            self.is_within_reach[var.index()] = !is_spoilt[leaders[var.index()]]
                && self.inputs_of(var).all(|input| self.is_within_reach[input]);
        }
        self.groups = (0..variables).map(|var| is_read[var].then_some(leaders[var])).collect();
        self.constraints = constraints;
    }

    /// Adds to the `wanted` variables their cones, and all of each group that those meet.
    pub fn closure(&self, mut wanted: Vec<bool>) -> Vec<bool> {
        let mut is_met = vec![false; wanted.len()];
        for &var in self.topological.iter().rev() {
            if wanted[var.index()] {
                self.fanins[var.index()].iter().for_each(|&input| wanted[input as usize] = true);
                self.groups[var.index()].iter().for_each(|&group| is_met[group] = true);
            }
        }
        for (wanted, group) in wanted.iter_mut().zip(&self.groups) {
            *wanted |= group.is_some_and(|group| is_met[group]);
        }
        wanted
    }
}
