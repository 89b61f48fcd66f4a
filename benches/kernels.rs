//! The dense kernel: vector against portable code, and against a plain copy of as many bytes.

#[path = "../src/engine/dense/gate.rs"]
#[allow(dead_code)]
mod gate;
#[path = "../src/engine/dense/kernel.rs"]
#[allow(dead_code)]
mod kernel;

use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use fearless_simd::Level;
use gate::Gate;
use kernel::{Combine, Kernel, Operand, Step};

/// The result's index bits: in the first-level cache, in the second, and far beyond the third.
const BITS: [usize; 3] = [10, 14, 25];

/// A typical step: a large table, a small one and two clauses. It reads two doubles an entry and
/// writes one.
fn eliminate(bencher: Bencher, level: Level, bits: usize) {
    let (large, small) = (vec![0.5; 2 << bits], [0.25; 8]);
    let operands = [
        Operand { entries: &large, mask: (1 << bits) - 1 },
        Operand { entries: &small, mask: 0b10_0001 },
    ];
    let gates = [
        Gate::clause(false, [(1, true), (8, false)].into_iter()),
        Gate::clause(true, [(2, true), (3, false)].into_iter()),
    ];
    let step =
        Step { weights: [0.3, 0.7], operands: &operands, gates: &gates, combine: Combine::Sum };
    let (mut kernel, mut out) = (Kernel::new(level), vec![[1.0; 4]; 1 << (bits - 2)]);
    let bencher = bencher
        .counter(ItemsCount::new(1_usize << bits))
        .counter(BytesCount::new(24_usize << bits));
    bencher.bench_local(|| kernel.eliminate(&step, 0, divan::black_box(&mut out)));
}

#[divan::bench(args = BITS, max_time = 1)]
fn vector(bencher: Bencher, bits: usize) {
    eliminate(bencher, Level::new(), bits);
}

#[divan::bench(args = BITS, max_time = 1)]
fn portable(bencher: Bencher, bits: usize) {
    eliminate(bencher, Level::baseline(), bits);
}

/// The same traffic with one addition an entry: what the memory allows.
#[divan::bench(args = BITS, max_time = 1)]
fn memory(bencher: Bencher, bits: usize) {
    let (source, mut out) = (vec![0.5_f64; 2 << bits], vec![1.0; 1 << bits]);
    let (low, high) = source.split_at(1 << bits);
    let bencher = bencher
        .counter(ItemsCount::new(1_usize << bits))
        .counter(BytesCount::new(24_usize << bits));
    bencher.bench_local(|| {
        for ((out, low), high) in divan::black_box(&mut out).iter_mut().zip(low).zip(high) {
            *out = low + high;
        }
    });
}

fn main() {
    divan::main();
}
