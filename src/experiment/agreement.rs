//! Whether counters agree, on counts of any length or magnitude.

use super::results::{Record, Results};

/// A count as its sign and the decimal logarithm of its size.
#[derive(Clone, Copy, Debug)]
pub struct Magnitude {
    negative: bool,
    log10: f64,
}

impl Magnitude {
    /// Reads an integer, a decimal, scientific notation or `a/b`.
    pub fn parse(text: &str) -> Option<Self> {
        let size = text.trim_start_matches(['-', '+']);
        let (top, bottom) = size.split_once('/').unwrap_or((size, "1"));
        let log10 = log10(top)? - log10(bottom).filter(|log10| log10.is_finite())?;
        (text.len() <= size.len() + 1).then_some(Self { negative: text.starts_with('-'), log10 })
    }

    fn is_near(self, other: Self, tolerance: f64) -> bool {
        let both_zero = self.log10.max(other.log10) == f64::NEG_INFINITY;
        let apart = (self.log10 - other.log10).abs() * std::f64::consts::LN_10;
        both_zero || self.negative == other.negative && apart <= tolerance.ln_1p()
    }
}

fn log10(decimal: &str) -> Option<f64> {
    let (mantissa, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !is_integer(&digits) {
        return None;
    }
    let digits = digits.trim_start_matches('0');
    let leading: f64 = format!("0.{}0", &digits[..digits.len().min(20)]).parse().ok()?;
    let exponent = exponent.parse::<i64>().ok()? as f64;
    Some(leading.log10() + (exponent + digits.len() as f64 - fraction.len() as f64))
}

fn is_integer(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Our own integers are exact, so they must match to the last digit.
fn agree(one: &Record, other: &Record, tolerance: f64) -> bool {
    let (a, b) = (&one.row.answer, &other.row.answer);
    let exact = |count: &str| one.counter.is_ours() && other.counter.is_ours() && is_integer(count);
    let counts_agree = a.count.as_ref().zip(b.count.as_ref()).is_none_or(|(a, b)| {
        match Magnitude::parse(a).zip(Magnitude::parse(b)) {
            Some((x, y)) if !(exact(a) && exact(b)) => x.is_near(y, tolerance),
            _ => a == b,
        }
    });
    // Other counters call a formula unsatisfiable when its weight is zero.
    let both_ours = one.counter.is_ours() && other.counter.is_ours();
    counts_agree && (!both_ours || a.satisfiable == b.satisfiable)
}

/// For each instance with more than one answer, its solved runs grouped by answer, the largest
/// group first.
pub fn disputes<'a>(results: &'a Results) -> Vec<Vec<Vec<Record<'a>>>> {
    let solved: Vec<Record> = results.records().filter(Record::is_solved).collect();
    let camps = |runs: &[Record<'a>]| {
        let mut camps: Vec<Vec<Record>> = Vec::new();
        for run in runs {
            let joins = |camp: &&mut Vec<Record>| {
                camp.iter().all(|member| agree(member, run, results.study().tolerance))
            };
            match camps.iter_mut().find(joins) {
                Some(camp) => camp.push(*run),
                None => camps.push(vec![*run]),
            }
        }
        camps.sort_by_key(|camp| std::cmp::Reverse(camp.len()));
        camps
    };
    let instances = solved.chunk_by(|one, next| one.instance_index == next.instance_index);
    instances.map(camps).filter(|camps| camps.len() > 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compares_counts_however_they_are_written() {
        let huge = format!("12{}", "0".repeat(30_000));
        for (one, other, near) in [
            ("0.44", "4.4000001e-1", true),
            ("11/25", "+.44", true),
            ("0", "-0.0e5", true),
            (&huge, "1.2E+30001", true),
            ("3.2e-5000", "0", false),
            ("3.2e-5000", "3.20001e-5000", false),
            ("-2", "2", false),
        ] {
            let [a, b] = [one, other].map(|text| Magnitude::parse(text).unwrap());
            assert_eq!(a.is_near(b, 1e-6), near, "{one} {other}");
        }
        for text in ["", "-", ".", "nan", "inf", "1/0", "1e", "--1", "=1+1", "1.2.3"] {
            assert!(Magnitude::parse(text).is_none(), "{text}");
        }
    }
}
