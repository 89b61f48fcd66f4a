//! The weights that a file states, and those that its dialect gives to the other literals.

use std::collections::BTreeMap;

use dashu_base::BitTest;

use super::Dialect;
use super::notes::Notes;
use super::words::Parsed;
use crate::error::{Error, quoted};
use crate::number::{Value, Weight};
use crate::problem::{Lit, MAX_VARIABLES, Problem, Var};

/// `1e-99999` takes 40 kB, so a small file of such numbers could fill any memory. This bounds what
/// all numbers together take beyond their own text and [`FREE_BYTES`] each.
const MAX_SWELLING: usize = 64 << 20;
const FREE_BYTES: usize = 64;

/// Parses a file's numbers.
#[derive(Default)]
pub struct Numbers {
    swelling: usize,
}

impl Numbers {
    pub fn weight(&mut self, word: &str, line: u64, notes: &mut Notes) -> Parsed<Weight> {
        let weight = word.parse().map_err(|error| match is_vector(word) {
            true => format!(
                "{} is a vector of weights, as aspmc writes for several queries; keep one number \
                 for each literal, and count once for each query",
                quoted(word)
            ),
            false => format!("the weight {error}"),
        })?;
        if let Some((whole, fraction)) = word.trim_start_matches(['-', '+']).split_once(',')
            && matches!((whole.as_bytes(), fraction.len()), ([b'1'..=b'9', ..], 3))
        {
            notes.warn(line, "the comma is read as a decimal point, not as a mark of thousands");
        }
        self.charge(weight, word)
    }

    /// A weight, or a power of two as older releases of Arjun write it: `2**40`.
    pub fn multiplier(&mut self, word: &str, line: u64, notes: &mut Notes) -> Parsed<Weight> {
        let Some(exponent) = word.strip_prefix("2**").or(word.strip_prefix("2^")) else {
            return self.weight(word, line, notes);
        };
        match exponent.parse::<u32>() {
            Ok(bits @ ..=MAX_VARIABLES) => {
                let power = crate::number::Int::ONE << bits as usize;
                self.charge(Weight::from_fraction(power, 1_u8.into()), word)
            }
            _ => Err(format!("{} needs a whole exponent of at most 50 million", quoted(word))),
        }
    }

    fn charge(&mut self, weight: Weight, word: &str) -> Parsed<Weight> {
        let bytes = (weight.numerator().bit_len() + weight.denominator().bit_len()) / 8;
        self.swelling += bytes.saturating_sub(word.len() + FREE_BYTES);
        if self.swelling > MAX_SWELLING {
            return Err("numbers with huge exponents take more than the limit of 64 MiB".into());
        }
        Ok(weight)
    }
}

/// Whether a word that is no number is several, as in `0.4;1.0` or `(0.4,1.0)`.
fn is_vector(word: &str) -> bool {
    let inside = word.trim_matches(['(', ')', '[', ']']);
    let mut parts = inside.split(if inside.contains(';') { ';' } else { ',' });
    parts.clone().nth(1).is_some() && parts.all(|part| part.parse::<Weight>().is_ok())
}

/// One literal's weight, as a line states it.
pub struct Stated {
    pub literal: Lit,
    /// The real part.
    pub weight: Weight,
    pub imaginary: Weight,
    pub line: u64,
}

/// Gives every shown variable its two weights, and if it `weighs_hidden`, the others too.
pub fn assign(
    mut stated: Vec<Stated>,
    dialect: Dialect,
    weighs_hidden: bool,
    problem: &mut Problem,
    notes: &mut Notes,
) -> Result<(), Error> {
    if dialect == Dialect::Cachet {
        let half = Weight::from_fraction(1.into(), 2_u8.into());
        problem.default_weights = [half.clone(), half];
    }
    stated.sort_by_key(|entry| entry.literal.var());
    let mut pairs: Vec<(Var, [Weight; 2])> = Vec::new();
    for entries in stated.chunk_by(|left, right| left.literal.var() == right.literal.var()) {
        let var = entries[0].literal.var();
        let sides = sides(entries, notes)?;
        if problem.shape().is_hidden(var) && !weighs_hidden {
            notes.warn(entries[0].line, "weights on variables that are not shown are ignored");
            continue;
        }
        let weight = |side: usize| match sides[side] {
            Some(entry) => Ok(entry.weight.clone()),
            None => opposite(&entries[0], dialect, notes),
        };
        let [low, high] = [0, 1].map(weight);
        if let Some(imaginary) = &mut problem.imaginary {
            imaginary.insert(
                var,
                sides.map(|side| side.map_or(Weight::ZERO, |it| it.imaginary.clone())),
            );
        }
        let is_indifferent =
            dialect == Dialect::Cachet && is_cachet_indifferent(&entries[0].weight);
        pairs.push((var, if is_indifferent { [Weight::ONE; 2] } else { [low?, high?] }));
    }
    problem.weights = BTreeMap::from_iter(pairs);
    Ok(())
}

/// What one variable's entries say of its false and its true literal.
fn sides<'a>(entries: &'a [Stated], notes: &Notes) -> Result<[Option<&'a Stated>; 2], Error> {
    let mut sides = [None; 2];
    for entry in entries {
        let first: &Stated = sides[usize::from(entry.literal.value())].get_or_insert(entry);
        if (&first.weight, &first.imaginary) != (&entry.weight, &entry.imaginary) {
            let (literal, line) = (entry.literal.to_dimacs(), first.line);
            let cause = format!("literal {literal} already has a different weight, on line {line}");
            return Err(notes.error(entry.line, cause));
        }
    }
    Ok(sides)
}

/// Cachet's `-1` stands for the weights 1 and 1.
fn is_cachet_indifferent(weight: &Weight) -> bool {
    *weight == Weight::from(-1)
}

/// The weight of a literal when only its negation has one.
fn opposite(entry: &Stated, dialect: Dialect, notes: &mut Notes) -> Result<Weight, Error> {
    let Stated { literal, weight, imaginary, line } = entry;
    let is_probability = (Weight::zero()..=Weight::one()).contains(weight) && imaginary.is_zero();
    match dialect {
        Dialect::Competition if is_probability => notes.warn(
            *line,
            "where only one literal of a variable has a weight w, the other is given 1 - w",
        ),
        Dialect::Competition => {
            let (literal, other) = (literal.to_dimacs(), -literal.to_dimacs());
            let cause = format!(
                "the weight of literal {literal} is not between 0 and 1, so that of {other} \
                 cannot be inferred; add `c p weight {other} WEIGHT 0`"
            );
            return Err(notes.error(*line, cause));
        }
        Dialect::Cachet if is_probability || is_cachet_indifferent(weight) => {}
        Dialect::Cachet => notes.warn(
            *line,
            "a Cachet weight P is not between 0 and 1, so one of P and 1 - P is negative",
        ),
        _ => return Ok(Weight::ONE),
    }
    Ok(&Weight::ONE - weight)
}
