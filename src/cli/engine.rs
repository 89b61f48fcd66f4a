//! The flags that choose how to count.

use dpcount::plan::Heuristics;
use dpcount::{Engine, Options};

use super::values::one_of;

pub const ENGINES: &[(&str, Engine)] = &[
    ("auto", Engine::Auto),
    ("add", Engine::Add),
    ("dense", Engine::Dense),
    ("sylvan", Engine::Sylvan),
    ("search", Engine::Search),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineFlags {
    /// How to count; `auto` mixes the methods [default: auto]
    #[arg(long, value_parser = one_of(ENGINES), ignore_case = true)]
    pub engine: Option<Engine>,
    /// Plan and run the problem as given
    #[arg(long)]
    pub no_simplify: bool,
    /// Give a weighted result as an exact fraction, reading 0.1 as 1/10
    #[arg(long)]
    pub exact: bool,
}

impl EngineFlags {
    /// With no `--engine`, any of ADDMC's heuristics in `options` asks for ADDMC's own algorithm.
    pub fn apply(&self, options: &mut Options) {
        let as_addmc = self.engine.is_none() && options.heuristics != Heuristics::default();
        options.engine = if as_addmc { Engine::Add } else { self.engine.unwrap_or_default() };
        options.simplify &= !(self.no_simplify || as_addmc);
        options.exact = self.exact;
    }
}
