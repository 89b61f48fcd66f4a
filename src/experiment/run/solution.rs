//! Finds the count in what another counter printed.
//!
//! The Model Counting Competition's line is `c s SOLVER PRECISION NOTATION VALUE`, as in
//! `c s exact arb int 12`, beside `c s log10-estimate X`. Counters use the labels loosely: d4 calls
//! a weighted count `quadruple int`. So only the labels that change a value's meaning are heeded.

use std::f64::consts::LN_10;

use crate::experiment::magnitude::{Magnitude, is_integer, rounding};
use crate::experiment::row::Answer;

/// Notations whose value is not a count. The first four are Ganak's, for other rings.
const NOT_COUNTS: [&str; 7] = ["parity", "modprime", "poly", "laurent", "log", "log2", "ln"];
/// ApproxMC answers `s mc N`, as exact counters do, and only this comment gives it away.
const APPROXMC: &str = "[appmc] Number of solutions";
/// Below this logarithm, a float may have underflowed to zero.
const UNDERFLOW: f64 = f32::MIN_10_EXP as f64;
/// Past this logarithm, a double holds no digit of the count.
const LARGEST_LOG10: f64 = 1e15;

/// A count as one line gives it.
struct Count {
    text: String,
    /// Its relative error from being printed.
    rounding: f64,
    approximate: bool,
    from_logarithm: bool,
}

/// The answer, from the last line that begins with `start` if that is given.
pub fn read(stdout: &str, start: Option<&str>) -> Option<Answer> {
    let output = Output(stdout);
    let satisfiable = [(true, "SATISFIABLE"), (false, "UNSATISFIABLE")]
        .into_iter()
        .find_map(|(satisfiable, verdict)| output.says(verdict).then_some(satisfiable));
    let count = match start {
        Some(start) => output.count_after(start.trim_start()),
        None => output.competition_count().or_else(|| output.plain_count()),
    };
    let count = match count {
        Some(count) => count,
        None if satisfiable == Some(false) => Count::plain("0")?,
        None if start.is_none() && !output.says("UNKNOWN") => output.estimate()?,
        None => return None,
    };
    Some(Answer {
        satisfiable,
        count: Some(count.text),
        rounding: (count.rounding > 0.0).then_some(count.rounding),
        approximate: count.approximate || output.states_a_tolerance(),
        ..Answer::default()
    })
}

#[derive(Clone, Copy)]
struct Output<'a>(&'a str);

impl<'a> Output<'a> {
    /// From the last to the first.
    fn lines(self) -> impl Iterator<Item = &'a str> {
        self.0.lines().map(str::trim).filter(|line| !line.is_empty()).rev()
    }

    /// The remaining words of each line that begins with the words `start`.
    fn words_after(self, start: &[&str]) -> impl Iterator<Item = Vec<&'a str>> {
        self.lines().filter_map(move |line| {
            let mut words = line.split_whitespace();
            start.iter().all(|&word| words.next() == Some(word)).then(|| words.collect())
        })
    }

    fn says(self, verdict: &str) -> bool {
        self.words_after(&["s"]).any(|words| words == [verdict])
    }

    /// Whether Ganak's `c s pac guarantees epsilon: E delta: D` has an E above 0.
    fn states_a_tolerance(self) -> bool {
        let mut guarantees = self.words_after(&["c", "s", "pac", "guarantees", "epsilon:"]);
        let epsilon = guarantees.next().and_then(|words| Magnitude::parse(words.first()?));
        epsilon.is_some_and(|epsilon| !epsilon.is_zero())
    }

    /// The last of the best `c s` lines.
    fn competition_count(self) -> Option<Count> {
        let counts = self.words_after(&["c", "s"]).filter_map(|words| self.solution(&words));
        counts.min_by_key(|count| (count.approximate, count.from_logarithm))
    }

    /// Reads the words after `c s`.
    fn solution(self, words: &[&str]) -> Option<Count> {
        let approximate = match *words.first()? {
            "exact" => false,
            "approx" | "approximate" | "heuristic" => true,
            _ => return None,
        };
        let is_value = |word: &&str| real_part(&[word]).is_some_and(is_float_or_count);
        let (labels, value) = words.split_at(words.iter().position(is_value)?);
        let value = real_part(value)?;
        let count = match *labels.last()? {
            _ if labels.iter().any(|label| NOT_COUNTS.contains(label)) => None,
            "neglog10" => Count::power_of_ten(value, true),
            "log10" => {
                let negative = self.words_after(&["c", "s", "neglog10-estimate"]).next().is_some();
                Count::power_of_ten(value, negative)
            }
            "float" | "prec-sci" => self.float(value),
            _ => Count::plain(value),
        };
        count.map(|count| Count { approximate, ..count })
    }

    /// Where a float has left its range, as DPMC's can, the logarithm still holds the count.
    fn float(self, value: &str) -> Option<Count> {
        let Some(size) = Magnitude::parse(value) else {
            return value.parse().is_ok_and(f64::is_infinite).then(|| self.estimate())?;
        };
        let is_tiny = |count: &Count| {
            Magnitude::parse(&count.text).is_some_and(|it| !it.is_zero() && it.log10 < UNDERFLOW)
        };
        let underflowed = self.estimate().filter(|count| size.is_zero() && is_tiny(count));
        underflowed.or(Some(Count { rounding: rounding(value), ..Count::plain(value)? }))
    }

    fn estimate(self) -> Option<Count> {
        self.words_after(&["c", "s"]).find_map(|words| Count::estimate(&words))
    }

    /// `s mc N` as in the competition of 2020, `s N` as d4 has it, or a last line that is a number.
    fn plain_count(self) -> Option<Count> {
        let on_s_line = self.words_after(&["s"]).find_map(|words| match &words[..] {
            ["mc" | "wmc" | "pmc" | "pwmc", rest @ ..] | rest @ [_] => {
                rest.iter().find_map(|word| self.unlabelled(word))
            }
            _ => None,
        });
        on_s_line.or_else(|| self.unlabelled(self.lines().next()?))
    }

    /// A count that does not say whether it is exact.
    fn unlabelled(self, word: &str) -> Option<Count> {
        Count::plain(word).map(|count| Count { approximate: self.0.contains(APPROXMC), ..count })
    }

    /// The first number after `start`. A line of the competition's keeps its meaning.
    fn count_after(self, start: &str) -> Option<Count> {
        self.lines().find_map(|line| {
            let rest = line.strip_prefix(start)?;
            if let ["c", "s", words @ ..] = &Vec::from_iter(line.split_whitespace())[..]
                && let Some(count) = self.solution(words).or_else(|| Count::estimate(words))
            {
                return Some(count);
            }
            rest.split_whitespace().find_map(|word| self.unlabelled(word))
        })
    }
}

impl Count {
    fn plain(text: &str) -> Option<Self> {
        Magnitude::parse(text)?;
        let rounding = if is_integer(text) { 0.0 } else { rounding(text) };
        Some(Self { text: text.into(), rounding, approximate: false, from_logarithm: false })
    }

    /// Reads the words after `c s`.
    fn estimate(words: &[&str]) -> Option<Self> {
        let count = match words {
            ["log10-estimate", value, ..] => Self::power_of_ten(value, false),
            ["neglog10-estimate", value, ..] => Self::power_of_ten(value, true),
            _ => None,
        };
        count.map(|count| Self { approximate: true, ..count })
    }

    fn power_of_ten(logarithm: &str, negative: bool) -> Option<Self> {
        let log10: f64 = logarithm.parse().ok()?;
        if log10 == f64::NEG_INFINITY {
            return Self::plain("0");
        }
        let exponent = (log10.abs() < LARGEST_LOG10).then_some(log10.floor() as i64)?;
        let sign = if negative { "-" } else { "" };
        let text = format!("{sign}{:.12}e{exponent}", 10_f64.powf(log10 - log10.floor()));
        let log10_error = log10.abs() * (rounding(logarithm) + f64::EPSILON);
        let rounding = ((log10_error * LN_10).exp_m1() + rounding(&text)).min(f64::MAX);
        Some(Self { text, rounding, approximate: false, from_logarithm: true })
    }
}

/// `inf` and `nan` are floats too.
fn is_float_or_count(word: &str) -> bool {
    word.parse::<f64>().is_ok() || Magnitude::parse(word).is_some()
}

/// The number that the words begin with, unless it has an imaginary part other than 0. Ganak writes
/// `a + bi`, and GPMC `a+bi`.
fn real_part<'a>(words: &[&'a str]) -> Option<&'a str> {
    let is_zero = |text: &str| Magnitude::parse(text).is_some_and(Magnitude::is_zero);
    match *words {
        [real, "+" | "-", imaginary, ..] => is_zero(imaginary.strip_suffix('i')?).then_some(real),
        [word, ..] => match word.strip_suffix('i') {
            Some(parts) => (parts.match_indices(['+', '-']).map(|(at, _)| parts.split_at(at)))
                .find_map(|(real, imaginary)| is_zero(imaginary).then_some(real)),
            None => Some(word),
        },
        [] => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The count, after a `~` if it is approximate. In `stdout`, ` / ` is a line break.
    fn count(stdout: &str, start: Option<&str>) -> Option<String> {
        let answer = read(&stdout.replace(" / ", "\n"), start)?;
        Some(format!("{}{}", if answer.approximate { "~" } else { "" }, answer.count?))
    }

    #[test]
    fn reads_each_form_of_a_count() {
        for (stdout, expected) in [
            ("c s log10-estimate 1\r\nc s exact arb int 10\r\nc o 3\r\n", "10"),
            ("c s exact double prec-sci    4.4e-1", "4.4e-1"),
            ("c s exact quadruple int 0.44", "0.44"),
            ("c s exact arb float 0.44 / c s exact arb frac 11/25", "11/25"),
            ("c s exact arb frac 11/25 + 0i", "11/25"),
            ("c s exact double prec-sci 4e-1+0e+00i", "4e-1"),
            ("s wmc 0.25 / c took 3", "0.25"),
            ("s 12 / c took 3", "12"),
            ("working / 12 / ", "12"),
            ("s UNSATISFIABLE / c s log10-estimate 0", "0"),
        ] {
            assert_eq!(count(stdout, None).as_deref(), Some(expected), "{stdout}");
        }
    }

    #[test]
    fn a_logarithm_is_not_a_count() {
        for (stdout, expected) in [
            ("c s exact arb log10 2", "1.000000000000e2"),
            ("c s exact double log10 -0.3010299956639812", "5.000000000000e-1"),
            ("c s exact arb log10 -inf", "0"),
            ("c s exact arb neglog10 2", "-1.000000000000e2"),
            ("c s neglog10-estimate 2 / c s exact arb log10 2", "-1.000000000000e2"),
            ("c s exact arb int 100 / c s exact arb log10 2", "100"),
            ("c s log10-estimate 5000 / c s exact double prec-sci inf", "1.000000000000e5000"),
            ("c s log10-estimate -5000 / c s exact double prec-sci 0", "1.000000000000e-5000"),
            ("c s log10-estimate 0 / c s exact double prec-sci 0", "0"),
        ] {
            assert_eq!(count(stdout, None).as_deref(), Some(expected), "{stdout}");
        }
    }

    #[test]
    fn knows_an_approximate_count() {
        for (stdout, expected) in [
            ("c s approx arb int 96", "~96"),
            ("c s heuristic double log10 2", "~1.000000000000e2"),
            ("s SATISFIABLE / c s log10-estimate 2", "~1.000000000000e2"),
            ("c [appmc] Number of solutions is: 48*2**1 / s mc 96", "~96"),
            ("c s exact arb frac 1/2 / c s pac guarantees epsilon: 0.8 delta: 0.2", "~1/2"),
            ("c s exact arb int 100 / c s pac guarantees epsilon: 0 delta: 1e-9", "100"),
            ("c s exact arb int 100 / c s approx arb int 96", "100"),
        ] {
            assert_eq!(count(stdout, None).as_deref(), Some(expected), "{stdout}");
        }
    }

    #[test]
    fn never_guesses_a_count() {
        for stdout in [
            "12 / took 3",
            "c s exact double prec-sci nan",
            "c s exact double prec-sci inf",
            "c s exact arb log10 inf",
            "c s exact arb log10 nan",
            "c s exact arb log2 3",
            "c s exact modprime 3",
            "c s exact poly 2*x0 + 3",
            "c s exact arb frac 1/2 + 1/3i",
            "c s exact double prec-sci 1-2e-0i",
            "s UNKNOWN / c s log10-estimate 2",
            "s td 3 2 4",
        ] {
            assert_eq!(count(stdout, None), None, "{stdout}");
        }
    }

    #[test]
    fn an_answer_key_chooses_the_line() {
        for (stdout, start, expected) in [
            ("Models: 1 / Models: 7 in 3 s / 2", "Models:", Some("7")),
            ("s SATISFIABLE / 12", "Models:", None),
            ("c s exact arb log10 2", "c s exact", Some("1.000000000000e2")),
            ("c s approx arb int 96", "c s approx arb int", Some("~96")),
        ] {
            assert_eq!(count(stdout, Some(start)).as_deref(), expected, "{stdout}");
        }
    }
}
