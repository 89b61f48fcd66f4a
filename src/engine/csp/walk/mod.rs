//! Sets the shown variables of one state in turn, and counts the assignments that are new.
//!
//! Every open branch has a solution, which the checker's witness is.

mod share;

pub use self::share::Heritage;
use self::share::SharedCover;
use super::checker::Checker;
use super::cover::{Cover, Link};
use super::page::Page;
use crate::engine::tally::Tally;
use crate::limits::{Limits, Stop, locked};
use crate::number::Value;
use crate::problem::Var;
use crate::sat::Outcome;

/// What a walk may save up. It bounds one query, which does not poll the limits.
const MOST_CREDIT: i64 = 3_000_000;

/// A walk in a half of a split takes this many times as long to ripen. Such walks often prove tight late.
const HALF_RIPENING: u64 = 32;

/// When a walk gives up, in steps of the checker.
#[derive(Clone, Copy)]
pub struct Patience {
    /// What refutations may take before a walk has earned anything.
    pub advance: i64,
    /// What each query earns, beside the steps that it took to find a solution.
    pub wage: i64,
    /// What the first query may take, once the network has been split.
    pub opening: u64,
    /// What a walk takes before it gives values to colleagues. If it proved tight after that, each of
    /// them would refute the same hidden choices.
    pub ripening: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Finished,
    /// Refutations have used up their credit.
    Tight,
    Paused,
}

/// The shown variable at this frame's depth.
struct Frame {
    covered: Link,
    /// What is covered below each value, by now.
    children: [Link; 2],
    /// The value in hand, and whether the other is still to come.
    value: bool,
    is_first: bool,
    /// Whether the state has only this value, so that setting it takes no new state.
    is_forced: bool,
    /// Which of the states it starts from, and which of the weights.
    state: usize,
    weight: usize,
}

pub struct Walker<N> {
    /// In the order of the trie, with the weights that are not one.
    shown: Vec<(Var, [Option<N>; 2])>,
    cover: Cover,
    /// What all the workers have counted, once others have states that overlap this one's.
    shared: Option<SharedCover>,
    pub tally: Tally<N>,
    /// Whether no walk has given up, so that a refutation is final.
    is_whole: bool,
    patience: Patience,
    credit: i64,
    /// The credit that the next walk starts with, if it goes on with a colleague's.
    inherited: Option<i64>,
    /// The checker's steps from which on the walk in hand may give up values.
    ripe_at: u64,
    /// Empty between walks.
    frames: Vec<Frame>,
    states: Vec<Page>,
    /// The constant, and its product with each further weight on the path.
    weights: Vec<N>,
}

impl<N: Value> Walker<N> {
    pub fn new(
        shown: Vec<(Var, [N; 2])>,
        constant: N,
        patience: Patience,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let unless_one = |weight: N| (!weight.is_one()).then_some(weight);
        Ok(Self {
            shown: shown.into_iter().map(|(var, both)| (var, both.map(unless_one))).collect(),
            cover: Cover::new(limits)?,
            shared: None,
            tally: Tally::new(limits)?,
            is_whole: true,
            patience,
            credit: 0,
            ripe_at: 0,
            inherited: None,
            frames: Vec::new(),
            states: Vec::new(),
            weights: vec![constant],
        })
    }

    /// Starts on `state`, or goes on after a pause, until the checker has made `pause` steps.
    pub fn walk(&mut self, checker: &mut Checker, state: &[Page], pause: u64) -> Result<End, Stop> {
        let mut end = if self.frames.is_empty() { self.start(checker, state)? } else { None };
        while end.is_none() {
            end = self.step(checker)?;
            end = end.or((checker.steps >= pause).then_some(End::Paused));
        }
        if end == Some(End::Tight) {
            self.is_whole = false;
            while !self.frames.is_empty() {
                self.close()?;
            }
        }
        Ok(end.unwrap_or(End::Paused))
    }

    /// How much of the walk in hand is done.
    pub fn fraction_done(&self) -> f64 {
        let branches = self.frames.iter().filter(|frame| !frame.is_forced);
        branches.rfold(0.0, |done, frame| (done + f64::from(!frame.is_first)) / 2.0)
    }

    fn start(&mut self, checker: &mut Checker, state: &[Page]) -> Result<Option<End>, Stop> {
        if self.cover.root == Link::ALL {
            return Ok(Some(End::Finished));
        }
        let Patience { advance, opening, ripening, .. } = self.patience;
        let inherited = self.inherited.take();
        let credit = inherited.unwrap_or(0) + advance;
        let budget = if self.is_whole || inherited.is_some() { credit as u64 } else { opening };
        Ok(match checker.solve(state, budget) {
            Outcome::Unsatisfiable => Some(End::Finished),
            Outcome::Unknown => Some(End::Tight),
            Outcome::Satisfiable => {
                self.states.resize(state.len() * (self.shown.len() + 1), Page::EMPTY);
                self.states[..state.len()].copy_from_slice(state);
                self.weights.truncate(1);
                self.credit = credit;
                self.ripe_at = checker.steps
                    + match self.is_whole {
                        true if inherited.is_some() => 0,
                        true => ripening,
                        false => HALF_RIPENING * ripening,
                    };
                (!self.open(checker, self.cover.root, 0)?).then_some(End::Finished)
            }
        })
    }

    /// Pushes the frame of the next shown variable, or counts the assignment if there is none.
    /// Says whether it pushed.
    #[inline]
    fn open(&mut self, checker: &mut Checker, covered: Link, state: usize) -> Result<bool, Stop> {
        let (depth, weight) = (self.frames.len(), self.weights.len() - 1);
        let Some(&(var, _)) = self.shown.get(depth) else {
            let values = self.frames.iter().map(|frame| frame.value);
            if self.shared.as_ref().map_or(Ok(true), |shared| locked(shared).add(values))? {
                self.tally.add(&self.weights[weight])?;
            }
            *self.link_in_hand() = Link::ALL;
            return Ok(false);
        };
        let pages = &self.states[state * checker.network.pages..];
        let possible = checker.network.possible(pages, depth);
        let is_forced = possible != [true; 2];
        let value = if is_forced {
            possible[1]
        } else {
            !checker.witness_allows(pages, var.literal(false))
        };
        let mut children = self.cover.children(covered);
        if is_forced && self.is_whole {
            children[usize::from(!value)] = Link::ALL;
        }
        let is_first = !is_forced;
        self.frames.push(Frame { covered, children, value, is_first, is_forced, state, weight });
        Ok(true)
    }

    /// Goes below the value in hand if something may be new there, and otherwise on to the next.
    #[inline]
    fn step(&mut self, checker: &mut Checker) -> Result<Option<End>, Stop> {
        let depth = self.frames.len() - 1;
        let Frame { children, value, is_forced, state, weight, .. } = self.frames[depth];
        let covered = children[usize::from(value)];
        let outcome = match covered {
            Link::ALL => Outcome::Unsatisfiable,
            _ if is_forced => Outcome::Satisfiable,
            _ => self.query(checker, depth),
        };
        match outcome {
            Outcome::Unknown => return Ok(Some(End::Tight)),
            Outcome::Unsatisfiable if self.is_whole => *self.link_in_hand() = Link::ALL,
            Outcome::Unsatisfiable => {}
            Outcome::Satisfiable => {
                self.weights.truncate(weight + 1);
                if let Some(factor) = &self.shown[depth].1[usize::from(value)] {
                    self.weights.push(self.weights[weight].times(factor));
                    self.tally.count_operations(1);
                }
                if self.open(checker, covered, state + usize::from(!is_forced))? {
                    return Ok(None);
                }
            }
        }
        while let Some(frame) = self.frames.last_mut() {
            if std::mem::take(&mut frame.is_first) {
                frame.value = !frame.value;
                return Ok(None);
            }
            self.close()?;
        }
        Ok(Some(End::Finished))
    }

    /// Makes the state after the frame's, with its value set, and a witness for it.
    #[inline]
    fn query(&mut self, checker: &mut Checker, depth: usize) -> Outcome {
        let (frame, pages) = (&self.frames[depth], checker.network.pages);
        let (state, child) = self.states[frame.state * pages..][..2 * pages].split_at_mut(pages);
        let outcome = checker.assume(child, state, self.shown[depth].0.literal(frame.value));
        if outcome != Outcome::Unknown {
            return outcome;
        }
        let before = checker.steps;
        let outcome = checker.solve(child, (self.credit + self.patience.advance) as u64);
        let spent = (checker.steps - before) as i64;
        self.credit += self.patience.wage;
        self.credit += if outcome == Outcome::Satisfiable { spent } else { -spent };
        self.credit = self.credit.min(MOST_CREDIT);
        if self.credit < 0 { Outcome::Unknown } else { outcome }
    }

    /// Pops a frame, and enters what it has covered in the trie.
    #[inline]
    fn close(&mut self) -> Result<(), Stop> {
        if let Some(Frame { covered, children, .. }) = self.frames.pop() {
            *self.link_in_hand() = self.cover.replace(covered, children)?;
        }
        Ok(())
    }

    #[inline]
    fn link_in_hand(&mut self) -> &mut Link {
        match self.frames.last_mut() {
            Some(frame) => &mut frame.children[usize::from(frame.value)],
            None => &mut self.cover.root,
        }
    }
}
