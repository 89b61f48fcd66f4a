//! Gives each role that a domain plays a copy of its own.
//!
//! If no variable is both a row and a column of P, then it makes no difference that rows and columns
//! are the same elements. As two domains of one size they have fewer kinds: a + b in place of a × b.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Term};
use super::sentence::{Domain, Element, Names, Sentence};

/// A sentence with the same count, and the domain that each of its own copies. There is none if no
/// domain has two roles.
pub fn separate(sentence: &Sentence) -> Option<(Sentence, Vec<usize>)> {
    // The places that have a domain: the variables, and then each predicate's arguments.
    let (mut domains, mut first_arguments) = (sentence.variables.clone(), Vec::new());
    for predicate in &sentence.predicates {
        first_arguments.push(domains.len());
        domains.extend(&predicate.domains);
    }
    let mut separated = sentence.clone();
    let mut roles = UnionFind::new(domains.len());
    let ordered =
        sentence.predicates.iter().zip(&first_arguments).filter(|(p, _)| p.order().is_some());
    let ordered: Vec<usize> = ordered.flat_map(|(_, &first)| [first, first + 1]).collect();
    ordered.windows(2).for_each(|pair| _ = roles.union(pair[0], pair[1]));
    for_each_term(&mut separated, &first_arguments, |term, place| {
        if let Term::Variable(variable) = *term {
            roles.union(variable, place);
        }
    });

    let (mut copies, mut originals) = (FxHashMap::default(), Vec::new());
    let mut copy_at = |place: usize| {
        *copies.entry(roles.find(place)).or_insert_with(|| {
            originals.push(domains[place]);
            originals.len() - 1
        })
    };
    let copies: Vec<usize> = (0..domains.len()).map(&mut copy_at).collect();
    if !(0..originals.len()).any(|copy| originals[..copy].contains(&originals[copy])) {
        return None;
    }

    let (mut numbers, mut constants) = (FxHashMap::default(), Vec::new());
    for_each_term(&mut separated, &first_arguments, |term, place| {
        if let Term::Constant(constant) = term {
            *constant = *numbers.entry((*constant, copies[place])).or_insert_with(|| {
                constants.push(Element {
                    domain: copies[place],
                    ..sentence.constants[*constant].clone()
                });
                constants.len() - 1
            });
        }
    });
    separated.constants = constants;
    separated.variables = copies[..sentence.variables.len()].into();
    for (predicate, first) in separated.predicates.iter_mut().zip(first_arguments) {
        predicate.domains = copies[first..][..predicate.domains.len()].into();
    }
    let copy = |&original: &usize| {
        let Domain { name, size, .. } = &sentence.domains[original];
        Domain { name: name.clone(), size: *size, names: Names::Any }
    };
    separated.domains = originals.iter().map(copy).collect();
    Some((separated, originals))
}

/// Visits each term with a place whose domain it shares. An equation of two constants has none, and
/// stays true or false as it is.
fn for_each_term(
    sentence: &mut Sentence,
    first_arguments: &[usize],
    mut visit: impl FnMut(&mut Term, usize),
) {
    let mut visit = |leaf: &mut Formula| match leaf {
        Formula::Atom(predicate, terms) => {
            terms
                .iter_mut()
                .zip(first_arguments[*predicate]..)
                .for_each(|(term, place)| visit(term, place));
        }
        Formula::Equal(Term::Variable(variable), term)
        | Formula::Equal(term, Term::Variable(variable)) => {
            visit(term, *variable);
        }
        _ => {}
    };
    sentence.formulas.iter_mut().for_each(|formula| formula.for_each_leaf(&mut visit));
}
