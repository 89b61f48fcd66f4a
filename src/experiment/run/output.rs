//! Turns what a finished process printed into a row. Whatever is not plainly an answer is a failure.

use dpcount::Stop;

use super::process::Finished;
use crate::experiment::agreement::Magnitude;
use crate::experiment::journal::{Answer, Row, Status};
use crate::experiment::printable;

/// How the answer's line starts in the competition's format, and in that of 2020.
const ANSWER_LINES: [&str; 5] = ["c s exact ", "s mc ", "s wmc ", "s pmc ", "s pwmc "];
/// What runtimes say when an allocation fails, in lower case.
const OUT_OF_MEMORY: [&str; 5] =
    ["bad_alloc", "memoryerror", "out of memory", "memory allocation", "cannot allocate"];
const LONGEST_NOTE: usize = 200;

/// From the comments of a `.jt` file.
pub fn plan_width(plan: &str) -> Option<u64> {
    plan.lines().find_map(|line| line.strip_prefix("c joinTreeWidth ")?.parse().ok())
}

/// For `dpcount count --json`.
pub fn ours(finished: &Finished) -> Row {
    let stopped = |stop: Stop| {
        finished.status.code() == Some(3) && finished.stdout.contains(&stop.to_string())
    };
    let outcome = match serde_json::from_str(&finished.stdout) {
        Ok(answer) if finished.status.success() => Ok(answer),
        _ if stopped(Stop::Timeout) => Err(Status::Timeout),
        _ if stopped(Stop::Memory) => Err(Status::Memory),
        _ => Err(Status::Error),
    };
    row(finished, outcome)
}

/// For another counter, whose answer is on a line that begins with `start`, if that is given.
pub fn theirs(finished: &Finished, start: Option<&str>) -> Row {
    // By the custom of SAT solvers, 10 and 20 are successes too.
    let succeeded = matches!(finished.status.code(), Some(0 | 10 | 20));
    let complaints = finished.stderr.to_lowercase();
    let outcome = match answer(&finished.stdout, start) {
        Some(answer) if succeeded => Ok(answer),
        _ if OUT_OF_MEMORY.iter().any(|words| complaints.contains(words)) => Err(Status::Memory),
        _ => Err(Status::Error),
    };
    row(finished, outcome)
}

fn answer(stdout: &str, start: Option<&str>) -> Option<Answer> {
    let lines = || stdout.lines().map(str::trim).filter(|line| !line.is_empty()).rev();
    let says = |verdict: &str| lines().any(|line| line == verdict);
    let satisfiable = [(true, "s SATISFIABLE"), (false, "s UNSATISFIABLE")]
        .into_iter()
        .find_map(|(satisfiable, verdict)| says(verdict).then_some(satisfiable));
    let is_number = |word: &&str| Magnitude::parse(word).is_some();
    let after = |start: &str| {
        lines().find_map(|line| {
            line.strip_prefix(start.trim_start())?.split_whitespace().find(is_number)
        })
    };
    let count = match start {
        Some(start) => after(start),
        None => ANSWER_LINES.into_iter().find_map(after).or(lines().next().filter(is_number)),
    };
    let count = count.or((satisfiable == Some(false)).then_some("0"))?;
    Some(Answer { satisfiable, count: Some(count.into()), ..Answer::default() })
}

fn row(finished: &Finished, outcome: Result<Answer, Status>) -> Row {
    let (status, answer) = match outcome {
        _ if finished.overran => (Status::Timeout, Answer::default()),
        Ok(answer) => (Status::Solved, answer),
        Err(status) => (status, Answer::default()),
    };
    let note = match finished.stderr.lines().rfind(|line| !line.trim().is_empty()) {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_count_and_never_guesses_one() {
        for (stdout, start, count) in [
            ("c s log10-estimate 1\r\nc s exact arb int 10\r\nc o 3\r\n", None, Some("10")),
            ("c s exact double prec-sci 4.4e-1", None, Some("4.4e-1")),
            ("s wmc 0.25\nc took 3", None, Some("0.25")),
            ("working\n12\n\n", None, Some("12")),
            ("s UNSATISFIABLE", None, Some("0")),
            ("Models: 1\nModels: 7 in 3 s\n2", Some("Models:"), Some("7")),
            ("12\ntook 3", None, None),
            ("c s exact double prec-sci nan", None, None),
            ("s SATISFIABLE\n12", Some("Models:"), None),
        ] {
            let found = answer(stdout, start).and_then(|answer| answer.count);
            assert_eq!(found.as_deref(), count, "{stdout}");
        }
    }
}
