//! `dpcount count`: reads a formula, counts it, and answers as the Model Counting Competition asks.

use std::collections::BTreeMap;
use std::mem::ManuallyDrop;

use dpcount::cubes::Standing;
use dpcount::format::Instance;
use dpcount::{Answer, Count, Progress, Undefined};
use serde::Serialize;
use serde_json::json;

use super::Failure;
use super::checkpoint::{CheckpointFlags, Ending};
use super::engine::EngineFlags;
use super::input::InputFlags;
use super::limits::{HarnessFlags, LimitFlags};
use super::output::{OutputFlags, decimal, print, print_json, warn};
use super::planning::PlanningFlags;
use super::values::{Literals, literals};
use super::watchdog::BOUND_LINE;

/// Count a formula's models, or sum their weights
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount count formula.cnf
  dpcount count formula.cnf.xz --exact --assume '1 -4'
  dpcount count formula.cnf --marginals --json --timeout 60 --memory 4G
  dpcount count formula.cnf --checkpoint saved --slurm=64

Exit codes: 0 answered, 1 bad input, 2 bad flags, 3 out of time or memory, or interrupted.")]
pub struct Arguments {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    query: QueryFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    planning: PlanningFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    checkpoint: CheckpointFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    harness: HarnessFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Query")]
struct QueryFlags {
    /// Count under these literals, as in '1 -4'
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true)]
    assume: Vec<Literals>,
    /// Also print each variable's probability
    #[arg(long)]
    marginals: bool,
    /// Also print a heaviest model and its weight
    #[arg(long)]
    mpe: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { input, query, engine, planning, mut limits, checkpoint, output, harness } =
        arguments;
    checkpoint.check(&input.file)?;
    harness.tighten(&mut limits);
    let run = limits.start(Some(&output))?;
    // Exiting frees it faster.
    let instance = ManuallyDrop::new(input.read()?);

    let mut options = run.options();
    planning.apply(&mut options)?;
    engine.apply(&mut options);
    options.assumptions = query.assume.into_iter().flat_map(|literals| literals.0).collect();
    (options.marginals, options.mpe) = (query.marginals, query.mpe);
    let last = instance.problem.variables();
    if let Some(literal) = options.assumptions.iter().find(|literal| literal.unsigned_abs() > last)
    {
        return Err(Failure::Usage(format!("--assume {literal}: there are only {last} variables")));
    }

    let answer = match checkpoint.count(&instance.problem, &options)? {
        Ending::Answered(answer) => answer,
        Ending::Waiting(standing) => return print_waiting(&standing, &options.progress, &output),
    };
    if let Some(cause) = undefined(&answer.marginals) {
        warn(format_args!("there are no marginals, because {cause}"));
    }
    if let Some(cause) = undefined(&answer.mpe) {
        warn(format_args!("there is no heaviest model, because {cause}"));
    }
    if output.json {
        return print_json(&Json::new(&instance, &answer, run.seconds()));
    }
    let mut lines = Vec::new();
    if !output.quiet {
        lines.extend(commentary(&instance, &answer, run.seconds()));
    }
    lines.extend(extras(&answer));
    lines.extend(solution(&answer));
    print(lines.join("\n") + "\n")
}

/// For a shard or a submission that has done its part of a count.
fn print_waiting(
    standing: &Standing,
    progress: &Progress,
    output: &OutputFlags,
) -> Result<(), Failure> {
    let (Standing { counted, open, done }, bound) = (standing, progress.lower_bound());
    if output.json {
        return print_json(&json!({
            "status": "UNKNOWN",
            "satisfiable": null,
            "reason": "cubes are left",
            "lower_bound": bound.as_deref(),
            "cubes_counted": counted,
            "cubes_left": open,
            "share_done": done,
        }));
    }
    let tally = format!(
        "c o {counted} cubes are counted and {open} are left; about {:.0}% is done\n",
        100.0 * done
    );
    let bound = bound.map(|bound| format!("{BOUND_LINE}{bound}\n")).unwrap_or_default();
    print([if output.quiet { "" } else { &tally }, &bound, "s UNKNOWN\n"].concat())
}

fn commentary(instance: &Instance, answer: &Answer, seconds: f64) -> Vec<String> {
    let (variables, factors) = (instance.problem.variables(), instance.problem.factors());
    let mut lines = vec![
        format!("c o dialect {}, {variables} variables, {factors} factors", instance.dialect),
        format!("c o engine {}: {}", answer.engine, answer.method),
        format!("c o width {}", answer.width),
    ];
    lines.extend(answer.diagrams.map(|sizes| {
        let (peak, leaves, total) = (sizes.peak_nodes, sizes.peak_leaves, sizes.total_nodes);
        format!("c o ADD nodes {peak} at the peak, {total} in all; leaves {leaves} at the peak")
    }));
    lines.push(format!("c o seconds {seconds:.3}"));
    lines
}

/// What `--marginals` and `--mpe` ask for. These are results, so `--quiet` keeps them.
fn extras(answer: &Answer) -> Vec<String> {
    let marginal = |&(variable, share)| format!("c o marginal {variable} {}", decimal(share));
    let mut lines: Vec<String> =
        defined(&answer.marginals).into_iter().flatten().map(marginal).collect();
    if let Some(mpe) = defined(&answer.mpe) {
        let literals: String = mpe.literals.iter().map(|literal| format!("{literal} ")).collect();
        lines.extend([format!("c o mpe-weight {}", mpe.weight), format!("v {literals}0")]);
    }
    lines
}

fn solution(answer: &Answer) -> [String; 4] {
    let count = &answer.count;
    let sign = if count.is_negative() { "neg" } else { "" };
    let digits = count.to_string();
    let value = match count.exact() {
        None => format!("double prec-sci {digits}"),
        Some(_) if digits.contains('/') => format!("arb frac {digits}"),
        Some(_) if answer.task.is_weighted() => format!("arb frac {digits}/1"),
        Some(_) => format!("arb int {digits}"),
    };
    [
        format!("s {}", status(answer)),
        format!("c s type {}", answer.task),
        format!("c s {sign}log10-estimate {}", decimal(count.log10())),
        format!("c s exact {value}"),
    ]
}

fn status(answer: &Answer) -> &'static str {
    if answer.satisfiable { "SATISFIABLE" } else { "UNSATISFIABLE" }
}

fn defined<T>(extra: &Option<Result<T, Undefined>>) -> Option<&T> {
    extra.as_ref()?.as_ref().ok()
}

fn undefined<T>(extra: &Option<Result<T, Undefined>>) -> Option<String> {
    extra.as_ref()?.as_ref().err().map(Undefined::to_string)
}

fn log10(count: &Count) -> Option<f64> {
    (!count.is_zero()).then(|| count.log10())
}

/// An extra that was asked for but is undefined is null, and a field beside it says why.
#[derive(Serialize)]
struct Json<'a> {
    status: &'static str,
    satisfiable: bool,
    task: String,
    count: String,
    log10: Option<f64>,
    exact: bool,
    dialect: String,
    engine: String,
    method: &'a str,
    width: usize,
    seconds: f64,
    #[serde(flatten)]
    diagrams: Option<DiagramsJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    marginals: Option<Option<BTreeMap<u32, f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    marginals_undefined: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mpe: Option<Option<MpeJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mpe_undefined: Option<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct DiagramsJson {
    peak_add_nodes: u64,
    peak_add_leaves: u64,
    total_add_nodes: u64,
}

#[derive(Serialize)]
struct MpeJson<'a> {
    literals: &'a [i32],
    weight: String,
    log10: Option<f64>,
}

impl<'a> Json<'a> {
    fn new(instance: &Instance, answer: &'a Answer, seconds: f64) -> Self {
        let marginals = defined(&answer.marginals).map(|shares| shares.iter().copied().collect());
        let mpe = defined(&answer.mpe).map(|mpe| MpeJson {
            literals: &mpe.literals,
            weight: mpe.weight.to_string(),
            log10: log10(&mpe.weight),
        });
        Self {
            status: status(answer),
            satisfiable: answer.satisfiable,
            task: answer.task.to_string(),
            count: answer.count.to_string(),
            log10: log10(&answer.count),
            exact: answer.count.exact().is_some(),
            dialect: instance.dialect.to_string(),
            engine: answer.engine.to_string(),
            method: &answer.method,
            width: answer.width,
            seconds,
            diagrams: answer.diagrams.map(|sizes| DiagramsJson {
                peak_add_nodes: sizes.peak_nodes,
                peak_add_leaves: sizes.peak_leaves,
                total_add_nodes: sizes.total_nodes,
            }),
            marginals: answer.marginals.is_some().then_some(marginals),
            marginals_undefined: undefined(&answer.marginals),
            mpe: answer.mpe.is_some().then_some(mpe),
            mpe_undefined: undefined(&answer.mpe),
            warnings: instance.warnings.iter().map(ToString::to_string).collect(),
        }
    }
}
