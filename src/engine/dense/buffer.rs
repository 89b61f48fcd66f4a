//! Storage for tables of doubles: aligned, counted against the memory budget, and reused.

use super::kernel::Quad;
use crate::limits::{Limits, Reservation, Stop};

/// From this many index bits a buffer counts against the budget, and few are kept for reuse.
const LARGE_BITS: usize = 13;
/// The spare buffers of one size that are kept: small ones, and large ones.
const SMALL_SPARES: usize = 32;
const LARGE_SPARES: usize = 8;
const CACHE_LINE: usize = 64;
pub const HUGE_PAGE: usize = 2 << 20;

/// Room for 2^`bits` doubles that starts a cache line, or a huge page if it fills one.
#[derive(Debug)]
pub struct Aligned {
    room: Box<[f64]>,
    start: u32,
    bits: u32,
}

impl Aligned {
    pub fn new(bits: usize) -> Self {
        let bytes = size_of::<f64>() << bits;
        let alignment = if bytes >= HUGE_PAGE { HUGE_PAGE } else { CACHE_LINE };
        let mut room = vec![0.0; (bytes + alignment + CACHE_LINE) / 8].into_boxed_slice();
        let start = room.as_ptr().addr().wrapping_neg() % alignment / 8;
        if bytes >= HUGE_PAGE {
            prefer_huge_pages(&mut room[start..start + bytes / 8]);
        }
        Self { room, start: start as u32, bits: bits as u32 }
    }

    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.room[self.start as usize..][..1 << self.bits]
    }

    /// The same, and one more cache line.
    #[inline]
    pub fn as_padded_slice(&self) -> &[f64] {
        &self.room[self.start as usize..][..(1 << self.bits) + CACHE_LINE / size_of::<f64>()]
    }

    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.room[self.start as usize..][..1 << self.bits]
    }
}

/// Room for 2^`bits` doubles, and at least four. Its contents are arbitrary until written.
#[derive(Debug)]
pub struct Buffer {
    room: Aligned,
    bits: u32,
    _reservation: Option<Box<Reservation>>,
}

impl Buffer {
    fn new(bits: usize, limits: &Limits) -> Result<Self, Stop> {
        let reserve = || limits.reserve(size_of::<f64>() << bits).map(Box::new);
        let _reservation = (bits >= LARGE_BITS).then(reserve).transpose()?;
        Ok(Self { room: Aligned::new(bits.max(2)), bits: bits as u32, _reservation })
    }

    /// The entries in whole vectors, for a sum over them.
    pub fn padded_with_zeros(&mut self) -> &[Quad] {
        let used = self.entries().len().min(4);
        self.quads_mut()[0][used..].fill(0.0);
        self.quads_mut()
    }

    #[inline]
    pub fn entries(&self) -> &[f64] {
        &self.room.as_slice()[..1 << self.bits]
    }

    #[inline]
    pub fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.room.as_mut_slice()[..1 << self.bits]
    }

    /// The entries, padded to a whole vector.
    #[inline]
    pub fn quads_mut(&mut self) -> &mut [Quad] {
        self.room.as_mut_slice().as_chunks_mut().0
    }
}

/// A first touch of small pages costs several times the arithmetic on them.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn prefer_huge_pages(entries: &mut [f64]) {
    // SAFETY: the range is ours, and this advice changes neither its contents nor its access rights.
    unsafe {
        libc::madvise(entries.as_mut_ptr().cast(), size_of_val(entries), libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages(_entries: &mut [f64]) {}

/// Spare buffers by size. Reuse keeps them in cache and avoids page faults.
#[derive(Default)]
pub struct Pool {
    spare: Vec<Vec<Buffer>>,
}

impl Pool {
    #[inline]
    pub fn take(&mut self, bits: usize, limits: &Limits) -> Result<Buffer, Stop> {
        if let Some(buffer) = self.spare.get_mut(bits).and_then(Vec::pop) {
            return Ok(buffer);
        }
        Buffer::new(bits, limits).or_else(|_| {
            self.spare.clear();
            Buffer::new(bits, limits)
        })
    }

    /// A buffer with `value` in each entry, and zeros in its padding.
    pub fn filled(&mut self, bits: usize, value: f64, limits: &Limits) -> Result<Buffer, Stop> {
        let mut buffer = self.take(bits, limits)?;
        buffer.quads_mut()[0] = [0.0; 4];
        buffer.entries_mut().fill(value);
        Ok(buffer)
    }

    #[inline]
    pub fn give_back(&mut self, buffer: Buffer) {
        let bits = buffer.bits as usize;
        if self.spare.len() <= bits {
            self.spare.resize_with(bits + 1, Vec::new);
        }
        if self.spare[bits].len() < if bits < LARGE_BITS { SMALL_SPARES } else { LARGE_SPARES } {
            self.spare[bits].push(buffer);
        }
    }
}
