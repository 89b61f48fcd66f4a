//! Rewrites any problem as clauses and literal weights, which is all that most counters read.
//!
//! Every new variable is a function of the old ones, so the count stays the same.

use super::Output;
use crate::count::Options;
use crate::error::Error;
use crate::number::{Value, Weight};
use crate::problem::{Factor, Lit, Problem};

/// An XOR of this many literals takes 8 clauses. Longer ones are cut into such links.
const LINK: usize = 4;

/// The same count with no XORs, cubes or tables. New variables follow the old ones.
///
/// A weighted problem's multiplier goes into one variable's weights. Of the options, only the
/// limits apply.
pub fn to_clauses(problem: &Problem, options: &Options) -> Result<Problem, Error> {
    let mut output = Output::new(problem.variables() as usize, options.limits())?;
    let result = &mut output.problem;
    (result.weighted, result.projected) = (problem.weighted, problem.projected);
    result.factors.shape.hidden.clone_from(&problem.shape().hidden);
    result.weights.clone_from(&problem.weights);
    result.imaginary.clone_from(&problem.imaginary);
    result.default_weights.clone_from(&problem.default_weights);
    result.multiplier.clone_from(&problem.multiplier);

    for factor in problem.factors.iter() {
        match factor {
            Factor::Clause(literals) => output.add_clause(literals.iter().copied())?,
            Factor::Parity(literals) => add_parity(literals, &mut output)?,
            Factor::Cube(cube, [outside, inside]) => add_cube(cube, outside, inside, &mut output)?,
            Factor::Table(scope, values) => {
                for (index, value) in values.iter().enumerate() {
                    let at = |(bit, literal): (usize, &Lit)| {
                        literal.var().literal(index >> bit & 1 == 1)
                    };
                    let cube: Vec<Lit> = scope.iter().enumerate().map(at).collect();
                    add_cube(&cube, &Weight::ONE, value, &mut output)?;
                }
            }
        }
    }
    output.finish()
}

fn add_cube(
    cube: &[Lit],
    outside: &Weight,
    inside: &Weight,
    output: &mut Output,
) -> Result<(), Error> {
    // Only the cases of 0 and 1 may mention hidden variables, so they must take no weights.
    match cube {
        _ if cube.is_empty() || outside == inside => output.scale(inside)?,
        _ if inside.is_zero() => {
            output.add_implication(cube, None)?;
            output.scale(outside)?;
        }
        _ if outside.is_zero() => {
            cube.iter().try_for_each(|&literal| output.add_clause([literal]))?;
            output.scale(inside)?;
        }
        &[literal] => {
            output.weigh(literal, inside);
            output.weigh(!literal, outside);
        }
        _ => output.add_parameter(cube, outside, inside)?,
    }
    Ok(())
}

fn add_parity(literals: &[Lit], output: &mut Output) -> Result<(), Error> {
    let mut rest = literals.to_vec();
    while rest.len() > LINK {
        let sum = output.add_variable([Weight::ONE; 2])?;
        output.problem.factors.shape.hidden[sum.index()] = output.problem.projected;
        let mut link = rest.split_off(rest.len() - (LINK - 1));
        link.push(sum.literal(false));
        forbid_even(&link, output)?;
        rest.push(sum.literal(true));
    }
    forbid_even(&rest, output)
}

fn forbid_even(literals: &[Lit], output: &mut Output) -> Result<(), Error> {
    for holding in (0..1_u32 << literals.len()).filter(|holding| holding.count_ones() % 2 == 0) {
        let differ = |(bit, &literal): (usize, &Lit)| {
            if holding >> bit & 1 == 1 { !literal } else { literal }
        };
        output.add_clause(literals.iter().enumerate().map(differ))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count;
    use crate::problem::Kind;
    use crate::testing::{brute_force, formula_of, random_problem};

    #[test]
    fn only_clauses_are_left_and_the_count_is_kept() {
        let options = Options { exact: true, threads: Some(1), ..Options::default() };
        for seed in 0..300 {
            let mut problem = random_problem(seed, 7);
            problem.multiply(&Weight::from(3));
            if seed % 4 == 0 {
                let all: Vec<i32> = (1..=problem.variables() as i32).collect();
                problem.add_xor(&all).unwrap();
            }
            let clauses = to_clauses(&problem, &options).unwrap();
            assert!(clauses.factors.iter().all(|factor| factor.kind() == Kind::Clause));
            assert_eq!(clauses.task(), problem.task());
            assert_eq!(clauses.multiplier.is_one(), problem.weighted);
            let expected = brute_force(&formula_of(&problem));
            assert_eq!(count(&clauses, &options).unwrap().count.exact(), Some(&expected), "{seed}");
        }
    }
}
