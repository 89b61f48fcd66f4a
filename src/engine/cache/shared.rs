//! A cache that threads share, in shards with a lock each.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard};

use super::Cache;
use crate::limits::{Limits, Stop, locked};
use crate::number::Value;
use crate::work::Work;

/// With this many for each thread, two threads seldom want the same.
const SHARDS_A_THREAD: usize = 32;
/// A shard is given at least this many bytes, if there is more than one.
const LEAST_SHARD: usize = 1 << 20;
/// The tries at a lock before a hasty cache takes its shard to be growing or evicting.
const MOST_TRIES: usize = 64;

pub(in crate::engine) struct SharedCache<N> {
    /// A power of two of them.
    shards: Vec<Shard<N>>,
    /// Whether a thread goes without a shard rather than wait long. Every thread soon wants every
    /// shard, so waiting would make all of them stand still while any one is rebuilt.
    is_hasty: bool,
}

/// No two locks lie in one line of the processor's cache.
#[repr(align(128))]
struct Shard<N>(Mutex<Cache<N>>);

impl<N: Value> SharedCache<N> {
    /// For counts that are mostly quick to make again.
    pub fn hasty(budget: usize, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self { is_hasty: true, ..Self::new(budget, limits)? })
    }

    pub fn new(budget: usize, limits: &Limits) -> Result<Self, Stop> {
        let wanted = if limits.threads() > 1 { SHARDS_A_THREAD * limits.threads() } else { 1 };
        let count = 1 << wanted.min(budget / LEAST_SHARD).max(1).ilog2();
        let shard = |_| Cache::new(budget / count, limits).map(|cache| Shard(Mutex::new(cache)));
        Ok(Self { shards: (0..count).map(shard).collect::<Result<_, _>>()?, is_hasty: false })
    }

    #[inline]
    pub fn get(&self, key: &[u64], work: &mut Work) -> Option<N> {
        let mut cache = self.shard(key)?;
        let count = cache.get(key).cloned();
        *work += std::mem::take(&mut cache.work);
        count
    }

    /// The next [`get`](Self::get) from its shard is charged the work.
    #[inline]
    pub fn insert(&self, key: &[u64], value: N, limits: &Limits) -> Result<(), Stop> {
        self.shard(key).map_or(Ok(()), |mut cache| cache.insert(key, value, limits))
    }

    /// Like [`Cache::shrink`].
    pub fn shrink(&self, limits: &Limits) -> Result<bool, Stop> {
        let mut shards = self.shards.iter();
        shards
            .try_fold(false, |has_shrunk, shard| Ok(locked(&shard.0).shrink(limits)? | has_shrunk))
    }

    /// Like [`Cache::forget`].
    pub fn forget(&self) {
        self.shards.iter().for_each(|shard| locked(&shard.0).forget());
    }

    #[inline]
    fn shard(&self, key: &[u64]) -> Option<MutexGuard<'_, Cache<N>>> {
        let Shard(shard) = match &self.shards[..] {
            [only] => only,
            // The place within a shard comes mostly from the lower bits.
            all => {
                let hash = rustc_hash::FxBuildHasher.hash_one(key);
                &all[(hash >> (u64::BITS - all.len().ilog2())) as usize]
            }
        };
        if !self.is_hasty {
            return Some(locked(shard));
        }
        (0..MOST_TRIES).find_map(|_| shard.try_lock().inspect_err(|_| std::hint::spin_loop()).ok())
    }
}
