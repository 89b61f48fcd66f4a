//! Rounds of clause-level steps, each followed by building tables.
//!
//! Merging equivalent variables that share no clause nearly always pays, but it can tie distant parts
//! of a formula together. So where the first round did much of that, a later one starts again from the
//! formula as given, without it, and the narrower result goes on.

use super::clausal::{self, Account, Allowance, Preprocessed};
use super::{QUICK_TABLE, Simplified, improved, reduce};
use crate::limits::{Limits, Stop};
use crate::number::Value;
use crate::plan::Planner;
use crate::problem::Formula;
use crate::work::Work;
use crate::work::rates::simplify as rates;

/// The most variables in a table.
const WIDEST_TABLE: usize = 12;
/// A later round lets each costly step spend one part in this many of its work on finding nothing.
const SPECULATION_PART: usize = 4;
/// Distant merges are suspect if there was one for each this many variables that are left.
const SUSPECT_MERGES: usize = 8;
/// The most literals of a formula that is kept to start again from.
const MOST_COPIED: usize = 1 << 19;
/// Doing without them must divide a plan's cost by this.
const UNMERGED_GAIN: f64 = 256.0;
/// A formula with less than these shares of the variables or the literals is much smaller.
const SMALLER: [f64; 2] = [0.8, 0.6];

/// What a later round starts from.
pub(crate) struct Source<N> {
    /// The formula before tables were built, which the clause-level steps cannot see into.
    formula: Formula<N>,
    merges_distant: bool,
    /// The variables and literals of the last result that was a gain.
    size: [usize; 2],
    first_round: Option<FirstRound<N>>,
}

/// A first round whose distant merges are suspect.
struct FirstRound<N> {
    given: Formula<N>,
    allowance: Allowance,
    took: Work,
}

/// Whether a later round's result is worth starting a count again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gain {
    Small,
    Large,
}

pub(super) fn first<N: Value>(
    given: Formula<N>,
    allowance: Allowance,
    limits: &Limits,
) -> Result<Simplified<N>, Stop> {
    // Where variables are hidden, a merge reveals one, and no ordinary width decides.
    let is_plain = !given.shape().has_hidden();
    let copy = (is_plain && given.shape().size() <= MOST_COPIED).then(|| given.clone());
    let (formula, mut source, account) = play(given, allowance, allowance.work, limits)?;
    let is_suspect = SUSPECT_MERGES * account.distant_merges > source.formula.weights.len();
    source.first_round = (copy.filter(|_| is_suspect)).map(|given| FirstRound {
        given,
        allowance,
        took: account.work,
    });
    Ok(Simplified { formula, source: Some(source) })
}

impl<N: Value> Source<N> {
    /// As if a first round had found nothing.
    #[cfg(test)]
    pub fn of(formula: Formula<N>) -> Self {
        Self { size: size_of(&formula), formula, merges_distant: true, first_round: None }
    }

    /// Another round, which tries harder the more work it has.
    pub fn further(mut self, work: Work, limits: &Limits) -> Result<(Simplified<N>, Gain), Stop> {
        if let Some(first) = self.first_round.take_if(|first| first.took <= work) {
            let allowance = Allowance { merges_distant: false, ..first.allowance };
            let (formula, source, _) = play(first.given, allowance, allowance.work, limits)?;
            if UNMERGED_GAIN * source.cost(limits)? < self.cost(limits)? {
                return Ok((Simplified { formula, source: Some(source) }, Gain::Large));
            }
        }
        let Self { formula, merges_distant, size: before, first_round } = self;
        let speculation = work / SPECULATION_PART;
        let allowance = Allowance { speculation, merges_distant, ..work.into() };
        let (formula, source, _) =
            play(formula, allowance, work.max(rates::FIRST_ROUND.of(0)), limits)?;
        let is_smaller = |at: usize| (source.size[at] as f64) < SMALLER[at] * before[at] as f64;
        let (size, gain) = match (0..SMALLER.len()).any(is_smaller) {
            true => (source.size, Gain::Large),
            false => (before, Gain::Small),
        };
        Ok((Simplified { formula, source: Some(Self { size, first_round, ..source }) }, gain))
    }

    fn cost(&self, limits: &Limits) -> Result<f64, Stop> {
        Ok(improved(Planner::new(self.formula.shape(), 0, limits)?, limits)?.best().cost)
    }
}

/// The tables are as wide as `for_tables` pays for.
fn play<N: Value>(
    formula: Formula<N>,
    allowance: Allowance,
    for_tables: Work,
    limits: &Limits,
) -> Result<(Formula<N>, Source<N>, Account), Stop> {
    let Preprocessed { formula, account, .. } = clausal::preprocess(formula, allowance, limits)?;
    let entries = for_tables.ratio(rates::TABLE_ENTRIES.of(formula.weights.len().max(1)));
    let widest = (entries.log2() as usize).clamp(QUICK_TABLE, WIDEST_TABLE);
    let (result, _) = reduce(&formula, &[], widest, limits)?;
    let (size, merges_distant) = (size_of(&result), allowance.merges_distant);
    Ok((result, Source { formula, merges_distant, size, first_round: None }, account))
}

fn size_of<N: Value>(formula: &Formula<N>) -> [usize; 2] {
    [formula.shape().variable_count(), formula.shape().size()]
}
