//! A formula as a circuit: gates over some inputs, and constraints on them.

use super::clausal::{self, Preprocessed};
use super::definitions::{Definition, Definitions};
use crate::limits::{Limits, Stop};
use crate::lists::Lists;
use crate::number::{Tagged, Value, Wide};
use crate::problem::{Factor, Formula, Lit, Shape, Var};
use crate::work::rates::simplify as rates;

/// At least one variable in this many must be a gate.
const GATES_PART: usize = 8;

pub(crate) struct Netlist {
    pub gates: Definitions,
    pub constraints: Lists<Lit>,
    /// By variable, the weights that an input has. Nothing where they do not tell all: it is hidden, or
    /// in a factor that is no clause.
    pub weights: Vec<Option<[Wide; 2]>>,
}

impl Netlist {
    /// The gates as they were encoded. Nothing if they are few, or read a hidden input: a shown gate on
    /// one is not barren, since it tells apart assignments that the projection would merge.
    pub fn of_barren(formula: &Formula<Tagged>, limits: &Limits) -> Result<Option<Self>, Stop> {
        let (shape, is_opaque) = (formula.shape(), opaque(formula));
        let may_be_gate = |var: Var| {
            let [low, high] = &formula.weights[var.index()];
            !is_opaque[var.index()] && low.same(high)
        };
        if !are_many(shape.variables().filter(|&var| may_be_gate(var)).count(), is_opaque.len()) {
            return Ok(None);
        }
        let peeled = clausal::barren(shape, may_be_gate, rates::BARREN.of(shape.size()), limits)?;
        let peeled = peeled.filter(|(gates, _)| {
            are_many(gates.len(), is_opaque.len()) && !read_hidden(gates, shape)
        });
        Ok(peeled.map(|(gates, constraints)| Self {
            gates,
            constraints,
            weights: weights_of(formula),
        }))
    }

    /// The gates that preprocessing took out of a formula of so many variables. Nothing if they are few.
    pub fn of_preprocessed(preprocessed: Preprocessed<Tagged>, variables: usize) -> Option<Self> {
        let Preprocessed { formula, names, definitions: gates, .. } = preprocessed;
        let (mut constraints, mut weights) = (Lists::new(), vec![None; variables]);
        for factor in formula.factors.iter() {
            if let Factor::Clause(literals) = factor {
                constraints
                    .push(literals.iter().map(|x| names[x.var().index()].literal(x.value())));
            }
        }
        names.iter().zip(weights_of(&formula)).for_each(|(name, own)| weights[name.index()] = own);
        are_many(gates.len(), variables).then_some(Self { gates, constraints, weights })
    }
}

fn are_many(gates: usize, variables: usize) -> bool {
    gates * GATES_PART >= variables.max(1)
}

fn read_hidden(gates: &Definitions, shape: &Shape) -> bool {
    let mut is_hidden_input = shape.hidden.clone();
    gates.iter().for_each(|gate| is_hidden_input[gate.output().var().index()] = false);
    gates.iter().flat_map(Definition::inputs).any(|input| is_hidden_input[input.index()])
}

fn weights_of(formula: &Formula<Tagged>) -> Vec<Option<[Wide; 2]>> {
    let weights = |(var, is_opaque): (Var, bool)| {
        let tell_all = !is_opaque && !formula.shape().is_hidden(var);
        tell_all.then(|| formula.weights[var.index()].map(|weight| weight.rounded))
    };
    formula.shape().variables().zip(opaque(formula)).map(weights).collect()
}

/// By variable, whether a factor other than a clause depends on it.
fn opaque(formula: &Formula<Tagged>) -> Vec<bool> {
    let mut is_opaque = vec![false; formula.weights.len()];
    for factor in formula.factors.iter() {
        match factor {
            Factor::Clause(_) => {}
            Factor::Cube(_, [outside, inside]) if outside.same(inside) => {}
            _ => {
                factor.literals().iter().for_each(|literal| is_opaque[literal.var().index()] = true)
            }
        }
    }
    is_opaque
}
