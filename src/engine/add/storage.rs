//! Hints to the processor and the allocator about the engine's flat arrays. None changes a result.

/// Scratch arrays of up to this many bytes keep their allocation for the next operation.
const KEPT_BYTES: usize = 1 << 16;
/// Arrays of this many bytes ask for huge pages.
const HUGE_BYTES: usize = 4 << 20;

/// Empties a scratch array, and frees it if it is large.
#[inline]
pub(super) fn recycle<T>(array: &mut Vec<T>) {
    if array.capacity() * size_of::<T>() > KEPT_BYTES {
        *array = Vec::new();
    }
    array.clear();
}

/// Gives back the unused room of a finished array, unless it is little.
#[inline]
pub(super) fn trim<T>(array: &mut Vec<T>) {
    if array.capacity() - array.len() > 16 {
        array.shrink_to_fit();
    }
}

/// Makes room for `more` elements, in huge pages if they are many. Room costs no memory until used.
#[inline]
pub(super) fn make_room<T>(array: &mut Vec<T>, more: usize) {
    if array.capacity() - array.len() < more {
        array.reserve(more);
        let bytes = array.capacity() * size_of::<T>();
        if bytes >= HUGE_BYTES {
            prefer_huge_pages(array.as_mut_ptr().cast(), bytes);
        }
    }
}

/// Small pages cost a fault each, and a miss in the TLB at every probe of a large table.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    // Whole pages, so that the allocator's mapping stays in one piece and can still be remapped.
    let before = start.addr() % 4096;
    // SAFETY: this advice changes neither the contents of any page nor the rights to it.
    unsafe {
        libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_start: *mut u8, _bytes: usize) {}

/// Starts to load `value` into the cache.
#[inline]
#[allow(unsafe_code)]
pub(super) fn prefetch(value: &u32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither faults nor writes.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}
