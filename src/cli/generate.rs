//! `dpcount generate`: prints a random instance, or writes many.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use dpcount::generate::{Parameters, generate};
use dpcount::{Options, Weight};

use super::file::write_atomically;
use super::output::print;
use super::values::seconds;
use super::{Failure, watchdog};

/// Draw a random weighted formula
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  dpcount generate --variables 70 --density 2.2 --satisfiable | dpcount count -
  dpcount generate --variables 70 --density 1.9 --rho 0.3 --count 100 --out instances

Equal flags give the same bytes on every platform and in every release."
)]
pub struct Arguments {
    /// The number of variables
    #[arg(long, value_name = "ν")]
    variables: u32,
    /// Clauses for each variable: there are ⌊νμ⌋
    #[arg(long, value_name = "μ")]
    density: Weight,
    /// Literals in each clause
    #[arg(long, value_name = "κ", default_value_t = 3)]
    clause_width: u32,
    /// From 0 to 1: the bias towards variables that share a clause, which lowers the treewidth
    #[arg(long, value_name = "ρ", default_value = "0")]
    rho: Weight,
    /// The share of variables whose literals weigh 0 and 1
    #[arg(long, value_name = "δ", default_value = "0")]
    delta: Weight,
    /// The share of variables whose literals both weigh 0.5
    #[arg(long, value_name = "ε", default_value = "0")]
    epsilon: Weight,
    /// The seed; with --count, the first of consecutive seeds
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Redraw until the formula has a model
    #[arg(long)]
    satisfiable: bool,
    /// Give up on a model after this many formulas
    #[arg(long, value_name = "N", requires = "satisfiable", default_value_t = Parameters::MAX_DRAWS)]
    max_draws: u32,
    /// Give up after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The number of instances to write
    #[arg(long, value_name = "N", requires = "out", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// Write into this folder, naming each file by its parameters
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let mut parameters = Parameters::new(arguments.variables, arguments.density);
    parameters.clause_width = arguments.clause_width;
    parameters.rho = arguments.rho;
    parameters.delta = arguments.delta;
    parameters.epsilon = arguments.epsilon;
    parameters.seed = arguments.seed;
    parameters.satisfiable = arguments.satisfiable;
    parameters.max_draws = arguments.max_draws;
    parameters.check()?;
    let seeds = seeds(arguments.seed, arguments.count)?;
    watchdog::start(arguments.timeout, Options::default().memory_budget(), None)?;

    let Some(folder) = arguments.out else {
        return print(generate(&parameters)?.to_string());
    };
    for seed in seeds {
        parameters.seed = seed;
        write_new(&folder, &file_name(&parameters), &generate(&parameters)?.to_string())?;
    }
    Ok(())
}

/// `count` is at least 1.
pub fn seeds(first: u64, count: u64) -> Result<RangeInclusive<u64>, Failure> {
    let cause = "--seed and --count run past the last seed, 2^64 − 1";
    first.checked_add(count - 1).map(|last| first..=last).ok_or(Failure::Usage(cause.into()))
}

/// Makes the folder if need be, and never replaces a file that has other contents.
pub fn write_new(folder: &Path, name: &str, text: &str) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| {
        Failure::Input(format!("cannot make the folder {}: {error}", folder.display()))
    })?;
    let path = folder.join(name);
    match fs::read(&path) {
        Ok(old) if old == text.as_bytes() => Ok(()),
        Ok(_) => {
            let cause = "exists with other contents; move it, or give another --out";
            Err(Failure::Input(format!("{}: {cause}", path.display())))
        }
        Err(_) => write_atomically(&path, text),
    }
}

fn file_name(parameters: &Parameters) -> String {
    let Parameters { variables, density, clause_width, rho, delta, epsilon, seed, .. } = parameters;
    let sat = if parameters.satisfiable { "-sat" } else { "" };
    format!(
        "n{variables}-mu{density}-k{clause_width}-rho{rho}-d{delta}-e{epsilon}-s{seed}{sat}.cnf"
    )
    .replace('/', "_")
}
