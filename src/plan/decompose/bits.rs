//! Sets of vertices as the rows of a bit matrix.

use std::ops::{Index, IndexMut};

/// Rows are whole blocks, so that loops over them vectorise with no remainder.
pub(super) type Block = [u64; 4];

const BLOCK_BITS: usize = 256;

#[derive(Clone)]
pub(super) struct Rows {
    /// The blocks in each row.
    pub stride: usize,
    blocks: Vec<Block>,
}

impl Rows {
    pub fn new(rows: usize, vertices: usize) -> Self {
        let stride = vertices.div_ceil(BLOCK_BITS);
        Self { stride, blocks: vec![Block::default(); rows * stride] }
    }

    pub fn bytes(rows: usize, vertices: usize) -> usize {
        rows * vertices.div_ceil(BLOCK_BITS) * size_of::<Block>()
    }

    /// Adds an empty row at the end, and returns its number.
    pub fn push(&mut self) -> u32 {
        self.blocks.resize(self.blocks.len() + self.stride, Block::default());
        (self.blocks.len() / self.stride - 1) as u32
    }

    pub fn words(&self, row: u32) -> impl Iterator<Item = u64> {
        self[row].as_flattened().iter().copied()
    }

    /// Sets each word of `row` to a function of the words of `sources` at the same place.
    pub fn assign<const N: usize>(
        &mut self,
        row: u32,
        sources: [u32; N],
        combine: impl Fn([u64; N]) -> u64,
    ) {
        for at in 0..self[row].as_flattened().len() {
            let word = combine(sources.map(|source| self[source].as_flattened()[at]));
            self[row].as_flattened_mut()[at] = word;
        }
    }

    pub fn insert(&mut self, row: u32, vertex: u32) {
        self[row].as_flattened_mut()[vertex as usize / 64] |= 1 << (vertex % 64);
    }

    pub fn contains(&self, row: u32, vertex: u32) -> bool {
        self[row].as_flattened()[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }
}

impl Index<u32> for Rows {
    type Output = [Block];

    #[inline(always)]
    fn index(&self, row: u32) -> &[Block] {
        &self.blocks[row as usize * self.stride..][..self.stride]
    }
}

impl IndexMut<u32> for Rows {
    #[inline(always)]
    fn index_mut(&mut self, row: u32) -> &mut [Block] {
        &mut self.blocks[row as usize * self.stride..][..self.stride]
    }
}

/// The vertices in a row of words, in ascending order.
pub(super) fn members(words: impl Iterator<Item = u64>) -> impl Iterator<Item = u32> {
    words.zip(0..).flat_map(|(word, at)| {
        let some = |rest: u64| (rest != 0).then_some(rest);
        let rests = std::iter::successors(some(word), move |rest| some(rest & (rest - 1)));
        rests.map(move |rest| 64 * at + rest.trailing_zeros())
    })
}
