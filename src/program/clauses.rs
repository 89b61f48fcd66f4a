//! A program as it was read: clauses, grouped by predicate.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::budget::{Budget, Fallible, Fault, refuse};
use super::builtin::Builtin;
use super::probability;
use super::term::{Term, Terms};
use crate::error::Error;
use crate::limits::{Cancel, Limits, Progress};

/// A line of one of a program's texts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub file: u32,
    /// From 1, or 0 where no line of the user's is meant.
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clause {
    pub head: Term,
    pub body: Term,
    pub variables: u32,
    pub place: Place,
    pub choice: Option<Choice>,
}

/// A probabilistic clause chooses one of its heads, or none, for each binding of its variables.
/// Each head has a [`Clause`] of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// The same for all the heads.
    pub id: u32,
    pub head: u32,
    /// A term whose arguments are the heads' probabilities.
    pub labels: Term,
    /// A term whose arguments are all the variables that occur outside a negation.
    pub variables: Term,
}

type Heads = SmallVec<[Term; 4]>;

/// A name and an arity.
pub(super) type Signature = (Term, usize);

/// A probabilistic logic program, with its queries and evidence.
///
/// [`format::program::read`](crate::format::program::read) makes one.
#[derive(Clone, Debug)]
pub struct Program {
    /// Grounding fails after this many steps, since it need not end by itself.
    pub max_steps: u64,
    pub(crate) terms: Terms,
    pub(crate) files: Vec<String>,
    pub(super) predicates: FxHashMap<Signature, Vec<Clause>>,
    choices: u32,
    /// Labels that are known to be probabilities.
    checked: FxHashSet<Term>,
}

impl Program {
    /// The default of [`max_steps`](Self::max_steps).
    pub const MAX_STEPS: u64 = 20_000_000;

    pub(crate) fn new() -> Self {
        Self {
            max_steps: Self::MAX_STEPS,
            terms: Terms::new(),
            files: Vec::new(),
            predicates: FxHashMap::default(),
            choices: 0,
            checked: FxHashSet::default(),
        }
    }

    /// Adds a clause or a directive, whose variables are numbered from 0.
    pub(crate) fn add(&mut self, statement: Term, place: Place) -> Result<(), Error> {
        self.try_add(statement, place).map_err(|fault| self.error(fault, place))
    }

    pub(super) fn error(&self, fault: Fault, place: Place) -> Error {
        let message = match fault {
            Fault::Stopped(stop) => return stop.into(),
            Fault::Input(cause) => cause,
            Fault::OutOfSteps => format!(
                "grounding passed the limit of {} steps here, and may have no end: bound the \
                 recursion, or raise --max-steps",
                self.max_steps
            ),
        };
        let line = (place.line > 0).then_some(place.line.into());
        Error::Input { file: self.files[place.file as usize].clone(), line, message }
    }

    fn try_add(&mut self, statement: Term, place: Place) -> Fallible<()> {
        let (heads, body) = match self.terms.parts(statement) {
            Some((Term::IF, &[directive])) => return self.obey(directive),
            Some((Term::IF, &[heads, body])) => (heads, body),
            _ => (statement, Term::TRUE),
        };
        let variables = self.terms.variables(statement);
        let clause = Clause { head: heads, body, variables, place, choice: None };
        if !matches!(self.terms.parts(heads), Some((Term::CHANCE | Term::OR, [_, _]))) {
            return self.define(clause);
        }

        let (others, last) = self.terms.chain(Term::OR, heads);
        let split = |&head: &Term| match self.terms.parts(head) {
            Some((Term::CHANCE, &[label, head])) => match self.terms.parts(label) {
                Some((name, [_, ..])) if self.terms.name(name) == "t" => {
                    refuse("`t(…)` marks a probability to learn, and learning is not supported")
                }
                _ => Ok((label, head)),
            },
            _ => refuse(format!("the head {} needs a probability", self.terms.quote(head))),
        };
        let (labels, atoms): (Heads, Heads) =
            others.iter().chain([&last]).map(split).collect::<Fallible<_>>()?;
        let labels = self.terms.compound(Term::CHANCE, &labels);
        self.check(labels)?;
        let (id, variables) = (self.choices, self.variables_outside_negation(heads, body));
        self.choices += 1;
        (0..).zip(atoms).try_for_each(|(index, head)| {
            let choice = Some(Choice { id, head: index, labels, variables });
            self.define(Clause { head, choice, ..clause })
        })
    }

    /// A bad probability is an error even in a clause that no query needs.
    fn check(&mut self, labels: Term) -> Fallible<()> {
        if self.terms.is_ground(labels) && self.checked.insert(labels) {
            // An expression as written is no larger than its text, so it needs no bound.
            let mut budget = Budget::new(
                u64::MAX,
                Limits::new(None, Some(0), Cancel::default(), Progress::default()),
            );
            probability::conditional(labels, &self.terms, &mut budget)?;
        }
        Ok(())
    }

    fn obey(&self, directive: Term) -> Fallible<()> {
        const LISTS: &str = "use_module(library(lists))";
        if self.terms.text(directive, LISTS.len()) == LISTS {
            return Ok(());
        }
        refuse(format!(
            "the directive {} is not supported: the only one is `{LISTS}`, and a program can read \
             no other file",
            self.terms.quote(directive)
        ))
    }

    fn define(&mut self, clause: Clause) -> Fallible<()> {
        let Some((name, arguments)) = self.terms.parts(clause.head) else {
            return refuse("a head must be an atom or a compound term");
        };
        if let Some(clauses) = self.predicates.get_mut(&(name, arguments.len())) {
            clauses.push(clause);
            return Ok(());
        }
        let predicate = || self.terms.quote_predicate(name, arguments.len());
        match (self.terms.name(name), arguments.len()) {
            ("\\+" | "not", 1) => refuse("a negated head is not supported"),
            (",", 2) => refuse(
                "a head cannot hold a comma: a clause ends in a full stop, and 0.5 has a point",
            ),
            (".", 2) => refuse("a list cannot be a head, and a program can read no other file"),
            (":-" | "?-" | "-->" | "->" | ":" | "::", 1 | 2) => {
                refuse(format!("{} is not supported in a head", predicate()))
            }
            (letters, arity) if Builtin::find(letters, arity).is_some() => {
                refuse(format!("{} is built in, and cannot be defined", predicate()))
            }
            (_, arity) => {
                self.predicates.insert((name, arity), vec![clause]);
                Ok(())
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.predicates.is_empty()
    }

    /// Whether the program has a clause for the same predicate as this one.
    pub(crate) fn defines(&self, statement: Term) -> bool {
        let head = match self.terms.parts(statement) {
            Some((Term::IF, &[head, _])) => head,
            _ => statement,
        };
        let parts = self.terms.parts(head);
        parts
            .is_some_and(|(name, arguments)| self.predicates.contains_key(&(name, arguments.len())))
    }

    /// The other variables are never bound, so they tell no two choices apart.
    fn variables_outside_negation(&mut self, heads: Term, body: Term) -> Term {
        if self.terms.is_ground(heads) && self.terms.is_ground(body) {
            return Term::TRUE;
        }
        let (mut found, mut left) = (Vec::new(), vec![(heads, false), (body, true)]);
        while let Some((term, is_goal)) = left.pop() {
            found.extend(term.as_variable());
            let Some((name, arguments)) = self.terms.parts(term) else { continue };
            let builtin = Builtin::find(self.terms.name(name), arguments.len()).filter(|_| is_goal);
            if !matches!(builtin, Some(Builtin::Not)) {
                let are_goals = matches!(builtin, Some(Builtin::Connective));
                left.extend(arguments.iter().map(|&argument| (argument, are_goals)));
            }
        }
        found.sort_unstable();
        found.dedup();
        self.terms.compound(Term::TRUE, &Vec::from_iter(found.into_iter().map(Term::variable)))
    }
}
