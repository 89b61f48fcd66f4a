//! Bayesian and Markov networks: inference, and their encodings as counting problems.
//!
//! ```
//! use dpcount::Options;
//! use dpcount::network::{Builder, Kind, Query, infer};
//!
//! let row = |text: &str| text.split(' ').map(str::parse).collect::<Result<Vec<_>, _>>();
//! let mut builder = Builder::new(Kind::Bayesian);
//! builder.add_variable("rain", &["no", "yes"])?;
//! builder.add_variable("grass", &["dry", "wet"])?;
//! builder.add_table(&["rain"], row("0.8 0.2")?)?;
//! builder.add_table(&["rain", "grass"], row("0.9 0.1 0.1 0.9")?)?;
//! let mut network = builder.build()?;
//!
//! network.observe("grass", "wet")?;
//! let inference = infer(&network, Query::Probability, &Options::default())?;
//! assert_eq!(inference.probability.to_string(), "2.6e-1");
//! # Ok::<(), dpcount::Error>(())
//! ```

mod bits;
mod builder;
mod eliminate;
mod encode;
mod infer;
mod model;
mod parameters;
mod restrict;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod whole;

pub use builder::Builder;
pub use encode::{Encoded, Encoding, encode, to_clauses};
pub use infer::{Explanation, Inference, Query, infer, infer_over};
pub(crate) use model::{Entry, MAX_STATES, Node};
pub use model::{Kind, Network, Variable};
pub use parameters::{Transformed, remove_parameters};
