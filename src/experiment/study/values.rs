//! The values that one parameter takes: exact, distinct, ascending, and at least one.

use std::fmt;
use std::str::FromStr;

use dpcount::Weight;
use serde::{Deserialize, Serialize};

const MAX_VALUES: usize = 10_000;
const MAX_CHARACTERS: usize = 40;

/// It parses from numbers and `FROM:TO:STEP` ranges with commas between, and in TOML also from a
/// number or an array.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value", into = "String")]
pub struct Values(Vec<Weight>);

impl Values {
    pub fn one(value: i64) -> Self {
        Self(vec![value.into()])
    }

    pub fn as_slice(&self) -> &[Weight] {
        &self.0
    }
}

fn number(text: &str) -> Result<Weight, String> {
    let value: Weight = text.trim().parse().map_err(|error: dpcount::Error| error.to_string())?;
    let size = value.to_f64().abs();
    if text.trim().len() > MAX_CHARACTERS || value != Weight::ZERO && !(1e-20..1e20).contains(&size)
    {
        return Err(format!("a value has at most {MAX_CHARACTERS} characters, within 1e±20"));
    }
    Ok(value)
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut values = Vec::new();
        for part in text.split(',') {
            match &part.split(':').map(number).collect::<Result<Vec<_>, _>>()?[..] {
                [value] => values.push(value.clone()),
                [from, to, step] if from <= to && *step > Weight::ZERO => {
                    let all = std::iter::successors(Some(from.clone()), |last| Some(last + step));
                    values.extend(all.take_while(|value| value <= to).take(MAX_VALUES + 1));
                }
                _ => return Err("a range is FROM:TO:STEP, and runs upwards".into()),
            }
            if values.len() > MAX_VALUES {
                return Err("there are more values than the limit of 10,000".into());
            }
        }
        // A study is saved and read again, so what a range reaches must be readable too.
        values.iter().try_for_each(|value| number(&value.to_string()).map(drop))?;
        values.sort();
        values.dedup();
        Ok(Self(values))
    }
}

impl TryFrom<toml::Value> for Values {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let text = |item: &toml::Value| match item {
            toml::Value::String(text) => Ok(text.clone()),
            toml::Value::Integer(number) => Ok(number.to_string()),
            // The shortest decimal that reads back as this double is the one that was typed.
            toml::Value::Float(number) => Ok(format!("{number:e}")),
            _ => Err("expected a number, a list of numbers, or \"FROM:TO:STEP\"".to_owned()),
        };
        match value.as_array().filter(|items| !items.is_empty()) {
            Some(items) => items.iter().map(text).collect::<Result<Vec<_>, _>>()?.join(",").parse(),
            None => text(&value)?.parse(),
        }
    }
}

impl fmt::Display for Values {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [first, second, _, .., last] = &self.0[..] {
            let step = second - first;
            let is_even = self.0.windows(2).all(|pair| &pair[1] - &pair[0] == step);
            if is_even && number(&step.to_string()).is_ok() {
                return write!(out, "{first}:{last}:{step}");
            }
        }
        out.write_str(&self.0.iter().map(Weight::to_string).collect::<Vec<_>>().join(", "))
    }
}

impl From<Values> for String {
    fn from(values: Values) -> Self {
        values.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_exact_and_reach_their_end() {
        let densities: Values = "1:4.3:0.3".parse().unwrap();
        assert_eq!(densities.0.len(), 12);
        assert_eq!(densities.0[4].to_string(), "2.2");
        assert_eq!(densities.to_string(), "1:4.3:0.3");
        assert_eq!("5, 0:1:0.5, 1".parse::<Values>().unwrap().to_string(), "0, 0.5, 1, 5");
    }

    #[test]
    fn what_is_accepted_reads_back() {
        assert!(".2:3:0.517777777777777777795/1615".parse::<Values>().is_err());
        let fine = "1.000000000000000000001, 1.000000000000000000002, 1.000000000000000000003, \
                    1.000000000000000000004";
        let values: Values = fine.parse().unwrap();
        assert_eq!(values.to_string().parse(), Ok(values));
    }

    #[test]
    fn refuses_what_has_no_values_or_too_many() {
        for text in ["", "1,", "2:1:1", "0:1:0", "0:1:-1", "0:1:1e-9", "1:2", "1e-9000"] {
            assert!(text.parse::<Values>().is_err(), "{text}");
        }
    }
}
