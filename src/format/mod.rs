//! Readers and writers.
//!
//! Every reader takes gzip, xz, bzip2 and zstd, UTF-8, UTF-16 and UTF-32, and any line end.
//!
//! ```
//! use dpcount::format::{Dialect, ReadOptions, read};
//!
//! let text = "p cnf 2 1\nw 1 0.3\n1 2 0\n";
//! let instance = read(text.as_bytes(), "example", &ReadOptions::default())?;
//! assert_eq!(instance.dialect, Dialect::Cachet);
//! assert_eq!(instance.problem.variables(), 2);
//! # Ok::<(), dpcount::Error>(())
//! ```

mod recognise;
mod text;

mod cnf;
pub mod network;
mod nnf;
pub mod plan;
pub mod program;
pub mod sentence;

pub use cnf::{Dialect, Instance, ReadOptions, read, read_file, to_competition, to_pbp};
pub use nnf::{to_c2d, to_d4};
pub use text::{Warning, read_text, read_text_file};

/// Keeps the manual's examples true.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
