//! The flags of a study of logic programs.

use std::path::{self, PathBuf};

use crate::cli::Failure;
use crate::experiment::study::{Counter, Study};
use crate::jobs::At;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Logic programs")]
pub struct ProgramFlags {
    /// How many settings to take at random from each grid
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// The numbers of facts, as in 1000,10000
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    facts: Vec<u32>,
    /// Also run ProbLog, with SDDs and with d-DNNF [default: `problog`, from the PATH]
    #[arg(long, value_name = "PROGRAM", num_args = 0..=1, require_equals = true, default_missing_value = "problog")]
    problog: Option<PathBuf>,
}

impl ProgramFlags {
    pub fn apply(self, study: &mut Study) -> Result<(), Failure> {
        if self == Self::default() {
            return Ok(());
        }
        let Some(programs) = &mut study.programs else {
            let cause = "--samples, --facts and --problog need a study of logic programs";
            return Err(Failure::Usage(cause.into()));
        };
        programs.grids().for_each(|grid| grid.samples = self.samples.or(grid.samples));
        if let Some(grid) = programs.inference.as_mut().filter(|_| !self.facts.is_empty()) {
            grid.facts = self.facts;
        }
        if let Some(mut program) = self.problog {
            if program.components().count() > 1 {
                program = path::absolute(&program).at(&program)?;
            }
            study.counters.extend(Counter::problog(&program.to_string_lossy()));
        }
        Ok(())
    }
}
