//! An exact weighted model counter.
//!
//! Build or read a [`Problem`], [`count`] it with [`Options`], and get an [`Answer`]:
//!
//! ```
//! use dpcount::{Options, Problem, count};
//!
//! let mut problem = Problem::new(2)?;
//! problem.add_clause(&[1, 2])?;
//! problem.set_weights(1, "0.3".parse()?, "0.7".parse()?)?;
//! problem.set_weights(2, "0.2".parse()?, "0.8".parse()?)?;
//!
//! let answer = count(&problem, &Options::default())?;
//! assert_eq!(answer.count.to_string(), "4.4e-1");
//! # Ok::<(), dpcount::Error>(())
//! ```
//!
//! Variables are numbered from 1 and literals are signed, as in DIMACS. The library never prints or
//! exits, several counts can run at once, and a [`Cancel`] handle stops one.

mod error;
mod limits;
mod lists;
mod number;
mod problem;

pub mod plan;
mod sat;
mod simplify;

mod engine;

mod count;

pub mod circuit;
pub mod generate;
pub mod lift;
pub mod network;
pub mod program;

pub mod format;

#[cfg(test)]
mod testing;
mod work;

#[doc(hidden)]
pub use count::Forced;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use count::cubes;
pub use count::{Answer, Engine, Mpe, Options, Samples, Undefined, count};
pub use engine::{DiagramSizes, draw_diagram};
pub use error::Error;
pub use limits::{Cancel, Progress, Stop};
pub use number::{Count, Weight};
pub use problem::{Problem, Task};
