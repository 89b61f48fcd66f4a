//! Finds the equal items in a batch: the unique table and the operation cache in one.
//!
//! A batch is one level of a diagram, so its size is known and the table never grows. Items go
//! through in blocks, whose slots are fetched from memory together rather than one after another.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::meter::{BYTES_A_UNIT, Halt, Meter};
use super::storage::{make_room, prefetch, recycle};

const BLOCK: usize = 64;
/// Up to this many items, comparing them all is cheaper than hashing.
const FEW: usize = 8;
/// Below this many, the table can be twice as roomy and still stay in cache.
const SPARSE: usize = 1 << 16;

/// Scratch memory, which is kept between batches.
pub(super) struct Interner {
    slots: Vec<u32>,
    /// The label and hash of each item of a block.
    block: [(usize, u64); BLOCK],
}

impl Default for Interner {
    fn default() -> Self {
        Self { slots: Vec::new(), block: [(0, 0); BLOCK] }
    }
}

impl Interner {
    /// Appends to `distinct` each item that differs from all earlier ones, and tells `found` every
    /// item's position there. Claims what `distinct` gains, and `heap_bytes` of each new item.
    #[inline(always)]
    pub fn intern<T: Hash + Eq>(
        &mut self,
        labels: Range<usize>,
        mut item: impl FnMut(usize) -> Option<T>,
        distinct: &mut Vec<T>,
        heap_bytes: impl Fn(&T) -> usize,
        mut found: impl FnMut(usize, u32),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (base, most) = (distinct.len(), labels.len());
        let slots_each = if most < SPARSE { 4 } else { 2 };
        let size = if most <= FEW { 0 } else { slots_each * most };
        meter.claim::<u32>(size)?;
        make_room(distinct, most);
        make_room(&mut self.slots, size);
        self.slots.resize(size, 0);
        let mut table = Slots {
            slots: &mut self.slots,
            base,
            positions: !0 >> (most as u32 | 1).leading_zeros(),
        };

        for start in labels.clone().step_by(BLOCK) {
            // The block's items wait at the end of `distinct`, and the new ones move down.
            let (block, known) = (start..labels.end.min(start + BLOCK), distinct.len());
            for label in block.clone() {
                let Some(item) = item(label) else { continue };
                let hash = if size > 0 { table.look_ahead(&item) } else { 0 };
                self.block[(distinct.len() - known) % BLOCK] = (label, hash);
                distinct.push(item);
            }
            let (made, mut kept) =
                (distinct[known..].iter().map(&heap_bytes).sum::<usize>(), known);
            for (waiting, &(label, hash)) in (known..distinct.len()).zip(&self.block) {
                let (earlier, item) = (&distinct[..kept], &distinct[waiting]);
                let equal = match size {
                    0 => (base..kept).find(|&position| earlier[position] == *item),
                    _ => table.find_or_add(item, hash, earlier),
                };
                found(label, equal.unwrap_or(kept) as u32);
                if equal.is_none() {
                    distinct.swap(kept, waiting);
                    kept += 1;
                }
            }
            let heap: usize = distinct[known..kept].iter().map(&heap_bytes).sum();
            distinct.truncate(kept);
            meter.claim::<u8>((kept - known) * size_of::<T>() + heap)?;
            meter.spend(block.len() + made / BYTES_A_UNIT)?;
        }
        recycle(&mut self.slots);
        Ok(meter.release::<u32>(size)?)
    }
}

/// An open-addressed table of 4 bytes a slot, at most half of them in use.
struct Slots<'a> {
    slots: &'a mut [u32],
    /// Where the batch starts in the list of distinct items.
    base: usize,
    /// The bits of a slot that count from there, from 1. The rest are bits of the item's hash, which
    /// spare most comparisons.
    positions: u32,
}

impl Slots<'_> {
    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    /// Hashes an item, and starts to fetch its slot.
    #[inline(always)]
    fn look_ahead(&self, item: &impl Hash) -> u64 {
        let hash = hash(item);
        prefetch(&self.slots[self.home(hash)]);
        hash
    }

    /// The position of `item` in `earlier`. If it has none, the caller must append it.
    #[inline(always)]
    fn find_or_add<T: Eq>(&mut self, item: &T, hash: u64, earlier: &[T]) -> Option<usize> {
        let (tag, mut at) = (hash as u32 & !self.positions, self.home(hash));
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                self.slots[at] = tag | (earlier.len() - self.base + 1) as u32;
                return None;
            }
            let position = self.base + (slot & self.positions) as usize - 1;
            if slot & !self.positions == tag && earlier[position] == *item {
                return Some(position);
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
    }
}

/// Fx alone leaves patterns in some bits, and every bit is used here.
#[inline(always)]
pub(crate) fn hash(item: &impl Hash) -> u64 {
    let product = u128::from(FxBuildHasher.hash_one(item)) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
