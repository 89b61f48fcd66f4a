//! The counts of components, under exact keys and within a memory budget.
//!
//! A key is the component's set of nodes, which fixes the residual formula. Entries lie in the order
//! of their making, so the latest can be taken back, and are found by linear probing.

mod shared;

pub(super) use self::shared::SharedCache;
use super::chunks::Chunk;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::Value;
use crate::work::Work;
use crate::work::rates::cache as rates;

/// The words of a bit set that one header of a key describes.
const GROUP: usize = 16;
const FEWEST_SLOTS: usize = 16;

/// A point in the cache's history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mark(u64);

/// Room to write the key of a set.
#[derive(Default)]
pub(super) struct Key(Vec<u64>);

impl Key {
    /// Each group of words that has any member gets a header: the group's number, and two bits a
    /// word for empty, full, or following in full.
    #[inline]
    pub fn of(&mut self, set: impl IntoIterator<Item = Chunk>) -> &[u64] {
        let Self(key) = self;
        key.clear();
        let (mut group, mut header) = (usize::MAX, 0);
        for chunk in set {
            if chunk.word / GROUP != group {
                (group, header) = (chunk.word / GROUP, key.len());
                key.push((group as u64) << (2 * GROUP));
            }
            let full = chunk.bits == u64::MAX;
            key[header] |= (1 + u64::from(full)) << (2 * (chunk.word % GROUP));
            if !full {
                key.push(chunk.bits);
            }
        }
        key
    }
}

struct Entry<N> {
    /// Its key runs from the end of the previous entry's.
    key_end: usize,
    made: Mark,
    hash: u32,
    /// Whether it has been found since the last eviction.
    found: bool,
    value: N,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The entry's index plus 1, or 0 in a vacant slot.
    entry: u32,
}

pub(super) struct Cache<N> {
    /// A power of two of them, at most half in use.
    slots: Vec<Slot>,
    entries: Vec<Entry<N>>,
    keys: Vec<u64>,
    clock: Mark,
    /// What the entries take, with their keys, values and share of the slots.
    bytes: usize,
    budget: usize,
    reserved: usize,
    memory: Reservation,
    pub work: Work,
}

impl<N: Value> Cache<N> {
    pub fn new(budget: usize, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            slots: vec![Slot::default(); FEWEST_SLOTS],
            entries: Vec::new(),
            keys: Vec::new(),
            clock: Mark(0),
            bytes: 0,
            budget,
            reserved: 0,
            memory: limits.reserve(0)?,
            work: Work::ZERO,
        })
    }

    pub fn mark(&self) -> Mark {
        self.clock
    }

    #[inline]
    pub fn get(&mut self, key: &[u64]) -> Option<&N> {
        let hash = self.hash(key);
        let mut at = self.home(hash);
        loop {
            let index = self.slots[at].entry.checked_sub(1)? as usize;
            if self.slots[at].hash == hash && self.key_of(index) == key {
                self.entries[index].found = true;
                return Some(&self.entries[index].value);
            }
            at = self.after(at);
        }
    }

    /// Adds a component, evicting others if need be. Of two with one key, either may be found.
    pub fn insert(&mut self, key: &[u64], value: N, limits: &Limits) -> Result<(), Stop> {
        let hash = self.hash(key);
        self.keys.extend_from_slice(key);
        let key_end = self.keys.len();
        self.entries.push(Entry { key_end, made: self.clock, hash, found: false, value });
        self.clock.0 += 1;
        self.bytes += self.bytes_of(self.entries.len() - 1);
        if !self.make_room() {
            self.evict(limits).inspect_err(|_| self.clear())
        } else if 2 * self.entries.len() > self.slots.len() {
            self.reindex(limits).inspect_err(|_| self.clear())
        } else {
            self.index(self.entries.len() - 1);
            Ok(())
        }
    }

    /// Removes every entry made since `mark`.
    pub fn take_back(&mut self, mark: Mark) {
        while let Some(last) = self.entries.last().filter(|last| last.made >= mark) {
            // No entry was placed after this one, so no probe runs across its slot.
            let mut at = self.home(last.hash);
            while self.slots[at].entry as usize != self.entries.len() {
                at = self.after(at);
            }
            self.slots[at] = Slot::default();
            self.bytes -= self.bytes_of(self.entries.len() - 1);
            self.entries.pop();
        }
        self.keys.truncate(self.entries.last().map_or(0, |last| last.key_end));
    }

    /// Halves the cache for good and gives the memory back. Says whether there was any to give.
    pub fn shrink(&mut self, limits: &Limits) -> Result<bool, Stop> {
        let held = self.reserved;
        self.evict(limits).inspect_err(|_| self.clear())?;
        (self.budget, self.reserved) = (held / 2, self.bytes);
        self.memory.resize(self.reserved)?;
        Ok(self.reserved < held)
    }

    /// Empties the cache and gives the memory back.
    pub fn forget(&mut self) {
        self.clear();
        self.reserved = 0;
        self.memory.release();
    }

    /// A stop leaves the entries in disorder, and other threads may yet look at them.
    fn clear(&mut self) {
        self.slots = vec![Slot::default(); FEWEST_SLOTS];
        (self.entries, self.keys, self.bytes) = (Vec::new(), Vec::new(), 0);
    }

    #[inline]
    fn hash(&mut self, key: &[u64]) -> u32 {
        self.work += rates::HASH.of(key.len()) + rates::PROBE.of(self.slots.len().ilog2() as usize);
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, key);
        (hash ^ hash >> 32) as u32
    }

    fn key_of(&self, index: usize) -> &[u64] {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].key_end);
        &self.keys[start..self.entries[index].key_end]
    }

    fn bytes_of(&self, index: usize) -> usize {
        size_of::<Entry<N>>()
            + 4 * size_of::<Slot>()
            + size_of_val(self.key_of(index))
            + self.entries[index].value.heap_bytes()
    }

    fn home(&self, hash: u32) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    fn after(&self, slot: usize) -> usize {
        (slot + 1) & (self.slots.len() - 1)
    }

    fn index(&mut self, index: usize) {
        let hash = self.entries[index].hash;
        let mut at = self.home(hash);
        while self.slots[at].entry != 0 {
            at = self.after(at);
        }
        self.slots[at] = Slot { hash, entry: index as u32 + 1 };
    }

    fn reindex(&mut self, limits: &Limits) -> Result<(), Stop> {
        // The old slots go first, so that the two never take memory together.
        self.slots = Vec::new();
        let slots = (2 * self.entries.len() + 1).next_power_of_two().max(FEWEST_SLOTS);
        self.slots = vec![Slot::default(); slots];
        self.work += rates::REINDEX.of(self.entries.len());
        (0..self.entries.len()).try_for_each(|index| {
            self.index(index);
            poll(index, limits)
        })
    }

    /// Says whether the entries fit, reserving more memory if that is what it takes.
    fn make_room(&mut self) -> bool {
        if self.bytes > self.reserved && self.entries.len() < i32::MAX as usize {
            let wanted = (self.bytes + self.bytes / 8).min(self.budget);
            if self.memory.resize(wanted).is_ok() {
                self.reserved = wanted;
            }
        }
        self.bytes <= self.reserved
    }

    /// Keeps half of the reserved bytes: the latest quarter, and the latest of the older entries
    /// that have been found.
    fn evict(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.work += rates::EVICT.of(self.bytes / size_of::<u64>());
        self.bytes = 0;
        for index in (0..self.entries.len()).rev() {
            let with_this = self.bytes + self.bytes_of(index);
            let keep = &mut self.entries[index].found;
            *keep = with_this <= self.reserved / if *keep { 2 } else { 4 };
            self.bytes = if *keep { with_this } else { self.bytes };
            poll(index, limits)?;
        }
        let (mut kept, mut start, mut end) = (0, 0, 0);
        for index in 0..self.entries.len() {
            let entry = &mut self.entries[index];
            let key = std::mem::replace(&mut start, entry.key_end)..entry.key_end;
            if std::mem::take(&mut entry.found) {
                self.keys.copy_within(key.clone(), end);
                end += key.len();
                entry.key_end = end;
                self.entries.swap(kept, index);
                kept += 1;
            }
            poll(index, limits)?;
        }
        self.entries.truncate(kept);
        self.entries.shrink_to_fit();
        self.keys.truncate(end);
        self.keys.shrink_to_fit();
        self.reindex(limits)
    }
}

/// Resizes a claim on the memory, and shrinks caches while that is what it takes and they can.
pub(super) fn make_way(
    claim: &mut Reservation,
    bytes: usize,
    mut shrink: impl FnMut() -> Result<bool, Stop>,
) -> Result<(), Stop> {
    while let Err(stop) = claim.resize(bytes) {
        if !shrink()? {
            return Err(stop);
        }
    }
    Ok(())
}

fn poll(index: usize, limits: &Limits) -> Result<(), Stop> {
    if index % (1 << 16) == (1 << 16) - 1 { limits.check() } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::{Cancel, Progress};
    use crate::number::Int;

    #[test]
    fn a_stop_in_the_midst_of_an_eviction_leaves_a_cache_that_works() {
        let (limits, cancel) = (&Limits::default(), Cancel::default());
        let mut cache = Cache::new(usize::MAX, limits).unwrap();
        (0..70_000).for_each(|key| cache.insert(&[key], Int::from(key), limits).unwrap());
        cancel.cancel();
        let stopped = Limits::new(None, None, cancel, Progress::default());
        assert_eq!(cache.shrink(&stopped), Err(Stop::Cancelled));
        cache.insert(&[7], Int::from(7), limits).unwrap();
        assert_eq!((cache.entries.len(), cache.get(&[7])), (1, Some(&Int::from(7))));
    }
}
