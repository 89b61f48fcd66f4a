//! Splits a formula into parts that share no variable.

use petgraph::unionfind::UnionFind;

use crate::number::Value;
use crate::problem::{Formula, Var};

/// The connected parts, whose counts multiply to the formula's, each with its variables' old names.
/// There is always at least one.
pub(crate) fn components<N: Value>(formula: Formula<N>) -> Vec<(Formula<N>, Vec<Var>)> {
    let shape = formula.shape();
    let mut sets = UnionFind::<u32>::new(shape.variable_count());
    let mut count = shape.variable_count();
    for pair in shape.scopes().flat_map(|literals| literals.windows(2)) {
        count -=
            usize::from(sets.union(pair[0].var().index() as u32, pair[1].var().index() as u32));
    }
    if count <= 1 {
        let names = shape.variables().collect();
        return vec![(formula, names)];
    }

    let leaders = sets.into_labeling();
    let mut part_of = vec![None; leaders.len()];
    let mut parts: Vec<(Formula<N>, Vec<Var>)> = Vec::with_capacity(count);
    let mut homes = Vec::with_capacity(leaders.len());
    for var in shape.variables() {
        let part = *part_of[leaders[var.index()] as usize].get_or_insert_with(|| {
            parts.push((Formula::constant(N::one()), Vec::new()));
            parts.len() - 1
        });
        let (component, old_names) = &mut parts[part];
        old_names.push(var);
        homes.push((
            part,
            component.add_variable(formula.weights[var.index()].clone(), shape.is_hidden(var)),
        ));
    }
    for factor in formula.factors.iter() {
        let part = factor.literals().first().map_or(0, |literal| homes[literal.var().index()].0);
        parts[part].0.factors.push_renamed(factor, |var| homes[var.index()].1);
    }
    parts[0].0.multiplier = formula.multiplier;
    parts
}
