use super::*;
use crate::limits::Limits;
use crate::testing::{assert_fits, has_bit};

fn inputs(trace: &Arc<Trace>, values: [f64; 3]) -> [Traced; 3] {
    [0, 1, 2].map(|input| Traced::input(Wide::new(values[input], 0), input, trace))
}

fn trace(goal: Goal) -> Arc<Trace> {
    Trace::new(goal, &Limits::default())
}

#[test]
fn shares_follow_sums_and_maxima() {
    let [a, b, c] = inputs(&trace(Goal::Shares), [1.0, 3.0, 5.0]);
    assert_eq!(a.times(&c).plus(&b.times(&c)).shares(3), [0.25, 0.75, 1.0]);
    assert_eq!(a.plus(&b).times(&c).compacted().shares(3), [0.25, 0.75, 1.0]);
    let [a, b, c] = inputs(&trace(Goal::Heaviest), [1.0, 3.0, 5.0]);
    assert_eq!(a.times(&c).plus(&b.times(&c)).shares(3), [0.0, 1.0, 1.0]);
}

#[test]
fn a_deep_history_needs_no_stack() {
    let [a, ..] = inputs(&trace(Goal::Shares), [1.0; 3]);
    let power = (0..100_000).fold(a.clone(), |power, _| power.times(&a));
    assert_eq!(power.shares(1), [100_001.0]);
}

#[test]
fn a_history_claims_its_memory_while_it_lives() {
    let limits = Limits::default();
    let [a, ..] = inputs(&Trace::new(Goal::Shares, &limits), [1.0; 3]);
    let power = (0..10_000).fold(a.clone(), |power, _| power.times(&a));
    approx::assert_relative_eq!(
        limits.reserved() as f64,
        1e4 * history::ORIGIN_BYTES as f64,
        max_relative = 0.05
    );
    drop((power, a));
    assert_eq!(limits.reserved(), 0);
}

/// In a·s + s·1, where s = b + c·2, both terms lead to the same node, which may be drawn early.
#[test]
fn samples_follow_shared_and_compacted_histories() {
    const SAMPLES: usize = 20_001;
    for is_early in [false, true] {
        let limits = if is_early { Limits::default().holding(0) } else { Limits::default() };
        let [a, b, c] = inputs(&Trace::sampling(SAMPLES, 7, &limits), [0.25, 3.0, 0.5]);
        let shared = b.plus(&c.times(&Traced::constant(Wide::new(2.0, 0)))).compacted();
        assert_eq!(matches!(shared.origin.as_ref().unwrap().step, Step::Drawn(_)), is_early);
        let columns = a.times(&shared).plus(&shared).samples().unwrap();
        let mut seen = [0; 8];
        for sample in 0..SAMPLES {
            let bit = |input: usize| usize::from(has_bit(&columns[input], sample)) << input;
            seen[(0..3).map(bit).sum::<usize>()] += 1;
        }
        assert_fits(&seen, &[0.0, 0.0, 0.6, 0.15, 0.2, 0.05, 0.0, 0.0], is_early);
    }
}
