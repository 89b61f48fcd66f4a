//! Between a formula with numbers and the [`Cnf`] that the steps rewrite.
//!
//! This is the only part that sees weights. Each one reaches the result through sums and products.

use super::budget::{Budget, Halt};
use super::cnf::Cnf;
use super::variables::Variables;
use crate::limits::Stop;
use crate::number::Value;
use crate::problem::{Factor, Factors, Formula, Kind, Lit, Var};
use crate::simplify::fate::{Fate, restrict};
use crate::work::rates::clausal as rates;

/// The zeros of a larger table are not turned into clauses.
const MAX_INFORMING_TABLE: usize = 64;

pub(super) fn read<'a, N: Value>(
    formula: &Formula<N>,
    budget: &'a Budget<'a>,
) -> Result<Cnf<'a>, Halt> {
    let mut cnf = Cnf::new(formula.shape(), budget)?;
    for (var, [low, high]) in cnf.variables.all().zip(&formula.weights) {
        if let Fate::Is(root) = cnf.variables.resolve(var.literal(true)) {
            cnf.variables[root.var()].has_equal_weights &=
                formula.shape().is_hidden(var) || low.same(high);
        }
        for (value, weight) in [(false, low), (true, high)] {
            if weight.is_zero() {
                cnf.assign(var.literal(!value))?;
            }
        }
    }
    for factor in formula.factors.iter().filter(|&factor| is_weighted(factor)) {
        cnf.budget.spend(rates::READ.of(factor.literals().len() + factor.values().len()));
        cnf.budget.poll()?;
        for &literal in factor.literals() {
            if let Fate::Is(root) = cnf.variables.resolve(literal) {
                cnf.variables[root.var()].frozen = true;
            }
        }
        note_zeros(&mut cnf, factor);
    }
    Ok(cnf)
}

/// Whether the factor is a cube or table that may depend on its variables.
fn is_weighted<N: Value>(factor: Factor<'_, N>) -> bool {
    match factor {
        Factor::Clause(_) | Factor::Parity(_) => false,
        Factor::Cube(_, [outside, inside]) => !outside.same(inside),
        Factor::Table(..) => true,
    }
}

fn note_zeros<N: Value>(cnf: &mut Cnf, factor: Factor<'_, N>) {
    match factor {
        Factor::Cube(literals, [outside, _]) if outside.is_zero() => {
            cnf.implied.extend(literals.iter().map(|&literal| vec![literal]));
        }
        Factor::Cube(literals, [_, inside]) if inside.is_zero() => {
            cnf.implied.push(literals.iter().map(|&literal| !literal).collect());
        }
        Factor::Table(scope, values) if values.len() <= MAX_INFORMING_TABLE => {
            for index in (0..values.len()).filter(|&index| values[index].is_zero()) {
                let differs = |(bit, x): (usize, &Lit)| x.var().literal(index >> bit & 1 == 0);
                cnf.budget.spend(rates::COPY.of(1));
                cnf.implied.push(scope.iter().enumerate().map(differs).collect());
            }
        }
        _ => {}
    }
}

/// The formula that `cnf` stands for, given the one that it was read from, and the name that each of
/// its variables has there.
pub(super) fn write<N: Value>(
    cnf: &Cnf,
    original: Formula<N>,
) -> Result<(Formula<N>, Vec<Var>), Stop> {
    let Cnf { variables, budget, .. } = cnf;
    let mut constants = vec![original.multiplier];
    let mut factors = Factors::new(variables.len());
    for id in cnf.clauses.ids() {
        factors.push(Kind::Clause, cnf.clauses[id].iter().copied(), []);
        budget.spend(rates::WRITE_FACTOR);
        budget.poll()?;
    }
    for parity in cnf.live_parities() {
        factors.push(Kind::Parity, parity, []);
    }
    for factor in original.factors.iter() {
        budget.spend(rates::READ.of(1 + factor.values().len()));
        budget.poll()?;
        constants.extend(match factor {
            Factor::Clause(_) | Factor::Parity(_) => None,
            Factor::Cube(_, [value, _]) if !is_weighted(factor) => Some(value.clone()),
            Factor::Cube(literals, values) => push_cube(&mut factors, variables, literals, values),
            Factor::Table(scope, values) => push_table(&mut factors, variables, scope, values),
        });
    }

    let weights = gather_weights(variables, original.weights, &mut constants, budget)?;
    let mut result = Formula::constant(N::one());
    let (mut renamed, mut names) = (vec![Var::new(0); variables.len()], Vec::new());
    for ((var, pair), mentioned) in variables.all().zip(weights).zip(factors.shape.mentioned()) {
        let hidden = variables[var].hidden;
        let is_free = !mentioned && variables.is_live(var) && !hidden;
        if mentioned || is_free && cnf.definitions.is_some() {
            renamed[var.index()] = result.add_variable(pair, hidden);
            names.push(var);
        } else if is_free {
            constants.push(pair[0].plus(&pair[1]));
        }
    }
    for factor in factors.iter() {
        result.factors.push_renamed(factor, |var| renamed[var.index()]);
        budget.spend(rates::WRITE_FACTOR);
        budget.poll()?;
    }
    constants.retain(|constant| !constant.is_one());
    result.multiplier = N::product(constants);
    Ok((result, names))
}

/// Moves each weight to the live variable that stands for its own, or else to `constants`.
fn gather_weights<N: Value>(
    variables: &Variables,
    mut weights: Vec<[N; 2]>,
    constants: &mut Vec<N>,
    budget: &Budget,
) -> Result<Vec<[N; 2]>, Stop> {
    let mut moved = Vec::new();
    for var in variables.all().filter(|&var| !variables.is_live(var)) {
        for value in [false, true] {
            let weight = std::mem::replace(&mut weights[var.index()][usize::from(value)], N::one());
            match variables.resolve(var.literal(value)) {
                _ if weight.is_one() => {}
                Fate::Is(root) => moved.push((root, weight)),
                Fate::Fixed(holds) => constants.extend(holds.then_some(weight)),
                Fate::Eliminated => constants.extend(value.then_some(weight)),
            }
        }
    }
    moved.sort_by_cached_key(|&(root, _)| root);
    for class in moved.chunk_by(|a, b| a.0 == b.0) {
        budget.spend(rates::COPY.of(class.len()));
        budget.poll()?;
        let root = class[0].0;
        let weight = &mut weights[root.var().index()][usize::from(root.value())];
        *weight = weight.times(&N::product(class.iter().map(|(_, w)| w.clone()).collect()));
    }
    Ok(weights)
}

/// Adds the cube over live variables, or returns the constant that it has become.
fn push_cube<N: Value>(
    factors: &mut Factors<N>,
    variables: &Variables,
    literals: &[Lit],
    values: &[N; 2],
) -> Option<N> {
    let mut denial: Vec<Lit> = literals.iter().map(|&literal| !literal).collect();
    let is_possible = variables.resolve_clause(&mut denial);
    if !is_possible || denial.is_empty() {
        return Some(values[usize::from(is_possible)].clone());
    }
    factors.push(Kind::Cube, denial.into_iter().map(|literal| !literal), values.clone());
    None
}

/// Adds the table over live variables, or returns the constant that it has become.
fn push_table<N: Value>(
    factors: &mut Factors<N>,
    variables: &Variables,
    scope: &[Lit],
    values: &[N],
) -> Option<N> {
    let (scope, indices) = restrict(scope, |literal| variables.resolve(literal));
    if scope.is_empty() {
        return Some(values[indices[0]].clone());
    }
    let entries = indices.into_iter().map(|index| values[index].clone());
    factors.push(Kind::Table, scope.iter().map(|var| var.literal(true)), entries);
    None
}
