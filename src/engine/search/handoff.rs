//! Hands small components to another counter where that has been seen to pay.
//!
//! For each size of component it keeps the mean work of a search. The other counter is allowed a
//! cost that would beat that mean, and is asked less often the more it has declined.

use super::graph::Graph;
use super::sets::{Chunk, members};
use crate::limits::Stop;
use crate::number::Value;
use crate::problem::{Formula, Kind, Lit, Var};
use crate::sat::Solver;

/// Counts a small formula if a plan's cost, the sum of `2^bag`, is at most the given one.
pub(crate) type HandOff<'a, N> = &'a (dyn Fn(&Formula<N>, f64) -> Result<Option<N>, Stop> + Sync);

const MOST_VARIABLES: usize = 128;
/// Components share their record with those of up to this many variables more or fewer.
const SIZE_STEP: usize = 4;
/// The work of the other counter for each unit of cost, variable and clause.
const COST_WORK: f64 = 0.3;
const VARIABLE_WORK: u64 = 400;
const CLAUSE_WORK: u64 = 60;
/// A cost that takes some milliseconds.
const MOST_COST: f64 = (1 << 24) as f64;

/// What has been seen of components of one size.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    searches: u32,
    search_work: f64,
    /// How many offers in a row were taken.
    taken: u32,
    /// How many offers to leave out after the next refusal, and how many are still to leave out.
    pause: u32,
    waiting: u32,
}

pub(super) struct Broker<'a, N> {
    hand_off: Option<HandOff<'a, N>>,
    records: [Record; MOST_VARIABLES / SIZE_STEP + 1],
    /// By variable: its name in the last residual formula that had it.
    names: Vec<Var>,
    pub work: u64,
}

impl<'a, N: Value> Broker<'a, N> {
    pub fn new(hand_off: Option<HandOff<'a, N>>, variables: usize) -> Self {
        let records = [Record::default(); _];
        Self { hand_off, records, names: vec![Var::new(0); variables], work: 0 }
    }

    /// Notes the work that searching a component took.
    pub fn record_search(&mut self, variables: usize, work: u64) {
        if let Some(record) = self.records.get_mut(variables / SIZE_STEP) {
            record.searches = (record.searches + 1).min(32);
            record.search_work += (work as f64 - record.search_work) / f64::from(record.searches);
        }
    }

    /// The component's count, if the other counter is worth asking and agrees.
    pub fn offer(
        &mut self,
        graph: &Graph<N>,
        solver: &Solver,
        nodes: &[Chunk],
        variables: usize,
    ) -> Result<Option<N>, Stop> {
        let Some(hand_off) = self.hand_off.filter(|_| variables <= MOST_VARIABLES) else {
            return Ok(None);
        };
        let record = &mut self.records[variables / SIZE_STEP];
        let search_work = record.search_work;
        if search_work < (2 * VARIABLE_WORK * variables as u64) as f64 {
            return Ok(None);
        }
        let clauses = super::sets::size(nodes) - variables;
        let overhead = VARIABLE_WORK * variables as u64 + CLAUSE_WORK * clauses as u64;
        if search_work < 2.0 * overhead as f64 {
            return Ok(None);
        }
        if record.waiting > 0 {
            record.waiting -= 1;
            return Ok(None);
        }
        let cost = ((search_work - overhead as f64) / COST_WORK).min(MOST_COST);
        let count = hand_off(&residual(graph, solver, nodes, &mut self.names), cost)?;
        self.work += overhead;
        if count.is_some() {
            self.work += (cost.min((variables as f64).exp2()) * COST_WORK / 4.0) as u64;
            record.pause /= 2;
            record.taken += 1;
            // An occasional search keeps the mean up to date.
            record.waiting = u32::from(record.taken.is_multiple_of(32));
        } else {
            record.waiting = record.pause / 4;
            record.pause = (record.pause + 1).min(256);
        }
        Ok(count)
    }
}

/// A component as a formula of its own.
fn residual<N: Value>(
    graph: &Graph<N>,
    solver: &Solver,
    nodes: &[Chunk],
    names: &mut [Var],
) -> Formula<N> {
    let (variables, clauses) = graph.divide(nodes);
    let mut formula = Formula::constant(N::one());
    for var in members(variables) {
        let variable = &graph.variables[var];
        names[var] = formula.add_variable(variable.weights.clone(), variable.hidden);
    }
    let is_open = |literal: &Lit| solver.value(*literal).is_none();
    let rename = |literal: Lit| names[literal.var().index()].literal(literal.value());
    for first in members(variables).flat_map(|var| [false, true].map(|v| Var::new(var).literal(v)))
    {
        let others = graph.binaries.row(first.index()).iter();
        let others = others.map(|&other| Lit::from_index(other as usize));
        for second in others.filter(|other| *other > first && is_open(other)) {
            formula.factors.push(Kind::Clause, [first, second].map(rename), []);
        }
    }
    for node in members(clauses) {
        let literals = graph.clause(node).iter().copied().filter(is_open).map(rename);
        match &graph.alone[node] {
            value if value.is_zero() => formula.factors.push(Kind::Clause, literals, []),
            value => {
                formula.factors.push(Kind::Cube, literals.map(|l| !l), [N::one(), value.clone()])
            }
        }
    }
    formula
}
