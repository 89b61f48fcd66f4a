//! What a journal says of a cube. `docs/checkpoints.md` has the format.

use dashu_int::UBig;
use serde::{Deserialize, Serialize};

use crate::error::quoted;
use crate::number::{Count, Int, Weight, Wide};

/// No count that fits in memory comes near this power of two.
const MOST_EXPONENT: u64 = 1 << 56;

/// Literals in the problem's own numbering, in the order of the splits that led to them.
pub type Cube = Vec<i32>;

/// One line of a journal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub(super) cube: Cube,
    #[serde(flatten)]
    pub(super) event: Event,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub(super) enum Event {
    Started,
    Split(Split),
    Counted(Box<Part>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Split {
    pub variable: i32,
    /// The share of the cube's work that is expected where the variable is true.
    pub share: f64,
}

/// The answer under a cube.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Part {
    pub count: Number,
    pub satisfiable: bool,
    /// For each shown variable, its share of a count other than zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marginals: Vec<f64>,
    /// In their place if a weight is negative: the counts where each is true.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub true_counts: Vec<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heaviest: Option<Model>,
    pub method: String,
    pub width: usize,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Model {
    pub literals: Vec<i32>,
    pub weight: Number,
}

/// A count that is stored with no loss: `7`, `7/10`, or `1.4p-1` for a rounded 1.4 · 2^-1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Number(pub Count);

impl From<Number> for String {
    fn from(Number(count): Number) -> Self {
        match count.exact() {
            Some(_) => count.to_string(),
            None => format!("{}p{}", count.to_wide().mantissa(), count.to_wide().exponent()),
        }
    }
}

impl TryFrom<String> for Number {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let count = match text.split_once('p') {
            Some((mantissa, exponent)) => rounded(mantissa, exponent),
            None => exact(&text),
        };
        count.map(Self).ok_or_else(|| format!("{} is not a count", quoted(&text)))
    }
}

fn rounded(mantissa: &str, exponent: &str) -> Option<Count> {
    let (mantissa, exponent): (f64, i64) = (mantissa.parse().ok()?, exponent.parse().ok()?);
    let is_sane = mantissa.is_finite() && exponent.unsigned_abs() <= MOST_EXPONENT;
    is_sane.then(|| Count::from_rounded(Wide::new(mantissa, exponent)))
}

fn exact(text: &str) -> Option<Count> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let (top, bottom): (Int, UBig) = (top.parse().ok()?, bottom.parse().ok()?);
    (!bottom.is_zero()).then(|| Count::from_exact(Weight::from_fraction(top, bottom)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_bit_for_bit() {
        let long = "9".repeat(20_000);
        for text in ["0", "-7/10", &long, "0p0", "1.0000000000000002p-50000", "-1.5p3"] {
            assert_eq!(String::from(Number::try_from(text.to_owned()).unwrap()), text);
        }
        for text in ["", "1/0", "1/-2", "0.5", "NaNp0", "infp0", "1p", "1p9223372036854775807"] {
            assert!(Number::try_from(text.to_owned()).is_err(), "{text}");
        }
    }
}
