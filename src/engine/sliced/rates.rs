//! What instructions are expected to take, in nanoseconds on a Zen 4 core.

use super::circuit::Gate;
use crate::engine::support::LANE_VARIABLES;
use crate::plan::entries;
use crate::work::forecast;

/// Any instruction, and each constraint of a join, whatever the size.
pub const INSTRUCTION: f64 = 100.0;
const CONSTRAINT: f64 = 6.0;
/// For each entry of a bag: its support, and its values at a typical density.
const SUPPORT: f64 = 0.02;
const VALUE: f64 = 0.12;
/// A table of up to 2^this doubles stays in the last-level cache.
const CACHED: usize = 20;
/// For each double that is copied from or to a table in cache, or in memory.
const CACHED_COPY: f64 = 0.17;
const MEMORY_COPY: f64 = 0.7;
/// Each run of a copy costs as much as this many doubles more.
const RUN_START: f64 = 32.0;
/// For each entry that is copied by itself.
const SCALAR_COPY: f64 = 4.0;
/// The part of the tables in memory that find no spare one to reuse.
const FRESH_SHARE: f64 = 0.5;

pub fn load(gate: &Gate) -> f64 {
    INSTRUCTION + SCALAR_COPY * entries(gate.scope.len())
}

/// The entries of a join.
pub fn bag(gate: &Gate) -> f64 {
    (SUPPORT + if gate.has_values { VALUE } else { 0.0 }) * entries(gate.bag().count())
}

pub fn join(gate: &Gate, constraints: usize) -> f64 {
    INSTRUCTION + CONSTRAINT * constraints as f64 + bag(gate)
}

/// Copying a slice of a gate's table, in which these index bits are fixed.
pub fn copy(gate: &Gate, fixed: usize) -> f64 {
    let (run, slices) = (fixed.trailing_zeros() as usize, entries(fixed.count_ones() as usize));
    let each = if gate.size() <= CACHED { CACHED_COPY } else { MEMORY_COPY };
    let whole = match run {
        ..LANE_VARIABLES => SCALAR_COPY * entries(gate.scope.len()),
        _ => each * (entries(gate.size()) + RUN_START * entries(gate.scope.len()) / entries(run)),
    };
    INSTRUCTION + whole / slices
}

/// Finding memory for the whole of a gate's table.
pub fn storage(gate: &Gate) -> f64 {
    let bytes = size_of::<f64>() as f64 * entries(gate.size());
    if gate.size() <= CACHED { 0.0 } else { FRESH_SHARE * forecast::sliced::FRESH_BYTE * bytes }
}
