//! The programs that are compared. Smokers and grids follow Fierens and others (2015).

use dpcount::generate::program::{Cycles, Facts, Parameters, draw};
use dpcount::{Error, Options, format};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each with its family and its name.
pub fn racing() -> Result<Vec<(&'static str, String, String)>, Error> {
    let mut all = Vec::new();
    let (options, mut seeds) = (Options::default(), 0..);
    for facts in [10_000, 30_000, 100_000].into_iter().flat_map(|facts| [facts; 3]) {
        // The thesis, too, discards programs that have no unambiguous grounding.
        for seed in seeds.by_ref() {
            let text = generated(facts, seed)?;
            if format::program::read(&text, "", &options.cancel)?.ground(&options).is_ok() {
                all.push(("generated", format!("{facts}-{seed}"), text));
                break;
            }
        }
    }
    all.extend((8..=13).map(|people| ("smokers", people.to_string(), smokers(people))));
    for (family, both_ways, sizes) in [
        ("grid", false, &[(5, 5), (5, 6), (5, 7), (6, 6), (8, 8)][..]),
        ("cyclic-grid", true, &[(4, 5), (4, 6), (5, 5)]),
    ] {
        let program = |&(rows, columns)| {
            (family, format!("{rows}x{columns}"), grid(rows, columns, both_ways))
        };
        all.extend(sizes.iter().map(program));
    }
    Ok(all)
}

/// As in the thesis's second experiment, but with a query that must be derived.
fn generated(facts: u32, seed: u64) -> Result<String, Error> {
    let mut parameters = Parameters::new(vec![1, 2, 2, 3]);
    let mut wanted = Facts::new(facts, 200);
    wanted.derived_query = true;
    (parameters.variables, parameters.nodes, parameters.seed) = (2, 4, seed);
    (parameters.forbidden_cycles, parameters.empty_bodies) = (Cycles::Negative, false);
    parameters.probabilities.truncate(9);
    parameters.facts = Some(wanted);
    Ok(draw(&parameters)?.text)
}

/// A stratified program with few enough worlds to go through, and a query on each predicate.
pub fn small(seed: u64) -> Result<String, Error> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut arities =
        Vec::from_iter((0..random.random_range(1..=3)).map(|_| random.random_range(0..=2)));
    arities.push(2);
    let mut parameters = Parameters::new(arities.clone());
    let mut facts = Facts::new(random.random_range(3..=8), 3);
    (facts.derived_query, facts.probabilistic) = (true, "0.75".parse()?);
    (parameters.variables, parameters.constants) =
        (random.random_range(1..=3), random.random_range(0..=1));
    (parameters.nodes, parameters.seed) = (random.random_range(1..=5), seed);
    // Few rules are probabilistic, since those must end up ground.
    parameters.probabilities.drain(..random.random_range(0..9));
    parameters.clauses += random.random_range(0..=2);
    (parameters.forbidden_cycles, parameters.facts) = (Cycles::Negative, Some(facts));

    let mut text = draw(&parameters)?.text;
    for (predicate, &arity) in arities.iter().enumerate() {
        let constants =
            Vec::from_iter((0..arity).map(|_| format!("c{}", random.random_range(0..3))));
        let arguments =
            if arity == 0 { String::new() } else { format!("({})", constants.join(",")) };
        text += &format!("query(p{predicate}{arguments}).\n");
    }
    Ok(text)
}

/// Each newcomer befriends two people, in proportion to the friends that they have. A quarter of
/// the people are examined for asthma.
fn smokers(people: usize) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(people as u64);
    let mut ends = vec![0, 1];
    for newcomer in 2..people {
        let mut pick = || ends[random.random_range(0..ends.len())];
        let first = pick();
        let second = std::iter::repeat_with(pick).find(|&other| other != first);
        ends.extend([newcomer, first, newcomer, second.expect("it goes on until there is one")]);
    }
    let mut text = String::from(
        "0.2::stress(X) :- person(X).\n\
         0.3::influences(X,Y) :- friend(X,Y).\n\
         smokes(X) :- stress(X).\n\
         smokes(X) :- friend(X,Y), influences(Y,X), smokes(Y).\n\
         0.1::asthma(X) :- person(X).\n\
         0.4::asthma(X) :- smokes(X).\n\
         query(smokes(X)) :- person(X).\n",
    );
    text.extend((0..people).map(|it| format!("person({it}).\n")));
    text.extend(
        ends.chunks(2).map(|it| format!("friend({0},{1}). friend({1},{0}).\n", it[0], it[1])),
    );
    text.extend(
        (0..people).step_by(4).map(|it| format!("evidence(asthma({it}), {}).\n", it % 8 == 0)),
    );
    text
}

/// Edges go right, down and diagonally; or else right and down, and can be taken both ways.
fn grid(rows: usize, columns: usize, both_ways: bool) -> String {
    let mut text = format!(
        "step(X,Y) :- edge(X,Y).\n{}\
         path(X,Y) :- step(X,Y).\n\
         path(X,Y) :- step(X,Z), path(Z,Y).\n\
         query(path(0,{})).\n",
        if both_ways { "step(X,Y) :- edge(Y,X).\n" } else { "" },
        rows * columns - 1
    );
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let diagonal = (!both_ways).then_some((row + 1, column + 1));
        let ends = [(row, column + 1), (row + 1, column)].into_iter().chain(diagonal);
        for (down, across) in ends.filter(|end| end.0 < rows && end.1 < columns) {
            text +=
                &format!("0.5::edge({},{}).\n", row * columns + column, down * columns + across);
        }
    }
    text
}

/// Half of them are probabilistic, and the query needs two.
pub fn facts(count: usize) -> String {
    let fact = |index: usize| {
        let label = ["0.5::", ""][index % 2];
        format!("{label}link(n{},n{}).\n", index % 1000, index / 1000)
    };
    (0..count).map(fact).chain(["query((link(n0,n1), link(n2,n3))).\n".into()]).collect()
}
