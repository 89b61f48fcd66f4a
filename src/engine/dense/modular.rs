//! Large exact counts from tables of doubles: the count modulo several primes, put together by the
//! Chinese remainder theorem. A pass is as fast as a weighted count, and needs as little memory.

use dashu_base::RemEuclid;

use super::run_tables;
use crate::limits::{Limits, Stop};
use crate::number::{Int, Value, Wide};
use crate::plan::JoinTree;
use crate::problem::Formula;

/// Two residues of this size multiply, and add, exactly in a double.
const PRIME_BITS: u32 = 25;
/// With more passes than this, big integers are faster.
pub const MOST_PASSES: usize = 120;

/// The count, unless it has too many digits for this method.
pub fn count(
    formula: &Formula<Int>,
    tree: &JoinTree,
    limits: &Limits,
) -> Result<Option<Int>, Stop> {
    let mut formula = formula.clone();
    let multiplier = std::mem::replace(&mut formula.multiplier, Int::ONE);
    let magnitudes = formula.map_ref(|number| Wide::from_int(number).abs());
    let bound = run_tables(&magnitudes, tree, None, limits)?;
    let mut numbers = formula.factors.values().iter().chain(formula.weights.as_flattened());
    // Without cancellation that is the count: all of it if no part passed 2^53, else its top bits.
    let (estimate, known_bits) = match numbers.all(|number| *number >= Int::ZERO) {
        true if bound.exponent() < 53 => return Ok(Some(bound.to_int() * multiplier)),
        true => (bound.to_int(), 52 - formula.shape().roundings().ilog2() as usize),
        false => (Int::ZERO, 0),
    };
    let passes = (bound.exponent() as usize + 4 - known_bits).div_ceil(PRIME_BITS as usize - 1);
    if passes > MOST_PASSES {
        return Ok(None);
    }

    let is_prime = |&number: &u64| (2..=number.isqrt()).all(|divisor| number % divisor != 0);
    let (mut count, mut modulus) = (estimate, Int::ONE);
    for prime in (0..1 << PRIME_BITS).rev().filter(is_prime).take(passes) {
        limits.progress.begin("counting modulo primes");
        let reduced = formula.map_ref(|number| nearest_zero(number, &prime.into()));
        let residue = run_tables(&reduced, tree, Some(prime as u32), limits)?;
        let step = (residue - &count) * inverse(&modulus, prime);
        count += nearest_zero(&step, &prime.into()) * &modulus;
        modulus *= prime;
    }
    Ok(Some(count.times(&multiplier)))
}

/// The number of least magnitude that is congruent to `number`.
fn nearest_zero(number: &Int, modulus: &Int) -> Int {
    let half = modulus >> 1;
    Int::from((number + &half).rem_euclid(modulus)) - half
}

/// By Fermat's little theorem.
fn inverse(number: &Int, prime: u64) -> u64 {
    let base = u64::try_from(number % Int::from(prime)).unwrap_or(0);
    (0..PRIME_BITS).rev().fold(1, |power, bit| {
        power * power % prime * if (prime - 2) >> bit & 1 == 1 { base } else { 1 } % prime
    })
}
