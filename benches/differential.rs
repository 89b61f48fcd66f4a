//! Counts mid-sized formulas, structured and random, with every engine, and fails if two disagree.
//!
//!     cargo bench --bench differential -- [FORMULAS [FOLDER]]
//!
//! With a folder, every tenth formula is saved there beside its count, for other counters to check.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Duration;

use dpcount::{Count, Engine, Options, Problem, Weight, count};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;
use rand_chacha::rand_core::SeedableRng;

type Clauses = Vec<Vec<i32>>;

const FAMILIES: [fn(&mut Rng) -> Clauses; 8] =
    [random, banded, bridged, circuit, colouring, network, matching, parities];

/// A literal of one of the variables `from..=to`.
fn literal(rng: &mut Rng, from: i32, to: i32) -> i32 {
    rng.random_range(from.max(1)..=to) * if rng.random() { 1 } else { -1 }
}

fn random(rng: &mut Rng) -> Clauses {
    let variables = rng.random_range(25..48);
    let clauses = rng.random_range(variables..4 * variables);
    (0..clauses).map(|_| (0..3).map(|_| literal(rng, 1, variables)).collect()).collect()
}

/// Many variables, each clause within a window.
fn banded(rng: &mut Rng) -> Clauses {
    let (variables, window) = (rng.random_range(60..250), rng.random_range(6..18));
    let clause = |_| {
        let end = rng.random_range(window..=variables);
        (0..rng.random_range(2..6)).map(|_| literal(rng, end - window, end)).collect()
    };
    (0..2 * variables).map(clause).collect()
}

/// A narrow band, with a few long clauses across it.
fn bridged(rng: &mut Rng) -> Clauses {
    let variables = rng.random_range(50..110);
    let local = |end: i32| (0..3).map(|_| literal(rng, end - 4, end)).collect();
    let mut clauses: Clauses = (3..=variables).map(local).collect();
    for _ in 0..rng.random_range(2..5) {
        let (step, length) = (rng.random_range(1..4), rng.random_range(9..30));
        let places = (0..length).map(|place| variables - step * place).filter(|&at| at > 0);
        clauses.push(places.map(|at| literal(rng, at, at)).collect());
    }
    clauses
}

fn xor(a: i32, b: i32, c: i32) -> Clauses {
    vec![vec![-a, -b, -c], vec![-a, b, c], vec![a, -b, c], vec![a, b, -c]]
}

/// Random gates, with a few clauses on their outputs.
fn circuit(rng: &mut Rng) -> Clauses {
    let (inputs, gates) = (rng.random_range(10..22), rng.random_range(30..110));
    let mut clauses = Clauses::new();
    for out in inputs + 1..=inputs + gates {
        let [a, b, c] = [(); 3].map(|()| literal(rng, out - 22, out - 1));
        clauses.extend(match rng.random_range(0..4) {
            0 => xor(out, a, b),
            1 => vec![vec![-a, -b, out], vec![-a, b, -out], vec![a, -c, out], vec![a, c, -out]],
            _ => vec![vec![out, -a, -b], vec![-out, a], vec![-out, b]],
        });
    }
    clauses.extend(
        (0..gates / 6).map(|_| (0..3).map(|_| literal(rng, inputs, inputs + gates)).collect()),
    );
    clauses
}

fn at_most_one(literals: &[i32]) -> impl Iterator<Item = Vec<i32>> {
    (0..literals.len()).flat_map(move |second| {
        (0..second).map(move |first| vec![-literals[first], -literals[second]])
    })
}

fn colouring(rng: &mut Rng) -> Clauses {
    let (vertices, colours) = (rng.random_range(10..22), rng.random_range(3..5));
    let of =
        |vertex: i32| (1..=colours).map(|colour| vertex * colours + colour).collect::<Vec<_>>();
    let mut clauses = Clauses::new();
    for vertex in 0..vertices {
        clauses.push(of(vertex));
        clauses.extend(at_most_one(&of(vertex)));
        for _ in 0..vertex.min(rng.random_range(1..3)) {
            let other = of(rng.random_range(0..vertex));
            clauses.extend(of(vertex).iter().zip(other).map(|(own, other)| vec![-own, -other]));
        }
    }
    clauses
}

/// A grid network with a parameter variable for each row that is not deterministic.
fn network(rng: &mut Rng) -> Clauses {
    let side = rng.random_range(5..11);
    let (mut clauses, mut last) = (vec![vec![side * side]], side * side);
    for node in (side + 1..=side * side).filter(|node| node % side != 1) {
        for [left, up] in
            [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(|[a, b]| [a * (node - 1), b * (node - side)])
        {
            if rng.random_bool(0.6) {
                clauses.push(vec![left, up, literal(rng, node, node)]);
            } else {
                last += 1;
                clauses.extend([vec![left, up, -last, node], vec![left, up, last, -node]]);
            }
        }
    }
    clauses
}

/// Pigeons in holes, with some places barred.
fn matching(rng: &mut Rng) -> Clauses {
    let (pigeons, holes) = (rng.random_range(4..7), rng.random_range(5..8));
    let rows = (0..pigeons).map(|pigeon| (1..=holes).map(|hole| pigeon * holes + hole).collect());
    let mut clauses: Clauses = rows.collect();
    for hole in 1..=holes {
        clauses.extend(at_most_one(
            &(0..pigeons).map(|pigeon| pigeon * holes + hole).collect::<Vec<_>>(),
        ));
    }
    clauses.extend(
        (0..8).map(|_| {
            vec![literal(rng, 1, pigeons * holes), -rng.random_range(1..=pigeons * holes)]
        }),
    );
    clauses
}

fn parities(rng: &mut Rng) -> Clauses {
    let variables = rng.random_range(30..60);
    let mut clauses = Clauses::new();
    for _ in 0..variables / 2 {
        let [a, b, c, d, e, f] = [(); 6].map(|()| literal(rng, 1, variables));
        clauses.extend(xor(a, b, c));
        clauses.push(vec![d, e, f]);
    }
    clauses
}

fn problem(seed: u64) -> Result<Problem, dpcount::Error> {
    let rng = &mut Rng::seed_from_u64(seed);
    let clauses = FAMILIES[seed as usize % FAMILIES.len()](rng);
    let variables =
        clauses.iter().flatten().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
    let mut problem = Problem::new(variables)?;
    clauses.iter().try_for_each(|clause| problem.add_clause(clause))?;
    if rng.random_bool(0.25) {
        let share = rng.random_range(0.2..0.95);
        problem.show(
            &(1..=variables)
                .filter(|&variable| variable == 1 || rng.random_bool(share))
                .collect::<Vec<_>>(),
        )?;
    }
    let palettes: [&[&str]; 4] = [
        &[],
        &["0.5", "1"],
        &["0.1", "0.25", "0.3", "0.7", "0.9", "2"],
        &["0.001", "1", "1", "40"],
    ];
    let palette = palettes[rng.random_range(0..4)];
    for variable in 1..=variables {
        if let (Some(positive), Some(negative)) = (palette.choose(rng), palette.choose(rng)) {
            problem.set_weights(variable, positive.parse::<Weight>()?, negative.parse()?)?;
        }
    }
    Ok(problem)
}

fn agree(left: &Count, right: &Count) -> bool {
    match (left.exact(), right.exact()) {
        (Some(left), Some(right)) => left == right,
        _ => (left.is_zero() && right.is_zero()) || (left.log10() - right.log10()).abs() < 4e-10,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let formulas: u64 = arguments.first().map_or(Ok(10_000), |text| text.parse())?;
    let (mut compared, mut runs, mut disagreements) = (0, 0, 0);
    for seed in 0.. {
        let problem = problem(seed)?;
        let mut options = Options::default();
        (options.threads, options.timeout, options.memory) =
            (Some(1), Some(Duration::from_millis(60)), Some(32 << 20));
        let mut counts = Vec::new();
        // One engine that runs a tree takes the formula as given, so that no two share every stage.
        let tree_engine = if seed % 2 == 0 { Engine::Add } else { Engine::Dense };
        for (engine, simplify) in [
            (Engine::Auto, true),
            (Engine::Search, seed % 3 == 0),
            (tree_engine, false),
            (Engine::Auto, false),
        ] {
            (options.engine, options.simplify, options.exact) =
                (engine, simplify, seed % 11 == 0 && simplify);
            match count(&problem, &options) {
                Ok(answer) => counts.push(answer.count),
                Err(dpcount::Error::Stopped(_)) => {}
                Err(error) => return Err(error.into()),
            }
        }
        let [first, _, ..] = &counts[..] else { continue };
        if !counts.iter().all(|other| agree(first, other)) {
            println!("seed {seed}: {:?}", counts.iter().map(Count::to_string).collect::<Vec<_>>());
            disagreements += 1;
        }
        if let Some(folder) = arguments.get(1).map(Path::new).filter(|_| compared % 10 == 0) {
            fs::create_dir_all(folder)?;
            fs::write(
                folder.join(format!("{seed}.cnf")),
                dpcount::format::to_competition(&problem)?,
            )?;
            fs::write(folder.join(format!("{seed}.count")), format!("{first}\n"))?;
        }
        (compared, runs) = (compared + 1, runs + counts.len());
        if compared >= formulas {
            break;
        }
    }
    println!("{compared} formulas, {runs} counts, {disagreements} disagreements");
    if disagreements > 0 { Err("the engines disagree".into()) } else { Ok(()) }
}
