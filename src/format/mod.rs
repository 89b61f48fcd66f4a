//! Readers and writers.

pub mod network;
pub mod plan;
