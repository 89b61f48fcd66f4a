//! What a walker gives to colleagues, and takes from them.

use std::sync::{Arc, Mutex};

use super::{Frame, Walker};
use crate::engine::csp::checker::Checker;
use crate::engine::csp::cover::{Cover, Link};
use crate::engine::csp::page::Page;
use crate::limits::{Limits, Stop, locked};
use crate::number::Value;
use crate::sat::Outcome;

pub type SharedCover = Arc<Mutex<Cover>>;

/// What a colleague needs to walk a state that is given up.
pub struct Heritage {
    /// Nothing if the state shares no assignment of the shown variables with any other.
    shared: Option<SharedCover>,
    /// That of the walk that it was part of, if any.
    pub credit: Option<i64>,
}

impl<N: Value> Walker<N> {
    /// Gives up the highest second value of the walk in hand: its state, unless that fails, and its share.
    pub fn give_up_value(&mut self, checker: &mut Checker) -> Option<(Option<Vec<Page>>, f64)> {
        let depth = self
            .frames
            .iter()
            .position(|frame| frame.is_first)
            .filter(|_| checker.steps >= self.ripe_at)?;
        let branches = self.frames[..=depth].iter().filter(|frame| !frame.is_forced).count();
        let (frame, pages) = (&mut self.frames[depth], checker.network.pages);
        let state = &self.states[frame.state * pages..][..pages];
        let (mut child, literal) = (state.to_vec(), self.shown[depth].0.literal(!frame.value));
        let is_open = frame.children[usize::from(!frame.value)] != Link::ALL
            && checker.assume(&mut child, state, literal) != Outcome::Unsatisfiable;
        frame.is_first = false;
        if self.is_whole {
            frame.children[usize::from(!frame.value)] = Link::ALL;
        }
        Some((is_open.then_some(child), 0.5_f64.powi(branches as i32)))
    }

    pub fn heritage(&mut self) -> Result<Heritage, Stop> {
        if !self.is_whole && self.shared.is_none() {
            self.shared = Some(Arc::new(Mutex::new(self.snapshot()?)));
        }
        Ok(Heritage { shared: self.shared.clone(), credit: Some(self.credit) })
    }

    /// The cover, with what the open frames have yet to enter in it.
    fn snapshot(&self) -> Result<Cover, Stop> {
        let mut cover = self.cover.copy()?;
        let mut below = None;
        for &Frame { covered, mut children, value, .. } in self.frames.iter().rev() {
            children[usize::from(value)] = below.unwrap_or(children[usize::from(value)]);
            below = Some(cover.replace(covered, children)?);
        }
        cover.root = below.unwrap_or(cover.root);
        Ok(cover)
    }

    pub fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        let empty = Self::new(Vec::new(), self.weights[0].clone(), self.patience, limits)?;
        Ok(Self { shown: self.shown.clone(), ..empty })
    }

    pub fn inherit(&mut self, Heritage { shared, credit }: Heritage) {
        // Its own cover only saves time then, so it can do without.
        if shared.as_ref().is_none_or(|shared| self.cover.copy_from(&locked(shared)).is_err()) {
            self.cover.clear();
        }
        (self.is_whole, self.shared, self.inherited) = (shared.is_none(), shared, credit);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.states[..])
    }
}
