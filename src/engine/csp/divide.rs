//! Gives a colleague the oldest half of a split, or else the highest second value of the walk.

use super::page::Page;
use super::walk::Heritage;
use super::{ForwardChecking, Task};
use crate::engine::team::{Divisible, Division};
use crate::limits::{Limits, Stop};
use crate::number::Value;

pub(crate) struct Handover {
    state: Vec<Page>,
    heritage: Heritage,
}

impl<N: Value> Divisible<N> for ForwardChecking<N> {
    type Task = Handover;

    fn divide(&mut self) -> Option<Division<N, Handover>> {
        let in_hand = self.tasks.last()?.share;
        let mut heritage = self.walker.heritage().ok()?;
        if self.tasks.len() > 1 {
            let Task { state, share } = self.tasks.remove(0);
            (self.done, heritage.credit) = (self.done + share, None);
            return Some(Division::term(Handover { state, heritage }, share));
        }
        loop {
            if let (Some(state), share) = self.walker.give_up_value(&mut self.checker)? {
                return Some(Division::term(Handover { state, heritage }, in_hand * share));
            }
        }
    }

    fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        let mut copy = limits.reserve(0)?;
        copy.resize_sparingly(self.checker.bytes() + self.walker.bytes())?;
        let (checker, walker) = (self.checker.clone(), self.walker.colleague(limits)?);
        Ok(Self { checker, walker, tasks: Vec::new(), done: 0.0, _copy: Some(copy) })
    }

    fn assign(&mut self, Handover { state, heritage }: Handover) {
        self.walker.inherit(heritage);
        (self.tasks, self.done) = (vec![Task { state, share: 1.0 }], 0.0);
    }
}
