//! Finds the equal items in a batch: the unique table and the operation cache in one.
//!
//! A batch is one level of a diagram, so its size is known and the table never grows. Items go
//! through in blocks, whose slots are fetched from memory together rather than one after another.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::meter::{Halt, Meter};
use super::storage::{prefetch, recycle};

const BLOCK: usize = 64;
/// Up to this many items, comparing them all is cheaper than hashing.
const FEW: usize = 8;

/// An open-addressed table, kept between batches for its allocation.
#[derive(Default)]
pub(super) struct Interner {
    /// 4 bytes a slot, at most half of them in use. The low bits are an item's position plus one,
    /// and the rest are bits of its hash, which spare most comparisons.
    slots: Vec<u32>,
}

impl Interner {
    /// Appends to `distinct` each of at most `most` items that differs from all earlier ones, and
    /// tells `found` every item's label and position there. Claims what `distinct` gains, and
    /// `heap_bytes` of each new item.
    #[inline]
    pub fn intern<T: Hash + Eq>(
        &mut self,
        (most, mut items): (usize, impl Iterator<Item = (u32, T)>),
        distinct: &mut Vec<T>,
        heap_bytes: impl Fn(&T) -> usize,
        mut found: impl FnMut(u32, u32),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let base = distinct.len();
        let account = |new: &[T], seen: usize, meter: &mut Meter| {
            let heap: usize = new.iter().map(&heap_bytes).sum();
            meter.claim::<u8>(size_of_val(new) + heap)?;
            meter.spend(seen + heap / 64)
        };
        if most <= FEW {
            for (label, item) in items {
                let at = distinct[base..].iter().position(|other| *other == item);
                found(label, at.map_or(distinct.len(), |at| base + at) as u32);
                distinct.extend(at.is_none().then_some(item));
            }
            return account(&distinct[base..], most, meter);
        }

        let size = if most < 1 << 14 { 4 * most } else { 2 * most };
        meter.claim::<u32>(size)?;
        self.slots.clear();
        self.slots.resize(size, 0);
        let slots = &mut self.slots[..];
        let position_bits = u32::MAX >> (most as u32).leading_zeros();
        let home = |hash: u64| (((hash >> 32) * size as u64) >> 32) as usize;
        let mut block = Vec::with_capacity(BLOCK.min(most));
        loop {
            block.extend(items.by_ref().take(BLOCK).map(|(label, item)| {
                let hash = hash(&item);
                prefetch(&slots[home(hash)]);
                (hash, label, item)
            }));
            let (seen, known) = (block.len(), distinct.len());
            for (hash, label, item) in block.drain(..) {
                let tag = hash as u32 & !position_bits;
                let mut at = home(hash);
                let position = loop {
                    let slot = slots[at];
                    if slot == 0 {
                        distinct.push(item);
                        slots[at] = tag | (distinct.len() - base) as u32;
                        break distinct.len() - 1;
                    }
                    let position = base + (slot & position_bits) as usize - 1;
                    if slot & !position_bits == tag && distinct[position] == item {
                        break position;
                    }
                    at = if at + 1 == size { 0 } else { at + 1 };
                };
                found(label, position as u32);
            }
            account(&distinct[known..], seen, meter)?;
            if seen < BLOCK {
                break;
            }
        }
        recycle(&mut self.slots);
        Ok(meter.release::<u32>(size)?)
    }
}

/// Fx alone leaves patterns in some bits, and every bit is used here.
#[inline]
pub(crate) fn hash(item: &impl Hash) -> u64 {
    let product = u128::from(FxBuildHasher.hash_one(item)) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
