//! What a study's journal says of a finished run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// By run.
pub type Rows = BTreeMap<usize, Row>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub run: usize,
    pub status: Status,
    #[serde(flatten)]
    pub answer: Answer,
    /// The most variables at any node of the plan, which the ADDMC paper calls the MAVC.
    pub plan_width: Option<u64>,
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    /// Why the run failed, or that its count is approximate.
    pub note: String,
    pub build: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Solved,
    Timeout,
    Memory,
    /// A logic program has no unambiguous grounding.
    Discarded,
    #[default]
    Error,
}

/// What a counter said, under the names of `dpcount count --json`. For a logic program, `count` is
/// the probability of its query.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub satisfiable: Option<bool>,
    pub count: Option<String>,
    /// The relative error that another counter may have added by printing few digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub approximate: bool,
    pub width: Option<u64>,
    pub peak_add_nodes: Option<u64>,
    pub total_add_nodes: Option<u64>,
    pub peak_add_leaves: Option<u64>,
    /// From `dpcount infer`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loading_seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grounding_seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counting_seconds: Option<f64>,
    /// From `dpcount generate-program`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uniform: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tries: Option<u32>,
}

impl Status {
    /// Those that a run on a formula can have.
    pub const OF_FORMULAS: [Self; 4] = [Self::Solved, Self::Timeout, Self::Memory, Self::Error];

    pub fn name(self) -> &'static str {
        ["solved", "timeout", "memory", "discarded", "error"][self as usize]
    }
}
