//! An answer in the lines of the Model Counting Competition, and in JSON.

use std::collections::BTreeMap;

use dpcount::format::Warning;
use dpcount::{Answer, Count, Undefined};
use serde::Serialize;

use super::output::decimal;

/// What `--marginals` and `--mpe` ask for. These are results, so `--quiet` keeps them.
pub fn extras(answer: &Answer) -> Vec<String> {
    let marginal = |&(variable, share)| format!("c o marginal {variable} {}", decimal(share));
    let mut lines: Vec<String> =
        defined(&answer.marginals).into_iter().flatten().map(marginal).collect();
    if let Some(mpe) = defined(&answer.mpe) {
        let literals: String = mpe.literals.iter().map(|literal| format!("{literal} ")).collect();
        lines.extend([format!("c o mpe-weight {}", mpe.weight), format!("v {literals}0")]);
    }
    lines
}

pub fn solution(answer: &Answer) -> [String; 4] {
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
    pub fn new(answer: &'a Answer, dialect: String, warnings: &[Warning], seconds: f64) -> Self {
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
            warnings: warnings.iter().map(ToString::to_string).collect(),
        }
    }
}
