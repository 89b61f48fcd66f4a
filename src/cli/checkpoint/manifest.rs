//! Which count a checkpoint's folder holds.

use std::path::Path;

use dpcount::cubes::fingerprint;
use dpcount::{Options, Problem};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::jobs::{At, BUILD, Error, Folder, Purpose, difference};

const FORMAT: u64 = 1;
const COUNT: Purpose =
    Purpose { noun: "count", flag: "--checkpoint", format: FORMAT, may_write: |_| false, compare };

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    /// The build that began the count.
    build: String,
    formula: Value,
    query: Value,
}

/// Begins the count in a folder, or checks that this is the count begun there.
pub fn open(path: &Path, problem: &Problem, options: &Options) -> Result<Folder, Error> {
    let mut assumptions = options.assumptions.clone();
    assumptions.sort_unstable();
    assumptions.dedup();
    let formula = json!({
        "variables": problem.variables(),
        "factors": problem.factors(),
        "checksum": format!("{:08x}", fingerprint(problem)),
    });
    let query = json!({
        "task": problem.task().to_string(),
        "assume": assumptions,
        "exact": options.exact || !problem.task().is_weighted(),
        "marginals": options.marginals,
        "mpe": options.mpe,
    });
    let manifest = Manifest { format: FORMAT, build: BUILD.into(), formula, query };
    Folder::open(path, &serde_json::to_string_pretty(&manifest).at(path)?, &COUNT)
}

fn compare(held: &str, wanted: &str) -> Result<(), String> {
    let (held, wanted): (Manifest, Manifest) = (COUNT.parse(held)?, COUNT.parse(wanted)?);
    if let Some(difference) = difference("query", &held.query, &wanted.query) {
        return Err(format!("this folder holds a different query: {difference}"));
    }
    match difference("formula", &held.formula, &wanted.formula) {
        Some(difference) => Err(format!("this folder holds a different formula: {difference}")),
        None => Ok(()),
    }
}
