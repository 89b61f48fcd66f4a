//! Sparse bit sets, on which the search handles 64 variables or clauses at a time.

/// The members of a set from `64 * word` to `64 * word + 63`. A set is a slice of chunks that are
/// not empty, in rising order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Chunk {
    pub word: usize,
    pub bits: u64,
}

impl Chunk {
    #[inline]
    pub fn of(member: usize) -> Self {
        Self { word: member / 64, bits: 1 << (member % 64) }
    }

    /// The members that `mask` has too.
    #[inline]
    pub fn within(self, mask: u64) -> Self {
        Self { word: self.word, bits: self.bits & mask }
    }
}

impl Iterator for Chunk {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let member = (self.bits != 0).then(|| 64 * self.word + self.bits.trailing_zeros() as usize);
        self.bits &= self.bits.wrapping_sub(1);
        member
    }
}

/// The members of a set, in rising order.
pub(super) fn members(set: &[Chunk]) -> impl Iterator<Item = usize> + Clone {
    set.iter().copied().flatten()
}

pub(super) fn size(set: &[Chunk]) -> usize {
    set.iter().map(|chunk| chunk.bits.count_ones() as usize).sum()
}

/// A plain bit set of the indices below `length` that are `wanted`.
pub(super) fn mask(length: usize, wanted: impl Fn(usize) -> bool) -> Vec<u64> {
    let mut words = vec![0; length.div_ceil(64)];
    for chunk in (0..length).filter(|&index| wanted(index)).map(Chunk::of) {
        words[chunk.word] |= chunk.bits;
    }
    words
}

/// Lists in flat storage.
#[derive(Clone, Debug)]
pub(super) struct Rows<T> {
    bounds: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { bounds: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[T] {
        &self.items[self.bounds[index]..self.bounds[index + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.bounds.push(self.items.len());
    }
}

impl Rows<u32> {
    /// Sorts `(row, item)` pairs into `rows` lists, keeping their order.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut bounds = vec![0; rows + 2];
        pairs.clone().for_each(|(row, _)| bounds[row + 2] += 1);
        for row in 0..=rows {
            bounds[row + 1] += bounds[row];
        }
        let mut items = vec![0; bounds[rows + 1]];
        pairs.for_each(|(row, item)| {
            items[bounds[row + 1]] = item as u32;
            bounds[row + 1] += 1;
        });
        bounds.pop();
        Self { bounds, items }
    }

    /// Each list as a set.
    pub fn into_sets(mut self) -> Rows<Chunk> {
        let mut sets = Rows::default();
        for bounds in self.bounds.windows(2) {
            let row = &mut self.items[bounds[0]..bounds[1]];
            row.sort_unstable();
            sets.push(row.chunk_by(|a, b| a / 64 == b / 64).map(|members| Chunk {
                word: members[0] as usize / 64,
                bits: members.iter().fold(0, |bits, member| bits | 1 << (member % 64)),
            }));
        }
        sets
    }
}
