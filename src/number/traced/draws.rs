//! A set of samples. It is as quick with a few of a million as with most of them.

use rand::Rng;

/// The words of a bit set that are not zero, each after its position.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draws(Vec<(u32, u64)>);

impl Draws {
    pub fn all(samples: usize) -> Self {
        let word = |at: usize| (at as u32, u64::MAX >> (64 * at + 64).saturating_sub(samples));
        Self((0..samples.div_ceil(64)).map(word).collect())
    }

    pub fn words(&self) -> &[(u32, u64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, bits)| bits.count_ones() as usize).sum()
    }

    /// Adds some samples of one word.
    #[inline]
    pub fn push(&mut self, word: u32, bits: u64) {
        self.0.extend((bits != 0).then_some((word, bits)));
    }

    /// Adds other samples, and may list a word twice.
    pub(super) fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    /// Lists each word once, in order.
    pub(super) fn tidy(&mut self) {
        if !self.0.is_sorted_by(|a, b| a.0 < b.0) {
            self.0.sort_by_key(|&(word, _)| word);
            self.0.dedup_by(|later, first| {
                first.1 |= if later.0 == first.0 { later.1 } else { 0 };
                later.0 == first.0
            });
        }
    }

    /// Those that are in a bit set over all samples.
    pub(super) fn within(&self, column: &[u64]) -> Self {
        let mut common = Self::default();
        self.0.iter().for_each(|&(word, bits)| common.push(word, bits & column[word as usize]));
        common
    }

    /// Takes out each sample with a probability below 1.
    pub(super) fn take_at_random(&mut self, probability: f64, rng: &mut impl Rng) -> Self {
        let mut taken = Self::default();
        self.0.retain_mut(|(word, bits)| {
            let chosen = at_random(*bits, probability, rng);
            taken.push(*word, chosen);
            *bits ^= chosen;
            *bits != 0
        });
        taken
    }
}

/// Those of `bits` whose uniform number is below the probability. The 64 numbers are drawn together,
/// a binary digit at a time, until each differs from it.
fn at_random(mut bits: u64, mut probability: f64, rng: &mut impl Rng) -> u64 {
    let mut below = 0;
    while bits != 0 && probability > 0.0 {
        let differing = bits & rng.next_u64();
        probability *= 2.0;
        if probability >= 1.0 {
            probability -= 1.0;
            below |= differing;
        }
        bits ^= differing;
    }
    below
}
