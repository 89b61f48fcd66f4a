//! Bounds the size of a grounding without making it.

use crate::lift::formula::{Formula, Term};
use crate::lift::range::Set;
use crate::lift::sentence::{Cardinality, Sentence};

/// The ground atoms, their occurrences and the gates.
pub fn size(sentence: &Sentence) -> f64 {
    let atoms: f64 =
        (0..sentence.predicates.len()).map(|predicate| atoms(sentence, predicate)).sum();
    let formulas: f64 = sentence.formulas.iter().map(|formula| of(formula, sentence)).sum();
    let cardinalities: f64 =
        sentence.cardinalities.iter().map(|c| of_cardinality(c, sentence)).sum();
    let places = sentence.ordered_domain().map_or(0.0, |domain| {
        let (size, mentioned) =
            (sentence.domains[domain].size as f64, sentence.mentioned(domain) as f64);
        2.0 * sequential(size, 2.0) * mentioned
    });
    atoms + formulas + cardinalities + places
}

fn atoms(sentence: &Sentence, predicate: usize) -> f64 {
    sentence.predicates[predicate]
        .domains
        .iter()
        .map(|&d| sentence.domains[d].size as f64)
        .product()
}

/// A counter has a gate for each input and each state.
fn sequential(inputs: f64, states: f64) -> f64 {
    inputs * states
}

fn states(set: Set, most_sums: f64) -> f64 {
    match set {
        Set::Between { most, .. } => most_sums.min(most.max(0) as f64 + 1.0),
        Set::Residue { modulus, .. } => most_sums.min(modulus as f64),
    }
}

fn of(formula: &Formula, sentence: &Sentence) -> f64 {
    let size = |variable: &usize| sentence.domains[sentence.variables[*variable]].size as f64;
    // A constant of the ordered domain may be in any place.
    let places = |term: &Term| match (*term, sentence.ordered_domain()) {
        (Term::Constant(c), Some(domain)) if sentence.constants[c].domain == domain => {
            sentence.domains[domain].size as f64
        }
        _ => 1.0,
    };
    match formula {
        Formula::Atom(_, terms) => terms.iter().map(places).product(),
        Formula::Equal(left, right) => places(left) * places(right),
        Formula::Not(inner) => of(inner, sentence),
        Formula::And(parts) => 1.0 + parts.iter().map(|part| of(part, sentence)).sum::<f64>(),
        Formula::Iff(sides) => 1.0 + of(&sides[0], sentence) + of(&sides[1], sentence),
        Formula::Forall { variables, body, .. } => {
            match variables.iter().map(size).product::<f64>() {
                tuples if tuples > 0.0 => 1.0 + tuples * of(body, sentence),
                _ => 1.0,
            }
        }
        Formula::Count { variable, .. } if size(variable) == 0.0 => 1.0,
        Formula::Count { variable, range, body, .. } => {
            size(variable) * of(body, sentence)
                + sequential(size(variable), states(range.set, size(variable)))
        }
    }
}

fn of_cardinality(Cardinality { terms, range }: &Cardinality, sentence: &Sentence) -> f64 {
    let inputs: f64 = terms.iter().map(|&(_, predicate)| atoms(sentence, predicate)).sum();
    let sums: f64 =
        terms.iter().map(|&(c, predicate)| c.abs() as f64 * atoms(sentence, predicate)).sum();
    let is_monotone = terms.iter().all(|&(coefficient, _)| coefficient > 0);
    sequential(inputs, if is_monotone { states(range.set, sums) } else { sums })
}
