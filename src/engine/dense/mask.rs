//! Clauses and XORs as bit masks over a table's entries, so that they never become tables.

/// The entries that the kernel takes at a time.
pub const BLOCK: usize = 256;

/// A bit for each entry of a block, with the first entry in the top bit of the first word.
pub type Mask = [u64; BLOCK / 64];

/// By index bit, the entries of a block that lack it.
static LACKING: [Mask; 8] = [
    [0xaaaa_aaaa_aaaa_aaaa; 4],
    [0xcccc_cccc_cccc_cccc; 4],
    [0xf0f0_f0f0_f0f0_f0f0; 4],
    [0xff00_ff00_ff00_ff00; 4],
    [0xffff_0000_ffff_0000; 4],
    [0xffff_ffff_0000_0000; 4],
    [!0, 0, !0, 0],
    [!0, !0, 0, 0],
];

/// The entries of one side of a step that a clause or an XOR makes zero.
#[derive(Clone, Copy)]
pub struct ZeroMask {
    /// Which entries of a block go, given the higher bits of the index.
    low: Mask,
    high_mask: usize,
    /// What the higher bits must be. For an XOR, their parity inverts `low` instead.
    high_pattern: usize,
    is_parity: bool,
    side: bool,
}

#[inline(always)]
fn all_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

impl ZeroMask {
    /// A clause that fails on one side, where the index bits are as `falsifying` says.
    #[inline(always)]
    pub fn clause(side: bool, falsifying: impl Iterator<Item = (u32, bool)>) -> Self {
        let mut mask = Self { low: [!0; 4], high_mask: 0, high_pattern: 0, is_parity: false, side };
        for (bit, value) in falsifying {
            if let Some(lacking) = LACKING.get(bit as usize) {
                mask.low =
                    std::array::from_fn(|word| mask.low[word] & (lacking[word] ^ all_if(value)));
            } else {
                mask.high_mask |= 1 << bit;
                mask.high_pattern |= usize::from(value) << bit;
            }
        }
        mask
    }

    /// An XOR that fails at such a point, and so an even number of flips away from it.
    pub fn parity(side: bool, falsifying: impl Iterator<Item = (u32, bool)>) -> [Self; 2] {
        let mut mask = Self { low: [!0; 4], high_mask: 0, high_pattern: 0, is_parity: true, side };
        for (bit, value) in falsifying {
            let lacking = LACKING.get(bit as usize).unwrap_or(&[!0; 4]);
            mask.low = std::array::from_fn(|word| mask.low[word] ^ lacking[word] ^ all_if(!value));
            mask.high_mask |= (1 << bit) & !(BLOCK - 1);
        }
        [mask, Self { low: mask.low.map(|word| !word), side: !side, ..mask }]
    }

    /// Which entries go in the block that holds entry `index`.
    #[inline(always)]
    fn zeroed(&self, index: usize) -> Mask {
        let high = index & self.high_mask;
        match self.is_parity {
            true => self.low.map(|word| word ^ all_if(high.count_ones() % 2 == 1)),
            false => self.low.map(|word| word & all_if(high == self.high_pattern)),
        }
    }

    /// Whether it zeroes this entry of this side.
    #[inline]
    pub fn zeroes(&self, side: bool, index: usize) -> bool {
        self.side == side && self.zeroed(index)[index % BLOCK / 64] << (index % 64) >> 63 == 1
    }
}

/// By side, the entries that no mask zeroes in the block from `start`, unless there are none.
#[inline(always)]
pub fn survivors(zeros: &[ZeroMask], start: usize) -> Option<[Mask; 2]> {
    let (mut low, mut high) = ([!0; 4], [!0; 4]);
    for mask in zeros {
        let zeroed = mask.zeroed(start);
        low = std::array::from_fn(|word| low[word] & !(zeroed[word] & all_if(!mask.side)));
        high = std::array::from_fn(|word| high[word] & !(zeroed[word] & all_if(mask.side)));
    }
    low.iter().chain(&high).any(|&word| word != 0).then_some([low, high])
}
