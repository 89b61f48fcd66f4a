//! Hands small components to another counter where that has been seen to pay.
//!
//! For each size of component it keeps the mean work of a search. The other counter is allowed a
//! cost that would beat that mean, and is asked less often the more it has declined.

use super::graph::Graph;
use crate::engine::chunks::{Chunk, members, size};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::{Formula, Kind, Lit, Var};
use crate::sat::Solver;
use crate::work::Work;
use crate::work::forecast::branch::HANDED_COST;
use crate::work::rates::search as rates;

/// Counts a small formula if a plan's cost, the sum of `2^bag`, is at most the given one.
pub(crate) type HandOff<N> = fn(&Formula<N>, f64, &Limits) -> Result<Option<N>, Stop>;

const MOST_VARIABLES: usize = 128;
/// Components share their record with those of up to this many variables more or fewer.
const SIZE_STEP: usize = 4;
/// The most work in one offer. Larger tables would leave the processor's cache.
const MOST_WORK: Work = Work::millis(5);
/// The cost limit rises by this factor from try to try, which tells roughly what a count has cost.
const DEEPENING: usize = 4;

/// The searches of one size that come before any offer. The first ones find the cache empty, and
/// would make searching look dearer than it is.
const WARM_UP: u32 = 16;
/// The searches in the mean, and the offers taken between two searches that keep it up to date.
const WINDOW: u32 = 16;
/// The most offers in a row that count as declined, and how many of those skip one more.
const MOST_BACK_OFF: u32 = 256;
const DECLINED_A_SKIP: u32 = 4;

/// What has been seen of components of one size.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    searches: u32,
    search_work: f64,
    taken: u32,
    /// Rises with each offer declined, and halves with each one taken.
    back_off: u32,
    /// How many offers are still to be left out.
    waiting: u32,
}

impl Record {
    fn note_answer(&mut self, taken: bool) {
        if taken {
            self.back_off /= 2;
            self.taken = self.taken.wrapping_add(1);
            self.waiting = u32::from(self.taken.is_multiple_of(WINDOW));
        } else {
            self.waiting = self.back_off / DECLINED_A_SKIP;
            self.back_off = (self.back_off + 1).min(MOST_BACK_OFF);
        }
    }
}

#[derive(Clone)]
pub(super) struct HandOffs<N> {
    hand_off: Option<HandOff<N>>,
    records: [Record; MOST_VARIABLES / SIZE_STEP + 1],
    /// By variable: its name in the last residual formula that had it.
    names: Vec<Var>,
    pub work: Work,
}

impl<N: Value> HandOffs<N> {
    pub fn new(hand_off: Option<HandOff<N>>, variables: usize) -> Self {
        let records = [Record::default(); _];
        Self { hand_off, records, names: vec![Var::new(0); variables], work: Work::ZERO }
    }

    /// Notes the work that searching a component took.
    pub fn record_search(&mut self, variables: usize, work: Work) {
        if let Some(record) = self.records.get_mut(variables / SIZE_STEP) {
            record.searches = record.searches.saturating_add(1);
            let window = (1 + record.searches / 4).min(WINDOW);
            record.search_work += (work.as_nanos() - record.search_work) / f64::from(window);
        }
    }

    /// The component's count, if the other counter is worth asking and agrees.
    pub fn offer(
        &mut self,
        graph: &Graph<N>,
        solver: &Solver,
        nodes: &[Chunk],
        variables: usize,
        limits: &Limits,
    ) -> Result<Option<N>, Stop> {
        let Some(hand_off) = self.hand_off.filter(|_| variables <= MOST_VARIABLES) else {
            return Ok(None);
        };
        let record = &mut self.records[variables / SIZE_STEP];
        // An offer must promise to halve the work, since it leaves no parts behind in the cache.
        let allowance = Work::from_nanos(record.search_work) / 2;
        let clauses = size(nodes) - variables;
        let overhead = rates::TABLES_VARIABLES.of(variables) + rates::TABLES_CLAUSES.of(clauses);
        if record.searches < WARM_UP || allowance < overhead * 2 {
            return Ok(None);
        }
        if record.waiting > 0 {
            record.waiting -= 1;
            return Ok(None);
        }
        let formula = residual(graph, solver, nodes, &mut self.names);
        let most = (allowance - overhead).min(MOST_WORK);
        let lower = [most / DEEPENING.pow(2), most / DEEPENING].into_iter();
        for limit in lower.filter(|&limit| limit > overhead * 2).chain([most]) {
            self.work += overhead / 2;
            if let Some(count) = hand_off(&formula, limit.as_nanos() / HANDED_COST, limits)? {
                self.work += (overhead + limit) / 2;
                record.note_answer(true);
                return Ok(Some(count));
            }
        }
        record.note_answer(false);
        Ok(None)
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
        for second in graph.partners(first).filter(|other| *other > first && is_open(other)) {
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
