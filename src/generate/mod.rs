//! Random weighted instances whose treewidth and weights can be tuned.
//!
//! The model is from Dilkas, "Generating Random Weighted Model Counting Instances: An Empirical
//! Analysis with Varying Primal Treewidth". Equal parameters give the same instance on every
//! platform and in every release, and the clauses do not depend on δ or ε.
//!
//! ```
//! use dpcount::generate::{Parameters, generate};
//!
//! let mut parameters = Parameters::new(100, "0.29".parse()?);
//! parameters.delta = "0.5".parse()?;
//! parameters.seed = 7;
//!
//! let instance = generate(&parameters)?;
//! assert_eq!(instance.to_problem().factors(), 29);
//! assert!(instance.to_string().contains("p cnf 100 29"));
//! # Ok::<(), dpcount::Error>(())
//! ```

mod clauses;
mod instance;
mod parameters;
pub mod program;
mod stream;
mod weights;

pub use instance::Instance;
pub use parameters::Parameters;

use crate::error::Error;
use crate::limits::{Limits, Progress};
use crate::problem::{Kind, Shape};
use crate::sat;
use stream::Stream;

/// Draws an instance.
///
/// # Errors
///
/// [`Error::Options`] if the parameters are impossible, and [`Error::Invalid`] if a satisfiable
/// formula was asked for and none of [`max_draws`](Parameters::max_draws) was.
pub fn generate(parameters: &Parameters) -> Result<Instance, Error> {
    let model = parameters.model()?;
    let cancel = parameters.cancel.clone();
    let limits = Limits::new(parameters.timeout, None, cancel, Progress::default());
    let _memory = limits.reserve(model.bytes())?;

    for draws in 1..=parameters.max_draws {
        let literals = clauses::draw(&model, Stream::for_clauses(parameters.seed, draws), &limits)?;
        if parameters.satisfiable {
            let mut shape = Shape::new(model.variables);
            for clause in literals.chunks(model.clause_width) {
                shape.push(Kind::Clause, clause.iter().copied());
            }
            if !sat::satisfiable(&shape, &[], &limits)? {
                continue;
            }
        }
        let percents = weights::draw(&model, Stream::for_weights(parameters.seed));
        return Ok(Instance { parameters: parameters.clone(), literals, percents, draws });
    }
    Err(Error::Invalid(format!(
        "gave up after {} draws, none of them satisfiable: lower the density, or allow more draws",
        parameters.max_draws
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Weight;
    use crate::testing::{brute_force, formula_of};

    fn parameters(variables: u32, density: &str, seed: u64) -> Parameters {
        Parameters { seed, ..Parameters::new(variables, density.parse().unwrap()) }
    }

    fn has_model(instance: &Instance) -> bool {
        brute_force(&formula_of(&instance.to_problem())) != Weight::ZERO
    }

    #[test]
    fn redraws_until_there_is_a_model() {
        let mut redrawn = 0;
        for seed in 0..30 {
            let plain = generate(&parameters(8, "6", seed)).unwrap();
            let satisfiable = Parameters { satisfiable: true, ..parameters(8, "6", seed) };
            let satisfiable = generate(&satisfiable).unwrap();
            assert!(has_model(&satisfiable));
            assert_eq!(has_model(&plain), satisfiable.draws == 1);
            assert_eq!(has_model(&plain), plain.literals == satisfiable.literals);
            redrawn += usize::from(satisfiable.draws > 1);
        }
        assert!((5..30).contains(&redrawn), "{redrawn}");
    }

    #[test]
    fn gives_up_after_the_stated_number_of_draws() {
        let hopeless = Parameters { satisfiable: true, max_draws: 7, ..parameters(6, "50", 0) };
        assert!(generate(&hopeless).unwrap_err().to_string().contains("after 7 draws"));
    }

    #[test]
    fn the_clauses_stay_while_the_weights_change() {
        let plain = parameters(30, "2", 5);
        let redundant = Parameters {
            delta: "0.3".parse().unwrap(),
            epsilon: "0.6".parse().unwrap(),
            ..plain.clone()
        };
        let (plain, redundant) = (generate(&plain).unwrap(), generate(&redundant).unwrap());
        assert_eq!(plain.literals, redundant.literals);
        assert_ne!(plain.percents, redundant.percents);
    }
}
