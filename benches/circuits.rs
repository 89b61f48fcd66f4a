//! What compiling gains on one thread: `cargo bench --bench circuits -- FILE…`.
//!
//! Each line has the seconds to compile, to evaluate and to differentiate [`ROWS`] random rows, and to
//! count as many afresh. A slow batch, and the fresh counts, are timed on fewer rows and scaled up.

use std::time::{Duration, Instant};

use dpcount::circuit::{Numbers, compile};
use dpcount::format::{ReadOptions, read_file};
use dpcount::{Error, Options, Problem, count};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ROWS: usize = 1000;
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// A trial that takes this many seconds is long enough to scale up.
const LONG_ENOUGH: f64 = 0.2;

type Row = Vec<[f64; 2]>;

fn main() {
    println!("operations\tsteps\tcompile\tevaluate\tdifferentiate\tcounts\tgain\tfile");
    let mut gains = Vec::new();
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        match measure(&path) {
            Ok(gain) => gains.push(gain.ln()),
            Err(error) => println!("{error}\t{path}"),
        }
    }
    let mean = (gains.iter().sum::<f64>() / gains.len() as f64).exp();
    println!("on {} files, evaluating is {mean:.1} times as fast as counting", gains.len());
}

fn measure(path: &str) -> Result<f64, Error> {
    let problem = read_file(path, &ReadOptions::default())?.problem;
    let mut options = Options::default();
    (options.threads, options.timeout) = (Some(1), Some(TIME_LIMIT));
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let pair = |chance: f64| [chance, 1.0 - chance];
    let mut row =
        || Row::from_iter((0..problem.variables()).map(|_| pair(rng.random_range(0.05..0.95))));
    let rows = Vec::from_iter((0..ROWS).map(|_| row()));

    let start = Instant::now();
    let circuit = compile(&problem, &options)?;
    let compiling = start.elapsed().as_secs_f64();
    let evaluating = scaled(&[8, 64, ROWS], |len| circuit.evaluate(&rows[..len], &options))?;
    let differentiating =
        scaled(&[8, 64, ROWS], |len| circuit.differentiate(&rows[..len], &options))?;

    let problems = rows[..8].iter().map(|row| weighed(&problem, row));
    let problems: Vec<_> = problems.collect::<Result<_, _>>()?;
    let mut counted = 0.0;
    let counting = scaled(&[1, problems.len()], |len| {
        problems[..len].iter().rev().try_for_each(|problem| {
            count(problem, &options).map(|answer| counted = answer.count.log10())
        })
    })?;
    let evaluated = log10(&circuit.evaluate(&rows[..1], &options)?);
    assert!(counted == evaluated || (counted - evaluated).abs() < 1e-9, "{path} differs");

    let (size, steps, gain) = (circuit.size(), circuit.table_steps(), counting / evaluating);
    println!(
        "{size}\t{steps}\t{compiling:.3}\t{evaluating:.3}\t{differentiating:.3}\t{counting:.1}\t{gain:.0}\t{path}"
    );
    Ok(gain)
}

/// The seconds for [`ROWS`] rows, from the first trial that is long enough, or else the last.
fn scaled<T>(
    trials: &[usize],
    mut run: impl FnMut(usize) -> Result<T, Error>,
) -> Result<f64, Error> {
    let mut seconds = 0.0;
    for &len in trials {
        let start = Instant::now();
        run(len)?;
        let taken = start.elapsed().as_secs_f64();
        seconds = taken * ROWS as f64 / len as f64;
        if taken >= LONG_ENOUGH {
            break;
        }
    }
    Ok(seconds)
}

fn weighed(problem: &Problem, row: &Row) -> Result<Problem, Error> {
    let mut problem = problem.clone();
    for (variable, &[high, low]) in (1..).zip(row) {
        problem.set_weights(variable, high.try_into()?, low.try_into()?)?;
    }
    Ok(problem)
}

fn log10(counts: &Numbers) -> f64 {
    counts.significands[0].log10() + counts.exponents[0] as f64 * std::f64::consts::LOG10_2
}
