//! `dpcount convert`: rewrites a network, a program or a weighted formula as a file with the same
//! count.

use std::path::PathBuf;

use dpcount::format::{self};
use dpcount::network::{self, Encoding};

use super::Failure;
use super::file::write_or_print;
use super::infer::program::ProgramFlags;
use super::input::{InputFlags, Source};
use super::limits::{LimitFlags, Run};
use super::network::NetworkFlags;
use super::output::{note, warn};

/// Rewrite a network, a ProbLog program or a weighted formula in another format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount convert commute.bif --to d02 --given arrival=late --output late.cnf
  dpcount convert late.cnf --to pbp | dpcount count - --format pbp
  dpcount convert cachet.cnf.gz --to competition
  dpcount convert smokers.pl --to competition")]
pub struct Arguments {
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// The file to write, whole or not at all [default: standard output]
    #[arg(long, short, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    network: NetworkFlags,
    #[command(flatten)]
    grounding: ProgramFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// From a network: conditional weights
    Cw,
    /// From a network or a formula: weighted cubes in place of parameter variables
    Pbp,
    /// From a network: weighted CNF with a parameter variable for each entry
    D02,
    /// From a Bayesian network: weighted CNF with chance variables
    Sbk05,
    /// From a formula or a program: the Model Counting Competition's clauses and weights
    Competition,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let run = arguments.limits.start(None)?;
    let source = Source::read(&arguments.input.file)?;
    let text = if format::program::is_program(&source.text, &source.name) {
        from_program(source, &arguments, &run)?
    } else {
        arguments.grounding.refuse_for(&source)?;
        match format::network::is_network(&source.text) {
            true => from_network(source, &arguments, &run)?,
            false => from_formula(source, &arguments, &run)?,
        }
    };
    write_or_print(arguments.output.as_deref(), text)
}

fn from_program(source: Source, arguments: &Arguments, run: &Run) -> Result<String, Failure> {
    let refuse = |remedy| Err(Failure::Usage(format!("{} is a program: {remedy}", source.name)));
    let InputFlags { task, format, lenient, .. } = arguments.input;
    if task.is_some() || format.is_some() || lenient {
        return refuse("--task, --format and --lenient are for formulas");
    }
    if !matches!(arguments.to, Target::Competition) {
        return refuse("for weighted CNF, choose --to competition");
    }
    let program = arguments.grounding.load(source, &arguments.network)?;
    Ok(format::program::to_text(&program.ground(&run.options())?)?)
}

fn from_network(source: Source, arguments: &Arguments, run: &Run) -> Result<String, Failure> {
    let refuse = |remedy| Err(Failure::Usage(format!("{} is a network: {remedy}", source.name)));
    let InputFlags { task, format, lenient, .. } = arguments.input;
    let encoding = match arguments.to {
        _ if task.is_some() || format.is_some() || lenient => {
            return refuse("--task, --format and --lenient are for formulas");
        }
        Target::Competition => return refuse("for weighted CNF, choose --to d02 or --to sbk05"),
        Target::Cw => Encoding::Cw,
        Target::Pbp => Encoding::Pbp,
        Target::D02 => Encoding::D02,
        Target::Sbk05 => Encoding::Sbk05,
    };
    let (network, _) = arguments.network.load(source)?;
    Ok(format::network::to_text(&network::encode(&network, encoding, &run.options())?)?)
}

fn from_formula(source: Source, arguments: &Arguments, run: &Run) -> Result<String, Failure> {
    let instance = format::read(source.text.as_bytes(), &source.name, &arguments.input.options())?;
    instance.warnings.iter().for_each(warn);
    drop(source.text);

    let refuse = |remedy| Err(Failure::Usage(format!("{} is a formula: {remedy}", source.name)));
    match arguments.to {
        _ if arguments.network.has_evidence() => refuse("evidence is for networks"),
        _ if arguments.network.table_order.is_some() => refuse("--table-order is for networks"),
        Target::Cw | Target::D02 | Target::Sbk05 => refuse("choose --to pbp or --to competition"),
        Target::Competition => {
            Ok(format::to_competition(&network::to_clauses(&instance.problem, &run.options())?)?)
        }
        Target::Pbp => {
            let transformed = network::remove_parameters(&instance.problem, &run.options())?;
            let all = instance.problem.variables() as usize;
            note(format_args!("removed {} of {all} variables", all - transformed.kept.len()));
            let renamed = (1..).zip(transformed.kept).filter(|(new, old)| new != old);
            let mut text = format::to_pbp(&transformed.problem)?;
            text.extend(renamed.map(|(new, old)| format!("c o variable {new} was {old}\n")));
            Ok(text)
        }
    }
}
