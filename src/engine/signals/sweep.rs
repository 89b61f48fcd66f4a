//! One attempt at some marginals, on diagrams in one order.

use super::bdd::{Bdd, Edge};
use super::circuit::Circuit;
use super::order;
use crate::number::{Value, Wide};
use crate::problem::{Lit, Var};
use crate::simplify::{Connective, Definition};

#[derive(Clone, Copy)]
enum Task {
    Function(Var),
    /// Conjoins a group's constraints.
    Group(usize),
    Marginal(Var),
}

pub struct Sweep {
    pub bdd: Bdd,
    /// By variable: its function, and the conjunction of the groups that it depends on.
    functions: Vec<Option<Edge>>,
    conditions: Vec<Option<Edge>>,
    /// By group, the conjunction of its constraints.
    conjunctions: Vec<Option<Edge>>,
    /// From the last to the first.
    tasks: Vec<Task>,
}

impl Sweep {
    pub fn new(circuit: &Circuit, wanted: Vec<bool>, attempt: u32) -> Self {
        let (needed, mut bdd) = (circuit.closure(wanted), Bdd::new());
        let constant = |value: &Option<bool>| value.map(|value| Edge::FALSE.negated_if(value));
        let mut functions = Vec::from_iter(circuit.fixed.iter().map(constant));
        for var in order::inputs(circuit, &needed, attempt) {
            functions[var.index()] = circuit.netlist.weights[var.index()].and_then(|weights| {
                let total = Some(weights[0].plus(&weights[1])).filter(|total| !total.is_zero())?;
                Some(bdd.add_input(weights.map(|weight| weight.over(total))))
            });
        }
        let variables = circuit.topological.iter().copied().filter(|var| needed[var.index()]);
        let groups =
            variables.clone().map(Var::index).filter(|&var| circuit.groups[var] == Some(var));
        let (read, unread): (Vec<Var>, Vec<Var>) =
            variables.partition(|var| circuit.groups[var.index()].is_some());
        let mut tasks = Vec::from_iter(read.iter().copied().map(Task::Function));
        tasks.extend(groups.map(Task::Group));
        tasks.extend(read.into_iter().map(Task::Marginal));
        tasks.extend(unread.into_iter().flat_map(|var| [Task::Function(var), Task::Marginal(var)]));
        tasks.reverse();
        let unknown = vec![None; needed.len()];
        Self { bdd, functions, conditions: unknown.clone(), conjunctions: unknown, tasks }
    }

    pub fn is_over(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Tries the next task. Nothing if it runs out of the diagrams' steps, or needs a task that did.
    pub fn step(&mut self, circuit: &Circuit, marginals: &mut [Option<f64>]) -> Option<()> {
        match self.tasks.pop()? {
            Task::Function(var) => {
                let gate = circuit.gate(var)?;
                // A function is of no use without its condition.
                if circuit.groups[var.index()].is_none() {
                    self.condition_of(circuit, var)?;
                }
                self.functions[var.index()] =
                    Some(self.function_of(gate)?.negated_if(!gate.output().value()));
            }
            Task::Group(group) => {
                let clause = |&constraint: &u32| {
                    let denial =
                        circuit.netlist.constraints[constraint as usize].iter().map(|&x| !x);
                    self.conjunction(denial).map(|denial| !denial)
                };
                let clauses =
                    circuit.constraints[group].iter().map(clause).collect::<Option<_>>()?;
                self.conjunctions[group] =
                    Some(self.fold_upwards(clauses, Edge::TRUE, Bdd::and)?);
            }
            Task::Marginal(var) => {
                let (function, condition) =
                    (self.functions[var.index()]?, self.condition_of(circuit, var)?);
                self.conditions[var.index()] = Some(condition);
                if marginals[var.index()].is_none() {
                    let both = self.bdd.and(function, condition)?;
                    let total = Some(self.bdd.probability(condition))
                        .filter(|&total| total != Wide::ZERO)?;
                    marginals[var.index()] =
                        Some(self.bdd.probability(both).over(total).to_f64().min(1.0));
                }
            }
        }
        Some(())
    }

    fn condition_of(&mut self, circuit: &Circuit, var: Var) -> Option<Edge> {
        if let Some(group) = circuit.groups[var.index()] {
            return self.conjunctions[group];
        }
        circuit
            .inputs_of(var)
            .try_fold(Edge::TRUE, |all, input| self.bdd.and(all, self.conditions[input]?))
    }

    fn function_of(&mut self, gate: Definition<'_>) -> Option<Edge> {
        let cube = |cube: &[Lit]| self.conjunction(cube.iter().copied());
        let cubes = gate.cubes().map(cube).collect::<Option<_>>()?;
        match gate.connective() {
            Connective::Or => self.fold_upwards(cubes, Edge::FALSE, Bdd::or),
            Connective::Xor => self.fold_upwards(cubes, Edge::FALSE, Bdd::xor),
        }
    }

    fn conjunction(&mut self, literals: impl Iterator<Item = Lit>) -> Option<Edge> {
        let signed = |x: Lit| Some(self.functions[x.var().index()]?.negated_if(!x.value()));
        self.fold_upwards(literals.map(signed).collect::<Option<_>>()?, Edge::TRUE, Bdd::and)
    }

    /// An operand above the others is joined in one step, and one below them in a pass over all.
    fn fold_upwards(
        &mut self,
        mut operands: Vec<Edge>,
        neutral: Edge,
        join: fn(&mut Bdd, Edge, Edge) -> Option<Edge>,
    ) -> Option<Edge> {
        operands.sort_by_key(|&operand| self.bdd.level(operand));
        operands.into_iter().try_fold(neutral, |all, operand| join(&mut self.bdd, all, operand))
    }
}
