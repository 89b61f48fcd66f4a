//! Resolution: from a goal to its clauses, and through a clause's body to an answer.

use smallvec::SmallVec;

use super::{Caller, Derivation, Grounder, STEPS_PER_TASK, TableId, Task};
use crate::program::budget::{Fallible, refuse};
use crate::program::builtin::{self, Builtin, Context};
use crate::program::circuit::Wire;
use crate::program::clauses::{Choice, Clause};
use crate::program::probability;
use crate::program::term::{Bindings, Term};

/// Copying this many bindings counts as one step.
const BINDINGS_PER_STEP: usize = 8;

type Arguments = SmallVec<[Term; 4]>;

impl Grounder<'_> {
    /// Starts a derivation for each way to prove a new table's goal.
    pub(super) fn expand(&mut self, table: TableId) -> Fallible<()> {
        let (goal, place) = (self.tables[table as usize].goal, self.tables[table as usize].place);
        let (name, arguments) = self.parts_of(goal)?;
        let (signature, first_task) = ((name, arguments.len()), self.tasks.len());
        let terms = &self.program.terms;

        if let Some(clauses) = self.program.predicates.get(&signature) {
            let candidates =
                self.indices.candidates((name, &arguments), clauses, terms, &mut self.budget)?;
            for position in candidates {
                let mut clause = self.program.predicates[&signature][position as usize];
                if clause.place.line == 0 {
                    clause.place = place;
                }
                self.try_clause(table, goal, clause)?;
            }
        } else if Builtin::find(terms.name(name), arguments.len()).is_some() {
            let (mut bodies, last) = terms.chain(Term::OR, goal);
            bodies.push(last);
            let variables = terms.variables(goal);
            for body in bodies {
                self.budget.spend(1 + u64::from(variables) / BINDINGS_PER_STEP as u64)?;
                let clause = Clause { head: goal, body, variables, place, choice: None };
                let (bindings, condition) = (Bindings::new(variables), Wire::TRUE);
                self.tasks.push(Task::Derive(Derivation { table, clause, bindings, condition }));
            }
        } else {
            return refuse(self.why_unknown(name, arguments.len()));
        }
        self.tasks[first_task..].reverse();
        Ok(())
    }

    fn why_unknown(&self, name: Term, arity: usize) -> String {
        let terms = &self.program.terms;
        let predicate = terms.quote_predicate(name, arity);
        let others = self.program.predicates.keys().filter(|other| other.0 == name);
        match others.map(|other| other.1).min() {
            Some(other) => {
                let other = terms.quote_predicate(name, other);
                format!("unknown predicate {predicate}, though there is {other}")
            }
            None if builtin::is_unsupported(terms.name(name)) => {
                format!("the built-in {predicate} is not supported")
            }
            None => format!("unknown predicate {predicate}: no clause defines it"),
        }
    }

    /// Facts go before rules, since one that is certain may leave the rules nothing to add.
    fn try_clause(&mut self, table: TableId, goal: Term, clause: Clause) -> Fallible<()> {
        let (terms, budget) = (&mut self.program.terms, &mut self.budget);
        budget.spend(1 + u64::from(clause.variables) / BINDINGS_PER_STEP as u64)?;
        let mut bindings = Bindings::new(clause.variables);
        let goal = bindings.import(goal, terms, budget)?;
        if bindings.unify([goal, clause.head], terms, budget)? {
            let derivation = Derivation { table, clause, bindings, condition: Wire::TRUE };
            match clause.body {
                Term::TRUE => self.derive(derivation)?,
                _ => self.tasks.push(Task::Derive(derivation)),
            }
        }
        Ok(())
    }

    fn parts_of(&self, goal: Term) -> Fallible<(Term, Arguments)> {
        match self.program.terms.parts(goal) {
            Some((name, arguments)) => Ok((name, arguments.into())),
            None if goal.as_variable().is_some() => refuse("a goal is an unbound variable"),
            None => refuse(format!("{} cannot be a goal", self.program.terms.quote(goal))),
        }
    }

    /// Proves goals from left to right, as far as the first that needs a table.
    pub(super) fn derive(&mut self, mut derivation: Derivation) -> Fallible<()> {
        if derivation.condition == Wire::FALSE || self.tables[derivation.table as usize].is_certain
        {
            return Ok(());
        }
        self.place = derivation.clause.place;
        while derivation.clause.body != Term::TRUE {
            self.budget.spend(1 + (derivation.bindings.len() / BINDINGS_PER_STEP) as u64)?;
            let body = derivation.bindings.walk(derivation.clause.body);
            let (goal, rest) = match self.program.terms.parts(body) {
                Some((Term::AND, &[first, rest])) => (derivation.bindings.walk(first), rest),
                _ => (body, Term::TRUE),
            };
            derivation.clause.body = rest;
            let (name, mut arguments) = self.parts_of(goal)?;
            match Builtin::find(self.program.terms.name(name), arguments.len()) {
                None | Some(Builtin::Connective) => {
                    return self.call(Caller { derivation, goal, is_negated: false });
                }
                Some(Builtin::Not) => {
                    return self.call(Caller { derivation, goal: arguments[0], is_negated: true });
                }
                Some(Builtin::Call) => {
                    let (name, first) = self.parts_of(derivation.bindings.walk(arguments[0]))?;
                    let terms = &mut self.program.terms;
                    let goal = terms.compound(name, &[&first, &arguments[1..]].concat());
                    derivation.clause.body = terms.compound(Term::AND, &[goal, rest]);
                }
                Some(Builtin::Between) if self.between(&mut derivation, name, &arguments)? => {}
                Some(Builtin::Between) => return Ok(()),
                Some(Builtin::Test(test)) => {
                    let mut context = self.context(&mut derivation.bindings);
                    for argument in &mut arguments {
                        *argument =
                            context.bindings.resolve(*argument, context.terms, context.budget)?;
                    }
                    if !test(&mut context, &arguments)? {
                        return Ok(());
                    }
                }
            }
        }
        self.conclude(derivation)
    }

    fn context<'a>(&'a mut self, bindings: &'a mut Bindings) -> Context<'a> {
        Context { terms: &mut self.program.terms, bindings, budget: &mut self.budget }
    }

    /// Takes the least value now, and leaves a task for the others.
    fn between(&mut self, this: &mut Derivation, name: Term, arguments: &[Term]) -> Fallible<bool> {
        let value = this.bindings.walk(arguments[2]);
        let context = self.context(&mut this.bindings);
        let (low, high) = (context.integer(arguments[0])?, context.integer(arguments[1])?);
        if value.as_variable().is_none() {
            return Ok((low..=high).contains(&context.integer(value)?));
        }
        let terms = &mut self.program.terms;
        if low < high {
            let next = terms.integer(low + 1);
            let others = terms.compound(name, &[next, arguments[1], value]);
            let mut later = this.clone();
            later.clause.body = terms.compound(Term::AND, &[others, this.clause.body]);
            self.budget.spend(STEPS_PER_TASK)?;
            self.tasks.push(Task::Derive(later));
        }
        Ok(low <= high && self.context(&mut this.bindings).unify(value, arguments[0])?)
    }

    fn conclude(&mut self, derivation: Derivation) -> Fallible<()> {
        let Derivation { table, clause, bindings, mut condition } = derivation;
        let answer = bindings.export(clause.head, &mut self.program.terms, &mut self.budget)?;
        if let Some(choice) = clause.choice {
            let chosen = self.choose(choice, answer, &bindings)?;
            condition = self.circuit.and(condition, chosen);
        }
        self.record(table, answer, condition)
    }

    /// The heads take turns to flip a coin, and the first whose coin comes up is chosen.
    fn choose(&mut self, choice: Choice, answer: Term, bindings: &Bindings) -> Fallible<Wire> {
        let (terms, budget) = (&mut self.program.terms, &mut self.budget);
        let variables = bindings.resolve(choice.variables, terms, budget)?;
        if !terms.is_ground(variables) {
            return refuse(format!(
                "a probabilistic clause is not ground where it proves {}: its call or its body must \
                 bind every variable that occurs outside a negation",
                terms.quote(answer)
            ));
        }
        if let Some(heads) = self.choices.get(&(choice.id, variables)) {
            return Ok(heads[choice.head as usize]);
        }
        let labels = bindings.resolve(choice.labels, terms, budget)?;
        let (mut heads, mut none_yet) = (SmallVec::new(), Wire::TRUE);
        for probability in probability::conditional(labels, terms, budget)? {
            budget.spend(1)?;
            let coin = self.circuit.coin(probability);
            heads.push(self.circuit.and(none_yet, coin));
            none_yet = self.circuit.and(none_yet, !coin);
        }
        Ok(self.choices.entry((choice.id, variables)).or_insert(heads)[choice.head as usize])
    }
}
