//! What forecasts expect of the engines whose work is not counted, in nanoseconds of a Zen 4 core.

/// Dense tables.
pub mod dense {
    /// For each variable, beside its entries.
    pub const STEP: f64 = 400.0;
    /// For each unit of a plan's cost: on doubles, and on `Wide` entries or big integers.
    pub const DOUBLES: f64 = 0.4;
    pub const NUMBERS: f64 = 20.0;
    /// The same, on complex entries.
    pub const COMPLEX: f64 = 60.0;
    /// What each prime's worth of digits adds to that.
    pub const DIGITS: f64 = 0.3;
}

/// Sliced tables. `engine/sliced/rates.rs` prices their single instructions.
pub mod sliced {
    /// A whole pass, for each unit of a plan's cost and for each variable.
    pub const PASS_PER_COST: f64 = 0.16;
    pub const PASS_PER_VARIABLE: f64 = 500.0;
    /// Building a program, for each variable.
    pub const BUILD_PER_VARIABLE: f64 = 3000.0;
    /// How many times as long a pass takes on residues.
    pub const RESIDUE_SLOWNESS: f64 = 1.3;
    /// A first touch of memory, for each byte.
    pub const FRESH_BYTE: f64 = 0.35;
}

/// Diagrams.
pub mod diagrams {
    /// Following an edge.
    pub const EDGE: f64 = 12.0;
}

/// Branching.
pub mod branch {
    /// Simplifying and planning both sides of a large formula, for each literal.
    pub const SPLIT_LITERAL: f64 = 1200.0;
    /// Copying and planning one side of a small formula, for each variable and for each factor.
    pub const VARIABLE: f64 = 60.0;
    pub const FACTOR: f64 = 20.0;
    /// A step of inprocessing, and each word of a clause that it scans.
    pub const INPROCESSING_STEP: f64 = 45.0;
    pub const SCANNED_WORD: f64 = 0.25;
    /// Copying an entry of a table factor into a leaf.
    pub const TABLE_VALUE: f64 = 4.0;
    /// An elimination in a leaf beside its entries, on sparse tables and on dense ones.
    pub const SPARSE_STEP: f64 = 100.0;
    pub const DENSE_STEP: f64 = 500.0;
    /// Each unit of a plan's cost on sparse tables, and on a leaf that search hands over.
    pub const SPARSE_COST: f64 = 0.25;
    pub const HANDED_COST: f64 = 0.3;
}

/// Residual functions.
pub mod residuals {
    /// A pair of entries, each word of their functions, and each byte of a big integer.
    pub const PAIR: f64 = 30.0;
    pub const PAIR_WORD: f64 = 0.5;
    pub const PAIR_BYTE: f64 = 0.8;
    /// The same for an entry, which is laid over the joint scope and may make a new one.
    pub const ENTRY: f64 = 100.0;
    pub const ENTRY_WORD: f64 = 4.0;
    pub const ENTRY_BYTE: f64 = 4.0;
    /// A unit of a schedule's cost, until the joins show otherwise.
    pub const SCHEDULE_COST: f64 = 10.0;
    /// A move in annealing a schedule.
    pub const MOVE: f64 = 300.0;
}
