//! Random models, as a caller gets them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::lower::Lowered;
use super::marginals::Total;
use super::models;
use super::run::Run;
use crate::error::Error;
use crate::number::Tagged;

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
}

/// No weight may be negative, and the samples mean nothing if the count is zero.
pub fn draw(lowered: &Lowered<'_>, len: usize, run: Run<'_>) -> Result<(Samples, Total), Error> {
    let (shown, blocks) = (Vec::from_iter(lowered.problem.shown()), len.div_ceil(64));
    let words = blocks.saturating_mul(WORDS_A_VARIABLE * shown.len() + OTHER_WORDS);
    let _memory = run.limits.reserve(words.saturating_mul(size_of::<u64>()))?;
    let (models, total) = models::random(lowered.formula(|weight| Tagged::from(weight)), len, run)?;

    let places = Vec::from_iter(shown.iter().map(|&name| lowered.variable(name)));
    let (idle, mut rng) = (lowered.idle_marginal(), ChaCha8Rng::seed_from_u64(!run.options.seed));
    let mut at_random =
        || (0..64).fold(0, |bits, _| 2 * bits + u64::from(rng.random::<f64>() < idle));
    let mut truths = Vec::with_capacity(blocks * shown.len());
    for block in 0..blocks {
        run.limits.check()?;
        let (block, used) =
            (models.block(block), u64::MAX >> (64 * block + 64).saturating_sub(len));
        truths.extend(
            places
                .iter()
                .map(|var| used & var.map_or_else(&mut at_random, |var| block[var.index()])),
        );
    }
    Ok((Samples { variables: shown.iter().map(|var| var.number()).collect(), len, truths }, total))
}
