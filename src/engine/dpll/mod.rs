//! Search with components and a cache on bit vectors, for formulas of a few thousand variables.
//!
//! It learns no clauses, and needs no tree decomposition. In return a branch takes about a
//! microsecond, and can be on a many-valued variable. `docs/internals/engines.md` has an overview.

mod choose;
mod divide;
mod effort;
mod hall;
mod layout;
mod prepare;
mod propagate;
mod rename;
mod split;
mod survey;
#[cfg(test)]
mod tests;
mod vectors;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fearless_simd::{Level, Simd, dispatch};

use self::choose::{Branching, Chooser};
use self::effort::{Class, Effort};
use self::layout::Layout;
use self::prepare::{Prepared, prepare};
pub(super) use self::prepare::{layout_work, may_suit};
use self::rename::Renamer;
use self::split::Splitter;
use self::vectors::size_of_set;
use super::cache::{Key, SharedCache, make_way};
use super::chunks::Chunk;
use super::pausable::{Outlook, Pausable};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Wide};
use crate::problem::{Formula, Var};
use crate::work::rates::dpll as rates;
use crate::work::{POLL, Work};

/// The two caches take at most one part in so many of the memory.
const CACHE_PART: usize = 2;
const RENAMED_PART: usize = 8;
/// A set of open variables of up to this many words is its own key.
const PLAIN_KEY_WORDS: usize = 8;
/// The components whose history a count keeps before it is compacted.
const MOST_HISTORY: usize = 1 << 14;

/// A component that is being counted.
struct Frame<N> {
    /// Where its state starts, and where the one starts that its branches begin from, which may have
    /// more assigned. The states of the open branch's parts follow, until they are counted.
    state: usize,
    base: usize,
    untried: Branching,
    /// The branches that are not known to fail at once, or to repeat an earlier one up to renaming.
    costly: u64,
    is_surveyed: bool,
    /// The count of the closed branches, and the factors so far of the open one.
    sum: N,
    product: N,
    /// The components in the history of those two.
    history: usize,
    class: Class,
    is_cached: bool,
    /// What its key up to renaming would take. Nothing if it is no component.
    renaming: Option<Work>,
    /// The work when it opened.
    start: Work,
}

/// What all workers share.
struct Caches<N> {
    plain: SharedCache<N>,
    /// The counts of costly components, under keys up to renaming.
    renamed: SharedCache<N>,
    renamer: Renamer,
    /// By class: whether a component that was divided is among those.
    has_divided: Vec<AtomicBool>,
}

pub(crate) struct Dpll<N> {
    layout: Arc<Layout>,
    /// By literal, and by variable the sum of its two.
    weights: Vec<N>,
    free_weights: Vec<N>,
    splitter: Splitter,
    chooser: Chooser,
    effort: Effort,
    caches: Arc<Caches<N>>,
    key: Key,
    /// The last is the one in hand. A task begins with a frame of one branch, which is no component.
    frames: Vec<Frame<N>>,
    states: Vec<u64>,
    memory: Reservation,
    work: Work,
    /// The part of it that went on surveys that found nothing.
    surveys: Work,
    /// The surveys of divided frames since the last that found something.
    fruitless: usize,
    level: Level,
}

impl<N: Value> Dpll<N> {
    /// Nothing if the formula hides variables or is too large, or is mostly choices and that is not
    /// wanted, or the reverse.
    pub fn new(
        formula: &Formula<N>,
        wants_choices: Option<bool>,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let suits = |prepared: &Prepared<N>| wants_choices != Some(!prepared.is_mostly_choices());
        let prepared = prepare(formula, limits)?.filter(suits);
        prepared.map(|prepared| Self::start(prepared, limits)).transpose()
    }

    fn start(prepared: Prepared<N>, limits: &Limits) -> Result<Self, Stop> {
        let layout = Layout::new(&prepared, limits)?;
        let Prepared { weights, constant, closures, .. } = prepared;
        let effort = Effort::new(weights.len() / 2);
        let caches = Caches {
            plain: SharedCache::hasty(limits.available() / CACHE_PART, limits)?,
            renamed: SharedCache::new(limits.available() / RENAMED_PART, limits)?,
            renamer: Renamer::new(closures, &weights, &layout),
            has_divided: (0..effort.classes()).map(|_| AtomicBool::new(false)).collect(),
        };
        let memory = limits.reserve(0)?;
        let mut search = Self::idle(Arc::new(layout), weights, effort, Arc::new(caches), memory);
        search.begin(search.layout.root.repeat(2), constant);
        dispatch!(Level::baseline(), simd => search.split(simd));
        Ok(search)
    }

    fn idle(
        layout: Arc<Layout>,
        weights: Vec<N>,
        effort: Effort,
        caches: Arc<Caches<N>>,
        memory: Reservation,
    ) -> Self {
        Self {
            free_weights: weights.chunks(2).map(|both| both[0].plus(&both[1])).collect(),
            weights,
            splitter: Splitter::new(&layout),
            chooser: Chooser::new(&layout),
            layout,
            effort,
            caches,
            key: Key::default(),
            frames: Vec::new(),
            states: Vec::new(),
            memory,
            work: Work::ZERO,
            surveys: Work::ZERO,
            fruitless: 0,
            level: Level::new(),
        }
    }

    /// Opens a first frame, whose one branch is `factor` times the states after the first.
    fn begin(&mut self, states: Vec<u64>, factor: N) {
        let empty = Frame::new(0, 0, Branching::default(), Class::default(), self.work());
        self.frames = vec![Frame { product: factor, costly: 1, is_surveyed: true, ..empty }];
        self.states = states;
    }

    #[inline(always)]
    fn work(&self) -> Work {
        self.work + self.splitter.work + self.chooser.work
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, pause: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        while self.work() < pause {
            let frame = top(&mut self.frames);
            let own_end = frame.base + self.layout.stride;
            if self.states.len() > own_end && !frame.product.is_zero() {
                self.enter(simd);
                continue;
            }
            self.states.truncate(own_end);
            frame.sum.add(&std::mem::replace(&mut frame.product, N::zero()));
            match frame.untried.next() {
                Some(place) => self.branch(simd, place),
                None if self.frames.len() == 1 => {
                    let first = self.frames.pop().expect("it was on top");
                    let count = first.sum.clone();
                    return self.remember(first, limits).map(|()| Some(count));
                }
                None => self.close(limits)?,
            }
        }
        Ok(None)
    }

    /// Takes on the last part of the open branch.
    #[inline(always)]
    fn enter<S: Simd>(&mut self, simd: S) {
        let (state, start) = (self.states.len() - self.layout.stride, self.work());
        let part = &self.states[state..];
        let open = size_of_set(&part[..self.layout.open]);
        let (class, renaming) = (Class::of(open), self.caches.renamer.work(open));
        let is_cached = self.effort.caches(class, start);
        if is_cached {
            let known =
                self.caches.plain.get(key_of(part, &self.layout, &mut self.key), &mut self.work);
            self.effort.note_lookup(class, known.is_some());
            if let Some(count) = known {
                top(&mut self.frames).multiply(&count);
                return self.states.truncate(state);
            }
        }
        // No worker has measured the components that were divided.
        let is_unmeasured =
            self.effort.is_new(class) && self.caches.has_divided[class.index()].load(Relaxed);
        if self.effort.renames(class, renaming) || is_unmeasured {
            self.work += renaming;
            let key = self.caches.renamer.key(&self.layout, part);
            if let Some(count) = self.caches.renamed.get(&key, &mut self.work) {
                top(&mut self.frames).multiply(&count);
                return self.states.truncate(state);
            }
        }
        self.work += rates::ENTER;
        let branching = if self.effort.looks_ahead(class) {
            self.states.extend_from_within(state..);
            let base = &mut self.states[state + self.layout.stride..];
            let branching = self.chooser.look_ahead(simd, &self.layout, base);
            self.effort.note_look_ahead(class, self.work() - start);
            branching
        } else {
            self.chooser.guess(simd, &self.layout, part)
        };
        let base = self.states.len() - self.layout.stride;
        self.frames.push(Frame {
            is_cached,
            renaming: Some(renaming),
            ..Frame::new(state, base, branching, class, start)
        });
    }

    /// Opens the branch of the top frame in which the literal at `place` holds.
    #[inline(always)]
    fn branch<S: Simd>(&mut self, simd: S, place: usize) {
        let Self { layout, states, weights, .. } = self;
        let (frame, child) = (top(&mut self.frames), states.len());
        states.extend_from_within(frame.base..);
        let (before, after) = states[frame.state..].split_at_mut(child - frame.state);
        if !layout.assign(simd, after, layout.literal(place), &mut self.work) {
            return;
        }
        frame.product = N::one();
        for (word, &truths) in after[layout.fields.end..].iter().enumerate() {
            let weighted =
                !truths & layout.weighted.get(0)[word] | truths & layout.weighted.get(1)[word];
            for var in (Chunk { word, bits: (before[word] ^ after[word]) & weighted }) {
                frame.multiply(
                    &weights[Var::new(var).literal(truths >> (var % 64) & 1 == 1).index()],
                );
            }
        }
        let open = size_of_set(&after[..layout.open]);
        if open == 0 {
            return states.truncate(child);
        }
        let (class, start) = (Class::of(open), self.splitter.work);
        if self.effort.splits(class) {
            self.split(simd);
            self.effort.note_split(class, self.splitter.work - start);
        }
    }

    #[inline(always)]
    fn split<S: Simd>(&mut self, simd: S) {
        self.splitter.split(simd, &self.layout, &mut self.states);
        for var in &self.splitter.free {
            top(&mut self.frames).multiply(&self.free_weights[var.index()]);
        }
    }

    /// Multiplies the branch above by the count of the top frame, whose branches are all closed.
    #[inline(always)]
    fn close(&mut self, limits: &Limits) -> Result<(), Stop> {
        let mut frame = self.frames.pop().expect("it was on top");
        if N::HAS_HISTORY && frame.history > MOST_HISTORY {
            (frame.sum, frame.history) = (frame.sum.compacted(), 0);
        }
        let parent = top(&mut self.frames);
        parent.multiply(&frame.sum);
        parent.history += frame.history + 1;
        self.remember(frame, limits)
    }

    /// Caches the count of a closed frame, if that is a component's.
    #[inline(always)]
    fn remember(&mut self, frame: Frame<N>, limits: &Limits) -> Result<(), Stop> {
        let Some(renaming) = frame.renaming else { return Ok(()) };
        let (counting, state) = (self.work() - frame.start, &self.states[frame.state..]);
        self.effort.note_count(frame.class, counting, !frame.sum.is_zero());
        if counting > self.effort.worth_renaming(renaming) {
            self.work += renaming;
            let key = self.caches.renamer.key(&self.layout, state);
            self.caches.renamed.insert(&key, frame.sum.clone(), limits)?;
        }
        if frame.is_cached {
            let key = key_of(state, &self.layout, &mut self.key);
            self.caches.plain.insert(key, frame.sum, limits)?;
        }
        self.states.truncate(frame.state);
        Ok(())
    }
}

impl<N: Value> Frame<N> {
    #[inline(always)]
    fn new(state: usize, base: usize, untried: Branching, class: Class, start: Work) -> Self {
        Self {
            state,
            base,
            untried,
            costly: untried.bits,
            is_surveyed: false,
            sum: N::zero(),
            product: N::zero(),
            history: 0,
            class,
            is_cached: false,
            renaming: None,
            start,
        }
    }

    #[inline(always)]
    fn multiply(&mut self, factor: &N) {
        self.product = self.product.times(factor);
    }
}

#[inline(always)]
fn top<N>(frames: &mut [Frame<N>]) -> &mut Frame<N> {
    frames.last_mut().expect("the first frame stays to the end")
}

/// The open variables and clauses fix the residual formula. A choice is open if its variables are.
#[inline(always)]
fn key_of<'a>(state: &'a [u64], layout: &Layout, key: &'a mut Key) -> &'a [u64] {
    if layout.clauses.is_empty() && layout.open <= PLAIN_KEY_WORDS {
        return &state[..layout.open];
    }
    let open = (0..layout.open).map(|word| Chunk { word, bits: state[word] });
    let guards = |word: usize| Chunk { word, bits: state[word] & layout.guards[word] };
    key.of(open.chain(layout.clauses.clone().map(guards)).filter(|chunk| chunk.bits != 0))
}

impl<N: Value> Pausable<N> for Dpll<N> {
    fn resume(&mut self, work: Work, limits: &Limits) -> Result<Option<N>, Stop> {
        let end = self.work() + work;
        while self.work() < end {
            limits.check()?;
            let bytes = size_of::<u64>() * self.states.capacity() + self.caches.renamer.bytes();
            make_way(&mut self.memory, bytes, || self.caches.plain.shrink(limits))?;
            self.survey_if_due();
            let pause = end.min(self.work() + POLL);
            if let Some(count) = dispatch!(self.level, simd => self.run(simd, pause, limits))? {
                return Ok(Some(count));
            }
        }
        Ok(None)
    }

    fn outlook(&self) -> Outlook {
        Outlook::Done(self.fraction_done())
    }

    /// A branch adds nothing while a part of it waits, since that may have no model.
    fn lower_bound(&self) -> Wide {
        let (mut bound, mut end) = (Wide::one(), self.states.len());
        for frame in self.frames.iter().rev() {
            let below = if frame.base + self.layout.stride == end { bound } else { Wide::ZERO };
            bound = frame.sum.approximate().plus(&frame.product.approximate().times(&below));
            end = frame.state;
        }
        bound
    }
}
