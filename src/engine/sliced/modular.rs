//! Exact counts from tables of doubles: the count modulo several primes, put together by the
//! Chinese remainder theorem. A rounded pass says how many primes that takes.

use dashu_base::RemEuclid;

use super::kernel::{Modulus, PRIME_BITS};
use super::load::Numbers;
use super::table::Store;
use super::{NEGLIGIBLE_BITS, Schedule};
use crate::engine::executor::complete;
use crate::limits::{Limits, Stop};
use crate::number::{Int, Value, Wide};
use crate::problem::{Factor, Formula, Lit};
use crate::work::forecast;

/// Doubles hold every integer of this many bits.
const EXACT_BITS: i64 = 53;
/// No composite under 3·10^17 is a strong probable prime to all these bases (Jaeschke, 1993).
const WITNESSES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];

impl Schedule {
    /// The count of the formula that the schedule was made for, unless it needs more primes than
    /// `most_primes`.
    pub fn exact(
        &self,
        formula: &Formula<Int>,
        most_primes: usize,
        limits: &Limits,
    ) -> Result<Option<Int>, Stop> {
        let magnitudes = formula.map_ref(|number| Wide::from_int(number).abs());
        let store = &mut Store::new(limits);
        let first_share =
            1.0 / (1.0 + forecast::sliced::RESIDUE_SLOWNESS * expected_primes(formula));
        let (total, loss) = self.rounded_pass(&magnitudes, first_share, store, limits)?;
        let (mut count, error) = estimate(formula, total, loss);
        // The primes' product is over twice the error, so one number near the estimate has the residues.
        let primes = error.map_or(0, |bits| (bits + 2).div_ceil(PRIME_BITS as usize));
        if primes > most_primes {
            return Ok(None);
        }
        let (mut modulus, share) = (Int::ONE, (1.0 - first_share) / primes.max(1) as f64);
        for prime in (0..1 << PRIME_BITS).rev().filter(|&number| is_prime(number)).take(primes) {
            let divisor = Int::from(prime);
            let residues = formula.map_ref(|number| (number % prime as i64) as f64);
            let numbers = Numbers::Residues(&residues, Modulus::new(prime));
            let residue = Int::from(self.pass(numbers, share, store, limits)?.0 as i64);
            let inverse = power((&modulus % prime as i64) as u64, prime - 2, prime);
            count += nearest_zero(&((residue - &count) * inverse), &divisor) * &modulus;
            modulus *= prime;
        }
        limits.progress.advance(if primes == 0 { share } else { 0.0 });
        Ok(Some(complete(formula, count)))
    }
}

/// From a rounded count of the terms' magnitudes: an integer near the program's true result, and
/// the bits that their difference may have, unless they are equal.
fn estimate(formula: &Formula<Int>, total: Wide, loss: Option<Wide>) -> (Int, Option<usize>) {
    let mut numbers = formula.factors.values().iter().chain(formula.weights.as_flattened());
    let cancels = numbers.any(|number| *number < Int::ZERO);
    // One bit for the floor in an exponent, and one for rounding.
    let bits = |bound: Wide| (bound.exponent() + 2).max(0) as usize;
    match loss {
        None => (Int::ZERO, Some(bits(greatest_count(formula)))),
        Some(loss) if cancels || loss.shifted(NEGLIGIBLE_BITS).exceeds(total) => {
            (Int::ZERO, Some(bits(total.plus(&loss))))
        }
        // No part of a count is greater than the whole, so none was rounded.
        Some(loss) if loss.is_zero() && total.exponent() < EXACT_BITS => (total.to_int(), None),
        Some(_) => {
            let roundings = i64::from(formula.shape().roundings().ilog2()) + 1;
            (total.to_int(), Some(bits(total.shifted(roundings - EXACT_BITS)) + 1))
        }
    }
}

/// What the magnitudes would come to if every factor were at its greatest everywhere.
fn greatest_count(formula: &Formula<Int>) -> Wide {
    let sum = |numbers: &[Int]| {
        numbers.iter().fold(Wide::ZERO, |sum, number| sum.plus(&Wide::from_int(number).abs()))
    };
    let factors = formula.factors.iter().map(Factor::values);
    let sums = formula.weights.iter().map(|pair| &pair[..]).chain(factors).map(sum);
    sums.filter(|sum| !sum.is_zero()).fold(Wide::one(), |product, sum| product.times(&sum))
}

/// The primes that a count will need, if its factors are independent of each other.
pub fn expected_primes(formula: &Formula<Int>) -> f64 {
    let log2 = |number: Wide| number.log10() * std::f64::consts::LOG2_10;
    let magnitude = |number: &Int| Wide::from_int(number).abs();
    let total = |literal: Lit| {
        let [low, high] = formula.weights[literal.var().index()].each_ref().map(magnitude);
        low.plus(&high).plus(&if low.is_zero() && high.is_zero() {
            Wide::one()
        } else {
            Wide::ZERO
        })
    };
    let chance = |literal: Lit| magnitude(formula.weight(literal)).over(total(literal));
    let mean = |factor: Factor<'_, Int>| match factor {
        // The chances that each literal is the first to hold.
        Factor::Clause(literals) => literals.iter().fold(Wide::ZERO, |rest, &literal| {
            chance(literal).plus(&chance(!literal).times(&rest))
        }),
        Factor::Parity(_) => Wide::new(0.5, 0),
        Factor::Cube(_, values) => magnitude(&values[0]).plus(&magnitude(&values[1])).shifted(-1),
        Factor::Table(literals, values) => {
            let mut values: Vec<Wide> = values.iter().map(magnitude).collect();
            for &literal in literals {
                let mix = |pair: &[Wide]| {
                    pair[0].times(&chance(!literal)).plus(&pair[1].times(&chance(literal)))
                };
                values = values.chunks(2).map(mix).collect();
            }
            values[0]
        }
    };
    let shown = formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var));
    let unconstrained: f64 = shown.map(|var| log2(total(var.literal(true)))).sum();
    let bits = unconstrained + formula.factors.iter().map(mean).map(log2).sum::<f64>();
    ((bits - EXACT_BITS as f64) / f64::from(PRIME_BITS)).ceil().max(0.0)
}

/// The number of least magnitude that is congruent to `number`.
fn nearest_zero(number: &Int, modulus: &Int) -> Int {
    let half = modulus >> 1;
    Int::from((number + &half).rem_euclid(modulus)) - half
}

fn times(left: u64, right: u64, modulus: u64) -> u64 {
    (u128::from(left) * u128::from(right) % u128::from(modulus)) as u64
}

fn power(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..PRIME_BITS).rev().fold(1, |result, bit| {
        let square = times(result, result, modulus);
        if exponent >> bit & 1 == 1 { times(square, base, modulus) } else { square }
    })
}

/// The test of Miller and Rabin, for a number greater than the witnesses.
pub(super) fn is_prime(number: u64) -> bool {
    let twos = (number - 1).trailing_zeros() as usize;
    let passes = |&witness: &u64| {
        let first = power(witness, (number - 1) >> twos, number);
        let mut squares =
            std::iter::successors(Some(first), |&last| Some(times(last, last, number)));
        first == 1 || squares.by_ref().take(twos).any(|square| square == number - 1)
    };
    WITNESSES.iter().all(|&witness| !number.is_multiple_of(witness)) && WITNESSES.iter().all(passes)
}
