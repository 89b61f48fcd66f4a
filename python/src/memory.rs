//! Keeps a lack of memory from ending the interpreter, since Rust aborts when an allocation fails.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::sleep;
use std::time::Duration;

use dpcount::Options;

const RETRY: Duration = Duration::from_millis(200);
/// Of the addresses that `ulimit -v` leaves. Stacks and the allocator's heaps take the rest.
const ADDRESS_SHARE: f64 = 0.5;

static DEFAULT_BUDGET: LazyLock<u64> = LazyLock::new(|| Options::default().memory_budget());
static SHORTAGES: AtomicUsize = AtomicUsize::new(0);

/// The budget that was asked for or the default, but no more than the process can have.
pub fn budget(asked: Option<u64>) -> u64 {
    // The default is four fifths of all there is.
    let most = *DEFAULT_BUDGET / 4 * 5;
    let addresses = free_addresses().map_or(most, |free| (free as f64 * ADDRESS_SHARE) as u64);
    asked.unwrap_or(*DEFAULT_BUDGET).min(most).min(addresses)
}

#[cfg(unix)]
fn free_addresses() -> Option<u64> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages: u64 = sizes.split(' ').next()?.parse().unwrap_or(0);
    Some(limit.saturating_sub(pages * rustix::param::page_size() as u64))
}

#[cfg(not(unix))]
fn free_addresses() -> Option<u64> {
    None
}

/// How many allocations have failed so far. Whoever waits for work gives up when this grows.
pub fn shortages() -> usize {
    SHORTAGES.load(Relaxed)
}

/// The system's allocator, except that our own threads wait for memory rather than fail.
struct Patient;

#[global_allocator]
static ALLOCATOR: Patient = Patient;

#[inline]
fn granted(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { wait_for(&allocate) } else { block }
}

#[cold]
fn wait_for(allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    // SAFETY: this call reads a thread-local pointer, and needs no lock.
    let is_ours = unsafe { pyo3::ffi::PyGILState_GetThisThreadState() }.is_null();
    let mut block = std::ptr::null_mut::<u8>();
    SHORTAGES.fetch_add(usize::from(is_ours), Relaxed);
    while is_ours && block.is_null() {
        sleep(RETRY);
        block = allocate();
    }
    block
}

// SAFETY: every call goes to `System` unchanged, and is repeated only after it failed and so changed
// nothing. `granted` neither unwinds nor allocates by itself.
unsafe impl GlobalAlloc for Patient {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        granted(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        granted(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and `block` came from `System`.
        granted(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
