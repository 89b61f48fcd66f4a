//! Parsers for the values of flags.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Failure;

/// Takes one of the names, and lists them in the help.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl AsRef<[(&'static str, T)]>,
) -> impl TypedValueParser<Value = T> {
    let choices = choices.as_ref().to_vec();
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |typed| {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&typed));
        found.map(|&(_, value)| value).ok_or("unknown value")
    })
}

/// Like [`one_of`], for values that know their names.
pub fn named<T: Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    one_of(all.iter().map(|&value| (name(value), value)).collect::<Vec<_>>())
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds above 0, such as 60 or 0.5"),
    }
}

/// A size such as `4G`, `1.5 GiB` or `512mb`. Units are powers of 1024.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_lowercase();
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    let size = number.trim().parse::<f64>().ok().zip(power);
    match size.map(|(number, power)| (number * 1024_f64.powi(power as i32)) as u64) {
        // Other counters take a bare number as megabytes or gigabytes.
        Some(1..1_048_576) if unit.is_empty() => Err("give a unit, as in 4G or 512M"),
        Some(bytes @ 1..) => Ok(bytes),
        _ => Err("expected a size above 0, such as 4G or 512M"),
    }
}

/// A size as the competition gives it: a bare number is gigabytes.
pub fn gigabytes(text: &str) -> Result<u64, &'static str> {
    let unit = if text.ends_with(char::is_alphabetic) { "" } else { "G" };
    bytes(&format!("{text}{unit}")).map_err(|_| "expected gigabytes above 0, such as 32 or 0.5")
}

/// The value of one `--assume`.
#[derive(Clone)]
pub struct Literals(pub Vec<i32>);

/// Literals between blanks or commas, with or without a final 0.
pub fn literals(text: &str) -> Result<Literals, String> {
    let text = text.replace('\u{2212}', "-").replace(',', " ");
    let mut words: Vec<&str> = text.split_whitespace().collect();
    words.pop_if(|last| *last == "0");
    let literal = |word: &str| {
        let literal = word.parse().ok().filter(|&literal| literal != 0);
        literal.ok_or_else(|| format!("`{word}` is not a literal, such as 1 or -4"))
    };
    words.into_iter().map(literal).collect::<Result<_, _>>().map(Literals)
}

/// The literals of every `--assume`, for a formula with so many variables.
pub fn assumptions(given: Vec<Literals>, variables: u32) -> Result<Vec<i32>, Failure> {
    let checked = |literal: i32| match literal.unsigned_abs() <= variables {
        true => Ok(literal),
        false => {
            Err(Failure::Usage(format!("--assume {literal}: there are only {variables} variables")))
        }
    };
    given.into_iter().flat_map(|literals| literals.0).map(checked).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_a_unit_unless_they_are_plainly_bytes() {
        assert_eq!(bytes("4G"), Ok(4 << 30));
        assert_eq!(bytes("1.5 GiB"), Ok(3 << 29));
        assert_eq!(bytes("512mb"), Ok(512 << 20));
        assert_eq!(bytes("2000000"), Ok(2_000_000));
        for text in ["4000", "0G", "-1G", "G", "4X", "nan", ""] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_competitions_sizes_are_gigabytes() {
        assert_eq!(gigabytes("32"), Ok(32 << 30));
        assert_eq!(gigabytes("0.5"), Ok(512 << 20));
        assert_eq!(gigabytes("8GB"), Ok(8 << 30));
        for text in ["0", "-1", "lots", ""] {
            assert!(gigabytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn literals_may_end_in_zero() {
        assert_eq!(literals("1, −4 0").unwrap().0, [1, -4]);
        assert!(literals("1 0 2").is_err());
    }
}
