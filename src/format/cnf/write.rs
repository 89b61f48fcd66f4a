//! Writes a problem so that reading it back gives the same count, or refuses.

use std::fmt::Write;

use crate::error::Error;
use crate::number::{Value, Weight};
use crate::problem::{Factor, Lit, Problem, Var};

/// The most that a reader takes in one number.
const MAX_CHARACTERS: usize = 10_000;

/// The problem in the format of the Model Counting Competition, with both literals' weights.
///
/// XORs become `x` lines and a multiplier a `c MUST MULTIPLY BY` line, which not every counter
/// reads. It fails with [`Error::Invalid`] on a table, or on a cube that is not a clause.
pub fn to_competition(problem: &Problem) -> Result<String, Error> {
    let mut out = Lines::default();
    if problem.weighted {
        for (var, [low, high]) in shown_weights(problem) {
            for (literal, real) in [(var.literal(true), high), (var.literal(false), low)] {
                match problem.imaginary.as_ref().and_then(|parts| parts.get(&var)) {
                    Some(parts) => {
                        out.complex_weight(literal, real, &parts[usize::from(literal.value())])?
                    }
                    None => out.line("c p weight ", [literal], &[real, &Weight::ZERO])?,
                }
            }
        }
    }
    if !problem.multiplier.is_one() {
        out.line("c MUST MULTIPLY BY ", [], &[&problem.multiplier, &Weight::ZERO])?;
    }
    for (index, factor) in problem.factors.iter().enumerate() {
        if !out.constraint(factor) {
            return Err(Error::Invalid(format!(
                "factor {} weighs a combination of literals, which the competition format cannot \
                 hold; write pbp instead",
                index + 1
            )));
        }
    }
    Ok(format!("c t {}\n{}", problem.task(), out.with_header(problem)))
}

/// The problem in the `pbp` format, where weights and tables become factors on cubes.
pub fn to_pbp(problem: &Problem) -> Result<String, Error> {
    problem.require_real("the pbp format")?;
    let mut out = Lines::default();
    for factor in problem.factors.iter() {
        match factor {
            _ if out.constraint(factor) => {}
            Factor::Cube(literals, [outside, inside]) => {
                out.cube(literals.iter().copied(), inside, outside)?;
            }
            _ => {
                for (index, value) in factor.values().iter().enumerate() {
                    let literals = factor.literals().iter().enumerate();
                    let row = literals.map(|(bit, lit)| lit.var().literal(index >> bit & 1 == 1));
                    out.cube(row, value, &Weight::ONE)?;
                }
            }
        }
    }
    for (var, [low, high]) in shown_weights(problem) {
        out.cube([var.literal(true)].into_iter(), high, low)?;
    }
    out.cube([].into_iter(), &problem.multiplier, &Weight::ONE)?;
    Ok(out.with_header(problem))
}

fn shown_weights(problem: &Problem) -> impl Iterator<Item = (Var, &[Weight; 2])> {
    problem.shown().map(|var| (var, problem.weights_of(var)))
}

/// All that follows the header and the show line.
#[derive(Default)]
struct Lines {
    text: String,
    /// What the header counts.
    factors: usize,
}

impl Lines {
    fn with_header(mut self, problem: &Problem) -> String {
        let text = format!("p cnf {} {}\n", problem.variables(), self.factors);
        let mut head = Self { text, factors: 0 };
        if problem.projected {
            head.literals("c p show ", shown_weights(problem).map(|(var, _)| var.literal(true)));
            head.text.push_str("0\n");
        }
        self.text.insert_str(0, &head.text);
        self.text
    }

    /// Writes the factor as a clause or an XOR, if it is one.
    fn constraint(&mut self, factor: Factor<'_, Weight>) -> bool {
        let literals = factor.literals().iter().copied();
        match factor {
            Factor::Clause(_) | Factor::Parity([]) => self.literals("", literals),
            Factor::Parity(_) => self.literals("x", literals),
            Factor::Cube(scope, [outside, inside]) if outside.is_one() && inside.is_one() => {
                let Some(&least) = scope.iter().min() else { return true };
                self.literals("", literals.chain([!least]));
            }
            Factor::Cube(_, [outside, inside]) if outside.is_one() && inside.is_zero() => {
                self.literals("", literals.map(|literal| !literal));
            }
            _ => return false,
        }
        self.text.push_str("0\n");
        self.factors += 1;
        true
    }

    fn cube(
        &mut self,
        literals: impl ExactSizeIterator<Item = Lit>,
        inside: &Weight,
        outside: &Weight,
    ) -> Result<(), Error> {
        if inside.is_one() && outside.is_one() {
            return Ok(());
        }
        if literals.len() == 0 {
            return self.line("w 0 ", [], &[inside]);
        }
        self.factors += 1;
        self.line("w ", literals, &[inside, outside])
    }

    fn line(
        &mut self,
        prefix: &str,
        literals: impl IntoIterator<Item = Lit>,
        numbers: &[&Weight],
    ) -> Result<(), Error> {
        self.literals(prefix, literals);
        for (position, weight) in numbers.iter().enumerate() {
            self.text.push_str(&readable(weight)?);
            self.text.push(if position + 1 < numbers.len() { ' ' } else { '\n' });
        }
        Ok(())
    }

    fn complex_weight(
        &mut self,
        literal: Lit,
        real: &Weight,
        imaginary: &Weight,
    ) -> Result<(), Error> {
        self.literals("c p weight ", [literal]);
        let sign = if imaginary.is_negative() { "" } else { "+" };
        let _infallible =
            writeln!(self.text, "{}{sign}{}i 0", readable(real)?, readable(imaginary)?);
        Ok(())
    }

    fn literals(&mut self, prefix: &str, literals: impl IntoIterator<Item = Lit>) {
        self.text.push_str(prefix);
        for literal in literals {
            let _infallible = write!(self.text, "{} ", literal.to_dimacs());
        }
    }
}

/// The number in a form that is within the reader's limits.
fn readable(weight: &Weight) -> Result<String, Error> {
    let text = weight.to_string();
    if text.len() <= MAX_CHARACTERS && !text.contains('e') {
        return Ok(text);
    }
    let digits = text.trim_end_matches('0');
    let short = match weight.is_integer() {
        true => format!("{digits}e{}", text.len() - digits.len()),
        false => text,
    };
    match short.parse::<Weight>() {
        Ok(_) => Ok(short),
        Err(error) => Err(Error::Invalid(format!("a weight cannot be written: {error}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{Dialect, ReadOptions, read};
    use crate::testing::{brute_force, formula_of, random_problem};

    fn read_back(text: &str, dialect: Option<Dialect>) -> Problem {
        let options = ReadOptions { dialect, ..ReadOptions::default() };
        let instance = read(text.as_bytes(), "written", &options).unwrap();
        assert_eq!(instance.warnings, [], "{text}");
        instance.problem
    }

    #[test]
    fn what_is_written_reads_back_with_the_same_count() {
        let count = |problem: &Problem| brute_force(&formula_of(problem));
        let mut refused = 0;
        for seed in 0..300 {
            let mut problem = random_problem(seed, 7);
            problem.multiply(&["1", "3", "-2/7"][seed as usize % 3].parse().unwrap());
            let pbp = read_back(&to_pbp(&problem).unwrap(), Some(Dialect::Pbp));
            assert_eq!(count(&pbp), count(&problem), "{seed}");
            let Ok(text) = to_competition(&problem) else {
                refused += 1;
                continue;
            };
            let again = read_back(&text, None);
            assert_eq!((count(&again), again.task()), (count(&problem), problem.task()), "{seed}");
        }
        assert!((1..150).contains(&refused), "{refused}");
    }

    #[test]
    fn a_tidy_file_is_written_as_it_was_read() {
        let text = "c t pwmc\np cnf 2 2\nc p show 2 0\nc p weight 2 0.25 0\nc p weight -2 1e20000 0\n\
                    c MUST MULTIPLY BY 1/3 0\n2 -1 0\nx1 2 0\n";
        assert_eq!(to_competition(&read_back(text, None)).unwrap(), text);
    }

    #[test]
    fn a_cube_of_ones_is_written_the_same_after_reading() {
        let mut problem = Problem::new(7).unwrap();
        problem.add_cube(&[7, -2], Weight::ONE, Weight::ONE).unwrap();
        let text = to_competition(&problem).unwrap();
        assert!(text.ends_with("\n7 -2 2 0\n"), "{text}");
        assert!(to_competition(&read_back(&text, None)).unwrap().ends_with("\n-2 7 2 0\n"));
    }

    #[test]
    fn a_weight_that_could_not_be_read_back_is_refused() {
        let mut problem = Problem::new(0).unwrap();
        problem.multiply(&Weight::from(3).power(30_000));
        assert!(to_pbp(&problem).unwrap_err().to_string().contains("10,000 characters"));
    }
}
