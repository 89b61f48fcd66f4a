//! Random models, as a caller gets them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::lower::Lowered;
use super::marginals::Total;
use super::models;
use super::run::Run;
use crate::error::Error;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::Tagged;
use crate::problem::Var;

/// The words that sampling holds for each 64 samples: for each variable, and beside those.
const WORDS_A_VARIABLE: usize = 3;
const OTHER_WORDS: usize = 16;

/// Independent models, each drawn in proportion to its weight. A model takes a bit for each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Samples {
    variables: Vec<u32>,
    len: usize,
    /// By block of 64 samples and by variable, the samples in which it is true.
    truths: Vec<u64>,
}

impl Samples {
    /// The number of models.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether none were asked for.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The shown variables, in order.
    pub fn variables(&self) -> &[u32] {
        &self.variables
    }

    /// Each model, as a literal for each of the [`variables`](Self::variables).
    pub fn iter(&self) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = i32>> {
        (0..self.len).map(|sample| {
            let block = &self.truths[sample / 64 * self.variables.len()..];
            self.variables.iter().zip(block).map(move |(&variable, truths)| {
                (2 * (truths >> (sample % 64) & 1) as i32 - 1) * variable as i32
            })
        })
    }

    /// Claims the memory for drawing `len` models of so many variables.
    pub(crate) fn reserve(
        len: usize,
        variables: usize,
        limits: &Limits,
    ) -> Result<Reservation, Stop> {
        let words = len.div_ceil(64).saturating_mul(WORDS_A_VARIABLE * variables + OTHER_WORDS);
        limits.reserve(words.saturating_mul(size_of::<u64>()))
    }

    /// `block` gives, for each of the `shown` variables, which of 64 samples it is true in.
    pub(crate) fn from_blocks(
        shown: &[Var],
        len: usize,
        mut block: impl FnMut(usize) -> Vec<u64>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let mut truths = Vec::with_capacity(len.div_ceil(64) * shown.len());
        for at in 0..len.div_ceil(64) {
            limits.check()?;
            let used = u64::MAX >> (64 * at + 64).saturating_sub(len);
            truths.extend(block(at).into_iter().map(|truths| truths & used));
        }
        Ok(Self { variables: shown.iter().map(|var| var.number()).collect(), len, truths })
    }
}

/// No weight may be negative, and the samples mean nothing if the count is zero.
pub fn draw(lowered: &Lowered<'_>, len: usize, run: Run<'_>) -> Result<(Samples, Total), Error> {
    let shown = Vec::from_iter(lowered.problem.shown());
    let _memory = Samples::reserve(len, shown.len(), run.limits)?;
    let (models, total) = models::random(lowered.formula(|weight| Tagged::from(weight)), len, run)?;

    let places = Vec::from_iter(shown.iter().map(|&name| lowered.variable(name)));
    let (idle, mut rng) = (lowered.idle_marginal(), ChaCha8Rng::seed_from_u64(!run.options.seed));
    let mut at_random =
        || (0..64).fold(0, |bits, _| 2 * bits + u64::from(rng.random::<f64>() < idle));
    let block = |block: usize| {
        let truths = models.block(block);
        places
            .iter()
            .map(|var| var.map_or_else(&mut at_random, |var| truths[var.index()]))
            .collect()
    };
    Ok((Samples::from_blocks(&shown, len, block, run.limits)?, total))
}
