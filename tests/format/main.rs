//! The text layer and the CNF reader, through the public API.

mod cnf;
mod saved;
mod text;
