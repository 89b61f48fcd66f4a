use super::*;
use crate::testing::{assert_close, formula_of, problem_with, weights_by_assignment, with_outer};

#[test]
fn branch_and_bound_agrees_with_brute_force() {
    let mut branched = 0;
    for seed in 0..1000 {
        let mut problem =
            with_outer(problem_with(seed, 11, &["0", "1", "1", "0.3", "2", "1e-400"]), seed);
        let is_outer = Vec::from_iter(problem.shape().hidden.iter().map(|hidden| !hidden));
        problem.factors.shape.hidden.fill(false);
        let nested =
            Nested { formula: formula_of(&problem).map(|weight| weight.to_wide()), is_outer };
        let sums =
            weights_by_assignment(&nested.formula, |var| nested.is_outer[var.index()], Wide::plus);
        let Some(best) = sums.values().copied().reduce(|a, b| if b.exceeds(a) { b } else { a })
        else {
            continue;
        };

        let limits = &Limits::default();
        let plan = Planner::new(nested.formula.shape(), seed, limits).unwrap().best().clone();
        let (values, _) = BranchAndBound::along(plan.clone(), &nested).resume(limits).unwrap();
        let bits = (0..values.len())
            .filter(|&var| values[var] && nested.is_outer[var])
            .map(|var| 1 << var)
            .sum();
        assert_close(sums[&bits], best, seed);
        branched += usize::from(
            nested.eliminate(&plan.order, limits).unwrap().0.over(best).to_f64() > 1.001,
        );
    }
    assert!(branched > 25, "{branched}");
}
