//! The facts and the query of the thesis's second experiment.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::clause::{Argument, Atom, Clause};
use super::{Facts, Parameters};
use crate::error::Error;
use crate::generate::stream::Stream;
use crate::limits::Stop;
use crate::number::Weight;

/// Instances of rules to try for a derived query. If none will do, the query is any other atom.
const DERIVATION_TRIES: usize = 100;

pub(super) fn write(
    wanted: &Facts,
    rules: &[Clause],
    parameters: &Parameters,
    stream: &mut Stream,
    out: &mut String,
) -> Result<(), Error> {
    let tries = if wanted.derived_query { DERIVATION_TRIES } else { 0 };
    let planted = (0..tries).find_map(|_| plant(&rules[stream.below(rules.len())], wanted, stream));
    let (query, mut facts) = planted.map_or((None, Vec::new()), |it| (Some(it.0), it.1));

    let mut taken = FxHashSet::from_iter(facts.iter().chain(&query).cloned());
    let mut fresh = |stream: &mut Stream| loop {
        if parameters.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        let predicate = stream.below(parameters.arities.len());
        let arguments = (0..parameters.arities[predicate]).map(|_| constant(wanted, stream));
        let atom = Atom { predicate, arguments: arguments.collect() };
        if taken.insert(atom.clone()) {
            return Ok(atom);
        }
    };
    while facts.len() < wanted.count as usize {
        facts.push(fresh(stream)?);
    }
    let query = query.map_or_else(|| fresh(stream), Ok)?;

    let share = &wanted.probabilistic * &Weight::from(i64::from(wanted.count));
    let mut uncertain = usize::try_from(share.numerator() / share.denominator()).unwrap_or(0);
    for (index, fact) in facts.iter().enumerate() {
        // Selection sampling, so that any facts are as likely as any others to be the uncertain ones.
        if stream.below(facts.len() - index) < uncertain {
            uncertain -= 1;
            let _never_fails = write!(out, "0.{}::", 1 + stream.below(9));
        }
        let _never_fails = writeln!(out, "{fact}.");
    }
    *out += &format!("query({query}).\n");
    Ok(())
}

fn constant(wanted: &Facts, stream: &mut Stream) -> Argument {
    Argument::Constant(stream.below(wanted.constants as usize) as u32)
}

/// A random instance of a rule's head, and other atoms that make its body true, if there are such.
fn plant(rule: &Clause, wanted: &Facts, stream: &mut Stream) -> Option<(Atom, Vec<Atom>)> {
    let (mut values, mut atoms) = (Vec::new(), vec![(rule.head.clone(), 0)]);
    if let Some(body) = &rule.body {
        body.for_each_atom(0, &mut |atom, negations| atoms.push((atom.clone(), negations)));
    }
    // Variables are numbered as they first occur.
    for argument in atoms.iter().flat_map(|(atom, _)| &atom.arguments) {
        if *argument == Argument::Variable(values.len() as u32) {
            values.push(constant(wanted, stream));
        }
    }
    let ground = |atom: &Atom| {
        let arguments = atom.arguments.iter().map(|&argument| match argument {
            Argument::Variable(number) => values[number as usize],
            constant => constant,
        });
        Atom { predicate: atom.predicate, arguments: arguments.collect() }
    };
    let (query, mut facts) = (ground(&rule.head), Vec::new());
    for fact in atoms.iter().filter(|atom| atom.1 % 2 == 0).map(|atom| ground(&atom.0)) {
        if fact != query && !facts.contains(&fact) {
            facts.push(fact);
        }
    }
    let holds = rule.body.as_ref().is_none_or(|body| body.holds(&|it| facts.contains(&ground(it))));
    (holds && facts.len() <= wanted.count as usize).then_some((query, facts))
}
