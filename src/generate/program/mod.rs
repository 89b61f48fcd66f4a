//! Random probabilistic logic programs.
//!
//! The model is from chapter 6 of Dilkas's thesis, "Generating Random Logic Programs Using
//! Constraint Programming". There a constraint solver finds programs. Here they are counted and
//! unranked, so that draws are uniform. Equal parameters give the same bytes on every platform and
//! in every release.
//!
//! ```
//! use dpcount::generate::program::{Cycles, Parameters, draw, how_many};
//!
//! let mut parameters = Parameters::new(vec![1]);
//! (parameters.variables, parameters.nodes) = (1, 4);
//! parameters.forbidden_cycles = Cycles::Negative;
//!
//! assert_eq!(how_many(&parameters)?.to_string(), "6");
//! assert!(draw(&parameters)?.text.contains("p0(X0)"));
//! # Ok::<(), dpcount::Error>(())
//! ```

mod census;
mod clause;
mod dependencies;
mod facts;
mod grammar;
mod list;
mod parameters;
mod sample;

use std::ops::ControlFlow;

use dashu_int::UBig;

pub use parameters::{Cycles, Facts, Parameters};

use super::stream::Stream;
use crate::error::Error;
use crate::number::{Count, Weight};
use census::{Census, Product};
use clause::Clause;
use grammar::Grammar;

/// The most programs that [`list`] goes through.
const MOST_LISTED: u32 = 10_000_000;
/// The operations on big numbers that a count under constraints may take.
const COUNTING_WORK: usize = 100_000_000;

/// A program from [`draw`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawn {
    /// In ProbLog's syntax. It opens with the command that draws it again.
    pub text: String,
    /// Whether every set of rules that meets the constraints was equally likely.
    pub uniform: bool,
    /// How many candidates were drawn, the last one included.
    pub tries: u32,
}

/// Draws a program.
///
/// It fails with [`Error::Options`] if no program fits the parameters.
pub fn draw(parameters: &Parameters) -> Result<Drawn, Error> {
    parameters.check()?;
    let [mut for_rules, mut for_labels, mut for_facts] = Stream::for_program(parameters.seed);
    let sample::Sample { clauses, uniform, tries } =
        sample::sample(&mut Grammar::new(parameters), &mut for_rules)?;
    let mut text = format!("% {}\n", parameters.command());
    if !uniform {
        text += "% This draw is not exactly uniform.\n";
    }
    text += &rules(&clauses, parameters, &mut for_labels);
    if let Some(wanted) = &parameters.facts {
        facts::write(wanted, &clauses, parameters, &mut for_facts, &mut text)?;
    }
    Ok(Drawn { text, uniform, tries })
}

/// The number of sets of rules that [`draw`] chooses among, whatever their probabilities.
///
/// Under constraints the work is exponential in the number of predicates, and past a fixed amount
/// of it this fails with [`Error::Invalid`].
pub fn how_many(parameters: &Parameters) -> Result<Count, Error> {
    let number = number_of_programs(parameters)?;
    Ok(Count::from_exact(Weight::from_fraction(number.into(), UBig::ONE)))
}

fn number_of_programs(parameters: &Parameters) -> Result<UBig, Error> {
    parameters.check()?;
    let grammar = &mut Grammar::new(parameters);
    if parameters.forbidden_cycles == Cycles::None && parameters.independent.is_empty() {
        return Ok(Product::new(grammar)?.total().clone());
    }
    let census = Census::take(grammar, COUNTING_WORK)?.ok_or_else(|| {
        Error::Invalid(
            "these programs have too many dependency graphs to count: use fewer predicates, or \
             drop the constraints on cycles and independence"
                .into(),
        )
    })?;
    Ok(census.total().clone())
}

/// Hands each set of rules to `take`, until that breaks. Their probabilities are random.
///
/// It fails with [`Error::Invalid`] if there are over ten million.
pub fn list(
    parameters: &Parameters,
    mut take: impl FnMut(String) -> ControlFlow<()>,
) -> Result<(), Error> {
    let number = number_of_programs(parameters)?;
    if number > MOST_LISTED.into() {
        let cause = format!("there are {number} programs, which is past the limit of 10 million");
        return Err(Error::Invalid(cause));
    }
    let [_, mut for_labels, _] = Stream::for_program(parameters.seed);
    let take = |clauses: &[Clause]| take(rules(clauses, parameters, &mut for_labels));
    Ok(list::for_each(&mut Grammar::new(parameters), take)?)
}

fn rules(clauses: &[Clause], parameters: &Parameters, stream: &mut Stream) -> String {
    let line = |clause: &Clause| {
        let label = match &parameters.probabilities[stream.below(parameters.probabilities.len())] {
            certain if *certain == Weight::ONE => String::new(),
            probability => format!("{probability}::"),
        };
        format!("{label}{clause}\n")
    };
    clauses.iter().map(line).collect()
}
