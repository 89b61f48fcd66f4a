//! Turns a problem into the formula of one run.

use dashu_base::Gcd;
use dashu_int::UBig;

use crate::error::Error;
use crate::number::{Int, Value, Weight};
use crate::plan::{JoinTree, Node};
use crate::problem::{Factors, Formula, Kind, Lit, Problem, Var};

static ONE: Weight = Weight::ONE;

/// For a variable that is left out: three to convert a weight, a sum and a product.
const IDLE_ROUNDINGS: u64 = 5;

/// The problem under its assumptions, less the variables that nothing speaks of, so that a header
/// with millions of those costs nothing.
pub struct Lowered<'a> {
    pub problem: &'a Problem,
    /// The problem's factors in order, then a unit clause for each assumption.
    formula: Formula<&'a Weight>,
    /// By the formula's variable, the problem's, in rising order.
    pub names: Vec<Var>,
    /// The number of shown variables that were left out.
    idle: u64,
}

impl<'a> Lowered<'a> {
    pub fn new(problem: &'a Problem, assumptions: &[Lit]) -> Result<Self, Error> {
        let shape = problem.shape();
        let mut kept = shape.mentioned();
        for var in
            assumptions.iter().map(|literal| literal.var()).chain(problem.weights.keys().copied())
        {
            kept[var.index()] = true;
        }
        let names: Vec<Var> = shape.variables().filter(|var| kept[var.index()]).collect();
        let idle =
            shape.variables().filter(|&var| !kept[var.index()] && !shape.is_hidden(var)).count()
                as u64;
        let mut renamed = vec![0; shape.variable_count()];
        for (new, old) in names.iter().enumerate() {
            renamed[old.index()] = new as u32;
        }
        let rename = |literal: &Lit| {
            Var::new(renamed[literal.var().index()] as usize).literal(literal.value())
        };

        let mut factors = Factors::new(0);
        factors.shape.hidden = names.iter().map(|&var| shape.is_hidden(var)).collect();
        for (position, factor) in problem.factors.iter().enumerate() {
            let weighted = factor.values().iter().any(|value| !value.is_zero() && !value.is_one());
            if let Some(literal) =
                factor.literals().iter().find(|literal| weighted && shape.is_hidden(literal.var()))
            {
                let (factor, var) = (position + 1, literal.var().number());
                return Err(Error::Invalid(format!(
                    "factor {factor} is weighted and depends on the hidden variable {var}: show that variable"
                )));
            }
            factors.push(factor.kind(), factor.literals().iter().map(rename), factor.values());
        }
        for literal in assumptions {
            factors.push(Kind::Clause, [rename(literal)], []);
        }
        let weights_of = |&var: &Var| {
            if shape.is_hidden(var) { [&ONE; 2] } else { problem.weights_of(var).each_ref() }
        };
        let weights = names.iter().map(weights_of).collect();
        Ok(Self {
            problem,
            formula: Formula { factors, weights, multiplier: &problem.multiplier },
            names,
            idle,
        })
    }

    pub fn factors(&self) -> &Factors<&Weight> {
        &self.formula.factors
    }

    /// Every number that has a part in the count.
    pub fn numbers(&self) -> impl Iterator<Item = &Weight> {
        let idle = self.problem.default_weights.iter().filter(|_| self.idle > 0);
        self.formula.numbers().copied().chain(idle)
    }

    /// No term of the count passes through more roundings than this.
    pub fn roundings(&self) -> u64 {
        self.formula.factors.shape.roundings() as u64 + IDLE_ROUNDINGS * self.idle
    }

    /// The variables on which a model's weight may depend.
    pub fn weighty(&self) -> impl Iterator<Item = Var> {
        let Formula { factors, weights, .. } = &self.formula;
        let mut weighty: Vec<bool> = weights.iter().map(|[low, high]| low != high).collect();
        for factor in factors.iter().filter(|factor| !factor.values().is_empty()) {
            factor.literals().iter().for_each(|literal| weighty[literal.var().index()] = true);
        }
        let shape = &factors.shape;
        shape.variables().filter(move |&var| weighty[var.index()] && !shape.is_hidden(var))
    }

    pub fn formula<N: Value>(&self, convert: impl Fn(&Weight) -> N) -> Formula<N> {
        let mut formula = self.formula.map_ref(|weight| convert(weight));
        let [low, high] = self.problem.default_weights.each_ref().map(convert);
        formula.multiplier = formula.multiplier.times(&low.plus(&high).power(self.idle));
        formula
    }

    /// The formula with each variable's and factor's numbers scaled to integers, and what its count
    /// must be divided by.
    pub fn scaled(&self) -> (Formula<Int>, UBig) {
        let mut scales = Vec::new();
        let mut scale = |numbers: &[&Weight]| {
            let common = common_denominator(numbers);
            scales.extend((!common.is_one()).then(|| Int::from(common.clone())));
            common
        };
        let [low, high] = &self.problem.default_weights;
        let multiplier = self.formula.multiplier * &(low + high).power(self.idle);
        let mut formula = Formula::constant(whole(&multiplier, &scale(&[&multiplier])));
        for (weights, &hidden) in
            self.formula.weights.iter().zip(&self.formula.factors.shape.hidden)
        {
            let common = scale(weights);
            formula.add_variable(weights.map(|weight| whole(weight, &common)), hidden);
        }
        for factor in self.formula.factors.iter() {
            let common = scale(factor.values());
            let values = factor.values().iter().map(|value| whole(value, &common));
            formula.factors.push(factor.kind(), factor.literals().iter().copied(), values);
        }
        (formula, Int::product(scales).into_parts().1)
    }

    /// The formula's name for one of the problem's variables, unless it was left out.
    pub fn variable(&self, name: Var) -> Option<Var> {
        self.names.binary_search(&name).ok().map(Var::new)
    }

    /// The probability of a variable that was left out.
    pub fn idle_marginal(&self) -> f64 {
        let [low, high] = self.problem.default_weights.each_ref().map(Weight::to_f64);
        high / (low + high)
    }

    /// The heavier value of a variable that was left out.
    pub fn idle_choice(&self) -> bool {
        self.problem.default_weights[1] > self.problem.default_weights[0]
    }

    /// A valid tree for the problem as one for the formula.
    pub fn adapt(&self, mut tree: JoinTree) -> JoinTree {
        let mut homes = vec![None; self.names.len()];
        for (position, node) in tree.nodes.iter_mut().enumerate() {
            node.eliminated =
                node.eliminated.iter().filter_map(|&var| self.variable(var)).collect();
            node.eliminated.iter().for_each(|var| homes[var.index()] = Some(position));
        }
        let old_root = tree.nodes.len() - 1;
        let shape = &self.formula.factors.shape;
        for unit in self.problem.factors()..shape.factor_count() {
            let var = shape.literals(unit)[0].var();
            let home = *homes[var.index()].get_or_insert_with(|| {
                tree.nodes.push(Node { eliminated: vec![var], ..Node::default() });
                tree.nodes.len() - 1
            });
            tree.nodes[home].factors.push(unit as u32);
        }
        if tree.nodes.len() > old_root + 1 {
            let children = (old_root as u32..tree.nodes.len() as u32).collect();
            tree.nodes.push(Node { children, ..Node::default() });
        }
        tree
    }
}

pub fn common_denominator(numbers: &[&Weight]) -> UBig {
    let fractions = numbers.iter().filter(|number| !number.is_integer());
    let denominators = fractions.map(|number| number.denominator());
    denominators.fold(UBig::ONE, |common, next| &common / (&common).gcd(next) * next)
}

/// The number times a multiple of its denominator.
pub fn whole(number: &Weight, common: &UBig) -> Int {
    match common.is_one() {
        true => number.numerator().clone(),
        false => number.numerator() * (common / number.denominator()),
    }
}
