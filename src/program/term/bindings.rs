//! Substitutions: unification with the occurs check, and renaming.

use smallvec::{SmallVec, smallvec};

use super::{Term, Terms};
use crate::program::budget::{Budget, Fallible};

type Stack<T> = SmallVec<[T; 8]>;

/// The value of each variable, which is the variable itself while it is unbound.
#[derive(Clone, Debug)]
pub(in crate::program) struct Bindings(Stack<Term>);

/// What takes a variable's place.
enum Replacement {
    Final(Term),
    /// A term whose own variables are replaced in turn.
    Open(Term),
}

impl Bindings {
    pub fn new(variables: u32) -> Self {
        Self((0..variables).map(Term::variable).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn fresh(&mut self) -> Term {
        let variable = Term::variable(self.0.len() as u32);
        self.0.push(variable);
        variable
    }

    /// Follows bindings to an unbound variable, or to a term that is not a variable.
    #[inline]
    pub fn walk(&self, mut term: Term) -> Term {
        while let Some(value) = term.as_variable().map(|number| self.0[number as usize]) {
            if value == term {
                break;
            }
            term = value;
        }
        term
    }

    /// A term from elsewhere, with fresh variables.
    pub fn import(&mut self, term: Term, terms: &mut Terms, budget: &mut Budget) -> Fallible<Term> {
        let first = self.0.len() as u32;
        self.0.extend((first..first + terms.variables(term)).map(Term::variable));
        if first == 0 {
            return Ok(term);
        }
        substitute(term, terms, budget, |number| Replacement::Final(Term::variable(first + number)))
    }

    /// The term with all bindings applied.
    pub fn resolve(&self, term: Term, terms: &mut Terms, budget: &mut Budget) -> Fallible<Term> {
        substitute(term, terms, budget, |number| match self.walk(Term::variable(number)) {
            unbound if unbound.as_variable().is_some() => Replacement::Final(unbound),
            value => Replacement::Open(value),
        })
    }

    /// The same with its variables numbered as they first occur, so that variants are equal.
    pub fn export(&self, term: Term, terms: &mut Terms, budget: &mut Budget) -> Fallible<Term> {
        let (mut renamed, mut count): (Stack<Option<Term>>, _) = (smallvec![None; self.len()], 0);
        substitute(term, terms, budget, |number| {
            let value = self.walk(Term::variable(number));
            let Some(unbound) = value.as_variable() else { return Replacement::Open(value) };
            Replacement::Final(*renamed[unbound as usize].get_or_insert_with(|| {
                count += 1;
                Term::variable(count - 1)
            }))
        })
    }

    /// After a failure, the bindings are of no further use.
    pub fn unify(&mut self, pair: [Term; 2], terms: &Terms, budget: &mut Budget) -> Fallible<bool> {
        let mut pairs: Stack<[Term; 2]> = smallvec![pair];
        while let Some(pair) = pairs.pop() {
            let [one, other] = pair.map(|term| self.walk(term));
            // The later of two variables is the one bound, which keeps chains short.
            let (number, value) = match (one.as_variable(), other.as_variable()) {
                _ if one == other => continue,
                (Some(first), Some(second)) if first < second => (second, one),
                (Some(number), _) => (number, other),
                (_, Some(number)) => (number, one),
                _ if terms.is_ground(one) && terms.is_ground(other) => return Ok(false),
                _ => {
                    let Some((left, right)) = terms.parts(one).zip(terms.parts(other)) else {
                        return Ok(false);
                    };
                    if left.0 != right.0 || left.1.len() != right.1.len() {
                        return Ok(false);
                    }
                    budget.spend(steps_for(left.1))?;
                    pairs.extend(left.1.iter().zip(right.1).map(|(&one, &other)| [one, other]));
                    continue;
                }
            };
            if self.occurs(number, value, terms, budget)? {
                return Ok(false);
            }
            self.0[number as usize] = value;
        }
        Ok(true)
    }

    fn occurs(
        &self,
        number: u32,
        term: Term,
        terms: &Terms,
        budget: &mut Budget,
    ) -> Fallible<bool> {
        let mut left: Stack<Term> = smallvec![term];
        while let Some(term) = left.pop().map(|term| self.walk(term)) {
            if term == Term::variable(number) {
                return Ok(true);
            }
            if let Some((_, arguments)) = terms.parts(term).filter(|_| !terms.is_ground(term)) {
                budget.spend(steps_for(arguments))?;
                left.extend_from_slice(arguments);
            }
        }
        Ok(false)
    }
}

fn steps_for(arguments: &[Term]) -> u64 {
    const ARGUMENTS_PER_STEP: usize = 4;
    arguments.len().div_ceil(ARGUMENTS_PER_STEP) as u64
}

/// Replaces variables from left to right.
fn substitute(
    term: Term,
    terms: &mut Terms,
    budget: &mut Budget,
    mut replace: impl FnMut(u32) -> Replacement,
) -> Fallible<Term> {
    enum Step {
        Visit(Term),
        Build { name: Term, arity: usize },
    }
    if terms.is_ground(term) {
        return Ok(term);
    }
    let (mut steps, mut done): (Stack<Step>, Stack<Term>) =
        (smallvec![Step::Visit(term)], Stack::new());
    while let Some(step) = steps.pop() {
        match step {
            Step::Visit(term) => match (term.as_variable().map(&mut replace), terms.parts(term)) {
                (Some(Replacement::Final(value)), _) => done.push(value),
                (Some(Replacement::Open(value)), _) => steps.push(Step::Visit(value)),
                (None, Some((name, arguments))) if !terms.is_ground(term) => {
                    budget.spend(steps_for(arguments))?;
                    steps.push(Step::Build { name, arity: arguments.len() });
                    steps.extend(arguments.iter().rev().map(|&argument| Step::Visit(argument)));
                }
                (None, _) => done.push(term),
            },
            Step::Build { name, arity } => {
                let first = done.len() - arity;
                let built = terms.compound(name, &done[first..]);
                done.truncate(first);
                done.push(built);
            }
        }
    }
    Ok(done[0])
}
