//! The count of a sentence, from its functions, in the arithmetic that the weights call for.

use dashu_int::UBig;

use super::budget::Lifting;
use super::evaluate::{Ball, Balls, Ring, evaluate};
use super::functions::{Expr, Solution};
use super::sentence::Sentence;
use super::solve::{Purpose, solve};
use crate::limits::Limits;
use crate::number::{Count, Int, Weight};

/// The precisions that are tried in turn, before exact arithmetic.
const PRECISIONS: [usize; 6] = [128, 512, 2048, 1 << 13, 1 << 15, 1 << 17];
/// A rounded count has this many bits right, which is all that is printed.
const GOOD_BITS: usize = 52;

pub struct Total {
    pub count: Count,
    pub method: String,
}

pub fn total(sentence: &Sentence, is_exact: bool, limits: &Limits) -> Lifting<Total> {
    // A byte for each bit leaves room for operands, products and decimal digits.
    let balls = |precision| Balls { precision, most_bits: limits.available() };
    if !is_exact {
        let solution = lifted(sentence, limits)?;
        for precision in PRECISIONS {
            let ball = evaluate(&solution, &sentence.sizes(), balls(Some(precision)), limits)?;
            if ball.has_bits(GOOD_BITS) {
                let method = format!("{}, to {precision} bits", describe(&solution));
                return Ok(Total { count: Count::from_rounded(ball.to_wide()?), method });
            }
        }
    }
    let ((whole, scales), balls) = (sentence.scaled(), balls(None));
    let solution = lifted(&whole, limits)?;
    let numerator = balls.to_int(evaluate(&solution, &sentence.sizes(), balls, limits)?)?;
    let mut denominator = balls.one();
    for (predicate, scale) in sentence.predicates.iter().zip(scales) {
        let atoms = predicate
            .domains
            .iter()
            .map(|&d| sentence.domains[d].size)
            .fold(1, u64::saturating_mul);
        denominator =
            balls.times(&denominator, &balls.power(&Ball::from(Int::from(scale)), atoms)?)?;
    }
    let denominator: UBig = balls.to_int(denominator)?.into_parts().1;
    let count = match is_exact {
        true => Count::from_exact(Weight::from_fraction(numerator, denominator)),
        false => {
            let [top, bottom] =
                [numerator, denominator.into()].map(|whole| Ball::from(whole).to_wide());
            Count::from_rounded(top?.over(bottom?))
        }
    };
    Ok(Total { count, method: format!("{}, in integers", describe(&solution)) })
}

fn lifted(sentence: &Sentence, limits: &Limits) -> Lifting<Solution> {
    limits.progress.begin("lifting");
    let solution = solve(sentence, Purpose::Counting, limits)?;
    limits.progress.begin("evaluating");
    Ok(solution)
}

fn describe(solution: &Solution) -> &'static str {
    fn has(expr: &Expr, wanted: fn(&Expr) -> bool) -> bool {
        wanted(expr) || expr.children().iter().any(|child| has(child, wanted))
    }
    match &solution.count {
        count if has(count, |expr| matches!(expr, Expr::Unfold(_))) => "a recurrence",
        count if has(count, |expr| matches!(expr, Expr::Sum { .. })) => "a sum",
        _ => "a closed form",
    }
}
