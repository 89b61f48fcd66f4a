//! `dpcount infer`: reads a network and its evidence, and answers one query. A logic program goes to
//! [`program`].

mod joint;
pub mod program;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;

use dpcount::format::network::read_query;
use dpcount::format::program::is_program;
use dpcount::network::{self, Inference, Network, Query, Variable};
use dpcount::{Count, Weight};
use serde::{Serialize, Serializer};

use super::Failure;
use super::engine::EngineFlags;
use super::input::Source;
use super::limits::LimitFlags;
use super::network::NetworkFlags;
use super::output::{OutputFlags, decimal, print, print_json, warn};
use super::values::one_of;
use joint::Joint;
use program::ProgramFlags;

const QUERIES: &[(&str, Query)] = &[
    ("pr", Query::Probability),
    ("mar", Query::Marginals),
    ("mpe", Query::Mpe),
    ("joint", Query::Joint),
    ("map", Query::Map),
];

/// Query a Bayesian or Markov network, or a ProbLog program
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount infer commute.bif --given arrival=late --query mar
  dpcount infer commute.bif --given arrival=late --query map --over weather
  dpcount infer grid.uai.gz --evidence grid.uai.evid --json
  dpcount infer smokers.pl --given 'smokes(ann)=true'

Exit codes: 0 answered, 1 bad input, 2 bad flags, 3 out of time or memory, or interrupted.")]
pub struct Arguments {
    /// A BIF, XMLBIF, XDSL, Hugin, Netica, UAI or ProbLog file, compressed or not; `-` is standard input
    network: PathBuf,
    /// The probability of the evidence, all marginals, a most probable explanation, a joint posterior, or
    /// the most probable states of some variables
    #[arg(long, value_parser = one_of(QUERIES), ignore_case = true, default_value = "pr")]
    query: Query,
    /// A variable of --query joint or map; repeat the flag for more
    #[arg(long, value_name = "NAME")]
    over: Vec<String>,
    /// The same variables as a UAI query: how many, and each one's number from 0
    #[arg(long, value_name = "FILE", conflicts_with = "over")]
    over_file: Option<PathBuf>,
    /// Soft evidence: a weight for each of a variable's states; repeat the flag for more
    #[arg(long, value_name = "NAME=W1,W2,…", value_parser = likelihood)]
    likelihood: Vec<(String, Vec<Weight>)>,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    grounding: ProgramFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    output: OutputFlags,
}

fn likelihood(text: &str) -> Result<(String, Vec<Weight>), String> {
    let (name, weights) =
        text.rsplit_once('=').ok_or("expected a name and weights, as in A=0.2,0.9")?;
    let weights = weights.split(',').map(|weight| weight.trim().parse::<Weight>());
    Ok((name.trim().into(), weights.collect::<Result<_, _>>().map_err(|error| error.to_string())?))
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let is_over_some = !arguments.over.is_empty() || arguments.over_file.is_some();
    if is_over_some != matches!(arguments.query, Query::Joint | Query::Map) {
        let fault = "--query joint and --query map need --over or --over-file, and no other query takes them";
        return Err(Failure::Usage(fault.into()));
    }
    let run = arguments.limits.start(Some(&arguments.output))?;
    let source = Source::read(&arguments.network)?;
    if is_program(&source.text, &source.name) {
        return program::answer(source, &arguments, &run);
    }
    let Arguments {
        query,
        mut over,
        over_file,
        likelihood,
        reading,
        grounding,
        engine,
        output,
        ..
    } = arguments;
    grounding.refuse_for(&source)?;
    let (mut network, mut warnings) = reading.load(source)?;
    let has_evidence = !likelihood.is_empty()
        || network.variables().iter().any(|variable| variable.observed().is_some());
    for (name, weights) in likelihood {
        let refused = |error| Failure::Input(format!("--likelihood {name}: {error}"));
        network.add_likelihood(&name, weights).map_err(refused)?;
    }
    if let Some(path) = over_file {
        let Source { text, name } = Source::read(&path)?;
        over = read_query(&text, &name, &network)?;
    }
    let loading = run.seconds();

    let mut options = run.options();
    engine.apply(&mut options);
    let over: Vec<&str> = over.iter().map(String::as_str).collect();
    let inference = network::infer_over(&network, query, &over, &options)?;
    let seconds = run.seconds();
    if inference.probability.is_zero() {
        let cause = match has_evidence {
            true => "the evidence is impossible: its probability is 0",
            false => "the network gives every assignment a probability of 0",
        };
        if query != Query::Probability {
            return Err(Failure::Input(format!("{cause}, so nothing can be inferred from it")));
        }
        warn(cause);
        warnings.push(cause.into());
    }

    let report = Report {
        result: Outcome::new(&network, &inference, &over),
        engine: options.engine.to_string(),
        method: &inference.method,
        bits: inference.bits,
        width: inference.width,
        seconds,
        inference_seconds: ((seconds - loading) * 1e6).round() / 1e6,
        warnings,
    };
    if output.json {
        return print_json(&report);
    }
    let mut lines = if output.quiet { Vec::new() } else { report.commentary(&network) };
    lines.extend(report.result.lines());
    print(lines.join("\n") + "\n")
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    result: Outcome<'a>,
    engine: String,
    method: &'a str,
    bits: u32,
    width: usize,
    seconds: f64,
    /// Without reading the files.
    inference_seconds: f64,
    warnings: Vec<String>,
}

impl Report<'_> {
    fn commentary(&self, network: &Network) -> Vec<String> {
        let variables = network.variables();
        let observed = variables.iter().filter_map(|variable| variable.observed()).count();
        vec![
            format!("c o {} variables, {observed} observed, {} bits", variables.len(), self.bits),
            format!("c o engine {}: {}", self.engine, self.method),
            format!("c o width {}", self.width),
            format!(
                "c o seconds {:.3}, of which inference {:.3}",
                self.seconds, self.inference_seconds
            ),
        ]
    }
}

/// The answer in the network's own names.
#[derive(Serialize)]
struct Outcome<'a> {
    /// Of the assignment if there is one, and else of the evidence.
    probability: String,
    log10: Option<f64>,
    exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence_probability: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    marginals: Option<Named<'a, Named<'a, f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    joint: Option<Joint<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assignment: Option<Named<'a, Cow<'a, str>>>,
}

impl<'a> Outcome<'a> {
    fn new(network: &'a Network, inference: &'a Inference, over: &[&str]) -> Self {
        let (variables, explanation) = (network.variables(), inference.explanation.as_ref());
        let probability: &Count =
            explanation.map_or(&inference.probability, |best| &best.probability);
        let marginals = inference.marginals.as_ref().map(|marginals| {
            let distributions = variables.iter().zip(marginals).map(|(variable, shares)| {
                let states =
                    (0..shares.len()).map(|state| (variable.state_name(state), shares[state]));
                (variable.name().into(), Named(states.collect()))
            });
            Named(distributions.collect())
        });
        let subject = subject(variables, over);
        let assignment = explanation.map(|best| {
            let states = subject.iter().zip(&best.states);
            Named(
                states
                    .map(|(variable, &state)| (variable.name().into(), variable.state_name(state)))
                    .collect(),
            )
        });
        Self {
            probability: probability.to_string(),
            log10: (!probability.is_zero()).then(|| probability.log10()),
            exact: probability.exact().is_some(),
            evidence_probability: explanation.map(|_| inference.probability.to_string()),
            marginals,
            joint: inference.joint.as_deref().map(|shares| Joint { over: subject, shares }),
            assignment,
        }
    }

    fn lines(&self) -> Vec<String> {
        let log10 = decimal(self.log10.unwrap_or(f64::NEG_INFINITY));
        let mut lines = vec![format!("probability {}", self.probability), format!("log10 {log10}")];
        lines.extend(
            self.evidence_probability.iter().map(|total| format!("evidence-probability {total}")),
        );
        for (name, shares) in self.marginals.iter().flat_map(|marginals| &marginals.0) {
            let line = |(state, share): &(Cow<'_, str>, f64)| {
                format!("marginal {} {}", pair(name, state), decimal(*share))
            };
            lines.extend(shares.0.iter().map(line));
        }
        lines.extend(self.joint.iter().flat_map(Joint::lines));
        for (name, state) in self.assignment.iter().flat_map(|assignment| &assignment.0) {
            lines.push(format!("assignment {}", pair(name, state)));
        }
        lines
    }
}

/// The variables of these names in their order, or all if there are none.
fn subject<'a>(variables: &'a [Variable], names: &[&str]) -> Vec<&'a Variable> {
    if names.is_empty() {
        return variables.iter().collect();
    }
    let by_name: HashMap<&str, &Variable> = variables.iter().map(|it| (it.name(), it)).collect();
    names.iter().map(|name| by_name[name]).collect()
}

/// `NAME=STATE` on one line, whatever the file put in a name.
fn pair(name: &str, state: &str) -> String {
    format!("{name}={state}").replace(char::is_control, "\u{fffd}")
}

/// A JSON object that keeps the file's order.
struct Named<'a, T>(Vec<(Cow<'a, str>, T)>);

impl<T: Serialize> Serialize for Named<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}
