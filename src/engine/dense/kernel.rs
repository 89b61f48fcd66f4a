//! The inner loops of elimination on tables of doubles.
//!
//! The variable to eliminate is the top index bit of every input, so its two values are two halves,
//! and an input's other bits are a subset of the output's, in the same order. Work goes in blocks
//! that stay in the first-level cache, with one pass over a block for each input. No operation is
//! fused, so every instruction set gives the same bits.

use fearless_simd::{Level, dispatch, f64x4, i64x4, prelude::*};

use super::mask::{BLOCK, Mask, ZeroMask, survivors};

const QUADS: usize = BLOCK / 4;

/// What a vector holds, and the smallest output.
pub type Quad = [f64; 4];

/// `PACKED[mask][index]` is the bits of `index` under `mask`, moved together.
pub static PACKED: [[u8; 64]; 64] = {
    let mut table = [[0; 64]; 64];
    let mut at = 64;
    while at < 64 * 64 {
        let (mask, index) = (at / 64, at % 64);
        let rest = table[mask / 2][index / 2];
        table[mask][index] = if mask & 1 == 1 { rest << 1 | index as u8 & 1 } else { rest };
        at += 1;
    }
    table
};

/// The bits of `index` under `mask`, moved together. The `pext` instruction is slow on many chips.
#[inline(always)]
pub fn pack(mut index: usize, mut mask: usize) -> usize {
    let (mut packed, mut filled) = (0, 0);
    while index != 0 {
        packed |= usize::from(PACKED[mask & 63][index & 63]) << filled;
        filled += PACKED[mask & 63][63].trailing_ones();
        (index, mask) = (index >> 6, mask >> 6);
    }
    packed
}

/// An input table.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    /// Its entries where the variable is false, then those where it is true.
    pub entries: &'a [f64],
    /// The output's index bits that it has.
    pub mask: usize,
}

/// How the two sides become one.
#[derive(Clone, Copy, PartialEq)]
pub enum Combine {
    Sum,
    Max,
}

/// One elimination. Each side's product is its weight times the operands, less what the masks zero.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub weights: [f64; 2],
    pub operands: &'a [Operand<'a>],
    pub zeros: &'a [ZeroMask],
    pub combine: Combine,
}

/// An instruction set, and room for one block's products.
#[repr(C, align(64))]
pub struct Kernel {
    products: [[Quad; 2]; QUADS],
    level: Level,
}

/// Evaluates an expression with a constant for an operand's two lowest mask bits.
macro_rules! by_low_bits {
    ($operand:expr, $low:ident => $body:expr) => {
        by_low_bits!($operand.mask & 3, $low => $body; 0, 1, 2, 3)
    };
    ($bits:expr, $low:ident => $body:expr; $($case:literal),*) => {
        match $bits {
            $($case => {
                const $low: usize = $case;
                $body
            })*
            _ => unreachable!(),
        }
    };
}

/// In place of those bits: there is no such operand.
const ABSENT: usize = 4;

/// One block of a step.
struct Block {
    level: Level,
    start: usize,
    weights: [f64; 2],
    alive: [Mask; 2],
}

impl Kernel {
    pub fn new(level: Level) -> Self {
        Self { products: [[[0.0; 4]; 2]; QUADS], level }
    }

    /// Nothing if the whole block is masked.
    #[inline(always)]
    fn block(&self, step: &Step<'_>, start: usize) -> Option<Block> {
        Some(Block {
            level: self.level,
            start,
            weights: step.weights,
            alive: survivors(step.zeros, start)?,
        })
    }

    /// Writes the step's result from entry `start` on, which begins a block.
    pub fn eliminate(&mut self, step: &Step<'_>, start: usize, out: &mut [Quad]) {
        for (number, out) in out.chunks_mut(QUADS).enumerate() {
            let Some(block) = self.block(step, start + number * BLOCK) else {
                out.fill([0.0; 4]);
                continue;
            };
            let products = &mut self.products[..out.len()];
            match (step.combine, step.operands) {
                (Combine::Sum, [] | [_] | [_, _]) => {
                    block.open::<true>(step.operands, products, out)
                }
                (Combine::Sum, [rest @ .., last]) => {
                    block.multiply(rest, products);
                    block.extend::<true>(last, products, out);
                }
                (combine, all) => {
                    block.multiply(all, products);
                    dispatch!(self.level, simd => join_sides(simd, combine, products, out));
                }
            }
        }
    }

    /// Runs a sum backwards. `flow` is the share of the count on each entry of the result, from
    /// `start` on. This adds each operand entry's share to `shares`, and returns each side's.
    pub fn distribute(
        &mut self,
        step: &Step<'_>,
        start: usize,
        flow: &[Quad],
        shares: &mut [Option<&mut [f64]>],
    ) -> [f64; 2] {
        let mut sides = [0.0; 2];
        for (number, flow) in flow.chunks(QUADS).enumerate() {
            let is_dry = flow.iter().all(|&quad| quad == [0.0; 4]);
            let Some(block) = self.block(step, start + number * BLOCK).filter(|_| !is_dry) else {
                continue;
            };
            let products = &mut self.products[..flow.len()];
            block.multiply(step.operands, products);
            let [low, high] = dispatch!(self.level, simd => weigh::<_, true>(simd, flow, products));
            sides = [sides[0] + low, sides[1] + high];
            for (operand, shares) in step.operands.iter().zip(&mut *shares) {
                let Some(shares) = shares else { continue };
                by_low_bits!(operand, LOW => scatter::<LOW>(&block, operand.mask, products, shares));
            }
        }
        sides
    }

    /// Multiplies each side's product by `adjoint`, the derivative by each entry of the result from
    /// `start` on, and returns each side's total. Where the step leaves out an operand with this
    /// mask, the derivatives by its entries are added to `missing`.
    pub fn differentiate(
        &mut self,
        step: &Step<'_>,
        start: usize,
        adjoint: &[Quad],
        mut missing: Option<(usize, &mut [f64])>,
    ) -> [f64; 2] {
        let mut sides = [0.0; 2];
        for (number, adjoint) in adjoint.chunks(QUADS).enumerate() {
            let Some(block) = self.block(step, start + number * BLOCK) else { continue };
            let products = &mut self.products[..adjoint.len()];
            block.multiply(step.operands, products);
            let [low, high] =
                dispatch!(self.level, simd => weigh::<_, false>(simd, adjoint, products));
            sides = [sides[0] + low, sides[1] + high];
            if let Some((mask, entries)) = &mut missing {
                by_low_bits!(*mask & 3, LOW => scatter::<LOW>(&block, *mask, products, entries); 0, 1, 2, 3);
            }
        }
        sides
    }
}

impl Block {
    /// Fills `products` with each side's product.
    fn multiply(&self, operands: &[Operand<'_>], products: &mut [[Quad; 2]]) {
        let (first, rest) = operands.split_at(operands.len().min(2));
        self.open::<false>(first, products, &mut []);
        for operand in rest {
            self.extend::<false>(operand, products, &mut []);
        }
    }

    /// Multiplies the weights, the masks and up to two operands. The `LAST` pass adds the two sides
    /// into `out`, and any other keeps them in `products`.
    #[inline(always)]
    fn open<const LAST: bool>(
        &self,
        operands: &[Operand<'_>],
        products: &mut [[Quad; 2]],
        out: &mut [Quad],
    ) {
        match operands {
            [] => pass::<true, LAST, ABSENT, ABSENT>(self, operands, products, out),
            [a] => {
                by_low_bits!(a, A => pass::<true, LAST, A, ABSENT>(self, operands, products, out))
            }
            [a, b, ..] => {
                by_low_bits!(a, A => by_low_bits!(b, B => pass::<true, LAST, A, B>(self, operands, products, out)))
            }
        }
    }

    /// Multiplies `products` by one more operand.
    #[inline(always)]
    fn extend<const LAST: bool>(
        &self,
        operand: &Operand<'_>,
        products: &mut [[Quad; 2]],
        out: &mut [Quad],
    ) {
        by_low_bits!(operand, A => pass::<false, LAST, A, ABSENT>(self, &[*operand], products, out));
    }
}

/// Each form of the loop is a function of its own, or they compete for registers.
#[inline(never)]
fn pass<const FIRST: bool, const LAST: bool, const A: usize, const B: usize>(
    block: &Block,
    operands: &[Operand<'_>],
    products: &mut [[Quad; 2]],
    out: &mut [Quad],
) {
    dispatch!(block.level, simd => pass_on::<_, FIRST, LAST, A, B>(simd, block, operands, products, out));
}

#[inline(always)]
fn pass_on<S: Simd, const FIRST: bool, const LAST: bool, const A: usize, const B: usize>(
    simd: S,
    block: &Block,
    operands: &[Operand<'_>],
    products: &mut [[Quad; 2]],
    out: &mut [Quad],
) {
    let quads = products.len().min(QUADS);
    let (a, b) =
        (Window::<A>::new(operands, 0, block.start), Window::<B>::new(operands, 1, block.start));
    let out = if LAST { &mut out[..quads] } else { out };
    let (zero, no_bits) = (f64x4::splat(simd, 0.0), i64x4::splat(simd, 0));
    let weights = [f64x4::splat(simd, block.weights[0]), f64x4::splat(simd, block.weights[1])];
    // Each lane's sign says whether its entry survives.
    let mut alive = [no_bits; 2];
    for quad in 0..quads {
        let sides = if FIRST {
            if quad % 16 == 0 {
                alive = [
                    lanes(simd, block.alive[0][quad / 16]),
                    lanes(simd, block.alive[1][quad / 16]),
                ];
            }
            let (low, high) = (alive[0].simd_lt(no_bits), alive[1].simd_lt(no_bits));
            alive = [alive[0] << 4, alive[1] << 4];
            [low.select(weights[0], zero), high.select(weights[1], zero)]
        } else {
            [vector(simd, products[quad][0]), vector(simd, products[quad][1])]
        };
        let [low, high] = b.multiply(simd, quad, a.multiply(simd, quad, sides));
        if LAST {
            out[quad] = (low + high).into();
        } else {
            products[quad] = [low.into(), high.into()];
        }
    }
}

/// The entries of an operand that lie under one block. `LOW` is its two lowest mask bits.
struct Window<'a, const LOW: usize> {
    /// By side. Each holds a group of entries for every offset.
    halves: [&'a [f64]; 2],
    offsets: &'static [u8; QUADS],
}

impl<'a, const LOW: usize> Window<'a, LOW> {
    const GROUP: usize = 1 << LOW.count_ones();

    #[inline(always)]
    fn new(operands: &[Operand<'a>], place: usize, start: usize) -> Self {
        if LOW == ABSENT {
            return Self { halves: [&[]; 2], offsets: &PACKED[0] };
        }
        let Operand { entries, mask } = operands[place];
        let offsets = &PACKED[mask >> 2 & 63];
        let (base, length) = (pack(start, mask), (usize::from(offsets[63]) + 1) * Self::GROUP);
        Self {
            halves: [&entries[base..][..length], &entries[entries.len() / 2 + base..][..length]],
            offsets,
        }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn multiply<S: Simd>(&self, simd: S, quad: usize, [low, high]: [f64x4<S>; 2]) -> [f64x4<S>; 2] {
        if LOW == ABSENT {
            return [low, high];
        }
        let first = usize::from(self.offsets[quad]) * Self::GROUP;
        // SAFETY: a row of `PACKED` is greatest at its end, and `new` cut both halves to hold the
        // group at that offset.
        let [lows, highs] = unsafe {
            [
                self.halves[0].get_unchecked(first..first + Self::GROUP),
                self.halves[1].get_unchecked(first..first + Self::GROUP),
            ]
        };
        [low * Self::spread(simd, lows), high * Self::spread(simd, highs)]
    }

    /// Lays a group over four lanes.
    #[inline(always)]
    fn spread<S: Simd>(simd: S, group: &[f64]) -> f64x4<S> {
        let [a, b, c, d] =
            [group[0], group[1 % Self::GROUP], group[2 % Self::GROUP], group[3 % Self::GROUP]];
        vector(simd, if LOW == 2 { [a, a, b, b] } else { [a, b, c, d] })
    }
}

#[inline(always)]
fn join_sides<S: Simd>(simd: S, combine: Combine, products: &[[Quad; 2]], out: &mut [Quad]) {
    for (out, &[low, high]) in out.iter_mut().zip(products) {
        let (low, high) = (vector(simd, low), vector(simd, high));
        *out = if combine == Combine::Max { low.max(high) } else { low + high }.into();
    }
}

/// Multiplies each entry's two products by its factor, or if they are to `SPLIT` it, by its ratio to
/// their sum. Returns each side's total.
#[inline(always)]
fn weigh<S: Simd, const SPLIT: bool>(
    simd: S,
    factors: &[Quad],
    products: &mut [[Quad; 2]],
) -> [f64; 2] {
    let mut totals = [f64x4::splat(simd, 0.0); 2];
    for (pair, &factor) in products.iter_mut().zip(factors) {
        let (mut low, mut high) = (vector(simd, pair[0]), vector(simd, pair[1]));
        if SPLIT {
            // A small factor over a large sum could underflow, so the products are scaled first.
            let sum = (low + high).max(f64x4::splat(simd, f64::MIN_POSITIVE));
            let scale = f64x4::splat(simd, 1.0) / sum;
            (low, high) = (low * scale, high * scale);
        }
        let (low, high) = (low * vector(simd, factor), high * vector(simd, factor));
        totals = [totals[0] + low, totals[1] + high];
        *pair = [low.into(), high.into()];
    }
    [Quad::from(totals[0]).iter().sum(), Quad::from(totals[1]).iter().sum()]
}

/// Adds a block to an operand's shares.
#[inline(never)]
fn scatter<const LOW: usize>(
    block: &Block,
    mask: usize,
    products: &[[Quad; 2]],
    shares: &mut [f64],
) {
    dispatch!(block.level, simd => scatter_on::<_, LOW>(simd, block.start, mask, products, shares));
}

#[inline(always)]
fn scatter_on<S: Simd, const LOW: usize>(
    simd: S,
    start: usize,
    mask: usize,
    products: &[[Quad; 2]],
    shares: &mut [f64],
) {
    let (base, group, offsets) = (pack(start, mask), Window::<LOW>::GROUP, &PACKED[mask >> 2 & 63]);
    // Vectors in a row that meet the same entries are added up first.
    let run = (1 << (mask >> 2 | QUADS).trailing_zeros()).min(products.len());
    for (side, half) in shares.chunks_mut(shares.len() / 2).enumerate() {
        let half = &mut half[base..];
        for first in (0..products.len().min(QUADS)).step_by(run) {
            let mut sum = vector(simd, products[first][side]);
            for pair in &products[first + 1..first + run] {
                sum += vector(simd, pair[side]);
            }
            let entries = &mut half[usize::from(offsets[first]) * group..][..group];
            let [a, b, c, d] = sum.into();
            let updated: Quad = match LOW {
                0 => [entries[0] + ((a + c) + (b + d)); 4],
                1 => [entries[0] + (a + c), entries[1 % group] + (b + d), 0.0, 0.0],
                2 => [entries[0] + (a + b), entries[1 % group] + (c + d), 0.0, 0.0],
                _ => (sum + Window::<LOW>::spread(simd, entries)).into(),
            };
            entries.copy_from_slice(&updated[..group]);
        }
    }
}

#[inline(always)]
fn vector<S: Simd>(simd: S, quad: Quad) -> f64x4<S> {
    quad.simd_into(simd)
}

#[inline(always)]
fn lanes<S: Simd>(simd: S, word: u64) -> i64x4<S> {
    let word = word as i64;
    [word, word << 1, word << 2, word << 3].simd_into(simd)
}
