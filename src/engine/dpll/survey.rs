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
        let frame = &self.frames[at];
        let cost = frame.renaming * frame.costly.count_ones() as usize;
        let is_due = self.work() - frame.start > cost.scaled(SURVEY_PAYBACK)
            && self.surveys < self.work().scaled(SURVEY_SHARE);
        if is_due {
            let branches = Branching { bits: frame.costly, ..frame.untried };
            let costly = self.costly_among(branches, frame.base);
            let has_repeats = costly != branches.bits;
            (self.frames[at].costly, self.frames[at].is_surveyed) = (costly, true);
            self.work += cost;
            self.surveys += if has_repeats { Work::ZERO } else { cost };
        }
    }

    fn costly_among(&mut self, branches: Branching, base: usize) -> u64 {
        let Self { layout, states, renamer, work, .. } = self;
        let mut keys = FxHashSet::default();
        let is_costly = |&place: &usize| {
            let mut state = states[base..][..layout.stride].to_vec();
            let literal = layout.literal(place);
            dispatch!(Level::baseline(), simd => layout.assign(simd, &mut state, literal, work))
                && keys.insert(renamer.key(layout, &state))
        };
        branches.filter(is_costly).fold(0, |bits, place| bits | 1 << (place % 64))
    }
}
