//! The runs of a study of logic programs: drawing one, and answering its query.

use std::collections::BTreeMap;
use std::path::Path;

use dpcount::generate::program::draw;
use serde::Deserialize;
use serde_json::Value;

use super::process::Finished;
use super::{Error, Runner, output, solution};
use crate::experiment::programs::RandomProgram;
use crate::experiment::row::{Answer, Row, Status};
use crate::experiment::study::Counter;

/// How dpcount and ProbLog refuse a program that has no unambiguous grounding.
const NOT_GROUND: [&str; 2] = ["clause is not ground", "NonGroundProbabilisticClause"];

impl Runner<'_> {
    pub(super) fn draw_program(&self, program: &RandomProgram) -> Result<String, String> {
        let mut parameters = program.parameters();
        parameters.cancel = self.cancel.clone();
        draw(&parameters).map(|drawn| drawn.text).map_err(|error| error.to_string())
    }

    pub(super) fn time_drawing(&self, program: &RandomProgram) -> Result<Row, Error> {
        let command = program.parameters().command();
        let words = Vec::from_iter(command.split(' ').skip(1).chain(["--json", "--quiet"]));
        Ok(output::ours(&self.run_ours(&words, &[], None)?))
    }

    pub(super) fn infer(&self, counter: &Counter, file: &Path) -> Result<Row, Error> {
        let finished = self.run_counter("infer", counter, file)?;
        let mut row = match counter.is_ours() {
            true => {
                let row = output::ours(&finished);
                Row { answer: Answer { count: our_probability(&finished), ..row.answer }, ..row }
            }
            false => output::theirs(&finished, counter, their_probability),
        };
        if row.status == Status::Error && NOT_GROUND.iter().any(|words| finished.says(words)) {
            (row.status, row.note) = (Status::Discarded, String::new());
        }
        Ok(row)
    }
}

fn our_probability(finished: &Finished) -> Option<String> {
    #[derive(Deserialize)]
    struct Report {
        queries: BTreeMap<String, Value>,
    }
    let report: Report = serde_json::from_str(&finished.stdout).ok()?;
    report.queries.into_values().next().map(|value| match value {
        Value::String(text) => text,
        number => number.to_string(),
    })
}

/// ProbLog prints `ATOM:` and a probability.
fn their_probability(stdout: &str, start: Option<&str>) -> Option<Answer> {
    let last = stdout.lines().rev().find_map(|line| line.rsplit_once(':'));
    solution::read(last.filter(|_| start.is_none()).map_or(stdout, |parts| parts.1), start)
}
