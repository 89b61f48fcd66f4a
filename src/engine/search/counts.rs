//! The cached counts of one worker, and those that it shares.
//!
//! A count is *sure* if no part waits beside its component or beside an ancestor. The parts that went
//! before had models, so no learnt clause can have cut any out of it. Only sure counts are shared,
//! since the others may have to be taken back. The largest part goes last, so they are the costly ones.

use std::sync::Arc;

use crate::engine::cache::{Cache, Mark, SharedCache};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::work::Work;

pub(super) struct Counts<N> {
    own: Cache<N>,
    own_budget: usize,
    /// Nothing on one thread.
    shared: Option<Arc<SharedCache<N>>>,
    /// The own entries from here on depend on a branch that is no longer this worker's to close.
    doubt: Option<Mark>,
    work: Work,
}

impl<N: Value> Counts<N> {
    pub fn new(budget: usize, limits: &Limits) -> Result<Self, Stop> {
        Self::among(limits.threads(), budget, limits)
    }

    pub fn among(workers: usize, budget: usize, limits: &Limits) -> Result<Self, Stop> {
        if workers == 1 {
            return Self::with(None, budget, limits);
        }
        let shared = Arc::new(SharedCache::hasty(budget / 2, limits)?);
        Self::with(Some(shared), budget / 2 / workers, limits)
    }

    pub fn for_colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        Self::with(self.shared.clone(), self.own_budget, limits)
    }

    fn with(
        shared: Option<Arc<SharedCache<N>>>,
        own_budget: usize,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let own = Cache::new(own_budget, limits)?;
        Ok(Self { own, own_budget, shared, doubt: None, work: Work::ZERO })
    }

    pub fn work(&self) -> Work {
        self.work + self.own.work
    }

    pub fn shared(&self) -> Option<&Arc<SharedCache<N>>> {
        self.shared.as_ref()
    }

    #[inline]
    pub fn get(&mut self, key: &[u64]) -> Option<N> {
        let own = self.own.get(key).cloned();
        own.or_else(|| self.shared.as_ref()?.get(key, &mut self.work))
    }

    pub fn insert(
        &mut self,
        key: &[u64],
        count: N,
        is_sure: bool,
        limits: &Limits,
    ) -> Result<(), Stop> {
        match self.shared().filter(|_| is_sure) {
            Some(shared) => shared.insert(key, count, limits),
            None => self.own.insert(key, count, limits),
        }
    }

    pub fn mark(&self) -> Mark {
        self.own.mark()
    }

    pub fn take_back(&mut self, mark: Mark) {
        self.own.take_back(mark);
    }

    pub fn shrink(&mut self, limits: &Limits) -> Result<bool, Stop> {
        let shared = self.shared.as_ref().map_or(Ok(false), |shared| shared.shrink(limits))?;
        Ok(self.own.shrink(limits)? || shared)
    }

    pub fn forget(&mut self) {
        self.shared.iter().for_each(|shared| shared.forget());
        self.own.forget();
    }

    /// Gives up a branch that began at `mark`, and whose other parts have been counted.
    pub fn give_up_branch(&mut self, mark: Mark) {
        self.doubt.get_or_insert(mark);
    }

    /// A count other than zero shows that the last part of each such branch has a model.
    pub fn end_task(&mut self, count: &N) {
        if let Some(mark) = self.doubt.take().filter(|_| count.is_zero()) {
            self.take_back(mark);
        }
    }
}
