//! Each way of running tables against brute force, and against the others on wider formulas.

use fearless_simd::Level;
use rand::RngExt;

use super::kernel::Kernel;
use super::kernel::{Combine, Operand, Step};
use super::mask::ZeroMask;
use super::*;
use crate::engine::Number;
use crate::number::{Goal, Int, Trace, Value, Wide};
use crate::plan::Planner;
use crate::testing::{assert_close, brute_force, random_formula, rng};

fn tree_for<N: Value>(formula: &Formula<N>) -> JoinTree {
    let planner = Planner::new(formula.shape(), 0, &Limits::default()).unwrap();
    JoinTree::from_order(formula.shape(), &planner.best().order)
}

/// Multiplies the shown variables' weights by large numbers.
fn inflated(mut formula: Formula<Int>) -> Formula<Int> {
    for var in formula.shape().variables() {
        if !formula.shape().is_hidden(var) {
            formula.weights[var.index()][var.index() % 2] *=
                Int::from(1_000_003).pow(1 + var.index() % 3);
        }
    }
    formula
}

#[test]
fn the_kernel_follows_its_definition_on_every_instruction_set() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let bits = rng.random_range(0..11_u32);
        let masks: Vec<usize> =
            (0..rng.random_range(0..4)).map(|_| rng.random_range(0..1 << bits)).collect();
        let tables: Vec<Vec<f64>> = masks
            .iter()
            .map(|mask| (0..2 << mask.count_ones()).map(|_| rng.random()).collect())
            .collect();
        let operands: Vec<_> =
            tables.iter().zip(&masks).map(|(entries, &mask)| Operand { entries, mask }).collect();
        let [clause, parity, point] = [(); 3].map(|()| rng.random_range(0..1_usize << bits));
        let falsifying = |mask: usize| {
            (0..bits)
                .filter(move |bit| mask >> bit & 1 == 1)
                .map(|bit| (bit, point >> bit & 1 == 1))
        };
        let mut zeros = vec![ZeroMask::clause(true, falsifying(clause))];
        zeros.extend(
            ZeroMask::parity(false, falsifying(parity)).into_iter().filter(|_| seed % 2 == 0),
        );
        let step =
            Step { weights: [0.3, 0.6], operands: &operands, zeros: &zeros, combine: Combine::Sum };

        let product = |index: usize, side: usize| {
            let flips = ((index ^ point) & parity).count_ones() as usize + side;
            if (side == 1 && (index ^ point) & clause == 0)
                || (seed % 2 == 0 && flips.is_multiple_of(2))
            {
                return 0.0;
            }
            let under = |mask: usize| {
                (0..bits)
                    .rev()
                    .filter(|bit| mask >> bit & 1 == 1)
                    .fold(side, |at, bit| 2 * at + (index >> bit & 1))
            };
            operands.iter().fold(step.weights[side], |product, operand| {
                product * operand.entries[under(operand.mask)]
            })
        };
        let expected: Vec<f64> =
            (0..1 << bits).map(|index| product(index, 0) + product(index, 1)).collect();
        for level in [Level::new(), Level::baseline()] {
            let mut out = vec![[0.0; 4]; expected.len().div_ceil(4)];
            Kernel::new(level).eliminate(&step, 0, &mut out);
            assert_eq!(out.as_flattened()[..expected.len()], expected, "seed {seed}");
        }
    }
}

#[test]
fn big_integers_agree_with_brute_force() {
    let limits = Limits::default();
    for seed in 0..150 {
        let formula = random_formula(seed, 12);
        let formula = if seed % 4 == 0 { formula } else { inflated(formula) };
        let (tree, expected) = (tree_for(&formula), brute_force(&formula));
        assert_eq!(run(&formula, &tree, &limits).unwrap(), expected, "seed {seed}");
    }
}

#[test]
fn every_mixture_of_diagrams_and_tables_agrees_with_brute_force() {
    let mut with_diagrams = 0;
    for seed in 0..400 {
        let formula = random_formula(seed, if seed % 8 == 1 { 18 } else { 12 });
        let mixing =
            Mixing { narrow: seed as u32 % 5, grace: [0.0, 700.0, 2500.0, 1e7][seed as usize % 4] };
        let limits = Limits::default();
        let mut run = Mixed::new(&formula, &tree_for(&formula), mixing, &limits).unwrap();
        let (count, sizes) =
            (8..40).find_map(|bits| run.resume(f64::from(bits).exp2()).unwrap()).unwrap();
        assert_eq!(count, brute_force(&formula), "seed {seed}");
        with_diagrams += usize::from(sizes.total_nodes > 0);
    }
    assert!((100..350).contains(&with_diagrams), "{with_diagrams}");
}

/// Wide enough for several blocks and pieces, with a range that outgrows doubles for odd seeds.
#[test]
fn shares_of_wide_tables_are_counts_with_a_literal_held() {
    let limits = Limits::default();
    let mut checked = 0;
    for seed in 0.. {
        let mut formula = random_formula(seed, 30 + seed as u32 % 12)
            .map_ref(|number| Wide::from_int(number).abs().plus(&Wide::one()));
        formula.factors.shape.hidden.fill(false);
        formula
            .weights
            .iter_mut()
            .for_each(|pair| pair[0] = pair[0].shifted(-300 * (seed as i64 % 2)));
        let tree = tree_for(&formula);
        let total = Wide::run(&formula, &tree, &limits).unwrap();
        if total.is_zero() {
            continue;
        }
        let mut traced = formula.map_ref(|&number| Traced::constant(number));
        traced.weights[0][1] =
            Traced::input(formula.weights[0][1], 0, &Trace::new(Goal::Shares, &limits));
        let count = Traced::run(&traced, &tree, &limits).unwrap();
        assert_close(count.value(), total, seed);
        formula.weights[0][0] = Wide::ZERO;
        let held = Wide::run(&formula, &tree, &limits).unwrap();
        assert_close(total.times(&Wide::new(count.shares(1)[0], 0)), held, seed);
        // A share of 0 or 1 could come of a pass that does nothing.
        checked += usize::from(!held.is_zero() && held != total);
        if checked == 12 {
            break;
        }
    }
}
