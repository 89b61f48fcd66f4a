//! An answer in the lines of the Model Counting Competition, and in JSON.

use std::collections::BTreeMap;

use dpcount::format::Warning;
use dpcount::{Answer, Count, Undefined};
use serde::Serialize;

use super::output::{count_text, decimal};

/// What `--marginals`, `--mpe` and `--maximize` ask for. These are results, so `--quiet` keeps them.
pub fn extras(answer: &Answer) -> Vec<String> {
    let marginal = |&(variable, share)| format!("c o marginal {variable} {}", decimal(share));
    let mut lines: Vec<String> =
        defined(&answer.marginals).into_iter().flatten().map(marginal).collect();
    if let Some(mpe) = defined(&answer.mpe) {
        lines.extend([format!("c o mpe-weight {}", mpe.weight), model_line(&mpe.literals)]);
    }
    lines.extend(defined(&answer.maximizer).map(|literals| model_line(literals)));
    lines
}

fn model_line(literals: &[i32]) -> String {
    format!("v {}0", String::from_iter(literals.iter().map(|literal| format!("{literal} "))))
}

pub fn solution(answer: &Answer) -> Vec<String> {
    let count = &answer.count;
    let mut lines = vec![format!("s {}", status(answer)), format!("c s type {}", answer.task)];
    let value = if let Some([real, imaginary]) = count.parts() {
        lines.extend([estimate(&real, "-real"), estimate(&imaginary, "-imag")]);
        let kind = if real.exact().is_some() { "arb frac" } else { "double float" };
        let sign = if imaginary.is_negative() { "" } else { "+" };
        let [real, imaginary] = [real, imaginary].map(|part| match part.exact() {
            Some(_) => fraction(&part),
            None => count_text(&part),
        });
        format!("{kind} {real}{sign}{imaginary}i")
    } else {
        lines.push(estimate(count, ""));
        match count.exact() {
            None => format!("double prec-sci {count}"),
            Some(_) if answer.task.is_weighted() => format!("arb frac {}", fraction(count)),
            Some(_) => format!("arb int {count}"),
        }
    };
    lines.push(format!("c s exact {value}"));
    lines
}

fn estimate(count: &Count, part: &str) -> String {
    let sign = if count.is_negative() { "neg" } else { "" };
    format!("c s {sign}log10-estimate{part} {}", decimal(count.log10()))
}

fn fraction(count: &Count) -> String {
    let digits = count.to_string();
    if digits.contains('/') { digits } else { digits + "/1" }
}

fn status(answer: &Answer) -> &'static str {
    if answer.satisfiable { "SATISFIABLE" } else { "UNSATISFIABLE" }
}

pub fn defined<T>(extra: &Option<Result<T, Undefined>>) -> Option<&T> {
    extra.as_ref()?.as_ref().ok()
}

pub fn undefined<T>(extra: &Option<Result<T, Undefined>>) -> Option<String> {
    extra.as_ref()?.as_ref().err().map(Undefined::to_string)
}

fn log10(count: &Count) -> Option<f64> {
    (!count.is_zero()).then(|| count.log10())
}

/// An extra that was asked for but is undefined is null, and a field beside it says why.
#[derive(Serialize)]
pub struct Json<'a> {
    status: &'static str,
    satisfiable: bool,
    task: String,
    count: String,
    #[serde(flatten)]
    parts: Option<PartsJson>,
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
    /// Only ever null. Those that there are go out in pieces.
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<()>,
    #[serde(skip_serializing_if = "Option::is_none")]
    samples_undefined: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maximizer: Option<Option<&'a Vec<i32>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maximizer_undefined: Option<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct PartsJson {
    real: String,
    imaginary: String,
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
    pub fn new(answer: &'a Answer, dialect: String, warnings: &[Warning], seconds: f64) -> Self {
        let marginals = defined(&answer.marginals).map(|shares| shares.iter().copied().collect());
        let mpe = defined(&answer.mpe).map(|mpe| MpeJson {
            literals: &mpe.literals,
            weight: mpe.weight.to_string(),
            log10: log10(&mpe.weight),
        });
        let parts = answer.count.parts();
        Self {
            status: status(answer),
            satisfiable: answer.satisfiable,
            task: answer.task.to_string(),
            count: answer.count.to_string(),
            parts: parts.as_ref().map(|[real, imaginary]| PartsJson {
                real: count_text(real),
                imaginary: count_text(imaginary),
            }),
            log10: log10(&answer.count),
            exact: parts.as_ref().map_or(&answer.count, |[real, _]| real).exact().is_some(),
            dialect,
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
            samples: undefined(&answer.samples).map(drop),
            samples_undefined: undefined(&answer.samples),
            maximizer: answer.maximizer.is_some().then_some(defined(&answer.maximizer)),
            maximizer_undefined: undefined(&answer.maximizer),
            warnings: warnings.iter().map(ToString::to_string).collect(),
        }
    }
}
