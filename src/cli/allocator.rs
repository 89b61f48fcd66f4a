//! The program's allocator, which ends the run when an allocation fails.
//!
//! So no allocation fails softly, not even in `try_reserve`. Code that must learn whether memory is
//! there has to ask the system itself.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use super::watchdog;

/// The system's allocator, except that a failure, as under `ulimit -v`, is exit 3 and not an abort.
struct StopOnFailure;

#[global_allocator]
static ALLOCATOR: StopOnFailure = StopOnFailure;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        watchdog::stop(watchdog::memory_reason());
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and `granted` exits rather than unwinds.
unsafe impl GlobalAlloc for StopOnFailure {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and `block` came from `System`.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Makes the allocator give large blocks back to the system as they are freed. That costs page
/// faults, but glibc otherwise keeps tens of megabytes that nothing uses.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this call takes no pointer, and changes only where later blocks come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}

/// Under `ulimit -v`, makes threads share heaps. glibc otherwise maps 64 MiB for each thread, used or
/// not, and a few threads leave no addresses to count in. Call it before any thread starts.
pub fn spare_addresses() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        /// The heaps then take an eighth of the limit.
        const ADDRESSES_PER_ARENA: u64 = 512 << 20;

        if let Some(addresses) = rustix::process::getrlimit(rustix::process::Resource::As).current {
            let arenas = (addresses / ADDRESSES_PER_ARENA).max(1);
            // SAFETY: this call takes no pointer, and changes only where later blocks come from.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas.try_into().unwrap_or(i32::MAX)) };
        }
    }
}
