//! A count as a sum over cubes, each of which is recorded when it ends.
//!
//! A cube is a set of literals in the problem's own numbering, so what a record says does not depend
//! on how any build simplifies or counts. Cube-and-conquer is by Heule, Kullmann, Wieringa and Biere
//! (2011). This module is for the `dpcount` command, and may change in any release.

mod choose;
mod fingerprint;
mod lookahead;
mod patience;
mod question;
mod record;
mod sum;
#[cfg(test)]
mod tests;
mod tree;
mod workers;

use std::time::{Duration, Instant};

pub use fingerprint::fingerprint;
use question::{Division, Question};
pub use record::{Cube, Record};
use tree::Tree;

use super::{Answer, Options};
use crate::error::Error;
use crate::limits::{cores, nanos_since, on_threads};
use crate::problem::Problem;

/// The cube of no literals.
pub const WHOLE: &[Cube] = &[Vec::new()];
/// Showing the progress takes at most one part in this many of the calling thread's time.
const SHOWING_PART: u32 = 20;
/// Splits are recorded in batches, so that a stop loses few: this many for each thread, or one for each so
/// many cubes.
const SPLITS_A_THREAD: usize = 4;
const BATCH_PART: usize = 16;

/// Where records go.
pub trait Journal {
    /// Why a count or a write can fail.
    type Error: From<Error>;

    /// Keeps a record for good.
    fn write(&mut self, record: &Record) -> Result<(), Self::Error>;
}

/// A query, and what is known of its cubes.
pub struct Cubes<'a> {
    question: Question<'a>,
    ledger: Ledger,
}

/// How far a count has come.
pub struct Standing {
    /// The cubes that are counted.
    pub counted: usize,
    /// Those that are left.
    pub open: usize,
    /// An estimate of the share of the work that is done.
    pub done: f64,
}

/// The records, and what the run's progress shows of them.
struct Ledger {
    tree: Tree,
    /// The cubes whose progress is shown.
    watched: Vec<Cube>,
    /// When that began, and the share that was then done.
    origin: Option<(Instant, f64)>,
    /// When to show it again, if it has changed.
    next_showing: Instant,
    has_changed: bool,
}

impl<'a> Cubes<'a> {
    /// Starts the clock. It fails as [`count`](crate::count()) does.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self, Error> {
        let ledger = Ledger {
            tree: Tree::default(),
            watched: WHOLE.to_vec(),
            origin: None,
            next_showing: Instant::now(),
            has_changed: false,
        };
        Ok(Self { question: Question::new(problem, options)?, ledger })
    }

    /// Takes in a record from a journal, or says why it is none of this query's.
    pub fn read(&mut self, record: Record) -> Result<(), String> {
        self.question.check(&record).map(|()| self.ledger.tree.add(record))
    }

    /// Says why these literals are no cube of the problem.
    pub fn check(&self, cube: &Cube) -> Result<(), String> {
        self.question.check_cube(cube.iter().copied())
    }

    /// Splits what is left into at least so many cubes if it can, and gives them, largest first. Each
    /// that was started before is split too.
    pub fn divide<J: Journal>(
        &mut self,
        pieces: usize,
        journal: &mut J,
    ) -> Result<Vec<Cube>, J::Error> {
        let Self { question, ledger } = self;
        question.limits.progress.begin("splitting");
        let mut open = ledger.tree.leaves(WHOLE).open;
        let threads = question.options.threads.unwrap_or_else(cores);
        loop {
            let goal =
                pieces.min(open.len() + (SPLITS_A_THREAD * threads).max(open.len() / BATCH_PART));
            let divided = on_threads(Some(threads), || question.divide(open, goal));
            let Division { splits, cubes } = divided.map_err(Error::from)??;
            let is_last = splits.is_empty() || cubes.len() >= pieces;
            splits.into_iter().try_for_each(|record| ledger.write(record, journal))?;
            if is_last {
                return Ok(cubes.into_iter().map(|open| open.cube).collect());
            }
            open = cubes;
        }
    }

    /// Counts what is left of some cubes that do not overlap. A cube runs for about `least` at least
    /// before it is split.
    pub fn count<J: Journal>(
        &mut self,
        cubes: &[Cube],
        least: Duration,
        journal: &mut J,
    ) -> Result<(), J::Error> {
        let Self { question, ledger } = self;
        (ledger.watched, ledger.origin) = (cubes.to_vec(), None);
        ledger.show(question);
        let outcome =
            workers::count(question, ledger.tree.leaves(cubes).open, least, ledger, journal);
        ledger.show(question);
        outcome
    }

    /// How far the whole count has come. The options' progress then shows that too.
    pub fn standing(&mut self) -> Standing {
        self.ledger.show(&self.question);
        let leaves = self.ledger.tree.leaves(WHOLE);
        Standing { counted: leaves.counted.len(), open: leaves.open.len(), done: leaves.done }
    }

    /// Nothing while any cube is left.
    pub fn answer(&self) -> Option<Answer> {
        let leaves = self.ledger.tree.leaves(WHOLE);
        leaves.open.is_empty().then(|| self.question.answer(&leaves.counted))
    }
}

impl Ledger {
    fn write<J: Journal>(&mut self, record: Record, journal: &mut J) -> Result<(), J::Error> {
        journal.write(&record)?;
        self.tree.add(record);
        self.has_changed = true;
        Ok(())
    }

    fn show_if_due(&mut self, question: &Question<'_>) {
        if self.has_changed && Instant::now() >= self.next_showing {
            self.show(question);
        }
    }

    fn show(&mut self, question: &Question<'_>) {
        let (progress, now) = (&question.limits.progress, Instant::now());
        if let Some(bound) = question.lower_bound(&self.tree.leaves(WHOLE).counted) {
            progress.prove(bound.to_string().into(), bound.log10());
        }
        let done = self.tree.leaves(&self.watched).done;
        let (start, done_before) = *self.origin.get_or_insert((now, done));
        progress.begin("counting cubes");
        progress.advance(done);
        if done > done_before {
            progress.promise(nanos_since(start) * (1.0 - done).max(0.0) / (done - done_before));
        }
        (self.next_showing, self.has_changed) = (now + SHOWING_PART * now.elapsed(), false);
    }
}
