//! Counting by search, with components, a cache and clause learning, guided by a tree decomposition
//! (Korhonen and Järvisalo, "Integrating tree decompositions into decision heuristics of
//! propositional model counters", 2021).
//!
//! Learnt clauses follow from the whole formula, so they can cut models out of one component when
//! another has none (Sang et al., 2004). A count is therefore right provided that the components
//! beside it, and beside its ancestors, are satisfiable. A count other than zero proves that, and a
//! branch that meets a zero takes back all that it cached.
//!
//! Three things do not pay here. A satisfiability call ahead of each branch, on an independent
//! support, solves no more files and slows the rest. Keeping a witness is slower than either this
//! search or enumeration. Dropping blocked clauses on the way (Lagniez, Marquis and Biere, 2024)
//! costs more than it saves, since preprocessing has removed most of them.

mod choose;
mod counts;
mod divide;
mod graph;
mod handoff;
mod layout;
mod restarts;
mod split;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use handoff::HandOff;

use self::choose::Chooser;
use self::counts::Counts;
use self::graph::Graph;
use self::handoff::HandOffs;
use self::restarts::Restarts;
use self::split::{Component, Splitter};
use super::cache::{Key, Mark, make_way};
use super::encode::Encoding;
use super::pausable::{Outlook, Pausable, team};
use super::team::finish;
use crate::engine::chunks::{Chunk, members};
use crate::limits::{Limits, Reservation, Stop, with_helpers};
use crate::number::{Value, Wide};
use crate::plan::Elimination;
use crate::problem::{Formula, Lit, Var};
use crate::sat::{Outcome, Solver};
use crate::work::rates::search as rates;
use crate::work::{POLL, Work};

/// Histories are cut short once they leave one part in this many of the memory that was free.
const LOW_MEMORY_PART: usize = 4;

/// How to search.
pub(crate) struct Settings<N> {
    /// The most bytes for the cache. It never takes more than 3/4 of what the limits have left.
    pub cache_bytes: usize,
    /// A counter to offer small components to.
    pub hand_off: Option<HandOff<N>>,
    /// Whether the variables whose weights are [maximised](Value::is_maximised) must go first.
    pub is_nested: bool,
}

impl<N> Default for Settings<N> {
    fn default() -> Self {
        Self { cache_bytes: usize::MAX, hand_off: None, is_nested: false }
    }
}

/// Searches to the end, guided by `elimination`.
pub(crate) fn count<N: Value>(
    formula: &Formula<N>,
    elimination: &Elimination,
    settings: Settings<N>,
    limits: &Limits,
) -> Result<N, Stop> {
    with_helpers(limits, |limits| {
        let search = Search::new(formula, elimination, settings, limits)?;
        finish(&team(search, limits), limits)
    })
}

/// A component that is being counted, and the branch of it that is open.
struct Frame<N> {
    component: Component,
    /// What the branch assumes. The frame that a task begins with has one branch, and no literal.
    literal: Option<Lit>,
    /// The count of the first branch, while the second is open.
    first: Option<N>,
    start: Heights,
    /// The cache as the branch found it.
    mark: Mark,
    /// How many of the branch's parts the cache did not show to be satisfiable.
    unproven: usize,
    /// The variables in all the branch's parts.
    variables: usize,
}

/// The state of the stacks when a frame opened.
#[derive(Clone, Copy)]
struct Heights {
    level: usize,
    trail: usize,
    chunks: usize,
    parts: usize,
    factors: usize,
    work: Work,
}

/// A count in progress.
pub(crate) struct Search<N> {
    graph: Arc<Graph<N>>,
    solver: Solver,
    splitter: Splitter,
    cache: Counts<N>,
    key: Key,
    chooser: Chooser,
    hand_offs: HandOffs<N>,
    restarts: Restarts,
    width: usize,
    frames: Vec<Frame<N>>,
    /// For each open branch, the parts still to count, with the smallest last.
    parts: Vec<Component>,
    /// For each open branch, the factors of its count so far. A part's zero ends the branch.
    factors: Vec<N>,
    /// The memory of the stacks and the learnt clauses.
    memory: Reservation,
    /// With fewer bytes free than this, it cuts the histories short.
    low_memory: usize,
    /// That of a colleague's solver and splitter.
    _copy: Option<Reservation>,
}

impl<N: Value> Search<N> {
    pub fn new(
        formula: &Formula<N>,
        elimination: &Elimination,
        settings: Settings<N>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let places = layout::places(formula.shape(), elimination, limits)?;
        let mut encoding = Encoding::new(formula, &places, limits)?;
        let constant = N::product(std::mem::take(&mut encoding.constants));
        let (graph, mut solver) = Graph::new(encoding, settings.is_nested, limits)?;
        // Counting undoes parts of levels, which level 0 does not allow, so it starts on level 1.
        let dummy = solver.add_variable();
        let (splitter, whole) = Splitter::new(&graph);
        let mut search = Self {
            cache: Counts::new(settings.cache_bytes.min(limits.available() / 4 * 3), limits)?,
            key: Key::default(),
            chooser: Chooser::new(&graph, elimination.width()),
            hand_offs: HandOffs::new(settings.hand_off, graph.variables.len()),
            restarts: Restarts::for_width(elimination.width()),
            width: elimination.width() as usize,
            graph: Arc::new(graph),
            solver,
            splitter,
            frames: Vec::new(),
            parts: Vec::new(),
            factors: Vec::new(),
            memory: limits.reserve(0)?,
            low_memory: limits.available() / LOW_MEMORY_PART,
            _copy: None,
        };
        search.push_frame(whole, None);
        if constant.is_zero() || search.solver.is_refuted() {
            search.factors.push(N::zero());
        } else {
            search.factors.push(constant);
            search.split(0);
            search.solver.decide(dummy.literal(true));
        }
        Ok(search)
    }

    /// The work done so far.
    pub fn work(&self) -> Work {
        self.solver.work()
            + self.splitter.work
            + self.cache.work()
            + self.chooser.work
            + self.hand_offs.work
    }

    /// An estimate, from 0 to 1, that takes both branches of a variable to be equally hard. The cache
    /// makes later branches easier, so it tends to be low.
    pub fn fraction_done(&self) -> f64 {
        fraction_done(&self.frames, &self.parts)
    }

    fn poll(&mut self, limits: &Limits) -> Result<(), Stop> {
        if N::HAS_HISTORY {
            // Colleagues may have freed their histories only after this search's last cut.
            let available = limits.available();
            self.low_memory = self.low_memory.max(available / LOW_MEMORY_PART);
            if available < self.low_memory {
                self.cut_histories(limits)?;
            }
        }
        let bytes = self.splitter.height() * size_of::<Chunk>()
            + self.frames.len() * size_of::<Frame<N>>()
            + self.solver.bytes();
        make_way(&mut self.memory, bytes, || self.cache.shrink(limits))?;
        limits.check()
    }

    /// Evicting some counts frees next to nothing, since those made from them keep their histories.
    fn cut_histories(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.cache.forget();
        let closed = self.frames.iter_mut().flat_map(|frame| &mut frame.first);
        for count in closed.chain(&mut self.factors) {
            *count = std::mem::replace(count, N::zero()).compacted();
            limits.check()?;
        }
        self.low_memory = limits.available() / LOW_MEMORY_PART;
        Ok(())
    }

    fn top(&mut self) -> &mut Frame<N> {
        self.frames.last_mut().expect("the first frame stays to the end")
    }

    /// Counts or opens the next part of the open branch, or else closes the branch.
    fn step(&mut self, end: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let start = self.top().start;
        let is_zero = self.factors[start.factors..].last().is_some_and(N::is_zero);
        if !is_zero && let Some(part) = self.parts[start.parts..].last() {
            self.enter(part.clone(), end, limits)?;
            return Ok(None);
        }
        let Frame { mark, unproven, literal, .. } = *self.top();
        // A part's entries stand if all the parts beside it are known to be satisfiable.
        if is_zero && (unproven > 1 || self.parts.len() > start.parts) {
            self.cache.take_back(mark);
        }
        let count = self.take_product(start.factors);
        self.unwind(start);
        let Some(literal) = literal else { return Ok(Some(self.end_task(count))) };
        match self.top().first.take() {
            None => {
                self.top().first = Some(count);
                self.branch(!literal);
            }
            Some(first) => {
                let Frame { component, .. } = self.frames.pop().expect("it was on top");
                self.hand_offs.record_search(component.variables, self.work() - start.work);
                let count = first.plus(&count);
                self.settle(&component, count.clone(), limits)?;
                if self.frames.is_empty() {
                    return Ok(Some(self.end_task(count)));
                }
            }
        }
        Ok(None)
    }

    fn end_task(&mut self, count: N) -> N {
        self.cache.end_task(&count);
        count
    }

    /// Returns the trail and the stacks to where a frame found them.
    fn unwind(&mut self, start: Heights) {
        self.solver.rewind(start.level, start.trail);
        self.splitter.truncate(start.chunks);
        self.parts.truncate(start.parts);
        self.factors.truncate(start.factors);
    }

    /// Puts back the part of the whole formula that is being counted. The learnt clauses stay.
    fn restart(&mut self) {
        let first = self.frames.drain(1..).next();
        if let Some(Frame { component, start, mark, .. }) = first {
            self.cache.take_back(mark);
            self.unwind(start);
            self.parts.push(component);
        }
    }

    /// Takes on the part at the top of the stack, unless the work reaches `end` first.
    fn enter(&mut self, part: Component, end: Work, limits: &Limits) -> Result<(), Stop> {
        let Self { graph, solver, .. } = self;
        let nodes = self.splitter.nodes(&part);
        let known = graph.count_single_clause(nodes, solver);
        if let Some(count) = known.or_else(|| self.cache.get(self.key.of(nodes.iter().copied()))) {
            self.top().unproven += usize::from(count.is_zero());
            self.factors.push(count);
            self.parts.pop();
            return Ok(());
        }
        let literal = self.chooser.choose(graph, nodes, self.restarts.style());
        let count = match literal {
            Some(_) => self.hand_offs.offer(graph, solver, nodes, part.variables, limits)?,
            None => match self.decide_hidden(&part, end, limits)? {
                Outcome::Satisfiable => Some(N::one()),
                Outcome::Unsatisfiable => Some(N::zero()),
                Outcome::Unknown => return Ok(()),
            },
        };
        self.parts.pop();
        self.top().unproven += 1;
        if let Some(count) = count {
            self.settle(&part, count, limits)?;
        } else if let Some(literal) = literal {
            self.push_frame(part, Some(literal));
            self.branch(literal);
        }
        Ok(())
    }

    /// Whether a part with no shown variable is satisfiable.
    fn decide_hidden(
        &mut self,
        part: &Component,
        end: Work,
        limits: &Limits,
    ) -> Result<Outcome, Stop> {
        let variables = members(self.graph.divide(self.splitter.nodes(part)).0).map(Var::new);
        // Enough to get on, however thinly the caller slices the work.
        let budget = (end - self.work()).max(rates::LEAST_QUERY.of(part.variables));
        self.solver.solve_among(variables, budget, limits)
    }

    /// Caches the count of a part, and multiplies the open branch by it.
    fn settle(&mut self, part: &Component, count: N, limits: &Limits) -> Result<(), Stop> {
        self.factors.push(count.clone());
        let key = self.key.of(self.splitter.nodes(part).iter().copied());
        self.cache.insert(key, count, self.parts.is_empty(), limits)
    }

    fn push_frame(&mut self, component: Component, literal: Option<Lit>) {
        let start = Heights {
            level: self.solver.level(),
            trail: self.solver.trail().len(),
            chunks: self.splitter.height(),
            parts: self.parts.len(),
            factors: self.factors.len(),
            work: self.work(),
        };
        let mark = self.cache.mark();
        let frame =
            Frame { component, literal, first: None, start, mark, unproven: 0, variables: 0 };
        self.frames.push(frame);
    }

    /// Opens the branch of the top frame in which `literal` holds.
    fn branch(&mut self, literal: Lit) {
        let mark = self.cache.mark();
        let frame = self.top();
        (frame.literal, frame.mark, frame.unproven) = (Some(literal), mark, 0);
        let trail = frame.start.trail;
        // Clauses learnt since the last branch may settle the literal.
        let mut consistent = self.solver.propagate();
        if consistent && self.solver.value(literal).is_none() {
            self.solver.decide(literal);
            consistent = self.solver.propagate();
        }
        if !consistent {
            self.solver.learn();
            self.chooser.bump(self.solver.involved());
        }
        match consistent && self.solver.value(literal) == Some(true) {
            true => self.split(trail),
            false => self.factors.push(N::zero()),
        }
    }

    /// Splits the top frame's component under the trail from position `from` on.
    fn split(&mut self, from: usize) {
        let frame = self.frames.last_mut().expect("a branch is open");
        let parent = (&frame.component, frame.literal.is_some());
        let assigned = &self.solver.trail()[from..];
        self.splitter.split(&self.graph, parent, assigned, &mut self.factors, &mut self.parts);
        let parts = &mut self.parts[frame.start.parts..];
        parts.sort_unstable_by_key(|part| std::cmp::Reverse(part.variables));
        frame.variables = parts.iter().map(|part| part.variables).sum();
    }

    /// Removes the factors from position `from` on, and multiplies them.
    fn take_product(&mut self, from: usize) -> N {
        self.splitter.work += rates::MULTIPLY.of(self.factors.len() - from);
        match self.factors.len() - from {
            ..256 => self.factors.drain(from..).reduce(|a, b| a.times(&b)).unwrap_or_else(N::one),
            _ => N::product(self.factors.split_off(from)),
        }
    }
}

impl<N: Value> Pausable<N> for Search<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let end = self.work() + work;
        while self.work() < end {
            self.poll(limits)?;
            let (work, frames, parts) = (self.work(), &self.frames[1..], &self.parts);
            if !frames.is_empty() && self.restarts.is_due(work, || fraction_done(frames, parts)) {
                self.restart();
            }
            let pause = end.min(self.work() + POLL);
            while self.work() < pause {
                if let Some(count) = self.step(end, limits)? {
                    return Ok(Some(count));
                }
            }
        }
        Ok(None)
    }

    fn outlook(&self) -> Outlook {
        Outlook::Done(self.fraction_done())
    }

    fn width(&self) -> usize {
        self.width
    }

    /// A branch adds nothing while a part of it waits, since that may have no model.
    fn lower_bound(&self) -> Wide {
        let (mut bound, mut parts, mut factors) =
            (Wide::one(), self.parts.len(), self.factors.len());
        for Frame { first, start, .. } in self.frames.iter().rev() {
            let below = if start.parts == parts { bound } else { Wide::ZERO };
            let own = self.factors[start.factors..factors].iter().map(N::approximate);
            let branch = own.fold(below, |product, factor| product.times(&factor));
            bound = first.as_ref().map_or(branch, |first| branch.plus(&first.approximate()));
            (parts, factors) = (start.parts, start.factors);
        }
        bound
    }
}

/// How much of the first frame's component has been counted.
fn fraction_done<N: Value>(frames: &[Frame<N>], parts: &[Component]) -> f64 {
    let (mut done, mut share) = (0.0, 1.0);
    for (frame, below) in frames.iter().zip(&frames[1..]) {
        if frame.literal.is_some() && !frame.first.as_ref().is_some_and(N::is_zero) {
            share /= 2.0;
            done += if frame.first.is_some() { share } else { 0.0 };
        }
        let waiting = parts[frame.start.parts..below.start.parts].iter();
        let waiting: usize = waiting.map(|part| part.variables).sum();
        let finished = frame.variables - waiting - below.component.variables;
        share /= frame.variables.max(1) as f64;
        done += share * finished as f64;
        share *= below.component.variables as f64;
    }
    done
}
