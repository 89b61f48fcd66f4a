//! The inner loops of elimination on tables of doubles.
//!
//! The variable to eliminate is the top index bit of every input, so its two values are two halves,
//! and an input's other bits are a subset of the output's, in the same order. Work goes in blocks
//! that stay in the first-level cache, with one pass over a block for each input. No operation is
//! fused, so every instruction set gives the same bits.

use fearless_simd::{Level, dispatch, f64x4, i64x4, prelude::*};

use super::gate::{BLOCK, Gate, Mask, survivors};

const QUADS: usize = BLOCK / 4;

/// What a vector holds, and the smallest output.
pub type Quad = [f64; 4];

/// `PACKED[mask][index]` is the bits of `index` under `mask`, moved together.
static PACKED: [[u8; 64]; 64] = {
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
    /// A sum of integers that are at most about half this modulus, reduced between products.
    SumModulo(f64),
}

/// One elimination. Each side's product is its weight times the operands, less what gates zero.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub weights: [f64; 2],
    pub operands: &'a [Operand<'a>],
    pub gates: &'a [Gate],
    pub combine: Combine,
}

/// An instruction set, and room for one block's products.
#[repr(C, align(64))]
pub struct Kernel {
    products: [[Quad; 2]; QUADS],
    level: Level,
}

/// The integer nearest zero that is congruent to `value`, whose magnitude is under 2^52.
#[inline(always)]
pub fn residue(value: f64, modulus: f64) -> f64 {
    // Adding and taking away 1.5 · 2^52 rounds to an integer on every instruction set.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    value - (value * (1.0 / modulus) + ROUNDER - ROUNDER) * modulus
}

/// Calls a function with the constants that an operand's two lowest mask bits select: those bits,
/// and the number of its entries that they cover.
macro_rules! by_low_bits {
    ($mask:expr, $function:ident$(::<$($known:ident),*>)?($($argument:expr),*)) => {
        match $mask & 3 {
            0 => $function::<$($($known,)*)? 0, 1>($($argument),*),
            1 => $function::<$($($known,)*)? 1, 2>($($argument),*),
            2 => $function::<$($($known,)*)? 2, 2>($($argument),*),
            _ => $function::<$($($known,)*)? 3, 4>($($argument),*),
        }
    };
}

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

    /// Nothing if gates zero the whole block.
    #[inline(always)]
    fn block(&self, step: &Step<'_>, start: usize) -> Option<Block> {
        Some(Block {
            level: self.level,
            start,
            weights: step.weights,
            alive: survivors(step.gates, start)?,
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
                (Combine::Sum, []) => block.pass::<true, true>(&ONE, products, out),
                (Combine::Sum, [only]) => block.pass::<true, true>(only, products, out),
                (Combine::Sum, [rest @ .., last]) => {
                    block.multiply(rest, Combine::Sum, products);
                    block.pass::<false, true>(last, products, out);
                }
                (combine, all) => {
                    block.multiply(all, combine, products);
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
        shares: &mut [&mut [f64]],
    ) -> [f64; 2] {
        let mut sides = [0.0; 2];
        for (number, flow) in flow.chunks(QUADS).enumerate() {
            let Some(block) = self.block(step, start + number * BLOCK) else { continue };
            let products = &mut self.products[..flow.len()];
            block.multiply(step.operands, Combine::Sum, products);
            let [low, high] = dispatch!(self.level, simd => apportion(simd, flow, products));
            sides = [sides[0] + low, sides[1] + high];
            for (operand, shares) in step.operands.iter().zip(&mut *shares) {
                by_low_bits!(operand.mask, scatter(&block, operand.mask, products, shares));
            }
        }
        sides
    }
}

const ONE: Operand<'static> = Operand { entries: &[1.0; 2], mask: 0 };

impl Block {
    /// Fills `products` with each side's product.
    fn multiply(&self, operands: &[Operand<'_>], combine: Combine, products: &mut [[Quad; 2]]) {
        let (first, rest) = operands.split_first().unwrap_or((&ONE, &[]));
        self.pass::<true, false>(first, products, &mut []);
        for operand in rest {
            if let Combine::SumModulo(modulus) = combine {
                let products = products.as_flattened_mut().as_flattened_mut();
                dispatch!(self.level, _ => products.iter_mut().for_each(|product| *product = residue(*product, modulus)));
            }
            self.pass::<false, false>(operand, products, &mut []);
        }
    }

    /// Multiplies by one operand. The `FIRST` pass starts from the weights and gates rather than
    /// `products`, and the `LAST` adds the two sides into `out` rather than keeping them.
    #[inline(always)]
    fn pass<const FIRST: bool, const LAST: bool>(
        &self,
        operand: &Operand<'_>,
        products: &mut [[Quad; 2]],
        out: &mut [Quad],
    ) {
        by_low_bits!(operand.mask, pass::<FIRST, LAST>(self, operand, products, out));
    }
}

/// Each form of the loop is a function of its own, or they compete for registers.
#[inline(never)]
fn pass<const FIRST: bool, const LAST: bool, const LOW: usize, const N: usize>(
    block: &Block,
    operand: &Operand<'_>,
    products: &mut [[Quad; 2]],
    out: &mut [Quad],
) {
    dispatch!(block.level, simd => pass_on::<_, FIRST, LAST, LOW, N>(simd, block, operand, products, out));
}

#[inline(always)]
fn pass_on<S: Simd, const FIRST: bool, const LAST: bool, const LOW: usize, const N: usize>(
    simd: S,
    block: &Block,
    operand: &Operand<'_>,
    products: &mut [[Quad; 2]],
    out: &mut [Quad],
) {
    let (base, half) = (pack(block.start, operand.mask), operand.entries.len() / 2);
    let (lows, _) = operand.entries[base..half].as_chunks::<N>();
    let highs = &operand.entries[half + base..].as_chunks::<N>().0[..lows.len()];
    let quads = products.len();
    let offsets = &PACKED[operand.mask >> 2 & 63][..quads];
    let out = if LAST { &mut out[..quads] } else { out };
    let (zero, no_bits) = (f64x4::splat(simd, 0.0), i64x4::splat(simd, 0));
    let weights = [f64x4::splat(simd, block.weights[0]), f64x4::splat(simd, block.weights[1])];
    // Each lane's sign says whether its entry survives.
    let mut alive = [no_bits; 2];
    for quad in 0..quads {
        let (low, high) = if FIRST {
            if quad % 16 == 0 {
                alive = [
                    lanes(simd, block.alive[0][quad / 16 % 4]),
                    lanes(simd, block.alive[1][quad / 16 % 4]),
                ];
            }
            let (low, high) = (alive[0].simd_lt(no_bits), alive[1].simd_lt(no_bits));
            alive = [alive[0] << 4, alive[1] << 4];
            (low.select(weights[0], zero), high.select(weights[1], zero))
        } else {
            (vector(simd, products[quad][0]), vector(simd, products[quad][1]))
        };
        let offset = usize::from(offsets[quad]);
        let low = low * spread::<S, LOW, N>(simd, &lows[offset]);
        let high = high * spread::<S, LOW, N>(simd, &highs[offset]);
        if LAST {
            out[quad] = (low + high).into();
        } else {
            products[quad] = [low.into(), high.into()];
        }
    }
}

#[inline(always)]
fn join_sides<S: Simd>(simd: S, combine: Combine, products: &[[Quad; 2]], out: &mut [Quad]) {
    for (out, &[low, high]) in out.iter_mut().zip(products) {
        let (low, high) = (vector(simd, low), vector(simd, high));
        *out = if combine == Combine::Max { low.max(high) } else { low + high }.into();
    }
}

/// Splits each entry's flow between its two products, in their place. Returns each side's total.
#[inline(always)]
fn apportion<S: Simd>(simd: S, flow: &[Quad], products: &mut [[Quad; 2]]) -> [f64; 2] {
    let mut totals = [f64x4::splat(simd, 0.0); 2];
    for (pair, &flow) in products.iter_mut().zip(flow) {
        let (low, high) = (vector(simd, pair[0]), vector(simd, pair[1]));
        let ratio = vector(simd, flow) / (low + high).max(f64x4::splat(simd, f64::MIN_POSITIVE));
        let (low, high) = (low * ratio, high * ratio);
        totals = [totals[0] + low, totals[1] + high];
        *pair = [low.into(), high.into()];
    }
    [Quad::from(totals[0]).iter().sum(), Quad::from(totals[1]).iter().sum()]
}

/// Adds a block to an operand's shares.
#[inline(never)]
fn scatter<const LOW: usize, const N: usize>(
    block: &Block,
    mask: usize,
    products: &[[Quad; 2]],
    shares: &mut [f64],
) {
    let (base, half) = (pack(block.start, mask), shares.len() / 2);
    let (lows, highs) = shares.split_at_mut(half);
    let mut halves = [lows, highs].map(|half| half[base..].as_chunks_mut::<N>().0);
    for (pair, &offset) in products.iter().zip(&PACKED[mask >> 2 & 63]) {
        for (half, &[a, b, c, d]) in halves.iter_mut().zip(pair) {
            let gathered = match LOW {
                0 => [(a + c) + (b + d); 4],
                1 => [a + c, b + d, 0.0, 0.0],
                2 => [a + b, c + d, 0.0, 0.0],
                _ => [a, b, c, d],
            };
            half[usize::from(offset)]
                .iter_mut()
                .zip(gathered)
                .for_each(|(share, part)| *share += part);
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

/// Lays an operand's entries over four lanes, as its two lowest mask bits `LOW` say.
#[inline(always)]
fn spread<S: Simd, const LOW: usize, const N: usize>(simd: S, group: &[f64; N]) -> f64x4<S> {
    let [a, b, c, d] = [group[0], group[1 % N], group[2 % N], group[3 % N]];
    vector(simd, if LOW == 2 { [a, a, b, b] } else { [a, b, c, d] })
}
