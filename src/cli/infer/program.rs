//! `dpcount infer` on a logic program, and the flags that say how to ground one.

use std::borrow::Cow;

use dpcount::network::Query;
use dpcount::program::{Inference, Program};
use dpcount::{Cancel, Count, format};
use serde::Serialize;
use serde_json::Value;

use super::{Arguments, Named};
use crate::cli::Failure;
use crate::cli::input::Source;
use crate::cli::limits::Run;
use crate::cli::network::NetworkFlags;
use crate::cli::output::{as_double, decimal, print, print_json, warn};

#[derive(clap::Args)]
#[command(next_help_heading = "Logic programs")]
pub struct ProgramFlags {
    /// One more query, such as 'path(a,_)'; repeat the flag for more
    #[arg(long, value_name = "GOAL")]
    ask: Vec<String>,
    /// Give up on a grounding after this many steps [default: 20000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl ProgramFlags {
    /// Fails if any is given, since the source is no program.
    pub fn refuse_for(&self, source: &Source) -> Result<(), Failure> {
        if self.ask.is_empty() && self.max_steps.is_none() {
            return Ok(());
        }
        let name = &source.name;
        Err(Failure::Usage(format!(
            "{name} is not a program, so --ask and --max-steps do not apply"
        )))
    }

    /// Reads the program, with the queries and evidence that the flags add.
    pub fn load(&self, source: Source, observed: &NetworkFlags) -> Result<Program, Failure> {
        if observed.table_order.is_some() {
            let name = source.name;
            return Err(Failure::Usage(format!(
                "{name} is a program: --table-order is for networks"
            )));
        }
        let mut sources = vec![source];
        sources.extend(observed.evidence.as_deref().map(Source::read).transpose()?);
        for given in &observed.given {
            let (atom, value) = given.rsplit_once('=').unwrap_or_default();
            let value = value.trim().to_ascii_lowercase();
            if !["true", "false"].contains(&value.as_str()) {
                return Err(Failure::Usage(format!(
                    "--given {given}: expected ATOM=true or ATOM=false"
                )));
            }
            let text = format!("evidence(({atom}), {value}).");
            sources.push(Source { text, name: format!("--given {given}") });
        }
        sources.extend(self.ask.iter().map(|goal| Source {
            text: format!("query(({})).", goal.trim_end().trim_end_matches('.')),
            name: format!("--ask {goal}"),
        }));
        let texts = Vec::from_iter(sources.iter().map(|source| (&*source.text, &*source.name)));
        let mut program = format::program::read_all(&texts, &Cancel::default())?;
        program.max_steps = self.max_steps.unwrap_or(program.max_steps);
        Ok(program)
    }
}

#[derive(Serialize)]
struct Report<'a> {
    queries: Named<'a, Value>,
    /// Of the evidence.
    probability: String,
    log10: f64,
    exact: bool,
    engine: String,
    method: &'a str,
    variables: u32,
    clauses: usize,
    width: usize,
    seconds: f64,
    loading_seconds: f64,
    grounding_seconds: f64,
    counting_seconds: f64,
    warnings: Vec<&'a str>,
}

pub(super) fn answer(source: Source, arguments: &Arguments, run: &Run) -> Result<(), Failure> {
    let name = source.name.clone();
    let Arguments { query, likelihood, .. } = arguments;
    if *query == Query::Mpe {
        return Err(Failure::Usage(format!("{name} is a program: --query mpe is for networks")));
    } else if matches!(query, Query::Joint | Query::Map) || !likelihood.is_empty() {
        let flags = "--query joint, --query map and --likelihood";
        return Err(Failure::Usage(format!("{name} is a program: {flags} are for networks")));
    }
    let program = arguments.grounding.load(source, &arguments.reading)?;
    let loaded = run.seconds();
    let grounded = program.ground(&run.options())?;
    let ground = run.seconds();
    let mut options = run.options();
    arguments.engine.apply(&mut options);
    let Inference { probability, queries, width, method, .. } = &grounded.infer(&options)?;
    let seconds = run.seconds();

    let mut warnings = Vec::new();
    match (probability.is_zero(), grounded.queries.is_empty()) {
        (true, false) => {
            return Err(Failure::Input(format!(
                "{name}: the evidence is impossible: its probability is 0, so nothing can be \
                 inferred from it"
            )));
        }
        (true, true) => warnings.push("the evidence is impossible: its probability is 0"),
        (false, true) => {
            warnings.push("the program has no query: add `query(ATOM).`, or --ask ATOM")
        }
        (false, false) => {}
    }
    warnings.iter().for_each(warn);

    let between = |from: f64, to: f64| ((to - from) * 1e6).round() / 1e6;
    let report = Report {
        queries: Named(queries.iter().map(|(atom, it)| (Cow::from(atom), to_json(it))).collect()),
        probability: probability.to_string(),
        log10: probability.log10(),
        exact: probability.exact().is_some(),
        engine: options.engine.to_string(),
        method,
        variables: grounded.problem.variables(),
        clauses: grounded.problem.factors(),
        width: *width,
        seconds,
        loading_seconds: loaded,
        grounding_seconds: between(loaded, ground),
        counting_seconds: between(ground, seconds),
        warnings,
    };
    if arguments.output.json {
        return print_json(&report);
    }
    let mut lines = if arguments.output.quiet { Vec::new() } else { report.commentary() };
    lines.push(format!("probability {}", report.probability));
    lines.push(format!("log10 {}", decimal(report.log10)));
    lines.extend(queries.iter().map(|(atom, it)| format!("query {atom} {}", to_text(it))));
    print(lines.join("\n") + "\n")
}

/// Rounding must not lift a probability over 1.
fn at_most_one(probability: &Count) -> Option<f64> {
    as_double(probability).map(|value| value.min(1.0))
}

fn to_json(probability: &Count) -> Value {
    at_most_one(probability).map_or_else(|| probability.to_string().into(), Value::from)
}

fn to_text(probability: &Count) -> String {
    at_most_one(probability).map_or_else(|| probability.to_string(), decimal)
}

impl Report<'_> {
    fn commentary(&self) -> Vec<String> {
        vec![
            format!("c o ground program: {} variables, {} clauses", self.variables, self.clauses),
            format!("c o engine {}: {}", self.engine, self.method),
            format!("c o width {}", self.width),
            format!(
                "c o seconds {:.3}: loading {:.3}, grounding {:.3}, counting {:.3}",
                self.seconds, self.loading_seconds, self.grounding_seconds, self.counting_seconds
            ),
        ]
    }
}
