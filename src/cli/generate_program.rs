//! `dpcount generate-program`: draws, counts or lists random logic programs.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use dpcount::generate::program::{Cycles, Facts, Parameters, draw, how_many, list};
use dpcount::{Options, Weight};
use serde_json::json;

use super::generate::{seeds, write_new};
use super::output::{print, print_json, warn};
use super::values::{bytes, one_of, seconds};
use super::{Failure, watchdog};
use crate::experiment::checksum;

const CYCLES: &[(&str, Cycles)] =
    &[("none", Cycles::None), ("negative", Cycles::Negative), ("all", Cycles::All)];
const PERMISSIONS: &[(&str, bool)] = &[("allow", true), ("forbid", false)];
/// A listing is printed in pieces of about this many bytes.
const PIECE: usize = 1 << 16;

/// Draw, count or list random probabilistic logic programs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount generate-program --arities 1,2,2 --nodes 5 --clauses 4 --forbid-cycles negative
  dpcount generate-program --arities 1 --variables 1 --nodes 4 --how-many
  dpcount generate-program --arities 1,2 --constants 9 --facts 40 --count 100 --out programs

Equal flags give the same bytes on every platform and in every release.")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelFlags,
    /// Print the number of such programs
    #[arg(long, conflicts_with_all = ["all", "out", "count"])]
    how_many: bool,
    /// List them all, with a blank line between two
    #[arg(long, conflicts_with_all = ["facts", "count"])]
    all: bool,
    /// The seed; with --count, the first of consecutive seeds
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of programs to write [default: 1]
    #[arg(long, value_name = "N", requires = "out", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Write into this folder, naming each file by its parameters
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Give up after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The most memory to use, such as 4G [default: 80% of what the machine or its cgroup allows]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Do not warn of draws that are not uniform
    #[arg(long, short)]
    quiet: bool,
}

#[derive(clap::Args)]
struct ModelFlags {
    /// One for each predicate, which are named p0, p1, …
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    arities: Vec<u32>,
    /// How many variables a clause may have
    #[arg(long, value_name = "N", default_value_t = 2)]
    variables: u32,
    /// How many constants may appear
    #[arg(long, value_name = "N", default_value_t = 0)]
    constants: u32,
    /// The most nodes in the tree of a body
    #[arg(long, value_name = "N", default_value_t = 3)]
    nodes: u32,
    /// The most clauses [default: one for each predicate]
    #[arg(long, value_name = "N")]
    clauses: Option<u32>,
    /// The cycles among predicates to rule out; `negative` makes a program stratified
    #[arg(long, value_name = "CYCLES", value_parser = one_of(CYCLES), ignore_case = true, default_value = "none")]
    forbid_cycles: Cycles,
    /// Two predicates that depend on none in common; repeat the flag for more
    #[arg(long, value_name = "P,Q", value_parser = pair)]
    independent: Vec<[usize; 2]>,
    /// Whether a rule may have no body [default: allow; with --facts, only if all cycles are forbidden]
    #[arg(long, value_name = "CHOICE", value_parser = one_of(PERMISSIONS), ignore_case = true)]
    empty_bodies: Option<bool>,
    /// Each rule takes one of these; 1 gives Prolog [default: 0.1 to 0.9, and without --facts 1 too]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    probabilities: Vec<Weight>,
    /// Add this many ground facts, and a query that is none of them
    #[arg(long, value_name = "N")]
    facts: Option<u32>,
    /// The share of those facts that have a probability [default: 0.5]
    #[arg(long, value_name = "SHARE", requires = "facts")]
    probabilistic: Option<Weight>,
    /// How many of the constants the rules may use [default: 0, unless there are no variables]
    #[arg(long, value_name = "N", requires = "facts")]
    rule_constants: Option<u32>,
    /// Query the head of a rule, and include facts that make its body true
    #[arg(long, requires = "facts")]
    derived_query: bool,
}

fn pair(text: &str) -> Result<[usize; 2], &'static str> {
    let index = |name: &str| name.trim().strip_prefix('p')?.parse().ok();
    let indices = text.split_once(',').and_then(|(p, q)| Some([index(p)?, index(q)?]));
    indices.ok_or("expected two predicates, as in p0,p1")
}

impl ModelFlags {
    fn parameters(self) -> Parameters {
        let mut it = Parameters::new(self.arities);
        (it.variables, it.constants, it.nodes) = (self.variables, self.constants, self.nodes);
        (it.forbidden_cycles, it.independent) = (self.forbid_cycles, self.independent);
        it.clauses = self.clauses.unwrap_or(it.clauses);
        if let Some(count) = self.facts {
            let mut facts = Facts::new(count, self.constants);
            facts.probabilistic = self.probabilistic.unwrap_or(facts.probabilistic);
            facts.derived_query = self.derived_query;
            it.add_facts(facts);
            it.constants = self.rule_constants.unwrap_or(it.constants);
        }
        it.empty_bodies = self.empty_bodies.unwrap_or(it.empty_bodies);
        if !self.probabilities.is_empty() {
            it.probabilities = self.probabilities;
        }
        it
    }
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { model, seed, count, out, timeout, memory, json, quiet, .. } = arguments;
    let mut parameters = model.parameters();
    parameters.seed = seed;
    parameters.check()?;
    let seeds = seeds(seed, count.unwrap_or(1))?;
    watchdog::start(timeout, memory.unwrap_or_else(|| Options::default().memory_budget()), None)?;

    if arguments.how_many {
        let count = how_many(&parameters)?.to_string();
        return if json { print_json(&json!({ "count": count })) } else { print(count + "\n") };
    }
    if arguments.all {
        return list_all(&parameters, out.as_deref(), json);
    }
    let (mut files, mut uniform) = (Vec::new(), true);
    for seed in seeds {
        parameters.seed = seed;
        let drawn = draw(&parameters)?;
        if !drawn.uniform && std::mem::replace(&mut uniform, false) && !quiet {
            warn(
                "the constraints rule out too many programs for a uniform draw, so a Gibbs sampler took over",
            );
        }
        let Some(folder) = &out else {
            let report =
                || json!({ "program": drawn.text, "uniform": drawn.uniform, "tries": drawn.tries });
            return if json { print_json(&report()) } else { print(&drawn.text) };
        };
        let name = format!("{}.pl", stem(&parameters));
        write_new(folder, &name, &drawn.text)?;
        files.extend(json.then_some(name));
    }
    if json { print_json(&json!({ "files": files, "uniform": uniform })) } else { Ok(()) }
}

fn list_all(parameters: &Parameters, out: Option<&Path>, json: bool) -> Result<(), Failure> {
    let (mut count, mut items, mut piece) = (0, Vec::new(), String::new());
    let mut emit = |text: String| {
        count += 1;
        match out {
            Some(folder) => {
                let name = format!("{}-{count}.pl", stem(parameters));
                write_new(folder, &name, &text)?;
                items.push(name);
            }
            None if json => items.push(text),
            None => piece.extend([if count > 1 { "\n" } else { "" }, &text]),
        }
        if piece.len() > PIECE { print(std::mem::take(&mut piece)) } else { Ok(()) }
    };
    let mut outcome = Ok(());
    list(parameters, |text| {
        outcome = emit(text);
        if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    outcome?;
    let key = if out.is_some() { "files" } else { "programs" };
    if json { print_json(&json!({ "count": count.to_string(), key: items })) } else { print(piece) }
}

/// The checksum stands for the flags that are too long for a name.
fn stem(parameters: &Parameters) -> String {
    let mut unseeded = parameters.clone();
    unseeded.seed = 0;
    let checksum = checksum(unseeded.command().as_bytes());
    let Parameters { arities, variables, nodes, clauses, seed, .. } = parameters;
    format!("p{}-v{variables}-n{nodes}-m{clauses}-{checksum:08x}-s{seed}", arities.len())
}
