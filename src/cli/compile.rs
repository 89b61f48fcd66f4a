//! `dpcount compile`: reads a formula and writes it as a decision-DNNF.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use dpcount::Weight;
use dpcount::circuit::decision_dnnf;
use dpcount::format::{to_c2d, to_d4};

use super::file::write_or_print;
use super::input::InputFlags;
use super::limits::LimitFlags;
use super::output::warn;
use super::values::{Literals, assumptions, literals};
use super::{Failure, watchdog};

/// Write a formula as a smooth decision-DNNF over its shown variables
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount compile formula.cnf --to c2d --output formula.nnf
  dpcount compile model.dimacs --to d4 --assume '1 -4' --timeout 60 --memory 4G

Exit codes: 0 written, 1 bad input, 2 bad flags, 3 out of time or memory, or interrupted.")]
pub struct Arguments {
    /// The syntax to write
    #[arg(long, value_name = "SYNTAX", ignore_case = true)]
    to: Syntax,
    /// The file to write, whole or not at all [default: standard output]
    #[arg(long, short, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep only the models with these literals, as in '1 -4'
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true)]
    assume: Vec<Literals>,
    /// Search the formula as given
    #[arg(long)]
    no_simplify: bool,
    /// Print no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Syntax {
    /// A node on each line, as PySDD, ProbLog and the nnf package read
    C2d,
    /// Nodes and then edges, as ddnnife, decdnnf_rs and KLay read
    D4,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let run = arguments.limits.start_as(None, arguments.quiet)?;
    // Exiting frees these faster.
    let instance = ManuallyDrop::new(arguments.input.read(&arguments.input.options())?);
    let mut options = run.options();
    options.assumptions = assumptions(arguments.assume, instance.problem.variables())?;
    options.simplify = !arguments.no_simplify;

    watchdog::explain_memory("memory ran out: the decision-DNNF would not fit");
    let dnnf = decision_dnnf(&instance.problem, &options)?;
    if *dnnf.multiplier() != Weight::ONE {
        warn(format_args!(
            "the circuit leaves out a constant: multiply its counts by {}",
            dnnf.multiplier()
        ));
    }
    let text = match arguments.to {
        Syntax::C2d => to_c2d(&dnnf),
        Syntax::D4 => to_d4(&dnnf),
    };
    write_or_print(arguments.output.as_deref(), text)
}
