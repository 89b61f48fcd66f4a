use super::*;
use crate::number::{Tagged, Value};
use crate::problem::Formula;
use crate::simplify::{Effort, with_definitions};
use crate::testing::circuits::gated_problem;
use crate::testing::{formula_of, weights_by_assignment};

type Reading = fn(&Formula<Tagged>, &Limits) -> Option<Netlist>;

#[test]
fn marginals_agree_with_brute_force_in_every_kind_of_order() {
    let readings: [Reading; 2] = [
        |formula, limits| Netlist::of_barren(formula, limits).unwrap(),
        |formula, limits| {
            let rest = with_definitions(formula.clone(), formula, Effort::Full, limits).unwrap()?;
            Netlist::of_preprocessed(rest, formula.weights.len())
        },
    ];
    let (limits, mut found) = (&Limits::default(), [0; 2]);
    for seed in 0..500 {
        let formula = formula_of(&gated_problem(seed)).map_ref(|weight| Tagged::from(weight));
        let (shape, wide) = (formula.shape(), formula.map_ref(|number| number.rounded));
        let weights = weights_by_assignment(&wide, |var| !shape.is_hidden(var), Value::either);
        let sum_where = |mask: u64| -> f64 {
            weights.iter().filter(|&(bits, _)| bits & mask == mask).map(|(_, it)| it.to_f64()).sum()
        };
        for (read, found) in readings.iter().zip(&mut found).filter(|_| !weights.is_empty()) {
            let Some(netlist) = read(&formula, limits) else { continue };
            let mut signals =
                Signals { sweeps: seed as u32 % 8, ..Signals::new(netlist, limits).unwrap() };
            let mut marginals = vec![None; formula.weights.len()];
            assert!(!signals.resume(&mut marginals, Work::UNLIMITED, limits).unwrap());
            for var in shape.variables().filter(|&var| !shape.is_hidden(var)) {
                let Some(got) = marginals[var.index()] else { continue };
                let expected = sum_where(1 << var.index()) / sum_where(0);
                assert!(
                    (got - expected).abs() < 1e-12,
                    "seed {seed}, {var:?}: {got} for {expected}"
                );
                *found += 1;
            }
        }
    }
    assert!(found.iter().all(|&found| found > 600), "{found:?}");
}

/// One diagram tests 5,000 variables, and meeting it from below would take a frame for each.
#[test]
fn a_deep_diagram_is_given_up_and_spares_the_stack() {
    let mut bdd = bdd::Bdd::new();
    bdd.steps = usize::MAX;
    let inputs = Vec::from_iter((0..5000).map(|_| bdd.add_input([Value::one(); 2])));
    let all =
        inputs[1..].iter().try_fold(bdd::Edge::TRUE, |all, &input| bdd.and(all, input)).unwrap();
    assert_eq!(bdd.and(all, inputs[0]), None);
}
