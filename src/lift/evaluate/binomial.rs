//! Binomial coefficients. A sum asks for them in a row, so each is mostly a few steps from the last.

use rustc_hash::FxHashMap;

use super::Ring;
use super::ball::{Ball, Balls};
use crate::lift::budget::Lifting;
use crate::limits::Limits;
use crate::number::Int;

/// The rows whose place is remembered.
const MAX_ROWS: usize = 256;
/// So many factors are multiplied one by one.
const SHORT_PRODUCT: i64 = 32;

#[derive(Default)]
pub struct Binomials {
    /// For each n, the last k that was asked for and its coefficient.
    rows: FxHashMap<i64, (i64, Ball)>,
}

impl Binomials {
    pub fn get(&mut self, n: i64, k: i64, balls: Balls, limits: &Limits) -> Lifting<Ball> {
        if k < 0 || k > n {
            return Ok(Ball::default());
        }
        if let Some(small) = small_binomial(n, k.min(n - k)) {
            return Ok(balls.whole(small.into()));
        }
        let value = match self.rows.get(&n) {
            Some((last, value)) if (0..=SHORT_PRODUCT).contains(&(k - last)) => {
                (*last..k).try_fold(value.clone(), |value, k| next_binomial(balls, &value, n, k))?
            }
            _ => {
                let k = k.min(n - k);
                let [top, bottom] = [n, k].map(|from| falling_factorial(from, k, balls, limits));
                balls.quotient(top?, &bottom?)
            }
        };
        if self.rows.len() == MAX_ROWS
            || balls.bytes(&value) * self.rows.len() > balls.most_bits / 8
        {
            self.rows.clear();
        }
        self.rows.insert(n, (k, value.clone()));
        Ok(value)
    }
}

/// n (n − 1) … (n − k + 1), by halves.
pub fn falling_factorial(n: i64, k: i64, balls: Balls, limits: &Limits) -> Lifting<Ball> {
    if k <= SHORT_PRODUCT {
        return Ok(balls.whole((0..k).map(|step| Int::from(n - step)).product()));
    }
    limits.check()?;
    balls.admit(i128::from(k) * i128::from(n.ilog2()))?;
    let upper = falling_factorial(n, k / 2, balls, limits)?;
    balls.times(&upper, &falling_factorial(n - k / 2, k - k / 2, balls, limits)?)
}

/// C(n, k + 1), given C(n, k).
pub fn next_binomial(balls: Balls, value: &Ball, n: i64, k: i64) -> Lifting<Ball> {
    Ok(balls.divided(balls.times(value, &Int::from(n - k).into())?, &(k + 1).into()))
}

fn small_binomial(n: i64, k: i64) -> Option<u64> {
    (0..k as u64).try_fold(1_u64, |value, i| Some(value.checked_mul(n as u64 - i)? / (i + 1)))
}
