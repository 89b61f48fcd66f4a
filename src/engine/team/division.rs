//! What a method must offer for several threads to share its count.

use crate::engine::pausable::Pausable;
use crate::limits::{Limits, Stop};
use crate::number::Value;

/// A count that can give parts of itself away. Each *worker* is one of these.
pub(crate) trait Divisible<N>: Pausable<N> + Sized + 'static {
    /// What a colleague needs to know to count a piece.
    type Task: Send;

    /// Gives up the top of what it is counting, if it can do so now. From then on its count, its
    /// outlook and its lower bound are those of the piece that it keeps.
    fn divide(&mut self) -> Option<Division<N, Self::Task>>;

    /// Another worker, which knows what this one has learnt and waits for a task.
    fn colleague(&self, limits: &Limits) -> Result<Self, Stop>;

    /// Starts on a task. It is new, or has come to the end of its last.
    fn assign(&mut self, task: Self::Task);
}

/// A task, and its share of the work that was divided. Where a worker's outlook is in nanoseconds, so
/// is the size.
pub(crate) struct Piece<T> {
    pub task: T,
    pub size: f64,
}

/// Caches the count of what was divided.
pub(crate) type Memo<N> = Box<dyn FnOnce(&N, &Limits) -> Result<(), Stop> + Send>;

/// A count as `closed + Σ branches + Σ repeats + factor · kept · Π parts`, where the worker goes on
/// with `kept`.
pub(crate) struct Division<N, T> {
    pub closed: N,
    /// The last is the one that the worker would have taken next.
    pub branches: Vec<Piece<T>>,
    /// These wait for all the others, after which a cache will have their counts.
    pub repeats: Vec<Piece<T>>,
    pub factor: N,
    /// These wait for the kept piece, and are counted from the last to the first until one is zero.
    pub parts: Vec<Piece<T>>,
    /// The kept piece's share of the work.
    pub kept: f64,
    pub memo: Option<Memo<N>>,
}

impl<N: Value, T> Division<N, T> {
    /// One term of a sum. The worker's outlook takes it for done.
    pub fn term(task: T, size: f64) -> Self {
        Self {
            closed: N::zero(),
            branches: vec![Piece { task, size }],
            repeats: Vec::new(),
            factor: N::one(),
            parts: Vec::new(),
            kept: 1.0,
            memo: None,
        }
    }

    pub(super) fn scale(&mut self, unit: f64) {
        let pieces = self.branches.iter_mut().chain(&mut self.repeats).chain(&mut self.parts);
        pieces.for_each(|piece| piece.size *= unit);
    }
}
