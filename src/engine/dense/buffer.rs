//! Storage for tables of doubles: aligned, counted against the memory budget, and reused.

use super::kernel::Quad;
use crate::limits::{Limits, Reservation, Stop};

/// From this many index bits a buffer counts against the budget, and few are kept for reuse.
const LARGE_BITS: usize = 13;
const HUGE_PAGE: usize = 2 << 20;

/// Room for 2^`bits` doubles, and at least four. Its contents are arbitrary until written.
#[derive(Debug)]
pub struct Buffer {
    room: Box<[f64]>,
    start: u32,
    bits: u32,
    _reservation: Option<Box<Reservation>>,
}

impl Buffer {
    fn new(bits: usize, limits: &Limits) -> Result<Self, Stop> {
        let bytes = 8_usize << bits.max(2);
        let reservation = (bits >= LARGE_BITS).then(|| limits.reserve(bytes)).transpose()?;
        let alignment = if bytes >= HUGE_PAGE { HUGE_PAGE } else { align_of::<u128>() * 4 };
        let mut room = vec![0.0; (bytes + alignment) / 8].into_boxed_slice();
        let start = room.as_ptr().addr().wrapping_neg() % alignment / 8;
        if bytes >= HUGE_PAGE {
            prefer_huge_pages(&mut room[start..start + bytes / 8]);
        }
        Ok(Self {
            room,
            start: start as u32,
            bits: bits as u32,
            _reservation: reservation.map(Box::new),
        })
    }

    #[inline]
    pub fn entries(&self) -> &[f64] {
        &self.room[self.start as usize..][..1 << self.bits]
    }

    #[inline]
    pub fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.room[self.start as usize..][..1 << self.bits]
    }

    /// The entries, padded to a whole vector.
    #[inline]
    pub fn quads_mut(&mut self) -> &mut [Quad] {
        self.room[self.start as usize..][..1 << self.bits.max(2)].as_chunks_mut().0
    }
}

/// A first touch of small pages costs several times the arithmetic on them.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages(entries: &mut [f64]) {
    // SAFETY: the range is ours, and this advice changes neither its contents nor its access rights.
    unsafe {
        libc::madvise(entries.as_mut_ptr().cast(), size_of_val(entries), libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_entries: &mut [f64]) {}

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

    #[inline]
    pub fn give_back(&mut self, buffer: Buffer) {
        let bits = buffer.bits as usize;
        if self.spare.len() <= bits {
            self.spare.resize_with(bits + 1, Vec::new);
        }
        if self.spare[bits].len() < if bits < LARGE_BITS { 32 } else { 8 } {
            self.spare[bits].push(buffer);
        }
    }
}
