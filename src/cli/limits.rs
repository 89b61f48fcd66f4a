//! The flags that bound a run, and the clock and memory account that start with it.

use std::ffi::OsString;
use std::time::{Duration, Instant};

use dpcount::Options;

use super::output::OutputFlags;
use super::values::{bytes, gigabytes, seconds};
use super::{Failure, allocator, progress, system, watchdog};

/// Under a limit below this, memory matters more than the time that keeping freed blocks saves.
const TIGHT_MEMORY: u64 = 512 << 20;
/// What a count makes resident outside its budget: code, stacks, plans and small blocks.
const UNBUDGETED: f64 = (8 << 20) as f64;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Give up after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most memory to use, such as 4G [default: 80% of what the machine or its cgroup allows]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

/// What the Model Counting Competition's harness passes, besides `--task` and `--timeout`.
#[derive(clap::Args)]
#[command(next_help_heading = "Competition harness")]
pub struct HarnessFlags {
    /// The most resident memory, in gigabytes
    #[arg(long, value_name = "GB", value_parser = gigabytes)]
    maxrss: Option<u64>,
    /// Ignored, since a count writes no temporary files
    #[arg(long, value_name = "DIR")]
    tmpdir: Option<OsString>,
    /// Ignored, like --tmpdir
    #[arg(long, value_name = "GB")]
    maxtmp: Option<OsString>,
}

impl HarnessFlags {
    /// The harness kills a process that passes `--maxrss`, so the watchdog's slack goes inside it.
    pub fn tighten(&self, limits: &mut LimitFlags) {
        let memory = self.maxrss.map(|most| (most as f64 / (1.0 + watchdog::MEMORY_SLACK)) as u64);
        limits.memory = limits.memory.into_iter().chain(memory).min();
    }
}

impl LimitFlags {
    /// Puts the process under the limits and signals. Call it once, before reading anything.
    ///
    /// A command that answers a query passes its output flags, and so says `s UNKNOWN` when it is
    /// stopped. With `None`, the reason goes to standard error alone.
    pub fn start(&self, output: Option<&OutputFlags>) -> Result<Run, Failure> {
        self.start_as(output.map(OutputFlags::verdict), output.is_some_and(|output| output.quiet))
    }

    pub fn start_as(
        &self,
        verdict: Option<watchdog::Verdict>,
        is_quiet: bool,
    ) -> Result<Run, Failure> {
        let started = Instant::now();
        let mut options = Options::default();
        options.threads = self.threads.map(usize::from);
        options.timeout = self.timeout;
        options.seed = self.seed;
        let memory = self.memory.unwrap_or_else(|| options.memory_budget());
        if memory < TIGHT_MEMORY {
            allocator::return_freed_memory();
        }
        allocator::spare_addresses();
        let verdict = verdict.map(|verdict| (verdict, options.progress.clone()));
        watchdog::start(self.timeout, memory, verdict)?;
        if !is_quiet {
            progress::show(options.progress.clone());
        }
        Ok(Run { started, memory, options })
    }
}

pub struct Run {
    started: Instant,
    memory: u64,
    options: Options,
}

impl Run {
    /// Options with the time and memory that are left, so call it after reading the input.
    pub fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = options.timeout.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let left = self.memory.saturating_sub(system::resident_bytes().unwrap_or(0));
        // Above 100 MiB, the watchdog's slack covers all that is outside the budget.
        let margin = (UNBUDGETED - self.memory as f64 * watchdog::MEMORY_SLACK) as u64;
        options.memory = Some(left - margin.min(left / 2));
        options
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_micros() as f64 / 1e6
    }
}

#[cfg(all(test, target_os = "linux", target_env = "gnu"))]
mod tests {
    use std::hint::black_box;
    use std::process::Command;
    use std::{env, thread};

    use super::*;

    const LIMIT: u64 = 32 << 20;
    /// About what code and plans come to, once a count is under way.
    const OUTSIDE_THE_BUDGET: usize = 5 << 20;
    const ALONE: &str = "DPCOUNT_TEST_ALONE";

    /// Runs the calling test again in a process of its own, unless this is that process.
    fn is_alone() -> bool {
        if env::var_os(ALONE).is_some() {
            return true;
        }
        let mut test = Command::new(env::current_exe().unwrap());
        test.args(["--exact", thread::current().name().unwrap()]).env(ALONE, "1");
        let ended = test.output().unwrap();
        assert!(String::from_utf8_lossy(&ended.stdout).contains(" 1 passed"), "{ended:?}");
        false
    }

    /// It allocates as branching does: tables come and go, and then one takes the whole budget.
    #[test]
    fn a_count_that_keeps_to_its_budget_keeps_to_a_tight_limit() {
        if !is_alone() {
            return;
        }
        let run = LimitFlags { memory: Some(LIMIT), ..LimitFlags::default() }.start(None).unwrap();
        let budget = run.options().memory.unwrap() as usize;
        assert!(budget as u64 > LIMIT / 4, "only {budget} bytes are left to count in");

        let touched = |bytes| black_box(vec![1_u8; bytes]);
        let _code_and_plans = touched(OUTSIDE_THE_BUDGET);
        // Left to itself, glibc returns the first of these and keeps the second.
        drop(touched(budget / 2));
        drop(touched(budget / 2));
        let _table = touched(budget);

        let resident = system::resident_bytes().unwrap() as f64;
        assert!(resident <= LIMIT as f64 * (1.0 + watchdog::MEMORY_SLACK), "{resident} bytes");
    }
}
