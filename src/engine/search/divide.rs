//! Gives the first frame's other branch and parts to colleagues, each of which has its own solver.

use std::sync::Arc;

use super::split::{Component, Splitter};
use super::{Frame, Search};
use crate::engine::chunks::Chunk;
use crate::engine::team::{Divisible, Division, Memo, Piece};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::problem::Lit;

/// What is left of a component under some literals, with the weights of those that are in it.
pub(crate) struct Task {
    nodes: Vec<Chunk>,
    literals: Vec<Lit>,
    /// As [`counts`](super::counts) has it.
    is_sure: bool,
}

impl<N: Value> Divisible<N> for Search<N> {
    type Task = Task;

    fn divide(&mut self) -> Option<Division<N, Task>> {
        let kept = self.frames.get(1).filter(|_| self.restarts.are_over())?;
        let (end, kept_variables) = (kept.start, kept.component.variables);
        let frame = self.frames.remove(0);
        let is_halved = frame.literal.is_some() && !frame.first.as_ref().is_some_and(N::is_zero);
        let share = if is_halved { 0.5 } else { 1.0 };
        let share_of = |variables: usize| share * variables as f64 / frame.variables as f64;

        let is_sure = self.cache.is_sure();
        let second = frame.literal.filter(|_| frame.first.is_none()).map(|literal| {
            let mut task = self.task(&frame.component, frame.start.trail, is_sure);
            task.literals.push(!literal);
            Piece { task, size: share }
        });
        let part = |(place, part): (usize, &Component)| Piece {
            task: self.task(part, end.trail, is_sure && place == 0),
            size: share_of(part.variables),
        };
        let parts = Vec::from_iter(self.parts[..end.parts].iter().enumerate().map(part));
        let (memo, kept) = (self.memo(&frame), share_of(kept_variables));
        if frame.unproven > 1 || !parts.is_empty() {
            self.cache.give_up_branch(frame.mark, !parts.is_empty());
        }

        let factor = N::product(self.factors.drain(..end.factors).collect());
        self.parts.drain(..end.parts);
        for Frame { start, .. } in &mut self.frames {
            (start.parts, start.factors) = (start.parts - end.parts, start.factors - end.factors);
        }
        let (closed, branches) = (frame.first.unwrap_or_else(N::zero), Vec::from_iter(second));
        Some(Division { closed, branches, repeats: Vec::new(), factor, parts, kept, memo })
    }

    fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            memory: self.memory.duplicate()?,
            graph: Arc::clone(&self.graph),
            solver: self.solver.clone(),
            splitter: Splitter::new(&self.graph).0,
            cache: self.cache.for_colleague(limits)?,
            key: Default::default(),
            chooser: self.chooser.clone(),
            hand_offs: self.hand_offs.clone(),
            restarts: self.restarts.clone(),
            width: self.width,
            frames: Vec::new(),
            parts: Vec::new(),
            factors: Vec::new(),
        })
    }

    fn assign(&mut self, Task { nodes, literals, is_sure }: Task) {
        self.frames.clear();
        self.parts.clear();
        self.factors.clear();
        self.cache.begin_task(is_sure);
        let component = self.splitter.restart_with(&self.graph, nodes);
        let is_consistent = self.solver.decide_only(literals);
        self.push_frame(component, None);
        // Its own learnt clauses may have set variables of the component anywhere on the trail.
        if is_consistent { self.split(0) } else { self.factors.push(N::zero()) }
    }
}

impl<N: Value> Search<N> {
    fn task(&self, component: &Component, trail: usize, is_sure: bool) -> Task {
        let nodes = self.splitter.nodes(component).to_vec();
        Task { nodes, literals: self.solver.trail()[..trail].to_vec(), is_sure }
    }

    fn memo(&mut self, frame: &Frame<N>) -> Option<Memo<N>> {
        let shared = Arc::clone(frame.literal.and(self.cache.for_sure())?);
        let key = self.key.of(self.splitter.nodes(&frame.component).iter().copied()).to_vec();
        Some(Box::new(move |count, limits| shared.insert(&key, count.clone(), limits)))
    }
}
