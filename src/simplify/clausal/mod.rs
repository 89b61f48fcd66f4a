//! Preprocessing on clauses that keeps the count.
