//! Probabilistic logic programs in ProbLog's language, and the probabilities of their queries.
//!
//! The steps are those of Fierens and others (2015): ground what the queries and evidence need,
//! break the cycles, and count a weighted formula.
//!
//! ```
//! use dpcount::{Options, format};
//!
//! let text = "0.3::frost. 0.8::bad_crop :- frost. query(bad_crop).";
//! let options = Options::default();
//! let program = format::program::read(text, "crop.pl", &options.cancel)?;
//! let inference = program.ground(&options)?.infer(&options)?;
//!
//! let (atom, probability) = &inference.queries[0];
//! assert_eq!(format!("{atom} {probability}"), "bad_crop 2.4e-1");
//! # Ok::<(), dpcount::Error>(())
//! ```

mod arithmetic;
mod budget;
mod builtin;
mod circuit;
mod clauses;
mod cycles;
mod ground;
mod infer;
mod probability;
pub(crate) mod term;

pub(crate) use clauses::Place;
pub use clauses::Program;
pub use infer::{Grounded, Inference};
