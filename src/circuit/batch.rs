//! Shares the rows of a batch among threads, a block at a time.

use std::sync::Mutex;

use rayon::prelude::*;

use super::lanes::{Doubles, LANES, Lanes, Wides};
use super::machine::{Block, Halt, Job, Machine};
use super::numbers::Numbers;
use super::tape::Tape;
use crate::count::Options;
use crate::limits::{Stop, locked, on_threads};
use crate::problem::Lit;

/// With fewer slots than this in all its blocks, a batch is done before threads would have started.
const THREADED_SLOTS: usize = 1 << 16;
const RESULT_BYTES: usize = size_of::<(f64, i64)>();

/// Each row's count, and its derivatives if a row has any.
pub fn evaluate(
    tape: &Tape,
    rows: &[&[[f64; 2]]],
    excluded: &[Lit],
    derivatives: usize,
    options: &Options,
) -> Result<(Numbers, Numbers), Stop> {
    let limits = &options.limits();
    let _memory = limits.reserve(rows.len().saturating_mul(RESULT_BYTES * (1 + derivatives)))?;
    let mut is_excluded = vec![false; tape.literals.len()];
    for slot in excluded.iter().flat_map(|literal| tape.literals.binary_search(literal)) {
        is_excluded[slot] = true;
    }
    let job = &Job { tape, is_excluded, derivatives, limits };

    let mut results = (Numbers::zeros(rows.len()), Numbers::zeros(rows.len() * derivatives));
    let stretches = results.0.stretches(LANES).zip(results.1.stretches(LANES * derivatives));
    let blocks = (rows.chunks(LANES).zip(stretches)).map(|(rows, (counts, derivatives))| Block {
        rows,
        counts,
        derivatives,
    });
    let (blocks, len) = (Mutex::new(blocks), rows.len().div_ceil(LANES));
    let work = || work(job, &mut std::iter::from_fn(|| locked(&blocks).next()));
    if tape.steps.is_empty() && (len == 1 || len * tape.slots() < THREADED_SLOTS) {
        work()?;
    } else {
        on_threads(options.threads, || {
            let fitting = limits.available() / Machine::<Wides>::bytes(job);
            let workers = rayon::current_num_threads().min(len).min(fitting).max(1);
            (0..workers).into_par_iter().try_for_each(|_| work())
        })??;
    }
    drop(blocks);
    Ok(results)
}

/// Takes blocks on doubles until one leaves their range, and the rest on wide numbers.
fn work<'a>(job: &Job<'_>, blocks: &mut dyn Iterator<Item = Block<'a>>) -> Result<(), Stop> {
    if let Some(block) = until_out_of_range::<Doubles>(job, blocks)? {
        until_out_of_range::<Wides>(job, &mut std::iter::once(block).chain(blocks))?;
    }
    Ok(())
}

fn until_out_of_range<'a, L: Lanes>(
    job: &Job<'_>,
    blocks: &mut dyn Iterator<Item = Block<'a>>,
) -> Result<Option<Block<'a>>, Stop> {
    let mut machine = Machine::<L>::new(job)?;
    for mut block in blocks {
        match machine.run(&mut block) {
            Ok(()) => {}
            Err(Halt::OutOfRange) => return Ok(Some(block)),
            Err(Halt::Stopped(stop)) => return Err(stop),
        }
    }
    Ok(None)
}
