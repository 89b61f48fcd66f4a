//! The lines that carry weights and multipliers. Each method takes the words after the keywords.

use super::Scan;
use crate::format::cnf::complex;
use crate::format::cnf::dialect::{Dialect, Mark};
use crate::format::cnf::weights::Stated;
use crate::format::cnf::words::{Parsed, Words, literal};
use crate::number::Weight;
use crate::problem::Lit;

const SIGNS: [char; 3] = ['+', '-', '\u{2212}'];

impl Scan<'_> {
    pub(super) fn w_line(&mut self, words: Words<'_>, line: u64) -> Parsed<()> {
        let is_2020 = self.marks.line(Mark::Header2020).is_some();
        match self.options.dialect.or(is_2020.then_some(Dialect::Mc2020)) {
            Some(dialect @ (Dialect::Cw | Dialect::Pbp)) => self.factor(words, dialect, line),
            Some(Dialect::Mc2020) => self.literal_weight(words, line, Mark::Weight2020),
            None if words.clone().nth(2).is_some() || words.peek() == Some("0") => {
                Err("this `w` line is not Cachet's `w VARIABLE PROBABILITY`, and the dialects \
                     that it may be in cannot be told apart; pass --format cw, --format pbp, or \
                     --format mc2020 for `w LITERAL WEIGHT 0`"
                    .into())
            }
            _ if words.peek().is_some_and(|word| word.starts_with('-')) => {
                Err("Cachet's `w` lines weigh variables, not negative literals; pass \
                     --format mc2020 if each literal has its own weight, and 1 by default"
                    .into())
            }
            _ => self.literal_weight(words, line, Mark::CachetWeight),
        }
    }

    pub(super) fn literal_weight(
        &mut self,
        mut words: Words<'_>,
        line: u64,
        mark: Mark,
    ) -> Parsed<()> {
        self.marks.add(mark, line);
        self.first_weight_line.get_or_insert(line);
        if mark == Mark::Weight
            && let Some(parts) = complex_parts(words.clone())
        {
            return self.complex_weight(words, parts, line);
        }
        let (Some(first), Some(second), true) = (words.next(), words.next(), words.at_end()) else {
            return Err(match mark {
                Mark::CachetWeight => "expected `w VARIABLE PROBABILITY`",
                Mark::Weight2020 => "expected `w LITERAL WEIGHT 0`",
                _ => "expected `c p weight LITERAL WEIGHT 0`",
            }
            .into());
        };
        let literal = Lit::from_dimacs(literal(first)?);
        let weight = self.numbers.weight(second, line, &mut self.notes)?;
        self.weights.push(Stated { literal, weight, imaginary: Weight::ZERO, line });
        Ok(())
    }

    /// Quokka#'s `c p complex`.
    pub(super) fn complex_line(&mut self, words: Words<'_>, line: u64) -> Parsed<()> {
        let parts = complex_parts(words.clone())
            .ok_or("expected `c p complex LITERAL REAL IMAGINARY 0`")?;
        self.marks.add(Mark::Weight, line);
        self.first_weight_line.get_or_insert(line);
        self.complex_weight(words, parts, line)
    }

    fn complex_weight(
        &mut self,
        mut words: Words<'_>,
        parts: [String; 2],
        line: u64,
    ) -> Parsed<()> {
        self.first_complex_line.get_or_insert(line);
        let literal = Lit::from_dimacs(literal(words.next().unwrap_or_default())?);
        let [weight, imaginary] =
            parts.map(|part| self.numbers.weight(&part, line, &mut self.notes));
        self.weights.push(Stated { literal, weight: weight?, imaginary: imaginary?, line });
        Ok(())
    }

    pub(super) fn weight_list(&mut self, words: Words<'_>, line: u64) -> Parsed<()> {
        self.first_weight_line.get_or_insert(line);
        self.marks.add(Mark::WeightList, line);
        if let Some((_, first)) = self.weight_list {
            return Err(format!("all weights belong on one `c weights` line, as on line {first}"));
        }
        let list = words.map(|word| self.numbers.weight(word, line, &mut self.notes));
        self.weight_list = Some((list.collect::<Parsed<_>>()?, line));
        Ok(())
    }

    pub(super) fn multiplier(&mut self, mut words: Words<'_>, line: u64) -> Parsed<()> {
        let Some(word) = words.next().filter(|_| words.at_end()) else {
            return Err("expected `c MUST MULTIPLY BY NUMBER`".into());
        };
        self.multipliers.push((self.numbers.multiplier(word, line, &mut self.notes)?, line));
        Ok(())
    }

    /// A `w` line of a `cw` or `pbp` file.
    fn factor(&mut self, mut words: Words<'_>, dialect: Dialect, line: u64) -> Parsed<()> {
        self.first_weight_line.get_or_insert(line);
        let mut weight = |word| self.numbers.weight(word, line, &mut self.notes);
        let (otherwise, holding) = match (words.next_back(), words.next_back(), words.peek()) {
            (Some(last), Some(before), Some(_)) => (weight(last)?, weight(before)?),
            (Some(scale), Some("0"), None) => {
                self.scales.push(weight(scale)?);
                return Ok(());
            }
            _ => return Err("expected `w LITERALS… WEIGHT WEIGHT` or `w 0 MULTIPLIER`".into()),
        };
        if self.clauses.is_open() {
            return Err("a factor starts here, but the clause before it lacks its final 0".into());
        }
        let mut literals = words.map(literal).collect::<Parsed<Vec<i32>>>()?;
        self.factor_lines += 1;
        if dialect == Dialect::Pbp || literals.len() == 1 {
            return self.clauses.add_cube(&literals, holding, otherwise);
        }
        self.clauses.add_cube(&literals, holding, Weight::ONE)?;
        literals[0] = -literals[0];
        self.clauses.add_cube(&literals, otherwise, Weight::ONE)
    }
}

/// The two parts of the weight after a literal, if it is `a+bi`, perhaps with blanks, or `a b 0`.
fn complex_parts(words: Words<'_>) -> Option<[String; 2]> {
    let mut rest = words.clone();
    if rest.nth(1)?.ends_with(|last: char| last.is_ascii_digit()) && rest.at_end() {
        return None;
    }
    match Vec::from_iter(words.skip(1))[..] {
        [real, imaginary, "0"] if complex::split(imaginary).is_none() => {
            Some([real, imaginary].map(String::from))
        }
        [ref number @ .., "0"] | ref number => {
            let is_apart = |pair: &[&str]| !pair[0].ends_with(SIGNS) && !pair[1].starts_with(SIGNS);
            complex::split(&number.concat()).filter(|_| !number.windows(2).any(is_apart))
        }
    }
}
