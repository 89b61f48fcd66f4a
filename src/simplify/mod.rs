//! Rewrites a formula into a smaller one with the same count.

pub(crate) mod clausal;
