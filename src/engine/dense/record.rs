//! The buckets of a forward sweep, kept for a backward one.
//!
//! Keeping every table would take memory in proportion to the time, and touching fresh memory is
//! slower than eliminating. So most large tables are dropped, and made again when their turn comes.

use smallvec::SmallVec;

use super::bucket::{Bucket, Eliminator, Workspace};
use super::forward::{Placement, sweep};
use crate::limits::Stop;
use crate::number::Wide;
use crate::plan::entries;
use crate::problem::Var;

/// A table with fewer variables is always kept.
const SMALL: usize = 13;
/// A table is kept if making it again would build this many times its entries.
const STRETCH: usize = 6;

#[derive(Default)]
struct Notes {
    /// For each table that came in, the bucket that made it, and whether it was dropped.
    makers: SmallVec<[(u32, bool); 2]>,
    /// The entries to build in order to have this bucket's result again.
    rebuilt: usize,
}

pub struct Record<'a> {
    pub eliminator: &'a Eliminator<'a, Wide>,
    pub placement: &'a Placement,
    /// The results that have no variables, in order.
    pub roots: Vec<Wide>,
    buckets: Vec<Bucket<Wide>>,
    notes: Vec<Notes>,
    /// The progress that each unit of the order's cost makes on the way back.
    progress_rate: f64,
}

impl<'a> Record<'a> {
    /// The count and its record. Each unit of the order's cost makes `progress_rates` of the run's
    /// progress, on the way there and on the way back.
    pub fn of(
        eliminator: &'a Eliminator<'a, Wide>,
        order: &[Var],
        placement: &'a Placement,
        progress_rates: [f64; 2],
        workspace: &mut Workspace,
    ) -> Result<(Wide, Self), Stop> {
        let notes = order.iter().map(|_| Notes::default()).collect();
        let (buckets, progress_rate) = (Vec::with_capacity(order.len()), progress_rates[1]);
        let mut record =
            Self { eliminator, placement, roots: Vec::new(), buckets, notes, progress_rate };
        let count = sweep(eliminator, order, placement, workspace, |bucket, result, workspace| {
            record.roots.extend(result.scope.is_empty().then(|| result.entry(0)));
            eliminator.advance(&bucket, progress_rates[0]);
            record.push(bucket, workspace)
        })?;
        Ok((count, record))
    }

    fn push(&mut self, mut bucket: Bucket<Wide>, workspace: &mut Workspace) {
        let (place, entries) = (self.buckets.len(), 1 << bucket.scope.len());
        let mut rebuilt = entries;
        for (slot, &(maker, dropped)) in self.notes[place].makers.iter().enumerate().rev() {
            if dropped {
                bucket.tables.remove(slot).recycle(&mut workspace.pool);
                rebuilt += self.notes[maker as usize].rebuilt;
            }
        }
        self.notes[place].rebuilt = rebuilt;
        if let Some(&next) = bucket.scope.last() {
            let dropped = bucket.scope.len() >= SMALL && rebuilt < STRETCH * entries;
            self.notes[self.eliminator.rank(next)].makers.push((place as u32, dropped));
        }
        self.buckets.push(bucket);
    }

    /// The entries of the buckets that are left.
    pub fn cost(&self) -> f64 {
        self.buckets.iter().map(|bucket| entries(bucket.scope.len() + 1)).sum()
    }

    /// Gives back the last bucket, whole.
    pub fn pop(&mut self, workspace: &mut Workspace) -> Result<Option<Bucket<Wide>>, Stop> {
        if let Some(last) = self.buckets.len().checked_sub(1) {
            self.restore(last, workspace)?;
        }
        Ok(self.buckets.pop().inspect(|bucket| self.eliminator.advance(bucket, self.progress_rate)))
    }

    /// The recursion is shallow: a stretch of dropped tables goes on only while they grow.
    fn restore(&mut self, place: usize, workspace: &mut Workspace) -> Result<(), Stop> {
        let makers = std::mem::take(&mut self.notes[place].makers);
        for (slot, (maker, _)) in
            makers.into_iter().enumerate().filter(|(_, (_, dropped))| *dropped)
        {
            self.restore(maker as usize, workspace)?;
            let table = self.eliminator.eliminate(&mut self.buckets[maker as usize], workspace)?;
            self.buckets[place].tables.insert(slot, table);
        }
        Ok(())
    }
}
