//! Gives the first frame's other branches and parts to colleagues. All workers share the caches.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::choose::Branching;
use super::vectors::size_of_set;
use super::{Dpll, Frame, key_of};
use crate::engine::cache::Key;
use crate::engine::team::{Divisible, Division, Memo, Piece};
use crate::limits::{Limits, Stop, nanos_since};
use crate::number::Value;
use crate::work::Work;

pub(crate) enum Task {
    /// A frame's states, up to the one that its branches begin from, and a branching of one literal.
    Branch(Vec<u64>, Branching),
    /// A component's state.
    Part(Vec<u64>),
}

impl<N: Value> Divisible<N> for Dpll<N> {
    type Task = Task;

    fn divide(&mut self) -> Option<Division<N, Task>> {
        let kept_state = self.frames.get(1)?.state;
        self.survey_before_dividing();
        let (frame, stride) = (self.frames.remove(0), self.layout.stride);
        let (own, waiting) =
            self.states[frame.state..kept_state].split_at(frame.base + stride - frame.state);
        let share = 1.0 / f64::from(frame.costly.count_ones().max(1));
        let branches = |among: u64, size: f64| {
            let task = |place| Task::Branch(own.to_vec(), Branching::of(place));
            let places = Vec::from_iter(frame.untried.within(among));
            places.into_iter().rev().map(|place| Piece { task: task(place), size }).collect()
        };
        let variables = |state: &[u64]| f64::from(size_of_set(&state[..self.layout.open]));
        let all = waiting.chunks(stride).map(variables).sum::<f64>()
            + variables(&self.states[kept_state..]);
        let share_of = |state: &[u64]| share * variables(state) / all;
        let part =
            |state: &[u64]| Piece { task: Task::Part(state.to_vec()), size: share_of(state) };
        Some(Division {
            branches: branches(frame.costly, share),
            repeats: branches(!frame.costly, 0.0),
            parts: waiting.chunks(stride).map(part).collect(),
            kept: share_of(&self.states[kept_state..]),
            memo: self.memo(&frame),
            closed: frame.sum,
            factor: frame.product,
        })
    }

    fn colleague(&self, _: &Limits) -> Result<Self, Stop> {
        let Self { layout, weights, effort, caches, .. } = self;
        let (layout, caches) = (Arc::clone(layout), Arc::clone(caches));
        let idle =
            Self::idle(layout, weights.clone(), effort.clone(), caches, self.memory.duplicate()?);
        // The effort's credits grow with the work.
        Ok(Self { work: self.work(), surveys: self.surveys, level: self.level, ..idle })
    }

    fn assign(&mut self, task: Task) {
        match task {
            Task::Part(state) => self.begin(state.repeat(2), N::one()),
            Task::Branch(states, literal) => {
                let base = states.len() - self.layout.stride;
                self.begin(states, N::zero());
                let first = &mut self.frames[0];
                (first.base, first.untried, first.costly) = (base, literal, literal.bits);
            }
        }
    }
}

impl<N: Value> Dpll<N> {
    fn memo(&self, frame: &Frame<N>) -> Option<Memo<N>> {
        let (renaming, class) = (frame.renaming?, frame.class);
        let (layout, caches) = (Arc::clone(&self.layout), Arc::clone(&self.caches));
        let state = self.states[frame.state..][..layout.stride].to_vec();
        let (so_far, start) = (self.work() - frame.start, Instant::now());
        let worth = self.effort.worth_renaming(renaming);
        Some(Box::new(move |count, limits| {
            if so_far + Work::from_nanos(nanos_since(start)) > worth {
                let key = caches.renamer.key(&layout, &state);
                caches.renamed.insert(&key, count.clone(), limits)?;
                caches.has_divided[class.index()].store(true, Relaxed);
            }
            caches.plain.insert(key_of(&state, &layout, &mut Key::default()), count.clone(), limits)
        }))
    }
}
