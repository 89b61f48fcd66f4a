//! Each step alone, and all together, against brute force.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::schedule::*;
use super::*;
use crate::limits::{Cancel, Progress};
use crate::number::{Goal, Int, Precise, Tagged, Weight, Wide};
use crate::problem::{Kind, Lit, Var};
use crate::testing::circuits::{random_circuit, random_parities};
use crate::testing::{
    assert_close, assert_shares, brute_force, random_formula, weights_by_assignment, with_inputs,
};
use crate::work::Work;

struct Case {
    seed: u64,
    formula: Formula<Int>,
    count: Int,
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let case = |seed| {
        let formula = match seed % 5 {
            0 | 1 => random_formula(seed, 11),
            2 => random_parities(seed),
            _ => random_circuit(seed),
        };
        Case { seed, count: brute_force(&formula), formula }
    };
    (0..300).map(case).collect()
});

/// The formula after `step` alone, and whether the step found anything.
fn after_step(formula: &Formula<Int>, step: &Step) -> (Formula<Int>, bool) {
    let limits = Limits::default();
    let budget = Budget::new(Work::UNLIMITED, &limits);
    let stepped = translate::read(formula, &budget).and_then(|mut cnf| {
        units::propagate(&mut cnf)?;
        let before = progress(&cnf);
        run(&mut cnf, step)?;
        Ok((translate::write(&cnf, formula.clone())?.0, progress(&cnf) != before))
    });
    stepped.unwrap_or_else(|halt| {
        assert_eq!(halt, Halt::Unsatisfiable);
        (Formula::constant(Int::ZERO), false)
    })
}

/// Checks that `step` keeps each count, and that it changes at least `least` formulas.
fn check_step(step: &Step, least: usize) {
    let mut fired = 0;
    for Case { seed, formula, count } in CASES.iter() {
        let (result, found) = after_step(formula, step);
        assert_eq!(brute_force(&result), *count, "seed {seed}");
        fired += usize::from(found);
    }
    assert!(fired >= least, "the step changed only {fired} formulas");
}

macro_rules! step_tests {
    ($($name:ident: $step:expr, $least:expr;)*) => {$(
        #[test]
        fn $name() {
            check_step(&$step, $least);
        }
    )*};
}

step_tests! {
    merging_keeps_the_count: MERGE, 3;
    subsumption_keeps_the_count: SUBSUME, 100;
    quick_elimination_keeps_the_count: ELIMINATE, 100;
    thorough_elimination_keeps_the_count: PADOA, 100;
    revealing_keeps_the_count: REVEAL, 30;
    sparsifying_keeps_the_count: SPARSIFY, 50;
    probing_keeps_the_count: PROBE, 30;
    sweeping_keeps_the_count: SWEEP, 50;
    vivification_keeps_the_count: VIVIFY, 100;
    removing_blocked_clauses_keeps_the_count: BLOCKED, 30;
    pinning_keeps_the_count: PIN, 30;
    tidying_parities_keeps_the_count: TIDY, 20;
    gaussian_elimination_keeps_the_count: GAUSS, 30;
}

#[test]
fn a_later_round_keeps_the_count() {
    for Case { seed, formula, count } in CASES.iter() {
        let work = Work::millis(50);
        let merges_distant = seed % 2 == 0;
        let allowance = Allowance { speculation: work / 4, merges_distant, ..work.into() };
        let Preprocessed { formula: result, .. } =
            preprocess(formula.clone(), allowance, &Limits::default()).unwrap();
        assert_eq!(brute_force(&result), *count, "seed {seed}");
    }
}

#[test]
fn definitions_make_each_model_that_is_left_a_whole_one() {
    let mut defined = 0;
    for Case { seed, formula, .. } in CASES.iter() {
        let allowance = Allowance { keeps_definitions: true, ..Work::UNLIMITED.into() };
        let Preprocessed { formula: rest, names, definitions, .. } =
            preprocess(formula.clone(), allowance, &Limits::default()).unwrap();
        let mut extended = BTreeMap::new();
        for (bits, weight) in
            weights_by_assignment(&rest, |var| !rest.shape().is_hidden(var), Int::either)
        {
            let mut truths = vec![0; formula.weights.len()];
            names.iter().enumerate().for_each(|(var, name)| truths[name.index()] = bits >> var & 1);
            definitions.extend(&mut truths);
            let shown = formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var));
            let whole: u64 = shown.map(|var| (truths[var.index()] & 1) << var.index()).sum();
            assert_eq!(extended.insert(whole, weight), None, "seed {seed}");
        }
        let expected =
            weights_by_assignment(formula, |var| !formula.shape().is_hidden(var), Int::either);
        assert_eq!(extended, expected, "seed {seed}");
        defined += definitions.len();
    }
    assert!(defined > 500, "{defined}");
}

/// The eight clauses imply the last, but no propagation shows it.
#[test]
fn sparsifying_searches_only_in_a_later_round() {
    let mut formula = Formula::constant(Int::ONE);
    let [a, b, c, d, e, f, g, h] = [(); 8].map(|()| formula.add_variable([Int::ONE; 2], false));
    for signs in 0..8 {
        let others =
            [b, c, d].into_iter().zip(0..).map(|(var, bit)| var.literal(signs >> bit & 1 == 1));
        formula.factors.push(Kind::Clause, others.chain([a.literal(true)]), []);
    }
    formula.factors.push(Kind::Clause, [a, e, f, g, h].map(|var| var.literal(true)), []);
    let clauses_left = |speculation: Work| {
        let limits = Limits::default();
        let budget = Budget::new(Allowance { speculation, ..Work::UNLIMITED.into() }, &limits);
        let mut cnf = translate::read(&formula, &budget).unwrap();
        sparsify::sparsify(&mut cnf).unwrap();
        cnf.clauses.ids().count()
    };
    assert_eq!([Work::ZERO, Work::millis(1)].map(clauses_left), [9, 8]);
}

#[test]
fn all_steps_keep_the_count_on_any_budget() {
    for Case { seed, formula, count } in CASES.iter() {
        for work in [Work::UNLIMITED, Work::nanos(2000 + 300 * seed)] {
            let Preprocessed { formula: result, .. } =
                preprocess(formula.clone(), work, &Limits::default()).unwrap();
            assert_eq!(brute_force(&result), *count, "seed {seed}, work {work:?}");
        }
    }
}

#[test]
fn all_steps_keep_shares_maxima_and_rounded_counts() {
    fn preprocessed<N: Value>(formula: Formula<N>) -> N {
        brute_force(&preprocess(formula, Work::UNLIMITED, &Limits::default()).unwrap().formula)
    }
    let (tenth, mut with_shares) = ("0.1".parse::<Weight>().unwrap(), 0);
    for Case { seed, formula, .. } in CASES.iter() {
        // Tenths of the shown variables' weights, which doubles round.
        let mut exact =
            formula.map_ref(|int| Weight::from_fraction(int.clone(), 1_u8.into()).abs());
        for var in formula.shape().variables().filter(|&var| !formula.shape().is_hidden(var)) {
            exact.weights[var.index()] = exact.weights[var.index()].each_ref().map(|w| w * &tenth);
        }
        let (wide, count) = (exact.map_ref(Weight::to_wide), brute_force(&exact).to_wide());
        assert_close(preprocessed(exact.map_ref(|w| Tagged::from(w))).rounded, count, seed);
        assert_close(preprocessed(exact.map_ref(|w| Precise::from(w))).rounded(), count, seed);
        with_shares += usize::from(assert_shares(
            &preprocessed(with_inputs(&wide, Goal::Shares)),
            &wide,
            *seed,
        ));

        let best = preprocessed(with_inputs(&wide, Goal::Heaviest));
        assert_close(best.value(), brute_force(&with_inputs(&wide, Goal::Heaviest)).value(), seed);
        let mut model = wide.clone();
        for (index, share) in best.shares(2 * wide.weights.len()).into_iter().enumerate() {
            if share == 0.0 && !wide.shape().hidden[index / 2] {
                model.weights[index / 2][index % 2] = Wide::ZERO;
            }
        }
        assert_close(brute_force(&model), best.value(), seed);
    }
    assert!(with_shares >= 150, "{with_shares}");
}

#[test]
fn revealing_changes_only_flags() {
    let mut revealed = 0;
    for Case { seed, formula, count } in CASES.iter() {
        let mut result = formula.clone();
        reveal_defined(&mut result.factors.shape, Work::UNLIMITED, &Limits::default()).unwrap();
        assert_eq!(brute_force(&result), *count, "seed {seed}");
        revealed += usize::from(formula.shape().has_hidden() && !result.shape().has_hidden());
        result.factors.shape.hidden.clone_from(&formula.shape().hidden);
        assert_eq!(result, *formula);
    }
    assert!(revealed >= 20, "only {revealed} formulas lost all hidden variables");
}

/// An unweighted formula whose variables after the first `shown` are hidden.
fn formula_with(shown: usize, variables: usize, clauses: &[Vec<i32>]) -> Formula<Int> {
    let mut formula = Formula::constant(Int::ONE);
    for index in 0..variables {
        formula.add_variable([Int::ONE, Int::ONE], index >= shown);
    }
    for clause in clauses {
        formula.factors.push(Kind::Clause, clause.iter().copied().map(Lit::from_dimacs), []);
    }
    formula
}

/// Variable 3 is the XOR of 1 and 2, but no clause on 3 mentions those.
fn distant_definition(shown: usize) -> Formula<Int> {
    let mut clauses = Vec::new();
    for (helper, [a, b, output]) in (4..).zip([[1, 2, -3], [-1, -2, -3], [1, -2, 3], [-1, 2, 3]]) {
        clauses.extend([vec![a, b, helper], vec![-helper, output]]);
    }
    formula_with(shown, 7, &clauses)
}

#[test]
fn padoa_finds_a_definition_that_no_gate_gives() {
    let (limits, output) = (Limits::default(), Var::new(2));
    let budget = Budget::new(Work::UNLIMITED, &limits);
    let cnf = Cnf::new(distant_definition(7).shape(), &budget).unwrap();
    assert_eq!(gates::Gates::new(&cnf).find(&cnf, output, |_| true), None);
    assert_eq!(padoa::is_defined_nearby(&cnf, output), Ok(true));
    assert_eq!(padoa::is_defined_nearby(&cnf, Var::new(3)), Ok(false));

    let mut shape = distant_definition(2).factors.shape;
    reveal_defined(&mut shape, Work::UNLIMITED, &limits).unwrap();
    assert_eq!(shape.hidden, [false, false, false, true, true, true, true]);
}

#[test]
fn one_sided_gates_become_definitions() {
    let clauses = [vec![-5, 1], vec![-5, 2], vec![-6, 3, 4], vec![-7, 5, 6], vec![7, -1, -3]];
    let formula = formula_with(4, 7, &clauses);
    let (result, _) = after_step(&formula, &PIN);
    assert!(!result.shape().has_hidden());
    assert_eq!(brute_force(&result), brute_force(&formula));
}

#[test]
fn an_elimination_that_may_widen_is_refused() {
    // Variable 1 is 2 AND 3. Each further clause would join its other variable to both inputs.
    let mut clauses = vec![vec![1, -2, -3], vec![-1, 2], vec![-1, 3], vec![-1, 4]];
    let is_kept = |clauses: &[Vec<i32>]| {
        let mut formula = formula_with(5, 5, clauses);
        formula.weights[1..].fill([Int::ONE, Int::from(2)]);
        after_step(&formula, &PADOA).0.weights.contains(&[Int::ONE, Int::ONE])
    };
    assert!(!is_kept(&clauses));
    clauses.push(vec![-1, 5]);
    assert!(is_kept(&clauses));
}

#[test]
fn a_long_chain_of_gates_vanishes_in_linear_work() {
    let gates = 2000;
    let gate = |input: i32| {
        let (earlier, output) = (input - 1, input + 1);
        [vec![output, -earlier, -input], vec![-output, earlier], vec![-output, input]]
    };
    let clauses: Vec<_> = (1..=gates).flat_map(|at| gate(2 * at as i32)).collect();
    let formula = formula_with(2 * gates + 1, 2 * gates + 1, &clauses);
    let Preprocessed { formula: result, .. } =
        preprocess(formula, Work::micros(10) * gates, &Limits::default()).unwrap();
    assert_eq!(result, Formula::constant(Int::from(2).power(gates as u64 + 1)));
}

/// Variables 3 and 4 are both the AND of 1 and 2, and their weights keep them from being eliminated.
#[test]
fn variables_that_share_no_clause_are_merged_only_if_allowed() {
    let gate = |output: i32| [vec![output, -1, -2], vec![-output, 1], vec![-output, 2]];
    let mut formula = formula_with(4, 4, &[gate(3), gate(4)].concat());
    formula.weights.fill([1, 2].map(Int::from));
    for merges_distant in [false, true] {
        let allowance = Allowance { merges_distant, ..Work::UNLIMITED.into() };
        let Preprocessed { formula: result, account, .. } =
            preprocess(formula.clone(), allowance, &Limits::default()).unwrap();
        assert_eq!(account.distant_merges, usize::from(merges_distant));
        assert_eq!(result.weights.len(), 4 - account.distant_merges);
        assert_eq!(brute_force(&result), brute_force(&formula));
    }
}

#[test]
fn limits_are_heeded() {
    let formula = random_circuit(3);
    let limits = |memory, cancel| Limits::new(None, memory, cancel, Progress::default());
    let after =
        |work: Work, limits: &Limits| Ok(preprocess(formula.clone(), work, limits)?.formula);
    assert_eq!(after(Work::ZERO, &Limits::default()), Ok(formula.clone()));
    assert_eq!(after(Work::UNLIMITED, &limits(Some(100), Cancel::default())), Ok(formula.clone()));
    let cancel = Cancel::default();
    cancel.cancel();
    assert_eq!(after(Work::UNLIMITED, &limits(None, cancel)), Err(Stop::Cancelled));
}

#[test]
fn revealing_spares_a_group_that_it_would_widen() {
    // Variables 1 and 2 feed 12 hidden gates, which an undefined variable then ties together.
    let gate = |at: i32| [vec![-at, 1], vec![-at, 2], vec![at, -1, -2]];
    let mut clauses: Vec<_> = (3..15).flat_map(gate).collect();
    let hidden_after = |clauses: &[Vec<i32>]| {
        let mut shape = formula_with(2, 15, clauses).factors.shape;
        reveal_defined(&mut shape, Work::UNLIMITED, &Limits::default()).unwrap();
        shape.hidden.iter().filter(|&&hidden| hidden).count()
    };
    assert_eq!(hidden_after(&clauses), 1);
    clauses.extend((3..15).map(|at| vec![at, 15]));
    assert_eq!(hidden_after(&clauses), 13);
}
