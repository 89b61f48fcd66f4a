//! Gives the first frame's other branch to a colleague, which has its own solver.
//!
//! A frame is divided only while no part waits beside the one in hand. Otherwise no count below it could
//! be shared, and each colleague would count the same components again.

use std::sync::Arc;

use super::split::Splitter;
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
}

impl<N: Value> Divisible<N> for Search<N> {
    type Task = Task;

    fn divide(&mut self) -> Option<Division<N, Task>> {
        let is_fit = |kept: &&Frame<N>| self.restarts.are_over() && kept.start.parts == 0;
        let kept = self.frames.get(1).filter(is_fit)?;
        let (factors, kept_variables) = (kept.start.factors, kept.component.variables);
        let frame = self.frames.remove(0);
        let is_halved = frame.literal.is_some() && !frame.first.as_ref().is_some_and(N::is_zero);
        let share = if is_halved { 0.5 } else { 1.0 };
        let second = frame.literal.filter(|_| frame.first.is_none()).map(|literal| {
            let nodes = self.splitter.nodes(&frame.component).to_vec();
            let literals = [&self.solver.trail()[..frame.start.trail], &[!literal]].concat();
            Piece { task: Task { nodes, literals }, size: share }
        });
        if frame.unproven > 1 {
            self.cache.give_up_branch(frame.mark);
        }
        self.frames.iter_mut().for_each(|below| below.start.factors -= factors);
        Some(Division {
            branches: Vec::from_iter(second),
            repeats: Vec::new(),
            factor: N::product(self.factors.drain(..factors).collect()),
            parts: Vec::new(),
            kept: share * kept_variables as f64 / frame.variables as f64,
            memo: self.memo(&frame),
            closed: frame.first.unwrap_or_else(N::zero),
        })
    }

    fn colleague(&self, limits: &Limits) -> Result<Self, Stop> {
        Ok(Self {
            memory: self.memory.duplicate()?,
            low_memory: self.low_memory,
            _copy: Some(self.graph.memory.duplicate()?),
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

    fn assign(&mut self, Task { nodes, literals }: Task) {
        self.frames.clear();
        self.parts.clear();
        self.factors.clear();
        let component = self.splitter.restart_with(&self.graph, nodes);
        let is_consistent = self.solver.decide_only(literals);
        self.push_frame(component, None);
        // Its own learnt clauses may have set variables of the component anywhere on the trail.
        if is_consistent { self.split(0) } else { self.factors.push(N::zero()) }
    }
}

impl<N: Value> Search<N> {
    fn memo(&mut self, frame: &Frame<N>) -> Option<Memo<N>> {
        let shared = Arc::clone(frame.literal.and(self.cache.shared())?);
        let key = self.key.of(self.splitter.nodes(&frame.component).iter().copied()).to_vec();
        Some(Box::new(move |count, limits| shared.insert(&key, count.clone(), limits)))
    }
}
