//! Bucket elimination on large tables: only where they are not zero, and one slice at a time.
//!
//! A plan becomes a circuit of joins, whose large ones go into loops over slices: first so that the
//! tables fit in memory, and then so that they stay in cache. The circuit is compiled once, and
//! runs on rounded numbers, and for an exact count once more for each of some primes.
//! `docs/internals/engines.md` has an overview.

mod circuit;
mod conditioning;
mod kernel;
mod load;
mod loops;
mod machine;
mod modular;
mod program;
mod range;
pub(super) mod rates;
mod table;
#[cfg(test)]
mod tests;
mod tiling;
mod window;

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::executor::complete;
use crate::limits::{Limits, Stop};
use crate::number::Wide;
use crate::plan::Elimination;
use crate::problem::Formula;
use crate::work::forecast;
use circuit::Circuit;
pub(super) use conditioning::{Conditioning, bags};
use load::Numbers;
use machine::Pass;
pub(super) use modular::expected_primes;
use program::Program;
use range::Range;
use table::Store;
use tiling::Tiling;

/// A slice of this size and the tables around it fit a second-level cache of a megabyte.
const TILING: Tiling = Tiling { largest: 18, slice: 16 };
/// A wider plan would take years.
pub const WIDEST: u32 = 52;
/// Slicing for memory may make a run this many times as long, and no more.
const MOST_OVERHEAD: f64 = 64.0;
/// From this many nanoseconds, a program that fits is compared with those of smaller tables,
const WORTH_SEARCHING: f64 = 4e9;
/// until one is this many times as slow as the best.
const SETBACK: f64 = 5.0;
/// A forced schedule slices fewer variables than this, and repeats work up to this many times.
const MOST_FORCED: usize = 7;
const FORCED_OVERHEAD: f64 = 8.0;
/// Underflow may change a count by up to 2^-this of it, which is less than a rounding does.
const NEGLIGIBLE_BITS: i64 = 60;

/// A plan that is ready to run.
pub struct Schedule {
    program: Program,
    level: Level,
}

impl Schedule {
    /// The fastest way that was found to run a plan in `room` bytes.
    pub fn new(formula: &Formula<Wide>, plan: &Elimination, room: usize) -> Option<Self> {
        if plan.width() > WIDEST {
            return None;
        }
        let (circuit, legend) = circuit::build(formula, &plan.order);
        let threads = rayon::current_num_threads();
        let compile =
            |circuit: Circuit| Program::new(&circuit.tiled(TILING, &legend), &legend, threads);
        let of = |program| Self { program, level: Level::new() };
        let (whole, room) = (of(compile(circuit.clone())), room as f64);
        let (bytes, nanos) = (whole.program.bytes, whole.nanos());
        let mut best = (bytes <= room).then_some(whole);
        let largest = (room.min(bytes) / size_of::<f64>() as f64).log2() as usize;
        for most in (0..largest).rev() {
            let least = best.as_ref().map(Self::nanos);
            if least.is_some_and(|least| least < WORTH_SEARCHING || most < TILING.slice) {
                break;
            }
            let sliced = circuit.clone().bounded(most, &legend).map(compile).map(of);
            let allowed = least.map_or(MOST_OVERHEAD * nanos, |least| SETBACK * least);
            let Some(sliced) = sliced.filter(|sliced| sliced.nanos() <= allowed) else { break };
            if sliced.program.bytes <= room && least.is_none_or(|least| sliced.nanos() < least) {
                best = Some(sliced);
            }
        }
        best
    }

    /// For tests: every kind of loop, whatever the size of the tables. The seed decides how many.
    pub fn forced(formula: &Formula<Wide>, plan: &Elimination, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (whole, legend) = circuit::build(formula, &plan.order);
        let [most, slice] = [(); 2]
            .map(|()| (plan.width() as usize).saturating_sub(rng.random_range(0..MOST_FORCED)));
        let tiling = Tiling { largest: slice + rng.random_range(0..3), slice };
        let compile = |circuit: Circuit| Program::new(&circuit.tiled(tiling, &legend), &legend, 1);
        let (bounded, whole) =
            (whole.clone().bounded(most + 1, &legend).map(compile), compile(whole));
        let bounded = bounded.filter(|program| program.nanos <= FORCED_OVERHEAD * whole.nanos);
        Self { program: bounded.unwrap_or(whole), level: Level::new() }
    }

    /// What a rounded count is expected to take.
    fn nanos(&self) -> f64 {
        self.program.nanos + forecast::sliced::FRESH_BYTE * self.program.bytes
    }

    /// The formula's count, unless underflow may have changed it.
    pub fn rounded(&self, formula: &Formula<Wide>, limits: &Limits) -> Result<Option<Wide>, Stop> {
        let (count, loss) = self.rounded_pass(formula, 1.0, &mut Store::new(limits), limits)?;
        let is_negligible = |loss: Wide| !loss.shifted(NEGLIGIBLE_BITS).exceeds(count);
        Ok(loss.is_some_and(is_negligible).then(|| complete(formula, count)))
    }

    /// The program's result, and a bound on what underflow did to it.
    fn rounded_pass(
        &self,
        formula: &Formula<Wide>,
        share: f64,
        store: &mut Store,
        limits: &Limits,
    ) -> Result<(Wide, Option<Wide>), Stop> {
        let (value, range) = self.pass(Numbers::Rounded(formula), share, store, limits)?;
        Ok((Wide::new(value, range.exponent), range.loss()))
    }

    /// Runs the program once, which makes up `share` of the run's progress.
    fn pass(
        &self,
        numbers: Numbers<'_>,
        share: f64,
        store: &mut Store,
        limits: &Limits,
    ) -> Result<(f64, Range), Stop> {
        let (level, progress_rate) = (self.level, share / self.program.nanos);
        Pass { numbers, level, progress_rate, limits }.value(&self.program, store)
    }
}
