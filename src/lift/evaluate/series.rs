//! Polynomials in the markers of cardinality constraints, cut off above the powers that can count.

use smallvec::SmallVec;

use super::Ring;
use super::ball::{Ball, Balls};
use super::binomial::next_binomial;
use crate::lift::budget::{Halt, Lifting};
use crate::lift::functions::{Marker, Tuples};
use crate::lift::range::Set;
use crate::limits::{Limits, Stop};
use crate::number::Int;

/// A power of a polynomial with more terms than this is found by squaring.
const MAX_EXPANDED_TERMS: usize = 8;
/// No power of a marker passes this.
const MAX_DEGREE: i64 = 1 << 61;

/// About so many of the largest polynomial are held at once.
const LIVE_SERIES: usize = 6;

type Degrees = SmallVec<[i64; 4]>;

/// Terms in order of their degrees, with none zero.
pub type Series = Vec<(Degrees, Ball)>;

#[derive(Clone)]
pub struct Truncation<'a> {
    balls: Balls,
    markers: &'a [(usize, Marker)],
    /// For each marker, the highest degree that is kept.
    caps: Degrees,
    limits: &'a Limits,
}

impl<'a> Truncation<'a> {
    pub fn new(
        markers: &'a [(usize, Marker)],
        sizes: &[i64],
        balls: Balls,
        limits: &'a Limits,
    ) -> Lifting<Self> {
        let cap = |(_, Marker { set, terms }): &(usize, Marker)| {
            let (mut rise, mut fall) = (0_i64, 0_i64);
            for (coefficient, domains) in terms {
                let atoms = Tuples::Product(domains.clone());
                let reach = if *coefficient > 0 { &mut rise } else { &mut fall };
                *reach = reach.saturating_add(atoms.at(sizes).saturating_mul(coefficient.abs()));
            }
            let cap = match *set {
                // Other factors can lower a degree by at most `fall`.
                Set::Between { most, .. } => rise.min(most.saturating_add(fall)),
                Set::Residue { .. } => rise,
            };
            if cap.max(fall) > MAX_DEGREE { Err(Halt::Overflow) } else { Ok(cap) }
        };
        Ok(Self {
            balls,
            markers,
            caps: markers.iter().map(cap).collect::<Result<_, _>>()?,
            limits,
        })
    }

    /// The sum of the coefficients that the markers allow.
    pub fn select(&self, series: Series) -> Ball {
        let is_allowed = |degrees: &Degrees| {
            self.markers.iter().zip(degrees).all(|((_, m), &d)| m.set.contains(d))
        };
        let allowed = series.into_iter().filter(|(degrees, _)| is_allowed(degrees));
        allowed.fold(Ball::default(), |sum, (_, ball)| self.balls.add(sum, ball))
    }

    fn keeps(&self, degrees: &Degrees) -> bool {
        degrees.iter().zip(&self.caps).all(|(degree, cap)| degree <= cap)
    }

    fn times_term(
        &self,
        series: &[(Degrees, Ball)],
        (shift, factor): &(Degrees, Ball),
    ) -> Lifting<Series> {
        let mut product = Vec::with_capacity(series.len());
        for (degrees, ball) in series {
            let mut degrees = Degrees::from_slice(degrees);
            degrees.iter_mut().zip(shift).for_each(|(own, more)| *own = own.saturating_add(*more));
            if self.keeps(&degrees) {
                product.push((degrees, self.balls.times(ball, factor)?));
            }
        }
        Ok(product)
    }

    fn admit(&self, bytes: usize) -> Lifting<()> {
        self.limits.check()?;
        if bytes > self.limits.available() / LIVE_SERIES {
            Err(Stop::Memory.into())
        } else {
            Ok(())
        }
    }

    /// (first + rest)^n by the binomial theorem, which ends early if the rest's powers are cut off.
    fn expand(&self, base: &Series, exponent: u64) -> Lifting<Series> {
        let Some((first, rest)) = base.split_first() else { return Ok(Series::new()) };
        let (mut rests, mut ways, mut bytes) = (Vec::new(), Ball::from(Int::ONE), 0);
        let (mut power, rest) = (self.one(), rest.to_vec());
        while !power.is_empty() && rests.len() as u64 <= exponent {
            let chosen = rests.len() as i64;
            rests.push(self.times(&power, &self.scalar(ways.clone()))?);
            bytes += self.bytes(&rests[chosen as usize]);
            self.admit(bytes)?;
            ways = next_binomial(self.balls, &ways, exponent as i64, chosen)?;
            power = self.times(&power, &rest)?;
        }
        let least = exponent + 1 - rests.len() as u64;
        let degrees = first.0.iter().map(|degree| degree.saturating_mul(least as i64)).collect();
        let mut factor = (degrees, self.balls.power(&first.1, least)?);
        let mut terms = Series::new();
        for rest in rests.into_iter().rev() {
            terms.extend(self.times_term(&rest, &factor)?);
            factor
                .0
                .iter_mut()
                .zip(&first.0)
                .for_each(|(degree, more)| *degree = degree.saturating_add(*more));
            factor.1 = self.balls.times(&factor.1, &first.1)?;
        }
        Ok(self.collected(terms))
    }

    fn collected(&self, mut terms: Series) -> Series {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let is_like = later.0 == earlier.0;
            if is_like {
                earlier.1 =
                    self.balls.add(std::mem::take(&mut earlier.1), std::mem::take(&mut later.1));
            }
            is_like
        });
        terms.retain(|(_, ball)| !self.balls.is_zero(ball));
        terms
    }
}

impl Ring for Truncation<'_> {
    type Element = Series;
    const IS_SCALAR: bool = false;

    fn balls(&self) -> Balls {
        self.balls
    }

    fn scalar(&self, ball: Ball) -> Series {
        let term = (self.caps.iter().map(|_| 0).collect(), ball);
        if self.balls.is_zero(&term.1) { Series::new() } else { vec![term] }
    }

    fn marked(&self, mut series: Series, marker: usize, degree: i64) -> Series {
        let place = self.markers.iter().position(|&(number, _)| number == marker);
        let place = place.expect("markers occur only where their coefficients are taken");
        series.iter_mut().for_each(|(degrees, _)| degrees[place] += degree);
        series
    }

    fn is_zero(&self, series: &Series) -> bool {
        series.is_empty()
    }

    fn bytes(&self, series: &Series) -> usize {
        series.iter().map(|(_, ball)| size_of::<Degrees>() + self.balls.bytes(ball)).sum()
    }

    fn add(&self, left: Series, right: Series) -> Series {
        if left.is_empty() || right.is_empty() {
            return if left.is_empty() { right } else { left };
        }
        let mut sum = Vec::with_capacity(left.len() + right.len());
        let mut right = right.into_iter().peekable();
        for (degrees, mut ball) in left {
            while let Some((other, term)) = right.next_if(|(other, _)| other[..] <= degrees[..]) {
                if other[..] == degrees[..] {
                    ball = self.balls.add(ball, term);
                } else {
                    sum.push((other, term));
                }
            }
            if !self.balls.is_zero(&ball) {
                sum.push((degrees, ball));
            }
        }
        sum.extend(right);
        sum
    }

    fn times(&self, left: &Series, right: &Series) -> Lifting<Series> {
        let (short, long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
        let mut product = Series::new();
        for (index, term) in short.iter().enumerate() {
            product = self.add(product, self.times_term(long, term)?);
            if index % 16 == 1 {
                self.admit(self.bytes(&product))?;
            }
        }
        Ok(product)
    }

    /// The lowest degrees are set aside first, so that the rest is cut off early.
    fn power(&self, base: &Series, exponent: u64) -> Lifting<Series> {
        let Some((first, _)) = base.first().filter(|_| exponent > 0) else {
            return Ok(self.scalar(Int::from(exponent == 0).into()));
        };
        let (mut narrow, mut lowest) = (self.clone(), first.clone());
        for (degrees, _) in base {
            lowest.iter_mut().zip(degrees).for_each(|(low, &degree)| *low = degree.min(*low));
        }
        let shift: Degrees = lowest.iter().map(|low| low.saturating_mul(exponent as i64)).collect();
        narrow
            .caps
            .iter_mut()
            .zip(&shift)
            .for_each(|(cap, shift)| *cap = cap.saturating_sub(*shift));
        let one = Ball::from(Int::ONE);
        let rest =
            narrow.times_term(base, &(lowest.iter().map(|low| -low).collect(), one.clone()))?;
        let power = match rest.len() {
            ..=MAX_EXPANDED_TERMS => narrow.expand(&rest, exponent)?,
            _ => narrow.power_by_squaring(&rest, exponent)?,
        };
        self.times_term(&power, &(shift, one))
    }
}
