//! Goes through every program, by a search that has no dead ends.

use std::ops::ControlFlow;

use dashu_int::UBig;

use super::clause::Clause;
use super::dependencies::{Dependencies, Uses};
use super::grammar::{Clauses, Grammar};
use crate::limits::Stop;

/// It breaks with a stop, or with nothing if the taker has had enough.
type Flow = ControlFlow<Option<Stop>>;

struct Search<'a, 'b, F> {
    grammar: &'a mut Grammar<'b>,
    program: Vec<Clause>,
    take: F,
}

/// A predicate whose clauses are being chosen.
struct Level<'a> {
    head: usize,
    graph: &'a Dependencies,
    clauses: Clauses,
    /// Where its clauses begin in the program.
    first: usize,
}

pub(super) fn for_each(
    grammar: &mut Grammar<'_>,
    take: impl FnMut(&[Clause]) -> ControlFlow<()>,
) -> Result<(), Stop> {
    let graph = Dependencies::none(grammar.parameters);
    let flow = Search { grammar, program: Vec::new(), take }.define(0, &graph);
    flow.break_value().flatten().map_or(Ok(()), Err)
}

fn unless_stopped<T>(result: Result<T, Stop>) -> ControlFlow<Option<Stop>, T> {
    result.map_or_else(|stop| ControlFlow::Break(Some(stop)), ControlFlow::Continue)
}

impl<F: FnMut(&[Clause]) -> ControlFlow<()>> Search<'_, '_, F> {
    fn define(&mut self, head: usize, graph: &Dependencies) -> Flow {
        let parameters = self.grammar.parameters;
        if head == parameters.arities.len() {
            unless_stopped(self.grammar.check())?;
            return (self.take)(&self.program).map_break(|()| None);
        }
        let clauses = unless_stopped(self.grammar.clauses(head, graph.allowed(head, parameters)))?;
        self.add_clause(&Level { head, graph, clauses, first: self.program.len() }, UBig::ZERO)
    }

    /// Tries each clause from `rank` on as the predicate's next.
    fn add_clause(&mut self, level: &Level<'_>, mut rank: UBig) -> Flow {
        let has_room = self.program.len() - level.head <= self.grammar.parameters.extra_clauses();
        while has_room && rank < level.clauses.count {
            self.program.push(self.grammar.unrank(&level.clauses, rank.clone()));
            rank += 1_u8;
            let uses = Uses::of(&self.program[level.first..]);
            self.define(level.head + 1, &level.graph.with(level.head, uses))?;
            self.add_clause(level, rank.clone())?;
            self.program.pop();
        }
        Flow::Continue(())
    }
}
