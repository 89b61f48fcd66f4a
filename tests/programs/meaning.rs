//! Inference against going through every world.

use approx::assert_abs_diff_eq;
use dpcount::Engine;
use dpcount::generate::program::{Cycles, Facts, Parameters, draw};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::worlds::{Halt, Worlds};
use crate::{infer, infer_with, one_thread};

const ATOMS: usize = 6;

/// A negation mostly looks down a layer, so that some programs have a negative cycle and most none.
fn literal(layer: usize, random: &mut ChaCha8Rng) -> String {
    let below = layer * ATOMS / 2;
    match random.random_range(0..40) {
        0 => format!("\\+a{}", random.random_range(0..ATOMS)),
        1..10 if below > 0 => format!("\\+a{}", random.random_range(0..below)),
        10..14 => format!("({}; {})", literal(layer, random), literal(layer, random)),
        _ => format!("a{}", random.random_range(0..below + ATOMS / 2)),
    }
}

/// Cycles with several recursive goals in a rule, annotated disjunctions and negation.
fn propositional(random: &mut ChaCha8Rng) -> String {
    let clause = |index: usize| {
        let first = if index < ATOMS { index } else { random.random_range(0..ATOMS) };
        let layer = first / (ATOMS / 2);
        let second = layer * ATOMS / 2 + random.random_range(0..ATOMS / 2);
        let heads = match random.random_range(0..6) {
            0 => format!("0.3::a{first}; 0.{}::a{second}", random.random_range(5..=7)),
            1..4 => format!("0.{}::a{first}", random.random_range(1..=9)),
            _ => format!("a{first}"),
        };
        let body = Vec::from_iter((0..random.random_range(0..=2)).map(|_| literal(layer, random)));
        match body.is_empty() {
            true => format!("0.{}::a{first}.\n", random.random_range(1..=9)),
            false => format!("{heads} :- {}.\n", body.join(", ")),
        }
    };
    (0..2 * ATOMS).map(clause).collect()
}

/// Compares all the queries given the evidence, and says how many are neither certain nor impossible.
fn compare(
    rules: &str,
    queries: &[String],
    evidence: Option<String>,
    seed: u64,
) -> Result<usize, String> {
    let mut text = rules.to_owned();
    text.extend(queries.iter().map(|query| format!("query({query}).\n")));
    text.extend(evidence.iter().map(|literal| format!("evidence({literal}).\n")));
    let mut options = one_thread();
    options.engine = [Engine::Auto, Engine::Add, Engine::Search][seed as usize % 3];
    options.exact = seed.is_multiple_of(7);
    let inference = infer_with(&text, &options).map_err(|error| error.to_string())?;

    let mut worlds = Worlds::of(rules);
    let mut given = |goal: Option<&String>| {
        let goals = Vec::from_iter(evidence.iter().chain(goal).cloned());
        if goals.is_empty() { Ok(1.0) } else { worlds.probability(&goals.join(", ")) }
    };
    let mut uncertain = 0;
    let whole = given(None);
    let found = inference
        .queries
        .iter()
        .map(|(atom, it)| (Some(atom), it.to_f64() * inference.probability.to_f64()));
    for (atom, found) in found.chain([(None, inference.probability.to_f64())]) {
        let expected = match given(atom) {
            // Grounding sees that a cycle's other goals are impossible, and the plain account may not.
            Err(Halt::NegativeCycle) => continue,
            expected => expected.unwrap_or_else(|halt| panic!("{halt:?} in\n{text}")),
        };
        assert!((found - expected).abs() < 1e-9, "{atom:?}: {found}, not {expected}, in\n{text}");
        uncertain += usize::from(atom.is_some() && expected > 0.0 && Ok(expected) != whole);
    }
    assert_eq!(inference.queries.is_empty(), inference.probability.is_zero());
    Ok(uncertain)
}

#[test]
fn propositional_programs_agree_with_their_worlds() {
    let (mut uncertain, mut refused) = (0, 0);
    for seed in 0..100 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let rules = propositional(random);
        let asked = if seed % 4 == 0 { ATOMS - 1 } else { 0 };
        let queries = Vec::from_iter((asked..ATOMS).map(|atom| format!("a{atom}")));
        let evidence =
            (seed % 8 > 3).then(|| format!("{}a{}", ["", "\\+"][seed as usize % 2], seed % 5));
        match compare(&rules, &queries, evidence, seed) {
            Ok(count) => uncertain += count,
            Err(error) => {
                assert!(error.contains("negative cycle"), "{error}");
                refused += 1;
            }
        }
    }
    assert!(uncertain > 130 && (3..35).contains(&refused), "{uncertain} {refused}");
}

#[test]
fn recursion_over_a_graph_agrees_with_its_worlds() {
    const CLOSURES: [&str; 4] = [
        "path(X,Y) :- edge(X,Z), path(Z,Y).",
        "path(X,Y) :- path(X,Z), edge(Z,Y).",
        "path(X,Y) :- path(X,Z), path(Z,Y).",
        "path(X,Y) :- path(Z,X), path(Y,Z).",
    ];
    let mut uncertain = 0;
    for seed in 0..4 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut rules = format!("path(X,Y) :- edge(X,Y).\n{}\n", CLOSURES[seed as usize % 4]);
        rules += "cut(X) :- \\+path(X,X).\n";
        for (from, to) in
            [(0, 1), (1, 2), (2, 0), (random.random_range(0..3), random.random_range(0..4))]
        {
            rules += &format!("0.{}::edge(n{from},n{to}).\n", random.random_range(1..=9));
        }
        let queries = ["path(n0,X)", "cut(n1)"].map(String::from);
        uncertain += compare(&rules, &queries, None, seed).unwrap();
    }
    assert!(uncertain > 10, "{uncertain}");
}

fn stratified(arities: Vec<u32>, facts: u32, seed: u64) -> Parameters {
    let (mut parameters, mut facts) = (Parameters::new(arities), Facts::new(facts, 2));
    (facts.derived_query, facts.probabilistic) = (true, 1.into());
    (parameters.forbidden_cycles, parameters.facts) = (Cycles::Negative, Some(facts));
    (parameters.nodes, parameters.seed) = (2 + seed as u32 % 4, seed);
    parameters.clauses += 1;
    parameters
}

#[test]
fn generated_programs_agree_with_their_worlds() {
    let (mut uncertain, mut refused) = (0, 0);
    for seed in 0..60 {
        let mut parameters = stratified(vec![1, 2, 1], 4, seed);
        // Few rules are probabilistic, since those must end up ground.
        parameters.probabilities.drain(..7);
        let rules = draw(&parameters).unwrap().text;
        let queries = ["p0(c0)", "p1(c0,c1)", "p1(c1,c1)", "p2(c1)"].map(String::from);
        match compare(&rules, &queries, None, seed) {
            Ok(count) => uncertain += count,
            Err(error) => {
                assert!(error.contains("not ground"), "{error}");
                refused += 1;
            }
        }
    }
    assert!(uncertain > 60 && refused < 35, "{uncertain} {refused}");
}

#[test]
fn the_plain_account_refuses_what_has_no_meaning() {
    assert_eq!(Worlds::of("a :- \\+b.\nb :- \\+a.").probability("a"), Err(Halt::NegativeCycle));
    assert_eq!(Worlds::of("0.5::a(X).\nb :- a(Y).").probability("b"), Err(Halt::NotGround));
    assert_abs_diff_eq!(Worlds::of("0.5::a.\n0.5::a.\na :- a.").probability("a").unwrap(), 0.75);
}

#[test]
fn predicates_drawn_as_independent_are_independent_in_probability() {
    let dependent_among_40 = |independent: &[[usize; 2]]| {
        let (mut uncertain, mut dependent) = (0, 0);
        for seed in 0..40 {
            let mut parameters = stratified(vec![1, 1, 1, 1], 6, seed);
            (parameters.variables, parameters.independent) = (1, independent.into());
            parameters.probabilities.truncate(9);
            let text = draw(&parameters).unwrap().text.replace("query(", "% (");
            let asked = "query(p0(c0)). query(p1(c0)). query((p0(c0), p1(c0))).";
            let queries = infer(&(text + asked)).unwrap().queries;
            let [one, other, both] = [0, 1, 2].map(|index| queries[index].1.to_f64());
            uncertain += usize::from(both > 0.0);
            dependent += usize::from((one * other - both).abs() > 1e-12);
        }
        assert!(uncertain > 15, "{uncertain}");
        dependent
    };
    assert_eq!(dependent_among_40(&[[0, 1]]), 0);
    assert!(dependent_among_40(&[]) > 10);
}
