//! Turns what a finished process printed into a row. Whatever is not plainly an answer is a failure.

use dpcount::Stop;

use super::process::Finished;
use crate::experiment::printable;
use crate::experiment::row::{Answer, Row, Status};
use crate::experiment::study::Counter;

/// What runtimes say when an allocation fails, in lower case.
const OUT_OF_MEMORY: [&str; 5] =
    ["bad_alloc", "memoryerror", "out of memory", "memory allocation", "cannot allocate"];
const LONGEST_NOTE: usize = 200;

/// From the comments of a `.jt` file.
pub fn plan_width(plan: &str) -> Option<u64> {
    plan.lines().find_map(|line| line.strip_prefix("c joinTreeWidth ")?.parse().ok())
}

/// For a command of ours with `--json`.
pub fn ours(finished: &Finished) -> Row {
    let stopped =
        |stop: Stop| finished.status.code() == Some(3) && finished.says(&stop.to_string());
    let outcome = match serde_json::from_str(&finished.stdout) {
        Ok(answer) if finished.status.success() => Ok(answer),
        _ if stopped(Stop::Timeout) => Err(Status::Timeout),
        _ if stopped(Stop::Memory) => Err(Status::Memory),
        _ => Err(Status::Error),
    };
    row(finished, outcome)
}

/// Finds the answer in what was printed, given what the counter says that its line starts with.
pub type Reader = fn(&str, Option<&str>) -> Option<Answer>;

/// For another counter.
pub fn theirs(finished: &Finished, counter: &Counter, read: Reader) -> Row {
    // By the custom of SAT solvers, 10 and 20 are successes too.
    let succeeded = matches!(finished.status.code(), Some(0 | 10 | 20));
    let complaints = finished.stderr.to_lowercase();
    let outcome = match read(&finished.stdout, counter.answer.as_deref()) {
        Some(answer) if succeeded => {
            Ok(Answer { approximate: answer.approximate || counter.approximate, ..answer })
        }
        _ if OUT_OF_MEMORY.iter().any(|words| complaints.contains(words)) => Err(Status::Memory),
        _ => Err(Status::Error),
    };
    row(finished, outcome)
}

fn row(finished: &Finished, outcome: Result<Answer, Status>) -> Row {
    let (status, answer) = match outcome {
        _ if finished.overran => (Status::Timeout, Answer::default()),
        Ok(answer) => (Status::Solved, answer),
        Err(status) => (status, Answer::default()),
    };
    let note = match finished.stderr.lines().rfind(|line| !line.trim().is_empty()) {
        _ if answer.approximate => "approximate".into(),
        _ if status != Status::Error => String::new(),
        _ if finished.status.success() => "no count in its output".into(),
        Some(line) => {
            format!("{}; {}", finished.status, String::from_iter(line.chars().take(LONGEST_NOTE)))
        }
        None => finished.status.to_string(),
    };
    let [cpu_seconds, wall_seconds] =
        [finished.cpu, finished.wall].map(|time| time.as_micros() as f64 / 1e6);
    Row { status, answer, cpu_seconds, wall_seconds, note: printable(&note), ..Row::default() }
}
