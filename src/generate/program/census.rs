//! Counts programs: as a product where predicates are free of each other, and else by dynamic
//! programming over dependency graphs.
//!
//! A [`Series`] is indexed by *extra* clauses: those beyond one for each predicate.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::dependencies::{Dependencies, Uses};
use super::grammar::{Clauses, Grammar};
use super::{Cycles, Parameters};
use crate::limits::Stop;

/// The most sets of predicates that a body is told apart by.
const MOST_USES: usize = 20_000;
/// Following one edge between graphs takes about as long as this many additions.
const WORK_PER_EDGE: usize = 4;

pub(super) type Series = Vec<UBig>;

/// The ways to choose 1, 2, … of some clauses.
pub(super) fn subsets(clauses: &UBig, extra: usize) -> Series {
    let mut binomial = UBig::ONE;
    let next = |taken: usize| {
        let left = if binomial.is_zero() { UBig::ZERO } else { clauses - UBig::from(taken) };
        binomial = &binomial * left / UBig::from(taken + 1);
        binomial.clone()
    };
    (0..=extra).map(next).collect()
}

fn add_product(sum: &mut Series, one: &Series, other: &Series) {
    for (power, factor) in one.iter().enumerate().filter(|term| !term.1.is_zero()) {
        sum[power..].iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    }
}

/// The programs in which each predicate keeps to what it may use whatever the others do.
pub(super) struct Product {
    pub clauses: Vec<Clauses>,
    pub subsets: Vec<Series>,
    /// By predicate, the ways for it and all later ones to have *at most* so many extra clauses.
    pub completions: Vec<Series>,
}

impl Product {
    pub fn new(grammar: &mut Grammar<'_>) -> Result<Self, Stop> {
        let parameters = grammar.parameters;
        let (none, extra) = (Dependencies::none(parameters), parameters.extra_clauses());
        let clauses = (0..parameters.arities.len())
            .map(|head| grammar.clauses(head, none.allowed(head, parameters)))
            .collect::<Result<Vec<_>, _>>()?;
        let subsets = Vec::from_iter(clauses.iter().map(|clauses| subsets(&clauses.count, extra)));
        let mut completions = vec![vec![UBig::ONE; extra + 1]];
        for own in subsets.iter().rev() {
            grammar.check()?;
            let mut ways = vec![UBig::ZERO; extra + 1];
            add_product(&mut ways, own, &completions[0]);
            completions.insert(0, ways);
        }
        Ok(Self { clauses, subsets, completions })
    }

    pub fn total(&self) -> &UBig {
        self.completions[0].last().expect("a series is never empty")
    }
}

/// The programs that meet all the constraints.
pub(super) struct Census<'a> {
    parameters: &'a Parameters,
    /// By predicate, its sets of clauses that use exactly so much.
    exact: Vec<Rc<Vec<(Uses, Series)>>>,
    /// By predicate and the graph before it, as in [`Product::completions`].
    completions: FxHashMap<(usize, Dependencies), Rc<Series>>,
    work_left: usize,
}

impl<'a> Census<'a> {
    /// Nothing if it would take more operations than `work`.
    pub fn take(grammar: &mut Grammar<'a>, work: usize) -> Result<Option<Self>, Stop> {
        let parameters = grammar.parameters;
        let arities = &parameters.arities;
        let kinds = levels(parameters).checked_pow(arities.len() as u32);
        let Some(kinds) = kinds.filter(|&kinds| kinds <= MOST_USES) else { return Ok(None) };
        if kinds * arities.len() * (parameters.extra_clauses() + 1) > work {
            return Ok(None);
        }
        let mut exact: Vec<Rc<Vec<(Uses, Series)>>> = Vec::new();
        for (head, arity) in arities.iter().enumerate() {
            exact.push(match arities[..head].iter().position(|earlier| earlier == arity) {
                Some(twin) => Rc::clone(&exact[twin]),
                None => Rc::new(by_exact_uses(grammar, head, kinds)?),
            });
        }
        let completions = FxHashMap::default();
        let mut census = Self { parameters, exact, completions, work_left: work };
        let is_done = census.complete(0, Dependencies::none(parameters)).is_some();
        grammar.check().map(|()| is_done.then_some(census))
    }

    pub fn total(&self) -> &UBig {
        let all = self.completions(0, Dependencies::none(self.parameters));
        all.last().expect("a series is never empty")
    }

    pub fn completions(&self, head: usize, graph: Dependencies) -> &Series {
        &self.completions[&(head, graph)]
    }

    /// What a predicate may use, in how many ways, and the graph that follows.
    pub fn steps(
        &self,
        head: usize,
        graph: &Dependencies,
    ) -> impl Iterator<Item = (Uses, &Series, Dependencies)> {
        let allowed = graph.allowed(head, self.parameters);
        let fitting = self.exact[head].iter().filter(move |(uses, _)| uses.is_within(allowed));
        fitting.map(move |(uses, ways)| {
            (*uses, ways, graph.with(head, *uses).after(head, self.parameters))
        })
    }

    fn complete(&mut self, head: usize, graph: Dependencies) -> Option<Rc<Series>> {
        let key = (head, graph);
        if let Some(known) = self.completions.get(&key) {
            return Some(Rc::clone(known));
        }
        let length = self.parameters.extra_clauses() + 1;
        let mut total = vec![UBig::from(head == self.exact.len()); length];
        if head < self.exact.len() {
            let (mut by_graph, mut work) = (FxHashMap::<_, Series>::default(), 0);
            for (_, ways, next) in self.steps(head, &key.1) {
                let sum = by_graph.entry(next).or_insert_with(|| vec![UBig::ZERO; length]);
                sum.iter_mut().zip(ways).for_each(|(sum, ways)| *sum += ways);
                work += WORK_PER_EDGE + length;
            }
            work += by_graph.len() * length * (length + 1) / 2;
            let goes_on = !self.parameters.cancel.is_cancelled();
            self.work_left = self.work_left.checked_sub(work).filter(|_| goes_on)?;
            for (next, ways) in by_graph {
                add_product(&mut total, &ways, &*self.complete(head + 1, next)?);
            }
        }
        Some(Rc::clone(self.completions.entry(key).or_insert(Rc::new(total))))
    }
}

/// A predicate is unused or used; and where it matters, perhaps under a negation.
fn levels(parameters: &Parameters) -> usize {
    if parameters.forbidden_cycles == Cycles::Negative { 3 } else { 2 }
}

/// Möbius inversion, from the sets of clauses that use at most so much.
fn by_exact_uses(
    grammar: &mut Grammar<'_>,
    head: usize,
    kinds: usize,
) -> Result<Vec<(Uses, Series)>, Stop> {
    let (parameters, levels) = (grammar.parameters, levels(grammar.parameters));
    let strides = || (0..parameters.arities.len()).map(|other| levels.pow(other as u32));
    let mut table = Vec::new();
    for code in 0..kinds {
        let mut uses = Uses::default();
        for (other, level) in strides().map(|stride| code / stride % levels).enumerate() {
            uses.anywhere |= u64::from(level > 0) << other;
            uses.negated |= u64::from(level == levels - 1) << other;
        }
        let clauses = grammar.clauses(head, uses)?.count;
        table.push((uses, subsets(&clauses, parameters.extra_clauses())));
    }
    for stride in strides() {
        for code in (0..kinds).rev().filter(|code| code / stride % levels > 0) {
            let (lower, upper) = table.split_at_mut(code);
            upper[0].1.iter_mut().zip(&lower[code - stride].1).for_each(|(own, less)| *own -= less);
        }
    }
    table.retain(|(_, ways)| ways.iter().any(|count| !count.is_zero()));
    Ok(table)
}
