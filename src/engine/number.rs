//! How each number type runs on tables, and what that is expected to take.
//!
//! Small tables run on `dense`, which has nothing to set up. Large ones run on `sliced`.

use super::dense::{self, Doubles, Entry, Scale};
use super::prices::Prices;
use super::sliced::{Conditioning, Schedule, expected_primes};
use crate::limits::{Limits, Stop, unless_memory};
use crate::number::{Gaussian, Int, Traced, Value, Wide};
use crate::plan::{Elimination, JoinTree, entries};
use crate::problem::{Formula, Shape, Var};
use crate::work::forecast;

/// The memory that `dense` needs for each entry of the widest bag: a table that spans it, and two halves.
const DENSE_BYTES_PER_ENTRY: f64 = 16.0;
/// The same, on `Wide` entries.
const NUMBER_BYTES_PER_ENTRY: f64 = 40.0;
/// And on complex ones.
const COMPLEX_BYTES_PER_ENTRY: f64 = 160.0;
/// What a compiled plan takes beside its tables.
const PROGRAM_BYTES_PER_VARIABLE: usize = 600;
/// A guess at an exact count's passes, where only the variables are known: one for each this many,
const VARIABLES_PER_PRIME: usize = 100;
/// up to this many.
const MOST_GUESSED_PRIMES: usize = 60;
/// How many times as long as a count `dense` takes with a way back.
const TRACED_SLOWNESS: f64 = 3.0;

/// A room in which every plan fits.
pub(super) const UNLIMITED: f64 = f64::INFINITY;

/// A number that every engine can count in.
pub(crate) trait Number: Entry {
    /// How many times as long as plain doubles its tables take, at a guess.
    fn slowness(_variables: usize) -> f64 {
        1.0
    }

    /// The memory that its tables need at their peak if none is sliced, roughly.
    fn table_bytes(plan: &Elimination) -> f64 {
        DENSE_BYTES_PER_ENTRY * entries(plan.width() as usize)
    }

    /// The time that [`run`](Self::run) takes with `room` bytes free, roughly. It is infinite where
    /// slices are known not to fit. This takes time in proportion to the formula.
    fn table_nanos(formula: &Formula<Self>, plan: &Elimination, room: f64) -> f64;

    /// Runs a tree on tables, in slices if they would not fit in memory.
    fn run(formula: &Formula<Self>, tree: &JoinTree, limits: &Limits) -> Result<Self, Stop>;

    /// For tests: runs a tree in slices however small its tables are. The seed decides which.
    fn run_in_slices(
        formula: &Formula<Self>,
        tree: &JoinTree,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        conditioned(formula, &Elimination::along(formula.shape(), tree), seed, limits)
    }

    /// Counts a small formula along an order of all its variables, on this thread.
    fn count_along(formula: &Formula<Self>, order: &[Var], limits: &Limits) -> Result<Self, Stop>;

    /// The formula in doubles, if a count in doubles can stand for one in this type.
    fn doubles(_: &Formula<Self>) -> Option<Doubles> {
        None
    }

    /// A count in `doubles`, unless its scale says that it may be wrong.
    fn from_doubles(_count: f64, _: Scale, _: &Doubles) -> Option<Self> {
        None
    }
}

/// A number that sliced tables can count in.
trait Plain: Entry {
    /// The passes on residues that a count is expected to take.
    fn primes(_: &Formula<Self>) -> f64 {
        0.0
    }

    /// The count, unless doubles cannot give it, or would need more primes than this.
    fn on_schedule(
        schedule: &Schedule,
        formula: &Formula<Self>,
        most_primes: usize,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop>;
}

impl Plain for Wide {
    fn on_schedule(
        schedule: &Schedule,
        formula: &Formula<Self>,
        _: usize,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        schedule.rounded(formula, limits)
    }
}

impl Plain for Int {
    fn primes(formula: &Formula<Self>) -> f64 {
        expected_primes(formula)
    }

    fn on_schedule(
        schedule: &Schedule,
        formula: &Formula<Self>,
        most_primes: usize,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        schedule.exact(formula, most_primes, limits)
    }
}

impl<N: Plain> Number for N {
    fn slowness(variables: usize) -> f64 {
        let primes = (variables / VARIABLES_PER_PRIME).min(MOST_GUESSED_PRIMES);
        1.0 + if N::EXACT { forecast::sliced::RESIDUE_SLOWNESS * primes as f64 } else { 0.0 }
    }

    fn table_nanos(formula: &Formula<N>, plan: &Elimination, room: f64) -> f64 {
        Prices::of(plan).least(N::primes(formula), N::table_bytes(plan), room)
    }

    fn run(formula: &Formula<N>, tree: &JoinTree, limits: &Limits) -> Result<N, Stop> {
        let (plan, room) = (Elimination::along(formula.shape(), tree), limits.available());
        let (prices, fits) = (Prices::of(&plan), N::table_bytes(&plan) <= room as f64);
        // The count may be larger than it is expected to be, and big integers then cost far more.
        if fits && prices.prefers_dense(if N::EXACT { 1.0 } else { 0.0 }) {
            let outcome = unless_memory(dense::run(formula, tree, limits))?;
            return outcome.map_or_else(|| on_numbers(formula, tree, &plan, limits), Ok);
        }
        let most_primes = if fits { prices.most_primes() } else { usize::MAX };
        let claim = limits.reserve(PROGRAM_BYTES_PER_VARIABLE * plan.order.len());
        let schedule =
            |_: &_| Schedule::new(&formula.map_ref(N::rounded), &plan, limits.available());
        let count = match claim.as_ref().ok().and_then(schedule) {
            Some(schedule) => N::on_schedule(&schedule, formula, most_primes, limits)?,
            None => None,
        };
        drop(claim);
        count.map_or_else(|| on_numbers(formula, tree, &plan, limits), Ok)
    }

    fn run_in_slices(
        formula: &Formula<N>,
        tree: &JoinTree,
        seed: u64,
        limits: &Limits,
    ) -> Result<N, Stop> {
        let plan = Elimination::along(formula.shape(), tree);
        let schedule = Schedule::forced(&formula.map_ref(N::rounded), &plan, seed);
        let count = N::on_schedule(&schedule, formula, usize::MAX, limits)?;
        count.map_or_else(|| conditioned(formula, &plan, seed, limits), Ok)
    }

    fn count_along(formula: &Formula<N>, order: &[Var], limits: &Limits) -> Result<N, Stop> {
        dense::count_along(formula, order, limits)
    }

    fn doubles(formula: &Formula<N>) -> Option<Doubles> {
        Some(Doubles::new(formula))
    }

    fn from_doubles(count: f64, mut scale: Scale, doubles: &Doubles) -> Option<N> {
        // Without negative terms, an integer count that is small enough had no part that was not.
        if N::EXACT && !doubles.has_negatives && scale.suits::<Wide>() {
            scale.largest = count;
        }
        scale.suits::<N>().then(|| N::from_double(count, scale.exponent))
    }
}

/// Counts on dense tables, whose entries are whole numbers where doubles do not serve.
fn on_numbers<N: Entry>(
    formula: &Formula<N>,
    tree: &JoinTree,
    plan: &Elimination,
    limits: &Limits,
) -> Result<N, Stop> {
    let bytes = |plan: &Elimination| NUMBER_BYTES_PER_ENTRY * entries(plan.width() as usize);
    let order = order_of_all(formula, &plan.order);
    limits.progress.begin("counting");
    in_narrowing_slices(formula.shape(), plan, bytes, limits, |conditioning| {
        if conditioning.is_whole() {
            return dense::run(formula, tree, limits);
        }
        let mut sweeper = dense::Sweeper::default();
        conditioning.sum(formula, limits, |slice, share| {
            sweeper.count(slice, &order, limits).inspect(|_| limits.progress.advance(share))
        })
    })
}

/// Counts in slices that should fit the memory, and in smaller ones each time that `bytes` was too low.
fn in_narrowing_slices<N>(
    shape: &Shape,
    plan: &Elimination,
    bytes: impl Fn(&Elimination) -> f64,
    limits: &Limits,
    count: impl Fn(&Conditioning) -> Result<N, Stop>,
) -> Result<N, Stop> {
    let within = |room: f64| Conditioning::new(shape, plan, |plan| bytes(plan) <= room);
    // Where no slices are sure to fit, the whole still may.
    let mut conditioning = within(limits.available() as f64).unwrap_or(Conditioning::none(plan));
    loop {
        if let Some(count) = unless_memory(count(&conditioning))? {
            return Ok(count);
        }
        limits.progress.begin("counting");
        let room = bytes(&conditioning.plan).min(limits.available() as f64) / 2.0;
        conditioning = within(room).ok_or(Stop::Memory)?;
    }
}

/// For tests: counts slices that are narrower than the plan by as much as the seed says.
fn conditioned<N: Number>(
    formula: &Formula<N>,
    plan: &Elimination,
    seed: u64,
    limits: &Limits,
) -> Result<N, Stop> {
    let fits = |slice: &Elimination| slice.width() + 1 + (seed % 3) as u32 <= plan.width();
    let conditioning = Conditioning::new(formula.shape(), plan, fits);
    let order = order_of_all(formula, &plan.order);
    let count = |slice: &Formula<N>, _| N::count_along(slice, &order, limits);
    conditioning.unwrap_or(Conditioning::none(plan)).sum(formula, limits, count)
}

/// An order, and then the variables that no factor mentions.
pub(super) fn order_of_all<N: Value>(formula: &Formula<N>, order: &[Var]) -> Vec<Var> {
    let mentioned = formula.shape().mentioned();
    let free = formula.shape().variables().filter(|var| !mentioned[var.index()]);
    order.iter().copied().chain(free).collect()
}

impl Number for Gaussian {
    fn slowness(_variables: usize) -> f64 {
        forecast::dense::COMPLEX / forecast::dense::DOUBLES
    }

    fn table_bytes(plan: &Elimination) -> f64 {
        COMPLEX_BYTES_PER_ENTRY * entries(plan.width() as usize)
    }

    fn table_nanos(formula: &Formula<Self>, plan: &Elimination, room: f64) -> f64 {
        conditioning_within(formula, plan, room)
            .map_or(f64::INFINITY, |it| it.cost() * forecast::dense::COMPLEX)
    }

    fn run(formula: &Formula<Self>, tree: &JoinTree, limits: &Limits) -> Result<Self, Stop> {
        on_numbers(formula, tree, &Elimination::along(formula.shape(), tree), limits)
    }

    fn count_along(formula: &Formula<Self>, order: &[Var], limits: &Limits) -> Result<Self, Stop> {
        dense::count_along(formula, order, limits)
    }
}

/// The slices of a whole formula whose tables fit.
fn conditioning_within<N: Number>(
    formula: &Formula<N>,
    plan: &Elimination,
    room: f64,
) -> Option<Conditioning> {
    let whole = (room == UNLIMITED).then(|| Conditioning::none(plan));
    whole.or_else(|| Conditioning::new(formula.shape(), plan, |plan| N::table_bytes(plan) <= room))
}

impl Number for Traced {
    fn slowness(_variables: usize) -> f64 {
        TRACED_SLOWNESS
    }

    /// Some are kept until the backward pass.
    fn table_bytes(plan: &Elimination) -> f64 {
        plan.cost + 2.0 * Wide::table_bytes(plan)
    }

    fn table_nanos(formula: &Formula<Self>, plan: &Elimination, room: f64) -> f64 {
        conditioning_within(formula, plan, room).map_or(f64::INFINITY, |conditioning| {
            conditioning.cost() * forecast::dense::DOUBLES * Self::slowness(0)
                + forecast::sliced::FRESH_BYTE * Self::table_bytes(&conditioning.plan)
        })
    }

    fn run(formula: &Formula<Self>, tree: &JoinTree, limits: &Limits) -> Result<Self, Stop> {
        let plan = Elimination::along(formula.shape(), tree);
        let order = order_of_all(formula, &plan.order);
        in_narrowing_slices(formula.shape(), &plan, Self::table_bytes, limits, |conditioning| {
            let (mut sweeper, cost) = (dense::Sweeper::default(), conditioning.plan.cost);
            conditioning.sum(formula, limits, |slice, share| {
                sweeper.trace(slice, &order, share / cost, limits)
            })
        })
    }

    fn count_along(formula: &Formula<Self>, order: &[Var], limits: &Limits) -> Result<Self, Stop> {
        dense::trace_along(formula, order, limits)
    }
}
