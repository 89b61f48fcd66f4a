//! What a caller can ask of a count.

use std::fmt;
use std::time::Duration;

use super::Forced;
use crate::error::Error;
use crate::limits::{Cancel, Limits, Progress, default_memory};
use crate::plan::{Heuristics, Plan};

/// A way to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Mixes tables, diagrams, branching and search by their predicted cost.
    #[default]
    Auto,
    /// Runs a project-join tree on algebraic decision diagrams.
    Add,
    /// Runs a project-join tree on dense tables.
    Dense,
    /// Runs a project-join tree on Sylvan's diagrams. It needs the cargo feature `sylvan`.
    Sylvan,
    /// Searches with components, a cache and clause learning.
    Search,
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Auto => "auto",
            Self::Add => "add",
            Self::Dense => "dense",
            Self::Sylvan => "sylvan",
            Self::Search => "search",
        })
    }
}

/// How to count. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine.
    pub engine: Engine,
    /// Whether to simplify first. On by default.
    pub simplify: bool,
    /// Whether a weighted count is an exact fraction. An unweighted one is always exact.
    pub exact: bool,
    /// Literals to count under.
    pub assumptions: Vec<i32>,
    /// Whether to find each shown variable's probability too.
    pub marginals: bool,
    /// Whether to find a heaviest model too.
    pub mpe: bool,
    /// How many random models to draw too. No weight may be negative.
    pub samples: Option<usize>,
    /// Whether to find, in place of the count, the values of the shown variables with the greatest sum
    /// over the hidden ones. The weights of both kinds count, and none may be negative.
    pub maximize: bool,
    /// How to plan. With any but the default, the engine must be one that runs a tree.
    pub heuristics: Heuristics,
    /// A plan to check and run on the problem as given, without simplifying. It guides
    /// [`Engine::Search`], and [`Engine::Auto`] runs it on diagrams.
    pub plan: Option<Plan>,
    /// The number of threads. The default is one for each core.
    pub threads: Option<usize>,
    /// The time limit.
    pub timeout: Option<Duration>,
    /// The budget in bytes for tables, diagrams and caches. The default is 80% of what the machine
    /// or its cgroup allows.
    pub memory: Option<u64>,
    /// The seed of every random choice.
    pub seed: u64,
    /// Keep a clone to stop the run.
    pub cancel: Cancel,
    /// Keep a clone to watch the run.
    pub progress: Progress,
    #[doc(hidden)]
    pub forced: Forced,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            simplify: true,
            exact: false,
            assumptions: Vec::new(),
            marginals: false,
            mpe: false,
            samples: None,
            maximize: false,
            heuristics: Heuristics::default(),
            plan: None,
            threads: None,
            timeout: None,
            memory: None,
            seed: 0,
            cancel: Cancel::default(),
            progress: Progress::default(),
            forced: Forced::default(),
        }
    }
}

impl Options {
    /// The memory budget in force: [`memory`](Self::memory), or else its default.
    pub fn memory_budget(&self) -> u64 {
        self.memory.unwrap_or_else(default_memory)
    }

    /// Refuses a combination in which some option would have no effect.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let Heuristics { clustering, cluster_order, diagram_order } = self.heuristics;
        let clusters = clustering.is_some() || cluster_order.is_some();
        let fault = match self.engine {
            _ if self.threads == Some(0) => "the number of threads must be at least 1",
            _ if self.maximize && (self.marginals || self.mpe || self.samples.is_some()) => {
                "a maximum has no marginals, heaviest model or samples"
            }
            _ if clusters && self.plan.is_some() => {
                "a given plan leaves nothing for the clustering heuristics to do"
            }
            Engine::Auto | Engine::Search if clusters => {
                "the clustering heuristics need the engine add, dense or sylvan"
            }
            Engine::Auto | Engine::Search | Engine::Dense if diagram_order.is_some() => {
                "a diagram order needs the engine add or sylvan"
            }
            _ => return Ok(()),
        };
        Err(Error::Options(fault.into()))
    }

    /// For a `subject` that has neither.
    pub(crate) fn refuse_samples_and_maxima(&self, subject: &str) -> Result<(), Error> {
        match self.samples.is_some() || self.maximize {
            true => Err(Error::Options(format!("{subject} cannot be sampled or maximized"))),
            false => Ok(()),
        }
    }

    /// For a `subject` that only counts, in floating point.
    pub(crate) fn refuse_other_questions(&self, subject: &str) -> Result<(), Error> {
        let asked = [
            (self.exact, "exact"),
            (self.marginals, "marginals"),
            (self.mpe, "mpe"),
            (self.samples.is_some(), "samples"),
            (self.maximize, "maximize"),
        ];
        asked.into_iter().find(|&(is_asked, _)| is_asked).map_or(Ok(()), |(_, name)| {
            Err(Error::Options(format!("the option {name} does not apply to {subject}")))
        })
    }

    /// Starts the clock of a run.
    pub(crate) fn limits(&self) -> Limits {
        Limits::new(self.timeout, self.memory, self.cancel.clone(), self.progress.clone())
    }
}
