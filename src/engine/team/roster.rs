//! Which worker has which job, and which jobs are ready.

use std::thread::{self, ThreadId};

use super::division::{Divisible, Division};
use super::tree::{Job, Place, Tree};
use crate::engine::pausable::Outlook;
use crate::number::{Value, Wide};

pub(super) struct Roster<N, W: Divisible<N>> {
    seats: Vec<Seat<W>>,
    /// Each with the seat that it came from. The latest is last.
    ready: Vec<(Job<W::Task>, usize)>,
    pub tree: Tree<N, W::Task>,
    /// Whether outlooks and sizes are in nanoseconds.
    is_timed: bool,
}

struct Seat<W> {
    /// Nothing while a thread has it.
    worker: Option<Box<W>>,
    /// The thread whose processor cache it is likely to be in.
    thread: ThreadId,
    duty: Option<Duty>,
}

/// A job that has begun.
#[derive(Clone, Copy)]
struct Duty {
    place: Place,
    size: f64,
    outlook: Outlook,
    lower_bound: Wide,
}

/// A worker that a thread has taken, with the task that it is to start on, if any.
pub(super) struct Shift<W, T> {
    pub seat: usize,
    pub worker: Box<W>,
    pub task: Option<T>,
}

impl<N: Value, W: Divisible<N>> Roster<N, W> {
    pub fn new(worker: W) -> Self {
        let outlook = worker.outlook();
        let seat = Seat { duty: Some(Duty::new(None, 1.0, outlook)), ..Seat::new(worker) };
        let is_timed = matches!(outlook, Outlook::Nanos(_));
        Self { seats: vec![seat], ready: Vec::new(), tree: Tree::new(), is_timed }
    }

    pub fn workers(&self) -> usize {
        self.seats.len()
    }

    pub fn ready_jobs(&self) -> usize {
        self.ready.len()
    }

    pub fn has_idle_worker(&self) -> bool {
        self.seats.iter().any(|seat| seat.worker.is_some() && seat.duty.is_none())
    }

    pub fn hire(&mut self, worker: W) {
        self.seats.push(Seat::new(worker));
    }

    /// A worker that has a job comes before one that would begin another.
    pub fn begin_shift(&mut self) -> Option<Shift<W, W::Task>> {
        let thread = thread::current().id();
        let can_work = |seat: &Seat<W>| {
            seat.worker.is_some() && (seat.duty.is_some() || !self.ready.is_empty())
        };
        let free = self.seats.iter().enumerate().filter(|(_, seat)| can_work(seat));
        let (seat, _) =
            free.max_by_key(|(_, seat)| (seat.duty.is_some(), seat.thread == thread))?;
        let task = self.seats[seat].duty.is_none().then(|| self.begin_job(seat));
        self.seats[seat].thread = thread;
        Some(Shift { seat, worker: self.seats[seat].worker.take()?, task })
    }

    /// A worker goes on as it would have alone, or else takes the largest job, as in work stealing.
    fn begin_job(&mut self, seat: usize) -> W::Task {
        let own = self.ready.iter().rposition(|&(_, origin)| origin == seat);
        let size = |&at: &usize| self.ready[at].0.piece.size;
        let largest = || (0..self.ready.len()).rev().max_by(|a, b| size(a).total_cmp(&size(b)));
        let (Job { piece, place }, _) =
            self.ready.remove(own.or_else(largest).expect("a job is ready"));
        let outlook = match self.is_timed {
            true => Outlook::Nanos(piece.size),
            false => Outlook::Done(0.0),
        };
        self.seats[seat].duty = Some(Duty::new(place, piece.size, outlook));
        piece.task
    }

    pub fn end_shift(&mut self, seat: usize, worker: Box<W>, outlook: Outlook) {
        let seat = &mut self.seats[seat];
        seat.worker = Some(worker);
        seat.duty.iter_mut().for_each(|duty| duty.outlook = outlook);
    }

    /// Says where the job's count goes.
    pub fn end_job(&mut self, seat: usize) -> Place {
        self.seats[seat].duty.take().expect("a worker on shift has a job").place
    }

    /// `outlook` is the worker's after the division.
    pub fn graft(&mut self, seat: usize, mut division: Division<N, W::Task>, outlook: Outlook) {
        let duty = self.seats[seat].duty.as_mut().expect("a worker on shift has a job");
        if !self.is_timed {
            division.scale(duty.size);
        }
        let size = duty.size * division.kept;
        let (place, jobs) = self.tree.graft(duty.place, division);
        *duty = Duty::new(place, size, outlook);
        self.release(seat, jobs);
    }

    pub fn release(&mut self, seat: usize, jobs: Vec<Job<W::Task>>) {
        self.ready.extend(jobs.into_iter().map(|job| (job, seat)));
    }

    fn duties(&self) -> impl Iterator<Item = &Duty> {
        self.seats.iter().filter_map(|seat| seat.duty.as_ref())
    }

    pub fn outlook(&self) -> Outlook {
        if let Some(Duty { place: None, outlook, .. }) = self.duties().next() {
            return *outlook;
        }
        let left_of = |duty: &Duty| match duty.outlook {
            Outlook::Done(done) => duty.size * (1.0 - done),
            Outlook::Nanos(left) => left,
        };
        let left = self.duties().map(left_of).sum::<f64>()
            + self.ready.iter().map(|(job, _)| job.piece.size).sum::<f64>()
            + self.tree.size_held_back();
        if self.is_timed { Outlook::Nanos(left) } else { Outlook::Done((1.0 - left).max(0.0)) }
    }

    /// A worker that is on shift counts for what it had proved when it was last asked.
    pub fn lower_bound(&mut self) -> Wide {
        for seat in &mut self.seats {
            if let (Some(worker), Some(duty)) = (&seat.worker, &mut seat.duty) {
                duty.lower_bound = worker.lower_bound();
            }
        }
        self.tree.lower_bound(self.duties().map(|duty| (duty.place, duty.lower_bound)))
    }
}

impl<W> Seat<W> {
    fn new(worker: W) -> Self {
        Self { worker: Some(Box::new(worker)), thread: thread::current().id(), duty: None }
    }
}

impl Duty {
    fn new(place: Place, size: f64, outlook: Outlook) -> Self {
        Self { place, size, outlook, lower_bound: Wide::ZERO }
    }
}
