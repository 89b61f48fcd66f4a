//! The order of decisions: variables move to the front when they take part in a conflict
//! (Biere and Fröhlich, "Evaluating CDCL variable scoring schemes", 2015).
//!
//! Stamps rise towards the front, and every variable in front of the cursor is assigned.

use crate::problem::Var;

/// The index of the entry that closes the ring. Variable `i` has entry `i + 1`.
const END: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    behind: u32,
    ahead: u32,
    stamp: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Queue {
    entries: Vec<Entry>,
    cursor: u32,
    clock: u64,
}

impl Queue {
    pub fn new() -> Self {
        Self { entries: vec![Entry::default()], cursor: END, clock: 0 }
    }

    /// Adds the next variable, at the front.
    pub fn grow(&mut self) {
        self.entries.push(Entry::default());
        self.link(self.entries.len() as u32 - 1);
    }

    /// The latest stamp.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub fn stamp(&self, var: Var) -> u64 {
        self.entries[var.number() as usize].stamp
    }

    pub fn move_to_front(&mut self, var: Var) {
        let Entry { behind, ahead, .. } = self.entries[var.number() as usize];
        self.entries[behind as usize].ahead = ahead;
        self.entries[ahead as usize].behind = behind;
        self.link(var.number());
    }

    fn link(&mut self, entry: u32) {
        let front = std::mem::replace(&mut self.entries[END as usize].behind, entry);
        self.entries[front as usize].ahead = entry;
        self.clock += 1;
        self.entries[entry as usize] = Entry { behind: front, ahead: END, stamp: self.clock };
        self.cursor = entry;
    }

    /// Notes that `var` lost its value.
    #[inline]
    pub fn release(&mut self, var: Var) {
        if self.stamp(var) > self.entries[self.cursor as usize].stamp {
            self.cursor = var.number();
        }
    }

    /// The foremost variable that is `open` and has a stamp later than `since`.
    pub fn next(&mut self, since: u64, mut open: impl FnMut(Var) -> bool) -> Option<Var> {
        while self.entries[self.cursor as usize].stamp > since {
            let var = Var::new(self.cursor as usize - 1);
            if open(var) {
                return Some(var);
            }
            self.cursor = self.entries[self.cursor as usize].behind;
        }
        None
    }
}
