//! Random choices made from ChaCha's raw words alone.
//!
//! The cipher's output is fixed by its specification, while a library's samplers may change. Any
//! change here changes every instance, so make none.

use dashu_base::BitTest;
use dashu_int::UBig;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// A probability, as a number of 2^64ths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Chance(pub u128);

pub(super) struct Stream(ChaCha8Rng);

impl Stream {
    pub fn for_weights(seed: u64) -> Self {
        Self::new(seed, 0)
    }

    /// Draws are numbered from 1.
    pub fn for_clauses(seed: u64, draw: u32) -> Self {
        Self::new(seed, draw.into())
    }

    /// For a program's rules, their probabilities, and its facts.
    pub fn for_program(seed: u64) -> [Self; 3] {
        [0, 1, 2].map(|part| Self::new(seed, part))
    }

    fn new(seed: u64, stream: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut words = ChaCha8Rng::from_seed(key);
        words.set_stream(stream);
        Self(words)
    }

    /// Uniform on `0..bound`. Words past the last whole multiple of `bound` are passed over.
    pub fn below(&mut self, bound: usize) -> usize {
        let bound = bound as u64;
        loop {
            let word = self.0.next_u64();
            if word / bound < u64::MAX / bound {
                return (word % bound) as usize;
            }
        }
    }

    /// Uniform on `0..bound`, from the low bits of as many words as it takes.
    pub fn below_big(&mut self, bound: &UBig) -> UBig {
        let bits = bound.bit_len();
        loop {
            let words = (0..bits.div_ceil(64)).flat_map(|_| self.0.next_u64().to_le_bytes());
            let mut number = UBig::from_le_bytes(&Vec::from_iter(words));
            number.clear_high_bits(bits);
            if number < *bound {
                return number;
            }
        }
    }

    pub fn coin(&mut self) -> bool {
        self.0.next_u64() & 1 == 1
    }

    pub fn happens(&mut self, chance: Chance) -> bool {
        u128::from(self.0.next_u64()) < chance.0
    }
}
