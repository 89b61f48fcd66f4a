//! How much of the search is done.
//!
//! The branches of a frame are taken to be equally hard. That is wrong by a factor of k! on a
//! colouring in k colours, where most branches will be found in the cache up to renaming. So a frame
//! that has been open for long is *surveyed* for the branches that will take no time.

use fearless_simd::{Level, dispatch};
use rustc_hash::FxHashSet;

use super::choose::Branching;
use super::{Dpll, Frame};
use crate::number::Value;
use crate::work::Work;

/// A frame is surveyed once it has taken this many times as long as that does.
const SURVEY_PAYBACK: f64 = 8.0;
/// The surveys that find nothing take at most this share of the work.
const SURVEY_SHARE: f64 = 0.02;
/// After this many in a row that find nothing, a frame may be divided without one.
const MOST_FRUITLESS: usize = 8;

impl<N: Value> Dpll<N> {
    pub(super) fn fraction_done(&self) -> f64 {
        let within = |done: f64, frame: &Frame<N>| {
            let closed = (frame.costly & !frame.untried.bits).count_ones().saturating_sub(1);
            (f64::from(closed) + done) / f64::from(frame.costly.count_ones().max(1))
        };
        self.frames.iter().rfold(0.0, within)
    }

    /// Surveys the highest frame that has not been.
    pub(super) fn survey_if_due(&mut self) {
        let Some(at) = self.frames.iter().position(|frame| !frame.is_surveyed) else { return };
        let is_due = self.work() - self.frames[at].start > self.cost_of(at).scaled(SURVEY_PAYBACK);
        if is_due && self.can_afford_survey() {
            self.survey(at);
        }
    }

    /// Colleagues would count the repeats among its branches side by side, so it is worth more.
    pub(super) fn survey_before_dividing(&mut self) {
        let Frame { is_surveyed, untried, .. } = self.frames[0];
        let may_pay = self.fruitless < MOST_FRUITLESS || self.can_afford_survey();
        if !is_surveyed && untried.bits != 0 && may_pay {
            self.fruitless = if self.survey(0) { 0 } else { self.fruitless + 1 };
        }
    }

    fn can_afford_survey(&self) -> bool {
        self.surveys < self.work().scaled(SURVEY_SHARE)
    }

    fn cost_of(&self, at: usize) -> Work {
        let Frame { renaming, costly, .. } = self.frames[at];
        renaming.unwrap_or_default() * costly.count_ones() as usize
    }

    /// Says whether it found a branch that will take no time.
    fn survey(&mut self, at: usize) -> bool {
        let (cost, frame) = (self.cost_of(at), &self.frames[at]);
        let branches = Branching { bits: frame.costly, ..frame.untried };
        let costly = self.costly_among(branches, frame.base);
        let has_repeats = costly != branches.bits;
        (self.frames[at].costly, self.frames[at].is_surveyed) = (costly, true);
        self.work += cost;
        self.surveys += if has_repeats { Work::ZERO } else { cost };
        has_repeats
    }

    fn costly_among(&mut self, branches: Branching, base: usize) -> u64 {
        let Self { layout, states, caches, work, .. } = self;
        let mut keys = FxHashSet::default();
        let is_costly = |&place: &usize| {
            let mut state = states[base..][..layout.stride].to_vec();
            let literal = layout.literal(place);
            dispatch!(Level::baseline(), simd => layout.assign(simd, &mut state, literal, work))
                && keys.insert(caches.renamer.key(layout, &state))
        };
        branches.filter(is_costly).fold(0, |bits, place| bits | 1 << (place % 64))
    }
}
