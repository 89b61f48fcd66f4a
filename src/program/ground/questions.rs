//! Grounds what `query/1`, `evidence/1` and `evidence/2` name. They are predicates like any other,
//! so rules may define them.

use rustc_hash::FxHashMap;

use super::Grounder;
use crate::error::Error;
use crate::program::budget::{Fallible, refuse};
use crate::program::circuit::{Circuit, Wire};
use crate::program::term::{Bindings, Term};

/// The most bytes in the text of one query.
const LONGEST_QUERY: usize = 1 << 20;
/// Writing this many bytes counts as one step.
const BYTES_PER_STEP: usize = 16;

/// A ground program, and what is asked of it.
#[derive(Clone, Debug)]
pub(in crate::program) struct Questions {
    pub circuit: Circuit,
    pub queries: Vec<(String, Wire)>,
    /// All of these hold.
    pub evidence: Vec<Wire>,
}

impl Questions {
    pub fn roots(&self) -> impl Iterator<Item = Wire> {
        self.queries.iter().map(|query| query.1).chain(self.evidence.iter().copied())
    }
}

/// One answer of `query` or `evidence`.
struct Statement {
    whole: Term,
    goal: Term,
    value: Option<Term>,
}

impl Grounder<'_> {
    pub fn ground(mut self) -> Result<Questions, Error> {
        match self.evidence().and_then(|evidence| Ok((evidence, self.queries()?))) {
            Ok((evidence, queries)) => Ok(Questions { circuit: self.circuit, queries, evidence }),
            Err(fault) => Err(self.program.error(fault, self.place)),
        }
    }

    /// Hands over each answer of a predicate that need not exist, while errors point to the clause
    /// that gave it.
    fn for_each_statement(
        &mut self,
        (name, arity): (Term, usize),
        mut take: impl FnMut(&mut Self, Statement) -> Fallible<()>,
    ) -> Fallible<()> {
        let clauses = self.program.predicates.get(&(name, arity)).cloned().unwrap_or_default();
        for clause in clauses {
            self.place = clause.place;
            if clause.choice.is_some() {
                return refuse("a query or evidence cannot have a probability");
            }
            // The goal `nonvar(Head), Body` has the answers of this one clause.
            let terms = &mut self.program.terms;
            let carrier = terms.atom("nonvar");
            let carrier = terms.compound(carrier, &[clause.head]);
            let both = terms.compound(Term::AND, &[carrier, clause.body]);
            let answers = match clause.body {
                Term::TRUE => vec![(both, Wire::TRUE)],
                _ => self.solve(both)?,
            };
            for (answer, wire) in answers.into_iter().filter(|answer| answer.1 != Wire::FALSE) {
                self.place = clause.place;
                if wire != Wire::TRUE && name == Term::EVIDENCE {
                    return refuse("the body of a rule for evidence must not depend on chance");
                }
                let whole = self.argument(self.argument(answer, 0), 0);
                let value = (arity == 2).then(|| self.argument(whole, 1));
                let (terms, budget) = (&mut self.program.terms, &mut self.budget);
                let bindings = Bindings::new(terms.variables(whole));
                let goal = terms.parts(whole).map_or(whole, |parts| parts.1[0]);
                let goal = bindings.export(goal, terms, budget)?;
                take(self, Statement { whole, goal, value })?;
            }
        }
        Ok(())
    }

    fn argument(&self, term: Term, position: usize) -> Term {
        self.program.terms.parts(term).expect("a statement keeps its form").1[position]
    }

    /// Like [`solve`](Self::solve), but a goal with no answer stands as one that is false.
    fn instances(&mut self, goal: Term) -> Fallible<Vec<(Term, Wire)>> {
        let mut answers = self.solve(goal)?;
        // An answer with a variable also proves its instances, whose own wires leave that out.
        if answers.iter().any(|answer| !self.program.terms.is_ground(answer.0)) {
            for (term, wire) in &mut answers {
                let own = self.solve(*term)?.into_iter().find(|answer| answer.0 == *term);
                *wire = own.map_or(*wire, |answer| answer.1);
            }
        }
        answers.extend(answers.is_empty().then_some((goal, Wire::FALSE)));
        Ok(answers)
    }

    fn evidence(&mut self) -> Fallible<Vec<Wire>> {
        let mut evidence = Vec::new();
        for arity in [1, 2] {
            self.for_each_statement((Term::EVIDENCE, arity), |this, statement| {
                let (Statement { whole, mut goal, value }, terms) =
                    (statement, &this.program.terms);
                let mut holds = match value.map_or("true", |value| terms.name(value)) {
                    "true" => true,
                    "false" => false,
                    "none" => return Ok(()),
                    _ => return refuse(format!("{} needs true or false", terms.quote(whole))),
                };
                if let Some((Term::NOT, &[negated])) = terms.parts(goal) {
                    (goal, holds) = (negated, !holds);
                }
                evidence.extend(this.instances(goal)?.iter().map(|it| it.1.negated_if(!holds)));
                Ok(())
            })?;
        }
        Ok(evidence)
    }

    fn queries(&mut self) -> Fallible<Vec<(String, Wire)>> {
        let (mut queries, mut position_of) = (Vec::new(), FxHashMap::default());
        self.for_each_statement((Term::QUERY, 1), |this, Statement { goal, .. }| {
            let negated = match this.program.terms.parts(goal) {
                Some((Term::NOT, &[negated])) => Some(negated),
                _ => None,
            };
            for (mut term, mut wire) in this.instances(negated.unwrap_or(goal))? {
                if negated.is_some() {
                    (term, wire) = (this.program.terms.compound(Term::NOT, &[term]), !wire);
                }
                let position = *position_of.entry(term).or_insert(queries.len());
                if position == queries.len() {
                    queries.push((this.text(term)?, wire));
                } else if term == goal {
                    // Under a negation, binding a variable earlier can change the answer.
                    queries[position].1 = wire;
                }
            }
            Ok(())
        })?;
        Ok(queries)
    }

    fn text(&mut self, term: Term) -> Fallible<String> {
        let text = self.program.terms.text(term, LONGEST_QUERY);
        if text.len() > LONGEST_QUERY {
            return refuse("the text of an answer is longer than the limit of 1 MiB");
        }
        self.budget.spend((text.len() / BYTES_PER_STEP) as u64).map(|()| text)
    }
}
