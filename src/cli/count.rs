//! `dpcount count`: reads a formula, counts it, and answers as the Model Counting Competition asks.

use std::mem::ManuallyDrop;

use dpcount::cubes::Standing;
use dpcount::format::Instance;
use dpcount::{Answer, Progress};
use serde_json::json;

use super::answer::{Json, defined, extras, solution, undefined};
use super::checkpoint::{CheckpointFlags, Ending};
use super::engine::EngineFlags;
use super::input::InputFlags;
use super::limits::{HarnessFlags, LimitFlags};
use super::output::{OutputFlags, print, print_json, warn};
use super::planning::PlanningFlags;
use super::values::{Literals, assumptions, literals};
use super::watchdog::BOUND_LINE;
use super::{Failure, samples};

/// Count a formula's models, or sum their weights
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount count formula.cnf
  dpcount count formula.cnf.xz --exact --assume '1 -4'
  dpcount count formula.cnf --marginals --json --timeout 60 --memory 4G
  dpcount count formula.cnf --sample 1000 --seed 7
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
    /// Also print this many random models, each drawn in proportion to its weight
    #[arg(long, value_name = "N", conflicts_with_all = ["mpe", "checkpoint"])]
    sample: Option<usize>,
    /// Find the values of the shown variables with the greatest sum over the others, and print that sum
    #[arg(long, conflicts_with_all = ["marginals", "mpe", "sample", "checkpoint"])]
    maximize: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { input, query, engine, planning, mut limits, checkpoint, output, harness } =
        arguments;
    checkpoint.check(&input.file)?;
    harness.tighten(&mut limits);
    let run = limits.start(Some(&output))?;
    let mut reading = input.options();
    reading.weighs_hidden = query.maximize;
    // Exiting frees it faster.
    let instance = ManuallyDrop::new(input.read(&reading)?);

    let mut options = run.options();
    planning.apply(&mut options)?;
    engine.apply(&mut options);
    options.assumptions = assumptions(query.assume, instance.problem.variables())?;
    (options.marginals, options.mpe) = (query.marginals, query.mpe);
    (options.samples, options.maximize) = (query.sample, query.maximize);

    let answer = match checkpoint.count(&instance.problem, &options)? {
        Ending::Answered(answer) => answer,
        Ending::Waiting(standing) => return print_waiting(&standing, &options.progress, &output),
    };
    for (lack, cause) in [
        ("are no marginals", undefined(&answer.marginals)),
        ("is no heaviest model", undefined(&answer.mpe)),
        ("are no samples", undefined(&answer.samples)),
        ("is no maximizer", undefined(&answer.maximizer)),
    ] {
        cause.iter().for_each(|cause| warn(format_args!("there {lack}, because {cause}")));
    }
    let drawn = defined(&answer.samples);
    if output.json {
        let json =
            Json::new(&answer, instance.dialect.to_string(), &instance.warnings, run.seconds());
        return drawn
            .map_or_else(|| print_json(&json), |drawn| samples::print_in_json(drawn, &json));
    }
    let mut lines = Vec::new();
    if !output.quiet {
        lines.extend(commentary(&instance, &answer, run.seconds()));
    }
    lines.extend(extras(&answer));
    let solution = solution(&answer);
    if let Some(drawn) = drawn {
        print(String::from_iter(lines.drain(..).map(|line| line + "\n")))?;
        samples::print_lines(drawn)?;
    }
    lines.extend(solution);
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
