//! Hints to the processor and the allocator about the engine's flat arrays. None changes a result.

/// Scratch arrays of up to this many bytes keep their allocation for the next operation.
const KEPT_BYTES: usize = 1 << 16;

/// Empties a scratch array, and frees it if it is large.
#[inline]
pub(super) fn recycle<T>(array: &mut Vec<T>) {
    if array.capacity() * size_of::<T>() > KEPT_BYTES {
        *array = Vec::new();
    }
    array.clear();
}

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
