//! Draws a set of rules by the first method that works.
//!
//! Rejection is uniform whenever it succeeds, and so is a draw from a [`Census`]. The last resort is
//! a short Gibbs chain, which is uniform only in the limit. Every bound here is in counted work, and
//! any change to one changes some programs, so make none.

use std::collections::BTreeSet;

use dashu_int::UBig;

use super::Cycles;
use super::census::{Census, Product, Series, subsets};
use super::clause::Clause;
use super::dependencies::{Dependencies, Uses};
use super::grammar::{Clauses, Grammar, locate};
use crate::generate::stream::Stream;
use crate::limits::Stop;

/// Candidates before a census is tried, and in all.
const FIRST_TRIES: u32 = 1_000;
const ALL_TRIES: u32 = 10_000;
const CENSUS_PREDICATES: usize = 6;
const CENSUS_WORK: usize = 20_000_000;
const GIBBS_SWEEPS: usize = 4;

pub(super) struct Sample {
    pub clauses: Vec<Clause>,
    pub uniform: bool,
    pub tries: u32,
}

pub(super) fn sample(grammar: &mut Grammar<'_>, stream: &mut Stream) -> Result<Sample, Stop> {
    let product = Product::new(grammar)?;
    for tries in 1..=ALL_TRIES {
        grammar.check()?;
        if let Some(clauses) = candidate(&product, grammar, stream) {
            return Ok(Sample { clauses, uniform: true, tries });
        }
        if tries == FIRST_TRIES
            && grammar.parameters.arities.len() <= CENSUS_PREDICATES
            && let Some(census) = Census::take(grammar, CENSUS_WORK)?
        {
            let clauses = from_census(&census, grammar, stream)?;
            return Ok(Sample { clauses, uniform: true, tries: tries + 1 });
        }
    }
    Ok(Sample { clauses: gibbs(&product, grammar, stream)?, uniform: false, tries: ALL_TRIES + 1 })
}

/// `count` distinct clauses, by Floyd's algorithm.
fn choose(
    clauses: &Clauses,
    count: usize,
    grammar: &Grammar<'_>,
    stream: &mut Stream,
) -> Vec<Clause> {
    let mut ranks = BTreeSet::new();
    for left_out in (0..count).rev() {
        let bound = &clauses.count - UBig::from(left_out);
        if !ranks.insert(stream.below_big(&bound)) {
            ranks.insert(bound - UBig::ONE);
        }
    }
    ranks.into_iter().map(|rank| grammar.unrank(clauses, rank)).collect()
}

/// For each number of extra clauses that a predicate may take, the ways to finish the program.
fn splits(own: &Series, later: &Series, extra: usize) -> impl Iterator<Item = (usize, UBig)> {
    (0..=extra).map(move |taken| (taken, &own[taken] * &later[extra - taken]))
}

/// By predicate, its number of extra clauses in a uniform member of the product.
fn extra_clauses(product: &Product, mut left: usize, stream: &mut Stream) -> Vec<usize> {
    let take = |(own, ways): (&Series, &[Series])| {
        let taken = locate(&mut stream.below_big(&ways[0][left]), splits(own, &ways[1], left));
        left -= taken;
        taken
    };
    product.subsets.iter().zip(product.completions.windows(2)).map(take).collect()
}

/// A uniform member of the product, unless it breaks a constraint.
fn candidate(product: &Product, grammar: &Grammar<'_>, stream: &mut Stream) -> Option<Vec<Clause>> {
    let parameters = grammar.parameters;
    let (mut program, mut graph) = (Vec::new(), Dependencies::none(parameters));
    let extra = extra_clauses(product, parameters.extra_clauses(), stream);
    for (head, (clauses, extra)) in product.clauses.iter().zip(extra).enumerate() {
        let own = choose(clauses, 1 + extra, grammar, stream);
        let uses = Uses::of(&own);
        if !uses.is_within(graph.allowed(head, parameters)) {
            return None;
        }
        graph = graph.with(head, uses);
        program.extend(own);
    }
    Some(program)
}

/// Chooses what each predicate uses, and then redraws its clauses until they use all of that. Using
/// more never leaves more completions, so the expected redraws are at most the number of choices.
fn from_census(
    census: &Census<'_>,
    grammar: &mut Grammar<'_>,
    stream: &mut Stream,
) -> Result<Vec<Clause>, Stop> {
    let parameters = grammar.parameters;
    let (mut program, mut graph) = (Vec::new(), Dependencies::none(parameters));
    let mut left = parameters.extra_clauses();
    for head in 0..parameters.arities.len() {
        let mut rank = stream.below_big(&census.completions(head, graph.clone())[left]);
        let options = census.steps(head, &graph).flat_map(|(uses, own, next)| {
            let splits = splits(own, census.completions(head + 1, next.clone()), left);
            splits.map(move |(taken, ways)| ((uses, taken, next.clone()), ways))
        });
        let (wanted, taken, next) = locate(&mut rank, options);
        let clauses = grammar.clauses(head, wanted)?;
        program.extend(loop {
            grammar.check()?;
            let own = choose(&clauses, 1 + taken, grammar, stream);
            let uses = Uses::of(&own);
            let negation_matters = parameters.forbidden_cycles == Cycles::Negative;
            if uses.anywhere == wanted.anywhere && (!negation_matters || uses == wanted) {
                break own;
            }
        });
        (graph, left) = (next, left - taken);
    }
    Ok(program)
}

/// Redraws each predicate's clauses in turn, uniformly given those of all the others.
fn gibbs(
    product: &Product,
    grammar: &mut Grammar<'_>,
    stream: &mut Stream,
) -> Result<Vec<Clause>, Stop> {
    let parameters = grammar.parameters;
    let (count, all_extra) = (parameters.arities.len(), parameters.extra_clauses());
    let mut extra = extra_clauses(product, all_extra, stream);
    let (mut own, mut uses) = (vec![Vec::new(); count], vec![Uses::default(); count]);
    for _ in 0..GIBBS_SWEEPS {
        let mut waiting = Vec::from_iter(0..count);
        while !waiting.is_empty() {
            let head = waiting.swap_remove(stream.below(waiting.len()));
            let others = (0..count).filter(|&other| other != head);
            let room = all_extra - others.clone().map(|other| extra[other]).sum::<usize>();
            let none = Dependencies::none(parameters);
            let graph = others.fold(none, |graph, other| graph.with(other, uses[other]));

            let clauses = grammar.clauses(head, graph.allowed(head, parameters))?;
            let ways = subsets(&clauses.count, room);
            let mut rank = stream.below_big(&ways.iter().sum());
            extra[head] = locate(&mut rank, ways.into_iter().enumerate());
            own[head] = choose(&clauses, 1 + extra[head], grammar, stream);
            uses[head] = Uses::of(&own[head]);
        }
    }
    Ok(own.concat())
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::ops::ControlFlow;

    use super::super::{Parameters, list};
    use super::*;

    const DRAWS_PER_PROGRAM: usize = 20;

    fn text(clauses: &[Clause]) -> String {
        clauses.iter().map(ToString::to_string).collect()
    }

    fn small(arities: &[u32], nodes: u32, clauses: u32, cycles: Cycles, apart: bool) -> Parameters {
        let independent = Vec::from_iter(apart.then_some([0, 1]));
        let base = Parameters { variables: 1, ..Parameters::new(arities.to_vec()) };
        Parameters { nodes, clauses, forbidden_cycles: cycles, independent, ..base }
    }

    /// Pearson's statistic over the listed programs, in standard deviations from its mean.
    fn deviation(parameters: &Parameters, mut draw: impl FnMut() -> Vec<Clause>) -> f64 {
        let mut seen = HashMap::new();
        let note = |clauses: &[Clause]| {
            seen.insert(text(clauses), 0.0);
            ControlFlow::Continue(())
        };
        list::for_each(&mut Grammar::new(parameters), note).unwrap();
        for _ in 0..DRAWS_PER_PROGRAM * seen.len() {
            *seen.get_mut(&text(&draw())).expect("a draw is a listed program") += 1.0;
        }
        let (expected, freedom) = (DRAWS_PER_PROGRAM as f64, seen.len() as f64 - 1.0);
        let statistic: f64 = seen.values().map(|n: &f64| (n - expected).powi(2) / expected).sum();
        (statistic - freedom) / (2.0 * freedom).sqrt()
    }

    #[test]
    fn rejection_and_the_census_are_uniform() {
        for parameters in [
            Parameters { variables: 2, constants: 1, ..small(&[1], 3, 1, Cycles::None, false) },
            small(&[1, 0], 2, 3, Cycles::Negative, false),
            small(&[1, 0, 1], 1, 4, Cycles::All, false),
            small(&[0, 0, 1], 2, 3, Cycles::Negative, true),
            small(&[0, 0, 1], 1, 4, Cycles::None, true),
        ] {
            let ([mut stream, ..], mut grammar) =
                (Stream::for_program(1), Grammar::new(&parameters));
            let census = Census::take(&mut grammar, CENSUS_WORK).unwrap().unwrap();
            let direct =
                deviation(&parameters, || from_census(&census, &mut grammar, &mut stream).unwrap());
            let rejecting =
                deviation(&parameters, || sample(&mut grammar, &mut stream).unwrap().clauses);
            assert!(direct.abs().max(rejecting.abs()) < 4.0, "{direct} {rejecting} {parameters:?}");
        }
    }

    #[test]
    fn the_test_notices_a_bias() {
        let parameters = small(&[1, 0], 2, 3, Cycles::Negative, false);
        let ([mut stream, ..], mut grammar) = (Stream::for_program(1), Grammar::new(&parameters));
        let mut draw = || sample(&mut grammar, &mut stream).unwrap().clauses;
        let shorter_of_two = || std::cmp::min_by_key(draw(), draw(), |it| text(it).len());
        assert!(deviation(&parameters, shorter_of_two) > 4.0);
    }

    #[test]
    fn the_gibbs_chain_mixes_on_a_small_model() {
        let parameters = small(&[0, 0, 1], 2, 3, Cycles::Negative, true);
        let ([mut stream, ..], mut grammar) = (Stream::for_program(1), Grammar::new(&parameters));
        let product = Product::new(&mut grammar).unwrap();
        let off = deviation(&parameters, || gibbs(&product, &mut grammar, &mut stream).unwrap());
        assert!(off.abs() < 4.0, "{off}");
    }
}
