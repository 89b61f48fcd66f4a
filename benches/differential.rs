//! Counts mid-sized formulas, structured and random, with every engine, and fails if two disagree
//! on the count, a marginal or the weight of a heaviest model.
//!
//!     cargo bench --bench differential -- [--projected] [--threads] [FORMULAS [FOLDER]]
//!
//! With `--projected`, every formula hides variables and meets each method that is made for that.
//! With `--threads`, every count runs on several.
//! With a folder, every tenth formula is saved there beside its count, for other counters to check.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Duration;

use dpcount::cubes::{Cubes, Journal, Record};
use dpcount::{Answer, Count, Engine, Options, Problem, Weight, count};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;
use rand_chacha::rand_core::SeedableRng;

type Clauses = Vec<Vec<i32>>;

const FAMILIES: [fn(&mut Rng) -> Clauses; 10] =
    [random, banded, bridged, circuit, colouring, network, matching, parities, supports, codes];

type Configuration = (&'static str, fn(&mut Options));

/// The configuration that sums over cubes, and their number.
const IN_CUBES: &str = "in cubes";
const CUBES: usize = 6;
const THREADS: usize = 3;

/// Each changes the default options. Some skip simplification, so that no stage is shared by all.
const CONFIGURATIONS: &[Configuration] = &[
    ("auto", |_| {}),
    ("auto, as given", |options| options.simplify = false),
    ("search", |options| options.engine = Engine::Search),
    ("search, as given", |options| (options.engine, options.simplify) = (Engine::Search, false)),
    ("diagrams, as given", |options| (options.engine, options.simplify) = (Engine::Add, false)),
    ("tables, as given", |options| (options.engine, options.simplify) = (Engine::Dense, false)),
    ("slices, as given", |options| {
        (options.engine, options.forced.slices, options.simplify) = (Engine::Dense, true, false)
    }),
    ("slices, exact", |options| {
        (options.engine, options.forced.slices, options.exact) = (Engine::Dense, true, true)
    }),
    (IN_CUBES, |_| {}),
    ("exact", |options| options.exact = true),
    ("clausal", |options| options.forced.clausal = true),
    ("clausal, exact", |options| (options.forced.clausal, options.exact) = (true, true)),
    ("clausal, twice", |options| {
        (options.forced.clausal, options.forced.later_round) = (true, true)
    }),
    ("recovery", |options| (options.forced.recovery, options.forced.clausal) = (true, true)),
    ("bit-parallel", |options| options.forced.dpll = true),
    ("bit-parallel, as given", |options| (options.forced.dpll, options.simplify) = (true, false)),
    ("branching, as given", |options| (options.forced.branching, options.simplify) = (true, false)),
    ("precise", |options| options.forced.precise = true),
    ("clausal, precise", |options| (options.forced.clausal, options.forced.precise) = (true, true)),
];

/// With `--projected`, every formula gets these too. Each is simplified for half the formulas.
const PROJECTED: &[Configuration] = &[
    ("residuals", |options| options.forced.residuals = true),
    ("forward checking", |options| options.forced.forward_checking = true),
    ("enumeration", |options| options.forced.enumeration = true),
    ("simulation", |options| options.forced.simulation = true),
    ("bit tables", |options| options.forced.branching = true),
    ("automata", |options| (options.forced.clausal, options.simplify) = (true, true)),
];

/// Each formula gets this many configurations, drawn at random, so a longer table costs no time.
const CONFIGURATIONS_DRAWN: usize = 4;
/// The share of formulas that are asked for marginals and, independently, for a heaviest model.
/// The rest matter too: a count that is asked alone runs in other number types.
const SHARE_ASKED: f64 = 0.5;
/// With `--projected`, the most shown variables on average, so that the enumerators finish.
const PROJECTED_SHOWN: f64 = 14.0;
const TIMEOUT: Duration = Duration::from_millis(150);
const MEMORY: u64 = 32 << 20;
/// The promised relative error of 1e-9, as a difference of logarithms.
const LOG10_TOLERANCE: f64 = 4e-10;
const MARGINAL_TOLERANCE: f64 = 1e-9;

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

/// A binary constraint network in the support encoding, with a few clauses missing.
fn supports(rng: &mut Rng) -> Clauses {
    let (variables, values) = (rng.random_range(5..9), rng.random_range(4..10));
    let of = |variable: i32| Vec::from_iter((1..=values).map(|value| variable * values + value));
    let mut clauses = Clauses::new();
    for variable in 0..variables {
        clauses.push(of(variable));
        clauses.extend(at_most_one(&of(variable)).filter(|_| rng.random_bool(0.98)));
        for other in (0..2)
            .filter(|_| variable > 0)
            .map(|_| rng.random_range(0..variable))
            .collect::<Vec<_>>()
        {
            for value in of(variable) {
                let allowed = of(other).into_iter().filter(|_| rng.random_bool(0.6));
                clauses.push(allowed.chain([-value]).collect());
            }
        }
    }
    clauses
}

/// A binary constraint network with each variable spelt in bits.
fn codes(rng: &mut Rng) -> Clauses {
    let (variables, bits) = (rng.random_range(7..12), rng.random_range(2..4));
    let mut clauses = Clauses::new();
    for first in (1..variables).chain(1..variables) {
        let second = rng.random_range(0..first);
        for _ in 0..1 << (2 * bits - 2) {
            let both = [first, second].into_iter().flat_map(|at| at * bits + 1..=(at + 1) * bits);
            clauses.push(both.map(|bit| literal(rng, bit, bit)).collect());
        }
    }
    clauses
}

fn problem(seed: u64, is_projected: bool, rng: &mut Rng) -> Result<Problem, dpcount::Error> {
    let clauses = FAMILIES[seed as usize % FAMILIES.len()](rng);
    let variables =
        clauses.iter().flatten().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
    let mut problem = Problem::new(variables)?;
    clauses.iter().try_for_each(|clause| problem.add_clause(clause))?;
    if is_projected && rng.random_bool(0.2) {
        // The first variables of a circuit are its inputs.
        problem.show(&Vec::from_iter(1..=variables.min(rng.random_range(10..22))))?;
    } else if is_projected || rng.random_bool(0.25) {
        let most = if is_projected { PROJECTED_SHOWN / f64::from(variables) } else { 1.0 };
        let share = rng.random_range(0.2..0.95) * most.min(1.0);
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
        _ if left.is_zero() || right.is_zero() => left.is_zero() == right.is_zero(),
        _ => (left.log10() - right.log10()).abs() < LOG10_TOLERANCE,
    }
}

/// The first thing that two answers to one question disagree on.
fn difference(left: &Answer, right: &Answer) -> Option<String> {
    if !agree(&left.count, &right.count) {
        return Some(format!("the count is {} or {}", left.count, right.count));
    }
    match (&left.marginals, &right.marginals) {
        (Some(Ok(left)), Some(Ok(right))) if left.len() == right.len() => {
            let are_close = |left: &(u32, f64), right: &(u32, f64)| {
                left.0 == right.0 && (left.1 - right.1).abs() < MARGINAL_TOLERANCE
            };
            if let Some((left, right)) = left.iter().zip(right).find(|(a, b)| !are_close(a, b)) {
                return Some(format!("a marginal is {left:?} or {right:?}"));
            }
        }
        (left, right) if left == right => {}
        (left, right) => return Some(format!("the marginals are {left:?} or {right:?}")),
    }
    // Models may tie, so only their weights are compared.
    match (&left.mpe, &right.mpe) {
        (None, None) => None,
        (Some(Ok(left)), Some(Ok(right))) if agree(&left.weight, &right.weight) => None,
        (Some(Err(left)), Some(Err(right))) if left == right => None,
        (left, right) => Some(format!("a heaviest model is {left:?} or {right:?}")),
    }
}

/// The count under a model's literals is its weight, and zero if they are no model.
fn false_model(problem: &Problem, answer: &Answer) -> Result<Option<String>, dpcount::Error> {
    let Some(Ok(mpe)) = &answer.mpe else { return Ok(None) };
    let mut options = Options::default();
    (options.threads, options.exact, options.assumptions) = (Some(1), true, mpe.literals.clone());
    let weight = count(problem, &options)?.count;
    let fault = || format!("the heaviest model weighs {weight}, not {}", mpe.weight);
    Ok((!agree(&weight, &mpe.weight)).then(fault))
}

/// Puts one question to some configurations, and names the answers of those that end in time.
fn answers(
    problem: &Problem,
    is_projected: bool,
    threads: usize,
    rng: &mut Rng,
) -> Result<Vec<(&'static str, Answer)>, dpcount::Error> {
    let (marginals, mpe) = (rng.random_bool(SHARE_ASKED), rng.random_bool(SHARE_ASKED));
    let mut answers = Vec::new();
    let forced = if is_projected { PROJECTED } else { &[] };
    let drawn = CONFIGURATIONS.sample(rng, CONFIGURATIONS_DRAWN - forced.len() / 2);
    for (place, &(name, configure)) in forced.iter().chain(drawn).enumerate() {
        let mut options = Options::default();
        options.simplify = place >= forced.len() || rng.random();
        (options.threads, options.timeout, options.memory) =
            (Some(threads), Some(TIMEOUT), Some(MEMORY));
        (options.marginals, options.mpe) = (marginals, mpe);
        configure(&mut options);
        match if name == IN_CUBES { in_cubes(problem, &options) } else { count(problem, &options) }
        {
            Ok(answer) => answers.push((name, answer)),
            Err(dpcount::Error::Stopped(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(answers)
}

struct Unrecorded;

impl Journal for Unrecorded {
    type Error = dpcount::Error;

    fn write(&mut self, _: &Record) -> Result<(), dpcount::Error> {
        Ok(())
    }
}

fn in_cubes(problem: &Problem, options: &Options) -> Result<Answer, dpcount::Error> {
    let mut cubes = Cubes::new(problem, options)?;
    let dealt = cubes.divide(CUBES, &mut Unrecorded)?;
    cubes.count(&dealt, TIMEOUT, &mut Unrecorded)?;
    let mut answer = cubes.answer().expect("every cube is counted");
    answer.method = IN_CUBES.into();
    Ok(answer)
}

fn faults(problem: &Problem, answers: &[(&str, Answer)]) -> Result<Vec<String>, dpcount::Error> {
    let mut faults = Vec::new();
    for (place, (name, answer)) in answers.iter().enumerate() {
        faults.extend(false_model(problem, answer)?.map(|fault| format!("`{name}`: {fault}")));
        for (rival, other) in &answers[..place] {
            let fault = difference(answer, other);
            faults.extend(fault.map(|fault| format!("`{name}` and `{rival}`: {fault}")));
        }
    }
    Ok(faults)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, arguments): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let is_projected = flags.iter().any(|flag| flag == "--projected");
    let threads = if flags.iter().any(|flag| flag == "--threads") { THREADS } else { 1 };
    let formulas: u64 = arguments.first().map_or(Ok(10_000), |text| text.parse())?;
    let (mut compared, mut with_marginals, mut with_mpe, mut disagreements) = (0, 0, 0, 0);
    let (mut runs, mut methods) = (BTreeMap::<&str, u64>::new(), BTreeMap::<String, u64>::new());
    for seed in 0.. {
        let rng = &mut Rng::seed_from_u64(seed);
        let problem = problem(seed, is_projected, rng)?;
        let answers = answers(&problem, is_projected, threads, rng)?;
        let [(_, first), _, ..] = &answers[..] else { continue };
        for fault in faults(&problem, &answers)? {
            println!("seed {seed}: {fault}");
            disagreements += 1;
        }
        if let Some(folder) = arguments.get(1).map(Path::new).filter(|_| compared % 10 == 0) {
            fs::create_dir_all(folder)?;
            fs::write(
                folder.join(format!("{seed}.cnf")),
                dpcount::format::to_competition(&problem)?,
            )?;
            fs::write(folder.join(format!("{seed}.count")), format!("{}\n", first.count))?;
        }
        answers.iter().for_each(|(name, _)| *runs.entry(name).or_default() += 1);
        for method in answers.iter().flat_map(|(_, answer)| answer.method.split(", ")) {
            *methods.entry(method.into()).or_default() += 1;
        }
        with_marginals += u64::from(matches!(first.marginals, Some(Ok(_))));
        with_mpe += u64::from(matches!(first.mpe, Some(Ok(_))));
        compared += 1;
        if compared >= formulas {
            break;
        }
    }
    runs.iter().for_each(|(name, runs)| println!("{runs:>6} answers from {name}"));
    methods.iter().for_each(|(method, runs)| println!("{runs:>6} used {method}"));
    println!(
        "{compared} formulas, {with_marginals} with marginals, {with_mpe} with a heaviest model, \
         {disagreements} disagreements"
    );
    if disagreements > 0 { Err("the engines disagree".into()) } else { Ok(()) }
}
