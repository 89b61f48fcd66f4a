//! Brings a formula into the form that the search runs on: short clauses, with their exactly-one
//! constraints found, and the closure of the binary ones.

use super::hall::implied_by_counting;
use crate::engine::encode::{Hard, Implications, recode};
use crate::limits::{Limits, Stop};
use crate::lists::{Lists, Marks};
use crate::number::Value;
use crate::problem::{Formula, Lit, Shape, Var};
use crate::sat::Solver;
use crate::work::Work;
use crate::work::rates::dpll as rates;

/// A clause and its guard bit share one word.
pub const LONGEST_CLAUSE: usize = 63;
/// The most variables and literals of long clauses. Every step takes time for all of them.
const MOST_VARIABLES: usize = 4096;
const MOST_LITERALS: usize = 1 << 16;
/// How many times larger a formula may be before its units are propagated and it is recoded.
const SHRINKAGE: usize = 4;
/// The implications that may be followed for one closure, for each literal of the formula, and the
/// most closures.
const IMPLICATIONS_A_LITERAL: usize = 128;
const MOST_CLOSURES: usize = 16;

/// Its count is `constant` times the weight of the models of the clauses and the implications.
pub struct Prepared<N> {
    /// By literal.
    pub weights: Vec<N>,
    pub constant: N,
    /// Clauses whose literals exclude each other, and the other clauses that are not binary.
    pub choices: Lists<Lit>,
    pub clauses: Lists<Lit>,
    /// By literal: itself and all that it implies, which is never its negation.
    pub closures: Lists<Lit>,
}

impl<N> Prepared<N> {
    pub fn is_mostly_choices(&self) -> bool {
        let mut values = Marks::new(self.weights.len());
        let distinct = self.choices.iter().flatten().filter(|x| values.insert(x.index() as u32));
        2 * distinct.count() > self.weights.len() / 2
    }
}

/// Clauses on weighted variables.
struct Cnf<N> {
    weights: Vec<N>,
    constant: N,
    clauses: Lists<Lit>,
}

/// Nothing if the formula hides variables or is too large.
pub fn prepare<N: Value>(
    formula: &Formula<N>,
    limits: &Limits,
) -> Result<Option<Prepared<N>>, Stop> {
    if !may_suit(formula.shape()) {
        return Ok(None);
    }
    let Hard { clauses, weights, constant, memory: _memory, .. } = Hard::new(formula, limits)?;
    if long_literals(clauses.iter()) > SHRINKAGE * MOST_LITERALS {
        return Ok(None);
    }
    let (clauses, variables) = recode(&clauses, weights.len());
    let _recoded = limits.reserve(Solver::bytes_for(variables, clauses.size()))?;
    let mut weights = weights.into_flattened();
    weights.resize(2 * variables, N::one());
    let mut cnf = Cnf { weights, constant, clauses }.shortened().propagated();
    let mut has_counted = false;
    for _ in 0..MOST_CLOSURES {
        let variables = cnf.weights.len() / 2;
        if variables > MOST_VARIABLES || long_literals(cnf.clauses.iter()) > MOST_LITERALS {
            break;
        }
        let most_steps = IMPLICATIONS_A_LITERAL * (cnf.clauses.size() + variables);
        let Some(implications) = Implications::new(&cnf.clauses, variables, most_steps, limits)?
        else {
            break;
        };
        let before = cnf.clauses.len();
        for failed in implications.literals().filter(|&literal| implications.is_failed(literal)) {
            cnf.clauses.push([!failed]);
        }
        if cnf.clauses.len() == before && !std::mem::replace(&mut has_counted, true) {
            let implied = implied_by_counting(&cnf.clauses, &implications, limits)?;
            implied.iter().for_each(|clause| cnf.clauses.push(clause.iter().copied()));
        }
        if cnf.clauses.len() == before {
            return Ok(Some(cnf.folded(&implications)));
        }
        cnf = cnf.propagated();
    }
    Ok(None)
}

/// A quick test that the larger formulas fail.
pub fn may_suit(shape: &Shape) -> bool {
    !shape.has_hidden()
        && shape.variable_count() <= SHRINKAGE * MOST_VARIABLES
        && long_literals(shape.scopes()) <= SHRINKAGE * MOST_LITERALS
}

/// Roughly what making the rows takes.
pub fn layout_work(shape: &Shape) -> Work {
    rates::LAYOUT.of(shape.variable_count().min(MOST_VARIABLES).pow(2))
}

fn long_literals<'a>(clauses: impl Iterator<Item = &'a [Lit]>) -> usize {
    clauses.map(<[Lit]>::len).filter(|&length| length > 2).sum()
}

impl<N: Value> Cnf<N> {
    /// Replaces the head of each clause that is too long with a variable that is its disjunction.
    fn shortened(mut self) -> Self {
        for clause in std::mem::replace(&mut self.clauses, Lists::new()).iter() {
            let (mut rest, mut link) = (clause, None);
            while rest.len() + link.iter().len() > LONGEST_CLAUSE {
                let any = Lit::from_index(self.weights.len());
                self.weights.extend([N::one(), N::one()]);
                let head = rest[..LONGEST_CLAUSE - 2].iter().copied().chain(link);
                head.clone().for_each(|literal| self.clauses.push([!literal, any]));
                self.clauses.push(head.chain([!any]));
                (rest, link) = (&rest[LONGEST_CLAUSE - 2..], Some(any));
            }
            self.clauses.push(rest.iter().copied().chain(link));
        }
        self
    }

    /// What is left once the units are assigned, with the variables renumbered.
    fn propagated(self) -> Self {
        let Self { weights, constant, clauses } = self;
        let mut solver = Solver::new(weights.len() / 2);
        clauses.iter().for_each(|clause| solver.add_clause(clause));
        let mut rest = Self { weights: Vec::new(), constant: N::zero(), clauses: Lists::new() };
        if solver.is_refuted() || !solver.propagate() {
            return rest;
        }
        let assigned = solver.trail().iter().map(|literal| weights[literal.index()].clone());
        rest.constant = N::product(assigned.chain([constant]).collect());
        let names = rest.keep(&weights, |var| solver.is_open(var));
        let holds = |literal: &Lit| solver.value(*literal) == Some(true);
        for clause in clauses.iter().filter(|clause| !clause.iter().any(holds)) {
            rest.clauses.push(clause.iter().filter_map(|literal| names[literal.index()]));
        }
        rest
    }

    /// Adds the variables that are kept, and gives the new name of each literal.
    fn keep(&mut self, weights: &[N], is_kept: impl Fn(Var) -> bool) -> Vec<Option<Lit>> {
        let rename = |(index, weight): (usize, &N)| {
            is_kept(Lit::from_index(index).var()).then(|| {
                self.weights.push(weight.clone());
                Lit::from_index(self.weights.len() - 1)
            })
        };
        weights.iter().enumerate().map(rename).collect()
    }

    /// Moves onto the values of each choice the weights of the variables that every value decides,
    /// and drops those that no long clause has. The closures keep what followed through them.
    fn folded(self, implications: &Implications) -> Prepared<N> {
        let Self { mut weights, constant, clauses } = self;
        let mut marks = Marks::new(weights.len());
        let long = clauses.iter().filter(|clause| clause.len() > 2);
        let (choices, others): (Vec<&[Lit]>, Vec<&[Lit]>) =
            long.clone().partition(|clause| exclude_each_other(clause, implications, &mut marks));
        let mut is_needed = vec![false; weights.len() / 2];
        long.flatten().for_each(|literal| is_needed[literal.var().index()] = true);
        let mut is_decided = vec![false; weights.len() / 2];
        let mut deciders = vec![0; weights.len() / 2];
        for values in &choices {
            let implied = || values.iter().flat_map(|&value| implications.of(value));
            implied().for_each(|literal| deciders[literal.var().index()] += 1);
            let is_new = |literal: &&Lit| {
                let var = literal.var().index();
                deciders[var] == values.len() && !is_decided[var]
            };
            let decided_by = |&value: &Lit| implications.of(value).iter().filter(is_new).copied();
            let decided: Vec<Vec<Lit>> = values.iter().map(|v| decided_by(v).collect()).collect();
            let gains: Vec<N> = decided
                .iter()
                .map(|all| N::product(all.iter().map(|x| weights[x.index()].clone()).collect()))
                .collect();
            for literal in decided.iter().flatten() {
                is_decided[literal.var().index()] = true;
                (weights[literal.index()], weights[(!*literal).index()]) = (N::one(), N::one());
            }
            for (value, gain) in values.iter().zip(gains) {
                weights[value.index()] = weights[value.index()].times(&gain);
            }
            implied().for_each(|literal| deciders[literal.var().index()] = 0);
        }

        let mut kept = Self { weights: Vec::new(), constant, clauses: Lists::new() };
        let names = kept.keep(&weights, |var| is_needed[var.index()] || !is_decided[var.index()]);
        let renamed = |lists: &mut dyn Iterator<Item = &[Lit]>| {
            let mut renamed = Lists::new();
            lists.for_each(|list| renamed.push(list.iter().filter_map(|x| names[x.index()])));
            renamed
        };
        let sources = implications.literals().filter(|literal| names[literal.index()].is_some());
        Prepared {
            choices: renamed(&mut choices.into_iter()),
            clauses: renamed(&mut others.into_iter()),
            closures: renamed(&mut sources.map(|literal| implications.of(literal))),
            weights: kept.weights,
            constant: kept.constant,
        }
    }
}

pub fn exclude_each_other(clause: &[Lit], implications: &Implications, marks: &mut Marks) -> bool {
    clause.iter().enumerate().all(|(place, &literal)| {
        marks.clear();
        implications.of(literal).iter().for_each(|x| _ = marks.insert(x.index() as u32));
        clause[place + 1..].iter().all(|&other| marks.contains((!other).index() as u32))
    })
}
