//! The inner loops of elimination on tables of doubles.
//!
//! The variable to eliminate is the top index bit of every input, so its two values are two halves,
//! and an input's other bits are a subset of the output's, in the same order. Work goes in blocks
//! that stay in the first-level cache, with one pass over a block for each input. No operation is
//! fused, so every instruction set gives the same bits.

use fearless_simd::{Level, dispatch, f64x4, prelude::*};

/// The entries in a block. A range of entries starts at a multiple of this.
pub const BLOCK: usize = 256;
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

/// By four bits, ones in the lanes whose bits are set.
static LANES: [Quad; 16] = {
    let mut table = [[0.0; 4]; 16];
    let mut at = 0;
    while at < 64 {
        table[at / 4][at % 4] = ((at / 4) >> (at % 4) & 1) as f64;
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
        filled += (mask & 63).count_ones();
        (index, mask) = (index >> 6, mask >> 6);
    }
    packed
}

/// An input table.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    /// Its entries where the variable is false, and true.
    pub halves: [&'a [f64]; 2],
    /// The output's index bits that it has.
    pub mask: usize,
}

/// Entries that a clause or an XOR makes zero.
#[derive(Clone, Copy)]
pub struct Gate {
    side: usize,
    /// Which of 64 entries in a row go, given the higher bits of the index.
    low: u64,
    high_mask: usize,
    /// What the higher bits must be, or nothing if their parity inverts `low`.
    high_pattern: Option<usize>,
}

/// By bit, which of the indices 0 to 63 have it.
const HAS_BIT: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

impl Gate {
    /// Zeroes the entries of one side whose index bits under `mask` equal `pattern`.
    #[inline]
    pub fn subcube(side: usize, mask: usize, pattern: usize) -> Self {
        let all_if = |bits: usize, bit: usize| ((bits >> bit & 1) as u64).wrapping_neg();
        let differs = |bit: usize| (HAS_BIT[bit] ^ all_if(pattern, bit)) & all_if(mask, bit);
        let low = !(0..6).fold(0, |any, bit| any | differs(bit));
        Self { side, low, high_mask: mask & !63, high_pattern: Some(pattern & !63) }
    }

    /// Zeroes the entries of one side that have an odd (or even) number of bits under `mask`.
    pub fn parity(side: usize, mask: usize, odd: bool) -> Self {
        let bits = (0..6).filter(|bit| mask >> bit & 1 == 1);
        let low = bits.fold(if odd { 0 } else { !0 }, |low, bit| low ^ HAS_BIT[bit]);
        Self { side, low, high_mask: mask & !63, high_pattern: None }
    }

    /// Which of the 64 entries from `start` go.
    #[inline(always)]
    fn zeroed(&self, start: usize) -> u64 {
        let high = start & self.high_mask;
        match self.high_pattern {
            Some(pattern) => self.low & u64::from(high == pattern).wrapping_neg(),
            None => self.low ^ u64::from(high.count_ones() & 1).wrapping_neg(),
        }
    }

    /// Whether it zeroes this entry of this side.
    pub fn zeroes(&self, side: usize, index: usize) -> bool {
        self.side == side && self.zeroed(index) >> (index & 63) & 1 == 1
    }
}

/// One elimination. Each side's product is its weight times the operands, less what gates zero.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub weights: [f64; 2],
    pub operands: &'a [Operand<'a>],
    pub gates: &'a [Gate],
    /// Whether the result is the larger product rather than their sum.
    pub maximise: bool,
}

/// An instruction set, and room for one block's products.
#[repr(align(64))]
pub struct Kernel {
    products: [[Quad; 2]; QUADS],
    level: Level,
}

impl Kernel {
    pub fn new(level: Level) -> Self {
        Self { products: [[[0.0; 4]; 2]; QUADS], level }
    }

    /// Writes the step's result from entry `start` on.
    pub fn eliminate(&mut self, step: &Step<'_>, start: usize, out: &mut [Quad]) {
        let products = &mut self.products;
        dispatch!(self.level, simd => eliminate(simd, step, start, products, out));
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
        let products = &mut self.products;
        dispatch!(self.level, simd => distribute(simd, step, start, products, flow, shares))
    }
}

#[inline(always)]
fn eliminate<S: Simd>(
    simd: S,
    step: &Step<'_>,
    start: usize,
    products: &mut [[Quad; 2]],
    out: &mut [Quad],
) {
    for (number, out) in out.chunks_mut(QUADS).enumerate() {
        let products = &mut products[..out.len()];
        let Some(block) = Block::new(simd, step, start + number * BLOCK, out.len()) else {
            out.fill([0.0; 4]);
            continue;
        };
        match step.operands {
            [only] if !step.maximise => block.pass::<true, true>(only, products, out),
            [first @ .., last] if !step.maximise => {
                block.multiply(first, products);
                block.pass::<false, true>(last, products, out);
            }
            all => {
                block.multiply(all, products);
                for (out, &[low, high]) in out.iter_mut().zip(&*products) {
                    let (low, high) = (vector(simd, low), vector(simd, high));
                    *out = if step.maximise { low.max(high) } else { low + high }.into();
                }
            }
        }
    }
}

#[inline(always)]
fn distribute<S: Simd>(
    simd: S,
    step: &Step<'_>,
    start: usize,
    products: &mut [[Quad; 2]],
    flow: &[Quad],
    shares: &mut [&mut [f64]],
) -> [f64; 2] {
    let mut totals = [f64x4::splat(simd, 0.0); 2];
    for (number, flow) in flow.chunks(QUADS).enumerate() {
        let (start, products) = (start + number * BLOCK, &mut products[..flow.len()]);
        let Some(block) = Block::new(simd, step, start, flow.len()) else { continue };
        block.multiply(step.operands, products);
        for (pair, &flow) in products.iter_mut().zip(flow) {
            let (low, high) = (vector(simd, pair[0]), vector(simd, pair[1]));
            let ratio =
                vector(simd, flow) / (low + high).max(f64x4::splat(simd, f64::MIN_POSITIVE));
            let (low, high) = (low * ratio, high * ratio);
            totals = [totals[0] + low, totals[1] + high];
            *pair = [low.into(), high.into()];
        }
        for (operand, shares) in step.operands.iter().zip(&mut *shares) {
            match operand.mask & 3 {
                _ if shares.is_empty() => {}
                0 => scatter::<S, 0, 1>(simd, operand.mask, start, products, shares),
                1 => scatter::<S, 1, 2>(simd, operand.mask, start, products, shares),
                2 => scatter::<S, 2, 2>(simd, operand.mask, start, products, shares),
                _ => scatter::<S, 3, 4>(simd, operand.mask, start, products, shares),
            }
        }
    }
    [Quad::from(totals[0]).iter().sum(), Quad::from(totals[1]).iter().sum()]
}

/// Adds a block to an operand's shares. `LOW` is its two lowest mask bits, which cover `N` entries.
#[inline(always)]
fn scatter<S: Simd, const LOW: usize, const N: usize>(
    simd: S,
    mask: usize,
    start: usize,
    products: &[[Quad; 2]],
    shares: &mut [f64],
) {
    let (base, half) = (pack(start, mask), shares.len() / 2);
    for side in 0..2 {
        let (groups, _) = shares[side * half + base..].as_chunks_mut::<N>();
        for (pair, &offset) in products.iter().zip(&PACKED[mask >> 2 & 63]) {
            let (group, [a, b, c, d]) = (&mut groups[usize::from(offset)], pair[side]);
            match LOW {
                0 => group[0] += (a + c) + (b + d),
                1 => (group[0], group[1 % N]) = (group[0] + (a + c), group[1 % N] + (b + d)),
                2 => (group[0], group[1 % N]) = (group[0] + (a + b), group[1 % N] + (c + d)),
                _ => {
                    let sum = spread::<S, LOW, N>(simd, group) + vector(simd, pair[side]);
                    group.copy_from_slice(&Quad::from(sum)[..N]);
                }
            }
        }
    }
}

#[inline(always)]
fn vector<S: Simd>(simd: S, quad: Quad) -> f64x4<S> {
    quad.simd_into(simd)
}

/// Lays an operand's entries over four lanes, as its two lowest mask bits `LOW` say.
#[inline(always)]
fn spread<S: Simd, const LOW: usize, const N: usize>(simd: S, group: &[f64; N]) -> f64x4<S> {
    let [a, b, c, d] = [group[0], group[1 % N], group[2 % N], group[3 % N]];
    vector(simd, if LOW == 2 { [a, a, b, b] } else { [a, b, c, d] })
}

/// One block of a step.
struct Block<S: Simd> {
    simd: S,
    start: usize,
    weights: [f64x4<S>; 2],
    /// By 64 entries and side, those that no gate zeroes.
    alive: [[u64; 2]; BLOCK / 64],
}

impl<S: Simd> Block<S> {
    /// Nothing if gates zero the whole block.
    #[inline(always)]
    fn new(simd: S, step: &Step<'_>, start: usize, quads: usize) -> Option<Self> {
        let mut alive = [[0; 2]; BLOCK / 64];
        let mut any = 0;
        for (word, sides) in alive.iter_mut().enumerate().take(quads.div_ceil(16)) {
            *sides = [!0; 2];
            for gate in step.gates {
                sides[gate.side & 1] &= !gate.zeroed(start + 64 * word);
            }
            any |= sides[0] | sides[1];
        }
        let weights = [f64x4::splat(simd, step.weights[0]), f64x4::splat(simd, step.weights[1])];
        (any != 0).then_some(Self { simd, start, weights, alive })
    }

    /// Fills `products` with each side's product.
    #[inline(always)]
    fn multiply(&self, operands: &[Operand<'_>], products: &mut [[Quad; 2]]) {
        let one = Operand { halves: [&[1.0]; 2], mask: 0 };
        let (first, rest) = operands.split_first().unwrap_or((&one, &[]));
        self.pass::<true, false>(first, products, &mut []);
        for operand in rest {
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
        match operand.mask & 3 {
            0 => self.pass_with::<FIRST, LAST, 0, 1>(operand, products, out),
            1 => self.pass_with::<FIRST, LAST, 1, 2>(operand, products, out),
            2 => self.pass_with::<FIRST, LAST, 2, 2>(operand, products, out),
            _ => self.pass_with::<FIRST, LAST, 3, 4>(operand, products, out),
        }
    }

    #[inline(always)]
    fn pass_with<const FIRST: bool, const LAST: bool, const LOW: usize, const N: usize>(
        &self,
        operand: &Operand<'_>,
        products: &mut [[Quad; 2]],
        out: &mut [Quad],
    ) {
        let simd = self.simd;
        let base = pack(self.start, operand.mask);
        let (lows, _) = operand.halves[0][base..].as_chunks::<N>();
        let highs = &operand.halves[1][base..].as_chunks::<N>().0[..lows.len()];
        let offsets = &PACKED[operand.mask >> 2 & 63];
        let quads = products.len().min(QUADS);
        let out = if LAST { &mut out[..quads] } else { out };
        for word in 0..quads.div_ceil(16) {
            let mut alive = self.alive[word];
            for quad in 16 * word..quads.min(16 * word + 16) {
                let (low, high) = if FIRST {
                    let (low, high) =
                        (LANES[alive[0] as usize & 15], LANES[alive[1] as usize & 15]);
                    alive = [alive[0] >> 4, alive[1] >> 4];
                    (vector(simd, low) * self.weights[0], vector(simd, high) * self.weights[1])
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
    }
}
