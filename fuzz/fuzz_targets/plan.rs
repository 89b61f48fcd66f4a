//! Any bytes give a plan or an error, and a plan that passes the check gives the right count.

#![no_main]

use dpcount::{Engine, Options, Problem, count};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(plan) = dpcount::format::plan::read(bytes, "fuzz") else { return };
    let mut problem = Problem::new(4).unwrap();
    for clause in [[1, 2], [-2, 3], [3, 4]] {
        problem.add_clause(&clause).unwrap();
    }
    let mut options = Options::default();
    (options.plan, options.engine, options.threads) = (Some(plan), Engine::Dense, Some(1));
    if let Ok(answer) = count(&problem, &options) {
        assert_eq!(answer.count.to_string(), "7");
    }
});
