//! `dpcount plan`: reads a formula and prints a plan for it as it stands, without counting.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use dpcount::format::plan::{to_dot, to_gr, to_jt, to_td};
use dpcount::plan::{Plan, PlanOptions, plan};
use dpcount::{Options, Problem, draw_diagram};

use super::Failure;
use super::file::write_or_print;
use super::input::InputFlags;
use super::limits::LimitFlags;
use super::planning::PlanningFlags;

/// Print a project-join tree for a formula, without counting
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount plan formula.cnf > formula.jt && dpcount count formula.cnf --plan formula.jt
  dpcount plan formula.cnf --clustering be-tree --cluster-order inv-lexp
  dpcount plan formula.cnf --plan formula.td --emit dot | dot -Tsvg > plan.svg")]
pub struct Arguments {
    /// What to print
    #[arg(long, value_name = "FORMAT", ignore_case = true, default_value = "jt")]
    emit: Emit,
    /// The file to write, whole or not at all [default: standard output]
    #[arg(long, short, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    planning: PlanningFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The plan as DPMC's join tree
    Jt,
    /// The plan as PACE's tree decomposition
    Td,
    /// The formula's primal graph, for PACE's solvers
    Gr,
    /// The plan, for Graphviz
    Dot,
    /// The decision diagram of a small formula, for Graphviz
    Add,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let run = arguments.limits.start(None)?;
    // Exiting frees it faster.
    let instance = ManuallyDrop::new(arguments.input.read(&arguments.input.options())?);
    let problem = &instance.problem;
    let mut options = run.options();
    arguments.planning.apply(&mut options)?;

    let text = match arguments.emit {
        Emit::Jt => to_jt(&plan_for(problem, options)?, problem)?,
        Emit::Td => to_td(&plan_for(problem, options)?, problem)?,
        Emit::Dot => to_dot(&plan_for(problem, options)?, problem)?,
        Emit::Gr => to_gr(problem)?,
        Emit::Add => draw_diagram(problem, options.heuristics.diagram_order, options.seed)?,
    };
    write_or_print(arguments.output.as_deref(), text)
}

/// The plan that was given, or else a new one.
fn plan_for(problem: &Problem, options: Options) -> Result<Plan, dpcount::Error> {
    let mut planning = PlanOptions::default();
    (planning.heuristics, planning.seed) = (options.heuristics, options.seed);
    (planning.threads, planning.timeout) = (options.threads, options.timeout);
    (planning.memory, planning.cancel) = (options.memory, options.cancel);
    options.plan.map_or_else(|| plan(problem, &planning), Ok)
}
