//! A sentence while it is read. Its domains may come last, so they are checked at the end.

use rustc_hash::FxHashMap;

use super::sorts::{Sort, Sorts};
use crate::error::quoted;
use crate::format::text::Warning;
use crate::lift::Sentence;
use crate::lift::formula::{Formula, Origin, Term};
use crate::lift::sentence::{Cardinality, Domain, Element, Names, Predicate, Role, exponential};
use crate::number::Weight;

const MAX_VARIABLES_IN_SCOPE: usize = 1000;
/// The largest weight of a soft formula. Its power of e has 4,343 digits.
const MAX_SOFT_WEIGHT: i64 = 10_000;

/// A line, and what is wrong there.
pub type Fault = (u64, String);

/// A variable, or one occurrence of a constant.
struct Named {
    name: String,
    sort: Sort,
    line: u64,
}

#[derive(Default)]
pub struct Draft {
    pub sorts: Sorts,
    pub domains: Vec<Domain>,
    /// Each has no domains yet, but the sorts of its arguments.
    pub predicates: Vec<(Predicate, Vec<Sort>)>,
    pub formulas: Vec<Formula>,
    pub cardinalities: Vec<Cardinality>,
    pub warnings: Vec<Warning>,
    /// That of every order predicate's arguments.
    pub ordered: Option<Sort>,
    /// The domains that are used but not declared, each with the line of a use.
    open: Vec<(usize, u64)>,
    numbers: FxHashMap<String, usize>,
    variables: Vec<Named>,
    constants: Vec<Named>,
    /// The variables of the quantifiers around the formula at hand.
    pub bound: Vec<usize>,
    /// Those of the rule at hand that no quantifier binds.
    pub free: Vec<usize>,
}

impl Draft {
    pub fn add_domain(&mut self, domain: Domain, line: u64) -> Result<(), Fault> {
        if self.domains.iter().any(|known| known.name == domain.name) {
            return Err((line, format!("the domain {} is declared twice", quoted(&domain.name))));
        }
        self.domains.push(domain);
        Ok(())
    }

    /// Learnt networks leave their domains to a database, so here they are left to the user.
    pub fn leave_domains_open(&mut self) {
        for sort in self.predicates.iter().flat_map(|(_, sorts)| sorts) {
            let Some((name, line)) = self.sorts.domain(*sort) else { continue };
            if self.domains.iter().all(|known| known.name != *name) {
                self.open.push((self.domains.len(), *line));
                self.domains.push(Domain { name: name.clone(), size: 0, names: Names::Any });
            }
        }
    }

    pub fn predicate(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn add_predicate(
        &mut self,
        name: &str,
        sorts: Vec<Sort>,
        role: Role,
        origin: Origin,
    ) -> usize {
        let weights = [Weight::ONE, Weight::ONE];
        self.predicates.push((
            Predicate { name: name.into(), domains: Vec::new(), weights, role, origin },
            sorts,
        ));
        self.numbers.insert(name.into(), self.predicates.len() - 1);
        self.predicates.len() - 1
    }

    pub fn atom(
        &mut self,
        predicate: usize,
        terms: Vec<Term>,
        line: u64,
    ) -> Result<Formula, Fault> {
        let (Predicate { name, origin, .. }, sorts) = &self.predicates[predicate];
        if sorts.len() != terms.len() {
            let (name, here, there, first) = (quoted(name), terms.len(), sorts.len(), origin.line);
            return Err((
                line,
                format!("{name} has arity {here} here, but {there} on line {first}"),
            ));
        }
        for (&term, sort) in terms.iter().zip(sorts.clone()) {
            self.constrain(term, sort, line)?;
        }
        Ok(Formula::Atom(predicate, terms))
    }

    pub fn equality(&mut self, left: Term, right: Term, line: u64) -> Result<Formula, Fault> {
        self.constrain(left, self.named(right).sort, line)?;
        Ok(Formula::Equal(left, right))
    }

    pub fn constrain(&mut self, term: Term, sort: Sort, line: u64) -> Result<(), Fault> {
        let Named { name, sort: own, .. } = self.named(term);
        let (name, own) = (name.clone(), *own);
        self.sorts.unify(own, sort, &name, line)
    }

    fn named(&self, term: Term) -> &Named {
        match term {
            Term::Variable(variable) => &self.variables[variable],
            Term::Constant(constant) => &self.constants[constant],
        }
    }

    pub fn constant(&mut self, name: &str, line: u64) -> Term {
        self.constants.push(Named { name: name.into(), sort: self.sorts.unknown(), line });
        Term::Constant(self.constants.len() - 1)
    }

    /// The innermost variable of this name. If there is none, it is free.
    pub fn variable(&mut self, name: &str, line: u64) -> Result<Term, Fault> {
        let mut scope = self.bound.iter().rev().chain(&self.free);
        if let Some(&known) = scope.find(|&&variable| self.variables[variable].name == name) {
            return Ok(Term::Variable(known));
        }
        let variable = self.new_variable(name, line)?;
        self.free.push(variable);
        Ok(Term::Variable(variable))
    }

    pub fn bind(&mut self, name: &str, line: u64) -> Result<usize, Fault> {
        let variable = self.new_variable(name, line)?;
        self.bound.push(variable);
        Ok(variable)
    }

    fn new_variable(&mut self, name: &str, line: u64) -> Result<usize, Fault> {
        if self.bound.len() + self.free.len() == MAX_VARIABLES_IN_SCOPE {
            return Err((line, "a formula has more variables than the limit of 1,000".into()));
        }
        self.variables.push(Named { name: name.into(), sort: self.sorts.unknown(), line });
        Ok(self.variables.len() - 1)
    }

    /// The first free variable of the formula at hand, with its line.
    pub fn first_free(&self) -> Option<(&str, u64)> {
        self.free
            .first()
            .map(|&variable| (&*self.variables[variable].name, self.variables[variable].line))
    }

    /// The formula holds for all values of its free variables.
    pub fn add_hard(&mut self, formula: Formula, origin: Origin) {
        self.formulas.push(Formula::forall(std::mem::take(&mut self.free), formula, origin));
    }

    /// Each true grounding weighs e^`power`. A new predicate stands for the formula, to carry that.
    pub fn add_soft(
        &mut self,
        power: Weight,
        formula: Formula,
        origin: Origin,
    ) -> Result<(), Fault> {
        if power.abs() > MAX_SOFT_WEIGHT.into() {
            return Err((origin.line, "a formula's weight is past the limit of ±10,000".into()));
        }
        let sorts = self.free.iter().map(|&variable| self.variables[variable].sort).collect();
        let (weight, name) = (exponential(&power), format!("line-{}:", origin.line));
        let predicate = self.add_predicate(&name, sorts, Role::Soft(power), origin.clone());
        self.predicates[predicate].0.weights[1] = weight;
        let atom =
            Formula::Atom(predicate, self.free.iter().copied().map(Term::Variable).collect());
        self.add_hard(atom.iff(formula), origin);
        Ok(())
    }

    pub fn finish(mut self, file: &str) -> Result<Sentence, Fault> {
        for Named { name, sort, line } in &self.constants {
            let mut homes = self.domains.iter().filter(|domain| domain.has(name));
            if let (None, Some(home), None) = (self.sorts.domain(*sort), homes.next(), homes.next())
            {
                let home = self.sorts.named(&home.name, *line);
                self.sorts.unify(*sort, home, name, *line)?;
            }
        }
        let domain_of = |named: &Named| self.domain(named.sort, &named.name, named.line);
        let variables = self.variables.iter().map(domain_of).collect::<Result<_, _>>()?;

        let (mut constants, mut numbers, mut renumbered) =
            (Vec::new(), FxHashMap::default(), Vec::new());
        for named in &self.constants {
            let constant = Element { name: named.name.clone(), domain: domain_of(named)? };
            let domain = &self.domains[constant.domain];
            if !domain.has(&named.name) {
                let [name, domain] = [&named.name, &domain.name].map(|name| quoted(name));
                return Err((named.line, format!("{name} is not in the domain {domain}")));
            }
            renumbered.push(*numbers.entry(constant).or_insert_with_key(|constant| {
                constants.push(constant.clone());
                constants.len() - 1
            }));
        }
        let typed = |(predicate, sorts): &(Predicate, Vec<Sort>)| {
            let domains =
                sorts.iter().map(|&sort| self.domain(sort, &predicate.name, predicate.origin.line));
            Ok(Predicate { domains: domains.collect::<Result<_, Fault>>()?, ..predicate.clone() })
        };
        let predicates = self.predicates.iter().map(typed).collect::<Result<_, Fault>>()?;
        let Self { domains, mut formulas, cardinalities, open, .. } = self;
        formulas.iter_mut().for_each(|formula| renumber(formula, &renumbered));
        let (file, queries) = (file.into(), Vec::new());
        Ok(Sentence {
            file,
            domains,
            predicates,
            variables,
            constants,
            formulas,
            cardinalities,
            queries,
            open,
        })
    }

    fn domain(&self, sort: Sort, what: &str, line: u64) -> Result<usize, Fault> {
        match self.sorts.domain(sort) {
            Some((name, line)) => (self.domains.iter().position(|domain| domain.name == *name))
                .ok_or_else(|| (*line, format!("the domain {} is never declared", quoted(name)))),
            None if self.domains.len() == 1 => Ok(0),
            None => Err((
                line,
                format!("nothing says which domain {} is in; name one with `in`", quoted(what)),
            )),
        }
    }
}

fn renumber(formula: &mut Formula, numbers: &[usize]) {
    let term = |term: &mut Term| {
        if let Term::Constant(constant) = term {
            *constant = numbers[*constant];
        }
    };
    formula.for_each_leaf(&mut |leaf| match leaf {
        Formula::Atom(_, terms) => terms.iter_mut().for_each(term),
        Formula::Equal(left, right) => [left, right].into_iter().for_each(term),
        _ => {}
    });
}
