//! Unit propagation, clause learning and satisfiability.
