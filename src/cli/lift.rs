//! `dpcount lift`: counts the models of a first-order sentence, or prints its functions or grounding.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dpcount::format::{self, sentence::Loaded};
use dpcount::lift::{self, Notation, Outcome, Sentence};
use dpcount::{Count, Options};
use serde::Serialize;
use serde_json::json;

use super::Failure;
use super::answer::{self, solution};
use super::engine::EngineFlags;
use super::file::write_atomically;
use super::input::{Source, is_stdin};
use super::limits::LimitFlags;
use super::output::{OutputFlags, count_text, print, print_json, warn};
use super::values::one_of;

#[derive(Clone, Copy)]
enum Emit {
    Functions(Notation),
    Cnf,
}

const EMITS: &[(&str, Emit)] = &[
    ("functions", Emit::Functions(Notation::Text)),
    ("latex", Emit::Functions(Notation::Latex)),
    ("dot", Emit::Functions(Notation::Dot)),
    ("cnf", Emit::Cnf),
];

/// Count the models of a first-order sentence, or query a Markov logic network
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount lift injections.wfomcs --size A=1000 --size B=2000
  dpcount lift injections.wfomcs --emit functions
  dpcount lift smokers.mln --query 'smokes(Ann)' --query friends

Exit codes: 0 answered, 1 bad input, 2 bad flags, 3 out of time or memory, or interrupted.")]
pub struct Arguments {
    /// A .wfomcs file, or an .mln file for WFOMC or ForcLift; `-` is standard input
    file: PathBuf,
    /// Replace a domain's size; repeatable
    #[arg(long, value_name = "NAME=N", value_parser = size)]
    size: Vec<(String, u64)>,
    /// Also print the probability of a ground atom; a bare predicate asks about unnamed elements
    #[arg(long, value_name = "ATOM")]
    query: Vec<String>,
    /// Count the grounding, even if the sentence can be lifted
    #[arg(long)]
    ground: bool,
    /// In place of the count, print the functions that give it, or the grounding
    #[arg(long, value_parser = one_of(EMITS), ignore_case = true, conflicts_with_all = ["query", "ground"])]
    emit: Option<Emit>,
    /// The file for --emit, written whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE", requires = "emit")]
    output: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    style: OutputFlags,
}

fn size(text: &str) -> Result<(String, u64), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, size)| Some((name.trim().into(), size.trim().parse().ok()?)));
    parsed.ok_or("expected a domain and a whole number, as in V=100")
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { file, size, query, ground, emit, output, engine, limits, style } = arguments;
    let run = match emit {
        Some(_) if !style.json => limits.start_as(None, style.quiet)?,
        _ => limits.start(Some(&style))?,
    };
    let source = Source::read(&file)?;
    let mut loaded = format::sentence::read(&source.text, &source.name)?;
    loaded.warnings.iter().for_each(warn);
    for (name, size) in &size {
        loaded
            .sentence
            .set_size(name, *size)
            .map_err(|error| Failure::Usage(format!("--size {name}={size}: {error}")))?;
    }
    for atom in &query {
        loaded
            .sentence
            .ask(atom)
            .map_err(|fault| Failure::Usage(format!("--query {atom}: {fault}")))?;
    }
    let mut options = run.options();
    engine.apply(&mut options);
    if let Some(emit) = emit {
        return write(&emitted(&loaded.sentence, emit, &options)?, output.as_deref(), &style);
    }

    let outcome =
        if ground { lift::count_grounded } else { lift::count }(&loaded.sentence, &options)?;
    if let Err(cause) = outcome.probabilities {
        warn(format_args!("there are no probabilities, because {cause}"));
    }
    let probabilities: Vec<(&str, &Count)> =
        query.iter().map(String::as_str).zip(outcome.probabilities.iter().flatten()).collect();
    if style.json {
        return print_json(&Json::new(&loaded, &outcome, &probabilities, run.seconds()));
    }
    let mut lines =
        if style.quiet { Vec::new() } else { commentary(&loaded, &outcome, run.seconds()) };
    lines.extend(
        probabilities
            .iter()
            .map(|(atom, share)| format!("c o probability {atom} {}", count_text(share))),
    );
    lines.extend(solution(&outcome.answer));
    print(lines.join("\n") + "\n")
}

fn emitted(sentence: &Sentence, emit: Emit, options: &Options) -> Result<String, Failure> {
    if let Emit::Functions(notation) = emit {
        return Ok(lift::functions(sentence, notation, options)?);
    }
    let grounding = lift::ground(sentence, options)?;
    let mut text = format::to_competition(&grounding.problem)?;
    text.extend(
        grounding
            .atoms
            .iter()
            .zip(1..)
            .map(|(atom, variable)| format!("c o atom {variable} {atom}\n")),
    );
    Ok(text)
}

fn write(text: &str, path: Option<&Path>, style: &OutputFlags) -> Result<(), Failure> {
    match path.filter(|path| !is_stdin(path)) {
        Some(path) => write_atomically(path, text),
        None if style.json => print_json(&json!({ "text": text })),
        None => print(text),
    }
}

fn commentary(loaded: &Loaded, outcome: &Outcome, seconds: f64) -> Vec<String> {
    let domains: String =
        loaded.sentence.domains().map(|(name, size)| format!(", {name} = {size}")).collect();
    let mut lines = vec![format!("c o dialect {}{domains}", loaded.dialect)];
    lines.extend(outcome.grounded.iter().map(|reason| format!("c o grounded: {reason}")));
    lines.push(format!("c o engine {}: {}", outcome.answer.engine, outcome.answer.method));
    lines.push(format!("c o seconds {seconds:.3}"));
    lines
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    answer: answer::Json<'a>,
    lifted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    grounded_because: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    queries: Option<Option<BTreeMap<&'a str, f64>>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    exact_queries: BTreeMap<&'a str, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    queries_undefined: Option<String>,
}

impl<'a> Json<'a> {
    fn new(
        loaded: &Loaded,
        outcome: &'a Outcome,
        probabilities: &[(&'a str, &Count)],
        seconds: f64,
    ) -> Self {
        let exact = probabilities.iter().filter(|(_, share)| share.exact().is_some());
        Self {
            answer: answer::Json::new(
                &outcome.answer,
                loaded.dialect.into(),
                &loaded.warnings,
                seconds,
            ),
            lifted: outcome.grounded.is_none(),
            grounded_because: outcome.grounded.as_deref(),
            queries: match outcome.probabilities {
                Ok(_) if probabilities.is_empty() => None,
                Ok(_) => Some(Some(
                    probabilities.iter().map(|(atom, share)| (*atom, share.to_f64())).collect(),
                )),
                Err(_) => Some(None),
            },
            exact_queries: exact.map(|(atom, share)| (*atom, share.to_string())).collect(),
            queries_undefined: outcome.probabilities.as_ref().err().map(ToString::to_string),
        }
    }
}
