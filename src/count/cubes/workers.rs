//! Counts cubes side by side, each on one thread and in an equal share of the memory. A lone cube
//! has them all.
//!
//! The calling thread alone hands out cubes, stops those that run long, and writes the journal. The
//! workers share nothing but a channel back to it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::patience::Patience;
use super::question::{Division, Question};
use super::record::{Event, Part, Record};
use super::tree::Open;
use super::{Journal, Ledger};
use crate::error::Error;
use crate::limits::{Cancel, Limits, Progress, Stop, cores, on_threads};

/// The time between two looks at the running cubes.
const LOOK_INTERVAL: Duration = Duration::from_millis(10);

enum Job {
    /// One that cannot be split is never stopped.
    Count { open: Open, may_split: bool },
    /// `cause` ended the last try at counting it.
    Split { open: Open, cause: Stop },
}

enum Outcome {
    Counted(Result<Part, Error>),
    Divided(Result<Division, Error>),
}

struct Worker {
    job: Job,
    start: Instant,
    cancel: Cancel,
    progress: Progress,
}

struct Crew<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    question: &'env Question<'env>,
    outcomes: Sender<(usize, thread::Result<Outcome>)>,
    /// Nothing for one that is idle.
    workers: Vec<Option<Worker>>,
    /// The next job is last.
    queue: Vec<Job>,
    /// The seconds of the cubes that were stopped since the last result.
    lost: f64,
}

/// `least` is the least time that a cube gets.
pub fn count<J: Journal>(
    question: &Question<'_>,
    cubes: Vec<Open>,
    least: Duration,
    ledger: &mut Ledger,
    journal: &mut J,
) -> Result<(), J::Error> {
    let first_job = |open: Open| match open.was_started {
        true => Job::Split { open, cause: Stop::Cancelled },
        false => Job::Count { open, may_split: true },
    };
    let (outcomes, inbox) = mpsc::channel();
    thread::scope(|scope| {
        let workers = (0..question.options.threads.unwrap_or_else(cores)).map(|_| None).collect();
        let queue = cubes.into_iter().rev().map(first_job).collect();
        let mut crew = Crew { scope, question, outcomes, workers, queue, lost: 0.0 };
        loop {
            while crew.idle() > 0
                && let Some(job) = crew.queue.pop()
            {
                if let Job::Count { open, .. } = &job {
                    ledger.write(
                        Record { cube: open.cube.clone(), event: Event::Started },
                        journal,
                    )?;
                }
                crew.start(job)?;
            }
            if crew.idle() == crew.workers.len() {
                return Ok(());
            }
            if let Ok((worker, outcome)) = inbox.recv_timeout(LOOK_INTERVAL) {
                let records =
                    crew.finish(worker, outcome.unwrap_or_else(|panic| resume_unwind(panic)))?;
                records.into_iter().try_for_each(|record| ledger.write(record, journal))?;
            }
            ledger.show_if_due(question);
            question.limits.check().map_err(Error::from)?;
            crew.stop_the_long(least.as_secs_f64(), ledger.tree.seconds);
        }
    })
}

impl Crew<'_, '_> {
    fn idle(&self) -> usize {
        self.workers.iter().filter(|worker| worker.is_none()).count()
    }

    fn start(&mut self, job: Job) -> Result<(), Error> {
        let place = self.workers.iter().position(Option::is_none).expect("one is idle");
        let (question, cancel, progress) = (self.question, Cancel::default(), Progress::default());
        let is_only_job = self.idle() == self.workers.len() && self.queue.is_empty();
        let threads = if is_only_job { self.workers.len() } else { 1 };
        let memory = question.options.memory_budget() / (self.workers.len() / threads) as u64;
        let limits = Limits::new(None, Some(memory), cancel.clone(), progress.clone());
        let pieces = 1 + self.idle().saturating_sub(self.queue.len());
        let (Job::Count { open, .. } | Job::Split { open, .. }) = &job;
        let (open, counts) = (open.clone(), matches!(job, Job::Count { .. }));
        let work = move || match counts {
            true => Outcome::Counted(on(threads, || question.count(&open.cube, &limits))),
            false => Outcome::Divided(on(threads, || question.divide(vec![open], pieces))),
        };
        let outcomes = self.outcomes.clone();
        let report = move || _ = outcomes.send((place, catch_unwind(AssertUnwindSafe(work))));
        thread::Builder::new().spawn_scoped(self.scope, report).map_err(|_| Stop::Memory)?;
        self.workers[place] = Some(Worker { job, start: Instant::now(), cancel, progress });
        Ok(())
    }

    /// Queues what follows from a job's outcome, and gives its records.
    fn finish(&mut self, place: usize, outcome: Outcome) -> Result<Vec<Record>, Error> {
        let Worker { job, start, .. } = self.workers[place].take().expect("it had a job");
        match (job, outcome) {
            (Job::Count { open, .. }, Outcome::Counted(Ok(part))) => {
                self.lost = 0.0;
                return Ok(vec![Record { cube: open.cube, event: Event::Counted(Box::new(part)) }]);
            }
            (
                Job::Count { open, may_split: true },
                Outcome::Counted(Err(Error::Stopped(cause))),
            ) => {
                self.lost += start.elapsed().as_secs_f64();
                self.queue.push(Job::Split { open: Open { was_started: true, ..open }, cause });
            }
            (Job::Split { open, cause }, Outcome::Divided(Ok(Division { splits, cubes }))) => {
                if !splits.is_empty() {
                    let jobs = cubes.into_iter().map(|open| Job::Count { open, may_split: true });
                    self.queue.extend(jobs.rev());
                    return Ok(splits);
                } else if cause == Stop::Memory {
                    return Err(cause.into());
                }
                self.queue.push(Job::Count { open, may_split: false });
            }
            (_, Outcome::Counted(Err(error)) | Outcome::Divided(Err(error))) => return Err(error),
            _ => unreachable!("an outcome is of its job's kind"),
        }
        Ok(Vec::new())
    }

    fn stop_the_long(&self, least: f64, counted: f64) {
        let (lost, has_idle_workers) = (self.lost / self.workers.len() as f64, self.idle() > 0);
        let patience = Patience { least, counted, lost, has_idle_workers };
        for Worker { job, start, cancel, progress } in self.workers.iter().flatten() {
            let left = progress.time_left().map(|left| left.as_secs_f64());
            if matches!(job, Job::Count { may_split: true, .. })
                && patience.is_over(start.elapsed().as_secs_f64(), left)
            {
                cancel.cancel();
            }
        }
    }
}

/// The scope waits for its threads, however it ends.
impl Drop for Crew<'_, '_> {
    fn drop(&mut self) {
        self.workers.iter().flatten().for_each(|worker| worker.cancel.cancel());
    }
}

fn on<T: Send>(threads: usize, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    on_threads(Some(threads), work)?
}
