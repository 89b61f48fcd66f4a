//! Removes the parameter variables of a weighted CNF: Algorithm 4.1 of Paulius Dilkas's thesis.
//!
//! An indicator is a variable whose literals both weigh 1, and any other is a parameter. The thesis
//! assumes that all parameters meet one of Theorem 4.2's two conditions. Here each is checked, and
//! one that fails stays with its clauses and weights. That is sound because a parameter that goes
//! shares no clause with another.

use std::collections::BTreeMap;

use crate::count::Options;
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::number::{Value, Weight};
use crate::problem::{Factor, Kind, Lit, Problem, Var};

/// The result of [`remove_parameters`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transformed {
    /// A problem with the same count.
    pub problem: Problem,
    /// For each of its variables in order, the number that the variable had.
    pub kept: Vec<u32>,
}

/// Literals in ascending order, which all hold.
type Cube = Vec<Lit>;

/// Replaces parameter variables by weighted cubes wherever that is proved to keep the count. Of the
/// options, only the limits apply.
pub fn remove_parameters(problem: &Problem, options: &Options) -> Result<Transformed, Error> {
    problem.require_real("a formula without parameter variables")?;
    let limits = options.limits();
    let shape = problem.shape();
    let _memory = limits.reserve(24 * shape.size() + 16 * shape.variable_count())?;
    let is_parameter: Vec<bool> = (shape.variables())
        .map(|var| !shape.is_hidden(var) && !problem.weights_of(var).iter().all(Value::is_one))
        .collect();
    let mut mentions = Vec::new();
    for (factor, scope) in shape.scopes().enumerate() {
        let variables = scope.iter().map(|literal| literal.var());
        mentions.extend(variables.filter(|var| is_parameter[var.index()]).map(|var| (var, factor)));
    }
    mentions.sort_unstable();

    let is_indicator = |var: Var| !is_parameter[var.index()] && !shape.is_hidden(var);
    let mut replaced = vec![false; shape.factor_count()];
    let (mut kept, mut cubes, mut rest) = (Vec::new(), Vec::new(), &mentions[..]);
    for var in shape.variables() {
        limits.check()?;
        let (own, later) =
            rest.split_at(rest.iter().take_while(|(other, _)| *other == var).count());
        rest = later;
        let factors = own.iter().map(|&(_, factor)| problem.factors.get(factor));
        let weights = problem.weights_of(var);
        match Clauses::of(var, factors, is_indicator).filter(|_| is_parameter[var.index()]) {
            Some(clauses) if clauses.define(weights) || clauses.imply(weights, &limits)? => {
                own.iter().for_each(|&(_, factor)| replaced[factor] = true);
                cubes.extend(clauses.forcing_true.into_iter().map(|cube| (cube, &weights[1])));
            }
            _ => kept.push(var),
        }
    }
    let transformed = rebuild(problem, &kept, &replaced, cubes)?;
    Ok(Transformed { problem: transformed, kept: kept.into_iter().map(Var::number).collect() })
}

/// A parameter's distinct clauses, each as the cube of indicators under which it forces a value.
struct Clauses {
    forcing_true: Vec<Cube>,
    forcing_false: Vec<Cube>,
}

impl Clauses {
    /// Fails unless each factor is a clause whose other variables are indicators (1b and 2b).
    fn of<'a>(
        parameter: Var,
        factors: impl Iterator<Item = Factor<'a, Weight>>,
        is_indicator: impl Fn(Var) -> bool,
    ) -> Option<Self> {
        let mut forcing = [Vec::new(), Vec::new()];
        for factor in factors {
            let Factor::Clause(literals) = factor else { return None };
            let others = literals.iter().filter(|literal| literal.var() != parameter);
            let negated = |&literal: &Lit| is_indicator(literal.var()).then_some(!literal);
            let mut cube = others.map(negated).collect::<Option<Cube>>()?;
            cube.sort_unstable();
            forcing[usize::from(literals.contains(&parameter.literal(true)))].push(cube);
        }
        for cubes in &mut forcing {
            cubes.sort_unstable();
            cubes.dedup();
        }
        let [forcing_false, forcing_true] = forcing;
        Some(Self { forcing_true, forcing_false })
    }

    /// Condition 1: the parameter is equivalent to a cube, and weighs 1 when false.
    fn define(&self, [low, _]: &[Weight; 2]) -> bool {
        let [cube] = &self.forcing_true[..] else { return false };
        let converse = cube.iter().map(|&literal| vec![!literal]);
        low.is_one() && !cube.is_empty() && converse.eq(self.forcing_false.iter().cloned())
    }

    /// Condition 2: its weights sum to 1, and at most one clause at a time forces it, to be true.
    /// A unit clause excludes no other, so that covers 2d as well as 2e.
    fn imply(&self, [low, high]: &[Weight; 2], limits: &Limits) -> Result<bool, Stop> {
        Ok(self.forcing_false.is_empty()
            && (low + high).is_one()
            && are_exclusive(&self.forcing_true, limits)?)
    }
}

/// Whether no two of the cubes can hold together.
fn are_exclusive(cubes: &[Cube], limits: &Limits) -> Result<bool, Stop> {
    let has = |cube: &Cube, literal: Lit| cube.binary_search(&literal).is_ok();
    let mut groups: Vec<Vec<&Cube>> = vec![cubes.iter().collect()];
    while let Some(mut group) = groups.pop() {
        limits.check()?;
        let Some(first) = group.pop() else { continue };
        // A variable that all mention, with both signs, parts the group without comparing pairs.
        let parts = |&literal: &Lit| {
            group.iter().all(|cube| has(cube, literal) || has(cube, !literal))
                && group.iter().any(|cube| has(cube, !literal))
        };
        if let Some(literal) = first.iter().copied().find(parts) {
            let (with, without) =
                group.into_iter().chain([first]).partition(|cube| has(cube, literal));
            groups.extend([with, without]);
        } else if group.iter().all(|cube| first.iter().any(|&literal| has(cube, !literal))) {
            groups.push(group);
        } else {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The problem on the `kept` variables, with the weighted `cubes` for the `replaced` factors.
fn rebuild(
    problem: &Problem,
    kept: &[Var],
    replaced: &[bool],
    cubes: Vec<(Cube, &Weight)>,
) -> Result<Problem, Error> {
    let mut result = Problem::new(kept.len() as u32)?;
    (result.weighted, result.projected) = (problem.weighted, problem.projected);
    let mut renamed = vec![Var::new(0); problem.variables() as usize];
    let mut weights = BTreeMap::new();
    for (index, &var) in kept.iter().enumerate() {
        renamed[var.index()] = Var::new(index);
        result.factors.shape.hidden[index] = problem.shape().is_hidden(var);
        if *problem.weights_of(var) != result.default_weights {
            weights.insert(Var::new(index), problem.weights_of(var).clone());
        }
    }
    for (factor, _) in problem.factors.iter().zip(replaced).filter(|(_, replaced)| !**replaced) {
        result.factors.push_renamed(factor, |var| renamed[var.index()]);
    }

    let mut constants = vec![problem.multiplier.clone()];
    let rename = |literal: Lit| renamed[literal.var().index()].literal(literal.value());
    for (cube, weight) in cubes.into_iter().filter(|(_, weight)| !weight.is_one()) {
        match cube[..] {
            [] => constants.push(weight.clone()),
            // The algorithm's second loop: the cubes of one variable merge into its weights.
            [literal] => {
                let pair = weights.entry(rename(literal).var()).or_insert([Weight::ONE; 2]);
                let side = &mut pair[usize::from(literal.value())];
                *side = side.times(weight);
            }
            _ => {
                let values = [Weight::ONE, weight.clone()];
                result.factors.push(Kind::Cube, cube.into_iter().map(rename), values);
            }
        }
    }
    (result.weights, result.multiplier) = (weights, Weight::product(constants));
    Ok(result)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;
    use crate::network::testing::figure_3_1;
    use crate::network::{Encoding, encode};
    use crate::testing::{brute_force, formula_of, random_problem, rng};

    /// Transforms, checks the count, and returns the variables that are left.
    #[track_caller]
    fn kept(problem: &Problem) -> Vec<u32> {
        let transformed = remove_parameters(problem, &Options::default()).unwrap();
        let [before, after] =
            [problem, &transformed.problem].map(|each| brute_force(&formula_of(each)));
        assert_eq!(before, after, "{problem:?}");
        transformed.kept
    }

    /// Variables 1 to 3 are indicators, and 4 has these weights of true and of false.
    fn removes(weights: [&str; 2], clauses: &[&[i32]]) -> bool {
        let mut problem = Problem::new(4).unwrap();
        let [positive, negative] = weights.map(|weight| weight.parse().unwrap());
        problem.set_weights(4, positive, negative).unwrap();
        clauses.iter().for_each(|clause| problem.add_clause(clause).unwrap());
        kept(&problem) == [1, 2, 3]
    }

    #[test]
    fn the_first_condition_is_checked() {
        assert!(removes(["0.3", "1"], &[&[4, -1, 2], &[1, -4], &[-2, -4]]));
        assert!(removes(["0.3", "1"], &[&[4, -1], &[-1, 4], &[1, -4]]));
        assert!(!removes(["0.3", "0.7"], &[&[4, -1], &[1, -4]]));
        assert!(!removes(["0.3", "1"], &[&[4, -1, 2], &[1, -4]]));
        assert!(!removes(["0.3", "1"], &[&[4, -1], &[1, -4], &[3, -4]]));
        // Example 4.2 of the thesis has no converse, and is right only for smallest models.
        assert!(!removes(["0.2", "1"], &[&[4, -1]]));
    }

    #[test]
    fn the_second_condition_is_checked() {
        let weights = ["0.3", "0.7"];
        assert!(removes(weights, &[]) && removes(weights, &[&[4]]));
        assert!(removes(weights, &[&[4, 1, 2], &[4, -1], &[4, 1, -2]]));
        assert!(removes(weights, &[&[4, 1, -2], &[4, 2, -3], &[4, 3, -1]]));
        assert!(!removes(weights, &[&[4, 1], &[4, 2]]));
        assert!(!removes(weights, &[&[4], &[4, 2]]));
        assert!(!removes(weights, &[&[4, 1], &[-4, 2]]));
        assert!(!removes(["0.3", "0.6"], &[&[4, 1]]));
    }

    #[test]
    fn d02_loses_all_its_parameters() {
        let network = figure_3_1();
        let encoded = encode(&network, Encoding::D02, &Options::default()).unwrap();
        assert_eq!(kept(encoded.problem()), [1, 2, 3, 4, 5]);
    }

    #[test]
    fn the_count_is_kept_on_any_problem() {
        (0..200).for_each(|seed| drop(kept(&random_problem(seed, 6))));
    }

    #[test]
    fn the_count_is_kept_near_the_conditions() {
        let mut removed = 0;
        for seed in 0..600 {
            let rng = &mut rng(seed);
            let mut problem = Problem::new(6).unwrap();
            for parameter in [2, 5] {
                let weights = [["0.3", "1"], ["0.3", "0.7"], ["1", "0"], ["0", "1"], ["-2", "3"]];
                let [high, low] = weights.choose(rng).unwrap().map(|text| text.parse().unwrap());
                problem.set_weights(parameter as u32, high, low).unwrap();
                let converse = rng.random_bool(0.5);
                for _ in 0..rng.random_range(1..=3) {
                    let mut clause = vec![parameter];
                    for _ in 0..rng.random_range(0..=3) {
                        let literal = *[1, -1, 3, -3, 4, -4, 6, -6, 1, -3, 5].choose(rng).unwrap();
                        clause.push(literal);
                        if converse && rng.random_bool(0.9) {
                            problem.add_clause(&[-parameter, -literal]).unwrap();
                        }
                    }
                    problem.add_clause(&clause).unwrap();
                }
            }
            if rng.random_bool(0.2) {
                problem.show(&[1, 2, 3, 5]).unwrap();
            }
            removed += 6 - kept(&problem).len();
        }
        assert!((100..1100).contains(&removed), "{removed}");
    }
}
