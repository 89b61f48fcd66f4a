//! Leaves of a custom type, each holding the address of a boxed [`Value`].
//!
//! Sylvan looks a leaf up by a borrowed address, and has the value copied only if it is new.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use sylvan_sys::MTBDD;
use sylvan_sys::mt::*;
use sylvan_sys::mtbdd::{Sylvan_mtbdd_getvalue, Sylvan_mtbdd_isleaf, Sylvan_mtbdd_makeleaf};

use super::session::Guard;
use crate::number::Value;

/// Makes the type of leaves that hold `N`.
///
/// # Safety
/// The caller is a worker, and no operation is running.
pub(super) unsafe fn register<N: Value>() -> u32 {
    // SAFETY: as the caller promises. The four callbacks agree on what a leaf holds.
    unsafe {
        let leaf_type = Sylvan_mt_create_type();
        Sylvan_mt_set_hash(leaf_type, hash::<N>);
        Sylvan_mt_set_equals(leaf_type, equals::<N>);
        Sylvan_mt_set_create(leaf_type, create::<N>);
        Sylvan_mt_set_destroy(leaf_type, destroy::<N>);
        leaf_type
    }
}

/// # Safety
/// The caller is a worker that has protected all it still needs, and the type is that of `N`.
pub(super) unsafe fn leaf<N>(leaf_type: u32, value: &N) -> MTBDD {
    // SAFETY: Sylvan keeps the address only after `create` has swapped it for a copy's.
    unsafe {
        Sylvan_mtbdd_makeleaf(leaf_type, std::ptr::from_ref(value).expose_provenance() as u64)
    }
}

/// # Safety
/// The diagram's leaves hold `N`, and it stays alive while the result is in use.
pub(super) unsafe fn value<'a, N>(diagram: MTBDD) -> Option<&'a N> {
    // SAFETY: as the caller promises.
    unsafe { (Sylvan_mtbdd_isleaf(diagram) != 0).then(|| &*held(Sylvan_mtbdd_getvalue(diagram))) }
}

fn held<N>(address: u64) -> *mut N {
    std::ptr::with_exposed_provenance_mut(address as usize)
}

extern "C" fn hash<N: Value>(address: u64, seed: u64) -> u64 {
    // SAFETY: the address is a live leaf's, or the one that `leaf` has lent.
    crate::engine::add::hash(unsafe { &*held::<N>(address) }) ^ seed
}

extern "C" fn equals<N: Value>(left: u64, right: u64) -> libc::c_int {
    // SAFETY: each address is a live leaf's, or the one that `leaf` has lent.
    unsafe { *held::<N>(left) == *held::<N>(right) }.into()
}

extern "C" fn create<N: Value>(address: *mut u64) {
    // SAFETY: a worker calls this with a pointer to the address that `leaf` has lent.
    unsafe {
        let copy = Box::new((*held::<N>(*address)).clone());
        if let bytes @ 1.. = copy.heap_bytes() {
            Guard::current().heap_bytes.fetch_add(bytes, Relaxed);
        }
        *address = Box::into_raw(copy).expose_provenance() as u64;
    }
}

extern "C" fn destroy<N: Value>(address: u64) {
    // SAFETY: a worker calls this once for each box that `create` made, when its leaf is dead.
    unsafe {
        if let bytes @ 1.. = Box::from_raw(held::<N>(address)).heap_bytes() {
            Guard::current().heap_bytes.fetch_sub(bytes, Relaxed);
        }
    }
}
